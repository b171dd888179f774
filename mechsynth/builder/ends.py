"""Checking the keywords that say where a machine stands, what it carries, and what drives it."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from ..kinematics import travel
from ..model import InputError, Mechanism, ground_pivot, validate
from .drives.kinds import drives_for
from .geometry.profile import Profile, polygon
from .options import CarryOptions, CopiesOptions

MOST_PHASES = 60  # more have more links than the builder takes
STANDS = ("upright", "flat", "legs")
# Each carrier, with the settings that it takes.
CARRIERS = {
    "bracket": ("at", "angle", "length", "thickness"),
    "hub": ("at", "angle", "diameter", "thickness"),
    "shaft": (),
    "push-rod": ("at", "angle", "length", "thickness"),
    "pen": ("at", "diameter"),
    "screws": ("at", "angle", "length", "thickness"),
    "none": (),
}
SIZES = {"length": (10, 2000), "diameter": (3, 1000), "thickness": (0.5, 100)}  # mm


def standing_of(given: Mapping[str, Any]) -> tuple[tuple[complex, ...], str | None, Profile | None]:
    """The corners of the mount, the stand, and the frame's own outline."""
    mount = () if given["mount"] is None else _corners("mount", given["mount"])
    stand = None if given["stand"] is None else validate.choice("stand", given["stand"], STANDS)
    if mount and stand:
        raise InputError("mount is for a wall and stand for a table; give one of them.")
    frame = given["frame"]
    if isinstance(frame, str):
        return mount, stand, None
    if stand == "upright":
        raise InputError(
            "A frame that stands upright needs legs, which your outline would have to give it."
            " Leave out the outline, or the stand."
        )
    if type(frame).__module__.startswith("cadquery"):
        from .solids.faces import profile_of

        return mount, stand, profile_of(frame)
    return mount, stand, Profile(polygon(_corners("frame", frame)))


def carry_of(mechanism: Mechanism, given: Any) -> dict[str, CarryOptions]:
    moving = [link for link in mechanism.links if link != mechanism.ground]
    carry = {}
    for link, value in validate.keys("carry", given, moving).items():
        own = dict(value) if isinstance(value, Mapping) else {"kind": value}
        validate.keys(f"carry of {link}", own, [f.name for f in fields(CarryOptions)], ["kind"])
        kind = validate.choice(f"carry of {link}", own.pop("kind"), CARRIERS)
        for key in validate.keys(f"The {kind} of {link}", own, CARRIERS[kind]):
            name = f"{key} of the {kind} of {link}"
            if key == "at":
                named = isinstance(own[key], str)
                at = (
                    mechanism.points[validate.choice(name, own[key], mechanism.links[link])]
                    if named
                    else own[key]
                )
                own[key] = validate.point(name, at)
            else:
                least, most = SIZES.get(key, (None, None))
                own[key] = validate.number(name, own[key], least=least, most=most)
        carry[link] = CarryOptions(kind, **own)
    return carry


def drives_of(
    mechanism: Mechanism, given: Any, carry: Mapping[str, CarryOptions], backed: bool
) -> dict[str, str]:
    """The drive of each driver; and a shaft on each link that carries one."""
    drivers = [link for link in (mechanism.driver, mechanism.second_driver) if link]
    named = validate.keys("drive", given, drivers) if isinstance(given, Mapping) else {}
    drives = {}
    for link in drivers:
        choices = drives_for(mechanism, link)
        wanted = named.get(link) if isinstance(given, Mapping) else given
        if link != mechanism.driver and not named and wanted not in choices:
            wanted = None
        # What only rocks on a wall is moved by its load, as a lid is.
        by_load = backed and ground_pivot(mechanism, link) and not _turns_fully(mechanism, link)
        usual = "none" if by_load else choices[0]
        drives[link] = validate.choice("drive", usual if wanted is None else wanted, choices)
    for link in (link for link, own in carry.items() if own.kind == "shaft"):
        if not ground_pivot(mechanism, link) or drives.get(link, "none") not in ("none", "d-shaft"):
            raise InputError(
                f"{link} cannot carry a shaft: that needs a pivot on the frame, with no other drive"
                " on it. Give it a 'hub'."
            )
        drives[link] = "d-shaft"
    if backed and (through := [link for link, name in drives.items() if name == "d-shaft"]):
        raise InputError(
            f"The shaft of {through[0]} would go through the wall or the table. For a load, give"
            " that link a 'hub' in carry; to turn it, choose a motor or 'hand-crank'. Or leave out"
            " the mount or the stand."
        )
    return drives


def copies_of(given: Any) -> CopiesOptions:
    own = validate.keys(
        "copies", {} if given is None else given, [field.name for field in fields(CopiesOptions)]
    )
    mirror = validate.flag("mirror of copies", own.get("mirror", False))
    listed = validate.items(
        "phases of copies", own.get("phases", [0] * mirror), "a list of degrees"
    )
    if "phases" in own and not 1 <= len(listed) <= MOST_PHASES:
        raise InputError(f"copies has {len(listed)} phases; give from 1 to {MOST_PHASES}.")
    phases = [validate.number("A phase", phase) for phase in listed]
    # Only their differences matter, and the first copy is the mechanism as it was given.
    phases = [(phase - phases[0]) % 360 for phase in phases]
    across = own.get("across")
    if across is not None:
        across = validate.number("across of copies", across, above=0)
    return CopiesOptions(tuple(phases), mirror, across)


def same_layer_of(mechanism: Mechanism, given: Any) -> tuple[tuple[str, ...], ...]:
    moving, groups = [link for link in mechanism.links if link != mechanism.ground], []
    for item in validate.items("same_layer", given, "a list of lists of links"):
        links = validate.items("An item of same_layer", item, 'a list, as in [["a", "b"]]')
        group = dict.fromkeys(validate.choice("A link of same_layer", k, moving) for k in links)
        if len(group) < 2:
            raise InputError(f"same_layer has {links}; give two or more links in each list.")
        groups.append(tuple(group))
    return tuple(groups)


def _turns_fully(mechanism: Mechanism, link: str) -> bool:
    ends = travel(mechanism).working if link == mechanism.driver else mechanism.second_travel
    return bool(ends and ends[1] - ends[0] >= 360)


def _corners(name: str, value: Any) -> tuple[complex, ...]:
    return tuple(complex(*xy) for xy in validate.region(name, value))
