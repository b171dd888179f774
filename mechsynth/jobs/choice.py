"""The [chosen] table of a job: the candidate to build, whatever the search now ranks first.

It holds the whole mechanism, because a search in another release, or one with a time budget, need
not find it again. It is verified afresh each time, and holds only for the task that it was chosen
for.
"""

import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..kinematics import driver_of, resized
from ..model import Finding, InputError, Mechanism, validate
from ..synthesis import Candidate, Synthesis

KEYS = ("task", "drive", "mechanism")
SAME = 1e-6  # of its size: two mechanisms whose points are all this close are one


class Choice(NamedTuple):
    """`task` is the fingerprint of the task, and `drive` the drive at each of its targets."""

    task: str
    drive: tuple[float, ...]
    mechanism: Mechanism


def read_choice(table: Any, scale: float) -> Choice | None:
    if table is None:
        return None
    try:
        given = validate.keys("The table", table, KEYS, KEYS)
        mechanism = resized(validate.table("mechanism", given["mechanism"]), scale)
        factor = scale ** driver_of(mechanism).length_power
        drives = validate.items("drive", given["drive"])
        drive = tuple(factor * validate.number("drive", value) for value in drives)
        return Choice(validate.text("task", given["task"]), drive, mechanism)
    except InputError as error:
        raise InputError(f"[chosen] is damaged: delete it, and choose again. {error}") from None


def choice_table(candidate: Candidate, task: str, scale: float) -> dict[str, Any]:
    """What `read_choice` reads, in a job whose unit is `scale` mm."""
    form = resized(candidate.mechanism.to_dict(), 1 / scale).to_dict()
    form = {key: value for key, value in form.items() if key not in ("format", "name")}
    factor = scale ** driver_of(candidate.mechanism).length_power
    drive = [value / factor for value in candidate.drive]
    return {"task": task, "drive": drive, "mechanism": json.loads(json.dumps(form))}


def fingerprint(kind: str, task: Mapping[str, Any]) -> str:
    """It changes with any key of the task, but not with their order, units or spelling."""

    def plain(value: Any) -> Any:
        if isinstance(value, Mechanism):
            return plain(value.to_dict())
        if isinstance(value, Mapping):
            return {key: plain(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [plain(item) for item in value]
        number = isinstance(value, int | float) and abs(value) < validate.LARGEST
        return f"{round(value, 6) + 0.0:.6f}" if number else str(value)

    return hashlib.sha256(json.dumps([kind, plain(task)], sort_keys=True).encode()).hexdigest()[:12]


def with_choice(
    found: Synthesis, choice: Choice, task: str, judge: Callable[[Choice], Candidate]
) -> Synthesis:
    """With the chosen one among the candidates and a note of its number; or else a warning."""
    candidates = found.candidates
    rank = next((k for k, one in enumerate(candidates) if _same(one.mechanism, choice)), None)
    why = "" if choice.task == task else "The task has changed since."
    if not why and rank is None:
        again = judge(choice)
        if again.defects:
            why = again.defects[0].message
        else:
            rank, candidates = len(candidates), (*candidates, again)
    if why or rank is None:
        message = f"The candidate in [chosen] is passed over. {why}"
        remedy = "Delete that table, or choose again in `mechsynth design`."
        finding = Finding("chosen", "warning", message, remedy=remedy)
    else:
        message = f"Candidate {rank + 1} is the one in [chosen], and the one to be built."
        finding = Finding("chosen", "note", message, value=rank + 1)
    others = (own for own in found.findings if own.code != "chosen")
    return replace(found, candidates=candidates, findings=(finding, *others))


def chosen_of(found: Synthesis) -> Candidate | None:
    number = found.figures.get("chosen")
    return None if number is None else found.candidates[int(number) - 1]


def _same(mechanism: Mechanism, choice: Choice) -> bool:
    other = choice.mechanism
    alike = mechanism.links == other.links and mechanism.driver == other.driver
    if not alike or mechanism.points.keys() != other.points.keys():
        return False
    apart = [np.subtract(at, other.points[name]) for name, at in mechanism.points.items()]
    return bool(np.abs(apart).max() < SAME * mechanism.size)
