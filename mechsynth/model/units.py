"""Lengths: converting them to millimetres, and writing them.

A keyword or a field is a length if its annotation says so: with `Length`, or with `Annotated` and
one of the marks below. Nothing else lists them.
"""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, get_args, get_type_hints

from . import validate

MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}


@dataclass(frozen=True)
class Mm:
    """Every number in the value is in mm to this `power`; in rows, only the first `columns`."""

    power: int = 1
    columns: int | None = None

    def __repr__(self) -> str:
        return "mm" if self.power == 1 else f"mm^{self.power}"  # as help() shows it

    def convert(self, value: Any, scale: float) -> Any:
        if self.columns is None:
            return scaled(value, scale**self.power)
        return scaled_columns(value, *[scale**self.power] * self.columns)


@dataclass(frozen=True)
class Each:
    """The value is a list or a table of tables, each with the keywords of `owner`.

    Unless there are `many`, it is one such table.
    """

    owner: Callable[..., Any]
    many: bool = True

    def convert(self, value: Any, scale: float) -> Any:
        def one(table: Any) -> Any:
            return in_millimetres(self.owner, table, scale) if isinstance(table, dict) else table

        if isinstance(value, dict) and not self.many:
            return one(value)
        if isinstance(value, dict):
            return {name: one(table) for name, table in value.items()}
        return [one(table) for table in value] if isinstance(value, list) else value


Length = Annotated[float, Mm()]
Place = tuple[Length, Length]


def lengths(owner: Callable[..., Any]) -> dict[str, Mm | Each]:
    """The keywords of a function or a dataclass that hold lengths, each with its mark."""

    def marks(hint: Any) -> list[Mm | Each]:
        if isinstance(hint, Mm | Each):
            return [hint]
        return [mark for part in get_args(hint) for mark in marks(part)]

    hints = get_type_hints(owner, include_extras=True)
    keywords = inspect.signature(owner).parameters
    return {name: found[0] for name in keywords if (found := marks(hints.get(name)))}


def in_millimetres(
    owner: Callable[..., Any], given: Mapping[str, Any], scale: float
) -> dict[str, Any]:
    """Keywords for `owner`, with each length scaled. What is no number is left for its check."""
    marks = lengths(owner) if scale != 1 else {}
    return {k: marks[k].convert(v, scale) if k in marks else v for k, v in given.items()}


def scaled(value: Any, scale: float) -> Any:
    if isinstance(value, list):
        return [scaled(item, scale) for item in value]
    if isinstance(value, dict):
        return {key: scaled(item, scale) for key, item in value.items()}
    if isinstance(value, bool) or not isinstance(value, int | float) or scale == 1:
        return value
    if abs(value) > validate.LARGEST:
        return value
    return float(f"{value * scale:.15g}")  # 0.3 cm is exactly a 3 mm pin


def scaled_columns(rows: Any, *scales: float) -> Any:
    """A list of rows with its first columns scaled, each by its own factor."""
    if not isinstance(rows, list):
        return rows
    return [
        [*map(scaled, row, scales), *row[len(scales) :]] if isinstance(row, list) else row
        for row in rows
    ]


def mm(value: float) -> str:
    """A size as drawings give it: two decimals at most."""
    return fixed(value).rstrip("0").rstrip(".")


def fixed(value: float) -> str:
    """Two decimals. Halves go away from zero, so that mirrored places read alike."""
    return f"{round(value + math.copysign(1e-7, value), 2) + 0.0:.2f}"
