"""The sheets of the assembly drawing: plan, stack, exploded view, lists, joints and diagram."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import shapely

from ...builder import Piece, pieces_of
from ...builder.assembling.items import LOOSE, SHANKS
from ...model import spots
from ...model.geometry import Points, from_xy
from ..order import Order
from . import assembly_views as views
from .assembly_canvas import LINE, Canvas, notes, short, view_scale
from .assembly_joints import PLATES, Stackup, joint_sheets, stackups_of
from .diagram_sheet import diagram_sheets
from .lying import on_edge
from .sheet import STYLE, Box, Sheet, flat, free_area, new_sheet, xy
from .shopping_sheet import shopping_sheets
from .tables import Table
from .text import labels, text_width, wrapped

COLUMNS = {"Item": 10.0, "Qty": 9.0, "Part": 68.0, "Material": 21.0, "By": 14.0}
FINE = 35  # the weight of outlines, in 0.01 mm: washers would clog with more


def assembly_sheets(order: Order) -> Iterable[tuple[str, Sheet]]:
    """Each sheet, with the stem of its file."""
    mechanism = order.machine.mechanism
    joints = stackups_of(pieces_of(order.machine), dict(spots(mechanism)))
    yield "assembly-plan", _plan(order, joints)
    yield "assembly-stack", _stack(order, joints)
    yield from _numbered("assembly-exploded", _exploded(order, joints))
    yield from _numbered("assembly-shopping", shopping_sheets(order))
    yield from _numbered("assembly-joints", joint_sheets(order, joints))
    for stem, sheet in diagram_sheets(order):
        yield f"assembly-{stem}", sheet


def _numbered(stem: str, sheets: Iterable[Sheet]) -> Iterator[tuple[str, Sheet]]:
    for number, sheet in enumerate(sheets, 1):
        yield (stem if number == 1 else f"{stem}-{number}"), sheet


def _fit(corners: Points, room: Box, margin: complex) -> tuple[float, complex]:
    """The scale, and the place of the origin, that centre a view in `room`."""
    size, low, high = corners[1] - corners[0], complex(*room[:2]), complex(*room[2:])
    scale = view_scale(size, high - low - 2 * margin)
    return scale, complex((low + high) / 2 - scale * corners.mean())


def _show(canvas: Canvas, view: views.Projection, scale: float, origin: complex) -> None:
    weight = FINE if scale >= 1 else 25
    canvas.draw((origin + scale * line for line in view.lines), "OUTLINE", lineweight=weight)
    # Labels stay off the faces too.
    shift = np.array(xy(origin))
    faces = [region for regions in view.seen.values() for region in regions]
    canvas.ink.extend(shapely.transform(faces, lambda points: points * scale + shift))


def _main_pieces(order: Order, joints: Sequence[Stackup]) -> list[Piece]:
    """All but the small hardware that the sheets of joints show."""
    shown = {piece for joint in joints for piece in joint.pieces}
    large = (*PLATES, "motor", "servo", "rod end", "rail")
    return [p for p in pieces_of(order.machine) if p.role in large or p not in shown]


def _balloons(
    canvas: Canvas, order: Order, pieces: Sequence[Piece], view: Any, scale: float, origin: complex
) -> None:
    """One balloon for each item that can be seen, led to a spot well inside a face."""
    for number, name in enumerate(order.parts, 1):
        faces = [r for p in pieces if p.part.name == name for r in view.seen.get(p, ())]
        for inset in (1.2, 0.5, 0.15, 0.0) if faces else ():
            inner = shapely.get_parts(shapely.buffer(faces, -inset / scale, quad_segs=2))
            if len(inner) and shapely.area(inner).max() > 0:
                rim = inner[shapely.area(inner).argmax()].exterior
                stops = shapely.line_interpolate_point(rim, np.arange(8) / 8, normalized=True)
                canvas.balloon(number, origin + scale * from_xy(shapely.get_coordinates(stops)))
                break


def _dimension(canvas: Canvas, a: complex, b: complex, base: complex, angle: float) -> None:
    sheet = canvas.sheet
    decimals = 1 if sheet.ruler.unit == "mm" else sheet.ruler.decimals
    style = {"dimlfac": 1 / ((sheet.scale or 1) * sheet.ruler.mm), "dimdec": decimals}
    dimension = sheet.space.add_linear_dim(
        xy(base), xy(a), xy(b), angle=angle, dimstyle=STYLE, override=style,
        dxfattribs={"layer": "DIMENSIONS"},
    )  # fmt: skip
    dimension.render()
    for entity, _ in flat([dimension.dimension]):
        if entity.dxftype() == "LINE":
            canvas.ink.append(shapely.LineString([entity.dxf.start.vec2, entity.dxf.end.vec2]))
        elif entity.dxftype() in ("TEXT", "MTEXT"):
            boxes = (label.corners(1.0) for label in labels(entity))
            canvas.words += [shapely.Polygon([xy(z) for z in box]) for box in boxes]


def _overall(canvas: Canvas, points: Points, wide: bool = True) -> None:
    """The overall height on the left, and the width below."""
    low = views.corners_of(points)[0]
    x, y = points.real, points.imag
    ups = [points[np.lexsort((x, (s * y).round(3)))[0]] for s in (1, -1)]
    _dimension(canvas, ups[0], ups[1], low - 10, 90)
    if wide:
        ends = [points[np.lexsort((y, (s * x).round(3)))[0]] for s in (1, -1)]
        _dimension(canvas, ends[0], ends[1], low - 10j, 0)
        # A leader may not cross a dimension line.
        canvas.room = (low.real - 10, low.imag - 10, *canvas.room[2:])


def _plan(order: Order, joints: Sequence[Stackup]) -> Sheet:
    view = views.plan(pieces_of(order.machine))
    left, bottom, right, top = free_area(order)
    scale, origin = _fit(view.corners, (left + 8, bottom + 7, right, top), 7 + 3j)
    canvas = Canvas(new_sheet(order, "Assembly: plan", scale))
    _show(canvas, view, scale, origin)
    _overall(canvas, origin + scale * np.concatenate(view.lines))
    axes: dict[complex, dict[str, None]] = {}
    for joint in joints:
        axes.setdefault(complex(np.round(origin + scale * joint.at, 2)), {})[joint.name] = None
    for at in axes:
        canvas.draw(at + 1.5 * np.array([[-1, 1], [-1j, 1j]]), "DIMENSIONS")
    _balloons(canvas, order, _main_pieces(order, joints), view, scale, origin)
    for at, names in axes.items():
        canvas.label(", ".join(names), [at], 4.5)
    notes(
        canvas.sheet,
        f"Seen from +z, in the reference pose. Lengths in {order.ruler.name}.\nBalloons give the"
        " item numbers of the parts list. Each named axis is drawn on the sheets of joints.",
    )
    return canvas.sheet


def _spread(wanted: Sequence[float], pitch: float, low: float, high: float) -> list[float]:
    """Rising places at least `pitch` apart, as near to those `wanted` as can be (least squares)."""
    groups: list[list[float]] = []
    for k, place in enumerate(wanted):
        groups.append([place - k * pitch])
        while len(groups) > 1 and np.mean(groups[-2]) > np.mean(groups[-1]):
            groups[-2:] = [groups[-2] + groups[-1]]
    means = np.array([np.mean(group) for group in groups for _ in group])
    places = means.clip(low, high - pitch * (len(wanted) - 1)) + pitch * np.arange(len(wanted))
    return [float(place) for place in places]


def _stack(order: Order, joints: Sequence[Stackup]) -> Sheet:
    pieces = pieces_of(order.machine)
    view = views.side(pieces)
    left, bottom, right, top = free_area(order)
    levels: dict[tuple[float, float, str], list[Piece]] = {}
    plates = sorted(
        (p for p in pieces if p.role in PLATES or on_edge(p)), key=lambda p: p.low + p.high
    )
    most = int((top - bottom - 10) / LINE)
    for piece in plates:
        own = piece.part.name if len(plates) <= most else ""  # else level plates share a row
        key = round(piece.low, 2) + 0.0, round(piece.high, 2) + 0.0, own
        levels.setdefault(key, []).append(piece)
    names = [short(", ".join(dict.fromkeys(p.part.name for p in v)), 45) for v in levels.values()]
    column = 36 + max(text_width(name, 2.5) for name in ["Plate", *names])
    scale, origin = _fit(view.corners, (left + 15, bottom, right - column - 10, top), 12j)
    canvas = Canvas(new_sheet(order, "Assembly: stack", scale))
    _show(canvas, view, scale, origin)
    _overall(canvas, origin + scale * np.concatenate(view.lines), wide=False)
    high = origin + scale * view.corners[1]
    x = min(high.real + 16, right - column)
    heights = [origin.imag + scale * sum(level[:2]) / 2 for level in levels][:most]
    rows = _spread(heights, LINE, bottom + 2, top - 8)
    for (level, members), name, z, y in zip(levels.items(), names, heights, rows, strict=False):
        edge = max(slab.profile.polygon.bounds[2] for p in members for slab in p.slabs)
        start = origin.real + scale * edge - min(1.0, scale)
        canvas.leader(
            [complex(start, z), complex(high.real + 2, z), complex(x - 3, y), complex(x, y)]
        )
        _level(
            canvas, complex(x, y), order.ruler.fixed(level[0]), order.ruler.fixed(level[1]), name
        )
    _level(canvas, complex(x, max(rows, default=high.imag) + LINE + 1), "From z", "To z", "Plate")
    canvas.room = (left, bottom, x - 4, top)
    mechanism = order.machine.mechanism
    named = [joint for joint in joints if joint.name in mechanism.points]
    tips = []
    for joint in named:
        span = np.array([min(p.low for p in joint.pieces), max(p.high for p in joint.pieces)])
        ends = origin + scale * (joint.at.real + 1j * span)
        tips.append(complex(ends[1].real, high.imag + 3))
        canvas.draw([np.array([ends[0] - 2j, tips[-1]])], "CENTRE")
    across = sorted(
        zip(tips, (short(j.name, 20) for j in named), strict=True), key=lambda t: t[0].real
    )
    pitch = max((text_width(name, 2.5) for _, name in across), default=0) + 2
    if across and pitch * len(across) < x - left - 8:
        places = _spread([t.real for t, _ in across], pitch, left + pitch / 2, x - 4 - pitch / 2)
        for (tip, name), place in zip(across, places, strict=True):
            canvas.leader([tip, complex(place, tip.imag + 3)], dot=False)
            canvas.text(name, complex(place, tip.imag + 5.5), "MIDDLE_CENTER")
    more = f" The top {len(levels) - most} levels are not listed." * (len(levels) > most)
    heights_in = f"Heights are in {order.ruler.name}, along z."
    notes(canvas.sheet, f"Seen from -y, in the reference pose. {heights_in}{more}")
    return canvas.sheet


def _level(canvas: Canvas, at: complex, low: str, high: str, name: str) -> None:
    canvas.text(low, at + 15, "MIDDLE_RIGHT")
    canvas.text(high, at + 31, "MIDDLE_RIGHT")
    canvas.text(name, at + 35)


def _exploded(order: Order, joints: Sequence[Stackup]) -> Iterator[Sheet]:
    """The exploded view beside the parts list, and further sheets for the rest of the list."""
    left, bottom, right, top = free_area(order)
    width = sum(COLUMNS.values())
    # Lifted along z, a lying screw would seem to come out of the side of its hole.
    pieces = _main_pieces(order, joints)
    tie_rods = {piece.link for piece in pieces if piece.role == "rod end"}
    small = [p for p in pieces if p.role in (*SHANKS, *LOOSE, "nut") and p.link not in tie_rods]
    lying = {piece for piece in small if piece.attitude == "lying"}
    pieces = [piece for piece in pieces if piece not in lying]
    raised = views.lifts(pieces, max(4.0, 0.04 * order.machine.mechanism.size))
    room = (left, bottom, right - width - 3, top)
    raised = views.stretched(raised, (top - bottom - 14) / (room[2] - left - 24))
    view = views.exploded(raised)
    # A pictorial view is not for measuring, so it fills its room rather than keep to a scale.
    size = np.diff(view.corners)[0]
    scale = min((room[2] - left - 24) / size.real, (top - bottom - 14) / size.imag)
    origin = complex(left + room[2], bottom + top) / 2 - scale * view.corners.mean()
    canvas = Canvas(new_sheet(order, "Assembly: exploded view", None), room)
    _show(canvas, view, scale, origin)
    tips = []
    for joint in joints:
        members = [p for p in joint.pieces if p in raised]
        lines, tip = views.axis(view, raised, joint.at, members, 3 / scale)
        canvas.draw((origin + scale * line for line in lines), "CENTRE")
        tips.append(origin + scale * tip)
    _balloons(canvas, order, pieces, view, scale, origin)
    for joint, tip in zip(joints, tips, strict=True):
        if joint.name in order.machine.mechanism.points:
            crowded = (abs(np.array(tips) - tip) < 8).sum() > 1
            canvas.label(joint.name, [tip], 5.0 if crowded else 0.8)
    inches = order.ruler.unit != "mm"
    notes(
        canvas.sheet,
        "Not to scale. The screws, washers and spacers of each axis are ballooned on the sheets"
        " of joints."
        + " Screws that lie on their sides are shown in the steps." * bool(lying)
        + " Sizes in a part's name are in mm, unless it says otherwise." * inches,
    )
    pages = _parts_list(order, top - bottom)
    pages.pop(0).draw(canvas.sheet, complex(right - width, top))
    yield canvas.sheet
    across = int((right - left + 4) / (width + 4))
    while pages:
        sheet = new_sheet(order, "Parts list, continued", None)
        for k, page in enumerate(pages[:across]):
            page.draw(sheet, complex(left + k * (width + 4), top))
        del pages[:across]
        yield sheet


def _parts_list(order: Order, height: float) -> list[Table]:
    """Tables no taller than `height`, each under the heading."""
    counts, process = order.machine.parts, order.machine.process
    rows, widths = [[[heading] for heading in COLUMNS]], list(COLUMNS.values())
    for number, (name, part) in enumerate(order.parts.items(), 1):
        cells = (str(number), str(counts[name]), name, part.material, part.by(process))
        rows.append([wrapped(c, 2.2, w - 3)[:8] for c, w in zip(cells, widths, strict=True)])
    return Table(rows, widths, lambda _, s: s.isdigit(), 2.2, LINE, 1.5, 0.0).pages(height)
