"""Room for the item numbers in the picture of a step.

They stand on a coarse grid, which takes a fraction of the time of the assembly drawing's search.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import shapely

from ...model.geometry import Points, to_xy, unit

BALLOON = 3.0  # mm of radius, which holds three digits
CLEAR = 0.8  # mm round a balloon
PITCH = 3.5  # mm between the places that are tried
SHORTEST = BALLOON + 3  # mm from an anchor to a centre, so that the leader can be seen
CROSSING = 25.0  # mm by which a leader would rather be longer than cross another


class Balloon(NamedTuple):
    """An item number at `centre`. Its leader runs from a dot at `anchor` to its `rim`."""

    number: int
    centre: complex
    anchor: complex

    @property
    def rim(self) -> complex:
        return self.centre + BALLOON * complex(unit(self.anchor - self.centre))


def balloons(anchors: Mapping[int, Points], drawn: Sequence[Any], size: complex) -> list[Balloon]:
    """A balloon off all that is `drawn` for each number, led to one of its anchors.

    When the picture is full, the remaining numbers get none.
    """
    free, grid = _grid(size)
    free = np.delete(free, grid.query(drawn, "dwithin", BALLOON + CLEAR)[1])
    placed, leaders = list[Balloon](), list[Any]()
    for number, own in anchors.items():
        apart = np.abs(free[:, None] - own)
        starts, cost = own[apart.argmin(axis=1)], apart.min(axis=1)
        cost[cost < SHORTEST] += CROSSING / 2
        lines = shapely.linestrings(to_xy(np.stack([starts, free], axis=1)))
        for other, leader in zip(placed, leaders, strict=True):
            cost[shapely.intersects(lines, leader)] += CROSSING
            cost[_distance(other.centre, starts, free) < BALLOON + CLEAR] = np.inf
        if np.isfinite(cost).any():
            k = cost.argmin()
            placed.append(Balloon(number, complex(free[k]), complex(starts[k])))
            leaders.append(lines[k])
            off_leader = _distance(free, starts[k], free[k]) > BALLOON + CLEAR
            free = free[off_leader & (abs(free - free[k]) > 2 * BALLOON + CLEAR)]
    return placed


@cache
def _grid(size: complex) -> tuple[Points, Any]:
    """The places that are tried, and an index of them."""
    across, up = (
        np.linspace(BALLOON, side - BALLOON, int(side / PITCH)) for side in (size.real, size.imag)
    )
    places = (across + 1j * up[:, None]).ravel()
    return places, shapely.STRtree(shapely.points(to_xy(places)))


def _distance(point: Any, start: Any, end: Any) -> Any:
    """From a point to a straight run. Either may be an array."""
    share = ((point - start) / (end - start)).real.clip(0, 1)
    return abs(start + share * (end - start) - point)
