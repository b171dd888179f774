"""One round of a search: rate many starts, and polish ever fewer for ever longer."""

import time
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...model.geometry import Reals, unit
from ...tasks.convex import to_segment
from ...tasks.limits import passage_of
from ...tasks.passage import SHARES
from ..stray import allowance
from .chain import Shapes
from .families import Family
from .polish import polished
from .problem import Problem
from .starts import scattered, sweeps
from .tangles import tangles


class Stage(NamedTuple):
    """So many of the best shapes are polished on so many targets, for rounds of so many steps.

    Each sector of the travel is scanned at `scan` samples, and a descent ends at a small `gain`.
    """

    shapes: int
    targets: int
    rounds: int
    steps: int
    scan: int = 6
    gain: float = 1e-3


# The random starts of a round, and its stages: for four links, and for more.
SIMPLE = 1400, (Stage(60, 14, 1, 4, 3), Stage(14, 28, 1, 14, 4), Stage(4, 40, 2, 25, 6, 1e-4))
# A function has few unknowns, so few targets tell its shapes apart.
FUNCTION = 1400, (Stage(70, 10, 1, 4, 2), Stage(16, 12, 1, 12, 2), Stage(3, 24, 2, 15, 4, 1e-4))
COMPOUND = 30000, (Stage(300, 16, 1, 8, 4), Stage(60, 24, 2, 20), Stage(8, 40, 3, 60, 12, 1e-4))
BETWEEN = np.arange(8) / 8  # where on each stretch a loop is looked for
CAUTION = 0.9  # of the stray allowed, since so few samples can miss the tip of a loop
COLLIDING = 30.0  # times the root of the room lacking: even a graze counts as a limit well broken


def explored(
    family: Family, problem: Problem, minimax: bool, seed: Any, deadline: float | None, tidy: bool
) -> Shapes:
    """The best few shapes from the random starts of `seed`. It can run in another process.

    If `tidy`, a six-bar starts with no link but its crank turning fully.
    """
    four_bar = FUNCTION if problem.targets.points is None else SIMPLE
    count, stages = four_bar if len(family.links) == 4 else COMPOUND
    index, rng = problem.targets.sample(stages[0].targets), np.random.default_rng(seed)
    starts = scattered(family, problem, index, count, rng, tidy and len(family.links) >= 6)
    return winnowed(starts, problem, stages, minimax, deadline)


def winnowed(
    shapes: Shapes, problem: Problem, stages: Sequence[Stage], minimax: bool, deadline: float | None
) -> Shapes:
    """Through the stages, of which only the last is minimax. After the deadline they are brief."""
    for k, stage in enumerate(stages):
        late = k and deadline and time.time() > deadline
        shapes = shapes.best(stage.shapes) if k else shapes.first(stage.shapes)
        own = stage._replace(rounds=1, steps=1) if late else stage
        shapes = improved(shapes, problem, own, minimax and stage is stages[-1])
    return shapes


def improved(
    shapes: Shapes, problem: Problem, stage: Stage, minimax: bool, also: Any = ()
) -> Shapes:
    """Polished as the stage says, and on the targets `also`; and marked down for other faults."""
    index = problem.targets.sample(stage.targets)
    shapes = resampled(shapes, problem, np.union1d(index, also) if len(also) else index)
    shapes = polished(shapes, problem, stage.rounds, stage.steps, minimax, stage.scan, stage.gain)
    if len(shapes.x):
        with np.errstate(all="ignore"):
            # A loop counts as a miss at every target.
            shapes.costs[:, 0] += _loops(shapes, problem) ** 2 * (1 if minimax else len(index))
            shapes.costs[:, 1] += _collisions(shapes, problem)
            if problem.tangle and stage.shapes:
                shapes.costs[:, 0] *= (1 + problem.tangle) ** tangles(shapes, problem)
    return shapes


def resampled(shapes: Shapes, problem: Problem, index: Any) -> Shapes:
    """With a knot at each of these targets."""
    targets = problem.targets
    if targets.timing is not None:
        knots = shapes.knots[:, :1] + targets.way[index]
    elif np.array_equal(index, shapes.targets):
        return shapes
    else:
        way = targets.way + 1e-9 * np.arange(len(targets))
        place = np.interp(way[index], way[shapes.targets], np.arange(len(shapes.targets)))
        before = np.minimum(place.astype(int), len(shapes.targets) - 2)
        knots = shapes.knots[:, before] + (place - before) * np.diff(shapes.knots)[:, before]
    return shapes._replace(knots=np.ascontiguousarray(knots), targets=index)


def _loops(shapes: Shapes, problem: Problem) -> Reals:
    """By how much each shape strays further between two targets than the verifier allows."""
    targets, index, knots = problem.targets, shapes.targets, shapes.knots
    if targets.points is None or not targets.described.any():
        return np.zeros(len(knots))
    corners = targets.points[index]
    if targets.closed:
        index, corners = np.append(index, len(targets)), np.append(corners, corners[0])
        knots = np.column_stack([knots, knots[:, 0] + 2 * np.pi])
    free_before = np.append(0, np.cumsum(~targets.described))
    judged = np.diff(free_before[index]) == 0

    turns = knots[:, :-1, None] + np.diff(knots)[..., None] * BETWEEN
    traced = shapes.placed(shapes.table("output")[:, :1], turns.reshape(len(turns), -1))
    curves = traced.reshape(turns.shape)
    error = np.abs(curves[..., 0] - corners[:-1]).max(axis=1, keepdims=True)
    away = to_segment(curves, corners[:-1, None], corners[1:, None]).max(axis=2)
    allowed = allowance(np.abs(np.diff(corners)), error, 1.0)
    return np.asarray((judged * np.maximum(away - CAUTION * allowed, 0)).max(axis=1))


def _collisions(shapes: Shapes, problem: Problem) -> Reals:
    """A mark against each shape that lacks room among the obstacles, so that others lead."""
    if (passage := passage_of(problem.limits)) is None:
        return np.zeros(len(shapes.x))
    spans, turns = shapes.table("spans"), shapes.knots[:, :1] + sweeps(shapes, problem) * SHARES
    # Each chain's own bars, and then its first again: chains may differ in how many they have.
    links = (spans[..., 2] & spans[..., 3]) > 0
    order = np.argsort(~links, axis=1, kind="stable")[:, : links.sum(axis=1).max()]
    order = np.where(np.take_along_axis(links, order, 1), order, order[:, :1])
    ends = np.take_along_axis(spans[..., :2], order[..., None], 1).reshape(len(spans), -1)
    placed = shapes.placed(np.hstack([shapes.table("output"), ends]), turns).transpose(1, 2, 0)
    point, a, b, *at = problem.targets.origin + problem.targets.size * placed
    bars = zip(at[::2], at[1::2], strict=True)
    return np.asarray(
        COLLIDING * np.sqrt(passage.shortfall(unit((b - a) / (b - a)[0]), point, bars))
    )
