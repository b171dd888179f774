"""Motion generation: carry a body through given poses.

A four-bar is two dyads, each of which guides the body alone. Up to four poses leave each dyad some
free choices, which are searched for the least cost; five leave at most four dyads, which are
paired in every way. The verifier then drives the best through the poses.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Annotated, Any

import numpy as np

from ...builder.process import Process
from ...model import Finding, InputError, Length, Mechanism, Mm, NoSolutionError, Place, Slider
from ...model.geometry import Reals, cross, dot, unit
from ...model.sketch import xy
from ...tasks.limits import Limits, as_limits, with_passage
from ...tasks.passage import Passage
from ...tasks.places import MotionTask
from ...tasks.result import Candidate, Synthesis, with_doubts
from ...topology import Inversion
from ..methods import exact_or_fitted
from ..mount_size import within_mount
from ..request import Aims, Request, given
from ..screen import UNSOUND, FourBars, ranked, rate, search
from ..verify import conclude, led, verify
from ..workshop import Workshop
from .burmester import dyads_of, linkages
from .dyads import Side, both_sides, place, sides

STARTS = (6000, 60000)  # random choices; the second lot only if the first gives nothing sound
_SWAPPED = Finding(
    "sides-swapped",
    "note",
    "The side chosen as the crank cannot drive through the poses, so the other side drives.",
)


def synthesize_motion(
    poses: Annotated[Any, Mm(columns=2)],
    *,
    limits: Limits | None = None,
    body: Sequence[Place] | None = None,
    obstacles: Sequence[Sequence[Place]] | None = None,
    link_clearance: Length | None = None,
    family: str | Inversion = "four-bar",
    method: str | None = None,
    velocities: Annotated[Sequence[tuple[float, float, float] | None] | None, Mm(columns=2)] = None,
    moving_pivots: Sequence[Place | None] | None = None,
    fixed_pivots: Sequence[Place | None] | None = None,
    rotations: Sequence[Sequence[float] | None] | None = None,
    weights: Sequence[float] | None = None,
    tolerance: Length | Sequence[Length | None] | None = None,
    angle_tolerance: float | Sequence[float | None] | None = None,
    effort: float | None = None,
    time_budget: float | None = None,
    executor: Executor | None = None,
    process: Process | None = None,
    settings: Mapping[str, Any] | None = None,
    count: int = 5,
    seed: int = 0,
) -> Synthesis:
    """Find mechanisms that carry a body through given poses, in order.

    A four-bar meets up to five poses exactly, and more are fitted. It stands in the first pose,
    with its `crank` from the fixed pivot O2 to A and its `rocker` from O4 to B. The body is the
    `coupler`, which holds A, B and your point P.

    poses: two or more rows of (x, y, angle), which give a point of the body in mm and its angle in
        degrees, counter-clockwise. A pose may also be a `cq.Location` that turns about Z.
    limits: an `ms.Limits`, which no candidate breaks.
    body: the outline of what moves, where it stands in the first pose, as (x, y) in mm. Give two
        opposite corners of a rectangle, or the corners of a polygon in order.
    obstacles: a list of fixed regions of that form. The body may touch them, but enters none on its
        way from the first pose to the last, or with `full_rotation` in the whole turn.
    link_clearance: for a linkage that shares the space of the body and the obstacles, the mm that
        its pins, and the lines between them, keep from both. By default it works beside them.
    family: the kind of mechanism. "four-bar" and "slider-crank" are exact or fitted, and "pivot" is
        one link that turns about the poses' pole. "geared-five-bar", "watt", "stephenson",
        "six-bar" (both of those) and an `ms.topology.Inversion` are fitted. "any" grows
        linkages up to the limit `max_links`, and gives the best of each size. "auto" takes the
        simplest that meets `tolerance`.
    method: "exact" meets every target or raises. "least-squares" fits for the least sum of squared
        misses, and "minimax" for the least worst miss. By default the answer is exact if that is
        sound and handy, and otherwise a fit: minimax if there is a tolerance, else least squares.
    velocities: a list beside the poses, with the rates of (x, y, angle) in mm and degrees, or None.
        Only the ratios within an entry count, and each takes the place of one pose.
    moving_pivots: the (x, y) of A and of B in the first pose, in mm.
    fixed_pivots: the (x, y) of O2 and of O4, in mm.
    rotations: for the crank and for the rocker, its turns from the first pose to the second and the
        third, in degrees. With two or four poses, give only the turn to the second.
    weights: for a fit, a number for each target, which multiplies its squared miss. Give weights or
        a tolerance, not both.
    tolerance: the miss allowed in a fit, in mm, for all poses or for each. 0 means exactly, and
        None freely.
    angle_tolerance: the same for the angles, in degrees. Without it, a radian counts as half the
        size of the task.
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

    The pivots and rotations are free choices. Each is a pair, the crank's and then the rocker's,
    and a side that is None is searched for a good transmission angle and a small size. With two
    poses a side may take a pivot and a rotation, and with three or four it takes one choice. With
    four, a pivot moves to the nearest point of its curve (see `burmester_curves`). Five leave no
    choice. A fit takes `fixed_pivots`, but no other choice and no velocities.

    >>> lid = [(0, 0, 0), (-60, 110, 22), (-170, 130, 68)]
    >>> found = synthesize_motion(lid, limits=Limits(min_transmission=30))
    >>> first = found.candidates[0]
    >>> found.method, first.error < 1e-9, first.transmission >= 30
    ('exact', True, True)
    """
    limits, aims = as_limits(limits), Aims(weights, tolerance, angle_tolerance)
    workshop = Workshop.of(process, settings)
    request = Request(
        limits, family, method, aims, count, seed, effort, time_budget, executor, workshop
    )
    request, task = request.checked("pivot"), MotionTask.of(poses, velocities)
    pivots = [place("a fixed pivot", at) for at in both_sides("fixed_pivots", fixed_pivots)]
    only = given(moving_pivots=moving_pivots, rotations=rotations, velocities=velocities)
    exact = partial(_exact, task, choices=(moving_pivots, fixed_pivots, rotations))
    passage = Passage.of(task, body, obstacles, link_clearance)
    request = replace(request, limits=with_passage(limits, passage))
    solve = partial(exact_or_fitted, task, exact=exact, pivots=pivots, exact_only=only)
    found = with_doubts(task.doubts(), partial(within_mount, solve, request, task.size))
    found = workshop.with_wanders(found)
    return replace(found, candidates=tuple(led(c, task.poses[0, 2]) for c in found.candidates))


def _exact(task: MotionTask, request: Request, choices: tuple[Any, Any, Any]) -> Synthesis:
    limits, conditions = request.limits, task.conditions.shape[1]

    def judge(found: Iterable[tuple[Mechanism, Reals]], *notes: Finding) -> Synthesis:
        candidates: Iterable[Candidate] = (verify(task, *claim, limits) for claim in found)
        if conditions == 4:
            candidates = sorted(
                candidates, key=lambda c: (len(c.mechanism.sliders), -c.transmission)
            )
        return conclude(task, candidates, "exact", limits, request.count, notes)

    if single := _one_joint(task, request.family == "pivot"):
        return judge([single[:2]], single[2])
    if request.family == "pivot":
        raise NoSolutionError("The poses do not all turn about one pole. Use family 'four-bar'.")
    if request.family not in ("four-bar", "slider-crank"):
        raise NoSolutionError("There is no exact method for that family.")
    if conditions == 4 and choices[1] is not None and request.method is None:
        raise NoSolutionError("Five poses leave no pivot free.")
    if conditions > 4:
        raise NoSolutionError(f"The task amounts to {conditions + 1} poses; a four-bar meets five.")
    crank, rocker = sides(task, limits, *choices)
    sliding = request.family == "slider-crank"
    if conditions == 4:
        dyads = dyads_of(task)
        real = [claim for claim in linkages(task, dyads) if claim[0].sliders or not sliding]
        if len(dyads) < 2:
            raise NoSolutionError("No real mechanism of four links meets these five poses exactly.")
        if not real:
            raise NoSolutionError(
                "Five poses leave no choice, and these are met by no slider. Use family 'four-bar'."
            )
        return judge(real)
    if sliding:
        if any(both_sides("A choice", choice)[1] is not None for choice in choices):
            raise InputError(
                "A slider-crank has no rocker to choose; give the crank's choice alone."
            )
        rocker = replace(rocker, sliding=True)
    notes = [*_moved(crank, "crank"), *_moved(rocker, "rocker")]
    wanted = request.count, request.seed
    try:
        return judge(four_bars(crank, rocker, *wanted).each(), *notes)
    except NoSolutionError:
        if any(choice is not None for choice in choices) and not sliding:
            with suppress(NoSolutionError):
                return judge(four_bars(rocker, crank, *wanted).each(), *notes, _SWAPPED)
        raise


def _moved(side: Side, link: str) -> Iterator[Finding]:
    if side.angles is not None and (apart := side.distance(side.angles)[0]) > 1e-7 * side.task.size:
        message = (
            f"The {link}'s pivot has moved {apart:.4g} mm, onto the curve that four poses allow."
        )
        yield Finding("pivot-moved", "warning", message, link, float(apart))


def four_bars(crank: Side, rocker: Side, count: int, seed: int) -> FourBars:
    """The best from the choices that are left free: enough for `count` to pass the verifier."""
    task, limits, rng = crank.task, crank.limits, np.random.default_rng(seed)
    tracer = complex(task.points[0])

    def assemble(choices: Reals) -> FourBars:
        o2, a = crank.pivots(choices[:, : crank.freedom])
        o4, b = rocker.pivots(choices[:, crank.freedom :])
        with np.errstate(invalid="ignore"):
            return FourBars(o2, task.carry(a), task.carry(b), o4, tracer, rocker.sliding)

    def cost(choices: Reals) -> Reals:
        bars = assemble(choices)
        return rate(bars, limits, task.size, _sweep(task, bars))

    choices = np.zeros((1, 0))
    for starts in STARTS if crank.freedom or rocker.freedom else ():
        tried = np.hstack([side.sample(rng, starts) for side in (crank, rocker)])
        choices = search(cost, tried, rng, max(20, 3 * count))
        if len(choices) and cost(choices[:1])[0] < UNSOUND:
            break
    return ranked(assemble(choices), cost(choices), task.size, 4 * count)


def _sweep(task: MotionTask, bars: FourBars) -> Reals | None:
    """The crank's turn at the first and last pose, if velocities say which way it goes."""
    at, move, spin = task.twists
    if not len(at):
        return None
    with np.errstate(all="ignore"):
        arms = bars.a - bars.o2[:, None]
        speed = task.size * move + 1j * spin * (bars.a[:, at] - task.points[at])
        sense = np.sign(cross(arms[:, at], speed)).mean(axis=1)
        sweep = (sense[:, None] * np.diff(np.angle(arms)) % (2 * np.pi)).sum(axis=1)
        return np.array([0 * sense, np.where(abs(sense) == 1, sense * sweep, np.nan)])


def _one_joint(task: MotionTask, asked: bool) -> tuple[Mechanism, Reals, Finding] | None:
    """The slider or the hinge: if `asked` for, or for more than two poses that need no more."""
    if len(task.poses) < 3 and not asked:
        return None
    here, moves, turn = xy(task.points[0]), task.points - task.points[0], task.turns[1]
    axis = unit(moves[1])
    if np.abs(task.turns - 1).max() < 1e-9 and np.abs(cross(axis, moves)).max() < 1e-9 * task.size:
        slider = Slider("block", "frame", "P", xy(axis))
        links = {"frame": [], "block": ["P"]}
        mechanism = Mechanism(
            {"P": here}, links, "frame", "block", sliders=[slider], output_point="P", name="slide"
        )
        drive = dot(axis, moves)
        mechanism = mechanism.replace(working_travel=(drive.min(), drive.max()))
        message = "The poses lie on one straight line without turning, so a slider does the job."
        return mechanism, drive, Finding("one-joint", "note", message)
    pole = (
        np.nan if abs(turn - 1) < 1e-12 else (task.points[1] - turn * task.points[0]) / (1 - turn)
    )
    if np.abs(task.carry(pole) - pole).max() < 1e-9 * task.size:
        points = {"O": xy(pole), "P": here}
        links = {"frame": ["O"], "arm": ["O", "P"]}
        mechanism = Mechanism(points, links, "frame", "arm", output_point="P", name="hinge")
        message = "The poses all turn about one point, so a single pivoted link does the job."
        return mechanism, np.angle(task.turns, deg=True), Finding("one-joint", "note", message)
    return None
