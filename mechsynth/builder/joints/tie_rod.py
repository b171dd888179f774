"""A two-pin link made of a threaded rod with a rod end on each end."""

import math
from collections.abc import Iterator, Sequence

from ...model.geometry import unit
from ..columns import Plate
from ..geometry.boolean import combine, single
from ..geometry.profile import Profile, circle, hull, rectangle, ring
from ..hardware import fasteners as hw
from ..layout import Layout
from ..part import Bore, Part, Piece
from ..standards import JAM_NUTS, ROD_ENDS


def shortest_tie_rod(pin: float) -> float:
    """The least distance between the eyes."""
    return 2 * (ROD_ENDS[pin].reach + JAM_NUTS[ROD_ENDS[pin].thread].height) + 1


def add_tie_rod(layout: Layout, link: str, ends: Sequence[complex], pin: float) -> Plate:
    """The link as a plate whose thickness encloses the balls and the shanks."""
    size = ROD_ENDS[pin]
    nut = hw.nut(size.thread, JAM_NUTS[size.thread])
    thickness = max(size.ball_width, size.shank_diameter, JAM_NUTS[size.thread].flats)
    plate = layout.plate(link, thickness=thickness)
    plate.footprint = Profile(hull([(end, size.head_diameter / 2) for end in ends]))

    def make(plate: Plate, z: float) -> Iterator[Piece]:
        middle, tags = z + thickness / 2, frozenset(plate.joints)
        heading = complex(unit(ends[1] - ends[0]))
        for at, toward in zip(ends, (heading, -heading), strict=True):
            low = middle - rod_end(pin).height / 2
            yield Piece(rod_end(pin), link, at, low, toward, joints=tags, role="rod end")
            yield Piece(nut, link, at + size.reach * toward, middle, toward, "lying", role="nut")
        apart = abs(ends[1] - ends[0])
        length = math.floor(apart - 2 * size.reach + 1.5 * size.thread_depth)
        rod = hw.threaded_rod(size.thread, length)
        start = ends[0] + (apart - length) / 2 * heading
        yield Piece(rod, link, start, middle, heading, "lying", role="threaded rod")

    plate.make, plate.sheets, plate.eye = make, 0, size.ball_width
    layout.tie_rods[plate] = size.thread
    return plate


def rod_end(pin: float) -> Part:
    """The eye, the ball's two faces, and the shank drawn square."""
    size, bore = ROD_ENDS[pin], (circle(pin + hw.SLIP),)
    middle, start = size.shank_diameter / 2, size.head_diameter / 2 + 2
    side = max(size.shank_diameter, size.ball_width) / 2
    neck = Profile(rectangle(start + 1, 0.8 * size.shank_diameter, at=(start + 1) / 2))
    eye = single(combine([ring(size.head_diameter), neck])).pierced(bore)
    shank = rectangle(size.reach - start, size.shank_diameter, at=(size.reach + start) / 2)
    ball = Profile(circle(pin + 2.6), bore)
    shapes = ((ball, size.ball_width), (eye, size.housing_width), (Profile(shank), 2 * middle))
    slabs = hw.centred(shapes)
    tap = Bore(size.thread + hw.SLIP, size.reach - size.thread_depth, size.reach, 0.0, side)
    designation = f"{size.standard} {pin:g}, female"
    sold = hw.article("rod end", f"M{size.thread:g} female rod end, right hand, {pin:g} mm bore")
    return Part(
        f"rod end {designation}", slabs, "bought", "steel", designation, (tap,), article=sold
    )
