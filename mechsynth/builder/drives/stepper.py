"""A NEMA 17 stepper motor, screwed to the back of the frame."""

import math
from collections.abc import Iterator, Sequence

from ...model import Finding
from ..columns import Column, Heights, place
from ..geometry.profile import Profile, circle, d_shape, rectangle, ring
from ..hardware import fasteners as hw
from ..hardware.kits import EXACT, Kit, MetricKit
from ..layout import Layout
from ..part import Part, Piece, flat_part
from ..pins import Row, Span, Stud
from ..shafts import DShaft, Hub, Shaft
from ..standards import COLLARS, NEMA17
from .base import Rating, ShaftDrive, away, keep_room, rotor

OVER_PILOT = 0.3  # mm between the motor's pilot and what turns above it
RUNNING = 0.5  # of the holding torque: what it gives at a modest speed without losing steps
SET_SCREW = 10.0  # mm from the frame to a coupling's flange, for a key to reach its set screws


def _rotor() -> Part:
    """The long shaft is always drawn and given room, so that either motor can go in."""
    end = Profile(d_shape(NEMA17.shaft, NEMA17.shaft_flat)), NEMA17.long_shaft - 3
    return rotor("NEMA 17 rotor", end, (ring(NEMA17.shaft), 13.2), (ring(11), 9.6))


class MotorShaft(DShaft):
    """The crank is on the motor's own shaft, with a collar either side."""

    on_motor = True

    def __init__(self, kit: Kit, long: bool) -> None:
        super().__init__(kit, NEMA17.shaft)
        self.needed = NEMA17.long_shaft if long else NEMA17.shaft_length
        self.flat, self.tail = NEMA17.shaft_flat, COLLARS[self.pin].width
        self.head = self.tail + NEMA17.long_shaft - self.needed
        self.radius = COLLARS[self.pin].outside / 2

    def rows(self, spans: Sequence[Span]) -> Iterator[Row]:
        (low, high), collar = self._ends(spans[:-1]), hw.collar(self.pin)
        if not self.kit.lathe:
            face = ring(2 * self.radius).pierced(self.key_holes())
            collar = flat_part(f"collar {self.pin:g}", face, self.tail, self.process)
        yield Row(collar, low - self.tail, "collar")
        yield from self._spacers(spans[:-1])
        yield Row(collar, high, "collar")
        yield Row(_rotor(), low - self.head, "shaft")


class MotorHub(Hub):
    """The crank is on a hub, screwed to a flange coupling on the motor's shaft."""

    on_motor = slim = True

    def __init__(self, kit: MetricKit, running: bool) -> None:
        super().__init__(kit, "bare", running, NEMA17.shaft)
        self.head = self.bolt.tail

    def lowest(self, frame: float) -> float:
        """The least z of the coupling's flange, over a frame of this thickness."""
        return max(NEMA17.pilot_height + OVER_PILOT + self.size.length, frame + SET_SCREW)

    def rows(self, spans: Sequence[Span]) -> Iterator[Row]:
        frame, (discs, solid) = spans[-1], self._discs(spans[:-1])
        # Further layers take the coupling down to where the short shaft fills it.
        spare = frame.high - solid[-1].high - self.lowest(frame.high - frame.low)
        if (layers := math.floor(spare / self.kit.pitch + EXACT)) > 0:
            end = solid[-1].high + layers * self.kit.pitch
            solid.append(Span(end - self.process.thickness, end, True))
            discs.append(Row(self._disc(self.flanged), solid[-1].low, "hub disc"))
        yield from (*discs, *self._clamped(solid))
        yield Row(_rotor(), frame.high - NEMA17.long_shaft, "shaft")


class StepperDrive(ShaftDrive):
    long_shafts, room = (False, True), 32.0

    def shaft(self, running: bool = False) -> Shaft:
        if isinstance(self.kit, MetricKit):
            return MotorHub(self.kit, running)
        return MotorShaft(self.kit, self.long)

    def rating(self, layout: Layout) -> Rating:
        return Rating(RUNNING * NEMA17.torque, "a NEMA 17 motor", NEMA17.torque)

    def mount(self, layout: Layout, column: Column, shaft: Shaft) -> None:
        foot, at, size = column.seats[-1].plate, column.at, NEMA17
        ground, heading = (
            layout.mechanism.ground,
            away(layout, column, size.side / 2, size.side / 2),
        )
        stud = Stud(layout.kit, size.screw, 4.5)
        corners = [size.hole_pitch / 2 * (1 + 1j) * 1j**k for k in range(4)]
        layout.drill(foot, at, size.pilot_diameter + 0.5)
        for corner in corners:
            spot, top = at + corner * heading, foot.thickness + stud.head + 3
            layout.drill(foot, spot, stud.hole(True))
            keep_room(layout, column, "a motor screw", spot, 2 * stud.radius, top)
        layout.behind.append((at, size.side / math.sqrt(2)))
        needed = _keep_on_shaft(layout, column, shaft)
        lengths = " to ".join(f"{n:g}" for n in sorted({needed, size.long_shaft}))

        def motor(z: Heights, pieces: Sequence[Piece]) -> Iterator[Piece]:
            tip = max(p.high for p in pieces if p.role == "shaft" and p.part.source == "included")
            face, bore = tip - size.long_shaft, circle(size.shaft + hw.SLIP)
            case = Profile(rectangle(size.side, size.side, 4))
            taps = [circle(size.screw + hw.SLIP, corner) for corner in corners]
            layers = (
                (case, size.length - 20),
                (case.pierced([circle(12)]), 10),
                (case.pierced([bore]), 5.5),
                (case.pierced([bore, *taps]), 4.5),
                (ring(size.pilot_diameter).pierced([bore]), size.pilot_height),
            )
            words = (
                f"NEMA 17 stepper motor, {size.length:g} mm body, 5 mm D-shaft {lengths} mm long"
            )
            part = hw.bought(
                "stepper motor", f"NEMA 17, shaft {lengths} long", "steel", *layers, words=words
            )
            tags = frozenset([column.joint])
            yield Piece(part, ground, at, face - size.length, heading, joints=tags, role="motor")
            for corner in corners:
                rows = stud.rows([Span(-foot.thickness, 0, True), Span(-face, 5 - face, True)])
                yield from place(rows, ground, at + corner * heading, True, column.joint)

        layout.extras.append(motor)


def _keep_on_shaft(layout: Layout, column: Column, shaft: Shaft) -> float:
    """Keep the plates where the motor can drive them. Returns the length of shaft that needs."""
    *plates, foot = (seat.plate for seat in column.seats)
    if isinstance(shaft, MotorHub):
        for plate, seat in zip(plates, column.seats, strict=False):
            flange = 0.0 if seat.fixed else shaft.kit.pitch
            layout.rule(foot, plate, shaft.lowest(foot.thickness) + flange)
        return NEMA17.shaft_length
    assert isinstance(shaft, MotorShaft)
    free = shaft.needed - shaft.tail - layout.process.play * (len(plates) > 1)
    for plate in plates:
        layout.rule(foot, plate, 0.0, free - plate.thickness)
        pack = free - shaft.tail - NEMA17.pilot_height - OVER_PILOT - plate.thickness
        for other in plates:
            layout.rule(other, plate, -1e3, pack)
    if shaft.needed > NEMA17.shaft_length:
        message = (
            f"The motor needs a shaft {shaft.needed:g} mm long; one of {NEMA17.shaft_length:g},"
            " which is as common, is too short for this stack."
        )
        layout.notes.append(Finding("motor-shaft", "note", message, column.link, shaft.needed))
    return shaft.needed
