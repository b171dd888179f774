"""The parts of Genevas and ratchets."""

import cmath
import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ...analysis.loads.given import GRAVITY, Loads, Mass
from ...kinematics import links_of, simulate
from ...kinematics.joints.geneva import GenevaMotion, Indexer
from ...kinematics.joints.ratchet import RatchetMotion
from ...model import BuildError, Geneva, Ratchet, mm
from ...model.geometry import unit
from ..columns import Plate
from ..drives.kinds import drive_of
from ..geometry import wheels
from ..layout import Layout
from ..pins import post_of
from ..process import inside_radius
from .base import SPRING_MARGIN, USUAL_SPEED, Return
from .wheelwork import FIXING, WheelParts, add_carried, add_roller, add_wheel, engage, radii, shaped

LOCK_SCREWS = 2.45  # radians either side of the crank: in the solid half of the locking disc
PAWL_PUSH = 0.3  # N at a pawl's tip, which overcomes the drag of its pin
LOCK_RIM = 4  # mm of that disc beyond its screws


class GenevaParts(WheelParts[Geneva]):
    @property
    def wheels(self) -> set[str]:
        return {self.joint.link, self.mechanism.driver}

    def add(self, layout: Layout) -> None:
        geneva, driver, options = self.joint, self.mechanism.driver, layout.options
        indexer = GenevaMotion(self.mechanism, geneva).indexer
        roller, pin = add_roller(layout, driver, geneva.at, None, geneva.link)
        radius, centre = pin.style.radius + 0.5, indexer.centre
        lock, screw = wheels.lock_radius(indexer, radius), post_of(layout.kit, FIXING)
        beside = drive_of(options).shaft().radius + screw.radius + options.clearance + 0.1
        if lock < beside + LOCK_RIM:
            least = math.ceil(indexer.radius - lock + beside + LOCK_RIM)
            raise BuildError(
                f"The Geneva's crank is {indexer.radius:.1f} long, which leaves no room for a"
                f" locking disc. Enlarge it to {least}, or use a smaller pin.",
                (driver, geneva.link),
            )
        now = float(indexer.place(np.array([indexer.phase]))[0, 0])
        wheel = (self._add_wheel if indexer.turns else self._add_bar)(layout, indexer, radius, now)
        pin.friends.add(wheel)
        wheel.joints.add(geneva.at)
        crank = complex(unit(self.at[geneva.at] - centre))
        arm = max(0.55 * lock, beside)
        screws = [centre + crank * cmath.rect(arm, turn) for turn in (LOCK_SCREWS, -LOCK_SCREWS)]
        disc = wheels.locking_disc(indexer, radius, layout.process.fit).moved(centre, crank)
        engage(layout, wheel, roller, add_carried(layout, driver, "lock", disc, screws))

    def _add_wheel(self, layout: Layout, indexer: Indexer, roller: float, now: float) -> Plate:
        geneva, fit = self.joint, layout.process.fit
        heading = -indexer.toward * cmath.rect(1, now)
        centre = GenevaMotion(self.mechanism, geneva).axis(geneva.link).at
        profile = wheels.geneva_wheel(indexer, roller, fit).moved(centre, heading)
        solid = 0.65 * (indexer.distance - wheels.lock_radius(indexer, roller))
        between = heading * cmath.rect(1, math.pi / geneva.stations)
        plate = add_wheel(layout, geneva.link, "wheel", profile, solid * between)
        plate.notes.append(
            f"Geneva wheel: {geneva.stations} slots, {mm(2 * roller + fit)} wide,"
            f" {mm(360 / geneva.stations)}° apart, their ends centred on"
            f" Ø{mm(2 * wheels.slot_end(indexer))}; locking arcs midway, centred on"
            f" Ø{mm(2 * indexer.distance)}."
        )
        return plate

    def _add_bar(self, layout: Layout, indexer: Indexer, roller: float, now: float) -> Plate:
        geneva, fit, centre = self.joint, layout.process.fit, indexer.centre
        # The bar's x runs against its travel, so the slots still to come lie along +x.
        first = indexer.phase > indexer.engaged
        slots = [2 * indexer.radius * (k + first) - now for k in range(geneva.stations)]
        back, along = indexer.radius + roller + 12, -1j * indexer.toward
        profile = wheels.geneva_bar(indexer, roller, fit, slots, back).moved(centre, along)
        ends = slots[0] - indexer.radius, slots[-1] + indexer.radius
        screws = [centre + along * complex(x, back - 6) for x in ends]
        plate = add_carried(layout, geneva.link, "bar", profile, screws)
        plate.notes.append(f"Geneva bar: {geneva.stations} slots, {mm(2 * roller + fit)} wide.")
        return plate


class RatchetParts(WheelParts[Ratchet]):
    @property
    def wheels(self) -> set[str]:
        return {self.joint.link, self.joint.pawl, self.joint.holding_pawl}

    def add(self, layout: Layout) -> None:
        ratchet, motion = self.joint, RatchetMotion(self.mechanism, self.joint)
        teeth, centre = motion.teeth, motion.centre
        profile = wheels.ratchet_wheel(teeth, inside_radius(layout.process))
        profile, rim = profile.moved(centre, motion.heading), teeth.radius + teeth.depth
        wheel = add_wheel(layout, ratchet.link, "wheel", profile, teeth.radius / 2, rim)
        root, tip = (mm(2 * radius) for radius in radii(profile, centre))
        wheel.notes.append(f"Ratchet: {ratchet.teeth} teeth, tip Ø{tip}, root Ø{root}.")
        hooks = [layout.own[link][0] for link in (ratchet.pawl, ratchet.holding_pawl)]
        for plate, (pivot, point) in zip(hooks, motion.pawls, strict=True):
            hub = layout.options.width(plate.link) / 2
            hook, elbow = wheels.pawl(pivot, point, hub, teeth.depth, layout.corner())
            shaped(plate, hook.moved(centre), centre + pivot, (centre + pivot, centre + elbow))
        engage(layout, wheel, *hooks)

    def returns(
        self, loads: Loads | None, masses: Callable[[], Sequence[Mass]]
    ) -> Iterator[Return]:
        """A pawl must drop into each tooth against its own weight, and the shaking of its arm."""
        ratchet, motion = self.joint, RatchetMotion(self.mechanism, self.joint)
        speed = abs(loads.speed if loads else 0.0) or USUAL_SPEED
        links = links_of(simulate(self.mechanism))
        pawls = {ratchet.pawl: ratchet.arm, ratchet.holding_pawl: self.mechanism.ground}
        for (link, base), (pivot, tip) in zip(pawls.items(), motion.pawls, strict=True):
            own, at = next(mass for mass in masses() if mass.link == link), motion.centre + pivot
            centre = complex(*own.centre)
            shaking = np.abs(links.path_rates(base, centre)[1]).max() * speed**2 / 1000
            weight = own.mass * (GRAVITY + shaking) * abs(centre - at)
            effort = SPRING_MARGIN * max(weight, PAWL_PUSH * abs(tip - pivot))
            sense = -math.copysign(1, (1j * (tip - pivot) / tip).real)
            tail = complex(unit(pivot - tip))
            yield Return(link, base, "its teeth", float(effort), speed, 0j, at, sense, tail)
