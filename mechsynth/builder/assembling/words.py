"""What a step of assembly says."""

from collections.abc import Sequence
from itertools import groupby

from ...model import Gear, Mechanism
from ..part import Piece
from .items import SHANKS, Fastener, Unit, levels_passed


def title_of(mechanism: Mechanism, fasteners: Sequence[Fastener]) -> str:
    joint = fasteners[0].joint
    if joint in mechanism.points:
        return f"Joint {joint}"
    if any(piece.role == "grip" for piece in fasteners[0].pieces):
        return "Handle"
    held = sorted((unit.pieces[0] for unit in fasteners[0].holds), key=lambda piece: piece.low)
    first, *others = dict.fromkeys(piece.part.name for piece in held)
    return f"Fix {others[-1]} to {first}" if others else f"Fix {first}"


def placing(units: Sequence[Unit]) -> str:
    units = sorted(units, key=lambda unit: unit.pieces[0].low)
    return f"Put in place, from the back: {', '.join(map(_hinted, units))}."


def meshing(gear: Gear) -> str:
    return f"Mesh {gear.leader} with {gear.link} just as the picture has them, to the tooth."


def _hinted(unit: Unit) -> str:
    hints = [piece.hint for piece in unit.pieces if piece.hint]
    return f"{unit.name} ({hints[0]})" if hints else unit.name


def threading(fasteners: Sequence[Fastener]) -> str:
    """The parts that go onto each of some like fasteners, from its head."""
    fastener, count = fasteners[0], len(fasteners)
    shank, sense = fastener.shank, -1 if fastener.head_up else 1
    stack = [piece for piece in fastener.pieces if piece is not shank]
    for unit in fastener.holds:
        stack += [max(unit.pieces, key=lambda p: _prominence(p, shank))]
    stack.sort(key=lambda piece: round(sense * _level(piece, shank, fastener.pieces), 3))
    which = shank.part.name if count == 1 else f"{count} x {shank.part.name}"
    side = "front" if fastener.head_up else "back"
    if shank.part.article and shank.part.article.sawn:
        return f"Saw {which}. Thread on, from the {side} end: {_folded(stack)}."
    return f"Take {which}, with the head to the {side}. Thread on: {_folded(stack)}."


def _level(piece: Piece, shank: Piece, own: Sequence[Piece]) -> float:
    """Its z on the shank. What is held by a tab or a flange is not held at its middle."""
    passed = levels_passed(shank, piece) if piece not in own else []
    return passed[0] if passed else (piece.low + piece.high) / 2


def _prominence(piece: Piece, shank: Piece) -> tuple[bool, ...]:
    """The greatest is the piece by which a unit is named on that shank."""
    own_eye = piece.role == "eye" and piece.at == shank.at
    return own_eye, piece.role != "shaft", piece.link == shank.link, piece.role != "nut"


def _folded(stack: Sequence[Piece]) -> str:
    """The names, with a run of like parts, or of like pairs, given once with its count."""
    names = [_name(piece) for piece in stack]
    runs = [(name, len(list(run))) for name, run in groupby(names)]
    names = [name if count == 1 else f"{count} x {name}" for name, count in runs]
    said, k = [], 0
    while k < len(names):
        pair, count = names[k : k + 2], 1
        while names[k + 2 * count : k + 2 * count + 2] == pair:
            count += 1
        said.append(f"{count} x ({', '.join(pair)})" if count > 1 else names[k])
        k += 2 * count if count > 1 else 1
    return ", ".join(said)


def _name(piece: Piece) -> str:
    """A stock washer or nut goes by its kind, as the fastener settles its size."""
    plain = piece.role in ("washer", "locknut", "collar", "clip", "cap")
    small = " (small)" * ("7092" in piece.part.designation)
    name = piece.role + small if plain else piece.part.name
    hint = piece.hint or ("tight" if piece.role == "locknut" else "")
    if piece.role in SHANKS:
        name += " in its end"
    return f"{name} ({hint})" if hint else name
