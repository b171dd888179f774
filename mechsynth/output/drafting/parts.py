"""The sheet of each made part: its scheme, laid out at the largest scale that fits."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely

from ...builder import Part, pieces_of
from ...builder.geometry.profile import CHORD_ERROR, Contour, Edge, circle, polygon
from ...model.geometry import Points
from ..order import Order
from ..ruler import Ruler
from . import notes
from .dimensions import FIRST, PITCH, Draughtsman, Extent, packed
from .features import CLOSE, bounds, open_ends, shape_of
from .scheme import DimensionedView, Dimensioning
from .sheet import ARROW, SCALES, TEXT_HEIGHT, Box, Sheet, new_sheet
from .tables import LETTER, LINE, Table, fitted_table
from .text import text_width, wrapped

SPACERS_A_SHEET = 16  # so that their table leaves room for the views
BESIDE = 0.85  # the share of a sheet's height that tables may take; notes may need the rest
MINOR = 0.82  # a metric thread's minor diameter, over its size


@dataclass(frozen=True)
class Placing:
    """Takes a view's own millimetres to the paper's."""

    origin: complex
    scale: float

    def __call__(self, point: complex) -> complex:
        return complex(self.origin + self.scale * point)

    def contour(self, contour: Contour) -> Contour:
        return contour.moved(self.origin, self.scale)

    def span(self, span: Extent) -> Extent:
        return Extent(self(span.start), self(span.end), span.text)


def part_sheets(order: Order) -> Iterator[tuple[str, Sheet]]:
    """A file stem and a sheet for each made part, in item order; like rings share theirs."""
    roles = {piece.part.name: piece.role for piece in pieces_of(order.machine)}
    made = [part for part in order.parts.values() if part.made]
    alike: dict[tuple[str, str], list[Part]] = {}
    for part in filter(_is_ring, made):
        # The rings of one table have one title block, and one choice of limits.
        if roles[part.name] == "spacer" or (roles[part.name], part.source) == ("grip", "cut"):
            alike.setdefault((part.source, part.material), []).append(part)
    shared = [rings for rings in alike.values() if len(rings) > 1]
    for part in made:
        if not any(part in rings for rings in shared):
            yield from ((order.stems[part.name], sheet) for sheet in own_sheets(order, part))
    for rings in shared:
        for k in range(0, len(rings), SPACERS_A_SHEET):
            yield "spacers", _spacer_sheet(order, rings[k : k + SPACERS_A_SHEET])


def own_sheets(order: Order, part: Part) -> list[Sheet]:
    """The part's views; then its tables of outlines, if they are too long to stand beside those."""
    scheme, fields = Dimensioning(order, part), notes.fields(order, part)
    sheet = new_sheet(order, part.name, None, **fields)
    beside = [_numbers([("Tag", "X", "Y"), *scheme.places])] if scheme.places else []
    listed = _listed(scheme)
    height = sheet.area[3] - sheet.area[1]
    if listed and sum(sum(table.heights) + 2 for table in beside + listed) < BESIDE * height:
        beside, listed = beside + listed, []
    said = scheme.notes + ["The tables of outlines are on the next sheet."] * bool(listed)
    room = _tables(sheet, scheme, beside, _notes(sheet, said))
    _views(sheet, scheme, room)
    fields["item"] = f"{fields['item']} cont."
    sheets, x = [sheet], math.inf
    for page in (page for table in listed for page in table.pages(height)):
        if x + sum(page.widths) > sheet.area[2]:
            sheets.append(new_sheet(order, f"{part.name}: outlines", None, **fields))
            x = sheet.area[0]
        page.draw(sheets[-1], complex(x, sheet.area[3]))
        x += sum(page.widths) + 3
    return sheets


def _numbers(rows: Sequence[Sequence[str]]) -> Table:
    return fitted_table(rows, math.inf, range(1, len(rows[0])))


def _listed(scheme: Dimensioning) -> list[Table]:
    """One table for all the listings that have the same columns."""
    rows: dict[tuple[str, ...], list[list[str]]] = {}
    for listing in scheme.listings:
        rows.setdefault(listing.header, []).extend(listing.rows)
    return [_numbers([header, *own]) for header, own in rows.items()]


def _notes(sheet: Sheet, said: Sequence[str]) -> Box:
    """Write them beside the title block, or else above it. Returns the room that is left."""
    x0, y0, x1, y1 = sheet.corner
    left, bottom, right, top = sheet.area

    def set_in(width: float) -> list[tuple[str, str]]:
        return [
            (f"{k}." * (n == 0), line)
            for k, note in enumerate(said, 1)
            for n, line in enumerate(wrapped(note, LETTER, width - 5))
        ]

    lines = set_in(max(x1 - x0, 40))
    if x1 - x0 < 40 or LINE * len(lines) > y1 - y0:
        lines = set_in(right - left)
        y0, bottom = bottom, bottom + LINE * len(lines) + 2
    for n, (number, line) in enumerate(lines[::-1]):
        if number:
            sheet.text(number, (x0, y0 + 1 + LINE * n), LETTER)
        sheet.text(line, (x0 + 5, y0 + 1 + LINE * n), LETTER)
    return left, bottom, right, top


def _tables(sheet: Sheet, scheme: Dimensioning, beside: Sequence[Table], room: Box) -> Box:
    """Some down the right, and the sizes along the bottom. Returns the room that is left."""
    x0, y0, x1, y1 = room
    right, y = x1, y1
    for page in (page for table in beside for page in table.pages(y1 - y0)):
        if y - sum(page.heights) < y0:
            right, y = x1, y1
        page.draw(sheet, complex(right - sum(page.widths), y))
        x1, y = min(x1, right - sum(page.widths) - 2), y - sum(page.heights) - 2
    bottom, free = y0, x0
    if scheme.sizes:
        rows = [[cell or "-" for cell in row] for row in scheme.sizes]
        table = fitted_table([["Hole", "Qty", "Size", "Takes", "Fit"], *rows], x1 - x0, (1,))
        table.draw(sheet, complex(x0, y0 + sum(table.heights)))
        y0, free = y0 + sum(table.heights) + 2, x0 + sum(table.widths) + 4
    if scheme.limits:
        ruler = sheet.ruler
        rows = [
            [
                limit.feature.capitalize(),
                ruler.size(limit.size),
                limit.mark(ruler),
                *limit.figures(ruler),
            ]
            for limit in scheme.limits.values()
        ]
        header = ["Limits", "Size", "Tolerance", "Least", "Greatest"]
        table = fitted_table([header, *rows], x1 - x0, (1, 3, 4))
        corner = complex(free, bottom) if free + sum(table.widths) <= x1 else complex(x0, y0)
        table.draw(sheet, corner + 1j * sum(table.heights))
        y0 = max(y0, corner.imag + sum(table.heights) + 2)
    return x0, y0, x1, y1


def _margin(view: DimensionedView, side: complex, scale: float, ruler: Ruler) -> float:
    """The paper that the dimensions on one side of a view take."""
    spans = [Placing(0j, scale).span(span) for span in view.spans[side]]
    rows = [row for _, row, _ in packed(spans, 1j if side.real else 1, scale, ruler)]
    return FIRST + PITCH * max(rows) + (4.5 if side in (1j, -1) else 2) if rows else 0.0


def _views(sheet: Sheet, scheme: Dimensioning, room: Box) -> None:
    plan, side = scheme.plan, scheme.side
    size, free = plan.high - plan.low, complex(room[2] - room[0], room[3] - room[1])
    figures = [
        span.text.replace("%%c", "Ø").replace("<>", sheet.ruler.size(abs(span.end - span.start)))
        for span in scheme.diameters
    ]
    lengths = [text_width(figure, TEXT_HEIGHT) for figure in figures]
    for scale in SCALES[1 if scheme.turned or size.real < 15 else 2 :]:
        margin = partial(_margin, scale=scale, ruler=sheet.ruler)
        left = max(margin(plan, -1), 16)
        between = margin(plan, 1) + (24 if scheme.turned else 16)
        right = max(margin(side, 1), 12) + 12 * bool(side.callouts)
        below = max(margin(plan, -1j), margin(side, -1j))
        above = max(margin(plan, 1j), margin(side, 1j), 8, *(ARROW + 3 + n for n in lengths))
        spare = free - scale * (size + scheme.height)
        spare -= complex(left + between + right, below + above)
        if spare.real >= 0 and spare.imag >= 0:
            break
    sheet.rescale(scale)
    more = min(spare.real / 3, 20)
    corner = complex(room[0] + left, room[1] + below) + (spare - more) / 2
    on_plan = Placing(corner - scale * plan.low, scale)
    on_side = Placing(on_plan(plan.high.real) + between + more, scale)
    pen = Draughtsman(sheet, room)
    _plan(pen, scheme, on_plan)
    _side(pen, scheme, on_side)
    for view, place in ((plan, on_plan), (side, on_side)):
        for out, spans in view.spans.items():
            edge = place(view.high if out in (1, 1j) else view.low)
            pen.stack([place.span(span) for span in spans], edge, complex(out))
    for span, length in zip(scheme.diameters, lengths, strict=True):
        middle = on_side(side.high).imag + ARROW + 1 + length / 2
        pen.linear(on_side.span(span), 1j, -on_side(span.start).real, middle)
    rims = [
        _rim(on_plan.contour(contour)) if contour else np.array([on_plan(centre)])
        for _, centre, contour in scheme.tags
    ]
    for k, (name, centre, _) in enumerate(scheme.tags):
        others = np.concatenate([[], *rims[:k], *rims[k + 1 :]])
        pen.tag(name, list(rims[k]), on_plan(centre), others)
    for view, place in ((plan, on_plan), (side, on_side)):
        for arcs, text, diameter in view.callouts:
            placed = [Edge(place(arc.start), place(arc.end), arc.bulge) for arc in arcs]
            pen.radial(placed, text, diameter=diameter)


def _rim(contour: Contour) -> Points:
    """Points about a millimetre apart, or closer."""
    steps = [(edge, max(6, int(edge.length))) for edge in contour.edges]
    return np.array([edge.at(k / count) for edge, count in steps for k in range(count)])


def _plan(pen: Draughtsman, scheme: Dimensioning, place: Placing) -> None:
    covered = shapely.Polygon()
    for profile, _, _ in sorted(scheme.slabs, key=lambda slab: slab.high)[::-1]:
        region = shapely.Polygon(profile.polygon.exterior)
        if not covered.covers(region):
            covered |= region.buffer(2 * CHORD_ERROR, quad_segs=1)
            pen.contour(place.contour(profile.outer))
    pen.body(place.contour(scheme.outer.contour))
    marks = dict.fromkeys(scheme.points, (1.5, 1.5, 1 + 0j))
    for hole in scheme.holes:
        shape = hole.shape
        if hole.thread:
            pen.contour(place.contour(circle(MINOR * hole.thread, shape.centre)))
            pen.thread(place(shape.centre), shape.width / 2 * place.scale)
        else:
            seen = hole.spans[-1][1] > scheme.height - CLOSE
            pen.contour(place.contour(shape.contour), "OUTLINE" if seen else "HIDDEN")
        length = shape.length if shape.kind == "slot" else shape.width
        arms = [size / 2 * place.scale + 1.5 for size in (length, shape.width)]
        if shape.kind != "free":
            marks[shape.centre] = (arms[0], arms[1], shape.heading if shape.kind == "slot" else 1)
    if scheme.turned or scheme.outer.kind == "round":
        arm = scheme.outer.width / 2 * place.scale + 2
        marks = {z: mark for z, mark in marks.items() if abs(z - scheme.outer.centre) > CLOSE}
        marks[scheme.outer.centre] = (arm, arm, 1)
    for point, mark in marks.items():
        pen.centre_mark(place(point), *mark)
    for diameter, start, end, y, _ in scheme.bores:
        ends = max(start, scheme.plan.low.real), min(end, scheme.plan.high.real)
        _hidden(pen, place, complex(ends[0], y), complex(ends[1], y), diameter, scheme.plan)


def _side(pen: Draughtsman, scheme: Dimensioning, place: Placing) -> None:
    side = scheme.side
    pen.body(place.contour(_rectangle(side.low, side.high)))
    if scheme.turned:
        pen.line(place(0) - 3, place(scheme.height) + 3, "CENTRE")
        if scheme.holes:
            _section(pen, scheme, place)
            return
    blocks: list[tuple[Contour, float, float]] = []
    for profile, low, high in scheme.slabs:
        same = blocks and blocks[-1][0] == profile.outer
        blocks.append((profile.outer, blocks.pop()[1] if same else low, high))
    for outer, low, high in blocks:
        a, b = bounds([outer])
        pen.contour(place.contour(_rectangle(complex(low, a.imag), complex(high, b.imag))))
    for bore in scheme.bores:
        centre, arm = complex(bore.z, bore.y), bore.diameter / 2 * place.scale + 1.5
        seen, _ = open_ends(bore, scheme.slabs, scheme.bores)
        pen.contour(place.contour(circle(bore.diameter, centre)), "OUTLINE" if seen else "HIDDEN")
        pen.centre_mark(place(centre), arm, arm)
    if scheme.bores:
        rows = {(round(h.shape.centre.imag, 6), h.shape.width, h.spans[0]) for h in scheme.holes}
        for y, width, (low, high) in sorted(rows):
            _hidden(pen, place, complex(low, y), complex(high, y), width, side)


def _hidden(
    pen: Draughtsman,
    place: Placing,
    start: complex,
    end: complex,
    width: float,
    view: DimensionedView,
) -> None:
    """A hole that runs across a view, out of sight."""
    half = 0.5j * width
    for offset in (half, -half):
        pen.line(place(start + offset), place(end + offset), "HIDDEN")
    for at in (start, end):
        if view.low.real + CLOSE < at.real < view.high.real - CLOSE:
            pen.line(place(at - half), place(at + half), "HIDDEN")
    pen.line(place(start) - 2, place(end) + 2, "CENTRE")


def _section(pen: Draughtsman, scheme: Dimensioning, place: Placing) -> None:
    """A hollow turned part, cut along its axis."""

    def box(low: float, high: float, width: float) -> shapely.Polygon:
        a, b = place(complex(low, -width / 2)), place(complex(high, width / 2))
        return shapely.box(*np.round([a.real, a.imag, b.real, b.imag], 9))

    whole = shapely.union_all([box(a, b, shape_of(p.outer).width) for p, a, b in scheme.slabs])
    cut = whole
    for hole in scheme.holes:
        for low, high in hole.spans:
            cut -= box(low, high, MINOR * hole.thread or hole.shape.width)
            if hole.thread:
                for y in (0.5j * hole.shape.width, -0.5j * hole.shape.width):
                    pen.line(place(low + y), place(high + y), "THIN")
                inner = high if low < CLOSE else low
                pen.line(place(inner - y), place(inner + y), "OUTLINE")
    for line in shapely.get_parts(shapely.line_merge(whole.boundary | cut.boundary)):
        pen.sheet.space.add_lwpolyline(line.coords, dxfattribs={"layer": "OUTLINE"})
        pen.outlines.append(line)
    x0, y0, x1, y1 = whole.bounds
    strokes = [[(x, y0), (x + y1 - y0, y1)] for x in np.arange(x0 - (y1 - y0), x1, 3.0)]
    for stroke in shapely.get_parts(shapely.intersection(shapely.linestrings(strokes), cut)):
        if stroke.length > 0.1:
            pen.sheet.line(stroke.coords[0], stroke.coords[-1], "HATCH")


def _rectangle(a: complex, b: complex) -> Contour:
    return polygon([a, complex(b.real, a.imag), b, complex(a.real, b.imag)])


def _is_ring(part: Part) -> bool:
    profile = part.outline
    return bool(profile and len(profile.holes) == 1 and all(c.circle for c in profile.contours))


def _spacer_sheet(order: Order, parts: Sequence[Part]) -> Sheet:
    """One view with letters for sizes, and a row for each spacer."""
    schemes = [Dimensioning(order, part) for part in parts]
    fields = notes.fields(order, parts[0]) | {"item": "Table", "quantity": "See table"}
    sheet = new_sheet(order, "spacers", None, **fields)
    rows, ruler = [["Item", "Part", "Qty", "d", "D", "L", "Takes", "Fit"]], order.ruler
    for part, scheme in zip(parts, schemes, strict=True):
        own, (hole,) = notes.fields(order, part), scheme.holes
        sizes = {"bore": hole.shape.width, "diameter": scheme.outer.width, "length": part.height}
        cells = [ruler.size(size) for size in sizes.values()]
        for k, limit in enumerate(map(scheme.limits.get, sizes)):
            cells[k] += (
                f" {limit.mark(ruler)} ({' to '.join(limit.figures(ruler))})" if limit else ""
            )
        mate = [] if scheme.limits else [hole.takes, hole.fit(ruler)]  # limits take their room
        rows.append([str(own["item"]), part.name, str(own["quantity"]), *cells, *mate])
    rows[0] = rows[0][: len(rows[1])]
    said = ["The views are typical, and not to scale.", *schemes[0].notes]
    x0, y0, x1, y1 = _notes(sheet, said)
    table = fitted_table(rows, x1 - x0, (0, 2, 3, 4, 5))
    table.draw(sheet, complex(x0, y0 + sum(table.heights)))
    typical = max(schemes, key=lambda scheme: scheme.height)
    typical.tags = []
    typical.plan.callouts = [
        callout._replace(text=f"%%c{letter}")
        for callout, letter in zip(typical.plan.callouts, "Dd", strict=True)
    ]
    typical.side.spans[-1j] = [typical.side.spans[-1j][0]._replace(text="L")]
    _views(sheet, typical, (x0, y0 + sum(table.heights) + 2, x1, y1))
    sheet.fill(scale="-")
    return sheet
