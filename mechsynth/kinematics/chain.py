"""A mechanism as numbered links and joints, and the equations that hold them together."""

from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..model import Mechanism, spots
from ..model.geometry import Points, Reals, cross, dot
from .axes import driver_of
from .joints import motions_of
from .joints.base import Law, Lead, Solve, scaled_law


class Pin(NamedTuple):
    """A pin through `links`."""

    name: str
    links: tuple[int, ...]
    at: complex


class Slide(NamedTuple):
    """Two links that keep their angle while `at` runs along `axis`."""

    name: str
    links: tuple[int, ...]  # block, guide
    at: complex
    axis: complex


LowerPair = Pin | Slide


class Led(NamedTuple):
    """A link whose turn about `joint`, or slide along it, on `base` is a `law` of the input."""

    link: int
    base: int
    joint: LowerPair
    law: Law


@dataclass
class Poses:
    """Where each link is in each sample: reference point z lies at `turn * z + shift`."""

    turn: Points  # links x samples, of length 1
    shift: Points
    inputs: Reals
    second: Reals | None = None  # the second driver's inputs, if it moves

    def place(self, link: int, z: complex) -> Points:
        """The path of a point that is fixed in `link`."""
        return np.asarray(self.turn[link] * z + self.shift[link])

    def put(self, link: int, turn: Points, z: complex, target: Points) -> None:
        """Give `link` this turn, with its point `z` on `target`."""
        self.turn[link] = turn
        self.shift[link] = target - turn * z


class Equations:
    """A mechanism moved to the origin and scaled to size 1, so tolerances need no units.

    A pin in a slot gets a block of its own, numbered after the real links. The *input* is
    the drive in radians, or in sizes for a slider. A *state* has x, y and angle of each link.
    """

    def __init__(self, mechanism: Mechanism, solve: Solve) -> None:
        self.mechanism = mechanism
        self.names = list(mechanism.links)
        self.index = {name: i for i, name in enumerate(self.names)}
        self.ground, self.driver = self.index[mechanism.ground], self.index[mechanism.driver]
        self.size = mechanism.size
        self.centre = complex(np.mean(list(spots(mechanism).values())))
        self.at = {p: (z - self.centre) / self.size for p, z in spots(mechanism).items()}
        joined = {p: [self.index[k] for k in links] for p, links in mechanism.pins.items()}
        self.slides = [
            Slide(s.at, (self.index[s.link], self.index[s.guide]), self.at[s.at], s.axis)
            for s in mechanism.sliders
        ]
        for slot in mechanism.slots:
            block = len(self.names)
            self.names.append(f"the pin at {slot.at}")
            joined.setdefault(slot.at, [self.index[slot.link]]).append(block)
            guide = self.index[slot.guide]
            self.slides.append(Slide(slot.at, (block, guide), self.at[slot.at], slot.axis))
        self.pins = [Pin(p, tuple(links), self.at[p]) for p, links in joined.items()]
        self.count = len(self.names)

        self.axis = driver_of(mechanism)
        self.drive_unit = self.axis.per_input

        pairs = [(p.links[0], other, p.at) for p in self.pins for other in p.links[1:]]
        self.pair_names = [p.name for p in self.pins for _ in p.links[1:]]
        self.pair_links = np.array([p[:2] for p in pairs], int).reshape(-1, 2).T
        self._pin_at = np.array([p[2] for p in pairs], complex)
        self._slide_links = np.array([s.links for s in self.slides], int).reshape(-1, 2).T
        self._slide_at = np.array([s.at for s in self.slides], complex)
        self._slide_axis = np.array([s.axis for s in self.slides], complex)
        self.led = [self._lead(lead) for lead in _leads(mechanism, solve)]
        # Each cylinder, by the row of the equation that sets its length.
        first_led = 2 * len(pairs) + 2 * len(self.slides)
        driven = [*self.led, self._lead(Lead(mechanism.driver, _itself, self.axis.base))]
        self.cylinders = {
            row: led
            for row, led in enumerate(driven, first_led)
            if isinstance(led.joint, Slide) and led.base != self.ground
        }
        self.drivers = 1 + bool(mechanism.second_driver)  # their equations come last
        self.joint_rows = first_led
        self.rows = self.joint_rows + len(self.led) + 1
        self.moving = [i for i in range(self.count) if i != self.ground]

    def _lead(self, lead: Lead) -> Led:
        ends = self.index[lead.link], self.index[lead.base or self.mechanism.ground]
        joints: list[LowerPair] = [*self.pins, *self.slides]
        return Led(*ends, next(j for j in joints if set(ends) <= set(j.links)), lead.law)

    def input_rates(self, inputs: Reals) -> Reals:
        """The first and second derivative of what each equation asks for: 2 x samples x rows."""
        result = np.zeros((2, len(inputs), self.rows))
        result[0, :, -1] = 1
        for row, led in enumerate(self.led, self.joint_rows):
            result[:, :, row] = led.law(inputs)[1:]
        return result

    @staticmethod
    def columns(links: list[int]) -> list[int]:
        """Where these links stand in a flattened state."""
        return [3 * link + k for link in links for k in range(3)]

    def driven(self, inputs: Reals) -> Poses:
        """Poses with a driver on the ground moved, and every other link in the reference pose."""
        shape = (self.count, len(inputs))
        poses = Poses(np.ones(shape, complex), np.zeros(shape, complex), inputs)
        if self.rows - 1 not in self.cylinders:
            driven = self.axis.pose(inputs, self.at[self.axis.point])
            poses.turn[self.driver], poses.shift[self.driver] = driven
        return poses

    def gaps(self, state: Reals, inputs: Reals) -> Reals:
        """How far each equation is from being met: samples x rows. The drive's is last."""
        shift, angle = state[..., 0] + 1j * state[..., 1], state[..., 2]
        turn = np.exp(1j * angle)
        (a, b), (block, guide) = self.pair_links, self._slide_links
        pin = (turn[:, a] - turn[:, b]) * self._pin_at + shift[:, a] - shift[:, b]
        off = _across(state, block, guide, self._slide_at, self._slide_axis)
        moved = (state[:, self.driver] * self.axis.gradient).sum(axis=1)
        twist = angle[:, block] - angle[:, guide]
        lags = [
            angle[:, link] - angle[:, base] - law(inputs)[0]
            if isinstance(joint, Pin)
            else dot(joint.axis, shift[:, link]) - law(inputs)[0]
            for link, base, joint, law in self.led
        ]
        gaps = np.column_stack([pin.real, pin.imag, off, twist, *lags, moved - inputs])
        for row, led in self.cylinders.items():
            gaps[:, row] = _across(state, *_lengthwise(led))[:, 0] - led.law(inputs)[0]
        return gaps

    def jacobian(self, state: Reals) -> Reals:
        """The derivative of `gaps` by the flattened state: samples x rows x 3 links."""
        turn = np.exp(1j * state[..., 2])
        result = np.zeros((len(state), self.rows, 3 * self.count))
        x_rows = np.arange(len(self._pin_at))
        y_rows = x_rows + len(x_rows)
        for links, sign in zip(self.pair_links, (1, -1), strict=True):
            arm = sign * turn[:, links] * self._pin_at
            result[:, x_rows, 3 * links] = result[:, y_rows, 3 * links + 1] = sign
            result[:, x_rows, 3 * links + 2] = -arm.imag
            result[:, y_rows, 3 * links + 2] = arm.real
        if self.slides:
            block, guide = self._slide_links
            rows = 2 * len(x_rows) + np.arange(len(block))
            result[:, rows] = _across_slopes(state, block, guide, self._slide_at, self._slide_axis)
            for links, sign in ((block, 1), (guide, -1)):
                result[:, rows + len(block), 3 * links + 2] = sign
        for row, (link, base, joint, _) in enumerate(self.led, self.joint_rows):
            if isinstance(joint, Pin):
                result[:, row, [3 * link + 2, 3 * base + 2]] = 1, -1
            else:
                result[:, row, 3 * link : 3 * link + 2] = joint.axis.real, joint.axis.imag
        result[:, -1, 3 * self.driver : 3 * self.driver + 3] = self.axis.gradient
        for row, led in self.cylinders.items():
            result[:, row] = _across_slopes(state, *_lengthwise(led))[:, 0]
        return result

    def curvature(self, state: Reals, rate: Reals) -> Reals:
        """The part of the second derivative of `gaps` that comes from the rates alone."""
        turn, spin = np.exp(1j * state[..., 2]), rate[..., 2]
        (a, b), (block, guide) = self.pair_links, self._slide_links
        inward = -(spin**2) * turn
        pin = (inward[:, a] - inward[:, b]) * self._pin_at
        off = _across_bend(state, rate, block, guide, self._slide_axis)
        flat = np.zeros((len(state), len(block) + len(self.led) + 1))
        result = np.hstack([pin.real, pin.imag, off, flat])
        for row, led in self.cylinders.items():
            rod, barrel, _, axis = _lengthwise(led)
            result[:, row] = _across_bend(state, rate, rod, barrel, axis)[:, 0]
        return result

    def freedom(self) -> int:
        """How many independent motions the joints allow in the reference pose, to first order."""
        joints = self.jacobian(np.zeros((1, self.count, 3)))[0, : -self.drivers]
        joints = joints[:, self.columns(self.moving)]
        return int(joints.shape[1] - np.linalg.matrix_rank(joints, tol=2e-6))


def _across(state: Reals, block: Any, guide: Any, at: Points, axis: Points) -> Reals:
    """How far each block's point has moved in its guide, to the left of the axis."""
    shift, turn = state[..., 0] + 1j * state[..., 1], np.exp(1j * state[..., 2])
    run = (turn[:, block] - turn[:, guide]) * at + shift[:, block] - shift[:, guide]
    return np.asarray(cross(turn[:, guide] * axis, run))


def _across_slopes(state: Reals, block: Any, guide: Any, at: Points, axis: Points) -> Reals:
    """The derivative of that by the flattened state."""
    shift, turn = state[..., 0] + 1j * state[..., 1], np.exp(1j * state[..., 2])
    result, rows = np.zeros((len(state), len(at), state[0].size)), np.arange(len(at))
    axis, spot = turn[:, guide] * axis, turn[:, block] * at + shift[:, block]
    for links, sign in ((block, 1), (guide, -1)):
        result[:, rows, 3 * links] = -sign * axis.imag
        result[:, rows, 3 * links + 1] = sign * axis.real
        result[:, rows, 3 * links + 2] = sign * dot(axis, spot - shift[:, links])
    return result


def _across_bend(state: Reals, rate: Reals, block: Any, guide: Any, axis: Points) -> Reals:
    """Its second derivative from the rates alone, for a block and a guide that share an angle."""
    shift, speed = (rows[..., 0] + 1j * rows[..., 1] for rows in (state, rate))
    axis, spin = np.exp(1j * state[:, guide, 2]) * axis, rate[:, guide, 2]
    coriolis = 2 * spin * dot(axis, speed[:, block] - speed[:, guide])
    return np.asarray(-coriolis - spin**2 * cross(axis, shift[:, block] - shift[:, guide]))


def _lengthwise(cylinder: Led) -> tuple[Any, Any, Points, Points]:
    """A cylinder's stroke is a move across an axis that lies square to its own."""
    link, base, joint, _ = cylinder
    assert isinstance(joint, Slide)
    return np.array([link]), np.array([base]), np.array([joint.at]), np.array([-1j * joint.axis])


def _leads(mechanism: Mechanism, solve: Solve) -> list[Lead]:
    """Each link that a law leads, after its leader. A second driver is led to stand still."""
    known: dict[str, Law] = {mechanism.driver: _itself}
    leads: list[Lead] = []
    for motion in motions_of(mechanism, leaders_first=True):
        leads += motion.leads(known, solve)
        known |= {lead.link: lead.law for lead in leads}
    if mechanism.second_driver:
        base = driver_of(mechanism, mechanism.second_driver).base
        leads.append(Lead(mechanism.second_driver, partial(scaled_law, 0.0, _itself), base))
    return leads


def _itself(inputs: Reals) -> Reals:
    return np.array([inputs, np.ones(len(inputs)), np.zeros(len(inputs))])


def to_state(poses: Poses) -> Reals:
    """Poses as samples x links x (x, y, angle), with the angles wrapped."""
    return np.stack([poses.shift.real.T, poses.shift.imag.T, np.angle(poses.turn).T], axis=-1)


def solve_rows(matrices: Reals, sides: Reals) -> Reals:
    """Solve each system of a stack; by least squares where joints are redundant or singular."""
    return solve_columns(matrices, sides[..., None])[..., 0]


def solve_columns(matrices: Reals, sides: Reals) -> Reals:
    """The same, where each system has a column of `sides` for each of several cases."""
    if matrices.shape[1] == matrices.shape[2]:
        try:
            return np.asarray(np.linalg.solve(matrices, sides), float)
        except np.linalg.LinAlgError:
            pass
    return np.asarray(np.linalg.pinv(matrices, rcond=1e-11) @ sides)
