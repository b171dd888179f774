"""Function generation: make an output follow an input.

An exact design meets the function at its precision points (search.py), and is then verified over
the whole range. Where the user gives no number of points, fewer are tried until the linkage is
well proportioned. If none is sound, a driver dyad or the best fit is the answer.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...analysis.transmission import POOR_TRANSMISSION
from ...builder.process import Process
from ...model import DesignError, Finding, InputError, Length, NoSolutionError, Place, validate
from ...model.geometry import Reals
from ...tasks.function import FunctionTask, Generator
from ...tasks.limits import Limits, as_limits
from ...tasks.result import Candidate, Synthesis, with_doubts
from ...topology import Inversion
from ..driver_dyad import with_driver
from ..methods import FITTED_INSTEAD, TRY_A_FIT
from ..mount_size import within_mount
from ..ranking import exact_or_handier
from ..request import Aims, Request
from ..verify import conclude, pin_distances, verify
from ..workshop import Workshop
from .fit import best_fit, exact_only
from .keywords import FAMILIES, linear_side, problem_of, refuse, tasks_of
from .report import described
from .search import Generation, designs_for, respaced
from .two_input import synthesize_two_input

LANKY = 10.0  # a link ratio that is not worth one more precision point


def chebyshev_spacing(start: float, end: float, count: int) -> Reals:
    """Precision points that make the peaks of a function generator's error nearly equal.

    They are the roots of Chebyshev's polynomial, laid over the range:

        x_j = (start + end) / 2 - (end - start) / 2 cos((2 j - 1) pi / (2 count))

    start, end: the ends of the range, in the units of x.
    count: the number of points, from 1 to 10,000.

    Returns an array that runs from near `start` to near `end`.

    >>> chebyshev_spacing(1, 2, 4).round(5).tolist()
    [1.03806, 1.30866, 1.69134, 1.96194]
    """
    start, end = validate.number("start", start), validate.number("end", end)
    count = validate.integer("count", count, least=1, most=10_000)
    angles = (np.arange(count) + 0.5) * np.pi / count
    return np.asarray(start + (end - start) * (1 - np.cos(angles)) / 2)


def synthesize_function(
    pairs: ArrayLike | None = None,
    *,
    expression: str | Callable[..., float] | ArrayLike | None = None,
    x: tuple[float, float] | None = None,
    y: tuple[float, float] | None = None,
    input_swing: float | None = None,
    output_swing: float | None = None,
    input_stroke: Length | Place | None = None,
    output_stroke: Length | None = None,
    linear: str | None = None,
    precision_points: int | Sequence[float] | None = None,
    spacing: str = "chebyshev",
    ratios: Sequence[float | None] | None = None,
    ratio_slopes: Sequence[float | None] | None = None,
    start_angles: Sequence[float | None] | None = None,
    ground: Length | None = None,
    fixed_pivots: Sequence[Place] | None = None,
    family: str | Inversion | None = None,
    method: str | None = None,
    limits: Limits | None = None,
    weights: Sequence[float] | None = None,
    tolerance: float | Sequence[float | None] | None = None,
    effort: float | None = None,
    time_budget: float | None = None,
    executor: Executor | None = None,
    process: Process | None = None,
    settings: Mapping[str, Any] | None = None,
    count: int = 5,
    seed: int = 0,
) -> Synthesis:
    """Find linkages whose output follows their input as a given function.

    Give either `pairs`, or an `expression` with its range `x` and the two swings. A four-bar or a
    slider-crank meets up to five conditions exactly, by Freudenstein's equation, and more are
    fitted. Each target and each derivative is one condition. The linkage stands at the first
    target.

    pairs: two or more rows of (input, output), in degrees, or in mm on a side that slides. Only the
        differences matter, and the inputs must rise or fall throughout.
    expression: a function of x. It is text such as "log10(x)", a Python function, or a table of
        (x, value) that a cubic spline joins. Text is parsed, never run, and its angles are radians.
    x: the start and the end of the range of x. For a table, the default is its own.
    y: the range of a second input. The expression is then z = a + b x + c y + d x y, and the result
        is an adder or a multiplier with two sliding inputs.
    input_swing, output_swing: the degrees that each link turns over the range; negative is
        clockwise. Leave one out for a sixth precision point, and both for a seventh.
    input_stroke, output_stroke: a travel in mm in place of one swing, for a side that slides.
        With `y`, `input_stroke` is one length or one for each input, by default 100.
    linear: for `pairs`, the side that slides along +x, which is "input" or "output".
    precision_points: where the expression is met exactly, as a count or a list of x. The default is
        the most of 5, 4 and 3 (7, 6 and 5 for two four-bars) that gives a well-proportioned
        linkage.
    spacing: how the points are placed. It is "chebyshev", "even", or "equal-peaks", which moves
        them until the peaks of the error are equal.
    ratios: d output / d input at each target, or None where it is free, in the units of `pairs`.
    ratio_slopes: the same for the second derivative, at targets that have a ratio.
    start_angles: the angles of the input and the output link at the start of the range, in degrees
        from the line of the pivots or the slide. One that is None is searched for, and each that is
        given uses up a condition.
    ground: the distance between neighbouring fixed pivots, in mm. The default is 100, or what the
        limits need.
    fixed_pivots: in place of `ground`, the (x, y) of the input's and the output's pivot, in mm. A
        slider-crank has only one.
    family: the kind of mechanism, by default "four-bar", or "slider-crank" if a side slides. Those
        and "two-four-bars", which meets up to nine conditions, are exact or fitted. "watt",
        "stephenson", "six-bar" (both of those) and an `ms.topology.Inversion` are fitted. "any"
        grows linkages up to the limit `max_links`, with or without a sliding side, and gives the
        best of each size. "auto" takes the simplest that meets `tolerance`.
    method: "exact" meets every target or raises. "least-squares" fits for the least sum of squared
        misses, and "minimax" for the least worst miss. By default the answer is exact if that is
        sound and handy, and otherwise a fit: minimax if there is a tolerance, else least squares.
        An expression that has weights or a tolerance is fitted.
    limits: an `ms.Limits`, which no candidate breaks.
    weights: for a fit, a number for each target, which multiplies its squared miss. Give weights or
        a tolerance, not both. An expression is fitted at 101 even steps.
    tolerance: the miss of the output allowed in a fit, in degrees, or in mm if it slides, for all
        targets or for each. 0 means exactly, and None freely.
    effort: for a fit, a factor on the number of rounds of search. By default the search goes on
        until its rounds agree.
    time_budget: for a fit, the seconds to search for before the last polish. It can cut `effort`
        short.
    executor: for a fit, a `concurrent.futures.Executor` to run the rounds on. The default is a
        thread on each core, and the answer does not depend on it.
    process: the Laser, CNC or FDM that is to make it. Its `fit` is the play that each candidate's
        `wander` is for. A curve, or family "any", is then fitted for its stray plus its wander.
    settings: the keywords that you will give `build`, with which family "any" stacks its finds.
    count: the most candidates to return, from 1 to 100.
    seed: a whole number that starts the random search. The same seed gives the same answer, unless
        a time budget stops the search.

    Returns a `Synthesis`, whose `best` is the first mechanism. Every candidate has been driven
    through the task. Raises `NoSolutionError`, which says what to ease, if none is sound. A fit
    takes no derivatives, no start angles and no free swing. `structural_error` gives the error
    between the precision points.

    >>> found = synthesize_function([(0, 0), (30, 20), (60, 50)])
    >>> found.candidates[0].angle_error < 1e-9
    True
    >>> log = synthesize_function(
    ...     expression="log10(x)", x=(1, 2), input_swing=60, output_swing=60, precision_points=5)
    >>> log.figures["structural-error"] < 1e-4
    True
    """
    limits, aims, kind = as_limits(limits), Aims(weights, tolerance), family or "four-bar"
    workshop = Workshop.of(process, settings)
    request = Request(
        limits, kind, method, aims, count, seed, effort, time_budget, executor, workshop
    )
    request = request.checked("two-four-bars")
    validate.choice("spacing", spacing, ["chebyshev", "equal-peaks", "even"])
    swings = {"input_swing": input_swing, "output_swing": output_swing}
    strokes = {"input_stroke": input_stroke, "output_stroke": output_stroke}
    respacing = None if spacing == "chebyshev" else spacing
    points = {"precision_points": precision_points, "spacing": respacing}
    slopes = {"ratios": ratios, "ratio_slopes": ratio_slopes}
    choices = {"start_angles": start_angles, "ground": ground, "fixed_pivots": fixed_pivots}
    if y is not None:
        others = {"pairs": pairs, "linear": linear, "family": family}
        refuse("two inputs, which slide", **others, **swings, **points, **slopes, **choices)
        return synthesize_two_input(expression, x, y, input_stroke, output_stroke, limits)
    named = family if isinstance(family, str) and family != "auto" else None
    linear = linear_side(named, linear, input_stroke, output_stroke)
    if linear and isinstance(request.family, str) and request.family != "any":
        request = replace(request, family="slider-crank")
    stages = 2 if family == "two-four-bars" else 1
    if pairs is not None:
        refuse("pairs", expression=expression, x=x, **swings, **strokes, **points)
        tasks, free = [FunctionTask.of_pairs(pairs, linear)], (False, False)
    else:
        if spacing == "equal-peaks":
            refuse('spacing = "equal-peaks", which moves the targets', **slopes)
        if precision_points is None and (ratios is not None or ratio_slopes is not None):
            raise InputError("ratios belong to targets; give precision_points too.")
        place = np.linspace if spacing == "even" else chebyshev_spacing
        travels = swings | strokes
        tasks, free = tasks_of(expression, x, travels, linear, precision_points, place, stages)
    if any(free):
        refuse("a swing that is left free", **slopes)
    problems = [
        problem_of(task.with_derivatives(ratios, ratio_slopes), stages, free, limits, **choices)
        for task in tasks
    ]
    doubts = [] if any(free) else tasks[0].doubts()
    solve = partial(_solve, problems, respace=spacing == "equal-peaks")
    found = with_doubts(doubts, partial(within_mount, solve, request, tasks[0].size))
    return workshop.with_wanders(found)


def _solve(problems: list[Generation], request: Request, respace: bool) -> Synthesis:
    """The answer by the method asked for. Each of `problems` has fewer precision points."""
    problems = _within(problems, request.limits)
    first, method = problems[0], request.method
    # Precision points say nothing of the error between them, so a tolerance calls for a fit.
    aimed = first.task.curve and any(aim is not None for aim in request.aims)
    if method not in (None, "exact") or (method is None and (aimed or request.family == "any")):
        return best_fit(first, request)
    try:
        if request.family not in (*FAMILIES, "auto"):
            raise NoSolutionError(f"There is no exact method for that family. {TRY_A_FIT}")
        found = _most_precise(problems, respace, request.count, request.seed)
    except NoSolutionError:
        # A driver dyad changes what the drive means, so for pairs a fit comes before it.
        exactly = method == "exact" or exact_only(first)
        turning = request.limits.full_rotation and first.task.linear != "input"
        if turning and (exactly or first.task.curve) and request.family in (*FAMILIES, "auto"):
            with suppress(DesignError):
                return _motorised(problems, respace, request.count, request.seed)
        if exactly:
            raise
    else:
        # An expression is already met at as many points as leave the linkage well proportioned.
        if method or first.task.curve or exact_only(first):
            return found
        fitted, bounded = partial(best_fit, first, request), request.aims.tolerance is not None
        return exact_or_handier(found, fitted, first.task, request, bounded)
    found = best_fit(first, request)
    return replace(found, findings=(FITTED_INSTEAD, *found.findings))


def _within(problems: list[Generation], limits: Limits) -> list[Generation]:
    return [replace(p, site=replace(p.site, limits=limits)) for p in problems]


def _motorised(problems: list[Generation], respace: bool, count: int, seed: int) -> Synthesis:
    """Generators whose input only rocks, each with a driver dyad that turns fully."""
    limits = problems[0].site.limits
    looser = _within(problems, replace(limits, full_rotation=False))
    found = _most_precise(looser, respace, count, seed)
    results, candidates = [], []
    for candidate in found.candidates:
        assert isinstance(candidate, Generator)
        with suppress(NoSolutionError):
            alone = Synthesis((candidate,), found.method, _task=candidate.task)
            results.append(with_driver(alone, limits, 1))
            candidates.append(Generator(**vars(results[-1].candidates[0]), task=candidate.task))
    if not results:
        raise DesignError("No driver dyad fits within the limits.")
    return described(replace(results[0], candidates=tuple(candidates)), problems[0], [])


def _most_precise(problems: list[Generation], respace: bool, count: int, seed: int) -> Synthesis:
    """The first answer that is well proportioned, or else the one that transmits best."""
    answers, refusals = [], []
    for problem in [p for p in problems if p.task.conditions <= p.capacity] or problems[-1:]:
        try:
            answers.append(_exact(problem, respace, count, seed))
        except NoSolutionError as refusal:
            refusals.append(refusal)
            continue
        best, limits = answers[-1].candidates[0], problem.site.limits
        bars = pin_distances(best.mechanism)
        strong = limits.min_transmission is not None or best.transmission >= POOR_TRANSMISSION
        if strong and (limits.max_ratio or max(bars) <= LANKY * min(bars)):
            return answers[-1]
    if not answers:
        raise refusals[-1]
    return max(answers, key=lambda found: found.candidates[0].transmission)


def _exact(problem: Generation, respace: bool, count: int, seed: int) -> Synthesis:
    task, limits, advice = problem.task, problem.site.limits, TRY_A_FIT
    designs: Any = []
    if task.conditions <= problem.capacity or (problem.stages == 1 and task.curve is None):
        designs = designs_for(problem, np.random.default_rng(seed), 4 * count)
    if task.conditions > problem.capacity:
        spare = " Each swing that is left out allows one more." if task.curve else ""
        advice = (
            f"There are {task.conditions} conditions, and with these choices the linkage can"
            f" meet {problem.capacity}.{spare} {advice}"
        )
    elif problem.stages == 2 or any(problem.free_swings):
        advice = f"The search is numerical and may miss one: try fewer conditions. {advice}"
    uneven: list[Candidate] = []

    def candidates() -> Iterator[Candidate]:
        for design in designs:
            candidate = _verified(problem, design)
            if respace and not candidate.defects:
                moved = respaced(problem, design)
                if moved is None or (even := _verified(*moved)).defects:
                    uneven.append(candidate)
                    continue
                candidate = even
            yield candidate

    notes = []
    try:
        found = conclude(task, candidates(), "exact", limits, count, (), advice)
    except NoSolutionError:
        if not uneven:
            raise
        message = "The peaks of the error could not be made equal, so the points were not moved."
        notes.append(Finding("equal-peaks", "warning", message, remedy="Ease a limit or a choice."))
        found = conclude(task, uneven, "exact", limits, count)
    return described(found, problem, notes)


def _verified(problem: Generation, design: Reals) -> Candidate:
    """Verified at the precision points and, for a curve, over the whole range too."""
    task, limits = problem.scaled(design), problem.site.limits
    mechanism = problem.mechanism(design, problem.targets)
    found = verify(task, mechanism, task.inputs, limits, unwrapped=True)
    if task.curve and math.isfinite(found.error):
        ends = task.dense(2, same_reference=True)
        whole = verify(ends, mechanism, ends.inputs, limits, exact=False, unwrapped=True)
        if not math.isfinite(whole.error):
            message = "It meets the precision points, but locks before the end of the range."
            lock = Finding("branch-defect", "fail", message, remedy="Change a swing or a choice.")
            whole = replace(whole, defects=(lock, *whole.defects[1:]))
        found = replace(whole, drive=found.drive, error=found.error, angle_error=found.angle_error)
    return Generator(**vars(found), task=task)
