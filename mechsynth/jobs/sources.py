"""The files that a job names, and the keys that say how to read them."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..model import InputError, Mechanism, validate
from ..readers import targets
from ..readers.mechanisms.importing import OPTIONS, import_mechanism
from ..tasks.cad_targets import is_whole

# Where each kind of task may name a file.
PLACES = {
    "motion": ("poses",),
    "path": ("points",),
    "function": ("pairs", "expression"),
    "refine": ("points", "poses", "pairs", "mechanism"),
    "mechanism": ("file",),
}
MECHANISMS = ("mechanism", "file")


@dataclass(frozen=True)
class Source:
    path: Path
    options: dict[str, Any]

    def mechanism(self) -> Mechanism:
        return import_mechanism(self.path, **self.options)


def beside(folder: Path, key: str, name: Any) -> Path:
    """The file that a job names, also if its folders are written as on Windows."""
    if isinstance(name, str) and any(mark in name for mark in "\b\t\n\f\r"):
        raise InputError(f"{key} is {name!r}, as a backslash starts an escape; write / for it.")
    return folder / validate.text(key, name).replace("\\", "/")


def settling_keys(task: Mapping[str, Any]) -> list[str]:
    """The keys that [task] may have because it names a file."""
    return [key for place in _named(task) for key in _options(place)]


def take_sources(
    table: Mapping[str, Any], folder: Path
) -> tuple[dict[str, Any], dict[str, Source]]:
    """A task without its files and their keys, and those files by the key that names each."""
    task, sources = dict(table), {}
    places = _named(table)
    for place in places:
        value = task.pop(place)
        own = value if isinstance(value, dict) else {"file": value}
        own = validate.keys(f"[task.{place}]", own, ["file", *_options(place)], ["file"])
        sources[place] = Source(beside(folder, place, own.pop("file")), own)
    for key in [key for key in task if key in settling_keys(table)]:
        takers = [place for place in places if key in _options(place)]
        if len(takers) > 1:
            raise InputError(
                f"'{key}' could be for {' or '.join(takers)}; write it beside its file, as in"
                f' {takers[0]} = {{ file = "...", {key} = ... }}.'
            )
        if key in sources[takers[0]].options:
            raise InputError(f"'{key}' stands in [task] and in [task.{takers[0]}]; remove one.")
        sources[takers[0]].options[key] = task.pop(key)
    return task, sources


class _Drawn(list[list[float]]):
    """Points from a drawing, marked as `Targets` marks them."""

    _whole = True


def with_targets(
    task: dict[str, Any], sources: Mapping[str, Source], lengths: Mapping[str, bool], units: str
) -> dict[str, Any]:
    """A task, already in millimetres, with the targets from its files."""
    for place, source in sources.items():
        if place in MECHANISMS:
            continue
        found = targets.read(
            source.path,
            "pairs" if place == "expression" else place,
            source.options,
            lengths,
            usual=units,
            convert=place != "expression",  # its numbers are mapped onto the swings
            may_close=task.get("closed") is not False,
        )
        if found.timing and "timing" in task:
            raise InputError(
                f"Both the job and {source.path} give the timing; remove the job's, or choose"
                " only x and y with 'columns'."
            )
        said: dict[str, Any] = {"closed": True} if found.closed else {}
        said |= {"timing": list(found.timing)} if found.timing else {}
        rows = [list(row) for row in found]
        task = said | task | {place: _Drawn(rows) if is_whole(found) else rows}
    return task


def _named(task: Mapping[str, Any]) -> list[str]:
    def is_file(place: str, value: Any) -> bool:
        if place == "expression" and isinstance(value, str):
            return value.lower().endswith(targets.TABLES)
        return isinstance(value, str | dict) or place in MECHANISMS

    places = PLACES.get(str(task.get("kind")), ())
    return [place for place in places if place in task and is_file(place, task[place])]


def _options(place: str) -> tuple[str, ...]:
    if place in MECHANISMS:
        return OPTIONS
    if place == "expression":
        return targets.LAYOUT_KEYS
    drawn = targets.DRAWING_KEYS if place == "points" else ()
    return tuple(dict.fromkeys((*targets.TABLE_KEYS, *drawn)))
