"""A crank pin so large that it takes in the shaft."""

import math
from collections.abc import Sequence

from ...model import Finding, spots
from ..columns import Plate
from ..geometry.outline import Outline
from ..geometry.profile import Profile, circle
from ..layout import Layout
from .kinds import drive_of


def add_eccentric(
    layout: Layout, point: str, pivot: str, cheeks: Sequence[Plate], straps: Sequence[Plate]
) -> list[Plate]:
    """Make the crank pin a disc that takes in the shaft, between two cheeks. Returns the discs."""
    at, options = spots(layout.mechanism)[point], layout.options
    play = layout.kit.running_gap
    throw, driver = abs(at - spots(layout.mechanism)[pivot]), layout.mechanism.driver
    wall = max(options.margin(driver), layout.process.min_wall + 0.5)
    shaft = drive_of(options).shaft()
    inside = max(shaft.key_radius + wall, shaft.pin / 2 + 1)
    diameter = math.ceil(2 * (throw + inside))
    discs, layout.journals[point] = [], diameter
    for strap in straps:
        disc = layout.plate(driver, "disc", strap.thickness)
        disc.footprint = Profile(circle(diameter, at))
        disc.outline = Outline(disc.footprint, ())
        disc.bosses.append((at, diameter / 2))
        layout.drill(strap, at, diameter + options.joints[point].fit, diameter)
        layout.rule(strap, disc, 0.0, 0.0)
        layout.rule(cheeks[0], strap, cheeks[0].thickness + play)
        layout.rule(strap, cheeks[1], strap.thickness + play)
        layout.gaps[frozenset([strap, disc])] = None
        discs.append(disc)
    for cheek in cheeks:
        cheek.bosses.append((at, diameter / 2 + min(2.0, options.margin(straps[0].link))))
    pack = sum(plate.thickness + play for plate in (cheeks[0], *straps))
    layout.rule(cheeks[0], cheeks[1], pack, pack)
    for plate in (*cheeks, *straps, *discs):
        plate.joints |= {point, pivot}
    message = (
        f"The crank pin {point} is an eccentric: a {diameter:g} mm disc with a throw of"
        f" {throw:.4g} mm, inside a strap."
    )
    layout.notes.append(Finding("eccentric", "note", message, driver, throw))
    return discs
