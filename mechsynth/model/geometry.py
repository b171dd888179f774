"""Plane geometry. Inside the package a point is a complex number and an angle is in radians."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Points = NDArray[np.complex128]
Flags = NDArray[np.bool_]


def cross(a: Any, b: Any) -> Any:
    """The z component of a x b."""
    return a.real * b.imag - a.imag * b.real


def dot(a: Any, b: Any) -> Any:
    """The scalar product."""
    return a.real * b.real + a.imag * b.imag


def unit(a: Any) -> Any:
    """`a` scaled to length 1; zero stays zero."""
    return a / (abs(a) + 1e-300)


def wrap(angle: Any) -> Any:
    """`angle` brought into [-pi, pi)."""
    return (angle + np.pi) % (2 * np.pi) - np.pi


def to_xy(points: Any) -> Reals:
    """Complex points as an array with a last axis of x and y."""
    return np.array(points, complex, order="C")[..., None].view(float)


def from_xy(xy: Any) -> Points:
    """The inverse of `to_xy`. Further columns are ignored."""
    table = np.asarray(xy, float)
    return np.asarray(table[..., 0] + 1j * table[..., 1])


def span(points: Any) -> float:
    """The greatest distance between any two of the points."""
    spots = np.asarray(points, complex)
    return float(np.abs(spots[:, None] - spots).max())


def circumcentre(a: Any, b: Any, c: Any) -> Any:
    """The centre of the circle through three points; not finite where they are in line."""
    u, v = np.asarray(b - a), np.asarray(c - a)
    with np.errstate(all="ignore"):
        return a + 1j * (u * abs(v) ** 2 - v * abs(u) ** 2) / (2 * cross(u, v))


def circle_crossing(a: Any, radius_a: Any, b: Any, radius_b: Any, side: Any) -> Any:
    """Where two circles cross, left of a->b if `side` is 1 and right if -1.

    Circles that miss give a point on the line of centres: the caller checks that they meet.
    """
    base = b - a
    length = np.abs(base) + 1e-100
    along = (length**2 + radius_a**2 - radius_b**2) / (2 * length)
    across = np.sqrt(np.maximum(radius_a**2 - along**2, 0.0))
    return a + base / length * (along + 1j * side * across)
