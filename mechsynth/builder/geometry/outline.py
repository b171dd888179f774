"""The outline of a plate: a belt round its bosses, or bars bent round what is in the way."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import shapely

from ...model import BuildError
from ...model.geometry import Points, from_xy, to_xy, unit
from .boolean import combine, fillet, single
from .profile import Contour, Disc, Profile, circle, hull

LONGEST_DETOUR = 4.0  # times the straight distance; a longer bow is too limp to carry load

Bar = tuple[complex, complex]


class Outline(NamedTuple):
    """A profile without its working holes, and the centre lines of its bars."""

    profile: Profile
    bars: tuple[Bar, ...]


def truss(
    bosses: Sequence[Disc],
    width: float,
    corner: float,
    keep: Sequence[Contour] = (),
    least: float = 1,
) -> Outline:
    """The hull of the bosses, with a window in each large triangle but not over `keep`.

    `least` is a factor on the area that a window must have.
    """
    centres = np.array([centre for centre, _ in bosses])
    nodes = shapely.multipoints(to_xy(centres))
    solid = [shapely.Point(c.real, c.imag).buffer(radius - 0.02) for c, radius in bosses]
    solid += [Profile(contour).polygon for contour in keep]
    windows = []
    for triangle in shapely.get_parts(shapely.delaunay_triangles(nodes)):
        for inset in (width / 2, 0.7 * width, width, 1.5 * width):
            core = triangle.buffer(-inset - corner, join_style="mitre")
            if core.area < least * width**2 / 4 or core.buffer(corner - width / 3).is_empty:
                break
            if shapely.distance(core, solid).min() >= corner:
                corners = from_xy(shapely.get_coordinates(core)[:-1])
                windows.append(hull([(z, corner) for z in corners]))
                break
    lines = shapely.get_parts(shapely.delaunay_triangles(nodes, only_edges=True))
    bars = [from_xy(shapely.get_coordinates(line)) for line in lines]
    return Outline(Profile(hull(bosses), tuple(windows)), tuple((a, b) for a, b in bars))


def bent(bosses: Sequence[Disc], width: float, corner: float, obstacle: Any) -> Outline | None:
    """The shortest bars that join the bosses and keep off `obstacle`; None if there are none."""
    paths = routes(bosses, width, obstacle)
    if paths is None:
        return None
    bars = tuple(bar for path in paths for bar in pairwise(path))
    shapes = [Profile(hull([(a, width / 2), (b, width / 2)])) for a, b in bars]
    shapes += [Profile(circle(2 * radius, centre)) for centre, radius in bosses]
    try:
        sharp = single(combine(shapes))
    except BuildError:
        return None
    for radius in (max(corner, width), corner):
        try:
            smooth = fillet(sharp, radius)
        except BuildError:
            continue
        if smooth.polygon.is_valid and not smooth.polygon.intersects(obstacle):
            return Outline(smooth, bars)
    return None


def moved_onto(outline: Outline, bosses: Sequence[Disc], others: Sequence[Disc]) -> Outline | None:
    """An outline round `bosses`, turned or turned over to lie round the `others`, if it can."""
    if len(bosses) < 2 or [radius for _, radius in bosses] != [radius for _, radius in others]:
        return None
    old, new = (np.array([at for at, _ in own]) for own in (bosses, others))
    bars = np.array(outline.bars)
    for profile, start, lines in (
        (outline.profile, old, bars),
        (outline.profile.mirrored(), old.conj(), bars.conj()),
    ):
        turn = complex(unit(new[1] - new[0]) * np.conj(unit(start[1] - start[0])))
        shift = complex(new[0] - turn * start[0])
        if np.abs(turn * start + shift - new).max() < 1e-6:
            return Outline(profile.moved(shift, turn), tuple(map(tuple, turn * lines + shift)))
    return None


def routes(bosses: Sequence[Disc], width: float, obstacle: Any) -> list[Points] | None:
    """A spanning tree of shortest paths between the bosses, over a visibility graph."""
    from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree

    centres, radii = (np.array(column) for column in zip(*bosses, strict=True))
    if np.any(shapely.distance(obstacle, shapely.points(to_xy(centres))) < radii):
        return None
    barred = obstacle.buffer(width / 2, quad_segs=4)
    # Most often a boss is fenced in, which is far quicker to see than to search for.
    points = shapely.multipoints(to_xy(centres))
    field = shapely.union(barred.envelope, points).envelope.buffer(width) - barred
    if not shapely.covers(shapely.get_parts(field), points).any():
        return None
    shapely.prepare(barred)
    # Turning points stand off a little, so that few of them are needed.
    around = [barred.buffer(1.2 * k, join_style="mitre").simplify(k) for k in (width / 8, 0.2)]
    for fence in around:
        turning = np.unique(from_xy(shapely.get_coordinates(fence)))
        nodes = np.concatenate([centres, turning[:: 1 + len(turning) // 150]])
        i, j = np.triu_indices(len(nodes), 1)
        lines = shapely.linestrings(to_xy(np.column_stack([nodes[i], nodes[j]])))
        seen = ~shapely.intersects(barred, lines)
        graph = np.zeros((len(nodes),) * 2)
        # Each bend costs a little, to favour few.
        graph[i[seen], j[seen]] = np.abs(nodes[i] - nodes[j])[seen] + width / 4
        lengths, before = dijkstra(graph, False, range(len(centres)), return_predecessors=True)
        if np.isfinite(lengths[0, : len(centres)]).all():
            break
    else:
        return None
    paths = []
    for a, b in zip(*minimum_spanning_tree(lengths[:, : len(centres)]).nonzero(), strict=True):
        if lengths[a, b] > LONGEST_DETOUR * max(abs(centres[a] - centres[b]), 4 * width):
            return None
        path = [b]
        while path[-1] != a:
            path.append(before[a, path[-1]])
        paths.append(nodes[path])
    return paths
