"""A stock spring or gas strut as pieces. It lies between two anchors, and so belongs to no link.

Its body is drawn on the link of its `near` end, and the eye at its `far` end on that link.
"""

from collections.abc import Iterator
from typing import NamedTuple

from ...analysis.loads.stock_springs import StockSpring
from ...model.geometry import unit
from ..geometry.profile import ring
from ..part import Part, Piece
from . import fasteners as hw


class DrawnSpring(NamedTuple):
    """Each end is a link and a place on it. `z` is that of its axis, and `tag` marks its pieces."""

    stock: StockSpring
    near: tuple[str, complex]
    far: tuple[str, complex]
    z: float
    tag: str

    def pieces(self, far: complex, reach: float | None = None) -> Iterator[Piece]:
        """Its coil or tube, and the wire or rod from that to `far`, or only as far as `reach`."""
        stock, (link, at), tags = self.stock, self.near, frozenset([self.tag])
        heading, rim = complex(unit(far - at)), stock.eye_outside / 2
        body = body_of(stock)
        start = neck(stock)
        end = abs(far - at) - rim if reach is None else reach
        yield Piece(body, link, at + start * heading, self.z, heading, "lying", tags, "spring")
        for low, high in ((rim, start), (start + body.height, end)):
            if (length := round(high - low, 2)) > 0.05:
                name = f"{stock.noun} end {stock.rod:g}x{length:g}"
                part = Part(name, hw.piled((ring(stock.rod), length)), "included", "steel")
                yield Piece(
                    part, link, at + low * heading, self.z, heading, "lying", tags, "spring"
                )


def neck(stock: StockSpring) -> float:
    """From an anchor to the body: far enough to pass beside the anchor's washers."""
    return stock.eye_outside / 2 + min(3.0, stock.shortest / 8)


def body_of(stock: StockSpring) -> Part:
    """A coil is drawn closed, as it is sold."""
    length = max(1.0, stock.shortest - 2 * neck(stock) - 1)
    section = ring(stock.outside, max(0.0, stock.outside - 2 * stock.rod) * (stock.tension >= 0))
    return hw.bought(stock.noun, stock.designation, "steel", (section, length), words=stock.words)


def eye_of(stock: StockSpring) -> Part:
    layer = ring(stock.eye_outside, stock.eye), stock.eye_width
    return Part(f"eye of {stock.noun} {stock.designation}", hw.piled(layer), "included", "steel")
