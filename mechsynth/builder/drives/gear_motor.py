"""Small gear motors. Their bearings are slight, so the frame bears the crank's own shaft.

The motor stands on two posts behind the frame, and its shaft slips into a socket in the end of
that.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import ClassVar

from ...model import BuildError
from ..columns import Column, Heights, place
from ..geometry.boolean import combine, relieve, single
from ..geometry.profile import Contour, Profile, circle, d_shape, hull, rectangle, ring
from ..hardware import fasteners as hw
from ..hardware.kits import Kit, MetricKit
from ..hardware.materials import grip_fit
from ..layout import Layout
from ..part import Part, Piece, flat_part
from ..pins import Bolt, Row, Span, Stud, Style, post_of
from ..process import inside_radius
from ..shafts import Hub, Shaft, shaft_of
from ..standards import GA25, N20, SCREWS, TT, GearMotor
from .base import Rating, ShaftDrive, away, keep_room, rotor

STEADY = 0.25  # of the torque at stall: that which the tables give
AIR = 0.5  # mm between the motor's case and what turns before it
SURPLUS = 5.0  # mm by which a stock screw may stand out of its nut
GRIP = 12.0  # mm of a turned or printed shaft inside its coupler
LEAST_ENGAGED = 4.0  # mm of a motor's shaft in its coupling
HEAD_PACKING = 0.6  # mm under the head of a motor's screw, which takes up its stock length
TERMINALS = 5.5  # mm: the slot in the plate behind an N20, through which its wires come


def section(size: GearMotor, grown: float = 0.0) -> Contour:
    """Of the motor's shaft, with its flat towards +x."""
    diameter, across = size.shaft + grown, size.shaft_flat + grown
    if size.flats == 1:
        return d_shape(diameter, across)
    beside = [rectangle(diameter, 2 * diameter, at=x * (across + diameter) / 2) for x in (1, -1)]
    return single(combine([ring(diameter)], [Profile(side) for side in beside])).outer


def socket(size: GearMotor, kit: Kit) -> Contour:
    """The hole that takes that shaft."""
    return relieve(section(size, max(grip_fit(kit.process), hw.SLIP)), inside_radius(kit.process))


class SocketHub(Hub):
    """A hub whose last discs have that hole. The shaft bottoms in it, which places the motor."""

    slim = True

    def __init__(self, kit: MetricKit, running: bool, motor: GearMotor) -> None:
        super().__init__(kit, "bare", running, bore=5)  # a coupling's screws leave the axis free
        self.motor, self.head = motor, self.bolt.tail

    def _end(self, low: float, high: float) -> tuple[list[Row], list[Row]]:
        thick, motor = self.process.thickness, self.motor
        count = max(1, math.floor((motor.shaft_length - self.bolt.head - AIR) / thick))
        face = ring(self.pin).pierced([*self.key_holes(), socket(motor, self.kit)])
        disc = flat_part(f"hub socket for the {motor.name}", face, thick, self.process)
        discs = [Row(disc, high + k * thick, "socket") for k in range(count)]
        return discs, [row.flipped() for row in self.bolt.clamp(-high - count * thick, -low)]


class GearMotorDrive(ShaftDrive):
    room = 30.0
    size: ClassVar[GearMotor]

    def shaft(self, running: bool = False) -> Shaft:
        if isinstance(self.kit, MetricKit):
            return SocketHub(self.kit, running, self.size)
        shaft = shaft_of(self.kit, "coupling", running)
        shaft.free_end = GRIP + 1
        return shaft

    def rating(self, layout: Layout) -> Rating:
        return Rating(self.size.torque, f"the {self.size.name} motor", self.size.torque / STEADY)

    def mount(self, layout: Layout, column: Column, shaft: Shaft) -> None:
        super().mount(layout, column, shaft)
        size, foot, at = self.size, column.seats[-1].plate, column.at
        heading = away(layout, column, size.shaft_offset + size.length / 2, size.width / 2)
        post, ground, tags = self._post(), layout.mechanism.ground, frozenset([column.joint])
        places = self._places(shaft.flange[0] / 2 + post.radius + self.options.clearance + 0.1)
        # The crank may hide their heads, and then they go in from behind.
        joint = layout.name(f"{size.name} fixing")
        layout.turnable.add(joint)
        head_up = layout.heads.get(joint, True)
        top = foot.thickness + post.tail + SURPLUS * (not head_up)
        for spot in (at + local * heading for local in places):
            layout.drill(foot, spot, post.hole(True))
            keep_room(layout, column, "a motor screw", spot, 2 * post.radius, top)
        layout.behind.append((at + size.shaft_offset * heading, size.length / 2))

        def motor(z: Heights, pieces: Sequence[Piece]) -> Iterator[Piece]:
            own = [p for p in pieces if p.link == column.link and column.joint in p.joints]
            tip, coupler = self._tip(own), self._coupler(shaft)
            if coupler:
                low = min(piece.low for piece in own) - self.engaged
                yield Piece(
                    coupler, column.link, at, low, column.heading, joints=tags, role="socket"
                )
            end = rotor(f"{size.name} shaft", (Profile(section(size)), size.shaft_length))
            yield Piece(
                end, column.link, at, tip - end.height, column.heading, joints=tags, role="shaft"
            )
            face = tip - size.shaft_length - size.boss_height
            case = Piece(
                self._case(), ground, at, face - size.depth, heading, joints=tags, role="motor"
            )
            held = self._held(case, places, post)
            yield from (case, *(piece for piece in held if piece is not case), *self._screws(case))
            spans = [Span(-foot.thickness, 0, True)]
            spans += [Span(-p.low - min(p.part.height, size.depth), -p.low, True) for p in held]
            if not head_up:
                spans = [Span(-span.high, -span.low, True) for span in spans[::-1]]
            for local in places:
                yield from place(post.rows(spans), ground, at + local * heading, head_up, joint)

        layout.extras.append(motor)

    @property
    def engaged(self) -> float:
        """The length of the motor's shaft that lies in a coupler."""
        return self.size.shaft_length

    def _tip(self, shaft: Sequence[Piece]) -> float:
        """The z of the end of the motor's shaft, from the pieces of the one that it turns."""
        end = min(piece.low for piece in shaft) - AIR
        sockets = [piece.high for piece in shaft if piece.role in ("socket", "coupling")]
        return min(max(sockets), end + self.engaged) if sockets else end

    def _screws(self, case: Piece) -> Iterator[Piece]:
        """Any that hold the motor to its own plate."""
        return iter(())

    def _post(self) -> Style:
        return Bolt(self.kit, self.size.screw)

    def _places(self, least: float) -> list[complex]:
        """Of the posts, from the shaft. None need be nearer than `least`."""
        return [complex(*xy) for xy in self.size.holes]

    def _held(self, case: Piece, places: Sequence[complex], post: Style) -> list[Piece]:
        """What the posts pass through behind the frame, nearest first."""
        return [case]

    def _case(self) -> Part:
        size = self.size
        holes = [
            circle(size.screw + 0.1, complex(*xy)) for xy in size.holes if not size.screw_depth
        ]
        box = Profile(rectangle(size.length, size.width, 1, size.shaft_offset), tuple(holes))
        layers = (box, size.depth), (ring(size.boss_diameter), size.boss_height)
        return hw.bought("gear motor", size.name, "nylon", *layers, words=size.words)

    def _coupler(self, shaft: Shaft) -> Part | None:
        """From the motor's shaft to a printed one; or, with set screws, to a turned one."""
        if isinstance(shaft, Hub):
            return None
        size, process, outside = self.size, self.kit.process, shaft.pin + 8
        small, large = socket(size, self.kit), shaft.key_holes()[0]
        if self.kit.lathe:
            small, large = circle(size.shaft + hw.SLIP), circle(shaft.pin + hw.SLIP)
        layers = (
            (ring(outside).pierced([small]), self.engaged),
            (ring(outside).pierced([large]), GRIP),
        )
        part = Part(f"coupler for the {size.name}", hw.piled(*layers), "printed", process.material)
        if self.kit.lathe:
            note = "Tap M3 into each bore from the side, for a set screw on the shaft's flat."
            return replace(part, source="machined", material="brass", notes=(note,))
        return part


class TTDrive(GearMotorDrive):
    size = TT


class CradledDrive(GearMotorDrive):
    """A motor with no holes right through it. It is held in plates, which stand on the posts."""

    def _post(self) -> Style:
        return post_of(self.kit, 3)

    def _places(self, least: float) -> list[complex]:
        least = max(least, max(12, self.size.width / 2 + 1) + self._post().radius)
        return [sense * 1j * math.ceil(least) for sense in (1, -1)]

    def _plate(self, places: Sequence[complex], post: Style) -> Profile:
        body = hull([(0j, self.size.length / 2 + 6), *((at, post.radius + 1.5) for at in places)])
        return Profile(body, tuple(circle(post.hole(True), at) for at in places))


class GA25Drive(CradledDrive):
    """It is screwed to one plate. Its torque would crush a socket, so a hub gets a coupling."""

    size = GA25

    @property
    def engaged(self) -> float:
        """What is left of the shaft beyond the plate and the heads of its screws."""
        plate = self.kit.process.thickness + SCREWS[self.size.screw].head_height + HEAD_PACKING
        left = self.size.shaft_length + self.size.boss_height - plate
        if isinstance(self.kit, MetricKit):  # a coupling's boss passes between the heads
            left = self.size.shaft_length + self.size.boss_height - self.kit.process.thickness
        if left < LEAST_ENGAGED:
            raise BuildError(
                "The shaft of a 25GA motor is too short for sheet this thick. Use sheet of up to"
                f" {self.kit.process.thickness + left - LEAST_ENGAGED:.1f} mm, or another drive.",
                (self.link,),
            )
        return left

    def shaft(self, running: bool = False) -> Shaft:
        if isinstance(self.kit, MetricKit):
            return Hub(self.kit, "bare", running, self.size.shaft)
        return super().shaft(running)

    def _case(self) -> Part:
        size = self.size
        taps = [circle(size.screw + hw.SLIP, complex(*xy)) for xy in size.holes]
        layers = (
            (ring(size.width), size.depth - size.screw_depth),
            (ring(size.width).pierced(taps), size.screw_depth),
            (ring(size.boss_diameter), size.boss_height),
        )
        return hw.bought("gear motor", size.name, "aluminium", *layers, words=size.words)

    def _held(self, case: Piece, places: Sequence[complex], post: Style) -> list[Piece]:
        size, process = self.size, self.kit.process
        holes = [circle(self._stud().hole(True), complex(*xy)) for xy in size.holes]
        plate = self._plate(places, post).pierced([circle(size.boss_diameter + 0.3), *holes])
        part = flat_part("25GA plate", plate, process.thickness, process)
        return [replace(case, part=part, z=case.z + size.depth, role="plate")]

    def _stud(self) -> Stud:
        return Stud(self.kit, self.size.screw, self.size.screw_depth)

    def _screws(self, case: Piece) -> Iterator[Piece]:
        face, (joint,) = case.z + self.size.depth, case.joints
        spans = [Span(-face - self.kit.process.thickness, -face, True), Span(-face, 0, True)]
        for xy in self.size.holes:
            at = case.at + complex(*xy) * case.heading
            yield from place(self._stud().rows(spans), case.link, at, True, joint)


class N20Drive(CradledDrive):
    """Its own screws would lie under the hub, so one plate takes its gearbox and one backs it."""

    size = N20

    def _held(self, case: Piece, places: Sequence[complex], post: Style) -> list[Piece]:
        size, process = self.size, self.kit.process
        corner, thick = inside_radius(process), process.thickness
        plate = self._plate(places, post)
        window = relieve(rectangle(size.length + process.fit, size.width + process.fit), corner)
        slot = rectangle(size.length + 1, TERMINALS, max(1.0, corner))
        parts = {
            flat_part("N20 cradle", plate.pierced([window]), thick, process): size.depth
            - thick
            - 1,
            flat_part("N20 backing", plate.pierced([slot]), thick, process): -thick,
        }
        return [replace(case, part=part, z=case.z + z, role="plate") for part, z in parts.items()]
