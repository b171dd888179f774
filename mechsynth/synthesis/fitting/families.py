"""The kinds of mechanism that can be fitted, each as a list of points that hang on earlier ones.

The unknowns are the points of the reference pose, which fix every length and the branch.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from ...kinematics import steps as program
from ...kinematics.steps import ONE, STEP, ZERO, step
from ...model import Gear, Mechanism, Slider
from ...model.geometry import Points, to_xy
from ...tasks.function import FunctionTask
from ..ranking import AnyTask
from .chain import DATUM, HEAD, SHORTEST, Skeleton

# FIXED stays put, and so does AXIS, a direction. CRANK turns about its first parent, at a ratio
# to the driver; PUSHED is the driver sliding along its parent axis. ELBOW is pinned to two
# parents, and RIGID is carried by two. SLIDER is pinned to one and runs along the other, an axis.
FIXED, AXIS, CRANK, PUSHED, ELBOW, RIGID, SLIDER = range(7)
DYADS = (ELBOW, SLIDER)

Step = tuple[int, str, str]


@dataclass(frozen=True, eq=False)
class Family:
    """`steps` places the points and `links` groups them. `output` is a link and a point."""

    name: str
    steps: Mapping[str, Step]
    links: Mapping[str, str]
    output: tuple[str, str]
    ratio: int = 0  # of a geared second crank
    grown: bool = False
    pen: bool = False  # whether its tracing point needs the room that a pin does

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Family) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @cached_property
    def _key(self) -> str:
        return repr((self.steps, self.links, self.output, self.ratio, self.grown, self.pen))

    @property
    def first(self) -> int:
        """The slot of its first point. Before that come the directions of its cranks."""
        return len(HEAD) + 1 + bool(self.ratio)

    @property
    def turning(self) -> bool:
        """Whether its driver turns, rather than slides."""
        return all(kind != PUSHED for kind, *_ in self.steps.values())

    @cached_property
    def slots(self) -> dict[str, int]:
        return {"": ZERO} | {point: k for k, point in enumerate(self.steps, self.first)}

    @cached_property
    def chain(self) -> Skeleton:
        slots, members = self.slots, {link: own.split() for link, own in self.links.items()}
        every = [point for own in members.values() for point in own]
        pins = {point for point in every if every.count(point) > 1}
        roomy = {self.output[1]} if self.pen else set()
        spans = [
            (slots[a], slots[b], {a, b} <= pins | roomy, link != "frame")
            for link, own in members.items()
            for a, b in combinations(own, 2)
        ]
        turns = [step(program.TURN, ONE, rate=rate) for rate in (1, self.ratio) if rate]
        steps = np.array([*HEAD, *turns, *map(self._step, self.steps)], STEP)
        steps["play"][[slots[pin] for pin in pins if self.steps[pin][0] not in DYADS]] = 1
        link, point = self.output
        # The block of a function slides along +x, as the starts lay it.
        free = [slots[p] for p, (kind, *_) in self.steps.items() if kind != AXIS or point == "P"]
        pivots = [slots[pivot] for pivot in members["frame"]]
        kind, a, b = self.steps[point]
        if kind == ELBOW:
            a, b = next(p for p in members[link] if p != point), point
        output = slots[point], ZERO if kind == SLIDER else slots[a], slots[b]
        free_slots = np.array([SHORTEST, DATUM, *free])
        return Skeleton(steps, free_slots, pivots, np.array(spans), output, kind == SLIDER)

    def _step(self, point: str) -> program.Step:
        kind, *parents = self.steps[point]
        a, b = (self.slots[parent] for parent in parents)
        if kind == CRANK:
            return step(program.RIGID, a, d=len(HEAD) + (parents[0] == "O4"))
        return {
            PUSHED: step(program.PUSH, a, rate=1),
            ELBOW: step(program.ELBOW, a, b),
            RIGID: step(program.RIGID, a, c=a, d=b),
            SLIDER: step(program.SLIDE, a, d=b),
        }.get(kind, step(program.FIXED))

    def mechanism(self, places: Points) -> Mechanism:
        """With one of `places` for each of its steps."""
        xy = {name: (x, y) for name, (x, y) in zip(self.steps, to_xy(places).tolist(), strict=True)}
        sliders = [
            Slider("block", "frame", point, xy[b or a])
            for point, (kind, a, b) in self.steps.items()
            if kind in (SLIDER, PUSHED)
        ]
        names = {link: link for link in self.links}
        if self.grown and self.output[1] == "P":  # so that `carry` can name it, whatever the size
            names |= {"coupler": "rod 1"} | {self.output[0]: "coupler"}
        return Mechanism(
            {name: at for name, at in xy.items() if self.steps[name][0] != AXIS},
            {names[link]: points.split() for link, points in self.links.items()},
            "frame",
            "crank" if self.turning else "block",
            sliders=sliders,
            gears=[Gear("second crank", "crank", self.ratio)] if self.ratio else [],
            output_link=names[self.output[0]],
            output_point=self.output[1],
            name=self.name,
        )


_STILL: Step = (FIXED, "", "")
_LOOP = {"O2": _STILL, "O4": _STILL, "A": (CRANK, "O2", ""), "B": (ELBOW, "A", "O4")}
_BARS = {"frame": "O2 O4", "crank": "O2 A", "coupler": "A B", "rocker": "B O4"}
_THIRD = {"frame": "O2 O4 O6", "rod": "C D", "lever": "D O6"}
_SLIDE = {"O2": _STILL, "axis": (AXIS, "", ""), "A": (CRANK, "O2", ""), "B": (SLIDER, "A", "axis")}
_SLIDE_BARS = {"frame": "O2", "crank": "O2 A", "coupler": "A B", "block": "B"}


def _traced(name: str, steps: Any, links: Any, link: str, ratio: int = 0) -> Family:
    """With a tracing point P on `link`."""
    a, b = links[link].split()[:2]
    steps, links = steps | {"P": (RIGID, a, b)}, links | {link: f"{links[link]} P"}
    return Family(name, steps, links, (link, "P"), ratio)


def _grounded_dyad(carrier: str) -> tuple[Any, Any]:
    """A rod and a lever from a third point of `carrier` to the frame."""
    a, b = _BARS[carrier].split()
    steps = _LOOP | {"O6": _STILL, "C": (RIGID, a, b), "D": (ELBOW, "C", "O6")}
    return steps, _BARS | _THIRD | {carrier: f"{a} {b} C"}


def _floating_dyad(first: str, second: str) -> tuple[Any, Any]:
    """A rod and a lever between third points of two moving links."""
    (a, b), (c, d) = _BARS[first].split(), _BARS[second].split()
    steps = _LOOP | {"C": (RIGID, a, b), "E": (RIGID, c, d), "D": (ELBOW, "C", "E")}
    return steps, _BARS | {first: f"{a} {b} C", second: f"{c} {d} E", "rod": "C D", "lever": "D E"}


_FIVE = {**_LOOP, "B": (CRANK, "O4", ""), "C": (ELBOW, "A", "B")}
_FIVE_BARS = {
    "frame": "O2 O4",
    "crank": "O2 A",
    "coupler": "A C",
    "rod": "C B",
    "second crank": "B O4",
}

TRACING = {
    "four-bar": [_traced("four-bar", _LOOP, _BARS, "coupler")],
    "slider-crank": [_traced("slider-crank", _SLIDE, _SLIDE_BARS, "coupler")],
    "geared-five-bar": [
        _traced("geared five-bar", _FIVE, _FIVE_BARS, link, ratio)
        for ratio, link in ((-1, "coupler"), (-2, "coupler"), (-2, "rod"))
    ],
    "stephenson": [
        _traced("Stephenson III", *_grounded_dyad("coupler"), "rod"),
        _traced("Stephenson I", *_floating_dyad("crank", "rocker"), "rod"),
        _traced("Stephenson I", *_floating_dyad("crank", "rocker"), "lever"),
    ],
    "watt": [
        _traced("Watt I", *_floating_dyad("coupler", "rocker"), "rod"),
        _traced("Watt I", *_floating_dyad("coupler", "rocker"), "lever"),
        _traced("Watt I", *_floating_dyad("crank", "coupler"), "lever"),
    ],
}
TURNING = {
    "four-bar": [Family("four-bar", _LOOP, _BARS, ("rocker", "B"))],
    "stephenson": [Family("Stephenson III", *_grounded_dyad("coupler"), ("lever", "D"))],
    "watt": [Family("Watt II", *_grounded_dyad("rocker"), ("lever", "D"))],
}
SLIDING = {"slider-crank": [Family("slider-crank", _SLIDE, _SLIDE_BARS, ("block", "B"))]}
_PUSH = {"O2": _STILL, "axis": (AXIS, "", ""), "B": (PUSHED, "axis", ""), "A": (ELBOW, "B", "O2")}
PUSHING = {"slider-crank": [Family("slider-crank", _PUSH, _SLIDE_BARS, ("crank", "A"))]}

# What family = "auto" tries, simplest first; "six-bar" is the last of these.
LADDER = (("four-bar",), ("slider-crank",), ("geared-five-bar",), ("stephenson", "watt"))


def families_for(task: AnyTask) -> dict[str, list[Family]]:
    """Those that can do such a task, by name, the simplest first."""
    if isinstance(task, FunctionTask):
        return {None: TURNING, "output": SLIDING, "input": PUSHING}[task.linear]
    return TRACING
