"""Four-bars through up to nine conditions of a path, found numerically from many starts.

With a ground link of length 1, the tracing point is O + u exp(i crank) + v exp(i coupler).
A row of unknowns holds the logs of the other three lengths, O, u, v and the crank angles, and
last two signs that stay as they are drawn: the branch, and the way that the crank turns.

Each round draws many shapes that transmit well. O, u and v enter linearly, so least squares lays
each shape over the points. Levenberg-Marquardt then takes the nearest to an exact root, with each
limit as one more residual, which is zero while the limit is kept.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...model.geometry import Points, Reals, circle_crossing, cross, dot, from_xy, unit
from ...tasks.limits import Limits, outside_region, pivot_corners
from ...tasks.places import PathTask
from ..marquardt import QUICK, levenberg_marquardt
from ..screen import FourBars
from .dyads import Chosen

SCREENED, POLISHED = 12000, 120  # shapes a round: laying one costs little, polishing it much
ITERATIONS = 150  # nine points leave no freedom, and converge slowly
AIMS = (40.0, 20.0, 5.0, 1.0, 1.0, 1.0, 1.0, 1.0)  # the transmission angle sought in each round
MET = 1e-24  # a sum of squares, in task sizes, that the verifier will find exact
SPARE_ANGLE, SPARE = 0.2, 1.001  # degrees, and a factor: a root may sit right on a limit
LEAST_STEP = 0.01  # radians of the crank between two points, which keeps them in order
LONGEST = 50  # task sizes, where no limit says: it stops a link from growing into a slider
RIDGE = 1e-5  # keeps a shape's place solvable when there are only two points


class Roots:
    """The numerical search for one task, with the user's choices."""

    def __init__(self, task: PathTask, limits: Limits, chosen: Chosen) -> None:
        self.task, self.limits, self.chosen = task, limits, chosen
        self.moves = task.scaled(task.points)
        self.timing = None if task.timing is None else np.radians(task.timing)

    def rounds(self, rng: np.random.Generator, first: int = 0) -> Iterator[FourBars]:
        """The roots that each round of starts leads to."""
        for aim in AIMS[first:]:
            aim = max(aim, (self.limits.min_transmission or 0) + SPARE_ANGLE)
            starts, residuals = self._starts(rng, aim), partial(self._residuals, aim=aim)
            free = np.arange(starts.shape[1]) < starts.shape[1] - 2
            rows = levenberg_marquardt(residuals, starts, free, ITERATIONS, QUICK)
            yield self._four_bars(rows[(residuals(rows) ** 2).sum(axis=1) < MET])

    def _shape(self, x: Reals) -> tuple[Reals, Points, Points, Reals]:
        """The lengths, A and B on a unit ground, and the crank angles."""
        lengths = np.exp(np.clip(x[:, :3].T[..., None], -8, 8))
        angles = x[:, 9:-2] if self.timing is None else x[:, 9:-2] + self.timing
        a = lengths[0] * np.exp(1j * angles)
        return lengths, a, circle_crossing(a, lengths[1], 1.0, lengths[2], x[:, -2:-1]), angles

    def _starts(self, rng: np.random.Generator, aim: float) -> Reals:
        """Random shapes, each placed over the points by linear least squares; the best of them."""
        count, chosen = len(self.moves), self.chosen
        x = np.zeros((SCREENED, 9 + (count if self.timing is None else 1)))
        x[:, :3] = rng.normal([-0.5, 0, 0], [0.7, 0.6, 0.6], (SCREENED, 3))
        signs = rng.choice([-1.0, 1.0], (SCREENED, 2))
        x[:, 9:] = rng.uniform(0, 2 * np.pi, (SCREENED, 1))
        if self.timing is None:
            steps = np.abs(np.diff(self.moves)) ** rng.random((SCREENED, 1))
            way = np.cumsum(steps * rng.lognormal(0, 0.3, steps.shape), axis=1)
            x[:, 10:] += signs[:, 1:] * rng.uniform(0.5, 6.1, (SCREENED, 1)) * way / way[:, -1:]
        else:
            signs[:, 1] = np.sign(self.timing[-1])
        x = np.hstack([x, signs])
        lengths, a, b, angles = self._shape(x)
        sound = self._cosines(lengths, angles).max(axis=1) < np.cos(np.radians(aim))
        x, a, b, crank = (part[sound] for part in (x, a, b, lengths[0]))
        basis = np.stack([np.ones_like(a), unit(a), unit(b - a)], axis=-1)
        wanted = list(self.moves)
        for pivot, share in ((chosen.o2, 0.0), (chosen.o4, 1.0)):
            if pivot is not None:
                row = np.stack([crank**0, share / crank, 0 * crank], axis=-1)
                basis, wanted = np.concatenate([basis, row], axis=1), [*wanted, pivot]
        across = basis.conj().transpose(0, 2, 1)
        placed = np.linalg.solve(across @ basis + RIDGE * np.eye(3), (across @ wanted)[..., None])
        x[:, 3:9] = np.ascontiguousarray(placed[..., 0]).view(float)
        return np.asarray(x[np.argsort((self._residuals(x, aim) ** 2).sum(axis=1))[:POLISHED]])

    def _cosines(self, lengths: Reals, angles: Reals) -> Reals:
        crank, coupler, rocker = lengths
        cosines = np.array([1.0, -1.0]) if self.limits.full_rotation else np.cos(angles)
        if not self.limits.full_rotation:
            low, high = angles.min(axis=1, keepdims=True), angles.max(axis=1, keepdims=True)
            passed = np.clip(np.pi * (np.ceil(low / np.pi) + np.arange(2)), low, high)
            cosines = np.hstack([cosines, np.cos(passed)])
        diagonal = 1 + crank**2 - 2 * crank * cosines
        return np.asarray(np.abs(coupler**2 + rocker**2 - diagonal) / (2 * coupler * rocker))

    def _residuals(self, x: Reals, aim: float) -> Reals:
        """The misses of the task and of the user's choices, then the excess over each limit."""
        task, chosen, limits, sense = self.task, self.chosen, self.limits, x[:, -1:]
        lengths, a, b, angles = self._shape(x)
        origin, u, v = (x[:, k, None] + 1j * x[:, k + 1, None] for k in (3, 5, 7))
        ground, arm = u / lengths[0], v * unit(b - a)
        misses = [origin + ground * a + arm - self.moves]
        pivots = (origin, chosen.o2), (origin + ground, chosen.o4)
        misses += [pivot - at for pivot, at in pivots if at is not None]
        parts = [np.abs(z) - n for z, n in ((u, chosen.crank), (v, chosen.arm)) if n]
        if task.derivatives:
            coupler, rocker = b - a, b - 1
            sine = cross(coupler, rocker) + 1e-12
            spin, swing = (-dot(1j * a, link) / sine for link in (rocker, coupler))
            gain = dot(a + spin**2 * coupler - swing**2 * rocker, rocker) / sine
            speed = 1j * (ground * a + spin * arm)
            bend = (1j * gain - spin**2) * arm - ground * a
            misses.append(task.rate_misses(speed, bend, sense))
        parts += [part for miss in misses for part in (miss.real, miss.imag)]
        over = [self._cosines(lengths, angles) - np.cos(np.radians(aim))]
        over.append(LEAST_STEP - sense * np.diff(angles, axis=1))
        bars = np.abs(ground) * np.hstack([lengths[0] ** 0, *lengths]) * task.size + 1e-300
        if limits.min_length:
            over.append(np.log(SPARE * limits.min_length / bars))
        arms = task.size * np.abs(np.hstack([v, v - ground * lengths[1]]))
        longest = limits.max_length or LONGEST * task.size
        over.append(SPARE * np.hstack([bars, arms]) / longest - 1)
        if limits.max_ratio:
            over.append(np.log(SPARE * bars.max(axis=1, keepdims=True) / limits.max_ratio / bars))
        if pivot_corners(limits):
            places = task.placed(np.hstack([origin, origin + ground]))
            over.append(outside_region(limits, places) / task.size)
        return np.hstack([*parts, *(np.maximum(part, 0) for part in over)])

    def _four_bars(self, x: Reals) -> FourBars:
        lengths, a, b, _ = self._shape(x)
        o2 = self.task.placed(from_xy(x[:, None, 3:5]))
        ground = self.task.size * from_xy(x[:, None, 5:7]) / lengths[0]
        tracer = complex(self.task.points[0])
        return FourBars(o2[:, 0], o2 + ground * a, o2 + ground * b, (o2 + ground)[:, 0], tracer)
