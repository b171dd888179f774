"""Whether a mechanism will build, in a fraction of the time that it takes to build it."""

from collections.abc import Mapping
from typing import Any

from ..kinematics import one_cycle, travel
from ..model import BuildError, Mechanism
from .accessories.kinds import accessories_of
from .accessories.pen import THE_PEN
from .checks.strength import HAND
from .checks.wobble import JAMS, wobbles
from .keywords import resolve
from .process import Process
from .stacking.planning import Planner
from .supporting import Stacked

PUSH = 1.2 * HAND  # N on each pin: a hand's push, and ample for the weight of its links


def objection(mechanism: Mechanism, process: Process, settings: Mapping[str, Any]) -> str:
    """Why it would not build with these keywords; empty if nothing is seen against it.

    It is stacked in the plainest ways, with only the accessories that were asked for, and its pins
    must be stiff enough as they are. `build` tries harder, and may manage one that fails here.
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
        worst = wobbles(stack, built.z, dict.fromkeys(mechanism.pins, PUSH))[:1]
        if worst and worst[0].share > JAMS:
            plate, pin = worst[0].plate.name, worst[0].column.name
            return f"{plate} would sway by {worst[0].value:.2f} mm on {pin}, and catch."
        if stack.two_plates or settings["mount"] is not None:
            _ = built.pieces  # the frame may have no room for its standoffs or its holes
    except BuildError as refusal:
        return str(refusal)
    return ""
