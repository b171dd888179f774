"""Screws, nuts, washers and other small parts. Each stands on z = 0, head first.

Threads are drawn as plain cylinders of their nominal diameter.
"""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import Any

from ...model import MILLIMETRES, InputError
from .. import standards as std
from ..geometry.boolean import combine, single
from ..geometry.profile import Profile, circle, hexagon, rectangle, ring
from ..part import Article, Part, Slab, Source
from ..process import FDM, Process

SLIP = 0.02  # mm on the diameter of a ground fit, so that no two solids share a surface

# Metric and inch sizes together. No two have the same diameter.
SCREWS = std.SCREWS | std.INCH_SCREWS
LOCKNUTS = std.LOCKNUTS | std.INCH_LOCKNUTS
WASHERS = std.WASHERS | std.INCH_WASHERS

# The shelves of a supplier, in the order of a shopping list, with the nouns that are on each.
GROUPS = {
    "Screws": ("screw", "shoulder screw"),
    "Nuts": ("locknut", "nut"),
    "Washers and rings": ("washer", "retaining ring"),
    "Rod and rail, to saw": ("threaded rod", "rod", "D-shaft", "rail"),
    "Bearings and shaft fittings": (
        *("bush", "ball bearing", "rod end", "carriage", "collar", "flange coupling"),
    ),
    "Springs": ("spring", "gas strut"),
    "Motors": ("stepper motor", "servo", "gear motor", "actuator"),
    "Other": (),
}

Layer = tuple[Profile, float]  # a profile and its thickness


def piled(*layers: Layer) -> tuple[Slab, ...]:
    """Slabs from profiles and their thicknesses, bottom first."""
    slabs, z = [], 0.0
    for profile, thickness in layers:
        if thickness > 1e-6:
            slabs.append(Slab(profile, z, z + thickness))
            z += thickness
    return tuple(slabs)


def centred(shapes: Sequence[Layer], cuts: Sequence[Layer] = ()) -> tuple[Slab, ...]:
    """Slabs from profiles that share their middle plane, less some `cuts` that do too."""
    middle = max(width for _, width in shapes) / 2
    levels = sorted(
        {middle + side * width / 2 for _, width in (*shapes, *cuts) for side in (1, -1)}
    )

    def at(layers: Sequence[Layer], z: float) -> list[Profile]:
        return [profile for profile, width in layers if abs(z - middle) < width / 2]

    return tuple(
        Slab(profile, low, high)
        for low, high in pairwise(levels)
        for profile in combine(at(shapes, (low + high) / 2), at(cuts, (low + high) / 2))
    )


def article(noun: str, words: str, sawn: float = 0.0, listed: bool = True) -> Article:
    group = next((group for group, nouns in GROUPS.items() if noun in nouns), "Other")
    return Article(group, words, sawn, listed)


def bought(
    noun: str,
    designation: str,
    material: str,
    *layers: Layer,
    words: str = "",
    sawn: float = 0.0,
    listed: bool = True,
) -> Part:
    """A stock article; the keywords are those of `Article`."""
    name = f"{noun} {designation}"
    sold = article(noun, words or name, sawn, listed)
    return Part(name, piled(*layers), "bought", material, designation, article=sold)


def diameter(part: Part) -> float:
    """Of the circle round a small part that stands on the origin."""
    return round(2 * max(abs(z) for slab in part.slabs for z in slab.profile.outer.points), 6)


def stocked(name: str, size: float, table: Mapping[float, Any]) -> Any:
    """The row of a hardware table for `size`."""
    if size not in table:
        sizes = ", ".join(f"{key:g}" for key in table if key >= 3)
        raise InputError(f"{name} is {size:g}, which is no stock size. Choose from: {sizes}.")
    return table[size]


def stock_length(lengths: Sequence[float], least: float) -> float:
    """The first length that is enough; past the table they go on in fives, then tens."""
    step = 5 if least <= 60 else 10
    return next((n for n in lengths if n >= least - 1e-6), step * math.ceil(least / step - 1e-6))


def thread_name(thread: float) -> str:
    return std.INCH_THREADS.get(thread, f"M{thread:g}")


def inches(length: float) -> str:
    """As a catalogue spells it.

    >>> inches(31.75), inches(9.525), inches(25.4)
    ('1-1/4', '3/8', '1')
    """
    whole, part = divmod(Fraction(round(16 * length / MILLIMETRES["in"]), 16), 1)
    return "-".join(str(term) for term in (whole, part) if term)


def _sized(thread: float, length: float) -> str:
    if thread in std.INCH_THREADS:
        return f"{thread_name(thread)} x {inches(length)} in"
    return f"M{thread:g}x{length:g}"


def socket_head(diameter: float, height: float, socket: float) -> list[Layer]:
    return [
        (ring(diameter).pierced([hexagon(socket)]), 0.6 * height),
        (ring(diameter), 0.4 * height),
    ]


@cache
def screw(thread: float, length: float) -> Part:
    size, spelt = SCREWS[thread], _sized(thread, length)
    listed = length in size.lengths
    standard = size.standard if listed else f"{size.standard} type"
    layers = *socket_head(size.head_diameter, size.head_height, size.socket), (ring(thread), length)
    words = f"{spelt} {'cap' if size.standard == 'ISO 4762' else 'button'} head socket screw"
    return bought("screw", f"{standard} {spelt}", "steel", *layers, words=words, listed=listed)


@cache
def threaded_rod(thread: float, length: float) -> Part:
    standard = "ASME B18.31.3" if thread in std.INCH_THREADS else "DIN 976-1"
    designation, words = (
        f"{standard} {_sized(thread, length)}",
        f"{thread_name(thread)} threaded rod",
    )
    body = (ring(thread), length)
    return bought("threaded rod", designation, "steel", body, words=words, sawn=length)


def sawn_length(thread: float, least: float) -> float:
    """A length that is easy to measure, and still enough if the saw takes half a millimetre."""
    step = MILLIMETRES["in"] / 8 if thread in std.INCH_THREADS else 5
    return round(step * math.ceil((least + 0.5) / step), 4)


@cache
def rod(size: float, length: float) -> Part:
    words = f"{size:g} mm ground round bar, not hardened (silver steel or stainless)"
    body = (ring(size), length)
    return bought("rod", f"{size:g} h9 x {length:g}", "steel", body, words=words, sawn=length)


@cache
def nut(thread: float, size: std.Nut | None = None) -> Part:
    """A locknut, unless `size` is another."""
    noun, kind = ("nut", "thin hex nut") if size else ("locknut", "nylon insert lock nut")
    size, name = size or LOCKNUTS[thread], thread_name(thread)
    body = Profile(hexagon(size.flats), (circle(thread + SLIP),)), size.height
    return bought(noun, f"{size.standard} {name}", "steel", body, words=f"{name} {kind}")


@cache
def washer(thread: float, size: std.Washer | None = None) -> Part:
    """A plain washer of the normal series, unless `size` is another."""
    size, name = size or WASHERS[thread], thread_name(thread).rsplit("-", 1)[0]
    figures = (size.bore, size.outside, size.thickness)
    spelt = " x ".join(f"{n:g}" for n in figures) + " mm"
    if thread in std.INCH_THREADS:
        spelt = " x ".join(f"{n / MILLIMETRES['in']:.3f}" for n in figures) + " in"
    designation = f"{size.standard} {name.removeprefix('M')}"
    body = (ring(size.outside, size.bore), size.thickness)
    return bought("washer", designation, "steel", body, words=f"{name} flat washer, {spelt}")


@cache
def collar(bore: float) -> Part:
    size = std.COLLARS[bore]
    body = (ring(size.outside, bore + SLIP), size.width)
    words = f"{bore:g} mm shaft collar with set screw, {size.outside:g} x {size.width:g} mm"
    return bought("collar", f"{size.standard} {bore:g}", "steel", body, words=words)


@cache
def e_clip(shaft: float) -> Part:
    size = std.RETAINING_RINGS[shaft]
    body = (open_ring(size.outside, size.groove + SLIP, 0.82), size.thickness)
    designation, words = f"{size.standard} {size.groove:g}", f"{size.groove:g} mm E-clip"
    return bought("retaining ring", designation, "spring steel", body, words=words)


def plain_bush(bore: float, length: float) -> Part:
    size = std.BUSHES[bore]
    spelt, body = f"{bore:g}x{size.outside:g}x{length:g}", (ring(size.outside, bore + SLIP), length)
    words = f"{spelt} mm sintered bronze bush"
    return bought("bush", f"{size.standard} {spelt}", "bronze", body, words=words)


@cache
def open_ring(outside: float, bore: float, mouth: float) -> Profile:
    """A ring that snaps sideways into a groove, through a gap of `mouth` times its bore."""
    gap = Profile(rectangle(outside, mouth * bore, at=outside / 2))
    return single(combine([ring(outside, bore)], [gap]))


def tube(
    noun: str, bore: float, outside: float, length: float, source: Source, material: str
) -> Part:
    """One that is made to its length."""
    return _tube(noun, round(bore, 2), round(outside, 2), round(length, 3), source, material)


@cache
def _tube(
    noun: str, bore: float, outside: float, length: float, source: Source, material: str
) -> Part:
    body = piled((ring(outside, bore), length))
    return Part(f"{noun} {bore:g}x{outside:g}x{length:g}", body, source, material)


def tapped(process: Process, thread: float) -> float:
    """The diameter drawn for a tapped hole. In a print, the screw cuts its own thread."""
    return thread - SCREWS[thread].pitch / 2 if isinstance(process, FDM) else thread + SLIP
