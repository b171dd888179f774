"""Where a fixed pivot can lie, for three or four poses.

A place is sound if its dyad has a partner with which it makes a sound four-bar. Each place tries
partners at random, and then those that have served its neighbours, or the search's own finds. So
every place given is sound, but a sliver may be missed.
"""

from typing import NamedTuple

import numpy as np

from ...model.geometry import Flags, Points
from ...tasks.bilinear import circle_point_of
from ...tasks.limits import Limits, outside_region, pivot_area, pivot_corners
from ...tasks.places import MotionTask
from ..screen import MOST_DRIVEN, UNSOUND, FourBars, rate
from .dyads import Side
from .synthesize import four_bars

WINDOW = 2.0  # task sizes either side of the poses, unless the pivots have a region
CELLS = 2400  # places that are tried for three poses
ON_CURVE = 30000  # dyads of four poses, from which evenly spaced ones are taken
RANDOM_ROUNDS, MOST_ROUNDS = 6, 24
NEIGHBOURS, FINDS = 8, 8


class PivotMap(NamedTuple):
    """The sound places for O2 and for O4, which were tried about `step` mm apart."""

    places: tuple[Points, Points]
    step: float


def pivot_map(task: MotionTask, crank: Side, rocker: Side, limits: Limits) -> PivotMap | None:
    """Each side keeps to what the user chose for the other. None unless there is a free choice."""
    if task.conditions.shape[1] not in (2, 3):
        return None
    with np.errstate(all="ignore"):
        dyads, step = _dyads(task, limits)
        # Where the limits are tight, the search finds islands that chance would miss.
        bars = four_bars(Side(task, limits), Side(task, limits), FINDS, 0)
        finds = np.array([[*bars.o2, *bars.o4], [*bars.a[:, 0], *bars.b[:, 0]]], complex)
        dyads = np.column_stack([finds, dyads])
        free = None
        maps = []
        for other in (rocker, crank):
            if other.fixed is not None or other.moving is not None or other.turns is not None:
                partner = np.array(other.pivots(np.zeros((1, 1))))
                maps.append(_sound(task, limits, dyads, partner.repeat(dyads.shape[1], axis=1)))
            else:
                free = (
                    _with_any_partner(task, limits, dyads, len(bars.o2)) if free is None else free
                )
                maps.append(free)
    return PivotMap((dyads[0, maps[0]], dyads[0, maps[1]]), step)


def _dyads(task: MotionTask, limits: Limits) -> tuple[Points, float]:
    """A row of fixed pivots, over a row of their moving ones; and about how far apart they lie."""
    middle, half = complex(task.points.mean()), WINDOW * task.size * (1 + 1j)
    low, high = middle - half, middle + half
    if pivot_corners(limits):
        low, high = np.array(pivot_area(limits).bounds).view(complex)
    size = high - low
    step = float(np.sqrt(size.real * size.imag / CELLS))
    if task.conditions.shape[1] == 2:
        across, up = (np.arange(step / 2, side, step) for side in (size.real, size.imag))
        fixed = (low + across + 1j * up[:, None]).ravel()
        moving = task.placed(circle_point_of(task.conditions, task.scaled(fixed)))
    else:
        angles = np.linspace(0, 2 * np.pi, ON_CURVE)
        fixed, moving = Side(task, limits).pivots(angles[:, None])
        step /= 4
        cells = np.round(fixed / step)
        near = np.flatnonzero(np.abs(fixed - (low + high) / 2) < abs(size) / 2)
        kept = near[np.unique(cells[near], return_index=True)[1]]
        fixed, moving = fixed[kept], moving[kept]
    usable = np.isfinite(fixed + moving) & (outside_region(limits, fixed) == 0)
    usable &= abs(moving - fixed) >= (limits.min_length or 0)
    usable &= abs(moving - fixed) <= (limits.max_length or np.inf)
    return np.array([fixed[usable], moving[usable]]), step


def _with_any_partner(task: MotionTask, limits: Limits, dyads: Points, finds: int) -> Flags:
    """The dyads begin with the cranks of so many `finds`, and then their rockers."""
    from scipy.spatial import KDTree

    count, rng = dyads.shape[1], np.random.default_rng(0)
    partners = np.full(count, -1)
    if count <= NEIGHBOURS:
        return partners >= 0
    places = np.column_stack([dyads[0].real, dyads[0].imag])
    near = KDTree(places).query(places, NEIGHBOURS + 1)[1]
    for round_ in range(MOST_ROUNDS):
        rows = np.flatnonzero(partners < 0)
        tried = rng.integers(count, size=len(rows))
        if round_ == 0:
            tried[:finds] = finds + np.arange(finds)
        elif round_ >= RANDOM_ROUNDS and (partners >= 0).any():
            # What served a neighbour, or one beside that. Only the rim of what is sound can grow.
            served = partners[near[rows]]
            luck = np.where(served >= 0, rng.random(served.shape), -1)
            served = served[np.arange(len(rows)), luck.argmax(axis=1)]
            rows, served = rows[served >= 0], served[served >= 0]
            tried = near[served, rng.integers(NEIGHBOURS + 1, size=len(rows))]
        good = _sound(task, limits, dyads[:, rows], dyads[:, tried])
        partners[tried[good]], partners[rows[good]] = rows[good], tried[good]
    return partners >= 0


def _sound(task: MotionTask, limits: Limits, one: Points, other: Points) -> Flags:
    """Whether each pair is sound with either dyad as the crank, since synthesis tries both."""
    sound = np.zeros(one.shape[1], bool)
    for crank, rocker in ((one, other), (other, one)):
        waiting = np.flatnonzero(~sound)
        for start in range(0, len(waiting), MOST_DRIVEN):
            rows = waiting[start : start + MOST_DRIVEN]
            (o2, a), (o4, b) = crank[:, rows], rocker[:, rows]
            bars = FourBars(o2, task.carry(a), task.carry(b), o4, complex(task.points[0]))
            sound[rows] = rate(bars, limits, task.size) < UNSOUND
    return sound
