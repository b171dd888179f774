"""The two drives that put a point at given places."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely

from ...model import DesignError, InputError, Mechanism, Place, validate
from ...model.geometry import Points, Reals, dot, from_xy, to_xy
from .mesh import Indices, Positioner

NEAR_ENOUGH = 0.01  # mm: so that a place on the edge, given to two decimals, is still reached
EXACT = 1e-11  # of the size, at which the descent stops
CHORD = 1e-3  # of the size: how far a triangle may lie from the places that it stands for
MOST_STEPS = 60  # of the descent; four are usual, but it is slow at a fold or a lock
HOMING = 1e-6  # the weight of starting near the reference pose, against that of a step


def inverse_kinematics(
    mechanism: Mechanism, points: Sequence[Place] | Reals, point: str | None = None
) -> Reals:
    """The drive and the second drive, in degrees or mm, that put a point at each place.

    There is one row for each place. All are on the branch of the reference pose and within both
    travels. Where there is a choice, it takes the drives that change least from each place to the
    next, and then those nearest the reference pose. A place out of reach raises DesignError.

    mechanism: one with a second driver.
    points: the (x, y) of each place in order, in mm.
    point: the name of the point to move; by default the output.
    """
    targets = from_xy(validate.rows("points", points, "x", "y"))
    if not len(targets):
        raise InputError("points is empty; give a list of [x, y].")
    positioner = Positioner(mechanism, point)
    owners, starts = _starts(positioner, targets)
    inputs = _descend(positioner, starts, targets[owners])
    inputs = np.where(positioner.reaches(inputs)[:, None], inputs, starts)
    places = positioner.place(inputs)[0]
    misses, least = np.abs(places - targets[owners]), np.full(len(targets), np.inf)
    np.minimum.at(least, owners, misses)

    if len(far := np.flatnonzero(least > NEAR_ENOUGH)):
        k = far[0]
        nearest = places[np.where(owners == k, misses, np.inf).argmin()]
        others = f" In all, {len(far)} of the {len(targets)} are out of reach." * (len(far) > 1)
        raise DesignError(
            f"{positioner.point} cannot reach item {k + 1} of points, ({targets[k].real:zg},"
            f" {targets[k].imag:zg}). The nearest place that it reaches is ({nearest.real:z.2f},"
            f" {nearest.imag:z.2f}), {least[k]:.2f} mm away.{others} Keep within its workspace,"
            " or widen the travels."
        )
    best = misses <= least[owners] + 100 * EXACT * mechanism.size
    # Starts that have met are one choice. This sorts them by their place too.
    keys = np.column_stack([owners, inputs.round(6) + 0.0])[best]
    kept = np.flatnonzero(best)[np.unique(keys, axis=0, return_index=True)[1]]
    choices = np.split(inputs[kept], np.flatnonzero(np.diff(owners[kept])) + 1)
    return np.asarray(
        _unwrapped(positioner, _smoothest(choices, positioner.period)) * positioner.units
    )


def _starts(positioner: Positioner, targets: Points) -> tuple[Indices, Reals]:
    """The number of a target and inputs to start from, for each triangle at or nearest to it."""
    nodes, triangles = positioner.mesh
    tree = shapely.STRtree(shapely.polygons(to_xy(positioner.places[triangles])))
    spots = shapely.points(to_xy(targets))
    owners, found = tree.query(spots, "dwithin", CHORD * positioner.mechanism.size)
    outside = np.setdiff1d(np.arange(len(targets)), owners)
    if len(outside):
        which, nearest = tree.query_nearest(spots[outside])
        owners, found = np.append(owners, outside[which]), np.append(found, nearest)
    corners = nodes[triangles[found]]
    middles = corners.mean(axis=1)
    return owners, np.where(positioner.reaches(middles)[:, None], middles, corners[:, 0])


def _descend(positioner: Positioner, starts: Reals, targets: Points) -> Reals:
    """The inputs that come nearest each target, by Levenberg and Marquardt within the travels."""
    size, low, high = positioner.mechanism.size, positioner.low, positioner.high
    inputs, damping = starts.copy(), np.full(len(starts), 1e-6)
    gaps = (targets - positioner.place(inputs)[0]) / size
    for _ in range(MOST_STEPS):
        rows = np.flatnonzero((np.abs(gaps) > EXACT) & (damping < 1 / EXACT))
        if not len(rows):
            break
        here, gap = inputs[rows], gaps[rows, None]
        slopes = positioner.slopes(here) / size
        pull = dot(slopes, gap)
        slopes[((here <= low) & (pull < 0)) | ((here >= high) & (pull > 0))] = 0  # at a stop
        normal = dot(slopes[:, None], slopes[..., None]) + damping[rows, None, None] * np.eye(2)
        step = np.linalg.solve(normal, dot(slopes, gap)[..., None])[..., 0]
        trial = np.clip(here + step, low, high)
        places, closed = positioner.place(trial)
        after = (targets[rows] - places) / size
        better = closed & (np.abs(after) < np.abs(gaps[rows]))
        inputs[rows[better]], gaps[rows[better]] = trial[better], after[better]
        damping[rows] = np.maximum(damping[rows] * np.where(better, 0.2, 8.0), EXACT)
    return inputs


def _smoothest(choices: list[Reals], period: float | None) -> Reals:
    """One row from each array, with the least sum of squared steps, by dynamic programming."""
    costs, trail = HOMING * (choices[0] ** 2).sum(axis=1), []
    for before, after in pairwise(choices):
        steps = after[:, None] - before
        if period:
            steps[..., 0] -= period * np.round(steps[..., 0] / period)
        totals = costs + (steps**2).sum(axis=2)
        trail.append(totals.argmin(axis=1))
        costs = totals.min(axis=1)
    picks = [costs.argmin()]
    for came_from in reversed(trail):
        picks.append(came_from[picks[-1]])
    return np.array([rows[k] for rows, k in zip(choices, picks[::-1], strict=True)])


def _unwrapped(positioner: Positioner, inputs: Reals) -> Reals:
    """A driver with no ends turns on, and does not jump back by a turn."""
    if not positioner.period:
        return inputs
    onward = np.column_stack([np.unwrap(inputs[:, 0], period=positioner.period), inputs[:, 1]])
    return onward if positioner.reaches(onward).all() else inputs
