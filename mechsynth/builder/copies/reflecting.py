"""Pieces as a mirror across z shows them. The same part serves wherever it can be turned to."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...model import BuildError
from ..geometry.profile import Profile, alike
from ..part import Part, Piece, Slab


def reflected(pieces: Sequence[Piece], across: float) -> Iterator[Piece]:
    """z = 0 comes to z = `across`."""
    ways: dict[tuple[str, bool], tuple[Part, str]] = {}
    for piece in pieces:
        lying = piece.attitude == "lying"
        if (key := (piece.part.name, lying)) not in ways:
            ways[key] = _way(piece.part, lying)
        (part, way), z = ways[key], across - piece.z
        if way == "shifted":
            yield replace(piece, z=z - part.height * (1 if piece.attitude == "upright" else -1))
        elif lying:
            yield replace(piece, part=part, z=z, rolled=way == "rolled")
        elif piece.attitude == "upright":
            yield replace(piece, part=part, z=z, attitude="inverted")
        else:
            yield replace(piece, part=part, z=z, attitude="upright")


def _way(part: Part, lying: bool) -> tuple[Part, str]:
    """The part that is this one's mirror image, and how it must be put."""
    if not lying and not part.bores and _is_alike_both_faces(part):
        return part, "shifted"
    bores = {(bore.y, bore.z) for bore in part.bores}
    if all(alike(s.profile, s.profile.mirrored()) for s in part.slabs) and all(
        (-y, z) in bores for y, z in bores
    ):
        return part, "turned"
    if lying and all(alike(s.profile.moved(0j, -1), s.profile.mirrored()) for s in part.slabs):
        return part, "rolled"
    if not part.made:
        raise BuildError(f"{part.name} has no mirror image, so it cannot go on the other side.")
    slabs = tuple(Slab(Profile.mirrored(s.profile), s.low, s.high) for s in part.slabs)
    bored = tuple(bore._replace(y=-bore.y) for bore in part.bores)
    return replace(
        part, name=f"{part.name}, mirrored", slabs=slabs, bores=bored, marks=()
    ), "turned"


def _is_alike_both_faces(part: Part) -> bool:
    return all(
        any(
            abs(one.low + other.high - part.height) < 1e-6 and alike(one.profile, other.profile)
            for other in part.slabs
        )
        for one in part.slabs
    )
