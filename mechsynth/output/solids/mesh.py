"""Triangle meshes of parts: a closed one to print, and a light one to look at.

A part is a stack of profiles, so it needs no solid. Each profile is flattened to a polygon, whose
triangles are laid at its top and bottom as caps, and whose edges are raised as walls. Until it is
welded, a mesh is an array of the three corners of each face, counter-clockwise from outside.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from numpy.typing import NDArray

from ...builder import Part
from ...builder.geometry.profile import Profile
from ...model.geometry import Points, Reals, from_xy, to_xy

MESH_ERROR = 0.005  # mm; a coarser mesh would eat into the fit of each hole
VIEW_ERROR = 0.02  # mm; too little to see on a screen
STEEPEST = 0.71  # the sine of 45 degrees, the overhang that prints with no support
GRID = 0.001  # mm; corners this far apart stay distinct in the single precision of STL

# Each takes another of the six axis directions to the top. The first leaves a part as it is.
_TURNS = np.array(
    [
        [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
        [[1, 0, 0], [0, -1, 0], [0, 0, -1]],
        [[0, 0, -1], [0, 1, 0], [1, 0, 0]],
        [[0, 0, 1], [0, 1, 0], [-1, 0, 0]],
        [[1, 0, 0], [0, 0, -1], [0, 1, 0]],
        [[1, 0, 0], [0, 0, 1], [0, -1, 0]],
    ]
)


@dataclass(frozen=True, eq=False)
class Mesh:
    """Each row of `faces` numbers three `vertices`, counter-clockwise from outside."""

    name: str
    vertices: Reals
    faces: NDArray[np.intp]

    @cached_property
    def areas(self) -> Reals:
        """Each face's outward normal, as long as its area."""
        a, b, c = self.vertices[self.faces.T]
        return np.asarray(np.cross(b - a, c - a) / 2)


_made: "WeakKeyDictionary[Part, Mesh]" = WeakKeyDictionary()


def mesh(part: Part) -> Mesh:
    """The part on z = 0. A plate has its lettering up, a pin lies, the rest overhang least."""
    if part in _made:
        return _made[part]
    if part.solid is not None:
        _made[part] = _upright(_attached(part), _TURNS)
    elif part.outline:
        _made[part] = _welded(part.name, _stacked(part))
    else:
        welded = _welded(part.name, _drilled(part) if part.bores else _stacked(part))
        _made[part] = _upright(welded, _TURNS[[3]] if part.lying else _TURNS)
    return _made[part]


def shadow(part: Part) -> Any:
    """The room that the mesh takes on the bed, as a polygon."""
    if part.outline:
        return part.outline.polygon
    return shapely.convex_hull(shapely.linestrings(mesh(part).vertices[:, :2]))


def outer_faces(part: Part) -> Reals:
    """The corners of each face, for a viewer: one prism a slab, with no lettering or bores."""
    if part.solid is not None:
        return _tessellated(part.solid.copy(), 5 * VIEW_ERROR, 0.3)
    corners = []
    for profile, low, high in part.slabs:
        region = _polygon(profile, VIEW_ERROR)
        cap, _ = _triangles([region if region.is_valid else region.buffer(0)])
        corners += [_lifted(cap, high), _lifted(cap[:, ::-1], low)]
        outer, *holes = (from_xy(ring.coords[:-1]) for ring in shapely.get_rings(region))
        for rim in (outer, *(hole[::-1] for hole in holes)):
            corners += _walls(rim, np.roll(rim, -1), low, high)
    return np.concatenate(corners)


def _stacked(part: Part) -> Reals:
    """The corners of each face. All levels share one triangulation, so no seam can open."""
    slabs = [(_polygon(slab.profile), slab.low, slab.high) for slab in part.slabs]
    marks = [_polygon(mark) for mark in part.marks if part.mark_depth]
    lines = shapely.boundary([*(slab[0] for slab in slabs), *marks])
    cells = shapely.get_parts(shapely.polygonize([shapely.union_all(lines, grid_size=GRID)]))
    cap, cell = _triangles(cells)
    points, faces = np.unique(cap, return_inverse=True)
    probes = shapely.point_on_surface(cells)
    covers = [shapely.contains(slab[0], probes)[cell] for slab in slabs]
    sunk = shapely.contains(shapely.multipolygons(marks), probes)[cell] if marks else False
    floor = part.height - part.mark_depth
    levels = np.unique(np.round([floor, *(z for slab in slabs for z in slab[1:])], 6))
    corners, below = [], np.zeros(len(cap), bool)
    for low, high in pairwise(levels):
        middle, solid = (low + high) / 2, np.zeros(len(cap), bool)
        for (_, bottom, top), cover in zip(slabs, covers, strict=True):
            solid |= cover & (bottom < middle < top)
        solid &= ~(sunk & (middle > floor))
        corners += [_lifted(cap[below & ~solid], low), _lifted(cap[solid & ~below, ::-1], low)]
        a, b = faces[solid].ravel(), np.roll(faces[solid], -1, axis=1).ravel()
        rim = ~np.isin(a * len(points) + b, b * len(points) + a)  # edges that no two faces share
        corners += _walls(points[a[rim]], points[b[rim]], low, high)
        below = solid
    return np.concatenate([*corners, _lifted(cap[below], levels[-1])])


def _polygon(profile: Profile, error: float = MESH_ERROR) -> Any:
    outer, *holes = (to_xy(contour.flattened(error)) for contour in profile.contours)
    return shapely.Polygon(outer, holes)


def _triangles(regions: Any) -> tuple[Points, NDArray[np.intp]]:
    """Counter-clockwise triangles that fill the regions, and which region each is in."""
    filled = shapely.constrained_delaunay_triangles(regions)
    triangles, region = shapely.get_parts(filled, return_index=True)
    corners = from_xy(shapely.get_coordinates(triangles)).reshape(-1, 4)[:, :3]
    upward = shapely.is_ccw(shapely.get_exterior_ring(triangles))
    return np.where(upward[:, None], corners, corners[:, ::-1]), region


def _lifted(corners: Points, *heights: float) -> Reals:
    """Plane triangles at one height, or with a height for each of their corners."""
    return np.stack([corners.real, corners.imag, np.broadcast_to(heights, corners.shape)], axis=-1)


def _walls(a: Points, b: Points, low: float, high: float) -> list[Reals]:
    """Two triangles on each edge from `a` to `b`, which has the material on its left."""
    lower, upper = np.column_stack([a, b, b]), np.column_stack([a, b, a])
    return [_lifted(lower, low, low, high), _lifted(upper, low, high, high)]


def _drilled(part: Part) -> Reals:
    """A cross-drilled part is no stack of profiles, so its solid is meshed."""
    from ...builder.solids.shapes import solid

    shape = solid(part).copy()
    shape.mesh(MESH_ERROR / 10, 0.14)
    return _tessellated(shape, MESH_ERROR)


def _attached(part: Part) -> Mesh:
    """A user's solids, each welded alone, so that two which touch are both still closed."""
    from OCP.BRepMesh import BRepMesh_IncrementalMesh

    vertices, faces = list[Reals](), []
    for shape in part.solid.copy().Solids():
        # CadQuery's own tolerance is a share of each edge's length, and not a distance.
        BRepMesh_IncrementalMesh(shape.wrapped, VIEW_ERROR, False, 0.3)
        body = _welded(part.name, _tessellated(shape, math.inf))
        faces.append(body.faces + sum(map(len, vertices)))
        vertices.append(body.vertices)
    return Mesh(part.name, np.concatenate(vertices), np.concatenate(faces))


def _tessellated(shape: Any, *tolerances: float) -> Reals:
    """CadQuery's own mesh of a solid. Its tolerances are a distance, then an angle in radians."""
    vertices, faces = shape.tessellate(*tolerances)
    return np.asarray(np.array([vertex.toTuple() for vertex in vertices])[np.array(faces)])


def _welded(name: str, corners: Reals) -> Mesh:
    rounded = corners.reshape(-1, 3).round(5) + 0.0
    order = np.lexsort(rounded.T)
    fresh = np.r_[True, np.diff(rounded[order], axis=0).any(axis=1)]
    numbers = np.empty(len(order), np.intp)
    numbers[order] = np.cumsum(fresh) - 1
    faces = numbers.reshape(-1, 3)
    whole = (faces != np.roll(faces, 1, axis=1)).all(axis=1)
    return Mesh(name, rounded[order][fresh], faces[whole])


def _upright(body: Mesh, turns: Any) -> Mesh:
    """Least area that overhangs by more than 45 degrees; of equals, the most on the bed."""
    sizes, costs = np.linalg.norm(body.areas, axis=1), []
    for up in turns[:, 2]:
        z, down = body.vertices @ up, -body.areas @ up
        on_bed = z[body.faces].max(axis=1) < z.min() + GRID
        hanging = (down > STEEPEST * sizes) & ~on_bed
        costs.append(round(down[hanging].sum() - 0.01 * down[on_bed].sum(), 3))
    vertices = body.vertices @ turns[np.argmin(costs)].T
    return Mesh(body.name, vertices - (0, 0, vertices[:, 2].min()), body.faces)
