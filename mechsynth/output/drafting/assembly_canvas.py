"""Drawing a view on a sheet, and finding room for its labels and balloons."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import shapely

from ...model.geometry import Points, to_xy, unit
from ..cutting.entities import add_polyline
from .diagram import runs_of
from .sheet import TEXT_HEIGHT, Box, Sheet, scale_text, standard_scale, xy
from .text import text_width, wrapped

BALLOON = 3.3  # radius
LINE = 4.4  # from one line of text to the next
_WAYS = np.exp(1j * np.radians([45, 135, -45, -135, 0, 180, 90, -90, *range(15, 360, 30)]))
# How much further off than it would like a label may stand, in mm. It looks in four rings in turn.
_REACHES, _RINGS = np.array([0, 1, 2, 4, *range(6, 40, 3), *range(40, 240, 8)]), (4, 9, 16)
_TURNS = 12  # in which the pairs of a box and a line are tested


def short(name: str, width: float = 60.0) -> str:
    """As much of a name as fits in a label."""
    lines = wrapped(name, TEXT_HEIGHT, width)
    return lines[0] + "\N{HORIZONTAL ELLIPSIS}" * (len(lines) > 1)


def boxes(middles: Any, half: complex) -> Any:
    """A rectangle that reaches `half` each way from a point, or an array of them."""
    low, high = middles - half, middles + half
    return shapely.box(low.real, low.imag, high.real, high.imag)


def _touching(shapes: Any, drawn: Any) -> Any:
    """The number of each shape, once for each drawn thing that it touches."""
    # This way round, what is drawn is indexed once, and it has far more corners.
    return shapely.STRtree(shapes).query(drawn, "intersects")[1]


def _clear(shapes: Any, drawn: Any) -> Any:
    """Which shapes touch nothing that is drawn."""
    things, near = shapely.STRtree(shapes).query(drawn)
    clear = np.ones(len(shapes), bool)
    # In a crowded view a shape touches dozens of things, and the first that is found settles it.
    for turn in range(_TURNS):
        own, thing = near[turn::_TURNS], things[turn::_TURNS]
        own, thing = own[clear[own]], thing[clear[own]]
        clear[own[shapely.intersects(drawn[thing], shapes[own])]] = False
    return clear


def view_scale(size: complex, room: complex) -> float:
    """A standard scale, or a step between 1:2 and 1:5, which would crowd a view's labels."""
    scale = standard_scale(size.real, size.imag, xy(room))
    steps = [scale * 5 / k for k in (2.5, 3, 4) if scale_text(scale).startswith("1:5")]
    return next(
        (s for s in steps if size.real * s <= room.real and size.imag * s <= room.imag), scale
    )


def notes(sheet: Sheet, text: str) -> None:
    """Small print beside the title block, if that leaves room for it."""
    left, bottom, right, top = sheet.corner
    lines = [line for part in text.split("\n") for line in wrapped(part, 2.0, right - left)]
    if len(lines) * 3.4 <= top - bottom:
        for k, line in enumerate(lines):
            sheet.text(line, (left, top - 2.5 - 3.4 * k), 2.0)


class Canvas:
    """Remembers what is drawn, in paper mm, so that labels can keep clear of it."""

    def __init__(self, sheet: Sheet, room: Box | None = None) -> None:
        self.sheet, self.room = sheet, room or sheet.area
        self.ink: list[Any] = []
        self.words: list[Any] = []
        self.leaders: list[Any] = []

    def draw(self, lines: Iterable[Points], layer: str, **style: Any) -> None:
        style["layer"] = layer
        lines = list(lines)
        if not lines:
            return
        owners = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
        whole = shapely.linestrings(to_xy(np.concatenate(lines)), indices=owners)
        shapes = shapely.simplify(whole, 0.02)
        for line in runs_of(shapes):
            vertices = [(x, y, 0.0) for x, y in to_xy(line).round(3).tolist()]
            closed = len(vertices) > 3 and vertices[0] == vertices[-1]
            add_polyline(self.sheet.space, vertices[: len(vertices) - closed], closed, style)
        self.ink.extend(shapes)

    def circle(self, centre: complex, radius: float, layer: str, **style: Any) -> None:
        self.sheet.space.add_circle(xy(centre), radius, dxfattribs={"layer": layer, **style})
        self.ink.append(shapely.Point(xy(centre)).buffer(radius, quad_segs=4).exterior)

    def arc(self, centre: complex, radius: float, start: float, sweep: float, layer: str) -> None:
        ends = start % 360, (start + sweep) % 360
        self.sheet.space.add_arc(xy(centre), radius, *ends, dxfattribs={"layer": layer})
        points = centre + radius * np.exp(1j * np.radians(start + np.linspace(0, sweep, 90)))
        self.ink.append(shapely.LineString(to_xy(points)))

    def text(self, string: str, at: complex, align: str = "MIDDLE_LEFT") -> None:
        """Text at a place that the caller knows to be free."""
        self.sheet.text(string, at, align=align)
        width = text_width(string, TEXT_HEIGHT)
        left = at.real - width * {"LEFT": 0, "CENTER": 0.5, "RIGHT": 1}[align.split("_")[-1]]
        self.words.append(shapely.box(left - 0.5, at.imag - 2, left + width + 0.5, at.imag + 2))

    def leader(self, line: Sequence[complex], dot: bool = True) -> None:
        """From the thing that is meant. One that starts on a face starts with a dot."""
        self.draw([np.array(line)], "DIMENSIONS")
        self.leaders.append(self.ink[-1])
        if dot:
            self.sheet.space.add_circle(xy(line[0]), 0.2, {"layer": "DIMENSIONS", "lineweight": 50})

    def balloon_at(self, number: int, centre: complex, anchor: complex, dot: bool = True) -> None:
        """Its leader ends in a dot on a face, or else in an arrowhead on an outline."""
        way = complex(unit(centre - anchor))
        self.leader([anchor, centre - BALLOON * way], dot)
        if not dot:
            head = [xy(anchor + way * z) for z in (0, 1.6 + 0.3j, 1.6 - 0.3j)]
            self.sheet.space.add_solid(head, {"layer": "DIMENSIONS"})
        self.circle(centre, BALLOON, "THIN")
        self.sheet.text(str(number), centre, 2.5 if number < 100 else 1.8, "MIDDLE_CENTER")
        self.words.append(shapely.Point(xy(centre)).buffer(BALLOON + 0.5, quad_segs=2))

    def balloon(self, number: int, anchors: Any) -> None:
        """An item number, led to whichever anchor suits best."""
        if spot := self._spot(anchors, (BALLOON + 1) * (1 + 1j), 4.0):
            self.balloon_at(number, *spot[:2])

    def label(self, string: str, anchors: Any, gap: float, **style: Any) -> None:
        """Text at least `gap` from an anchor, with a leader if it had to move further."""
        string = short(string)
        half = complex(text_width(string, TEXT_HEIGHT) / 2 + 0.6, TEXT_HEIGHT / 2 + 0.9)
        if spot := self._spot(anchors, half, gap):
            centre, anchor, end = spot
            self.sheet.text(string, centre, align="MIDDLE_CENTER").update_dxf_attribs(style)
            self.words.append(boxes(centre, half))
            if abs(end - anchor) > 4.0:
                self.leader([anchor, end], dot=False)

    def _spot(
        self, anchors: Any, half: complex, gap: float
    ) -> tuple[complex, complex, complex] | None:
        """The centre of the nearest free box, its anchor, and the end of the line between.

        Boxes are tried all round each anchor, a ring at a time, until one is cheap enough. A box
        costs the mm of its leader, and a price for each line that the leader crosses.
        """
        ink, words, leaders = (
            np.array(own, object) for own in (self.ink, self.words, self.leaders)
        )
        shapely.prepare(ink)
        to_edge = 1 / np.maximum(abs(_WAYS.real) / half.real, abs(_WAYS.imag) / half.imag)
        left, bottom, right, top = self.room
        best: tuple[float, Any] = (np.inf, None)
        for gaps in np.split(gap + _REACHES, _RINGS):
            starts, ways, reach = (a.ravel() for a in np.meshgrid(anchors, range(len(_WAYS)), gaps))
            ends = starts + _WAYS[ways] * reach
            centres = ends + (_WAYS * to_edge)[ways]
            low, high = centres - half, centres + half
            free = (low.real > left) & (low.imag > bottom) & (high.real < right) & (high.imag < top)
            rows = np.flatnonzero(free & (reach < best[0]))
            rows = rows[_clear(boxes(centres[rows], half), np.append(ink, words))]
            lines = shapely.linestrings(to_xy(np.stack([starts, ends], axis=1)[rows]))
            cost = reach[rows] + 0.02 * ways[rows]
            for drawn, price in ((words, np.inf), (leaders, 25.0), (ink, 1.5)):
                hopeful = np.flatnonzero(cost < best[0])
                np.add.at(cost, hopeful[_touching(lines[hopeful], drawn)], price)
            if len(rows) and cost.min() < best[0]:
                k = rows[cost.argmin()]
                best = cost.min(), (complex(centres[k]), complex(starts[k]), complex(ends[k]))
            if best[0] < gaps[-1] + 12:
                break
        return best[1]  # type: ignore[no-any-return]
