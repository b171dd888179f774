"""The search of the families that have names: how many rounds, and which trade-offs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import count as counting
from itertools import islice

import numpy as np

from ...kinematics import simulate, travel
from ...model import InputError, Mechanism, MechsynthError
from ...tasks.limits import Limits
from ...tasks.result import Candidate
from ...topology import Inversion
from ..ranking import OVERHANGING, handiness, handy_first
from ..request import Request
from ..screen import distinct
from ..verify import pin_distances
from ..watching import is_watched, show
from .chain import Shapes
from .explore import explored
from .families import LADDER, Family, families_for
from .finishing import LAST, PERFECT, Fit, Fitting, each
from .goal import POOR_FIT, Goal
from .inversions import families_of
from .problem import Problem, usual

FIRST_ROUNDS, ROUNDS = 2, 4  # of each family in one batch: for four links, and for more
MOST_ROUNDS = 18
CLOSE = 1e-10  # a sum of squares, in sizes, that the last polish will finish off
AGREED = 1.02  # times the best, within which another round must come for the search to end
ASTRAY = 3.0  # times the best miss: a poor fit that misses by more is no trade-off
WORTH = 0.04  # of the squared error: limits that the user did not set give way to gain so much
SMALLER = 0.7  # of the best fit's longest link, in a trade for size
FEW_TARGETS = 20  # on so many, a four-bar is polished sooner in one thread
UNMOVED = 1e-3  # of the squared error
TRADING = LAST._replace(rounds=12, steps=15, gain=1e-5)  # a runner-up is not worth the last digits

Work = Callable[[], list[Fit]]


def by_family(fitting: Fitting) -> Iterator[tuple[float, Candidate]]:
    """Candidates and their merits, from each group of families in turn until one is sound."""
    request = fitting.request
    for families in _ladder(fitting.goal, request.family, request.limits):
        fits = _finished(fitting, _explored(fitting, families))
        judged = [(one, fitting.judged(one)) for one in fits]
        yield from ((0.0 if c.defects else fitting.merit(one, c), c) for one, c in judged)
        if fitting.runner.stopped or any(not found.defects for _, found in judged):
            return


def _ladder(goal: Goal, family: str | Inversion, limits: Limits) -> Iterator[list[Family]]:
    """The groups of families to try, until one is sound."""
    if isinstance(family, Inversion):
        every = families_of(family, goal.task)
        # The rods of a crank that turns fully sweep over its other pins. A return crank makes room
        # for a second, but nothing does for a third.
        stackable = [f for f in every if len(f.links["crank"].split()) <= 3]
        return iter([stackable if limits.full_rotation and stackable else every])
    table = families_for(goal.task)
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


def _explored(fitting: Fitting, families: list[Family]) -> list[Fit]:
    """Batches of rounds, until they agree on the best; or as effort or the time budget says."""
    request, problem, runner = fitting.request, fitting.problem, fitting.runner
    fits: list[Fit] = []
    bests: list[float] = []
    simple = len(families[0].links) == 4
    usual_rounds, needed = (FIRST_ROUNDS, 2) if simple else (ROUNDS, 3)
    rounds = max(1, round(min(usual_rounds, MOST_ROUNDS / len(families)) * (request.effort or 1)))
    for batch in counting():
        work = [(family, k % 4 == 1) for k in range(rounds) for family in families]
        calls = [
            partial(explored, family, problem, fitting.minimax, seed, runner.deadline, tidy)
            for n, (family, tidy) in enumerate(work)
            for seed in [(request.seed, batch, n)]
        ]
        for shapes in runner.rounds(calls):
            bests += [max(shapes.merit().min(), PERFECT)] if len(shapes.x) else []
            fits += each(problem, shapes)
        bests.sort()
        agreed = len(bests) >= needed and (
            bests[needed - 1] < AGREED * bests[0] or bests[0] < CLOSE
        )
        endless = request.time_budget is not None and request.effort is None
        done = agreed or (batch + 1) * len(work) >= MOST_ROUNDS or request.effort is not None
        if runner.stopped or (bests[:1] == [PERFECT] if endless else done):
            break
        if fits and is_watched():
            show(fitting.judged(min(fits, key=lambda one: one.merit)))
    return _unlike(fits, request.count + (1 if simple else 5))


def _unlike(fits: list[Fit], most: int) -> list[Fit]:
    """The best fits that are not the same shape."""
    fits = sorted((one for one in fits if np.isfinite(one.merit)), key=lambda one: one.merit)
    looks = [one.shape.looks()[0] for one in fits]
    rows = np.zeros((len(fits), max(map(len, looks), default=0)))
    for row, own in zip(rows, looks, strict=True):
        row[: len(own)] = own
    fits = [fits[k] for k in distinct(rows, 0.1, len(fits))]
    if fits and len(fits[0].family.links) > 5:
        tidy = (k for k, one in enumerate(fits) if not _whirls(one.mechanism))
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


def _finished(fitting: Fitting, found: list[Fit]) -> list[Fit]:
    """The fits polished to the end, and the best one traded for transmission and for size."""
    problem, request = fitting.problem, fitting.request
    # A slight polish is mostly Python's work and not the kernel's, so threads would only slow it.
    slight = len(problem.targets) <= FEW_TARGETS and all(len(f.family.links) == 4 for f in found)
    polished = _done(fitting, _polishing(fitting, problem, found, slight), slight)
    fits = _unlike(polished, request.count)
    if not fits:
        return fits
    best, work = fits[0], _trades(fitting, fits[0])
    loose = usual(request.limits, problem.targets, loose=True)
    if loose != problem.limits:
        work += _polishing(fitting, replace(problem, limits=loose), fits[:4], slight)
    worth = best.merit * (1.0 if fitting.goal.bounded else WORTH)
    for one in _done(fitting, work, slight):
        # A trade that costs nothing has not moved it.
        unmoved = abs(one.merit / best.merit - 1) < UNMOVED and one.merit > PERFECT
        if one.merit < worth if one.problem.limits is loose else not unmoved:
            fits.append(one)
    return sorted(fits, key=lambda one: one.merit)


def _polishing(fitting: Fitting, problem: Problem, fits: list[Fit], slight: bool) -> list[Work]:
    """Two batches for each family, so that both cores have work; or one, if that is `slight`."""
    work: list[Work] = []
    for family in dict.fromkeys(one.family for one in fits):
        alike = [one.shape for one in fits if one.family == family]
        halves = [alike] if slight else filter(None, [alike[::2], alike[1::2]])
        work += [partial(fitting.finished, problem, Shapes.joined(half)) for half in halves]
    return work


def _trades(fitting: Fitting, best: Fit) -> list[Work]:
    """Tighter limits, under which a fit may be nearly as close and a better machine."""
    problem, function = fitting.problem, fitting.problem.targets.points is None
    angle, shortest = problem.limits.min_transmission or 0, problem.limits.min_length or 0
    steeper = dict.fromkeys(min(max(angle + 10, aim), 80) for aim in (30, 45))
    trades = [problem.within(min_transmission=angle) for angle in steeper]
    longest = max(pin_distances(best.mechanism))
    if not function and SMALLER * longest > shortest:
        trades.append(problem.within(max_length=SMALLER * longest))
    work: list[Work] = [
        partial(fitting.finished, trade, best.shape, TRADING)
        for trade in trades[: fitting.request.count - 1]
    ]
    # A function's links may dwarf its frame, and gain little by it.
    handy = 0.9 * OVERHANGING * problem.targets.size
    if function and shortest < handy < longest:
        work.insert(0, partial(_afresh, fitting, problem.within(max_length=handy), best.family))
    return work


def _afresh(fitting: Fitting, problem: Problem, family: Family) -> list[Fit]:
    """The best of a new round: a shape that is far outside its limits seldom shrinks to that."""
    seed, deadline = fitting.request.seed, fitting.runner.deadline
    shapes = explored(family, problem, fitting.minimax, seed, deadline, False)
    return fitting.finished(problem, shapes.first(1), TRADING) if len(shapes.x) else []


def _done(fitting: Fitting, work: list[Work], slight: bool) -> list[Fit]:
    batches = [call() for call in work] if slight else fitting.runner.locally(work)
    return [one for batch in batches for one in batch]


def ranked(sound: list[Candidate], goal: Goal, request: Request) -> list[Candidate]:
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
    listed = [order[k] for *_, k in sorted(zip(astray, beaten, kept, strict=True))]
    listed = handy_first(listed, goal.task, request.limits, goal.bounded)
    tidy = next((c for c in order if not _whirls(c.mechanism)), None)
    if count > 1 and tidy and tidy not in listed[:count]:
        listed.insert(count - 1, tidy)
    return listed
