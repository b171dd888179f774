"""Inverse dynamics: the effort and the joint forces that a motion needs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...kinematics import Motion, MovingLinks, driver_of, links_of, motions_of, simulate, travel
from ...kinematics.chain import Equations
from ...kinematics.joints.base import Contact
from ...model import DesignError, Mechanism, validate
from ...model.geometry import Flags, Points, Reals, cross, dot, from_xy, to_xy
from .friction import Rubbing, rubbing
from .given import GRAVITY, Loads, Spring, as_loads, locate, sampled
from .statics import Action, leading_effort, leverages, reactions_to

MANY_LINKS = 24  # with more, the forces take so long that they are found at fewer drives
SECOND_DRIVES = 13  # places of a second driver at which the forces are found


@dataclass(frozen=True, eq=False)
class Forces:
    """One row for each `drive`, in N and N mm.

    `effort` is the torque on the driver, or the force along a sliding one. `pins[point][link]`
    is the force that the pin puts on that link. `guides[link]` is the side force and the
    torque that its guide puts on a block. `shaking_force` and `shaking_moment` (about the
    origin) are what the moving masses' inertia puts on the frame. `contacts[link]` is the force
    with which teeth, a cam, a Geneva's crank or a pawl lead that link. `second_effort` is that
    of a second driver, if there is one.

    Where friction has `locked` the linkage, the effort is infinite. The other forces are there
    those of the linkage as it stands and holds its loads, with no friction.
    """

    drive: Reals
    effort: Reals
    pins: Mapping[str, Mapping[str, Reals]]
    guides: Mapping[str, Reals]
    shaking_force: Reals
    shaking_moment: Reals
    _motion: Motion = field(repr=False)
    _actions: tuple[Action, ...] = field(repr=False)
    contacts: Mapping[str, Reals] = field(default_factory=dict)
    second_effort: Reals | None = None
    _rubbing: Rubbing | None = field(default=None, repr=False)

    @property
    def locked(self) -> Flags:
        """At each drive, whether friction locks the linkage, so that no effort moves it on."""
        return self._rubbing.locked if self._rubbing else np.zeros(len(self.drive), bool)

    @property
    def efficiency(self) -> Reals:
        """At each drive, the power that comes out over the power that goes in, from 0 to 1.

        Where the driver moves the loads, that is the effort without friction over the effort with
        it. Where the loads move the driver, it is the inverse. It is 0 where friction takes all:
        where it is locked, where the loads stand still, and where even they need a push.
        """
        out, loss = _works(self)
        return np.asarray(np.divide(out, out + loss, out=1.0 - self.locked, where=loss > 0))

    def pin_force(self, point: str) -> Reals:
        """The size of the largest force that a pin puts on any of its links, in N, at each drive.

        point: the name of the pin.
        """
        on = self.pins[validate.choice("The pin", point, self.pins)]
        return np.asarray(np.hypot(*np.array(list(on.values())).T).max(axis=1))

    def summary(self) -> dict[str, Any]:
        """The peaks, ready for JSON. An effort that has no bound is None."""
        mechanism, worst = self._motion.mechanism, int(np.abs(self.effort).argmax())
        second = {}
        if self.second_effort is not None:
            unit = driver_of(mechanism, mechanism.second_driver).effort_unit
            peak = float(max(self.second_effort, key=abs))
            second = {"peak_second_effort": peak, "second_effort_unit": unit}
        friction: dict[str, Any] = {}
        if self._rubbing:
            friction = {
                "friction": self._rubbing.coefficient,
                "mean_efficiency": mean_efficiency(self),
                "least_efficiency": float(self.efficiency.min()),
                "locked_drives": [list(span) for span in stretches(self.drive, self.locked)],
            }
        locks = self.locked.any()
        return {
            **second,
            **friction,
            "effort_unit": driver_of(mechanism).effort_unit,
            "peak_effort": None if locks else float(self.effort[worst]),
            "peak_effort_drive": float(self.drive[worst]),
            "rms_effort": None if locks else float(np.sqrt(np.mean(self.effort**2))),
            "peak_pin_forces": {pin: float(self.pin_force(pin).max()) for pin in self.pins},
            "peak_guide_forces": {k: float(abs(g[:, 0]).max()) for k, g in self.guides.items()},
            "peak_contact_forces": {
                link: float(np.hypot(*force.T).max()) for link, force in self.contacts.items()
            },
            "peak_shaking_force": float(np.hypot(*self.shaking_force.T).max()),
        }


def forces(
    mechanism: Mechanism,
    loads: Loads,
    drive: ArrayLike | None = None,
    *,
    second_drive: ArrayLike | None = None,
) -> Forces:
    """The effort and the joint forces at each drive, with any friction that the loads give.

    With J the Jacobian of the joint equations and Q the loads, inertia included, the joint
    forces solve J' x = -Q. Redundant joints share their load by least squares. At a change
    point the forces have no bound, so the default drives keep half a step away from those.

    mechanism: any that can be simulated.
    loads: what acts on it, as `Loads`.
    drive: the drives, in degrees or mm; by default the working travel.
    second_drive: where a second driver is held, in degrees or mm, as one value or one for each
        drive; by default 0.

    >>> from mechsynth import Loads, four_bar
    >>> parallelogram = four_bar(90, 30, 90, 30, angle=60)
    >>> forces(parallelogram, Loads(forces={"B": (0, -10)}), [0]).effort.round(6)
    array([150.])
    """
    motion, loads = regular_motion(mechanism, drive), as_loads(loads)
    if second_drive is not None:
        motion = simulate(mechanism, motion.drive, second_drive)
    return _forces(motion, loads)


def _forces(motion: Motion, loads: Loads) -> Forces:
    mechanism, links = motion.mechanism, links_of(motion)
    chain = links.chain
    inertia = list(_inertia(links, loads))
    actions = [*applied(links, loads), *inertia]
    joints = motions_of(mechanism, leaders_first=True)[::-1]  # from the end of each train
    contacts = [each for joint in joints for each in joint.contacts(links)]
    reactions = reactions_to(links, actions)
    rubbed = rubbing(links, loads, reactions, contacts)
    dragged = rubbed.reactions if rubbed else 0.0
    reactions += dragged
    # Each contact takes over the work of a law, which leaves that law's reaction at zero.
    pushes: dict[str, Any] = {}
    for contact in contacts:
        push = _push(links, contact, leading_effort(links, reactions, contact.link))
        pushes[contact.link] = pushes.get(contact.link, 0) + push
        actions += [
            Action(contact.link, contact.where, push),
            Action(contact.source, contact.where, -push),
        ]
        reactions = reactions_to(links, actions) + dragged

    pairs, slides = len(chain.pair_names), len(chain.slides)
    pulls = reactions[:, :pairs] + 1j * reactions[:, pairs : 2 * pairs]
    pins: dict[str, dict[str, Any]] = {}
    for name, pair, pull in zip(chain.pair_names, chain.pair_links.T, pulls.T, strict=True):
        on = pins.setdefault(name, {})
        for k, sign in zip(pair, (1, -1), strict=True):
            link = _real_link(chain, k)
            on[link] = on.get(link, 0) + sign * pull
    for name, on in pins.items():
        where = from_xy(motion.position(name))
        actions += [Action(link, where, force) for link, force in on.items()]
    guides = {}
    for k, slide in enumerate(chain.slides):
        block, guide = (_real_link(chain, i) for i in slide.links)
        if block != guide:  # a pin in a slot is among the pins
            side, torque = reactions[:, 2 * pairs + k], reactions[:, 2 * pairs + slides + k]
            guides[block] = np.column_stack([side, torque * chain.size])
            where = from_xy(motion.position(slide.name))
            force = 1j * slide.axis * links.turn(guide) * side
            actions += [Action(block, where, force), Action(guide, where, -force)]
    effort = (reactions * chain.input_rates(links.inputs)[0]).sum(axis=1)
    if rubbed:
        actions += _drags(chain, rubbed)
        effort[rubbed.locked] = rubbed.direction * np.inf
    still, second = np.zeros(len(motion.drive)), mechanism.second_driver
    return Forces(
        motion.drive,
        effort * (chain.size * chain.axis.per_work / chain.drive_unit),
        {name: {link: to_xy(force) for link, force in on.items()} for name, on in pins.items()},
        guides,
        to_xy(sum((action.force for action in inertia), still + 0j)),
        sum((cross(a.where, a.force) + a.torque for a in inertia), still),
        motion,
        tuple(actions),
        {link: to_xy(force) for link, force in pushes.items()},
        leading_effort(links, reactions, second) if second else None,
        rubbed,
    )


def forces_throughout(mechanism: Mechanism, loads: Loads) -> Forces:
    """The forces over the working travel, and over the whole of a second driver's as well."""
    if len(mechanism.links) > MANY_LINKS and not mechanism.second_travel:
        return _forces(_sparse_motion(mechanism), as_loads(loads))
    if not mechanism.second_travel:
        return forces(mechanism, loads)
    drive = regular_motion(mechanism, None).drive
    second = np.linspace(*mechanism.second_travel, SECOND_DRIVES)
    return forces(
        mechanism, loads, np.tile(drive, len(second)), second_drive=np.repeat(second, len(drive))
    )


@lru_cache(maxsize=1)  # each check of a large machine asks, and its rates are slow to solve
def _sparse_motion(mechanism: Mechanism) -> Motion:
    drive = regular_motion(mechanism, None).drive
    return regular_motion(mechanism, np.append(drive[: -1 : 1 + len(drive) // 120], drive[-1]))


def effort_of(found: Forces, driver: str) -> Reals:
    """That of the driver, or of the second one."""
    second = driver == found._motion.mechanism.second_driver
    return found.second_effort if second and found.second_effort is not None else found.effort


def actions_of(found: Forces) -> tuple[Motion, tuple[Action, ...]]:
    """The motion that the forces were found over, and every force on every link."""
    return found._motion, found._actions


def rubbing_of(found: Forces) -> Rubbing | None:
    """What friction added to the forces, if there is any."""
    return found._rubbing


def mean_efficiency(found: Forces) -> float:
    """The work that comes out over all that goes in, at the drives that are not locked."""
    drives, which = np.unique(found.drive, return_inverse=True)
    widths = np.gradient(drives)[which] if len(drives) > 1 else 1.0
    out, loss = (float(np.sum(work * widths)) for work in _works(found))
    return out / (out + loss) if loss else float(not found.locked.all())


def stretches(drive: Reals, flags: Flags) -> list[tuple[float, float]]:
    """The first and last drive of each run of those that are flagged, at any second drive."""
    drives = np.unique(drive)
    edges = np.flatnonzero(np.diff(np.isin(drives, drive[flags]), prepend=False, append=False))
    return [(float(drives[a]), float(drives[b - 1])) for a, b in edges.reshape(-1, 2)]


def _works(found: Forces) -> tuple[Reals, Reals]:
    """As efforts: what comes out, to the loads or back to the driver, and what friction takes."""
    rubbed = found._rubbing
    if rubbed is None:
        return np.abs(found.effort), np.zeros(len(found.drive))
    given = np.where(rubbed.locked, 0.0, rubbed.direction * found.effort)
    return np.maximum(given - rubbed.loss, 0) + np.maximum(-given, 0), rubbed.loss


def _push(links: MovingLinks, contact: Contact, effort: Reals) -> Points:
    """The force at a contact that gives its link this effort."""
    forward, backward = (effort / share for share in leverages(links, contact))
    force = np.where(forward >= 0, forward * contact.forward, backward * contact.backward)
    return np.asarray(force * contact.engaged)


def _drags(chain: Equations, rubbed: Rubbing) -> Iterator[Action]:
    """Friction as it acts on the links. That of a slot is in the force of its pin already."""
    for ends, where, force, torque in rubbed.drags:
        if max(ends) < len(chain.mechanism.links):
            yield Action(chain.names[ends[0]], where, force, torque)
            yield Action(chain.names[ends[1]], where, -force, -torque)


def applied(links: MovingLinks, loads: Loads) -> Iterator[Action]:
    """Every load that does not depend on speed."""
    mechanism, drive = links.mechanism, links.drive
    nothing = np.zeros(len(drive), complex)
    for point, load in loads.forces.items():
        link, at = locate(mechanism, point)
        yield Action(link, links.path(link, at), from_xy(sampled(point, load, drive, 2)))
    for link, torque in loads.torques.items():
        yield Action(link, links.path(link, 0j), nothing, sampled(link, torque, drive))
    for mass in loads.masses:
        weight = mass.mass * GRAVITY * complex(*loads.gravity)
        yield Action(mass.link, links.path(mass.link, complex(*mass.centre)), nothing + weight)
    for spring in loads.springs:
        yield from _spring(links, spring)


def holding_effort(motion: Motion, loads: Loads) -> Reals:
    """The effort that holds it still with no friction, by virtual work; finite at change points."""
    links, work = links_of(motion), np.zeros(len(motion.drive))
    for link, where, force, torque in applied(links, loads):
        spin, origin = links.turn_rates(link)[0], links.path(link, 0j)
        work += dot(force, links.path_rates(link, 0j)[0] + 1j * spin * (where - origin))
        work += torque * spin
    return -work * driver_of(motion.mechanism).per_work


def _spring(links: MovingLinks, spring: Spring) -> Iterator[Action]:
    ends = [locate(links.mechanism, end) for end in (spring.start, spring.end)]
    a, b = (links.path(*end) for end in ends)
    length = np.abs(b - a)
    pull = spring.rate * (length - spring.free_length) + spring.tension
    if np.any((length < 1e-9) & (np.abs(pull) > 1e-6)):
        drive = links.drive[length.argmin()]
        raise DesignError(f"The ends of a spring meet at drive {drive:g}. Move one of them.")
    force = pull * (b - a) / np.maximum(length, 1e-9)
    yield from (Action(ends[0][0], a, force), Action(ends[1][0], b, -force))


def _inertia(links: MovingLinks, loads: Loads) -> Iterator[Action]:
    for mass in loads.masses if loads.speed else ():
        at, scale = complex(*mass.centre), -(loads.speed**2) / 1000  # kg mm/s^2 is a millinewton
        force = scale * mass.mass * links.path_rates(mass.link, at)[1]
        torque = scale * mass.inertia * links.turn_rates(mass.link)[1]
        yield Action(mass.link, links.path(mass.link, at), force, torque)


def _real_link(chain: Equations, k: int) -> str:
    """The link itself or, for the block that stands in for a pin in a slot, the slotted link."""
    if k >= len(chain.mechanism.links):
        k = next(slide.links[1] for slide in chain.slides if slide.links[0] == k)
    return chain.names[k]


def regular_motion(mechanism: Mechanism, drive: ArrayLike | None) -> Motion:
    """The motion at drives where the joint forces are finite."""
    reach, motion = travel(mechanism), simulate(mechanism, drive)
    singular = [x for x in (*reach.change_points, reach.low, reach.high) if np.isfinite(x)]
    apart = motion.drive[:, None] - np.array(singular)
    if reach.period:
        apart = (apart + reach.period / 2) % reach.period - reach.period / 2
    nearest = np.abs(apart).min(axis=1, initial=np.inf)
    if drive is None:
        clear = nearest > np.diff(motion.drive).max() / 2
        # An end of the travel that stops just short of a toggle is where it would lock.
        for k, toggle in ((0, reach.low), (-1, reach.high)):
            clear[k] |= 1e-3 < abs(motion.drive[k] - toggle) == nearest[k]
        return simulate(mechanism, motion.drive[clear])
    if nearest.min() < 1e-4:
        raise DesignError(
            f"At drive {motion.drive[nearest.argmin()]:g} the links are in line, and the joint"
            " forces have no bound. Ask for a drive a little away from it."
        )
    return motion
