"""Groups of links that have a closed form, and the order in which to solve them.

A dyad is two links with three joints, named by those from one end to the other: R for a pin,
P for a slider. `place` puts its links, for all samples at once, on the `side` given, and
returns its *margin*: the length by which it could still fold or stretch. The margin crosses
zero at a toggle and touches zero at a change point.
"""

from dataclasses import dataclass
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from ..model.geometry import Reals, circle_crossing, cross, dot, unit
from .chain import Equations, Led, LowerPair, Pin, Poses, Slide

CLOSED = 2e-6  # of the size: what rounded coordinates leave open, far below any real fit
PARALLEL = 1e-2  # sine of the angle at which two guides send their crossing out of reach


class End(NamedTuple):
    """`link` hangs by `joint` on `base`, which is already placed."""

    link: int
    base: int
    joint: LowerPair

    @property
    def at(self) -> complex:
        return self.joint.at

    @property
    def axis(self) -> complex:
        assert isinstance(self.joint, Slide)
        return self.joint.axis


@dataclass
class Group:
    """Links that are placed together; `joint` is the one that messages name."""

    first: End
    second: End
    joint: LowerPair

    def side(self) -> float:
        """Which of the two assemblies the reference pose is in."""
        return 1.0

    def place(self, poses: Poses, side: Any) -> Reals:
        """Place the links and return the margin."""
        raise NotImplementedError

    def transmission(self, poses: Poses) -> Reals | None:
        """The sine of the transmission angle: 1 at best, 0 where the group locks."""
        return None

    def _anchors(self, poses: Poses) -> tuple[Any, Any]:
        first, second = self.first, self.second
        return poses.place(first.base, first.at), poses.place(second.base, second.at)


class RRR(Group):
    """Two links pinned together, as a four-bar's coupler and rocker."""

    def side(self) -> float:
        return _sign(cross(self.second.at - self.first.at, self.joint.at - self.first.at))

    def place(self, poses: Poses, side: Any) -> Reals:
        p, q = self._anchors(poses)
        u, v = self.joint.at - self.first.at, self.joint.at - self.second.at
        elbow = circle_crossing(p, abs(u), q, abs(v), side)
        poses.put(self.first.link, unit((elbow - p) / u), self.first.at, p)
        poses.put(self.second.link, unit((elbow - q) / v), self.second.at, q)
        apart = np.abs(q - p)
        return np.asarray(np.minimum(abs(u) + abs(v) - apart, apart - abs(abs(u) - abs(v))))

    def transmission(self, poses: Poses) -> Reals:
        u, v = (poses.turn[e.link] * unit(self.joint.at - e.at) for e in (self.first, self.second))
        return np.asarray(np.abs(cross(u, v)))


class RRP(Group):
    """A rod pinned to a block, as in a slider-crank."""

    def side(self) -> float:
        return _sign(dot(self.second.axis, self.joint.at - self.first.at))

    def place(self, poses: Poses, side: Any) -> Reals:
        p, guide = poses.place(self.first.base, self.first.at), self.second.base
        rod, axis = self.joint.at - self.first.at, poses.turn[guide] * self.second.axis
        off = cross(axis, poses.place(guide, self.joint.at) - p)
        reach = axis * (side * np.sqrt(np.maximum(abs(rod) ** 2 - off**2, 0)) + 1j * off)
        poses.put(self.first.link, unit(reach / rod), self.first.at, p)
        poses.put(self.second.link, poses.turn[guide], self.joint.at, p + reach)
        return np.asarray(abs(rod) - np.abs(off))

    def transmission(self, poses: Poses) -> Reals:
        rod = poses.turn[self.first.link] * unit(self.joint.at - self.first.at)
        return np.asarray(np.abs(dot(rod, poses.turn[self.second.link] * self.second.axis)))


class RPR(Group):
    """Two pinned links that slide on each other, as a shaper's block and lever."""

    def _reach(self) -> complex:
        assert isinstance(self.joint, Slide)
        return (self.second.at - self.first.at) / self.joint.axis

    def side(self) -> float:
        return _sign(self._reach().real)

    def place(self, poses: Poses, side: Any) -> Reals:
        assert isinstance(self.joint, Slide)
        p, q = self._anchors(poses)
        off, apart = self._reach().imag, np.abs(q - p)
        along = side * np.sqrt(np.maximum(apart**2 - off**2, 0))
        turn = unit((q - p) * np.conj(self.joint.axis * (along + 1j * off)))
        poses.put(self.first.link, turn, self.first.at, p)
        poses.put(self.second.link, turn, self.second.at, q)
        return np.asarray(apart - abs(off))

    def transmission(self, poses: Poses) -> Reals:
        assert isinstance(self.joint, Slide)
        p, q = self._anchors(poses)
        return np.asarray(np.abs(dot(unit(q - p), poses.turn[self.first.link] * self.joint.axis)))


class PRP(Group):
    """Two blocks pinned together, each on a guide of its own."""

    def _axes(self, poses: Poses) -> list[Any]:
        return [poses.turn[end.base] * end.axis for end in (self.first, self.second)]

    def place(self, poses: Poses, side: Any) -> Reals:
        (u, v), at = self._axes(poses), self.joint.at
        p, q = poses.place(self.first.base, at), poses.place(self.second.base, at)
        sense = _sign(cross(self.first.axis, self.second.axis))
        sine = cross(u, v) * sense
        pin = p + u * sense * cross(q - p, v) / np.maximum(sine, PARALLEL / 2)
        for end in (self.first, self.second):
            poses.put(end.link, poses.turn[end.base], at, pin)
        return np.asarray(sine - PARALLEL)

    def transmission(self, poses: Poses) -> Reals:
        return np.asarray(np.abs(cross(*self._axes(poses))))


class RPP(Group):
    """A pinned block in a yoke that itself slides, as in a Scotch yoke."""

    def _sine(self) -> float:
        assert isinstance(self.joint, Slide)
        return float(cross(self.second.axis, self.joint.axis))

    def place(self, poses: Poses, side: Any) -> Reals:
        assert isinstance(self.joint, Slide)
        at, guide = self.first.at, self.second.base
        p, q, turn = poses.place(self.first.base, at), poses.place(guide, at), poses.turn[guide]
        run = cross(p - q, turn * self.joint.axis) / (self._sine() or 1.0)
        poses.put(self.first.link, turn, at, p)
        poses.put(self.second.link, turn, at, q + run * turn * self.second.axis)
        return np.full(len(p), abs(self._sine()))

    def transmission(self, poses: Poses) -> Reals:
        return np.full(poses.turn.shape[1], abs(self._sine()))


class Follower(Group):
    """One link that two joints already hold, as the third crank of a parallelogram."""

    def place(self, poses: Poses, side: Any) -> Reals:
        p, q = self._anchors(poses)
        if isinstance(self.second.joint, Slide):
            turn = poses.turn[self.second.base]
        else:
            turn = unit((q - p) / (self.second.at - self.first.at))
        poses.put(self.first.link, turn, self.first.at, p)
        return np.ones(len(p))


class Extension(NamedTuple):
    """How far a led link has moved on its base. The second driver has inputs of its own."""

    led: Led
    second_driver: bool

    def moved(self, poses: Poses) -> Reals:
        if self.second_driver and poses.second is not None:
            return poses.second
        return np.asarray(self.led.law(poses.inputs)[0])


@dataclass
class Leading(Group):
    """One link that a law leads, as a gear's mate or a second driver."""

    stroke: Extension

    def place(self, poses: Poses, side: Any) -> Reals:
        (link, base, joint, _), moved = self.stroke.led, self.stroke.moved(poses)
        if isinstance(joint, Pin):
            turn = poses.turn[base] * np.exp(1j * moved)
            poses.put(link, turn, joint.at, poses.place(base, joint.at))
        else:
            target = poses.place(base, joint.at) + moved * joint.axis * poses.turn[base]
            poses.put(link, poses.turn[base], joint.at, target)
        return np.ones(len(moved))


@dataclass
class Stretching(RRR):
    """Two arms pinned together, of which one or both are a cylinder, and so change in length.

    Each of `strokes` belongs to one end, and its other link holds the middle pin.
    """

    strokes: tuple[Extension | None, Extension | None]

    def place(self, poses: Poses, side: Any) -> Reals:
        (p, q), (u, v) = self._anchors(poses), self._arms(poses)
        elbow = circle_crossing(p, abs(u), q, abs(v), side)
        apart = np.abs(q - p)
        margin = np.minimum(abs(u) + abs(v) - apart, apart - abs(abs(u) - abs(v)))
        ends = (self.first, self.second)
        for end, stroke, anchor, arm in zip(ends, self.strokes, (p, q), (u, v), strict=True):
            turn = unit((elbow - anchor) * np.conj(arm))
            poses.put(end.link, turn, end.at, anchor)
            if stroke:
                poses.put(_other(stroke.led, end.link), turn, self.joint.at, elbow)
                # A cylinder cannot shorten past nothing.
                margin = np.minimum(margin, dot(unit(self.joint.at - end.at), arm))
        return np.asarray(margin)

    def transmission(self, poses: Poses) -> Reals:
        elbow = [
            poses.turn[e.link] * unit(arm)
            for e, arm in zip((self.first, self.second), self._arms(poses), strict=True)
        ]
        return np.asarray(np.abs(cross(*elbow)))

    def _arms(self, poses: Poses) -> list[Any]:
        """From each end to the middle pin, as the reference pose lays them."""
        arms = []
        for end, stroke in zip((self.first, self.second), self.strokes, strict=True):
            arm: Any = np.full(len(poses.inputs), self.joint.at - end.at)
            if stroke and isinstance(slide := stroke.led.joint, Slide):
                sense = 1 if end.link == stroke.led.base else -1
                arm = arm + sense * slide.axis * stroke.moved(poses)
            arms.append(arm)
        return arms


def decompose(chain: Equations) -> tuple[list[Group], list[int]]:
    """The closed-form groups in solving order, and the links left to be solved together."""
    second = chain.mechanism.second_driver
    cylinders = [
        Extension(led, chain.names[led.link] == second) for led in chain.cylinders.values()
    ]
    strokes = [Extension(led, chain.names[led.link] == second) for led in chain.led] + cylinders
    placed = {chain.ground, chain.driver} - {stroke.led.link for stroke in cylinders}
    joints: list[LowerPair] = [*chain.pins, *chain.slides]
    joints = [joint for joint in joints if all(joint is not s.led.joint for s in cylinders)]
    groups = []
    while group := (
        _next_led(strokes, placed)
        or _next_group(joints, placed)
        or _next_stretching(chain.pins, cylinders, placed)
    ):
        groups.append(group)
        placed |= {group.first.link, group.second.link}
        for stroke in filter(None, group.strokes if isinstance(group, Stretching) else ()):
            placed |= {stroke.led.link, stroke.led.base}
    return groups, [link for link in range(chain.count) if link not in placed]


def _next_led(strokes: list[Extension], placed: set[int]) -> Group | None:
    for stroke in strokes:
        link, base, joint, _ = stroke.led
        if base in placed and link not in placed:
            return Leading(End(link, base, joint), End(link, base, joint), joint, stroke)
    return None


def _next_stretching(pins: list[Pin], cylinders: list[Extension], placed: set[int]) -> Group | None:
    # For each free link: the end on which it hangs, and the cylinder through which it does so.
    hung: dict[int, tuple[End, Extension | None]] = {}
    for pin in pins:
        for base in placed.intersection(pin.links):
            hung |= {link: (End(link, base, pin), None) for link in set(pin.links) - placed}
    for stroke in cylinders:
        for link in (stroke.led.link, stroke.led.base):
            if link in hung and (other := _other(stroke.led, link)) not in {*hung, *placed}:
                hung[other] = hung[link][0], stroke
    for pin in (pin for pin in pins if not placed.intersection(pin.links)):
        for (a, one), (b, two) in combinations([hung[k] for k in pin.links if k in hung], 2):
            if one or two:
                return Stretching(a, b, pin, (one, two))
    return None


def _other(cylinder: Led, link: int) -> int:
    return cylinder.link if link == cylinder.base else cylinder.base


def _next_group(joints: list[LowerPair], placed: set[int]) -> Group | None:
    ends: dict[int, list[End]] = {}
    inner = []
    for joint in joints:
        base = next((link for link in joint.links if link in placed), None)
        if base is None:
            inner.append(joint)
            continue
        for link in set(joint.links) - placed:
            ends.setdefault(link, []).append(End(link, base, joint))
    for own in ends.values():
        for first, second in combinations(own, 2):
            apart = isinstance(second.joint, Slide) or abs(first.at - second.at) > CLOSED
            if isinstance(first.joint, Pin) and apart:
                return Follower(first, second, second.joint)
    for joint in inner:
        for a, b in combinations([link for link in joint.links if link in ends], 2):
            first, second = sorted((ends[a][0], ends[b][0]), key=lambda e: _letter(e.joint) == "P")
            kind = _DYADS.get(_letter(first.joint) + _letter(joint) + _letter(second.joint))
            pinned = [e for e in (first, second) if _letter(e.joint) + _letter(joint) == "RR"]
            if kind and all(abs(end.at - joint.at) > CLOSED for end in pinned):
                return kind(first, second, joint)
    return None


_DYADS: dict[str, type[Group]] = {kind.__name__: kind for kind in (RRR, RRP, RPR, PRP, RPP)}


def _letter(joint: LowerPair) -> str:
    return "R" if isinstance(joint, Pin) else "P"


def _sign(value: float) -> float:
    return 1.0 if value >= 0 else -1.0
