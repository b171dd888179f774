"""What lies between the frame and a wall or a table, so that nothing is behind z = 0.

Screw heads sink into pockets in a few backing plates. Where a motor needs more depth than those
would give, the frame stands on posts from a base plate.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely

from ...model import BuildError, Finding, ground_pivot, spots
from ...model.geometry import unit
from ..columns import Plate, place
from ..geometry.profile import Disc, Profile, circle, hull
from ..hardware.fasteners import thread_name
from ..hardware.kits import SHEET_ERROR, MetricKit
from ..layout import Closing, Layout
from ..part import Piece, flat_part
from ..pins import Bolt, Span, Style
from ..process import FDM
from .mounting import Mounting
from .table import FOOT_BOSS, feet_under, foot_of

DEEPEST = 13.0  # mm of backing; beyond this, posts take less material
AIR = 0.5  # mm round and behind what lies in a pocket
WALL_SCREW = 5.0  # mm kept free over the base plate for their heads
TAG = "the wall"
POSTS = "Push each post up through the base plate, and thread on its spacers and any inner nuts."


class Backing:
    """It is planned before the frame's outline is drawn, since its pockets need walls."""

    def __init__(
        self, layout: Layout, back: Plate, pieces: Sequence[Piece], post: Style, screw: Bolt
    ) -> None:
        self.layout, self.back, self.post, self.screw = layout, back, post, screw
        behind = [p for p in pieces if p.low < -1e-6 and not _is_the_wall(layout, p)]
        self.depth = -min((piece.low for piece in behind), default=0.0)
        self.on_posts = self.depth > DEEPEST or layout.options.stand == "flat"
        self.pockets = [] if self.on_posts else _pockets(layout, behind)
        wall = layout.process.min_wall + 0.1
        self.boss = (post.radius + AIR + wall) * self.on_posts  # round a post, for its own pocket
        back.bosses += [(at, radius + wall) for group in self.pockets for at, radius in group]

    def raised(self, pieces: Sequence[Piece], holes: Sequence[complex]) -> list[Piece]:
        """The pieces, with the frame's back at z = 0, moved up onto what this adds behind them."""
        layout = self.layout
        outline, added, face = layout.outline(self.back).profile, list[Piece](), 0.0
        pockets, depth, grip = self.pockets, self.depth, layout.frame_thickness
        text = "Hold the backing behind the frame"
        if self.on_posts:
            posts = holes
            holes = (
                _beside(layout, outline, posts, self.post.radius) if layout.options.mount else []
            )
            feet = (
                [] if layout.options.mount else feet_under(layout, pieces, posts, self.post.radius)
            )
            outline = Profile(
                hull([(at, FOOT_BOSS) for at in feet] + self.back.bosses) if feet else outline.outer
            )
            added, face = self._posts(outline, posts, holes)
            behind = [replace(p, z=p.z - face) for p in added if p.low < face - 1e-6]
            pockets, depth = _pockets(layout, behind), -min(piece.low for piece in behind)
            grip = layout.process.thickness
            text = (
                f"{POSTS} Hold the backing behind the base. Before the frame goes onto the posts,"
                " under a washer and a nut each, hold both to the wall"
            )
        if layout.options.mount:
            plates = list(self._plates(outline, pockets, holes, depth, face))
            wall = min((piece.low for piece in plates), default=face)
            added += plates
            self._screwed(holes, face + grip - wall, outline, text)
        else:
            added += self._feet(feet, face)
            wall = min(piece.low for piece in added)
        layout.drawn_springs = [s._replace(z=s.z - wall) for s in layout.drawn_springs]
        added = [replace(piece, joints=piece.joints | {TAG}) for piece in added]
        return [
            p if _is_the_wall(layout, p) else replace(p, z=p.z - wall) for p in (*pieces, *added)
        ]

    def _posts(
        self, outline: Profile, posts: Sequence[complex], holes: Sequence[complex]
    ) -> tuple[list[Piece], float]:
        """The base plate with its posts, and the z of its back."""
        layout, post, ground = self.layout, self.post, self.back.link
        process, kit = layout.process, layout.kit
        gap = max(self.depth + WALL_SCREW + AIR, 2 * post.frame_gap)
        if isinstance(kit, MetricKit):  # whole layers, and a nut at each end
            gap = 2 * post.frame_gap + math.ceil((gap - 2 * post.frame_gap) / kit.pitch) * kit.pitch
        face = -gap - process.thickness
        cuts = [circle(post.hole(True), at) for at in posts]
        cuts += [circle(self.screw.hole(True) + 0.2, at) for at in holes]
        base = flat_part(
            layout.name(f"{ground} base"), outline.pierced(cuts), process.thickness, process
        )
        spans = [Span(face, -gap, True, frame=True), Span(0.0, layout.frame_thickness, True)]
        pieces = [Piece(base, ground, 0j, face)]
        for at in posts:
            pieces += place(post.rows(spans), ground, at, False, TAG)
        return pieces, face

    def _plates(
        self,
        outline: Profile,
        pockets: Sequence[Sequence[Disc]],
        holes: Sequence[complex],
        depth: float,
        face: float,
    ) -> Iterator[Piece]:
        process, ground = self.layout.process, self.back.link
        if not pockets:
            return
        thickness, count = (
            process.thickness,
            math.ceil((depth + 0.1) / (process.thickness - SHEET_ERROR)),
        )
        if isinstance(process, FDM) and not self.layout.kit.layered:
            thickness, count = math.ceil(depth + AIR), 1
        cuts = [hull(group) for group in pockets]
        cuts += [circle(self.screw.hole(True) + 0.2, at) for at in holes]
        room = shapely.union_all([Profile(cut).polygon for cut in cuts]).buffer(process.min_wall)
        windows = [w for w in outline.holes if not room.intersects(Profile(w).polygon)]
        profile = Profile(outline.outer, (*windows, *cuts))
        part = flat_part(self.layout.name(f"{ground} backing"), profile, thickness, process)
        yield from (Piece(part, ground, 0j, face - k * thickness) for k in range(1, count + 1))

    def _screwed(self, holes: Sequence[complex], grip: float, outline: Profile, text: str) -> None:
        """The wall's screws are on the shopping list, but are not drawn: they lie behind z = 0."""
        layout, thread = self.layout, self.screw.thread
        layout.mounting = Mounting(layout.options.mount, outline.outer, tuple(holes), thread, grip)
        message = (
            f"The frame lies flat inside its mount, on {len(holes)} {thread_name(thread)} screws."
            f" They pass {grip:.3g} mm of the machine before they reach the wall."
        )
        layout.notes.append(Finding("mount", "pass", message, self.back.link, grip))
        text = (
            f"Drill the wall through drilling.pdf. {text}, and drive the {len(holes)} wood screws."
        )
        text += " Move the links to reach them." * (not self.on_posts)
        layout.closings.insert(0, Closing(TAG, "Screw it to the wall", text))

    def _feet(self, places: Sequence[complex], face: float) -> list[Piece]:
        text = f"{POSTS} Fasten the frame on the posts, and stick the feet under the base."
        self.layout.closings.insert(0, Closing(TAG, "The base", text))
        foot = foot_of(self.layout.kit)
        return [Piece(foot, self.back.link, at, face, 1, "inverted", role="foot") for at in places]


def _is_the_wall(layout: Layout, piece: Piece) -> bool:
    """A solid that is attached behind the frame is the user's own wall."""
    return piece.role == "attachment" and piece.link == layout.mechanism.ground and piece.low < 0


def _pockets(layout: Layout, pieces: Sequence[Piece]) -> list[list[Disc]]:
    """Discs round what lies behind z = 0, in groups that are too close for a wall between."""
    discs: dict[complex, float] = {}
    for piece in pieces:
        path = layout.sweep.trace(piece.link, piece.at, layout.mechanism.ground)
        still = np.abs(path - path[0]).max() < 1e-6
        centre = (
            piece.at
            if still
            else spots(layout.mechanism)[ground_pivot(layout.mechanism, piece.link) or ""]
        )
        rims = (slab.profile.outer.flattened() for slab in piece.slabs if slab.low < 0)
        radius = max(float(np.abs(rim - centre).max()) for rim in rims) + AIR
        discs[centre] = max(discs.get(centre, 0.0), round(radius, 2))
    groups: list[list[Disc]] = []
    for disc in discs.items():
        area = Profile(circle(2 * disc[1], disc[0])).polygon
        near = [
            g for g in groups if Profile(hull(g)).polygon.distance(area) < layout.process.min_wall
        ]
        groups = [*(g for g in groups if g not in near), [disc, *(d for g in near for d in g)]]
    return groups


def _beside(layout: Layout, plate: Profile, posts: Sequence[complex], room: float) -> list[complex]:
    """A place on the plate beside each post, towards their middle, for a screw of radius `room`."""
    apart, middle = 3 * room, complex(np.mean(posts))
    inner = Profile(plate.outer).polygon.buffer(-room - layout.process.min_wall)
    found: list[complex] = []
    for post in posts:
        wanted = np.round(post + unit(middle - post) * apart)
        near = np.arange(-30, 31)
        places = (wanted + near + 1j * near[:, None]).ravel()
        places = places[shapely.contains_xy(inner, places.real, places.imag)]
        places = places[np.abs(places[:, None] - np.array([*posts, *found])).min(axis=1) >= apart]
        found += [complex(at) for at in sorted(places, key=lambda at: abs(at - wanted))[:1]]
    if len(found) < 2:
        raise BuildError("The base has no room for two wall screws beside its posts.", (TAG,))
    return found
