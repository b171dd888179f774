"""Rounds of descent, between which the gauges are reset so that limits hold and peaks fall.

A descent only minimises a sum of squares. The rest is the method of multipliers (Bertsekas,
Constrained Optimization and Lagrange Multiplier Methods, 1982):

- A limit is charged for what it is broken by, plus a `shift`. After each round the shift grows by
  what is still broken, until the charge just balances the pull of the targets.
- A target that must be met exactly is shifted in the same way.
- For minimax, each miss is raised to the fifth power before it is squared. Its `boost` then grows
  or shrinks with it, until the worst misses are level.
"""

from typing import Any

import numpy as np

from ...model.geometry import Flags, Reals
from .chain import Shapes
from .problem import Gauges, Problem

MARGIN = 1e-7  # kept inside each limit
MET = 1e-10  # an exact target that is missed by less is met
FIRST_PRICE, DEARER = 8.0, 1.5  # of a limit, times the misses; and its growth while one is broken
LEAST_MISS, MOST_MISS = 1e-4, 0.1  # the misses count as no less and no more than these, for that
FORCING_FROM, FORCING = 8, 4  # so many last rounds, but none so early, overshoot a broken limit
BOOSTING, LEAST_BOOST = 5.0, 0.03  # the power of a miss over the peak; and the floor that it has
FIRST_DAMPING = 1e-3
KNOT_DAMPING, HELD = 0.1, 1e30  # times that of a point: for a knot, and for one that is no unknown
PIN_PLAY = 2.0  # the pins that are jolted stand in for the elbows, which are not


def polished(
    shapes: Shapes,
    problem: Problem,
    rounds: int,
    steps: int,
    minimax: bool = False,
    scan: int = 6,
    gain: float = 1e-7,
) -> Shapes:
    """After at most so many rounds of so many steps, with their costs."""
    shapes = shapes._replace(x=shapes.x.copy(), knots=shapes.knots.copy())
    if not len(shapes.x):
        return shapes
    with np.errstate(all="ignore"):
        state = _Polishing(shapes, problem, problem.gauges(shapes, scan), minimax, gain)
        forcing = max(rounds - FORCING, FORCING_FROM)
        state.measure()
        for done in range(rounds):
            state.reset(first=not done, force=done >= forcing)
            before = state.error
            state.descend(steps)
            still = np.abs(before - state.error) < gain * before + 1e-26
            state.live &= ~((state.excess <= 0) & (still | (done >= forcing)))
            if not state.live.any():
                break
    return shapes._replace(costs=np.column_stack([state.error, np.maximum(state.excess, 0)]))


class _Polishing:
    """The shapes, which change in place; their gauges; and how each stands."""

    error: Reals
    excess: Reals

    def __init__(
        self, shapes: Shapes, problem: Problem, gauges: Gauges, minimax: bool, gain: float
    ) -> None:
        self.shapes, self.problem, self.gauges, self.minimax = shapes, problem, gauges, minimax
        count = len(gauges.exact)
        self.misses, self.limits = gauges.table[:, :count], gauges.table[:, count:]
        self.live: Flags = np.ones(len(shapes.x), bool)
        self.dearness = np.full(len(shapes.x), FIRST_PRICE)
        self.boost = np.ones(self.misses.shape)
        gauges.plans["price"], gauges.plans["gain"] = 1.0, gain
        gauges.plans["damping"] = FIRST_DAMPING
        # Timed targets all go with one knot, the first.
        timed = problem.targets.timing is not None
        self.knots = shapes.knots[:, :1].copy() if timed else shapes.knots
        self.arguments = _arguments(shapes, self.knots, problem, gauges)

    def descend(self, steps: int) -> None:
        """The shapes that are still live; and then measure them all."""
        from .descent import descend

        plans = self.gauges.plans
        plans["steps"] = steps * self.live
        plans["damping"] = np.minimum(plans["damping"], FIRST_DAMPING)
        descend(*self.arguments)
        self.shapes.knots[:] += self.knots[:, :1] - self.shapes.knots[:, :1]
        self.measure(current=True)

    def measure(self, current: bool = False) -> None:
        """How each shape stands. If the misses are `current`, that may need no kernel."""
        from .descent import descend

        if self._aim() or not current:
            self.gauges.plans["steps"] = 0
            descend(*self.arguments)
        exact, miss = self.gauges.exact, self.misses["miss"]
        self.squares = np.where(exact, 0, miss.real**2 + miss.imag**2)
        self.error = self.squares.max(axis=1) if self.minimax else self.squares.sum(axis=1)
        self.excess = self.limits["miss"].real.max(axis=1)
        if exact.any():
            unmet = np.abs(miss[:, exact] / self.misses["aim"][:, exact]).max(axis=1) - MET
            self.excess = np.maximum(self.excess, unmet)
        self.live &= np.isfinite(self.error + self.excess)

    def reset(self, first: bool, force: bool) -> None:
        """Ready for the next descent."""
        plans, broken = self.gauges.plans, self.limits["miss"].real
        if not first:
            self.dearness *= np.where(self.excess > 0, DEARER, 1)
        price = self.dearness * np.clip(np.sqrt(self.squares.sum(axis=1)), LEAST_MISS, MOST_MISS)
        shift = self.limits["shift"].real + broken + 2 * force * np.maximum(broken, 0)
        shift = np.maximum(shift, 0) * (plans["price"] / price)[:, None] ** 2
        self.limits["shift"], plans["price"] = MARGIN + (0 if first else shift), price
        if first:
            return
        if self.gauges.exact.any():
            self.misses["shift"] += self.misses["miss"] * self.gauges.exact
        if self.minimax:
            peak = self.error[:, None] + 1e-30
            if self.misses["steep"].any():
                self.boost *= (self.squares / peak + 1e-9) ** (BOOSTING / 2)
                self.boost = np.maximum(self.boost / self.boost.max(axis=1)[:, None], LEAST_BOOST)
            self.misses["steep"] = ~self.gauges.exact * self.boost / peak**2

    def _aim(self) -> bool:
        """Point the gauges that go to whatever is nearest; and say whether there are any."""
        problem, (table, plans, _, walls) = self.problem, self.gauges
        walled = problem.region is not None and not problem.boxed
        if walled:
            problem.aim_walls(table[:, walls], self.shapes)
        if problem.limits.keep_out:
            from .contacts import aim_contacts

            aim_contacts(self.shapes, table, plans, *problem.barred)
        return walled or bool(problem.limits.keep_out)


def _arguments(shapes: Shapes, knots: Reals, problem: Problem, gauges: Gauges) -> tuple[Any, ...]:
    """Those of `descend`, with all the room that it works in."""
    plan, slots = gauges.plans[0], shapes.x.shape[1]
    kind = shapes.kinds[shapes.kind[0]]
    held = [kind.slots[point] for point in problem.held if point in kind.slots]
    free = np.array([slot for slot in kind.chain.free.tolist() if slot not in held], np.int64)
    steps = shapes.table("steps")
    steps["play"] *= PIN_PLAY * problem.play / 2 / problem.targets.size
    size, count = 2 * len(free) + knots.shape[1], gauges.table.shape[1]
    stiffness = np.append(np.ones(2 * len(free)), np.full(knots.shape[1], KNOT_DAMPING))
    stiffness[2 * len(free)] = HELD if problem.room is None else KNOT_DAMPING
    columns, rows = max(count, plan["scan"]), count + plan["misses"]
    at, force, slope = np.zeros((3, slots, columns), complex)
    jolts = np.zeros((slots, plan["misses"] if problem.play else 0), complex)
    placed = np.zeros(columns, complex)
    normal, matrix = np.zeros((2, size, size))
    return (
        *(steps, gauges.table, gauges.plans, shapes.x, knots, free, stiffness),
        *(at, force, slope, jolts, jolts[:, :0].copy(), placed, np.zeros(columns)),
        *(np.zeros((2 * len(free) + 2, rows)), normal, matrix, *np.zeros((4, rows))),
        *(np.zeros(rows, bool), np.zeros(size), np.zeros(slots, complex), np.zeros(knots.shape[1])),
    )
