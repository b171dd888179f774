"""Plates that stand on edge, screws that lie on their sides, and printed parts with bores."""

import pytest
import shapely
from legible import text_clashes
from standing import with_shelf

from mechsynth.builder import pieces_of
from mechsynth.output.drafting import assembly_views as views
from mechsynth.output.drafting.assembly_joints import stackups_of
from mechsynth.output.drafting.parts import own_sheets
from mechsynth.output.drafting.scheme import Dimensioning
from mechsynth.output.drafting.steps_pictures import step_pictures
from mechsynth.output.order import Order

# 60 x 40, less two corners, the slot for the screw and for its nut, and two holes.
AREA = 60 * 40 - 15 * 15 - 4 * 14 - 4 * 4 - 2 * 14.522


@pytest.fixture(scope="module")
def order():
    return Order(with_shelf())


@pytest.fixture(scope="module")
def shelf(order):
    return next(piece for piece in pieces_of(order.machine) if piece.part.name == "shelf")


def test_the_side_view_has_the_true_outline_in_its_place(shelf):
    (region,) = views.side([shelf]).seen[shelf]
    assert region.bounds == pytest.approx((20, 3, 80, 43))
    assert region.area == pytest.approx(AREA, abs=1)
    assert not region.contains(shapely.Point(65, 28))


def test_the_exploded_view_sees_through_the_holes(shelf):
    (region,) = views.exploded({shelf: 0.0}).seen[shelf]
    for x, solid in ((65, False), (50, True)):
        spot = views.pictorial(x - 20j, 28)
        assert region.contains(shapely.Point(spot.real, spot.imag)) == solid


def test_a_step_shows_it_flat_and_rings_each_screw(order, shelf):
    *_, picture = step_pictures(order, 90 + 60j)
    _, flat = (face.profile for face in picture.faces if face.piece is shelf)
    x0, _, x1, _ = flat.polygon.bounds
    assert flat.area * (60 / (x1 - x0)) ** 2 == pytest.approx(AREA, abs=0.01)
    assert len(picture.rings) == 3


def test_the_section_of_a_screw_in_its_edge_shows_it(order):
    (joint,) = (j for j in stackups_of(pieces_of(order.machine), {}) if j.name == "shelf")
    assert [piece.part.name.split()[0] for piece in joint.pieces] == ["screw", "shelf", "locknut"]


def test_each_hole_and_bore_has_its_own_screw_and_depth(order):
    assert [row[2:] for row in Dimensioning(order, order.parts["shelf"]).sizes] == [
        ["Ø4.3", "screw ISO 7380-1 M4x20", "0.3 clearance"],
        ["Ø4.3", "", ""],
    ]
    block = Dimensioning(order, order.parts["block"])
    assert block.bores == list(block.part.bores)  # it has no symmetry to be turned by
    assert [row[2:4] for row in block.sizes] == [
        ["Ø4.3 through", "screw ISO 7380-1 M4x12"],
        ["Ø3, 10 deep from the right", ""],
        ["Ø8, from 6 to 8", ""],
    ]
    assert text_clashes(own_sheets(order, block.part)[0]) == []
