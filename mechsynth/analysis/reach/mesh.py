"""The place of a point as a function of two drivers, and a mesh of triangles over their travels.

Everything here is in the solver's inputs, radians or sizes, so that the two drivers compare.
"""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...kinematics import driver_of, travel
from ...kinematics.solver import solver_for
from ...model import DesignError, InputError, Mechanism, carriers, validate
from ...model.geometry import Flags, Points, Reals, cross, unit

CELL = math.radians(3)  # at most, which keeps a chord within 0.04% of its radius
FEWEST_CELLS, MOST_CELLS = 64, 240  # along each travel
WAYPOINTS = np.linspace(0, 1, 25)[1:]  # those at which `simulate` looks for a lock
HALVINGS = 16  # of a cell, to find a lock in it
BOW = 4e-4  # of the size: an edge is halved if the point strays further from its chord
LONGEST = 0.1  # of the size: or if that chord is longer, as it is where the point jumps
MOST_SPLITS = 7  # of an edge, after which its triangles are given up
NUDGE = 1e-7  # of an input, for a derivative
FLAT = 1e-9  # of the size squared: a mesh with less area is a curve
_NEIGHBOURS = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1))  # along the mesh's edges

Indices = NDArray[np.intp]


class Positioner:
    """A mechanism with two drivers, and the `point` that they move.

    `low` and `high` are the ends of both travels. `period` is that of a first driver with no
    working travel that turns fully, and so has no ends; else it is None.
    """

    def __init__(self, mechanism: Mechanism, point: str | None) -> None:
        self.solver = solver_for(mechanism)
        if not mechanism.second_travel:
            raise DesignError(
                f"{mechanism.name} has one driver, so its points keep to curves. Use simulate or"
                " trace, or give it a second_driver."
            )
        if point is None and mechanism.output_point is None:
            raise InputError(
                f"{mechanism.name} has no output point. Give point=, one of:"
                f" {', '.join(mechanism.points)}."
            )
        point = mechanism.output_point if point is None else point
        self.mechanism = mechanism
        self.point = validate.choice("The point", point, mechanism.points)
        self.solver.two_inputs(np.zeros(1), np.zeros(1))  # which refuses what it cannot solve
        drivers = mechanism.driver, mechanism.second_driver
        self.units = np.array([driver_of(mechanism, link).per_input for link in drivers])
        first = travel(mechanism).working
        self.period = None if mechanism.working_travel else self.solver.period
        self.low, self.high = np.array([first, mechanism.second_travel]).T / self.units
        if self.period:
            self.low[0], self.high[0] = -self.period / 2, self.period / 2
        a, b, c = self.places[self.mesh[1]].T
        if np.abs(cross(b - a, c - a)).sum() < FLAT * mechanism.size**2:
            raise DesignError(
                f"{self.point} covers no area within these travels. Give as point= one that both"
                " drivers move, each in its own direction."
            )

    def place(self, inputs: Reals) -> tuple[Points, Flags]:
        """For each row of two inputs: where the point is, and whether the links close."""
        chain, closed = self.solver.chain, np.ones(len(inputs), bool)
        poses = chain.driven(inputs[:, 0])
        poses.second = inputs[:, 1]
        for group in self.solver.groups:
            closed &= group.place(poses, group.side()) >= 0
        link = chain.index[carriers(self.mechanism)[self.point][0]]
        return poses.place(link, chain.at[self.point]) * chain.size + chain.centre, closed

    def slopes(self, inputs: Reals) -> Points:
        """For each row of two inputs, the derivative of the point's place by each."""
        nudged = [self.place(inputs + step)[0] for step in NUDGE * np.eye(2)]
        return np.asarray((np.column_stack(nudged) - self.place(inputs)[0][:, None]) / NUDGE)

    def reaches(self, inputs: Reals) -> Flags:
        """Whether the links close all the way from the reference pose, as `simulate` requires."""
        batches = np.array_split(inputs, len(inputs) // 500 + 1)  # small enough for the cache
        ways = (np.multiply.outer(WAYPOINTS, batch).reshape(-1, 2) for batch in batches)
        return np.hstack([self.place(way)[1].reshape(len(WAYPOINTS), -1).all(0) for way in ways])

    @cached_property
    def mesh(self) -> tuple[Reals, Indices]:
        """The inputs at each node, and the three nodes of each triangle that can be reached."""
        cells = np.clip(np.ceil((self.high - self.low) / CELL), FEWEST_CELLS, MOST_CELLS)
        lines = map(np.linspace, self.low, self.high, cells.astype(int) + 1)
        grid = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1)
        nodes = grid.reshape(-1, 2)
        number, free = np.arange(len(nodes)).reshape(grid.shape[:2]), self.reaches(nodes)

        # A node just beyond a lock is drawn back to it, towards a neighbour that is free.
        toward = np.full(number.shape, -1)
        around = np.pad(np.where(free[number], number, -1), 1, constant_values=-1)
        for step in _NEIGHBOURS:
            toward = np.where(toward < 0, np.roll(around, step, (0, 1))[1:-1, 1:-1], toward)
        if (beyond := ~free & (toward.ravel() >= 0)).any():
            nodes[beyond] = self._last_free(nodes[toward.ravel()[beyond]], nodes[beyond])

        a, b, c, d = number[:-1, :-1], number[1:, :-1], number[1:, 1:], number[:-1, 1:]
        triangles = np.stack([c, a, b, a, c, d], axis=-1).reshape(-1, 3)
        return self._refined(nodes, triangles[free[triangles].any(axis=1)], beyond)

    @cached_property
    def places(self) -> Points:
        """Where the point is at each node."""
        return self.place(self.mesh[0])[0]

    def _refined(self, nodes: Reals, triangles: Indices, at_lock: Flags) -> tuple[Reals, Indices]:
        """The mesh with its edges halved until straight lines can stand for them.

        That never ends where the point swings freely, as a five-bar's does when its elbows meet.
        The triangles there span ground that it cannot reach, and are left out.
        """
        size, places = self.mechanism.size, self.place(nodes)[0]
        for splits in range(MOST_SPLITS + 1):
            (first, second), sides = _edges(triangles)
            middles, chords = (nodes[first] + nodes[second]) / 2, places[second] - places[first]
            there, closed = self.place(middles)
            bowed = np.abs(cross(unit(chords), there - places[first])) > BOW * size
            inner = closed & ~(at_lock[first] & at_lock[second])
            long = np.abs(chords) > LONGEST * size
            split = long | (bowed & inner)
            if splits == MOST_SPLITS or not split.any():
                break
            while len(more := sides[split[sides].any(axis=1) & ~split[sides[:, 0]], 0]):
                split[more] = True
            # The middle of an edge along a lock is not on that lock, so an end stands in for it.
            moved = inner[split] & self.reaches(middles[split])
            added = np.where(moved[:, None], middles[split], nodes[first[split]])
            numbers = np.where(split, len(nodes) + np.cumsum(split) - 1, -1)
            triangles = _halved(triangles, numbers[sides])
            nodes, places = np.vstack([nodes, added]), np.append(places, self.place(added)[0])
            at_lock = np.append(at_lock, ~moved)
        astray = split[sides].any(axis=1) & ~at_lock[triangles].any(axis=1)
        return nodes, triangles[~(astray | long[sides].any(axis=1))]

    def _last_free(self, free: Reals, locked: Reals) -> Reals:
        for _ in range(HALVINGS):
            middle = (free + locked) / 2
            reached = self.reaches(middle)[:, None]
            free, locked = np.where(reached, middle, free), np.where(reached, locked, middle)
        return free


def _edges(triangles: Indices) -> tuple[Indices, Indices]:
    """The two nodes of each edge; and for each triangle, the edge from each corner to the next."""
    following, count = np.roll(triangles, -1, axis=1), triangles.max(initial=0) + 1
    keys = np.minimum(triangles, following) * count + np.maximum(triangles, following)
    keys, sides = np.unique(keys, return_inverse=True)
    return np.array(np.divmod(keys, count)), sides.reshape(-1, 3)


def _halved(triangles: Indices, middles: Indices) -> Indices:
    """The triangles cut at the new node on each side that has one; -1 stands for none.

    The first side is cut first, and the others become the first sides of the halves. This is
    newest-vertex bisection, in which triangles keep their shapes.
    """
    for _ in range(2):
        cut = middles[:, 0] >= 0
        (a, b, c), (ab, bc, ca) = triangles[cut].T, middles[cut].T
        none = np.full(len(a), -1)
        halves = np.column_stack([c, a, ab, b, c, ab]).reshape(-1, 3)
        left = np.column_stack([ca, none, none, bc, none, none]).reshape(-1, 3)
        triangles, middles = np.vstack([triangles[~cut], halves]), np.vstack([middles[~cut], left])
    return triangles
