"""The [route] and the [block] of a job."""

from dataclasses import fields
from pathlib import Path
from typing import Any

from ..model import MILLIMETRES, in_millimetres, validate
from ..output.physics.work import Block, Route
from ..readers import targets
from .sources import take_sources


def read_route(table: Any, folder: Path, units: str) -> tuple[Route | None, tuple[Path, ...]]:
    """With the file that it names, if it does. That is read as the points of a path are."""
    if table is None:
        return None, ()
    given, sources = take_sources({**validate.table("[route]", table), "kind": "path"}, folder)
    del given["kind"]
    validate.keys("[route]", given, ("points", "within"), () if sources else ["points"])
    given = in_millimetres(Route, given, MILLIMETRES[units])
    for source in sources.values():
        given["points"] = targets.read(
            source.path, "points", source.options, {"timing": False}, usual=units
        )
    return Route(**given), tuple(source.path for source in sources.values())


def read_block(table: Any, scale: float) -> Block | None:
    if table is None:
        return None
    given = validate.keys("[block]", table, [f.name for f in fields(Block)], ("size", "at", "mass"))
    return Block(**in_millimetres(Block, given, scale))
