"""Whether a mechanism will build, in a fraction of the time that it takes to build it."""

from collections.abc import Mapping
from typing import Any

from ..kinematics import one_cycle, travel
from ..model import BuildError, Mechanism
from .accessories.kinds import accessories_of
from .accessories.pen import THE_PEN
from .checks.strength import HAND
from .checks.wobble import JAMS, Wobble, wobbles
from .keywords import resolve
from .layout import Layout
from .pins import Printed
from .process import Process
from .stacking.planning import Planner
from .supporting import MOST_ROUNDS, Stacked, thickened

PUSH = 1.2 * HAND  # N on each pin: a hand's push, and ample for the weight of its links


def objection(mechanism: Mechanism, process: Process, settings: Mapping[str, Any]) -> str:
    """Why it would not build with these keywords; empty if nothing is seen against it.

    It is stacked in the plainest ways, with only the accessories that were asked for. Printed pins
    may grow, but others must be stiff enough as they are. `build` tries harder, and may manage one
    that fails here.
    """
    low, high = one_cycle(travel(mechanism))
    try:
        options = resolve(mechanism, process, settings)
        planner = Planner(mechanism, options, (min(low, 0.0), max(high, 0.0)), {}, None)
        if (bare := planner.glance()) is None:
            return "No order of layers keeps its straight links clear of its pins."
        asked = accessories_of(
            bare.layout, {}, lambda: Stacked(planner.again(bare, options, {}), None).masses
        )
        stack = planner.equipped(bare, [one for one in asked if one.required])[0]
        on_paper = options.stand == "flat" or settings["mount"] is not None
        if on_paper and any(b.open and b.name == THE_PEN for b in stack.layout.bodies):
            return "A link passes under the pen, which then cannot reach the paper."
        built = Stacked(stack, None)
        if worst := _catching(planner, built):
            plate, pin = worst.plate.name, worst.column.name
            return f"{plate} would sway by {worst.value:.2f} mm on {pin}, and catch."
        if _hems_the_frame(stack.layout):
            _ = built.pieces  # the frame may have no room for its standoffs or its holes
    except BuildError as refusal:
        return str(refusal)
    return ""


def _catching(planner: Planner, built: Stacked) -> Wobble | None:
    """The worst sway, if that link would catch on another even once printed pins have grown."""
    pushes = dict.fromkeys(planner.mechanism.pins, PUSH)
    worst = _worst_sway(built, pushes)
    for _ in range(MOST_ROUNDS):
        if worst is None or not isinstance(worst.column.style, Printed):
            break
        if (stiffer := thickened(planner, built)) is None:
            break
        built, worst = stiffer, _worst_sway(stiffer, pushes)
    return worst


def _worst_sway(built: Stacked, pushes: dict[str, float]) -> Wobble | None:
    """None unless a link would catch."""
    sways = wobbles(built.stack, built.z, pushes)
    return sways[0] if sways and sways[0].share > JAMS else None


def _hems_the_frame(layout: Layout) -> bool:
    """Whether anything can be in the frame's way. If not, it grows until it has room."""
    barred = any(body.open or not body.anchors for body in layout.bodies)
    return barred or layout.bounds is not None
