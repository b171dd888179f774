"""From the shapes that a search finds to candidates that the verifier has judged."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...model import Mechanism
from ...model.geometry import Points, Reals, dot, unit
from ...tasks.result import Candidate
from ..request import Request
from .chain import DATUM, Shapes
from .explore import Stage, improved, resampled
from .families import AXIS
from .goal import Goal
from .problem import Problem
from .running import Runner

PERFECT = 1e-19  # a sum of squares, in sizes, that is zero for every purpose
LAST = Stage(0, 100, 24, 40, 12, 1e-7)  # the polish that every candidate gets
MOST_TIMED = 1000  # timed targets have no knots, so that polish can afford many more
WORST = 30  # of the targets that were left out, so many of those missed most join a minimax fit
ALIGNING, HAIR = 8, 1e-6  # steps towards each target's nearest point; and of their differences
STRAY_SHARE = 0.1  # of the targets: on a curve, the stray counts as a miss at so many


class Fit(NamedTuple):
    """One shape, and the problem whose limits it keeps."""

    problem: Problem
    shape: Shapes

    @property
    def merit(self) -> float:
        return max(float(self.shape.merit()[0]), PERFECT)

    @property
    def family(self) -> Any:
        return self.shape.kinds[self.shape.kind[0]]

    @property
    def mechanism(self) -> Mechanism:
        targets, family = self.problem.targets, self.family
        axes = np.array([kind == AXIS for kind, *_ in family.steps.values()])
        places = self.shape.x[0, family.first :]
        return family.mechanism(np.where(axes, places, targets.origin + targets.size * places))  # type: ignore[no-any-return]


def each(problem: Problem, shapes: Shapes) -> list[Fit]:
    return [Fit(problem, shapes.take([row])) for row in range(len(shapes.x))]


@dataclass(frozen=True)
class Fitting:
    """One call of the fitter. `index` says which of the problem's targets each of the task's is."""

    goal: Goal
    request: Request
    problem: Problem
    index: Any
    minimax: bool
    runner: Runner

    def finished(self, problem: Problem, shapes: Shapes, stage: Stage = LAST) -> list[Fit]:
        """Polished to the end, under the limits of this `problem`."""
        targets = problem.targets
        if targets.timing is not None:
            stage = stage._replace(targets=MOST_TIMED)
        if problem.limits.keep_out:
            stage = stage._replace(scan=2 * stage.scan)
        # The stray and the wander are both peaks.
        minimax = self.minimax or bool(problem.play and not self.request.method)
        shapes = improved(shapes, problem, stage, minimax)
        if self.minimax and len(shapes.targets) < len(targets):
            far = np.abs(_misses(aligned(shapes, problem), problem)).sum(axis=1)
            worst = np.argsort(-far[shapes.merit().argmin()])[:WORST]
            shapes = improved(shapes, problem, stage, True, worst)
        return [one for one in each(problem, shapes) if np.isfinite(one.merit)]

    def judged(self, one: Fit) -> Candidate:
        """The verifier's verdict on it; with its wander, if it is to be ranked by that."""
        shape, targets = aligned(one.shape, one.problem), one.problem.targets
        knots = np.maximum.accumulate(np.clip(shape.knots[0], 0, None))
        drive = (knots if targets.timing is not None else np.minimum(knots, 2 * np.pi))[self.index]
        drive[(self.index == 0) & (np.cumsum(self.index) > 0)] = 2 * np.pi
        drive *= shape.senses[0] * (np.degrees(1) if one.family.turning else targets.size)
        found = self.goal.judged(one.mechanism, drive, self.request.limits)
        as_built = self.problem.play and not found.defects
        return self.request.workshop.with_wander(found) if as_built else found

    def merit(self, one: Fit, found: Candidate) -> float:
        """Less is better. It rests on the verifier's figures, and not on the search's."""
        goal, targets = self.goal, self.problem.targets
        if self.problem.play:
            miss = found.stray if targets.curve else max(found.error, found.angle_error)
            return (miss or 0) + (np.inf if found.wander is None else found.wander)
        cost = goal.cost(found, targets.weights, self.index, self.minimax)
        if targets.curve and found.stray:
            stray = (found.stray / goal.size) ** 2
            cost = max(cost, stray) if self.minimax else cost + STRAY_SHARE * len(targets) * stray
        return max(float(one.shape.merit(cost)[0]), PERFECT)


def aligned(shapes: Shapes, problem: Problem) -> Shapes:
    """With a knot for every target, where it is nearest. The dimensions stay as they are."""
    every = np.arange(len(problem.targets))
    fitted, shapes = shapes.targets, resampled(shapes, problem, every)
    if len(fitted) == len(every) or problem.targets.timing is not None:
        return shapes
    # Each stays between the knots that were fitted, so that it cannot jump to another stretch.
    ends = shapes.knots[:, fitted]
    low = ends[:, np.searchsorted(fitted, every, "right") - 1]
    high = ends[:, np.searchsorted(fitted, every)]
    knots, reach = shapes.knots, np.ones(shapes.knots.shape)
    misses = _misses(shapes, problem)
    for _ in range(ALIGNING):
        speed = (_misses(shapes._replace(knots=knots + HAIR), problem) - misses) / HAIR
        step = dot(speed, misses).sum(axis=1) / (dot(speed, speed).sum(axis=1) + 1e-12)
        tried = np.minimum(np.maximum(knots - reach * step, low), high)
        there = _misses(shapes._replace(knots=tried), problem)
        nearer = dot(there, there).sum(axis=1) < dot(misses, misses).sum(axis=1)
        knots, reach = np.where(nearer, tried, knots), np.where(nearer, 1, reach / 4)
        misses = np.where(nearer[:, None], there, misses)
    return shapes._replace(knots=knots)


def _misses(shapes: Shapes, problem: Problem) -> Points:
    """Shapes x (place, output) x all the targets, weighted."""
    targets, misses = problem.targets, []
    weights: Reals = np.maximum(targets.weights, 1e-4)  # one of no weight still has a nearest point
    slots = shapes.table("output")[:, : 1 if targets.outputs is None else 3]
    point, *line = shapes.placed(slots, shapes.knots).swapaxes(0, 1)
    if targets.points is not None:
        misses.append((point - targets.points) * weights[0])
    if targets.outputs is not None:
        heading, datum = unit(line[1] - line[0]), shapes.x[:, [DATUM]]
        if shapes.kinds[0].chain.slides:
            misses.append((dot(heading, point - datum) - targets.outputs) * weights[1] + 0j)
        else:
            misses.append((heading - unit(datum) * np.exp(1j * targets.outputs)) * weights[1])
    return np.stack(misses, axis=1)
