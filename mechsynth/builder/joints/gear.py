"""The parts of two gears, or of a rack and its pinion."""

import cmath
import math
from collections.abc import Mapping
from fractions import Fraction

from ...kinematics import Axis, Linear
from ...kinematics.joints.gear import PRESSURE_ANGLE, GearMotion
from ...model import BuildError, Finding, Gear, mm, points_of
from ...model.geometry import dot, unit
from ..columns import Plate
from ..geometry import wheels
from ..geometry.profile import Profile
from ..layout import Layout, Toothed
from ..process import inside_radius
from .wheelwork import MESH, WheelParts, add_carried, add_wheel, engage

SAME_MODULE = 2e-4  # a share of the module that rounded coordinates or ratios explain
LEAST_MODULE = 0.5  # mm: smaller teeth are lost in the kerf


class GearParts(WheelParts[Gear]):
    @property
    def wheels(self) -> set[str]:
        return {self.joint.link, self.joint.leader}

    def add(self, layout: Layout) -> None:
        gear, motion = self.joint, GearMotion(self.mechanism, self.joint)
        wanted = gear.module or max(2.0, 3 * inside_radius(layout.process))
        if len(motion.racks) == 1:
            self._add_rack(layout, motion.racks[0], *motion.pinion(motion.racks[0]), wanted)
            return
        ratio = Fraction(-gear.ratio).limit_denominator(200)
        if motion.racks or ratio <= 0 or abs(ratio + gear.ratio) > 1e-9:
            raise BuildError(
                f"No two wheels mesh at a ratio of {gear.ratio:g}. Give a negative ratio of whole"
                " numbers up to 200; for the same sense, put an idler between.",
                (gear.leader, gear.link),
            )
        leader, led = motion.axes
        line, shares = led.at - leader.at, (ratio.numerator, ratio.denominator)
        fewest = math.ceil(wheels.FEWEST_TEETH / min(shares))
        times = self._modules_in(2 * abs(line) / sum(shares), wanted, fewest)
        first, second = (times * share for share in shares)
        module, between = 2 * abs(line) / (first + second), cmath.rect(1, math.pi / second)
        counts = {
            self._add_gear(layout, leader, (first, second), module, unit(line)): first,
            self._add_gear(layout, led, (second, first), module, -unit(line) * between): second,
        }
        self._mesh(layout, counts, module)

    def _modules_in(self, length: float, wanted: float, fewest: int) -> int:
        """How many go into `length`: as near `wanted` as can be, or exactly the user's own."""
        gear, count = self.joint, max(fewest, round(length / wanted))
        if gear.module and abs(length / count / gear.module - 1) > SAME_MODULE:
            nearest = {max(fewest, bound(length / wanted)) for bound in (math.floor, math.ceil)}
            modules = " or ".join(f"{length / n:.5g}" for n in sorted(nearest))
            raise BuildError(
                f"A module of {gear.module:g} gives {gear.leader} and {gear.link} no whole number"
                f" of teeth, at least {wheels.FEWEST_TEETH} to a wheel. Give a module of {modules},"
                f" leave it out, or scale the pitch circles by {count * gear.module / length:.6g}.",
                (gear.leader, gear.link),
            )
        return count

    def _add_gear(
        self, layout: Layout, axis: Axis, counts: tuple[int, float], module: float, heading: complex
    ) -> Plate:
        """`counts` are its own teeth and its mate's."""
        (teeth, mate), fit = counts, layout.process.fit
        link, radius = axis.link, teeth * module / 2
        if module < LEAST_MODULE:
            raise BuildError(
                f"The teeth of {link} would have a module of only {module:.2f}. Enlarge it.",
                (link,),
            )
        profile = Profile(wheels.gear(teeth, module, fit, mate).moved(axis.at, heading))
        tip, shift = wheels.tip_radius(teeth, mate, module, fit), wheels.profile_shift(teeth, mate)
        arms = [self.at[p] - axis.at for p in points_of(self.mechanism, link)]
        solid = (-unit(sum(arms)) or 1) * min(max(radius / 2, 10.0), radius - 1.5 * module - 4)
        plate = add_wheel(layout, link, "gear", profile, solid, tip)
        sizes = f"pitch Ø{mm(2 * radius)}, tip Ø{mm(2 * tip)}"
        sizes += f", profile shift {shift:+.3f}" * bool(shift)
        plate.notes.append(f"Involute gear: {teeth} teeth, {_form(layout, module, sizes)}.")
        return plate

    def _add_rack(
        self, layout: Layout, rack: Linear, pinion: Axis, radius: float, wanted: float
    ) -> None:
        toward = -1j * rack.direction * math.copysign(1, radius)
        teeth = self._modules_in(2 * abs(radius), wanted, wheels.FEWEST_TEETH)
        module, origin = 2 * abs(radius) / teeth, pinion.at + abs(radius) * toward
        origin += toward * module * wheels.profile_shift(teeth, math.inf)
        along = 1j * toward
        run = dot(along, layout.sweep.trace(self.mechanism.ground, origin, rack.link) - origin)
        pitch, back = math.pi * module, 1.5 * module + 10
        first, last = math.floor(run.min() / pitch) - 1, math.ceil(run.max() / pitch) + 1
        outline = wheels.rack(first, last, module, layout.process.fit, back).moved(origin, along)
        screws = [origin + along * complex(k * pitch, 4.5 - back) for k in (first, last)]
        plate = add_carried(layout, rack.link, "rack", Profile(outline), screws)
        plate.notes.append(f"Rack: {_form(layout, module, f'pitch {pitch:.3f}')}.")
        wheel = self._add_gear(layout, pinion, (teeth, math.inf), module, toward)
        self._mesh(layout, {wheel: teeth, plate: math.inf}, module)

    def _mesh(self, layout: Layout, counts: Mapping[Plate, float], module: float) -> None:
        """Engage two plates with these numbers of teeth; a rack comes second."""
        gear, width = self.joint, min(plate.thickness for plate in counts)
        engage(layout, *counts, kind=MESH)
        layout.toothed += [Toothed(*own, module, gear.link, width) for own in counts.items()]
        first, second = counts.values()
        teeth = f"a rack and {first}" if math.isinf(second) else f"{first} and {second}"
        message = f"{gear.leader} and {gear.link} mesh with {teeth} teeth of module {module:.4g}."
        layout.notes.append(Finding("gears", "note", message, gear.link, module))


def _form(layout: Layout, module: float, sizes: str) -> str:
    angle, backlash = mm(math.degrees(PRESSURE_ANGLE)), mm(layout.process.fit)
    return f"module {module:.4f}, pressure angle {angle}°, {sizes}, backlash {backlash}"
