"""What a draughtsman would call each loop of a profile, and what goes through each hole."""

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import shapely

from ...builder import Bore, Part, Piece, Slab
from ...builder.geometry.profile import Contour, Edge
from ...builder.hardware.fasteners import SLIP
from ...model import mm
from ..ruler import Ruler
from .lying import stood_up

CLOSE = 1e-4  # mm
MOST_EDGES = 12  # an outline with more is too busy to tag point by point
TIGHTEST = 0.3  # mm by which a part may be larger than the hole that it is pressed into
LOOSEST = 2.5  # mm; what is smaller still merely passes through


@dataclass(frozen=True)
class LoopShape:
    """A loop by its sizes. `width` is a diameter, or across a slot or an octagon.

    `length` is along `heading`: of a slot, or from a flat to the far side. `radius` is that of a
    slot's corners, or of the relief beside a flat.
    """

    kind: Literal["round", "D", "flats", "octagon", "slot", "free"]
    contour: Contour
    centre: complex
    width: float
    length: float = 0.0
    heading: complex = 1 + 0j
    radius: float = 0.0

    @property
    def square(self) -> bool:
        """Whether it lies along x or y."""
        return abs(self.heading.real * self.heading.imag) < 1e-7

    def size(self, ruler: Ruler) -> str:
        angle = round(math.degrees(cmath.phase(self.heading)), 2)
        width, length, radius = map(ruler.size, (self.width, self.length, self.radius))
        if self.kind == "round":
            return f"Ø{width}"
        if self.kind == "D":
            relief = f", relief R{radius}" if self.radius else ""
            return f"Ø{width}, {length} across flat at {mm(angle % 360)}°{relief}"
        if self.kind == "flats":
            return f"Ø{width}, {length} across two flats at {mm(angle % 180)}°"
        if self.kind == "octagon":
            return f"Octagon, {width} across flats"
        corners = f", R{radius}" if self.radius else ""
        return f"Slot {length} \u00d7 {width} at {mm(angle % 180)}°{corners}"


def merged(contour: Contour) -> list[Edge]:
    """The edges, with those that continue one arc or line joined."""
    runs: list[Edge] = []
    for edge in contour.edges:
        if runs and (both := _joined(runs[-1], edge)):
            runs[-1] = both
        else:
            runs.append(edge)
    if len(runs) > 2 and (both := _joined(runs[-1], runs[0])):
        runs = [both, *runs[1:-1]]
    return runs


def _joined(a: Edge, b: Edge) -> Edge | None:
    if abs(a.start - b.end) < CLOSE or abs(a.heading(1) - b.heading(0)) > 1e-6:
        return None
    if a.bulge and b.bulge and abs(a.centre - b.centre) < CLOSE:
        return Edge(a.start, b.end, math.tan((a.sweep + b.sweep) / 4))
    return None if a.bulge or b.bulge else Edge(a.start, b.end)


def on_arc(edge: Edge, direction: complex) -> bool:
    """Whether the arc passes that direction from its centre."""
    turn = cmath.phase(direction / (edge.start - edge.centre)) * math.copysign(1, edge.bulge)
    return turn % math.tau <= abs(edge.sweep)


def furthest(contour: Contour, direction: complex, lean: complex = 0j) -> complex:
    """The exact point furthest along a unit vector; among equals, the furthest along `lean`."""
    points = [*contour.points]
    points += [
        e.centre + e.radius * direction for e in contour.edges if e.bulge and on_arc(e, direction)
    ]
    return max(points, key=lambda z: (z * (direction + 1e-7 * lean).conjugate()).real)


def bounds(contours: Iterable[Contour]) -> tuple[complex, complex]:
    """The lower left and upper right corners of the box round them."""
    points = [furthest(c, direction) for c in contours for direction in (1, 1j, -1, -1j)]
    xs, ys = [z.real for z in points], [z.imag for z in points]
    return complex(min(xs), min(ys)), complex(max(xs), max(ys))


def shape_of(contour: Contour) -> LoopShape:
    if disc := contour.circle:
        return LoopShape("round", contour, disc[0], 2 * disc[1])
    edges = merged(contour)
    lines, arcs = [e for e in edges if not e.bulge], [e for e in edges if e.bulge]
    if len(lines) == 1 and len(arcs) in (1, 3):
        main, *reliefs = sorted(arcs, key=lambda arc: -arc.length)
        if main.sweep > math.pi:
            heading = -1j * lines[0].heading(0)
            across = main.radius + ((lines[0].start - main.centre) / heading).real
            relief = reliefs[0].radius if reliefs else 0.0
            return LoopShape("D", contour, main.centre, 2 * main.radius, across, heading, relief)
    if shape := _two_flats(contour, lines, arcs) or _octagon(contour, lines, arcs):
        return shape
    if len(lines) in (2, 4) and len(edges) <= 8:
        heading = max(lines, key=lambda line: line.length).heading(0)
        low, high = bounds([contour.moved(0j, heading.conjugate())])
        size, radius = high - low, arcs[0].radius if arcs else 0.0
        area = size.real * size.imag - (4 - math.pi) * radius**2
        if abs(contour.area - area) < 1e-3 and all(abs(a.radius - radius) < CLOSE for a in arcs):
            centre = (low + high) / 2 * heading
            return LoopShape("slot", contour, centre, size.imag, size.real, heading, radius)
    low, high = bounds([contour])
    return LoopShape("free", contour, (low + high) / 2, (high - low).imag, (high - low).real)


def _two_flats(contour: Contour, lines: list[Edge], arcs: list[Edge]) -> LoopShape | None:
    if len(lines) != 2 or len(arcs) != 2 or abs(arcs[0].centre - arcs[1].centre) > CLOSE:
        return None
    centre, across = arcs[0].centre, lines[0].at(0.5) - lines[1].at(0.5)
    if abs(lines[0].at(0.5) - across / 2 - centre) > CLOSE:
        return None
    heading = across / abs(across)
    return LoopShape("flats", contour, centre, 2 * arcs[0].radius, abs(across), heading)


def _octagon(contour: Contour, lines: list[Edge], arcs: list[Edge]) -> LoopShape | None:
    """A regular one, with sides along x and y."""
    if arcs or len(lines) != 8:
        return None
    low, high = bounds([contour])
    centre, width = (low + high) / 2, (high - low).real
    regular = all(abs(line.length - width * math.tan(math.pi / 8)) < CLOSE for line in lines)
    return LoopShape("octagon", contour, centre, width) if regular else None


def squaring(part: Part) -> float:
    """The angle to turn a plate by, so that its long slot or its sides lie along the paper."""
    if not part.outline:
        return 0.0
    outer, *holes = map(shape_of, part.outline.contours)
    slots = [shape for shape in (outer, *holes) if shape.kind == "slot"]
    lines = [edge for edge in merged(outer.contour) if not edge.bulge]
    if slots:
        heading = max(slots, key=lambda slot: slot.length).heading
    elif lines and len(holes) > 4:  # a link keeps its first two holes level instead
        heading = max(lines, key=lambda line: round(line.length, 6)).heading(0)
    else:
        return 0.0
    angle = -math.degrees(cmath.phase(heading**2)) / 2
    return angle if abs(angle) > 1e-6 else 0.0


@dataclass(frozen=True)
class Hole:
    """`spans` are the heights that it runs between. It `takes` a part, which leaves a `gap`."""

    shape: LoopShape
    spans: tuple[tuple[float, float], ...]
    takes: str = ""
    gap: float = 0.0
    thread: float = 0.0

    def fit(self, ruler: Ruler) -> str:
        return "tapped" if self.thread else fit_of(self.gap, ruler) if self.takes else ""


def holes_of(part: Part, pieces: Sequence[Piece], turn: complex = 1) -> list[Hole]:
    """The holes along z of the part turned by `turn`, with which of `pieces` pass through them."""
    runs: dict[Contour, list[tuple[float, float]]] = {}
    for profile, low, high in part.slabs:
        for contour in profile.holes:
            spans = runs.setdefault(contour, [])
            spans.append((spans.pop()[0] if spans and low - spans[-1][1] < CLOSE else low, high))
    own = next(piece for piece in pieces if piece.part.name == part.name)
    if own.attitude == "lying":
        pieces = list(
            stood_up([own, *(p for p in pieces if p is not own)], own.at, own.z, own.heading)
        )
        own = pieces[0]
    holes = []
    for contour, spans in runs.items():
        shape = shape_of(contour)
        mate, gap = _mate(shape, spans, own, pieces)
        # A tapped hole is modelled at its screw's size, and only ever in a part of several slabs.
        tapped = len(part.slabs) > 1 and "screw" in mate and abs(gap - SLIP) < CLOSE
        thread = tapped * round(shape.width - SLIP, 3)
        holes.append(Hole(shape_of(contour.moved(0j, turn)), tuple(spans), mate, gap, thread))
    return holes


def bore_takes(bore: Bore, part: Part, pieces: Sequence[Piece], ruler: Ruler) -> tuple[str, str]:
    """The rod, bush or screw that lies in one of the part's bores, and its fit."""
    own = next(piece for piece in pieces if piece.part.name == part.name)
    if own.attitude == "lying":
        axis = own.at + own.heading * bore.z, own.z + bore.y, 1j * own.heading
    else:
        up = -1 if own.attitude == "inverted" else 1
        axis = own.at + own.heading * 1j * up * bore.y, own.z + up * bore.z, own.heading
    gaps = []
    for piece in (piece for piece in stood_up(pieces, *axis) if abs(piece.at) < 1e-3):
        for profile, low, high in piece.slabs:
            if (disc := profile.outer.circle) and min(high, bore.end) - max(low, bore.start) > 0.01:
                gaps.append((bore.diameter - 2 * disc[1], piece.part.name))
    gap, name = min(gaps, key=lambda pair: abs(pair[0]), default=(math.inf, ""))
    return (name, fit_of(gap, ruler)) if abs(gap) < 1 else ("", "")


def open_ends(bore: Bore, slabs: Sequence[Slab], bores: Sequence[Bore]) -> tuple[bool, bool]:
    """Whether all of a bore can be seen from the left of the part, and from the right."""
    far = 1 + max(abs(x) for slab in slabs for x in slab.profile.polygon.bounds)
    axis = shapely.LineString([(-far, bore.y), (far, bore.y)])
    solid = shapely.union_all(
        [s.profile.polygon & axis for s in slabs if s.low <= bore.z <= s.high]
    )
    for other in bores:
        if (
            math.hypot(other.y - bore.y, other.z - bore.z) < CLOSE
            and other.diameter >= bore.diameter
        ):
            solid -= shapely.box(other.start - CLOSE, -far, other.end + CLOSE, far)
    xs = shapely.get_coordinates(solid)[:, 0]
    return not (xs < bore.start).any(), not (xs > bore.end).any()


def fit_of(gap: float, ruler: Ruler) -> str:
    if abs(gap) < 0.005:
        return "size for size"
    return f"{ruler.size(abs(gap))} {'clearance' if gap > 0 else 'interference'}"


def _mate(
    shape: LoopShape, spans: Sequence[tuple[float, float]], own: Piece, pieces: Sequence[Piece]
) -> tuple[str, float]:
    """The widest thing in the hole, and how much narrower than the hole it is."""
    if shape.kind == "free":
        return "", 0.0
    up = -1 if own.attitude == "inverted" else 1
    centre = own.at + own.heading * complex(shape.centre.real, up * shape.centre.imag)
    heading = own.heading * complex(shape.heading.real, up * shape.heading.imag)
    heights = [sorted((own.z + up * low, own.z + up * high)) for low, high in spans]
    reach = (shape.length if shape.kind == "slot" else 0) / 2 + 1e-3
    found = []
    for piece in pieces:
        if piece is own or piece.attitude == "lying" or piece.role == "attachment":
            continue
        if piece.high < own.low or piece.low > own.high:
            continue
        sense = -1 if piece.attitude == "inverted" else 1
        for profile, *ends in piece.part.slabs:
            low, high = sorted(piece.z + sense * end for end in ends)
            if len(profile.outer.points) > 8 or all(
                min(high, b) - max(low, a) < 0.01 for a, b in heights
            ):
                continue
            if shape.kind != "slot" and piece.role == "plate":
                continue
            if piece.role != "plate" and abs(piece.at - centre) > reach + 50:
                continue
            other = shape_of(profile.outer)
            at = piece.at + piece.heading * complex(other.centre.real, sense * other.centre.imag)
            off = (at - centre) / heading
            if abs(off.real) < reach and abs(off.imag) < 1e-3 and other.kind != "free":
                sides = (other.width, other.length) if other.kind == "slot" else (other.width,)
                found += [(piece.part.name, shape.width - side) for side in sides]
    fitting = [pair for pair in found if -TIGHTEST < pair[1] < LOOSEST]
    return min(fitting, key=lambda pair: pair[1], default=("", 0.0))
