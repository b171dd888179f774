"""The size of mount that would do, where the one given spoils a task.

The task is solved again without the mount, to see whether that is to blame, and then with the
mount grown. Only corners with which it has been solved are quoted.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..model import Finding, MechsynthError, NoSolutionError, pins_of
from ..model.geometry import Reals
from ..tasks.limits import mount_margin, pivot_area, with_mount
from ..tasks.result import Synthesis
from .request import Request
from .watching import watched

Solve = Callable[[Request], Synthesis]

LARGE_MISS = 0.01  # of the task's size, or in half radians: twice what play in the joints adds
BLAMED = 2.0  # times the miss without the mount, beyond which the mount is the cause
GROWTHS = (0.05, 0.1, 0.2, 0.4, 0.8, 1.6, 3.2)  # on each side, in sizes of the free linkage
SEARCHES = 5  # at most: one without the mount, three to choose a growth, and one to trim it


def within_mount(solve: Solve, request: Request, size: float) -> Synthesis:
    """What `solve` gives, with a size for a mount that is too small: in a warning or the error."""
    if request.limits.mount is None:
        return solve(request)
    pivot_area(request.limits)  # refuses a mount with no room at all
    try:
        found = solve(request)
    except NoSolutionError as refusal:
        if not (larger := _larger(solve, request, size, np.inf)):
            raise
        message = (
            f"No sound mechanism was found with its pivots {mount_margin(request.limits):.4g} mm"
            f" inside the mount. {larger} Otherwise move the targets, or ease another limit."
        )
        raise NoSolutionError(message, refusal.rejected) from None
    miss, best = _miss(found, size), found.candidates[0]
    stopped = any(finding.code == "stopped" for finding in found.findings)
    if miss <= LARGE_MISS or (stopped and request.time_budget is None):  # which is Ctrl-C
        return found
    if not (larger := _larger(solve, request, size, miss)):
        return found
    misses = [(best.error, "mm"), (best.angle_error, "degrees")]
    by = " and ".join(f"{value:.3g} {unit}" for value, unit in misses if value > 1e-6)
    message = f"The mount leaves the pivots so little room that a target is missed by {by}."
    warning = Finding("small-mount", "warning", message, remedy=larger)
    return replace(found, findings=(warning, *found.findings))


def _miss(found: Synthesis, size: float) -> float:
    best = found.candidates[0]
    return float(max(best.error / size, np.radians(best.angle_error) / 2))


def _larger(solve: Solve, request: Request, size: float, miss: float) -> str:
    """A sentence with a mount that does much better than `miss`; empty if there is none."""
    limits, margin = request.limits, mount_margin(request.limits)
    budget = request.time_budget and request.time_budget / SEARCHES
    trial = replace(request, time_budget=budget)

    def solved(corners: Reals | None, allowed: float) -> Synthesis | None:
        try:
            with watched(None):  # its leaders are off the user's mount
                found = solve(replace(trial, limits=with_mount(limits, corners, margin)))
        except MechsynthError:
            return None
        return found if _miss(found, size) <= allowed else None

    if not (free := solved(None, miss / BLAMED)):
        return ""
    if free.method == "exact":
        trial = replace(trial, method="exact")  # which spares a fit after each failure
    allowed = min(max(LARGE_MISS, BLAMED * _miss(free, size)), miss / BLAMED)
    given = np.array(limits.mount)
    growths, best = list(GROWTHS), None
    while growths:
        middle = len(growths) // 2
        corners = _box(given, growths[middle] * free.best.size)
        if found := solved(corners, allowed):
            growths, best = growths[:middle], (corners, found)
        else:
            growths = growths[middle + 1 :]

    # It need grow only towards the pivots.
    mechanism = (best[1] if best else free).best
    pivots = np.array([mechanism.points[pin] for pin in pins_of(mechanism, mechanism.ground)])
    trimmed = _box(np.vstack([given, _box(pivots, margin + 1)]), 0)
    if best:
        trimmed = np.clip(trimmed, *best[0])
    if solved(trimmed, allowed):
        corners = trimmed
    elif best:
        corners = best[0]
    else:
        return "There is one without the mount."
    width, height = corners[1] - corners[0]
    listed = corners.astype(int).tolist()
    return f"A mount of {width:.0f} by {height:.0f} mm would do, with the corners {listed}."


def _box(points: Reals, room: float) -> Reals:
    """Two corners, in whole mm, with this much room round the points."""
    return np.array([np.floor(points.min(axis=0) - room), np.ceil(points.max(axis=0) + room)])
