"""The misses of a motion as signed numbers, and the drives at which they are least."""

import numpy as np

from ...kinematics import Motion, driver_of, links_of, simulate, travel
from ...model import Mechanism
from ...model.geometry import Points, Reals, dot, from_xy, wrap
from ...tasks.function import FunctionTask, displacement
from ...tasks.places import MotionTask, PathTask
from ..fitting.goal import Goal

GRID = 360  # samples of one turn, or of a slider's travel, among which the first drives are sought
MOST_SOUGHT = 48  # targets; the drives of the others are interpolated


def followed(mechanism: Mechanism) -> float:
    """How far the solver follows a sliding driver that meets no toggle."""
    return 2.0 * len(mechanism.links) * mechanism.size


class Aim:
    """Misses are two rows, of places in sizes and of angles in radians, as complex numbers.

    Only differences of the output's angle matter, so it is counted from an unknown `zero`.
    """

    def __init__(self, goal: Goal, mechanism: Mechanism, minimax: bool) -> None:
        self.task = task = goal.task
        self.drawn = goal.drawn
        self.turning = bool(driver_of(mechanism).lap)
        self.unit = driver_of(mechanism).per_input
        targets, index = goal.targets(task.size, 0j)
        self.rows = np.array([not isinstance(task, FunctionTask), not isinstance(task, PathTask)])
        self.weights = targets.weights[:, index] * self.rows[:, None]
        if not minimax:
            self.weights /= np.sqrt(np.bincount(index)[index])  # a repeat counts once
        self.exact = targets.exact[index] & self.rows[:, None]
        self.count = len(index)
        # A target of no weight still has a drive, where it is nearest.
        self.pull = np.maximum(self.weights, 1e-4 * self.rows[:, None]) ** 2
        self.timing: Reals | None = None
        if not isinstance(task, MotionTask):
            self.timing = task.inputs if isinstance(task, FunctionTask) else task.timing

    def misses(self, motion: Motion, zero: float) -> Points:
        return self._between(self._outputs(motion), np.arange(self.count), zero)

    def settled(self, mechanism: Mechanism, drive: Reals, zero: float) -> Reals:
        """The inner drives moved to where their targets are nearest, and still in order."""
        from scipy.optimize import isotonic_regression

        def at(drive: Reals) -> Points:
            return self.misses(simulate(mechanism, drive), zero)

        def ordered(drive: Reals, firmness: Reals | None = None) -> Reals:
            inner = isotonic_regression(drive[1:-1], weights=firmness, increasing=rising).x
            return np.concatenate([drive[:1], np.clip(inner, low, high), drive[-1:]])

        if self.timing is not None or self.count < 3:
            return drive
        rising, (low, high), h = drive[-1] > drive[0], sorted(drive[[0, -1]]), 1e-5
        drive = ordered(drive)
        here = at(drive)
        for _ in range(6):
            ahead, behind = at(drive + h * self.unit), at(drive - h * self.unit)
            speed, bend = (ahead - behind) / (2 * h), (ahead - 2 * here + behind) / h**2
            plain = (self.pull * np.abs(speed) ** 2).sum(axis=0) + 1e-14
            firmness = np.maximum(plain + (self.pull * dot(here, bend)).sum(axis=0), plain / 2)
            step = np.clip(-(self.pull * dot(here, speed)).sum(axis=0) / firmness, -0.2, 0.2)
            step[[0, -1]] = 0
            before = (self.pull * np.abs(here) ** 2).sum()
            for share in (1, 0.3, 0.05):
                tried = ordered(drive + share * step * self.unit, firmness[1:-1])
                there = at(tried)
                if (after := (self.pull * np.abs(there) ** 2).sum()) <= before * (1 + 1e-12):
                    drive, here = tried, there
                    break
            if after > before * (1 - 1e-5):
                break
        return drive

    def first_drives(self, mechanism: Mechanism) -> list[tuple[Reals, float]]:
        """The best drives and zero on a grid, for each way that the driver may go."""
        reach = travel(mechanism)
        if reach.period:
            low, high = -reach.period / 2, reach.period / 2
        else:
            wanted = mechanism.size + self.task.size + self.span
            far = np.inf if self.turning else min(followed(mechanism), wanted)
            low, high = max(reach.low, -far), min(reach.high, far)
            margin = min(0.01 * (high - low), (high - low - self.span) / 4)
            low, high = low + margin, high - margin
        weighed = np.flatnonzero(self.weights.any(axis=0))
        some = weighed[np.linspace(0, len(weighed) - 1, min(len(weighed), MOST_SOUGHT)).astype(int)]
        if self.timing is not None:
            if not reach.period:
                low, high = low - self.timing.min(), high - self.timing.max()
            return [self._best_start(mechanism, np.linspace(low, high, GRID), self.timing, some)]
        some = np.unique([0, *some, self.count - 1])
        grid = np.linspace(low, high, GRID, endpoint=not reach.period)
        outputs = self._outputs(simulate(mechanism, grid))
        lap = int(359.9 / (grid[1] - grid[0])) + 1 if self.turning else GRID
        ways = []
        for sense in (1, -1):
            steps = np.arange(0, GRID, 2)[:, None] + sense * np.arange(min(lap, GRID))
            path, zero = self._best_order(outputs, steps, some, bool(reach.period))
            drive = np.interp(np.arange(self.count), some, low + path * (grid[1] - grid[0]))
            ways.append((drive, zero))
        return ways

    @property
    def span(self) -> float:
        """The travel that the task prescribes."""
        return 0.0 if self.timing is None else float(np.ptp(self.timing))

    def _best_start(
        self, mechanism: Mechanism, starts: Reals, timing: Reals, some: np.ndarray
    ) -> tuple[Reals, float]:
        drives = starts[:, None] + timing[some]
        outputs = self._outputs(simulate(mechanism, drives.ravel())).reshape(2, *drives.shape)
        misses = self._between(outputs, some, 0.0)
        zeros = misses[1].real.mean(axis=1)
        misses[1] -= zeros[:, None]
        best = (self.pull[:, None, some] * np.abs(misses) ** 2).sum(axis=(0, 2)).argmin()
        return starts[best] + timing, float(zeros[best])

    def _best_order(
        self, outputs: Points, steps: np.ndarray, some: np.ndarray, cyclic: bool
    ) -> tuple[Reals, float]:
        """Dynamic programming. Each row of `steps` starts at a sample for the first target."""
        seen = outputs[:, steps % GRID]
        zeros = seen[1, :, :1].real
        barred = np.where(cyclic | ((steps >= 0) & (steps < GRID)), 0.0, np.inf)
        totals = [np.where(np.arange(steps.shape[1]) == 0, barred, np.inf)]
        for k in some:
            misses = np.abs(self._between(seen, k, zeros)) ** 2
            before = np.minimum.accumulate(totals[-1], axis=1) if k else totals[-1]
            totals.append(before + np.tensordot(self.pull[:, k], misses, 1) + barred)
        totals[-1][:, :3] = np.inf  # the driver must move
        row, column = map(int, np.unravel_index(totals[-1].argmin(), steps.shape))
        path = [column]
        for total in totals[-2:0:-1]:
            path.append(int(total[row, : path[-1] + 1].argmin()))
        return steps[row, path[::-1]].astype(float), float(zeros[row, 0])

    def _outputs(self, motion: Motion) -> Points:
        task, mechanism = self.task, motion.mechanism
        result = np.zeros((2, len(motion.drive)), complex)
        if isinstance(task, FunctionTask):
            result[1] = displacement(motion, mechanism.output_link)
            result[1] /= task.units[1]
            return result
        result[0] = from_xy(motion.position(mechanism.output_point or ""))
        if isinstance(task, MotionTask):
            result[1] = np.angle(links_of(motion).turn(mechanism.output_link or ""))
        return result

    def _between(self, outputs: Points, which: np.ndarray, zero: float | Reals) -> Points:
        task, result = self.task, np.zeros(outputs.shape, complex)
        if isinstance(task, FunctionTask):
            result[1] = outputs[1] - task.outputs[which] / task.units[1] - zero
            return result
        result[0] = (outputs[0] - task.points[which]) / task.size
        if isinstance(task, MotionTask):
            result[1] = wrap(outputs[1].real - np.angle(task.turns[which]) - zero)
        return result
