"""A job as a Python script for a CadQuery editor."""

from collections.abc import Mapping
from dataclasses import MISSING, fields, is_dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..model import Mechanism
from .job import Job
from .kinds import METHODS
from .run import options_of

WIDTH = 100


class _Call(NamedTuple):
    """A call to be written. The `function` alone, with no `arguments`, is written as it is."""

    function: str
    arguments: tuple[Any, ...] | None = None
    keywords: Mapping[str, Any] = {}


def script(job: Job, mechanism: Mechanism) -> str:
    """It builds and shows this mechanism, and has the search for it as a function."""
    options = {key: value for key, value in options_of(job).items() if value is not None}
    lines = [f"process = {_source(job.process)}"]
    if not job.mechanism:
        name = "catalog.design" if job.kind == "catalog" else METHODS[job.kind].__name__
        limits = _as_call(job.limits)
        mount = {"mount": options["mount"]} if "mount" in options else {}
        keywords = {**job.task, "limits": limits._replace(keywords={**limits.keywords, **mount})}
        if job.kind in ("motion", "path", "function") and job.names_process:
            keywords["process"] = _Call("process")
        search = _source(_Call(f"ms.{name}", (), keywords), 4, len("return "))
        lines += ["", "", "def search():", f"    return {search}", "", ""]
        lines += ["# This is the one that was chosen. If you change the task, use search().best."]
    build = _Call("ms.build", (_Call("mechanism"), _Call("process")), options)
    lines += [f"mechanism = {_source(mechanism, 0, len('mechanism = '))}"]
    lines += [f"machine = {_source(build, 0, len('machine = '))}", "ms.show(machine)", ""]
    body = "\n".join(lines)
    numpy = "import numpy as np\n\n" * ("lambda drive: np." in body)
    return f"# Lengths are mm, and angles are degrees.\n{numpy}import mechsynth as ms\n\n{body}"


def _as_call(value: Any) -> _Call:
    """A dataclass, by the fields that are not at their defaults."""
    keywords = {}
    for field in fields(value):
        default = field.default if field.default_factory is MISSING else field.default_factory()
        if field.init and getattr(value, field.name) != default:
            keywords[field.name] = getattr(value, field.name)
    return _Call(f"ms.{type(value).__name__}", (), keywords)


def _by_drive(load: "partial[Any]") -> _Call:
    """A load that the job gives as a table."""
    drives, loads, period = load.args
    columns = [
        f"np.interp(drive, {drives.tolist()}, {column.tolist()}, period={period})"
        for column in loads.T
    ]
    stacked = columns[0] if len(columns) == 1 else f"np.column_stack([{', '.join(columns)}])"
    return _Call(f"lambda drive: {stacked}")


def _source(value: Any, indent: int = 0, taken: int = 0) -> str:
    """On one line if it fits after the columns `taken`; else with each item on its own."""
    if isinstance(value, Mechanism):
        value = _Call("ms.Mechanism.from_dict", (value.to_dict(),))
    elif isinstance(value, partial):
        value = _by_drive(value)
    elif is_dataclass(value):
        value = _as_call(value)
    elif isinstance(value, np.ndarray | np.generic):
        value = value.tolist()

    if isinstance(value, _Call):
        if value.arguments is None:
            return value.function
        items = [("", item) for item in value.arguments]
        items += [(f"{key}=", item) for key, item in value.keywords.items()]
        start, end = f"{value.function}(", ")"
    elif isinstance(value, Mapping):
        start, end, items = "{", "}", [(f"{key!r}: ", item) for key, item in value.items()]
    elif isinstance(value, list | tuple):
        start, end, items = "[", "]", [("", item) for item in value]
    else:
        return f'float("{value}")' if value in (np.inf, -np.inf) else repr(value)

    written = [key + _source(item, indent + 4, len(key)) for key, item in items]
    line = start + ", ".join(written) + end
    if "\n" not in line and indent + taken + len(line) < WIDTH:
        return line
    margin = " " * indent
    return "".join([start, *(f"\n{margin}    {item}," for item in written), f"\n{margin}{end}"])
