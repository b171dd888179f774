"""A task and its limits, as the gauges of each shape."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely

from ...kinematics.steps import ONE, ZERO
from ...model.geometry import Flags, Points, dot, from_xy, unit
from ...tasks.convex import convex_pieces, corners_of, is_convex
from ...tasks.limits import Limits, pivot_corners
from .chain import DATUM, SHORTEST, Shapes
from .gauge import ANGLE, GAUGE, PLAN, RATIO, SPAN
from .targets import FitTargets, joined

LEAST_TRANSMISSION = 0.2  # degrees, whatever the limits say: at 0 the branch is lost
SPARE_ANGLE = 0.003  # degrees for each dyad, by which a peak between two samples may be missed
SECTORS = 4  # of the travel: in each, every dyad has a gauge on its worst transmission angle
CONTACTS = 2  # the same for each bar, on how near it comes to a keep-out region
EDGES = 4  # of the pivot region, the nearest that each pivot is kept inside
ORDER = 10.0  # the weight of a knot that overtakes the next


class Gauges(NamedTuple):
    """The gauges and the plan of each shape, and which of the misses must vanish."""

    table: Any
    plans: Any
    exact: Flags
    walls: slice  # those that keep the pivots in their region


@dataclass(frozen=True)
class Problem:
    """`limits` must give a transmission angle, a greatest length and a ratio.

    held: the place, in mm, of each point that is not an unknown.
    play: in mm, on the diameter of each pin, for a fit of the machine as built; else 0.
    tangle: the share by which each tangle raises a shape's squared error, in choosing among them.
    pen: whether the tracing point is to hold one, and so needs the room that a pin does.
    room: for a slot, the place that it comes from and how far it may go, in task sizes. Then the
        reference pose is the user's, and the first target need not lie in it.
    """

    targets: FitTargets
    limits: Limits
    held: Mapping[str, complex] = field(default_factory=dict)
    play: float = 0.0
    room: Mapping[int, tuple[complex, float]] | None = None
    turning: bool = True
    tangle: float = 0.0
    pen: bool = False

    def within(self, **limits: Any) -> "Problem":
        return replace(self, limits=replace(self.limits, **limits))

    @cached_property
    def barred(self) -> tuple[Points, Any]:
        """The corners of the convex pieces of the keep-out regions, and how many each has."""
        pieces = [p.corners for region in self.limits.keep_out or () for p in convex_pieces(region)]
        corners = np.zeros((len(pieces), max(map(len, pieces), default=0)), complex)
        for row, piece in zip(corners, pieces, strict=True):
            row[: len(piece)] = self.targets.scaled(piece)
        return corners, np.array([len(piece) for piece in pieces], np.int64)

    @cached_property
    def region(self) -> Any:
        """Where the pivots may be, as a shapely polygon in task sizes; None if anywhere."""
        if not (corners := pivot_corners(self.limits)):
            return None
        return shapely.Polygon([(z.real, z.imag) for z in self.targets.scaled(from_xy(corners))])

    @cached_property
    def boxed(self) -> bool:
        """Whether every edge of the region bounds it, and has a gauge of its own."""
        return is_convex(self.region) and len(self.corners) <= EDGES

    @cached_property
    def corners(self) -> Points:
        return corners_of(self.region)

    def gauges(self, shapes: Shapes, scan: int) -> Gauges:
        """With `scan` samples of the travel for each sector."""
        count, slides = len(shapes.x), shapes.kinds[0].chain.slides
        misses, outputs, exact, others = self._shared(shapes.targets, slides)
        misses, others = _copies(misses, count), _copies(others, count)
        point, tail, head = shapes.table("output").T[..., None]
        misses["a"] = point
        if outputs.any():
            slots = (point, DATUM, head, tail) if slides else (head, tail, DATUM, ZERO)
            for name, slot in zip("abcd", slots, strict=True):
                misses[name][:, outputs] = slot
        angles, contacts = self._angles(shapes, scan), self._contacts(shapes)
        parts = [misses, angles, contacts, self._walls(shapes), self._lengths(shapes), others]
        ends = np.cumsum([part.shape[1] for part in parts])
        plans = np.zeros(count, PLAN)
        plans["misses"], plans["tracked"], plans["moving"] = ends[:3]
        plans["scan"], plans["sense"] = SECTORS * scan + 1, shapes.senses
        return Gauges(joined(parts), plans, exact, slice(ends[2], ends[3]))

    def _shared(self, index: Any, slides: bool) -> tuple[Any, Flags, Flags, Any]:
        """What the gauges of all shapes on these targets have in common. Every round asks again."""
        if (key := (index.tobytes(), slides)) not in self._known:
            targets = self.targets.take(index)
            self._known[key] = *targets.gauges(slides, bool(self.play)), self._common(targets)
        return self._known[key]

    @cached_property
    def _known(self) -> dict[tuple[bytes, bool], tuple[Any, Flags, Flags, Any]]:
        return {}

    def _over_travel(self, gauges: Any, shapes: Shapes) -> None:
        """Make their span that over which the limits hold."""
        timing = self.targets.timing
        if self.limits.full_rotation or timing is not None:
            whole = self.limits.full_rotation or timing is None
            gauges["lap"] = 2 * np.pi if whole else abs(timing[-1])  # type: ignore[index]
        else:
            gauges["end"] = len(shapes.targets) - 1

    def _angles(self, shapes: Shapes, scan: int) -> Any:
        """The sine of each transmission angle, on the side that the reference pose has it."""
        corners = shapes.table("corners").repeat(SECTORS, axis=1)
        gauges = np.zeros(corners.shape[:2], GAUGE)
        a, b, c, d = shapes.x[np.arange(len(corners))[:, None], corners.transpose(2, 0, 1)[:4]]
        way = np.where(corners[..., 4], 1, 1j)  # a rod is best along its guide, but across a bar
        way = way * np.where(dot(way, (a - b) * np.conj(c - d)) < 0, -1, 1)
        least = max(self.limits.min_transmission or 0, LEAST_TRANSMISSION)
        least = np.radians(least + SPARE_ANGLE * (corners.shape[1] / SECTORS) ** 2)
        for k, name in enumerate("abcd"):
            gauges[name] = corners[..., k]
        gauges["kind"], gauges["target"] = ANGLE, way * np.sin(least)
        gauges["aim"] = -way / max(np.cos(least), 0.1)
        gauges["first"] = scan * (np.arange(corners.shape[1]) % SECTORS)
        gauges["last"] = gauges["first"] + scan
        self._over_travel(gauges, shapes)
        return gauges

    def _contacts(self, shapes: Shapes) -> Any:
        """They are aimed before each descent: see contacts.py."""
        count = CONTACTS * shapes.table("bars").shape[1] if self.limits.keep_out else 0
        gauges = np.zeros((len(shapes.x), count), GAUGE)
        self._over_travel(gauges, shapes)
        return gauges

    def _walls(self, shapes: Shapes) -> Any:
        """For each pivot, the first edges of the region. Unless it is `boxed`, see `aim_walls`."""
        if self.region is None:
            return np.zeros((len(shapes.x), 0), GAUGE)
        slots = shapes.table("grounded")[..., :1]
        ends = self.corners.take(range(EDGES + 1), mode="wrap")
        gauges = np.zeros((*slots.shape[:2], EDGES), GAUGE)
        gauges["a"], gauges["c"], gauges["target"] = slots, ONE, ends[:-1]
        gauges["aim"] = -1j * unit(np.diff(ends)) * (slots != ZERO)
        return gauges.reshape(len(slots), -1)

    def _lengths(self, shapes: Shapes) -> Any:
        longest, ratio = self.limits.max_length or 1e9, self.limits.max_ratio or 1e9
        idle = longest <= ratio * (self.limits.min_length or 0)  # the lengths keep the ratio
        a, b, c, which = np.moveaxis(shapes.table("lengths" if idle else "proportions"), 2, 0)
        bounds = np.array([longest / self.targets.size, 1.0, ratio])
        gauges = np.zeros(a.shape, GAUGE)
        gauges["kind"], gauges["a"], gauges["b"], gauges["c"] = RATIO, a, b, np.maximum(c, ONE)
        gauges["target"], gauges["aim"] = bounds[which], ([1, -1, 1] / bounds)[which]
        return gauges

    def _common(self, targets: FitTargets) -> Any:
        """The least length, how far points may move, and the order of the knots."""
        shortest = max((self.limits.min_length or 0) / targets.size, 1e-4)
        tethers = [(SHORTEST, 0j, shortest, -1 / shortest)]
        tethers += [(slot, -home, far, 1.0) for slot, (home, far) in (self.room or {}).items()]
        lengths = np.zeros(len(tethers), GAUGE)
        lengths["kind"], lengths["c"] = RATIO, ONE
        lengths["a"], lengths["offset"], lengths["target"], lengths["aim"] = zip(
            *tethers, strict=True
        )
        count = len(targets) if targets.timing is None else 0
        order = np.zeros(count, GAUGE)
        order["kind"], order["aim"] = SPAN, -ORDER
        order["start"], order["end"] = np.arange(count), np.roll(np.arange(count), -1)
        order["lap"][-1:] = 2 * np.pi if self.turning else 1e3
        return joined([lengths, order])

    def aim_walls(self, gauges: Any, shapes: Shapes) -> None:
        """Keep each pivot inside the edges of the region that are nearest to it now."""
        slots = shapes.table("grounded")[..., 0]
        pivots = np.take_along_axis(shapes.x, slots, 1)[..., None]
        corners = self.corners
        edges = np.roll(corners, -1) - corners
        feet = corners + edges * np.clip(dot(pivots - corners, edges) / np.abs(edges) ** 2, 0, 1)
        outward = np.broadcast_to(-1j * unit(edges), feet.shape)
        far = np.abs(feet - pivots)
        if not is_convex(self.region):
            # An edge's line may cut through the region, so each bars only what lies beyond it.
            inside = shapely.contains_xy(self.region, pivots.real, pivots.imag)
            towards = unit(feet - pivots) * np.where(inside, 1, -1)
            outward = np.where(far > 1e-9, towards, outward)
            outward *= inside | (far <= far.min(axis=2, keepdims=True) + 1e-9)
        nearest = np.argsort(far, axis=2, kind="stable")[..., np.arange(EDGES) % len(corners)]
        nearest.sort(axis=2)  # so that an edge keeps its gauge
        feet, outward = (np.take_along_axis(own, nearest, 2) for own in (feet, outward))
        gauges["target"] = feet.reshape(gauges.shape)
        gauges["aim"] = (outward * (slots[..., None] != ZERO)).reshape(gauges.shape)


def _copies(gauges: Any, count: int) -> Any:
    return np.tile(gauges.view(np.uint8), (count, 1)).view(GAUGE)


def usual(limits: Limits, targets: FitTargets, loose: bool = False, spacing: float = 0.0) -> Limits:
    """With what a workable machine needs, where the user gives no limit.

    Whatever they give, no two pins of a link are nearer than `spacing`.
    """
    shortest = max(limits.min_length or 0, spacing)
    sized = limits.min_length or limits.max_length or limits.max_ratio or pivot_corners(limits)
    longest = 100.0 if sized or targets.points is None else 15.0 if loose else 5.0
    angle = 10.0 if loose else 30.0
    return replace(
        limits,
        min_transmission=angle if limits.min_transmission is None else limits.min_transmission,
        max_ratio=limits.max_ratio or (100.0 if sized or spacing else 30.0 if loose else 10.0),
        max_length=limits.max_length or longest * max(targets.size, shortest),
        min_length=shortest or limits.min_length,
    )
