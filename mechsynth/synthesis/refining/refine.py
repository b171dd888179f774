"""A given mechanism of any topology, moved a little to meet a task better."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike

from ...analysis.transmission import least_transmission
from ...kinematics import Motion, driver_of, travel
from ...model import InputError, Length, Mechanism, Mm, NoSolutionError, validate
from ...model.geometry import Points, Reals
from ...tasks.function import FunctionTask, displacement
from ...tasks.limits import Limits, as_limits
from ...tasks.places import MotionTask, PathTask
from ...tasks.result import Candidate, Synthesis
from ..fitting.goal import Goal
from ..fitting.running import Runner
from ..ranking import AnyTask
from ..request import LONGEST_BUDGET, positive
from ..verify import conclude, led, pin_distances
from ..workshop import Workshop
from .aim import Aim, followed
from .compiled import compilable, descend_compiled
from .descent import PERFECT, descend
from .problem import Design, Refinement
from .reference import with_sound_reference

GUARD = 5.0  # degrees of transmission that keep the search off a toggle, where no limit does
STRETCH = 5.0  # how far the shortest link may shrink, or the longest grow, where no limit says
MOST_DESCENTS = 5
ADVICE = "Let more points move, or move further."


def refine(
    mechanism: Mechanism,
    *,
    points: Annotated[ArrayLike | None, Mm()] = None,
    timing: Sequence[float] | None = None,
    closed: bool = False,
    poses: Annotated[ArrayLike | None, Mm(columns=2)] = None,
    pairs: ArrayLike | None = None,
    movable: Length | Mapping[str, Length] | None = None,
    limits: Limits | None = None,
    method: str | None = None,
    weights: Sequence[float] | None = None,
    tolerance: float | Sequence[float | None] | None = None,
    angle_tolerance: float | Sequence[float | None] | None = None,
    time_budget: float | None = None,
) -> Synthesis:
    """Move the points of a mechanism so that its output meets a task better.

    It takes any mechanism that can be simulated, and keeps its links, joints and names. The search
    is local, so it finds the best design near the one given. Give one of `points`, `poses` and
    `pairs`.

    mechanism: the start, which need not meet the limits. Points and poses need its `output_point`,
        and pairs its `output_link`.
    points: rows of (x, y) for the output point to pass in order, in mm.
    timing: the drive at each of the points, in degrees, or in mm if the driver slides. Only the
        differences matter. By default the timing is free.
    closed: whether the points form a loop, so that the driver must turn fully.
    poses: rows of (x, y, angle), for the output point in mm and the output link in degrees. Only
        the differences between the angles matter.
    pairs: rows of (drive, output), in degrees, or in mm for a link that slides. Only the
        differences matter.
    movable: how far the points may move from their places in the reference pose, in mm. It is one
        number for all, or a table by name, in which a point that is left out stays and `math.inf`
        frees one. By default all are free.
    limits: an `ms.Limits`, which the result does not break.
    method: "least-squares" for the least sum of squared misses, or "minimax" for the least worst
        miss. The default is minimax if there is a tolerance, and else least squares.
    weights: a number for each target, which multiplies its squared miss. Give weights or a
        tolerance, not both.
    tolerance: the miss allowed, for all targets or for each, in mm, or for pairs in the output's
        unit. 0 means exactly, and None freely.
    angle_tolerance: the same for the angles of poses, in degrees.
    time_budget: the seconds after which to stop with the best so far, as Ctrl-C also does.

    Returns a `Synthesis` with one candidate. The reference pose is kept where it can be, so read
    the candidate's `drive` for where each target is met. Raises `NoSolutionError` if no design is
    found within the limits and tolerances.

    >>> from mechsynth import four_bar
    >>> pairs = [(0, 0), (30, 14), (60, 30), (90, 42)]
    >>> found = refine(four_bar(100, 40, 110, 80, angle=60), pairs=pairs, movable={"A": 9, "B": 9})
    >>> round(found.candidates[0].angle_error, 1), found.best.points["O4"]
    (0.5, (100.0, 0.0))
    """
    if isinstance(mechanism, Mechanism):
        mechanism = mechanism.replace(working_travel=None)
    travel(mechanism)  # refuses what is no mechanism, or cannot move
    task = _task(mechanism, points, timing, validate.flag("closed", closed), poses, pairs)
    goal, room = Goal.of(task, weights, tolerance, angle_tolerance), _room(mechanism, movable)
    limits = replace(as_limits(limits), full_rotation=True) if closed else as_limits(limits)
    goal = goal.seated(limits)
    if limits.full_rotation and not _turns(mechanism):
        raise InputError(
            f"The driver {mechanism.driver} slides, so it cannot turn all the way round;"
            " do without closed and full_rotation."
        )
    if isinstance(task, PathTask) and angle_tolerance is not None:
        raise InputError("angle_tolerance is given, but points have no angle; use tolerance.")
    if method is None:
        method = "minimax" if goal.bounded else "least-squares"
    validate.choice("method", method, ("least-squares", "minimax"))

    runner, designs = Runner(None, positive("time_budget", time_budget, LONGEST_BUDGET)), []
    runner.progress.label = "Refining"
    try:
        for design in _search(mechanism, room, goal, limits, method == "minimax", runner):
            designs.append(design)
    except KeyboardInterrupt:
        if not designs:
            raise
        runner.interrupted = True
    finally:
        runner.close()
    notes = runner.notes()
    advice = f"The search was {runner.cause}." if notes else ADVICE
    judged = {}
    for design in _worth_judging(designs):
        judged[design] = _judged(goal, design, limits)
        if not judged[design].defects:
            break
    nearest = sorted(judged, key=lambda design: round(design.violation, 6))
    # What reads a result's task expects the first target in the reference pose.
    found = conclude(None, [judged[d] for d in nearest], method, limits, 1, notes, advice)
    doubts = task.doubts() if isinstance(task, MotionTask) else task.doubts(_turns(mechanism))
    found = replace(found, findings=(*doubts, *found.findings, *goal.warnings(found.candidates[0])))
    return Workshop().with_wanders(with_sound_reference(found, limits))


def _turns(mechanism: Mechanism) -> bool:
    return bool(driver_of(mechanism).lap)


class _Pairs(FunctionTask):
    """Pairs for links of any name."""

    def measure(self, motion: Motion) -> tuple[Reals, Reals]:
        return motion.drive - motion.drive[0], displacement(motion, motion.mechanism.output_link)


@dataclass(frozen=True, eq=False)
class _TurnedPoses(MotionTask):
    """Poses of a body that has turned by `zero` radians when it comes to the first."""

    zero: float

    @cached_property
    def turns(self) -> Points:
        return MotionTask(self.poses, self.velocities).turns * complex(np.exp(1j * self.zero))


def _task(
    mechanism: Mechanism, points: Any, timing: Any, closed: bool, poses: Any, pairs: Any
) -> AnyTask:
    kinds = {"points": points, "poses": poses, "pairs": pairs}
    given = [name for name, value in kinds.items() if value is not None]
    if len(given) != 1:
        raise InputError(
            f"The task has {' and '.join(given) or 'no targets'}; give one of points, poses"
            " and pairs."
        )
    if points is None and (timing is not None or closed):
        raise InputError(f"timing and closed go with points, not {given[0]}; leave them out.")
    needed = "output_point" if pairs is None else "output_link"
    if getattr(mechanism, needed) is None or mechanism.output_link == mechanism.ground:
        raise InputError(
            f"The mechanism has no moving {needed} to meet the {given[0]};"
            f" name one with mechanism.replace({needed}=...)."
        )
    if poses is not None:
        return MotionTask.of(poses)
    turning = _turns(mechanism)
    if pairs is not None:
        slides = any(slider.link == mechanism.output_link for slider in mechanism.sliders)
        return _Pairs.of_pairs(pairs, None if turning else "input", "output" if slides else None)
    return PathTask.of(points, timing, closed, turning=turning)


def _room(mechanism: Mechanism, movable: Any) -> Reals:
    """How far each point may move."""

    def distance(name: str, value: Any) -> float:
        free = isinstance(value, float) and value == np.inf
        return np.inf if free else validate.number(name, value, least=0)

    if not isinstance(movable, Mapping):
        if isinstance(movable, list | tuple | set | str):
            raise InputError(
                f"movable is {validate.shown(movable)}; give one distance for all the points,"
                ' or one for each that may move, as {"B": 5}.'
            )
        each = np.inf if movable is None else distance("movable", movable)
        return np.full(len(mechanism.points), each)
    named = validate.keys("movable", movable, mechanism.points)
    return np.array([distance(f"movable {p}", named.get(p, 0)) for p in mechanism.points])


def _search(
    mechanism: Mechanism, room: Reals, goal: Goal, limits: Limits, minimax: bool, runner: Runner
) -> Iterator[Design]:
    """The start, with the driver going either way, and every step from there."""
    aim = Aim(goal, mechanism, minimax)

    def starts(moves: Reals, moved: Mechanism) -> list[tuple[Refinement, Design]]:
        found = []
        for drive, zero in aim.first_drives(moved):
            guarded = _guarded(mechanism, moved, drive, limits, goal.size)
            problem = Refinement(mechanism, room, aim, guarded, minimax)
            if start := problem.design(np.hstack([moves, drive[[0, -1]] / aim.unit, zero]), drive):
                found.append((problem, start))
        return sorted(found, key=lambda pair: pair[1].badness)

    queue = starts(*_opened(mechanism, room, aim, limits.full_rotation, runner))
    if not queue:
        raise NoSolutionError(f"{mechanism.driver} hardly moves; start from one that does.")
    yield from (start for _, start in queue)
    best, first = np.inf, queue[0][1].badness
    for _ in range(MOST_DESCENTS):
        problem, design = queue.pop(0)
        steps = (descend_compiled if compilable(design.mechanism) else descend)(problem, design)
        while not runner.stopped and (step := next(steps, None)):
            yield (design := step)
            runner.progress.total = runner.progress.done + 10  # how many there will be is unknown
            runner.progress.advance()
        best = min(best, design.cost if design.sound else np.inf)
        if best < PERFECT or runner.stopped:
            return
        # The other way round is worth a search only if it starts nearly as well.
        queue = [one for one in queue if np.isinf(best) or one[1].badness < 2 * first]
        # Targets may have clung to the wrong stretch of the curve.
        again = starts(design.x[:-3], design.mechanism)
        queue[:0] = [one for one in again[:1] if one[1].badness < 0.95 * design.badness]
        if not queue:
            return


def _opened(
    mechanism: Mechanism, room: Reals, aim: Aim, whole: bool, runner: Runner
) -> tuple[Reals, Mechanism]:
    """Small moves that give the driver the travel it needs, and the mechanism after them."""

    def ends(tried: Mechanism) -> Reals:
        reach, far = travel(tried), np.inf if aim.turning else followed(tried)
        return np.array([max(reach.low, -far), min(reach.high, far)])

    def enough(tried: Mechanism) -> bool:
        span = float(np.ptp(ends(tried)))
        return span == np.inf or (not whole and span > aim.span + 0.02 * aim.unit)

    moves = np.zeros(2 * np.count_nonzero(room))
    if enough(mechanism):
        return moves, mechanism
    needed = 720.0 if whole else aim.span + 0.1 * aim.unit
    limits = Limits(min_transmission=4 * GUARD)
    problem = Refinement(mechanism, room, aim, limits, False, needed)
    drive = ends(mechanism).mean() + 0.9 * (ends(mechanism) - ends(mechanism).mean())
    start = problem.design(np.concatenate([moves, drive / aim.unit, [0]]), drive)
    for design in descend(problem, start) if start else ():
        if enough(design.mechanism):
            if whole:
                # One that only just turns has a kinked curve, which would trap the search.
                turning = replace(limits, full_rotation=True)
                problem = Refinement(mechanism, room, aim, turning, False, 1)
                if start := problem.design(design.x, design.drive):
                    design = [start, *islice(descend(problem, start), 6)][-1]
            return design.x[:-3], design.mechanism
        if runner.stopped:
            break
    what = "all the way round" if whole else f"the {aim.span:g} that the task needs"
    raise NoSolutionError(
        f"{mechanism.driver} moves only {np.ptp(ends(mechanism)):.0f}"
        f" {driver_of(mechanism).unit}, and no move of the points was found that takes it"
        f" {what}. {'Give a longer time_budget.' if runner.stopped else ADVICE}"
    )


def _guarded(
    given: Mechanism, mechanism: Mechanism, drive: Reals, limits: Limits, size: float
) -> Limits:
    """With what keeps a linkage from locking, collapsing or running away, where no limit does."""
    reach, bars = travel(mechanism), pin_distances(given)
    ends = (0.0, reach.period or 0.0) if limits.full_rotation else (drive.min(), drive.max())
    angle = limits.min_transmission
    if angle is None and not reach.change_points:
        angle = min(GUARD, least_transmission(mechanism, *ends)[0])
    shortest, longest = limits.min_length, limits.max_length
    if longest is None:
        longest = STRETCH * max(given.size, size, shortest or 0)
    if shortest is None:
        shortest = min([*bars, longest, size]) / STRETCH
    return replace(limits, min_transmission=angle, min_length=shortest, max_length=longest)


def _worth_judging(designs: list[Design]) -> list[Design]:
    """By cost: the best that seem sound, the nearest to it, and the start."""
    sound = sorted((d for d in designs if d.sound), key=lambda d: d.cost)
    nearest = min(reversed(designs), key=lambda d: round(d.violation, 7))
    thinned = (sound[2**k - 1] for k in range(len(sound).bit_length()))
    chosen = dict.fromkeys(chain(thinned, [nearest], islice(designs, 2)))
    return sorted(chosen, key=lambda d: d.cost)


def _judged(goal: Goal, design: Design, limits: Limits) -> Candidate:
    if isinstance(goal.task, MotionTask):
        goal = replace(goal, task=_TurnedPoses(goal.task.poses, goal.task.velocities, design.x[-1]))
    drive = design.drive
    if period := travel(design.mechanism).period:
        drive = drive - period * round(drive[0] / period)
    found = goal.judged(design.mechanism, drive, limits)
    if isinstance(goal.task, MotionTask):
        found = led(found, goal.task.poses[0, 2])
    remedy = "Widen the tolerance, or ease a limit."
    defects = tuple(
        replace(d, remedy=remedy) if d.code == "tolerance" else d for d in found.defects
    )
    return replace(found, defects=defects)
