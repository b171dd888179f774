"""The pages that are taped to the wall and drilled through."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from ...builder import Mounting
from ...model.geometry import Points, to_xy
from ..drafting.assembly_canvas import Canvas
from ..drafting.diagram import runs
from ..drafting.sheet import MARGIN, PAPERS, Sheet, blank_sheet, xy
from ..drafting.tables import LETTER, LINE
from ..drafting.text import wrapped
from ..order import Order
from . import screws
from .pattern import HolePattern
from .tiling import Seam, Tile, seams_of, tiles_of

FOOT, SIDE = 28.0, 7.0  # mm below the drawing and to its left, for the words and the scale bars
ARM = 5.0  # mm from the centre of a crosshair to each end
DIAMOND = np.array([4, 4j, -4, -4j, 4])  # a registration mark, which is like no hole
DIAGONALS = np.array([1 + 1j, -1 + 1j, 1 - 1j, -1 - 1j])  # labels stand between a crosshair's arms
BARS = {"mm": (10, 10.0), "in": (4, 25.4)}  # the divisions of a scale bar, and the mm in each
FAINT: dict[str, Any] = {"true_color": 0x9AA3AC, "lineweight": 18}
HEAVY = 70  # the weight of the wall's edges, in 0.01 mm
_CORNER = complex(MARGIN + SIDE, MARGIN + FOOT)  # of the drawing, on the paper


def tiled(order: Order, pattern: HolePattern) -> list[Tile]:
    """On upright paper, if that takes fewer sheets."""
    long, short = PAPERS[order.paper]
    papers = complex(long, short), complex(short, long)
    return min((tiles_of(pattern, size - _CORNER - MARGIN * (1 + 1j)) for size in papers), key=len)


def full_size_sheets(
    order: Order, mounting: Mounting, pattern: HolePattern, first_page: int
) -> Iterator[Sheet]:
    tiles = tiled(order, pattern)
    pages = {tile: page for page, tile in enumerate(tiles, first_page)}
    seams = list(seams_of(tiles, pattern.holes))
    for tile, page in pages.items():
        high = _CORNER + tile.high - tile.low
        sheet = blank_sheet(order, xy(high + MARGIN * (1 + 1j)), 1)
        wall = "opposite wall (mirrored)" if pattern.mirrored else "full size"
        place = f", row {tile.row + 1}, column {tile.column + 1}" * (len(tiles) > 1)
        sheet.fill(title=f"Page {page}: drilling template, {wall}{place}")
        window = _Window(Canvas(sheet, (*xy(_CORNER), *xy(high))), _CORNER - tile.low)
        window.drawing(pattern, screws.pilot(mounting.screw, order.ruler))
        for seam in (seam for seam in seams if tile in seam.tiles):
            window.seam(seam, next(pages[other] for other in seam.tiles if other != tile))
        window.labels(pattern)
        _foot(sheet, order, mounting, pattern)
        yield sheet


class _Window:
    """Draws as much of the wall as falls in a canvas's room, once it is moved by `shift`."""

    def __init__(self, canvas: Canvas, shift: complex) -> None:
        self.canvas, self.shift, self.box = canvas, shift, shapely.box(*canvas.room)

    def draw(self, line: Points, layer: str, **style: Any) -> None:
        inside = shapely.LineString(to_xy(line + self.shift)) & self.box
        self.canvas.draw(runs(inside), layer, **style)

    def holds(self, point: complex, inset: float = 0.0) -> bool:
        return bool(self.box.buffer(-inset).contains(shapely.Point(xy(point + self.shift))))

    def drawing(self, pattern: HolePattern, pilot: float) -> None:
        canvas, frame = self.canvas, pattern.frame.flattened(0.03)
        canvas.draw(runs(self.box.exterior), "THIN", **FAINT)
        self.draw(np.append(frame, frame[0]), "THIN", **FAINT)
        if len(pattern.wall):
            self.draw(np.append(pattern.wall, pattern.wall[0]), "OUTLINE", lineweight=HEAVY)
        for hole in pattern.holes:
            for arm in (ARM, 1j * ARM):
                self.draw(hole + np.array([-arm, arm]), "DIMENSIONS")
            if self.holds(hole, pilot / 2):
                canvas.circle(hole + self.shift, pilot / 2, "THIN")

    def seam(self, seam: Seam, page: int) -> None:
        self.draw(seam.ends, "HIDDEN")
        for mark in seam.marks:
            self.draw(mark + DIAMOND, "THIN")
        self.canvas.label(
            f"joins page {page}", (seam.marks[:, None] + DIAMOND).ravel() + self.shift, 1
        )

    def labels(self, pattern: HolePattern) -> None:
        canvas = self.canvas
        if len(pattern.wall) and self.holds(0j):
            canvas.label(f"Datum: {pattern.corner}", [self.shift], 4.5)
        places = zip(pattern.holes, pattern.offsets(canvas.sheet.ruler), strict=True)
        for number, (hole, offsets) in enumerate(places, 1):
            if self.holds(hole):
                said = ", ".join(offset for offset in offsets if offset != "0") or "datum"
                canvas.label(f"{number}: {said}", hole + self.shift + ARM * DIAGONALS / 2, 1)


def _foot(sheet: Sheet, order: Order, mounting: Mounting, pattern: HolePattern) -> None:
    """The words, the way up, and a scale bar each way: a printer may stretch one way only."""
    ruler, (count, pitch) = order.ruler, BARS[order.ruler.unit]
    length = f"{count * pitch / ruler.mm:g} {ruler.unit}"
    for start, along, out in ((_CORNER - 4j, 1 + 0j, 1j), (_CORNER - 4, 1j, 1 + 0j)):
        end = start + along * count * pitch
        sheet.line(start, end)
        for k in range(count + 1):
            tick = start + along * k * pitch
            sheet.line(tick, tick + out * (1.2 if 0 < k < count else 2.5))
        words = f"This bar must measure {length}."
        sheet.text(words, end + 2 * along + out, LETTER, "MIDDLE_LEFT", 90 * along.imag)
    right = sheet.size[0] - MARGIN
    up_arrow(sheet, complex(right - 6, MARGIN + 1))
    drill = screws.drill_size(screws.pilot(mounting.screw, ruler), ruler)
    said = (
        f"{order.machine.mechanism.name[:40]}. Seen from the machine's side of the wall. Distances"
        f" are in {ruler.name}, from {pattern.datum}. Drill {drill} at each cross, for"
        f" {screws.screw_size(mounting.screw)} wood screws. Print at actual size, and see page 1."
    )
    top = _CORNER - 11j
    sheet.text(sheet.fields["title"], top)
    for k, line in enumerate(wrapped(said, LETTER, right - 16 - top.real), 1):
        sheet.text(line, top - 1j * (1 + k * LINE), LETTER)


def up_arrow(sheet: Sheet, foot: complex) -> None:
    """An arrow 20 mm tall, with its word."""
    sheet.text("UP", foot, 3.5, "CENTER")
    sheet.line(foot + 5j, foot + 15j, "OUTLINE")
    sheet.space.add_solid([xy(foot + z) for z in (20j, 14j - 2, 14j + 2)], {"layer": "OUTLINE"})
