"""Turning the keywords of `synthesize_function` into tasks and problems."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...model import InputError, validate
from ...model.geometry import Reals, from_xy
from ...tasks.function import FunctionTask, ScaledFunction, optional_numbers
from ...tasks.limits import Limits
from ..request import given, positive
from .loops import Site
from .search import Generation

FAMILIES = ("four-bar", "slider-crank", "two-four-bars")
_FIRST_GUESS = 90.0  # degrees, for a swing that is left free
_POINTS = {1: (5, 4, 3), 2: (7, 6, 5)}  # tried in turn, by stages; over 7 seldom converge


def refuse(case: str, **keywords: Any) -> None:
    """Raise if any of these was given, since it would be ignored."""
    if names := given(**keywords):
        raise InputError(f"{names[0]} does not go with {case}; leave it out.")


def linear_side(family: str | None, linear: Any, input_stroke: Any, output_stroke: Any) -> Any:
    """The side that slides: "input", "output" or None."""
    strokes = {"input": input_stroke, "output": output_stroke}
    sides = {side for side, stroke in strokes.items() if stroke is not None}
    if linear is not None:
        sides.add(validate.choice("linear", linear, strokes))
    if len(sides) > 1:
        raise InputError("Both input and output are linear; give one of them a swing instead.")
    if sides and family not in (None, "slider-crank", "any"):
        raise InputError(
            f"family '{family}' has no linear {sides.pop()}; give 'slider-crank' or 'any'."
        )
    return sides.pop() if sides else "output" if family == "slider-crank" else None


def tasks_of(
    expression: Any,
    x: Any,
    travels: dict[str, Any],
    linear: str | None,
    points: Any,
    place: Callable[[float, float, int], Reals],
    stages: int,
) -> tuple[list[FunctionTask], tuple[bool, bool]]:
    """The tasks to try for a continuous function, in turn, and which swings are left free."""
    if expression is None:
        raise InputError("Give pairs, or expression with x, input_swing and output_swing.")
    if linear:
        refuse(f"a linear {linear}", **{f"{linear}_swing": travels[f"{linear}_swing"]})
    names = [f"{side}_{'stroke' if side == linear else 'swing'}" for side in ("input", "output")]
    run, rise = (_travel(name, travels[name]) for name in names)
    curve = ScaledFunction.of(expression, x, run, rise)
    if points is None:
        sets = [place(curve.start, curve.end, n) for n in _POINTS[stages]]
    elif np.iterable(points):
        sets = [_listed(points, curve)]
    else:
        number = validate.integer("precision_points", points, least=2, most=1000)
        sets = [place(curve.start, curve.end, number)]
    for name in names:
        if travels[name] is None and ("stroke" in name or stages == 2 or len(sets[0]) <= 5):
            raise InputError(
                f"{name} is missing; give it. Only a swing of one loop with six or seven"
                " precision points may be left free."
            )
    free = (travels[names[0]] is None, travels[names[1]] is None)
    return [FunctionTask.of_curve(curve, at, linear) for at in sets], free


def _travel(name: str, value: Any) -> float:
    if value is None:
        return _FIRST_GUESS
    most = 360 if name == "input_swing" else validate.LARGEST
    travel = validate.number(name, value, least=-most, most=most)
    if abs(travel) < 1e-6:
        raise InputError(f"{name} is {travel:g}; give how far it moves, with a sign for the way.")
    return travel


def _listed(points: Any, curve: ScaledFunction) -> Reals:
    x = validate.series("precision_points", points)
    shares = (x - curve.start) / (curve.end - curve.start)
    if len(x) < 2 or shares[0] < 0 or shares[-1] > 1 or np.diff(shares).min() < 1e-9:
        raise InputError(
            f"precision_points is {validate.shown(points)}; give two or more different x, in"
            f" order from {curve.start:g} to {curve.end:g}."
        )
    return x


def problem_of(
    task: FunctionTask,
    stages: int,
    free_swings: tuple[bool, bool],
    limits: Limits,
    *,
    start_angles: Any,
    ground: Any,
    fixed_pivots: Any,
) -> Generation:
    """The task with the choices that the user has made."""
    starts = np.radians(optional_numbers("start_angles", start_angles, 2, "of input and output"))
    pivots: tuple[complex, ...] = ()
    if fixed_pivots is not None:
        refuse("fixed_pivots", ground=ground)
        pivots = tuple(from_xy(validate.rows("fixed_pivots", fixed_pivots, "x", "y")).tolist())
        if len(pivots) != (1 if task.linear else 2) or len(set(pivots)) < len(pivots):
            wanted = "the one pivot" if task.linear else "two different pivots, input then output"
            raise InputError(f"fixed_pivots is {validate.shown(fixed_pivots)}; give {wanted}.")
    if task.linear:
        refuse("a slider-crank, whose stroke sets its size", ground=ground)
        if np.isfinite(starts[int(task.linear == "output")]):
            raise InputError(
                f"start_angles has an angle for the {task.linear}, which slides; give None or []."
            )
        starts = starts[::-1] if task.linear == "input" else starts
        return Generation(task, Site(limits, 0, task.size, pivots), 1, starts, free_swings)
    scale = positive("ground", ground)
    if pivots:
        pivots = (pivots[0], pivots[0] + (pivots[1] - pivots[0]) / stages)
        scale = abs(pivots[1] - pivots[0])
    return Generation(task, Site(limits, stages, scale, pivots), stages, starts, free_swings)
