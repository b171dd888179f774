"""A knob in front of the machine, by which to turn a driver whose back is covered."""

from collections.abc import Iterator

import numpy as np

from ...kinematics import driver_of
from ...model import BuildError, Finding
from ..columns import Plate, Seat
from ..drives.hand import GRIP, grip_parts
from ..geometry.profile import Profile, circle
from ..layout import Layout
from ..options import JointOptions
from ..part import Piece
from ..pins import plain_style, style_of
from ..pins.style import piled_from
from .base import Accessory, everywhere, keep_clear, places_on, plate_of

LENGTH = 16.0  # mm: enough for a finger and thumb, and short enough for a stock screw
HANDY = 40.0  # mm from the pivot
SHARES = (1.0, 0.75, 0.55, 0.4)  # of that, or of a wheel's radius, for each choice


class FrontKnob(Accessory):
    """On one of the driver's own pins, since a rod would sweep over any other; or on a new one."""

    noun, choices = "the knob", len(SHARES)

    def __init__(self, link: str, required: bool) -> None:
        self.link, self.required = link, required

    def lacking(self) -> Finding:
        message = f"There is no room in front of the machine for a knob on {self.link}."
        return Finding("drive", "warning", message, self.link, remedy="Choose a motor, or 'none'.")

    def add(self, layout: Layout, choice: int) -> None:
        link, host = self.link, plate_of(layout, self.link)
        centre = driver_of(layout.mechanism, link).at
        pins = [c for c in layout.columns if c.link == link and c.joint in layout.mechanism.pins]
        pins = sorted((c for c in pins if c.at != centre), key=lambda c: -abs(c.at - centre))[:2]
        if choice < len(pins):
            column = pins[choice]
        else:
            kit, options = layout.kit, layout.options
            style = style_of(kit, JointOptions(plain_style(kit), options.pin, layout.process.fit))
            places = places_on(layout, host, style, HANDY)
            if not len(places):
                raise BuildError("Its pin would meet the others, or miss the plate.")
            radii = np.abs(places - centre)
            wanted = min(HANDY, radii.max()) * SHARES[choice - len(pins)]
            at = complex(places[np.abs(radii - wanted).argmin()])
            name = layout.name(f"{link} knob pin")
            column = layout.column(
                "the knob's pin", name, link, at, style, [layout.seat(host, at, style)]
            )
        parts = grip_parts(column.style, LENGTH)
        knob = layout.plate(link, "knob", sum(part.height for part in parts))
        knob.footprint = Profile(circle(max(GRIP[0], column.style.spacer_diameter), column.at))

        def make(plate: Plate, z: float) -> Iterator[Piece]:
            for row in piled_from(z, parts):
                yield Piece(
                    row.part, link, column.at, row.z, joints=frozenset(plate.joints), role="grip"
                )

        knob.make, knob.sheets = make, len(parts)
        for seat in column.seats:
            layout.rule(seat.plate, knob, seat.plate.thickness)
        column.seats.append(Seat(knob, False))
        layout.join(column)
        keep_clear(layout, knob, everywhere(layout, centre), [column], from_back=True)
