"""Where a machine stands: on a wall, on a table, or on a frame of the user's own outline."""

import ast
import re

import cadquery as cq
import numpy as np
import pytest
import shapely
from machines import crank_rocker
from mounted_tasks import job_text
from obtainable import KITS, assert_obtainable
from solids import boxes, collisions, faults, misfits, moved, solids_of

import mechsynth as ms
from mechsynth.builder import mounting_of, pieces_of, steps_of
from mechsynth.jobs.job import read_job
from mechsynth.jobs.run import make

WALL = [(-60, -60), (150, 60)]
ROCKING = ms.four_bar(100, 40, 110, 80).replace(working_travel=(0, 90))


def frame_of(machine):
    return pieces_of(machine)[0].slabs[0].profile


def made(tmp_path, text):
    (tmp_path / "job.toml").write_text(text)
    return make(read_job(tmp_path / "job.toml")).machine


@pytest.mark.parametrize(("seed", "kit"), list(enumerate(KITS)))
def test_a_hinge_fits_its_wall_with_a_bracket_and_stops(seed, kit, tmp_path):
    process, pin = KITS[kit]
    making = (
        f'kit = "{kit}"\nprocess = "{process.name}"\nthickness = {process.thickness}\npin = {pin}'
    )
    machine = made(tmp_path, job_text(seed) + making)
    assert_obtainable(machine, kit)
    assert not misfits(machine, machine.settings["mount"])
    assert not collisions(machine, 2)
    added = [piece for step in steps_of(machine) for piece in step.added]
    assert sorted(map(id, added)) == sorted(map(id, pieces_of(machine)))


@pytest.mark.parametrize("drive", ["hand-crank", "nema17"])
def test_a_drive_stays_in_front_of_the_wall(drive):
    machine = ms.build(crank_rocker(), mount=[(-60, -60), (160, 60)], drive=drive)
    assert machine.ok
    assert not misfits(machine, [(-60, -60), (160, 60)], stops=False)
    assert not collisions(machine, 2)
    grips = [piece for piece in pieces_of(machine) if piece.role == "grip"]
    plates = [piece for piece in pieces_of(machine) if piece.role == "plate"]
    assert bool(grips) == (drive == "hand-crank")
    assert all(grip.low >= plate.high for grip in grips for plate in plates)


def test_the_mounting_holes_go_through_to_the_wall():
    machine = ms.build(ROCKING, mount=WALL)
    mounting = mounting_of(machine)
    assert len(mounting.holes) == 4
    for at in mounting.holes:
        screw = shapely.Point(at.real, at.imag).buffer(mounting.screw / 2)
        slabs = [s for p in pieces_of(machine) if p.link == "frame" for s in p.slabs]
        round_it = [s for s in slabs if shapely.Polygon(s.profile.polygon.exterior).contains(screw)]
        assert not any(slab.profile.polygon.intersects(screw) for slab in slabs)
        assert sum(slab.high - slab.low for slab in round_it) == pytest.approx(mounting.grip)


def test_the_frame_is_led_round_a_notch_in_its_wall():
    notched = [
        (-40, -70),
        (140, -70),
        (140, 40),
        (70, 40),
        (70, -20),
        (30, -20),
        (30, 40),
        (-40, 40),
    ]
    machine = ms.build(ROCKING, mount=notched)
    assert machine.ok
    assert shapely.Polygon(notched).buffer(0.01).contains(frame_of(machine).polygon)


def test_a_mount_that_is_too_small_is_told_one_that_does():
    with pytest.raises(ms.BuildError, match="mount") as refusal:
        ms.build(ROCKING, mount=[(-5, -8), (104, 8)])
    corners = ast.literal_eval(re.search(r"mount = (\[.*\])", str(refusal.value))[1])
    assert ms.build(ROCKING, mount=corners).ok


def test_holes_outside_a_pivot_region_get_a_warning(tmp_path):
    task = '[task]\nkind = "motion"\nposes = [[0, 0, 0], [-20, 60, 30], [-110, 80, 90]]\n'
    limits = (
        "[limits]\nmin_length = 30\nmin_transmission = 40\npivot_region = [[-110, -90], [20, -15]]"
    )
    machine = made(tmp_path, task + limits)
    (warning,) = [finding for finding in machine.findings if finding.code == "mount"]
    region = shapely.box(-110, -90, 20, -15)
    apart = [region.distance(shapely.Point(z.real, z.imag)) for z in mounting_of(machine).holes]
    assert (warning.severity, warning.value) == ("warning", pytest.approx(max(apart)))


def test_a_frame_is_square_to_the_axes():
    turned = {
        name: (0.8 * x - 0.6 * y, 0.6 * x + 0.8 * y) for name, (x, y) in ROCKING.points.items()
    }
    outline = shapely.Polygon(frame_of(ms.build(ROCKING.replace(points=turned))).polygon.exterior)
    assert outline.area > 0.99 * outline.envelope.area


def test_a_face_is_the_frame_and_keeps_its_own_holes():
    plate = cq.Workplane().center(50, 0).slot2D(190, 70).pushPoints([(-80, 0), (80, 0)]).circle(2.5)
    machine = ms.build(ROCKING, frame=plate.extrude(1).faces("<Z"), drive="none")
    assert machine.ok
    assert frame_of(machine).outer.area == pytest.approx(120 * 70 + np.pi * 35**2)
    assert sorted(mounting_of(machine).holes, key=abs) == pytest.approx([-30, 130])


@pytest.mark.parametrize("kit", ["metric", "printed"])
def test_an_upright_machine_stands_level_and_nothing_dips_below_its_base(kit):
    machine = ms.build(crank_rocker(), KITS[kit][0], stand="upright")
    assert machine.ok
    assert not faults(machine, 2, slack=1.0)
    solids, motion = solids_of(machine), ms.simulate(machine.mechanism, np.arange(0, 360, 30))
    ((left, _, back), (right, top, front)), *_ = boxes(
        [s for s in solids["frame"] if s[0] == "frame base"]
    )
    for link in set(solids) - {"frame"}:
        assert (
            min(boxes(moved(solids[link], *pose))[:, 0, 1].min() for pose in motion.pose(link))
            > top
        )
    masses = machine.masses
    centre = sum(mass.mass * mass.centre[0] for mass in masses) / sum(mass.mass for mass in masses)
    assert left + 30 < centre < right - 30
    assert back < -40 and front > 40
    feet = boxes([solid for solid in solids["frame"] if "foot" in solid[0]] or solids["frame"])[
        :, 0, 1
    ]
    assert feet.min() == pytest.approx(boxes(solids["frame"])[:, 0, 1].min())


def test_a_flat_machine_stands_on_four_feet_with_its_motor_clear_of_the_table():
    machine = ms.build(crank_rocker(), stand="flat", drive="n20")
    assert machine.ok
    assert [piece.role for piece in pieces_of(machine) if piece.low < 1e-6] == ["foot"] * 4
    assert mounting_of(machine) is None


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"mount": [(0, 0)]}, "mount .* encloses no area"),
        ({"mount": WALL, "stand": "flat"}, "give one of them"),
        ({"stand": "table"}, "upright, flat"),
        ({"mount": WALL, "drive": "d-shaft"}, "through the wall"),
        ({"frame": [(-20, -20), (90, 20)]}, r"no room for its hole at \(100.0, 0.0\)"),
        ({"frame": cq.Workplane().box(9, 9, 9)}, "6 faces"),
        ({"carry": {"frame": "hub"}}, "unknown key 'frame'"),
        ({"carry": {"coupler": "braket"}}, "Did you mean 'bracket'"),
        ({"carry": {"coupler": {"kind": "pen", "length": 20}}}, "unknown key 'length'"),
        ({"carry": {"coupler": "shaft"}}, "needs a pivot on the frame"),
        ({"same_layer": ["crank", "rocker"]}, "a list, as in"),
        ({"same_layer": [["crank", "coupler"]]}, "on one pin"),
        ({"drive": {"rocker": "servo"}}, "unknown key 'rocker'"),
        ({"stops": "yes"}, "true or false"),
    ],
)
def test_wrong_keywords_are_named(keywords, words):
    with pytest.raises(ms.MechsynthError, match=words):
        ms.build(ROCKING, **{"drive": "none", **keywords})


def test_a_screwdriver_reaches_the_wall_screws_through_a_front_plate():
    mount = [(-150, -150), (250, 200)]
    machine = ms.build(ms.four_bar(100, 40, 110, 80), frame="two-plate", mount=mount, drive="none")
    assert machine.ok
    (front,) = [p for p in pieces_of(machine) if p.part.name == "frame front"]
    for at in mounting_of(machine).holes:
        assert front.slabs[0].profile.polygon.distance(shapely.Point(at.real, at.imag)) > 3.5
