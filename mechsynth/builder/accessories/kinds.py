"""Which accessories a machine gets."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from ...analysis.loads.given import Mass, locate
from ...kinematics import driver_of
from ...model import InputError
from ..drives.hand import Knob
from ..drives.kinds import drive_of
from ..joints.kinds import parts_of
from ..layout import Layout
from ..options import CarryOptions
from .attached import AttachmentScrews
from .base import Accessory
from .bracket import Bracket
from .carriers import BoltCircle, Carrier, PushRod, Screws
from .knob import FrontKnob
from .pen import PenHolder
from .springs import GivenSpring, ReturnSpring
from .stops import Stop

CARRIERS: dict[str, type[Carrier]] = {
    "bracket": Bracket,
    "hub": BoltCircle,
    "push-rod": PushRod,
    "pen": PenHolder,
    "screws": Screws,
}


def accessories_of(
    layout: Layout, attached: Mapping[str, Any], masses: Callable[[], Sequence[Mass]]
) -> list[Accessory]:
    """In the order in which they get their room. `layout` is that of the bare mechanism."""
    given = layout.loads.springs if layout.loads else ()
    springs = (GivenSpring(spring, k) for k, spring in enumerate(given, 1))  # these cannot move
    return [*springs, *_carriers(layout, attached), *_returns(layout, masses), *_stops(layout)]


def _carriers(layout: Layout, attached: Mapping[str, Any]) -> Iterator[Accessory]:
    mechanism, options = layout.mechanism, layout.options
    for link, given in options.carry.items():
        if given.kind in CARRIERS:
            yield CARRIERS[given.kind](link, given)
    for link in options.drives:
        if isinstance(drive_of(options, link), Knob):
            yield FrontKnob(link, ("", "drive") in options.named)
    for link, shape in attached.items():
        if link != mechanism.ground and link not in options.carry:
            yield AttachmentScrews(link, shape)
    body = mechanism.output_link
    if body and mechanism.output_angle is not None and body not in {*options.carry, *attached}:
        yield Screws(body, CarryOptions("screws"), required=False)


def _returns(layout: Layout, masses: Callable[[], Sequence[Mass]]) -> Iterator[Accessory]:
    given = layout.loads.springs if layout.loads else ()
    sprung = {locate(layout.mechanism, end)[0] for s in given for end in (s.start, s.end)}
    for parts in parts_of(layout.mechanism):
        needs = parts.returns(layout.loads, masses)
        yield from (ReturnSpring(need) for need in needs if need.link not in sprung)


def _stops(layout: Layout) -> Iterator[Accessory]:
    options, bent = layout.options, {plate.name for plate in layout.plates if plate.bent}
    for driver, (low, high) in layout.sweep.ends.items():
        lap = driver_of(layout.mechanism, driver).lap
        turns = bool(lap and high - low >= lap - 1e-6)
        if options.stops and turns:
            raise InputError(
                f"stops is true, but {driver} turns fully. Give the mechanism a working_travel of"
                " less than a turn, or leave stops out."
            )
        # An actuator would crush a stop, and has limit switches of its own.
        usual = not turns and options.drives[driver] != "actuator"
        if usual if options.stops is None else options.stops:
            yield from (Stop(driver, sense, bent, bool(options.stops)) for sense in (-1, 1))
