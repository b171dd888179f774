"""Cutting sheets: every part is there, at the right size, clear of the others."""

import csv
import io
import math
import re
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import ezdxf
import ezdxf.path
import numpy as np
import pytest
import shapely
from outside import gdal_loops, needs, run
from PIL import Image

import mechsynth as ms
from mechsynth.builder.geometry.profile import Profile, circle, polygon, rectangle
from mechsynth.builder.part import Part, Slab
from mechsynth.cli import main
from mechsynth.output.cutting.nesting import nest
from mechsynth.output.cutting.sheets import cut_profile

FOUR_BAR = ms.four_bar(100, 40, 110, 80, point=(50, 40))


def cut_loops(path):
    entities = ezdxf.readfile(path).modelspace().query('*[layer=="CUT"]')
    return [
        shapely.Polygon([p.vec2 for p in ezdxf.path.make_path(e).flattening(1e-3)])
        for e in entities
    ]


def assembled(loops):
    """Parts from loops in cutting order: holes, and then the outline round them."""
    parts, holes = [], []
    for k, loop in enumerate(loops):
        if sum(other.contains(loop) for other in loops[k + 1 :]) % 2:
            holes.append(loop)
        else:
            assert all(loop.contains(hole) for hole in holes)
            parts.append(shapely.Polygon(loop.exterior, [hole.exterior for hole in holes]))
            holes = []
    assert not holes and all(part.is_valid for part in parts)
    return parts


def flat_parts(machine):
    return [piece.part for piece in machine._pieces if piece.part.source == "cut"]


def placed(shape, place):
    c, s, shift = place.turn.real, place.turn.imag, place.shift
    return shapely.affinity.affine_transform(shape, [c, -s, s, c, shift.real, shift.imag])


@pytest.mark.parametrize("seed", range(12))
def test_random_shapes_keep_their_gap_and_margin(seed):
    rng = np.random.default_rng(seed)
    shapes = []
    for _ in range(6):
        spine = shapely.LinearRing(rng.uniform(-1, 1, (4, 2)) * rng.uniform(3, 50))
        shapes.append(spine.buffer(rng.uniform(0.3, 5)))
    counts, gap, stock = rng.integers(1, 4, 6), rng.uniform(0.5, 6), rng.uniform(165, 260, 2)
    sheets = nest(shapes, counts, tuple(stock), gap=gap, margin=5)
    assert (np.bincount([p.shape for s in sheets for p in s.places]) == counts).all()
    for sheet in sheets:
        laid = [placed(shapes[place.shape], place) for place in sheet.places]
        assert all(shapely.box(5, 5, *stock - 5).buffer(1e-4).contains(x) for x in laid)
        assert all(a.distance(b) >= gap for a, b in combinations(laid, 2))


def test_shapes_are_turned_and_put_in_windows_and_hollows():
    frame = shapely.box(0, 0, 100, 100).difference(shapely.box(10, 10, 90, 90))
    assert len(nest([frame, shapely.box(0, 0, 30, 70)], [1, 2], (110, 110), gap=2, margin=5)) == 1
    half = shapely.Polygon([(0, 0), (100, 0), (0, 60)])
    assert len(nest([half], [2], (80, 120), gap=2, margin=5)) == 1


@pytest.mark.parametrize(
    ("length", "size"), [(115, (100, 100)), (135, (100, 100)), (200, (210, 14))]
)
def test_a_long_bar_goes_aslant_then_into_the_margin_then_on_its_own_sheet(length, size):
    bar = shapely.box(0, 0, 4, length)
    (sheet,) = nest([bar], [1], (100, 100), gap=2, margin=5)
    assert sheet.size == size and shapely.box(0, 0, *size).contains(placed(bar, sheet.places[0]))


@needs("ogr2ogr")
@pytest.mark.parametrize(
    ("item", "process", "units"),
    [
        ("slider-crank", ms.Laser(kerf=0.3), "mm"),
        ("geared-five-bar", ms.Laser(), "in"),
        ("geneva", ms.CNC(), "mm"),
    ],
)
@pytest.mark.slow
def test_gdal_finds_the_areas(item, process, units, tmp_path):
    machine = ms.build(ms.catalog.design(item).best, process)
    ms.export(machine, tmp_path, only=["sheets", "parts"], sheet_units=units)
    expected, read = [], gdal_loops(list(tmp_path.rglob("*.dxf")))
    for part in flat_parts(machine):
        loops = read[tmp_path / "parts" / f"{part.name.replace(' ', '-')}.dxf"]
        (nominal,) = assembled([loop for layer, loop in loops if layer == "CUT"])
        solid = machine.part(part.name).val()
        assert nominal.area * part.height == pytest.approx(solid.Volume(), rel=1e-4)
        expected.append(nominal.simplify(1e-4).buffer(getattr(process, "kerf", 0) / 2).area)
    areas = []
    for path in tmp_path.glob("sheets/*.dxf"):
        loops = read[path]
        assert re.fullmatch("E+C+", "".join(layer[0] for layer, _ in loops))
        areas += [p.area for p in assembled([loop for layer, loop in loops if layer == "CUT"])]
    scale = 25.4 if units == "in" else 1
    assert np.sort(areas) * scale**2 == pytest.approx(sorted(expected), rel=1e-4)


def test_each_thickness_has_its_sheets_and_small_stock_takes_more(tmp_path):
    process = ms.Laser(stock=(190, 75), material="plywood")
    machine = ms.build(FOUR_BAR, process, links={"crank": {"thickness": 4.5}})
    ms.export(machine, tmp_path, only="sheets")
    sheets = {p.stem: assembled(cut_loops(p)) for p in tmp_path.glob("sheets/*.dxf")}
    assert set(sheets) == {"plywood-3mm-1", "plywood-3mm-2", "plywood-4.5mm-1"}
    for thickness in (3, 4.5):
        found = sum(len(parts) for stem, parts in sheets.items() if f"-{thickness}mm" in stem)
        assert found == sum(part.height == thickness for part in flat_parts(machine))
    assert all(shapely.box(0, 0, 190, 75).contains(p) for ps in sheets.values() for p in ps)


def test_a_part_in_a_window_is_cut_before_the_window(tmp_path):
    ms.export(ms.build(ms.catalog.design("jansen").best), tmp_path, only="sheets")
    loops = cut_loops(tmp_path / "sheets/acrylic-3mm-1.dxf")
    assert not any(a.contains(b) for a, b in combinations(loops, 2))
    assert max(sum(other.contains(loop) for other in loops) for loop in loops) == 4


@needs("rsvg-convert")
@pytest.mark.parametrize(("units", "scale"), [("mm", 1), ("in", 25.4)])
def test_the_svg_shows_the_dxf_at_full_size(units, scale, tmp_path):
    machine = ms.build(FOUR_BAR, ms.Laser(stock=(254, 127)))
    ms.export(machine, tmp_path, only="sheets", sheet_units=units)
    dxf, svg = (tmp_path / f"sheets/acrylic-3mm-1.{kind}" for kind in ("dxf", "svg"))
    assert ezdxf.readfile(dxf).units == {"mm": ezdxf.units.MM, "in": ezdxf.units.IN}[units]
    assert [group.get("id") for group in ElementTree.parse(svg).getroot()] == ["ENGRAVE", "CUT"]
    picture = np.array(Image.open(io.BytesIO(run("rsvg-convert", "-d", 254, "-p", 254, svg))))
    assert picture.shape[:2] == pytest.approx((1270, 2540), abs=1)
    y, x = np.nonzero((picture[..., 0] > 128) & (picture[..., 3] > 0))
    drawn = shapely.points((x + 0.5) / 10 / scale, (127 - (y + 0.5) / 10) / scale)
    lines = shapely.union_all(shapely.boundary(cut_loops(dxf)))
    assert len(drawn) > 8 * scale * lines.length
    assert shapely.distance(drawn[::20], lines).max() * scale < 0.15


def plate(profile):
    return Part("plate", (Slab(profile, 0, 3),), "cut", "acrylic")


def test_kerf_keeps_arcs_and_grows_the_part_by_half_the_beam():
    part = plate(Profile(rectangle(40, 20, 5), (circle(6, -10), rectangle(8, 4, at=10))))
    cut = cut_profile(part, ms.Laser(kerf=0.4))
    assert [edge.radius for edge in cut.outer.edges if edge.bulge] == pytest.approx([5.2] * 4)
    assert cut.holes[0].circle == pytest.approx((-10, 2.8))
    assert cut.holes[1].area == pytest.approx(7.6 * 3.6)
    with pytest.raises(ms.DesignError, match="narrower than the kerf of 2"):
        cut_profile(plate(Profile(circle(20), (circle(1.5),))), ms.Laser(kerf=2))


def test_relief_lets_the_cutter_reach_every_inside_corner():
    ell = polygon([0, 60, 60 + 30j, 30 + 30j, 30 + 60j, 60j])
    holes = (rectangle(12, 12, at=15 + 15j), rectangle(12, 12, 0.5, 45 + 15j), circle(2, 15 + 45j))
    nominal = Profile(ell, holes)
    cut = cut_profile(plate(nominal), ms.CNC(tool=4))

    def left_standing(profile):
        milled = profile.polygon.buffer(1.985).buffer(-1.985)
        return milled.difference(nominal.polygon.buffer(0.02)).area - math.pi * 0.98**2

    assert left_standing(nominal) > 5 and left_standing(cut) == pytest.approx(0, abs=0.1)
    assert 0 < nominal.area - cut.area < 9 * math.pi * 2**2 / 2
    with pytest.raises(ms.DesignError, match="smaller tool"):
        cut_profile(plate(Profile(rectangle(13, 13), (rectangle(12, 12),))), ms.CNC(tool=6))


def test_a_mill_gets_room_for_its_cutter_and_a_table_of_holes(tmp_path):
    ms.export(ms.build(FOUR_BAR, ms.CNC(tool=3.2), kit="machined"), tmp_path, only="sheets")
    path = tmp_path / "sheets/aluminium-5mm-1.dxf"
    assert min(a.distance(b) for a, b in combinations(assembled(cut_loops(path)), 2)) > 6.4
    with path.with_name("aluminium-5mm-1-holes.csv").open(encoding="utf-8-sig") as file:
        _, *rows = csv.reader(file)
    circles = ezdxf.readfile(path).modelspace().query('CIRCLE[layer=="CUT"]')
    rims = shapely.union_all([rim for p in assembled(cut_loops(path)) for rim in p.interiors])
    # A spacer's outside is a circle too, but no hole.
    holes = [c for c in circles if rims.distance(shapely.Point(*next(c.vertices([0])).vec2)) < 0.01]
    drawn = sorted([round(x, 3) for x in (*c.dxf.center.vec2, 2 * c.dxf.radius)] for c in holes)
    assert sorted([float(x) for x in row[2:5]] for row in rows) == drawn
    assert {(float(row[4]) > 3.2, row[5]) for row in rows} == {
        (True, "mill or drill"),
        (False, "drill"),
    }


def test_a_printer_gets_no_sheets(tmp_path):
    ms.export(ms.build(FOUR_BAR, ms.FDM()), tmp_path, only="sheets")
    assert not (tmp_path / "sheets").exists()


def test_a_material_cannot_lead_a_sheet_out_of_its_folder(tmp_path):
    machine = ms.build(FOUR_BAR)
    pieces = [replace(p, part=replace(p.part, material="../hêtre")) for p in machine._pieces]
    ms.export(replace(machine, _pieces=tuple(pieces)), tmp_path / "out", only="sheets")
    assert list(tmp_path.rglob("*.dxf")) == [tmp_path / "out/sheets/hêtre-3mm-1.dxf"]


@pytest.mark.parametrize("lettering", ["true", "false"])
def test_a_job_can_leave_the_lettering_out(lettering, tmp_path, capsys):
    job = tmp_path / "job.toml"
    job.write_text(
        '[task]\nkind = "catalog"\nitem = "crank-rocker"\n'
        f'[build]\nlettering = {lettering}\nkit = "metric"\n'
        '[export]\nonly = ["parts", "sheets", "bom"]\ndrawing_units = "in"\n'
    )
    assert main(["make", str(job), "-o", str(tmp_path)]) == 0
    assert "in the metric kit" in capsys.readouterr().out
    assert "size (in)" in (tmp_path / "bom.csv").read_text(encoding="utf-8")
    for folder in ("parts", "sheets"):
        spaces = [ezdxf.readfile(path).modelspace() for path in tmp_path.glob(f"{folder}/*.dxf")]
        layers = {entity.dxf.layer for space in spaces for entity in space}
        assert layers == ({"CUT", "ENGRAVE"} if lettering == "true" else {"CUT"})
