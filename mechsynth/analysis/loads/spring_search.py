"""Where the ends of a balancing spring may lie, and the search for the best of those places."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from ...kinematics import Motion, driver_of, links_of
from ...model import carriers, spots
from ...model.geometry import Points, Reals, dot, from_xy, to_xy
from .stock_springs import shelf

PIN_GAP = 15.0  # mm from an end to a pin, or to the other end: each has a screw of its own
FRAME_MARGIN = 0.25  # of the mechanism's size: how far the frame may be extended to an end
LEAST_MARGIN = 40.0  # mm: and at least this far, so that there is room beside its pins
LUG = 40.0  # mm that a link may grow, where it has no use or no room for an end as it is
SPARE = 1.0  # mm of an article's range left at each end, for errors in drilling
SHORTEST = 0.15  # of the mechanism's size: a spring made to order needs room for its coils
MOST_STRETCH = 3.0  # its longest over its shortest: more would strain a coil for good
MOST_STROKE = 1.7  # the same for a strut, whose tube must hold its rod
FORCE_COST = 3e-3  # a little balance is given up to spare the pins a great force
LENGTH_COST = 0.15  # and to avoid an article as long as the mechanism, where half would do
SHORT_LIST = 6  # the articles, best by least squares, whose peak effort is then measured


class AnchorPlaces(NamedTuple):
    """A link, and the shapely geometry in which a spring's end lies on it in the reference pose."""

    link: str
    room: Any


class SpringFit(NamedTuple):
    """The best spring for each of several pairs of ends. It pulls with rate * length + offset."""

    cost: Reals
    left: Reals  # the peak effort with it
    rate: Reals
    offset: Reals
    article: Any  # its index on the shelf, or -1 if it is not from stock


class Found(NamedTuple):
    """One spring: the fields of its `SpringFit`, its least and most length, and its ends."""

    cost: float
    left: float
    rate: float
    offset: float
    article: int
    lengths: tuple[float, float]
    ends: tuple[tuple[str, tuple[float, float]], ...]

    def forces(self) -> Reals:
        """The size of its force at each of its two lengths."""
        return np.array([abs(self.rate * length + self.offset) for length in self.lengths])


def on_material(motion: Motion, links: Sequence[str], lug: float = 0.0) -> list[AnchorPlaces]:
    """The room on each link, grown by `lug` mm; or by more if none has any, as on a block."""
    hulls = {link: _material(motion, link) for link in links}
    ends = [
        clear_of_pins(motion, k, hull.buffer(lug) if lug else hull) for k, hull in hulls.items()
    ]
    roomy = [end for end in ends if not end.room.is_empty]
    return roomy or on_material(motion, links, max(2 * lug, LUG))


def clear_of_pins(motion: Motion, link: str, region: Any) -> AnchorPlaces:
    """What is left of a region of a link where no pin comes near, anywhere in the motion."""
    for pin in motion.mechanism.pins:
        track = shapely.linestrings(to_xy(_track(motion, link, pin))).simplify(0.01)
        # A buffer is a polygon inside the true curve, so ask for a little more.
        region = region.difference(track.buffer(1.02 * PIN_GAP))
    return AnchorPlaces(link, region)


def _material(motion: Motion, link: str) -> Any:
    """The hull of a link's points and guides, with a margin if it is the frame."""
    mechanism = motion.mechanism
    guided = [slider.at for slider in mechanism.sliders if slider.guide == link]
    tracks = [_track(motion, link, point) for point in (*mechanism.links[link], *guided)]
    # Rounding keeps a bar from becoming a sliver of a polygon.
    hull = shapely.multipoints(
        to_xy(np.concatenate(tracks or [np.zeros(1, complex)])).round(6)
    ).convex_hull
    if link == mechanism.ground:
        return hull.buffer(max(FRAME_MARGIN * mechanism.size, LEAST_MARGIN))
    return hull


def _track(motion: Motion, link: str, point: str) -> Points:
    """The path of a point as a link sees it, in the reference pose."""
    mechanism, links = motion.mechanism, links_of(motion)
    path = links.path(carriers(mechanism)[point][0], spots(mechanism)[point])
    return (path - links.path(link, 0j)) / links.turn(link)


class Balancing:
    """The search for a spring that gives the `wanted` effort at each drive of a motion."""

    def __init__(self, motion: Motion, wanted: Reals, pulls: bool, seed: int) -> None:
        self.links, self.wanted, self.pulls, self.seed = links_of(motion), wanted, pulls, seed
        self.unit, self.size = driver_of(motion.mechanism).per_work, motion.mechanism.size
        self.before = float(np.abs(wanted).max())
        self.force_cost = FORCE_COST * (self.size if self.unit > 1 else 1) / self.before

    def best(self, start: AnchorPlaces, ends: Sequence[AnchorPlaces], stock: bool) -> Found:
        """The best stock article, or spring made to order, from `start` to any of `ends`."""
        fit = self._stock if stock else self._ideal
        return min((self._search(fit, start, end) for end in ends), key=lambda found: found.cost)

    def _search(self, fit: Callable[[Reals, Reals], SpringFit], *ends: AnchorPlaces) -> Found:
        from scipy.optimize import differential_evolution

        def places(x: Reals) -> list[Points]:
            return [_nearest(end.room, xy.T) for end, xy in zip(ends, (x[:2], x[2:]), strict=True)]

        boxes = [np.reshape(end.room.bounds, (2, 2)).T for end in ends]
        bounds = np.concatenate(boxes)
        x = bounds[:, 0]
        if np.ptp(bounds, axis=1).any():
            x = differential_evolution(
                lambda x: fit(*self._geometry(ends, places(x))).cost,
                bounds,
                strategy="rand1bin",  # slower to settle than the default, which misses articles
                popsize=20,
                maxiter=100,
                tol=1e-3,
                recombination=0.9,
                mutation=(0.3, 0.8),
                seed=self.seed,
                polish=False,
                vectorized=True,
                updating="deferred",
            ).x
        at = places(x[:, None])
        length, lever = self._geometry(ends, at)
        cost, left, rate, offset, article = (value[0].item() for value in fit(length, lever))
        named = tuple(
            (end.link, (float(p[0].real), float(p[0].imag)))
            for end, p in zip(ends, at, strict=True)
        )
        lengths = float(length.min()), float(length.max())
        return Found(cost, left, rate, offset, article, lengths, named)

    def _geometry(
        self, ends: Sequence[AnchorPlaces], places: Sequence[Points]
    ) -> tuple[Reals, Reals]:
        """For each pair of places and each drive: the length, and the effort of a 1 N pull."""
        links = self.links
        apart, speed = np.zeros((2, len(places[0]), len(self.wanted)), complex)
        for sign, (link, _), at in zip((-1, 1), ends, places, strict=True):
            arm = links.turn(link) * at[:, None]
            apart += sign * (links.path(link, 0j) + arm)
            speed += sign * (links.path_rates(link, 0j)[0] + 1j * links.turn_rates(link)[0] * arm)
        length = np.abs(apart) + 1e-12
        return length, self.unit * dot(apart, speed) / length

    def _ideal(self, length: Reals, lever: Reals) -> SpringFit:
        """The effort is linear in the rate and the least force, so least squares gives those."""
        short, long = length.min(axis=1), length.max(axis=1)
        slack, sign, most = (short, 1, MOST_STRETCH) if self.pulls else (long, -1, MOST_STROKE)
        basis = lever * np.array([length - slack[:, None], np.full_like(length, sign)])
        rate, least, left = _two_positive(basis, self.wanted)
        awkward = np.maximum(SHORTEST - short / self.size, 0) + np.maximum(long / short - most, 0)
        cost = left / self.before + self.force_cost * (least + rate * (long - short)) + awkward
        return SpringFit(cost, left, rate, sign * least - rate * slack, np.full(len(cost), -1))

    def _stock(self, length: Reals, lever: Reals) -> SpringFit:
        stock, each = shelf(self.pulls), np.arange(len(length))
        short, long = length.min(axis=1, keepdims=True), length.max(axis=1, keepdims=True)
        miss = np.maximum(np.maximum(stock.shortest + SPARE, PIN_GAP) - short, 0)
        miss += np.maximum(long - stock.longest + SPARE, 0)

        # Every article's sum of squares follows from five sums over the motion.
        a, b, k, c = lever * length, lever, stock.rate, stock.offset
        sums = np.array([a * a, a * b, b * b, a * self.wanted, b * self.wanted]).sum(axis=2)
        squares = sums.T @ np.array([k * k, 2 * k * c, c * c, -2 * k, -2 * c])
        mean_square = np.maximum(squares + self.wanted @ self.wanted, 0) / len(self.wanted)
        force = np.abs(k * (long if self.pulls else short) + c)
        burden = self.force_cost * force + LENGTH_COST * stock.shortest / self.size
        burden[miss > 0] = np.inf
        rough = np.sqrt(mean_square) / self.before + burden
        listed = np.argpartition(rough, SHORT_LIST, axis=1)[:, :SHORT_LIST]

        pull = k[listed, None] * length[:, None] + c[listed, None]
        left = np.abs(pull * lever[:, None] - self.wanted).max(axis=2)
        cost = left / self.before + burden[each[:, None], listed]
        pick = cost.argmin(axis=1)
        cost, left, article = cost[each, pick], left[each, pick], listed[each, pick]
        # Ends that suit no article cost more than any that do, and lead the search towards those.
        fits = np.isfinite(cost)
        cost = np.where(fits, 1 - 1 / (1 + cost), 1 + miss.min(axis=1) / self.size)
        left = np.where(fits, left, np.inf)
        return SpringFit(cost, left, k[article], c[article], np.where(fits, article, -1))


def _nearest(room: Any, xy: Reals) -> Points:
    """The place in `room` that is nearest to each (x, y)."""
    lines = shapely.shortest_line(room, shapely.points(xy))
    return from_xy(shapely.get_coordinates(lines)[::2])


def _two_positive(basis: Reals, wanted: Reals) -> tuple[Reals, Reals, Reals]:
    """Least squares for two coefficients that may not be negative, and the peak residual."""
    (aa, ab), (_, bb) = np.einsum("ind,jnd->ijn", basis, basis)
    a, b = basis @ wanted
    determinant = aa * bb - ab**2 + 1e-12 * aa * bb + 1e-300
    trials = np.maximum(
        [
            [(a * bb - b * ab) / determinant, (b * aa - a * ab) / determinant],
            [a / (aa + 1e-300), 0 * a],
            [0 * a, b / (bb + 1e-300)],
        ],
        0,
    )
    left = np.abs(np.einsum("tin,ind->tnd", trials, basis) - wanted).max(axis=2)
    pick, each = left.argmin(axis=0), np.arange(len(a))
    return trials[pick, 0, each], trials[pick, 1, each], left[pick, each]
