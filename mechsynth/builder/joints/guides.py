"""Sliders: a block in a slot, and the bearing ratio of any guide.

Everything is drawn along x with the slider's point at the origin, then laid along its direction.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...model import Finding, InputError, Slider, Slot, spots
from ...model.geometry import from_xy
from ..columns import Column, Plate
from ..geometry.profile import Contour, Profile, rectangle
from ..hardware import fasteners as hw
from ..layout import Layout
from ..options import SliderOptions
from ..part import Piece
from ..pins import Style, post_of
from ..process import Laser, inside_radius

GOOD_RATIO = 1.5  # of bearing length to width: shorter blocks cock and jam, like a wide drawer
OVERRUN = 2.0  # mm of guide left at each end of the stroke
LIP = 3.0  # mm by which a block's cheeks overlap the guide
MOST_SHIFT = 40  # mm that a screw is moved to clear a pin


@dataclass
class Guideway:
    """One sliding joint in a layout. `low` and `high` are the ends of its stroke."""

    layout: Layout
    joint: Slider | Slot

    def __post_init__(self) -> None:
        self.origin, self.axis = spots(self.layout.mechanism)[self.joint.at], self.joint.axis
        path = self.layout.sweep.trace(self.joint.link, self.origin, self.joint.guide)
        self.run = ((path - self.origin) / self.axis).real
        self.low, self.high = float(self.run.min()), float(self.run.max())
        self.tag = f"the guide of {self.joint.link}"
        self.thread = 3 if self.layout.options.pin < 8 else 5
        self.bolt = post_of(self.layout.kit, self.thread)

    def spot(self, local: complex) -> complex:
        return self.origin + local * self.axis

    def laid(self, contour: Contour) -> Contour:
        return contour.moved(self.origin, self.axis)

    def has_room(self, link: str, places: Iterable[complex], radius: float) -> bool:
        """Whether screws of `link` can stand at all these places."""
        return all(self.layout.has_room(link, self.spot(local), radius) for local in places)

    def end_posts(self, start: float, end: float, plates: Callable[[], list[Plate]]) -> None:
        """A post of the guide at each end, or as little further out as leaves the pins room."""
        for x, outward in ((start, -1), (end, 1)):
            places = [self.spot(x + outward * step) for step in range(MOST_SHIFT)]
            at = self.layout.room_for(self.joint.guide, self.bolt.radius, places)
            self.post(self.joint.guide, (at - self.origin) / self.axis, self.bolt, plates())

    def post(
        self,
        link: str,
        local: complex,
        style: Style,
        plates: Sequence[Plate],
        head_up: bool | None = None,
    ) -> Column:
        """A screw that holds `plates` of one link together."""
        at = self.spot(local)
        seats = [self.layout.seat(plate, at, style) for plate in plates]
        name = f"a screw of {self.tag}"
        return self.layout.column(
            name, self.layout.name(f"{self.joint.link} fixing"), link, at, style, seats, head_up
        )

    def slotted(
        self, host: Plate | None, slot: Contour, reach: float, width: float, apart: bool
    ) -> Plate:
        """The plate with `slot` in it: `host` itself, or one on posts from it or from the frame.

        `reach` and `width` are the room that the sliding parts take about their point.
        """
        layout, guide = self.layout, self.joint.guide
        margin, clearance = layout.options.margin(guide), layout.options.clearance
        area = Profile(
            self.laid(
                rectangle(self.high - self.low + 2 * reach, width, at=(self.high + self.low) / 2)
            )
        )
        if host and not apart:
            near = [
                shapely.Point(c.real, c.imag).distance(area.polygon) < r + clearance
                for c, r in host.bosses
            ]
            apart = any(near)
        plate = host if host and not apart else layout.plate(guide, "guide")
        plate.straight = True
        plate.joints.add(self.tag)
        plate.holes.append(self.laid(slot))
        x0, _, x1, half = Profile(slot).polygon.bounds
        rim = max(margin, LIP + 1) + 1
        for x in (x0, x1):
            plate.bosses += [(self.spot(complex(x, y)), rim) for y in (half, -half)]
        plate.bars += [
            (self.spot(complex(x0, y)), self.spot(complex(x1, y)))
            for y in (half + rim / 2, -half - rim / 2)
        ]
        if plate is not host:
            beyond = max(reach + clearance + 0.1, self.low - x0 + margin) + self.bolt.radius
            self.end_posts(
                self.low - beyond, self.high + beyond, lambda: [host or layout.foot(), plate]
            )
        return plate


def add_block(
    way: Guideway,
    options: SliderOptions,
    host: Plate | None,
    main: Plate | None,
    pin: float,
    apart: bool,
) -> Plate:
    """A block in a slot, held captive by a cheek on each side.

    The link's `main` plate, if it has one, stands on the block's two screws; if it has none,
    the block takes the pin, of radius `pin`, itself.
    """
    layout, link, bolt = way.layout, way.joint.link, way.bolt
    process, clearance = layout.process, layout.options.clearance
    offset = max(pin, 2.0) + bolt.radius + clearance + 0.1
    least = math.ceil(2 * max(pin + process.min_wall, bolt.radius + 1))
    width = options.width or float(least)
    shortest = 2 * (offset + bolt.radius + 0.5)
    # A load far off the slide's line racks a short block, however narrow that is.
    held = [spots(layout.mechanism)[point] for point in layout.mechanism.links[link]]
    held += [centre for centre, _ in main.bosses] if main else []
    overhang = max(abs(((at - way.origin) / way.axis).imag) for at in held)
    length = options.length or float(math.ceil(max(shortest, 2 * width, min(overhang, 60.0))))
    if length < shortest or width < least:
        raise InputError(
            f"A {length:g} by {width:g} block for {link} has no room for its pin and screws;"
            f" give a length of at least {math.ceil(shortest)} and a width of at least {least}."
        )

    def screws(length: float) -> tuple[float, float]:
        return -(length / 2 - bolt.radius - 0.5), length / 2 - bolt.radius - 0.5

    if not options.length:
        longer = (length + 2 * step for step in range(MOST_SHIFT))
        length = next((n for n in longer if way.has_room(link, screws(n), bolt.radius)), length)
    offset = screws(length)[1]
    corner = max(1.0, inside_radius(process))
    extent = way.high - way.low + length + 2 * OVERRUN
    slot = rectangle(extent, width + process.fit, corner, (way.high + way.low) / 2)
    guide = way.slotted(host, slot, length / 2 + 1, width + 2 * LIP, apart)

    cheek = layout.options.links[link].thickness
    # The core is no thicker than the sheet that it is cut from, so washers make the running fit.
    washers = layout.kit.layered or isinstance(process, Laser)
    shim = hw.washer(bolt.pin).height if washers else 2 * process.play
    block = layout.plate(link, "block" if main else "", 2 * cheek + guide.thickness + shim)
    outside = rectangle(length, width + 2 * LIP, 2.0)
    block.footprint = Profile(way.laid(outside))
    block.joints.add(way.tag)
    layout.rule(block, guide, cheek + shim / 2, cheek + shim / 2)
    layout.gaps[frozenset([block, guide])] = None
    for x in (-offset, offset):
        way.post(link, x, bolt, [block, *([main] if main else [])]).friends.add(guide)
    cheeks = layout.name(f"{link} cheek")

    def make(plate: Plate, z: float) -> Iterator[Piece]:
        def layer(name: str, outline: Contour, thickness: float, low: float) -> Piece:
            profile = Profile(way.laid(outline), tuple(plate.holes))
            own = replace(plate, name=name, thickness=thickness)
            bar = way.spot(complex(-offset, width / 2)), way.spot(complex(offset, width / 2))
            return layout.flat(own, profile, [bar], way.origin, way.axis, low)

        core = guide.thickness + shim * (not washers)
        yield replace(
            layer(plate.name, rectangle(length, width, corner), core, z + cheek), role="shoe"
        )
        first = layer(cheeks, outside, cheek, z)
        yield from (first, replace(first, z=z + plate.thickness - cheek))
        for x in (-offset, offset) if washers else ():
            washer, tags = hw.washer(bolt.pin), frozenset(plate.joints)
            yield Piece(washer, link, way.spot(x), z + cheek + core, joints=tags, role="washer")

    block.make, block.sheets = make, 3
    track = Profile(way.laid(slot))
    layout.checks.append(lambda pieces: [bearing_ratio(way, pieces, [track], corner)])
    block.passes = guide
    return block


def bearing_ratio(
    way: Guideway, pieces: Sequence[Piece], tracks: Sequence[Profile], corner: float
) -> Finding:
    """Effective length over effective diameter, measured on the parts at the worst of the stroke.

    The length spans all the block's bearing parts, as far as they are on the guide's straight;
    the diameter is the widest distance across the guiding surfaces (Norton, Design of Machinery).
    """

    def extents(profiles: Sequence[Profile]) -> tuple[float, float, float]:
        outline = from_xy(shapely.get_coordinates([profile.polygon for profile in profiles]))
        local = (outline - way.origin) / way.axis
        return local.real.min(), local.real.max(), float(np.ptp(local.imag))

    shoes = [s.profile for p in pieces if p.role == "shoe" and way.tag in p.joints for s in p.slabs]
    (back, front, _), (start, end, diameter) = extents(shoes), extents(tracks)
    engaged = np.minimum(front + way.run, end - corner) - np.maximum(back + way.run, start + corner)
    worst = int(engaged.round(6).argmin())
    length = float(engaged[worst])
    ratio = round(length / diameter, 9)
    return Finding(
        "bearing-ratio",
        "pass" if ratio > GOOD_RATIO else "warning" if ratio >= 1 else "fail",
        f"The bearing ratio of {way.joint.link} is {length:.4g}/{diameter:.4g} = {ratio:.2f}.",
        way.joint.link,
        ratio,
        GOOD_RATIO,
        f"It may jam: give it a length over {GOOD_RATIO * diameter:.4g}, or narrow the guide.",
        float(way.layout.sweep.drive[worst]),
    )
