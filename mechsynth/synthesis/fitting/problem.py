"""A task, its limits and one family, as the arrays that the kernels take."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ...model.geometry import Flags, Points, Reals, from_xy, to_xy
from ...tasks.limits import Limits, pivot_corners
from .families import ELBOW, PUSHED, SLIDER, Family

EXACT_WEIGHT = 30.0
LEAST_TRANSMISSION = 0.2  # degrees, whatever the limits say: at 0 the branch is lost


class Posed(NamedTuple):
    program: Any
    spans: Any
    readout: Any
    free: Any  # the unknowns that may change; a free sweep comes last
    targets: Reals  # rows: x, y, angle, and the angle's cosine and sine
    weights: Reals  # rows: of the place, and of the angle
    exact: Flags
    pivots: Reals  # rows: a point, and the x and y that it is held at
    region: Reals
    keep_out: Reals
    cosine: float  # of the least transmission angle
    steepness: float
    shortest: float
    longest: float
    ratio: float
    samples: int  # of the sweep, to find where the limits are nearest
    tracked: int
    places: bool
    turns: bool
    timed: bool
    rocks: bool
    minimax: bool
    shaped: bool


@dataclass(frozen=True, eq=False)
class FitTargets:
    """What is to be fitted: `points` in mm, or `outputs` in radians or mm, or both.

    `timing` is the driver's input at each, in radians or in task sizes, if it is prescribed.
    """

    points: Points | None
    outputs: Reals | None
    timing: Reals | None
    weights: Reals
    exact: Flags
    origin: complex
    size: float
    closed: bool = False

    def __len__(self) -> int:
        return len(self.exact)

    def take(self, index: Any) -> "FitTargets":
        points, outputs, timing = (
            None if column is None else column[index]
            for column in (self.points, self.outputs, self.timing)
        )
        own = {"weights": self.weights[:, index], "exact": self.exact[index]}
        return replace(self, points=points, outputs=outputs, timing=timing, **own)

    def way(self) -> Reals:
        """How far along the task each target lies."""
        if self.timing is not None:
            return np.abs(self.timing)
        assert self.points is not None
        turns = 0 if self.outputs is None else np.diff(np.unwrap(self.outputs)) / 2
        return np.append(0, np.cumsum(np.hypot(np.abs(np.diff(self.points)) / self.size, turns)))

    def sample(self, most: int) -> Any:
        """Up to about `most` targets, evenly along the task, with its ends and the exact ones."""
        if len(self) <= most:
            return np.arange(len(self))
        way = self.way()
        way = way / way[-1] + 0.3 * np.linspace(0, 1, len(way))
        even = np.interp(np.linspace(0, way[-1], most), way, np.arange(len(way))).round()
        return np.union1d(even.astype(int), np.flatnonzero(self.exact))


def pose(
    family: Family,
    targets: FitTargets,
    limits: Limits,
    pivots: Mapping[str, complex],
    minimax: bool,
) -> Posed:
    """`limits` must give a transmission angle, a greatest length and a ratio."""
    program, spans, size = family.program(), family.spans(), targets.size

    def ring(corners: Sequence[tuple[float, float]], count: int) -> Reals:
        closed = [*corners, *[corners[0]] * (count + 1 - len(corners))]
        return to_xy((from_xy(closed) - targets.origin) / size)

    table = np.zeros((5, len(targets)))
    if targets.points is not None:
        table[:2] = to_xy((targets.points - targets.origin) / size).T
    if targets.outputs is not None:
        table[2:] = targets.outputs, np.cos(targets.outputs), np.sin(targets.outputs)
    held = [(family.index(p), *to_xy((z - targets.origin) / size)) for p, z in pivots.items()]
    fixed = {2 * row[0] + k for row in held for k in (0, 1)}
    ends = 2 * len(program)
    rocks = targets.timing is None and not limits.full_rotation
    free = [k for k in range(ends) if k not in fixed]
    free += [ends + 2] + [ends + 1] * (targets.outputs is not None) + [ends] * rocks
    regions, region = limits.keep_out or (), pivot_corners(limits)
    corners = max(map(len, regions), default=0)
    dyads = int(np.isin(program[:, 0], (ELBOW, SLIDER)).sum())
    simple = dyads == 1 and not family.ratio and PUSHED not in program[:, 0]
    angle = max(limits.min_transmission or 0, LEAST_TRANSMISSION) + (0 if simple else 0.03)
    return Posed(
        program,
        spans,
        family.readout(),
        np.array(free, np.int64),
        table,
        np.ascontiguousarray(np.where(targets.exact, EXACT_WEIGHT, targets.weights)),
        np.ascontiguousarray(targets.exact),
        np.array(held, float).reshape(-1, 3),
        ring(region, len(region)) if region else np.zeros((0, 2)),
        np.array([ring(r, corners) for r in regions]).reshape(len(regions), corners + 1, 2),
        float(np.cos(np.radians(angle))),
        float(1 / max(np.sin(np.radians(angle)), 0.05)),
        max((limits.min_length or 0) / size, 1e-4),
        (limits.max_length or np.inf) / size,
        float(limits.max_ratio or np.inf),
        97 if regions else 25 if simple else 73,
        2 * dyads + len(spans) * bool(regions),
        targets.points is not None,
        targets.outputs is not None,
        targets.timing is not None,
        rocks,
        minimax,
        minimax or bool(targets.exact.any()),
    )
