"""Checks on the finished pieces. They trust nothing that stacking worked out."""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations, product

import numpy as np
import shapely

from ...model import Finding
from ...model.geometry import cross, from_xy
from ..columns import Plate
from ..geometry.profile import CHORD_ERROR, Profile
from ..geometry.sweep import Gap, Shape, Sweep
from ..layout import Layout
from ..options import Options
from ..part import Part, Piece
from ..process import Process, inside_radius

KINK = 0.05  # radians: a cutter leaves under a thousandth of its radius in so slight a corner
PRESS = 0.15  # mm of overlap on the radius that can still be a press fit


def clearance_findings(
    pieces: Sequence[Piece], sweep: Sweep, options: Options
) -> Iterator[Finding]:
    """The least clearance in the plane, and any parts that run into each other."""
    least: tuple[Gap, Piece, Piece] | None = None
    nearest = cache(sweep.nearest)  # washers and spacers on one pin are all alike in the plane
    heights = np.array([(piece.low, piece.high) for piece in pieces])
    level = np.minimum(heights[:, None, 1], heights[:, 1]) - np.maximum(
        heights[:, None, 0], heights[:, 0]
    )
    for i, j in zip(*np.nonzero(np.triu(level > 1e-3, 1)), strict=True):
        a, b = pieces[i], pieces[j]
        mated = bool(a.joints & b.joints)
        inexact = any(p.attitude == "lying" or p.part.bores for p in (a, b))
        if (mated and inexact) or (a.link == b.link and (mated or inexact)):
            continue
        fitted = mated or a.link == b.link
        horizon = 1e-9 if fitted else least[0].distance if least else 50 * options.clearance
        for one, other in product(a.slabs, b.slabs):
            if min(one.high, other.high) - max(one.low, other.low) > 1e-3:
                shapes = Shape(a.link, one.profile), Shape(b.link, other.profile)
                gap = nearest(*shapes, horizon)
                if gap and fitted and _bites(sweep, *shapes, gap):
                    yield _collision(a, b, gap, options.clearance)
                    break
                if gap and not fitted:
                    least, horizon = (gap, a, b), gap.distance
    if least is None:
        yield Finding("clearance", "pass", "No two parts pass each other in one layer.")
    elif least[0].distance < options.clearance - 3 * CHORD_ERROR:
        yield _collision(*least[1:], least[0], options.clearance)
    else:
        gap, a, b = least
        message = (
            f"The least clearance is {gap.distance:.2f} mm, between {a.label} and {b.label}"
            f" at drive {gap.drive:.1f}."
        )
        yield Finding(
            "clearance", "pass", message, a.link, gap.distance, options.clearance, drive=gap.drive
        )


def meeting_findings(layout: Layout, a: Plate, b: Plate, _: Sequence[Piece]) -> Iterator[Finding]:
    """Where two plates that share a layer touch, or how near they come."""
    distance, drive = layout.sweep.first_touch(layout.shape(a), layout.shape(b))
    how = f"come within {distance:.2f} mm" if distance else "just meet"
    message = f"{a.name} and {b.name} share a layer, and {how} at drive {drive:z.1f}."
    remedy = "" if distance else "End the working travel there."
    yield Finding("same-layer", "note", message, a.link, distance, remedy=remedy, drive=drive)


def _bites(sweep: Sweep, a: Shape, b: Shape, gap: Gap) -> bool:
    """Whether two fitted parts overlap by more than flattened arcs explain."""
    i = int(np.abs(sweep.drive - gap.drive).argmin())
    turn, shift = (part[i] for part in sweep.relative(b.link, a.link))
    # Holes that run into each other make a polygon invalid; the check of walls reports those.
    first, second = shapely.make_valid([a.profile.polygon, b.profile.moved(shift, turn).polygon])
    shared = first.intersection(second)
    return not shared.buffer(-(PRESS if a.link == b.link else 2 * CHORD_ERROR) / 2).is_empty


def _collision(a: Piece, b: Piece, gap: Gap, clearance: float) -> Finding:
    how = f"come within {gap.distance:.2f} mm" if gap.distance > 0 else "collide"
    return Finding(
        "clearance",
        "fail",
        f"{a.label} and {b.label} {how} at drive {gap.drive:.1f}.",
        a.link,
        max(gap.distance, 0.0),
        clearance,
        "Move them apart, make them smaller, or shorten the travel.",
        gap.drive,
    )


def part_findings(pieces: Sequence[Piece], process: Process) -> Iterator[Finding]:
    """For each measure of the plates: every one that fails, or else the one that comes nearest."""
    parts = {piece.part.name: piece.part for piece in pieces if piece.part.made}
    # Spacers and clips are sized by their joint style, and need no checking.
    names = {piece.part.name for piece in pieces if piece.role in ("plate", "shoe")}
    plates = [
        (name, part.outline) for name, part in parts.items() if name in names and part.outline
    ]
    least, tool = process.min_feature, inside_radius(process)
    measures = (
        ("wall", _wall, process.min_wall, "thinnest wall", "Widen the link, or use a smaller pin."),
        ("feature", _feature, least, "smallest feature", "Use a larger pin or width."),
        ("inside-radius", _inside_radius, tool, "sharpest inside corner", "Use a smaller tool."),
    )
    for code, measure, limit, noun, remedy in measures if plates else ():
        values = sorted((measure(profile), name) for name, profile in plates)
        failing = [pair for pair in values if pair[0] < limit - 2 * CHORD_ERROR]
        for value, name in failing or [v for v in values[:1] if limit and math.isfinite(v[0])]:
            message = f"The {noun} of {name} is {value:.2f} mm; the process needs {limit:g}."
            yield Finding(code, "fail" if failing else "pass", message, name, value, limit, remedy)
    yield from _sizes(list(parts.values()), process)


def _wall(profile: Profile) -> float:
    outer, *holes = (Profile(contour).polygon for contour in profile.contours)
    if not all(outer.contains(hole) for hole in holes):
        return 0.0
    walls = [outer.exterior.distance(hole) for hole in holes]
    walls += [a.distance(b) for a, b in combinations(holes, 2)]
    return float(min(walls, default=math.inf))


def _feature(profile: Profile) -> float:
    """The narrowest hole or neck."""
    outline = Profile(profile.outer).polygon
    holes = [Profile(hole).polygon for hole in profile.holes if not hole.circle]
    widths = [2 * shapely.maximum_inscribed_circle(p, 0.01).length for p in holes]
    widths += [2 * hole.circle[1] for hole in profile.holes if hole.circle]
    if not widths or outline.buffer(-min(widths) / 2).is_empty:  # else it is wider than a hole
        widths.append(2 * shapely.maximum_inscribed_circle(outline, 0.01).length)
    least = float(min(widths))
    if outline.buffer(-least / 2.01).geom_type == "MultiPolygon":
        trials = np.linspace(0, least, 17)[1:]
        return float(next(w for w in trials if outline.buffer(-w / 2.01).geom_type != "Polygon"))
    return least


def _inside_radius(profile: Profile) -> float:
    """Round holes can be drilled, so they do not count."""
    radii = []
    for contour in (profile.outer, *(h.reversed() for h in profile.holes if not h.circle)):
        for edge, following in zip(
            contour.edges, contour.edges[1:] + contour.edges[:1], strict=True
        ):
            radii += [edge.radius] if edge.bulge < 0 else []
            radii += [0.0] if cross(edge.heading(1), following.heading(0)) < -KINK else []
    return min(radii, default=math.inf)


def _sizes(parts: Sequence[Part], process: Process) -> Iterator[Finding]:
    length, width = sorted(process.stock or process.usual_stock, reverse=True)
    turns = np.exp(1j * np.radians(np.arange(0, 180, 0.5)))[:, None]
    results = []
    for part in parts:
        shape = shapely.convex_hull(shapely.multipolygons([s.profile.polygon for s in part.slabs]))
        outline = from_xy(shapely.get_coordinates(shape)) * turns
        long, short = np.ptp(outline.real, axis=1), np.ptp(outline.imag, axis=1)
        i = (long * short).argmin()
        share = np.maximum(long / length, short / width).min()
        results.append((share, max(long[i], short[i]), min(long[i], short[i]), part.name))
    results.sort(reverse=True)
    over = [result for result in results if result[0] > 1]
    stock = "the stock" if process.stock else "usual stock"
    for share, long, short, name in over or results[:1]:
        yield Finding(
            "part-size",
            "pass" if not over else "fail" if process.stock else "warning",
            f"{name} takes {long:.0f} x {short:.0f} mm, of {stock} of {length:g} x {width:g}.",
            name,
            float(share),
            1.0,
            "Give the size of a larger sheet or bed as stock, or make the mechanism smaller.",
        )
