"""A user's own solid, fixed to a link. Importing this file imports CadQuery."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import cadquery as cq
import numpy as np
import shapely

from ...model import Finding, InputError
from ...model.geometry import from_xy
from ..columns import Anchor, Body, Column, Heights
from ..geometry.profile import Profile, polygon
from ..geometry.sweep import Shape
from ..layout import Layout
from ..part import Part, Piece, Slab

MESH = 0.05  # mm: how far the mesh of a solid may lie from it
SKIN = 0.5  # mm next to the link, in which a solid counts as lying on it
MOST_BANDS = 8  # each is one more body to stack


def as_shape(link: str, given: Any) -> cq.Shape:
    """The solids in a Workplane or Shape."""
    shapes = given.vals() if isinstance(given, cq.Workplane) else [given]
    solids = [s for shape in shapes if isinstance(shape, cq.Shape) for s in shape.Solids()]
    if not solids:
        raise InputError(
            f"What is attached to {link} is a {type(given).__name__} with no solid in it;"
            " give a cq.Workplane or cq.Shape that has one."
        )
    return (solids[0] if len(solids) == 1 else cq.Compound.makeCompound(solids)).copy()


def reach(shape: cq.Shape, at: complex) -> float:
    """How far from `at` the shape extends in the plane, at most."""
    box = shape.BoundingBox()
    return max(abs(complex(x, y) - at) for x in (box.xmin, box.xmax) for y in (box.ymin, box.ymax))


def add_attachment(layout: Layout, link: str, shape: cq.Shape) -> None:
    """Its z = 0 lies on the link's front face, or on the back face if it all lies below that."""
    box = shape.BoundingBox()
    behind = box.zmax < 1e-3
    own = [plate for plate in layout.plates if plate.link == link and not plate.footprint]
    own = own or [plate for plate in layout.plates if plate.link == link]
    plate = layout.foot("back") if link == layout.mechanism.ground else own[0 if behind else -1]
    face = 0.0 if behind else plate.thickness
    relieved, screws = [], []
    for column in layout.columns:
        if column in layout.fixings and column.link == link:
            shape = as_shape(link, _drilled(shape, column, layout, behind))
            screws.append(column)
        elif any(seat.plate.link == link for seat in column.seats):
            radius = column.style.radius + layout.options.clearance + 3 * MESH
            start = cq.Vector(column.at.real, column.at.imag, box.zmin - 1)
            cut = shape.cut(cq.Solid.makeCylinder(radius, box.zlen + 2, start))
            if cut.Volume() < shape.Volume() * (1 - 1e-9):
                shape = as_shape(link, cut)
                relieved.append(column)
    name = layout.name(f"{link} attachment")
    part = Part(name, tuple(_bands(shape)), "attached", layout.process.material, solid=shape)
    for slab in part.slabs:
        anchor = Anchor(plate, face + slab.low, face + slab.high)
        body = Body(name, Shape(link, slab.profile), [anchor], {plate})
        body.spares = {
            name,
            *(column.name for column in (*relieved, *screws)),
        }  # its own bands touch
        layout.bodies.append(body)

    def piece(z: Heights, pieces: Sequence[Piece]) -> list[Piece]:
        return [
            Piece(
                part,
                link,
                0j,
                z[plate] + face,
                joints=frozenset(c.joint for c in screws),
                role="attachment",
            )
        ]

    layout.extras.append(piece)
    if relieved:
        message = f"{name} has been drilled to clear {', '.join(c.name for c in relieved)}."
        layout.notes.append(Finding("attachment", "note", message, link))


def footing(shape: cq.Shape) -> tuple[Any, float, bool]:
    """The area in which it lies on its link, its height, and whether it lies behind the link."""
    box = shape.BoundingBox()
    behind = box.zmax < 1e-3
    skin = cq.Solid.makeBox(
        box.xlen + 2, box.ylen + 2, SKIN, (box.xmin - 1, box.ymin - 1, -SKIN * behind)
    )
    foot = shape.intersect(skin)
    area = shapely.union_all([s.profile.polygon for s in _bands(foot)] if foot.Solids() else [])
    return area, -box.zmin if behind else box.zmax, behind


def _drilled(shape: cq.Shape, screw: Column, layout: Layout, behind: bool) -> cq.Shape:
    """With a hole for that screw, and a wider one beyond its grip for the nut and a socket."""
    way, far = (0, 0, -1 if behind else 1), shape.BoundingBox().DiagonalLength
    radii = screw.style.hole(True) / 2, screw.style.radius + layout.options.clearance + 3 * MESH
    starts = [(screw.at.real, screw.at.imag, way[2] * z) for z in (-1, layout.fixings[screw])]
    return shape.cut(
        *(cq.Solid.makeCylinder(r, far, at, way) for r, at in zip(radii, starts, strict=True))
    )


def _bands(shape: cq.Shape) -> Iterator[Slab]:
    """Slabs that enclose the shape: its shadow between the heights at which it changes."""
    levels = np.unique([round(vertex.Z, 3) for vertex in shape.Vertices()])
    box = shape.BoundingBox()
    levels = np.unique(np.round([box.zmin, *levels, box.zmax], 3))
    if len(levels) > MOST_BANDS + 1:
        levels = np.linspace(box.zmin, box.zmax, MOST_BANDS + 1)
    for low, high in pairwise(levels):
        corner = cq.Vector(box.xmin - 1, box.ymin - 1, low)
        band = shape.intersect(cq.Solid.makeBox(box.xlen + 2, box.ylen + 2, high - low, corner))
        if not band.Solids():
            continue
        vertices, faces = band.copy().tessellate(MESH, 0.2)
        triangles = shapely.polygons(np.array([(v.x, v.y) for v in vertices])[np.array(faces)])
        shadow = shapely.union_all(triangles[shapely.area(triangles) > 1e-9], grid_size=1e-6)
        for region in shapely.get_parts(
            shadow.buffer(2 * MESH, join_style="mitre").simplify(MESH / 2)
        ):
            outer, *holes = (
                polygon(from_xy(r.coords[:-1])) for r in (region.exterior, *region.interiors)
            )
            yield Slab(Profile(outer, tuple(holes)), float(low), float(high))
