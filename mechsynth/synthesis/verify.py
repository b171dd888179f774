"""The one verifier: it drives each candidate through its task, and trusts no method.

A method claims a mechanism, and a drive for each target. The verifier simulates that from the
reference pose, on one branch and with the driver going one way. If the targets are met, it measures
the errors and holds the motion and the sizes to the limits. If not, it names the defect.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from ..analysis.transmission import least_transmission, transmission_finding
from ..kinematics import Travel, driver_of, links_of, simulate, travel
from ..model import Finding, Mechanism, MechsynthError, pins_of, points_of, spots
from ..model.doubts import size_doubts
from ..model.geometry import Reals
from ..tasks.limits import (
    Limits,
    inside_keep_out,
    mount_margin,
    outside_region,
    passage_of,
    with_mount,
)
from ..tasks.places import Task
from ..tasks.result import Candidate, Synthesis, no_solution
from .collisions import collisions
from .stray import Stray, measure

EXACT = 1e-7  # of the task's size: a larger miss means that another assembly was meant
SLACK = 1e-9  # rounding, which must not break a limit that is met exactly
NOUGHT = 1e-12  # a smaller drive is 0, or a working travel could just miss the reference pose
KEEP_OUT_SAMPLES = 721  # one every half degree of a whole turn

_DEFECTS = {
    "circuit-defect": "Target {} is reached only by taking the linkage apart.",
    "branch-defect": "Target {} lies beyond a dead point, on another branch.",
    "order-defect": "The driver must reverse to meet target {} in its turn.",
}


def verify(
    task: Task,
    mechanism: Mechanism,
    drive: Reals,
    limits: Limits,
    *,
    exact: bool = True,
    unwrapped: bool = False,
) -> Candidate:
    """Measure `mechanism`, whose reference pose is at the first target, against `task`.

    `drive` is what the method claims for each target. Unless it is `unwrapped`, only the
    driver's position counts, and the better way round is chosen. A miss is a defect if `exact`.
    """
    try:
        reach = travel(mechanism)
    except MechsynthError:
        defects = (_defect("branch-defect", 1), *_size_defects(mechanism, limits))
        return Candidate(mechanism, (), math.inf, math.inf, 0, _reach(mechanism), False, defects)
    drive = np.where(np.abs(drive) < NOUGHT, 0.0, drive)
    fixed = unwrapped or not driver_of(mechanism).lap
    ways = [drive] if fixed else [_one_way(drive, sense) for sense in (1, -1)]
    runs = [run for way in ways if (run := _run(task, mechanism, way, reach, limits, exact))]
    stray = None
    if runs:
        runs.sort(key=lambda run: (-round(run[0], 6), np.ptp(run[1])))
        judged = [(run, _way_defects(mechanism, run[1], run[0], reach, limits)) for run in runs]
        (angle, drive, error, angle_error), found = min(judged, key=lambda way: bool(way[1]))
        if strayed := _stray(task, mechanism, drive, error, reach):
            stray, found = strayed.distance, [*found, *strayed.defects]
        # A crank is kept to the task if the rest of its turn has a change point or is barred,
        # or if it works on the user's own object, where the builder gives it end stops.
        sited = limits.mount or passage_of(limits)
        barred = sited or any(intrusions(mechanism, reach.working, limits))
        kept = (reach.change_points or barred) and not limits.full_rotation
        if kept or not reach.full_rotation:
            mechanism = mechanism.replace(working_travel=(drive.min(), drive.max()))
    else:
        angle, error, angle_error = 0.0, math.inf, math.inf
        found = [_diagnose(task, mechanism, drive, reach, exact)]
    drives, size = tuple(float(value) + 0.0 for value in drive), _reach(mechanism)
    defects = (*found, *_size_defects(mechanism, limits))
    return Candidate(
        mechanism, drives, error, angle_error, angle, size, reach.full_rotation, defects, stray
    )


def assess(mechanism: Mechanism, limits: Limits) -> Synthesis:
    """A mechanism that is given rather than found, held to the limits like any other.

    Whether it fits a mount is for the builder to say.
    """
    reach, limits = travel(mechanism), with_mount(limits, None)
    angle = least_transmission(mechanism, *reach.working)[0]
    defects = (*_motion_defects(mechanism, angle, reach, limits), *_size_defects(mechanism, limits))
    defects += tuple(intrusions(mechanism, reach.working, limits))
    size = _reach(mechanism)
    turns = reach.full_rotation and not mechanism.second_driver
    candidate = Candidate(mechanism, reach.working, 0, 0, angle, size, turns, defects)
    return conclude(None, [candidate], "given", limits, 1)


def led(candidate: Candidate, angle: float) -> Candidate:
    """With its output marked as a body that has this angle at the first target."""
    mechanism = candidate.mechanism
    if math.isfinite(candidate.error) and candidate.drive[0]:
        motion = simulate(mechanism, candidate.drive[:1])
        angle -= float(motion.angle(mechanism.output_link or "")[0])
    return replace(candidate, mechanism=mechanism.replace(output_angle=float(angle)))


def pin_distances(mechanism: Mechanism) -> list[float]:
    """The distance between every two pins of one link."""
    return _spans(mechanism, (pins_of(mechanism, link) for link in mechanism.links))


def conclude(
    task: Task | None,
    candidates: Iterable[Candidate],
    method: str,
    limits: Limits,
    count: int,
    notes: Iterable[Finding] = (),
    advice: str = "",
) -> Synthesis:
    """The first `count` sound candidates as a result; NoSolutionError if there is none."""
    sound: list[Candidate] = []
    rejected: list[Candidate] = []
    for candidate in candidates:
        (rejected if candidate.defects else sound).append(candidate)
        if len(sound) == count:
            break
    if not sound:
        raise no_solution(rejected, advice, limits)
    best = sound[0]
    used = _used(np.array(best.drive), travel(best.mechanism), limits)
    findings = (*notes, *size_doubts(best.mechanism), transmission_finding(best.mechanism, *used))
    return Synthesis(tuple(sound), method, findings, tuple(rejected), task)


def _one_way(drive: Reals, sense: int) -> Reals:
    """The same positions of the driver, reached by turning one way only."""
    steps = (sense * np.diff(drive) + 1e-9) % 360 - 1e-9
    return np.asarray(drive[0] + sense * np.concatenate([[0], np.cumsum(steps)]))


def _used(drive: Reals, reach: Travel, limits: Limits) -> tuple[float, float]:
    whole = limits.full_rotation and reach.period
    return (0.0, reach.period or 0.0) if whole else (drive.min(), drive.max())


def _met(task: Task, misses: tuple[Reals, Reals]) -> Reals:
    return np.asarray((misses[0] < EXACT * task.size) & (misses[1] < np.degrees(EXACT)))


def _run(
    task: Task, mechanism: Mechanism, drive: Reals, reach: Travel, limits: Limits, exact: bool
) -> tuple[float, Reals, float, float] | None:
    """Transmission angle, drive and errors, if this drive takes it through the targets."""
    steps = np.diff(drive)
    one_way = (steps >= -SLACK).all() or (steps <= SLACK).all()
    one_turn = np.ptp(drive) <= (driver_of(mechanism).lap or np.inf) + SLACK
    if not (one_way and one_turn and reach.low < drive.min() < drive.max() < reach.high):
        return None
    misses = task.misses(simulate(mechanism, drive))
    if exact and not _met(task, misses).all():
        return None
    angle = least_transmission(mechanism, *_used(drive, reach, limits))[0]
    return angle, drive, float(misses[0].max()), float(misses[1].max())


def _stray(
    task: Task, mechanism: Mechanism, drive: Reals, error: float, reach: Travel
) -> Stray | None:
    if (course := task.course) is None:
        return None
    if len(course) > len(drive):  # a closed path, which ends a turn after it starts
        home = drive[0] + np.sign(drive[-1] - drive[0]) * 360
        drive, course = (np.append(drive, home), course) if reach.period else (drive, course[:-1])
    return measure(mechanism, drive, course, error, task.size)


def _diagnose(
    task: Task, mechanism: Mechanism, drive: Reals, reach: Travel, exact: bool
) -> Finding:
    """Tell a circuit defect from a branch defect from an order defect (Chase and Mirth)."""
    in_range, met = np.zeros((2, len(drive)), bool)
    turning = driver_of(mechanism).lap
    for lap in (-720, -360, 0, 360, 720) if turning else (0,):
        inside = (reach.low < drive + lap) & (drive + lap < reach.high)
        in_range |= inside
        misses = task.misses(simulate(mechanism, np.where(inside, drive + lap, 0)))
        met |= inside & (_met(task, misses).astype(bool) | (not exact))
    if met.all():
        steps = np.diff(drive)
        steps = np.sign((steps + 180) % 360 - 180 if turning else steps)
        return _defect("order-defect", int(np.argmax(steps != steps[0]) or len(steps) - 1) + 2)
    target = int(np.argmin(met))
    folds = in_range[target] and (not reach.full_rotation or reach.change_points)
    return _defect("branch-defect" if folds else "circuit-defect", target + 1)


def _defect(code: str, target: int) -> Finding:
    remedy = "Change a free choice or move a target."
    return Finding(code, "fail", _DEFECTS[code].format(target), f"target {target}", remedy=remedy)


def _over(code: str, what: str, value: float, limit: float, verb: str) -> Finding:
    message = f"{what} {value:.4g}, against {code} = {limit:g}."
    remedy = f"{verb} {code}, or ease another limit."
    return Finding(code, "fail", message, "", value, limit, remedy)


def _motion_defects(
    mechanism: Mechanism, angle: float, reach: Travel, limits: Limits
) -> Iterator[Finding]:
    if limits.full_rotation and not reach.full_rotation:
        message = f"The driver turns only {reach.high - reach.low:.0f} degrees."
        if driver_of(mechanism).length_power:
            message = "The driver slides, so it cannot turn."
        yield Finding("full_rotation", "fail", message, remedy="Do without full_rotation.")
    if angle < (limits.min_transmission or 0) - 1e-6:
        what = "The transmission angle falls to"
        yield _over("min_transmission", what, angle, limits.min_transmission or 0, "Lower")


def _way_defects(
    mechanism: Mechanism, drive: Reals, angle: float, reach: Travel, limits: Limits
) -> list[Finding]:
    """The limits that are broken by going through the targets with this drive."""
    used = _used(drive, reach, limits)
    found = list(_motion_defects(mechanism, angle, reach, limits))
    found += intrusions(mechanism, used, limits)
    if passage := passage_of(limits):
        found += collisions(mechanism, drive[0], used, passage)
    return found


def intrusions(
    mechanism: Mechanism, ends: tuple[float, float], limits: Limits
) -> Iterator[Finding]:
    """A defect for each link that enters a keep-out region between these drives."""
    if not limits.keep_out:
        return
    motion = simulate(mechanism, np.linspace(*ends, KEEP_OUT_SAMPLES))
    path, at = links_of(motion).path, spots(mechanism)
    for link in (link for link in mechanism.links if link != mechanism.ground):
        for a, b in combinations(points_of(mechanism, link), 2):
            inside = inside_keep_out(limits, path(link, at[a]), path(link, at[b]))
            if inside.any():
                drive = float(motion.drive[inside.argmax()])
                message = f"{link} enters a keep_out region at drive {drive:.1f}."
                remedy = "Shrink the region, or ease another limit."
                yield Finding("keep_out", "fail", message, link, remedy=remedy, drive=drive)
                break


def _spans(mechanism: Mechanism, names: Iterable[list[str]]) -> list[float]:
    at = spots(mechanism)
    return [abs(at[a] - at[b]) for group in names for a, b in combinations(group, 2)]


def _reach(mechanism: Mechanism) -> float:
    spans = _spans(mechanism, (points_of(mechanism, link) for link in mechanism.links))
    return max(spans, default=0.0)


def _size_defects(mechanism: Mechanism, limits: Limits) -> Iterator[Finding]:
    if limits.max_links and len(mechanism.links) > limits.max_links:
        yield _over(
            "max_links", "Its links number", len(mechanism.links), limits.max_links, "Raise"
        )
    bars = pin_distances(mechanism)
    if bars and limits.min_length and min(bars) < limits.min_length * (1 - SLACK):
        yield _over("min_length", "The shortest link is", min(bars), limits.min_length, "Lower")
    if limits.max_length and (reach := _reach(mechanism)) > limits.max_length * (1 + SLACK):
        yield _over("max_length", "The longest link is", reach, limits.max_length, "Raise")
    if bars and limits.max_ratio and max(bars) > min(bars) * limits.max_ratio * (1 + SLACK):
        ratio = max(bars) / min(bars) if min(bars) else math.inf
        yield _over("max_ratio", "The link ratio is", ratio, limits.max_ratio, "Raise")
    for pivot in pins_of(mechanism, mechanism.ground):
        at = [spots(mechanism)[pivot]]
        if (lack := float(outside_region(limits, at)[0])) <= SLACK * mechanism.size:
            continue
        distance = float(outside_region(with_mount(limits, None), at)[0])
        if distance > SLACK * mechanism.size:
            message = f"Pivot {pivot} lies {distance:.4g} outside pivot_region."
            remedy = "Enlarge pivot_region, or ease another limit."
            yield Finding("pivot_region", "fail", message, pivot, distance, 0, remedy)
        else:
            margin = mount_margin(limits)
            message = f"Pivot {pivot} is {lack:.4g} short of lying {margin:.4g} inside mount."
            remedy = "Enlarge mount by that much, or ease another limit."
            yield Finding("mount", "fail", message, pivot, lack, 0, remedy)
