"""What is in the way of an answer: the job is solved again without each of its demands in turn."""

import time
from collections.abc import Iterable, Iterator
from copy import deepcopy
from typing import Any

import mechsynth as ms

from .wire import Json

MOST_EXACT = 5  # targets that a four-bar can be expected to meet exactly
MOST_TARGETS = 8  # with more, no single one is to blame
SECONDS, PATIENCE = 1.0, 12.0  # for each fit; and after which one cause is enough
PER_TARGET = ("timing", "weights", "tolerance", "angle_tolerance", "velocities", "tangents")
DEMANDS = ("link_clearance", "tolerance", "angle_tolerance", "moving_pivots", "rotations", "closed")

Keys = tuple[str | int, ...]


def is_short_of_exact(job: ms.JobFile, found: ms.Synthesis) -> bool:
    """Whether so few targets had to be fitted."""
    few = 0 < len(_targets(job.values["task"])[1]) <= MOST_EXACT
    return few and any(finding.code == "best-fit" for finding in found.findings)


def hindrances(path: str, values: Json, fitted: ms.Synthesis | None) -> Iterator[Json]:
    """The `keys` of each demand without which there is an answer: an exact one, if it was `fitted`.

    If no one demand is to blame, they are those that must go `together`. If there are none such,
    they are targets, which come last since fewer targets are nearly always easier.
    """
    job = deepcopy({key: own for key, own in values.items() if key != "chosen"})
    task = job["task"]
    place, targets = _targets(task)
    if place:
        bounded = "tolerance" in task or "angle_tolerance" in task
        exact = fitted or (len(targets) <= MOST_EXACT and not bounded and "family" not in task)
        task |= {"method": task.get("method", "exact")} if exact else {"time_budget": SECONDS}

    def transmission(without: list[Keys]) -> float | None:
        """The best that there is then, if there is an answer."""
        try:
            found = ms.JobFile(path, _without(job, without)).solve()
        except ms.MechsynthError:
            return None
        return max(candidate.transmission for candidate in found.candidates)

    def singly(suspects: Iterable[Keys]) -> Iterator[Json]:
        named, deadline = False, time.monotonic() + PATIENCE
        for keys in suspects:
            if (angle := transmission([keys])) is not None:
                yield {"keys": keys, "transmission": angle, "together": False}
                named = True
            if named and time.monotonic() > deadline:
                return

    def jointly(suspects: list[Keys]) -> Iterator[Json]:
        if len(suspects) < 2 or (angle := transmission(suspects)) is None:
            return
        for keys in list(suspects):
            others = [own for own in suspects if own != keys]
            if (still := transmission(others)) is not None:
                suspects, angle = others, still
        yield from ({"keys": keys, "transmission": angle, "together": True} for keys in suspects)

    # The body is drawn at the first pose.
    rows = range("body" in task, len(targets)) if 2 < len(targets) <= MOST_TARGETS else ()
    demands = list(_demands(job))
    for blamed in (singly(demands), jointly(demands), singly(("task", place, k) for k in rows)):
        if first := next(blamed, None):
            yield first
            yield from blamed
            return


def _targets(task: Json) -> tuple[str, list[Any]]:
    place = {"motion": "poses", "path": "points"}.get(task["kind"], "")
    return place, task.get(place, [])


def _demands(job: Json) -> Iterator[Keys]:
    task, limits = job["task"], job.get("limits", {})
    # Without the mount a search that fails is quickest, as it does not look for a larger one.
    if "mount" in job.get("build", {}):
        yield "build", "mount"
    for table, key in (("task", "fixed_pivots"), ("task", "obstacles"), ("limits", "keep_out")):
        rows = job.get(table, {}).get(key, ())
        yield from ((table, key, k) for k, row in enumerate(rows) if row)
    yield from (("limits", key) for key in limits if key != "keep_out")
    yield from (("task", key) for key in DEMANDS if key in task)


def _without(job: Json, demands: list[Keys]) -> Json:
    eased = deepcopy(job)
    for name, key, *row in reversed(demands):  # the last rows first, so that the others stay put
        table = eased[str(name)]
        if not row:
            del table[key]
        elif key == "fixed_pivots":
            table[key][row[0]] = []
        else:
            for own in (key, *(PER_TARGET if key in ("poses", "points") else ())):
                if isinstance(table.get(own), list) and len(table[own]) > int(row[0]):
                    del table[own][row[0]]
    return eased
