"""Copies on one shaft, a twin on the opposite wall, and mechanisms of many links."""

import numpy as np
import pytest
from machines import crank_rocker
from obtainable import KITS, assert_obtainable
from solids import boxes, collisions, faults, solids_of
from whole_machines import legs

import mechsynth as ms
from mechsynth.builder import loads_of, pieces_of, steps_of

WALL = [(-150, -150), (250, 200)]
HINGE = ms.four_bar(80, 70, 60, 70, angle=60).replace(working_travel=(0, 40))
TURN = np.arange(0, 360, 15.0)


def on_wall(across, process=None, **settings):
    copies, carry = {"across": across}, {"coupler": "bracket"}
    return ms.build(HINGE, process, mount=WALL, carry=carry, copies=copies, **settings)


def bears_the_shaft(machine):
    """For each plate of the frame, whether a part of the crank passes through it at the origin."""
    pieces = pieces_of(machine)
    axial = [p for p in pieces if p.link == "crank" and abs(p.at) < 1e-6]
    plates = [p for p in pieces if p.link == "frame" and p.role == "plate"]
    return [any(p.low < (own.low + own.high) / 2 < p.high for p in axial) for own in plates]


def test_a_copy_is_ahead_by_its_phase_and_its_image_shares_its_crank_pin():
    one = crank_rocker()
    whole = ms.build(one, copies={"phases": [10, 80], "mirror": True}).mechanism
    motion = ms.simulate(whole, TURN)
    assert motion.position("B") == pytest.approx(ms.simulate(one, TURN).position("B"))
    assert motion.position("B 3") == pytest.approx(ms.simulate(one, TURN + 70).position("B"))
    assert whole.pins["A 3"] == ("crank", "coupler 3", "coupler 4")
    # The image has the same curve, mirrored.
    fine = ms.simulate(whole, np.arange(3600) / 10)
    image, own = fine.position("B 2") * (-1, 1), fine.position("B")
    assert image.min(axis=0) == pytest.approx(own.min(axis=0), abs=1e-3)
    assert image.max(axis=0) == pytest.approx(own.max(axis=0), abs=1e-3)


@pytest.mark.parametrize(
    "kit", [pytest.param(kit, marks=[] if kit == "metric" else pytest.mark.slow) for kit in KITS]
)
def test_copies_go_together_on_a_crankshaft_that_every_plate_bears(kit):
    process, pin = KITS[kit]
    machine = ms.build(crank_rocker(), process, kit=kit, pin=pin, copies={"phases": [0, 180]})
    assert_obtainable(machine, kit)
    assert not faults(machine, 2, slack=1.3)
    assert (machine.parts["coupler"], machine.parts["rocker"]) == (2, 2)
    assert bears_the_shaft(machine) == [True] * 3
    assert len(steps_of(machine)[-1].present) == len(pieces_of(machine))


@pytest.mark.parametrize("crank, eccentric", [(40, False), (16, True)])
def test_a_straddled_pivot_bears_a_turning_crank_at_both_ends(crank, eccentric):
    one = ms.four_bar(100, crank, 110, 80)
    machine = ms.build(one, joints={"O2": {"support": "straddled"}})
    assert_obtainable(machine, "metric")
    assert not faults(machine, 2, slack=1.3)
    assert bears_the_shaft(machine) == [True] * 2
    assert any(finding.code == "eccentric" for finding in machine.findings) == eccentric


@pytest.mark.slow
def test_cams_on_one_shaft_lift_in_turn():
    one = ms.catalog.design("cam", swing=20).best
    machine = ms.build(one, ms.FDM(), copies={"phases": [0, 70]})
    whole = ms.Mechanism.from_dict(machine.mechanism.to_dict())
    lift = ms.simulate(one, np.r_[70, TURN + 70]).angle("follower")
    assert ms.simulate(whole, TURN).angle("follower 2") == pytest.approx(lift[1:] - lift[0])
    assert not collisions(machine, 3)
    assert ms.try_out(machine).ok


def test_each_copy_bears_its_own_loads():
    one = crank_rocker()
    loads = ms.Loads(
        forces={"B": lambda drive: np.outer(np.sin(np.radians(drive)), (1, 2))},
        torques={"rocker": 30},
        masses=[ms.Mass("coupler", 0.2, (50, 70))],
    )
    machine = ms.build(one, ms.CNC(), copies={"phases": [0, 90], "mirror": True}, loads=loads)
    every = loads_of(machine)
    whole = ms.Loads(forces=every.forces, torques=every.torques, masses=every.masses[:4])

    def effort(drive):
        return ms.analysis.forces(one, loads, drive % 360).effort

    # An image runs its original backwards, from the pose in which their pins meet.
    start = 180 - 2 * np.degrees(np.angle(complex(*one.points["A"])))
    wanted = sum(effort(TURN + k) - effort(start - k - TURN) for k in (0, 90))
    assert ms.analysis.forces(machine.mechanism, whole, TURN).effort == pytest.approx(wanted)


@pytest.mark.parametrize("process", [ms.Laser(), ms.FDM()], ids=["laser", "fdm"])
def test_a_twin_is_the_mirror_image_in_the_same_parts(process):
    machine = on_wall(300, process)
    single = ms.build(HINGE, process, mount=WALL, carry={"coupler": "bracket"})
    assert machine.parts == {name: 2 * count for name, count in single.parts.items()}
    assert set(machine.mechanism.links) == {*HINGE.links, "crank 2", "rocker 2"}
    *_, other, lid = steps = steps_of(machine)
    assert (other.title, lid.title) == ("The other side", "The lid")
    assert sum(len(step.added) for step in steps) == len(lid.present) == len(pieces_of(machine))
    every = [own for solids in solids_of(machine).values() for own in solids]
    places = np.column_stack(
        [boxes(every).reshape(-1, 6), [s.Center().toTuple() for _, s in every]]
    )
    near, far = (places[side * (places[:, 8] - 150) > 0] for side in (-1, 1))
    far[:, [2, 5, 8]] = 300 - far[:, [5, 2, 8]]
    # Lettering moves the centre of a printed plate a little.
    assert np.abs(near[:, None] - far).max(axis=2).min(axis=1).max() < 0.1


def test_each_side_bears_half_of_the_lid():
    def stress(machine):
        return next(f.value for f in machine.findings if f.code == "link-stress")

    def lid(mass):
        return ms.Loads(masses=[ms.Mass("coupler", mass, (60, 90))])

    single = ms.build(HINGE, mount=WALL, carry={"coupler": "bracket"}, loads=lid(0.5))
    both = on_wall(300, loads=lid(1.0))
    assert stress(both) == pytest.approx(stress(single))
    assert loads_of(both).masses[0].mass == 1.0


def test_walls_that_are_too_near_are_told_the_distance_that_would_do():
    with pytest.raises(ms.BuildError, match=r"`across` of (\d+) or more") as refusal:
        on_wall(60)
    assert on_wall(int(str(refusal.value).split("` of ")[1].split()[0])).ok


@pytest.mark.parametrize(
    ("mechanism", "settings", "message"),
    [
        (HINGE, {"copies": {"phases": [0, 30]}}, "does not turn fully"),
        (HINGE, {"copies": {"across": 200}}, "give the mount too"),
        (HINGE, {"copies": {"phase": [0]}}, "phases"),
        (HINGE, {"copies": {"phases": 2}}, "a list of degrees"),
        (HINGE, {"copies": {"phases": []}}, "give from 1"),
        (HINGE, {"copies": {"phases": [0, 0]}, "loads": {"torques": {"rod": 1}}}, "'rod'"),
        ("hinge", {"copies": {"phases": [0, 0]}}, "Mechanism"),
        (crank_rocker(), {"copies": {"phases": [0, 90]}, "frame": "one-plate"}, "several plates"),
        (crank_rocker(), {"copies": {"phases": [0, 90]}, "links": {"rod": {}}}, "'rod'"),
    ],
)
def test_wrong_copies_are_refused(mechanism, settings, message):
    with pytest.raises(ms.InputError, match=message):
        ms.build(mechanism, **settings)


def test_copies_are_not_copied_again():
    machine = ms.build(crank_rocker(), ms.FDM(), copies={"phases": [0, 90]})
    with pytest.raises(ms.InputError, match="without its copies"):
        ms.build(machine.mechanism, machine.process, **machine.settings)


@pytest.mark.slow
def test_four_legs_on_one_crank_get_a_bay_each_unasked():
    machine = ms.build(legs([0, 90, 180, 270]))
    assert_obtainable(machine, "metric")
    assert "5 plates" in next(f.message for f in machine.findings if f.code == "stack")
    assert not collisions(machine, 2)
    assert steps_of(machine)[0].text.startswith("Read steps")


def test_klanns_leg_has_both_poses_of_its_patent():
    leg = ms.catalog.design("klann").best
    unit, motion = abs(leg.points["A"][0]) / 0.268, ms.simulate(leg, [180])
    wanted = {"B": (1.277, 0.75), "C": (0.768, 0.866), "D": (1, 1.732), "P": (1, 0)}
    for point, at in wanted.items():
        assert motion.position(point)[0] / unit + (1.599, 0.75) == pytest.approx(at, abs=1e-3)
