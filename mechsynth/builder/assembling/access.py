"""What is in the way of a tool, or of lifting parts off. Answers are sets of poses, as bits."""

from collections.abc import Iterable, Sequence
from functools import cache, cached_property, lru_cache, reduce
from operator import or_
from typing import Any, NamedTuple

import numpy as np
import shapely

from ...model.geometry import from_xy, to_xy
from ..geometry.profile import Profile
from ..geometry.sweep import Sweep
from ..hardware.fasteners import diameter
from ..part import Piece
from .items import LOCKS, NEAR, Fastener, Item

POSES = 24  # at which the links may be stood while a part goes in; the first is the reference
SPANNER = 60.0  # mm of free way in from the side, for a spanner, pliers or a key
AWAY = 1e4  # mm: clear of any machine
WAYS = np.exp(2j * np.pi * np.arange(8) / 8)
GRAZE = 0.1  # mm of overlap that is only a fit, or a flattened arc


class Prism(NamedTuple):
    """Room that an item takes. A fastener's is one cylinder round all its parts."""

    link: str
    shape: Any
    low: float
    high: float


class _Posed:
    """A shape at each pose, the box round each of those, and that round the whole."""

    def __init__(self, copies: Any) -> None:
        self.copies, self.boxes = copies, shapely.bounds(copies)
        self.whole = np.append(self.boxes[:, :2].min(axis=0), self.boxes[:, 2:].max(axis=0))


class Access:
    def __init__(self, sweep: Sweep, items: Sequence[Item]) -> None:
        self.sweep, self.items = sweep, items
        spread = np.linspace(0, len(sweep.drive) - 1, POSES - 1).astype(int)
        self.samples = np.r_[np.abs(sweep.drive).argmin(), spread]
        self.every = (1 << POSES) - 1
        self._prisms = {item: list(_prisms(item)) for item in items}
        self._drawn_out = cache(_drawn_out)
        self._placed: dict[bytes, _Posed] = {}
        self._known: dict[tuple[str, int], tuple[Any, _Posed]] = {}
        self._overlaps: dict[tuple[_Posed, _Posed], int] = {}
        self._above: dict[tuple[Item, Item], int] = {}
        self._ways: dict[Fastener, list[list[dict[Item, int]]]] = {}

    def drive(self, poses: int) -> float:
        """That of the first of these poses."""
        return float(self.sweep.drive[self.samples[(poses & -poses).bit_length() - 1]])

    def parting(self, some: Iterable[Item], others: Sequence[Item]) -> int:
        """The poses at which `some` lift off the others, to the front or to the back."""
        front = back = self.every
        for a in some:
            for b in self._near[a].intersection(others):
                front &= ~self._over(b, a)
                back &= ~self._over(a, b)
                if not front | back:
                    return 0
        return front | back

    def sliding(self, unit: Item, others: Sequence[Item]) -> int:
        """The poses at which one unit can be drawn out sideways, in its own layer."""
        there = set(others)
        for way in WAYS:
            free = self.every
            for prism in self._prisms[unit]:
                if free:
                    free &= self._free(
                        self._shutting(unit, self._drawn_out(prism, way), there), there
                    )
            if free:
                return free
        return 0

    def reaching(self, fastener: Fastener, present: Iterable[Item]) -> int:
        """The poses at which its head can be driven, and each of its nuts or clips be held."""
        if fastener not in self._ways:
            self._ways[fastener] = list(self._needs(fastener))
        poses, there = self.every, set(present)
        for ways in self._ways[fastener]:
            poses &= reduce(or_, (self._free(way, there) for way in ways))
        return poses

    def open_behind(self, fastener: Fastener, present: Iterable[Item]) -> bool:
        """Whether a screwdriver could reach it from the other end, at some pose."""
        way = self._shutting(fastener, _along(fastener, not fastener.head_up))
        return bool(self._free(way, set(present)))

    def blockers(self, fastener: Fastener, present: Iterable[Item]) -> list[Item]:
        """What lies over its head."""
        self.reaching(fastener, ())
        return [item for item in present if self._ways[fastener][0][0].get(item)]

    def _free(self, way: dict[Item, int], there: set[Item]) -> int:
        return self.every & ~reduce(or_, (mask for item, mask in way.items() if item in there), 0)

    def _needs(self, fastener: Fastener) -> Iterable[list[dict[Item, int]]]:
        """For each place that a tool must reach, its ways there, each with what may shut it."""
        yield [self._shutting(fastener, _along(fastener, fastener.head_up))]
        locks = sorted((p for p in fastener.pieces if p.role in LOCKS), key=lambda p: p.low)
        for lock in locks:
            ways = [self._shutting(fastener, prism) for prism in _from_the_side(lock)]
            if lock is locks[0 if fastener.head_up else -1]:
                ways.append(self._shutting(fastener, _along(fastener, not fastener.head_up)))
            yield ways

    def _shutting(self, own: Item, way: Prism, among: set[Item] | None = None) -> dict[Item, int]:
        box, shut = self._posed(way.link, way.shape).whole, dict[Item, int]()
        lows, highs, boxes, owners, prisms = self._table
        near = (np.minimum(highs, way.high) - np.maximum(lows, way.low) > NEAR) & _meet(boxes, box)
        for k in np.flatnonzero(near):
            if owners[k] is not own and (among is None or owners[k] in among):
                shut[owners[k]] = shut.get(owners[k], 0) | self._overlap(way, prisms[k])
        return shut

    def _over(self, a: Item, b: Item) -> int:
        """The poses at which some of `a` lies in front of some of `b`."""
        if (a, b) not in self._above:
            mask = 0
            for one in self._prisms[a]:
                for other in self._prisms[b]:
                    if one.low > other.high - NEAR:
                        mask |= self._overlap(one, other)
            self._above[a, b] = mask
        return self._above[a, b]

    def _overlap(self, a: Prism, b: Prism) -> int:
        """The poses at which they overlap in the plane."""
        one, other = self._posed(a.link, a.shape), self._posed(b.link, b.shape)
        if (one, other) not in self._overlaps:
            flags = _meet(one.boxes, other.boxes)
            if flags.any():
                flags[flags] = shapely.intersects(one.copies[flags], other.copies[flags])
            self._overlaps[one, other] = _bits(flags)
        return self._overlaps[one, other]

    @cached_property
    def _table(self) -> tuple[Any, ...]:
        """The heights, the box round all its poses, and the item of every prism."""
        owners, prisms = zip(*((i, p) for i in self.items for p in self._prisms[i]), strict=True)
        boxes = np.array([self._posed(prism.link, prism.shape).whole for prism in prisms])
        lows, highs = np.array([(prism.low, prism.high) for prism in prisms]).T
        return lows, highs, boxes, owners, prisms

    @cached_property
    def _near(self) -> dict[Item, set[Item]]:
        _, _, boxes, owners, _ = self._table
        near: dict[Item, set[Item]] = {item: set() for item in self.items}
        for box, owner in zip(boxes, owners, strict=True):
            near[owner].update(owners[k] for k in np.flatnonzero(_meet(boxes, box)))
        return near

    def _posed(self, link: str, shape: Any) -> _Posed:
        """Like shapes on links that move alike share one, as those of copies do."""
        if (link, id(shape)) not in self._known:
            turn, shift = self.sweep.relative(link, self.sweep.ground, self.samples)
            points = from_xy(shapely.get_coordinates(shape)) * turn[:, None] + shift[:, None]
            key = (points.round(6) + 0.0).tobytes()
            if key not in self._placed:
                copies = shapely.set_coordinates(np.full(POSES, shape), to_xy(points.ravel()))
                self._placed[key] = _Posed(copies)
            self._known[link, id(shape)] = shape, self._placed[key]  # held, so its id stays its own
        return self._known[link, id(shape)][1]


def _prisms(item: Item) -> Iterable[Prism]:
    if isinstance(item, Fastener):
        # Each part that stands proud of the plates; those between them are lifted with them.
        shank = item.shank
        radius = max(diameter(p.part) for p in item.pieces if p.role != "bearing") / 2
        disc = shapely.Point(to_xy(shank.at)).buffer(radius - GRAZE, quad_segs=3)
        held = [piece for unit in item.holds for piece in unit.pieces] or [shank]
        low, high = min(p.low for p in item.pieces), max(p.high for p in item.pieces)
        inner = max(low, min(p.low for p in held)), min(high, max(p.high for p in held))
        yield from (
            Prism(shank.link, disc, *z) for z in ((low, inner[0]), (inner[1], high)) if z[0] < z[1]
        )
        return
    for piece in item.pieces:
        # A box round what lies in a window would seem to reach under the plate.
        if piece.attitude != "lying" or not piece.joints:
            for profile, low, high in piece.slabs:
                shape = _shrunk(profile)
                yield from [Prism(piece.link, shape, low, high)] * (not shape.is_empty)


@lru_cache(maxsize=1024)  # copies have the same
def _shrunk(profile: Profile) -> Any:
    return profile.polygon.simplify(GRAZE / 2).buffer(-GRAZE, join_style="mitre")


def _drawn_out(prism: Prism, way: complex) -> Prism:
    """The room that it takes on its way out of the machine."""
    rim = from_xy(shapely.get_coordinates(prism.shape.convex_hull))
    return prism._replace(shape=shapely.linestrings(to_xy([*rim, *rim + AWAY * way])).convex_hull)


def _along(fastener: Fastener, upwards: bool) -> Prism:
    """The way in for a screwdriver or a socket, from the front or from the back."""
    shank, pieces = fastener.shank, fastener.pieces
    column = shapely.Point(to_xy(shank.at)).buffer(diameter(shank.part) / 2, quad_segs=3)
    if upwards:
        return Prism(shank.link, column, max(piece.high for piece in pieces), np.inf)
    return Prism(shank.link, column, -np.inf, min(piece.low for piece in pieces))


def _from_the_side(lock: Piece) -> Iterable[Prism]:
    """A corridor as wide as the lock, each way from it. A tool need grip only half its height."""
    half, quarter = diameter(lock.part) / 2, (lock.high - lock.low) / 4
    for way in WAYS:
        corners = lock.at + way * np.array(
            [half * 1j, -half * 1j, SPANNER - half * 1j, SPANNER + half * 1j]
        )
        yield Prism(
            lock.link, shapely.Polygon(to_xy(corners)), lock.low + quarter, lock.high - quarter
        )


def _meet(boxes: Any, box: Any) -> Any:
    along = (boxes[:, :2] < box[..., 2:]) & (boxes[:, 2:] > box[..., :2])
    return along[:, 0] & along[:, 1]


def _bits(flags: Any) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")
