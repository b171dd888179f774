"""Drives with no motor: a hand crank, a shaft for a coupling, and a lug to push."""

from collections.abc import Iterator, Sequence

from ...kinematics import Linear, driver_of
from ...model import spots
from ...model.geometry import dot
from ..columns import Column, Heights, Plate, place
from ..hardware import fasteners as hw
from ..hardware.fasteners import SCREWS
from ..hardware.kits import MetricKit
from ..layout import Layout
from ..part import Part, Piece, Source
from ..pins import Bolt, Printed, Row, Screwed, Span, Style
from ..pins.style import piled_from
from ..process import FDM
from ..shafts import Shaft
from .base import HAND_FORCE, Drive, Rating, ShaftDrive, arms_of

HANDLE = 30.0, 50.0  # mm from the shaft: the least and the most that a wrist turns with ease
GRIP = 14.0, 25.0  # mm: the diameter and the length of a handle


class HandCrank(ShaftDrive):
    use = "crank"

    def mount(self, layout: Layout, column: Column, shaft: Shaft) -> None:
        super().mount(layout, column, shaft)
        at, pin = column.at, self._handle_pin()
        reach = self._reach(layout)
        name = layout.name("hand crank")
        arm = Plate(name, column.link, layout.process.thickness, joints={column.joint, name})
        layout.key(arm, at, shaft, column.heading)
        layout.drill(arm, at + reach * column.heading, pin.hole(True))
        swept = reach + arm.bosses[-1][1]
        layout.swept_behind.append((at, swept))

        def handle(z: Heights, pieces: Sequence[Piece]) -> Iterator[Piece]:
            fixed = Span(shaft.arm, shaft.arm + arm.thickness, True, frame=True)
            yield from layout.cut(arm, -fixed.high)
            rows = self._handle(pin, fixed)
            yield from place(rows, column.link, at + reach * column.heading, True, name)

        def clear_of(pieces: Sequence[Piece]) -> None:
            """Set the arm back far enough to pass over every nut behind the frame."""
            radius = swept + 20
            near = [p for p in pieces if abs(p.at - at) < radius and p.low < 0]
            depth = max([0.0] + [-p.low + self.kit.allowance(p.high - p.low) for p in near])
            rows = self._handle(pin, Span(0.0, arm.thickness, True, frame=True))
            head = max(row.part.height * row.turned - row.z for row in rows)
            shaft.arm = depth + head + self.options.clearance

        column.prepare = clear_of
        layout.extras.append(handle)

    def rating(self, layout: Layout) -> Rating:
        return Rating(HAND_FORCE * self._reach(layout), "a hand on the crank")

    def _reach(self, layout: Layout) -> float:
        """As long as the driver, within reason; and short of the crank on any other shaft."""
        mechanism, room = layout.mechanism, self._handle_pin().radius + self.options.clearance
        at, others = driver_of(mechanism, self.link).at, set(self.options.drives) - {self.link}
        halves = [abs(driver_of(mechanism, link).at - at) / 2 - GRIP[0] / 2 - 1 for link in others]
        wanted = max([HANDLE[0], *map(abs, arms_of(mechanism, self.link))])
        return max(self.shaft().flange[0] / 2 + room, min(wanted, HANDLE[1], *halves))

    def _handle_pin(self) -> Style:
        kit = self.kit
        if kit.lathe:
            return Bolt(kit, 4)
        if kit.layered:
            return Screwed(kit, kit.fixing(4), kit.process.fit)
        return Printed(kit, 6, kit.process.fit)

    def _handle(self, pin: Style, arm: Span) -> Iterator[Row]:
        """A grip that spins on its pin; but a turned one is simply clamped."""
        kit, process, length = self.kit, self.kit.process, GRIP[1]
        if isinstance(kit, MetricKit):
            # As many rings as the longest stock screw holds, with a nut at each end of them.
            rest = process.thickness + pin.frame_gap + pin.tail + 2 * kit.gap + process.play
            length = min(length, SCREWS[pin.pin].lengths[-1] - rest - kit.allowance(rest + length))
        parts = grip_parts(pin, length)
        low = arm.high + pin.frame_gap
        yield from (row._replace(role="grip") for row in piled_from(low, parts))
        yield from pin.rows([arm, Span(low, low + sum(p.height for p in parts), kit.lathe)])


def grip_parts(pin: Style, length: float) -> list[Part]:
    """A tube to hold on that pin, of at most this length; or rings cut from the sheet."""
    kit, process, diameter = pin.kit, pin.process, max(GRIP[0], pin.spacer_diameter)
    if isinstance(kit, MetricKit):
        return [kit.ring(pin.pin, diameter, "grip")] * max(1, int(length / process.thickness))
    printed = isinstance(process, FDM)
    source: Source = "printed" if printed else "machined"
    material = process.material if printed else "nylon"
    return [hw.tube("grip", pin.hole(False), diameter, length, source, material)]


class Knob(Drive):
    """A hand crank for a machine whose back is covered: an accessory puts a knob on the driver."""


class Coupling(ShaftDrive):
    use = "coupling"

    def rating(self, layout: Layout) -> None:
        return None


class Lug(Drive):
    """A hole in a sliding driver, at the end that points away from the other links."""

    suits, needs_plate = (Linear,), True

    def add(self, layout: Layout) -> None:
        axis, at = driver_of(layout.mechanism, self.link), spots(layout.mechanism)
        pin = self.options.pin
        assert isinstance(axis, Linear)
        plate, centre = layout.own[axis.link][0], sum(at.values()) / len(at)
        out = axis.direction * (1 if dot(axis.direction, axis.at - centre) >= 0 else -1)
        tip, radius = max(plate.bosses, key=lambda boss: dot(out, boss[0]) + boss[1])
        layout.drill(plate, tip + out * (radius + 3 * pin), pin)
