"""Extension springs and gas struts that can be bought, and the choice of one.

docs/reference/hardware.md gives the source of each figure, or says that it has none.
"""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ...model import DesignError
from ...model.geometry import Reals
from .given import Spring

SHEAR_MODULUS = 79_300  # N/mm^2, of carbon steel wire
WOUND_IN = 55  # N/mm^2: the shear stress that holds the coils closed in the MS24586 series
SAFE_SHARE = 0.45  # of the wire's strength: the shear stress at which a coil takes no set
TAUT = 1.0  # mm that a coil stays stretched, so that it cannot drop off its anchors
UNUSED_STROKE = 3.0  # mm at each end: a strut must not be the end stop
TOO_WEAK = 0.8  # an article with less than this share of a spring's force is no stand-in for it
TOO_STRONG = 2.0  # nor is one with more than this many times its force


class StockSpring(NamedTuple):
    """A spring or a gas strut that can be bought. Sizes are in mm, and forces in N.

    Its lengths are between the centres of its two anchor pins, for pins that fill its eyes.
    """

    noun: str  # "spring" or "gas strut"
    designation: str
    words: str  # what finds it at a supplier
    outside: float  # diameter of the coil or the tube
    rod: float  # diameter of the wire or the rod
    eye: float  # inside diameter of the loop, or the hole of the end fitting
    eye_outside: float
    eye_width: float  # along the pin
    shortest: float
    longest: float
    rate: float  # this and the next two are as in `Spring`
    free_length: float
    tension: float

    def pull(self, length: Any) -> Any:
        """Its pull at a length, or at each of an array of them. A strut's is negative."""
        return self.rate * (length - self.free_length) + self.tension


def coil(wire: float, outside: float, length: float) -> StockSpring:
    """A close-wound steel spring with a full loop at each end; `length` is inside the loops."""
    mean, inside = outside - wire, round(outside - 2 * wire, 6)
    turns = (length - 2 * inside) / wire - 1
    rate = SHEAR_MODULUS * wire**4 / (8 * mean**3 * turns)
    per_stress = math.pi * wire**3 / (8 * mean)
    # Hard-drawn wire, the weakest that is likely: 2130 N/mm^2 at 0.254 mm, and 1140 at 10.16.
    strength = 2130 - 990 * math.log(wire / 0.254, 40)
    tension, most = WOUND_IN * per_stress, SAFE_SHARE * strength * per_stress
    free, size = length - inside, f"{wire:g} x {outside:g} x {length:g}"
    return StockSpring(
        noun="spring",
        designation=size,
        words=(
            f"steel extension spring with loops, {wire:g} mm wire, {outside:g} mm outside,"
            f" {length:g} mm long inside the loops, about {rate:.2g} N/mm"
        ),
        outside=outside,
        rod=wire,
        eye=inside,
        eye_outside=outside,
        eye_width=wire,
        shortest=free + TAUT,
        longest=free + (most - tension) / rate,
        rate=rate,
        free_length=free,
        tension=tension,
    )


_LENGTHS = (15, 20, 25, 30, 35, 40, 45, 50, 60, 70, 80, 90, 100, 120, 150, 200, 250, 300)

# The wire, the outside diameters that it is wound to, and the shortest and longest spring.
_COILS = (
    (0.3, (4, 5), 15, 60),
    (0.4, (4, 5, 6), 15, 60),
    (0.5, (5, 6), 15, 100),
    (0.6, (5, 6, 8), 20, 100),
    (0.8, (6, 8, 10), 25, 150),
    (1.0, (8, 10, 12), 30, 300),
    (1.2, (10, 12, 15), 40, 300),
    (1.5, (12, 15, 18), 50, 300),
    (2.0, (15, 18, 20), 60, 300),
    (2.5, (18, 20, 25), 70, 300),
    (3.0, (25, 30), 80, 300),
)

EXTENSION_SPRINGS = tuple(
    coil(wire, outside, length)
    for wire, outsides, least, most in _COILS
    for outside in outsides
    for length in _LENGTHS
    if least <= length <= most
)


class _StrutRange(NamedTuple):
    rod: float
    tube: float
    wall: float
    eye: tuple[float, float, float]  # hole, outside diameter and width
    dead: float  # the extended length, less twice the stroke
    strokes: tuple[int, ...]
    forces: tuple[int, ...]  # when extended


_STRUT_RANGES = (
    _StrutRange(
        6, 15, 1, (6.1, 12, 6), 66,
        (20, 40, 60, 80, 100, 120, 150),
        (50, 100, 150, 200, 250, 300, 350, 400),
    ),
    _StrutRange(
        8, 18, 1, (8.1, 15, 10), 85,
        (60, 80, 100, 120, 140, 160, 180, 200, 250),
        (100, 150, 200, 250, 300, 350, 400, 500, 600, 700),
    ),
    _StrutRange(
        10, 22, 1.25, (8.1, 15, 10), 95,
        (100, 150, 200, 250, 300, 350, 400),
        (200, 300, 400, 500, 600, 700, 800, 900, 1000, 1200),
    ),
    _StrutRange(
        14, 28, 1.5, (10.1, 20, 12), 110,
        (100, 150, 200, 250, 300, 350, 400, 500),
        (500, 750, 1000, 1250, 1500, 1750, 2000, 2500),
    ),
)  # fmt: skip


def _strut(size: _StrutRange, stroke: float, force: float) -> StockSpring:
    # Boyle's law: the rod takes up its share of the bore as it goes in.
    progression = 1 / (1 - (size.rod / (size.tube - 2 * size.wall)) ** 2)
    extended = 2 * stroke + size.dead
    hole, eye_outside, eye_width = size.eye
    return StockSpring(
        noun="gas strut",
        designation=f"{size.rod}-{size.tube} x {stroke} x {extended}, {force} N",
        words=(
            f"gas strut, {force} N, {size.rod} mm rod, {size.tube} mm tube, {stroke} mm stroke,"
            f" {extended} mm extended between the centres of {hole:.0f} mm eyes"
        ),
        outside=size.tube,
        rod=size.rod,
        eye=hole,
        eye_outside=eye_outside,
        eye_width=eye_width,
        shortest=extended - stroke + UNUSED_STROKE,
        longest=extended - UNUSED_STROKE,
        rate=force * (progression - 1) / stroke,
        free_length=extended,
        tension=-force,
    )


GAS_STRUTS = tuple(
    _strut(size, stroke, force)
    for size in _STRUT_RANGES
    for stroke in size.strokes
    for force in size.forces
)


class Shelf(NamedTuple):
    """Every article of one kind, as arrays. Each pulls with rate * length + offset."""

    articles: tuple[StockSpring, ...]
    shortest: Reals
    longest: Reals
    rate: Reals
    offset: Reals
    eye: Reals


@cache
def shelf(pulls: bool) -> Shelf:
    """The extension springs if `pulls`, else the gas struts."""
    articles = EXTENSION_SPRINGS if pulls else GAS_STRUTS
    columns = np.array([(a.shortest, a.longest, a.rate, a.pull(0), a.eye) for a in articles]).T
    return Shelf(articles, *np.ascontiguousarray(columns))


def nearest_stock(
    spring: Spring, shortest: float, longest: float, least_eye: float = 0.0
) -> StockSpring:
    """The article that works over those lengths with the forces nearest to the spring's.

    Its eyes go over a pin of `least_eye`.
    """
    lengths = np.array([shortest, longest], float)
    wanted = spring.rate * (lengths - spring.free_length) + spring.tension
    stock = shelf(bool(wanted.sum() >= 0))
    fits = _taking(stock, spanning(stock, shortest, longest), least_eye)
    forces = stock.rate[fits, None] * lengths + stock.offset[fits, None]
    peak, peaks = np.abs(wanted).max(), np.abs(forces).max(axis=1)
    if peaks.max() < TOO_WEAK * peak or peaks.min() > TOO_STRONG * peak:
        raise DesignError(
            f"No stock {stock.articles[0].noun} gives {peak:.4g} N between {shortest:.0f} and"
            f" {longest:.0f} mm long. At those lengths they give from {peaks.min():.3g} to"
            f" {peaks.max():.4g} N; choose such a force, and move an end to suit."
        )
    # The rate decides only where the forces tie, as they can when the length does not change.
    miss = np.abs(forces - wanted).max(axis=1) + 1e-6 * np.abs(stock.rate[fits] - spring.rate)
    return stock.articles[int(fits[miss.argmin()])]


def weakest_stock(lengths: Any, pulls: Any, least_eye: float = 0.0) -> StockSpring:
    """The extension spring of least peak force that gives at least `pulls` at `lengths`."""
    lengths, stock = np.atleast_1d(np.asarray(lengths, float)), shelf(True)
    shortest, longest = lengths.min(), lengths.max()
    fits = _taking(stock, spanning(stock, shortest, longest), least_eye)
    spare = stock.rate[fits, None] * lengths + stock.offset[fits, None] - pulls
    enough = fits[spare.min(axis=1) >= 0]
    if not len(enough):
        best = spare[spare.min(axis=1).argmax()]
        at = best.argmin()
        wanted = np.broadcast_to(pulls, lengths.shape)[at]
        raise DesignError(
            f"No stock spring that works from {shortest:.0f} to {longest:.0f} mm long pulls"
            f" {wanted:.4g} N at {lengths[at]:.0f} mm. The strongest gives"
            f" {wanted + best[at]:.4g} N there; give it more leverage, or lighten the load."
        )
    peaks = stock.rate[enough] * longest + stock.offset[enough]
    return stock.articles[int(enough[peaks.argmin()])]


def _taking(stock: Shelf, fits: Any, pin: float) -> Any:
    """Those of the indices whose eyes go over that pin."""
    wide = fits[stock.eye[fits] >= pin + 0.05]
    if not len(wide):
        raise DesignError(
            f"No stock {stock.articles[0].noun} of that length goes over a pin of {pin:.3g} mm; the"
            f" widest eye is {stock.eye[fits].max():.3g}. Give it an anchor of its own."
        )
    return wide


def spanning(stock: Shelf, shortest: float, longest: float) -> Any:
    """The indices of the articles that work over those lengths. There is at least one."""
    fits = np.flatnonzero((stock.shortest <= shortest + 1e-9) & (longest <= stock.longest + 1e-9))
    if len(fits):
        return fits
    miss = np.maximum(stock.shortest - shortest, 0) + np.maximum(longest - stock.longest, 0)
    near = stock.articles[miss.argmin()]
    raise DesignError(
        f"No stock {near.noun} works from {shortest:.0f} to {longest:.0f} mm long. The nearest"
        f" works from {math.ceil(near.shortest)} to {math.floor(near.longest)} mm; move an end"
        " to suit."
    )
