"""A ratchet: its teeth, and how wheel and pawls follow the rocking arm while the driver runs on."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ...model import DesignError, InputError, Mechanism, Ratchet, ground_pivot
from ...model.geometry import Points, Reals, unit
from .base import Contact, JointMotion, Law, Lead, Pen, Solve

if TYPE_CHECKING:
    from ..links import MovingLinks

TIP = 1.0  # mm: the radius of a pawl's tip
SEAT = 0.15  # mm between a seated tip and its tooth, which lets it swing in on its arc
SKIM = 0.03  # mm between a tip and the tooth that it rides over


@dataclass(frozen=True)
class Teeth:
    """Saw teeth with radial faces, for tips that sit at `radius` from the centre."""

    count: int
    radius: float

    @property
    def pitch(self) -> float:
        return math.tau / self.count

    @property
    def depth(self) -> float:
        return min(0.12, 0.4 * self.pitch) * self.radius + TIP

    @cached_property
    def corners(self) -> Points:
        """Root and crest of each tooth, counter-clockwise, with a seated tip on the x axis."""
        face = np.exp(1j * math.asin((TIP + SEAT) / self.radius))
        crest = (self.radius - TIP + self.depth) * face
        back = crest * np.exp(-1j * self.pitch) - self.radius
        # The ramp comes down from the crest behind, and just passes under the tip.
        ramp = unit(-back) * np.exp(1j * math.asin((TIP + SKIM) / abs(back)))
        start = back + self.radius
        root = start - ramp * (start / face).imag / (ramp / face).imag
        turns = np.exp(1j * self.pitch * np.arange(self.count))
        return np.asarray(np.outer(turns, [root, crest]).ravel())

    def clearance(self, tips: Points) -> Reals:
        """How far each tip's centre is from the outline of the nearest teeth; negative inside."""
        tips = np.asarray(tips) * np.exp(-1j * self.pitch * np.round(np.angle(tips) / self.pitch))
        near = np.roll(self.corners, 3)[:6]
        ends, spot = np.diff(near), tips[..., None] - near[:-1]
        apart = np.abs(spot - np.clip((spot / ends).real, 0, 1) * ends).min(axis=-1)
        ramp = np.where(np.angle(tips) < np.angle(near[3]), 2, 4)
        inside = (np.take_along_axis(spot / ends, ramp[..., None], -1)[..., 0]).imag > 0
        return np.asarray(np.where(inside, -apart, apart), float)


class RatchetMotion(JointMotion[Ratchet]):
    half_joints = 3  # the wheel, and each pawl on its teeth
    rests = True
    play = 2.0

    def __init__(self, mechanism: Mechanism, joint: Ratchet) -> None:
        super().__init__(mechanism, joint)
        hub = ground_pivot(mechanism, joint.link)
        if hub is None or joint.arm not in mechanism.pins[hub]:
            raise InputError(f"{joint.link} and {joint.arm} must share a pivot on the ground.")
        self.centre = self.at[hub]
        # The pivot and the tip of each pawl, from the centre.
        self.pawls = [
            tuple(self.at[point] - self.centre for point in mechanism.links[pawl])
            for pawl in (joint.pawl, joint.holding_pawl)
        ]
        tips = [tip for _, tip in self.pawls]
        self.teeth = teeth = Teeth(joint.teeth, abs(tips[0]))
        self.heading = complex(unit(tips[0]))
        whole = np.round(np.angle(tips[1] / tips[0]) / teeth.pitch) * teeth.pitch
        if abs(tips[1] - tips[0] * np.exp(1j * whole)) > 1e-2:
            raise InputError("The two pawls' tips must be at one radius, and whole teeth apart.")

    @property
    def falling(self) -> tuple[str, str]:
        return self.joint.pawl, self.joint.holding_pawl

    def leads(self, known: Mapping[str, Law], solve: Solve) -> Iterator[Lead]:
        ratchet, laws = self.joint, _Laws(self, solve)
        yield Lead(ratchet.link, laws.wheel)
        yield Lead(ratchet.pawl, laws.pawl, ratchet.arm)
        yield Lead(ratchet.holding_pawl, laws.holder)

    def contacts(self, links: MovingLinks) -> Iterator[Contact]:
        """A pawl is a strut from its pivot to its tip. One drives; the other holds the wheel."""
        ratchet = self.joint
        driving = np.abs(links.moved(ratchet.link, rate=True)) > 1e-12
        for pawl, engaged in ((ratchet.pawl, driving), (ratchet.holding_pawl, ~driving)):
            pivot, tip = map(links.place, self.mechanism.links[pawl])
            yield Contact(ratchet.link, pawl, tip, unit(tip - pivot), unit(pivot - tip), engaged)

    def draw(self, pen: Pen) -> None:
        """Saw teeth, of which one is at the tip of the driving pawl."""
        count = self.joint.teeth
        turns = np.exp(2j * np.pi * np.arange(count + 1) / count)
        teeth = np.outer(turns, [0.97, 1 + min(0.12, 2.5 / count)]).ravel()[:-1]
        pen.rim(self.joint.link, "links", self.centre + self.pawls[0][1] * teeth)


class _Laws:
    """The laws of the wheel and the pawls, from the swing of the arm."""

    def __init__(self, motion: RatchetMotion, solve: Solve) -> None:
        mechanism, ratchet, teeth = motion.mechanism, motion.joint, motion.teeth
        self.teeth = teeth
        self._series = _harmonics(mechanism, ratchet, solve)
        inputs = np.linspace(0, math.tau, 14401)
        swing = self.arm(inputs)[0]
        self._turnabout = inputs[swing.argmin()]
        self.step = math.floor(-swing.min() / teeth.pitch - 0.1) * teeth.pitch
        if swing.max() > 1e-5 or self.step <= 0:
            raise DesignError(
                f"{ratchet.arm} swings from {math.degrees(swing.min()):.2f} to"
                f" {math.degrees(swing.max()):.2f} degrees. It must start at its counter-clockwise"
                f" end, and go back at least {1.1 * math.degrees(teeth.pitch):.2f}."
            )
        self._lifts = [self._lift_table(*pawl) for pawl in motion.pawls]

    def arm(self, inputs: Reals) -> Reals:
        orders = 1j * np.arange(len(self._series))
        waves = np.exp(inputs[:, None] * orders)
        return np.array([(waves @ (self._series * orders**k)).real for k in range(3)])

    def wheel(self, inputs: Reals) -> Reals:
        """It stands until the pawl, coming forward again, meets the tooth that it fell behind."""
        laps, within = np.divmod(inputs, math.tau)
        result = self.arm(inputs)
        result[0] += self.step
        result *= (within > self._turnabout) & (result[0] > 0)
        result[0] += laps * self.step
        return result

    def pawl(self, inputs: Reals) -> Reals:
        return self._lift(0, self.wheel(inputs) - self.arm(inputs))

    def holder(self, inputs: Reals) -> Reals:
        return self._lift(1, self.wheel(inputs))

    def _lift(self, which: int, passed: Reals) -> Reals:
        """A pawl's turn, once the wheel has `passed` that far under it."""
        grid, table = self._lifts[which]
        phase = (passed[0] + 1e-5) % self.teeth.pitch
        lift, slope = (
            np.interp(phase, grid, table),
            np.interp(phase, grid, np.gradient(table, grid)),
        )
        return np.array([lift, slope * passed[1], slope * passed[2]])

    def _lift_table(self, pivot: complex, tip: complex) -> tuple[Reals, Reals]:
        """The turn at which the tip, let down from above, first comes to rest on the teeth."""
        teeth, arm = self.teeth, tip - pivot
        grid = np.linspace(0, teeth.pitch, 1001)
        back = np.exp(-1j * grid) / unit(tip)
        outward = math.copysign(1, (1j * arm / tip).real)
        lift = np.full(len(grid), 1.5 * teeth.depth / abs(arm))
        falling, step = np.ones(len(grid), bool), lift[0] / 24
        for k in range(40):
            trial = np.maximum(lift - step, 0)
            tips = (pivot + arm * np.exp(1j * outward * trial)) * back
            free = teeth.clearance(tips) >= TIP + SKIM - 1e-6
            falling = free & (falling | (k >= 24))
            lift, step = np.where(falling, trial, lift), step / (2 if k >= 23 else 1)
        if lift[0] > 1e-4:
            raise DesignError(
                "A pawl cannot swing down into its tooth. Put its pivot nearer the tangent at"
                " its tip, or further back along it."
            )
        # It drops one sample late, so that interpolating cannot cut the corner of a tooth.
        lift[1:] = np.maximum(lift[1:], lift[:-1])
        lift[0] = 0
        return grid, outward * lift


def _harmonics(mechanism: Mechanism, ratchet: Ratchet, solve: Solve) -> Points:
    """The arm's turn as a Fourier series in the input, from the mechanism without its ratchet."""

    led = {k for r in mechanism.ratchets for k in (r.link, r.pawl, r.holding_pawl)}
    gears = []
    for gear in mechanism.gears:
        led |= {gear.link} if gear.leader in led else set()
        gears += [] if gear.link in led else [gear]
    links = {link: points for link, points in mechanism.links.items() if link not in led}
    points = {point: mechanism.points[point] for own in links.values() for point in own}
    bare = mechanism.replace(
        points=points,
        links=links,
        ratchets=(),
        gears=gears,
        output_link=None,
        output_point=None,
        output_angle=None,
    )
    turns = solve(bare, ratchet.arm, np.arange(128) * 360 / 128)
    series = np.fft.rfft(turns)[:48] / 64
    series[0] /= 2
    return np.asarray(series, complex)
