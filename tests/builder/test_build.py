"""Stacking, frames, options and checks."""

from dataclasses import replace
from itertools import combinations, product

import cadquery as cq
import numpy as np
import pytest
import shapely
from machines import crank_rocker, drag_link, jansen, random_linkage, triad
from solids import collisions, faults, solids_of

import mechsynth as ms
from mechsynth.builder.building import keyword_defaults
from mechsynth.builder.checks.parts import clearance_findings
from mechsynth.builder.keywords import resolve
from mechsynth.builder.stacking.planning import Planner
from mechsynth.builder.stacking.schedule import TOP, Constraints, Scheduler


def finding(machine, code):
    return next(f for f in machine.findings if f.code == code)


def size(machine, name):
    box = machine.part(name).val().BoundingBox()
    return box.xlen, box.ylen, box.zlen


def hole_diameters(machine, name):
    circles = [e for e in machine.part(name).edges("%CIRCLE").vals() if e.IsClosed()]
    return sorted({round(2 * edge.radius(), 3) for edge in circles})


def test_real_solids_never_meet_through_a_cycle():
    machine = ms.build(crank_rocker())
    assert machine.ok
    assert faults(machine, poses=25) == []
    assert "frame front" not in machine.parts


def test_both_checks_see_a_collision():
    mechanism = crank_rocker()
    machine = ms.build(mechanism)
    level = next(p.z for p in machine._pieces if p.part.name == "crank")
    pieces = [replace(p, z=level) if p.part.name == "coupler" else p for p in machine._pieces]
    assert collisions(replace(machine, _pieces=tuple(pieces)), poses=3)
    options = resolve(mechanism, ms.Laser(), keyword_defaults())
    sweep = Planner(mechanism, options, (0, 360), {}, None).sweep
    assert "fail" in {f.severity for f in clearance_findings(pieces, sweep, options)}


def test_the_assembly_moves_with_the_solver():
    mechanism = crank_rocker()
    rocker = ms.build(mechanism).assembly(drive=75).objects["rocker"]
    spot = cq.Vertex.makeVertex(*mechanism.points["B"], 0).moved(rocker.loc)
    assert spot.toTuple()[:2] == pytest.approx(ms.simulate(mechanism, [75]).position("B")[0])


def test_a_drag_link_needs_two_plates():
    machine = ms.build(drag_link())
    assert "frame front" in machine.parts
    assert faults(machine, poses=6) == []
    with pytest.raises(ms.BuildError, match="meets") as error:
        ms.build(drag_link(), frame="one-plate")
    assert error.value.parts
    assert error.value.drive is not None


@pytest.mark.parametrize("make", [jansen, triad])
def test_larger_linkages(make):
    machine = ms.build(make())
    assert machine.ok
    assert collisions(machine, poses=3) == []


@pytest.mark.parametrize("seed", range(9))
@pytest.mark.slow
def test_random_linkages_build(seed):
    rng = np.random.default_rng(seed)
    assert ms.build(random_linkage(rng, 4 + 2 * (seed % 3), sliders=0.2)).ok


@pytest.mark.parametrize("process, fit", [(ms.Laser(), 0.15), (ms.CNC(), 0.06), (ms.FDM(), 0.4)])
def test_the_process_sets_the_fit(process, fit):
    machine = ms.build(crank_rocker(), process, pin=5)
    assert machine.ok
    assert 5 + fit in hole_diameters(machine, "rocker")
    assert size(machine, "rocker") == pytest.approx((95, 15, process.thickness))


def test_settings_for_one_link_and_one_joint():
    machine = ms.build(
        crank_rocker(),
        links={"rocker": {"thickness": 6, "width": 20}},
        joints={"O4": {"pin": 6, "fit": 0.3}, "B": {"bearing": 625}},
    )
    assert size(machine, "rocker")[2] == pytest.approx(6)
    assert size(machine, "coupler")[2] == pytest.approx(3)
    assert 6.3 in hole_diameters(machine, "rocker")
    assert machine.parts["ball bearing 625-2Z"] == 1
    assert faults(machine, poses=3) == []


def test_names_are_engraved():
    plain = (12 * 80 + np.pi * 36) * 4
    printed = ms.build(crank_rocker(), ms.FDM())
    holes = sum(np.pi * d**2 / 4 for d in (4.4, 4.4)) * 4
    assert 5 < plain - holes - printed.part("rocker").val().Volume() < 40
    marks = next(p.part.marks for p in ms.build(crank_rocker())._pieces if p.part.name == "rocker")
    assert len(marks) == len("rocker")


def shadow(machine, drive):
    shapes = []
    motion = ms.simulate(machine.mechanism, [drive])
    for link, solids in solids_of(machine).items():
        x, y, angle = motion.pose(link)[0]
        for _, solid in solids:
            vertices, faces = solid.copy().tessellate(0.1, 0.5)
            z = np.array([complex(v.x, v.y) for v in vertices])
            z = (z * np.exp(1j * np.radians(angle)) + complex(x, y))[np.array(faces)]
            shapes += list(shapely.polygons(np.stack([z.real, z.imag], axis=-1)))
    return np.array(shapes)


def test_links_and_frame_bend_round_keep_out_regions():
    door = ms.four_bar(120, 60, 120, 70, angle=150)
    swing = ms.four_bar(120, 90, 60, 100, angle=60).replace(working_travel=(-4, 4))
    regions = [[(50, -8), (70, 8)], [(14, 36), (22, 42)]]
    machine = ms.build(swing, keep_out=regions, drive="none")
    assert machine.ok
    assert finding(machine, "bent").subject == "crank"
    for drive in (-4, 0, 4):
        covered = shadow(machine, drive)
        for (x0, y0), (x1, y1) in regions:
            assert not shapely.intersects(covered, shapely.box(x0, y0, x1, y1)).any()
    with pytest.raises(ms.BuildError, match="keep-out region 1"):
        ms.build(door, keep_out=[[(-5, 55), (5, 65)]])


def test_a_link_bends_round_a_pin_that_no_order_avoids():
    machine = ms.build(random_linkage(np.random.default_rng(0), 6), frame="one-plate")
    assert finding(machine, "bent")
    assert machine.ok
    assert collisions(machine, poses=5) == []


def test_an_attached_solid_moves_and_takes_room():
    mechanism = crank_rocker()
    x, y = mechanism.points["B"]
    jaw = cq.Workplane().center(x - 20, y - 30).box(70, 70, 15, centered=(True, True, False))
    machine = ms.build(mechanism, attach={"rocker": jaw})
    assert machine.ok
    assert "rocker attachment" in dict(solids_of(machine)["rocker"])
    assert "pin B" in finding(machine, "attachment").message
    assert collisions(machine, poses=7) == []


def test_an_attached_solid_that_hits_the_frame_fails():
    mechanism = crank_rocker()
    post = cq.Workplane().workplane(offset=-60).center(95, 14).circle(3).extrude(59.9)
    machine = ms.build(mechanism, attach={"rocker": post})
    assert "rocker attachment" in finding(machine, "clearance").message
    assert not machine.ok


@pytest.mark.parametrize(
    "process, options, code, value",
    [
        (ms.Laser(), {"width": 6}, "wall", (6 - 4.15) / 2),
        (ms.Laser(min_feature=4.5), {}, "feature", 4.15),
        (ms.Laser(stock=(100, 60)), {}, "part-size", None),
    ],
)
def test_failed_checks_stop_the_export(process, options, code, value, tmp_path):
    machine = ms.build(crank_rocker(), process, kit="metric", **options)
    failed = finding(machine, code)
    assert (failed.severity, machine.ok) == ("fail", False)
    assert value is None or failed.value == pytest.approx(value, abs=0.03)
    with pytest.raises(ms.DesignError, match=code):
        ms.export(machine, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_milled_parts_have_no_corner_sharper_than_the_tool():
    machine = ms.build(crank_rocker(), ms.CNC(tool=3), kit="machined")
    assert finding(machine, "inside-radius").value == pytest.approx(1.5)


def test_change_points_are_warned_of():
    machine = ms.build(ms.four_bar(90, 30, 90, 30, angle=90))
    drives = [f.drive for f in machine.findings if f.code == "change-point"]
    assert drives == pytest.approx([90, 270], abs=1e-3)


def test_pins_that_overlap_are_named():
    with pytest.raises(ms.BuildError, match=r"pin (A|B) meets pin (A|B)"):
        ms.build(ms.four_bar(60, 50, 5, 55))


@pytest.mark.parametrize(
    "options, message",
    [
        ({"joint": "ball bearing"}, "Did you mean 'ball-bearing'"),
        ({"joints": {"C": {}}}, "unknown key 'C'"),
        ({"links": {"crank": {"thicknes": 2}}}, "Did you mean 'thickness'"),
        ({"joint": "dowel", "pin": 7}, "no stock size"),
        ({"pin": float("nan")}, "pin is nan"),
        ({"width": 4}, "Give at least"),
        ({"joints": {"A": {"bearing": "608", "pin": 4}}}, "needs pin = 8"),
        ({"attach": {"crank": "lid"}}, "no solid"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ms.InputError, match=message):
        ms.build(crank_rocker(), **options)


@pytest.mark.parametrize("seed", range(8))
def test_the_lowest_stack_is_found(seed):
    """Unit plates with conflicts stack as high as their graph needs colours."""
    rng = np.random.default_rng(seed)
    pairs = [pair for pair in combinations(range(6), 2) if rng.random() < 0.55]
    colourings = (c for c in product(range(6), repeat=6) if all(c[a] != c[b] for a, b in pairs))
    problem = Constraints()
    nodes = [problem.node() for _ in range(6)]
    problem.rules += [rule for n in nodes for rule in ((0, n, 0.0), (n, TOP, 1.0))]
    search = Scheduler(
        problem, [[(nodes[a], nodes[b], 1), (nodes[b], nodes[a], 1)] for a, b in pairs]
    )
    assert search.best(search.first())[TOP] == min(max(c) + 1 for c in colourings)


@pytest.mark.parametrize("seed", range(20))
def test_plates_take_the_lowest_whole_layers(seed):
    """Beside trying every layer for each of four plates, of which some lie over a spacer."""
    rng, pitch, first = np.random.default_rng(seed), 3.8, 4.6
    problem = Constraints(pitch=pitch)
    plates, thickness = [problem.node() for _ in range(4)], rng.choice([3.0, 3.8, 5.0], 4)
    problem.layers = [(0, plate, first) for plate in plates]
    needs = {pair: rng.choice([0.5, 3.8, 4.0, 7.6]) for pair in combinations(range(4), 2)}
    needs = {pair: need for pair, need in needs.items() if rng.random() < 0.6}
    for (a, b), need in needs.items():
        spacer = problem.node()
        problem.rules += [(plates[a], spacer, need / 3), (spacer, plates[b], 2 * need / 3)]
    for plate, own in zip(plates, thickness, strict=True):
        problem.rules += [(0, plate, 3.0), (plate, TOP, own)]
    z = first + pitch * np.array(list(product(range(7), repeat=4)))
    for (a, b), need in needs.items():
        z = z[z[:, b] - z[:, a] > need - 1e-9]
    search = Scheduler(problem, [])
    heights = search.best(search.first())
    assert heights[TOP] == pytest.approx((z + thickness).max(axis=1).min())
    assert np.isclose(z, heights[plates]).all(axis=1).any()


@pytest.mark.parametrize("key", ["drive", "joint", "links", "joints", "sliders"])
def test_false_is_not_taken_for_the_default(key):
    with pytest.raises(ms.InputError, match=key):
        ms.build(ms.four_bar(100, 40, 110, 80), **{key: False})


def test_one_region_given_for_a_list_of_them_is_explained():
    with pytest.raises(ms.InputError, match="list of regions"):
        ms.Limits(keep_out=[[0, 0], [10, 10]])


def test_an_unknown_material_builds_with_a_warning():
    machine = ms.build(ms.four_bar(100, 40, 110, 80), ms.Laser(material="acrilic"))
    (warning,) = (f for f in machine.findings if f.code == "material")
    assert machine.ok
    assert "acrylic" in warning.message
