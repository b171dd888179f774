"""One round of the search: screen many random shapes, and polish ever fewer for ever longer."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...model.geometry import Flags, Points, Reals, from_xy, to_xy, unit
from ...tasks.convex import to_segment
from ...tasks.limits import Limits, passage_of
from ...tasks.passage import SHARES
from ..screen import distinct
from ..stray import allowance, described
from .families import AXIS, Family
from .problem import FitTargets, Posed, pose

# At each stage: the targets used, the shapes kept for it, and its rounds and steps.
SIMPLE = (5000, ((14, 110, 1, 5), (28, 30, 2, 12), (40, 6, 3, 30)))
COMPOUND = (30000, ((20, 300, 1, 8), (32, 70, 2, 20), (48, 10, 3, 60)))
BETWEEN = np.arange(8) / 8  # where on each stretch a loop is looked for
CAUTION = 0.9  # of the stray allowed, since so few samples can miss the tip of a loop
COLLIDING = 30.0  # times the root of the room lacking: even a graze counts as a limit well broken


class Trials(NamedTuple):
    """Rows of unknowns, with their angles at the targets of `index`; costs are (error, excess)."""

    x: Reals
    angles: Reals
    senses: Reals
    costs: Reals
    targets: Any

    def take(self, rows: Any) -> "Trials":
        return Trials(
            self.x[rows], self.angles[rows], self.senses[rows], self.costs[rows], self.targets
        )

    def merit(self, error: Any = None) -> Reals:
        """Less is better: the rows' own errors, or those given, raised for any broken limit."""
        error, excess = self.costs[:, 0] if error is None else error, self.costs[:, 1]
        return np.asarray(
            np.nan_to_num((error + 1e-6 * excess**2) * (1 + 8 * excess) ** 2, nan=np.inf)
        )

    def best(self, most: int, apart: float = 0.03) -> "Trials":
        """The best rows that are not the same shape."""
        order = np.argsort(self.merit(), kind="stable")
        order = order[np.isfinite(self.merit()[order])]
        return self.take(order[distinct(np.arcsinh(self.x[order, :-3]), apart, most)])


@dataclass(frozen=True)
class Explorer:
    """Everything that a round needs; it can be sent to another process."""

    family: Family
    targets: FitTargets
    limits: Limits
    pivots: Mapping[str, complex]
    minimax: bool

    def problem(self, index: Any, minimax: bool = False) -> Posed:
        return pose(self.family, self.targets.take(index), self.limits, self.pivots, minimax)

    def round(
        self,
        seed: tuple[int, ...],
        deadline: float | None = None,
        share: float = 1.0,
        tidy: bool = False,
    ) -> Trials:
        """The best few shapes from the random starts of `seed`.

        If `tidy`, a six-bar starts with no link but its crank turning fully.
        """
        from .kernels import screen

        count, stages = SIMPLE if len(self.family.links) == 4 else COMPOUND
        count = int(count * share)
        shapes = self._starts(np.random.default_rng(seed), count, self.targets.sample(stages[0][0]))
        task, costs = self.problem(shapes.targets), np.empty(count)
        screen(
            task,
            shapes.x,
            shapes.angles,
            shapes.senses,
            costs,
            tidy and len(self.family.links) >= 6,
        )
        order = np.argsort(costs, kind="stable")[: stages[0][1]]
        shapes = shapes.take(order[np.isfinite(costs[order])])
        if not task.places:
            self._set_down(shapes.x, task)
        for point, x, y in task.pivots:
            shapes.x[:, 2 * int(point) : 2 * int(point) + 2] = x, y
        for k, (most, kept, rounds, steps) in enumerate(stages):
            if k and deadline and time.time() > deadline:
                rounds = steps = 1
            shapes = shapes.best(kept) if k else shapes
            shapes = self.polished(shapes, most, rounds, steps, self.minimax and k == 2)
        return shapes

    def polished(self, shapes: Trials, most: int, rounds: int, steps: int, minimax: bool) -> Trials:
        """After more descent, on up to `most` of the targets."""
        from .descent import polish

        shapes = self._resampled(shapes, most)
        if len(shapes.x):
            polish(self.problem(shapes.targets, minimax), *shapes[:4], rounds, steps)
            # A loop counts as a miss at every target.
            shapes.costs[:, 0] += self._loops(shapes) ** 2 * (1 if minimax else len(shapes.targets))
            shapes.costs[:, 1] += self._collisions(shapes)
        return shapes

    def aligned(self, shapes: Trials) -> Trials:
        """With the best angle for every target, and the shapes as they are."""
        from .descent import polish

        shapes = self._resampled(shapes, len(self.targets))
        task = self.problem(shapes.targets, self.minimax)
        still = task._replace(free=np.array([shapes.x.shape[1] - 1]), rocks=False)
        polish(still, *shapes[:4], 1, 5)
        return shapes

    def _loops(self, shapes: Trials) -> Reals:
        """By how much each shape strays further between two targets than the verifier allows."""
        targets, index, angles = self.targets, shapes.targets, shapes.angles
        if targets.points is None or not self._described.any():
            return np.zeros(len(angles))
        corners = (targets.points[index] - targets.origin) / targets.size
        if targets.closed:
            index, corners = np.append(index, len(targets)), np.append(corners, corners[0])
            angles = np.column_stack([angles, np.full(len(angles), 2 * np.pi)])
        free_before = np.append(0, np.cumsum(~self._described))
        judged = np.diff(free_before[index]) == 0

        turns = angles[:, :-1, None] + np.diff(angles)[..., None] * BETWEEN
        traced = self._placed(shapes, turns.reshape(len(turns), -1))[:, self.family.readout()[0]]
        curves = traced.reshape(turns.shape)

        with np.errstate(all="ignore"):
            error = np.abs(curves[..., 0] - corners[:-1]).max(axis=1, keepdims=True)
            away = to_segment(curves, corners[:-1, None], corners[1:, None]).max(axis=2)
            allowed = allowance(np.abs(np.diff(corners)), error, 1.0)
            return np.asarray((judged * np.maximum(away - CAUTION * allowed, 0)).max(axis=1))

    def _collisions(self, shapes: Trials) -> Reals:
        """A mark against each shape that lacks room among the obstacles, so that others lead."""
        if (passage := passage_of(self.limits)) is None:
            return np.zeros(len(shapes.x))
        first, last = shapes.angles[:, :1], shapes.angles[:, -1:]
        sweep = 2 * np.pi if self.limits.full_rotation else last - first
        with np.errstate(all="ignore"):
            placed = self._placed(shapes, first + sweep * SHARES).transpose(1, 2, 0)
            at = self.targets.origin + self.targets.size * placed
            point, a, b = at[self.family.readout()]
            spans = self.family.spans()
            bars = [(at[i], at[j]) for i, j, pins, moves in spans if pins and moves]
            lack = passage.shortfall(unit((b - a) / (b - a)[0]), point, bars)
        return np.asarray(COLLIDING * np.sqrt(lack))

    def _placed(self, shapes: Trials, turns: Reals) -> Points:
        """Each point of each shape, at that shape's row of `turns`."""
        from .kernels import place

        turns, program = shapes.senses[:, None] * turns, self.family.program()
        drives = np.stack([turns, np.cos(turns), np.sin(turns)], axis=1)
        at = np.zeros((len(turns), 3, len(program), turns.shape[1]))
        for x, drive, own in zip(shapes.x, drives, at, strict=True):
            place(program, x, drive, drive.shape[1], own, 0, len(program))
        return np.asarray(at[:, 0] + 1j * at[:, 1])

    @cached_property
    def _described(self) -> Flags:
        points, closed = self.targets.points, self.targets.closed
        assert points is not None
        return described(np.append(points, points[: int(closed)]), self.targets.size)

    def _resampled(self, shapes: Trials, most: int) -> Trials:
        index, way = self.targets.sample(most), self.targets.way()
        way = way + 1e-9 * np.arange(len(way))
        angles = np.array([np.interp(way[index], way[shapes.targets], a) for a in shapes.angles])
        if self.targets.timing is not None:
            angles = np.tile(np.abs(self.targets.timing[index]), (len(angles), 1))
        angles = angles.reshape(-1, len(index))
        return Trials(shapes.x.copy(), angles, shapes.senses, shapes.costs.copy(), index)

    def within(self, **limits: Any) -> "Explorer":
        return replace(self, limits=replace(self.limits, **limits))

    def _starts(self, rng: np.random.Generator, count: int, index: Any) -> Trials:
        targets, turning = self.targets, self.limits.full_rotation
        x = np.zeros((count, 2 * len(self.family.steps) + 3))
        x[:, :-3] = rng.normal(size=(count, x.shape[1] - 3))
        way = targets.way()
        if targets.timing is not None:
            senses = np.full(count, np.sign(targets.timing[-1]))
            angles = np.tile(way[index], (count, 1))
        else:
            # The crank's turn is guessed from the distance along the path, or from the count.
            assert targets.points is not None
            gap = abs(targets.points[-1] - targets.points[0]) / targets.size
            looped = way[index] / (way[-1] + gap), index / len(targets)
            blend = np.maximum(rng.uniform(-0.7, 1, (count, 1)), 0)
            share = looped[0] + blend * (looped[1] - looped[0])
            reach = np.where(
                rng.random((count, 1)) < (0.8 if gap < 0.3 * way[-1] else 0.2),
                1,
                rng.uniform(0.1, 1.5, (count, 1)),
            )
            angles = np.minimum(reach, 0.99 / share[:, -1:]) * share * 2 * np.pi
            # A crank's speed along its curve varies once or twice a turn.
            for waves in (1, 2):
                phase, depth = (
                    rng.uniform(0, 2 * np.pi, (count, 1)),
                    rng.uniform(0, 0.35, (count, 1)),
                )
                angles += depth / waves * (np.sin(waves * angles + phase) - np.sin(phase))
            senses = rng.choice([-1.0, 1.0], count)
        x[:, -3] = 2 * np.pi if turning else angles[:, -1]
        return Trials(x, angles, senses, np.zeros((count, 2)), index)

    def _set_down(self, x: Reals, task: Posed) -> None:
        """A function has no place of its own: put O2 at the origin, and O4 a size along x."""
        places, axes = from_xy(x[:, :-3].reshape(len(x), -1, 2)), task.program[:, 0] == AXIS
        places -= places[:, :1] * ~axes
        given = {int(point): complex(px, py) for point, px, py in task.pivots}
        start = given.get(0, 0j)
        turn = (given.get(1, start + 1) - start) / places[:, 1:2]
        x[:, -1:] += np.log(np.abs(turn))
        x[:, :-3] = to_xy(places * turn + start * ~axes).reshape(len(x), -1)
