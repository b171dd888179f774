"""Curves for the fitter: some that a linkage is known to follow, and some that none does."""

import numpy as np

import mechsynth as ms
from mechsynth.analysis.transmission import least_transmission
from mechsynth.synthesis.fitting.families import TRACING
from mechsynth.synthesis.verify import pin_distances

LIMITS = ms.Limits(min_transmission=15, max_ratio=20)
SHAPES = {
    "triangle": [(0, 0), (100, 0), (50, 86.6), (0, 0)],
    "square": [(0, 0), (80, 0), (80, 80), (0, 80), (0, 0)],
    "letter Z": [(0, 100), (70, 100), (0, 0), (70, 0)],
}


def outline(name, count=36):
    corners = np.array(SHAPES[name]) @ [1, 1j]
    way = np.append(0, np.cumsum(np.abs(np.diff(corners))))
    closed = bool(corners[0] == corners[-1])
    z = np.interp(np.linspace(0, way[-1], count, endpoint=not closed), way, corners)
    return np.column_stack([z.real, z.imag]), closed


def random_curve(seed, family="four-bar"):
    """Points spread unevenly over a sound linkage's curve: all of it for an even seed."""
    rng, closed = np.random.default_rng(seed), seed % 2 == 0
    names = ("watt", "stephenson") if family == "six-bar" else (family,)
    kinds = [kind for name in names for kind in TRACING[name]]
    kind = kinds[rng.integers(len(kinds))]
    while True:
        places = rng.uniform(-60, 60, (len(kind.steps), 2)) @ [1, 1j]
        places[list(kind.steps).index("A")] = places[0] + rng.uniform(-35, 35, 2) @ [1, 1j]
        source = kind.mechanism(places)
        bars, sweep = pin_distances(source), 360 if closed else rng.uniform(90, 270)
        if max(bars) > 8 * min(bars):
            continue
        try:
            if least_transmission(source, 0, sweep)[0] >= 20:
                break
        except ms.MechsynthError:
            continue
    way = np.cumsum(rng.uniform(0.2, 1.8, rng.integers(20, 50)))
    points = ms.simulate(source, sweep * (way - way[0]) / way[-1]).position("P")
    return points[:: rng.choice([1, -1])], closed


def relative_miss(points, candidate):
    traced = ms.simulate(candidate.mechanism, candidate.drive).position("P")
    z = points @ [1, 1j]
    return np.hypot(*(traced - points).T).max() / np.abs(z[:, None] - z[:: 1 + len(z) // 99]).max()


def _arc(centre, radius, start, end):
    return list(centre + radius * np.exp(1j * np.radians(np.linspace(start, end, 40))))


_TURN = np.linspace(0, 2 * np.pi, 120)
# Strokes of our own, as corners, and whether each is closed.
FIGURES = {
    "2": ([*_arc(3j, 1, 170, -35), -1, 1], False),
    "3": ([*_arc(3j, 1, 150, -90), *_arc(1j, 1, 90, -150)], False),
    "4": ([3 + 1.2j, 1.2j, 2.2 + 4j, 2.2], False),
    "5": ([0.9 + 4j, -0.7 + 4j, *_arc(1.3j, 1.3, 130, -150)], False),
    "6": ([*_arc(1.6 + 1.2j, 2.8, 100, 180), *_arc(1.2j, 1.2, 180, 530)], False),
    "7": ([4j, 2.6 + 4j, 0.8], False),
    "8": (list(np.sin(2 * _TURN) + 2j * np.sin(_TURN)), True),
    "B": ([0, 4j, *_arc(0.9 + 3.1j, 0.9, 90, -90), 2.2j, *_arc(1 + 1.1j, 1.1, 90, -90), 0], True),
    "D": ([0, *_arc(0.6 + 2j, 2, -90, 90), 4j, 0], True),
    "H": ([4j, 0, 2j, 2.6 + 2j, 2.6 + 4j, 2.6], False),
    "J": ([2 + 4j, *_arc(1 + 1j, 1, 0, -180)], False),
    "L": ([4j, 0, 2.5], False),
    "N": ([0, 4j, 3, 3 + 4j], False),
    "T": ([-1.5 + 4j, 1.5 + 4j, 4j, 0], False),
    "heart": (list(16 * np.sin(_TURN) ** 3 + 13j * np.cos(_TURN) - 5j * np.cos(2 * _TURN)), True),
}
RADIUS = 50.0  # mm: the root mean square of each figure, about its middle


def evenly(z, count, endpoint=True):
    way = np.append(0, np.cumsum(np.abs(np.diff(z))))
    return np.interp(np.linspace(0, way[-1], count, endpoint=endpoint), way, z)


def figure(name, count=200):
    """The points of one of FIGURES, and whether it is closed."""
    corners, closed = FIGURES[name]
    z = evenly(np.array(corners, complex), count, not closed)
    z = (z - z.mean()) * RADIUS / np.std(z)
    return np.column_stack([z.real, z.imag]), closed


def chamfer(candidate, points, closed):
    """The mean distance from each curve to the other, the two added, over RADIUS."""
    first, last = candidate.drive[0], candidate.drive[0] + 360 if closed else candidate.drive[-1]
    traced = ms.simulate(candidate.mechanism, np.linspace(first, last, 1000)).position("P")
    curves = traced @ [1, 1j], np.vstack([points, points[: int(closed)]]) @ [1, 1j]
    apart = np.abs(evenly(curves[0], 1500)[:, None] - evenly(curves[1], 1500))
    return (apart.min(axis=0).mean() + apart.min(axis=1).mean()) / RADIUS
