"""How the user's load is fixed to a link: screws, a hub, a push rod."""

import cmath
import math
from collections.abc import Sequence

import numpy as np

from ...kinematics import links_of, simulate
from ...model import BuildError, Finding, ground_pivot, points_of, spots
from ...model.geometry import unit
from ..columns import Plate
from ..geometry.profile import Profile, circle
from ..joints.wheelwork import shaped
from ..layout import Layout
from ..options import CarryOptions
from ..pins import Holding, Style
from .base import (
    Accessory,
    everywhere,
    has_room,
    keep_clear,
    named,
    plate_of,
    post_for,
    screw_on,
)

LOAD_THICKNESS = 6.0  # mm of the user's part that the screws are long enough for
SHIFTS = 12  # steps each way by which screws are moved to clear the link's pins
MOST_PLACES = 60  # of those on a plate, among which a pair is sought


class Carrier(Accessory):
    """It fixes the user's load to `link`. The first of its `ways` keeps all else behind that.

    Each way is tried again with `wary` screws, which keep off the path of every other link.
    """

    noun, ways = "what holds the load", 2

    def __init__(self, link: str, given: CarryOptions, required: bool = True) -> None:
        self.link, self.given, self.required = link, given, required
        self.grip, self.choices, self.wary = given.thickness or LOAD_THICKNESS, 2 * self.ways, False

    def equip(self, layout: Layout, choice: int) -> None:
        self.wary = choice >= self.ways
        super().equip(layout, choice % self.ways)

    def lacking(self) -> Finding:
        message = f"There is no room for the {self.given.kind} of {self.link}."
        remedy = f"Give carry a table for {self.link}, with another place as `at`."
        return Finding("carry", "warning", message, self.link, remedy=remedy)

    def place(self, layout: Layout) -> complex:
        """Where it was asked for; else the output point, a free point, or the link's far end."""
        mechanism, at = layout.mechanism, spots(layout.mechanism)
        if self.given.at:
            return complex(*self.given.at)
        if mechanism.output_link == self.link and mechanism.output_point:
            return at[mechanism.output_point]
        points = points_of(mechanism, self.link)
        if free := [point for point in points if point not in mechanism.pins]:
            return at[free[-1]]
        pivot = ground_pivot(mechanism, self.link)
        if pivot and len(points) > 1:
            return max((at[point] for point in points), key=lambda z: abs(z - at[pivot]))
        return complex(np.mean([at[point] for point in points]))

    def heading(self, layout: Layout) -> complex:
        mechanism, angle = layout.mechanism, self.given.angle
        if angle is None and mechanism.output_link == self.link:
            angle = mechanism.output_angle
        return cmath.rect(1, math.radians(angle or 0.0))

    def take_point(self, layout: Layout, at: complex) -> None:
        """A point of the link at this place needs no hole of its own."""
        mechanism = layout.mechanism
        free = (p for p in points_of(mechanism, self.link) if p not in layout.styles)
        layout.taken |= {p for p in free if abs(spots(mechanism)[p] - at) < 1e-6}

    def fitting(
        self, layout: Layout, patterns: Sequence[Sequence[complex]], post: Style
    ) -> list[int]:
        """The indices of those patterns of screws that have room on the link."""
        free = has_room(
            layout, plate_of(layout, self.link), np.array(patterns), post, self.wary
        ).all(axis=1)
        if not free.any():
            raise BuildError("Its screws would meet the pins, or miss the plate.")
        return [int(k) for k in np.flatnonzero(free)]

    def say(self, layout: Layout, message: str) -> None:
        layout.notes.append(Finding("carry", "note", message, self.link))


def steps(size: float) -> list[float]:
    """0, and then ever further to each side."""
    return sorted((size * k for k in range(-SHIFTS, SHIFTS + 1)), key=abs)


def spelt(at: complex) -> str:
    return f"({at.real:z.1f}, {at.imag:z.1f})"


class Screws(Carrier):
    """Two screws along the body. Spacers hold that clear of the machine, if there is room."""

    def add(self, layout: Layout, choice: int) -> None:
        host, post = plate_of(layout, self.link), Holding(post_for(layout), self.grip)
        middle, along = self.place(layout), self.heading(layout)
        half = (self.given.length or 8 * layout.options.pin) / 2
        shifts = sorted((complex(x, y) for x in steps(3) for y in steps(3)), key=abs)
        pairs = [[middle + (shift + side * half) * along for side in (-1, 1)] for shift in shifts]
        pair = pairs[self.fitting(layout, pairs, post)[0]]
        plates = [host]
        if not choice:
            plates.append(layout.plate(self.link, "pad", layout.process.thickness))
            layout.rule(host, plates[1], host.thickness)
        screws = [screw_on(layout, f"the load on {self.link}", at, post, plates) for at in pair]
        if not choice:
            keep_clear(layout, plates[1], everywhere(layout, middle), screws)
        self.say(
            layout,
            f"Your part is held on {plates[-1].name} by two {named(post, layout)}, at"
            f" {spelt(pair[0])} and {spelt(pair[1])}, and may be {self.grip:g} mm thick.",
        )


class BoltCircle(Carrier):
    """A disc in front of the link, on its pivot if it has one, with four screws for the load."""

    def place(self, layout: Layout) -> complex:
        pivot = ground_pivot(layout.mechanism, self.link)
        return (
            spots(layout.mechanism)[pivot] if pivot and not self.given.at else super().place(layout)
        )

    def add(self, layout: Layout, choice: int) -> None:
        host, post, centre = plate_of(layout, self.link), post_for(layout), self.place(layout)
        posts = pair_round(layout, host, post, centre, self.wary)
        apart = 2 * post.radius + layout.options.clearance + 0.5
        reach = max(abs(at - centre) for at in posts)
        radius = (self.given.diameter or max(40.0, 10 * math.ceil((reach + apart) / 5))) / 2
        turns = self.heading(layout) * np.exp(1j * np.radians([0, 45, 30, 60, 15, 75]))
        circles = [[centre + radius * turn * 1j**k for k in range(4)] for turn in turns]
        clear = [c for c in circles if np.abs(np.subtract.outer(c, posts)).min() > apart]
        if not clear or radius * math.sqrt(2) < apart:
            raise BuildError(
                f"Give its bolt circle a diameter of {2 * (reach + apart):.0f} or more."
            )
        disc = layout.plate(self.link, "hub", layout.process.thickness)
        outside = max(radius, reach) + post.radius + 2
        face = Profile(circle(2 * outside, centre))
        shaped(disc, face, centre)
        if min(radius, *(abs(at - centre) for at in posts)) > apart - 2:
            disc.holes.append(circle(layout.options.pin + 1, centre))  # to centre the load on
        layout.rule(host, disc, host.thickness)
        screws = [screw_on(layout, disc.name, at, post, [host, disc]) for at in posts]
        for screw in screws:  # their heads lie lower than nuts would, under the load
            screw.turn_round()
        holding = Holding(post, self.grip)
        screws += [screw_on(layout, disc.name, at, holding, [disc]) for at in clear[0]]
        keep_clear(layout, disc, face if choice else everywhere(layout, centre), screws)
        self.take_point(layout, centre)
        self.say(
            layout,
            f"{disc.name} has four {named(post, layout)} on a circle of {2 * radius:g}"
            f" mm, for a part {self.grip:g} mm thick. Leave that room for the heads at"
            f" {spelt(posts[0] - centre)} and {spelt(posts[1] - centre)} from its centre.",
        )


class PushRod(Carrier):
    """A bar that reaches out, by default the way that the link moves, with a screw at its tip."""

    def heading(self, layout: Layout) -> complex:
        if self.given.angle is not None:
            return super().heading(layout)
        mechanism, at = layout.mechanism, self.place(layout)
        path = links_of(simulate(mechanism)).path(self.link, at)
        way = complex(unit(path[np.abs(path - at).argmax()] - at)) or 1 + 0j
        outward = at - complex(np.mean(list(spots(mechanism).values())))
        return way if (outward / way).real >= 0 else -way

    def add(self, layout: Layout, choice: int) -> None:
        host, post = plate_of(layout, self.link), post_for(layout)
        start, along = self.place(layout), self.heading(layout)
        span = max(5 * layout.options.pin, 2 * post.radius + layout.options.clearance + 1)
        pairs = [[start + (x + k * span) * along for k in (0, 1)] for x in steps(4)]
        if host.footprint:  # a wheel has room only about its pivot
            pair = sorted(
                pair_round(layout, host, post, start, self.wary), key=lambda z: (z / along).real
            )
        else:
            pair = pairs[self.fitting(layout, pairs, post)[0]]
        length = self.given.length or 25 * layout.options.pin
        tip = start + length * along
        if ((tip - pair[1]) / along).real < span:
            least = ((pair[1] - start) / along).real + span
            raise BuildError(f"Give it a length of {math.ceil(least)} or more.")
        bar = layout.plate(self.link, "push rod")
        layout.rule(host, bar, host.thickness)
        screws = [screw_on(layout, bar.name, at, post, [host, bar]) for at in pair]
        end = screw_on(layout, bar.name, tip, Holding(post, self.grip), [bar])
        if not choice:
            keep_clear(layout, bar, Profile(circle(6 * post.radius, tip)), [*screws, end])
        self.take_point(layout, start)
        self.say(
            layout, f"{bar.name} ends at {spelt(tip)}, in a pin for a part {self.grip:g} mm thick."
        )


def pair_round(
    layout: Layout, host: Plate, post: Style, centre: complex, wary: bool, least: float = 0.0
) -> tuple[complex, complex]:
    """Two places for posts, as near `centre` as can be beyond `least`, and on either side of it."""
    apart = 2 * post.radius + layout.options.clearance + 0.1
    rings = np.arange(max(least, apart / 2), max(least, apart) + 5 * apart, 1.0)
    places = centre + np.outer(rings, np.exp(2j * np.pi * np.arange(24) / 24))
    free = has_room(layout, host, places, post, wary)
    for turn in (12, 8, 6, 3):  # right opposite, or else as near to that as there is room
        both = free & np.roll(free, -turn, axis=1)
        both &= np.abs(places - np.roll(places, -turn, axis=1)) > apart
        if both.any():
            ring, k = np.argwhere(both)[0]
            return complex(places[ring, k]), complex(places[ring, (k + turn) % 24])
    raise BuildError("Its screws would meet the pins, or miss the plate.")
