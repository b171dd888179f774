"""What the builder may ask of a drive, and what the drives share."""

from collections.abc import Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from ...kinematics import Axis, Cylinder, Linear, Rotary, driver_of
from ...model import Mechanism, pins_of, points_of, spots
from ...model.geometry import unit
from ..columns import Anchor, Body, Column, Plate, Seat
from ..geometry.profile import Profile, circle
from ..geometry.sweep import Shape
from ..hardware import fasteners as hw
from ..layout import Layout
from ..options import JointOptions, Options
from ..part import Part, Piece
from ..shafts import Shaft, Use, shaft_of

HAND_FORCE = 50.0  # N: what most adults can keep up with one hand
HEADINGS = 24  # in which a motor is tried, to keep it on the mount


class Rating(NamedTuple):
    """The `effort` that can be counted on, in N mm or N, and the `source` that gives it.

    A motor gives up at its `stall`. A hand has none.
    """

    effort: float
    source: str
    stall: float | None = None


class Drive:
    """The parts that move the driver `link`. This adds none, but for the shaft of an eccentric.

    One with a `long` shaft takes the longer of the two that are sold.
    """

    suits: ClassVar[tuple[type[Axis], ...]] = (
        Rotary,
        Linear,
        Cylinder,
    )  # the drivers that it can move
    has_shaft: ClassVar[bool] = False  # whether its own shaft takes the place of the pivot's pin
    needs_plate: ClassVar[bool] = False  # whether a driver that is a bare block needs one for it
    takes_eccentric: ClassVar[bool] = True
    room: ClassVar[float] = 0.0  # mm of frame that it needs round its pivot, in every direction
    use: ClassVar[Use] = "bare"
    long_shafts: ClassVar[tuple[bool, ...]] = (False,)  # the values of `long` that are worth trying

    def __init__(self, options: Options, link: str, long: bool = False) -> None:
        self.options, self.kit, self.link, self.long = options, options.kit, link, long

    @classmethod
    def can_move(cls, axis: Axis) -> bool:
        return type(axis) in cls.suits

    def rating(self, layout: Layout) -> Rating | None:
        """That of a hand, at the far end of the driver; or on the middle of a load, such as a lid,
        if that goes further. None if the user brings the motor.
        """
        axis, sweep = driver_of(layout.mechanism, self.link), layout.sweep
        arm = max(map(abs, arms_of(layout.mechanism, self.link)), default=0.0) if axis.lap else 1.0
        for mass in layout.loads.masses if layout.loads and len(sweep.drives) == 1 else ():
            if mass.link in self.options.carry:
                way = np.abs(np.diff(sweep.trace(mass.link, complex(*mass.centre), sweep.ground)))
                arm = max(arm, float(way.sum() * axis.per_work / np.ptp(sweep.drive)))
        return Rating(HAND_FORCE * arm, "a hand") if arm else None

    def claim(self, layout: Layout, joints: dict[str, JointOptions]) -> None:
        """Make the links that it takes the place of, and suit their `joints` to it."""

    def shaft(self, running: bool = False) -> Shaft:
        """What stands at the crank's pivot. Links other than the crank may be `running` on it."""
        return shaft_of(self.kit, self.use, running)

    def add(self, layout: Layout) -> None:
        """Add what it needs on the driver's plate, before the pins."""

    def add_shaft(self, layout: Layout, fixed: Sequence[Plate], running: Sequence[Plate]) -> Column:
        """Put the shaft at the pivot. It turns the `fixed` plates; `running` ones turn on it."""
        style, axis = self.shaft(bool(running)), driver_of(layout.mechanism, self.link)
        heading = crank_heading(layout.mechanism, self.link)
        foot = layout.foot("back")
        seats = [Seat(plate, True) for plate in fixed]
        seats += [layout.seat(plate, axis.at, style, False) for plate in running]
        seats.append(Seat(foot, False, width=style.width_in_frame(foot.thickness)))
        for plate in fixed if style.key_holes() else ():
            layout.key(plate, axis.at, style, heading)
        name = f"the drive at {axis.point}"
        column = layout.column(name, axis.point, axis.link, axis.at, style, seats, head_up=True)
        column.heading = heading
        layout.spare_own_pins(column, fixed)
        self.mount(layout, column, style)
        return column

    def mount(self, layout: Layout, column: Column, shaft: Shaft) -> None:
        """Fix to the frame what bears the shaft, and what turns it."""
        foot, at, (diameter, height) = column.seats[-1].plate, column.at, shaft.flange
        layout.drill(foot, at, shaft.frame_hole())
        top, bush = foot.thickness + height, shaft.frame_bush()
        name = f"the {'bush' if bush else 'flange'} at {column.joint}"
        keep_room(layout, column, name, at, diameter, top)
        layout.behind.append((at, diameter / 2))
        if bush:
            ground, tags = layout.mechanism.ground, frozenset([column.joint])
            piece = Piece(bush, ground, at, top, 1, "inverted", tags, "bush")
            layout.extras.append(lambda z, pieces: [piece])


class ShaftDrive(Drive):
    """A drive that turns the crank. Each carries its torque through a flat or through screws."""

    suits, has_shaft = (Rotary,), True


def crank_heading(mechanism: Mechanism, link: str | None = None) -> complex:
    """The direction of the driver's first point from its pivot."""
    arms = arms_of(mechanism, link)
    return complex(unit(arms[0])) if arms and arms[0] else 1 + 0j


def arms_of(mechanism: Mechanism, link: str | None = None) -> list[complex]:
    """From the driver's pivot to each of its other points."""
    axis = driver_of(mechanism, link)
    points = [point for point in points_of(mechanism, axis.link) if point != axis.point]
    return [spots(mechanism)[point] - axis.at for point in points]


def keep_room(
    layout: Layout, drive: Column, name: str, at: complex, diameter: float, top: float
) -> None:
    """Keep room for something of the drive that stands on the inside of the frame."""
    shape = Shape(layout.mechanism.ground, Profile(circle(diameter, at)))
    anchor = Anchor(drive.seats[-1].plate, 0.0, top)
    layout.bodies.append(Body(name, shape, [anchor], spares={drive.name}))


def away(layout: Layout, column: Column, reach: float, half_width: float) -> complex:
    """The direction from the drive in which the frame's other pivots are not.

    It is turned as little as keeps a motor of that size within the frame's bounds.
    """
    mechanism = layout.mechanism
    others = [spots(mechanism)[p] - column.at for p in pins_of(mechanism, mechanism.ground)]
    turns = sorted(np.linspace(-np.pi, np.pi, HEADINGS, endpoint=False), key=abs)
    headings = (complex(-unit(sum(others))) or -1 + 0j) * np.exp(1j * np.array(turns))
    tips = [column.at + complex(reach, side * half_width) * headings for side in (1, -1)]
    inside = np.all([layout.within(tip, layout.options.pin) for tip in tips], axis=0)
    return complex(headings[inside.argmax()])


def rotor(name: str, *layers: tuple[Profile, float]) -> Part:
    """The turning part of a motor: it is drawn apart from the case but not bought apart."""
    return Part(name, hw.piled(*layers), "included", "steel")
