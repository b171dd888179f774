"""What gears, cams, Genevas and ratchets are made of. Parts in contact share a height."""

from collections.abc import Sequence

from ...kinematics import MovingLinks, driver_of
from ...model import points_of
from ..columns import Column, Plate
from ..drives.kinds import drive_of
from ..geometry.outline import Bar, Outline
from ..geometry.profile import Profile, circle
from ..layout import Layout
from ..options import JointOptions
from ..pins import plain_style, post_of, style_of
from .base import J, JointParts

CONTACT, MESH = "the contact of", "the mesh of"  # each starts the tag of some plates that touch
FIXING = 3  # the thread of the screws that hold a wheel to its link


class WheelParts(JointParts[J]):
    def reach(self, overhang: dict[str, float], links: MovingLinks) -> None:
        for link in self.wheels:
            bare = len(points_of(self.mechanism, link)) < 2
            overhang[link] = max(overhang[link], self.mechanism.size * (1 if bare else 0.3))


def shaped(plate: Plate, profile: Profile, origin: complex, bar: Bar | None = None) -> Plate:
    """The plate with an outline of its own, and its name along `bar`."""
    plate.outline, plate.footprint = Outline(profile, (bar,) if bar else ()), profile
    plate.bosses.insert(0, (origin, 0.0))
    return plate


def add_wheel(
    layout: Layout, link: str, role: str, profile: Profile, solid: complex, rim: float = 0.0
) -> Plate:
    """A wheel on the link's pivot. `solid` leads from there to a spot for a screw."""
    centre = driver_of(layout.mechanism, link).at
    own = [*layout.own[link], *layout.hubs.get(link, ())]
    plate = layout.plate(link, role if own else "")
    shaped(plate, profile, centre, (centre - solid * (1 + 1j), centre - solid * (1 - 1j)))
    if rim:
        plate.footprint = Profile(circle(2 * rim, centre))
    layout.hubs.setdefault(link, []).append(plate)
    on_shaft = drive_of(layout.options, link).has_shaft
    if own and not (on_shaft or (layout.borne and link == layout.mechanism.driver)):
        _tie(layout, link, centre + solid, [own[0], plate])
    return plate


def add_carried(
    layout: Layout, link: str, role: str, profile: Profile, screws: Sequence[complex]
) -> Plate:
    """A part that stands on two screws from the link's own plate."""
    plate = shaped(layout.plate(link, role), profile, screws[0], (screws[0], screws[1]))
    for at in screws:
        _tie(layout, link, at, [layout.own[link][0], plate])
    return plate


def add_roller(
    layout: Layout, link: str, point: str, radius: float | None, led: str
) -> tuple[Plate, Column]:
    """A roller that moves the link `led`, and its pin. It is small if it has no `radius`."""
    at, process = complex(*layout.mechanism.points[point]), layout.process
    pins = [layout.options.pin, *(pin for pin in (8, 6, 5, 4, 3) if pin < layout.options.pin)]
    for pin in pins:  # the largest whose spacers the roller keeps off the cam
        style = style_of(layout.kit, JointOptions(plain_style(layout.kit), pin, process.fit))
        if radius is None or style.radius + layout.options.clearance <= radius:
            break
    radius = radius or style.radius + 0.5
    plate = shaped(layout.plate(link, "roller"), Profile(circle(2 * radius, at)), at)
    seats = [layout.seat(layout.own[link][0], at, style), layout.seat(plate, at, style, False)]
    column = layout.column(f"pin {point}", point, link, at, style, seats)
    layout.rollers[column] = led
    layout.taken.add(point)
    return plate, column


def engage(layout: Layout, first: Plate, *others: Plate, kind: str = CONTACT) -> None:
    """Keep the plates level with each other, and let them touch."""
    tag = layout.name(f"{kind} {first.name}")
    for other in others:
        layout.level(first, other)
        other.joints.add(tag)
    first.joints.add(tag)


def radii(profile: Profile, centre: complex) -> tuple[float, float]:
    """The least and the greatest radius of an outline."""
    every = [abs(edge.at(t) - centre) for edge in profile.outer.edges for t in (0, 0.5)]
    return min(every), max(every)


def _tie(layout: Layout, link: str, at: complex, plates: Sequence[Plate]) -> None:
    bolt, name = post_of(layout.kit, FIXING), f"a screw of {plates[-1].name}"
    seats = [layout.seat(plate, at, bolt) for plate in plates]
    layout.column(name, layout.name(f"{link} fixing"), link, at, bolt, seats)
