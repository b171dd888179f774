"""Choosing among many exact four-bars at once.

A method turns its free choices into four-bars that meet the targets. `rate` estimates in closed
form how good each is, and `search` improves the choices. The verifier has the last word.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..model import Mechanism
from ..model.fourbar import from_pins, with_slider
from ..model.geometry import Points, Reals, circle_crossing, cross, from_xy, to_xy
from ..tasks.limits import Limits, inside_keep_out, outside_region, passage_of, pivot_area
from ..tasks.passage import SHARES, Passage
from ..tasks.places import Places

Cost = Callable[[Reals], Reals]  # of each row of free choices

AMPLE_TRANSMISSION = 55.0  # degrees: more than this buys little, so size decides
UNSOUND = 100.0  # added to the cost of a design with a defect or a broken limit
MARGIN = 1e-7  # inside each limit, so that rounding cannot cross it
EVEN_RATIO = 4.0  # of the longest link to the shortest: up to this it costs nothing
COMPACT, STUBBY = 0.7, 0.2  # task sizes: a smaller linkage is no better, and a shorter link worse
# What the log of each costs, where that of the transmission angle earns 1.
REACH_COST, SHAPE_COST = 0.35, 0.5
MATERIAL_COST = 0.1  # of the mean length, in task sizes: it only settles ties
ALIKE = 0.05  # of the size: designs whose pins are all this close are one to a designer

# Driving four-bars past obstacles is dear, so one call drives only so many, and none whose other
# faults are hopeless. The rest count as lacking a whole task size. A batch fits the CPU's cache.
MOST_DRIVEN, HOPELESS, UNDRIVEN, BATCH = 3000, 0.3, 1.0, 200

PARENTS, PARENTS_APART = 400, 0.35  # the best starts, and how far apart two lie in other basins
BROOD, MOST_ROUNDS = 20, 60  # trials about each parent in a round; rounds, while none is sound
SPREAD, AFTER_GAIN, AFTER_LOSS = 0.15, 0.95, 0.55  # of the trials: first, and its factor each round


class FourBars(NamedTuple):
    """Four-bars in each target position: pivots are (n,), moving pins (n, targets).

    If `sliding`, B runs on a straight line, and O4 stands far off at right angles to it.
    """

    o2: Points
    a: Points
    b: Points
    o4: Points
    tracer: complex | None = None
    sliding: bool = False

    def take(self, index: Any) -> "FourBars":
        return FourBars(self.o2[index], self.a[index], self.b[index], self.o4[index], *self[4:])

    def each(self) -> Iterator[tuple[Mechanism, Reals]]:
        """Each as a mechanism at the first target, with the crank's turn to every target."""
        for o2, a, b, o4 in zip(self.o2, self.a, self.b, self.o4, strict=True):
            turns = np.angle((a - o2) * np.conj(a[0] - o2), deg=True)
            mechanism = from_pins(o2, a[0], b[0], o4, self.tracer)
            yield with_slider(mechanism) if self.sliding else mechanism, turns


def rate(bars: FourBars, limits: Limits, size: float, timing: Reals | None = None) -> Reals:
    """A cost for each four-bar: lower is better, and over UNSOUND is not acceptable.

    `timing` is the crank's prescribed turn to each target, in radians, if there is one.
    """
    with np.errstate(all="ignore"):
        a, b = bars.a[:, 0], bars.b[:, 0]
        cosine, fault, sweep = _worst_cosine(bars, limits.full_rotation, timing)
        lengths = _lengths(bars)[1:3] if bars.sliding else _lengths(bars)
        shortest, longest = lengths.min(axis=0), lengths.max(axis=0)
        reach = longest
        if bars.tracer is not None:
            reach = np.maximum(reach, np.maximum(abs(bars.tracer - a), abs(bars.tracer - b)))
        angle = np.arccos(np.minimum(cosine, 1))

        fault += np.maximum(cosine - np.cos(np.radians(limits.min_transmission or 0)), 0)
        fault += np.maximum(np.radians(limits.min_transmission or 0) - angle, 0)
        fault = np.where(fault < 1e-12, 0, fault)
        fault += overrun(limits.min_length, shortest, MARGIN)
        fault += overrun(reach, limits.max_length, MARGIN)
        fault += overrun(longest / shortest, limits.max_ratio, MARGIN)
        pivots = np.array([bars.o2, bars.o4][: 2 - bars.sliding])
        fault += outside_region(limits, pivots).sum(axis=0) / size
        if limits.keep_out:
            rocker = bars.b if bars.sliding else bars.o4[:, None]
            for ends in ((bars.o2[:, None], bars.a), (bars.a, bars.b), (bars.b, rocker)):
                fault += inside_keep_out(limits, *ends).sum(axis=1) / size
        if passage := passage_of(limits):
            sweep = np.copysign(2 * np.pi, sweep) if limits.full_rotation else sweep
            fault += _obstructed(bars, sweep, fault, passage)

        sprawl = REACH_COST * np.log(np.maximum(reach / size, COMPACT))
        cost = jamming(angle) + (sprawl + MATERIAL_COST * lengths.mean(axis=0) / size)
        cost += lankiness(longest / shortest)
        cost += SHAPE_COST * overrun(STUBBY * size, shortest)
        cost = penalised(cost, fault)
        usable = np.isfinite(cost) & (shortest > 1e-6 * size) & (reach < 1e5 * size)
        return np.where(usable, cost, np.inf)


def jamming(angle: Reals) -> Reals:
    """The cost of a transmission angle in radians, with which all other costs are compared."""
    return np.asarray(-np.log(np.clip(angle, 1e-3, np.radians(AMPLE_TRANSMISSION))))


def lankiness(ratio: Reals) -> Reals:
    """The cost of a ratio of the longest link to the shortest."""
    return np.asarray(SHAPE_COST * overrun(ratio, EVEN_RATIO))


def overrun(value: Any, bound: Any, margin: float = 0.0) -> Any:
    """The log of the factor by which `value` passes `bound`; 0 if it does not, or one is None."""
    return 0 if value is None or bound is None else np.maximum(np.log(value / bound) + margin, 0)


def penalised(cost: Reals, fault: Reals) -> Reals:
    """Costs that put every sound design first, and then the rest by their fault."""
    return np.where(fault > 0, UNSOUND + 1e3 * fault + cost / 1e3, np.minimum(cost, UNSOUND - 1))


def least_angle(bars: FourBars, limits: Limits) -> Reals:
    """The least transmission angle of each four-bar over its travel, in degrees."""
    with np.errstate(all="ignore"):
        return np.degrees(np.arccos(_worst_cosine(bars, limits.full_rotation, None)[0]))


def _lengths(bars: FourBars) -> Reals:
    a, b = bars.a[:, 0], bars.b[:, 0]
    return np.abs([bars.o4 - bars.o2, a - bars.o2, b - a, b - bars.o4])


def _worst_cosine(
    bars: FourBars, full_rotation: bool, timing: Reals | None
) -> tuple[Reals, Reals, Reals]:
    """The largest |cos| of the transmission angle, a measure of any defect, and the crank's sweep.

    That angle depends on the diagonal A-O4 alone, which is extreme at the ends of the travel
    or where the crank crosses the line of the pivots.
    """
    ground, crank, coupler, rocker = _lengths(bars)
    o2, o4 = bars.o2[:, None], bars.o4[:, None]
    phase = np.angle((bars.a - o2) / (o4 - o2))
    sine = cross(bars.b - bars.a, bars.b - o4) / (coupler * rocker)[:, None]
    branch = np.minimum(np.maximum(sine, 0).sum(axis=1), np.maximum(-sine, 0).sum(axis=1))
    steps = np.diff(phase, axis=1)
    sweeps = [s * ((s * steps) % (2 * np.pi)).sum(axis=1) for s in (1, -1)]
    options = []
    for sweep in sweeps if timing is None else [np.full(len(phase), timing[-1] - timing[0])]:
        low, high = np.sort([phase[:, 0], phase[:, 0] + sweep], axis=0)
        ends = np.cos([low, high])
        line = np.array([[0], [np.pi]])  # the crank points at O4, or away from it
        passes = np.floor((low - line) / (2 * np.pi)) < np.floor((high - line) / (2 * np.pi))
        extremes = np.where(passes | full_rotation, np.cos(line), [ends.max(0), ends.min(0)])
        diagonal = ground**2 + crank**2 - 2 * ground * crank * extremes
        cosine = np.abs(coupler**2 + rocker**2 - diagonal).max(axis=0) / (2 * coupler * rocker)
        options.append((cosine, np.maximum(np.abs(sweep) - 2 * np.pi - 1e-9, 0), sweep))
    cosines, disorder, turns = np.array(options).transpose(1, 0, 2)
    best = ((cosines + 1e3 * disorder).argmin(axis=0), np.arange(len(phase)))
    return cosines[best], disorder[best] + branch, turns[best]


def _obstructed(bars: FourBars, sweep: Reals, fault: Reals, passage: Passage) -> Reals:
    """The room that each lacks among the obstacles. Only those of least `fault` are driven."""
    lack = np.full(len(fault), UNDRIVEN)
    hopeful = np.argsort(fault, kind="stable")[:MOST_DRIVEN]
    hopeful = hopeful[fault[hopeful] < HOPELESS]
    for start in range(0, len(hopeful), BATCH):
        rows = hopeful[start : start + BATCH]
        o2, a0, b0, o4 = bars.o2[rows], bars.a[rows, 0], bars.b[rows, 0], bars.o4[rows]
        a = o2 + (a0 - o2) * np.exp(1j * SHARES[:, None] * sweep[rows])
        side = np.sign(cross(o4 - a0, b0 - a0))
        b = circle_crossing(a, abs(b0 - a0), o4, abs(b0 - o4), side)
        turn = (b - a) / (b0 - a0)
        links = [(o2 + 0 * a, a), (a, b), (b, o4 + 0 * b)][: 3 - bars.sliding]
        lack[rows] = passage.shortfall(turn, a + (bars.tracer - a0) * turn, links)
    return np.asarray(np.minimum(lack, UNDRIVEN))


def search(
    cost: Cost, starts: Reals, rng: np.random.Generator, keep: int, rounds: int = 18
) -> Reals:
    """Rows of free choices that are each the best of their neighbourhood, best first.

    The best distinct `starts` are improved side by side by a (1+n) evolution strategy, which
    is not put off by the kinks that limits put in the cost. Each round scatters trials about each
    parent and along its last move, and keeps the best. It ends after `rounds`, if one is sound.
    """
    costs = cost(starts)
    order = np.argsort(costs, kind="stable")[:PARENTS]
    order = order[np.isfinite(costs[order])]
    order = order[distinct(starts[order], PARENTS_APART, keep)]
    best, costs = starts[order], costs[order]
    if not best.size:
        return best
    rows, spread = np.arange(len(best)), np.full(len(best), SPREAD)
    drift = np.zeros_like(best)
    for round_ in range(MOST_ROUNDS):
        noise = rng.normal(size=(len(best), BROOD, best.shape[1])) * spread[:, None, None]
        trials = best[:, None] + noise + drift[:, None] * rng.uniform(0, 2, (len(best), BROOD, 1))
        values = cost(trials.reshape(-1, best.shape[1])).reshape(len(best), -1)
        pick = values.argmin(axis=1)
        better = values[rows, pick] < costs
        drift = np.where(better[:, None], trials[rows, pick] - best, 0)
        best += drift
        costs = np.minimum(costs, values[rows, pick])
        spread *= np.where(better, AFTER_GAIN, AFTER_LOSS)
        if round_ >= rounds - 1 and costs.min() < UNSOUND:
            break
    return best[np.argsort(costs, kind="stable")]


def in_region(task: Places, limits: Limits, rng: np.random.Generator, count: int) -> Reals:
    """Random x and y in the box round the pivot region, as the exact methods measure them."""
    low, high = to_xy(task.scaled(from_xy(np.reshape(pivot_area(limits).bounds, (2, 2)))))
    return rng.uniform(low, high, (count, 2))


def distinct(rows: Any, apart: float, most: int) -> list[int]:
    """The first rows that each differ from all before them by over `apart` in some column."""
    kept: list[int] = []
    free = np.ones(len(rows), bool)
    while free.any() and len(kept) < most:
        kept.append(int(free.argmax()))
        free &= np.abs(rows - rows[kept[-1]]).max(axis=1, initial=0) > apart
    return kept


def ranked(bars: FourBars, costs: Reals, size: float, most: int = 40) -> FourBars:
    """The usable four-bars, best first, without near repeats."""
    order = np.argsort(costs, kind="stable")
    bars = bars.take(order[np.isfinite(costs[order])])
    pins = np.column_stack([bars.o2, bars.a[:, 0], bars.b[:, 0], bars.o4][: 4 - bars.sliding])
    return bars.take(distinct(pins, ALIKE * size, most))
