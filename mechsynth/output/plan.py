"""A design seen from the front and from the side, as plain data for a viewer of one's own."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..model import carriers
from ..model.geometry import to_xy
from .diagrams.sticks import sticks
from .report.film import Film
from .report.paint import paint_of_parts, paint_of_stick, shown_slabs

FLATNESS = 0.04  # mm, by which a line may stray from an arc


def plan(film: Film) -> dict[str, Any]:
    """`Scene.plan` explains the keys."""
    mechanism, (frames, share) = film.mechanism, film.loop
    links = {}
    for link in film.moving:
        path, turn = film.track(link)
        track = np.column_stack([to_xy(path), turn])
        links[link] = {"anchor": _rounded(to_xy(film.anchor(link))), "track": _rounded(track)}
    points = {
        name: {"link": on[0], "at": list(mechanism.points[name])}
        for name, on in carriers(mechanism).items()
    }
    return {
        "drive": _rounded(film.drive),
        "frames": frames.tolist(),
        "times": (share * film.seconds).round(5).tolist(),
        "links": links,
        "points": points,
        "shapes": list(_parts(film) if film.pieces else _sticks(film)),
        "trace": _rounded(film.motion.position(film.traced)) if film.traced else [],
        "stack": list(_stack(film)),
    }


def _rounded(values: Any) -> Any:
    return np.round(values, 3).tolist()


def _sticks(film: Film) -> Iterator[dict[str, Any]]:
    for stick in sticks(film):
        lines = [_rounded(to_xy(stick.points))]
        paint = paint_of_stick(film, stick)._asdict()
        yield {"link": stick.link, "part": "", "lines": lines, **paint}


def _parts(film: Film) -> Iterator[dict[str, Any]]:
    for piece, slab, paint in paint_of_parts(film, shown_slabs(film)):
        loops = (contour.flattened(FLATNESS) for contour in slab.profile.contours)
        lines = [_rounded(to_xy(np.append(loop, loop[0]))) for loop in loops]
        yield {"link": piece.link, "part": piece.part.name, "lines": lines, **paint._asdict()}


def _stack(film: Film) -> Iterator[dict[str, Any]]:
    slabs = [(piece, slab) for piece in film.pieces for slab in piece.slabs]
    for piece, slab, paint in paint_of_parts(film, slabs):
        left, _, right, _ = slab.profile.polygon.bounds
        box = _rounded([left, slab.low, right, slab.high])
        colours = {"fill": paint.fill, "stroke": paint.stroke}
        yield {"link": piece.link, "part": piece.part.name, "box": box, **colours}
