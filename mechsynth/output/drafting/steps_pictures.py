"""The picture of each step of assembly, for the drawings and the report alike.

It is seen from the front, in mm of paper from its lower left corner. Faces are painted from the
back to the front, which hides what is behind them at no cost: a machine may have ninety steps.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import shapely

from ...builder import Piece, Slab, Step, steps_of
from ...builder.assembling.items import LOOSE, NEAR, SHANKS
from ...builder.geometry.profile import Contour, Disc, Profile, rough
from ...builder.solids.colours import STEEL, Colour, link_colour
from ...kinematics import links_of, simulate
from ...model.geometry import Points, from_xy
from ..order import Order
from ..regions import profile_of
from .lying import on_edge
from .steps_balloons import BALLOON, Balloon, balloons
from .steps_framing import CLOSE_UP, MAP, Move, framing

PALE: Colour = (0.96, 0.96, 0.96)  # of what was there before
TINT = 0.7  # how much of its colour a new part keeps, so that lines show on it
BORDER = 2 * BALLOON + 2 + 3j  # mm kept free round the parts; at the sides, enough for balloons
FLAT = 17.0  # mm at the foot of a picture, for the outlines of plates that stand on edge
SPECK = 0.7  # mm across: a smaller hole, or earlier fastener, would only be a blot
RING = 1.2  # mm from a new fastener to the ring that marks it
INSET = 0.8  # mm from the edge of a face to the dot of its leader
KEY = (
    "Seen from the front. New parts are in colour, and edges that are covered are dashed. A red"
    " ring marks each new screw or pin. The numbers are items of the parts list. A close-up"
    " is marked in red on the whole, above it. A plate that stands on edge is also shown flat,"
    " below the rest."
)


class Face(NamedTuple):
    """One slab of a piece, as it lies in the picture; or a miniature, which is of no one piece."""

    piece: Piece | None
    profile: Profile
    colour: Colour
    added: bool


class StepPicture(NamedTuple):
    """`faces` run from the back to the front.

    `covered` are those that others overlap, and that are new or belong to this step's joint.
    `items` has the name of each part that is to have a balloon, by its item number.
    A close-up is cut off at its `window`, and has its `place` marked on a miniature of the whole.
    """

    step: Step
    faces: list[Face]
    covered: list[Face]
    rings: list[Disc]
    balloons: list[Balloon]
    items: dict[int, str]
    window: Contour | None
    place: Contour | None


def step_pictures(order: Order, size: complex) -> Iterator[StepPicture]:
    """One for each step, each to the scale that fills `size`."""
    mechanism, steps = order.machine.mechanism, steps_of(order.machine)
    if not steps:
        return
    drives = sorted({step.drive for step in steps})
    links = links_of(simulate(mechanism, drives))
    # Rounded, so that links which move alike are seen to.
    tracks = {k: (links.path(k, 0j).round(6), links.turn(k).round(9)) for k in mechanism.links}
    moving = [link for link in mechanism.links if link != mechanism.ground]
    numbers = {name: number for number, name in enumerate(order.parts, 1)}
    for step in steps:
        k = drives.index(step.drive)
        pose = {link: Move(shift[k], turn[k]) for link, (shift, turn) in tracks.items()}
        worded = step._replace(text=_in_units(step.text, order))
        yield _picture(worded, pose, size, moving, numbers)


def _in_units(text: str, order: Order) -> str:
    """With its lengths in the drawings' unit. The names of parts keep their millimetres."""
    if order.ruler.unit == "mm":
        return text
    names = sorted((name for name in order.parts if " mm" in name), key=len, reverse=True)
    pattern = "|".join([*map(re.escape, names), r"(\d+(?:\.\d+)?) mm\b"])
    return re.sub(pattern, lambda m: order.ruler.named(float(m[1])) if m[1] else m[0], text)


def _picture(
    step: Step,
    pose: Mapping[str, Move],
    size: complex,
    moving: Sequence[str],
    numbers: Mapping[str, int],
) -> StepPicture:
    added = set(step.added)
    slabs = _unhidden(_shown(step.present), added, pose)
    standing = {p.part.name: p for p in step.added if on_edge(p)}
    posed = [_posed(slab.profile, pose[piece.link]) for piece, slab in slabs]
    fresh = [shape for shape, (piece, _) in zip(posed, slabs, strict=True) if piece in added]
    foot = 1j * FLAT * bool(standing)
    view = framing(posed, fresh, (size + foot) / 2, size - foot - 2 * BORDER)
    moves = {link: move.then(view.move) for link, move in pose.items()}
    inside = Profile(view.window).polygon if view.window else None
    faces, regions, rings = list[Face](), list[Any](), list[Disc]()
    for (piece, slab), region in zip(slabs, view.move.of(posed), strict=True):
        move, new = moves[piece.link], piece in added
        profile, scale = slab.profile, abs(move.turn)
        if inside and not inside.intersects(region):
            continue
        if _is_shank(piece) and piece.attitude != "lying":
            across = scale * _across(profile.outer.points)
            if not new and across < SPECK:
                continue
            if new:
                rings.append((piece.at * move.turn + move.shift, across / 2 + RING))
        colour, whole = _colour(piece, moving) if new else PALE, _legible(profile, scale)
        if inside and not inside.covers(region):
            cut = (_roughly(whole, move, SPECK / 20) & inside).buffer(0)
            shown = [(profile_of(own), own) for own in shapely.get_parts(cut) if own.area > 0]
        else:
            shown = [(whole.moved(*move), region)]
        faces += [Face(piece, outline, colour, new) for outline, _ in shown]
        regions += [own for _, own in shown]
    for piece in (p for p in step.added if _is_shank(p) and p.attitude == "lying"):
        # The ring of a screw that lies on its side is round its head.
        move, head = moves[piece.link], piece.slabs[0].profile.outer.points
        centre = complex(np.mean(head)) * move.turn + move.shift
        rings.append((centre, abs(move.turn) * _across(head) / 2 + RING))

    covered, anchors = list[Face](), dict[int, list[tuple[bool, Points]]]()
    marks = [shapely.Point(at.real, at.imag).buffer(radius, quad_segs=3) for at, radius in rings]
    joints = {joint for piece in added if _is_shank(piece) for joint in piece.joints}
    for k, face in enumerate(faces):
        assert face.piece
        if face.added or (face.piece.joints & joints and not _is_shank(face.piece)):
            ahead = np.array(regions[k + 1 :], object)
            ahead = ahead[shapely.intersects(regions[k], ahead)]
            covered += [face] * bool(len(ahead))
            number = numbers.get(face.piece.part.name)  # what comes with a motor has none
            if face.added and number:
                anchors.setdefault(number, []).append(_anchors(regions[k], ahead))
    # Of like parts, the balloon goes to the foremost that can be seen.
    best = {n: max(own[::-1], key=lambda pair: pair[0])[1] for n, own in sorted(anchors.items())}
    items = {number: name for name, number in numbers.items() if number in best}
    taken = regions + marks + [shapely.box(0, 0, size.real, FLAT - 2)] * bool(standing)
    if inside and view.miniature:
        left, _, right, top = inside.bounds
        taken += [inside.exterior, shapely.box(left, top, right, top + MAP)]
        faces += _miniature(slabs, {k: move.then(view.miniature) for k, move in pose.items()})
    placed = balloons(best, taken, size)
    for k, (name, piece) in enumerate(standing.items()):
        width = size.real / len(standing)
        face, balloon = _laid_flat(piece, numbers[name], _colour(piece, moving), k * width, width)
        faces.append(face)
        placed.append(balloon)
    return StepPicture(step, faces, covered, rings, placed, items, view.window, view.place)


@lru_cache(maxsize=2048)
def _posed(profile: Profile, move: Move) -> Any:
    """Most steps share a pose."""
    return move.of(profile.polygon)


def _legible(profile: Profile, scale: float) -> Profile:
    """Without the holes that would be specks."""
    holes = tuple(hole for hole in profile.holes if scale * _across(hole.points) >= SPECK)
    return profile if holes == profile.holes else Profile(profile.outer, holes)


def _roughly(profile: Profile, move: Move, error: float) -> Any:
    """Its polygon in the picture, to within `error`."""
    # A power of two, so that pictures at nearly one scale share it.
    return move.of(rough(profile, 2.0 ** math.floor(math.log2(error / abs(move.turn)))))


def _miniature(slabs: Sequence[tuple[Piece, Slab]], moves: Mapping[str, Move]) -> Iterator[Face]:
    """The silhouette alone, as its parts would be too small to tell apart."""
    large = dict.fromkeys(
        (slab.profile, moves[piece.link])
        for piece, slab in slabs
        if piece.role not in (*SHANKS, *LOOSE)
    )
    regions = [_roughly(_legible(own, abs(move.turn)), move, SPECK / 5) for own, move in large]
    for region in shapely.get_parts(shapely.union_all(regions)):
        outline = profile_of(region)
        holes = tuple(hole for hole in outline.holes if hole.area > SPECK**2)
        yield Face(None, Profile(outline.outer, holes), PALE, False)


def _laid_flat(
    plate: Piece, number: int, colour: Colour, left: float, width: float
) -> tuple[Face, Balloon]:
    """Its true outline and its balloon, in a stretch of the picture's foot."""
    profile = plate.part.slabs[0].profile
    x0, y0, x1, y1 = profile.polygon.bounds
    beside = 2 * BALLOON + 3
    room = max(width - beside - 2, 2.0)
    scale = min(CLOSE_UP, room / (x1 - x0), (FLAT - 3) / (y1 - y0))
    start = left + (room - scale * (x1 - x0)) / 2 + 0.5j * (FLAT - 2)
    flat = profile.moved(start + beside - scale * complex(x0, (y0 + y1) / 2), scale)
    _, spots = _anchors(flat.polygon, np.array([], object))
    anchor = complex(spots[abs(spots - start).argmin()])
    return Face(plate, flat, colour, True), Balloon(number, start + BALLOON, anchor)


def _is_shank(piece: Piece) -> bool:
    """Whether it is a screw or pin to put in, which a motor's own shaft is not."""
    return piece.role in SHANKS and piece.part.source != "included"


def _shown(pieces: Sequence[Piece]) -> list[tuple[Piece, Slab]]:
    """From the back to the front. An upright fastener is its head alone, at its front end."""
    shanks = {piece for piece in pieces if _is_shank(piece) and piece.attitude != "lying"}
    slabs, axes = [], np.array([piece.at for piece in shanks], complex)
    for piece in pieces:
        if piece in shanks:
            head = max(piece.slabs, key=lambda slab: slab.profile.outer.area)
            slabs.append((piece, Slab(Profile(head.profile.outer), piece.low, piece.high)))
        elif piece.role not in LOOSE or not (abs(axes - piece.at) < NEAR).any():
            slabs += [(piece, slab) for slab in piece.slabs]
    return sorted(slabs, key=lambda pair: pair[1].high)


def _unhidden(
    slabs: Sequence[tuple[Piece, Slab]], added: set[Piece], pose: Mapping[str, Move]
) -> list[tuple[Piece, Slab]]:
    """Without the old ones that lie just behind their like, as the plates of copies do."""
    places = [(slab.profile, pose[piece.link]) for piece, slab in slabs]
    foremost = set({place: k for k, place in enumerate(places)}.values())
    return [pair for k, pair in enumerate(slabs) if k in foremost or pair[0] in added]


def _across(corners: Sequence[complex]) -> float:
    return max(abs(corner - corners[0]) for corner in corners)


def _colour(piece: Piece, moving: Sequence[str]) -> Colour:
    if _is_shank(piece):
        return STEEL
    red, green, blue = (1 - TINT * (1 - share) for share in link_colour(piece.link, moving))
    return red, green, blue


def _anchors(region: Any, ahead: Any) -> tuple[bool, Points]:
    """Whether a face can be seen, and where a leader may start: on it, or else on its dashes."""
    inner = shapely.Polygon(region.exterior).buffer(-INSET, quad_segs=2)
    spots = _along(inner.boundary if inner.area else region.exterior)
    seen = ~shapely.intersects_xy(ahead[:, None], spots.real, spots.imag).any(axis=0)
    if inner.area:
        seen &= shapely.intersects_xy(region, spots.real, spots.imag)
    return (True, spots[seen]) if seen.any() else (False, _along(region.exterior))


def _along(line: Any, count: int = 24) -> Points:
    stops = shapely.line_interpolate_point(line, np.arange(count) / count, normalized=True)
    return from_xy(shapely.get_coordinates(stops))
