"""The mass and the inertia of a link in space, from the profiles of its parts.

Each is held as *moments*: the 4 by 4 matrix of the integral of (x, y, z, 1) times its own transpose
over the mass, in kg and mm. Those of several parts simply add up.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...analysis.loads.given import Mass
from ...builder import Part, Piece, Slab
from ...builder.checks.masses import mass
from ...model.geometry import Reals, cross

_ATTITUDES = {
    "upright": np.eye(3),
    "inverted": np.diag([1.0, -1.0, -1.0]),
    "lying": np.array([[0.0, 0.0, 1.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]),
}


class Inertial(NamedTuple):
    """In kg and mm. The `tensor` is about the `centre`."""

    mass: float
    centre: Reals
    tensor: Reals


def placement(piece: Piece) -> Reals:
    """The 4 by 4 matrix that takes a part to where the piece is."""
    cosine, sine = piece.heading.real, piece.heading.imag
    matrix = np.eye(4)
    matrix[:3, :3] = [[cosine, -sine, 0], [sine, cosine, 0], [0, 0, 1]] @ _ATTITUDES[piece.attitude]
    matrix[:3, :2] *= -1 if piece.rolled else 1
    matrix[:3, 3] = piece.at.real, piece.at.imag, piece.z
    return matrix


def inertials(pieces: Sequence[Piece], carried: Sequence[Mass]) -> dict[str, Inertial]:
    """Of each link. A mass that it carries is taken to lie level with its own centre."""
    parts = {piece.part.name: piece.part for piece in pieces}
    own = {name: _moments(part) for name, part in parts.items()}
    totals: dict[str, Reals] = {}
    for piece in pieces:
        matrix = placement(piece)
        totals[piece.link] = totals.get(piece.link, 0.0) + matrix @ own[piece.part.name] @ matrix.T
    for load in carried:
        total = totals[load.link]
        point = np.array([*load.centre, total[2, 3] / total[3, 3], 1.0])
        total += load.mass * np.outer(point, point) + np.diag([1, 1, 0, 0]) * load.inertia / 2
    return {link: _central(total) for link, total in totals.items()}


def _central(moments: Reals) -> Inertial:
    total, centre = float(moments[3, 3]), moments[:3, 3] / moments[3, 3]
    spread = moments[:3, :3] - total * np.outer(centre, centre)
    return Inertial(total, centre, np.trace(spread) * np.eye(3) - spread)


def _moments(part: Part) -> Reals:
    if (solid := part.solid) is not None:
        tensor, centre = np.array(solid.matrixOfInertia(solid)), solid.centerOfMass(solid)
        point = np.array([*centre.toTuple(), 1.0])
        moments = solid.Volume() * np.outer(point, point)
        moments[:3, :3] += np.trace(tensor) / 2 * np.eye(3) - tensor
    else:
        moments = sum(map(_slab_moments, part.slabs))
    return np.asarray(moments * mass(part, "acrylic") / moments[3, 3])


def _slab_moments(slab: Slab) -> Reals:
    """For a density of 1, as a fan of triangles from the origin to each edge."""
    plane, (profile, low, high) = np.zeros((3, 3)), slab
    for contour in profile.contours:
        a = contour.flattened(1e-3)
        b = np.roll(a, -1)
        areas = cross(a, b) / 2 * (1 if contour is profile.outer else -1)
        corners = [np.array([z.real, z.imag, np.ones(len(z))]) for z in (0 * a, a, b)]
        plane += sum((rows * areas) @ rows.T for rows in (*corners, np.sum(corners, axis=0))) / 12
    moments, kept = np.zeros((4, 4)), [0, 1, 3]
    moments[np.ix_(kept, kept)] = plane * (high - low)
    moments[2, kept] = moments[kept, 2] = plane[2] * (high**2 - low**2) / 2
    moments[2, 2] = plane[2, 2] * (high**3 - low**3) / 3
    return moments
