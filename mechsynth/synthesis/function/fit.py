"""The best fit of a function, where no exact answer is wanted or none is sound."""

from dataclasses import replace

import numpy as np

from ...model import InputError
from ...model.geometry import from_xy, span
from ...tasks.limits import pivot_corners
from ...tasks.places import DEFAULT_SIZE
from ...tasks.result import Synthesis
from ..methods import fitted
from ..request import Request
from .search import Generation


def exact_only(problem: Generation) -> bool:
    """Whether the user made a choice that no fit takes."""
    derivatives = problem.task.conditions > len(problem.task.inputs)
    return bool(derivatives or any(problem.free_swings) or np.isfinite(problem.starts).any())


def best_fit(problem: Generation, request: Request) -> Synthesis:
    """A continuous function is fitted at 101 even steps."""
    if exact_only(problem):
        raise InputError(
            'start_angles, ratios and a swing left free are for method = "exact"; leave them out.'
        )
    site, limits = problem.site, request.limits
    task = replace(problem.task.dense(), floating=True)
    if request.family == "two-four-bars":
        request = replace(request, family="watt")
    size, origin = site.scale or DEFAULT_SIZE, 0j
    if not site.scale:  # a ground that leaves the other links room to be shorter and longer
        size = min(max(size, 3 * (limits.min_length or 0)), (limits.max_length or np.inf) / 1.5)
    if region := pivot_corners(limits):
        corners = from_xy(region)
        size = size if site.scale else min(size, span(corners) / 2)
        origin = corners.mean() - size / 2
    # A function fixes neither place nor size, so whatever the limits leave open is held still.
    places = list(site.pivots or ([] if region or limits.keep_out else [origin]))
    if len(places) == 1 and not task.linear:
        if site.scale or not (limits.min_length or limits.max_length):
            places.append(places[0] + size)
    elif site.scale and not places and not task.linear:
        if limits.mount and not (limits.pivot_region or limits.keep_out):
            first, step = site.line(size, size)
            return fitted(task, request, {"O2": first, "O4": first + step}, size, origin)
        raise InputError("A fit takes ground or a region, not both; give fixed_pivots instead.")
    return fitted(task, request, dict(zip(("O2", "O4"), places, strict=False)), size, origin)
