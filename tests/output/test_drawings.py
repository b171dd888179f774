"""Part drawings, read back from their files and measured against the solids."""

import re
import shutil
import subprocess
from dataclasses import replace
from functools import cache
from importlib.resources import files
from itertools import groupby

import cadquery as cq
import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf import bbox
from ezdxf.path import make_path
from legible import text_clashes
from machines import crank_rocker, linkage, slider_crank
from shapely.affinity import translate

import mechsynth as ms
from mechsynth.builder.solids.shapes import solid
from mechsynth.model.geometry import to_xy
from mechsynth.output.cutting.dxf import write_outline
from mechsynth.output.drafting.drawings import all_sheets
from mechsynth.output.drafting.parts import own_sheets, part_sheets
from mechsynth.output.drafting.sheet import flat, new_sheet, standard_scale
from mechsynth.output.drafting.text import labels
from mechsynth.output.order import Order

EVERY_LINE = ("OUTLINE", "BORDER", "THIN", "DIMENSIONS", "CENTRE", "HIDDEN")
BUILDS = {
    "laser": lambda: ms.build(crank_rocker()),
    "printed": lambda: ms.build(slider_crank(), ms.FDM(), joint="printed-cap"),
    "milled": lambda: ms.build(
        slider_crank(), ms.CNC(), kit="machined", joint="dowel", slider="two-rods"
    ),
    "turned": lambda: ms.build(crank_rocker(), kit="machined"),
    "geneva": lambda: ms.build(ms.catalog.design("geneva").best),
    "cam-rack": lambda: ms.build(ms.catalog.design("cam-rack").best),
}
needs_poppler = pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler-utils")


@cache
def order_of(name):
    return Order(BUILDS[name]())


@cache
def pages_of(name, units="mm"):
    order = replace(order_of(name), drawing_units=units)
    return {part.name: own_sheets(order, part) for part in order.parts.values() if part.made}


def sheets_of(name):
    return {title: sheets[0] for title, sheets in pages_of(name).items()}


def words(entities):
    texts = [entity for entity, _ in flat(entities) if entity.dxftype() in ("TEXT", "MTEXT")]
    return [label.string for text in texts for label in labels(text)]


def measured(part, said):
    """From the solid as the sheet shows it: places along x, y and z, and circles."""
    turned = re.search(r"Turned (\S+)°", " ".join(said))
    shape = solid(replace(part, marks=(), mark_depth=0.0))
    shape = shape.rotate((0, 0, 0), (0, 0, 1), float(turned[1]) if turned else 0)
    box = shape.BoundingBox()
    low, high = np.array([[box.xmin, box.ymin, box.zmin], [box.xmax, box.ymax, box.zmax]])
    arcs = [edge for edge in shape.Edges() if edge.geomType() == "CIRCLE"]
    circles = np.array([[*arc.arcCenter().toTuple(), arc.radius()] for arc in arcs])
    points = [low, high, *(vertex.toTuple() for vertex in shape.Vertices()), *circles[:, :3]]
    points += [edge.Center().toTuple() for edge in shape.Edges() if edge.geomType() == "LINE"]
    points += [c[:3] + sign * c[3] * np.array([1, 1, 0]) for c in circles for sign in (1, -1)]
    return shape, np.array(points) - low, circles - [*low, 0], high - low


@pytest.mark.parametrize("name", BUILDS)
@pytest.mark.slow
def test_each_dimension_reads_what_the_solid_measures(name):
    for title, sheet in sheets_of(name).items():
        part, said = order_of(name).parts[title], words(sheet.space)
        _, points, circles, size = measured(part, said)
        top, bottom = map(float, sheet.fields["scale"].split(":"))
        scale = top / bottom
        drawn = bbox.extents(sheet.space.query('*[layer=="OUTLINE"]'))
        assert drawn.size.y == pytest.approx(size[1] * scale, abs=0.02)
        side = drawn.extmax.x - size[2] * scale
        dimensions = sheet.space.query("DIMENSION")
        assert len(dimensions) >= 3
        for dimension in dimensions:
            (text,) = words([dimension])
            value, dxf = float(re.search(r"[\d.]+", text.split("\u00d7")[-1])[0]), dimension.dxf
            # What a CAD program will show when it draws the dimension afresh.
            factor = dimension.override().get("dimlfac")
            slack = 0.021 if "M" in text else 0.0051  # a thread is modelled 0.02 over its size
            assert dimension.get_measurement() * factor == pytest.approx(value, abs=slack)
            if dimension.dimtype == 0:
                ends = np.array([dxf.defpoint2.vec2, dxf.defpoint3.vec2])
                axis = 1 if dxf.angle else 2 if ends[0, 0] > side - 0.1 else 0
                start = (drawn.extmin.x, drawn.extmin.y, side)[axis]
                ends = (ends[:, axis % 2] - start) / scale
                # A part may be shown turned end for end.
                places = min(
                    (points[:, axis], size[axis] - points[:, axis]),
                    key=lambda places: abs(places - ends[:, None]).min(axis=1).max(),
                )
                a, b = places[abs(places - ends[:, None]).argmin(axis=1)]
                assert [a, b] == pytest.approx(ends, abs=0.02), (title, text)
                assert abs(b - a) == pytest.approx(value, abs=slack), (title, text)
            else:
                tip, across = dxf.defpoint4, 2 if dimension.dimtype == 3 else 1
                centre = dxf.defpoint.lerp(tip) if across == 2 else dxf.defpoint
                near = abs(circles[:, 1] - (centre.y - drawn.extmin.y) / scale) < 0.02
                assert abs(across * circles[near, 3] - value).min() < slack, (title, text)


@pytest.mark.parametrize("name", BUILDS)
def test_every_round_hole_of_the_solid_has_its_size_and_place(name):
    for title, sheet in sheets_of(name).items():
        part, said = order_of(name).parts[title], words(sheet.space)
        shape, *_ = measured(part, said)
        face = cq.Workplane(obj=shape).faces(">Z").val()
        rims = [wire.Edges()[0] for wire in face.innerWires() if len(wire.Edges()) == 1]
        sizes = [float(n) for n in re.findall(r"[ØM]([\d.]+)", " ".join(said))]
        for rim in rims:
            assert min(abs(size - 2 * rim.radius()) for size in sizes) < 0.021, title
        centres = np.array([rim.arcCenter().toTuple()[:2] for rim in rims])
        rows = [
            said[k + 1 : k + 3] for k, s in enumerate(said[:-2]) if re.fullmatch(r"[a-z]\d+", s)
        ]
        table = [row for row in rows if all(re.fullmatch(r"-?\d+\.\d\d", cell) for cell in row)]
        for axis in range(2) if len(rims) > 1 else ():
            given = [float(row[axis]) for row in table] or [0] + [
                sign * dimension.get_measurement() / sheet.scale
                for dimension in sheet.space.query("DIMENSION")
                if dimension.dimtype == 0 and bool(dimension.dxf.angle) == axis
                for sign in (1, -1)
            ]
            offsets = centres[:, axis, None] - np.array(given)
            # One datum must account for every hole.
            assert any((abs(offsets - d).min(axis=1) < 0.011).all() for d in offsets[0]), title


@pytest.mark.parametrize("name", BUILDS)
def test_no_text_lies_on_text_or_on_a_line(name):
    for title, sheet in sheets_of(name).items():
        assert text_clashes(sheet, EVERY_LINE) == [], title
        ends = [(e.dxf.start, e.dxf.end) for e, _ in flat(sheet.space) if e.dxftype() == "LINE"]
        assert np.min(ends, axis=(0, 1))[:2].min() >= 10, title
        assert np.max(ends, axis=(0, 1))[1] < 200, title


@pytest.mark.parametrize(("seed", "paper"), [(0, "A4"), (1, "A3"), (2, "Letter"), (3, "A4")])
def test_text_stays_clear_on_random_machines(seed, paper):
    random = np.random.default_rng(seed)
    lengths = np.array([100, 40, 110, 80]) * random.uniform(0.9, 1.1, 4) * (0.6, 1, 2, 5)[seed]
    process = (ms.FDM(), ms.CNC(), ms.Laser(), ms.Laser(thickness=6))[seed]
    order = Order(ms.build(ms.four_bar(*lengths, angle=60), process), paper=paper)
    for stem, sheet in part_sheets(order):
        assert text_clashes(sheet, EVERY_LINE) == [], stem


def test_clashes_are_seen():
    sheet = new_sheet(order_of("laser"), "trial", 1)
    assert text_clashes(sheet, EVERY_LINE) == []
    sheet.text("one", (100, 100))
    sheet.text("two", (104, 98), rotation=90)
    sheet.text("three", (150, 100))
    sheet.line((153, 90), (153, 110), "OUTLINE")
    sheet.text("four", (2, 2))
    assert sorted(text_clashes(sheet)) == [
        "'four' leaves the border",
        "'one' lies on 'two'",
        "'three' lies on a line on OUTLINE",
    ]


def test_scales_are_standard():
    scales = [standard_scale(length, 1, (200, 100)) for length in (30, 100, 101, 390, 401, 1500)]
    assert scales == [5, 2, 1, 0.5, 0.2, 0.1]


def test_fits_are_those_of_the_process():
    process = ms.Laser(material="plywood", fit=0.23, press_fit=-0.07)
    machine = ms.build(crank_rocker(), process, kit="machined")
    sheets = dict(part_sheets(Order(machine)))
    assert {"Ø4.23", "0.23 clearance"} <= set(words(sheets["rocker"].space))
    said = words(sheets["crank"].space)
    assert "0.07 interference" in said
    assert any(word.startswith("Ø5.93, 5.43 across flat") for word in said)
    assert "tapped" in words(sheets_of("milled")["block carriage"].space)


def test_wheels_carry_their_defining_data():
    pinion = " ".join(words(sheets_of("cam-rack")["pinion"].space))
    assert "26 teeth, module 2.0000" in pinion  # the catalog's pitch radius is 26
    assert "pitch Ø52, tip Ø56" in pinion
    assert "120° modified-sine rise 40.84" in " ".join(words(sheets_of("cam-rack")["cam"].space))
    assert "4 slots" in " ".join(words(sheets_of("geneva")["wheel"].space))


def table_rows(sheets):
    """Each row of every table, as a reader finds it: the words on one baseline, left to right."""
    rows = []
    for sheet in sheets:
        found = [label for text in sheet.space.query("TEXT") for label in labels(text)]
        found.sort(key=lambda label: (-round(label.start.imag, 3), label.start.real))
        for _, level in groupby(found, lambda label: round(label.start.imag, 3)):
            cells = " ".join(label.string for label in level)
            rows += re.findall(r"(?<!\S)([ow]\d*\.\d+|\d+°)((?: -?\d+\.\d+(?!\S))+)", cells)
    return {tag: [float(figure) for figure in figures.split()] for tag, figures in rows}


def rebuilt(sheets):
    """The loops that a drawing's tables and notes describe, by their tags."""
    rows, said = table_rows(sheets), " ".join(words(sheets[0].space))
    loops = {}
    if radii := [r[0] * np.exp(1j * np.radians(int(t[:-1]))) for t, r in rows.items() if "°" in t]:
        loops["o"] = sorted(radii, key=np.angle)
    for name in {tag.split(".")[0] for tag in rows if "." in tag}:
        own = [rows[f"{name}.{k}"] for k in range(1, len(rows) + 1) if f"{name}.{k}" in rows]
        runs = re.search(rf"of {name} are one of (\d+) .*? X (\S+), Y (\S+)\. ", said)
        times, hub = (int(runs[1]), complex(float(runs[2]), float(runs[3]))) if runs else (1, 0)
        turn = np.exp(2j * np.pi / times)
        starts = [complex(*row[:2]) for row in own]
        ends, points = [*starts[1:], hub + (starts[0] - hub) * turn], []
        for row, start, end in zip(own, starts, ends, strict=True):
            points.append(start)
            if row[2:]:
                centre, sense = complex(*row[3:]), np.sign(row[2])
                sweep = (sense * np.angle((end - centre) / (start - centre)) + 0.01) % (2 * np.pi)
                angles = np.angle(start - centre) + sense * np.linspace(0, sweep - 0.01, 100)[1:-1]
                points += list(centre + abs(row[2]) * np.exp(1j * angles))
        loops[name] = [hub + (z - hub) * turn**k for k in range(times) for z in points]
    return {name: np.array(points) for name, points in loops.items()}


@pytest.mark.parametrize(
    ("name", "units"), [("printed", "mm"), ("geneva", "in"), ("cam-rack", "mm")]
)
def test_windows_and_outlines_can_be_rebuilt_from_the_words_alone(name, units, tmp_path):
    compared = 0
    for title, sheets in pages_of(name, units).items():
        part, said = order_of(name).parts[title], " ".join(words(sheets[0].space))
        assert "parts/" not in said
        if not part.outline:
            continue
        write_outline(replace(part, marks=()), tmp_path / "part.dxf")
        cuts = list(ezdxf.readfile(tmp_path / "part.dxf").modelspace())
        turned = re.search(r"Turned (\S+)°", said)
        turn = np.exp(1j * np.radians(float(turned[1]) if turned else 0))
        true = [
            turn * np.array([complex(p.x, p.y) for p in make_path(c).flattening(0.002)])
            for c in cuts
        ]
        loops = {k: z * {"mm": 1, "in": 25.4}[units] for k, z in rebuilt(sheets).items()}
        windows = sum(cut.dxftype() != "CIRCLE" for cut in cuts[:-1])
        sized = len(re.findall("Slot |across (?:two )?flat", said))
        assert windows == len(loops.keys() - {"o"}) or sized, title
        assert "o" in loops or len(cuts[-1] if cuts[-1].dxftype() != "CIRCLE" else ()) <= 10, title
        if not loops:
            continue
        # The datum is not known here, but one shift must bring every loop home.
        first, *_ = rings = [shapely.Polygon(to_xy(z)) for z in loops.values()]
        cut_rings = [shapely.Polygon(to_xy(z)) for z in true]
        matches = []
        for home in (ring for ring in cut_rings if abs(ring.area / first.area - 1) < 0.02):
            shift = np.subtract(home.centroid.coords[0], first.centroid.coords[0])
            moved = [translate(ring, *shift).exterior for ring in rings]
            bands = [ring.exterior.simplify(0.002).buffer(0.05, 2) for ring in cut_rings]
            matches.append(all(any(band.contains(a) for band in bands) for a in moved))
        assert any(matches), title
        compared += len(loops)
    assert compared >= 3


def test_machined_parts_have_limits():
    def limits(title):
        said = words(title.space)
        rows = (said[k : k + 5] for k in range(len(said) - 4))
        return {r[0]: r[2:] for r in rows if all(re.fullmatch(r"\d+\.\d{3}", c) for c in r[3:])}

    for name in ("turned", "milled"):
        for title, sheet in sheets_of(name).items():
            assert bool(limits(sheet)) == (order_of(name).parts[title].source == "machined"), title
    turned = {title.split()[0]: title for title in sheets_of("turned")}
    sleeve, shaft = (sheets_of("turned")[turned[noun]] for noun in ("sleeve", "drive"))
    # ISO 286-2, over 3 up to 6 mm: f7 is -10 to -22 microns, and H11 is 0 to +75.
    assert limits(sleeve)["Diameter"] == ["f7", "3.978", "3.990"]
    assert limits(sleeve)["Bore"] == ["H11", "3.100", "3.175"]
    assert limits(sleeve)["Length"][1] == f"{order_of('turned').parts[turned['sleeve']].height:.3f}"
    assert {"Ø6 f7", "M3 \u00d7 0.5 - 6H, 7 deep"} <= set(words(shaft.space))


def test_a_printed_pin_says_how_it_lies():
    for title, sheet in sheets_of("printed").items():
        assert ("lying on its flat" in " ".join(words(sheet.space))) == (
            " pin " in title or "shaft" in title
        )


def test_in_inches_every_dimension_reads_true():
    order = replace(order_of("laser"), drawing_units="in")
    sheets = all_sheets(order)
    for stem, sheet in sheets.items():
        assert "in" in words(sheet.space) and "mm" not in words(sheet.space)
        for dimension in sheet.space.query("DIMENSION") if stem != "spacers" else ():
            (figure,) = re.findall(r"\d*\.\d+", *words([dimension]))
            inches = dimension.get_measurement() / sheet.scale / 25.4
            assert figure == f"{inches:.3f}"
            afresh = dimension.get_measurement() * dimension.override().get("dimlfac")
            assert afresh == pytest.approx(inches)
    assert {"3.150", "0.118", "Ø0.163", "±0.004 except fits"} <= set(words(sheets["rocker"].space))
    assert "4.331" in words(sheets["assembly-diagram"].space)  # the coupler is 110 mm


def test_spacers_share_a_table():
    order = order_of("printed")
    sheets = dict(part_sheets(order))
    said = words(sheets["spacers"].space)
    spacers = [name for name in order.stems if order.stems[name] not in sheets]
    assert len(spacers) > 1
    for name in spacers:
        _, quantity, bore, outside, length = said[said.index(name) :][:5]
        volume = np.pi / 4 * (float(outside) ** 2 - float(bore) ** 2) * float(length)
        assert volume == pytest.approx(order.machine.part(name).val().Volume(), rel=1e-3)
        assert int(quantity) == order.machine.parts[name]


NAMES = [r"%%d \P{\H9x;b} ^J <>", "../Bielle é Ωμ Шатун 連杆", "assembly"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    points = crank_rocker().points
    o, q = crank_rocker().links["frame"]
    a, b = crank_rocker().links["coupler"][:2]
    links = {"frame": f"{o} {q}", NAMES[0]: f"{o} {a}", NAMES[1]: f"{a} {b}", NAMES[2]: f"{q} {b}"}
    machine = ms.build(linkage(dict(points), links, driver=NAMES[0], name="{title} 100%"))
    return ms.export(machine, tmp_path_factory.mktemp("drawings") / "out", only="drawings")


def test_files_are_sound_numbered_and_plain(folder):
    paths = list((folder / "drawings").iterdir())
    assert set(folder.rglob("*.dxf")) == {*paths, folder / "drilling.dxf"}
    numbers, everything = [], []
    for path in paths:
        document = ezdxf.readfile(path)
        audit = document.audit()
        assert not audit.errors and not audit.fixes
        assert document.units == 4
        said = words(document.modelspace())
        assert "{title} 100%" in said
        numbers += [word for word in said if re.fullmatch(r"\d+ of \d+", word)]
        everything += said
        for text in document.modelspace().query("TEXT"):
            assert not re.search(r"%%d|\\P|\\H|\^J", text.dxf.text.replace("%%%", ""))
    assert sorted(numbers) == sorted(f"{k + 1} of {len(paths)}" for k in range(len(paths)))
    assert set(NAMES) <= set(everything)
    assert ezdxf.readfile(folder / "drawings/assembly.dxf").modelspace().query("DIMENSION")


@needs_poppler
def test_poppler_reads_the_pdf(folder):
    read = subprocess.run(["pdftotext", "-raw", folder / "drawings.pdf", "-"], capture_output=True)
    pages = read.stdout.decode().split("\f")[:-1]
    assert len(pages) == len(list((folder / "drawings").iterdir()))
    assert all(f"{k} of {len(pages)}" in page for k, page in enumerate(pages, 1))
    assert any(NAMES[0] in page and "Ø4.15" in page for page in pages)
    assert any("Bielle é Ωμ Шатун" in page for page in pages)


def test_the_same_machine_gives_the_same_bytes(tmp_path):
    machine = order_of("laser").machine
    first, second = (ms.export(machine, tmp_path / n, only="drawings", paper="A3") for n in "ab")
    assert (first / ".mechsynth.json").read_text() == (second / ".mechsynth.json").read_text()
    assert re.search(rb"MediaBox \[ 0 0 1190\.55\d* 841\.8", (first / "drawings.pdf").read_bytes())


def own_block(path, text="{title} by Ann", width=240):
    document = ezdxf.new()
    space = document.modelspace()
    space.add_lwpolyline([(500, 70), (500 + width, 70), (500 + width, 90), (500, 90)], close=True)
    space.add_text(text, height=3).set_placement((503, 82))
    space.add_mtext(r"Scale \{scale\}", {"char_height": 2.5, "insert": (503, 78)})
    document.blocks.new("logo").add_ellipse((0, 0), (6, 0), 0.5)
    space.add_blockref("logo", (700, 80))
    document.saveas(path)
    return path


def test_a_title_block_can_be_replaced(tmp_path):
    order = replace(order_of("laser"), title_block=own_block(tmp_path / "mine.dxf"))
    (sheet,) = own_sheets(order, order.parts["crank"])
    said = words(sheet.space)
    assert {"crank by Ann", f"Scale {sheet.fields['scale']}"} <= set(said)
    assert "Material" not in said
    assert text_clashes(sheet, EVERY_LINE) == []


def test_our_title_block_holds_long_names(tmp_path):
    copy = tmp_path / "copy.dxf"
    copy.write_bytes((files("mechsynth.templates") / "title_block.dxf").read_bytes())
    order = replace(order_of("laser"), title_block=copy)
    sheet = new_sheet(order, "W" * 200, 1, material="very " * 30)
    assert text_clashes(sheet, EVERY_LINE) == []


def test_bad_title_blocks_are_refused(tmp_path):
    (tmp_path / "words.dxf").write_text("not a drawing")
    for path, message in [
        (tmp_path / "missing.dxf", "Cannot read the title block"),
        (tmp_path / "words.dxf", "not an ASCII DXF"),
        (own_block(tmp_path / "typo.dxf", "{titel}"), "titel.*title"),
        (own_block(tmp_path / "wide.dxf", width=400), "400 by 20 mm"),
    ]:
        with pytest.raises(ms.InputError, match=message):
            ms.export(order_of("laser").machine, tmp_path / "o", only="drawings", title_block=path)
    assert not (tmp_path / "o").exists()
