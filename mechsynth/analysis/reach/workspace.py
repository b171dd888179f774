"""The region that a point covers as two drivers run through their travels."""

from dataclasses import dataclass

import numpy as np
import shapely

from ...model import Mechanism, Place
from ...model.geometry import Reals, cross, to_xy
from .mesh import Positioner

SLIVER = 1e-3  # of the size: a narrower piece or hole comes of the mesh's chords
ROUNDING = 1e-7  # of the size
RASTER = 240  # cells each way, among which the rectangle is sought


@dataclass(frozen=True, eq=False)
class Workspace:
    """The region that `point` reaches, in mm, and its `area` in mm^2.

    `outlines` has the outer edge of each piece, largest first, and `holes` the edge of each gap
    within them. Each is an array of (x, y) that ends where it starts. `rectangle` is the lower
    left and upper right corner of the largest upright one that fits; None if it is too thin.
    """

    point: str
    outlines: tuple[Reals, ...]
    holes: tuple[Reals, ...]
    area: float
    rectangle: tuple[Place, Place] | None


def workspace(mechanism: Mechanism, point: str | None = None) -> Workspace:
    """The region that a point reaches over the working travels of both drivers.

    It is that of the branch of the reference pose, and ends where the links lock. The result has
    `outlines` and `holes`, as arrays of (x, y) in mm; the `area` in mm^2; and two opposite
    corners of the largest upright `rectangle` inside.

    mechanism: one with a second driver.
    point: the name of the point; by default the output.
    """
    positioner = Positioner(mechanism, point)
    region = _region(positioner)
    pieces = sorted(shapely.get_parts(shapely.orient_polygons(region)), key=lambda p: -p.area)
    return Workspace(
        positioner.point,
        tuple(shapely.get_coordinates(piece.exterior) for piece in pieces),
        tuple(shapely.get_coordinates(hole) for piece in pieces for hole in piece.interiors),
        float(region.area),
        _largest_rectangle(region, ROUNDING * mechanism.size),
    )


def _region(positioner: Positioner) -> shapely.Geometry:
    """The union of the mesh's triangles, found from the few edges that can bound it.

    Those are its rim and its folds. With the triangles beyond each fold reversed, the rest cancel.
    """
    places, (nodes, triangles) = positioner.places, positioner.mesh
    size = positioner.mechanism.size
    # By the slopes, since a sliver's own corners may turn the wrong way where there is no fold.
    folded = cross(*positioner.slopes(nodes[triangles].mean(axis=1)).T) < 0
    triangles = np.where(folded[:, None], triangles[:, ::-1], triangles)
    starts, ends = triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()
    bare = ~np.isin(starts * len(places) + ends, ends * len(places) + starts)
    a, b = places[starts[bare]], places[ends[bare]]
    edges = shapely.multilinestrings(shapely.linestrings(to_xy(np.column_stack([a, b]))))
    noded = shapely.union_all(edges, grid_size=ROUNDING * size / 10)
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(noded)))

    def covered(face: shapely.Polygon) -> bool:
        """The edges wind round a place once for each triangle that covers it."""
        at = complex(*face.point_on_surface().coords[0])
        left, from_below, to_below = cross(b - a, at - a) > 0, a.imag <= at.imag, b.imag <= at.imag
        return bool((from_below & ~to_below & left).sum() > (~from_below & to_below & ~left).sum())

    pieces = shapely.get_parts(shapely.union_all([face for face in faces if covered(face)]))
    pieces = [piece for piece in pieces if _is_wide(piece.exterior, SLIVER * size)] or pieces
    filled = [
        shapely.Polygon(piece.exterior, [h for h in piece.interiors if _is_wide(h, SLIVER * size)])
        for piece in pieces
    ]
    return shapely.union_all(filled).simplify(ROUNDING * size)


def _is_wide(ring: shapely.LinearRing, width: float) -> bool:
    return bool(2 * shapely.Polygon(ring).area > width * ring.length)


def _largest_rectangle(region: shapely.Geometry, rounding: float) -> tuple[Place, Place] | None:
    """The largest block of a raster's cells that lie wholly in the region."""
    left, bottom, right, top = region.bounds
    x, y = np.linspace(left, right, RASTER + 1), np.linspace(bottom, top, RASTER + 1)
    region = region.buffer(rounding, join_style="mitre")  # so that a straight side is inside
    shapely.prepare(region)
    corners = shapely.contains_xy(region, x[:, None], y)
    inside = corners[:-1, :-1] & corners[1:, :-1] & corners[1:, 1:] & corners[:-1, 1:]
    # The edge may enter a cell between its corners.
    edge = shapely.get_coordinates(region.boundary.segmentize(max(x[1] - x[0], y[1] - y[0]) / 4))
    crossed = np.histogram2d(edge[:, 0], edge[:, 1], (x, y))[0] > 0

    rows = np.arange(RASTER)
    heights = rows - np.maximum.accumulate(np.where(inside & ~crossed, -1, rows), axis=1)
    most, best = 0, None
    for width in range(1, RASTER + 1):
        i, j = np.unravel_index(heights.argmax(), heights.shape)
        if (cells := width * heights[i, j]) > most:
            low = float(x[i]), float(y[j + 1 - heights[i, j]])
            most, best = cells, (low, (float(x[i + width]), float(y[j + 1])))
        heights = np.minimum(heights[:-1], heights[1:])
    return best
