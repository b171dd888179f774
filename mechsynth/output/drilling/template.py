"""drilling.pdf and drilling.dxf: where to drill the wall that a machine is screwed to."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np
import shapely

from ...builder import Mounting, mounting_of, pieces_of
from ...builder.geometry.profile import polygon
from ...model.geometry import to_xy
from ..cutting.dxf import save
from ..drafting.assembly_views import corners_of
from ..drafting.diagram import runs
from ..drafting.dimensions import FIRST, PITCH, Draughtsman, Extent, packed
from ..drafting.pdf import write_pdf
from ..drafting.sheet import SCALES, Sheet, blank_sheet, new_sheet, xy
from ..drafting.tables import LETTER, LINE, fitted_table
from ..drafting.text import wrapped
from ..order import Order
from . import screws
from .full_size import ARM, FAINT, HEAVY, full_size_sheets, tiled, up_arrow
from .pattern import LEVEL, HolePattern

WORDS = 88.0  # mm: the width of the table and the notes
BEYOND = 0.25  # how far past the frame the first page shows the wall, as a share of the view


def write_drilling(order: Order, folder: Path) -> None:
    """A machine that is not screwed to anything gets no template."""
    mounting = mounting_of(order.machine)
    if mounting is None or not mounting.holes:
        return
    pattern = HolePattern.of(mounting)
    sheets = list(full_size_sheets(order, mounting, pattern, 2))
    own = len(sheets)
    sheets += full_size_sheets(order, mounting, pattern.opposite(), 2 + own)
    notes = _screw_notes(order, mounting, pattern)
    guide = _guide(order, mounting, pattern, notes + _paper_notes(order, pattern, own, len(sheets)))
    guide.fill(sheet=f"1 of {1 + len(sheets)}")
    write_pdf([guide, *sheets], folder / "drilling.pdf", order.machine.mechanism.name)
    save(_model(order, mounting, pattern, notes).document, folder / "drilling.dxf")


def _screw_notes(order: Order, mounting: Mounting, pattern: HolePattern) -> list[str]:
    ruler, screw = order.ruler, mounting.screw
    pilot, through = screws.pilot(screw, ruler), screws.clearance(screw, ruler)
    notes = [
        f"Seen from the machine's side of the wall. Distances are in {ruler.name}, level and"
        f" plumb from {pattern.datum}. The faint line is the frame.",
        f"Drill {screws.drill_size(pilot, ruler)} pilot holes for {len(pattern.holes)} pan-head"
        f" wood screws, size {screws.screw_size(screw)}."
        f" {screws.length_advice(screw, mounting.grip, ruler)}",
        "In a thin wall, or one of metal or plastic, drill"
        f" {screws.drill_size(through, ruler)} and use bolts and nuts.",
    ]
    behind = -min(p.low for p in pieces_of(order.machine) if p.part.source != "attached")
    if behind > LEVEL:
        notes.append(
            f"Parts reach {ruler.named(behind)} behind the frame. Cut the wall away there, or set"
            " the frame off on spacers that are longer, with longer screws."
        )
    return notes


def _paper_notes(order: Order, pattern: HolePattern, own: int, both: int) -> list[str]:
    """How to use the full-size pages, of which the first `own` are for this wall."""

    def pages(first: int, last: int) -> str:
        return f"page {first}" if first == last else f"pages {first} to {last}"

    notes = [
        f"Print {pages(2, 1 + own)} at actual size, not fitted to the paper, and measure both"
        " scale bars."
    ]
    if own > 1:
        notes.append(
            "To join two pages, cut one along its dashed line, and tape it over the other so that"
            " the halves of the diamonds meet."
        )
    reached = any(
        tile.low.real < 0 < tile.high.real and tile.low.imag < 0 < tile.high.imag
        for tile in tiled(order, pattern)
    )
    if not len(pattern.wall):
        laying = "Tape the template to the wall with its border level."
    elif reached:
        laying = (
            "Cut along the heavy lines, and tape the template on with those on the wall's edges."
        )
    else:
        laying = (
            "The corner is too far off to be on the template. Measure out the two holes that are"
            " furthest apart, and tape the template over those."
        )
    notes.append(f"{laying} Prick through each cross, then drill.")
    mirror = pattern.opposite()
    start = f", from its {mirror.corner}" if len(pattern.wall) else ""
    notes.append(
        f"For a mirror image of the machine on the opposite wall, as a lid's second hinge is, use"
        f" {pages(2 + own, 1 + both)}{start}."
    )
    return notes


def _guide(order: Order, mounting: Mounting, pattern: HolePattern, notes: Sequence[str]) -> Sheet:
    """The first page: the holes with their dimensions, at a scale that fits, and what to do."""
    sheet = new_sheet(order, "Drilling: where the holes go", None)
    left, bottom, right, top = sheet.area
    _words(sheet, pattern, notes, complex(right - WORDS, top))
    up_arrow(sheet, complex(left + 5, sheet.corner[1] + 2))
    room = (left, bottom, right - WORDS - 4, top)
    low, high = _extent(pattern)
    for scale in (scale for scale in SCALES if scale <= 1):
        near, far = scale * low - (8 + 8j), scale * high + (8 + 8j)
        for out, spans in _spans(pattern, 0j, scale).items():
            rows = [row for _, row, _ in packed(spans, 1j if out.real else 1, scale, order.ruler)]
            depth = out * (FIRST + PITCH * max(rows, default=-1))
            near, far = (near, far + depth) if out in (1, 1j) else (near + depth, far)
        if (far - near).real <= room[2] - left and (far - near).imag <= top - bottom:
            break
    sheet.rescale(scale)
    origin = (complex(left + room[2], bottom + top) - near - far) / 2
    pen = Draughtsman(sheet, room)
    if len(pattern.wall):
        shown = shapely.box(*xy(low), *xy(high)).buffer(LEVEL, join_style="mitre")
        for run in runs(shapely.LinearRing(to_xy(pattern.wall)) & shown):
            for start, end in pairwise(origin + scale * run):
                pen.line(complex(start), complex(end), "OUTLINE")
    _view(pen, mounting, pattern, origin, "THIN")
    return sheet


def _model(order: Order, mounting: Mounting, pattern: HolePattern, notes: Sequence[str]) -> Sheet:
    """The whole wall at full size, in mm from the datum."""
    low, high = corners_of(np.append(pattern.wall, pattern.frame.flattened(0.5)))
    margin = (FIRST + PITCH * (len(pattern.holes) + 1)) * (1 + 1j)
    low, high = complex(low - margin), complex(high + margin)
    sheet = blank_sheet(order, xy(high - low), 1)
    sheet.rescale(1)
    sheet.document.layers.add("WALL", color=7, lineweight=HEAVY)
    sheet.document.layers.add("DRILL", color=1)
    pen = Draughtsman(sheet, (*xy(low), *xy(high)))
    if len(pattern.wall):
        pen.contour(polygon(pattern.wall), "WALL")
    _view(pen, mounting, pattern, 0j, "DRILL")
    up_arrow(sheet, high + 5 - 20j)
    _words(sheet, pattern, notes, high + 15)
    high += 15 + WORDS
    sheet.space.reset_limits(xy(low), xy(high))
    sheet.space.reset_extents((*xy(low), 0), (*xy(high), 0))
    sheet.document.set_modelspace_vport(abs(high - low), xy((low + high) / 2))
    return sheet


def _extent(pattern: HolePattern) -> tuple[complex, complex]:
    """The box round the frame and the datum, and some of the wall beyond."""
    near = np.append(pattern.frame.flattened(0.5), 0j)
    low, high = corners_of(near)
    more = BEYOND * abs(high - low) * (1 + 1j)
    x = pattern.wall.real.clip((low - more).real, (high + more).real)
    y = pattern.wall.imag.clip((low - more).imag, (high + more).imag)
    low, high = corners_of(np.append(near, x + 1j * y))
    return complex(low), complex(high)


def _spans(pattern: HolePattern, origin: complex, scale: float) -> dict[complex, list[Extent]]:
    """From the datum to each hole, by the side that they stand on, which is the datum's."""
    middle, spans = pattern.holes.mean(), {}
    for along, across in ((1 + 0j, 1j), (1j, 1 + 0j)):
        out = -across if (middle / across).real > 0 else across
        # Of holes in line, the one nearest the dimensions takes the extension line.
        ordered = sorted(map(complex, pattern.holes), key=lambda z: (z / out).real)
        nearest = {round((z / along).real, 2): z for z in ordered if abs((z / along).real) > LEVEL}
        spans[out] = [Extent(origin, origin + scale * z) for z in nearest.values()]
    return spans


def _view(
    pen: Draughtsman, mounting: Mounting, pattern: HolePattern, origin: complex, layer: str
) -> None:
    """The frame, and the holes on `layer`, with their numbers and dimensions."""
    sheet, scale = pen.sheet, pen.scale
    pen.contour(pattern.frame.moved(origin, scale), "THIN")
    sheet.space[-1].update_dxf_attribs(FAINT)
    holes, radius = origin + scale * pattern.holes, screws.pilot(mounting.screw, sheet.ruler) / 2
    arm = max(2.0, scale * ARM)
    for hole in map(complex, holes):
        sheet.space.add_circle(xy(hole), scale * radius, {"layer": layer})
        pen.centre_mark(hole, arm, arm)
    low, high = (origin + scale * corner for corner in _extent(pattern))
    for out, spans in _spans(pattern, origin, scale).items():
        pen.stack(spans, high if out in (1, 1j) else low, out)
    rim = np.exp(2j * np.pi * np.arange(24) / 24)
    for k, hole in enumerate(holes):
        pen.tag(str(k + 1), list(hole + arm / 2 * rim), hole, np.delete(holes, k))
    if len(pattern.wall):
        pen.tag("Datum", list(origin + 0.5 * rim), origin, holes)


def _words(sheet: Sheet, pattern: HolePattern, notes: Sequence[str], corner: complex) -> None:
    """The table of holes and the notes, with their upper left corner there."""
    sheet.text(f"From {pattern.datum}", corner - 2.5j)
    rows = [[str(k), *offsets] for k, offsets in enumerate(pattern.offsets(sheet.ruler), 1)]
    table = fitted_table([["Hole", "Across", "Up or down"], *rows], WORDS, (0,))
    table.draw(sheet, corner - 5j)
    at = corner - 1j * (sum(table.heights) + 11)
    for number, note in enumerate(notes, 1):
        sheet.text(f"{number}.", at, LETTER)
        for line in wrapped(note, LETTER, WORDS - 5):
            sheet.text(line, at + 5, LETTER)
            at -= 1j * LINE
        at -= 1j
