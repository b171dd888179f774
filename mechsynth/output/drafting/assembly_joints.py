"""Each joint in section, and pulled apart to show the order of its parts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import shapely

from ...builder import Piece, Slab
from ...model.geometry import from_xy
from ..order import Order
from ..regions import profile_of
from .assembly_canvas import BALLOON, Canvas, notes, short
from .diagram import hatch, runs
from .lying import on_edge
from .sheet import Sheet, free_area, new_sheet, scale_text, standard_scale, xy
from .text import text_width, wrapped

PLATES = ("plate", "shoe", "carriage", "rod support", "attachment")
HUBS = ("hub disc", "coupling")  # two screws beside the axis clamp these
# What a section draws whole.
UNCUT = ("screw", "shaft", "stub shaft", "pin", "dowel", "nut", "locknut", "motor", "servo")
_OVER = ("nut", "locknut", "shaft")
LARGER = 2  # the section's scale over the sheet's
SMALL = 2.0  # height of the captions
GAP = 3.0  # mm of paper between two parts
LONGEST = 200.0  # mm: a longer rod would shrink every section, and is left to its step
STUB = 30.0  # mm each side of an axis: as far as any section shows a plate


@dataclass
class Stackup:
    """The pieces on one axis, and the screws of any hub there, from the lowest to the highest."""

    name: str
    at: complex
    pieces: list[Piece]
    alike: list[str] = field(default_factory=list)


def stackups_of(pieces: Sequence[Piece], points: dict[str, complex]) -> list[Stackup]:
    """The joints at the mechanism's `points` first, then the fixings."""
    axes: dict[tuple[str, complex], complex] = {}
    hubs = [piece for piece in pieces if piece.role in HUBS]
    axis_of = {p: next((hub.at for hub in hubs if _clamps(p, hub)), p.at) for p in pieces}
    for piece, at in axis_of.items():
        if piece.role not in PLATES and piece.attitude != "lying" and len(piece.joints) == 1:
            axes[min(piece.joints), complex(np.round(at, 3))] = at
    for name, at in points.items():
        axes[name, complex(np.round(at, 3))] = at
    joints = []
    for (name, _), at in axes.items():
        own = [p for p in pieces if name in p.joints]
        standing = [p for p in own if on_edge(p)]
        own = [p for p in own if p.attitude != "lying"]
        members = [p for p in own if abs(axis_of[p] - at) < 1e-3 or _on_axis(p, at)]
        beside = abs(points.get(name, at) - at) > 1e-3  # such as a motor's screws
        if beside:
            links = {p.link for p in members if abs(p.at - at) < 1e-3}
            members = [p for p in members if p.link in links]
        if len(members) > 1:
            members += [stub for p in standing for stub in _stub(p, at, members)]
            ordered = sorted(members, key=partial(_turn, members))
            joints.append(Stackup(f"{name} mounting" if beside else name, at, ordered))
    return sorted(joints, key=lambda joint: joint.name not in points)


def _stub(plate: Piece, at: complex, others: Sequence[Piece]) -> Iterator[Piece]:
    """If the axis runs into the edge of a standing plate, as much of it as `others` reach."""
    profile, low, high = plate.part.slabs[0]
    offset = (at - plate.at) / plate.heading
    bottom, top = min(p.low for p in others) - plate.z, max(p.high for p in others) - plate.z
    reach = shapely.box(offset.imag - STUB, bottom, offset.imag + STUB, top + 3)
    regions = [r for r in shapely.get_parts(profile.polygon & reach) if r.area > 0]
    if low < offset.real < high and regions:
        slabs = tuple(Slab(profile_of(region), low, high) for region in regions)
        yield replace(plate, part=replace(plate.part, slabs=slabs), role="plate")


def _clamps(piece: Piece, hub: Piece) -> bool:
    """Whether the piece is one of a hub's screws, or is on one."""
    if piece.role in PLATES or (piece.link, piece.joints) != (hub.link, hub.joints):
        return False
    across = (piece.at - hub.at) / hub.heading
    return abs(across.real) < 1e-3 and _on_axis(hub, piece.at)


def _on_axis(piece: Piece, at: complex) -> bool:
    rims = (shapely.Polygon(slab.profile.polygon.exterior) for slab in piece.slabs)
    return abs(piece.at - at) < 1e-3 or any(shapely.intersects_xy(rim, *xy(at)) for rim in rims)


def _turn(others: Sequence[Piece], piece: Piece) -> tuple[float, float]:
    """A part goes on from the side of its head or flange, so that decides its place."""
    widest = max(piece.slabs, key=lambda slab: round(slab.profile.outer.area, 6))
    plates = [other.low for other in others if other.role in PLATES and other.low < piece.high]
    if piece.role == "shaft" and piece.part.source != "included" and plates:
        return max(plates) - 0.01, 0.0  # through its bush and spacers, then into the last plate
    return round(widest.low, 3), widest.low - widest.high


def _cut(piece: Piece, at: complex, reach: float, up: complex) -> list[Any]:
    """The piece cut through the axis towards `up`, with z to the right. Plates are broken off."""
    if piece.attitude == "lying":  # a plate on edge, which is cut in its own plane
        across = ((at - piece.at) / piece.heading).imag
        turned = [
            shapely.transform(slab.profile.polygon, lambda p: p[:, ::-1] + (piece.z, -across))
            for slab in piece.own_slabs
        ]
        kept = shapely.intersection(turned, shapely.box(piece.low, -reach, piece.high, reach))
        return [region for region in shapely.get_parts(kept) if region.area > 0]
    knife = shapely.LineString([xy(at - up * reach), xy(at + up * reach)])
    walls: dict[tuple[float, float], list[tuple[float, float]]] = {}
    for profile, low, high in piece.slabs:
        shape = profile.polygon
        if piece.role in UNCUT:
            shape = shapely.Polygon(shape.exterior)
        if piece.role not in PLATES and abs(piece.at - at) < 1e-3 and shape.area < 4 * reach**2:
            # Seen along its own x, so that like parts look alike however they are turned.
            way = 1j * piece.heading * reach
            knife = shapely.LineString([xy(at - way), xy(at + way)])
        ends = from_xy(shapely.get_coordinates(knife))
        for run in runs(knife & shape):
            across = ((run - at) / (ends[1] - at)).real * reach
            walls.setdefault((round(across.min(), 2), round(across.max(), 2)), []).append(
                (low, high)
            )
    boxes = []
    for (near, far), spans in walls.items():
        slices = [shapely.box(round(low, 4), near, round(high, 4), far) for low, high in spans]
        boxes += list(shapely.get_parts(shapely.union_all(slices)))
    return [box for box in boxes if box.area > 0]


class _Item(NamedTuple):
    piece: Piece
    boxes: list[Any]
    caption: list[str]
    width: float  # on paper


class _Row(NamedTuple):
    title: str
    whole: list[_Item]  # the assembled joint, in its first row
    items: list[_Item]
    section: float  # the room that the assembled joint takes
    half: float  # of the height

    @property
    def height(self) -> float:
        captions = max(len(item.caption) for item in self.items)
        apart = 2 * self.half + 2 * BALLOON + 3.2 * captions + 8
        return max(apart, 2 * LARGER * self.half + 8 if self.whole else 0)


def _distinct(joints: Sequence[Stackup]) -> list[Stackup]:
    first: dict[Any, Stackup] = {}
    for joint in joints:
        back = min(piece.low for piece in joint.pieces)
        key = tuple((p.part.name, round(p.low - back, 3), _is_turned(p)) for p in joint.pieces)
        first.setdefault(key, Stackup(joint.name, joint.at, joint.pieces)).alike.append(joint.name)
    return list(first.values())


def _is_turned(piece: Piece) -> bool:
    """A plate is the same in section whichever face is up."""
    return piece.attitude == "inverted" and not piece.part.outline


def _span(joint: Stackup) -> float:
    return max(piece.high for piece in joint.pieces) - min(piece.low for piece in joint.pieces)


def _rows(joint: Stackup, scale: float, width: float, section: float) -> Iterator[_Row]:
    radii = [
        abs(slab.profile.outer.flattened(0.1) - joint.at).max()
        for piece in joint.pieces
        if piece.role not in (*PLATES, "motor", "servo", "rod end")
        for slab in piece.slabs
    ]
    centre = shapely.Point(xy(joint.at))
    radii += [p.slabs[0].profile.polygon.distance(centre) for p in joint.pieces]
    hubs = [piece for piece in joint.pieces if piece.role in HUBS]
    reach = min(max(radii, default=5.0) + 2, (30 if hubs else 15) / scale)
    # Through a hub's screws, or along a plate that stands on edge.
    along = hubs + [piece for piece in joint.pieces if piece.attitude == "lying"]
    up = 1j * along[0].heading if along else 1j
    cuts = {piece: _cut(piece, joint.at, reach, up) for piece in joint.pieces}
    whole, items = [_Item(piece, boxes, [], 0.0) for piece, boxes in cuts.items()], []
    # Like small parts that follow each other are drawn once, with their number.
    for _, run in groupby(joint.pieces, lambda p: p if p.role in PLATES else p.part.name):
        piece, *rest = run
        level = [piece, *(other for other in rest if abs(other.low - piece.low) < 1e-3)]
        words = short(piece.part.name, 40) if piece.role in PLATES else piece.role
        caption = wrapped(words, SMALL, 15) + [f"({1 + len(rest)})"] * bool(rest)
        wide = max((piece.high - piece.low) * scale, *(text_width(c, SMALL) for c in caption))
        boxes = [box for other in level for box in cuts[other]]
        items.append(_Item(piece, boxes, caption, max(wide, 2 * BALLOON) + GAP))
    names, count = ", ".join(dict.fromkeys(joint.alike)), len(joint.alike)
    title = short(names, section - 32) + (f" ({count} alike)" if count > 1 else "")
    row = _Row(title, whole, [], section, reach * scale)
    for item in items:
        if row.items and section + sum(i.width for i in (*row.items, item)) > width:
            yield row
            row = _Row(f"{short(names, section - 32)}, continued", [], [], section, row.half)
        row.items.append(item)
    yield row


def joint_sheets(order: Order, joints: Sequence[Stackup]) -> Iterator[Sheet]:
    """As many sheets as the joints need. Joints that are alike are drawn once."""
    left, bottom, right, top = free_area(order)
    joints = _distinct([joint for joint in joints if _span(joint) <= LONGEST] or joints)
    spans = [_span(joint) for joint in joints]
    scale = min(1.0, standard_scale(max(spans, default=1.0), 0, (0.23 * (right - left), 1)))
    canvas, y = None, bottom
    for joint in joints:
        for row in _rows(joint, scale, right - left, max(LARGER * max(spans) * scale + 10, 80)):
            if canvas is None or y - row.height < bottom - 3:
                if canvas:
                    yield canvas.sheet
                canvas, y = Canvas(new_sheet(order, "Joints", scale)), top
                notes(
                    canvas.sheet,
                    f"Left: the joint in section, at {scale_text(LARGER * scale)}."
                    " Right: its parts in order, from the lowest"
                    " (-z) to the highest (+z). Plates are broken off.\nBalloons give the item"
                    " numbers of the parts list, and brackets how many go on there.",
                )
            else:
                canvas.sheet.line((left, y + 1.5), (right, y + 1.5), "DIMENSIONS")
            _draw(canvas, row, complex(left, y), scale, list(order.parts))
            y -= row.height
    if canvas:
        yield canvas.sheet


def _draw(canvas: Canvas, row: _Row, corner: complex, scale: float, names: list[str]) -> None:
    canvas.sheet.text(row.title, corner - 2.5j)
    lowest = row.height - row.half - 3.2 * max(len(item.caption) for item in row.items) - 3.5
    axis = corner - 1j * min(max(2 * BALLOON + 2.5 + row.half, row.height / 2 + 1), lowest)
    if row.whole:
        _section(canvas, row.whole, corner - 1j * (row.height / 2 + 1), LARGER * scale)
    x = row.section
    for k, item in enumerate(row.items):
        piece, middle = item.piece, axis + x + item.width / 2
        origin = middle - scale * (piece.low + piece.high) / 2
        _part(canvas, item, origin, scale, k)
        if piece.part.name in names and item.boxes:
            x0, y0, x1, y1 = max(
                (box.bounds for box in item.boxes), key=lambda b: b[3] - 1e-3 * (b[0] - b[2])
            )
            roomy = min(x1 - x0, y1 - y0) * scale > 1.8
            anchor = origin + scale * complex((x0 + x1) / 2, y1) - 0.9j * roomy
            centre = middle + 1j * (row.half + 2 + BALLOON)
            canvas.balloon_at(names.index(piece.part.name) + 1, centre, anchor, roomy)
        for n, line in enumerate(item.caption):
            canvas.sheet.text(line, middle - 1j * (row.half + 3.5 + 3.2 * n), SMALL, "CENTER")
        x += item.width
    canvas.draw([axis + np.array([row.section, x])], "CENTRE")


def _section(canvas: Canvas, items: list[_Item], start: complex, scale: float) -> None:
    low, high = min(i.piece.low for i in items), max(i.piece.high for i in items)
    for k, item in enumerate(items):
        # A nut hides the thread that it is on, and a shaft the screws in its ends.
        over = [i for i in items if item.piece.role in ("screw", "pin") and i.piece.role in _OVER]
        cover = shapely.union_all([box for i in over for box in i.boxes])
        _part(canvas, item, start + 2 - low * scale, scale, k, cover)
    canvas.draw([start + np.array([0, 4 + (high - low) * scale])], "CENTRE")


def _part(
    canvas: Canvas, item: _Item, origin: complex, scale: float, k: int, cover: Any = None
) -> None:
    """One part, hatched the other way from its neighbours if it is cut."""
    role, region = item.piece.role, shapely.union_all(item.boxes)
    if region.is_empty:
        return
    edges = shapely.union_all(shapely.boundary(item.boxes)) if role in UNCUT else region.boundary
    edges = shapely.line_merge(edges - cover if cover else edges)
    canvas.draw([origin + scale * line for line in runs(edges)], "OUTLINE", lineweight=25)
    if role not in UNCUT and (item.piece.high - item.piece.low) * scale > 0.9:
        for line in hatch(region, (1.6 if role in PLATES else 1.0) / scale, 45 if k % 2 else 135):
            canvas.sheet.line(origin + scale * line[0], origin + scale * line[-1], "HATCH")
