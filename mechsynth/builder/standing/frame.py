"""The frame: one plate or two, drawn once stacking has said which holds each pivot."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
import shapely

from ...model import BuildError
from ...model.geometry import Points, cross, from_xy, to_xy, unit
from ..geometry.outline import bent
from ..geometry.sweep import Shape
from ..layout import Heights, Layout, Plate, place
from ..part import Piece
from ..pins import Bolt, Span, post_of
from .mounting import Mounting

RAYS = 36  # directions in which room for a standoff is sought; a multiple of three
HEAD_ROOM = 4.0  # mm kept free above a mounting hole for the head of its screw


def add_frame(layout: Layout, z: Heights, top: float, pieces: Sequence[Piece]) -> Iterator[Piece]:
    """The frame's plates, with standoffs and mounting holes clear of `pieces`."""
    ground, thickness = layout.mechanism.ground, layout.frame_thickness
    back, front = Plate(ground, ground, thickness), Plate("", ground, thickness)
    for foot in layout.feet:
        plate = back if z[foot] < 1e-6 else front
        plate.bosses += foot.bosses
        plate.holes += foot.holes
        plate.bars += foot.bars
        plate.joints |= foot.joints
    thread = 4 if layout.options.pin < 6 else 5 if layout.options.pin < 8 else 6
    bolt = post_of(layout.kit, thread)
    if front.bosses or layout.options.frame == "two-plate":
        front.name = layout.name(f"{ground} front")
        held = [centre for centre, _ in front.bosses or back.bosses]
        free = _Room(layout, pieces, [back, front], top + thickness + bolt.tail, bolt.radius)
        for k, at in enumerate(_standoffs(free, np.array(held)), 1):
            for plate in (back, front):
                layout.drill(plate, at, bolt.hole(True))
                plate.joints.add(f"standoff {k}")
            spans = [Span(-z - thickness, -z, True, frame=True) for z in (top, 0.0)]
            yield from place(bolt.rows(spans), ground, at, True, f"standoff {k}")
    bolt = Bolt(layout.kit, layout.kit.thread(thread))
    free = _Room(layout, pieces, [back], thickness + HEAD_ROOM, bolt.radius)
    held_count = len(back.bosses)
    for start, heading in _mount_rays([c for c, _ in back.bosses], layout.options.width(ground)):
        layout.drill(back, free.nearest(start, heading), bolt.hole(True) + 0.2)
    for plate, height in ((back, 0.0), (front, top)):
        if plate.name:
            _keep_out(layout, plate)
            yield from layout.cut(plate, height)
    holes = tuple(centre for centre, _ in back.bosses[held_count:])
    layout.mounting = Mounting(
        (), layout.outline(back).profile.outer, holes, bolt.thread, thickness
    )


class _Room:
    """Where on the frame a screw of `radius` can stand, up to the height `top`."""

    def __init__(
        self,
        layout: Layout,
        pieces: Sequence[Piece],
        plates: list[Plate],
        top: float,
        radius: float,
    ) -> None:
        self.layout, self.plates, self.radius = layout, plates, radius
        self.shapes = [
            Shape(piece.link, slab.profile)
            for piece in pieces
            for slab in piece.slabs
            if slab.low < top + layout.gap
        ]
        self.regions = [body.shape for body in layout.bodies if not body.anchors]
        self.step = max(2.0, layout.mechanism.size / 60)

    def along(self, start: complex, headings: Points, least: float = 0.0) -> Points:
        """The first free spot on each ray, from `least` on; NaN where there is none."""
        layout = self.layout
        distances = least + np.concatenate([np.arange(60), 60 * 1.05 ** np.arange(50)]) * self.step
        spots = (start + headings[:, None] * distances).ravel()
        free = np.ones(len(spots), bool)
        margin = layout.options.margin(layout.mechanism.ground)
        for centre, radius in layout.behind + [b for plate in self.plates for b in plate.bosses]:
            free &= np.abs(spots - centre) > radius + self.radius + 1
        for shapes, room in ((self.regions, margin), (self.shapes, 0.0)):
            for shape in shapes:
                reach = self.radius + layout.options.clearance + room
                free[free] = ~layout.sweep.covers(shape, spots[free], reach)
        rays = free.reshape(len(headings), -1)
        return np.where(rays.any(axis=1), start + headings * distances[rays.argmax(axis=1)], np.nan)

    def nearest(self, start: complex, heading: complex) -> complex:
        """A free spot near `start`, in about that direction."""
        for turns in (np.zeros(1), np.linspace(-3, 3, 19)):
            spots = self.along(start, heading * np.exp(1j * turns))
            if np.isfinite(spots).any():
                return complex(spots[np.nanargmin(np.abs(spots - start) * (1 + np.abs(turns)))])
        raise BuildError("The keep-out regions leave no room for a mounting hole. Shrink them.")


def _standoffs(room: _Room, held: Points) -> list[complex]:
    """Three spots round the pivots that no part sweeps, as near as can be."""
    centre = complex(held.mean())
    least = 4 * room.radius + 0.6 * np.abs(held - centre).max()
    spots = room.along(centre, np.exp(2j * np.pi * np.arange(RAYS) / RAYS), least)
    steps = range(RAYS // 3 - 3, RAYS // 3 + 4)
    triples = np.array([(i, i + j, i - k) for i, j, k in product(range(RAYS), steps, steps)]) % RAYS
    sides = np.abs(spots[triples] - spots[np.roll(triples, 1, axis=1)])
    cost = sides.sum(axis=1) + np.abs(spots[triples] - centre).sum(axis=1)
    if not np.isfinite(cost).any():
        raise BuildError(
            "The keep-out regions leave no room for the frame's standoffs. Shrink them."
        )
    return [complex(spot) for spot in spots[triples[np.nanargmin(cost)]]]


def _mount_rays(centres: Sequence[complex], width: float) -> list[tuple[complex, complex]]:
    """Where to look for mounting holes: out from the corners of what the frame holds."""
    nodes = shapely.multipoints(to_xy(np.array(centres)))
    middle = complex(np.mean(centres))
    a = max(centres, key=lambda c: abs(c - middle))
    b = max(centres, key=lambda c: abs(c - a))
    along = complex(unit(a - b)) or 1 + 0j
    corners = from_xy(shapely.get_coordinates(nodes.convex_hull.simplify(abs(a - b) / 8))[:-1])
    if len(corners) < 3 or nodes.convex_hull.area < abs(a - b) ** 2 / 10:
        across = max(width, abs(a - b) / 8, *(abs(cross(along, c - a)) for c in centres))
        ends = ((a, along), (b, -along))
        return [
            (end + out * (width + side * across), out) for end, out in ends for side in (1j, -1j)
        ]
    return [(c, complex(unit(c - corners.mean()))) for c in corners[:: 1 + len(corners) // 6]]


def _keep_out(layout: Layout, plate: Plate) -> None:
    """Bend the plate round the keep-out regions, if it would enter one."""
    regions = [body.shape for body in layout.bodies if not body.anchors]
    if any(layout.sweep.clash(layout.shape(plate), region) for region in regions):
        obstacle = shapely.union_all([layout.sweep.swept(r, plate.link) for r in regions])
        width = layout.options.width(plate.link)
        plate.outline = bent(plate.bosses, width, layout.corner(), obstacle)
        if plate.outline is None:
            raise BuildError(
                f"{plate.name} cannot be led round the keep-out regions. Move them off its pivots.",
                (plate.name,),
            )
