"""A holder for a pen, which passes through every layer if it can."""

from itertools import pairwise

import numpy as np

from ...model import BuildError
from ...model.geometry import unit
from ..columns import Anchor, Body
from ..geometry.profile import Profile, circle, hull
from ..geometry.sweep import Shape
from ..hardware.kits import PrintedKit
from ..layout import Layout
from .base import plate_of, post_for, screw_on
from .carriers import Carrier, pair_round, spelt

THE_PEN = "the pen"
PEN = 10.0  # mm across: a felt tip or a ball point
SLIDE = 2.0  # mm that the jaw can move, and so by which a pen may be thinner
GUIDES_APART = 12.0  # mm between the two plates that keep it upright


class PenHolder(Carrier):
    """The link and a guide plate keep the pen upright. A jaw between them, with slots for the two
    screws, is pushed against it and clamped. Printed holes are close enough to grip it themselves.

    In the last choice the pen stands on a holder of its own, and points to the front.
    """

    ways = 5

    def add(self, layout: Layout, choice: int) -> None:
        host, post, process = plate_of(layout, self.link), post_for(layout), layout.process
        pen, wanted = self.given.diameter or PEN, self.place(layout)
        printed, in_front = isinstance(layout.kit, PrintedKit), choice == self.ways - 1
        at = wanted if in_front else self._clear_of_pins(layout, wanted, pen, choice)
        self.take_point(layout, wanted)
        back = layout.plate(self.link, "pen guide") if in_front else host
        jaws = [] if printed else [layout.plate(self.link, "pen jaw")]
        holder = [back, *jaws, layout.plate(self.link, "pen guide")]
        plates = list(dict.fromkeys([host, *holder]))
        for low, high in pairwise(plates):
            layout.rule(low, high, low.thickness)
        layout.rule(back, holder[-1], GUIDES_APART)
        posts = pair_round(layout, host, post, at, self.wary, pen / 2 + post.radius + SLIDE)
        for plate in holder:
            layout.drill(plate, at, pen + (process.press_fit if printed else process.fit), pen)
        way = SLIDE * unit(posts[1] - posts[0])
        for spot in posts:
            screw_on(layout, "the pen holder", spot, post, plates)
            for jaw in jaws:
                jaw.holes[-1] = hull([(end, post.hole(True) / 2) for end in (spot, spot + way)])
                layout.boss(jaw, spot + way, post.pin)
        shape, anchors = (
            Shape(self.link, Profile(circle(pen, at))),
            [Anchor(back, 0.0, 0.0)] * in_front,
        )
        layout.bodies.append(Body(THE_PEN, shape, anchors, set(holder), open=in_front))
        where = f", {abs(at - wanted):.1f} mm from {spelt(wanted)}, where a pin is" * (at != wanted)
        where += ", in front of the machine, as it cannot pass through" * in_front
        how = "Push it in." if printed else "Push the jaw against it, and tighten the two screws."
        self.say(layout, f"{self.link} holds a pen of {pen:g} mm at {spelt(at)}{where}. {how}")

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
