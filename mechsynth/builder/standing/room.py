"""Where the frame has room for its standoffs and its mounting holes."""

from collections.abc import Sequence
from itertools import product

import numpy as np
import shapely

from ...model import BuildError
from ...model.geometry import Flags, Points, cross, from_xy, to_xy, unit
from ..columns import Plate
from ..geometry.sweep import Shape
from ..layout import Layout
from ..part import Piece

RAYS = 36  # directions in which room for a standoff is sought; a multiple of three
GROWTHS = np.array([0, 3, 6, 9, 12, 15, 18, 22, 26, 30, 36, 44, 54, 66, 80, 100.0])  # mm, of a side
SCREWDRIVER = 3.5  # mm: the radius of the way in to a mounting screw
SMALL = 100.0  # mm^2: a smaller part is a nut or a spacer, and lies over or under a plate
HELD_AT = 7  # poses at which the links may be held, to reach one
SPREAD_GRID = 60  # places across the frame's bounds at which a hole is tried


class Room:
    """Where on the frame a screw of `radius` can stand, up to the height `top`.

    One that is `driven` from the front needs a way in for a screwdriver too, at some pose.
    """

    def __init__(
        self,
        layout: Layout,
        pieces: Sequence[Piece],
        plates: list[Plate],
        top: float,
        radius: float,
        driven: bool = False,
    ) -> None:
        self.layout, self.plates, self.radius = layout, plates, radius
        ground = layout.mechanism.ground
        slabs = [
            (Shape(piece.link, slab.profile), slab)
            for piece in pieces
            for slab in piece.slabs
            # What is attached behind the frame is the wall, which the screws are to go into.
            if slab.high > 0 or (piece.role != "attachment" and piece.link == ground)
        ]
        self.shapes = list(dict.fromkeys(s for s, slab in slabs if slab.low < top + layout.gap))
        plates_in_front = [s for s, slab in slabs if slab.low > 0 and s.profile.area > SMALL]
        self.over = plates_in_front if driven else []
        self.regions = [body.shape for body in layout.bodies if not body.anchors]
        self.step = max(2.0, layout.mechanism.size / 60)
        self.boss = max(
            layout.options.pin / 2 + layout.options.margin(layout.mechanism.ground), radius + 1
        )

    def free(self, spots: Points) -> Flags:
        layout = self.layout
        free = layout.within(spots, self.boss + 0.5)
        margin = layout.options.margin(layout.mechanism.ground)
        bosses = [boss for plate in self.plates for boss in plate.bosses]
        for centre, radius in (*layout.behind, *layout.swept_behind, *bosses):
            free &= np.abs(spots - centre) > radius + self.radius + 1
        for shapes, room in ((self.regions, margin), (self.shapes, 0.0)):
            for shape in shapes:
                reach = self.radius + layout.options.clearance + room
                free[free] = ~layout.sweep.covers(shape, spots[free], reach)
        if self.over:
            free[free] = self._reachable(spots[free])
        return free

    def along(self, start: complex, headings: Points, least: float = 0.0) -> Points:
        """The first free spot on each ray, from `least` on; NaN where there is none."""
        distances = least + np.concatenate([np.arange(60), 60 * 1.05 ** np.arange(50)]) * self.step
        found = np.full(len(headings), np.nan, complex)
        for some in np.split(distances, (16, 40, 72)):  # most rays end early
            left = np.flatnonzero(np.isnan(found))
            if len(left):
                spots = start + headings[left, None] * some
                free = self.free(spots)
                first = spots[np.arange(len(left)), free.argmax(axis=1)]
                found[left] = np.where(free.any(axis=1), first, np.nan)
        return found

    def nearest(self, start: complex, heading: complex) -> complex:
        """A free spot near `start`, in about that direction."""
        for turns in (np.zeros(1), np.linspace(-3, 3, 19)):
            spots = self.along(start, heading * np.exp(1j * turns))
            if np.isfinite(spots).any():
                return complex(spots[np.nanargmin(np.abs(spots - start) * (1 + np.abs(turns)))])
        raise BuildError("The keep-out regions leave no room for a mounting hole. Shrink them.")

    def _reachable(self, spots: Points) -> Flags:
        sweep = self.layout.sweep
        samples = np.linspace(0, len(sweep.drive) - 1, HELD_AT).astype(int)
        covered = np.zeros((len(spots), HELD_AT), bool)
        for shape in self.over:
            turn, shift = sweep.relative(sweep.ground, shape.link, samples)
            seen = spots[:, None] * turn + shift
            covered |= shapely.contains_xy(
                shape.profile.polygon.buffer(SCREWDRIVER), seen.real, seen.imag
            )
        return np.asarray(~covered.all(axis=1))


def standoffs(room: Room, held: Points) -> list[complex]:
    """Three spots round the pivots that no part sweeps, as near as can be."""
    centre = complex(held.mean())
    least = 4 * room.radius + 0.6 * np.abs(held - centre).max()
    spots = room.along(centre, np.exp(2j * np.pi * np.arange(RAYS) / RAYS), least)
    steps = range(RAYS // 3 - 3, RAYS // 3 + 4)
    triples = np.array([(i, i + j, i - k) for i, j, k in product(range(RAYS), steps, steps)]) % RAYS
    sides = np.abs(spots[triples] - spots[np.roll(triples, 1, axis=1)])
    cost = sides.sum(axis=1) + np.abs(spots[triples] - centre).sum(axis=1)
    if np.isfinite(cost).any():
        return [complex(spot) for spot in spots[triples[np.nanargmin(cost)]]]
    if room.layout.bounds is not None and len(found := spread(room, 3)) == 3:
        return found
    raise BuildError(
        "The frame needs a front plate, and there is no room for its standoffs. Shrink any keep-out"
        " regions, or enlarge the mount."
    )


def square_corners(room: Room, plate: Plate) -> list[complex]:
    """The corners of the least upright rectangle round all that the plate holds, with room for a
    screw at each. None if there is no such rectangle.
    """
    centres, radii = (np.array(column) for column in zip(*plate.bosses, strict=True))
    over, least = radii - room.boss, 2 * room.layout.options.width(plate.link)
    sides = []
    for values in (centres.real, centres.imag):
        low, high = (values - over).min(), (values + over).max()
        sides += [np.floor(low) - GROWTHS, np.ceil(high) + GROWTHS]
    left, right, bottom, top = np.ix_(*sides)
    free = [room.free(x + 1j * y) for y in (bottom, top) for x in (left, right)]
    fits = free[0] & free[1] & free[2] & free[3] & (right - left >= least) & (top - bottom >= least)
    if not fits.any():
        return []
    # Of two that are as small, the one that has the pivots nearer its middle.
    off = np.abs(left + right + 1j * (bottom + top) - 2 * centres.mean())
    cost = np.where(fits, (right - left) * (top - bottom) + least * off / 2, np.inf)
    x0, x1, y0, y1 = (
        side[k] for side, k in zip(sides, np.unravel_index(cost.argmin(), cost.shape), strict=True)
    )
    return [complex(x, y) for y in (y0, y1) for x in (x0, x1)]


def spread(room: Room, count: int) -> list[complex]:
    """Up to that many free spots within the frame's bounds, near what it holds and well apart."""
    layout = room.layout
    held = shapely.multipoints(
        to_xy([c for plate in room.plates for c, _ in plate.bosses])
    ).convex_hull
    area = layout.bounds if layout.options.outline else layout.bounds & held.buffer(GROWTHS[-1])
    x0, y0, x1, y1 = area.bounds
    spots = (
        np.linspace(x0, x1, SPREAD_GRID) + 1j * np.linspace(y0, y1, SPREAD_GRID)[:, None]
    ).ravel()
    spots = spots[room.free(spots)]
    # An outline of the user's own does not grow, so its holes may as well be far out.
    off = shapely.distance(held, shapely.points(to_xy(spots))) * (not layout.options.outline)
    found: list[complex] = []
    while len(spots) and len(found) < count:
        apart = np.abs(spots[:, None] - np.array(found or [spots.mean()])).min(axis=1)
        found.append(complex(spots[(apart - 1.5 * off).argmax()]))
        keep = np.abs(spots - found[-1]) > 4 * room.radius
        spots, off = spots[keep], off[keep]
    return found


def mount_rays(centres: Sequence[complex], width: float) -> list[tuple[complex, complex]]:
    """Where to look for mounting holes: out from the corners of what the frame holds."""
    nodes = shapely.multipoints(to_xy(np.array(centres)))
    middle = complex(np.mean(centres))
    a = max(centres, key=lambda c: abs(c - middle))
    b = max(centres, key=lambda c: abs(c - a))
    along = complex(unit(a - b)) or 1 + 0j
    corners = from_xy(shapely.get_coordinates(nodes.convex_hull.simplify(abs(a - b) / 8))[:-1])
    if len(corners) < 3 or nodes.convex_hull.area < abs(a - b) ** 2 / 10:
        across = max(width, abs(a - b) / 8, *(abs(cross(along, c - a)) for c in centres))
        ends = ((a, along), (b, -along))
        return [
            (end + out * (width + side * across), out) for end, out in ends for side in (1j, -1j)
        ]
    return [(c, complex(unit(c - corners.mean()))) for c in corners[:: 1 + len(corners) // 6]]
