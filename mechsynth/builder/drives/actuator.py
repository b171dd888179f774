"""A stock linear actuator, in place of the barrel and the rod of a cylinder."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ...analysis.loads.forces import effort_of, forces_throughout
from ...kinematics import Axis, Cylinder, driver_of
from ...model import BuildError, Finding, InputError, pins_of, spots
from ...model.geometry import cross, dot, unit
from ..columns import Plate
from ..geometry.boolean import combine, single
from ..geometry.profile import Profile, circle, hull, rectangle
from ..hardware import fasteners as hw
from ..layout import Layout
from ..options import JointOptions
from ..part import Part, Piece
from ..standards import ACTUATORS, Actuator
from .base import Drive, Rating

IN_LINE = 1e-3  # radians by which the slide may differ from the line of the pins
BORE = 0.3  # mm drawn round the rod
NECK = 9.0  # mm from an eye to the case, which leaves its washers room
SPARE = 1.0  # mm of stroke beyond the travel that is not worth a warning


class ActuatorDrive(Drive):
    takes_eccentric = False

    @classmethod
    def can_move(cls, axis: Axis) -> bool:
        """A cylinder whose two links have a pin each, and nothing else."""
        mechanism, ends = axis.mechanism, (axis.link, axis.base)
        bare = all(len(mechanism.links[k]) == len(pins_of(mechanism, k)) == 1 for k in ends)
        return isinstance(axis, Cylinder) and bare

    def rating(self, layout: Layout) -> Rating:
        size = self._choose(layout)
        return Rating(size.force, f"the {size.name} actuator", size.force)

    def claim(self, layout: Layout, joints: dict[str, JointOptions]) -> None:
        size, (barrel, rod), (foot, eye) = self._choose(layout), *self._ends(layout)
        at, heading = spots(layout.mechanism), self._heading(layout)
        pin = max(thread for thread in layout.kit.threads if thread <= size.hole)
        for point in (foot, eye):
            joints[point] = replace(joints[point], style="screw", pin=pin)
        tag, plates = f"the guide of {rod}", []
        for link, part, origin in ((barrel, _case(size), at[foot]), (rod, _rod(size), at[eye])):
            plate = layout.plate(link, thickness=part.height)
            shadow = single(combine([Profile(slab.profile.outer) for slab in part.slabs]))
            plate.footprint = shadow.moved(origin, heading)
            plate.eye, plate.sheets = size.eye_width, 0
            plate.joints.add(tag)

            def make(
                plate: Plate, z: float, part: Part = part, at: complex = origin
            ) -> Iterator[Piece]:
                yield Piece(
                    part, plate.link, at, z, heading, joints=frozenset(plate.joints), role="motor"
                )

            plate.make = make
            layout.own[link] = [plate]
            plates.append(plate)
        layout.level(*plates)
        layout.claimed.add(rod)
        layout.notes.append(self._stroke(layout, size))

    def _ends(self, layout: Layout) -> tuple[tuple[str, str], tuple[str, str]]:
        """The barrel and the rod, and the pin of each."""
        barrel = driver_of(layout.mechanism, self.link).base
        foot, eye = (pins_of(layout.mechanism, link)[0] for link in (barrel, self.link))
        return (barrel, self.link), (foot, eye)

    def _heading(self, layout: Layout) -> complex:
        foot, eye = (spots(layout.mechanism)[point] for point in self._ends(layout)[1])
        return complex(unit(eye - foot))

    def _lengths(self, layout: Layout) -> tuple[float, float]:
        """The least and the greatest distance between its pins."""
        axis, heading = driver_of(layout.mechanism, self.link), self._heading(layout)
        assert isinstance(axis, Cylinder)
        foot, eye = (spots(layout.mechanism)[point] for point in self._ends(layout)[1])
        if abs(cross(heading, axis.direction)) > IN_LINE:
            along = (eye - foot).real, (eye - foot).imag
            raise InputError(
                f"{self.link} does not slide along the line of its pins, as an actuator does. Give"
                f" its slider the direction [{along[0]:.6g}, {along[1]:.6g}], or drive = 'none'."
            )
        sense = math.copysign(1, dot(heading, axis.direction))
        shortest, longest = sorted(
            abs(eye - foot) + sense * d for d in layout.sweep.ends[self.link]
        )
        return shortest, longest

    def _choose(self, layout: Layout) -> Actuator:
        """The first that spans the travel and bears the loads; the strongest if none bears them."""
        shortest, longest = self._lengths(layout)

        def short_by(size: Actuator) -> float:
            return max(size.closed - shortest, 0) + max(longest - size.closed - size.stroke, 0)

        spanning = [size for size in ACTUATORS.values() if short_by(size) < 0.01]
        if not spanning:
            enough = [size for size in ACTUATORS.values() if size.stroke >= longest - shortest]
            near = min(enough or ACTUATORS.values(), key=short_by)
            raise BuildError(
                f"No stock actuator works from {shortest:.0f} to {longest:.0f} mm between its pins."
                f" The nearest works from {near.closed:g} to {near.closed + near.stroke:g}: move a"
                " pin, or shorten the travel, to suit that.",
                (self.link,),
            )
        needed = 0.0
        if layout.loads:
            found = forces_throughout(layout.mechanism, layout.loads)
            needed = float(abs(effort_of(found, self.link)).max())
        strong = (size for size in spanning if size.force >= needed)
        return next(strong, max(spanning, key=lambda size: size.force))

    def _stroke(self, layout: Layout, size: Actuator) -> Finding:
        shortest, longest = self._lengths(layout)
        spare = size.stroke - (longest - shortest)
        return Finding(
            "actuator",
            "warning" if spare > SPARE else "note",
            f"The actuator has a stroke of {size.stroke:g} mm, and is {size.closed:g} long when"
            f" closed. The travel is from {shortest - size.closed:.0f} to"
            f" {longest - size.closed:.0f} mm of that stroke, and only that is checked.",
            self.link,
            size.stroke,
            remedy="Stop it there with limit switches, or move a pin to use all its stroke."
            * (spare > SPARE),
        )


def _eye(size: Actuator, to: float) -> Profile:
    """An end, with its hole on the origin. It reaches `to` along x."""
    outline = hull([(0j, size.rod / 2), (complex(to), size.rod / 2 - 0.5)])
    return Profile(outline, (circle(size.hole + 0.1),))


def _case(size: Actuator) -> Part:
    """Drawn square, from its eye along +x. The rod runs between its walls."""
    start, end, bore = (
        max(NECK, size.rod / 2 + 2),
        size.closed - size.rod / 2 - NECK,
        size.rod + BORE,
    )
    tube = Profile(rectangle(end - start, size.tube, at=(start + end) / 2))
    cavity = Profile(rectangle(end - start, bore, at=(start + end) / 2 + size.rod))
    shapes = [(_eye(size, start), size.eye_width), (tube, size.tube)]
    if size.motor:
        width, length = size.motor_offset + (size.motor - bore) / 2 - 1, size.motor_length
        centre = complex(start + length / 2, size.motor_offset + (size.motor - width) / 2)
        shapes.append((Profile(rectangle(length, width, at=centre)), size.motor))
    article = hw.article("actuator", size.words)
    slabs = hw.centred(shapes, [(cavity, bore)])
    return Part(f"actuator {size.name}", slabs, "bought", "aluminium", size.name, article=article)


def _rod(size: Actuator) -> Part:
    """From its eye back along -x, to the bottom of the tube when it is closed."""
    start, end = -size.closed + max(NECK, size.rod / 2 + 2) + size.rod + 1, -NECK
    bar = Profile(rectangle(end - start, size.rod, at=(start + end) / 2))
    slabs = hw.centred([(_eye(size, end - 1), min(size.eye_width, size.rod)), (bar, size.rod)])
    return Part(f"rod of actuator {size.name}", slabs, "included", "aluminium")
