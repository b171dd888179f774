"""Path generation: lead a point of the coupler through given points.

Up to five points have a closed form (dyads.py), whose free choices are searched for the least cost.
Other tasks, and those for which that finds nothing sound, are solved numerically (roots.py). The
searches widen until the verifier passes a four-bar.
"""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Annotated, Any

import numpy as np

from ...builder.process import Process
from ...model import InputError, Length, Mm, NoSolutionError, Place, validate
from ...model.geometry import Reals, to_xy
from ...tasks.limits import Limits, as_limits
from ...tasks.places import PathTask
from ...tasks.result import Candidate, Synthesis, with_doubts
from ...topology import Inversion
from ..methods import exact_or_fitted
from ..motion.dyads import both_sides, place
from ..mount_size import within_mount
from ..request import Aims, Request, given
from ..screen import UNSOUND, FourBars, ranked, rate, search
from ..verify import conclude, verify
from ..workshop import Workshop
from .dyads import Chosen, Dyads, Reduction
from .roots import Roots

# The random starts, and the best of them that are improved, in a narrow search and in a wide one.
SEARCHES, ROUNDS = ((3000, 12), (30000, 40)), 18
FIVE_POINT_SEARCHES, FIVE_POINT_ROUNDS = ((800, 6), (6000, 16)), 10  # each trial solves a quartic


def synthesize_path(
    points: Annotated[Any, Mm()],
    *,
    timing: Sequence[float] | None = None,
    closed: bool | None = None,
    retrace: bool = False,
    limits: Limits | None = None,
    family: str | Inversion = "four-bar",
    method: str | None = None,
    tangents: Sequence[float | None] | None = None,
    curvatures: Annotated[Sequence[float | None] | None, Mm(-1)] = None,
    velocities: Sequence[Place | None] | None = None,
    fixed_pivots: Sequence[Place | None] | None = None,
    crank: Length | None = None,
    arm: Length | None = None,
    coupler_rotations: Sequence[float] | None = None,
    rocker_rotations: Sequence[float] | None = None,
    reduction: str | None = None,
    pole: Place | None = None,
    weights: Sequence[float] | None = None,
    tolerance: Length | Sequence[Length | None] | None = None,
    effort: float | None = None,
    time_budget: float | None = None,
    executor: Executor | None = None,
    process: Process | None = None,
    settings: Mapping[str, Any] | None = None,
    count: int = 5,
    seed: int = 0,
) -> Synthesis:
    """Find mechanisms whose point P passes through given points, in order.

    A four-bar meets up to nine points exactly, or five with timing, and more are fitted. It stands
    at the first point, with its `crank` from the fixed pivot O2 to A and its `rocker` from O4 to B.
    The `coupler` holds A, B and P.

    points: two or more rows of (x, y), in mm. A CadQuery wire, edge, face, sketch or workplane that
        holds one curve is sampled at about 48 points.
    timing: the crank's angle at each point, in degrees. Only the differences matter; they must rise
        or fall throughout, by no more than 360. By default the timing is free.
    closed: whether the path is a loop, so that the crank must turn fully. By default it is, if
        `points` is a closed curve from CadQuery or from a file.
    retrace: whether a crank that turns fully is to draw an open stroke, out and back along the
        same line. The way back is added to the points, so each `drive` covers that too.
    limits: an `ms.Limits`, which no candidate breaks.
    family: the kind of mechanism. "four-bar" is exact or fitted, while "slider-crank",
        "geared-five-bar", "watt", "stephenson", "six-bar" (both of those) and an
        `ms.topology.Inversion` are fitted. "auto" takes the simplest that meets `tolerance`. "any"
        grows linkages up to the limit `max_links`, and gives the best of each size that stacks.
    method: "exact" meets every target or raises. "least-squares" fits for the least sum of squared
        misses, and "minimax" for the least worst miss. By default the answer is exact if that is
        sound and handy, and otherwise a fit: minimax if there is a tolerance, else least squares.
    tangents: a list beside the points, with the direction of travel in degrees from +x, or None.
    curvatures: the same for the curvature, in 1/mm and positive to the left.
    velocities: the same for (vx, vy), in mm for each degree of the crank. It needs `timing`.
    fixed_pivots: the (x, y) of O2 and of O4, in mm. Either may be None.
    crank: the length from O2 to A, in mm.
    arm: the length from A to P, in mm.
    coupler_rotations: for three timed points, the coupler's turns from the first to the second and
        the third, in degrees. They settle the crank.
    rocker_rotations: for three points, the same turns of the rocker, which settle it.
    reduction: for four untimed points, use point-position reduction, with the rocker's
        "fixed-pivot" or "moving-pivot" at a pole of the coupler.
    pole: the (x, y) of that pole, in mm, equally far from two of the points. By default it is
        searched for.
    weights: for a fit, a number for each target, which multiplies its squared miss. Give weights or
        a tolerance, not both.
    tolerance: the miss allowed in a fit, in mm, for all points or for each. 0 means exactly, and
        None freely.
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
    through the task. Raises `NoSolutionError`, which says what to ease, if none is sound.

    A four-bar has nine free dimensions. A point, a tangent, a curvature and a length each use one;
    a velocity, a pivot and each timed point after the first use two. Those that are left are
    searched for a good transmission angle and a small size. Of the keywords from `tangents` to
    `pole`, a fit takes only `fixed_pivots`.

    >>> found = synthesize_path([(0, 0), (40, 25), (90, 30), (130, 10)], timing=[0, 40, 80, 120])
    >>> found.method, [round(drive) for drive in found.candidates[0].drive]
    ('exact', [0, 40, 80, 120])
    """
    task = PathTask.of(points, timing, closed, tangents, curvatures, velocities)
    if validate.flag("retrace", retrace):
        task, weights, tolerance = _out_and_back(task, weights, tolerance)
    limits, aims = as_limits(limits), Aims(weights, tolerance)
    limits = replace(limits, full_rotation=True) if task.closed else limits
    workshop = Workshop.of(process, settings)
    request = Request(
        limits, family, method, aims, count, seed, effort, time_budget, executor, workshop
    )
    request = request.checked()
    chosen = _chosen(task, fixed_pivots, crank, arm, coupler_rotations, rocker_rotations, pole)
    if reduction is not None:
        validate.choice("reduction", reduction, ("fixed-pivot", "moving-pivot"))
    plain = task.timing is None and fixed_pivots is None and not task.derivatives
    if (reduction or pole is not None) and not (reduction and len(task.points) == 4 and plain):
        raise InputError(
            "Point-position reduction takes four points, and a reduction; of the other choices"
            " only pole, crank and arm. Leave out the rest."
        )
    only = given(tangents=tangents, curvatures=curvatures, velocities=velocities, crank=crank)
    only += given(arm=arm, coupler_rotations=coupler_rotations, rocker_rotations=rocker_rotations)
    only += given(reduction=reduction)
    pivots = [None if at is None else task.placed(at) for at in (chosen.o2, chosen.o4)]
    exact = partial(_exact, task, chosen=chosen, reduction=reduction)
    solve = partial(exact_or_fitted, task, exact=exact, pivots=pivots, exact_only=only)
    found = with_doubts(task.doubts(), partial(within_mount, solve, request, task.size))
    return workshop.with_wanders(found)


def _out_and_back(task: PathTask, weights: Any, tolerance: Any) -> tuple[PathTask, Any, Any]:
    """A stroke as a closed path, with the weights and the tolerance of its points."""
    if task.closed or task.timing is not None or task.derivatives:
        raise InputError(
            "retrace is for an open stroke with no timing, tangents, curvatures or velocities;"
            " leave out one or the other."
        )
    count = len(task.points)
    order = [*range(count), *range(count - 2, 0, -1)]

    def doubled(name: str, given: Any) -> Any:
        validate.each(name, given, count, 0)
        return [given[k] for k in order] if isinstance(given, Sequence | np.ndarray) else given

    loop = replace(PathTask.of(to_xy(task.points[order]), closed=True), whole=task.whole)
    return loop, doubled("weights", weights), doubled("tolerance", tolerance)


def _chosen(
    task: PathTask, pivots: Any, crank: Any, arm: Any, coupler: Any, rocker: Any, pole: Any
) -> Chosen:
    def spot(name: str, xy: Any) -> complex | None:
        return None if xy is None else task.scaled(place(name, xy))

    def length(name: str, value: Any) -> float | None:
        return None if value is None else validate.number(name, value, above=0) / task.size

    def turns(name: str, angles: Any) -> Any:
        if angles is None:
            return None
        if len(task.points) != 3 or task.derivatives:
            raise InputError(f"{name} is a choice for three plain points only; leave it out.")
        angles = validate.row(name, angles, "turn to point 2", "turn to point 3")
        return np.exp(1j * np.radians(angles))

    o2, o4 = (spot("a fixed pivot", xy) for xy in both_sides("fixed_pivots", pivots))
    if coupler is not None and (task.timing is None or o2 is not None or crank or arm):
        raise InputError(
            "coupler_rotations and timing together settle the crank: give timing, and no pivot,"
            " crank or arm for it. Without timing it is a task of motion."
        )
    if rocker is not None and (o4 is not None or (task.timing is not None and (crank or arm))):
        raise InputError("rocker_rotations settles the rocker; leave out its pivot, crank and arm.")
    lengths = length("crank", crank), length("arm", arm)
    rotations = turns("coupler_rotations", coupler), turns("rocker_rotations", rocker)
    return Chosen(o2, o4, *lengths, *rotations, spot("pole", pole))


def _exact(whole: PathTask, request: Request, chosen: Chosen, reduction: str | None) -> Synthesis:
    (task, repeats), limits = whole.without_repeats(), request.limits
    demand = task.demand + sum(2 for at in (chosen.o2, chosen.o4) if at is not None)
    demand += bool(chosen.crank) + bool(chosen.arm)
    if request.family != "four-bar" or demand > 9:
        raise NoSolutionError(
            f"The task sets {demand} conditions, and exact paths are for four-bars,"
            " which have 9 free dimensions."
        )
    timing = None if task.timing is None else np.radians(task.timing)

    def candidates() -> Iterator[Candidate]:
        for bars in _rounds(task, request, chosen, reduction, timing):
            costs, sound = rate(bars, limits, task.size, timing), False
            for mechanism, drive in ranked(bars, costs, task.size, 3 * request.count).each():
                drive = (drive if task.timing is None else task.timing)[repeats]
                found = verify(whole, mechanism, drive, limits, unwrapped=timing is not None)
                sound |= not found.defects
                yield found
            if sound:
                return

    return conclude(whole, candidates(), "exact", limits, request.count)


def _rounds(
    task: PathTask, request: Request, chosen: Chosen, reduction: str | None, timing: Reals | None
) -> Iterator[FourBars]:
    """Four-bars through the points, by ever wider searches."""
    limits, rng = request.limits, np.random.default_rng(request.seed)
    method = Dyads(task, limits, chosen)
    if reduction:
        method = Reduction(task, limits, chosen, reduction == "fixed-pivot")
    elif len(task.points) < 3 or not method.applies():
        yield from Roots(task, limits, chosen).rounds(rng)
        return

    def cost(choices: Reals) -> Reals:
        costs = rate(method.four_bars(choices), limits, task.size, timing)
        return np.asarray(costs.reshape(len(choices), -1).min(axis=1))

    five = len(task.points) == 5
    if five and timing is not None:
        yield method.four_bars(np.outer(np.arange(4.0), np.ones(8)))
        return
    for starts, keep in FIVE_POINT_SEARCHES if five else SEARCHES:
        rounds = FIVE_POINT_ROUNDS if five else ROUNDS
        best = search(cost, method.sample(rng, starts), rng, max(keep, request.count), rounds)
        if len(best):
            yield method.four_bars(best)
    plain = chosen.coupler_turns is None and chosen.rocker_turns is None and not reduction
    if plain and not (len(best) and cost(best).min() < UNSOUND):
        yield next(Roots(task, limits, chosen).rounds(rng, first=2))
