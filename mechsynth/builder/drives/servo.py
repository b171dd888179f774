"""A hobby servo, set in a window of the frame."""

import cmath
import math
from collections.abc import Iterator, Sequence
from typing import ClassVar

from ...model import Finding, InputError
from ..columns import Column, Heights, place
from ..geometry.boolean import combine, single
from ..geometry.profile import Profile, circle, corners_at, hull, rectangle, ring
from ..hardware import fasteners as hw
from ..hardware.kits import Kit
from ..layout import Layout
from ..part import Part, Piece
from ..pins import Bolt, Row, Span, Stud
from ..process import inside_radius
from ..shafts import Shaft
from ..standards import SCREWS, SERVO, SG90, Servo
from .base import Rating, ShaftDrive, away, keep_room, rotor

STEADY = 0.5  # of the torque at stall: a servo that is held to more runs hot
SPLINE = 3.0  # mm of the shaft that are drawn inside the case


class Horn(Shaft):
    """A servo's horn, screwed to the back of the plates that it turns."""

    on_motor = True

    def __init__(self, kit: Kit, size: Servo, hint: str) -> None:
        super().__init__(kit, size.spline_diameter)
        self.hint = hint
        self.size, self.stud = size, Stud(kit, size.horn_screw, size.horn_thickness)
        self.radius = max(size.horn_diameter, size.horn_hole_circle + 2 * self.stud.radius) / 2
        self.head, self.tail = SCREWS[size.horn_screw].head_height + 2.0, 0.0

    @property
    def holes(self) -> list[complex]:
        """With x along the crank. An arm lies across that, which leaves the crank's pin room."""
        count, radius = self.size.horn_holes, self.size.horn_hole_circle / 2
        return [1j * cmath.rect(radius, math.tau * k / count) for k in range(count)]

    def distance(self, at: complex) -> float:
        if not self.size.horn_width:
            return super().distance(at)
        beyond = max(0.0, abs(at.imag) - self.radius)
        return math.hypot(at.real, beyond) - self.size.horn_width / 2

    def face(self, crank: float, frame: float) -> float:
        """The z of its face: at the crank, unless the case would stand out of the frame."""
        size = self.size
        flush = size.horn_top + size.tab_below_top  # with the tabs right on the frame
        behind = flush - min(crank, size.horn_top + frame)
        return flush - (self.kit.at_least(behind, size.screw) if behind > 0 else 0.0)

    def rows(self, spans: Sequence[Span]) -> Iterator[Row]:
        size, (crank, frame) = self.size, spans[-2:]
        outline = circle(size.horn_diameter)
        if size.horn_width:
            tip = size.horn_width / 3
            ends = [(1j * sense * (size.horn_diameter / 2 - tip), tip) for sense in (1, -1)]
            outline = hull([(0j, size.horn_width / 2), *ends])
        thread, top = size.horn_screw, self.face(-crank.high, frame.high - frame.low)
        bore = thread + hw.SLIP
        arm = Profile(outline, tuple(circle(bore, at) for at in (0j, *self.holes)))
        horn = rotor(f"{size.name} horn", (arm, size.horn_thickness))
        yield Row(horn, -top, "horn", hint=self.hint)
        spline = ring(self.pin, bore), size.horn_top - size.horn_thickness + SPLINE + 0.2
        shaft = rotor(f"{size.name} shaft", spline, (ring(self.pin + 2), SPLINE - 0.4))
        yield Row(shaft, size.horn_thickness - top, "shaft")
        head = SCREWS[thread].head_height
        layers = (ring(SCREWS[thread].head_diameter), head), (ring(thread), size.horn_top)
        yield Row(rotor(f"{size.name} horn screw", *layers), -top - head, "screw")


class ServoDrive(ShaftDrive):
    takes_eccentric, room = False, 24.0
    size: ClassVar[Servo] = SERVO
    horn: ClassVar[str] = "25T round aluminium horn"
    hint: ClassVar[str] = (
        "set the servo to mid swing, and turn the horn to suit its link at mid travel"
    )

    def shaft(self, running: bool = False) -> Horn:
        return Horn(self.kit, self.size, self.hint)

    def rating(self, layout: Layout) -> Rating:
        return Rating(STEADY * self.size.torque, f"the {self.size.name} servo", self.size.torque)

    def mount(self, layout: Layout, column: Column, shaft: Shaft) -> None:
        *seats, frame = column.seats
        if running := [seat.plate.name for seat in seats if not seat.fixed]:
            raise InputError(
                f"A servo's horn carries only what it turns, but {running[0]} runs on"
                f" {column.joint} too. Choose drive 'nema17' or 'd-shaft'."
            )
        horn, plates, foot = self.shaft(), [seat.plate for seat in seats], frame.plate
        size, at, ground = self.size, column.at, layout.mechanism.ground
        for plate in plates:
            plate.holes.append(circle(size.spline_diameter, at))
            for hole in horn.holes:
                layout.drill(plate, at + hole * column.heading, horn.stud.hole(True))
        bolt, middle = Bolt(layout.kit, size.screw), size.shaft_offset
        heading = away(layout, column, middle + size.tab_length / 2, size.width / 2)
        self._cut_window(layout, column, heading, bolt)
        if min(map(abs, self._tabs())) < horn.radius + bolt.radius:  # it passes over their screws
            for plate in plates:
                layout.rule(foot, plate, foot.thickness + size.horn_top)

        def servo(z: Heights, pieces: Sequence[Piece]) -> Iterator[Piece]:
            face = horn.face(min(z[plate] for plate in plates), foot.thickness)
            top, tags = face - size.horn_top, frozenset([column.joint])
            low, ear = top - size.height, size.tab_below_top - top
            yield Piece(self._case(), ground, at, low, heading, "upright", tags, "servo")
            for tab in self._tabs():
                spans = [Span(-foot.thickness, 0, True), Span(ear, ear + size.tab_thickness, True)]
                yield from place(bolt.rows(spans), ground, at + tab * heading, True, column.joint)
            spans = sorted(Span(-z[p] - p.thickness, -z[p], True) for p in plates)
            for hole in horn.holes:
                rows = horn.stud.rows([*spans, Span(-face, 0, True)])
                yield from place(rows, column.link, at + hole * column.heading, True, column.joint)

        layout.extras.append(servo)
        layout.notes.append(self._swing(layout))

    def _cut_window(self, layout: Layout, column: Column, heading: complex, bolt: Bolt) -> None:
        size, at, foot = self.size, column.at, column.seats[-1].plate
        middle, corner = size.shaft_offset, max(1, inside_radius(layout.process))
        window = rectangle(size.length + 1, size.width + 1, corner, middle)
        holes = [circle(bolt.hole(True), tab) for tab in self._tabs()]
        wall = (size.holes_along - size.length - 1 - bolt.hole(True)) / 2
        if wall < layout.process.min_wall:
            # No wall would be left, so each hole opens into the window, as those of the tabs do.
            ways = [
                hull([(tab, bolt.hole(True) / 2), (complex(middle, tab.imag), bolt.hole(True) / 2)])
                for tab in self._tabs()
            ]
            window, holes = single(combine([Profile(shape) for shape in (window, *ways)])).outer, []
        foot.holes += [hole.moved(at, heading) for hole in (window, *holes)]
        for edge in corners_at(complex(size.length, size.width) / 2):
            layout.boss(foot, at + (middle + edge) * heading, 0)
        for tab in self._tabs():
            layout.boss(foot, at + tab * heading, 0)
            top = foot.thickness + bolt.head
            keep_room(layout, column, "a servo screw", at + tab * heading, 2 * bolt.radius, top)
        layout.behind.append((at + middle * heading, size.tab_length / 2 + 2))

    def _tabs(self) -> list[complex]:
        """The holes in its tabs, from the shaft."""
        corner = complex(self.size.holes_along, self.size.holes_across) / 2
        return list(dict.fromkeys(self.size.shaft_offset + at for at in corners_at(corner)))

    def _case(self) -> Part:
        size, middle = self.size, self.size.shaft_offset
        case = Profile(rectangle(size.length, size.width, 2, middle))
        ears = Profile(rectangle(size.tab_length, size.width, 2, middle))
        layers = (
            (case, size.height - size.tab_below_top - size.tab_thickness),
            (
                ears.pierced(circle(size.screw + 0.3, tab) for tab in self._tabs()),
                size.tab_thickness,
            ),
            (case, size.tab_below_top - 2 * SPLINE),
            (case.pierced([circle(size.spline_diameter + 3)]), SPLINE),
            (case.pierced([circle(size.spline_diameter + hw.SLIP)]), SPLINE),
        )
        words = f"{size.name} servo, with a {self.horn}"
        return hw.bought("servo", size.name, "nylon", *layers, words=words)

    def _swing(self, layout: Layout) -> Finding:
        low, high = layout.sweep.ends[self.link]
        return Finding(
            "servo-swing",
            "pass" if high - low <= self.size.swing + 1e-6 else "fail",
            f"{self.link} turns {high - low:.0f} degrees, and the servo {self.size.swing:g}.",
            self.link,
            high - low,
            self.size.swing,
            "Give the mechanism a shorter working_travel, or choose drive 'nema17'.",
        )


class MicroServoDrive(ServoDrive):
    size, horn = SG90, "double-arm plastic horn"
    hint = f"drill two holes of its horn to 1.6 mm; {ServoDrive.hint}"
