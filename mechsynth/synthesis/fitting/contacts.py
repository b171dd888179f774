"""Where each bar comes nearest to a keep-out region, as a gauge. Importing this loads numba.

Two convex shapes are apart if one lies wholly beyond an edge of the other. So the gap is the
greatest of these: from an edge of the region to the nearer end of the bar, or from the bar's line
to the nearest corner. Each is a PLACE gauge.
"""

import math
from typing import Any

import numpy as np

from ...kinematics.compiled_kernel import cross, dot, times
from ...kinematics.steps import ONE, ZERO
from ...model.compiling import kernel, subroutine
from .chain import Shapes
from .problem import CONTACTS

Array = Any

SAMPLES = 2  # for each of the scan
SPARE = 1.0  # task sizes over the number of samples: what a bar may come nearer between two


def aim_contacts(
    shapes: Shapes, gauges: Array, plans: Array, corners: Array, counts: Array
) -> None:
    """Aim the moving gauges that are not tracked. Each bar has one for each part of the travel."""
    contacts = gauges[:, plans["tracked"][0] : plans["moving"][0]]
    first, shares = contacts[0, 0], np.linspace(0, 1, SAMPLES * plans["scan"][0])
    span = shapes.knots[:, [first["end"]]] - shapes.knots[:, :1] + first["lap"]
    at = shapes.placed(np.arange(shapes.x.shape[1]), shapes.knots[:, :1] + span * shares)
    following = np.take_along_axis(corners, (np.arange(corners.shape[1]) + 1) % counts[:, None], 1)
    normals = -1j * np.exp(1j * np.angle(following - corners))
    _aim(at, shapes.table("bars"), corners, normals, counts, gauges, int(plans["tracked"][0]))


@kernel
def _aim(
    at: Array, bars: Array, corners: Array, normals: Array, counts: Array, gauges: Array, start: int
) -> None:
    samples = at.shape[2]
    for k in range(len(at)):
        for j in range(CONTACTS * bars.shape[1]):
            a, b, part = bars[k, j // CONTACTS, 0], bars[k, j // CONTACTS, 1], j % CONTACTS
            gauge, least = gauges[k, start + j], math.inf
            gauge.c = ONE
            for i in range(part * samples // CONTACTS, (part + 1) * samples // CONTACTS * (a != b)):
                for piece in range(len(counts)):
                    own = corners[piece], normals[piece], counts[piece]
                    gap = _nearer(gauge, least, a, b, at[k, a, i], at[k, b, i], *own)
                    if gap < least:
                        least, gauge.share = gap, i / (samples - 1)
            gauge.target = times(gauge.aim, -SPARE / samples)


@subroutine
def _nearer(
    gauge: Any,
    least: float,
    a: int,
    b: int,
    tail: complex,
    head: complex,
    corners: Array,
    normals: Array,
    count: int,
) -> float:
    """The gap from the bar to one piece. If that is under `least`, the gauge is aimed at it."""
    gap, edge, end = -math.inf, 0, a
    for n in range(count):
        one, other = dot(normals[n], tail - corners[n]), dot(normals[n], head - corners[n])
        own = one if one < other else other
        if own > gap:
            gap, edge, end = own, n, a if one < other else b
            if gap >= least:
                return gap
    along, side = times(head - tail, 1 / abs(head - tail)), 0.0
    for sign in (1.0, -1.0):
        nearest, own = 0, math.inf
        for n in range(count):
            off = sign * cross(along, corners[n] - tail)
            if off < own:
                nearest, own = n, off
        if own > gap:
            gap, edge, side = own, nearest, sign
    if gap < least:
        gauge.offset = -corners[edge]
        if side:
            gauge.a, gauge.c, gauge.d, gauge.aim = a, b, a, complex(0.0, side)
        else:
            gauge.a, gauge.c, gauge.d, gauge.aim = end, ONE, ZERO, -normals[edge]
    return gap
