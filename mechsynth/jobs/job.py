"""Reading a job file. Its keys are the keywords of the Python functions."""

import inspect
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..analysis.loads.given import Loads
from ..builder import PROCESSES, Process, build
from ..model import MILLIMETRES, InputError, Mechanism, in_millimetres, validate
from ..model.files import read_text
from ..output.physics.work import Block, Route
from ..synthesis import Limits
from .choice import Choice, read_choice
from .kinds import KINDS, read_task, slides, task_keys
from .loads import read_loads
from .numbers import worked_out
from .sources import beside, take_sources
from .text import read_toml
from .units import quoting_millimetres
from .work import read_block, read_route

FORMAT = "mechsynth-job/1"
HEAD = ("format", "name", "units")
TABLES = ("task", "limits", "build", "loads", "export", "route", "block", "chosen", "backdrop")
BACKDROP = ("file", "at", "width")  # what the design page shows to trace over
EXPORT = ("only", "paper", "sheet_units", "drawing_units", "title_block")


@dataclass(frozen=True)
class Job:
    """A task in millimetres: a `mechanism` that is given, or the keywords of its `kind`."""

    name: str
    kind: str
    task: Mapping[str, Any]
    mechanism: Mechanism | None
    limits: Limits
    process: Process
    options: Mapping[str, Any]
    units: str  # of the file, for messages
    loads: Loads | None
    export: Mapping[str, Any]
    sources: tuple[Path, ...]  # the job's file, and those that its task names
    route: Route | None = None
    block: Block | None = None
    names_process: bool = False
    choice: Choice | None = None


def read_job(path: str | os.PathLike[str]) -> Job:
    """The job in a TOML file; a mechanism file counts as a job to build it."""
    return job_of(worked_out(keys_of(Path(path))), Path(path))


def keys_of(path: Path) -> dict[str, Any]:
    if path.suffix.lower() in (".csv", ".tsv", ".xlsx", ".svg"):
        raise InputError(
            f"{path} holds targets, not a job. Name it in a job's [task], as in"
            f' points = "{path.name}".'
        )
    if _is_mechanism(path):
        return {"task": {"kind": "mechanism", "file": path.name}}
    return read_toml(path)


def job_of(data: dict[str, Any], path: Path) -> Job:
    """From the keys of the file at `path`, with their arithmetic worked out."""
    _check_places(data)
    validate.keys("The job", data, (*HEAD, "numbers", *TABLES), ["task"])
    if data.get("format", FORMAT) != FORMAT:
        raise InputError(
            f"The job's format is {validate.shown(data['format'])}, but this release reads"
            f" '{FORMAT}'. Upgrade mechsynth, or correct the key."
        )
    units = validate.choice("units", data.get("units", "mm"), MILLIMETRES)
    with quoting_millimetres(units):
        return _job(data, path, units)


def _is_mechanism(path: Path) -> bool:
    if path.suffix.lower() in (".json", ".dxf", ".pyslvs", ".linkage2", ".motiongen"):
        return True
    return bool(re.match(r"(?:\s|#.*+)*+(?:M\s*\[|\{)", read_text(path, fallback="ascii")))


def _job(data: dict[str, Any], path: Path, units: str) -> Job:
    scale = MILLIMETRES[units]
    table, limits, making = (validate.table(f"[{key}]", data.get(key, {})) for key in TABLES[:3])
    limits = in_millimetres(Limits, limits, scale)
    maker = PROCESSES[validate.choice("process", making.get("process", "laser"), PROCESSES)]
    making = in_millimetres(maker, in_millimetres(build, making, scale), scale)
    if "kind" not in table:
        validate.keys("[task]", table, task_keys(table))
        raise InputError(f"[task] has no 'kind'; add one of: {', '.join(KINDS)}.")
    kind = validate.choice("kind", table["kind"], KINDS)
    task = read_task(table, path.parent, units)
    mechanism = task["mechanism"] if kind == "mechanism" else None
    fallback = mechanism.name if mechanism and mechanism.name != "mechanism" else path.stem
    name = validate.text("name", data.get("name", fallback))
    bounds = Limits(**validate.keys("[limits]", limits, _parameters(Limits)))
    if task.get("item") == "flexure":
        # Its blades are sized for the sheet, so what one table says of that holds for the other.
        shared = ("material", "thickness")
        process = _making({key: task[key] for key in shared if key in task} | making)[0]
        making |= {key: getattr(process, key) for key in shared}
        task = {key: making[key] for key in shared} | {"blade": process.min_feature} | task
    loads = None
    if "loads" in data:
        loads = read_loads(data["loads"], scale, scale != 1 and slides(kind, task))
    export = validate.keys("[export]", data.get("export", {}), EXPORT)
    if "title_block" in export:
        export["title_block"] = beside(path.parent, "title_block", export["title_block"])
    sources = (path, *(source.path for source in take_sources(table, path.parent)[1].values()))
    route, drawing = read_route(data.get("route"), path.parent, units)
    job = Job(name, kind, task, mechanism, bounds, *_making(making), units, loads, export, sources)
    block = read_block(data.get("block"), scale)
    validate.keys("[backdrop]", data.get("backdrop", {}), BACKDROP)
    job = replace(job, names_process="process" in making, route=route, block=block)
    return replace(job, sources=sources + drawing, choice=read_choice(data.get("chosen"), scale))


def _check_places(data: dict[str, Any]) -> None:
    """Say where a key belongs, if it is spelt right but stands under the wrong heading."""
    task = data.get("task")
    homes = {
        "at the top, before any heading": HEAD,
        "under [task]": task_keys(task if isinstance(task, dict) else {}),
        "under [limits]": tuple(_parameters(Limits)),
        "under [build]": (*_build_keys(), *(k for p in PROCESSES.values() for k in _parameters(p))),
        "under [loads]": tuple(_parameters(Loads)),
        "under [export]": EXPORT,
    }
    tables = [data, *(data.get(name) for name in TABLES[:5])]
    for (here, own), table in zip(homes.items(), tables, strict=True):
        for key in table if isinstance(table, dict) else ():
            home = next((place for place, keys in homes.items() if key in keys), None)
            if home and key not in own:
                raise InputError(f"'{key}' stands {here}; move it {home.replace('at', 'to', 1)}.")


def _build_keys() -> list[str]:
    return [name for name in _parameters(build) if name not in ("mechanism", "attach", "loads")]


def _parameters(function: Callable[..., Any]) -> Mapping[str, inspect.Parameter]:
    return inspect.signature(function).parameters


def _making(table: dict[str, Any]) -> tuple[Process, dict[str, Any]]:
    kind = PROCESSES[validate.choice("process", table.get("process", "laser"), PROCESSES)]
    own = _parameters(kind)
    validate.keys(f"[build] for {kind.name}", table, [*own, *_build_keys()])
    process = kind(**{key: value for key, value in table.items() if key in own})
    return process, {k: v for k, v in table.items() if k not in own and k != "process"}
