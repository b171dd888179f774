"""The standard laws of a cam's rise, with their velocities and accelerations."""

import math

import numpy as np
from numpy.polynomial import Polynomial

from ...model import Cam
from ...model.geometry import Reals

_POLYNOMIALS = {
    "dwell": Polynomial([0]),
    "3-4-5": Polynomial([0, 0, 0, 10, -15, 6]),
    "4-5-6-7": Polynomial([0, 0, 0, 0, 35, -84, 70, -20]),
}
# The first half of each acceleration curve, as (length, start, rate) of sin(start + rate u).
_QUARTER = math.pi / 2
_WAVES = {
    "parabolic": [(1 / 2, _QUARTER, 0.0)],
    "harmonic": [(1 / 2, _QUARTER, math.pi)],
    "cycloidal": [(1 / 2, 0.0, 2 * math.pi)],
    "modified-sine": [(1 / 8, 0.0, 4 * math.pi), (3 / 8, _QUARTER, 4 * math.pi / 3)],
    "modified-trapezoid": [
        (1 / 8, 0.0, 4 * math.pi),
        (1 / 4, _QUARTER, 0.0),
        (1 / 8, _QUARTER, 4 * math.pi),
    ],
}


def lift(cam: Cam, inputs: Reals) -> Reals:
    """The follower's displacement in its own unit, mm or degrees."""
    if not cam.phase:
        return _from_the_start(cam, inputs)
    result = _from_the_start(cam, np.append(inputs, 0.0) + math.radians(cam.phase))
    result[0] -= result[0, -1]
    return result[:, :-1]


def _from_the_start(cam: Cam, inputs: Reals) -> Reals:
    result, turned = np.zeros((3, len(inputs))), inputs % math.tau
    start = level = 0.0
    for law, angle, rise in cam.segments:
        width, here = math.radians(angle), turned >= start
        share = np.minimum((turned[here] - start) / width, 1)
        result[:, here] = rise * unit_rise(law, share) / width ** np.arange(3)[:, None]
        result[0, here] += level
        start, level = start + width, level + rise
    return result


def unit_rise(law: str, share: Reals) -> Reals:
    """A rise of 1 in a time of 1, from rest to rest, with its velocity and acceleration."""
    if law in _POLYNOMIALS:
        return np.array([_POLYNOMIALS[law].deriv(k)(share) for k in range(3)])
    late = share > 0.5
    u, result = np.append(np.where(late, 1 - share, share), 0.5), np.zeros((3, len(share) + 1))
    for length, start, rate in _WAVES[law]:
        t = np.clip(u, 0, length)
        if rate:
            speed = (math.cos(start) - np.cos(start + rate * t)) / rate
            way = (t * math.cos(start) + (math.sin(start) - np.sin(start + rate * t)) / rate) / rate
        else:
            speed, way = t, t**2 / 2
        result[0] += way + result[1] * t
        result[1] += speed
        result[2] = np.where(u >= 0, np.sin(start + rate * t), result[2])
        u = u - length
    way, speed, gain = result[:, :-1] / (2 * result[0, -1])
    return np.array([np.where(late, 1 - way, way), speed, np.where(late, -gain, gain)])
