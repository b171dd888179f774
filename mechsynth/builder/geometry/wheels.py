"""The outlines of gears, racks, cams, Geneva wheels and ratchets, about the origin."""

import cmath
import math
from collections.abc import Sequence

import numpy as np

from ...kinematics.joints.gear import PRESSURE_ANGLE
from ...kinematics.joints.geneva import Indexer
from ...kinematics.joints.ratchet import TIP, Teeth
from ...model.geometry import Points, unit
from .boolean import combine, fillet, single
from .profile import Contour, Edge, Profile, circle, hull, polygon, rectangle

FEWEST_TEETH = 10  # with fewer, the teeth come to a point or no longer overlap in mesh
UNDERCUT = 17  # teeth: with fewer, a mate's tips would cut into flanks that are not shifted
LEAST_TIP = 0.2  # modules: the width of a tooth at its tip
HORN = 3.0  # mm of Geneva wheel left between a slot and a locking arc
HORN_GAP = 0.1  # mm between those horns and the relief of the locking disc


def through(a: complex, middle: complex, b: complex) -> Edge:
    """The arc through three points."""
    bulge = math.tan(cmath.phase((b - middle) / (middle - a)) / 2)
    return Edge(a, b, bulge if abs(bulge) > 1e-6 else 0.0)


def smooth(points: Points) -> Contour:
    """Arcs through a closed run of points, an even number, each through three."""
    ring = [*points, points[0]]
    contour = Contour.of(through(*ring[k : k + 3]) for k in range(0, len(points), 2))
    return contour if contour.area > 0 else contour.reversed()


def _rounded(before: Edge, to: complex) -> Edge:
    """The arc that leaves an edge smoothly, and ends at `to`."""
    return Edge(before.end, to, math.tan(cmath.phase((to - before.end) / before.heading(1)) / 2))


def profile_shift(teeth: int, mate: float) -> float:
    """In modules. The smaller wheel gains what the larger loses, which keeps their distance.

    A rack has infinitely many teeth. Two small wheels share out what they lack.
    """
    small, large = sorted((teeth, mate))
    shift = max(0.0, min(UNDERCUT - small, (large - small) / 2)) / UNDERCUT
    return shift if teeth <= mate else -shift


def tip_radius(teeth: int, mate: float, module: float, backlash: float) -> float:
    """A full addendum; or less, if the tip would dig into the mate's flank or come to a point."""
    shift, pitch = profile_shift(teeth, mate), teeth * module / 2
    base = pitch * math.cos(PRESSURE_ANGLE)
    tip = pitch + (1 + shift) * module
    if teeth + mate < 2 * UNDERCUT:
        tip = min(tip, math.hypot(base, (teeth + mate) * module / 2 * math.sin(PRESSURE_ANGLE)))
    half = _half_tooth(teeth, module, backlash, shift)
    while shift > 0 and tip > pitch + module / 2:
        roll = math.sqrt((tip / base) ** 2 - 1)
        if 2 * tip * (half - roll + math.atan(roll)) >= LEAST_TIP * module:
            break
        tip -= module / 50
    return tip


def _half_tooth(teeth: int, module: float, backlash: float, shift: float) -> float:
    """The angle from the middle of a tooth to its flank, on the base circle."""
    thick = math.pi * module - backlash + 4 * shift * module * math.tan(PRESSURE_ANGLE)
    return thick / (2 * teeth * module) + math.tan(PRESSURE_ANGLE) - PRESSURE_ANGLE


def gear(teeth: int, module: float, backlash: float, mate: float = math.inf) -> Contour:
    """Involute teeth with fully rounded roots, one centred on +x, to mesh with `mate` teeth."""
    pitch = teeth * module / 2
    base = pitch * math.cos(PRESSURE_ANGLE)
    shift, tip = profile_shift(teeth, mate), tip_radius(teeth, mate, module, backlash)
    half, root = _half_tooth(teeth, module, backlash, shift), pitch + (shift - 1) * module
    # The roll angle runs evenly along an involute, and its arcs then share the error.
    low, high = (math.sqrt(max((r / base) ** 2 - 1, 0)) for r in (root, tip))
    roll = np.linspace(low, high, 7)
    flank = [complex(z) for z in base * (1 - 1j * roll) * np.exp(1j * (roll - half))]
    rising = [through(*flank[k : k + 3]) for k in (0, 2, 4)]
    if base > root + 1e-3:
        rising.insert(0, Edge(flank[0] - rising[0].heading(0) * (base - root), flank[0]))
    falling = [Edge(e.end.conjugate(), e.start.conjugate(), e.bulge) for e in rising[::-1]]
    turn = cmath.rect(1, math.tau / teeth)
    tooth = [*rising, through(flank[-1], tip, flank[-1].conjugate()), *falling]
    tooth.append(_rounded(falling[-1], rising[0].start * turn))
    return Contour.of(
        Edge(e.start * turn**k, e.end * turn**k, e.bulge) for k in range(teeth) for e in tooth
    )


def rack(first: int, last: int, module: float, backlash: float, back: float) -> Contour:
    """Teeth pointing to +y along the pitch line y = 0, with gaps `first` to `last`, 0 on x = 0."""
    pitch, slope = math.pi * module, module * math.tan(PRESSURE_ANGLE)
    half, edges = (pitch + backlash) / 4, []
    for x in pitch * np.arange(last, first - 1, -1):
        down = Edge(complex(x + half + slope, module), complex(x + half - slope, -module))
        up = Edge(complex(x - half + slope, -module), complex(x - half - slope, module))
        edges += [down, _rounded(down, up.start), up, Edge(up.end, down.start - pitch)]
    left, right = edges[-1].end, complex(last * pitch + pitch - half - slope, module)
    corners = [left, complex(left.real, -back), complex(right.real, -back), right, edges[0].start]
    return Contour.of([*edges, *map(Edge, corners, corners[1:])])


def lock_radius(indexer: Indexer, roller: float) -> float:
    return indexer.radius - roller - HORN


def slot_end(indexer: Indexer) -> float:
    """From a Geneva wheel's centre to that of a slot's end, which the roller stops short of."""
    return indexer.distance - indexer.radius - 0.5


def geneva_wheel(indexer: Indexer, roller: float, fit: float) -> Profile:
    """With a slot along +x. The slots' walls reach d cos(180/n), where the pin enters them."""
    rim, lock = math.sqrt(indexer.distance**2 - indexer.radius**2), lock_radius(indexer, roller)
    bottom, width = slot_end(indexer), roller + fit / 2
    rim, cuts = math.hypot(rim, width), []
    for turn in np.exp(2j * np.pi * np.arange(indexer.stations) / indexer.stations):
        between = indexer.distance * turn * cmath.rect(1, math.pi / indexer.stations)
        slot = hull([(bottom * turn, width), ((rim + width) * turn, width)])
        cuts += [Profile(slot), Profile(circle(2 * lock + fit, between))]
    return single(combine([Profile(circle(2 * rim))], cuts))


def geneva_bar(
    indexer: Indexer, roller: float, fit: float, slots: Sequence[float], back: float
) -> Profile:
    """A bar in y > 0, with slots at these x and a locking arc either side of each."""
    radius, width, lock = indexer.radius, roller + fit / 2, lock_radius(indexer, roller)
    start, end = min(slots) - 2 * radius + width, max(slots) + 2 * radius - width
    body = polygon([complex(start), complex(end), complex(end, back), complex(start, back)])
    cuts = [hull([(complex(x, -width), width), (complex(x, radius + 0.5), width)]) for x in slots]
    cuts += [circle(2 * lock + fit, x) for x in (min(slots) - radius, *(x + radius for x in slots))]
    return single(combine([Profile(body)], [Profile(cut) for cut in cuts]))


def locking_disc(indexer: Indexer, roller: float, fit: float) -> Profile:
    """With the crank's pin along +x, and a relief there that lets the wheel or the bar go by."""
    lock = lock_radius(indexer, roller)
    if indexer.turns:
        corner = cmath.rect(lock, indexer.engaged)
        centre = _relief_centre(indexer, geneva_wheel(indexer, roller, fit), corner)
        relief = circle(2 * abs(centre - corner), centre)
    else:
        # The horns beside a slot pass over the centre just as the flat tilts towards them.
        behind = (indexer.radius - lock) ** 2 / (4 * indexer.radius) + 0.3
        relief = rectangle(4 * lock, 4 * lock, at=2 * lock - behind)
    return single(combine([Profile(circle(2 * lock))], [Profile(relief)]))


def _relief_centre(indexer: Indexer, wheel: Profile, corner: complex) -> float:
    """The centre, on +x, of the shallowest arc between the disc's corners that the horns clear.

    A point p is inside the arc about c if |p - c| < |corner - c|, which is linear in c.
    """
    lock, outline = abs(corner), np.array(wheel.outer.points)
    crank = np.linspace(-indexer.engaged, indexer.engaged, 721)
    horns = outline[np.abs(np.angle(outline)) < math.pi / indexer.stations]
    placed = indexer.distance - horns[:, None] * np.exp(1j * indexer.place(crank)[0])
    seen = (placed * np.exp(-1j * crank)).ravel()
    deep = seen[(np.abs(seen) < lock - 0.5) & (seen.real - HORN_GAP < corner.real)]
    bounds = (lock**2 - np.abs(deep) ** 2) / (2 * (corner.real - deep.real + HORN_GAP))
    return float(bounds.min(initial=indexer.distance * lock / indexer.radius))


def ratchet_wheel(teeth: Teeth, corner: float) -> Profile:
    sharp = Profile(polygon(teeth.corners))
    return fillet(sharp, corner) if corner else sharp


def pawl(
    pivot: complex, tip: complex, hub: float, depth: float, corner: float
) -> tuple[Profile, complex]:
    """A hook for a wheel centred on the origin, and its elbow, which stands clear of the teeth."""
    elbow = tip + unit(tip) * (depth + 3) + unit(pivot - tip) * (depth + 2) * 0.5
    # The shank must pass over the crests behind the tip, so the elbow is raised until it does.
    clear = min(abs(tip) - TIP + depth + 0.5, abs(pivot) - hub - 0.01)
    shares = np.linspace(0, 1, 50)
    while (np.abs(elbow + shares * (pivot - elbow)) - 3.0 - shares * (hub - 3.0)).min() < clear:
        elbow += unit(tip) * 0.5
        if abs(elbow) > 2 * abs(pivot):
            break
    arms = [hull([(tip, TIP), (elbow, 3.0)]), hull([(elbow, 3.0), (pivot, hub)])]
    return fillet(single(combine([Profile(arm) for arm in arms])), corner), elbow
