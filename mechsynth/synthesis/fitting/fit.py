"""The best fit of a task: the method in outline, and the way in.

A linkage is a chain of dyads, and its unknowns are the places of its points in the reference pose,
with the drive at each untimed target. The pose fixes the branch and the drives are kept in order,
so neither defect can arise. Read on in this order:

    targets, problem    the misses and the limits, as gauges
    starts, growing     random shapes that run; and children of good ones, with a dyad more
    descent, polish     Levenberg-Marquardt on the gauges; and rounds of that, for the limits
    explore             one round: many starts, of which ever fewer are polished for ever longer
    named, sizes        how many rounds, for a family with a name and for family "any"
    finishing           the last polish, and the verifier
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache

import numpy as np

from ...model import Finding, NoSolutionError
from ...model.compiling import announcing
from ...tasks.limits import Limits
from ...tasks.result import Candidate, Synthesis
from ..ranking import AnyTask
from ..request import Request
from ..verify import conclude
from .explore import Stage, improved
from .families import TRACING
from .finishing import Fitting
from .goal import Goal
from .named import by_family, ranked
from .problem import Problem, usual
from .running import Runner
from .sizes import by_size
from .starts import scattered
from .targets import FitTargets

# Family "any" is steered to what stacks: links no longer than so many task sizes, unless their pins
# need more room; and few tangles, each of which counts as this share more of squared error.
REACH, ROOMY = 2.0, 8.0
TANGLE = 0.04
SLIGHT_WANDER = 1.0  # mm


def fit(
    task: AnyTask, request: Request, pivots: Mapping[str, complex], size: float, origin: complex
) -> Synthesis:
    """The best sound mechanisms. A function, which has none, is given a `size` and an `origin`."""
    goal, growing = Goal.of(task, *request.aims).seated(request.limits), request.family == "any"
    method = request.method or ("minimax" if goal.bounded else "least-squares")
    load_kernels()
    runner = Runner(request.executor, request.time_budget)
    targets, index = goal.targets(size, origin)
    judged: list[tuple[float, Candidate]] = []
    try:
        for problem in _problems(goal, request, targets, pivots):
            fitting = Fitting(goal, request, problem, index, method == "minimax", runner)
            judged.extend((by_size if growing else by_family)(fitting))
            if runner.stopped or any(not found.defects for _, found in judged):
                break
    except KeyboardInterrupt:
        runner.interrupted = True
    finally:
        runner.close()
    if runner.interrupted and not judged:
        raise KeyboardInterrupt
    if not judged:
        raise NoSolutionError("No linkage was found that runs within the limits. Ease one of them.")
    sound = [found for _, found in sorted(judged, key=lambda pair: pair[0]) if not found.defects]
    sound = sound if growing else ranked(sound, goal, request)
    rejected = [found for _, found in judged if found.defects]
    rejected.sort(key=lambda found: (len(found.defects), found.error, found.angle_error))
    notes = runner.notes() + (goal.warnings(sound[0]) if sound else [])
    if growing and sound and not request.workshop.known:
        sound[0] = request.workshop.with_wander(sound[0])
        notes += _slack(sound[0])
    count = max(len(sound), 1) if growing else request.count
    result = conclude(task, sound or rejected, method, request.limits, count, notes)
    return replace(result, rejected=tuple(rejected))


def _problems(
    goal: Goal, request: Request, targets: FitTargets, pivots: Mapping[str, complex]
) -> list[Problem]:
    """The machine as built, if that is known; and the bare linkage, to meet a tolerance."""
    limits, workshop, growing = request.limits, request.workshop, request.family == "any"
    spacing = workshop.spacing if growing else 0.0
    bounds = usual(limits, targets, spacing=spacing * (spacing < (limits.max_length or np.inf)))
    turning = getattr(goal.task, "linear", None) != "input"
    if growing:
        longest = max(REACH * targets.size, ROOMY * spacing, 2 * (limits.min_length or 0))
        bounds = replace(bounds, max_length=min(bounds.max_length or np.inf, longest))
    pen = workshop.has_pen and targets.points is not None
    bare = Problem(targets, bounds, pivots, turning=turning, tangle=TANGLE * growing, pen=pen)
    if not (workshop.known and (growing or targets.curve)):
        return [bare]
    return [replace(bare, play=workshop.process.fit), *[bare] * goal.bounded]


def _slack(best: Candidate) -> list[Finding]:
    """A warning if play would undo the fit, which was made with no thought of it."""
    if best.stray is None or best.wander is None or best.wander < max(best.stray, SLIGHT_WANDER):
        return []
    message = (
        f"It strays by {best.stray:.2g} mm, but play in its pins can move it by {best.wander:.2g}."
    )
    remedy = "Name the process, so that it is fitted for the two together."
    return [Finding("wander", "warning", message, value=best.wander, remedy=remedy)]


@cache
def load_kernels() -> None:
    """By a very small fit, which says so if they have to be compiled."""
    targets = FitTargets(np.array([0, 1, 1j]), None, None, np.ones((2, 3)), np.zeros(3, bool), 0, 1)
    problem, rng = Problem(targets, usual(Limits(), targets)), np.random.default_rng(0)

    def small_fit() -> None:
        starts = scattered(TRACING["four-bar"][0], problem, np.arange(3), 50, rng, False)
        improved(starts.first(1), problem, Stage(1, 3, 1, 1), False)

    announcing(small_fit)
