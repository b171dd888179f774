"""A track that is a stock miniature rail."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..columns import Plate
from ..geometry.profile import Profile, circle, corners_at, rectangle
from ..hardware import fasteners as hw
from ..options import SliderOptions
from ..part import Part, Slab
from ..pins import Bolt, Stud, Style, SunkBolt
from ..standards import RAILS, SCREWS, Rail
from .guides import OVERRUN, Guideway

USUAL_RAIL = "MGN9C"


def _carriage_screws(size: Rail) -> list[complex]:
    return corners_at(complex(size.holes_along, size.holes_across) / 2)


def _smallest_rail(way: Guideway) -> str:
    """The first rail, from the usual one up, whose carriage's screws clear the link's pins."""
    names = list(RAILS)
    for name in names[names.index(USUAL_RAIL) :]:
        radius = Bolt(way.layout.kit, RAILS[name].carriage_screw).radius
        if way.has_room(way.joint.link, _carriage_screws(RAILS[name]), radius):
            return name
    return USUAL_RAIL


class Railed:
    """A stock miniature rail. The heads of its two end screws stop the carriage running off."""

    sheets = 0
    sunk = True  # its screws have their heads in it, and cannot be turned round

    def __init__(self, way: Guideway, options: SliderOptions) -> None:
        self.way, self.name = way, options.rail or _smallest_rail(way)
        self.size = size = RAILS[self.name]
        kit = way.layout.kit
        self.length, self.width = size.carriage_length, size.carriage_width
        self.height, self.lift = size.height, size.gap
        self.track_width, self.track_height = size.rail_width, size.rail_height
        self.stop = Bolt(kit, size.rail_screw)
        needed = way.high - way.low + self.length + 2 * (OVERRUN + self.stop.radius)
        count = math.ceil(needed / size.hole_pitch)
        self.holes = (way.high + way.low) / 2 + size.hole_pitch * (np.arange(count + 1) - count / 2)
        self.start, self.end = self.holes[0] - 5, self.holes[-1] + 5
        depth = min(size.screw_depth, size.height - size.rail_height - 0.3)
        self.stud = Stud(kit, size.carriage_screw, depth)
        self.studs = _carriage_screws(size)

    def fixings(self) -> list[tuple[complex, Style]]:
        inner = SunkBolt(self.way.layout.kit, self.size.rail_screw, self.size.counterbore)
        # A hole that the carriage covers all along its stroke could not be reached.
        covered = self.length / 2 + self.stop.radius
        between = [
            x
            for x in self.holes[1:-1][len(self.holes) % 2 == 1 :: 3]
            if max(x - self.way.low, self.way.high - x) > covered
        ]
        return [(x, self.stop) for x in self.holes[[0, -1]]] + [(x, inner) for x in between]

    def parts(self, plate: Plate) -> Iterator[tuple[Part, complex, float, str]]:
        size = self.size
        # The ball grooves are drawn as a waist in the rail, and a tongue in the carriage.
        waist = (size.gap + 0.8, size.rail_height - 1.5)
        if plate.link == self.way.joint.guide:
            length, middle = self.end - self.start, (self.end + self.start) / 2
            screw = SCREWS[size.rail_screw]
            plain = [circle(screw.clearance_hole, x - middle) for x in self.holes]
            sunk = [circle(screw.head_diameter + 0.3, x - middle) for x in self.holes]
            wide, narrow = (Profile(rectangle(length, size.rail_width - cut)) for cut in (0, 1.6))
            floor, layers = size.rail_height - size.counterbore, []
            for low, high in pairwise(sorted({0.0, *waist, floor, size.rail_height})):
                section = narrow if waist[0] <= low < waist[1] else wide
                layers.append((section.pierced(plain if low < floor else sunk), high - low))
            designation = f"{self.name[:-1]} x {length:g}"
            words = f"{self.name[:-1]} linear rail; saw it 5 mm beyond a hole at each end"
            rail = hw.bought("rail", designation, "steel", *layers, words=words, sawn=length)
            yield rail, complex(middle), 0.0, "rail"
            return
        levels = [size.gap, waist[0] + 0.05, waist[1] - 0.05, size.rail_height + 0.2]
        slabs = []
        for k, gap in enumerate(
            (size.rail_width + 0.1, size.rail_width - 1.5, size.rail_width + 0.1)
        ):
            for y in (1, -1):
                flank = rectangle(
                    self.length, (self.width - gap) / 2, at=1j * y * (self.width + gap) / 4
                )
                slabs.append(Slab(Profile(flank), levels[k] - size.gap, levels[k + 1] - size.gap))
        taps = tuple(circle(size.carriage_screw + hw.SLIP, at) for at in self.studs)
        top = Profile(rectangle(self.length, self.width), taps)
        slabs.append(Slab(top, levels[-1] - size.gap, size.height - size.gap))
        sold = hw.article("carriage", f"{self.name} linear rail carriage")
        part = Part(
            f"carriage {self.name}", tuple(slabs), "bought", "steel", self.name, article=sold
        )
        yield part, 0j, 0.0, "shoe"
