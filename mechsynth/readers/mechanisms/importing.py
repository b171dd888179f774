"""Mechanisms from other tools. Files are parsed, and nothing in them is run."""

import json
import os
import re
from pathlib import Path
from typing import Any

from ...analysis import mobility
from ...model import InputError, Mechanism, validate
from ...model.files import read_json, read_text
from ..drawings.strokes import UNITS
from .draft import Draft
from .dxf import read_sketch
from .formats import read_pylinkage, read_pyslvs
from .linkage2 import read_linkage2
from .motiongen import is_motiongen, read_motiongen

OPTIONS = ("ground", "driver", "output", "units", "layer")


def import_mechanism(path: str | os.PathLike[str], **options: Any) -> Mechanism:
    """A mechanism from a DXF sketch, Linkage, MotionGen, Pyslvs, pylinkage or a mechanism file.

    path: the file, or the Pyslvs expression itself.
    options: the keywords below, for what the file leaves open. A mechanism file takes none.
    ground: the name of the fixed link. For a sketch, the layer that marks the fixed pivots, or a
        list of their [x, y].
    driver, output: each a name, or the [x, y] of a point in the file's own units. For a sketch,
        each may also be the layer that marks it.
    units: the length of one unit: "mm", "cm", "m", "in", "ft", "pt" or "px". By default it is what
        the file states, and mm for Pyslvs and pylinkage.
    layer: the layer of a sketch, or a list of them; by default all that is visible.

    >>> import_mechanism(
    ...     "M[J[R, P[0, 0], L[ground, crank]], J[R, P[0, 30], L[crank, rod]],"
    ...     "  J[RP, A[0], P[95, 0], L[ground, rod]]]"
    ... ).driver
    'crank'
    """
    validate.keys("import_mechanism()", options, OPTIONS)
    options = {key: value for key, value in options.items() if value is not None}
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"The file is {validate.shown(path)}; give a path or an expression.")
    if isinstance(path, str) and re.search(r"M\[\s*(J\[|#|\]\s*$)", path):
        name, suffix, text = "mechanism", "", path
    elif Path(path).suffix.lower() == ".dxf":
        return read_sketch(Path(path), options)
    else:
        name, suffix = Path(path).stem, Path(path).suffix.lower()
        # Linkage writes names in the code page of Windows.
        text = read_text(path, fallback="cp1252" if suffix == ".linkage2" else None)
    if "layer" in options:
        raise InputError("`layer` is for DXF sketches only; leave it out.")
    if suffix == ".linkage2" or text.lstrip().startswith("<linkage2"):
        return _drivable(read_linkage2(text, name), options)
    if suffix == ".motiongen":
        return _drivable(read_motiongen(read_json(path), name, "units" in options), options)
    if not text.lstrip().startswith(("{", "[")):
        draft = read_pyslvs(text, name)
    else:
        try:
            data = json.loads(text)
        except (ValueError, RecursionError):
            return Mechanism.load(path)  # which says what is wrong, and where
        if is_motiongen(data):
            return _drivable(read_motiongen(read_json(path), name, "units" in options), options)
        if not isinstance(data, dict) or not {"joints", "nodes"} & set(data) or "points" in data:
            if options:
                raise InputError(
                    f"{path} is a mechanism file, in mm and complete; leave out"
                    f" {', '.join(options)}."
                )
            return Mechanism.load(path)
        draft = read_pylinkage(data, name)
    return _finished(draft, options)


def _finished(draft: Draft, options: dict[str, Any]) -> Mechanism:
    ground = validate.choice("ground", options.get("ground", draft.ground), draft.links)
    if ground != draft.ground:
        draft.ground, draft.travels = ground, {}  # the swings were measured on the old ground
    scale = UNITS[validate.choice("units", options.get("units", draft.units), UNITS)]
    return draft.finish(scale, options.get("driver"), options.get("output"))


def _drivable(draft: Draft, options: dict[str, Any]) -> Mechanism:
    """Editors save whatever is on the canvas, finished or not."""
    mechanism = _finished(draft, options)
    if (freedom := mobility(mechanism).true) != 1:
        joints = [*mechanism.pins, *(j.at for j in (*mechanism.sliders, *mechanism.slots))]
        loose = [
            link
            for link, points in mechanism.links.items()
            if link != mechanism.ground
            and sum(map(joints.count, points)) < 2
            and all(j.guide != link for j in (*mechanism.sliders, *mechanism.slots))
        ]
        advice = f" These hang loose: {', '.join(loose[:8])}." if loose else ""
        raise InputError(
            f"{draft.name} has {freedom} degrees of freedom, and needs 1. Join or delete loose"
            f" links, and free any that lock it.{advice}"
        )
    return mechanism
