"""Choosing the free dimensions of a construction, and its place, within the user's limits."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import shapely

from ...kinematics import motions_of, simulate
from ...model import (
    InputError,
    Mechanism,
    NoSolutionError,
    Slider,
    pins_of,
    points_of,
    spots,
    with_joints,
)
from ...model.geometry import Points, Reals, cross, dot, from_xy, span, to_xy, unit
from ...model.sketch import xy
from ...synthesis import Limits, Synthesis
from ...synthesis.verify import assess
from ...tasks.limits import barred_area, outside_region, pivot_corners, with_mount
from ..drafting import linkage

JAMMED = 0.01  # degrees of transmission angle; any less is a change point in all but name
DRAWN = 30  # random linkages for each member that is kept: few of them meet the task at all
CROSSOVER = 0.95  # high, since the dimensions of a linkage only improve together
BROKEN, FAULTY = 1e4, 1e5  # costs: a limit outweighs any angle, and the task any limit


class Linkages(NamedTuple):
    """Many mechanisms of one kind, each array having one entry for each. The output is last.

    `links` gives each link's points as one string, `sliders` each block's guide and direction.
    `cost` is weighed against degrees of `transmission`; `fault` is 0 where the task is met.
    """

    points: Mapping[str, Points]
    links: Mapping[str, str]
    sliders: Mapping[str, tuple[str, Points]]
    transmission: Reals
    cost: Any = 0.0
    fault: Any = 0.0

    def mechanism(self, name: str) -> Mechanism:
        """The first of them."""
        output = list(self.links)[-1]
        sliders = [
            Slider(block, guide, self.links[block].split()[0], xy(unit(way[0])))
            for block, (guide, way) in self.sliders.items()
        ]
        places = {point: at[0] for point, at in self.points.items()}
        tip = self.links[output].split()[-1]
        return linkage(
            places, self.links, sliders=sliders, output_link=output, output_point=tip, name=name
        )


class Free(NamedTuple):
    """A free dimension. Each unit away from `usual` costs `weight` degrees of transmission."""

    low: float
    high: float
    usual: float = 0.0
    weight: float = 0.0


class Construction(NamedTuple):
    """`linkages` takes one row for each of `free`. The rest is the effort of the search."""

    linkages: Callable[[Reals], Linkages]
    free: Sequence[Free]
    members: int = 48
    generations: int = 100


def over(value: Any, bound: Any) -> Any:
    """By how much `value` exceeds `bound`, or 0."""
    return np.maximum(value - bound, 0.0)


def angle_of(cosine: Any) -> Reals:
    """Degrees; past a cosine of 1 it goes on falling, which leads a search back."""
    return np.asarray(np.degrees(np.arccos(np.minimum(cosine, 1))) - 90 * over(cosine, 1))


def four_bar_transmission(ground: Any, crank: Any, coupler: Any, follower: Any) -> Reals:
    """The least transmission angle over a turn, which is with the crank on the ground line."""
    middle = np.abs(coupler**2 + follower**2 - ground**2 - crank**2)
    return angle_of((middle + 2 * ground * crank) / (2 * coupler * follower))


def rocker_pivot(first: Any, second: Any, swing: float, side: Any) -> Any:
    """The point from which two places are `swing` degrees apart, on the left if `side` is 1."""
    return (first + second) / 2 + 0.5j * side * (second - first) / np.tan(np.radians(swing) / 2)


def rock(path: Points, rod: Any, pivot: Any, rest: Any) -> tuple[Reals, Reals]:
    """A rocker's radians from `rest` as a rod's far end runs along each column of `path`.

    Also the least transmission angle. The branch is that of `rest` with the first row.
    """
    arm, line = rest - pivot, path - pivot
    radius, distance = np.abs(arm), np.abs(line)
    inside = np.arccos(np.clip((distance**2 + radius**2 - rod**2) / (2 * distance * radius), -1, 1))
    turned = np.angle(line / line[0]) + np.angle(line[0] / arm)
    turned += np.sign(cross(line[0], arm)) * inside
    turned = np.where(np.abs(turned) > np.pi, turned - np.copysign(2 * np.pi, turned), turned)
    return turned, angle_of(np.abs(rod**2 + radius**2 - distance**2).max(0) / (2 * rod * radius))


def slide(path: Points, rod: Any, rest: Any, way: Any) -> tuple[Reals, Reals]:
    """As `rock`, for a block's distance from `rest` along the unit vector `way`."""
    local = (path - rest) * way.conj()
    behind = np.sign(dot(way, rest - path[0]))
    moved = local.real + behind * np.sqrt(over(rod**2, local.imag**2))
    return moved, angle_of(np.abs(local.imag).max(0) / rod)


def choose(construction: Construction, limits: Limits, room: float, seed: int = 0) -> Reals:
    """The best free dimensions, as a column, with the fixed pivots at most `room` apart.

    Differential evolution, steered towards the best quarter, a whole generation at a time.
    """
    linkages, free, members, generations = construction
    low, high, usual, weight = np.array(free, float).T[..., None]

    def weigh(x: Reals) -> Reals:
        with np.errstate(all="ignore"):
            cost = costs(linkages(x), limits, room) + (weight * np.abs(x - usual)).sum(0)
        return np.asarray(np.where(np.isfinite(cost), cost, np.inf))

    rng = np.random.default_rng(seed)
    crowd = rng.uniform(low, high, (len(free), DRAWN * members))
    cost = weigh(crowd)
    keep = np.argsort(cost)[:members]
    crowd, cost = crowd[:, keep], cost[keep]
    for _ in range(generations):
        leaders = crowd[:, np.argsort(cost)[rng.integers(members // 4, size=members)]]
        a, b = rng.integers(members, size=(2, members))
        trial = crowd + rng.uniform(0.4, 1, members) * (leaders - crowd + crowd[:, a] - crowd[:, b])
        trial = np.clip(np.where(rng.random(crowd.shape) < CROSSOVER, trial, crowd), low, high)
        better = (tried := weigh(trial)) < cost
        crowd[:, better], cost[better] = trial[:, better], tried[better]
    best = crowd[:, [cost.argmin()]]
    for row in np.flatnonzero(weight):
        tidy = best.copy()
        tidy[row] = usual[row]
        best = tidy if weigh(tidy) <= weigh(best) else best
    return np.asarray(best)


def settle(propose: Callable[[float], Mechanism], limits: Limits) -> Synthesis:
    """Place and verify what `propose` gives, asking for closer pivots until they fit."""
    room, sites = np.inf, [with_mount(limits, None)]
    if limits.mount:  # it is put on the mount if it fits there; if not, the builder says so
        with suppress(InputError):
            sites.insert(0, replace(sites[0], pivot_region=pivot_corners(limits)))
    for _ in range(4):
        try:
            mechanism = propose(room)
        except NoSolutionError:
            if room == np.inf:
                raise
            break
        for site in sites:
            if (placed := next(_placements(mechanism, site), None)) is not None:
                return assess(placed, limits)
        if limits.pivot_region is None:
            break
        pivots = [spots(mechanism)[point] for point in pins_of(mechanism, "frame")]
        room = 0.8 * min(room, span(pivots), span(from_xy(limits.pivot_region)))
        if not room:
            break
    return assess(mechanism, limits)


def moved(mechanism: Mechanism, turn: complex, shift: complex = 0) -> Mechanism:
    """Turned about the origin by the unit complex number `turn`, and then shifted."""
    points = {name: xy(at * turn + shift) for name, at in spots(mechanism).items()}
    joints = [joint.turned(lambda _: turn) for joint in motions_of(mechanism)]
    return with_joints(mechanism, joints, points=points)


def costs(linkages: Linkages, limits: Limits, room: float) -> Reals:
    """Less is better: first meet the task, then the limits, then transmit well."""
    at, angle = linkages.points, linkages.transmission
    pairs = [pair for names in linkages.links.values() for pair in combinations(names.split(), 2)]
    bars = np.array([np.abs(at[a] - at[b]) for a, b in pairs])
    shortest, longest = bars.min(0), bars.max(0)
    # The angle is sampled in some constructions, so aim a little above the limit.
    broken = over((limits.min_transmission or -np.inf) + 0.1, angle) / 30
    for value, bound in (
        (limits.min_length, shortest),
        (longest, limits.max_length),
        (longest / shortest, limits.max_ratio),
    ):
        if value is not None and bound is not None:
            broken += over(np.log(value / bound), -1e-10)
    for a, b in combinations(linkages.links["frame"].split(), 2):
        broken += np.log(np.maximum(np.abs(at[a] - at[b]) / room, 1))
    fault = linkages.fault + over(JAMMED, angle)
    cost = linkages.cost - angle + BROKEN * broken + 100 * (broken > 0)
    return np.asarray(cost + FAULTY * fault + FAULTY * (fault > 0))


def _placements(mechanism: Mechanism, limits: Limits) -> Iterator[Mechanism]:
    """Places with the pivots in their region and the links out of the keep-out regions."""
    if limits.pivot_region is None and not limits.keep_out:
        yield mechanism
        return
    pivots = np.array([spots(mechanism)[point] for point in pins_of(mechanism, "frame")])
    if limits.pivot_region is None:
        corners = from_xy(np.concatenate(limits.keep_out or ()))
        low, high = to_xy(corners).min(0), to_xy(corners).max(0)
        low, high = low - 2 * mechanism.size, high + 2 * mechanism.size
    else:
        low, high = np.min(limits.pivot_region, 0), np.max(limits.pivot_region, 0)
    across, up = np.linspace(low, high, 21).T
    grid = (across + 1j * up[:, None]).ravel()
    grid = grid[np.argsort(np.abs(grid - (grid.mean() if limits.pivot_region else 0)))]
    swept = _swept(mechanism) if limits.keep_out else None
    for degrees in sorted(range(0, 360, 15), key=lambda angle: angle % 90 > 0):
        turn = complex(np.exp(1j * np.radians(degrees)))
        shifts = np.append(0, grid - turn * pivots.mean())
        for shift in shifts[~outside_region(limits, shifts[:, None] + turn * pivots).any(1)]:
            if swept is not None:
                barred = shapely.transform(
                    barred_area(limits), lambda p, s=shift, t=turn: to_xy((from_xy(p) - s) / t)
                )
                if swept.intersects(barred):
                    continue
            yield moved(mechanism, turn, shift)


def _swept(mechanism: Mechanism) -> Any:
    """The area that the centre lines of the moving links pass over, and a little more."""
    motion, patches = simulate(mechanism, np.linspace(0, 360, 121)), []
    for link in (link for link in mechanism.links if link != "frame"):
        for pair in combinations(points_of(mechanism, link), 2):
            ends = np.stack([motion.position(point) for point in pair], 1)
            steps = shapely.multipoints(np.concatenate([ends[:-1], ends[1:]], 1))
            patches += list(shapely.convex_hull(steps))
    area = shapely.union_all(shapely.buffer(patches, 0.005 * mechanism.size, quad_segs=2))
    shapely.prepare(area)
    return area
