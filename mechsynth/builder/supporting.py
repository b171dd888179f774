"""Stacking a mechanism with its accessories; and again, for a weak pin or a hidden screw."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property
from itertools import islice
from types import UnionType

import numpy as np

from ..analysis.loads.forces import Forces, forces_throughout
from ..analysis.loads.given import GRAVITY, Loads, Mass
from ..model import BuildError, Finding, MechsynthError
from .accessories.kinds import accessories_of
from .assembling.steps import Assembling, assembly_steps
from .checks.effort import Running, running
from .checks.footing import Footing, footing
from .checks.masses import link_masses
from .checks.strength import HAND, hand_findings, strength_findings
from .checks.wobble import JAMS, Wobble, wobbles
from .options import JointOptions
from .part import Piece
from .pins import Printed, Screwed, Sleeved
from .stacking.planning import Planner
from .stacking.stack import Stack
from .stacking.variants import FEW_LINKS
from .standing.frame import framed

MOST_ROUNDS = 3  # of a change: each moves the layers, which can make more of it needed
THICKEST = 10  # mm: a pin grows no further, or its head would be as wide as a link
MOST_GROWTH = 1.5  # of a diameter in one round, so that a pin gets what room there is
MOST_CHANGED = 4  # joints of a large mechanism in one round, the weakest first
SPARE = 1.05  # on a thickened pin's diameter, since the stack may grow with it
WORTH = 0.8  # of the excess over the limits: a change that leaves more is not worth its parts


class Stacked:
    """The pieces of a stack at their heights `z`, and how they bear the loads or a hand's push."""

    def __init__(self, stack: Stack, loads: Loads | None) -> None:
        self.stack, self.layout, self.given = stack, stack.layout, loads
        self.z, self._hardware = stack.settle()

    @cached_property
    def pieces(self) -> list[Piece]:
        layout, z = self.layout, self.z
        assert self.stack.heights is not None
        pieces = [piece for plate in layout.plates for piece in layout.cut(plate, z[plate])]
        pieces += self._hardware
        for extra in layout.extras:
            pieces += list(extra(z, pieces))
        return framed(layout, z, [float(self.stack.heights[k]) for k in self.stack.walls], pieces)

    @cached_property
    def loads(self) -> Loads | None:
        """Those that were given, with the masses of the parts, and the springs as built."""
        given = self.given
        if given is None:
            return None
        springs = dict(enumerate(given.springs, 1)) | self.layout.springs
        masses = (*given.masses, *link_masses(self.pieces))
        return replace(given, masses=masses, springs=tuple(springs.values()))

    @cached_property
    def running(self) -> Running:
        floor = self.footing.forces(self.layout.mechanism) if self.footing else {}
        return running(self.layout, self.given, self.masses, floor)

    @cached_property
    def footing(self) -> Footing | None:
        if self.layout.options.stand != "legs":
            return None
        carried = self.given.masses if self.given else ()
        return footing(self.layout.sweep, self.pieces, [*self.masses, *carried])

    @cached_property
    def strength(self) -> list[Finding]:
        if self.loads is None:
            return list(hand_findings(self.layout, self.z, self.masses))
        return list(strength_findings(self.layout, self.z, self._forces, self.loads.safety_factor))

    @cached_property
    def wobbles(self) -> list[Wobble]:
        """With no loads, each pin is pushed by a hand, and carries the links that it joins."""
        pins = self.layout.mechanism.pins
        if self.loads is None:
            weights = {own.link: GRAVITY * own.mass for own in self.masses}
            weights[self.layout.mechanism.ground] = 0.0
            forces = {point: HAND + sum(weights[link] for link in pins[point]) for point in pins}
        else:
            peaks = {point: np.array(list(self._forces.pins[point].values())) for point in pins}
            forces = {point: float(np.hypot(*peak.T).max()) for point, peak in peaks.items()}
        return wobbles(self.stack, self.z, forces)

    @cached_property
    def assembling(self) -> Assembling:
        return assembly_steps(
            self.layout.mechanism, self.pieces, self.layout.sweep, self.layout.closings
        )

    @cached_property
    def weak(self) -> dict[str, float]:
        """The pins that are too thin, each with the factor on its diameter that would mend it."""
        # Stiffness goes as the fourth power of a diameter, and strength as the third.
        factors = {w.column.joint: w.share**0.25 for w in self.wobbles}
        for finding in self.strength if self.loads is None else ():
            if finding.code == "pin-bending" and finding.subject in factors:
                assert finding.value is not None and finding.limit
                factor = (finding.value / finding.limit) ** (1 / 3)
                factors[finding.subject] = max(factors[finding.subject], factor)
        return {point: factor for point, factor in factors.items() if factor > 1}

    @property
    def excess(self) -> float:
        """By how many times their limits the weak pins sway, all told."""
        return sum(factor**4 - 1 for factor in self.weak.values())

    @cached_property
    def masses(self) -> list[Mass]:
        return list(link_masses(self.pieces, "acrylic"))

    @cached_property
    def _forces(self) -> Forces:
        assert self.loads
        found = forces_throughout(self.layout.mechanism, self.loads)
        if found.locked.any():  # the forces beside a lock have no bound, and it has its own warning
            return forces_throughout(self.layout.mechanism, replace(self.loads, friction=0.0))
        return found


def equipped(planner: Planner, bare: Stack) -> Iterator[Stacked]:
    """The stack with its accessories; then, in case that fails a check, with ever fewer of them."""

    @cache
    def masses() -> list[Mass]:
        return Stacked(planner.again(bare, bare.layout.options, {}), None).masses

    every = accessories_of(bare.layout, planner.attached, masses)
    spare = list(dict.fromkeys(type(one) for one in every if not one.required))
    for without in [[], *([kind] for kind in spare), *[spare] * (len(spare) > 1)]:
        wanted = [one for one in every if one.required or type(one) not in without]
        try:
            stack, left = planner.equipped(bare, wanted)
            built = _supported(planner, stack)
        except BuildError:
            if without == spare:
                raise
            continue
        built.layout.notes += [one.lacking() for one in every if one in left or one not in wanted]
        yield built


def _supported(planner: Planner, stack: Stack) -> Stacked:
    """That stack; or one with thicker or straddled pins, if that is much sounder."""
    best = _reachable(planner, Stacked(stack, planner.loads))
    most = MOST_ROUNDS if len(planner.mechanism.links) <= 2 * FEW_LINKS else 1
    for change, rounds in ((_thicker, most), (_straddled, 1), (_larger_screws, 1)):
        trial: Stacked | None = best
        for _ in range(rounds):
            if not (trial := trial and _changed(planner, trial, dict(change(trial)))):
                break
            if trial.excess < WORTH * best.excess:
                trial = _reachable(planner, trial)
                best = trial if trial.assembling.steps or not best.assembling.steps else best
    given, built = planner.options, best.layout.options
    if grown := [
        f"{p} to {j.pin:g} mm" for p, j in built.joints.items() if j.pin != given.joints[p].pin
    ]:
        message = f"These pins would have bent, and are thickened: {', '.join(grown)}."
        best.layout.notes.append(Finding("thickened", "note", message))
    if cut := [
        f"{k} to {built.width(k):.3g} mm" for k in built.links if built.width(k) != given.width(k)
    ]:
        message = f"These links had no room, and are narrowed: {', '.join(cut)}."
        best.layout.notes.append(Finding("narrowed", "note", message))
    return best


def thickened(planner: Planner, built: Stacked) -> Stacked | None:
    """With its weak printed pins a size thicker; None if it has none, or no room for them."""
    return _changed(planner, built, dict(_thicker(built)))


def _changed(
    planner: Planner, built: Stacked, joints: Mapping[str, JointOptions]
) -> Stacked | None:
    """With all these joints changed; or else, one by one, with those that there is room for."""
    joints = {p: joint for p, joint in joints.items() if joint != built.layout.options.joints[p]}
    result = None
    few = len(built.layout.mechanism.links) <= 2 * FEW_LINKS  # with more, each try takes seconds
    joints = joints if few else dict(islice(joints.items(), MOST_CHANGED))
    for some in (
        [joints, *({p: joints[p]} for p in joints if few and len(joints) > 1)] if joints else ()
    ):
        stack = (result or built).stack
        options = replace(stack.layout.options, joints={**stack.layout.options.joints, **some})
        with suppress(MechsynthError):
            trial = Stacked(planner.again(stack, options, {}), built.given)
            result = trial if trial.pieces else result  # drawing the frame may still refuse it
            if some is joints:
                break
    return result


def _reachable(planner: Planner, built: Stacked) -> Stacked:
    """If there is no order of assembly, the screws that cannot be reached are turned round."""
    for _ in range(MOST_ROUNDS):
        layout = built.layout
        free = {c.joint for c in layout.columns if c.head_up is None}
        free |= {*layout.heads, *layout.turnable}
        heads = {joint: up for joint, up in built.assembling.heads.items() if joint in free}
        if heads.items() <= built.layout.heads.items():
            break
        try:
            built = Stacked(planner.again(built.stack, built.layout.options, heads), built.given)
        except MechsynthError:
            break
    return built


def _thicker(built: Stacked) -> Iterator[tuple[str, JointOptions]]:
    """A printed pin comes in any size for nothing."""
    return _grown(built, Printed, built.weak)


def _larger_screws(built: Stacked) -> Iterator[tuple[str, JointOptions]]:
    """Another size lengthens the shopping list, so it is only for links that would jam."""
    jamming = {w.column.joint: w.share**0.25 for w in built.wobbles if w.share > JAMS}
    return _grown(built, Screwed | Sleeved, jamming)


def _grown(
    built: Stacked, kinds: type | UnionType, factors: Mapping[str, float]
) -> Iterator[tuple[str, JointOptions]]:
    options = built.layout.options
    for column in (column for column in built.layout.columns if column.joint in factors):
        point, style = column.joint, column.style
        if isinstance(style, kinds) and (point, "pin") not in options.named:
            pin = min(THICKEST, math.ceil(style.pin * min(factors[point] * SPARE, MOST_GROWTH)))
            yield point, replace(options.joints[point], pin=float(max(pin, style.pin)))


def _straddled(built: Stacked) -> Iterator[tuple[str, JointOptions]]:
    options = built.layout.options
    for point in (wobble.column.joint for wobble in built.wobbles if wobble.share > 1):
        joint = options.joints[point]
        if joint.support != "straddled" and (point, "support") not in options.named:
            yield point, replace(joint, support="straddled")
