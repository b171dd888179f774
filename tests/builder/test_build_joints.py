"""Joint styles, drives and eccentrics, judged on their real solids."""

import cadquery as cq
import numpy as np
import pytest
from machines import crank_rocker, jansen, linkage
from solids import faults, moved, overlaps, solids_of

import mechsynth as ms
from mechsynth.builder.pins import JOINT_STYLES

ROCKING = ms.four_bar(100, 70, 80, 60).replace(working_travel=(-20, 20))


def spans(machine, link):
    plates = [p for p in machine._pieces if p.link == link and p.role == "plate"]
    return [(p.low, p.high) for p in plates if "hand crank" not in p.part.name]


@pytest.mark.parametrize("style", JOINT_STYLES)
def test_every_style_assembles(style):
    machine = ms.build(crank_rocker(), joint=style, drive="none")
    assert machine.ok
    assert faults(machine, poses=3) == []
    bought = [piece.part for piece in machine._pieces if piece.part.source == "bought"]
    assert all(part.designation for part in bought)


@pytest.mark.parametrize("style", JOINT_STYLES)
@pytest.mark.parametrize("process, pin", [(ms.CNC(), 8), (ms.FDM(), 5)])
@pytest.mark.slow
def test_every_style_takes_multiple_pins(style, process, pin):
    assert ms.build(jansen(3), process, joint=style, pin=pin).ok


@pytest.mark.parametrize("style", JOINT_STYLES)
def test_a_joint_by_itself_fits_the_plates_it_lists(style):
    joint = ms.pin_joint(style, straddled=True)
    hardware = [(c.name, c.obj.moved(c.loc)) for group in joint.children for c in group.children]
    for z, thickness, hole in joint.metadata["plates"]:
        plate = cq.Workplane().workplane(offset=z).circle(12).circle(hole / 2 + 0.03)
        plate = [("plate", plate.extrude(thickness).val())]
        assert not list(overlaps(plate, hardware))
        assert next(overlaps(moved(plate, x=0.5), hardware), None)


def test_straddled_joints_have_a_plate_on_each_side():
    machine = ms.build(ROCKING, support="straddled", drive="d-shaft")
    assert next(f for f in machine.findings if f.code == "straddled").value == 4
    for links in machine.mechanism.pins.values():
        a, b = (spans(machine, link) for link in links)
        assert any(min(x) < min(y) and max(y) < max(x) for x, y in ((a, b), (b, a)))
    assert faults(machine, poses=3) == []


def test_a_turning_crank_pin_cannot_be_straddled():
    machine = ms.build(crank_rocker(), support="straddled")
    assert "No room at" in next(f for f in machine.findings if f.code == "straddled").message
    with pytest.raises(ms.BuildError, match="no room to straddle A"):
        ms.build(crank_rocker(), joints={"A": {"support": "straddled"}})


@pytest.mark.parametrize("drive", ["hand-crank", "d-shaft", "nema17", "servo"])
@pytest.mark.slow
def test_the_drive_carries_torque_into_the_crank(drive):
    mechanism = ROCKING if drive == "servo" else crank_rocker()
    machine = ms.build(mechanism, drive=drive)
    assert machine.ok
    assert faults(machine, poses=3) == []
    own = solids_of(machine)["crank"]
    plate = [s for s in own if s[0] == "crank plate"]
    carriers = [s for s in own if any(word in s[0] for word in ("shaft", "rotor", "screw"))]
    carriers = [s for s in carriers if np.hypot(*s[1].Center().toTuple()[:2]) < 10]

    def shared(angle):
        return sum(volume for *_, volume in overlaps(moved(plate, angle=angle), carriers))

    assert shared(15) > shared(0) + 0.2


def test_a_servo_cannot_turn_a_crank_fully():
    assert not ms.build(crank_rocker(), drive="servo").ok


@pytest.mark.parametrize("throw, forced", [(2.5, None), (15, True)])
def test_eccentric(throw, forced):
    machine = ms.build(ms.four_bar(100, throw, 90, 45), eccentric=forced)
    assert next(f for f in machine.findings if f.code == "eccentric").value == pytest.approx(throw)
    disc = dict(solids_of(machine)["crank"])["crank disc"].BoundingBox()
    assert np.hypot(disc.center.x, disc.center.y) == pytest.approx(throw)
    assert machine.ok
    assert faults(machine, poses=4) == []


def test_a_short_crank_that_may_not_be_an_eccentric_is_refused():
    with pytest.raises(ms.BuildError, match="pin A meets the drive at O2"):
        ms.build(ms.four_bar(100, 2.5, 90, 45), eccentric=False)


def test_an_eccentric_fits_on_a_stepper():
    machine = ms.build(ms.four_bar(100, 3, 90, 45), drive="nema17")
    assert machine.ok
    assert faults(machine, poses=2) == []


def test_an_eccentric_carries_two_straps():
    assert ms.build(jansen(), eccentric=True).ok


def test_an_eccentric_by_itself():
    parts = ms.eccentric(4).objects
    disc = next(part for name, part in parts.items() if name.endswith("disc"))
    assert disc.obj.moved(disc.loc).BoundingBox().center.x == pytest.approx(4)
    assert "strap" in parts


def test_a_crank_with_two_throws_gets_a_return_crank():
    points = {"O": (0, 0), "A": (0, 30), "C": (25, -10), "B": (90, 60), "Q": (100, 0)}
    points |= {"D": (-80, 55), "R": (-90, -5)}
    links = {"frame": "O Q R", "crank": "O A C", "rod": "A B", "lever": "B Q"}
    machine = ms.build(linkage(points, links | {"second rod": "C D", "second lever": "D R"}))
    assert "crank web" in machine.parts
    assert machine.ok
    assert faults(machine, poses=5) == []


@pytest.mark.slow
def test_a_follower_that_is_swept_on_both_sides_gets_a_jackshaft():
    machine = ms.build(ms.catalog.design("whitworth").best)
    assert "jackshaft" in {finding.code for finding in machine.findings}
    assert machine.ok
    assert faults(machine, poses=3) == []
