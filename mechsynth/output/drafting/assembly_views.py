"""Views of pieces without their hidden lines. Each piece is a stack of prisms, so 2D will do."""

import cmath
import math
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
import shapely

from ...builder import Piece, Slab
from ...builder.geometry.profile import Contour, Profile
from ...model.geometry import Points, Reals, from_xy, to_xy
from .diagram import runs, runs_of
from .lying import PARALLEL, on_edge

TOUCH = 1e-4  # mm: an edge that lies on the rim of a nearer face is drawn once
TURN = cmath.rect(1, math.radians(-20))  # of the exploded view, about z
TILT = math.radians(30)  # of the eye, above the plates
GLANCING = 0.05  # the sine of the angle below which a face is seen as its edge


class Projection(NamedTuple):
    """The visible `lines`, and the shapely regions in which each piece is seen."""

    lines: list[Points]
    seen: dict[Piece, list[Any]]

    @property
    def corners(self) -> Points:
        """The lower left and the upper right."""
        return corners_of(np.concatenate(self.lines))


class _Face(NamedTuple):
    piece: Piece
    region: Any
    edges: Any


def corners_of(points: Points) -> Points:
    x, y = points.real, points.imag
    return np.array([complex(x.min(), y.min()), complex(x.max(), y.max())])


def plan(pieces: Sequence[Piece]) -> Projection:
    """From +z."""
    slabs = sorted(((p, s) for p in pieces for s in p.slabs), key=lambda pair: -pair[1].high)
    foremost: dict[Profile, Piece] = {}  # which hides all that are like it
    for piece, slab in slabs:
        foremost.setdefault(slab.profile, piece)
    return _from_the_front(
        [_Face(piece, own.polygon, own.polygon.boundary) for own, piece in foremost.items()]
    )


def side(pieces: Sequence[Piece]) -> Projection:
    """From -y, with z upwards."""
    faces, profiles = [], []
    for piece in pieces:
        facing = piece.attitude == "lying" and abs(piece.heading.real) < PARALLEL
        facing |= on_edge(piece) and abs(piece.heading.imag) > GLANCING
        for (profile, low, high), own in zip(piece.slabs, piece.own_slabs, strict=True):
            left, _, right, _ = profile.polygon.bounds
            profiles.append(profile)
            if facing:
                faces.append(_lying(piece, own, lambda at, z: at.real + 1j * z, -1j))
                continue
            region = shapely.box(left, low, right, high)
            edges = [region.exterior]
            edges += [shapely.LineString([(x, low), (x, high)]) for x in _near_corners(profile)]
            faces.append(_Face(piece, region, shapely.MultiLineString(edges)))
    regions = [face.region for face in faces]
    boxes, pairs = shapely.bounds(regions), shapely.STRtree(regions).query(regions).T
    start, end = boxes[pairs, :2].max(axis=1), boxes[pairs, 2:].min(axis=1)
    shared = (end - start > 10 * TOUCH).all(axis=1) & (pairs[:, 0] < pairs[:, 1])
    nearest = cache(lambda profile, x: _nearest(_rim(profile), x))
    fronts: list[list[int]] = [[] for _ in faces]
    # Prisms that do not cut each other keep their order all across the strip that they share.
    for (i, j), x in zip(pairs[shared], (start + end)[shared, 0] / 2, strict=True):
        near, far = (i, j) if nearest(profiles[i], x) <= nearest(profiles[j], x) else (j, i)
        fronts[far].append(near)
    return _visible(faces, fronts)


def pictorial(points: Any, z: Any) -> Any:
    """Where the exploded view shows a point."""
    turned = points * TURN
    return turned.real + 1j * (turned.imag * math.sin(TILT) + z * math.cos(TILT))


def lifts(pieces: Sequence[Piece], gap: float) -> dict[Piece, float]:
    """How far to raise each piece, so that it clears those below it by `gap` in the picture."""
    raised: dict[Piece, float] = {}
    placed: list[tuple[Piece, Any, Points]] = []
    spans: dict[Piece, tuple[float, float]] = {}
    heights: dict[Piece, float] = {}
    for piece in sorted(pieces, key=lambda piece: _level(piece, pieces)):
        spots = [
            pictorial(slab.profile.outer.flattened(0.2), z)
            for slab in piece.slabs
            for z in slab[1:]
        ]
        hull = shapely.linestrings(to_xy(np.concatenate(spots))).convex_hull
        rim, lift = from_xy(shapely.get_coordinates(hull)), 0.0
        spans[piece], heights[piece] = (rim.real.min(), rim.real.max()), np.ptp(rim.imag)
        for other, below, under in reversed(placed):
            lift = max(lift, raised[other])  # which keeps the order of the heights
            left, right = (
                max(spans[piece][0], spans[other][0]),
                min(spans[piece][1], spans[other][1]),
            )
            # A large plate may stay partly hidden, or the picture would be all height.
            most = 0.4 * min(heights[piece], heights[other]) + 2 * gap
            apart = other.high - piece.low + gap
            if left >= right or raised[other] + max((most + gap) / math.cos(TILT), apart) <= lift:
                continue
            level = other.high > piece.low + TOUCH and not hull.intersects(below)
            if not level and not _in_line(piece, other):
                stations = np.linspace(left + TOUCH, right - TOUCH, 7)
                depth = np.max(-_nearest(under.conj(), stations) - _nearest(rim, stations))
                clear = max((min(depth, most) + gap) / math.cos(TILT), apart)
                lift = max(lift, raised[other] + clear)
        raised[piece] = lift
        placed.append((piece, hull, rim))
    return {p: max(up for q, up in raised.items() if q is p or _in_line(p, q)) for p in raised}


def _level(piece: Piece, pieces: Sequence[Piece]) -> float:
    """Its middle height. A plate on edge is tall, so it comes next to the plate that it is on."""
    middle = (piece.low + piece.high) / 2
    if not on_edge(piece):
        return middle
    hosts = [
        (other.low + other.high) / 2
        for other in pieces
        if other.link == piece.link and other.role == "plate" and other.attitude != "lying"
        if shapely.dwithin(other.slabs[0].profile.polygon, piece.slabs[0].profile.polygon, 1.0)
    ]
    host = min(hosts, key=lambda level: abs(level - middle), default=middle)
    return host + math.copysign(TOUCH, middle - host)


def _in_line(a: Piece, b: Piece) -> bool:
    """Whether both belong to one tie rod, which stays together."""
    level = a.link == b.link and a.low < b.high and b.low < a.high
    return level and all(p.role in ("rod end", "nut", "threaded rod") for p in (a, b))


def stretched(raised: dict[Piece, float], shape: float) -> dict[Piece, float]:
    """Pulled further apart, while the picture is no taller than `shape` times its width."""
    rims = [
        (pictorial(s.profile.outer.flattened(0.5), s.high), up)
        for p, up in raised.items()
        for s in p.slabs
    ]
    for factor in np.arange(2.4, 0.9, -0.2):
        points = np.concatenate([rim + pictorial(0j, factor * up) for rim, up in rims])
        if np.ptp(points.imag) <= shape * np.ptp(points.real):
            break
    return {piece: float(factor * up) for piece, up in raised.items()}


def exploded(raised: dict[Piece, float]) -> Projection:
    """An axonometric view of pieces that are raised by these amounts."""
    slabs = [
        (p, Slab(s.profile, s.low + up, s.high + up)) for p, up in raised.items() for s in p.slabs
    ]
    slabs.sort(key=lambda pair: -pair[1].high)

    def face(piece: Piece, slab: Slab) -> _Face:
        if on_edge(piece) and abs((piece.heading * TURN).imag) > GLANCING:
            up = raised[piece]
            return _lying(
                piece, piece.own_slabs[0], lambda at, z: pictorial(at, z + up), -1j / TURN
            )
        return _upright(piece, slab)

    return _from_the_front([face(piece, slab) for piece, slab in slabs])


def axis(
    view: Projection,
    raised: dict[Piece, float],
    at: complex,
    through: Sequence[Piece],
    beyond: float,
) -> tuple[list[Points], complex]:
    """What the exploded `view` shows of an axis `through` some pieces, and its upper end."""
    if not through:
        return [], complex(pictorial(at, 0.0))
    heights = [z + raised[piece] for piece in through for z in (piece.low, piece.high)]
    low, high = (pictorial(at, z) for z in (min(heights) - beyond, max(heights) + beyond))
    line = shapely.LineString(to_xy(np.array([low, high])))
    owners = [piece for piece, regions in view.seen.items() for _ in regions]
    faces = np.array([region for regions in view.seen.values() for region in regions], object)
    for k in np.flatnonzero(shapely.intersects(line, faces)):
        # A face hides the part of the axis that is lower than it.
        level = pictorial(at, owners[k].high + raised[owners[k]]).imag
        if level > low.imag:
            line -= faces[k] & shapely.box(low.real - 1, low.imag - 1, low.real + 1, level)
    return runs(line), complex(high)


def _upright(piece: Piece, slab: Slab) -> _Face:
    rims = [pictorial(contour.flattened(0.03), slab.high) for contour in slab.profile.contours]
    corners = pictorial(np.array(_sharp(slab.profile.outer), complex), slab.high)
    return _prism(piece, rims, corners, 1j * (slab.high - slab.low) * math.cos(TILT))


def _lying(piece: Piece, own: Slab, view: Callable[[Any, Any], Any], eye: complex) -> _Face:
    """A slab of a lying piece's part, in its true shape.

    `view` takes a point and its height to the picture, and `eye` points towards the viewer.
    """

    def seen(points: Any, depth: float) -> Any:
        return view(piece.at + piece.heading * (depth + 1j * points.real), piece.z + points.imag)

    near, far = (own.high, own.low) if (piece.heading / eye).real > 0 else (own.low, own.high)
    rims = [seen(contour.flattened(0.03), near) for contour in own.profile.contours]
    if not shapely.LinearRing(to_xy(rims[0])).is_ccw:
        rims = [rim[::-1] for rim in rims]
    depth = complex(seen(0j, near) - seen(0j, far))
    if abs(depth) < 100 * TOUCH:
        region = shapely.Polygon(to_xy(rims[0]), [to_xy(rim) for rim in rims[1:]])
        return _Face(piece, region, region.boundary)
    turn = depth / abs(depth) / 1j  # of the picture, from one in which the prism is upright
    corners = seen(np.array(_sharp(own.profile.outer), complex), near) / turn
    face = _prism(piece, [rim / turn for rim in rims], corners, 1j * abs(depth))
    region, edges = shapely.transform(face[1:], lambda points: to_xy(from_xy(points) * turn))
    return _Face(piece, shapely.make_valid(region), edges)


def _prism(piece: Piece, rims: list[Points], corners: Points, drop: complex) -> _Face:
    """From the outline and holes of its near face, which is `drop` above the far one."""
    top = shapely.make_valid(shapely.Polygon(to_xy(rims[0]), [to_xy(rim) for rim in rims[1:]]))
    walls, uprights = [], list(corners)
    for rim in (rims[0], *(hole[::-1] for hole in rims[1:])):
        # With the material on the left, a wall faces the eye where its edge runs to the right.
        facing = (np.roll(rim, -1) - rim).real > 1e-9
        shift = int(facing.argmin())
        rim, facing = np.roll(rim, -shift), np.roll(facing, -shift)
        rim, steps = np.append(rim, rim[0]), np.diff(np.concatenate([[0], facing, [0]]))
        for first, last in zip(np.flatnonzero(steps > 0), np.flatnonzero(steps < 0), strict=True):
            run = rim[first : last + 1]
            walls.append(shapely.Polygon(to_xy(np.concatenate([run, run[::-1] - drop]))))
            uprights += [run[0], run[-1]]
    region = shapely.union_all([top, *walls])
    # An upright edge shows down to where the top face, or the silhouette, takes over.
    ends = np.array(uprights)[:, None] - np.array([TOUCH * 1j, drop])
    tips = ends[:, 0]
    ends = ends[~shapely.intersects_xy(top, tips.real, tips.imag)]
    cut = shapely.get_parts(
        shapely.multilinestrings(shapely.linestrings(ends.real, ends.imag)) - top
    )
    heads = shapely.get_coordinates(shapely.get_point(cut, 0))
    shown = cut[np.isin(from_xy(heads), tips)] if len(heads) == len(cut) else []
    rest = region.boundary - top.buffer(TOUCH, quad_segs=1)
    parts = shapely.get_parts([top.boundary, rest, *shown])
    return _Face(piece, region, shapely.multilinestrings(parts[~shapely.is_empty(parts)]))


@lru_cache(maxsize=1024)
def _near_corners(profile: Profile) -> Reals:
    """The x of each corner that is seen from -y. A wheel has too many to draw."""
    corners = np.array(_sharp(profile.outer) if len(profile.outer.points) < 40 else [], complex)
    return np.asarray(corners.real[corners.imag < _nearest(_rim(profile), corners.real) + 0.02])


def _rim(profile: Profile) -> Points:
    return from_xy(shapely.get_coordinates(profile.polygon.exterior))


def _sharp(contour: Contour) -> list[complex]:
    pairs = zip(contour.edges[-1:] + contour.edges[:-1], contour.edges, strict=True)
    return [b.start for a, b in pairs if (a.heading(1) / b.heading(0)).real < 0.9]


def _nearest(rim: Points, x: Any) -> Any:
    """The least y at which a closed run of points crosses `x`, which may be an array."""
    slanting = rim[:-1].real != rim[1:].real
    a, b, x = rim[:-1][slanting], rim[1:][slanting], np.asarray(x)[..., None]
    crossing = (a.real - x) * (b.real - x) <= 0
    y = a.imag + (x - a.real) * (b - a).imag / (b - a).real
    return y.min(axis=-1, initial=math.inf, where=crossing)


def _from_the_front(faces: list[_Face]) -> Projection:
    regions = [face.region for face in faces]
    fronts: list[list[int]] = [[] for _ in faces]
    for i, j in shapely.STRtree(regions).query(regions, "intersects").T:
        if j < i:
            fronts[i].append(j)
    return _visible(faces, fronts)


def _visible(faces: list[_Face], fronts: list[list[int]]) -> Projection:
    """From each face and its edges, take away the faces in front, whose numbers `fronts` has."""
    covers = shapely.buffer([face.region for face in faces], TOUCH, join_style="mitre")
    shapely.prepare(covers)
    view, hidden = Projection([], {}), set[int]()
    for k, (region, edges) in enumerate(face[1:] for face in faces):
        # What a hidden face covers is covered by others too.
        if front := sorted(set(fronts[k]) - hidden):
            if shapely.contains(covers[front], region).any():
                hidden.add(k)
                continue
            cover = shapely.union_all(covers[front])
            region, edges = region - cover, edges - cover
            if region.is_empty:
                hidden.add(k)
        lines = shapely.get_parts(edges)
        view.lines.extend(runs_of(lines[shapely.length(lines) > 0.01]))
        if region.area > 0.01:
            view.seen.setdefault(faces[k].piece, []).append(region)
    return view
