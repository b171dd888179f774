"""A CadQuery face as a profile. Importing this file imports CadQuery."""

import math
from typing import Any

import cadquery as cq
import numpy as np

from ...model import InputError
from ..geometry.profile import Contour, Edge, Profile
from ..geometry.wheels import through

LEVEL = 1e-4  # mm: a face that is deeper does not lie in the plane of the mechanism
CURVE_STEP = 2.0  # mm of any other curve that one arc stands for


def profile_of(given: Any) -> Profile:
    """From a face, a sketch, a closed wire or a Workplane that holds one. Its z is left out."""
    shapes = given.vals() if isinstance(given, cq.Workplane | cq.Sketch) else [given]
    shapes = [
        s for shape in shapes for s in (shape.vals() if isinstance(shape, cq.Sketch) else [shape])
    ]
    shapes = [shape for shape in shapes if isinstance(shape, cq.Shape)]
    faces = [face for shape in shapes for face in shape.Faces()]
    if not faces and len(shapes) == 1 and isinstance(shapes[0], cq.Wire) and shapes[0].IsClosed():
        faces = [cq.Face.makeFromWires(shapes[0])]
    if len(faces) != 1 or faces[0].BoundingBox().zlen > LEVEL:
        raise InputError(
            f"frame is a {type(given).__name__} with {len(faces)} faces; give one that is flat and"
            " parallel to XY, such as part.faces('<Z')."
        )
    return Profile(_contour(faces[0].outerWire()), tuple(map(_contour, faces[0].innerWires())))


def _contour(wire: cq.Wire) -> Contour:
    runs = [_edges(edge) for edge in wire.Edges()]
    edges = runs.pop(0)
    while runs:
        either = [*runs, *([edge.reversed() for edge in run[::-1]] for run in runs)]
        k = int(np.argmin([abs(run[0].start - edges[-1].end) for run in either]))
        edges += either[k]
        del runs[k % len(runs)]
    contour = Contour.of(edges)
    return contour if contour.area > 0 else contour.reversed()


def _edges(edge: cq.Edge) -> list[Edge]:
    """Lines and circles are exact."""
    usual = max(4, math.ceil(edge.Length() / CURVE_STEP))
    count = {"LINE": 1, "CIRCLE": 2}.get(edge.geomType(), usual)
    places = [complex(v.x, v.y) for v in edge.positions(np.linspace(0, 1, 2 * count + 1))]
    return [through(*places[k : k + 3]) for k in range(0, 2 * count, 2)]
