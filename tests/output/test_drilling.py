"""The drilling template, measured as it would be printed."""

import io
import re
from dataclasses import replace

import ezdxf
import numpy as np
import pytest
from legible import text_clashes
from outside import needs, run
from PIL import Image

import mechsynth as ms
from mechsynth.builder import Mounting
from mechsynth.builder.geometry.profile import hull
from mechsynth.output.drilling.full_size import full_size_sheets, tiled
from mechsynth.output.drilling.pattern import HolePattern
from mechsynth.output.drilling.template import write_drilling
from mechsynth.output.drilling.tiling import seams_of
from mechsynth.output.manifest import output_of, wall_stamp
from mechsynth.output.order import Order
from mechsynth.output.shopping import shopping_list

WALL = (-30 - 200j, 400 - 200j, 400 + 45j, -30 + 45j)
HOLES = (0j, 120 + 10j, 40 - 50j)
FROM_CORNER = np.array([30 - 45j, 150 - 35j, 70 - 95j])
PIXELS = 8  # in a millimetre


@pytest.fixture(scope="module")
def machine():
    return ms.build(ms.four_bar(100, 40, 110, 80))


def mounting(wall=WALL, holes=HOLES):
    return Mounting(wall, hull([(hole, 8.0) for hole in holes]), holes, 4.0, 3.0)


def written(machine, folder, given, **options):
    write_drilling(Order(replace(machine, _mounting=given), **options), folder)
    return folder / "drilling.pdf"


def words(pdf):
    pages = run("pdftotext", "-raw", pdf, "-").decode().split("\f")[:-1]
    return [" ".join(page.split()) for page in pages]


def ink(pdf, page):
    """Where the page is black, with y up."""
    picture = run("pdftoppm", "-gray", "-r", 25.4 * PIXELS, "-f", page, "-l", page, pdf)
    return np.array(Image.open(io.BytesIO(picture)))[::-1] < 128


def crossings(black, arm):
    """In mm, the places from which lines run `arm` mm in all four directions."""
    found, reach = black.copy(), range(-round(arm * PIXELS), round(arm * PIXELS))
    for step in reach[::3]:
        found &= np.roll(black, step, 0) & np.roll(black, step, 1)
    y, x = np.nonzero(found)
    return (x + 0.5 + 1j * (y + 0.5)) / PIXELS


@needs("pdftoppm")
def test_the_printed_crosses_are_true_to_the_printed_edges(machine, tmp_path):
    pdf = written(machine, tmp_path, mounting())
    guide, own, mirrored = words(pdf)
    assert "top left corner" in own and "top right corner" in mirrored
    assert "2 150 right 35 down" in guide and "2: 150 left, 35 down" in mirrored
    assert "2.5 mm pilot" in guide and "size 4 mm" in guide and "through 3 mm" in guide
    for page, wanted in ((2, FROM_CORNER), (3, -FROM_CORNER.conj())):
        black = ink(pdf, page)
        bar = np.flatnonzero(black[34 * PIXELS - 1 : 34 * PIXELS + 1].any(axis=0)[16 * PIXELS :])
        assert np.ptp(bar) / PIXELS == pytest.approx(100, abs=0.3)
        # Past the scale bars and the words, only the wall's edges are over 110 mm long.
        black = black[38 * PIXELS :, 17 * PIXELS :]
        x, y = (np.flatnonzero(black.sum(axis) > 110 * PIXELS).mean() + 0.5 for axis in (0, 1))
        apart = abs(crossings(black, 4.5)[:, None] - complex(x, y) / PIXELS - wanted)
        assert apart.min(axis=0).max() < 0.2 and apart.min(axis=1).max() < 0.3


@pytest.mark.parametrize("unit, mm", [("mm", 1), ("in", 25.4)])
def test_the_dxf_is_in_mm_from_the_corner(machine, tmp_path, unit, mm):
    written(machine, tmp_path, mounting(), drawing_units=unit)
    document = ezdxf.readfile(tmp_path / "drilling.dxf")
    space = document.modelspace()
    assert document.units == ezdxf.units.MM and not document.audit().has_errors
    centres = [complex(*hole.dxf.center.vec2) for hole in space.query('CIRCLE[layer=="DRILL"]')]
    assert centres == pytest.approx(FROM_CORNER)
    (wall,) = space.query('*[layer=="WALL"]')
    assert set(wall.get_points("xy")) == {(0, 0), (430, 0), (430, -245), (0, -245)}
    shown = [d.get_geometry_block().query("MTEXT")[0].text for d in space.query("DIMENSION")]
    wanted = np.array([30, 35, 45, 70, 95, 150]) / mm
    assert sorted(map(float, shown)) == pytest.approx(wanted, abs=5e-4)


def test_tiles_laid_on_their_marks_give_the_holes(machine):
    given = mounting(holes=(0j, 350 + 10j, 30 - 240j, 340 - 230j))
    order, pattern = Order(machine, paper="Letter"), HolePattern.of(given)
    sheets = list(full_size_sheets(order, given, pattern, 2))
    tiles = tiled(order, pattern)
    assert len(tiles) == 4 and all(sorted(s.size) == pytest.approx([215.9, 279.4]) for s in sheets)
    assert [clash for sheet in sheets for clash in text_clashes(sheet)] == []

    def diamonds(k, seam):
        """On the paper: the two that lie on the sheet's dashed line that runs as the seam does."""
        lines = sheets[k].space.query("LWPOLYLINE")
        loops = [np.array(line.get_points("xy")) @ (1, 1j) for line in lines]
        marks = [z.mean() for z in loops if len(z) == 4 and abs(abs(z[0] - z[2]) - 8) < 0.01]
        way = seam.marks[1] - seam.marks[0]
        return next(a for a in marks for b in marks if abs(b - a - way) < 0.01)

    shifts = {0: 0j}
    for seam in seams_of(tiles, pattern.holes):
        a, b = map(tiles.index, seam.tiles)
        shifts[b] = shifts[a] + diamonds(a, seam) - diamonds(b, seam)
    holes = np.array([
        complex(*circle.dxf.center.vec2) + shifts[k]
        for k, sheet in enumerate(sheets)
        for circle in sheet.space.query("CIRCLE")
    ])  # fmt: skip
    assert np.sort((holes - holes[0]).round(2)) == pytest.approx(np.sort(given.holes))


@needs("pdftotext")
@pytest.mark.parametrize(
    "wall, said",
    [
        ((), "From hole 1 .* 2 120 right 10 up .* behind the frame"),
        ((-3000 - 900j, 2000 - 900j, 2000 + 4000j, -3000 + 4000j), "bottom right .* too far off"),
    ],
)
def test_a_corner_that_is_missing_or_far_takes_no_more_paper(machine, tmp_path, wall, said):
    guide, _, _ = words(written(machine, tmp_path, mounting(wall)))
    assert re.search(said, guide)


def test_it_goes_with_the_drawings_and_its_screws_are_listed(machine, tmp_path):
    assert not written(machine, tmp_path, None).exists()
    assert output_of("drilling.pdf") == output_of("drilling.dxf") == "drawings"
    near, far = (replace(machine, _mounting=mounting(w)) for w in (WALL, (*WALL[:3], -40 + 45j)))
    assert wall_stamp(near) != wall_stamp(far) and not wall_stamp(machine)
    listed = {line.words: line.quantity for line in shopping_list(Order(near))}
    assert listed["4 mm pan-head wood screw"] == 3 and "2.5 mm drill" in listed
