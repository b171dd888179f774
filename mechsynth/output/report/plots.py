"""Line plots, laid out in pixels. report.jinja draws them, and the style sheet colours them."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...model.geometry import Points, Reals
from .markup import figure

LEFT, RIGHT, TOP, BOTTOM = 54.0, 344.0, 10.0, 156.0  # the axes, in a picture of 360 by 196
ASPECT = (RIGHT - LEFT) / (BOTTOM - TOP)
MOST_DOTS = 60  # more would run together, and are joined instead


class Line(NamedTuple):
    """`style` holds classes of the style sheet; with `dots` the points are marked, not joined."""

    x: Reals
    y: Reals
    style: str = "result"
    name: str = ""

    @property
    def dotted(self) -> bool:
        return "dots" in self.style and len(self.x) <= MOST_DOTS


@dataclass(frozen=True, eq=False)
class Plot:
    """`cursor` is x in each frame of the film, and `reading` the y to show there; NaN for none.

    The y axis always takes in the values of `covers`, which keeps rounding noise flat.
    """

    title: str
    unit: str
    axis: str
    lines: tuple[Line, ...]
    cursor: Reals
    reading: Reals
    note: str = ""
    covers: tuple[float, ...] = (0.0, 1e-3)
    limit: float | None = None

    box = LEFT, RIGHT, TOP, BOTTOM

    @cached_property
    def span(self) -> tuple[float, float]:
        x = np.concatenate([line.x for line in self.lines])
        return float(x.min()), float(max(x.max(), x.min() + 1e-6))

    @cached_property
    def y_ticks(self) -> Reals:
        y = np.concatenate([self.covers, *(line.y for line in self.lines)])
        low, high = float(np.nanmin(y)), float(np.nanmax(y))
        high = max(high, low + 1e-6)
        step = _step(high - low, self.unit == "°", 5)
        first, last = math.floor(low / step + 1e-3), math.ceil(high / step - 1e-3)
        return np.asarray(np.arange(first, max(last, first + 1) + 1) * step)

    def across(self, x: Any) -> Any:
        low, high = self.span
        return LEFT + (x - low) / (high - low) * (RIGHT - LEFT)

    def up(self, y: Any) -> Any:
        low, high = self.y_ticks[[0, -1]]
        return BOTTOM - (y - low) / (high - low) * (BOTTOM - TOP)

    def pixels(self, line: Line) -> Points:
        return np.asarray(self.across(line.x) + 1j * self.up(line.y))

    def rows(self) -> Iterable[tuple[float, str]]:
        """The pixel and the label of each level line of the grid."""
        return zip(self.up(self.y_ticks), _tick_labels(self.y_ticks), strict=True)

    def columns(self) -> Iterable[tuple[float, str]]:
        """The same for each upright one."""
        low, high = self.span
        step = _step(high - low, "°" in self.axis, 6)
        ticks = np.arange(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1) * step
        return zip(self.across(ticks), _tick_labels(ticks), strict=True)

    @property
    def caption(self) -> str:
        """The note, with each number held to its unit."""
        return re.sub(r" (?=mm\b|N\b)", "\N{NO-BREAK SPACE}", self.note)

    def frames(self) -> dict[str, list[Any]]:
        """What the script shows in each frame."""
        x, top = self.across(self.cursor), float(np.abs(self.y_ticks).max())
        return {
            "x": [round(v, 1) if LEFT - 0.5 <= v <= RIGHT + 0.5 else None for v in x.tolist()],
            "text": [figure(y, top * 0.999) if y == y else "" for y in self.reading.tolist()],
        }


class PlanPlot(Plot):
    """A plot of places, with x and y to one scale. A line is broken at each NaN."""

    @cached_property
    def span(self) -> tuple[float, float]:
        low, high = self._across
        half = float(np.ptp(self.y_ticks)) * ASPECT / 2
        return (low + high) / 2 - half, (low + high) / 2 + half

    @cached_property
    def y_ticks(self) -> Reals:
        y = np.concatenate([line.y for line in self.lines])
        low, high = float(np.nanmin(y)), float(np.nanmax(y))
        more = max(0.0, float(np.ptp(self._across)) / ASPECT - (high - low)) / 2
        step = _step(high - low + 2 * more, False, 8)
        first, last = math.floor((low - more) / step), math.ceil((high + more) / step)
        return np.asarray(np.arange(first, last + 1) * step)

    @property
    def _across(self) -> tuple[float, float]:
        x = np.concatenate([line.x for line in self.lines])
        return float(np.nanmin(x)), float(np.nanmax(x))


def _step(span: float, degrees: bool, most: int) -> float:
    """A round step that parts `span` in at most `most`."""
    least = span / most * (1 - 1e-6)
    if degrees and 10 < least <= 360:
        return float(next(step for step in (15, 30, 45, 60, 90, 180, 360) if step >= least))
    power = 10.0 ** math.floor(math.log10(least))
    return next(k * power for k in (1, 2, 5, 10) if k * power >= least)


def _tick_labels(ticks: Any) -> list[str]:
    step = ticks[1] - ticks[0] if len(ticks) > 1 else None
    if step and (step < 1e-5 or step >= 1e6):
        return [f"{tick:.4g}" for tick in ticks]
    return [figure(tick, step, 1) if tick else "0" for tick in ticks]
