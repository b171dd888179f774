"""Shafts with a flat, which run in a flanged bush: turned from steel, or printed."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ..geometry.boolean import combine, relieve, single
from ..geometry.profile import Contour, Profile, circle, d_shape, rectangle, ring
from ..hardware import fasteners as hw
from ..hardware.kits import SHIM, Kit
from ..hardware.materials import grip_fit
from ..part import Part
from ..pins import Printed, Row, Span
from ..pins.printed import FLAT
from ..process import inside_radius
from ..standards import BUSHES, COLLARS, D_SHAFTS, FLANGED_BUSHES, LARGE_WASHERS, SCREWS
from .shaft import Shaft, Use

TAPPED = 7.0  # mm: the depth of the thread in a turned shaft's end


class DShaft(Shaft):
    """Plates that are fixed on it have a D-hole."""

    flat: float  # the size across it

    def key_holes(self) -> tuple[Contour, ...]:
        grip = grip_fit(self.process)
        return (relieve(d_shape(self.pin + grip, self.flat + grip), inside_radius(self.process)),)

    def _spacers(self, spans: Sequence[Span], clamped: bool = False) -> Iterator[Row]:
        for below, above in pairwise(spans):
            play = 0.0 if below.fixed and above.fixed else self.process.play
            yield from self._spacer(below.high, above.low, play)


class BushedShaft(DShaft):
    def __init__(self, kit: Kit, least: float, use: Use) -> None:
        super().__init__(kit, min([d for d in D_SHAFTS if d >= least], default=12.0), use)
        self.bush = FLANGED_BUSHES[self.pin]
        self.flange = self.bush.flange_diameter, self.bush.flange_thickness
        self.radius = BUSHES[self.pin].outside / 2 * (use == "jack")

    def hole(self, fixed: bool) -> float:
        if self.use == "jack":
            return BUSHES[self.pin].outside + grip_fit(self.process)
        return super().hole(fixed)

    def frame_hole(self) -> float:
        return self.bush.outside + grip_fit(self.process)

    def width_in_frame(self, thickness: float) -> float:
        return thickness + 2 * self.bush.flange_thickness

    def rows(self, spans: Sequence[Span]) -> Iterator[Row]:
        spans, noun = list(spans), "web shaft"
        if self.use not in ("web", "jack"):
            # The frame's span is really the bush's: its flange inside, its body behind.
            flange, noun = spans[-1].low, "drive shaft"
            end = max(flange + self.bush.lengths[-1], spans[-1].high - self.bush.flange_thickness)
            spans[-1] = Span(flange, end, False)
            self.arm = max(self.arm, end + SHIM + self.process.play)
        if self.use == "crank":
            spans.append(Span(self.arm, self.arm + self.process.thickness, True))
        yield from self._spacers(spans)
        yield from self._held(*self._ends(spans), noun)

    def _held(self, low: float, high: float, noun: str) -> Iterator[Row]:
        """The shaft itself, and what keeps the stack on it."""
        raise NotImplementedError

    def _bush_layers(self, bore: float) -> tuple[hw.Layer, hw.Layer]:
        size = self.bush
        body = ring(size.outside, bore), size.lengths[-1] - size.flange_thickness
        return (ring(size.flange_diameter, bore), size.flange_thickness), body


class TurnedShaft(BushedShaft):
    """A steel D-shaft, faced to length. A screw and a large washer close each end."""

    def __init__(self, kit: Kit, pin: float, use: Use) -> None:
        super().__init__(kit, 5 if pin < 4 else max(6, pin + 1), use)
        self.flat, self.thread = D_SHAFTS[self.pin], 3.0 if self.pin <= 8 else 4.0
        self.washer = hw.washer(self.thread, LARGE_WASHERS[self.thread])
        self.head = self.tail = SCREWS[self.thread].head_height + self.washer.height
        self.spacer_diameter = self.pin + 2.5
        self.radius = max(self.radius, 1.5 * self.thread, self.spacer_diameter / 2)

    def core(self) -> tuple[float, str]:
        return self.flat, "steel"

    def insert(self, thickness: float) -> Part | None:
        return hw.plain_bush(self.pin, BUSHES[self.pin].lengths[-1]) if self.use == "jack" else None

    def frame_bush(self) -> Part:
        size = f"{self.pin:g}x{self.bush.outside:g}x{self.bush.lengths[-1]:g}"
        layers, words = self._bush_layers(self.pin + hw.SLIP), f"{size} mm flanged bronze bush"
        designation = f"{self.bush.standard} {size} flanged"
        return hw.bought("bush", designation, "bronze", *layers, words=words)

    def _held(self, low: float, high: float, noun: str) -> Iterator[Row]:
        yield from self._end_screw(low)
        if self.use == "coupling":
            yield Row(hw.collar(self.pin), high, "collar")
            high += COLLARS[self.pin].width + self.free_end
        else:
            yield from (row.flipped() for row in self._end_screw(-high))
        length, tapped = round(high - low, 3), 1 if self.use == "coupling" else 2
        section, depth = Profile(d_shape(self.pin, self.flat)), min(TAPPED, length / 2)
        end = (section.pierced([circle(self.thread + hw.SLIP)]), depth)
        slabs = hw.piled(end, (section, length - tapped * depth), *[end] * (tapped - 1))
        ends = f"{'both ends' if tapped == 2 else 'one end'} tapped M{self.thread:g}"
        stock = f"D-shaft {self.pin:g} ({self.flat:g} across the flat), {ends}"
        part = Part(f"{noun} {self.pin:g}x{length:g}", slabs, "machined", "steel", stock)
        yield Row(part, low, "shaft")

    def _end_screw(self, face: float) -> Iterator[Row]:
        yield Row(self.washer, face - self.washer.height, "washer")
        screw = hw.screw(self.thread, SCREWS[self.thread].lengths[0])
        yield Row(screw, face - self.head, "screw", hint="with thread locker")


class _TwoFlats(Printed):
    """A printed pin with a second flat, which halves the pressure of a torque."""

    carries_torque = True

    def section(self, grown: float = 0.0) -> Profile:
        diameter, across = self.pin + grown, 2 * FLAT * self.pin + grown
        sides = [
            Profile(rectangle(diameter, 2 * diameter, at=x * (across + diameter) / 2))
            for x in (1, -1)
        ]
        return single(combine([ring(diameter)], sides))


class PrintedShaft(BushedShaft):
    """A thick printed pin with two flats, and a clip."""

    def __init__(self, kit: Kit, pin: float, use: Use) -> None:
        super().__init__(kit, max(8, math.ceil(pin)), use)
        self.body = _TwoFlats(kit, self.pin, self.fit)
        self.head, self.tail = self.body.head, self.body.tail
        self.radius = max(self.radius, self.body.radius)

    def key_holes(self) -> tuple[Contour, ...]:
        return (self.body.section(grip_fit(self.process)).outer,)

    def core(self) -> tuple[float, str]:
        """The round shaft that bends as this does across its flats."""
        return 0.85 * self.pin, self.process.material

    def insert(self, thickness: float) -> Part | None:
        if self.use != "jack":
            return None
        size, bore = BUSHES[self.pin], self.pin + self.fit
        return hw.tube(
            "bush", bore, size.outside, size.lengths[-1], "printed", self.process.material
        )

    def frame_bush(self) -> Part:
        slabs = hw.piled(*self._bush_layers(self.pin + self.fit))
        return Part(f"flanged bush {self.pin:g}", slabs, "printed", self.process.material)

    def _held(self, low: float, high: float, noun: str) -> Iterator[Row]:
        if self.use == "coupling":
            return self.body.held(low, high, noun, self.free_end)
        return self.body.held(low, high, noun)
