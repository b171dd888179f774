"""A refinement as numbers: the unknowns, what is measured at a design, and its derivatives."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...kinematics import links_of, simulate, travel
from ...kinematics.nudge import Nudger
from ...model import Mechanism, MechsynthError, spots
from ...model.geometry import Points, Reals, dot, from_xy
from ...tasks.limits import Limits
from ..fitting.goal import MET
from .aim import Aim
from .margins import Margins, dips

HAIR = 1e-7  # the step of every difference
SPARE = 1e-6  # kept in hand on every limit, so that a design that is nearly there is sound
CLEAR = 1e-4  # of drive, in radians or sizes, between the travel and a toggle
SHORTEST = 1e-3  # travel, in the same units


@dataclass(frozen=True, eq=False)
class Design:
    """`x` holds the moves of the points in sizes, then the first drive, the last, and the zero."""

    x: Reals
    mechanism: Mechanism
    drive: Reals
    misses: Points
    margins: Reals  # the limits, then both signs of each miss that must be zero
    cost: float
    sound: bool

    @cached_property
    def violation(self) -> float:
        return -float(self.margins.min(initial=0.0))

    @property
    def badness(self) -> float:
        return float(np.sqrt(self.cost)) + self.violation


class Slopes(NamedTuple):
    """Derivatives by `x`, on a last axis. A step must leave `held` at zero."""

    misses: Points
    margins: Reals
    drive: Reals
    held: Reals


class Refinement:
    """The first and last drives are unknowns; each inner one follows to its nearest place.

    With `opening`, there are no targets: the travel is to grow until it is that long.
    """

    def __init__(
        self,
        start: Mechanism,
        room: Reals,
        aim: Aim,
        limits: Limits,
        minimax: bool,
        opening: float = 0.0,
    ) -> None:
        self.start, self.aim, self.minimax, self.opening = start, aim, minimax, opening
        self.free = np.flatnonzero(room > 0)
        self.room = room[self.free] / start.size
        self.limits, self.whole = limits, limits.full_rotation
        self.weights = aim.weights[:, :0] if opening else aim.weights
        self._exact = aim.exact[:, :0] if opening else aim.exact
        self._timing = None if opening else aim.timing
        self._margins = Margins(start, limits)
        self._at = np.array(list(spots(start).values()))
        # With keep-out regions these are the verifier's own samples.
        self._shares = np.linspace(0, 1, 721 if limits.keep_out else 181)
        # A limit on points that cannot move is for the verifier to report.
        shaken = self._places(np.sin(np.arange(2 * len(self.free) + 3) ** 2 + 1.0) / 100)
        self._live = self._margins.of_points(shaken) != self._margins.of_points(self._at)

    def design(self, x: Reals, drive: Reals) -> Design | None:
        """The design at `x`, with inner drives near `drive`; None if the linkage locks."""
        x, aim = x.copy(), self.aim
        moves = from_xy(x[:-3].reshape(-1, 2))
        x[:-3] *= np.repeat(np.minimum(1, self.room / (np.abs(moves) + 1e-100)), 2)
        if self._timing is not None:
            drive = x[-3] * aim.unit + self._timing
        else:
            drive = np.concatenate([[x[-3] * aim.unit], drive[1:-1], [x[-2] * aim.unit]])
            if aim.turning and not self.opening:
                drive[-1] = np.clip(drive[-1], drive[0] - 360, drive[0] + 360)
        x[-2] = drive[-1] / aim.unit
        try:
            mechanism = self._mechanism(x)
            reach, (low, high) = travel(mechanism), sorted(drive[[0, -1]])
            clear = reach.low + CLEAR * aim.unit < low < high < reach.high - CLEAR * aim.unit
            if not clear or (self.whole and not reach.period):
                return None
            misses = np.zeros((2, 0), complex)
            if not self.opening:
                drive = aim.settled(mechanism, drive, x[-1])
                misses = aim.misses(simulate(mechanism, drive), x[-1])
            steep, room = self._margins.of_motion(simulate(mechanism, self._window(mechanism, x)))
        except MechsynthError:
            return None
        limits = np.concatenate([self._still(x), (steep - dips(steep)).ravel(), room.ravel()])
        exact = self._both_signs(misses)
        squares = np.abs(self.weights * misses) ** 2
        cost = squares.max(initial=0) if self.minimax else squares.sum() / aim.count
        sound = limits.min(initial=0) >= 0 and exact.max(initial=0) < MET / 2
        margins = np.concatenate([limits - SPARE, exact])
        return Design(x, mechanism, drive, misses, margins, float(cost), bool(sound))

    def slopes(self, design: Design) -> Slopes:
        """By differences, of poses that are moved to first order."""
        x, mechanism, aim = design.x, design.mechanism, self.aim
        window = self._window(mechanism, x)
        over, along = simulate(mechanism, window), simulate(mechanism, design.drive)
        moving, still = np.vstack(self._margins.of_motion(over)), self._still(x)
        by_misses = np.zeros((*design.misses.shape, len(x)), complex)
        by_moving = np.zeros((*moving.shape, len(x)))
        hairs = x + HAIR * np.eye(len(x))
        by_still = np.array([self._still(hair) - still for hair in hairs]).T / HAIR
        nudge_over, nudge_along, gaps = Nudger(over), Nudger(along), []
        for k, hair in enumerate(hairs[:-3]):
            nudged = self._mechanism(hair)
            motion, gap = nudge_over(nudged)
            gaps.append(gap / HAIR)
            by_moving[..., k] = (np.vstack(self._margins.of_motion(motion)) - moving) / HAIR
            if not self.opening:
                misses = aim.misses(nudge_along(nudged)[0], x[-1])
                by_misses[..., k] = (misses - design.misses) / HAIR
        if not self.whole:
            later = self._margins.of_motion(simulate(mechanism, window + HAIR * aim.unit))
            rate = (np.vstack(later) - moving) / HAIR
            share = self._shares if self._timing is None else 0.0
            by_moving[..., -3], by_moving[..., -2] = rate * (1 - share), rate * share
        by_drive = np.zeros((len(design.drive), len(x)))
        if not self.opening:
            by_misses[1, :, -1] = -float(aim.rows[1])
            later_on = simulate(mechanism, design.drive + HAIR * aim.unit)
            speed = (aim.misses(later_on, x[-1]) - design.misses) / HAIR
            by_drive = self._following(design.drive, speed, by_misses)
            by_misses += speed[..., None] * by_drive
        held = np.zeros((0, len(x)))
        if links_of(over).solver.redundant and gaps:
            _, values, vectors = np.linalg.svd(np.transpose(gaps), full_matrices=False)
            held = np.pad(vectors[values > 1e-2], ((0, 0), (0, 3)))
        margins = [by_still, by_moving.reshape(-1, len(x)), self._both_signs(by_misses)]
        return Slopes(by_misses, np.vstack(margins), by_drive * aim.unit, held)

    def _following(self, drive: Reals, speed: Points, by_misses: Points) -> Reals:
        """How each drive follows the unknowns. Targets that share a drive keep together."""
        result = np.zeros(by_misses.shape[1:])
        if self._timing is not None:
            result[:, -3] = 1
            return result
        group = np.concatenate([[0], np.cumsum(np.diff(drive) != 0)])
        pull = self.aim.pull
        np.add.at(result, group, (pull[..., None] * dot(speed[..., None], by_misses)).sum(axis=0))
        firmness = np.bincount(group, (pull * np.abs(speed) ** 2).sum(axis=0))
        result = -result[group] / (firmness[group, None] + 1e-14)
        result[group == 0], result[group == group[-1]] = np.eye(result.shape[1])[-3:-1]
        return np.asarray(result)

    def _both_signs(self, misses: Points) -> Reals:
        exact = misses[self._exact]
        return np.concatenate([exact.real, -exact.real, exact.imag, -exact.imag])

    def _still(self, x: Reals) -> Reals:
        """The limits that need no motion."""
        span, lengths = abs(x[-2] - x[-3]), []
        if self.opening:
            # Small, or the linkage would rather lock than fall short.
            lengths = [0.02 * (span - self.opening / self.aim.unit)]
        elif self._timing is None:
            lengths = [span - SHORTEST, *([2 * np.pi + SPARE - span] if self.aim.turning else [])]
        return np.concatenate([self._margins.of_points(self._places(x))[self._live], lengths])

    def _window(self, mechanism: Mechanism, x: Reals) -> Reals:
        if self.whole:
            return self._shares * (travel(mechanism).period or 0.0)
        return np.asarray((x[-3] + self._shares * (x[-2] - x[-3])) * self.aim.unit)

    def _places(self, x: Reals) -> Points:
        places = self._at.copy()
        places[self.free] += from_xy(x[:-3].reshape(-1, 2)) * self.start.size
        return places

    def _mechanism(self, x: Reals) -> Mechanism:
        places = zip(self.start.points, self._places(x).tolist(), strict=True)
        return self.start.replace(points={name: (z.real, z.imag) for name, z in places})
