"""Pieces that lie across the stack, whose own slabs are only boxes round them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...builder import Piece

PARALLEL = 1e-6  # the sine of the angle between two headings that count as one


def on_edge(piece: Piece) -> bool:
    """Whether it is a flat plate that stands on its edge. A spacer on a lying screw is not."""
    outline = piece.part.outline
    flat = piece.part.made and outline is not None and not outline.outer.circle
    return flat and piece.attitude == "lying"


def stood_up(pieces: Sequence[Piece], at: complex, z: float, heading: complex) -> Iterator[Piece]:
    """Those that lie along `heading`, in the axes of a part that lies so with its origin there."""
    for piece in pieces:
        turn, offset = piece.heading / heading, (piece.at - at) / heading
        if piece.attitude == "lying" and abs(turn.imag) < PARALLEL:
            moved = replace(piece, at=complex(offset.imag, piece.z - z), z=offset.real)
            yield replace(moved, heading=turn, attitude="upright" if turn.real > 0 else "inverted")
