"""Standing on a table. An upright machine has a level base under all that moves, and two gussets.

Each gusset has tabs in the frame and in the base, and a T-slot between each two. In the printed
kit the tabs alone hold it, pressed and glued.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
import shapely

from ...model import BuildError, Finding
from ...model.geometry import to_xy
from ..checks.masses import link_masses
from ..columns import Plate, lay, place
from ..geometry.profile import Profile, circle, polygon, rectangle, ring
from ..geometry.sweep import Shape
from ..hardware import fasteners as hw
from ..hardware.kits import Kit, PrintedKit
from ..layout import Closing, Layout
from ..part import Part, Piece, flat_part
from ..pins import Span
from ..pins.t_slot import TSlot, mortise, tabbed
from ..standards import RUBBER_FOOT
from .room import Room

UNDER = 8.0  # mm between the base and the lowest that anything dips
KNUCKLES = 20.0  # mm more under a hand crank
SIDE = 60.0  # mm: each side of a gusset
TAB, TABS, SCREW = 10.0, (14.0, 50.0), 32.0  # mm: a tab's length, and places along a side
RIM = 15.0  # mm of base beyond the gussets
TIPPING = 0.4  # of the machine's height: how far the base reaches in front of it and behind
STEADY = 25.0  # mm by which the feet of a flat base stand outside the centre of mass
FOOT_BOSS = RUBBER_FOOT[0] / 2 + 1
TAG = "the stand"


@cache
def rubber_foot() -> Part:
    diameter, height = RUBBER_FOOT
    words = f"self-adhesive rubber foot, about {diameter:g} mm across and {height:g} mm high"
    layer = ring(diameter), height
    return hw.bought("rubber foot", f"{diameter:g}x{height:g}", "nylon", layer, words=words)


def foot_of(kit: Kit) -> Part:
    """A rubber one; or in the printed kit, a printed one to glue on."""
    if not isinstance(kit, PrintedKit):
        return rubber_foot()
    return flat_part("foot", ring(RUBBER_FOOT[0]), RUBBER_FOOT[1] / 2, kit.process)


def feet_under(
    layout: Layout, pieces: Sequence[Piece], posts: Sequence[complex], head: float
) -> list[complex]:
    """For a machine that lies flat: four places beyond its posts, and round its centre of mass.

    The base gives way to a pen or a keep-out region, with a warning that it may then tip.
    """
    masses, sweep = list(link_masses(pieces, "acrylic")), layout.sweep
    path = sum(m.mass * sweep.trace(m.link, complex(*m.centre), sweep.ground) for m in masses)
    centres = np.asarray(path / sum(mass.mass for mass in masses))
    beside = (head + FOOT_BOSS) / math.sqrt(2)
    barred = [sweep.swept(body.shape, sweep.ground) for body in layout.bodies if not body.anchors]
    for spare in (STEADY, 0.0, None):
        areas = [shapely.multipoints(to_xy(np.array(posts))).envelope.buffer(beside).envelope]
        areas += (
            [shapely.multipoints(to_xy(centres)).envelope.buffer(spare + 1)]
            if spare is not None
            else []
        )
        box = shapely.union_all(areas).envelope
        if not shapely.intersects(box.buffer(FOOT_BOSS), barred).any():
            break
    else:
        raise BuildError(
            "A base under the frame would lie in the way of the pen, or in a keep-out region. Leave"
            " out the stand, or move them apart."
        )
    if spare != STEADY:
        message = "The base cannot reach well beyond the centre of mass, so the machine may tip."
        layout.notes.append(
            Finding("stand", "warning", message, remedy="Clamp it, or weigh it down.")
        )
    x0, y0, x1, y1 = np.round(box.bounds)
    return [complex(x, y) for x in (x0, x1) for y in (y0, y1)]


def upright(layout: Layout, back: Plate, pieces: Sequence[Piece]) -> list[Piece]:
    """Give the frame its legs, and return the gussets, the base and their fasteners."""
    kit, process, ground = layout.kit, layout.process, back.link
    slot, screwed = TSlot(kit, kit.fixing(4), back.thickness), not isinstance(kit, PrintedKit)
    (left, low), (right, high) = _extent(layout, pieces, back)
    floor = math.floor(low - UNDER - KNUCKLES * bool(layout.swept_behind))
    room = Room(layout, pieces, [back], back.thickness + slot.head + 1, slot.radius)
    xs = _legs(room, back, floor, left, right)
    gusset = _gusset(layout, slot if screwed else None)
    added = []
    for x in xs:
        foot = complex(x, floor)
        back.holes += [mortise(kit, TAB, foot + 1j * y, 1j) for y in TABS]
        back.bosses += [(foot + 1j * y, room.boss + 2) for y in (room.boss + 2, SIDE - 2)]
        added.append(Piece(gusset, ground, foot - process.thickness / 2, 0.0, 1, "lying"))
        if screwed:
            back.holes.append(circle(slot.hole(True), foot + 1j * SCREW))
            rows = slot.rows([Span(-back.thickness, 0.0, True)])
            added += place(rows, ground, foot + 1j * SCREW, True, TAG)
    reach = TIPPING * (high - floor)
    front = max(reach, max(piece.high for piece in pieces) + RIM)
    behind = max(reach, SIDE + RIM, RIM - min(piece.low for piece in pieces))
    added += _base(layout, xs, floor, (-behind, front), screwed)
    how = "screws, with a nut in each slot. Stick the feet under the base" if screwed else "glue"
    text = f"Push each gusset into the back of the frame, and into the base. Fix them with {how}."
    layout.closings.insert(0, Closing(TAG, "The stand", text))
    message = f"It stands on a base at y = {floor:g}, {low - floor:.0f} mm under all that moves."
    layout.notes.append(Finding("stand", "note", message, ground, float(floor)))
    return [replace(piece, joints=frozenset([TAG])) for piece in added]


def _extent(layout: Layout, pieces: Sequence[Piece], back: Plate) -> np.ndarray:
    """The lower left and the upper right corner of all the room that the machine sweeps."""
    boxes = [layout.sweep.box(Shape(p.link, slab.profile)) for p in pieces for slab in p.slabs]
    boxes += [
        layout.sweep.box(body.shape) for body in layout.bodies if body.friends and not body.open
    ]
    boxes.append(layout.sweep.box(layout.drafted(back)))
    return np.array([np.min(boxes, axis=0)[0], np.max(boxes, axis=0)[1]])


def _legs(room: Room, back: Plate, floor: float, left: float, right: float) -> tuple[float, float]:
    """The x of each gusset: beside what the frame holds, and far enough out not to tip over."""
    held, middle = [at.real for at, _ in back.bosses], (left + right) / 2
    half = max(SIDE / 2, (right - left) / 4)
    found = []
    for start, sense in ((min(*held, middle - half), -1), (max(*held, middle + half), 1)):
        xs = round(start) + sense * np.arange(0.0, right - left + SIDE, 2)
        free = room.free(xs[:, None] + 1j * (floor + np.linspace(0, SIDE, 13))).all(axis=1)
        found.append(float(xs[free.argmax() if free.any() else -1]))
    return found[0], found[1]


def _gusset(layout: Layout, slot: TSlot | None) -> Part:
    """Its x runs up the frame, and its y forwards, so that it lies in y < 0."""
    process, frame = layout.process, layout.frame_thickness
    sheet, tip = process.thickness, 14.0  # mm of a corner that is left square, round its tab
    body = polygon([0, SIDE, complex(SIDE, -tip), complex(tip, -SIDE), -1j * SIDE])
    tabs = [rectangle(TAB, frame + 1, at=complex(x, (frame - 1) / 2)) for x in TABS]
    tabs += [rectangle(sheet + 1, TAB, at=complex((1 - sheet) / 2, -y)) for y in TABS]
    slots = [slot.slot(SCREW, -1j), _under(layout).slot(-1j * SCREW, 1)] if slot else []
    name = layout.name(f"{layout.mechanism.ground} gusset")
    return flat_part(name, tabbed(layout.kit, body, tabs, slots), sheet, process)


def _under(layout: Layout) -> TSlot:
    return TSlot(layout.kit, layout.kit.fixing(4), layout.process.thickness)


def _base(
    layout: Layout, xs: tuple[float, float], floor: float, depth: tuple[float, float], screwed: bool
) -> Iterator[Piece]:
    """It lies with its thickness along y, so its own x runs to the left and its y forwards."""
    kit, process, ground, slot = layout.kit, layout.process, layout.mechanism.ground, _under(layout)
    (left, right), (behind, front) = (xs[0] - RIM, xs[1] + RIM), map(round, depth)
    outline = rectangle(right - left, front - behind, 6, complex(-left - right, behind + front) / 2)
    holes = [mortise(kit, TAB, complex(-x, -y), 1j) for x in xs for y in TABS]
    holes += [circle(slot.hole(True), complex(-x, -SCREW)) for x in xs if screwed]
    part = flat_part(
        layout.name(f"{ground} base"), Profile(outline, tuple(holes)), process.thickness, process
    )
    under = 1j * (floor - process.thickness)
    yield Piece(part, ground, under, 0.0, 1j, "lying")
    for x in xs if screwed else ():
        yield from lay(
            slot.rows([Span(0.0, process.thickness, True)]), ground, x + under, 1j, -SCREW, TAG
        )
        for z in (behind + RIM - 3, front - RIM + 3):
            yield Piece(rubber_foot(), ground, x + under, z, -1j, "lying", role="foot")
