"""Four-bars through up to five points of a path, in closed form.

The crank and the tracing point fix the coupler's poses; the rocker is then a dyad for those.
Lengths here are measured from the first point, in units of the task's size.
"""

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from ...model import InputError
from ...model.geometry import Points, Reals, circle_crossing, circumcentre, unit
from ...tasks.bilinear import centre_of, circle_point_of, isolated, on_curve, pose_conditions
from ...tasks.limits import Limits, pivot_corners
from ...tasks.places import PathTask
from ..motion.dyads import standard_form
from ..screen import FourBars, in_region


@dataclass(frozen=True)
class Chosen:
    """The user's free choices. Turns are from the first point to each later one, of length 1."""

    o2: complex | None = None
    o4: complex | None = None
    crank: float | None = None
    arm: float | None = None
    coupler_turns: Points | None = None
    rocker_turns: Points | None = None
    pole: complex | None = None


class Dyads:
    """The crank from columns 0 to 5 of the free choices, then the rocker from 6 and 7."""

    def __init__(self, task: PathTask, limits: Limits, chosen: Chosen) -> None:
        self.task, self.limits, self.chosen = task, limits, chosen
        self.moves = task.scaled(task.points)
        self.turns = None if task.timing is None else np.exp(1j * np.radians(task.timing))

    def applies(self) -> bool:
        """Whether the choices given leave a closed form."""
        chosen, count = self.chosen, len(self.moves)
        timed = self.turns is not None
        if count > 5 or self.task.derivatives or (chosen.o4 is not None and count > 3):
            return False
        return not (timed and (chosen.crank or chosen.arm or (chosen.o2 is not None and count > 3)))

    def sample(self, rng: np.random.Generator, count: int) -> Reals:
        """Free choices to start from, spread so that most links are about the task's size."""
        choices = rng.normal(size=(count, 8)) * np.exp(rng.uniform(-1, 1, (count, 1)))
        choices[:, 2:6] = rng.normal(size=(count, 4)) * [1.2, 0.6, 2, 0.6]
        if len(self.moves) > 3:
            choices[:, 6] = rng.uniform(0, 2 * np.pi, count)
        if pivot_corners(self.limits):
            choices[:, :2] = in_region(self.task, self.limits, rng, count)
        return choices

    def four_bars(self, choices: Reals) -> FourBars:
        """One four-bar for each row; or, for five points, four in a row."""
        with np.errstate(all="ignore"):
            o2, a = self._crank(choices)
            turns = (a - self.moves) / a[:, :1]
            conditions = pose_conditions(self.moves[1:], turns[:, 1:])
            if len(self.moves) == 5:
                h, m, c, _ = isolated(conditions)
                o2, a, turns = (np.repeat(part, 4, axis=0) for part in (o2, a, turns))
                o4, b = (c / h).ravel(), (m / h).ravel()
            else:
                o4, b = self._rocker(conditions, turns, choices[:, 6:])
            return self._in_millimetres(o2, a, self.moves + turns * b[:, None], o4)

    def _in_millimetres(self, *pins: Points) -> FourBars:
        o2, a, b, o4 = map(self.task.placed, pins)
        return FourBars(o2, a, b, o4, complex(self.task.points[0]))

    def _pivot(self, given: complex | None, choices: Reals) -> Points:
        return choices[:, 0] + 1j * choices[:, 1] if given is None else np.full(len(choices), given)

    def _crank(self, choices: Reals) -> tuple[Points, Points]:
        """O2, and A at each point."""
        chosen, moves, o2 = self.chosen, self.moves, self._pivot(self.chosen.o2, choices)
        if self.turns is not None:
            # Swap the crank and the coupler's arm, and timing becomes a motion task.
            conditions = pose_conditions(moves[1:], self.turns[1:])[None]
            if chosen.coupler_turns is not None:
                w, z = standard_form(moves[1:], self.turns[1:], chosen.coupler_turns)
                o2, elbow = 0 * o2 - w - z, 0 * o2 - w
            elif len(moves) == 5:
                h, m, c, _ = (part[0] for part in isolated(conditions))
                real = np.resize(np.argsort(~np.isfinite(h))[: max(1, np.isfinite(h).sum())], 4)
                pick = real[np.floor(choices[:, 4]).astype(int) % 4]
                o2, elbow = (c / h)[pick], (m / h)[pick]
            elif len(moves) == 4:
                o2, elbow = on_curve(conditions, 2 * choices[:, 4])
            else:
                elbow = circle_point_of(conditions, o2)
            return o2, o2[:, None] - elbow[:, None] * self.turns
        # The crank and the arm must between them reach every point.
        reach = np.abs(moves - o2[:, None])
        near = reach.min(axis=1) * np.sin(choices[:, 2])
        far = reach.max(axis=1) * (1 + choices[:, 3] ** 2)
        crank = chosen.crank or ((far - near) / 2 if chosen.arm is None else far - chosen.arm)
        arm = chosen.arm or far - crank
        return o2, self._crank_pins(o2, crank, arm, choices)

    def _crank_pins(self, o2: Points, crank: Any, arm: Any, choices: Reals) -> Points:
        """A at each point, or NaN. The way that crank and arm fold changes twice a turn at most."""
        crank, arm = (np.reshape(length, (-1, 1)) for length in (crank, arm))
        reach, steps = np.abs(self.moves - o2[:, None]), np.arange(len(self.moves))
        sides = np.where(np.cos(choices[:, 4:5] + choices[:, 5:6] * steps) < 0, -1, 1)
        a = circle_crossing(o2[:, None], crank, self.moves, arm, sides)
        return np.where((reach <= crank + arm) & (reach >= abs(crank - arm)), a, np.nan)

    def _rocker(self, conditions: Points, turns: Points, choices: Reals) -> tuple[Points, Points]:
        chosen = self.chosen
        if chosen.rocker_turns is not None:
            w, z = standard_form(self.moves[1:], chosen.rocker_turns, turns[:, 1:])
            return -z - w, -z
        if len(self.moves) == 4:
            return on_curve(conditions, choices[:, 0])
        pivot = self._pivot(chosen.o4, choices)
        if chosen.o4 is not None or pivot_corners(self.limits):
            return pivot, circle_point_of(conditions, pivot)
        return centre_of(conditions, pivot), pivot


class Reduction(Dyads):
    """Point-position reduction, after Hain: four points for the work of three.

    A pivot of the rocker is put at the pole of two of the coupler's positions. Those two then
    count as one, and a circle through the three that are left gives its other pivot.
    """

    def __init__(self, task: PathTask, limits: Limits, chosen: Chosen, fixed: bool) -> None:
        super().__init__(task, limits, chosen)
        self.fixed, self.pairs = fixed, np.array(list(combinations(range(4), 2)))
        if chosen.pole is not None:
            unequal = np.abs(np.diff(np.abs(self.moves[self.pairs] - chosen.pole)))[:, 0]
            self.pairs = self.pairs[unequal < 1e-9]
            if not len(self.pairs):
                raise InputError(
                    "The pole is not equally far from any two of the points. Put it on the"
                    " perpendicular bisector of two, or leave it out."
                )

    def sample(self, rng: np.random.Generator, count: int) -> Reals:
        """Columns: the pole, the arm's length and angle, O2, the folds (two), and the pair."""
        return rng.normal(size=(count, 8)) * [1, 0.7, 2, 1, 2, 1, 20, 0]

    def four_bars(self, choices: Reals) -> FourBars:
        chosen, moves, each = self.chosen, self.moves, np.arange(len(choices))
        i, j = self.pairs[np.floor(choices[:, 6] / 4).astype(int) % len(self.pairs)].T
        pole = (moves[i] + moves[j]) / 2 + 1j * unit(moves[j] - moves[i]) * choices[:, 0]
        pole = pole if chosen.pole is None else 0 * pole + chosen.pole
        arm = (chosen.arm or np.exp(choices[:, 1])) * np.ones(len(choices))
        with np.errstate(all="ignore"):
            first = moves[i] + arm * np.exp(1j * choices[:, 2])
            second = pole + (first - pole) * (moves[j] - pole) / (moves[i] - pole)
            rise = choices[:, 3]
            if chosen.crank:
                rise = np.sign(rise) * np.sqrt(chosen.crank**2 - abs(second - first) ** 2 / 4)
            o2 = (first + second) / 2 + 1j * unit(second - first) * rise
            a = self._crank_pins(o2, abs(first - o2), arm, choices)
            a[each, i], a[each, j] = first, second
            turns = (a - moves) / a[:, :1]
            three = np.array([[k for k in range(4) if k != n] for n in range(4)])[j].T
            seen = (pole[:, None] - moves) / turns
            if self.fixed:
                o4, b = pole, moves + turns * circumcentre(*seen[each, three])[:, None]
            else:
                b = moves + turns * seen[each, i][:, None]
                o4 = circumcentre(*b[each, three])
            return self._in_millimetres(o2, a, b, o4)
