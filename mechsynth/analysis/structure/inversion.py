"""The same chain with each of its links held still."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from ...kinematics import travel
from ...model import DesignError, Mechanism, MechsynthError, pins_of, spots
from ...model.fourbar import as_four_bar
from ...model.geometry import cross
from .mobility import require_mechanism
from .rotatability import ROUNDING, grashof


@dataclass(frozen=True)
class Inversion:
    """`mechanism` has another ground and a common `name`; a four-bar has a `barker` type too."""

    name: str
    barker: str | None
    mechanism: Mechanism


def inversions(mechanism: Mechanism) -> tuple[Inversion, ...]:
    """The four inversions of a four-bar or a slider-crank, beginning with the one given.

    Each new one is in the same pose, and is driven by a link that turns fully if it has one.

    mechanism: a four-bar or a slider-crank.

    >>> from mechsynth import four_bar
    >>> [each.barker for each in inversions(four_bar(100, 40, 110, 80))]
    ['GCRR', 'GCCC', 'GCRR', 'GRCR']
    """
    require_mechanism(mechanism)
    view = as_four_bar(mechanism)
    ring = view.links if view else _slider_ring(mechanism)
    if ring is None:
        raise DesignError(
            f"Inversions are named for a four-bar or a slider-crank, and {mechanism.name} is"
            " neither. To hold another link still, use mechanism.replace(ground=, driver=)."
        )
    revolving = grashof(mechanism).revolving if view else _slider_cranks(mechanism, ring)
    found = []
    for step in range(4):
        i = (ring.index(mechanism.ground) + step) % 4
        sides = [ring[(i + 1) % 4], ring[i - 1]]
        sides.sort(key=lambda link: (link not in revolving, link != mechanism.driver))
        inverted = _invert(mechanism, ring[i], sides) if step else mechanism
        if view:
            kind = grashof(inverted)
            found.append(Inversion(kind.name, kind.barker, inverted))
        else:
            found.append(Inversion(_slider_name(ring, i, revolving), None, inverted))
    return tuple(found)


def _invert(mechanism: Mechanism, ground: str, sides: list[str]) -> Mechanism:
    """Driven by the first of `sides` for which the pose is not a toggle."""
    options = [
        mechanism.replace(
            ground=ground,
            driver=driver,
            output_link=output,
            output_point=None,
            output_angle=None,
            working_travel=None,
        )
        for driver, output in (sides, sides[::-1])
    ]
    for option in options:
        with suppress(MechsynthError):
            travel(option)
            return option
    return options[0]


def _slider_ring(mechanism: Mechanism) -> tuple[str, ...] | None:
    """Guide, the two pinned links and block, if the mechanism is one loop of those."""
    counts = len(mechanism.links), len(mechanism.pins), len(mechanism.sliders), len(mechanism.slots)
    if counts != (4, 3, 1, 0) or any(len(links) != 2 for links in mechanism.pins.values()):
        return None
    ring = [mechanism.sliders[0].guide]
    for _ in range(3):
        joined = {link for pin in pins_of(mechanism, ring[-1]) for link in mechanism.pins[pin]}
        if len(onward := joined - set(ring)) != 1:
            return None
        ring += onward
    return tuple(ring) if ring[-1] == mechanism.sliders[0].link else None


def _slider_cranks(mechanism: Mechanism, ring: Sequence[str]) -> tuple[str, ...]:
    """A pinned link turns fully if it and the offset together are no longer than the other."""
    at = spots(mechanism)
    (start,), (end,) = pins_of(mechanism, ring[0]), pins_of(mechanism, ring[3])
    (elbow,) = set(mechanism.pins) - {start, end}
    first, second = abs(at[elbow] - at[start]), abs(at[end] - at[elbow])
    offset = abs(cross(mechanism.sliders[0].axis, at[end] - at[start]))
    room = ROUNDING * (first + second) - offset
    spare = {ring[1]: second - first + room, ring[2]: first - second + room}
    return tuple(link for link, length in spare.items() if length >= 0)


def _slider_name(ring: Sequence[str], ground: int, cranks: Sequence[str]) -> str:
    if ground in (0, 3):
        if ring[1 if ground == 0 else 2] in cranks:
            return "slider-crank"
        return "slider-rocker (hand pump)"
    if ring[ground] in cranks:
        return "rotating lever (Whitworth)"
    return "oscillating lever (crank-shaper)" if cranks else "rocking inverted slider-crank"
