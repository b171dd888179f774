"""A motor crank and a rod that swing a rocking driver between two limits.

The rod's pin on the rocker, the ratio of rod to crank and two signs settle a dyad that gives the
swing and the time ratio exactly; `add_driver` has the equation. Those choices are searched for the
least cost, as the exact four-bars are in screen.py.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..kinematics import driver_of, simulate, travel
from ..model import DesignError, Finding, InputError, Mechanism, pins_of, points_of, spots, validate
from ..model.geometry import Points, Reals, circle_crossing, cross, dot, from_xy
from ..model.sketch import xy
from ..tasks.construction import MOTOR, ROD
from ..tasks.function import FunctionTask
from ..tasks.limits import Limits, as_limits, outside_region
from ..tasks.result import Candidate, Synthesis, task_of
from .ranking import AnyTask
from .screen import MARGIN, UNSOUND, jamming, overrun, penalised, search
from .verify import assess, conclude, pin_distances, verify

JAMS = 10.0  # degrees of transmission; a worse dyad is made only if min_transmission allows it
ROOM = 22.0  # mm between pins, enough for the builder's default plates and heads
PAST_ENDS = 0.02  # of the swing, at each end, for a task with rates: at a dead centre all is still
STARTS, KEPT = 2500, 12  # random choices, and the best of them that are improved
# What each costs, where the log of the transmission angle earns 1. Pins must have room above all.
REACH_COST, DISTANCE_COST, CRAMPED_COST, CROWDING_COST = 0.3, 0.1, 2.0, 0.4
_SIZE_LIMITS = (
    "min_transmission",
    "min_length",
    "max_length",
    "max_ratio",
    "pivot_region",
    "mount",
)


def add_driver(
    mechanism: Mechanism,
    *,
    time_ratio: float = 1.0,
    swing: tuple[float, float] | None = None,
    limits: Limits | None = None,
) -> Mechanism:
    """Add a "motor crank" and a "motor rod" that swing the present driver to and fro.

    mechanism: one whose driver is pivoted on the ground.
    time_ratio: how many times as long the slow stroke takes as the quick one, which is 1 or more.
    swing: the two ends, as drives of the present driver in degrees. They must enclose drive 0 and
        be under 180 apart. The default is its working travel.
    limits: an `ms.Limits`, which binds the whole new mechanism.

    Returns a `Mechanism` that the motor crank drives, with the old names and reference pose. Raises
    `DesignError` if no dyad fits the limits, or if its transmission angle would be under 10 degrees
    and `min_transmission` does not allow that.

    At the ends D1 and D2 of the rod's pin, the crank a and the rod b are in line. For a time ratio
    Q, the motor's pivot M therefore has

        (D2 - M) / (D1 - M) = (b + a) / (b - a) exp(i d),  d = 180 (Q - 1) / (Q + 1) degrees.

    The pin and b / a are searched for a good transmission angle, a small size and room for the
    pins.

    >>> from mechsynth import four_bar, travel
    >>> driven = add_driver(four_bar(100, 70, 50, 70), swing=(-15, 20), time_ratio=1.2)
    >>> driven.driver, travel(driven).full_rotation
    ('motor crank', True)
    """
    reach, limits = travel(mechanism), as_limits(limits)
    ratio = validate.number("time_ratio", time_ratio, least=1)
    if swing is None and reach.full_rotation and not mechanism.working_travel:
        raise DesignError(
            f"{mechanism.driver} already turns fully. To rock it instead, give swing=(from, to)."
        )
    ends = reach.working if swing is None else validate.row("swing", swing, "from", "to")
    low, high = sorted(ends)
    if not low <= 0 <= high or high - low < 1e-3:
        raise InputError(
            f"The swing is [{low:g}, {high:g}]; give two different ends with the reference pose,"
            " drive 0, at one of them or between them."
        )
    driven = _Rocker(mechanism, low, high, ratio, limits).place()[0]
    return assess(driven, limits).best


def with_driver(found: Synthesis, limits: Limits, count: int, time_ratio: float = 1.0) -> Synthesis:
    """A result found without full rotation, with a motor added to each candidate.

    The targets are met on the slow stroke, the first and the last at dead centres.
    """
    task, ratio = task_of(found), validate.number("time_ratio", time_ratio, least=1)
    assert isinstance(task, AnyTask)  # only results of exact synthesis come here

    def candidates() -> Iterator[Candidate]:
        for candidate in found.candidates:
            turns = np.array(candidate.drive)
            site = _Rocker(candidate.mechanism, *_swing(task, turns), ratio, limits)
            try:
                mechanism, dyad = site.place()
            except DesignError as error:
                yield replace(candidate, defects=(Finding("driver-dyad", "fail", str(error)),))
            else:
                yield verify(task, mechanism, site.drive(dyad, turns), limits, unwrapped=True)

    note = Finding(
        "driver-dyad",
        "note",
        "No four-bar was found that meets the targets and turns fully within the limits, so a"
        " motor crank and rod were added. They take it through the targets and back each turn.",
    )
    notes = [note, *(f for f in found.findings if f.code != "transmission")]
    # A wide swing spoils the dyad's transmission, so rank again; near ties keep their order.
    ranked = sorted(candidates(), key=lambda c: -(min(c.transmission, 45) // 5))
    return conclude(task, ranked, found.method, limits, count, notes)


def _swing(task: AnyTask, turns: Reals) -> tuple[float, float]:
    """The ends of a swing that holds these turns."""
    if isinstance(task, FunctionTask):
        return task.ends  # which lie beyond its precision points
    more = PAST_ENDS * np.ptp(turns) if task.derivatives else 0
    return min(turns.min() - more, 0), max(turns.max() + more, 0)


class _Motors(NamedTuple):
    """The motor's pivot, the rod's pin in the reference pose, and the two lengths."""

    motor: Points
    pin: Points
    crank: Reals
    rod: Reals


@dataclass(frozen=True)
class _Rocker:
    """A rocker to be swung from drive `low` to `high`, and what lies round it."""

    mechanism: Mechanism
    low: float
    high: float
    ratio: float
    limits: Limits

    def place(self) -> tuple[Mechanism, _Motors]:
        """The mechanism with the best dyad, and that dyad."""
        old = self.mechanism
        if not driver_of(old).lap:
            raise DesignError(
                f"The driver {old.driver} slides, and a driver dyad swings a pivoted link."
                " Make a pivoted link the driver."
            )
        if taken := [name for name in (MOTOR, ROD) if name in old.links]:
            raise DesignError(f"There is already a link named '{taken[0]}'; rename it.")
        rng = np.random.default_rng(0)
        starts = rng.uniform([-2.5, -np.pi, -3, -1, -1], [0.5, np.pi, 2.5, 1, 1], (STARTS, 5))
        self._check_swing(starts)
        best = search(self._cost, starts, rng, KEPT)[:1]
        if not len(best) or self._cost(best)[0] >= UNSOUND:
            given = [k for k in _SIZE_LIMITS if getattr(self.limits, k) is not None]
            raise DesignError(
                f"No motor crank and rod that swing {old.driver} by {self.high - self.low:.4g}"
                f" degrees fit within the limits. Ease {' or '.join(given) or 'the time ratio'}."
            )
        dyad = self._dyads(best)
        names = [_unused(name, old) for name in ("OM", "C", "D")]
        places = (dyad.motor[0], self._crank_pins(dyad, np.zeros(1))[0], dyad.pin[0])
        links = {**old.links, MOTOR: names[:2], ROD: names[1:]}
        links[old.ground] = [*links[old.ground], names[0]]
        links[old.driver] = [*links[old.driver], names[2]]
        points = {**old.points, **{name: xy(z) for name, z in zip(names, places, strict=True)}}
        return old.replace(points=points, links=links, driver=MOTOR, working_travel=None), dyad

    def drive(self, dyad: _Motors, turns: Reals) -> Reals:
        """The motor's drive at these drives of the rocker, all on the slow stroke."""
        cranks = self._crank_pins(dyad, np.array([0, *turns])) - dyad.motor
        middle = self._crank_pins(dyad, np.array([(self.low + self.high) / 2])) - dyad.motor
        # Measured from mid-stroke, as a whole stroke may be more than half a turn.
        angles = np.angle(cranks / middle, deg=True)
        return np.asarray(angles[1:] - angles[0])

    @cached_property
    def _pivot(self) -> complex:
        return driver_of(self.mechanism).at

    @cached_property
    def _least(self) -> float:
        given = self.limits.min_transmission
        return float(np.radians(JAMS if given is None else max(given, 0.1)))

    @cached_property
    def _bars(self) -> list[float]:
        return pin_distances(self.mechanism)

    @cached_property
    def _swept(self) -> Points:
        """Points all over the area that the old links pass over."""
        old = self.mechanism
        motion = simulate(old, np.linspace(self.low, self.high, 7))
        paths = {name: from_xy(motion.position(name)) for name in old.points}
        moving = [points_of(old, link)[:6] for link in old.links if link != old.ground]
        between = [
            paths[a] + share * (paths[b] - paths[a])
            for names in moving
            for a, b in combinations(names, 2)
            for share in (0.25, 0.5, 0.75)
        ]
        return np.unique([*paths.values(), *between])

    def _at(self, names: list[str]) -> Points:
        return np.array([spots(self.mechanism)[name] for name in names])

    def _swung(self, pin: Points, turns: Reals) -> Points:
        turn = np.exp(1j * np.radians(turns))[:, None]
        return np.asarray(self._pivot + (pin - self._pivot) * turn)

    def _dyads(self, choices: Reals) -> _Motors:
        """Columns: the pin's radius and angle, rod over crank, and two signs."""
        radius, angle, length, far_end, side = choices.T
        pin = self._pivot + self.mechanism.size * np.exp(radius + 1j * angle)
        ends = self._swung(pin, np.array([self.low, self.high]))
        near, far = np.where(far_end > 0, ends, ends[::-1])
        seen = np.copysign(np.pi * (self.ratio - 1) / (self.ratio + 1), side)
        quotient = (1 + 2 * np.exp(-length)) * np.exp(1j * seen)
        motor = (far - quotient * near) / (1 - quotient)
        folded, stretched = abs(near - motor), abs(far - motor)
        return _Motors(motor, pin, (stretched - folded) / 2, (stretched + folded) / 2)

    def _crank_pins(self, dyad: _Motors, turns: Reals) -> Points:
        """Where the crank's pin is at these drives of the rocker, on the slow stroke."""
        ends = self._swung(dyad.pin, np.array([self.low, self.high]))[:, 0] - dyad.motor
        near, far = ends[np.argsort(abs(ends))]
        side = 1 if cross(far, near) > -1e-9 * abs(far * near) else -1
        pins = self._swung(dyad.pin, turns)[:, 0]
        found = circle_crossing(dyad.motor, dyad.crank, pins, dyad.rod, side)
        # At a dead centre the circles touch, and their crossing loses half its digits.
        for end, sense in ((near, -1), (far, 1)):
            there = abs(pins - dyad.motor - end) < 1e-13 * abs(end)
            found = np.where(there, dyad.motor + sense * dyad.crank * end / abs(end), found)
        return np.asarray(found)

    def _transmission(self, dyad: _Motors) -> Reals:
        """The least angle between rod and rocker; negative where it is no crank-rocker."""
        line = dyad.motor - self._pivot
        rocker, ends = abs(dyad.pin - self._pivot), np.array([self.low, self.high])
        diagonals = np.array([abs(line) - dyad.crank, abs(line) + dyad.crank])
        cosine = abs(dyad.rod**2 + rocker**2 - diagonals**2).max(axis=0) / (2 * dyad.rod * rocker)
        one_circuit = cross(line, self._swung(dyad.pin, ends) - self._pivot).prod(axis=0) > 0
        sound = one_circuit & (diagonals[0] > 0) & (cosine < 1) & (self.high - self.low < 180)
        return np.where(sound, np.arccos(np.minimum(cosine, 1)), -1.0)

    def _check_swing(self, starts: Reals) -> None:
        best = self._transmission(self._dyads(starts)).max()
        if best < self._least - np.radians(0.5) or best <= 0:
            how = f"with a transmission angle of {np.degrees(best):.0f} degrees at best, under"
            how = f"only {how} {np.degrees(self._least):g}" if best > 0 else "in no way"
            raise DesignError(
                f"A crank and rod can swing {self.mechanism.driver} by {self.high - self.low:.4g}"
                f" degrees at time ratio {self.ratio:g} {how}. Shorten the swing, bring the time"
                " ratio nearer 1, or lower min_transmission."
            )

    def _cost(self, choices: Reals) -> Reals:
        old, limits, size = self.mechanism, self.limits, self.mechanism.size
        dyad = self._dyads(choices)
        angle = self._transmission(dyad)

        def spans(ground: list[str], rocker: list[str]) -> Reals:
            to_ground = abs(dyad.motor - self._at(ground)[:, None])
            to_rocker = abs(dyad.pin - self._at(rocker)[:, None])
            return np.vstack([dyad.crank, dyad.rod, to_ground, to_rocker])

        bars = spans(pins_of(old, old.ground), pins_of(old, old.driver))
        reach = spans(points_of(old, old.ground), points_of(old, old.driver)).max(axis=0)
        shortest = bars.min(axis=0)
        spread = bars.max(axis=0, initial=max(self._bars, default=0)) / np.maximum(
            bars.min(axis=0, initial=min(self._bars, default=np.inf)), 1e-12 * size
        )
        fault = np.maximum(self._least + MARGIN - angle, 0)
        fault += outside_region(limits, dyad.motor) / size
        fault += overrun(limits.min_length or None, shortest, MARGIN)
        fault += overrun(reach, limits.max_length, MARGIN)
        fault += overrun(spread, limits.max_ratio)

        room = min(ROOM, 0.3 * size)
        cost = jamming(angle) + REACH_COST * np.log(np.maximum(reach / size, 0.3))
        cost += DISTANCE_COST * abs(dyad.motor - self._swept.mean()) / size
        cost += CRAMPED_COST * overrun(max(room, 0.08 * size), shortest)
        return penalised(cost + self._crowding(dyad, room), fault)

    def _crowding(self, dyad: _Motors, room: float) -> Reals:
        """How far the old links reach over the motor's crank, and the rod over fixed pivots."""
        clear = abs(dyad.motor - self._swept[:, None]).min(axis=0) - dyad.crank
        pivots = self._at(pins_of(self.mechanism, self.mechanism.ground))[:, None, None]
        rods = self._swung(dyad.pin, np.linspace(self.low, self.high, 5)) - dyad.motor
        along = np.clip(dot(rods, pivots - dyad.motor) / abs(rods) ** 2, 0, 1)
        beside = abs(dyad.motor + along * rods - pivots) - (1 - along) * dyad.crank
        gaps = np.array([clear, beside.min(axis=(0, 1))])
        return np.asarray(CROWDING_COST * np.clip(1 - gaps / (0.7 * room), 0, 2).sum(axis=0))


def _unused(name: str, mechanism: Mechanism) -> str:
    names = (name, *(f"{name}{n}" for n in range(2, len(mechanism.points) + 2)))
    return next(free for free in names if free not in mechanism.points)
