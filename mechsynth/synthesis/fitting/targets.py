"""The targets of a fit, in task sizes and radians, and the gauges that measure their misses.

Each target has a gauge at its own knot. A *curve* has a second gauge halfway from each knot to the
next, which must lie on the line between their targets. So the traced curve is held to the drawn
one and the drawn one to the traced, and no loop can hide between two targets.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...kinematics.steps import ONE
from ...model.geometry import Flags, Points, Reals, unit
from ..stray import DENSE_GAP, described
from .gauge import ANGLE, GAUGE

EXACT_WEIGHT = 30.0
STEP = 0.04  # task sizes, between the targets that are added along a long line
MOST_EXACT = 300  # among any few: far more than a linkage can meet, unless it meets them all
HEAVY = 2.0  # times the usual weight: such a target is among any few that are chosen
BY_COUNT, BY_TURNING = 0.3, 0.3  # how much these count beside distance, in choosing a few targets
# A smooth curve leaves a chord by an eighth of the chord's length for each radian that it turns.
LINE = 12.0  # times the usual gap in a table: so long a one is a straight line, and not chance
BULGE = 2 / 8  # twice that is allowed
CORNER = 0.6  # radians: where the line between targets is known, a sharper turn is no curve


@dataclass(frozen=True, eq=False)
class FitTargets:
    """What is to be fitted: `points`, or `outputs` that turn or slide, or both.

    `timing` is the drive at each, if it is prescribed. `weights` has a row for places and one for
    outputs. A length of 1 is `size` mm, and places count from `origin`.
    """

    points: Points | None
    outputs: Reals | None
    timing: Reals | None
    weights: Reals
    exact: Flags
    origin: complex
    size: float
    closed: bool = False
    curve: bool = False
    gaps: Reals | None = None  # the length of a long gap after each target, where the way is free
    corner: float = np.pi  # the most turn that a curve may bulge for

    def __len__(self) -> int:
        return len(self.exact)

    def scaled(self, places: Any) -> Any:
        """Places in mm, as a fit measures them."""
        return (places - self.origin) / self.size

    def take(self, index: Any) -> "FitTargets":
        points, outputs, timing = (
            None if column is None else column[index]
            for column in (self.points, self.outputs, self.timing)
        )
        own: dict[str, Any] = {"weights": self.weights[:, index], "exact": self.exact[index]}
        own["gaps"] = None if self.gaps is None else np.maximum.reduceat(self.gaps, index)
        own["corner"] = CORNER if len(index) < len(self) else self.corner
        return replace(self, points=points, outputs=outputs, timing=timing, **own)

    @cached_property
    def way(self) -> Reals:
        """How far along the task each target lies."""
        if self.timing is not None:
            return np.abs(self.timing)
        assert self.points is not None
        turns = 0 if self.outputs is None else np.diff(np.unwrap(self.outputs)) / 2
        return np.append(0, np.cumsum(np.hypot(np.abs(np.diff(self.points)), turns)))

    @cached_property
    def described(self) -> Flags:
        """Which stretches lie where the points describe a curve."""
        assert self.points is not None
        return described(np.append(self.points, self.points[: int(self.closed)]), 1.0)

    def as_curve(self, drawn: bool) -> tuple["FitTargets", Any]:
        """With more targets along each long line; and where each of these has gone.

        The lines are known if they were `drawn`. Between the rows of a table there may be a cusp.
        """
        assert self.points is not None
        course = np.append(self.points, self.points[0] if self.closed else self.points[-1])
        gaps = np.abs(np.diff(course))
        longest = 2 * STEP if drawn else max(DENSE_GAP, LINE * np.median(gaps))
        pieces = np.where(gaps > longest, np.ceil(gaps / STEP), 1).astype(int)
        moved, own = np.cumsum(pieces) - pieces, np.arange(len(self)).repeat(pieces)
        share = (np.arange(len(own)) - moved[own]) / pieces[own]
        points, more = course[own] + share * np.diff(course)[own], self.take(own)
        free = gaps * ((gaps > DENSE_GAP) & (pieces == 1))
        more = replace(more, corner=CORNER if drawn else self.corner, gaps=free[own])
        return replace(more, points=points, exact=more.exact & (share == 0), curve=True), moved

    def sample(self, most: int) -> Any:
        """Up to about `most` targets along the task, with its ends, corners and weightiest."""
        if len(self) <= most:
            return np.arange(len(self))
        way = self.way / self.way[-1] + BY_COUNT * np.linspace(0, 1, len(self))
        before = after = way
        if self.curve:
            turns = self._turns()
            share = BY_TURNING * turns / max(turns.sum(), np.pi)
            after = way + np.cumsum(share)
            before = after - share
        # A corner takes up a stretch of the way by itself, so that it is sure to be chosen.
        edges = (after[:-1] + before[1:]) / 2
        even = np.searchsorted(edges, np.linspace(0, after[-1], most))
        weights = self.weights.max(axis=0)
        heavy = np.flatnonzero(weights > HEAVY * np.median(weights))
        heavy = heavy[:: 1 + len(heavy) // most]
        exact = np.flatnonzero(self.exact)
        return np.unique(np.concatenate([even, heavy, exact[:: 1 + len(exact) // MOST_EXACT]]))

    def gauges(self, slides: bool, as_built: bool) -> tuple[Any, Flags, Flags]:
        """The gauges, with their slots left open; which measure the output; and which are exact.

        `as_built` doubles each that is not exact, with the play taken up one way and the other.
        """
        count, parts = len(self), []
        weights = np.where(self.exact, EXACT_WEIGHT, self.weights)
        own = np.zeros(count, GAUGE)
        if self.timing is None:
            own["start"] = own["end"] = np.arange(count)
        else:
            own["share"], own["lap"] = 1, self.timing * np.sign(self.timing[-1])
        if self.points is not None:
            places = own.copy()
            places["c"], places["target"] = ONE, self.points
            # Play is taken up along the aim, so that goes across the path and along it in turn.
            places["aim"] = weights[0] * self.headings() * 1j ** (np.arange(count) + 1)
            parts.append((places, False, self.exact))
        if self.outputs is not None:
            turns = own.copy()
            if slides:
                turns["target"], turns["aim"], turns["free"] = self.outputs, weights[1], 1e9j
            else:
                turns["kind"], turns["target"] = ANGLE, np.exp(1j * self.outputs)
                turns["aim"] = 1j * turns["target"] * weights[1]
            parts.append((turns, True, self.exact))
        for gauges, outputs, exact in parts[:] if as_built else ():
            gauges["jolt"], gauges["aim"] = ~exact, gauges["aim"] * np.where(exact, 1, 0.5**0.5)
            other = gauges[~exact]
            other["jolt"] = -1
            parts.append((other, outputs, exact[~exact]))
        if self.curve:
            between = self._between()
            parts.append((between, False, np.zeros(len(between), bool)))
        return (
            joined([gauges for gauges, *_ in parts]),
            np.concatenate([np.full(len(gauges), outputs) for gauges, outputs, _ in parts]),
            np.concatenate([exact for *_, exact in parts]),
        )

    def _between(self) -> Any:
        assert self.points is not None
        count = len(self) - (not self.closed)
        start, end = np.arange(count), (np.arange(count) + 1) % len(self)
        chords, turns = self.points[end] - self.points[start], self._turns()
        weights = np.minimum(self.weights[0, start], self.weights[0, end]) + 1e-9
        bulge = BULGE * np.minimum(np.maximum(turns[start], turns[end]), self.corner)
        gauges = np.zeros(count, GAUGE)
        gauges["start"], gauges["end"], gauges["share"] = start, end, 0.5
        gauges["lap"] = 2 * np.pi * (end == 0)
        gauges["c"], gauges["target"] = ONE, self.points[start] + chords / 2
        gauges["aim"] = weights * np.exp(1j * np.angle(chords))
        free = np.abs(chords) * (0.5 + bulge * (1 + 1j))
        gauges["free"] = weights * (
            free + (0 if self.gaps is None else self.gaps[start] * (1 + 1j))
        )
        return gauges

    def _turns(self) -> Reals:
        """By how many radians the line through the points turns at each."""
        assert self.points is not None
        ahead = np.roll(self.points, -1) - self.points
        turns = np.abs(np.angle(ahead * np.conj(np.roll(ahead, 1))))
        if not self.closed:
            turns[[0, -1]] = 0
        return turns

    def headings(self) -> Points:
        assert self.points is not None
        headings = unit(np.gradient(self.points))
        return np.where(headings == 0, 1, headings)


def joined(parts: list[Any]) -> Any:
    """Arrays of GAUGE, end to end on their last axis. As bytes, it is many times quicker."""
    return np.concatenate([part.view(np.uint8) for part in parts], axis=-1).view(GAUGE)
