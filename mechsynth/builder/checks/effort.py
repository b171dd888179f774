"""Whether the drive is strong enough, and whether friction would lock the linkage."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...analysis.loads.forces import Forces, effort_of, forces_throughout
from ...analysis.loads.given import Loads, Mass
from ...analysis.loads.locking import friction_findings
from ...kinematics import driver_of, one_cycle, travel
from ...model import Finding, Mechanism, MechsynthError
from ..drives.base import Rating
from ..drives.kinds import drive_of
from ..layout import Layout
from ..shafts import Shaft
from .strength import hand_loads

DRY = 0.25  # the friction of a steel pin in plastic or wood, if the loads give none
EFFORT_CODES = ("effort", "friction")
BUSHED, ON_BALLS = 0.4, 0.02  # the shares of a plain pin's friction that these bearings have


class Running(NamedTuple):
    """What a machine runs under, with the friction of its pins and its springs as they are built.

    `loads` act on it from outside. `borne` are those with the weight of its own parts, and with
    that of a walker on its feet. `ratings` has each driver's.
    """

    loads: Loads
    borne: Loads
    ratings: Mapping[str, Rating | None]


def running(
    layout: Layout, given: Loads | None, masses: Sequence[Mass], floor: Mapping[str, Any]
) -> Running:
    """`floor` has the forces on a walker's feet."""
    own = given or Loads(gravity=(0.0, 0.0 if layout.options.stand == "flat" else -1.0))
    springs = dict(enumerate(own.springs, 1)) | layout.springs
    own = replace(
        own, friction=own.friction or DRY, pin=_diameters(layout), springs=tuple(springs.values())
    )
    ratings = {link: drive_of(layout.options, link).rating(layout) for link in layout.sweep.ends}
    borne = replace(own, masses=(*own.masses, *masses), forces={**floor, **own.forces})
    return Running(own, borne, ratings)


def effort_findings(mechanism: Mechanism, under: Running, loaded: bool) -> Iterator[Finding]:
    """With no loads, locking is judged under a hand's push, and a motor under the weight alone."""
    reach, (_, borne, ratings) = travel(mechanism), under
    if one_cycle(reach) != reach.working:
        mechanism = mechanism.replace(working_travel=one_cycle(reach))

    def rubbing(own: Loads, sense: int = 1) -> Forces:
        # The sign of the speed gives the direction, so a machine at rest gets a very slow one.
        speed = sense * (own.speed or 1e-9)
        own = replace(own, friction=borne.friction, pin=borne.pin, speed=speed)
        return forces_throughout(mechanism, own)

    ways = (1,) if reach.period and not mechanism.working_travel else (1, -1)
    try:
        if loaded:
            runs = [rubbing(borne, way) for way in ways]
            found = [finding for run in runs for finding in friction_findings(run)]
            yield from sorted(found, key=lambda finding: finding.severity == "pass")[:1]
        else:
            yield from friction_findings(rubbing(hand_loads(mechanism, borne.masses)))
            ratings = {link: rating for link, rating in ratings.items() if rating and rating.stall}
            runs = [rubbing(borne, way) for way in ways if ratings]
    except MechsynthError as error:
        yield Finding("not-checked", "note", f"Friction and the drive were not checked. {error}")
        return
    for link, rating in ratings.items():
        if rating:
            efforts = np.abs(np.concatenate([effort_of(run, link) for run in runs]))
            efforts[~np.isfinite(efforts)] = 0.0  # a lock has its own warning
            peak, unit = round(float(efforts.max()), 6), driver_of(mechanism, link).effort_unit
            drive = float(np.concatenate([run.drive for run in runs])[efforts.argmax()])
            yield Finding(
                "effort",
                "pass" if peak <= rating.effort else "warning",
                f"{link} needs {peak:.3g} {unit} at drive {drive:z.0f}, with friction, under"
                f" {'the loads' if loaded else 'its own weight'}; {rating.source} gives"
                f" {rating.effort:.4g}.",
                link,
                peak,
                rating.effort,
                "Choose a stronger drive, lighten the load, or balance it with a spring.",
                drive,
            )


def _diameters(layout: Layout) -> dict[str, float]:
    """Of the plain pin that would rub as each joint does."""
    diameters = {}
    for column in (column for column in layout.columns if column.joint in layout.mechanism.pins):
        style, bushed = column.style, any(seat.insert for seat in column.seats)
        rolling = style.clamps_inserts or (isinstance(style, Shaft) and style.on_motor)
        diameters[column.joint] = style.pin * (ON_BALLS if rolling else BUSHED if bushed else 1.0)
    return diameters | layout.journals
