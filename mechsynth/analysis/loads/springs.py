"""Where a sprung mechanism rests, and the spring that balances one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from ...kinematics import Motion, simulate, travel
from ...model import DesignError, InputError, Mechanism, Place, validate
from ...model.geometry import Reals
from .forces import holding_effort
from .given import Loads, Spring, SpringEnd, as_loads, locate
from .spring_search import (
    LUG,
    PIN_GAP,
    SPARE,
    AnchorPlaces,
    Balancing,
    Found,
    clear_of_pins,
    on_material,
)
from .stock_springs import shelf, spanning

# A stock article will do if it takes this share of the effort that an ideal spring would take.
ENOUGH = 0.7
NEARLY_EXACT = 0.9  # for a coil between given ends, which are often chosen for an exact balance
MEAN_PUSH = 1.2  # a strut's force at half stroke, over the force that it is sold by


@dataclass(frozen=True)
class Equilibrium:
    """A `drive` at which the mechanism rests by itself; `stable` if it returns when nudged.

    `stiffness` is the effort needed for each degree, or mm, away from it.
    """

    drive: float
    stable: bool
    stiffness: float


@dataclass(frozen=True)
class Balance:
    """A `spring`, and the peak holding effort `before` and `after` it is fitted, in N mm or N.

    `lengths` are its shortest and its longest, in mm, and `peak_force` its greatest force, in N.
    `stock` names the article to buy, or is None if the spring would have to be made to order.
    """

    spring: Spring
    before: float
    after: float
    lengths: tuple[float, float]
    peak_force: float
    stock: str | None = None


def equilibria(mechanism: Mechanism, loads: Loads) -> tuple[Equilibrium, ...]:
    """Each drive in the working travel at which the holding effort passes through zero.

    The effort is sampled over the travel, and each change of its sign is bisected.

    mechanism: any that can be simulated.
    loads: what acts on it, as `Loads`. Their speed is left out.

    >>> from mechsynth import Loads, four_bar
    >>> hanging = Loads(forces={"B": (0, -10)})
    >>> rests = equilibria(four_bar(90, 30, 90, 30, angle=60), hanging)
    >>> [(round(rest.drive), rest.stable) for rest in rests]
    [(30, False), (210, True)]
    """
    loads, reach = as_loads(loads), travel(mechanism)

    def effort(drive: Any) -> Reals:
        return holding_effort(simulate(mechanism, drive), loads)

    # A whole turn starts a little before zero, so that a rest in the reference pose counts once.
    drive = np.linspace(*reach.working, 1441) - 0.01 * (reach.working == (0, reach.period))
    values = effort(drive)
    if np.abs(values).max() < 1e-7 * _scale(mechanism, loads) + 1e-300:
        raise DesignError("The mechanism is balanced, or unloaded, and rests at every drive.")
    crossing = np.flatnonzero((values[1:] > 0) != (values[:-1] > 0))
    if not len(crossing):
        return ()
    low, high = drive[crossing], drive[crossing + 1]
    stiffness = (values[crossing + 1] - values[crossing]) / (high - low)
    for _ in range(36):
        middle = (low + high) / 2
        past = effort(middle) * stiffness > 0
        low, high = np.where(past, low, middle), np.where(past, middle, high)
    rests = zip(low.round(8) + 0.0, stiffness, strict=True)
    return tuple(Equilibrium(float(x), bool(k > 0), float(k)) for x, k in rests)


def balance_spring(
    mechanism: Mechanism,
    loads: Loads,
    *,
    start: SpringEnd | None = None,
    end: SpringEnd | None = None,
    link: str | None = None,
    start_region: Sequence[Place] | None = None,
    end_region: Sequence[Place] | None = None,
    kind: str = "extension",
    stock: bool | None = None,
    seed: int = 0,
) -> Balance:
    """The stock spring or gas strut that leaves the least holding effort over the working travel.

    Ends that are not given are searched, by differential evolution, and kept 15 mm from every pin.
    Of springs that are nearly as good, the one with the lowest force wins.

    mechanism: any that can be simulated.
    loads: the `Loads` to balance.
    start, end: each a point's name, or a link and an (x, y) on it in mm. If left out, `start` is
        searched on the frame and `end` on `link`.
    link: the link on which to search for `end`; by default whichever does best.
    start_region, end_region: where to search for that end: two opposite corners of a rectangle, or
        a polygon, as (x, y) in mm in the reference pose. By default `end` lies between the points
        of its link, and `start` within a quarter of the mechanism's size, or 40 mm if that is more,
        of those of the frame.
    kind: "extension", or "compression" for a gas strut.
    stock: True to insist on a stock article, or False for the ideal spring, made to order. By
        default the ideal spring is given only where no stock article comes near it.
    seed: of the search's random numbers.
    """
    pulls = validate.choice("kind", kind, ("extension", "compression")) == "extension"
    if stock is not None:
        validate.flag("stock", stock)
    motion = simulate(mechanism, np.linspace(*travel(mechanism).working, 73))
    wanted = -holding_effort(motion, as_loads(loads))
    if np.abs(wanted).max() < 1e-9:
        raise DesignError("There is no load to balance; give masses or forces.")
    if link is not None and end is not None:
        raise InputError("Both link and end are given; the end already says which link it is on.")
    (first,) = _ends(motion, "start", start, start_region, [mechanism.ground])
    moving = [k for k in mechanism.links if k != mechanism.ground]
    hosts = [validate.choice("link", link, moving)] if link else moving
    seconds = _ends(motion, "end", end, end_region, hosts)

    search = Balancing(motion, wanted, pulls, validate.integer("seed", seed))
    share = NEARLY_EXACT if pulls and start is not None and end is not None else ENOUGH
    found = _choose(search, first, seconds, stock, share)
    if found is None and end is None and end_region is None:
        found = _choose(search, first, on_material(motion, hosts, LUG), stock, share)
    if found is None:
        raise DesignError(f"No {kind} spring between those ends helps. Move one, or its region.")
    ends, name = (start or found.ends[0], end or found.ends[1]), None
    if found.article < 0:
        spring = Spring(*ends, *_law(found, pulls))
    else:
        article = shelf(pulls).articles[found.article]
        spring = Spring(*ends, article.rate, article.free_length, article.tension)
        name = f"{article.designation}: {article.words}"
    left = holding_effort(simulate(mechanism), replace(loads, springs=(*loads.springs, spring)))
    after, peak_force = float(np.abs(left).max()), float(found.forces().max())
    return Balance(spring, search.before, after, found.lengths, peak_force, name)


def _ends(
    motion: Motion, name: str, given: SpringEnd | None, region: Any, links: list[str]
) -> list[AnchorPlaces]:
    """The room for one end of the spring, on each of the links that has some."""
    if given is not None:
        if region is not None:
            raise InputError(f"Both {name} and {name}_region are given; leave one of them out.")
        link, at = locate(motion.mechanism, given)
        return [AnchorPlaces(link, shapely.Point(at.real, at.imag))]
    if region is None:
        return on_material(motion, links)
    polygon = shapely.Polygon(validate.region(f"{name}_region", region))
    if len(links) > 1:
        raise InputError(f"{name}_region needs the link that it is on; give one of {links}.")
    end = clear_of_pins(motion, links[0], polygon)
    if end.room.is_empty:
        raise DesignError(
            f"All of {name}_region comes within {PIN_GAP:g} mm of a pin. Give one that reaches"
            " further than that from the pins."
        )
    return [end]


def _choose(
    search: Balancing,
    start: AnchorPlaces,
    ends: list[AnchorPlaces],
    stock: bool | None,
    share: float,
) -> Found | None:
    """A stock article if one will do; else the ideal spring, or None if no spring helps."""
    bought = None if stock is False else search.best(start, ends, stock=True)
    gain = search.before - bought.left if bought else 0.0
    if bought and gain >= share * search.before:
        return bought
    ideal = search.best(start, ends, stock=False)
    if not ideal.forces().max() > 0:
        return None
    if bought is None:
        return ideal
    if gain > 0 and gain >= share * (search.before - ideal.left):
        return bought
    if stock or not search.pulls:
        _refuse_too_great(ideal, search.pulls)
    if not stock:
        return ideal
    if gain > 0:
        return bought
    short, long = ideal.lengths
    spanning(shelf(search.pulls), short - SPARE, long + SPARE)  # which says what lengths would do
    raise DesignError(
        f"The load needs {ideal.forces().max():.3g} N from {short:.0f} to {long:.0f} mm long, and"
        " no stock article of that length helps. Change the leverage, or give stock=False."
    )


def _refuse_too_great(ideal: Found, pulls: bool) -> None:
    """Raise if the ideal spring is stronger than any stock article of its length."""
    stock, (short, long) = shelf(pulls), ideal.lengths
    fits = (stock.shortest <= short) & (long <= stock.longest)
    # A coil is sold by its greatest force and a strut by its least: both are at full length.
    full = [min(long, a.longest) if pulls else a.free_length for a in stock.articles]
    rated = np.abs(stock.rate * full + stock.offset)
    strongest = rated[fits].max() if fits.any() else rated.max()
    needed = ideal.forces().max() if pulls else ideal.forces().mean() / MEAN_PUSH
    if needed > strongest:
        noun = stock.articles[0].noun
        raise DesignError(
            f"The load needs a {noun} of {needed:.0f} N that works from {short:.0f} to {long:.0f}"
            f" mm long, and the strongest in stock{' at that length' if fits.any() else ''} gives"
            f" {strongest:.0f} N. Share the load among {math.ceil(needed / strongest)} of them, or"
            f" let the ends give {needed / strongest:.1f} times the leverage."
        )


def _law(ideal: Found, pulls: bool) -> tuple[float, float, float]:
    """The rate, free length and tension of a spring made to order."""
    short, long = ideal.lengths
    free = short if pulls else long
    tension = ideal.rate * free + ideal.offset
    # A spring whose coils cannot give the preload carries it as initial tension, or as gas.
    if abs(tension) < ideal.rate * short:
        free, tension = free - tension / ideal.rate, 0.0
    return ideal.rate, free, tension


def _scale(mechanism: Mechanism, loads: Loads) -> float:
    """An effort that is large for these loads, to tell a balance from rounding."""
    weights = sum(10 * mass.mass for mass in loads.masses)
    return mechanism.size * (weights + sum(s.rate * mechanism.size for s in loads.springs))
