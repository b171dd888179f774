"""Targets from a table or a drawing."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..model import MILLIMETRES, InputError, validate
from ..model.geometry import Reals
from .tables.cells import read_grid
from .tables.headings import DEGREES
from .tables.layout import ROLES
from .tables.reading import read_columns
from .tables.units import Measures

DRAWINGS = (".dxf", ".svg")
TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
DRAWING_KEYS = ("units", "layer", "curve", "samples")
LAYOUT_KEYS = ("columns", "curve", "sheet", "encoding", "decimal")
TABLE_KEYS = ("units", "angles", "scale", "y_down", *LAYOUT_KEYS)


@dataclass(frozen=True)
class Targets:
    """Points, poses or pairs in mm and degrees. It stands wherever a list of them does.

    `rows` holds each (x, y), (x, y, angle) or (input, output). `closed` and `timing` are what the
    file says of a path, for the keywords of those names.
    """

    rows: tuple[tuple[float, ...], ...]
    closed: bool = False
    timing: tuple[float, ...] | None = None
    _whole: bool = field(default=False, repr=False, compare=False)  # the lines between them count

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[tuple[float, ...]]:
        return iter(self.rows)

    def __getitem__(self, index: Any) -> Any:
        return self.rows[index]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Reals:
        return np.array(self.rows, dtype or float)


def read_targets(
    path: str | os.PathLike[str],
    *,
    kind: str = "points",
    units: str | None = None,
    angles: str | None = None,
    scale: float | None = None,
    y_down: bool = False,
    linear: str | None = None,
    columns: Sequence[str | int] | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    layer: str | None = None,
    curve: int | str | None = None,
    samples: int | None = None,
) -> Targets:
    """The targets in a CSV, TSV, xlsx, DXF or SVG file, in mm and degrees.

    The keywords after `kind` settle what the file leaves open. A drawing holds points only, and
    takes only `units`, `layer`, `curve` and `samples`.

    path: the file.
    kind: "points", "poses" or "pairs".
    units: "mm", "cm", "m" or "in", for the columns that state no unit. For a drawing it is the
        length of one unit, which may also be "ft", "pt" or "px", and overrules the file.
    angles: "deg" or "rad", for the columns that state no unit.
    scale: the length of one pixel, in mm, or in `units` if that is given.
    y_down: whether y points down, as in an image. Each y and each pose's angle then changes sign.
    linear: the side of pairs that is a length: "input", "output" or "both".
    columns: the headings to read, or their numbers from 1.
    sheet: a workbook's sheet, by name or by number from 1.
    encoding: the code page of a text file, such as "cp1251".
    decimal: the decimal mark, "." or ",".
    layer: the layer or group of a drawing that holds the curve.
    curve: one of several tracks or curves, by name or by number from 1. In a table, "all" joins
        them in order. In a drawing, 1 is the longest, and "points" takes the POINT entities.
    samples: the number of points to take from a drawn curve.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "path.csv")
    ...     _ = path.write_text("Y (cm);X (cm)\\n1,5;0\\n2;4\\n")
    ...     read_targets(path).rows
    ((0.0, 15.0), (40.0, 20.0))
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path is {validate.shown(path)}; give the name of a file.")
    validate.choice("kind", kind, ROLES)
    lengths = {}
    if linear is not None:
        if kind != "pairs":
            raise InputError(f"'linear' is for pairs, not {kind}; leave it out.")
        side = validate.choice("linear", linear, (*ROLES["pairs"], "both"))
        lengths = {role: side in (role, "both") for role in ROLES["pairs"]}
    elif kind == "pairs" and units is not None:
        raise InputError("'units' is for a side that slides; say which with 'linear'.")
    options = {
        "units": units,
        "angles": angles,
        "scale": scale,
        "y_down": validate.flag("y_down", y_down) or None,
        "columns": columns,
        "sheet": sheet,
        "encoding": encoding,
        "decimal": decimal,
        "layer": layer,
        "curve": curve,
        "samples": samples,
    }
    return read(Path(path), kind, {k: v for k, v in options.items() if v is not None}, lengths)


def read(
    path: Path,
    kind: str,
    options: Mapping[str, Any],
    lengths: Mapping[str, bool],
    *,
    usual: str = "mm",
    convert: bool = True,
    may_close: bool = True,
) -> Targets:
    """The targets in a file; see `Measures` for `lengths` and `usual`."""
    drawn = path.suffix.lower() in DRAWINGS
    for key in options:
        if key not in (DRAWING_KEYS if drawn else TABLE_KEYS):
            what = "drawing" if drawn else "table"
            raise InputError(f"'{key}' does not apply to {path}, which is a {what}; leave it out.")
    if drawn:
        from .drawings.curves import read_curve

        if kind != "points":
            raise InputError(f"{path} is a drawing, which holds no {kind}; give them as a table.")
        curve = read_curve(path, **options)
        return Targets(
            tuple(map(tuple, curve.points.tolist())), bool(curve.closed), None, curve.whole
        )

    units, angles = (
        validate.choice(key, options[key], known) if key in options else None
        for key, known in (("units", MILLIMETRES), ("angles", DEGREES))
    )
    scale = validate.number("scale", options["scale"], above=0) if "scale" in options else None
    y_down = validate.flag("y_down", options.get("y_down", False))
    if kind == "pairs" and y_down:
        raise InputError("'y_down' is for points and poses, not pairs; leave it out.")
    if kind == "pairs" and scale and not any(lengths.get(side) for side in ROLES[kind]):
        raise InputError("'scale' is for a side that slides; say which with 'linear'.")
    grid = read_grid(path, options.get("sheet"), options.get("encoding"))
    measures = Measures(
        {"x": True, "y": True, "angle": False, **lengths}, units, angles, scale, usual, convert
    )
    found = read_columns(grid, kind, options, measures)
    if y_down:  # a mirror image also turns the other way
        found |= {role: 0.0 - found[role] for role in ("y", "angle") if role in found}
    # Rounded as a job's own numbers are, so that 0.3 cm is exactly 3 mm.
    exact = {role: [float(f"{v:.15g}") for v in column] for role, column in found.items()}
    rows = list(zip(*(exact[role] for role in ROLES[kind]), strict=True))
    timing = exact.get("timing")
    closed = may_close and kind == "points" and _returns(np.array(rows), timing)
    end = len(rows) - closed
    return Targets(tuple(rows[:end]), closed, tuple(timing[:end]) if timing else None)


def _returns(points: Reals, timing: list[float] | None) -> bool:
    """Whether the last row only repeats the first, one turn later."""
    turn = 360 if timing is None else abs(timing[-1] - timing[0])
    turned = min(turn, abs(turn - 360)) < 0.01  # angles that wrap come back to the first
    gap = np.abs(points[-1] - points[0]).max()
    return bool(len(points) > 3 and turned and gap <= 1e-9 * np.ptp(points, axis=0).max())
