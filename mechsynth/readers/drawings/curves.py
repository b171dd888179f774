"""Path targets from a curve drawn in a DXF or SVG file."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...model import InputError, validate
from ...model.geometry import Points, Reals, to_xy
from .dxf import read_dxf
from .joining import Polycurve, distances, join
from .strokes import Stroke, extent, place

SAMPLES = 60  # by default: enough to show a curve's shape, and few enough to fit quickly
MAX_SAMPLES = 10_000
CORNER = np.radians(12.5)  # no regular polygon turns by just this much


@dataclass(frozen=True, eq=False)
class DrawnCurve:
    """Points in mm, in order. A closed curve does not repeat its first point.

    If it is `whole`, the lines between the points are as good as what was drawn.
    """

    points: Reals
    closed: bool
    whole: bool = False


def read_curve(
    path: str | os.PathLike[str],
    *,
    units: str | None = None,
    layer: str | None = None,
    curve: int | str | None = None,
    samples: int | None = None,
) -> DrawnCurve:
    """The curve that a .dxf or .svg file draws.

    `units` is the length of one drawing unit, and overrides the file's own; "px" is a pixel of an
    SVG file's page. `layer` names a layer or group. `curve` is a number (1 is the longest), an SVG
    id or name, a DXF handle, or "points" for the POINT entities in file order. `samples` is the
    number of points.

    A closed curve runs counter-clockwise from its leftmost corner, or its leftmost point if it
    has no corner; an open one starts at its left end.
    """
    file = Path(path)
    if samples is not None:
        samples = validate.integer("samples", samples, least=2, most=MAX_SAMPLES)
    if file.suffix.lower() == ".svg":
        from .svg import read_svg

        drawing = read_svg(file, layer)
    elif file.suffix.lower() == ".dxf":
        drawing = read_dxf(file, layer)
    else:
        raise InputError(f"{file} is neither .dxf nor .svg; export the drawing as one of those.")
    strokes = drawing.on(layer)
    dots = [s.spots[0] for s in strokes if len(s.spots) == 1]
    if curve == "points" or len(dots) == len(strokes) > 0:
        if len(dots) < 2:
            raise InputError(f"{file.name} has {len(dots)} POINT entities; draw at least two.")
        if samples not in (None, len(dots)) or curve not in (None, "points", 1):
            raise InputError(
                f"The {len(dots)} points of {file.name} are used as they are; leave out"
                " `samples` and `curve`."
            )
        closed = len(dots) > 3 and bool(abs(dots[0] - dots[-1]) < 1e-9 * extent(np.array(dots)))
        spots, whole = np.array(dots[:-1] if closed else dots), False
    else:
        joined = _choose(file.name, strokes, curve, len(dots))
        spots, closed, whole = _sample(joined, samples), joined.closed, samples is None
    spots = spots * drawing.millimetres(units)
    return DrawnCurve(to_xy(spots), closed, whole)


def _choose(file: str, strokes: list[Stroke], curve: int | str | None, dots: int) -> Polycurve:
    if isinstance(curve, str):
        named = [s for s in strokes if s.name.partition(" ")[2] == curve]
        if named:
            strokes, curve, dots = named, None, 0
        elif curve.isdecimal() and len(curve) < 9:
            curve = int(curve)
        elif labelled := [s for s in strokes if s.label and s.label.casefold() == curve.casefold()]:
            strokes, curve, dots = labelled, None, 0
        else:
            raise InputError(
                f"curve is '{curve}', which names nothing visible in {file}; give an SVG id"
                " or name, a DXF handle or a number."
            )
    found = join(strokes)
    if not found:
        raise InputError(
            f"{file} has no visible curve. Draw one with lines, arcs or splines (text and images"
            " are not read), or name its hidden layer with `layer`."
        )
    if curve is None and (len(found) > 1 or dots > 2):
        rows = [f"{i}: {_describe(joined)}" for i, joined in enumerate(found[:8], 1)]
        rows += [f'"points": {dots} POINT entities'] * (dots > 2)
        raise InputError(
            f"{file} holds {len(found) + (dots > 2)} curves ({'; '.join(rows)}). Choose one with"
            " `layer` or `curve`, or close the gaps if they are meant as one."
        )
    number = validate.integer("curve", 1 if curve is None else curve, least=1, most=len(found))
    joined = found[number - 1]
    for stroke in joined.strokes:
        if stroke.fault:
            raise InputError(f"{stroke.name} in {file} {stroke.fault}.")
        if stroke.closed and not joined.closed:
            raise InputError(
                f"{stroke.name} in {file} is marked as closed, but runs from"
                f" {place(stroke.spots[0])} to {place(stroke.spots[-1])}, and programs close such"
                " a gap in different ways. Convert it to a polyline, or mark it as open."
            )
    if joined.fork is not None:
        raise InputError(
            f"The curve in {file} forks at {place(joined.fork)}. Delete the stray branch, or"
            " choose the path by its `layer`, or by its id or handle with `curve`."
        )
    return joined


def _describe(joined: Polycurve) -> str:
    ends = f"from {place(joined.spots[0])} to {place(joined.spots[-1])}"
    shape = "forked" if joined.fork is not None else "closed" if joined.closed else ends
    layers = ", ".join(sorted({s.layers[-1] for s in joined.strokes if s.layers})[:3])
    where = f" on layer {layers}" if layers else ""
    return f"{joined.strokes[0].name}{where}, {shape}, {joined.length:.4g} long"


def _turns(spots: Points, closed: bool) -> Reals:
    """The angle turned at each vertex; the ends of an open curve count as corners."""
    turns = np.angle((np.roll(spots, -1) - spots) * np.conj(spots - np.roll(spots, 1)))
    if not closed:
        turns[[0, -1]] = np.pi
    return np.asarray(turns)


def _leftmost(spots: Points, tie: float) -> int:
    return int(np.argmin(np.where(spots.real <= spots.real.min() + tie, spots.imag, np.inf)))


def _tidy(joined: Polycurve) -> Points:
    """The vertices without repeats, from the standard start and in the standard direction."""
    spots, size = joined.spots, extent(joined.spots)
    apart = np.abs(spots - np.roll(spots, 1)) > 1e-9 * size
    apart[0] |= not joined.closed
    spots = spots[apart]
    if not joined.closed:
        return spots[::-1] if _leftmost(spots[[0, -1]], 1e-6 * size) else spots
    area = (np.conj(spots - spots[0]) * (np.roll(spots, -1) - spots[0])).imag.sum()
    if abs(area) < 1e-4 * size**2:  # a figure of eight: go by its left lobe
        area = _turns(spots, True)[_leftmost(spots, 1e-9 * size)]
    spots = spots if area >= 0 else spots[::-1]
    corners = np.flatnonzero(np.abs(_turns(spots, True)) > CORNER)
    if len(corners):
        return np.roll(spots, -corners[_leftmost(spots[corners], 1e-6 * size)])
    spots = np.roll(spots, -_leftmost(spots, 1e-9 * size))
    if all(s.straight for s in joined.strokes):
        return spots
    # The true leftmost point lies between vertices: on the parabola x(y) through three of them.
    before, after = spots[-1] - spots[0], spots[1] - spots[0]
    if before.imag * after.imag < 0 and min(before.real, after.real) > -1e-9 * size:
        p, q = before.real / before.imag, after.real / after.imag
        if abs(p - q) > 1e-9 and 0.5 < abs(before / after) < 2:
            y = (p * after.imag - q * before.imag) / (2 * (p - q))
            if y * after.imag > 0:
                return np.roll(np.insert(spots, 1, spots[0] + after * y / after.imag), -1)
            return np.insert(spots, 0, spots[0] + before * y / before.imag)
    return spots


def _sample(joined: Polycurve, samples: int | None) -> Points:
    """Every corner, and points evenly spaced between each corner and the next.

    The samples go one at a time to the side whose spacing is then the widest.
    """
    spots, closed = _tidy(joined), joined.closed
    turns = np.abs(_turns(spots, closed))
    if samples is None and all(s.straight for s in joined.strokes):
        vertices = spots[turns > 1e-7]
        sides = np.abs(np.diff(np.append(vertices, vertices[: int(closed)])))
        if 8 <= len(vertices) <= 400 and sides.max() <= 3 * sides.mean():
            return vertices  # a table of points, joined up
    corners = np.flatnonzero(turns > CORNER)
    if closed:
        spots = np.append(spots, spots[0])
    along = distances(spots)
    stops = along[np.unique([0, *corners, len(spots) - 1])]
    spans, least = np.diff(stops), len(stops) - closed
    if least > (samples or MAX_SAMPLES):
        raise InputError(
            f"The curve has {least} corners and ends, more than {samples or MAX_SAMPLES} samples"
            " can keep. Raise `samples`, or smooth the curve."
        )
    counts = np.ones(len(spans), int)
    shares = np.round(spans / along[-1], 4) + 1e-9  # so that equal sides tie in any file
    for _ in range((samples or SAMPLES) - least):
        counts[np.argmax(shares / counts)] += 1
    steps = zip(stops[:-1], spans, counts, strict=True)
    at = [a + span * np.arange(n) / n for a, span, n in steps] + [stops[-1:]] * (not closed)
    return np.asarray(np.interp(np.concatenate(at), along, spots))
