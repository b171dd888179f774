"""Kits: what can be had, and whether it works once it is made."""

from collections import defaultdict
from dataclasses import replace

import cadquery as cq
import numpy as np
import pytest
import shapely
from machines import crank_rocker, jansen, slider_crank
from obtainable import KITS
from outside import needs, run
from solids import faults

import mechsynth as ms
from mechsynth.builder import distinct_parts, pieces_of, steps_of
from mechsynth.builder.assembling.steps import assembly_steps
from mechsynth.builder.building import keyword_defaults
from mechsynth.builder.checks.parts import clearance_findings
from mechsynth.builder.geometry.profile import Profile, rectangle
from mechsynth.builder.hardware.kits import InchKit, MetricKit
from mechsynth.builder.keywords import resolve
from mechsynth.builder.part import Part, Piece, Slab
from mechsynth.builder.stacking.planning import Planner
from mechsynth.output.solids.mesh import mesh

ROCKING = crank_rocker().replace(working_travel=(0, 90))


def finding(machine, code):
    return next(f for f in machine.findings if f.code == code)


def built(kit, mechanism=None, **options):
    process, pin = KITS[kit]
    return ms.build(mechanism or crank_rocker(), process, kit=kit, pin=pin, **options)


def planner_of(machine):
    options = resolve(machine.mechanism, machine.process, keyword_defaults() | machine.settings)
    return Planner(machine.mechanism, options, ms.travel(machine.mechanism).working, {}, None)


def test_a_hand_cranked_four_bar_has_few_things_to_buy():
    bought = [p.name for p in distinct_parts(ms.build(crank_rocker())).values() if not p.made]
    assert len(bought) <= 8
    assert {name.split()[0] for name in bought} == {"screw", "washer", "locknut"}


@pytest.mark.parametrize(("kit", "end_float"), [("inch", 0.049 * 25.4), ("printed", 0.5)])
@pytest.mark.slow
def test_the_solids_of_each_kit_assemble(kit, end_float):
    """A hub floats by one washer."""
    assert faults(built(kit, slider_crank()), 2, end_float + 0.1) == []


@pytest.mark.parametrize("kit", ["inch", "printed", "machined"])
@pytest.mark.slow
def test_every_joint_drive_and_slider_builds_in_each_kit(kit):
    choices = ms.build_choices(ROCKING)
    for options in (
        *({"joint": joint, "drive": "none"} for joint in choices["joint"]),
        *({"drive": drive} for drive in choices["drive"][1:-1]),
    ):
        assert built(kit, ROCKING, **options).ok, options
    for slider in choices["slider"][1:]:
        assert built(kit, slider_crank(), slider=slider, drive="none").ok, slider


@pytest.mark.parametrize(
    ("inches", "name"), [(0.112, "#4"), (0.14, "#6"), (0.164, "#8"), (0.19, "#10"), (0.25, "1/4")]
)
def test_an_inch_pin_names_the_nearest_screw(inches, name):
    machine = ms.build(ms.four_bar(150, 60, 160, 120), kit="inch", pin=25.4 * inches)
    assert machine.ok
    assert all(name in part.name for part in distinct_parts(machine).values() if not part.made)


def test_a_pin_that_is_not_sold_is_said_to_be_changed():
    assert finding(ms.build(ROCKING, pin=4.4), "stock").value == 4
    assert finding(ms.build(ROCKING, pin=10, kit="inch"), "stock").severity == "warning"


def test_a_wrong_kit_is_refused():
    with pytest.raises(ms.InputError, match="Did you mean 'metric'"):
        ms.build(ROCKING, kit="metrik")
    with pytest.raises(ms.InputError, match="Print the plates too"):
        ms.build(ROCKING, kit="printed")


def test_what_only_machined_hardware_has_room_for_still_builds_and_says_so():
    small = {"block": {"length": 25, "width": 10}}
    with pytest.raises(ms.InputError, match="no room for its pin and screws"):
        ms.build(slider_crank(), kit="metric", sliders=small)
    machine = ms.build(slider_crank(), sliders=small)
    assert machine.ok and finding(machine, "kit").severity == "warning"


@pytest.mark.parametrize("kind", [MetricKit, InchKit])
def test_packing_is_exact_in_whole_layers_and_never_too_long(kind):
    rng = np.random.default_rng(0)
    for _ in range(200):
        kit = kind(ms.Laser(thickness=rng.uniform(1.5, 8)), rng.uniform(3, 6))
        thread, layers, loose = kit.thread(kit.pin), rng.integers(6), rng.uniform(0, 30)
        parts = kit.packing(kit.gap + layers * kit.pitch, thread, 12)
        assert [part.made for part in parts] == [False, True] * layers + [False]
        short = loose - sum(part.height for part in kit.packing(loose, thread, 12))
        assert -1e-3 < short < kit.gap


def on_other_sheet(machine, error):
    """Each pin's parts piled up again from the frame, with every sheet thicker by `error`.

    Returns the pieces where they then lie, and each height at which a pin puts a link.
    """
    pieces, ground = pieces_of(machine), machine.mechanism.ground
    plates = {p.link: p for p in pieces if p.role == "plate"}
    lifts, placed = defaultdict(list, {ground: [0.0]}), {}
    todo = list(machine.mechanism.pins)
    while todo:
        point = next(p for p in todo if any(lifts[link] for link in machine.mechanism.pins[p]))
        todo.remove(point)
        own = [p for p in pieces if point in p.joints]
        sheets = sorted({p.low for p in own if p.part.made})
        start = next(plates[link] for link in machine.mechanism.pins[point] if lifts[link])
        zero = lifts[start.link][0] - error * sheets.index(start.low)
        for piece in own:
            # A screw goes with its head, and everything else with what is beneath it.
            at = piece.high if piece.role == "screw" and piece.attitude == "inverted" else piece.low
            lift = zero + error * sum(low < at - 1e-6 for low in sheets)
            if piece.role == "plate":
                lifts[piece.link].append(lift)
            if piece.part.made:
                (slab,) = piece.part.slabs
                part = replace(piece.part, slabs=(slab._replace(high=slab.high + error),))
                lift += error * (piece.attitude == "inverted")
                placed.setdefault(piece, replace(piece, part=part, z=piece.z + lift))
            else:
                placed[piece] = replace(piece, z=piece.z + lift)
    return list(placed.values()), lifts


@pytest.mark.parametrize("error", [-0.2, 0.2])
@pytest.mark.parametrize("kit", ["metric", "inch"])
def test_sheet_that_is_off_its_thickness_neither_binds_nor_collides(kit, error):
    machine = built(kit, jansen(), drive="none")
    pieces, lifts = on_other_sheet(machine, error)
    assert max(np.ptp(heights) for heights in lifts.values()) < 1e-9
    assert max(abs(heights[0]) for heights in lifts.values()) > 0.3
    planner = planner_of(machine)
    assert {f.severity for f in clearance_findings(pieces, planner.sweep, planner.options)} == {
        "pass"
    }
    for screw in (piece for piece in pieces if piece.role == "screw"):
        for nut in (p for p in pieces if p.role == "locknut" and p.joints == screw.joints):
            assert screw.low < nut.low and nut.high < screw.high  # through the nylon ring
    assert finding(machine, "sheet-error").value == 0


def test_the_flange_of_a_hub_is_one_sheet_that_no_other_pin_has():
    assert finding(ms.build(crank_rocker()), "sheet-error").value == pytest.approx(0.2)


def test_a_sleeve_is_longer_than_its_links_on_thick_sheet():
    pieces = pieces_of(built("machined", jansen(), drive="none"))
    for sleeve in (piece for piece in pieces if piece.role == "sleeve"):
        on = [p for p in pieces if p is not sleeve and p.joints & sleeve.joints]
        on = [p for p in on if sleeve.low <= p.low + 1e-6 and p.high <= sleeve.high + 1e-6]
        thick = sum(p.high - p.low + 0.2 * (p.role == "plate") for p in on)
        assert thick < sleeve.part.height - 0.1


@pytest.mark.parametrize("kit", ["metric", "machined"])
@pytest.mark.parametrize(
    ("material", "hole"), [("acrylic", 13.02), ("Perspex", 13.02), ("acetal", 12.95)]
)
def test_nothing_is_pressed_into_what_may_crack(kit, material, hole):
    joint = ms.pin_joint("ball-bearing", ms.Laser(material=material), kit=kit)
    assert joint.metadata["plates"][1][2] == hole


def test_with_no_loads_it_is_checked_under_a_hand_s_push():
    """The coupler of a parallelogram passes the whole push to its pins, at 90 degrees."""
    mechanism = ms.four_bar(100, 60, 100, 60, angle=90).replace(working_travel=(-0.1, 0.1))
    machine = ms.build(mechanism, drive="none")
    assert finding(machine, "assumed-load").value == 10
    assert finding(machine, "bearing-pressure").value == pytest.approx(10 / (4 * 3), rel=0.02)


def test_a_link_on_a_long_stalk_is_supported_or_does_not_pass():
    """A block on the frame keeps the rocker's 150 mm arm over 40 mm from the frame."""
    door = ms.four_bar(120, 90, 60, 150, angle=100).replace(working_travel=(-5, 5))
    middle = np.mean([door.points["B"], door.points["O4"]], axis=0)
    options = {"kit": "machined", "drive": "none"}
    options["attach"] = {"frame": cq.Workplane().center(*middle).rect(20, 20).extrude(40)}
    held = ms.build(door, **options)
    bare = ms.build(door, frame="one-plate", joints={"O4": {"pin": 4}}, **options)
    stalk = max((f for f in bare.findings if f.code == "wobble"), key=lambda f: f.value)
    # A screw of 2.53 across its thread in a brass sleeve, on 3 mm acrylic, pushed by 10 N.
    stiffness = np.pi / 64 * (205000 * 2.53**4 + 100000 * (4**4 - 3.1**4))
    height = next(p.low + 1.5 - 3 for p in pieces_of(bare) if p.part.name == "rocker")
    sway = 10 * 156 * (height**2 / (2 * stiffness) + height / (3000 * 3**3))
    assert height > 40 and stalk.subject == "O4" and stalk.severity != "pass"
    assert stalk.value == pytest.approx(sway, rel=0.03)
    assert held.ok and {f.severity for f in held.findings if f.code == "wobble"} == {"pass"}


@pytest.mark.parametrize("kit", KITS)
@pytest.mark.slow
def test_the_steps_use_every_piece_once_and_a_straight_driver_reaches_each_head(kit):
    machine = built(kit, ms.catalog.design("cam").best)
    steps, pieces = steps_of(machine), pieces_of(machine)
    assert sorted(id(p) for step in steps for p in step.added) == sorted(map(id, pieces))
    for step in steps:
        motion = ms.simulate(machine.mechanism, [step.drive])

        def there(link, z, back=False, motion=motion):
            x, y, angle = motion.pose(link)[0]
            turn = np.exp(1j * np.radians(angle))
            return (z - complex(x, y)) / turn if back else z * turn + complex(x, y)

        for screw in (p for p in step.added if p.role in ("screw", "pin")):
            for other in (p for p in step.present if p.role == "plate"):
                over = (
                    other.low > screw.high
                    if screw.attitude == "inverted"
                    else other.high < screw.low
                )
                at = there(other.link, there(screw.link, screw.at), back=True)
                covered = shapely.contains_xy(other.slabs[0].profile.polygon, at.real, at.imag)
                assert not (over and covered), (step.title, other.part.name)


def test_parts_that_are_shut_in_have_no_order_of_assembly():
    """Two covers can be put on last. One box, with the same two faces, cannot."""
    machine = ms.build(ROCKING, drive="none")
    face, sweep = Profile(rectangle(600, 600)), planner_of(machine).sweep
    wall = face.pierced([rectangle(590, 590)])
    slabs = Slab(face, 0, 3), Slab(wall, 3, 90), Slab(face, 90, 93)

    def order(*parts):
        shut = [Piece(Part("box", own, "printed", "PLA"), "frame", 0j, -30) for own in parts]
        return assembly_steps(machine.mechanism, [*pieces_of(machine), *shut], sweep)

    assert order(slabs[:2], slabs[2:]).finding.severity == "pass"
    refused = order(slabs)
    assert not refused.steps and refused.finding.severity == "fail"
    assert "is behind" in refused.finding.message and "box" in refused.finding.message


def test_a_printed_pin_lies_on_the_bed_and_nothing_overhangs():
    machine = built("printed", slider_crank(), joints={"A": {"style": "printed-cap"}})
    for name, part in distinct_parts(machine).items():
        body = mesh(part)
        raised = body.vertices[body.faces, 2].max(axis=1) > 1e-3
        down = -body.areas[raised, 2] / np.linalg.norm(body.areas[raised], axis=1)
        assert down.max() < np.sin(np.radians(45.5)), name
        if " pin " in name or "shaft" in name:
            box = machine.part(name).val().BoundingBox()
            assert np.ptp(body.vertices[:, 0]) == pytest.approx(part.height) == box.xlen


@needs("prusa-slicer")
@pytest.mark.slow
def test_prusaslicer_finds_nothing_to_support(tmp_path):
    def supported(path):
        options = (
            "--support-material",
            "--layer-height",
            0.2,
            "--bed-shape",
            "0x0,250x0,250x210,0x210",
        )
        run(
            "prusa-slicer",
            "-g",
            *options,
            "--perimeters",
            1,
            "--fill-density",
            0,
            "-o",
            tmp_path / "g",
            path,
        )
        return ";TYPE:Support material" in (tmp_path / "g").read_text()

    ms.export(
        built("printed", ms.four_bar(60, 24, 66, 48), lettering=False), tmp_path, only="print"
    )
    assert not supported(tmp_path / "print/plate-1.stl")
    # A round pin that lies has no flat, and does need support.
    rod = cq.Workplane("XZ").circle(4).extrude(20)
    cq.exporters.export(rod, str(tmp_path / "rod.stl"))
    assert supported(tmp_path / "rod.stl")
