"""The order in which methods are tried: exact, exact with a driver dyad, then the best fit."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from ..model import DesignError, Finding, InputError, NoSolutionError
from ..tasks.places import MotionTask, PathTask
from ..tasks.result import Synthesis
from ..topology import Inversion
from .driver_dyad import with_driver
from .fitting.fit import fit
from .fitting.goal import Goal
from .fitting.inversions import families_of
from .ranking import AnyTask, exact_or_handier
from .refining.triads import by_refining
from .request import Request

TRY_A_FIT = 'For the nearest sound one, try method = "least-squares" or "minimax".'
_NOT_EXACT = "No exact method gave a sound answer within the limits, so this is the best fit."
FITTED_INSTEAD = Finding("best-fit", "note", _NOT_EXACT)


def exact_or_fitted(
    task: MotionTask | PathTask,
    request: Request,
    exact: Callable[[Request], Synthesis],
    pivots: Sequence[complex | None],
    exact_only: list[str],
) -> Synthesis:
    """The answer by the method asked for. `exact_only` names choices given that no fit takes."""
    goal = Goal.of(task, *request.aims)  # refuses bad ones, which an exact answer would never read
    held = {name: at for name, at in zip(("O2", "O4"), pivots, strict=True) if at is not None}
    best_fit, notes = partial(fitted, task, request, held), []
    if request.method == "exact" or (request.method is None and request.family != "any"):
        simplest = replace(request, family="four-bar") if request.family == "auto" else request
        try:
            found = _exact(task, simplest, exact)
        except NoSolutionError as refusal:
            if request.family == "pivot":
                raise
            if exact_only:
                advice = f"Change {exact_only[0]}, or leave it out to allow a fit."
                raise NoSolutionError(f"{refusal} {advice}", refusal.rejected) from None
            if request.method == "exact":
                raise NoSolutionError(f"{refusal} {TRY_A_FIT}", refusal.rejected) from None
            notes.append(FITTED_INSTEAD)
        else:
            if request.method or exact_only or request.family == "pivot":
                return found
            return exact_or_handier(found, best_fit, task, request, goal.bounded)
    if exact_only:
        raise InputError(
            f'{exact_only[0]} is a choice for method = "exact"; leave out one or the other.'
        )
    found = best_fit()
    return replace(found, findings=(*notes, *found.findings))


def fitted(
    task: AnyTask, request: Request, held: Mapping[str, complex], size: float = 0, at: complex = 0j
) -> Synthesis:
    """The best fit with some pivots `held`. A function is given a `size`, and is put `at`."""
    if not isinstance(request.family, Inversion) or families_of(request.family, task):
        return fit(task, request, held, size, at)
    if held and not size:
        raise InputError(
            "This inversion has a triad, and takes a pivot_region but no fixed_pivots."
        )
    return by_refining(request.family, task, request)


def _exact(
    task: MotionTask | PathTask, request: Request, exact: Callable[[Request], Synthesis]
) -> Synthesis:
    limits = request.limits
    try:
        return exact(request)
    except NoSolutionError:
        rocking = isinstance(task, MotionTask) or (task.timing is None and not task.closed)
        if limits.full_rotation and rocking:
            looser = replace(request, limits=replace(limits, full_rotation=False))
            looser = replace(looser, count=request.count + 3)  # some will take no driver
            with suppress(DesignError):
                return with_driver(exact(looser), limits, request.count)
        raise
