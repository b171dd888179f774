"""The frame: one plate or two, drawn once stacking has said which holds each pivot."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import shapely

from ...model import BuildError
from ..columns import Heights, Plate, place
from ..geometry.outline import Outline, bent
from ..geometry.profile import Profile, circle, hull
from ..layout import Layout
from ..part import Piece
from ..pins import Bolt, Span, Studding, Style, post_of
from . import table, wall
from .mounting import Mounting
from .room import Room, mount_rays, spread, square_corners, standoffs

HEAD_ROOM = 4.0  # mm kept free above a mounting hole for the head of its screw
SURPLUS = 9.0  # mm by which a post of stock length may stand out of its nut
OUTSIDE = 0.01  # mm beyond the bounds that only flattened arcs explain


def framed(
    layout: Layout, z: Heights, levels: Sequence[float], pieces: Sequence[Piece]
) -> list[Piece]:
    """The pieces with the frame's plates before them, and with what the frame stands on.

    `levels` has the z of each plate that it may have: the back, any between bays, and the front.
    """
    ground, thickness, options = layout.mechanism.ground, layout.frame_thickness, layout.options
    back = Plate(ground, ground, thickness, square=True)
    plates = {back: 0.0} | {Plate("", ground, thickness): level for level in levels[1:]}
    *inner, front = list(plates)[1:]
    for foot in layout.feet:
        plate = min(plates, key=lambda plate: abs(plates[plate] - z[foot]))
        plate.bosses += foot.bosses
        plate.holes += foot.holes
        plate.bars += foot.bars
        plate.joints |= foot.joints
    for plate in inner:
        plate.name = layout.name(f"{ground} bulkhead")
    if options.outline:
        back.holes += options.outline.holes
    thread = 4 if options.pin < 6 else 5 if options.pin < 8 else 6
    post, screw = post_of(layout.kit, thread), Bolt(layout.kit, layout.kit.thread(thread))
    pieces = list(pieces)
    if front.bosses or options.frame == "two-plate":
        front.name = layout.name(f"{ground} front")
        pieces[:0] = _standoffs(layout, plates, pieces, post)
    if options.stand == "upright":
        pieces += table.upright(layout, back, pieces)
    if options.stand in ("upright", "legs"):
        return [*_cut(layout, plates), *pieces]
    backing = wall.Backing(layout, back, pieces, post, screw) if options.backed else None
    on_posts = bool(backing and backing.on_posts)
    through = post if on_posts else screw
    high = thickness + (through.tail + SURPLUS if on_posts else HEAD_ROOM)
    room = Room(layout, pieces, list(plates), high, through.radius, driven=bool(backing))
    if front.name and backing:
        room.boss = max(room.boss, screw.radius + layout.process.min_wall + 0.1)
    room.boss = max(room.boss, backing.boss if backing else 0.0)
    holes = _mounting_holes(room, back, through.hole(True) + 0.2 * (not on_posts))
    if front.name and backing and not on_posts:
        for plate in (*inner, front):
            _open_ways(layout, plate, holes, 2 * screw.radius)
    pieces[:0] = _cut(layout, plates)
    outline = layout.outline(back).profile
    layout.mounting = Mounting(options.mount, outline.outer, tuple(holes), screw.thread, thickness)
    if backing:
        pieces = backing.raised(pieces, holes)
    if options.stand:
        layout.mounting = None
    _check_bounds(layout, pieces)
    return pieces


def _standoffs(
    layout: Layout, plates: Mapping[Plate, float], pieces: Sequence[Piece], post: Style
) -> Iterator[Piece]:
    back, *inner, front = plates
    if inner and isinstance(post, Bolt):
        post = Studding(layout.kit, post.thread)
    thickness, head_up = layout.frame_thickness, not layout.options.mount
    held = [at for plate in (*inner, front) for at, _ in plate.bosses]
    held = held or [at for at, _ in back.bosses]
    room = Room(layout, pieces, list(plates), plates[front] + thickness + post.tail, post.radius)
    spans = [Span(z, z + thickness, True, frame=True) for z in plates.values()]
    if head_up:
        spans = [span._replace(low=-span.high, high=-span.low) for span in spans[::-1]]
    for k, at in enumerate(standoffs(room, np.array(held)), 1):
        for plate in plates:
            layout.drill(plate, at, post.hole(True))
            plate.joints.add(f"standoff {k}")
        yield from place(post.rows(spans), back.link, at, head_up, f"standoff {k}")


def _mounting_holes(room: Room, back: Plate, diameter: float) -> list[complex]:
    """At the corners of a frame that is square to the axes, unless there is no room for that."""
    layout, given = room.layout, room.layout.options.outline
    if given and len(own := [hole.circle[0] for hole in given.holes if hole.circle]) >= 2:
        return own
    holes = [] if given else square_corners(room, back)
    if holes and not _fits(layout, Profile(hull([(at, room.boss) for at in holes]))):
        holes = []
    if not holes and layout.bounds is not None and len(holes := spread(room, 4)) < 2:
        raise BuildError(
            f"The {_bounds_name(layout)} has no room for two mounting holes.", (back.name,)
        )
    back.holes += [circle(diameter, at) for at in holes]
    back.bosses += [(at, room.boss) for at in holes]
    width = layout.options.width(back.link)
    for start, heading in () if holes else mount_rays([c for c, _ in back.bosses], width):
        holes.append(room.nearest(start, heading))
        back.holes.append(circle(diameter, holes[-1]))
        back.bosses.append((holes[-1], room.boss))
    return holes


def _open_ways(layout: Layout, front: Plate, screws: Sequence[complex], diameter: float) -> None:
    """If the front plate would hide a wall screw, it gets a hole over each for the screwdriver."""
    hidden = layout.drafted(front).profile.polygon.buffer(diameter / 2)
    if any(shapely.contains_xy(hidden, at.real, at.imag) for at in screws):
        for at in screws:
            front.holes.append(circle(diameter, at))
            front.bosses.append((at, diameter / 2 + layout.process.min_wall + 0.1))


def _fits(layout: Layout, outline: Profile) -> bool:
    """Whether it stays in its bounds, off the keep-out regions, and on the sheet or the bed."""
    x0, y0, x1, y1 = outline.polygon.bounds
    stock = sorted(layout.process.stock or layout.process.usual_stock)
    sides = sorted((x1 - x0, y1 - y0))
    too_wide = sides[0] > stock[0] or stock[1] < sides[1] < np.hypot(stock[0], stock[1])
    return not too_wide and not outline.polygon.intersects(
        _obstacle(layout, layout.mechanism.ground)
    )


def _obstacle(layout: Layout, link: str, front: bool = False) -> shapely.Geometry:
    """The keep-out regions, all beyond the bounds, and for the front plate what reaches out."""
    bodies = [body for body in layout.bodies if not body.anchors]
    if front:
        reaching = (
            b for b in layout.bodies if b.open and b.anchors[0].plate not in layout.outboard
        )
        bodies += reaching
    areas = [layout.sweep.swept(body.shape, link) for body in bodies]
    if layout.bounds is not None:
        areas.append(layout.bounds.envelope.buffer(1e3, 1) - layout.bounds.buffer(OUTSIDE / 2))
    return shapely.union_all(areas)


def _cut(layout: Layout, plates: Mapping[Plate, float]) -> Iterator[Piece]:
    back = next(iter(plates))
    if given := layout.options.outline:
        back.outline = Outline(Profile(given.outer), ())
        inner = given.polygon.buffer(-layout.process.min_wall + OUTSIDE)
        for hole in (hole for hole in back.holes if hole not in given.holes):
            if not inner.contains(area := Profile(hole).polygon):
                raise BuildError(
                    f"The frame's outline leaves no room for its hole at ({area.centroid.x:z.1f},"
                    f" {area.centroid.y:z.1f}). Give it material for"
                    f" {np.ptp(area.bounds[::2]) / 2 + layout.process.min_wall:.1f} mm round that.",
                    (back.name,),
                )
    for plate, height in plates.items():
        if plate.name:
            if not (given and plate is back):
                _bend(layout, plate, plate is not back)
            yield from layout.cut(plate, height)


def _bend(layout: Layout, plate: Plate, front: bool) -> None:
    """Bend the plate round what is in its way, if anything is."""
    obstacle = _obstacle(layout, plate.link, front)
    if layout.shape(plate).profile.polygon.intersects(obstacle):
        plate.outline = bent(
            plate.bosses, layout.options.width(plate.link), layout.corner(), obstacle
        )
        if plate.outline is None:
            if layout.bounds is not None:
                raise BuildError(
                    f"{plate.name} does not fit the {_bounds_name(layout)}.", (plate.name,)
                )
            raise BuildError(
                f"{plate.name} cannot be led round the keep-out regions, or round what the links"
                " carry. Move those off its pivots.",
                (plate.name,),
            )


def _check_bounds(layout: Layout, pieces: Sequence[Piece]) -> None:
    if not layout.options.mount:
        return
    mount = shapely.Polygon([(z.real, z.imag) for z in layout.options.mount]).buffer(OUTSIDE)
    for piece in (
        p for p in pieces if p.link == layout.mechanism.ground and p.role != "attachment"
    ):
        if not all(mount.contains(slab.profile.polygon) for slab in piece.slabs):
            raise BuildError(f"The mount is too small for {piece.label}.", (piece.part.name,))


def _bounds_name(layout: Layout) -> str:
    return "mount" if layout.options.mount else "frame's outline"
