"""The ways in which a link can be held and driven: one class for each.

Other code asks the axis for its units, its equation and its leverage, and does not test what it
is. A new kind of driver is one more class here, listed in `AXES`.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ..model import Mechanism, cylinder_of, ground_pivot, ground_slider, points_of, spots
from ..model.geometry import Points, Reals, cross, dot, unit

if TYPE_CHECKING:
    from .links import MovingLinks


@dataclass(frozen=True)
class Axis(ABC):
    """`link` is held on the ground at `point`, which lies `at` there in the reference pose."""

    mechanism: Mechanism
    link: str
    point: str
    at: complex

    unit: ClassVar[str]  # of the drive
    suffix: ClassVar[str]  # the same, ready to follow a number
    effort: ClassVar[str]  # what drives it
    effort_unit: ClassVar[str]
    lap: ClassVar[float | None]  # the drive that brings it back to where it was, if any does
    per_work: ClassVar[float]  # the drive over which an effort of 1 does a work of 1 N mm
    length_power: ClassVar[int]  # 1 if the drive is a length, and so scales with the mechanism

    @classmethod
    @abstractmethod
    def find(cls, mechanism: Mechanism, link: str) -> Axis | None:
        """The link's axis, if it is of this kind."""

    @property
    def base(self) -> str:
        """The link on which it moves."""
        return self.mechanism.ground

    @property
    def per_input(self) -> float:
        """The drive for 1 of the solver's input, which is in radians or in the mechanism's size."""
        return float(self.per_work * self.mechanism.size**self.length_power)

    @abstractmethod
    def pose(self, inputs: Reals, at: complex) -> tuple[Any, Any]:
        """The link's turn and shift at these inputs, in coordinates that have its point `at`."""

    @property
    @abstractmethod
    def gradient(self) -> tuple[float, float, float]:
        """The input is this row times the link's x, y and angle."""

    @abstractmethod
    def moved(self, links: MovingLinks, rate: bool = False) -> Reals:
        """How far the link has moved, in `unit`; or the derivative of that by the drive."""

    @abstractmethod
    def heading(self, where: Points) -> Points:
        """The direction in which the link's points at these places move."""

    @abstractmethod
    def leverage(self, where: Points, way: Points) -> Reals:
        """The effort that a force of 1, along `way`, amounts to."""

    @abstractmethod
    def arrow(self, radius: float) -> Points:
        """The shaft of an arrow for positive drive, in a diagram with pins of this radius."""


class Rotary(Axis):
    """A link that turns on a pivot."""

    unit, suffix, effort, effort_unit = "degrees", "°", "torque", "N mm"
    lap, per_work, length_power = 360.0, math.degrees(1), 0

    @classmethod
    def find(cls, mechanism: Mechanism, link: str) -> Axis | None:
        pivot = ground_pivot(mechanism, link)
        return cls(mechanism, link, pivot, spots(mechanism)[pivot]) if pivot else None

    def pose(self, inputs: Reals, at: complex) -> tuple[Any, Any]:
        turn = np.cos(inputs) + 1j * np.sin(inputs)
        return turn, at * (1 - turn)

    @property
    def gradient(self) -> tuple[float, float, float]:
        return 0.0, 0.0, 1.0

    def moved(self, links: MovingLinks, rate: bool = False) -> Reals:
        return np.degrees(links.turn_rates(self.link)[0] if rate else links.angle(self.link))

    def heading(self, where: Points) -> Points:
        return np.asarray(1j * unit(where - self.at))

    def leverage(self, where: Points, way: Points) -> Reals:
        return np.asarray(cross(where - self.at, way))

    def arrow(self, radius: float) -> Points:
        at = spots(self.mechanism)
        arms = [at[point] - self.at for point in points_of(self.mechanism, self.link)]
        arm = max(arms, key=abs) or 12j * radius
        reach = np.clip(0.55 * abs(arm), 5.5 * radius, 9 * radius)
        return np.asarray(self.at + unit(arm) * reach * np.exp(1j * np.linspace(-0.6, 0.8, 15)))


@dataclass(frozen=True)
class Linear(Axis):
    """A link that slides in `direction`."""

    direction: complex

    unit, suffix, effort, effort_unit = "mm", " mm", "force", "N"
    lap, per_work, length_power = None, 1.0, 1

    @classmethod
    def find(cls, mechanism: Mechanism, link: str) -> Axis | None:
        slider = ground_slider(mechanism, link)
        if not slider:
            return None
        return cls(mechanism, link, slider.at, spots(mechanism)[slider.at], slider.axis)

    def pose(self, inputs: Reals, at: complex) -> tuple[Any, Any]:
        return 1, self.direction * inputs

    @property
    def gradient(self) -> tuple[float, float, float]:
        return self.direction.real, self.direction.imag, 0.0

    def moved(self, links: MovingLinks, rate: bool = False) -> Reals:
        if rate:
            return np.asarray(dot(self.direction, links.path_rates(self.link, self.at)[0]))
        return np.asarray(dot(self.direction, links.path(self.link, self.at) - self.at))

    def heading(self, where: Points) -> Points:
        return np.full(len(where), self.direction)

    def leverage(self, where: Points, way: Points) -> Reals:
        return np.asarray(dot(self.direction, way))

    def arrow(self, radius: float) -> Points:
        side = 3.6j * (1 if self.direction.real >= 0 else -1)
        return np.asarray(self.at + self.direction * radius * (side + np.array([-3.5, 3.5])))


@dataclass(frozen=True)
class Cylinder(Linear):
    """A driver that slides in a `barrel`, which itself moves. `direction` is fixed in that.

    Its pose is not known until the barrel's is, so the solver places the two together.
    """

    barrel: str

    @classmethod
    def find(cls, mechanism: Mechanism, link: str) -> Axis | None:
        slider = cylinder_of(mechanism, link)
        if not slider:
            return None
        at = spots(mechanism)[slider.at]
        return cls(mechanism, link, slider.at, at, slider.axis, slider.guide)

    @property
    def base(self) -> str:
        return self.barrel

    def moved(self, links: MovingLinks, rate: bool = False) -> Reals:
        ends, direction = (self.link, self.barrel), self.direction * links.turn(self.barrel)
        rod, barrel = (
            links.path_rates(k, self.at)[0] if rate else links.path(k, self.at) for k in ends
        )
        return np.asarray(dot(direction, rod - barrel))


AXES: tuple[type[Axis], ...] = (Linear, Rotary, Cylinder)


def axis_of(mechanism: Mechanism, link: str) -> Axis | None:
    """How a link is held on the ground; None if it is not."""
    return next(filter(None, (kind.find(mechanism, link) for kind in AXES)), None)


def driver_of(mechanism: Mechanism, link: str | None = None) -> Axis:
    """The axis of the driver; or of another link that the mechanism's checks show to have one."""
    axis = axis_of(mechanism, link or mechanism.driver)
    assert axis
    return axis
