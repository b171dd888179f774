"""From a goal to ranked candidates: which families, how many rounds, and which trade-offs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import count as counting
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ...kinematics import simulate, travel
from ...model import InputError, Mechanism, MechsynthError, NoSolutionError
from ...model.compiling import announcing
from ...model.geometry import Reals, from_xy
from ...tasks.function import FunctionTask
from ...tasks.limits import Limits, pivot_corners
from ...tasks.result import Candidate, Synthesis
from ...topology import Inversion
from ..ranking import AnyTask, handiness, handy_first
from ..request import Request
from ..screen import distinct
from ..verify import conclude, pin_distances
from .explore import Explorer, Trials
from .families import AXIS, LADDER, PUSHING, SLIDING, TRACING, TURNING, Family
from .goal import POOR_FIT, Goal
from .inversions import families_of
from .problem import FitTargets
from .running import Runner, locally

ROUNDS = 4  # of each family in one batch
MOST_ROUNDS = 18
CLOSE = 1e-10  # a sum of squares, in sizes, that the last polish will finish off
ASTRAY = 3.0  # times the best miss: a poor fit that misses by more is no trade-off
PERFECT = 1e-19  # a sum of squares, in sizes, that is zero for every purpose


class Fit(NamedTuple):
    """One shape, and the search that found it."""

    search: Explorer
    shape: Trials

    @property
    def merit(self) -> float:
        return max(float(self.shape.merit()[0]), PERFECT)


def fit(
    task: AnyTask, request: Request, pivots: Mapping[str, complex], size: float, origin: complex
) -> Synthesis:
    """The best sound mechanisms. A function, which has none, is given a `size` and an `origin`."""
    goal = Goal.of(task, *request.aims).seated(request.limits)
    method = request.method or ("minimax" if goal.bounded else "least-squares")
    targets, index = goal.targets(size, origin)
    _load_kernels()
    runner = Runner(request.executor, request.time_budget)
    rejected: list[Candidate] = []
    try:
        for families in _ladder(goal, request.family, request.limits):
            searches = [
                Explorer(
                    family,
                    targets,
                    _usual(request.limits, targets),
                    _held(family, pivots),
                    method == "minimax",
                )
                for family in families
            ]
            fits = _finished(_explored(searches, request, runner), request, goal)
            found = [goal.judged(*_realised(one, index), request.limits) for one in fits]
            rejected = sorted(
                rejected + found, key=lambda c: (len(c.defects), c.error, c.angle_error)
            )
            if runner.stopped or any(not candidate.defects for candidate in found):
                break
    finally:
        runner.progress.close()
    if runner.interrupted and not rejected:
        raise KeyboardInterrupt
    if not rejected:
        raise NoSolutionError("No linkage was found that runs within the limits. Ease one of them.")

    def merit(pair: tuple[Fit, Candidate]) -> float:
        # The verifier's error decides, not the search's: near a change point the two can differ.
        cost = goal.cost(pair[1], targets.weights, index, method == "minimax")
        return max(float(pair[0].shape.merit(cost)[0]), PERFECT)

    judged = sorted((p for p in zip(fits, found, strict=True) if not p[1].defects), key=merit)
    sound = _ranked([candidate for _, candidate in judged], goal, request)
    notes = runner.notes()
    notes += goal.warnings(sound[0]) if sound else []
    result = conclude(task, sound or rejected, method, request.limits, request.count, notes)
    return replace(result, rejected=tuple(c for c in rejected if c.defects))


@cache
def _load_kernels() -> None:
    points = np.array([0, 1, 1j])
    targets = FitTargets(points, None, None, np.ones((2, 3)), np.zeros(3, bool), 0j, 1.0)
    search = Explorer(TRACING["four-bar"][0], targets, _usual(Limits(), targets), {}, False)
    announcing(partial(search.round, (0,), 1.0, 0.02))


def _ladder(goal: Goal, family: str | Inversion, limits: Limits) -> Iterator[list[Family]]:
    """The groups of families to try, until one is sound."""
    if isinstance(family, Inversion):
        every = families_of(family, goal.task)
        # The rods of a crank that turns fully sweep over its other pins. A return crank makes room
        # for a second, but nothing does for a third.
        stackable = [f for f in every if len(f.links["crank"].split()) <= 3]
        return iter([stackable if limits.full_rotation and stackable else every])
    table = TRACING
    if isinstance(goal.task, FunctionTask):
        table = {None: TURNING, "output": SLIDING, "input": PUSHING}[goal.task.linear]
    if family == "auto" and not goal.bounded:
        raise InputError("family 'auto' takes the simplest within a tolerance; give a tolerance.")
    steps: Sequence[Sequence[str]] = {"auto": LADDER, "six-bar": LADDER[-1:]}.get(
        family, [[family]]
    )
    groups = [[f for name in step for f in table.get(name, ())] for step in steps]
    if not any(groups):
        raise InputError(
            f"family '{family}' cannot be fitted to this task. Choose from: {', '.join(table)}."
        )
    return filter(None, groups)


def _held(family: Family, pivots: Mapping[str, complex]) -> dict[str, complex]:
    return {point: at for point, at in pivots.items() if point in family.steps}


def _usual(limits: Limits, targets: FitTargets, loose: bool = False) -> Limits:
    """With what a workable machine needs, where the user gives no limit."""
    sized = limits.min_length or limits.max_length or limits.max_ratio or pivot_corners(limits)
    longest = 100.0 if sized or targets.points is None else 15.0 if loose else 5.0
    angle = 10.0 if loose else 30.0
    return replace(
        limits,
        min_transmission=angle if limits.min_transmission is None else limits.min_transmission,
        max_ratio=limits.max_ratio or (100.0 if sized else 30.0 if loose else 10.0),
        max_length=limits.max_length or longest * max(targets.size, limits.min_length or 0),
    )


def _explored(searches: list[Explorer], request: Request, runner: Runner) -> list[Fit]:
    """Batches of rounds, until two agree on the best; or as effort or the time budget says."""
    fits: list[Fit] = []
    bests: list[float] = []
    rounds = max(1, round(min(ROUNDS, MOST_ROUNDS / len(searches)) * (request.effort or 1)))
    for batch in counting():
        work = [(k, search) for k in range(rounds) for search in searches]
        calls = [
            partial(search.round, (request.seed, batch, n), runner.deadline, tidy=k % 4 == 1)
            for n, (k, search) in enumerate(work)
        ]
        for (_, search), shapes in zip(work, runner.rounds(calls), strict=False):
            own = [Fit(search, shapes.take([row])) for row in range(len(shapes.x))]
            bests += [min(one.merit for one in own)] if own else []
            fits += own
        bests.sort()
        agreed = len(bests) > 2 and (bests[2] < 1.02 * bests[0] or bests[0] < CLOSE)
        endless = request.time_budget is not None and request.effort is None
        done = agreed or (batch + 1) * len(work) >= MOST_ROUNDS or request.effort is not None
        if runner.stopped or (bests[:1] == [PERFECT] if endless else done):
            break
    return _unlike(fits, 6 + request.count)


def _unlike(fits: list[Fit], most: int) -> list[Fit]:
    """The best fits that are not the same shape."""
    fits = sorted((one for one in fits if np.isfinite(one.merit)), key=lambda one: one.merit)
    rows = np.zeros((len(fits), max((one.shape.x.shape[1] for one in fits), default=0)))
    for row, (_, shape) in zip(rows, fits, strict=True):
        row[: shape.x.shape[1] - 3] = np.arcsinh(shape.x[0, :-3])
    fits = [fits[k] for k in distinct(rows, 0.1, len(fits))]
    if fits and len(fits[0].search.family.links) > 5:
        tidy = (k for k, one in enumerate(fits) if not _whirls(_realised(one, np.zeros(1, int))[0]))
        return fits[:most] + [fits[k] for k in islice(tidy, 2) if k >= most]
    return fits[:most]


def _whirls(mechanism: Mechanism) -> bool:
    """Whether a six-bar has links besides its crank that turn fully: those seldom stack."""
    if len(mechanism.links) < 6:
        return False
    try:
        motion = simulate(mechanism, np.linspace(*travel(mechanism).working, 25))
    except MechsynthError:
        return True
    return sum(bool(np.ptp(motion.angle(link)) > 300) for link in mechanism.links) > 1


def _finished(fits: list[Fit], request: Request, goal: Goal) -> list[Fit]:
    """The fits polished to the end, and the best one traded for transmission and for size."""

    def finish(
        search: Explorer, shape: Trials, most: int = 96, rounds: int = 24, steps: int = 40
    ) -> Fit:
        return Fit(search, search.polished(shape, most, rounds, steps, search.minimax))

    fits = _unlike(locally(partial(finish, *one) for one in fits), request.count + 1)
    if not fits:
        return fits
    search, shape = best = fits[0]
    mechanism = _realised(best, np.arange(len(shape.targets)))[0]
    angle, limits = search.limits.min_transmission or 0, search.limits
    trades = [search.within(min_transmission=min(max(angle + 10, aim), 80)) for aim in (30, 45)]
    smaller = 0.7 * max(pin_distances(mechanism))
    if search.targets.points is not None and smaller > (limits.min_length or 0):
        trades.append(search.within(max_length=smaller))
    loose = _usual(request.limits, search.targets, loose=True)
    work = [partial(finish, trade, shape) for trade in trades[: request.count - 1]]
    work += [
        partial(finish, replace(one.search, limits=loose), one.shape)
        for one in fits[:4]
        if loose != limits
    ]
    extra = locally(work)
    # Limits that the user did not set give way, if they cost most of the accuracy.
    worth = best.merit * (1.0 if goal.bounded else 0.04)
    fits += [one for one in extra if one.search.limits is not loose or one.merit < worth]
    count = len(search.targets)
    if count > 96:
        fits = locally(partial(finish, *one, 400) for one in fits)
    if count > 400:
        # Only the best is worth a polish on every target; the others just find their angles.
        leader = min(fits, key=lambda one: one.merit)
        work = [partial(finish, *leader, count, 12, 3)]
        fits = locally(work + [partial(_aligned, one) for one in fits])
    return sorted((one for one in fits if np.isfinite(one.merit)), key=lambda one: one.merit)


def _aligned(one: Fit) -> Fit:
    """The same shape, with a crank angle for every target."""
    return Fit(one.search, one.search.aligned(one.shape))


def _realised(one: Fit, index: Any) -> tuple[Mechanism, Reals]:
    """The mechanism in mm, and its drive at each of the task's own targets."""
    (family, targets), shape = (one.search.family, one.search.targets), one.shape
    places = from_xy(shape.x[0, :-3].reshape(-1, 2))
    places = np.where(
        family.program()[:, 0] == AXIS, places, targets.origin + targets.size * places
    )
    mechanism = family.mechanism(places)
    angles = np.maximum.accumulate(np.clip(shape.angles[0], 0, None))
    if targets.timing is None:
        angles = np.minimum(angles, 2 * np.pi)
    drive = angles[index]
    drive[(index == 0) & (np.cumsum(index) > 0)] = 2 * np.pi
    unit = targets.size if mechanism.driver == "block" else np.degrees(1)
    return mechanism, shape.senses[0] * drive * unit


def _ranked(sound: list[Candidate], goal: Goal, request: Request) -> list[Candidate]:
    """The closest fit first; then those that no other beats in error, transmission and size.

    Those that are hardly like the task come last. The last place is kept for one that can be
    stacked, if the others might not be.
    """
    size, count = goal.size, request.count
    perfect = [c for c in sound if c.error < 1e-8 * size and c.angle_error < 1e-6]
    perfect.sort(key=handiness, reverse=True)
    order = perfect + [c for c in sound if c not in perfect]
    marks = np.array(
        [
            (
                np.log(c.error / size + np.radians(c.angle_error) + 1e-8),
                -c.transmission / 20,
                np.log(c.size),
            )
            for c in order
        ]
    )
    kept = distinct(marks, 0.04, len(order)) if order else []
    beaten = [
        k > 0 and bool((marks[kept[:n]] <= marks[k] + 0.02).all(axis=1).any())
        for n, k in enumerate(kept)
    ]
    astray = [marks[k, 0] > max(marks[0, 0] + np.log(ASTRAY), np.log(POOR_FIT)) for k in kept]
    ranked = [order[k] for *_, k in sorted(zip(astray, beaten, kept, strict=True))]
    ranked = handy_first(ranked, goal.task, request.limits, goal.bounded)
    tidy = next((c for c in order if not _whirls(c.mechanism)), None)
    if count > 1 and tidy and tidy not in ranked[:count]:
        ranked.insert(count - 1, tidy)
    return ranked
