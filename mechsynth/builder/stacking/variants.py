"""The ways in which a mechanism might be built, simplest first."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import permutations, product

from ...kinematics import travel
from ...model import InputError, Mechanism, ground_pivot, guides_of, pins_of, slot_pins, spots
from ..accessories.base import Accessory
from ..drives.base import crank_heading
from ..drives.kinds import drive_of
from ..geometry.outline import Outline
from ..geometry.profile import Disc
from ..joints.kinds import parts_of, wheel_links
from ..options import Options
from ..pins import style_of

COST = (0, 2, 2, 1)  # of each arrangement of a guide: those with a plate on posts come last
MOST_GUIDES = 6  # with more, there are too many combinations of their arrangements to list
MOST_CHOICES, MOST_OUTBOARD = 12, 5  # combinations that are tried; and with a link outboard
FEW_LINKS = 12  # the most that are searched in every way, and that share a bay unless they must
MOST_THROWS = 3  # crank pins, of which any two may be tried as a return crank


@dataclass(frozen=True)
class Variant:
    """One of the ways to build a mechanism.

    `straddlers` gives, for a pin, the link that has a plate on each side of the others.
    `choices` says which arrangement each joint other than a pin takes; 0 is the simplest.
    `web` names two crank pins: the second stands on a return crank, fixed to the end of the first.
    `outboard` is a link whose pivot is a shaft through the front plate, to what lies beyond it.
    If `wary`, the builder's own screws keep off the path of every pin, at some cost in size.
    `long_shaft` takes a stepper with the longer of the two shafts that are sold.
    `heads` turns screws round so that they can be reached: True puts a joint's head to the front.
    `bays` has the links between each two plates of the frame. Their shaft may be `cranked`.
    With a `bare_front`, all that could stand on either plate of the frame stands on the back one.
    `bends` has the outlines that were found for bent plates, by their bosses.
    Each of the `accessories` comes with the way in which it is built.
    """

    eccentric: bool = False
    straddlers: Mapping[str, str] = field(default_factory=dict)
    choices: tuple[int, ...] = ()
    web: tuple[str, ...] = ()
    outboard: str = ""
    wary: bool = False
    long_shaft: bool = False
    heads: Mapping[str, bool] = field(default_factory=dict)
    bays: tuple[tuple[str, ...], ...] = ()
    cranked: bool = False
    bare_front: bool = False
    bends: Mapping[tuple[Disc, ...], Outline] = field(default_factory=dict)
    accessories: tuple[tuple[Accessory, int], ...] = ()


def variants_of(mechanism: Mechanism, options: Options) -> Iterator[Variant]:
    pin, pivot = crank_pin(mechanism), ground_pivot(mechanism)
    counts = [parts.arrangements(options) for parts in parts_of(mechanism)]
    few = len(guides_of(mechanism)) <= MOST_GUIDES
    every = product(*map(range, counts)) if few else [(0,) * len(counts)]
    choices = sorted(every, key=lambda choice: sum(COST[k] for k in choice))[:MOST_CHOICES]
    choices.append(tuple(min(1, count - 1) for count in counts))
    throws = [p for p in pins_of(mechanism, mechanism.driver) if p != pivot]
    outboard = [
        link
        for link in mechanism.links
        if link not in (mechanism.ground, mechanism.driver, *wheel_links(mechanism))
        and link not in options.drives
        and len(mechanism.links[link]) > 1
        and ground_pivot(mechanism, link)
        and beyond(mechanism, link)
    ]
    bays = options.bays or _bays(mechanism)
    crankshaft = bool(throws) and _is_borne_at_both_ends(mechanism, options)
    if crankshaft and not bays:
        bays = (tuple(k for k in mechanism.links if k not in (mechanism.ground, mechanism.driver)),)
    shafts = [
        Variant(choices=choice, bays=bays, cranked=cranked)
        for choice in list(dict.fromkeys(choices))[:MOST_OUTBOARD]
        for cranked in ((True, False) if throws else (False,))
        if (len(bays) > 1 or crankshaft) and not options.eccentric and options.frame != "one-plate"
    ]
    if len(options.bays) > 1:
        if not shafts:
            raise InputError(
                "Copies need several plates and no eccentric; leave out frame and eccentric."
            )
        yield from shafts
        return
    # Like groups are legs, which in one stack would be slow to find and stand on long, weak pins.
    legs = len(mechanism.links) > FEW_LINKS and len(set(map(len, bays))) == 1
    if crankshaft and len(bays) == 1:
        # Guides on opposite plates would hide each other's screws.
        yield from (replace(shaft, bare_front=True) for shaft in shafts[:1])
    yield from shafts * (legs or crankshaft)
    for eccentric in _eccentrics(mechanism, options):
        if crankshaft and shafts and not eccentric:
            continue  # a plain crank pin ends the shaft
        yield from (Variant(eccentric, {}, choice) for choice in dict.fromkeys(choices))
        if pin and len(throws) <= MOST_THROWS and not eccentric:
            yield from (Variant(False, {}, choices[0], web) for web in permutations(throws, 2))
        for link, choice in product(outboard, choices[:MOST_OUTBOARD]):
            yield Variant(eccentric, {}, choice, (), link)
    yield from shafts * (not legs and not crankshaft)


def _is_borne_at_both_ends(mechanism: Mechanism, options: Options) -> bool:
    """Whether the user has straddled the pivot of a crank that turns fully, under its links."""
    pivot = ground_pivot(mechanism)
    if not pivot or (pivot, "support") not in options.named or mechanism.second_driver:
        return False
    low, high = travel(mechanism).working
    return options.joints[pivot].support == "straddled" and high - low >= 360


def _bays(mechanism: Mechanism) -> tuple[tuple[str, ...], ...]:
    """Groups of links that meet only at the frame and the crank, each on its own crank pin."""
    ground, driver = mechanism.ground, mechanism.driver
    if not ground_pivot(mechanism) or mechanism.second_driver or wheel_links(mechanism):
        return ()
    group = {link: [link] for link in mechanism.links if link not in (ground, driver)}
    joined = [links for links in mechanism.pins.values() if not {ground, driver} & set(links)]
    joined += [(joint.link, joint.guide) for joint in guides_of(mechanism)]
    for first, *others in joined:
        for link in others:
            if first in group and link in group and group[link] is not group[first]:
                group[first] += group[link]
                group |= dict.fromkeys(group[link], group[first])
    throws = set(pins_of(mechanism, driver)) - {ground_pivot(mechanism)}
    bays: list[tuple[set[str], list[str]]] = []
    for links in {id(links): links for links in group.values()}.values():
        own = {point for link in links for point in mechanism.links[link]} & throws
        shared = (bay for pins, bay in bays if pins == own and len(bay + links) <= FEW_LINKS)
        if (bay := next(shared, None)) is None:
            bays.append((own, list(links)))
        else:
            bay += links
    return tuple(tuple(links) for _, links in bays)


def _eccentrics(mechanism: Mechanism, options: Options) -> list[bool]:
    """Whether to try a plain crank pin, an eccentric, or both."""
    pin = crank_pin(mechanism)
    if pin and drive_of(options).takes_eccentric and pin not in slot_pins(mechanism):
        if options.eccentric is not None:
            return [options.eccentric]
        return [True] if _crank_is_short(mechanism, options, pin) else [False, True]
    if options.eccentric:
        raise InputError(
            "An eccentric needs a crank with a pin, and no servo. Leave eccentric out."
        )
    return [False]


def crank_pin(mechanism: Mechanism) -> str | None:
    """The driver's pin that is nearest to its pivot: the one that could be an eccentric."""
    pivot, at = ground_pivot(mechanism), spots(mechanism)
    others = [p for p in pins_of(mechanism, mechanism.driver) if p != pivot]
    return min(others, key=lambda p: abs(at[p] - at[pivot])) if pivot and others else None


def _crank_is_short(mechanism: Mechanism, options: Options, point: str) -> bool:
    """Whether the crank lacks room for both its drive and the pin at `point`."""
    shaft = drive_of(options).shaft()
    pin, at = style_of(options.kit, options.joints[point]), spots(mechanism)
    throw = (at[point] - at[ground_pivot(mechanism) or point]) / crank_heading(mechanism)
    wall = abs(throw) - shaft.key_radius - pin.hole(True) / 2
    return (
        shaft.distance(throw) < pin.radius + options.clearance
        or wall < options.process.min_wall + 0.5
    )


def can_double(mechanism: Mechanism, link: str) -> bool:
    """Whether two pins would hold a second plate in line, and no guide needs the one."""
    sliding = {k for s in guides_of(mechanism) for k in (s.link, s.guide)}
    sliding |= wheel_links(mechanism)
    return link == mechanism.ground or (len(pins_of(mechanism, link)) > 1 and link not in sliding)


def beyond(mechanism: Mechanism, link: str) -> set[str]:
    """The links that the driver reaches only through `link`, if that is pinned to them all."""
    guided = [{joint.link, joint.guide} for joint in guides_of(mechanism)]
    joints = [
        set(links) - {link, mechanism.ground} for links in (*mechanism.pins.values(), *guided)
    ]
    near = {mechanism.driver}
    for _ in mechanism.links:
        near = near.union(*(joint for joint in joints if joint & near))
    far = set(mechanism.links) - near - {link, mechanism.ground}
    sliding = any(link in pair and pair & far for pair in guided)
    return set() if sliding or far & wheel_links(mechanism) else far
