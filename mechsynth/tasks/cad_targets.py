"""Targets that are CadQuery objects. Whoever has one has loaded CadQuery, so it is not imported."""

import sys
from itertools import pairwise
from typing import Any

import numpy as np

from ..model import InputError

SAMPLES = 48  # along a whole wire, besides its corners
FLAT = 1e-6  # a tilt in degrees, or a rise over the width, that is only rounding


def as_points(given: Any) -> tuple[Any, bool]:
    """The points of a wire, edge, face, sketch or list of vectors, and whether they form a loop."""
    cq = sys.modules.get("cadquery")
    if cq and isinstance(given, cq.Shape | cq.Sketch | cq.Workplane):
        return _along(_one_wire(cq, given))
    first = given[0] if isinstance(given, list | tuple) and given else None
    if cq and isinstance(first, cq.Vector | cq.Vertex):
        return _flat([p.toTuple() if hasattr(p, "toTuple") else (*p, 0) for p in given]), False
    return given, getattr(given, "closed", False) is True


def is_whole(given: Any) -> bool:
    """Whether points come from a drawing, in which the lines between them were drawn too."""
    return getattr(given, "_whole", False) is True


def as_poses(given: Any) -> Any:
    """A list of poses, with each cq.Location as its x, y and angle."""
    cq = sys.modules.get("cadquery")
    if cq is None or not isinstance(given, list | tuple):
        return given
    poses = list(given)
    for k, item in enumerate(poses):
        if isinstance(item, cq.Location):
            (x, y, _), (about_x, about_y, angle) = item.toTuple()
            if max(abs(about_x), abs(about_y)) > FLAT:
                raise InputError(
                    f"Pose {k + 1} is tilted out of the XY plane; turn it about Z only."
                )
            poses[k] = (x, y, angle)
    return poses


def _one_wire(cq: Any, given: Any) -> Any:
    shapes = [given] if isinstance(given, cq.Shape) else list(given)
    if isinstance(given, cq.Workplane):
        shapes = [*given.ctx.pendingWires, *given.ctx.pendingEdges] or shapes
    if len(shapes) == 1 and isinstance(shapes[0], cq.Edge | cq.Wire):
        return shapes[0]
    edges = [edge for shape in shapes for edge in shape.Edges()]
    wires = cq.Wire.combine(edges, tol=1e-6) if edges else []
    if len(wires) != 1 or any(shape.Solids() for shape in shapes):
        raise InputError(
            f"The {type(given).__name__} holds {len(wires)} curves, and a path is one."
            " Select one wire of it, such as with .wires().val() or .outerWire()."
        )
    return wires[0]


def _along(wire: Any) -> tuple[Any, bool]:
    """Even steps along each edge, so that every corner is a point."""
    edges = [wire] if wire.ShapeType() == "Edge" else list(wire)
    ends = np.cumsum([0] + [edge.Length() for edge in edges]) / wire.Length()
    runs = [
        np.linspace(a, b, max(1, round(SAMPLES * (b - a))), endpoint=False)
        for a, b in pairwise(ends)
    ]
    closed = bool(wire.IsClosed())
    shares = np.concatenate([*runs, [] if closed else [1.0]])
    return _flat([spot.toTuple() for spot in wire.positions(shares.tolist())]), closed


def _flat(rows: Any) -> Any:
    table = np.array(rows, float)
    if np.ptp(table[:, 2]) > FLAT * max(1.0, np.ptp(table[:, :2])):
        raise InputError(
            f"The path rises {np.ptp(table[:, 2]):.4g} along Z; draw it parallel to the XY plane."
        )
    return table[:, :2]
