"""A holder for a pen, which passes through every layer."""

import numpy as np

from ...model import BuildError
from ...model.geometry import unit
from ..geometry.profile import Profile, circle, hull
from ..geometry.sweep import Shape
from ..hardware.kits import PrintedKit
from ..layout import Body, Layout
from .base import plate_of, post_for, screw_on
from .carriers import Carrier, pair_round, spelt

PEN = 10.0  # mm across: a felt tip or a ball point
SLIDE = 2.0  # mm that the jaw can move, and so by which a pen may be thinner
GUIDES_APART = 12.0  # mm between the two plates that keep it upright


class PenHolder(Carrier):
    """The link and a guide plate keep the pen upright. A jaw between them, with slots for the two
    screws, is pushed against it and clamped. Printed holes are close enough to grip it themselves.
    """

    choices = 4

    def add(self, layout: Layout, choice: int) -> None:
        host, post, process = plate_of(layout, self.link), post_for(layout), layout.process
        pen, wanted = self.given.diameter or PEN, self.place(layout)
        printed = isinstance(layout.kit, PrintedKit)
        hole = pen + (process.press_fit if printed else process.fit)
        at = self._clear_of_pins(layout, wanted, pen, choice)
        self.take_point(layout, wanted)
        posts = pair_round(layout, host, post, at, pen / 2 + post.radius + SLIDE)
        guide = layout.plate(self.link, "pen guide")
        plates = [host, guide]
        layout.rule(host, guide, GUIDES_APART)
        if not printed:
            jaw = layout.plate(self.link, "pen jaw")
            layout.rule(host, jaw, host.thickness)
            layout.rule(jaw, guide, jaw.thickness)
            plates.append(jaw)
        for plate in plates:
            layout.drill(plate, at, hole, pen)
        for spot in posts:
            screw_on(layout, "the pen holder", spot, post, plates)
            if not printed:
                way = SLIDE * unit(posts[1] - posts[0])
                jaw.holes[-1] = hull([(end, post.hole(True) / 2) for end in (spot, spot + way)])
                layout.boss(jaw, spot + way, post.pin)
        shape = Shape(self.link, Profile(circle(pen, at)))
        layout.bodies.append(Body("the pen", shape, [], set(plates)))
        moved = f", {abs(at - wanted):.1f} mm from {spelt(wanted)}, where a pin is" * (at != wanted)
        how = "Push it in." if printed else "Push the jaw against it, and tighten the two screws."
        self.say(layout, f"{self.link} holds a pen of {pen:g} mm at {spelt(at)}{moved}. {how}")

    def _clear_of_pins(self, layout: Layout, at: complex, pen: float, choice: int) -> complex:
        """Beside a pin that is in the way, on the side away from the rest of the machine."""
        reach = pen / 2 + layout.options.clearance + 0.1
        columns = [c for c in layout.columns if any(s.plate.link == self.link for s in c.seats)]
        near = [c for c in columns if abs(c.at - at) < c.style.radius + reach]
        if not near:
            if choice:
                raise BuildError("Something passes over the place of the pen.")
            return at
        pin = near[0]
        outward = unit(pin.at - np.mean([column.at for column in layout.columns])) or 1
        boss = max(r for s in pin.seats for c, r in (*s.plate.bosses, (pin.at, 0)) if c == pin.at)
        turn = np.exp(1j * np.radians((0, 30, -30, 0)[choice]))
        return complex(pin.at + outward * turn * (max(boss, pin.style.radius) + reach + 5 * choice))
