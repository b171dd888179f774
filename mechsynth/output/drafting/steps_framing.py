"""How much of a machine the picture of a step shows, and at what scale."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from ...builder.geometry.profile import Contour, rectangle
from ...model.geometry import from_xy, to_xy

LARGEST = 1.5  # the scale at most, or a lone screw would fill the picture
LEGIBLE = 0.25  # a smaller scale makes a link under 3 mm wide, so a close-up is better
CLOSE_UP = 0.6  # its scale at most, which leaves something round a lone screw to know it by
WORTHWHILE = 1.5  # how many times larger than the whole a close-up must be
AROUND = 2.0  # mm of a close-up that are left round what is new
MAP = 13.0  # mm above a close-up, for the whole in miniature
GAP = 1.5  # mm between the two


class Move(NamedTuple):
    """From one plane to another. `turn` holds the scale too."""

    shift: complex
    turn: complex

    def of(self, shape: Any) -> Any:
        return shapely.transform(shape, lambda xy: to_xy(from_xy(xy) * self.turn + self.shift))

    def then(self, other: "Move") -> "Move":
        return Move(complex(self.shift * other.turn + other.shift), complex(self.turn * other.turn))


class Framing(NamedTuple):
    """The `move` from the machine to the picture.

    A close-up has a `window`, and another move to the `miniature`, on which `place` marks it.
    """

    move: Move
    window: Contour | None = None
    miniature: Move | None = None
    place: Contour | None = None


def framing(shapes: Sequence[Any], new: Sequence[Any], centre: complex, room: complex) -> Framing:
    """All the shapes in that room; or, if they would be too small, those that are `new`."""
    middle, span = _box(shapes)
    scale = min(LARGEST, _scale(span, room))
    whole = Framing(Move(centre - scale * middle, scale))
    if scale >= LEGIBLE or not new:
        return whole
    window = room - 1j * (MAP + GAP)
    inner = window - 2 * AROUND * (1 + 1j)
    # A new frame is as large as the machine, and is known by the miniature.
    small = [shape for shape in new if _scale(_box([shape])[1], inner) > LEGIBLE / 2]
    focus, size = _box(small or new)
    close = min(CLOSE_UP, _scale(size, inner))
    if close < WORTHWHILE * scale:
        return whole
    # The window stays on the machine, rather than show empty paper beside what is new.
    play = np.maximum(to_xy(span - inner / close) / 2, 0)
    focus = middle + complex(*np.clip(to_xy(focus - middle), -play, play))
    below, above = centre - 0.5j * (MAP + GAP), centre + 0.5j * (room.imag - MAP)
    tiny = _scale(span, complex(room.real, MAP))
    seen = np.minimum(to_xy(window / close), to_xy(span)) * tiny
    return Framing(
        Move(below - close * focus, close),
        rectangle(window.real, window.imag, at=below),
        Move(above - tiny * middle, tiny),
        rectangle(seen[0], seen[1], at=above + tiny * (focus - middle)),
    )


def _box(shapes: Sequence[Any]) -> tuple[complex, complex]:
    """The middle and the size of the box round them."""
    x0, y0, x1, y1 = shapely.total_bounds(shapes)
    return complex(x0 + x1, y0 + y1) / 2, complex(x1 - x0, y1 - y0)


def _scale(size: complex, room: complex) -> float:
    return min(room.real / size.real, room.imag / size.imag)
