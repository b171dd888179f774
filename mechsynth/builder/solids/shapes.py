"""CadQuery solids from parts. Importing this file imports CadQuery."""

import cmath
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from weakref import WeakKeyDictionary

import cadquery as cq

from ..geometry.profile import Contour
from ..part import Part, Piece, Slab
from .colours import colour_of

_made: "WeakKeyDictionary[Part, cq.Shape]" = WeakKeyDictionary()


def solid(part: Part) -> cq.Shape:
    """The part, lying on z = 0."""
    if part not in _made:
        _made[part] = _make(part) if part.solid is None else part.solid
    return _made[part]


def on_bed(part: Part) -> cq.Shape:
    """The part as it is made: one that is printed lying is turned onto its flat."""
    if not part.lying:
        return solid(part)
    turned = solid(part).rotate((0, 0, 0), (0, 1, 0), 90)
    return turned.translate(cq.Vector(0, 0, -min(vertex.Z for vertex in turned.Vertices())))


def location(piece: Piece) -> cq.Location:
    """What takes a part to where the piece is in the reference pose."""
    placed = planar(piece.at.real, piece.at.imag, math.degrees(cmath.phase(piece.heading)), piece.z)
    if piece.attitude == "inverted":
        placed *= cq.Location((0, 0, 0), (1, 0, 0), 180)
    if piece.attitude == "lying":
        placed *= cq.Location((0, 0, 0), (1, 1, 1), 120)
    return placed * planar(0, 0, 180) if piece.rolled else placed


def planar(x: float, y: float, angle: float, z: float = 0.0) -> cq.Location:
    """Turn about the z axis, then shift."""
    return cq.Location((float(x), float(y), float(z)), (0, 0, 1), float(angle))


def assembly(
    name: str, pieces: Sequence[Piece], poses: Mapping[str, Sequence[float]], ground: str
) -> cq.Assembly:
    """One sub-assembly for each link in `poses`, moved to its x, y and angle."""
    while name in poses:
        name += " machine"
    root = cq.Assembly(name=name)
    copies: Counter[str] = Counter()
    parts = {piece.part.name: piece.part for piece in pieces}
    moving = [link for link in poses if link != ground]
    for link, pose in poses.items():
        group = cq.Assembly(name=link, loc=planar(*pose))
        for piece in (piece for piece in pieces if piece.link == link):
            part = parts[piece.part.name]
            copies[part.name] += 1
            label = f"{part.name} plate" if part.name in poses else part.name
            label += f" ({copies[part.name]})" if copies[part.name] > 1 else ""
            group.add(
                solid(part),
                name=label,
                loc=location(piece),
                color=cq.Color(*colour_of(piece, moving)),
            )
        root.add(group)
    return root


def _make(part: Part) -> cq.Shape:
    first, *others = (prism(slab) for slab in part.slabs)
    body: cq.Shape = first.fuse(*others).clean() if others else first
    cuts: list[cq.Shape] = [
        cq.Solid.makeCylinder(b.diameter / 2, b.end - b.start, (b.start, b.y, b.z), (1, 0, 0))
        for b in part.bores
    ]
    if part.mark_depth:
        cuts += [prism(Slab(m, part.height - part.mark_depth, part.height + 1)) for m in part.marks]
    return (body.cut(*cuts) if cuts else body).Solids()[0]


def prism(slab: Slab) -> cq.Shape:
    outer, *holes = (_wire(contour, slab.low) for contour in slab.profile.contours)
    return cq.Solid.extrudeLinear(outer, holes, cq.Vector(0, 0, slab.high - slab.low))


def _wire(contour: Contour, z: float) -> cq.Wire:
    def spot(point: complex) -> cq.Vector:
        return cq.Vector(point.real, point.imag, z)

    if disc := contour.circle:
        return cq.Wire.makeCircle(disc[1], spot(disc[0]), cq.Vector(0, 0, 1))
    return cq.Wire.assembleEdges(
        cq.Edge.makeThreePointArc(spot(edge.start), spot(edge.at(0.5)), spot(edge.end))
        if edge.bulge
        else cq.Edge.makeLine(spot(edge.start), spot(edge.end))
        for edge in contour.edges
    )
