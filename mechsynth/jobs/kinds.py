"""The kinds of task: the function behind each, and its keys."""

import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ..catalog import design
from ..catalog.registry import ITEMS, parameters
from ..catalog.strokes import dwell, quick_return
from ..kinematics import driver_of, resized
from ..model import MILLIMETRES, in_millimetres, validate
from ..model.form import KEYS
from ..synthesis import Synthesis, refine, synthesize_function, synthesize_motion, synthesize_path
from . import units
from .sources import settling_keys, take_sources, with_targets

METHODS: dict[str, Callable[..., Synthesis]] = {
    "motion": synthesize_motion,
    "path": synthesize_path,
    "function": synthesize_function,
    "quick-return": quick_return.synthesize_quick_return,
    "dwell": dwell.synthesize_dwell,
    "catalog": design,
    "refine": refine,
}
KINDS = (*METHODS, "mechanism")


def task_keys(task: Mapping[str, Any]) -> list[str]:
    """The keys that a task may have; those of every kind or item, if it names none that exists."""
    keys = ["kind"]
    for kind in [k for k in KINDS if k == task.get("kind")] or KINDS:
        if kind == "mechanism":
            keys += ["file", *KEYS]
        elif kind == "catalog":
            named = [item for item in ITEMS if item == task.get("item")]
            every = ITEMS if task.get("kind") == kind else ()
            keys += ["item", *(key for item in named or every for key in parameters(item))]
        else:
            own = inspect.signature(METHODS[kind]).parameters
            keys += [key for key in own if key not in ("limits", "executor", "process", "settings")]
    return list(dict.fromkeys([*keys, *settling_keys(task)]))


def read_task(table: Mapping[str, Any], folder: Path, unit: str) -> dict[str, Any]:
    """The keywords for a task's function, in millimetres. A given mechanism is `mechanism`."""
    kind, scale = table["kind"], MILLIMETRES[unit]
    task = {key: value for key, value in table.items() if key != "kind"}
    if kind == "catalog" and "item" in task:
        validate.choice("item", task["item"], ITEMS)
    own = inspect.signature(METHODS[kind]).parameters.values() if kind in METHODS else ()
    required = [p.name for p in own if p.default is p.empty and p.kind is not p.VAR_KEYWORD]
    validate.keys("[task]", task, task_keys(table)[1:], required)
    task, sources = take_sources(table, folder)
    del task["kind"]
    if kind == "mechanism":
        if not sources:
            return {"mechanism": resized(task, scale)}
        validate.keys("A [task] that names a file", task, ["file", *settling_keys(table)])
        return {"mechanism": sources["file"].mechanism()}

    task = in_millimetres(
        ITEMS[task["item"]].size if kind == "catalog" else METHODS[kind], task, scale
    )
    sliding = {"timing": False}
    if kind == "function":
        task = units.function_in_millimetres(task, scale)
        sliding = {side: units.sliding_side(task) == side for side in ("input", "output")}
    elif kind == "refine":
        mechanism = sources["mechanism"].mechanism()
        sliding = dict.fromkeys(("timing", "input"), bool(driver_of(mechanism).length_power))
        sliding["output"] = any(s.link == mechanism.output_link for s in mechanism.sliders)
        run, rise = (scale if sliding[side] else 1.0 for side in ("input", "output"))
        factors = {"timing": run, "tolerance": rise if "pairs" in table else scale}
        task = {"mechanism": mechanism} | units.scaled_task(task, factors, run, rise)
    return with_targets(task, sources, sliding, unit)


def slides(kind: str, task: Mapping[str, Any]) -> bool:
    """Whether the driver of the task's mechanism slides, so that its speed is a length."""
    if kind == "function":
        return bool(units.sliding_side(task) == "input")
    mechanism = design(**task).best if kind == "catalog" else task.get("mechanism")
    return bool(mechanism and driver_of(mechanism).length_power)
