"""A mechanism as another tool describes it, before its driver and output are settled."""

from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import numpy as np

from ...model import InputError, Mechanism, Slider, Slot, validate
from ..drawings.strokes import extent, place

NEAR = 0.01  # of the mechanism's size: how far off a typed [x, y] may be, for rounding


@dataclass
class Draft:
    """In the file's own units.

    `travels` holds the working travel of each possible driver that turns, and `strokes` that of
    each cylinder. `tracers` are the points whose paths the other tool draws.
    """

    name: str
    ground: str = "ground"
    points: dict[str, complex] = field(default_factory=dict)
    links: dict[str, list[str]] = field(default_factory=dict)
    sliders: list[Slider] = field(default_factory=list)
    slots: list[Slot] = field(default_factory=list)
    drivers: list[str] = field(default_factory=list)
    travels: dict[str, tuple[float, float]] = field(default_factory=dict)
    strokes: dict[str, tuple[float, float]] = field(default_factory=dict)
    tracers: list[str] = field(default_factory=list)
    units: str = "mm"

    def unused(self, name: str, others: Collection[str] = ()) -> str:
        """`name`, with a number if a point or a link has it already."""
        found, count = name, 1
        while found in self.points or found in self.links or found in others:
            count += 1
            found = f"{name} {count}"
        return found

    def links_at(self, point: str) -> list[str]:
        return [link for link, points in self.links.items() if point in points]

    def weld(self, links: list[str]) -> None:
        """Make one link of several, under the name of the first."""
        for other in links[1:]:
            points = self.links[links[0]] + self.links.pop(other)
            self.links[links[0]] = list(dict.fromkeys(points))

    def weld_braced(self) -> None:
        """Links that are pinned together in two places are one, as is a bar on two fixed pivots."""
        while True:
            for a, b in combinations(self.links, 2):
                shared = set(self.links[a]) & set(self.links[b])
                if len({self.points[p] for p in shared}) > 1:
                    self.weld([a, b])
                    break
            else:
                return

    def require_one_input(self, inputs: list[str]) -> None:
        if len(inputs) > 1:
            raise InputError(
                f"{self.name} has {len(inputs)} inputs that run together ({', '.join(inputs[:8])}),"
                " and only one is read. Keep one, and fix or delete what the others move."
            )

    def point(self, key: str, value: Any) -> str:
        """The point that a name or an [x, y] means."""
        if isinstance(value, str):
            return validate.choice(key, value, self.points)
        spot = complex(*validate.point(key, value))
        name = min(self.points, key=lambda p: abs(self.points[p] - spot))
        if abs(self.points[name] - spot) > NEAR * extent(np.array(list(self.points.values()))):
            raise InputError(
                f"{key} has {place(spot)}, where there is no point. The nearest is"
                f" {place(self.points[name])}, in the file's own units."
            )
        return name

    def finish(self, scale: float, driver: Any, output: Any) -> Mechanism:
        validate.choice("ground", self.ground, self.links)
        driver, link, point = self._driver(driver), None, None
        if isinstance(output, str) and output in self.links:
            link = output
        elif output is not None:
            point = self.point("output", output)
        else:
            point = self._tracer()
        travel = self.travels.get(driver)
        if driver in self.strokes:
            low, high = self.strokes[driver]
            travel = (low * scale, high * scale)
        return Mechanism(
            {name: (z.real * scale, z.imag * scale) for name, z in self.points.items()},
            self.links,
            self.ground,
            driver,
            sliders=self.sliders,
            slots=self.slots,
            output_link=link,
            output_point=point,
            working_travel=travel,
            name=self.name,
        )

    def _tracer(self) -> str | None:
        """The only moving point that is traced, or else the only one that is no joint."""
        traced = [p for p in self.tracers if p not in self.links[self.ground]]
        if len(traced) == 1:
            return traced[0]
        listed = [p for points in self.links.values() for p in points]
        held = {*self.links[self.ground], *(j.at for j in (*self.sliders, *self.slots))}
        free = [p for p in traced or self.points if listed.count(p) == 1 and p not in held]
        return free[0] if len(free) == 1 else None

    def _driver(self, given: Any) -> str:
        fixed = set(self.links[self.ground])
        fixed -= {j.at for j in (*self.sliders, *self.slots) if j.guide == self.ground}
        sliding = {n for s in self.sliders if self.ground in (s.link, s.guide)
                   for n in (s.link, s.guide)}  # fmt: skip
        able = [
            link
            for link, points in self.links.items()
            if link != self.ground and (fixed & set(points) or link in sliding)
        ]
        if not able:
            raise InputError(f"No link of {self.name} is pinned to the ground; check `ground`.")
        if given is None:
            found = self.drivers or able
        elif isinstance(given, str) and given not in set(self.points) - set(self.links):
            return validate.choice("driver", given, self.links)
        else:
            point = self.point("driver", given)
            found = [link for link in able if point in self.links[link]]
        if len(found) != 1:
            rows = [
                f"'{link}' at {' '.join(place(self.points[p]) for p in self.links[link][:3])}"
                for link in found or able
            ]
            raise InputError(
                f"It is not clear which link drives {self.name}. Set `driver` to one of:"
                f" {'; '.join(rows)}."
            )
        return found[0]
