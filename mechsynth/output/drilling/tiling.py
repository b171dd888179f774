"""Dividing a full-size drawing among sheets of paper that overlap."""

import math
from collections.abc import Iterator
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
import shapely

from ...model.geometry import Points, to_xy
from .pattern import HolePattern

OVERLAP = 20.0  # mm that neighbours share: room for tape, and more than a crosshair's width
AROUND = 10.0  # mm of paper beyond the outermost hole or corner
MOST_TILES = 6  # to reach the wall's corner; over more, a rule is truer than taped paper
MARK_GAP = 12.0  # mm from a registration mark to a hole, or to the end of its seam


class Tile(NamedTuple):
    """What one sheet shows, from its lower left corner to its upper right. Row 0 is the top."""

    row: int
    column: int
    low: complex
    high: complex


class Seam(NamedTuple):
    """A line down the middle of what two tiles share, with the registration marks on it."""

    tiles: tuple[Tile, Tile]
    ends: Points
    marks: Points


def tiles_of(pattern: HolePattern, window: complex) -> list[Tile]:
    """The fewest of this size that hold the holes, with the datum and the frame if those are cheap.

    Tiles that have nothing to drill, and join nothing, are left out.
    """
    needed = pattern.holes
    with_datum = np.append(needed, 0j)
    if math.prod(_grid(with_datum, window)) <= max(MOST_TILES, math.prod(_grid(needed, window))):
        needed = with_datum
    columns, rows = _grid(needed, window)
    with_frame = np.append(needed, pattern.frame.flattened(0.5))
    shown = with_frame if _grid(with_frame, window) == (columns, rows) else needed
    x, y, step = shown.real, shown.imag, window - OVERLAP * (1 + 1j)
    middle = complex(x.min() + x.max(), y.min() + y.max()) / 2
    hull, tiles = shapely.multipoints(to_xy(needed)).convex_hull, []
    for row, column in product(range(rows), range(columns)):
        right, up = column - (columns - 1) / 2, (rows - 1) / 2 - row
        centre = middle + complex(right * step.real, up * step.imag)
        low, high = centre - window / 2, centre + window / 2
        if hull.intersects(shapely.box(low.real, low.imag, high.real, high.imag)):
            tiles.append(Tile(row, column, low, high))
    return tiles


def _grid(points: Points, window: complex) -> tuple[int, int]:
    """How many columns and rows it takes to cover the points."""
    columns, rows = (
        max(1, math.ceil((np.ptp(run) + 2 * AROUND - OVERLAP) / (side - OVERLAP)))
        for run, side in ((points.real, window.real), (points.imag, window.imag))
    )
    return columns, rows


def seams_of(tiles: list[Tile], holes: Points) -> Iterator[Seam]:
    """One for each two neighbours. Its marks are as far apart as can be, and off the holes."""
    for a, b in combinations(tiles, 2):
        if (b.row - a.row, b.column - a.column) == (0, 1):
            ends = b.low.real + OVERLAP / 2 + 1j * np.array([a.low.imag, a.high.imag])
        elif (b.row - a.row, b.column - a.column) == (1, 0):
            ends = np.array([a.low.real, a.high.real]) + 1j * (a.low.imag + OVERLAP / 2)
        else:
            continue
        length = abs(ends[1] - ends[0])
        along = np.linspace(OVERLAP + MARK_GAP, length - OVERLAP - MARK_GAP, 30)
        spots = ends[0] + (ends[1] - ends[0]) * along / length
        clear = spots[abs(spots[:, None] - holes).min(axis=1) > MARK_GAP]
        yield Seam((a, b), ends, (clear if len(clear) > 1 else spots)[[0, -1]])
