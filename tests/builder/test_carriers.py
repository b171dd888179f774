"""What a link carries, measured on the solids."""

import cadquery as cq
import numpy as np
import pytest
from machines import crank_rocker, slider_crank
from obtainable import KITS
from solids import boxes, collisions, faults, moved, overlaps, solids_of

import mechsynth as ms
from mechsynth.builder import pieces_of

HINGE = ms.Mechanism(
    {"O2": (17, 71), "A": (96, 58), "B": (85, 92), "O4": (40, 101), "P": (100, 120)},
    {
        "frame": ["O2", "O4"],
        "crank": ["O2", "A"],
        "coupler": ["A", "B", "P"],
        "rocker": ["O4", "B"],
    },
    "frame",
    "crank",
    output_point="P",
    output_angle=0,
    working_travel=(0, 40),
)


def holes_of(machine, name):
    (piece,) = [piece for piece in pieces_of(machine) if piece.part.name == name]
    return [hole.circle for hole in piece.slabs[0].profile.holes if hole.circle]


@pytest.mark.parametrize("kit", ["metric", "printed", "machined"])
def test_a_bracket_holds_a_lid_on_the_output_point_by_two_fasteners(kit):
    carry = {"coupler": {"kind": "bracket", "thickness": 10}}
    machine = ms.build(HINGE, KITS[kit][0], kit=kit, carry=carry, drive="none", stops=False)
    assert machine.ok
    assert not faults(machine, 2, slack=1.0)
    own = solids_of(machine)["coupler"]
    shelf = [solid for solid in own if "bracket" in solid[0] or "packer" in solid[0]]
    assert boxes(shelf)[:, 1, 1].max() == pytest.approx(120)
    lid = [("lid", cq.Solid.makeBox(300, 10, 200, (-50, 120, 0)))]
    through = [volume for *_, volume in overlaps(lid, own)]
    assert through == pytest.approx([np.pi * 2**2 * 10] * 2, rel=0.5)
    assert (
        len(
            {
                name
                for _, name, _ in overlaps(
                    [("lid", cq.Solid.makeBox(300, 1, 200, (-50, 130, 0)))], own
                )
            }
        )
        >= 4
    )


def test_a_body_led_through_poses_is_fixed_at_two_places_in_front_of_everything():
    found = ms.synthesize_motion(
        [(0, 0, 10), (-20, 60, 40), (-110, 80, 100)], limits=ms.Limits(min_length=30)
    )
    machine = ms.build(found.best, drive="none")
    (a, _), (b, _) = holes_of(machine, "coupler pad")
    assert np.angle(b - a, deg=True) == pytest.approx(10)
    (pad,) = [piece for piece in pieces_of(machine) if piece.part.name == "coupler pad"]
    assert {
        round(abs(p.at - a) * abs(p.at - b), 6) for p in pieces_of(machine) if p.high > pad.high
    } == {0}
    assert "coupler pad" not in ms.build(found.best, drive="none", carry={"coupler": "none"}).parts


def test_a_hub_has_its_bolt_circle_about_the_pivot():
    geneva = ms.catalog.design("geneva", stations=5).best
    machine = ms.build(geneva, carry={"wheel": {"kind": "hub", "diameter": 60}})
    assert machine.ok
    assert not collisions(machine, 2)
    pivot = complex(*geneva.points[geneva.links["wheel"][0]])
    circle = [
        at - pivot for at, _ in holes_of(machine, "wheel hub") if abs(abs(at - pivot) - 30) < 1e-9
    ]
    assert (len(circle), sum(circle)) == (4, pytest.approx(0))


def test_a_shaft_takes_a_rockers_turn_through_the_frame():
    machine = ms.build(crank_rocker(), carry={"rocker": "shaft"}, drive="none")
    (stub,) = [piece for piece in pieces_of(machine) if piece.role == "stub shaft"]
    assert machine.ok
    assert (stub.link, stub.at) == ("rocker", complex(*machine.mechanism.points["O4"]))
    assert stub.low < -25


def test_a_push_rod_points_the_way_that_its_slider_goes():
    machine = ms.build(slider_crank(), carry={"block": {"kind": "push-rod", "length": 120}})
    assert machine.ok
    tip = max((at for at, _ in holes_of(machine, "block push rod")), key=abs)
    assert tip == pytest.approx(complex(*machine.mechanism.points["B"]) + 120)


def test_nothing_ever_meets_a_pen():
    machine = ms.build(HINGE, carry={"coupler": {"kind": "pen", "diameter": 12}}, drive="none")
    solids, motion = solids_of(machine), ms.simulate(HINGE, [0, 20, 40])
    pen = [("pen", cq.Solid.makeCylinder(6, 400, (100, 120, -200)))]
    for k in range(3):
        others = [s for link in solids for s in moved(solids[link], *motion.pose(link)[k])]
        assert not list(overlaps(moved(pen, *motion.pose("coupler")[k]), others))
    # The plates that guide it are close round it.
    thicker = [("pen", cq.Solid.makeCylinder(6.2, 400, (100, 120, -200)))]
    assert len(list(overlaps(thicker, solids["coupler"]))) == 3


@pytest.mark.parametrize(("height", "grip"), [(4, 4), (30, 6), (-4, 4)])
def test_an_attached_solid_is_drilled_and_screwed_to_its_link(height, grip):
    block = cq.Workplane().center(110, 120).rect(60, 24).extrude(height)
    machine = ms.build(HINGE, attach={"coupler": block}, drive="none", stops=False)
    assert machine.ok
    assert not faults(machine, 2, slack=1.0)
    drilled = machine.part("coupler attachment").val()
    sunk = (abs(height) - grip) * 5.65**2
    assert block.val().Volume() - drilled.Volume() == pytest.approx(
        2 * np.pi * (grip * 2.15**2 + sunk)
    )


def test_a_solid_with_no_foot_is_said_to_be_loose():
    fin = cq.Workplane().center(100, 120).rect(60, 4).extrude(30)
    machine = ms.build(HINGE, attach={"coupler": fin}, drive="none", stops=False)
    assert [f.severity for f in machine.findings if "not fixed" in f.message] == ["warning"]
