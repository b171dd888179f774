"""Limits as numbers that are positive where they hold, and change smoothly with the points."""

from itertools import combinations
from typing import Any

import numpy as np
import shapely

from ...analysis.transmission import transmission_angles
from ...kinematics import Motion, links_of
from ...model import Mechanism, pins_of, points_of, spots
from ...model.geometry import Points, Reals, cross, dot, unit
from ...tasks.convex import convex_pieces, corners_of, is_convex
from ...tasks.limits import Limits, pivot_corners

SPARE_ANGLE = 0.005  # degrees, for what a parabola misses of the dip between two samples
SPARE_ROOM = 1e-4  # of the size, round a keep-out region


class Margins:
    """The limits on mechanisms of one topology, in radians and in sizes of `mechanism`."""

    def __init__(self, mechanism: Mechanism, limits: Limits) -> None:
        self.limits, self.size = limits, mechanism.size
        number = {name: k for k, name in enumerate(mechanism.points)}

        def pairs(members: Any) -> Any:
            own = ([number[p] for p in members(mechanism, link)] for link in mechanism.links)
            return np.array([p for o in own for p in combinations(o, 2)], int).reshape(-1, 2).T

        self._bars, self._spans = pairs(pins_of), pairs(points_of)
        self._pivots = [number[p] for p in pins_of(mechanism, mechanism.ground)]
        self._moving = [
            (link, a, b)
            for link in mechanism.links
            if link != mechanism.ground
            for a, b in combinations(points_of(mechanism, link), 2)
        ]
        self._barred = [
            piece for region in limits.keep_out or () for piece in convex_pieces(region)
        ]
        self._region = pivot_corners(limits)

    def of_points(self, at: Points) -> Reals:
        """The limits on lengths and pivots."""
        limits, rows = self.limits, [np.zeros(0)]
        bars, spans = (np.abs(at[a] - at[b]) for a, b in (self._bars, self._spans))
        if limits.min_length:
            rows.append(bars - limits.min_length)
        if limits.max_length:
            rows.append(limits.max_length - spans)
        if limits.max_ratio:
            rows.append((bars[:, None] - bars / limits.max_ratio)[~np.eye(len(bars), dtype=bool)])
        if self._region and self._pivots:
            rows.append(_within(self._region, at[self._pivots]).ravel())
        return np.concatenate(rows) / self.size

    def of_motion(self, motion: Motion) -> tuple[Reals, Reals]:
        """The transmission angles and the keep-out regions, each with a column for each drive."""
        least, count = self.limits.min_transmission, len(motion.drive)
        angles = transmission_angles(motion).values() if least else ()
        steep = [np.radians(angle - (least or 0) - SPARE_ANGLE) for angle in angles]
        at, room = spots(motion.mechanism), []
        for link, a, b in self._moving if self._barred else ():
            ends = links_of(motion).path(link, at[a]), links_of(motion).path(link, at[b])
            gaps = [piece.gaps_to_bar(*ends).max(axis=0) for piece in self._barred]
            room += [gap / self.size - SPARE_ROOM for gap in gaps]
        return np.reshape(steep, (-1, count)), np.reshape(room, (-1, count))


def dips(rows: Reals) -> Reals:
    """How much lower than each least sample the parabola through its neighbours goes."""
    result = np.zeros(rows.shape)
    if rows.shape[1] > 2:
        padded = np.pad(np.diff(rows, 2), ((0, 0), (1, 1)), mode="edge")
        slope = np.gradient(rows, axis=1, edge_order=2)
        place = -slope / np.maximum(padded, 1e-30)
        inside = np.abs(place) <= 0.5
        inside[:, 0] &= place[:, 0] > 0
        inside[:, -1] &= place[:, -1] < 0
        result[inside] = -(slope * place)[inside] / 2
    return result


def _within(region: Any, pivots: Points) -> Reals:
    """The distance of each pivot from each edge, negative for an edge that it is beyond."""
    polygon = shapely.Polygon(region)
    corners = corners_of(polygon)
    edges, arms = np.roll(corners, -1) - corners, pivots[:, None] - corners
    if is_convex(polygon):
        return np.asarray(cross(unit(edges), arms))
    far = np.abs(arms - edges * np.clip(dot(arms, edges) / np.abs(edges) ** 2, 0, 1))
    outside = ~shapely.contains_xy(polygon, pivots.real, pivots.imag)
    nearest = far <= far.min(axis=1, keepdims=True) * (1 + 1e-9)
    return np.asarray(np.where(outside[:, None] & nearest, -far, far))
