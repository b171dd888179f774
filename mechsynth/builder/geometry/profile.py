"""Exact plane shapes of lines and arcs. Solids, cut files and checks all derive from these."""

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
import shapely

from ...model.geometry import Points, cross, to_xy, unit

CHORD_ERROR = 0.01  # mm, when an arc is flattened for a distance check

Disc = tuple[complex, float]


class Edge(NamedTuple):
    """A line, or an arc whose `bulge` is tan(sweep / 4), positive counter-clockwise, as in DXF."""

    start: complex
    end: complex
    bulge: float = 0.0

    @property
    def sweep(self) -> float:
        return 4 * math.atan(self.bulge)

    @property
    def centre(self) -> complex:
        chord = self.end - self.start
        return self.start + chord * (0.5 + 0.25j * (1 / self.bulge - self.bulge))

    @property
    def radius(self) -> float:
        return abs(self.start - self.centre)

    @property
    def length(self) -> float:
        return self.radius * abs(self.sweep) if self.bulge else abs(self.end - self.start)

    def at(self, t: float) -> complex:
        """The point a share `t` of the way along."""
        if not self.bulge:
            return self.start + t * (self.end - self.start)
        return self.centre + (self.start - self.centre) * cmath.exp(1j * t * self.sweep)

    def heading(self, t: float) -> complex:
        """The direction of travel there."""
        return complex(unit(self.end - self.start) * cmath.exp(1j * (t - 0.5) * self.sweep))

    def reversed(self) -> "Edge":
        return Edge(self.end, self.start, -self.bulge)


@dataclass(frozen=True)
class Contour:
    """A closed loop, counter-clockwise. Each bulge belongs to the edge that leaves its point."""

    points: tuple[complex, ...]
    bulges: tuple[float, ...]

    @classmethod
    def of(cls, edges: Iterable[Edge]) -> "Contour":
        kept = [edge for edge in edges if abs(edge.end - edge.start) > 1e-7]
        return cls(tuple(complex(e.start) for e in kept), tuple(float(e.bulge) for e in kept))

    @cached_property
    def edges(self) -> tuple[Edge, ...]:
        ends = self.points[1:] + self.points[:1]
        return tuple(map(Edge, self.points, ends, self.bulges))

    @cached_property
    def area(self) -> float:
        """Exact, and negative if the loop runs clockwise."""
        spokes = [point - self.points[0] for point in self.points]
        chords = sum(map(cross, spokes, spokes[1:]))
        if not any(self.bulges):
            return float(chords) / 2
        arcs = sum(e.radius**2 * (e.sweep - math.sin(e.sweep)) for e in self.edges if e.bulge)
        return float(chords + arcs) / 2

    @cached_property
    def circle(self) -> Disc | None:
        """The centre and radius, if this is one whole circle."""
        if all(self.bulges) and all(
            abs(e.centre - self.edges[0].centre) < 1e-7 for e in self.edges
        ):
            return self.edges[0].centre, self.edges[0].radius
        return None

    def flattened(self, error: float = CHORD_ERROR) -> Points:
        """Points along the loop, no chord further than `error` from its arc."""
        runs = []
        for edge in self.edges:
            if edge.bulge:
                centre, sweep = edge.centre, edge.sweep
                step = math.sqrt(8 * error / abs(edge.start - centre))
                count = max(2, math.ceil(abs(sweep) / step))
                turns = np.exp(1j * sweep * np.arange(count) / count)
                runs.append(centre + (edge.start - centre) * turns)
            else:
                runs.append(np.array([edge.start]))
        return np.concatenate(runs)

    def moved(self, shift: complex = 0j, turn: complex = 1 + 0j) -> "Contour":
        """Turned about the origin, then shifted."""
        return Contour(tuple(point * turn + shift for point in self.points), self.bulges)

    def reversed(self) -> "Contour":
        return Contour.of(edge.reversed() for edge in self.edges[::-1])

    def mirrored(self) -> "Contour":
        """Reflected in the x axis."""
        points = tuple(point.conjugate() for point in self.points)
        return Contour(points, tuple(-bulge for bulge in self.bulges)).reversed()


@dataclass(frozen=True)
class Profile:
    """One piece of the plane: an outline, and the holes in it."""

    outer: Contour
    holes: tuple[Contour, ...] = ()

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """Kept, as a profile is the key of many a cache."""
        return hash(self.contours)

    @property
    def contours(self) -> tuple[Contour, ...]:
        return (self.outer, *self.holes)

    @property
    def area(self) -> float:
        return self.outer.area - sum(hole.area for hole in self.holes)

    @property
    def boundary(self) -> list[Edge]:
        """Every edge, with the material on its left."""
        return [*self.outer.edges, *(e for hole in self.holes for e in hole.reversed().edges)]

    @cached_property
    def polygon(self) -> Any:
        """The shapely form, prepared for repeated questions."""
        outer, *holes = (to_xy(contour.flattened()) for contour in self.contours)
        polygon = shapely.Polygon(outer, holes)
        shapely.prepare(polygon)
        return polygon

    def moved(self, shift: complex = 0j, turn: complex = 1 + 0j) -> "Profile":
        return Profile(
            self.outer.moved(shift, turn), tuple(h.moved(shift, turn) for h in self.holes)
        )

    def mirrored(self) -> "Profile":
        return Profile(self.outer.mirrored(), tuple(hole.mirrored() for hole in self.holes))

    def pierced(self, holes: Iterable[Contour]) -> "Profile":
        """With more holes, which must lie in the material."""
        return Profile(self.outer, (*self.holes, *holes))


@lru_cache(maxsize=2048)
def rough(profile: Profile, error: float) -> Any:
    """A polygon with few corners, no further than `error` from the profile's own."""
    return profile.polygon.simplify(error)


def alike(one: Profile, other: Profile) -> bool:
    """Whether two profiles are the same, and in the same place, for all that a cutter can tell."""
    if one == other:
        return True
    if len(one.holes) != len(other.holes) or abs(one.area - other.area) > 1e-3:
        return False
    return bool(shapely.hausdorff_distance(one.polygon, other.polygon) < 2 * CHORD_ERROR)


def circle(diameter: float, at: complex = 0j) -> Contour:
    return Contour((at + diameter / 2, at - diameter / 2), (1.0, 1.0))


def ring(outside: float, bore: float = 0.0) -> Profile:
    return Profile(circle(outside), (circle(bore),) if bore else ())


def polygon(corners: Iterable[complex]) -> Contour:
    """A loop of straight edges through the corners, whichever way they run."""
    points = tuple(complex(corner) for corner in corners)
    contour = Contour(points, (0.0,) * len(points))
    return contour if contour.area > 0 else contour.reversed()


def hexagon(flats: float) -> Contour:
    return polygon(cmath.rect(flats / math.sqrt(3), k * math.pi / 3) for k in range(6))


def rectangle(length: float, width: float, radius: float = 0.0, at: complex = 0j) -> Contour:
    """Centred on `at`, with its corners rounded to `radius`."""
    x, y = length / 2 - radius, width / 2 - radius
    corners = [at + complex(sx * x, sy * y) for sx, sy in ((1, 1), (-1, 1), (-1, -1), (1, -1))]
    return hull([(corner, radius) for corner in corners]) if radius else polygon(corners)


def corners_at(corner: complex) -> list[complex]:
    """The four corners of a rectangle about the origin."""
    return [corner, corner.conjugate(), -corner.conjugate(), -corner]


def d_shape(diameter: float, across: float) -> Contour:
    """A circle with a flat towards +x, `across` from the far side."""
    x = across - diameter / 2
    y = math.sqrt(diameter**2 / 4 - x**2)
    bulge = math.tan((math.pi - math.atan2(y, x)) / 4)
    return Contour((complex(x, y), -diameter / 2 + 0j, complex(x, -y)), (bulge, bulge, 0.0))


def arc(centre: complex, radius: float, start: float, sweep: float) -> list[Edge]:
    """An arc by its angles, in two edges if it is over half a turn."""
    count = 1 if abs(sweep) <= math.pi + 1e-9 else 2
    ends = [centre + cmath.rect(radius, start + sweep * k / count) for k in range(count + 1)]
    return [Edge(ends[k], ends[k + 1], math.tan(sweep / count / 4)) for k in range(count)]


def hull(discs: Sequence[Disc]) -> Contour:
    """The convex hull of discs: a belt round them all."""
    turns = []
    for i, (a, radius_a) in enumerate(discs):
        for b, radius_b in discs[:i]:
            if abs(b - a) > abs(radius_a - radius_b) + 1e-9:
                half = math.acos((radius_a - radius_b) / abs(b - a))
                turns += [(cmath.phase(b - a) + sign * half) % math.tau for sign in (1, -1)]
    if not turns:
        centre, radius = max(discs, key=lambda disc: disc[1])
        return circle(2 * radius, centre)
    # Between two common tangents, one disc reaches furthest in every direction.
    starts = np.sort(turns)
    sweeps = np.diff(starts, append=starts[0] + math.tau)
    centres, radii = np.array([d[0] for d in discs]), np.array([d[1] for d in discs])
    winners = ((np.exp(-1j * (starts + sweeps / 2))[:, None] * centres).real + radii).argmax(axis=1)
    runs: list[list[Any]] = []
    for winner, start, sweep in zip(winners, starts, sweeps, strict=True):
        if runs and (runs[-1][0] == winner or sweep < 1e-6):
            runs[-1][2] += sweep
        elif sweep >= 1e-6:
            runs.append([winner, start, sweep])
    if len(runs) > 1 and runs[0][0] == runs[-1][0]:
        runs[-1][2] += runs.pop(0)[2]
    arcs = [arc(discs[k][0], discs[k][1], start, sweep) for k, start, sweep in runs]
    edges = []
    for this, following in zip(arcs, arcs[1:] + arcs[:1], strict=True):
        edges += [*this, Edge(this[-1].end, following[0].start)]
    return Contour.of(edges)
