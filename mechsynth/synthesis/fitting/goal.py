"""A task as something to be fitted: its weights and tolerances, and how a fit is judged."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...kinematics import Motion, links_of, simulate
from ...model import Finding, InputError, Mechanism, validate
from ...model.geometry import Points, Reals, from_xy
from ...tasks.function import FunctionTask
from ...tasks.limits import Limits, passage_of
from ...tasks.places import MotionTask, PathTask
from ...tasks.result import Candidate
from ..ranking import AnyTask
from ..stray import described
from ..verify import verify
from .targets import FitTargets

MOST_TARGETS = 200_000
MET = 1e-8  # of the size, or in radians: an exact target that is missed by less counts as met
POOR_FIT = 0.1  # of the size
POOR_ANGLE = 10.0  # degrees
MOSTLY = 0.9  # of its stretches must be short
CURVE = 30  # points: so many are a drawing of a curve, where fewer are places to pass


@dataclass(frozen=True, eq=False)
class Goal:
    """`tolerances` has a row for places (mm) and one for angles (degrees); inf means none."""

    task: AnyTask
    weights: Reals
    tolerances: Reals

    @classmethod
    def of(cls, task: AnyTask, weights: Any, tolerance: Any, angle_tolerance: Any) -> "Goal":
        count = len(task.inputs if isinstance(task, FunctionTask) else task.points)
        if count > MOST_TARGETS:
            raise InputError(f"There are {count} targets; give at most {MOST_TARGETS}.")
        if weights is not None and not (tolerance is None and angle_tolerance is None):
            raise InputError("Both weights and a tolerance are given; a tolerance is a weight too.")
        given = {"tolerance": tolerance, "angle_tolerance": angle_tolerance}
        bounds = np.array(
            [validate.each(name, value, count, np.inf) for name, value in given.items()]
        )
        if isinstance(task, FunctionTask) and task.linear != "output":
            bounds = np.array([np.full(count, np.inf), bounds.min(axis=0)])
        goal = cls(task, validate.each("weights", weights, count, 1.0), bounds)
        if not goal.weights.any():
            raise InputError("Every weight is 0; give at least one target some weight.")
        return goal

    def seated(self, limits: Limits) -> "Goal":
        """With the poses made exact in which a body rests on an obstacle."""
        tolerances = self.tolerances.copy()
        if passage := passage_of(limits):
            tolerances[:, passage.resting] = 0
        return replace(self, tolerances=tolerances)

    @property
    def size(self) -> float:
        return self.task.size

    @property
    def course(self) -> Points | None:
        return self.task.course

    @property
    def bounded(self) -> bool:
        """Whether there is a tolerance to meet, besides any targets that must be exact."""
        return bool((np.isfinite(self.tolerances) & (self.tolerances > 0)).any())

    @property
    def drawn(self) -> bool:
        """Whether the targets are a curve, of which the whole counts."""
        if not isinstance(task := self.task, PathTask):
            return False
        close = described(task.course, self.size).mean() > MOSTLY
        return task.whole or bool(len(task.points) >= CURVE and close)

    def targets(self, size: float, origin: complex) -> tuple[FitTargets, Any]:
        """The targets without repeats, and which of them each of the task's is."""
        task = self.task
        # Unless tolerances say otherwise, a radian counts as half the size.
        scale = np.array([[self.size], [np.degrees(1)]])
        weights = np.sqrt(self.weights / self.weights.max()) * [[1.0], [0.5]]
        if self.bounded:
            own = np.where(self.tolerances > 0, scale / np.maximum(self.tolerances, 1e-300), 0)
            own = np.where(
                own > 0, own, np.maximum(own[::-1] * [[2], [0.5]], 0.05 * own[own > 0].min())
            )
            weights = own / own.max()
        exact = (self.tolerances == 0).any(axis=0)
        index: Any = np.arange(len(exact))
        if isinstance(task, FunctionTask):
            units = [size if side == task.linear else np.degrees(1) for side in ("input", "output")]
            weights = weights[[0, 0] if task.linear == "output" else [1, 1]]
            return FitTargets(
                None,
                task.outputs / units[1],
                task.inputs / units[0],
                weights / weights.max(),
                exact,
                origin,
                size,
            ), index
        if isinstance(task, MotionTask):
            middle, turns = task.points.mean(), np.angle(task.turns)
            places = (task.points - middle) / task.size
            return FitTargets(places, turns, None, weights, exact, middle, task.size), index
        short, index = task.without_repeats()
        merged, must = np.zeros(len(short.points)), np.zeros(len(short.points), bool)
        np.maximum.at(merged, index, weights[0])
        np.logical_or.at(must, index, exact)
        if index[-1] == 0 and not task.closed and not self.bounded:
            merged[0] *= np.sqrt(2)  # an open path that comes home meets that point twice
        timing = None if short.timing is None else np.radians(short.timing)
        middle, weights = short.points.mean(), np.array([merged, merged])
        places = (short.points - middle) / task.size
        targets = FitTargets(places, None, timing, weights, must, middle, task.size, task.closed)
        if not self.drawn or timing is not None:
            return targets, index
        if index[-1] == 0 and not task.closed:  # a curve goes all the way home
            index[np.flatnonzero(index)[-1] + 1 :] = len(targets)
            targets = targets.take(np.append(np.arange(len(targets)), 0))
        targets, moved = targets.as_curve(task.whole)
        return targets, moved[index]

    def misses(self, motion: Motion) -> tuple[Reals, Reals]:
        """As the task's, but the reference pose need not be exactly at the first target."""
        task, mechanism = self.task, motion.mechanism
        if isinstance(task, PathTask):
            return task.misses(motion)
        if isinstance(task, FunctionTask):
            far = np.zeros(len(task.inputs))
            wide = task.measure(motion)[1] - task.outputs
        else:
            far = np.abs(from_xy(motion.position(mechanism.output_point or "")) - task.points)
            wide = np.angle(
                links_of(motion).turn(mechanism.output_link or "") / task.turns, deg=True
            )
        wide = np.abs(wide - self._zero(wide))
        return (
            (wide, far)
            if isinstance(task, FunctionTask) and task.linear == "output"
            else (far, wide)
        )

    def cost(self, candidate: Candidate, weights: Reals, index: Any, minimax: bool) -> float:
        """What the fit minimises, as driven. `weights` and `index` are of `targets`."""
        own, once = np.unique(index, return_index=True)
        weights = weights[:, own]
        far, wide = np.array(self.misses(simulate(candidate.mechanism, candidate.drive)))[:, once]
        squares = (weights[0] * far / self.size) ** 2 + (weights[1] * np.radians(wide)) ** 2
        return float(squares.max() if minimax else squares.sum())

    def _zero(self, errors: Reals) -> float:
        """Where the output's zero goes: on an exact target, or else midway within tolerance."""
        bounds = self.tolerances[
            int(not (isinstance(self.task, FunctionTask) and self.task.linear == "output"))
        ]
        exact = (self.tolerances == 0).any(axis=0)
        if exact.any():
            return float(errors[exact][0])
        used = self.weights > 0
        room = bounds[used] if np.isfinite(bounds).any() else 0.0
        return float((errors[used] - room).max() + (errors[used] + room).min()) / 2

    def judged(self, mechanism: Mechanism, drive: Reals, limits: Limits) -> Candidate:
        """The verifier's verdict, with a defect more if a tolerance is missed."""
        found = verify(self, mechanism, drive, limits, exact=False, unwrapped=True)
        if np.isinf(found.error) or np.isinf(self.tolerances).all():
            return found
        misses = np.array(self.misses(simulate(mechanism, drive)))
        share = misses / np.maximum(self.tolerances, MET * np.array([[self.size], [np.degrees(1)]]))
        row, target = np.unravel_index(share.argmax(), share.shape)
        if share[row, target] <= 1 + 1e-9:
            return found
        miss, bound = float(misses[row, target]), float(self.tolerances[row, target])
        unit = ("mm", "degrees")[row]
        defect = Finding(
            "tolerance",
            "fail",
            f"Target {target + 1} is missed by {miss:.4g} {unit}, against {bound:g}.",
            f"target {target + 1}",
            miss,
            bound,
            "Widen the tolerance, ease a limit, or try family 'auto'.",
        )
        return replace(found, defects=(*found.defects, defect))

    def warnings(self, best: Candidate) -> list[Finding]:
        """A warning if the best fit is hardly like the task, and no tolerance allows that."""
        far = f"{best.error:.3g} mm" if best.error > POOR_FIT * self.size else ""
        wide = f"{best.angle_error:.3g} degrees" if best.angle_error > POOR_ANGLE else ""
        if self.bounded or not (far or wide):
            return []
        miss = " and ".join(filter(None, (far, wide)))
        message = f"Even the best fit misses a target by {miss}."
        remedy = "Ease a limit or try another family; give a tolerance to refuse such a fit."
        return [Finding("poor-fit", "warning", message, remedy=remedy)]
