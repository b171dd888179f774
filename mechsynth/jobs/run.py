"""Carrying a job out: synthesize, then build the best candidate that can be built."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import shapely

from ..analysis.loads.given import Loads
from ..builder import Machine, loads_of, mounting_of
from ..builder.building import assemble, frame_room, keyword_defaults, pin_spacing
from ..catalog.registry import sizing
from ..catalog.room import Built, Sizing, best_built, first_built
from ..catalog.strokes import quick_return
from ..kinematics import simulate
from ..model import BuildError, DesignError, Finding, Mechanism, NoSolutionError, lengths, validate
from ..synthesis import Candidate, Limits, Synthesis
from ..synthesis.verify import assess, pin_distances, verify
from ..synthesis.workshop import Workshop
from ..tasks.limits import outside_region, with_mount, with_passage
from ..tasks.passage import Passage
from ..tasks.places import MotionTask, Task
from ..tasks.result import task_of
from .choice import Choice, chosen_of, fingerprint, with_choice
from .job import Job
from .kinds import METHODS

THICKEST_LID = 30.0  # mm


def solve(job: Job) -> Synthesis:
    """The job's candidates, best first."""
    return _with_choice(job, _as_asked(job))


def offered(job: Job) -> Synthesis:
    """The candidates that `make` tries first."""
    return _with_choice(job, next(_searches(job)))


def make(job: Job, found: Synthesis | None = None) -> Built:
    """The chosen candidate; or the first that builds and passes; else the first that builds at all.

    `found` is what was `offered`, if that is at hand.
    """
    found = offered(job) if found is None else _with_choice(job, found)
    if chosen := chosen_of(found):
        built = _chosen_built(job, found, chosen)
    else:
        built = _first_built(job, found)
    machine = built.machine
    more = (*_stray_holes(machine, job.limits), *_through_obstacles(machine, job))
    return built._replace(machine=replace(machine, findings=(*machine.findings, *more)))


def _chosen_built(job: Job, found: Synthesis, chosen: Candidate) -> Built:
    try:
        built = first_built([replace(found, candidates=(chosen,))], job.process, options_of(job))
    except BuildError as refusal:
        refusal.args = (f"{refusal} Or choose another candidate: only [chosen] was tried.",)
        raise
    return built._replace(found=found)


def _first_built(job: Job, first: Synthesis) -> Built:
    def searches() -> Iterator[Synthesis]:
        yield first
        if "pin-spacing" in first.figures:
            yield _as_asked(job)

    def remake(_: Mechanism, **settings: Any) -> Machine:
        changed = {key: settings[key] for key in ("mount", "pin", "slider")}
        other = replace(job, options={**job.options, **changed})
        every = keyword_defaults() | options_of(other)
        return best_built(_searches(other), job.process, every, _sizing(other)).machine

    options = options_of(job)
    searched_in_mount = options["mount"] is not None and not job.mechanism
    return first_built(
        searches(), job.process, options, _sizing(job), remake if searched_in_mount else None
    )


def job_loads(job: Job, mechanism: Mechanism) -> Loads | None:
    """The job's loads, with the masses of the parts if the mechanism can be built."""
    if job.loads is not None:
        with suppress(BuildError):
            return loads_of(
                assemble(mechanism, job.process, **keyword_defaults() | options_of(job))
            )
    return job.loads


def options_of(job: Job) -> dict[str, Any]:
    shared = {"keep_out": job.limits.keep_out, "mount": job.limits.mount}
    options = {**shared, **job.options, "loads": job.loads}
    if job.task.get("link_clearance") is not None and job.task.get("obstacles"):
        # The linkage shares the obstacles' space, so its plates and screws must miss them too.
        given = validate.items("keep_out", options["keep_out"] or ())
        options["keep_out"] = [*given, *job.task["obstacles"]]
    if job.task.get("body") is not None and isinstance(options.get("carry"), Mapping):
        options["carry"] = {k: _for_lid(v, job.task["body"]) for k, v in options["carry"].items()}
    return options


def _for_lid(carrier: Any, body: Any) -> Any:
    """A bracket's screws are long enough for the body, if that is drawn as thin as a lid."""
    table = dict(carrier) if isinstance(carrier, Mapping) else {"kind": carrier}
    thickness = _least_width(validate.region("body", body))
    if table.get("kind") == "bracket" and 1 <= thickness <= THICKEST_LID:
        return {"thickness": round(thickness, 1), **table}
    return carrier


def _least_width(corners: Any) -> float:
    box = shapely.get_coordinates(shapely.oriented_envelope(shapely.Polygon(corners)))
    return float(np.hypot(*np.diff(box, axis=0).T).min())


def _through_obstacles(machine: Machine, job: Job) -> Iterator[Finding]:
    """A linkage on a wall most often works inside the box."""
    obstacles, mechanism = job.task.get("obstacles"), machine.mechanism
    if obstacles and job.task.get("link_clearance") is None and machine.settings["mount"]:
        areas = [shapely.Polygon(region) for region in validate.regions("obstacles", obstacles)]
        motion, solid = simulate(mechanism), shapely.union_all(areas)
        inside = [p for p in mechanism.pins if shapely.contains_xy(solid, motion.position(p)).any()]
        if inside:
            message = (
                f"Only the body is kept off the obstacles. Pins {', '.join(inside)} enter them."
            )
            remedy = "For a hinge inside the box, draw each wall apart, and give link_clearance."
            yield Finding("obstacles", "warning", message, remedy=remedy)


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
    found = _as_asked(job)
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


def _as_asked(job: Job) -> Synthesis:
    if job.mechanism:
        return _named(assess(job.mechanism, job.limits), job.name)
    return _search(job, job.limits)


def _search(job: Job, limits: Limits) -> Synthesis:
    keywords = {**job.task, "limits": _mounted(job, limits)}
    if job.kind in ("motion", "path", "function"):
        keywords["process"] = Workshop(job.process, job.names_process, options_of(job))
    return _as_made(job, METHODS[job.kind](**keywords))


def _mounted(job: Job, limits: Limits) -> Limits:
    options = options_of(job)
    if options["mount"] is None:
        return limits
    return with_mount(limits, options["mount"], frame_room(job.process, options))


def limits_of(job: Job, task: Task | None) -> Limits:
    """All that the job asks of a candidate for this task: its mount and its obstacles too."""
    limits = _mounted(job, job.limits)
    if job.kind != "motion" or not isinstance(task, MotionTask):
        return limits
    given = (job.task.get(key) for key in ("body", "obstacles", "link_clearance"))
    return with_passage(limits, Passage.of(task, *given))


def _as_made(job: Job, found: Synthesis) -> Synthesis:
    found = _named(found, job.name)
    if job.options.get("stops") is True and task_of(found) and not job.limits.full_rotation:
        return replace(found, candidates=tuple(map(_kept_to_task, found.candidates)))
    return found


def _with_choice(job: Job, found: Synthesis) -> Synthesis:
    if job.choice is None:
        return found
    judge = partial(_judged, job, found)
    return with_choice(found, job.choice, fingerprint(job.kind, job.task), judge)


def _judged(job: Job, found: Synthesis, choice: Choice) -> Candidate:
    """Driven through the task, and held to the limits over the whole of its own travel."""
    mechanism, task = choice.mechanism, task_of(found)
    if job.limits.full_rotation:
        mechanism = mechanism.replace(working_travel=None)
    try:
        again = assess(mechanism, job.limits).candidates[0]
    except NoSolutionError as refusal:
        again = refusal.rejected[0]
    if task is not None and len(choice.drive) == len(found.candidates[0].drive):
        # A crank that is free to turn on is held to the limits only where the task takes it.
        own = again if mechanism.working_travel else None
        drive, limits = np.array(choice.drive), limits_of(job, task)
        again = verify(task, mechanism, drive, limits, exact=False, unwrapped=True)
        if own:
            again = replace(again, mechanism=mechanism, transmission=own.transmission)
            again = replace(again, defects=again.defects or own.defects)
    if again.defects:
        return again
    again = Workshop(job.process).with_wander(again)
    return _as_made(job, replace(found, candidates=(again,))).candidates[0]


def _kept_to_task(candidate: Candidate) -> Candidate:
    """A crank that could turn fully is to stop at its first and its last target."""
    ends = candidate.mechanism.working_travel or (min(candidate.drive), max(candidate.drive))
    return replace(candidate, mechanism=candidate.mechanism.replace(working_travel=ends))


def _named(found: Synthesis, name: str) -> Synthesis:
    named = [replace(c, mechanism=c.mechanism.replace(name=name)) for c in found.candidates]
    return replace(found, candidates=tuple(named))
