"""DIMENSION entities, each set where its text is clear of everything drawn before it.

Their blocks are drawn here, as ezdxf's own renderer knows nothing of what is near, and sizes
text by whichever fonts are installed. Points are paper millimetres.
"""

import cmath
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from ...builder.geometry.profile import Contour, Edge
from ...model.geometry import to_xy
from ..cutting.dxf import add_contour
from ..ruler import Ruler
from .assembly_canvas import boxes
from .features import on_arc
from .sheet import ARROW, STYLE, TEXT_HEIGHT, Box, Sheet, xy
from .text import text_width, unescaped

FIRST, PITCH = 9.0, 7.0  # from a view to its first dimension line, and from one to the next
LIFT = 0.9 + TEXT_HEIGHT / 2  # from a dimension line to the middle of its text
PRICED_FIRST = 48  # of the places for a text
_LAYER = {"layer": "DIMENSIONS"}
_TURNS = np.exp(1j * np.radians(np.arange(7.5, 360, 15)))


class Extent(NamedTuple):
    """A distance to be dimensioned. In `text`, <> stands for its value."""

    start: complex
    end: complex
    text: str = "<>"


class Draughtsman:
    """Draws on a sheet, and remembers where."""

    def __init__(self, sheet: Sheet, room: Box) -> None:
        self.sheet, self.room, self.scale = sheet, room, sheet.scale or 1.0
        self.outlines: list[Any] = []
        self.lines: list[Any] = []
        self.texts: list[Any] = []
        self.bodies: list[Any] = []

    def contour(self, contour: Contour, layer: str = "OUTLINE") -> None:
        add_contour(self.sheet.space, contour, layer)
        self.outlines.append(shapely.linearrings(to_xy(contour.flattened(0.03))))

    def body(self, contour: Contour) -> None:
        """Mark the inside of a view, where text is less welcome."""
        self.bodies.append(shapely.polygons(to_xy(contour.flattened(0.1))))

    def line(self, start: complex, end: complex, layer: str) -> None:
        self.sheet.line(start, end, layer)
        (self.outlines if layer == "OUTLINE" else self.lines).append(_segment(start, end))

    def thread(self, centre: complex, radius: float) -> None:
        """The root of a thread seen end on: three quarters of a thin circle."""
        self.sheet.space.add_arc(xy(centre), radius, 80, 355, dxfattribs={"layer": "THIN"})
        self.outlines.append(shapely.Point(xy(centre)).buffer(radius).exterior)

    def centre_mark(self, at: complex, across: float, up: float, heading: complex = 1) -> None:
        """A cross. Short arms are drawn whole, and long ones as chain lines from the middle."""
        for arm in (across * heading, 1j * up * heading):
            if abs(arm) < 9:
                self.sheet.line(at - arm, at + arm, "CENTRE").dxf.linetype = "Continuous"
                self.lines.append(_segment(at - arm, at + arm))
            else:
                self.line(at, at + arm, "CENTRE")
                self.line(at, at - arm, "CENTRE")

    def stack(self, spans: Sequence[Extent], edge: complex, out: complex) -> None:
        """Parallel dimensions beyond `edge`, on the side `out`, the shortest nearest."""
        along = 1j if out.real else 1 + 0j
        for span, row, middle in packed(spans, along, self.scale, self.sheet.ruler):
            level = (edge / along).imag + (out / along).imag * (FIRST + PITCH * row)
            self.linear(span, along, level, middle)

    def linear(self, span: Extent, along: complex, level: float, middle: float) -> None:
        """Measured `along` x or y. In axes turned that way, its line is at y = `level`."""
        a, b = sorted((span.start / along, span.end / along), key=lambda z: z.real)
        string = _shown(span.text, (b - a).real / self.scale, self.sheet.ruler)
        half = text_width(string, TEXT_HEIGHT) / 2
        outside = (b - a).real < 2 * ARROW + 1.5
        low = min(a.real - outside * (ARROW + 1.5), middle - half)
        high = max(b.real + outside * (ARROW + 1.5), middle + half)
        lines = [(complex(low, level), complex(high, level))]
        for end in (a, b):
            if abs(level - end.imag) > 1:
                away = 1j * math.copysign(1, level - end.imag)
                lines.append((end + away, complex(end.real, level) + 1.5 * away))
        sense = -1 if outside else 1
        arrows = [(complex(a.real, level), -sense), (complex(b.real, level), sense)]
        self._dimension(
            0,
            span.text,
            string,
            complex(middle, level + LIFT) * along,
            along,
            [(p * along, q * along) for p, q in lines],
            [(tip * along, way * along) for tip, way in arrows],
            defpoint=xy(complex(b.real, level) * along),
            defpoint2=xy(a * along),
            defpoint3=xy(b * along),
            angle=math.degrees(cmath.phase(along)),
        )

    def radial(self, arcs: Sequence[Edge], text: str, *, diameter: bool) -> None:
        """A radius or diameter, with a leader to whichever of these like arcs has most room."""
        radius = arcs[0].radius
        full = text.replace("<>", "%%c<>" if diameter else "R<>")
        string = _shown(full, radius * (1 + diameter) / self.scale, self.sheet.ruler)
        size = complex(text_width(string, TEXT_HEIGHT), TEXT_HEIGHT)
        starts = []
        for arc in arcs:
            ways = [(arc.at(t) - arc.centre) / radius for t in (0.5, 0.25, 0.75)]
            ways += [complex(way) for way in _TURNS if on_arc(arc, way)]
            # A hollow is reached from the side of its centre.
            starts += [(arc.centre, way, way * math.copysign(1, arc.bulge)) for way in ways]
        centres, ways_, outs = (np.repeat(column, 7) for column in np.array(starts[:72]).T)
        lengths = np.resize([7.0, 11, 16, 23, 32, 45, 62], len(centres))
        tips = centres + radius * ways_
        knees = tips + lengths * outs
        sides = np.where(outs.real < 0, -1, 1)
        middles = knees + sides * (size.real / 2 + 1) + 1j * LIFT
        cost = lengths + 14 * abs(abs(outs.real) - abs(outs.imag)) ** 2
        k = self._best(middles, size + 1.2j, tips + 0.4 * outs, knees, cost, inside=25)
        centre, tip, knee = complex(centres[k]), complex(tips[k]), complex(knees[k])
        self._dimension(
            3 if diameter else 4,
            string,  # in full: given <>, AutoCAD adds the R or Ø, and LibreCAD does not
            string,
            complex(middles[k]),
            1 + 0j,
            [(tip, knee), (knee, knee + int(sides[k]) * (size.real + 1.5))],
            [(tip, -complex(outs[k]))],
            defpoint=xy(2 * centre - tip if diameter else centre),
            defpoint4=xy(tip),
            leader_length=float(lengths[k]),
        )

    def tag(self, string: str, rim: Sequence[complex], centre: complex, others: Any) -> None:
        """A name beside the feature whose edge passes through `rim`; `others` are the rest."""
        size = complex(text_width(string, TEXT_HEIGHT), TEXT_HEIGHT)
        points = np.array(rim)
        outs = np.repeat(_TURNS[1::2], 8)
        gaps = np.resize([0.9, 2.2, 5, 8, 12, 18, 25, 34], len(outs))
        tips = points[abs(np.angle((points - centre) / outs[:, None])).argmin(axis=1)]
        ends = tips + gaps * outs
        reach = np.minimum(size.real / abs(outs.real), size.imag / abs(outs.imag)) / 2
        middles = ends + (reach + 0.6) * outs
        nearest = abs(middles[:, None] - np.append(others, 1e9)).min(axis=1)
        led = (gaps > 3) | (nearest < abs(middles - tips) + 1.5)
        cost = gaps + 6 * (led & (gaps < 3)) - 0.3 * (outs.real + outs.imag)
        k = self._best(middles, size, tips + 0.4 * outs, ends, cost, inside=0)
        self.sheet.text(string, complex(middles[k]), align="MIDDLE_CENTER")
        self.texts.append(boxes(middles[k], (size + 1 + 1j) / 2))
        if led[k]:
            self.line(complex(tips[k]), complex(ends[k]), "DIMENSIONS")

    def _best(
        self, middles: Any, size: complex, starts: Any, ends: Any, cost: Any, inside: float
    ) -> int:
        """Which place for a text, and its leader, costs least.

        Prices are in mm of leader: a longer one is better than a crossing, and almost any is
        better than text that cannot be read. `inside` is the price of text within a view.
        """
        prices = [
            (shapely.STRtree(drawn), under_text, under_leader)
            for drawn, under_text, under_leader in (
                (self.texts, 2000, 200),
                (self.outlines, 1000, 5),
                (self.lines, 100, 7),
                (self.bodies, inside, 0),
            )
        ]
        total = np.full(len(cost), np.inf)
        # Prices only add, so the cheapest places, once priced, rule out most of the others.
        for rows in np.split(np.argsort(cost), [PRICED_FIRST]):
            rows = rows[cost[rows] <= total.min() + 1e-6]
            texts = boxes(middles[rows], (size + 1 + 1j) / 2)
            leaders = shapely.linestrings(to_xy(np.stack([starts[rows], ends[rows]], axis=1)))
            total[rows] = cost[rows] + 5000 * ~shapely.contains(shapely.box(*self.room), texts)
            for tree, under_text, under_leader in prices:
                for shapes, price in ((texts, under_text), (leaders, under_leader)):
                    if price:
                        np.add.at(total, rows[tree.query(shapes, "intersects")[0]], price)
        return int(np.argmin(total.round(6)))

    def _dimension(
        self,
        kind: int,
        text: str,
        string: str,
        middle: complex,
        along: complex,
        lines: Sequence[tuple[complex, complex]],
        arrows: Sequence[tuple[complex, complex]],
        **points: Any,
    ) -> None:
        block = self.sheet.document.blocks.new_anonymous_block("D")
        for start, end in lines:
            block.add_line(xy(start), xy(end), _LAYER)
            self.lines.append(_segment(start, end))
        for tip, way in arrows:
            barbs = (tip - way * ARROW * complex(1, side) for side in (0.15, -0.15))
            block.add_solid([xy(tip), *map(xy, barbs)], _LAYER)
        lettering = {"char_height": TEXT_HEIGHT, "attachment_point": 5, "insert": xy(middle)}
        block.add_mtext(string, _LAYER | lettering | {"rotation": math.degrees(cmath.phase(along))})
        half = complex(text_width(string, TEXT_HEIGHT), TEXT_HEIGHT) / 2
        self.texts.append(boxes(middle, complex(half.imag, half.real) if along.imag else half))
        # 32: the block is this dimension's alone. 128: its text stays where it was put.
        own = {"dimtype": kind + 32 + 128, "dimstyle": STYLE, "geometry": block.name, "text": text}
        self.sheet.space.new_entity(
            "DIMENSION", _LAYER | own | points | {"text_midpoint": xy(middle)}
        )


def packed(
    spans: Sequence[Extent], along: complex, scale: float, ruler: Ruler
) -> list[tuple[Extent, int, float]]:
    """Each span's row, and the middle of its text, which no extension line is to cross.

    The shortest go first. Each text stands as near the middle of its span as the ends of longer
    spans allow, and each span takes the row beyond all those that it overlaps.
    """
    ranges = [sorted(((s.start / along).real, (s.end / along).real)) for s in spans]
    ends = [end for pair in ranges for end in pair]
    taken: list[tuple[int, float, float]] = []
    result = []
    for (a, b), span in sorted(zip(ranges, spans, strict=True), key=lambda p: p[0][1] - p[0][0]):
        half = text_width(_shown(span.text, (b - a) / scale, ruler), TEXT_HEIGHT) / 2 + 0.6
        later = [end for p, q in ranges if q - p >= b - a for end in (p, q)]
        places = [(a + b) / 2, *(end + side * (half + 1) for end in ends for side in (1, -1))]
        places += [b + ARROW + half + 0.5, a - ARROW - half - 0.5]
        middle = min(
            (x for x in places if all(abs(x - end) >= half for end in later)),
            key=lambda x: round(abs(x - (a + b) / 2 - 0.01) + 3 * (not a < x < b), 6),
        )
        if not a < middle < b:
            clear = middle + math.copysign(ARROW - 0.5, middle - a)
            middle = clear if all(abs(clear - end) >= half for end in later) else middle
        spill = (ARROW + 1.5) * (b - a < 2 * ARROW + 1.5)
        low, high = min(a - spill, middle - half), max(b + spill, middle + half)
        row = 1 + max((r for r, p, q in taken if p < high - 1e-6 and low < q - 1e-6), default=-1)
        taken.append((row, low, high))
        result.append((span, row, middle))
    return result


def _shown(text: str, value: float, ruler: Ruler) -> str:
    return unescaped(text).replace("<>", ruler.size(value))


def _segment(start: complex, end: complex) -> Any:
    return shapely.linestrings([xy(complex(start)), xy(complex(end))])
