"""The assembly drawing and the kinematic diagram."""

from functools import cache

import machines
import numpy as np
import pytest
import shapely
from legible import text_clashes

import mechsynth as ms
from mechsynth.builder.geometry.profile import Profile, rectangle, ring
from mechsynth.builder.part import Part, Piece, Slab
from mechsynth.output.drafting import assembly_views as views
from mechsynth.output.drafting.assembly import assembly_sheets
from mechsynth.output.drafting.assembly_joints import stackups_of
from mechsynth.output.drafting.diagram import diagram
from mechsynth.output.drafting.sheet import flat
from mechsynth.output.drafting.text import labels
from mechsynth.output.order import Order

POSES = [(0, 0, 0), (-60, 110, 22), (-170, 130, 68)]
CASES = ("crank-rocker", "slider-crank", "jansen", "geneva", "flexure", "poses")


@cache
def drawn(case):
    found = ms.synthesize_motion(POSES) if case == "poses" else ms.catalog.design(case)
    order = Order(ms.build(found.best), found)
    return order, dict(assembly_sheets(order))


def words(sheet):
    texts = (e for e, _ in flat(sheet.space) if e.dxftype() in ("TEXT", "MTEXT"))
    return [label for entity in texts for label in labels(entity)]


def balloons(sheet):
    rings = {
        tuple(np.round(c.dxf.center.vec2, 3))
        for c in sheet.space.query("CIRCLE")
        if 3 < c.dxf.radius < 3.5
    }
    texts = sheet.space.query("TEXT")
    return [
        int(t.dxf.text) for t in texts if tuple(np.round(t.get_placement()[1].vec2, 3)) in rings
    ]


def clashes(sheets):
    return [
        f"{stem}: {clash}"
        for stem, sheet in sheets.items()
        for clash in text_clashes(sheet, [layer.dxf.name for layer in sheet.document.layers])
    ]


def ink(view):
    return shapely.union_all([shapely.LineString(np.c_[z.real, z.imag]) for z in view.lines])


def block(length, width, height, at=0j, z=0.0):
    slab = Slab(Profile(rectangle(length, width)), 0, height)
    return Piece(Part("block", (slab,), "cut", "acrylic"), "link", at, z)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.slow
def test_no_text_lies_on_text_or_on_any_line(case):
    assert clashes(drawn(case)[1]) == []


@pytest.mark.parametrize("case", CASES)
def test_every_item_has_a_balloon_and_a_row(case):
    order, sheets = drawn(case)
    assert {n for s in sheets.values() for n in balloons(s)} == set(range(1, len(order.parts) + 1))
    rows = {}
    for label in words(sheets["assembly-exploded"]):
        rows.setdefault(round(label.start.imag, 3), []).append(label.string)
    for number, name in enumerate(order.parts, 1):
        assert [str(number), str(order.machine.parts[name]), name] in [r[:3] for r in rows.values()]


@pytest.mark.parametrize("case", CASES)
def test_the_diagram_names_every_point_and_moving_link(case):
    order, sheets = drawn(case)
    mechanism = order.machine.mechanism
    shown = {label.string for label in words(sheets["assembly-diagram"])}
    assert {*mechanism.points, *mechanism.links} - {mechanism.ground} <= shown


def test_dimensions_and_heights_are_those_of_the_solids():
    order, sheets = drawn("crank-rocker")
    assembly = order.machine.assembly()
    box = assembly.toCompound().BoundingBox()
    given = [
        float(label.string)
        for stem in ("assembly-plan", "assembly-stack")
        for entity, _ in flat(sheets[stem].space.query("DIMENSION"))
        if entity.dxftype() in ("TEXT", "MTEXT")
        for label in labels(entity)
    ]
    assert given == pytest.approx([box.ylen, box.xlen, box.zlen], abs=0.07)
    strings = [label.string for label in words(sheets["assembly-stack"])]
    for name in ("frame", "coupler", "rocker"):
        k = strings.index(name)
        link = next(child for child in assembly.children if child.name == name)
        plate = max((c.toCompound() for c in link.children), key=lambda solid: solid.Volume())
        heights = plate.BoundingBox().zmin, plate.BoundingBox().zmax
        assert [float(s) for s in strings[k - 2 : k]] == pytest.approx(heights, abs=0.006)


def test_a_joint_lists_its_parts_in_the_order_that_they_go_on():
    order = Order(ms.build(ms.catalog.design("crank-rocker").best, kit="machined"))
    sheets = dict(assembly_sheets(order))
    joints = {joint.name: joint.pieces for joint in stackups_of(order.machine._pieces, {})}
    roles = [p.part.name if p.role == "plate" else p.role for p in joints["A"]]
    assert " ".join(roles) == "screw washer crank washer sleeve spacer coupler washer locknut"
    assert (joints["O4"][0].role, joints["O4"][-1].role) == ("locknut", "screw")
    assert " ".join(p.role for p in joints["O2"][4:9]) == "plate bush spacer shaft plate"
    numbers = [list(order.parts).index(piece.part.name) + 1 for piece in joints["A"]]
    assert balloons(sheets["assembly-joints"])[: len(numbers)] == numbers


def test_a_hub_is_one_joint_with_its_two_screws():
    order, sheets = drawn("crank-rocker")
    joints = stackups_of(order.machine._pieces, {})
    (hub,) = (joint for joint in joints if joint.name.startswith("O2"))
    roles = [piece.role for piece in hub.pieces]
    assert (roles.count("screw"), roles.count("locknut"), roles.count("plate")) == (2, 2, 3)
    assert "M4 nylon insert lock nut" in {w.string for w in words(sheets["assembly-shopping"])}


def test_targets_lie_on_the_curve_at_their_true_distances():
    _, sheets = drawn("poses")
    sheet = sheets["assembly-diagram"]
    marks = [complex(*c.dxf.center.vec2) for c in sheet.space.query("CIRCLE[layer=='TARGETS']")]
    assert (np.array(marks) - marks[0]) / sheet.scale == pytest.approx([0, -60 + 110j, -170 + 130j])
    curve = shapely.LineString(sheet.space.query("LWPOLYLINE[layer=='CURVE']")[0].get_points("xy"))
    assert max(curve.distance(shapely.Point(z.real, z.imag)) for z in marks) < 0.1
    assert {"P13", "P23", "A2", "B3"} <= {w.string for w in words(sheets["assembly-construction"])}
    assert "assembly-construction" not in drawn("geneva")[1]


def test_hidden_lines_are_left_out():
    under, over = block(40, 10, 3), block(10, 40, 3, z=3)
    assert ink(views.plan([under, over])).length == pytest.approx(100 + 80, abs=0.01)
    far, near = block(40, 10, 4, 20j, z=2), block(10, 10, 8)
    assert ink(views.side([far, near])).length == pytest.approx(36 + 68, abs=0.01)
    assert ink(views.side([block(40, 10, 4, -20j, z=2), near])).length == pytest.approx(
        116, abs=0.01
    )
    # A cube shows nine of its edges, three each way.
    edges = abs(views.pictorial(np.array([10, 10j, 0]), np.array([0, 0, 10])))
    cube = views.exploded({block(10, 10, 10): 0.0})
    assert ink(cube).length == pytest.approx(3 * edges.sum(), abs=0.01)
    tube = Piece(Part("tube", (Slab(ring(10, 4), 0, 20),), "bought", "brass"), "link", 0j, 0.0)
    area = np.pi * 25 * np.sin(views.TILT) + 200 * np.cos(views.TILT)
    assert views.exploded({tube: 0.0}).seen[tube][0].area == pytest.approx(area, rel=0.01)


@pytest.mark.parametrize("seed", range(5))
def test_the_plan_shows_the_highest_piece_at_each_spot(seed):
    rng = np.random.default_rng(seed)
    pieces = [
        block(*rng.uniform(5, 40, 2), 1, complex(*rng.uniform(-15, 15, 2)), z) for z in range(6)
    ]
    seen = views.plan(pieces).seen
    for spot in shapely.points(rng.uniform(-25, 25, (40, 2))):
        over = [piece for piece in pieces if piece.slabs[0].profile.polygon.contains(spot)]
        assert [p for p, regions in seen.items() if regions[0].contains(spot)] == over[-1:]


def test_gears_are_drawn_as_pitch_circles_that_roll():
    gears = machines.linkage(
        {"O": (0, 0), "Q": (90, 0)},
        {"frame": "O Q", "crank": "O", "wheel": "Q"},
        gears=[ms.Gear("wheel", "crank", -0.5)],
    )
    circles = [np.array(p.points) for p in diagram(gears).polylines if p.layer == "pitch"]
    spans = [[c[:, 0].min(), c[:, 0].max()] for c in circles]
    assert np.array(spans) == pytest.approx(np.array([[-30, 30], [30, 150]]))


@pytest.mark.parametrize("item", [item["item"] for item in ms.catalog.items()][::4])
def test_no_line_of_a_diagram_enters_a_pin(item):
    mechanism = ms.catalog.design(item).best
    sketch = diagram(mechanism, 1.5)
    lines = shapely.MultiLineString([line.points for line in sketch.polylines])
    for pin in mechanism.pins:
        assert lines.distance(shapely.Point(mechanism.points[pin])) == pytest.approx(1.5, abs=0.01)


def test_names_stay_plain_and_long_lists_flow_on():
    names = ["%%d \\P^J", "μοχλός Рычаг", "連桿"]
    four = machines.crank_rocker()
    links = dict(zip(["frame", *names], four.links.values(), strict=True))
    mechanism = ms.Mechanism(four.points, links, "frame", names[0])
    machine = ms.build(mechanism)
    extra = [
        Piece(Part(f"{'long name ' * 9}{k}", block(5, 5, 1).part.slabs, "cut", "acrylic"),
              "frame", complex(8 * k, -40), 0.0)
        for k in range(12)
    ]  # fmt: skip
    machine = type(machine)(mechanism, machine.process, (), {}, (*machine._pieces, *extra))
    order = Order(machine, paper="Letter")
    sheets = dict(assembly_sheets(order))
    assert clashes(sheets) == []
    assert set(names) <= {label.string for label in words(sheets["assembly-diagram"])}
    assert str(len(order.parts)) in {w.string for w in words(sheets["assembly-exploded-2"])}
