"""Laying shapes out on sheets: the largest first, each as far to the left as it will go.

Shapes are drawn on a grid, column after column, in the bits of one integer. A few shifts of that
integer then test every position at once, in the hollows and windows of earlier shapes too.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import shapely

from ...model.geometry import Points, from_xy

Size = tuple[float, float]

FINEST = 1.0  # mm between grid lines
MOST_LINES = 400  # across the shapes, were they heaped in a square


class Place(NamedTuple):
    """A copy of shape number `shape`, turned about the origin and then shifted."""

    shape: int
    shift: complex
    turn: complex


class Nest(NamedTuple):
    size: Size
    places: list[Place]


class _Stamp(NamedTuple):
    """A turned shape: the corner and size of its box, and its cells as (first bit, how many)."""

    turn: complex
    corner: complex
    size: complex
    runs: list[tuple[int, int]]


@dataclass
class _Grid:
    room: complex  # the sheet within its margins
    pitch: float
    border: int  # cells that a shape's share of the gap may take, beyond the room
    rows: int
    taken: int = 0
    places: list[Place] = field(default_factory=list)


def nest(
    shapes: Sequence[Any], counts: Sequence[int], stock: Size, *, gap: float, margin: float
) -> list[Nest]:
    """Sheets that hold `counts` of each polygon, at least `gap` apart and `margin` from the edge.

    A shape too large for that lies alone: on the stock if it fits at all, else on a sheet of its
    own size.

    >>> sheets = nest([shapely.box(0, 0, 30, 80)], [3], (100, 80), gap=2, margin=5)
    >>> [len(sheet.places) for sheet in sheets]
    [2, 1]
    """
    hulls = [from_xy(shapely.get_coordinates(shape.convex_hull)) for shape in shapes]
    areas = [shape.convex_hull.area for shape in shapes]
    pitch = max(FINEST, math.sqrt(np.dot(areas, counts)) / MOST_LINES)
    # Two shapes that come within the gap both cover the grid point nearest to where they do.
    grow = 1.01 * (gap / 2 + pitch * math.sqrt(0.5)) + 0.05 * pitch
    border = math.ceil(grow / pitch) + 1
    # However large the stock, the grid need be no larger than all the shapes in a row.
    enough = np.dot([abs(_box(h)[1]) + 2 * (border + 1) * pitch for h in hulls], counts)
    room = complex(*(min(side - 2 * margin, enough) for side in stock))
    rows = max(0, math.floor(room.imag / pitch)) + 2 * border + 2
    grids: list[_Grid] = []
    alone = []
    for index in sorted(range(len(shapes)), key=lambda k: -round(areas[k], 3)):
        turns = _turns(hulls[index], room)
        if not turns:
            alone += [_alone(index, hulls[index], stock, margin)] * counts[index]
            continue
        grown = shapely.get_parts(shapes[index].buffer(grow).simplify(0.05 * pitch))
        rings = [from_xy(shapely.get_coordinates(r)) for r in shapely.get_rings(grown)]
        blank = _Grid(room, pitch, border, rows)
        distinct: dict[Any, _Stamp] = {}  # a symmetrical shape is alike at several turns
        for stamp in (_stamp(rings, hulls[index], turn, blank) for turn in turns):
            distinct.setdefault((np.round(stamp.size, 6), *stamp.runs), stamp)
        stamps = list(distinct.values())
        full = 0  # how many sheets have no room for another of these
        for _ in range(counts[index]):
            while full < len(grids) and not _put(grids[full], index, stamps, margin):
                full += 1
            if full == len(grids):
                grids.append(_Grid(room, pitch, border, rows))
                _put(grids[-1], index, stamps, margin)
    return [*(Nest(stock, grid.places) for grid in grids), *alone]


def _box(points: Points) -> tuple[complex, complex]:
    """The lower left corner, and the size."""
    x, y = points.real, points.imag
    return complex(x.min(), y.min()), complex(np.ptp(x), np.ptp(y))


def _fits(size: complex, room: complex) -> bool:
    return size.real <= room.real + 1e-9 and size.imag <= room.imag + 1e-9


def _turns(hull: Points, room: complex) -> list[complex]:
    """Those that fit, of the turns that square a long side with the sheet; else a slanting one."""
    sides = np.diff(hull)
    longest = sides[np.argsort(-np.abs(sides).round(6), kind="stable")[:3]]
    squared: list[complex] = []
    for side in longest[np.abs(longest) > 0.2 * abs(_box(hull)[1])]:
        turn = complex(abs(side) / side)
        if all(abs((turn / other) ** 4 - 1) > 0.1 for other in squared):
            squared.append(turn)
    turns = [turn * quarter for turn in squared or [1 + 0j] for quarter in (1, 1j, -1, -1j)]
    fitting = [turn for turn in turns if _fits(_box(hull * turn)[1], room)]
    if fitting or min(room.real, room.imag) <= 0:
        return fitting
    turn = _snuggest(hull, room)
    return [turn, -turn] if _fits(_box(hull * turn)[1], room) else []


def _snuggest(hull: Points, room: complex) -> complex:
    """The turn at which the shape takes the least share of the room's length or width."""
    turns = np.exp(1j * np.radians(np.arange(0, 180, 0.5)))
    turned = hull * turns[:, None]
    shares = np.ptp(turned.real, axis=1) / room.real, np.ptp(turned.imag, axis=1) / room.imag
    return complex(turns[np.maximum(*shares).argmin()])


def _alone(index: int, hull: Points, stock: Size, margin: float) -> Nest:
    turn = _snuggest(hull, complex(*stock))
    corner, size = _box(hull * turn)
    if not _fits(size, complex(*stock)):
        sides = np.diff(hull)
        turn = min(map(complex, np.abs(sides) / sides), key=lambda t: _box(hull * t)[1].imag)
        corner, size = _box(hull * turn)
        length, width = (math.ceil(side + 2 * margin - 1e-6) for side in (size.real, size.imag))
        stock = (float(length), float(width))
    return Nest(stock, [Place(index, (complex(*stock) - size) / 2 - corner, turn)])


def _stamp(rings: Sequence[Points], hull: Points, turn: complex, grid: _Grid) -> _Stamp:
    """The grid points inside the rings, from where their edges cross each column."""
    corner, size = _box(hull * turn)
    rings = [(ring * turn - corner) / grid.pitch + grid.border * (1 + 1j) for ring in rings]
    a, b = np.concatenate([r[:-1] for r in rings]), np.concatenate([r[1:] for r in rings])
    columns = np.arange(math.ceil(a.real.max()) + 1)[:, None]
    x, edge = np.nonzero((a.real <= columns) != (b.real <= columns))
    a, b = a[edge], b[edge]
    y = a.imag + (x - a.real) * (b - a).imag / (b - a).real
    bits = np.sort(x * grid.rows + np.ceil(y).astype(int))
    runs = zip(bits[::2].tolist(), (bits[1::2] - bits[::2]).tolist(), strict=True)
    return _Stamp(turn, corner, size, [run for run in runs if run[1]])


def _put(grid: _Grid, index: int, stamps: Sequence[_Stamp], margin: float) -> bool:
    """Place the shape where it reaches least far to the right, if there is room."""
    smears = {1: grid.taken}

    def smear(length: int) -> int:
        """The bits from which a run of this length would meet something."""
        if length not in smears:
            half = 1 << (length - 1).bit_length() - 1
            smears[length] = smear(half) | smear(half) >> length - half
        return smears[length]

    options = []
    for stamp in stamps:
        blocked = 0
        for first, length in stamp.runs:
            blocked |= smear(length) >> first
        slack = (grid.room - stamp.size) / grid.pitch
        columns, rows = (math.floor(side + 1e-6) + 1 for side in (slack.real, slack.imag))
        columns = min(columns, blocked.bit_length() // grid.rows + 2)
        allowed, filled = (1 << rows) - 1, 1
        while filled < columns:
            more = min(filled, columns - filled)
            allowed |= allowed << more * grid.rows
            filled += more
        if free := allowed & ~blocked:
            bit = (free & -free).bit_length() - 1
            at = complex(*divmod(bit, grid.rows)) * grid.pitch
            far = at + stamp.size
            options.append(((round(far.real, 3), round(far.imag, 3)), bit, at, stamp))
    if not options:
        return False
    _, bit, at, stamp = min(options, key=lambda option: option[0])
    grid.taken |= sum((1 << length) - 1 << first for first, length in stamp.runs) << bit
    grid.places.append(Place(index, at + margin * (1 + 1j) - stamp.corner, stamp.turn))
    return True
