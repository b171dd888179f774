"""A track of one or two round rods."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ...model import InputError
from ..columns import Plate
from ..geometry.boolean import combine, relieve, single
from ..geometry.profile import Profile, circle, corners_at, rectangle
from ..hardware import fasteners as hw
from ..hardware.materials import grip_fit
from ..options import SliderOptions
from ..part import Bore, Part, Source, flat_part
from ..pins import Bolt, Stud, Style
from ..pins.style import piled_from
from ..process import FDM, inside_radius
from ..standards import BUSHES
from .guides import MOST_SHIFT, OVERRUN, Guideway

TAPPED = 6.0  # mm: the depth of the threads in a solid carriage


class Rods:
    """One or two round rods between end blocks, and a carriage with a bush at each end."""

    END = 12.0  # mm: the length of an end block
    SOCKET = 8.0  # mm of rod inside it
    WALL = 0.0  # mm of carriage beyond the end of a bush
    sunk = False
    sheets = 0  # thicknesses of sheet in the carriage

    def __init__(self, way: Guideway, options: SliderOptions) -> None:
        self.way, self.rod, self.bush = way, options.rod, BUSHES[options.rod]
        kit = way.layout.kit
        self.bolt = Bolt(kit, kit.fixing(way.thread))
        beside = self.bush.outside / 2 + self.bolt.radius
        spacing = 0.0
        if options.style == "two-rods":
            least = 2 * (beside + self.bolt.radius + way.layout.options.clearance)
            spacing = options.spacing or float(math.ceil(least + 1))
            if spacing < least:
                raise InputError(
                    f"The spacing of the rods is {spacing:g}; give at least {math.ceil(least)}."
                )
        self.ys = sorted({-spacing / 2, spacing / 2})
        self.screw_y = spacing / 2 - beside if spacing else beside
        self.length = options.length or float(
            math.ceil(max(32, 1.6 * (spacing + self.rod) + 2 * self.WALL))
        )
        if self.length < 24:
            raise InputError(f"The length of the carriage is {self.length:g}; give at least 24.")
        self.width = self.track_width = (
            spacing + self.bush.outside + 5 if spacing else 2 * (beside + self.bolt.radius + 0.5)
        )
        self.stud, self.lift, self.height, self.track_height = self._section()
        x = self._stud_place(fixed_length=bool(options.length))
        self.length = max(self.length, 2 * (x + self.bolt.radius + 0.5))
        self.studs = corners_at(complex(x, self.screw_y))
        room = self.length / 2 + OVERRUN + self.END
        self.start, self.end = way.low - room, way.high + room
        self.support = way.layout.name(f"{way.joint.link} rod support")

    def _section(self) -> tuple[Style, float, float, float]:
        """The carriage's screws, the z of its underside and its top, and that of an end block."""
        lift = max(1.0, self.way.layout.gap)
        height = lift + self.bush.outside + 5
        return Stud(self.way.layout.kit, self.bolt.thread, TAPPED), lift, height, height

    def _stud_place(self, fixed_length: bool) -> float:
        """How far along the carriage its screws stand: at the first place that clears the pins."""
        way, radius = self.way, self.stud.radius
        last = self.length / 2 - radius - 0.5
        usual = min(last, 20.0)
        further = np.arange(usual, last if fixed_length else usual + MOST_SHIFT)
        nearer = np.arange(usual, radius + way.layout.options.clearance, -1)
        for x in (*further[further <= last], *nearer, *further):
            if way.has_room(way.joint.link, corners_at(complex(x, self.screw_y)), radius):
                return float(x)
        return usual

    def fixings(self) -> list[tuple[complex, Style]]:
        xs = (self.start + self.END / 2, self.end - self.END / 2)
        return [(complex(x, y), self.bolt) for x in xs for y in (self.screw_y, -self.screw_y)]

    def parts(self, plate: Plate) -> Iterator[tuple[Part, complex, float, str]]:
        process = self.way.layout.process
        printed = isinstance(process, FDM)
        source: Source = "printed" if printed else "machined"
        material = process.material if printed else "aluminium"
        half, axis = self.length / 2, (self.height - self.lift) / 2
        if plate.link == self.way.joint.link:
            body = Profile(rectangle(self.length, self.width, 2))
            taps = body.pierced(
                circle(hw.tapped(process, self.bolt.thread), at) for at in self.studs
            )
            seat = self.bush.outside + process.press_fit * printed
            bores = tuple(Bore(seat, -half, half, y, axis) for y in self.ys)
            slabs = hw.piled((body, 2 * axis - TAPPED), (taps, TAPPED))
            yield Part(plate.name, slabs, source, material, bores=bores), 0j, 0.0, "carriage"
            length = max(n for n in self.bush.lengths if n <= half)
            for y in self.ys:
                for x in (-half, half - length):
                    yield hw.plain_bush(self.rod, length), complex(x, y), axis, "shoe"
            return
        holes = [circle(self.bolt.hole(True), 1j * y) for y in (self.screw_y, -self.screw_y)]
        body = Profile(rectangle(self.END, self.width, 2), tuple(holes))
        for sense, x in ((1, self.start + self.END / 2), (-1, self.end - self.END / 2)):
            ends = sorted((sense * self.END / 2, sense * (self.END / 2 - self.SOCKET)))
            grip = self.rod + max(grip_fit(process), hw.SLIP)
            bores = tuple(Bore(grip, ends[0], ends[1], y, self.lift + axis) for y in self.ys)
            name = f"{self.support} {'a' if sense > 0 else 'b'}"
            part = Part(name, hw.piled((body, self.height)), source, material, bores=bores)
            yield part, complex(x), 0.0, "rod support"
        yield from self._rods(self.lift + axis)

    def _rods(self, height: float) -> Iterator[tuple[Part, complex, float, str]]:
        """Each is a little short, so that it fits however it is sawn."""
        length = math.floor(self.end - self.start - 2 * (self.END - self.SOCKET) - 0.5)
        start = (self.start + self.end - length) / 2
        for y in self.ys:
            yield hw.rod(self.rod, length), complex(start, y), height, "rod"


class ClampedRods(Rods):
    """The same from flat plates: each rod and bush lies in two windows, and screws clamp them.

    A window is narrower than what lies in it, and so holds that by its edges, as a V-block would.
    """

    WALL, sheets = 3.0, 2

    def _section(self) -> tuple[Style, float, float, float]:
        layout, thick = self.way.layout, self.way.layout.process.thickness
        # From the axis to the faces of the plates. Nothing may stand out of their backs.
        self.pad = max(self.rod / 8**0.5, self.rod / 2 - thick + 0.3)
        bush = self.bush.outside
        self.cheek = max(bush / 8**0.5, bush / 2 - thick + 0.3, self.rod / 2 + 0.5)
        # The carriage's screws have their heads beneath it, and the end pads stand on spacers.
        least = self.bolt.tail + layout.gap + self.cheek - self.pad
        self.raised = layout.kit.at_least(least, self.bolt.thread)
        self.axis = self.raised + thick + self.pad
        top = self.axis + thick
        return self.bolt, self.axis - self.cheek - thick, top + self.cheek, top + self.pad

    def parts(self, plate: Plate) -> Iterator[tuple[Part, complex, float, str]]:
        layout, half = self.way.layout, self.length / 2
        process, thick = layout.process, layout.process.thickness
        if plate.link == self.way.joint.link:
            length = max(n for n in self.bush.lengths if n <= half - 1.5 * self.WALL)
            places = [
                complex(x * (half - self.WALL - length / 2), y) for x in (-1, 1) for y in self.ys
            ]
            windows = [
                self._window(self.bush.outside, self.cheek, length + process.fit, at)
                for at in places
            ]
            part = self._plate(plate.name, self.length, windows, self.studs)
            for z in (0.0, thick + 2 * self.cheek):
                yield part, 0j, z, "carriage"
            for at in places:
                bush = hw.plain_bush(self.rod, length)
                yield bush, at - length / 2, thick + self.cheek, "shoe"
            return
        screws = [1j * self.screw_y, -1j * self.screw_y]
        packing = layout.kit.packing(self.raised, self.bolt.thread, self.bolt.spacer_diameter)
        for sense, x in ((1, self.start + self.END / 2), (-1, self.end - self.END / 2)):
            mouths = [complex(sense * self.END / 2, y) for y in self.ys]
            notches = [self._window(self.rod, self.pad, 2 * self.SOCKET, at) for at in mouths]
            part = self._plate(
                f"{self.support} {'a' if sense > 0 else 'b'}", self.END, notches, screws
            )
            for z in (self.raised, self.axis + self.pad):
                yield part, complex(x), z, "rod support"
            for row in piled_from(0.0, packing):
                yield from ((row.part, x + at, row.z, row.role) for at in screws)
        yield from self._rods(self.axis)

    def _window(self, diameter: float, depth: float, length: float, at: complex) -> Profile:
        width = 2 * math.sqrt(diameter**2 / 4 - depth**2) + hw.SLIP
        return Profile(
            relieve(rectangle(length, width, at=at), inside_radius(self.way.layout.process))
        )

    def _plate(
        self, name: str, length: float, cuts: list[Profile], screws: Sequence[complex]
    ) -> Part:
        process = self.way.layout.process
        body = single(combine([Profile(rectangle(length, self.width, 2))], cuts))
        holes = [circle(self.bolt.hole(True), at) for at in screws]
        return flat_part(name, body.pierced(holes), process.thickness, process)
