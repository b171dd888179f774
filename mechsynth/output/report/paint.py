"""What a view from the front shows of a machine or a stick figure, and in which colours."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import shapely

from ...builder import Piece, Slab
from ...builder.geometry.profile import Profile
from ...builder.solids.colours import colour_of, link_colour
from ...model.geometry import to_xy
from ..diagrams.sticks import Stick
from .film import Film
from .markup import hex_colour


class Paint(NamedTuple):
    """Colours as SVG has them. A `faint` outline is of a symbol, or lies behind the frame."""

    fill: str
    opacity: float
    stroke: str
    faint: bool


def shown_slabs(film: Film) -> list[tuple[Piece, Slab]]:
    """From the back to the front, without fasteners that their own link hides."""
    slabs = [(piece, slab) for piece in film.pieces for slab in piece.slabs]
    shown: list[tuple[Piece, Slab]] = []
    covers: dict[str, list[Any]] = {}
    met: set[tuple[str, Profile]] = set()
    for piece, slab in sorted(slabs, key=lambda pair: pair[1].high)[::-1]:
        above = covers.setdefault(piece.link, [])
        if piece.role != "plate" and (piece.link, slab.profile) in met:
            continue
        met.add((piece.link, slab.profile))
        rim = shapely.Polygon(to_xy(slab.profile.outer.flattened(0.05)))
        if piece.role == "plate" or not shapely.covers(above, rim).any():
            shown.append((piece, slab))
            if piece.role != "plate" or piece.link != film.mechanism.ground:
                above.append(rim)
    return shown[::-1]


def paint_of_parts(
    film: Film, slabs: Iterable[tuple[Piece, Slab]]
) -> Iterator[tuple[Piece, Slab, Paint]]:
    ground, moving = film.mechanism.ground, film.moving
    plates = [p for p in film.pieces if p.role == "plate" and p.link == ground]
    back = min((p.high for p in plates if p.attitude != "lying"), default=0.0)
    for piece, slab in slabs:
        colour, opacity = colour_of(piece, moving), 0.88
        fill = hex_colour(colour)
        if piece.link == ground and piece.role in ("plate", "attachment"):
            # The back plate veils the drive, and a front one must not hide the links.
            fill, opacity = "#e3e7eb", 0.8 if slab.high <= back + 1e-6 else 0.3
        yield piece, slab, Paint(fill, opacity, hex_colour(colour, 0.6), slab.high < back - 1e-6)


def paint_of_stick(film: Film, stick: Stick) -> Paint:
    colour = link_colour(stick.link, film.moving)
    fill = hex_colour(colour) if stick.closed else "none"
    stroke = hex_colour(colour, 0.7 if stick.link == film.mechanism.ground else 1.0)
    return Paint(fill, 0.2, stroke, not stick.heavy)
