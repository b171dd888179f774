"""Gaps between convex shapes, by separating axes, for many positions at once.

Two convex shapes are apart if one lies wholly beyond an edge of the other. The functions give the
gap along each such axis, in a first dimension. The greatest is never more than the true distance,
and where it is negative it is the depth of the overlap.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from ..model.geometry import Points, Reals, from_xy, to_xy, unit


class Convex:
    """A convex polygon."""

    def __init__(self, polygon: Any) -> None:
        self.corners = corners_of(polygon)
        self._normals = -1j * unit(np.roll(self.corners, -1) - self.corners)
        self._offsets = (np.conj(self._normals) * self.corners).real

    def gaps_to_bar(self, a: Points, b: Points) -> Reals:
        """The gaps to the lines from `a` to `b`, which may have no length."""
        beyond = np.minimum(self._beyond(a), self._beyond(b))
        across = 1j * unit(b - a)
        sides, bar = _products(self.corners, across), (np.conj(across) * a).real
        beside = np.where(a == b, -np.inf, [sides.min(axis=0) - bar, bar - sides.max(axis=0)])
        return np.concatenate([beyond, beside])

    def gaps_to(self, other: "Convex", turn: Points, shift: Points) -> Reals:
        """The gaps to `other`, once that is turned about the origin and then shifted."""
        back = np.conj(turn)
        return np.concatenate(
            [self._all_beyond(other, turn, shift), other._all_beyond(self, back, -shift * back)]
        )

    def distance_to_bar(self, a: Points, b: Points) -> Reals:
        """The true distance to each of a row of lines, or less than 0 by the depth of one."""
        gap = self.gaps_to_bar(a, b).max(axis=0)
        starts, ends = self.corners[:, None], np.roll(self.corners, -1)[:, None]
        near = [to_segment(a, starts, ends), to_segment(b, starts, ends), to_segment(starts, a, b)]
        return np.asarray(np.where(gap > 0, np.min(near, axis=(0, 1)), gap))

    def _beyond(self, points: Points) -> Reals:
        offsets = self._offsets.reshape(-1, *[1] * points.ndim)
        return np.asarray(_products(self._normals, points) - offsets)

    def _all_beyond(self, other: "Convex", turn: Points, shift: Points) -> Reals:
        nearest = [_products(n * np.conj(other.corners), turn).min(axis=0) for n in self._normals]
        return np.asarray(nearest + self._beyond(shift))


def convex_pieces(region: Sequence[tuple[float, float]]) -> list[Convex]:
    """A polygon in few convex pieces: triangles, joined while they stay convex."""
    polygon = shapely.Polygon(region)
    if is_convex(polygon):
        return [Convex(polygon)]
    pieces: list[Any] = []
    for piece in shapely.constrained_delaunay_triangles(polygon).geoms:
        for other in [other for other in pieces if other.intersects(piece)]:
            if is_convex(both := piece.union(other)):
                pieces.remove(other)
                piece = both.convex_hull
        pieces.append(piece)
    return [Convex(piece) for piece in pieces]


def is_convex(polygon: Any) -> bool:
    return bool(polygon.convex_hull.area <= polygon.area * (1 + 1e-12))


def corners_of(polygon: Any) -> Points:
    """Those of a shapely polygon, counter-clockwise."""
    ring = shapely.orient_polygons(shapely.remove_repeated_points(polygon)).exterior
    return from_xy(ring.coords[:-1])


def to_segment(points: Points, starts: Points, ends: Points) -> Reals:
    """The distance from each point to each straight segment; the arrays broadcast."""
    return np.sqrt(squared_to_segment(points, starts, ends))


def squared_to_segment(points: Points, starts: Points, ends: Points) -> Reals:
    chords = ends - starts
    local = (points - starts) * np.exp(-1j * np.angle(chords))  # with the segment along +x
    beyond = local.real - np.clip(local.real, 0, np.abs(chords))
    return np.asarray(beyond**2 + local.imag**2)


def _products(few: Points, many: Points) -> Reals:
    """The scalar product of each of `few` with each of `many`."""
    pairs = np.ascontiguousarray(many, complex).reshape(-1, 1).view(float)
    return np.asarray((to_xy(few) @ pairs.T).reshape(len(few), *many.shape))
