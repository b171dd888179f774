"""Sliders that ride on rods or on a rail, drawn along x like those in guides.py."""

from collections.abc import Iterator, Sequence

from ...model import Finding
from ..columns import Plate, Side
from ..geometry.profile import Profile, rectangle
from ..options import SliderOptions
from ..part import Attitude, Piece
from ..pins import Stud, SunkBolt
from .guides import Guideway, bearing_ratio
from .rails import Railed
from .rods import ClampedRods, Rods

TRACKS = ("rod", "two-rods", "rail")


def add_carriage(
    way: Guideway, options: SliderOptions, host: Plate | None, main: Plate, choice: int, side: Side
) -> None:
    """A carriage on rods or on a rail, with the link's `main` plate screwed on top.

    `choice` 0 puts the track on the front of the guide; 1 and 2 put it on the back and the front
    of a plate that stands off on posts; 3 puts it on the back of a moving guide. If the guide is
    the frame, `side` says which of its plates.
    """
    layout, link, guide = way.layout, way.joint.link, way.joint.guide
    style = _track(way, options)
    flipped = choice in (1, 3)
    if choice in (1, 2):
        carrier, host = host, layout.plate(guide, "guide")
        stand, beside = host, 2 * way.bolt.radius
        way.end_posts(
            style.start - beside, style.end + beside, lambda: [carrier or layout.foot(), stand]
        )
    bed = host or layout.foot(side)
    bed.straight = True
    for x in (style.start + 2, style.end - 2):
        bed.bosses += [
            (way.spot(complex(x, y * (style.track_width / 2 - 2))), 3.0) for y in (1, -1)
        ]
    track = layout.plate(guide, "track", style.track_height)
    carriage = layout.plate(link, "carriage", style.height - style.lift)
    track.resting = carriage.resting = True
    track.sheets = carriage.sheets = style.sheets
    track.footprint = Profile(
        way.laid(
            rectangle(style.end - style.start, style.track_width, at=(style.start + style.end) / 2)
        )
    )
    carriage.footprint = Profile(way.laid(rectangle(style.length, style.width)))
    for plate, lift in ((track, 0.0), (carriage, style.lift)):
        rise = -lift - plate.thickness if flipped else bed.thickness + lift
        layout.rule(bed, plate, rise, rise)
        layout.gaps[frozenset([bed, plate])] = None
        plate.joints.add(way.tag)
    bed.joints.add(way.tag)
    layout.gaps[frozenset([track, carriage])] = None
    low, high = (main, carriage) if flipped else (carriage, main)
    layout.rule(low, high, low.thickness)
    for local, screw in style.fixings():
        post = way.post(guide, local, screw, [bed, track], not flipped if style.sunk else None)
        post.friends.add(carriage)
        if isinstance(screw, SunkBolt):  # inside the rail, and so as near to the carriage as that
            carriage.joints.add(post.joint)
    for local in style.studs:
        # A stud goes down into the carriage, and a bolt comes up through it.
        head_up = isinstance(style.stud, Stud) != flipped
        stud = way.post(link, local, style.stud, [carriage, main], head_up)
        stud.friends |= {track, bed}
        stud.spares.add(stud.name)  # it ends in the carriage, above the track's screws

    def made(plate: Plate, z: float) -> Iterator[Piece]:
        face = z + plate.thickness if flipped else z
        for part, local, lift, role in style.parts(plate):
            lying = role in ("rod", "shoe") and part.slabs[0].profile.outer.circle
            attitude: Attitude = "lying" if lying else "inverted" if flipped else "upright"
            height = face - lift if flipped else face + lift
            tags = frozenset(plate.joints)
            yield Piece(part, plate.link, way.spot(local), height, way.axis, attitude, tags, role)

    track.make = carriage.make = made

    def ratio(pieces: Sequence[Piece]) -> list[Finding]:
        own = [p for p in pieces if way.tag in p.joints and p.role in ("rod", "rail")]
        return [bearing_ratio(way, pieces, [slab.profile for p in own for slab in p.slabs], 0.0)]

    layout.checks.append(ratio)


def _track(way: Guideway, options: SliderOptions) -> Rods | Railed:
    if options.style == "rail":
        return Railed(way, options)
    return (Rods if way.layout.kit.lathe else ClampedRods)(way, options)
