"""Trying the ways to build a mechanism, simplest first, until one can be stacked."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from itertools import islice, product
from typing import Any

import numpy as np

from ...analysis.loads.given import Loads
from ...kinematics import links_of, simulate
from ...model import BuildError, Finding, InputError, Mechanism, points_of, spots
from ...model.geometry import from_xy, span
from ...model.progress import Progress
from ..accessories.base import Accessory
from ..columns import Body
from ..drives.kinds import drive_of
from ..geometry.profile import Profile, polygon
from ..geometry.sweep import Shape, Sweep
from ..joints.kinds import parts_of
from ..layout import Layout
from ..options import Options
from .arrange import Arranger
from .bays import BayArranger
from .schedule import SEARCH_STEPS
from .stack import Stack
from .variants import FEW_LINKS, Variant, can_double, crank_pin, variants_of

NARROW = 0.5  # mm more than the thinnest wall, beside the holes of a narrowed link
CARRIER_REACH = 100.0  # mm beyond its link: enough for any carrier of the usual size
USUAL_STACKS = 12  # that a long build tries, for the bar that shows its progress
MOST_GLANCES, GLANCE_STEPS = 8, 600
MOST_LOOKS, LOOK_STEPS = 3, 1000
QUICK_VARIANTS = 3  # a remedy that needs more is not worth the wait


class Planner:
    """Holds what all the variants of one build share."""

    def __init__(
        self,
        mechanism: Mechanism,
        options: Options,
        ends: tuple[float, float],
        attached: Mapping[str, Any],
        loads: Loads | None,
    ) -> None:
        self.mechanism, self.options, self.attached = mechanism, options, attached
        self.loads = loads
        self.sweep = Sweep(mechanism, ends, options.clearance, self._overhang(ends))
        self.progress = Progress("Stacking", USUAL_STACKS)
        self.variants: dict[Stack, Variant] = {}  # of each stack that has been returned

    def plan(self, quick: bool = False) -> Stack:
        """A stack with an order found; BuildError if no variant has one.

        A `quick` search tries only the first few variants, and bends no link. Any other ends by
        narrowing the links that are in the way, if the user left their width open.
        """
        try:
            return self._first(quick)
        except BuildError as refusal:
            options, ground = self.options, self.mechanism.ground
            named = {
                k for k in options.links for part in refusal.parts if f"{part} ".startswith(f"{k} ")
            }
            free = [k for k in named if k != ground and options.links[k].width is None]
            width = options.pin + options.process.fit + 2 * (options.process.min_wall + NARROW)
            if free and not quick and len(options.links) <= FEW_LINKS and width < 3 * options.pin:
                other, links = copy(self), {k: replace(options.links[k], width=width) for k in free}
                other.options = replace(options, links={**options.links, **links})
                with suppress(BuildError):
                    return other._first(quick)
            raise

    def glance(self) -> Stack | None:
        """As a quick `plan`, but None for a refusal: naming the conflict takes longest of all."""
        found = self._search(True)
        return found if isinstance(found, Stack) and found.heights is not None else None

    def _first(self, quick: bool) -> Stack:
        found = self._search(quick)
        if isinstance(found, BuildError):
            raise found
        if found.heights is None:
            raise found.refusal()
        return found

    def _search(self, quick: bool) -> Stack | BuildError:
        """The first stack that has an order; or else what was in the way of the first variant."""
        refusal: Stack | BuildError | None = None
        tried = set()
        for variant, steps, bend in self._attempts(quick):
            try:
                layout = self._layout(variant)
                # Being wary is worth a second search only if it has moved a screw.
                way = repr(replace(variant, wary=False)), steps, bend
                if (places := (*way, *(column.at for column in layout.columns))) in tried:
                    continue
                tried.add(places)
                stack = self._stack(layout, steps, bend)
            except BuildError as error:
                refusal = refusal or error
                continue
            if stack.heights is not None:
                return self._straddled(stack, variant)
            refusal = refusal or stack
        assert refusal
        return refusal

    def _attempts(self, quick: bool) -> Iterator[tuple[Variant, int, bool]]:
        """Each variant, with the steps that its search may take, and whether links may be bent.

        A small mechanism is searched in every way. A large one gets a glance at each variant, and
        a longer look at only the first few, so that a hopeless one cannot take all the time.
        """
        every = variants_of(self.mechanism, self.options)
        plain = list(islice(every, QUICK_VARIANTS if quick else None))
        variants = [
            replace(variant, long_shaft=long)
            for variant, long in product(plain, drive_of(self.options).long_shafts)
        ]
        if len(self.mechanism.links) <= FEW_LINKS:
            for wary, variant in product((False,) if quick else (False, True), variants):
                yield replace(variant, wary=wary), SEARCH_STEPS, not quick
            return
        # Pins run from end to end of a bay, so its links must often be bent; but they are few.
        for variant in variants[:MOST_GLANCES]:
            small = bool(variant.bays) and max(map(len, variant.bays)) <= FEW_LINKS
            yield variant, GLANCE_STEPS, small or bool(self.options.bays)
        for variant in variants[:MOST_LOOKS] if not quick else ():
            yield variant, LOOK_STEPS, True

    def again(self, stack: Stack, options: Options, heads: Mapping[str, bool]) -> Stack:
        """The variant of that stack, with other options for its joints or some screws turned."""
        other = copy(self)
        other.options, variant = options, self.variants[stack]
        variant = replace(variant, heads={**variant.heads, **heads})
        bend = any(plate.bent for plate in stack.layout.plates)
        trial = other._stack(other._layout(variant), SEARCH_STEPS // 5, bend)
        if trial.heights is None:
            raise BuildError("There is no room for those joints.")
        return other._straddled(trial, variant)

    def equipped(self, stack: Stack, wanted: Sequence[Accessory]) -> tuple[Stack, list[Accessory]]:
        """That stack with each accessory that there is room for, and those that are left out."""
        if not any(accessory.picky for accessory in wanted):
            with suppress(BuildError):
                return self._with(stack, [(accessory, 0) for accessory in wanted]), []
        left = []
        for accessory in wanted:
            try:
                stack = self._with_one(stack, accessory)
            except BuildError as error:
                lack = accessory.lacking()
                if accessory.required:
                    message = f"{lack.message} {error} {lack.remedy}"
                    raise BuildError(message, (lack.subject,)) from None
                left.append(accessory)
        return stack, left

    def _with_one(self, stack: Stack, accessory: Accessory) -> Stack:
        """In its first choice that has room; or, if it is picky, in the one that stacks lowest."""
        found, reasons = [], []
        for choice in range(accessory.choices):
            try:
                found.append(self._with(stack, [(accessory, choice)]))
            except BuildError as error:
                reasons.append(error)
                continue
            if not accessory.picky or found[-1].depth <= stack.depth + 1e-3:
                return found[-1]
        if not found:
            raise reasons[0]
        return min(found, key=lambda trial: trial.depth)

    def _with(self, stack: Stack, added: Sequence[tuple[Accessory, int]]) -> Stack:
        """An accessory that was not asked for is not worth a second plate in the frame."""
        if not added:
            return stack
        variant = self.variants[stack]
        variant = replace(variant, accessories=(*variant.accessories, *added))
        other, options = copy(self), stack.layout.options
        other.options = options
        layout, asked = (
            other._layout(variant),
            any(a.required for a, _ in added[:1]) and len(added) == 1,
        )
        layout.notes += [note for note in stack.layout.notes if note.code == "straddled"]
        bend = asked or any(plate.bent for plate in stack.layout.plates)
        frames = None if asked else (stack.two_plates,)
        trial = other._stack(layout, SEARCH_STEPS // 5, bend, frames)
        if trial.heights is None:
            raise BuildError("No order of layers keeps it clear of the other parts.")
        self.variants[trial] = variant
        return trial

    def _overhang(self, ends: tuple[float, float]) -> dict[str, float]:
        """How far beyond its points each link may reach, with bends, guides and attachments."""
        mechanism, at = self.mechanism, spots(self.mechanism)
        own = {k: [at[p] for p in points_of(mechanism, k)] or [0j] for k in mechanism.links}
        overhang = {k: 3 * self.options.width(k) + span(own[k]) / 2 for k in mechanism.links}
        links = links_of(simulate(mechanism, np.linspace(*ends, 91)))
        for parts in parts_of(mechanism):
            parts.reach(overhang, links)
        for link, given in self.options.carry.items():
            far = abs(complex(*given.at) - own[link][0]) if given.at else 0.0
            overhang[link] += far + (given.length or given.diameter or CARRIER_REACH)
        for link, shape in self.attached.items():
            from ..solids.attach import reach

            overhang[link] = max(overhang[link], reach(shape, own[link][0]))
        return overhang

    def _layout(self, variant: Variant) -> Layout:
        layout = Layout(self.mechanism, self.options, self.sweep, self.loads)
        arranger = (BayArranger if variant.bays else Arranger)(layout, variant)
        arranger.arrange()
        for k, corners in enumerate(self.options.keep_out, 1):
            region = Shape(self.mechanism.ground, Profile(polygon(from_xy(corners))))
            layout.bodies.append(Body(f"keep-out region {k}", region, []))
        for accessory, choice in variant.accessories:
            (accessory.grow if accessory.needs_outlines else accessory.equip)(layout, choice)
        arranger.add_points()
        for plate in (plate for plate in layout.plates if tuple(plate.bosses) in variant.bends):
            plate.outline, plate.bent = variant.bends[tuple(plate.bosses)], True
        for link, shape in self.attached.items():
            from ..solids.attach import add_attachment

            add_attachment(layout, link, shape)
        for accessory, choice in (own for own in variant.accessories if own[0].needs_outlines):
            accessory.equip(layout, choice)
        arranger.mark_outboard()
        return layout

    def _stack(
        self, layout: Layout, steps: int, bend: bool, frames: Sequence[bool] | None = None
    ) -> Stack:
        """Straight links on one plate, then on two; then bent ones. The last try if all fail."""
        allowed = {"auto": (False, True), "one-plate": (False,), "two-plate": (True,)}
        stacks = []
        for two_plates in (
            frames or allowed[self.options.frame][-1 if layout.outboard or layout.borne else 0 :]
        ):
            self.progress.advance()
            stacks.append(Stack(layout, two_plates))
            if stacks[-1].solve(steps):
                return stacks[-1]
        return next((stack for stack in stacks if bend and stack.bend(steps)), stacks[-1])

    def _straddled(self, stack: Stack, variant: Variant) -> Stack:
        """Straddle each joint that asks for it and has room, those named one by one first."""
        mechanism, options = self.mechanism, self.options
        wanted = [p for p in mechanism.pins if options.joints[p].support == "straddled"]
        wanted.sort(key=lambda p: (p, "support") not in options.named)
        left, bend = [], any(plate.bent for plate in stack.layout.plates)
        for point in wanted:
            if point in variant.straddlers or (variant.eccentric and point == crank_pin(mechanism)):
                continue
            if variant.bays and {mechanism.ground, mechanism.driver} & set(mechanism.pins[point]):
                continue
            webbed = mechanism.driver if variant.web else variant.outboard
            links = [k for k in mechanism.pins[point] if can_double(mechanism, k) and k != webbed]
            if mechanism.ground in links:
                links = [] if variant.outboard else [mechanism.ground]
            links.sort(key=lambda link: link not in variant.straddlers.values())
            for link in links:
                trial = replace(variant, straddlers={**variant.straddlers, point: link})
                try:
                    other = self._stack(self._layout(trial), SEARCH_STEPS // 5, bend)
                except (BuildError, InputError):
                    continue
                if other.heights is not None:
                    stack, variant = other, trial
                    break
            else:
                if (point, "support") in options.named:
                    raise BuildError(
                        f"There is no room to straddle {point}: a second plate there would cross"
                        " the path of a pin or shaft. Leave that joint cantilevered.",
                        mechanism.pins[point],
                    )
                left.append(point)
        if wanted:
            done = [point for point in wanted if point not in left]
            message = f"Straddled, in double shear: {', '.join(done) or 'none'}."
            message += f" No room at {', '.join(left)}, which stay cantilevered." if left else ""
            stack.layout.notes.append(Finding("straddled", "note", message, value=len(done)))
        if len(mechanism.links) > FEW_LINKS:  # too many to bend anew for every change
            bends = {
                tuple(p.bosses): stack.layout.outline(p) for p in stack.layout.plates if p.bent
            }
            variant = replace(variant, bends=bends)
        self.variants[stack] = variant
        return stack
