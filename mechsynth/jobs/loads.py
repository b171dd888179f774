"""The [loads] table of a job. Forces are N and masses kg; every length is in the job's units."""

from collections.abc import Callable
from dataclasses import MISSING, fields
from functools import partial
from typing import Any

import numpy as np

from ..analysis.loads.given import Loads, Mass, Spring
from ..model import InputError, in_millimetres, scaled, validate
from ..model.geometry import Reals

COLUMNS = {"forces": ("x", "y"), "torques": ("torque",)}  # of a table by drive, after the drive


def read_loads(table: Any, scale: float, sliding: bool) -> Loads:
    given = validate.keys("[loads]", table, [field.name for field in fields(Loads)])
    tables = {key: validate.table(key, given.get(key, {})) for key in COLUMNS}
    given = in_millimetres(Loads, given, scale)
    for key, table in tables.items():
        factors = scale if sliding else 1.0, scale if key == "torques" else 1.0
        by_drive = {
            k: _by_drive(key, k, rows, *factors) for k, rows in table.items() if _has_rows(rows)
        }
        given[key] = {**given.get(key, {}), **by_drive}
    if sliding:
        given["speed"] = scaled(given.get("speed", 0.0), scale)
    for key, kind in (("masses", Mass), ("springs", Spring)):
        required = [field.name for field in fields(kind) if field.default is MISSING]
        entries = [
            validate.keys(f"An item of {key}", entry, [f.name for f in fields(kind)], required)
            for entry in validate.items(key, given.get(key, ()))
        ]
        given[key] = [kind(**in_millimetres(kind, entry, scale)) for entry in entries]
    return Loads(**given)


def _has_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], list)


def _by_drive(key: str, name: str, given: Any, run: float, rise: float) -> Callable[[Reals], Reals]:
    """A load that is given at some drives, and goes in straight lines between them."""
    rows = validate.rows(f"{name} of {key}", given, "drive", *COLUMNS[key])
    if (np.diff(rows[:, 0]) <= 0).any():
        raise InputError(f"The drives of {name} of {key} do not rise; put its rows in order.")
    repeats = run == 1 and rows[-1, 0] - rows[0, 0] == 360 and (rows[0, 1:] == rows[-1, 1:]).all()
    return partial(_between, rows[:, 0] * run, rows[:, 1:] * rise, 360.0 if repeats else None)


def _between(drives: Reals, loads: Reals, period: float | None, drive: Reals) -> Reals:
    columns = [np.interp(drive, drives, column, period=period) for column in loads.T]
    return np.column_stack(columns) if len(columns) > 1 else columns[0]
