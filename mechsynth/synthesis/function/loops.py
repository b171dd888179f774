"""Many function generators at once, in closed form: what they do, and where they go.

A *stage* is one loop, as the pair (a, b) of freudenstein.py in the reference pose; each is a
column with a row for each design. `a` is always a turning link. Angles are radians, and
lengths are in grounds, or in the task's size for a slider-crank.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from ...model import Mechanism, Slider
from ...model.fourbar import from_pins
from ...model.geometry import Points, Reals, cross, dot, from_xy, span, unit
from ...model.sketch import xy
from ...tasks.limits import Limits, outside_region, pivot_area, pivot_corners
from ...tasks.places import DEFAULT_SIZE

Stage = tuple[Points, Points]


def respond(linear: str | None, stage: Stage, moved: Reals) -> Reals:
    """The output's displacement, unwrapped, on the branch of the reference pose."""
    a, b = stage
    moved = np.concatenate([np.zeros((len(moved), 1)), moved], axis=1)
    if linear == "output":
        pin = a * np.exp(1j * moved)
        run = np.sqrt(np.maximum(abs(b - a) ** 2 - (pin - b).imag ** 2, 0))
        place = pin.real + np.sign((b - a).real) * run
    elif linear == "input":
        place = np.angle(1 + moved / b) + _opening(np.abs(b + moved), b, a)
    else:
        pin, inside = a * np.exp(1j * moved), abs(a) < 1
        # The diagonal goes round with the crank only if the crank is longer than the ground.
        bearing = np.angle(1 - np.where(inside, pin, 1 / pin)) + ~inside * moved
        place = bearing + _opening(abs(pin - 1), a - 1, b)
    return np.asarray(place[:, 1:] - place[:, :1])


def _opening(diagonal: Reals, start: Points, arm: Points) -> Any:
    """The angle from a diagonal, which was `start`, to the output's `arm`."""
    cosine = (abs(arm) ** 2 + diagonal**2 - abs(arm - start) ** 2) / (2 * abs(arm) * diagonal)
    return np.sign(cross(start, arm)) * np.arccos(np.clip(cosine, -1, 1))


def rates(stage: Stage, moved: Reals, output: Reals, first: Any, second: Any) -> tuple[Any, Any]:
    """A four-bar's two derivatives of output, from those of its input."""
    crank, rocker = stage[0] * np.exp(1j * moved), stage[1] * np.exp(1j * output)
    coupler = 1 + rocker - crank
    lever = cross(rocker, coupler)
    rate = first * cross(crank, coupler) / lever
    pull = dot(coupler, crank * (1j * second - first**2) + rocker * rate**2)
    return rate, (pull - abs(rocker * rate - crank * first) ** 2) / lever


def worst_cosine(linear: str | None, stage: Stage, low: Any, high: Any) -> Reals:
    """The largest |cos| of the transmission angle between two inputs; over 1 if it locks."""
    a, b = stage
    low, high = low + np.zeros(a.shape), high + np.zeros(a.shape)
    if linear == "input":
        diagonal = abs(b + np.hstack([low, high, np.clip(-b.real, low, high)]))
        rod, arm = abs(b - a), abs(a)
    else:
        level = low + ((math.pi / 2 if linear else 0) - np.angle(a) - low) % math.pi
        pin = a * np.exp(1j * np.minimum(np.hstack([low, high, level, level + math.pi]), high))
        if linear:
            return np.asarray((abs((pin - b).imag) / abs(b - a)).max(axis=1))
        diagonal, rod, arm = abs(pin - 1), abs(1 + b - a), abs(b)
    return np.asarray((abs(rod**2 + arm**2 - diagonal**2) / (2 * rod * arm)).max(axis=1))


def lengths(linear: str | None, stages: list[Stage]) -> Reals:
    """Every distance between two pins of one link, with a row for each design."""
    if linear:
        a, b = stages[0]
        return np.asarray(np.abs(np.hstack([a, b - a])))
    bars = [bar for a, b in stages for bar in (a, b, 1 + b - a, 1 + 0 * a)]
    if len(stages) == 2:
        bars += [stages[1][0] - stages[0][1], 2 * bars[3]]
    return np.abs(np.hstack(bars))


@dataclass(frozen=True)
class Site:
    """Where a design goes: `grounds` equal grounds in line, of length `scale` if that is set."""

    limits: Limits
    grounds: int
    scale: float | None
    pivots: tuple[complex, ...]

    @cached_property
    def _room(self) -> float:
        if pivot_corners(self.limits) is None or not self.grounds:
            return math.inf
        return span(from_xy(pivot_corners(self.limits))) / self.grounds

    def scales(self, bars: Reals) -> tuple[Reals, Reals]:
        """The least and the greatest scale that the limits leave each design."""
        low = (self.limits.min_length or 1e-9) / bars.min(axis=-1)
        high = np.minimum((self.limits.max_length or 1e12) / bars.max(axis=-1), self._room)
        if self.scale:
            return np.maximum(low, self.scale), np.minimum(high, self.scale)
        return low, high

    def mechanism(self, linear: str | None, stages: list[Stage]) -> Mechanism:
        """The one design in `stages`, at its size and in its place."""
        low, high = (float(end[0]) for end in self.scales(lengths(linear, stages)))
        scale = self.scale or min(max(min(DEFAULT_SIZE, 0.7 * self._room), low), high)
        origin, ground = self.line(scale, scale if self.scale else min(low, scale))
        places = [
            origin + ground * complex(z)
            for i, (a, b) in enumerate(stages)
            for z in (i + a.item(), i + b.item() + (not linear), i + 1)
        ]
        if linear:
            return _slider_crank(linear, origin, places[0], places[1], unit(ground))
        first = from_pins(origin, *places[:3])
        if len(stages) == 1:
            return first
        more = {k: xy(z) for k, z in zip(("C", "D", "O6"), places[3:], strict=True)}
        links = {"frame": ["O2", "O4", "O6"], "rocker": ["B", "O4", "C"]}
        return first.replace(
            points={**first.points, **more},
            links={**first.links, **links, "coupler2": ["C", "D"], "rocker2": ["D", "O6"]},
            output_link="rocker2",
            output_point="D",
            name="two-four-bars",
        )

    def line(self, scale: float, least: float) -> tuple[complex, complex]:
        """The first pivot and the step to the next: level and central, if the region allows.

        The line is tried every 15 degrees and along the region's longest chords, from the middle
        and from each corner, and is shrunk towards `least` until it fits.
        """
        if self.pivots:
            return self.pivots[0], self.pivots[1] - self.pivots[0] if self.grounds else scale
        if pivot_corners(self.limits) is None:
            return 0j, scale
        corners = from_xy(pivot_corners(self.limits))
        middle = shapely.point_on_surface(pivot_area(self.limits))
        centre, steps = complex(middle.x, middle.y), np.arange(self.grounds + 1)
        chords = (corners[:, None] - corners).ravel()
        longest = chords[np.argsort(-abs(chords))[: min(24, len(chords) - len(corners))]]
        ways = np.concatenate([np.exp(1j * np.radians(np.arange(0, 180, 15))), unit(longest)])
        for size in np.geomspace(scale, max(least, scale / 1000), 40):
            centred = centre - size * ways * self.grounds / 2
            origins = np.vstack([centred, corners[:, None] + 0 * ways])
            pivots = origins[..., None] + size * ways[:, None] * steps
            if (fits := outside_region(self.limits, pivots).max(axis=-1) < 1e-10 * size).any():
                row, column = np.argwhere(fits)[0]
                return complex(origins[row, column]), complex(size * ways[column])
        return centre, scale


def _slider_crank(linear: str, o: complex, a: complex, b: complex, axis: complex) -> Mechanism:
    # In both, the pins run from the input to the output, as in a four-bar.
    if linear == "output":
        points, driver, output = {"O2": o, "A": a, "B": b}, "crank", "block"
        links = {"frame": ["O2"], "crank": ["O2", "A"], "coupler": ["A", "B"], "block": ["B"]}
    else:
        points, driver, output = {"A": b, "B": a, "O4": o}, "block", "rocker"
        links = {"frame": ["O4"], "block": ["A"], "coupler": ["A", "B"], "rocker": ["B", "O4"]}
    return Mechanism(
        {name: xy(z) for name, z in points.items()},
        links,
        "frame",
        driver,
        sliders=[Slider("block", "frame", links["block"][0], xy(axis))],
        output_link=output,
        output_point="B",
        name="slider-crank",
    )
