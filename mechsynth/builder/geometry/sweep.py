"""How close two shapes come over the whole travel, decided in the plane."""

import math
from functools import lru_cache
from operator import sub
from typing import Any, NamedTuple

import numpy as np
import shapely

from ...kinematics import links_of, simulate
from ...model import BuildError, Mechanism, points_of, spots
from ...model.geometry import Flags, Points, Reals, from_xy, to_xy, unit
from .profile import Profile

MOST_SAMPLES = 200_000  # more would take minutes, and mean that the units are wrong


class Shape(NamedTuple):
    """A profile, drawn in the reference pose, that moves with `link`."""

    link: str
    profile: Profile


class Gap(NamedTuple):
    """A distance between two shapes, and the drive at which it occurs."""

    distance: float
    drive: float


class Sweep:
    """The travel, sampled so that no point moves by over half the clearance in one step.

    Two shapes that are a clearance apart at every sample then cannot touch in between.
    `overhang` is how far beyond its own points a link's material is taken to reach.
    """

    def __init__(
        self,
        mechanism: Mechanism,
        ends: tuple[float, float],
        clearance: float,
        overhang: dict[str, float],
    ) -> None:
        self.ground, self.clearance = mechanism.ground, clearance
        # Close enough from the start that no turn can hide between two samples.
        drive, second = np.linspace(*ends, max(181, math.ceil((ends[1] - ends[0]) / 10))), None
        if mechanism.second_travel:
            drive, second = _raster(mechanism, drive, clearance)
        for _ in range(12):
            motion = simulate(mechanism, drive, second)
            steps = np.zeros(len(drive) - 1)
            for link in mechanism.links:
                swing = np.abs(np.diff(links_of(motion).turn(link))) * overhang[link]
                for point in points_of(mechanism, link):
                    move = np.abs(np.diff(links_of(motion).path(link, spots(mechanism)[point])))
                    steps = np.maximum(steps, move + swing)
            if steps.max() <= clearance / 2:
                break
            way = np.concatenate([[0], np.cumsum(steps + 1e-9)])
            count = math.ceil(way[-1] / (0.42 * clearance)) + 1
            if count > MOST_SAMPLES:
                raise BuildError(
                    f"Points of {mechanism.name} travel {way[-1]:.3g} mm, too far to check at a"
                    f" clearance of {clearance:g}. Raise the clearance, or check the units."
                )
            even = np.linspace(0, way[-1], count)
            drive = np.interp(even, way, drive)
            second = None if second is None else np.interp(even, way, second)
        self.drive = np.where(np.abs(motion.drive) < 1e-9, 0.0, motion.drive)
        # Each driver's drive at every sample, and the ends of its travel.
        self.drives = {mechanism.driver: self.drive}
        if mechanism.second_driver and second is not None:
            self.drives[mechanism.second_driver] = second
        self.ends = {k: (float(own.min()), float(own.max())) for k, own in self.drives.items()}
        self._turn = {link: links_of(motion).turn(link) for link in mechanism.links}
        self._shift = {link: links_of(motion).path(link, 0j) for link in mechanism.links}
        self._boxes: dict[Shape, Reals] = {}
        self._areas: dict[tuple[Shape, str], Any] = {}
        self._clashes: dict[tuple[Shape, Shape], Gap | None] = {}

    def relative(self, link: str, frame: str, samples: Any = ...) -> tuple[Points, Points]:
        """The turn and shift of `link` as seen from the link `frame`, at all samples or some."""
        back, origin = np.conj(self._turn[frame][samples]), self._shift[frame][samples]
        return self._turn[link][samples] * back, (self._shift[link][samples] - origin) * back

    def trace(self, link: str, at: complex, frame: str) -> Points:
        """The path that a point of `link` draws on the link `frame`."""
        turn, shift = self.relative(link, frame)
        return np.asarray(turn * at + shift)

    def tether(self, start: tuple[str, complex], end: tuple[str, complex]) -> str:
        """The name of a made-up link that stays on `start` and points at `end`, like a spring."""
        name = f"from {start} to {end}"
        if name not in self._turn:
            a, b = (self.trace(*own, self.ground) for own in (start, end))
            self._turn[name] = unit((b - a) / (end[1] - start[1]))
            self._shift[name] = a - self._turn[name] * start[1]
        return name

    def clash(self, a: Shape, b: Shape) -> Gap | None:
        """A drive at which two shapes are closer than the clearance, if there is one."""
        if (a, b) not in self._clashes:
            limit = self.clearance - 1e-6
            self._clashes[a, b] = self.nearest(a, b, limit, enough=limit)
        return self._clashes[a, b]

    def nearest(self, a: Shape, b: Shape, horizon: float, enough: float = 1e-9) -> Gap | None:
        """The least distance, if under `horizon`. The search ends at one that is under `enough`.

        A round shape counts as solid, and its distance is negative where it cuts in.
        """
        (low_a, high_a), (low_b, high_b) = self.box(a).tolist(), self.box(b).tolist()
        if max(*map(sub, low_a, high_b), *map(sub, low_b, high_a)) > horizon:
            return None
        if _is_disc(a.profile) or (a.profile.area < b.profile.area and not _is_disc(b.profile)):
            a, b = b, a
        if b.profile.outer.circle:  # of the smaller, only the outline counts
            distances = self._disc_distances(a, b, horizon)
        else:
            distances = self._profile_distances(a, b, horizon, enough)
        i = int(distances.argmin())
        return Gap(float(distances[i]), float(self.drive[i])) if distances[i] < horizon else None

    def covers(self, shape: Shape, points: Points, radius: float, frame: str = "") -> Flags:
        """Which points of the ground, or of the link `frame`, the shape ever comes within `radius`
        of, erring towards yes.
        """
        frame, hit = frame or self.ground, np.ones(len(points), bool)
        if frame == self.ground:
            low, high = self.box(shape) + np.array([[-radius], [radius]])
            x, y = points.real, points.imag
            hit = (x > low[0]) & (x < high[0]) & (y > low[1]) & (y < high[1])
        if not hit.any():
            return hit
        stride, slack = (len(self.drive), 0.0) if shape.link == frame else (8, 2.0)
        grown = _grown(shape.profile, radius + slack * self.clearance)
        samples = np.r_[0 : len(self.drive) : stride, -1]
        turn, shift = self.relative(frame, shape.link, samples)
        seen = points[hit, None] * turn + shift
        hit[hit] = _inside(grown, seen).any(axis=1)
        return np.asarray(hit)

    def first_touch(self, a: Shape, b: Shape) -> Gap:
        """The last pose before they overlap, on the way from the reference pose; or the nearest."""
        distances = self._profile_distances(a, b, np.inf, -1.0)
        if distances.min() > 0:
            return Gap(float(distances.min()), float(self.drive[distances.argmin()]))
        k = int(np.where(distances > 0, np.inf, np.abs(self.drive)).argmin())
        before = self.drive[max(k - 1, 0) : k + 2]
        return Gap(0.0, float(before[np.abs(before).argmin()]))

    def swept(self, shape: Shape, frame: str) -> Any:
        """The area of the link `frame` that a shape comes within the clearance of."""
        if (shape, frame) not in self._areas:
            self._areas[shape, frame] = self._swept(shape, frame)
        return self._areas[shape, frame]

    def _swept(self, shape: Shape, frame: str) -> Any:
        if len(self.drives) > 1 and shape.link != frame:  # too many samples to unite, and an area
            turn, shift = self.relative(shape.link, frame)
            centre, radius = shape.profile.outer.circle or (_corners(shape.profile)[:, None], 0.0)
            return _line(np.ravel(centre * turn + shift)).convex_hull.buffer(
                radius + 1.5 * self.clearance
            )
        if _is_disc(shape.profile):
            centre, radius = shape.profile.outer.circle or (0j, 0.0)
            path = _line(self.trace(shape.link, centre, frame)).simplify(0.05)
            return path.buffer(1.01 * (radius + self.clearance) + 0.1, quad_segs=6)
        if shape.link == frame:
            return shapely.Polygon(shape.profile.polygon.exterior).buffer(self.clearance)
        samples = np.r_[0 : len(self.drive) : 4, -1]
        copies = self._copies(shape, frame, samples)
        return shapely.union_all(copies).buffer(3 * self.clearance + 0.1).simplify(0.1)

    def box(self, shape: Shape) -> Reals:
        """Lower and upper corner of all the room that a shape sweeps."""
        if shape not in self._boxes:
            turn, shift = self._turn[shape.link], self._shift[shape.link]
            if disc := shape.profile.outer.circle:
                path, radius = turn * disc[0] + shift, disc[1]
            else:
                path, radius = _corners(shape.profile)[:, None] * turn + shift, 0.0
            low, high = (path.real.min(), path.imag.min()), (path.real.max(), path.imag.max())
            self._boxes[shape] = np.array([low, high]) + np.array([[-radius], [radius]])
        return self._boxes[shape]

    def _copies(self, shape: Shape, frame: str, samples: Any) -> Any:
        turn, shift = (part[:, None] for part in self.relative(shape.link, frame, samples))
        outline = from_xy(shapely.get_coordinates(shape.profile.polygon.exterior))
        return shapely.polygons(to_xy(outline * turn + shift))

    def _disc_distances(self, a: Shape, b: Shape, horizon: float) -> Reals:
        centre, radius = b.profile.outer.circle or (0j, 0.0)
        path = self.trace(b.link, centre, a.link)
        if np.abs(path - path[0]).max() < 1e-3:
            path = path[:1]
        if _is_disc(a.profile):
            middle, outside = a.profile.outer.circle or (0j, 0.0)
            bore = a.profile.holes[0].area ** 0.5 / math.pi**0.5 if a.profile.holes else 0.0
            own = b.profile.holes[0].area ** 0.5 / math.pi**0.5 if b.profile.holes else 0.0
            apart = np.abs(path - middle)
            nested = max(bore - radius, own - outside) - apart
            return np.asarray(np.maximum(apart - radius - outside, nested))
        polygon = a.profile.polygon

        def measure(samples: Any) -> Any:
            return shapely.distance(polygon, shapely.points(to_xy(path[samples]))) - radius

        return _refined(measure, np.abs(np.diff(path)), horizon, -radius + 1e-9)

    def _profile_distances(self, a: Shape, b: Shape, horizon: float, enough: float) -> Reals:
        turn, shift = self.relative(b.link, a.link)
        steps = np.abs(np.diff(_corners(b.profile)[:, None] * turn + shift)).max(axis=0)

        def measure(samples: Any) -> Any:
            return shapely.distance(a.profile.polygon, self._copies(b, a.link, samples))

        return _refined(measure, steps if steps.sum() > 1e-3 else steps[:0], horizon, enough)


def _raster(mechanism: Mechanism, drive: Reals, clearance: float) -> tuple[Reals, Reals]:
    """A path to and fro over both drivers' travels, with its rows a clearance apart."""
    low, high = mechanism.second_travel or (0.0, 0.0)
    rows, speed = np.linspace(min(low, 0), max(high, 0), 33), 0.0
    for first in drive[::30]:
        motion = simulate(mechanism, np.full(len(rows), first), rows)
        paths = np.array([from_xy(motion.position(point)) for point in mechanism.points])
        speed = max(speed, np.abs(np.diff(paths)).max())
    count = math.ceil(32 * speed / clearance) + 2
    if count * len(drive) > 10 * MOST_SAMPLES:
        raise BuildError(
            f"The second driver moves points of {mechanism.name} {32 * speed:.3g} mm, too far to"
            f" check at a clearance of {clearance:g}. Raise the clearance, or check the units."
        )
    rows = np.linspace(rows[0], rows[-1], count)
    passes = [drive[:: 1 - 2 * (k % 2)] for k in range(len(rows))]
    return np.concatenate(passes), np.repeat(rows, len(drive))


def _refined(measure: Any, steps: Reals, horizon: float, enough: float) -> Reals:
    """`measure` at every sample that could be the least and under `horizon`; inf elsewhere.

    A distance cannot change by more than the way travelled, which rules out most samples.
    """
    way = np.concatenate([[0], np.cumsum(steps)])
    distances = np.full(len(way), np.inf)
    samples = np.arange(13) * len(steps) // 12 if len(steps) > 12 else np.arange(len(way))
    while len(samples):
        distances[samples] = measure(samples)
        if distances.min() < enough:
            break
        known = np.flatnonzero(np.isfinite(distances))
        i, j = known[:-1], known[1:]
        floor = (distances[i] + distances[j] - (way[j] - way[i])) / 2
        doubtful = (floor < min(horizon, distances.min()) - 1e-3) & (j - i > 1)
        samples = (i + j)[doubtful] // 2
    return distances


def _is_disc(profile: Profile) -> bool:
    """Round, with at most one hole, which is round and in the middle."""
    disc = profile.outer.circle
    bores = [hole.circle for hole in profile.holes]
    return bool(disc and len(bores) < 2 and all(b and abs(b[0] - disc[0]) < 1e-6 for b in bores))


def _inside(area: Any, points: Points) -> Flags:
    """Most points are outside its box, which NumPy sees far sooner than shapely does."""
    (left, bottom, right, top), x, y = area.bounds, points.real, points.imag
    inside = (x > left) & (x < right) & (y > bottom) & (y < top)
    inside[inside] = shapely.contains_xy(area, x[inside], y[inside])
    return np.asarray(inside)


@lru_cache(maxsize=1024)
def _grown(profile: Profile, distance: float) -> Any:
    """Its outline, with no holes, prepared for many questions."""
    grown = shapely.Polygon(profile.polygon.exterior).buffer(distance)
    shapely.prepare(grown)
    return grown


@lru_cache(maxsize=1024)
def _corners(profile: Profile) -> Points:
    return from_xy(shapely.get_coordinates(shapely.oriented_envelope(profile.polygon))[:4])


def _line(path: Points) -> Any:
    still = np.abs(path - path[0]).max() < 1e-6
    return shapely.Point(to_xy(path[0])) if still else shapely.LineString(to_xy(path))
