"""What a point does between its targets, where a fit is not judged and a loop can hide.

The *course* is the line through the targets, back to the first if the path is closed. A *stretch*
runs from one target to the next. The *stray* is the Hausdorff distance between the course and the
curve that is traced. Both are taken as polylines, and each is measured from the other.
"""

from typing import Any, NamedTuple

import numpy as np

from ..kinematics import simulate
from ..model import Finding, Mechanism
from ..model.geometry import Flags, Points, Reals, from_xy
from ..tasks.convex import squared_to_segment

# Targets describe a curve where there are this many, and no further apart than this share of the
# task's size. Sparser ones are precision points, and say nothing of the way between them.
DENSE_COUNT = 10
DENSE_GAP = 0.25
# A curve may leave a stretch by the largest of these without looping.
BY_ERROR = 3.0  # times the worst miss at a target
BY_GAP = 0.75  # of the stretch's length: more than a half circle does
BY_SIZE = 0.03  # of the task's size, for the cusps between targets that nearly coincide

TRACED = 361  # samples of the traced curve: one a degree, on a whole turn
MOST_CORNERS = 1000  # a longer course is thinned to about this many, to bound the time


class Stray(NamedTuple):
    """The stray in mm, and a defect if it is gross."""

    distance: float
    defects: tuple[Finding, ...]


def described(course: Points, size: float) -> Flags:
    """Which stretches lie where the targets describe a curve."""
    return (np.abs(np.diff(course)) <= DENSE_GAP * size) & (len(course) >= DENSE_COUNT)


def allowance(gaps: Reals, error: Any, size: float) -> Reals:
    """How far a curve may stray from stretches of these lengths."""
    return np.asarray(np.maximum(np.maximum(BY_GAP * gaps, BY_SIZE * size), BY_ERROR * error))


def measure(mechanism: Mechanism, drive: Reals, course: Points, error: float, size: float) -> Stray:
    """The stray of the output point, which is at `drive` for each corner of the course."""
    drives = np.linspace(drive[0], drive[-1], TRACED)
    traced = from_xy(simulate(mechanism, drives).position(mechanism.output_point or ""))
    thinned = np.append(course[: -1 : 1 + len(course) // MOST_CORNERS], course[-1])
    away = _to_line(traced, thinned)
    distance = max(float(away.max()), _farthest(thinned, traced))

    sense = np.sign(drive[-1] - drive[0])
    stretch = np.searchsorted(sense * drive[1:-1], sense * drives)
    allowed = allowance(np.abs(np.diff(course)), error, size)
    over = away - np.where(described(course, size), allowed, np.inf)[stretch]
    worst = int(over.argmax())
    if over[worst] <= 0:
        return Stray(distance, ())
    k, far, at = int(stretch[worst]), float(away[worst]), float(drives[worst])
    message = f"After target {k + 1} it strays {far:.3g} mm from the curve of the targets."
    remedy = "Try another family or seed; or give fewer targets, if the way between them is free."
    defect = Finding(
        "stray", "fail", message, f"target {k + 1}", far, float(allowed[k]), remedy, at
    )
    return Stray(distance, (defect,))


def _to_line(points: Points, line: Points) -> Reals:
    return np.asarray(np.sqrt(squared_to_segment(points[:, None], line[:-1], line[1:]).min(axis=1)))


def _farthest(line: Points, other: Points) -> float:
    """The greatest distance of `line` from `other`: sampled roughly, then about the worst."""
    along = np.append(0, np.cumsum(np.abs(np.diff(line))))
    places, step = np.linspace(0, along[-1], 65, retstep=True)
    places = np.union1d(places, along)
    worst = places[_to_line(np.interp(places, along, line), other[::4]).argmax()]
    near = np.interp(worst + step * np.linspace(-1, 1, 17), along, line)
    return float(_to_line(near, other).max())
