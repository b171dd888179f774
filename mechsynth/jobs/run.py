"""Carrying a job out: synthesize, then build the best candidate that can be built."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..analysis.loads.given import Loads
from ..builder import Machine, loads_of, mounting_of
from ..builder.building import assemble, frame_room, keyword_defaults, pin_spacing
from ..catalog.registry import sizing
from ..catalog.room import Built, Sizing, first_built
from ..catalog.strokes import quick_return
from ..model import BuildError, DesignError, Finding, Mechanism, lengths, validate
from ..synthesis import Candidate, Limits, Synthesis
from ..synthesis.verify import assess, pin_distances
from ..tasks.limits import outside_region, with_mount
from ..tasks.result import task_of
from .job import Job
from .kinds import METHODS


def solve(job: Job) -> Synthesis:
    """The job's candidates, best first."""
    if job.mechanism:
        return _named(assess(job.mechanism, job.limits), job.name)
    return _search(job, job.limits)


def make(job: Job) -> Built:
    """The first candidate that builds and passes its checks; else the first that builds at all."""
    built = first_built(_searches(job), job.process, _options(job), _sizing(job))
    strays = tuple(_stray_holes(built.machine, job.limits))
    return built._replace(
        machine=replace(built.machine, findings=(*built.machine.findings, *strays))
    )


def job_loads(job: Job, mechanism: Mechanism) -> Loads | None:
    """The job's loads, with the masses of the parts if the mechanism can be built."""
    if job.loads is not None:
        with suppress(BuildError):
            return loads_of(assemble(mechanism, job.process, **keyword_defaults() | _options(job)))
    return job.loads


def _options(job: Job) -> dict[str, Any]:
    shared = {"keep_out": job.limits.keep_out, "mount": job.limits.mount}
    options = {**shared, **job.options, "loads": job.loads}
    if job.task.get("link_clearance") is not None and job.task.get("obstacles"):
        # The linkage shares the obstacles' space, so its plates and screws must miss them too.
        given = validate.items("keep_out", options["keep_out"] or ())
        options["keep_out"] = [*given, *job.task["obstacles"]]
    return options


def _stray_holes(machine: Machine, limits: Limits) -> Iterator[Finding]:
    """A pivot region is often the user's wall, which the frame's own holes know nothing of."""
    mounting = mounting_of(machine)
    if mounting and limits.pivot_region and not mounting.wall:
        outside = outside_region(limits, mounting.holes)
        if outside.any():
            message = (
                f"{np.count_nonzero(outside)} of the frame's {len(outside)} mounting holes lie"
                f" outside pivot_region, by up to {outside.max():.1f} mm."
            )
            remedy = "If that region is your wall, give it as mount under [build]."
            yield Finding("mount", "warning", message, value=float(outside.max()), remedy=remedy)


def _sizing(job: Job) -> Sizing | None:
    """How a task that has lengths of its own may be sized again."""
    given = {key: value for key, value in job.task.items() if key != "item"}

    def solve_with(**task: Any) -> Synthesis:
        return _search(replace(job, task={**job.task, **task}), job.limits)

    if job.kind == "catalog":
        return replace(sizing(job.task["item"], given, job.limits), solve=solve_with)
    if job.kind in ("quick-return", "dwell"):
        return Sizing(solve_with, given, [*lengths(METHODS[job.kind])], quick_return.FREE)
    return None


def _searches(job: Job) -> Iterator[Synthesis]:
    """The search as asked; but first a roomier one, if its pins are too close for joints."""
    found = solve(job)
    spacing = pin_spacing(job.process, job.options)
    cramped = min(pin_distances(found.best), default=spacing) < spacing
    if cramped and not job.mechanism and spacing <= (job.limits.max_length or spacing):
        with suppress(DesignError):
            roomier = _search(job, replace(job.limits, min_length=spacing))
            message = (
                "The best design has pins too close for these joints, so the search was made again"
                f" with min_length = {spacing:.4g} mm."
            )
            note = Finding("pin-spacing", "note", message, value=spacing)
            yield replace(roomier, findings=(note, *roomier.findings))
    yield found


def _search(job: Job, limits: Limits) -> Synthesis:
    options = _options(job)
    if (mount := options["mount"]) is not None:
        limits = with_mount(limits, mount, frame_room(job.process, options))
    found = _named(METHODS[job.kind](**job.task, limits=limits), job.name)
    if options.get("stops") is True and task_of(found) and not limits.full_rotation:
        return replace(found, candidates=tuple(map(_kept_to_task, found.candidates)))
    return found


def _kept_to_task(candidate: Candidate) -> Candidate:
    """A crank that could turn fully is to stop at its first and its last target."""
    ends = candidate.mechanism.working_travel or (min(candidate.drive), max(candidate.drive))
    return replace(candidate, mechanism=candidate.mechanism.replace(working_travel=ends))


def _named(found: Synthesis, name: str) -> Synthesis:
    named = [replace(c, mechanism=c.mechanism.replace(name=name)) for c in found.candidates]
    return replace(found, candidates=tuple(named))
