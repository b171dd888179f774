"""A machine as the things that a person picks up: units, and the fasteners that hold them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations, compress

import shapely

from ..part import Piece

SHANKS = ("screw", "pin", "shaft", "dowel", "shoulder screw")
LOCKS = ("locknut", "collar", "clip", "cap", "retaining ring")
LOOSE = (*LOCKS, "washer", "spacer", "sleeve", "grip", "bearing")
TIE_ROD = ("rod end", "nut", "threaded rod")
NEAR = 1e-3  # mm


@dataclass(eq=False)
class Unit:
    """A plate; or pieces that go in as one, such as a rail with its carriage."""

    pieces: list[Piece]

    @property
    def name(self) -> str:
        sold = [piece for piece in self.pieces if piece.part.source != "included"]
        return " with ".join(dict.fromkeys(piece.part.name for piece in sold or self.pieces))


@dataclass(eq=False)
class Fastener:
    """A `shank`. Its `pieces` include the small parts on it, and it `holds` some units."""

    shank: Piece
    pieces: list[Piece]
    holds: list[Unit] = field(default_factory=list)

    @cached_property
    def head_up(self) -> bool:
        return self.shank.attitude == "inverted"

    @property
    def joint(self) -> str:
        return min(self.shank.joints)


Item = Unit | Fastener


def items_of(pieces: Sequence[Piece]) -> tuple[list[Unit], list[Fastener]]:
    motors = [p for p in pieces if p.role == "shaft" and p.part.source == "included"]
    shanks = [p for p in pieces if p.role in SHANKS and p not in motors]
    fasteners: list[Fastener] = []
    # The longest first, so that a turned shaft takes in the screws in its ends.
    for shank in sorted(shanks, key=lambda piece: piece.low - piece.high):
        if host := _host(fasteners, shank):
            host.pieces.append(shank)
        else:
            fasteners.append(Fastener(shank, [shank]))
    rest: list[Piece] = []
    for piece in (piece for piece in pieces if piece not in shanks):
        host = _host(fasteners, piece) if piece.role in LOOSE else None
        (host.pieces if host else rest).append(piece)
    units = _units(rest)
    for fastener in fasteners:
        fastener.holds = [u for u in units if any(_passes(fastener.shank, p) for p in u.pieces)]
        if fastener.shank.part.source == "included":  # a horn's screw only passes by the plates
            fastener.holds = [u for u in fastener.holds if not u.pieces[0].part.made]
    # A plate on edge names its screws. What is clamped in a window is held by those of its plate.
    screws = {fastener.joint for fastener in fasteners}
    for unit in (u for u in units if all(p.attitude == "lying" for p in u.pieces)):
        for fastener in fasteners:
            plates = [piece for held in fastener.holds for piece in held.pieces]
            named = {joint for piece in unit.pieces for joint in piece.joints} & screws
            touches = any(_touch(a, b) for a in unit.pieces for b in plates if a.link == b.link)
            if fastener.joint in named if named and unit.pieces[0].part.made else touches:
                fastener.holds.append(unit)
    return units, fasteners


def _host(fasteners: Sequence[Fastener], piece: Piece) -> Fastener | None:
    """The fastener that a small part is on."""

    def apart(fastener: Fastener) -> float:
        return max(piece.low - fastener.shank.high, fastener.shank.low - piece.high)

    coaxial = [f for f in fasteners if abs(f.shank.at - piece.at) < NEAR and apart(f) < NEAR]
    return min(coaxial, key=apart, default=None)


def _units(pieces: Sequence[Piece]) -> list[Unit]:
    unit_of = {piece: Unit([piece]) for piece in pieces}
    for a, b in combinations([p for p in pieces if not p.part.made], 2):
        roles = {a.role, b.role}
        together = a.link == b.link and roles <= set(TIE_ROD)
        if a.joints & b.joints:
            included = "included" in (a.part.source, b.part.source)
            together |= included and roles <= {"motor", "servo", "shaft"}
            together |= "spring" in roles and roles <= {"spring", "eye"}
            together |= roles in ({"rod", "shoe"}, {"rail", "shoe"})
        if together and (first := unit_of[a]) is not (second := unit_of[b]):
            first.pieces += second.pieces
            unit_of |= dict.fromkeys(second.pieces, first)
    return list(dict.fromkeys(unit_of.values()))


def _passes(shank: Piece, piece: Piece) -> bool:
    """Whether the shank goes through the piece, or into it."""
    if piece.attitude == "lying" or not (piece.link == shank.link or piece.joints & shank.joints):
        return False
    return bool(levels_passed(shank, piece))


def levels_passed(shank: Piece, piece: Piece) -> list[float]:
    """The middle z of each layer of the piece that the shank is in."""
    level = [s for s in piece.slabs if min(s.high, shank.high) - max(s.low, shank.low) > NEAR]
    rims = [shapely.Polygon(slab.profile.polygon.exterior) for slab in level]
    inside = shapely.intersects_xy(rims, shank.at.real, shank.at.imag)
    return [(slab.low + slab.high) / 2 for slab in compress(level, inside)]


def _touch(a: Piece, b: Piece) -> bool:
    level = min(a.high, b.high) > max(a.low, b.low)
    return level and a.slabs[0].profile.polygon.intersects(b.slabs[0].profile.polygon)
