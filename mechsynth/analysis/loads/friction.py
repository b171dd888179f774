"""Coulomb friction in pins, sliders and slots.

The friction of each joint goes with the size of its force, and every force is linear in all the
friction. So the sizes solve x = |f + G x|, where f holds the forces without friction. Where that
has no solution, friction grows faster than the force that causes it, and the linkage is locked.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...kinematics import MovingLinks
from ...kinematics.chain import solve_rows
from ...kinematics.joints.base import Contact
from ...model.geometry import Flags, Points, Reals, dot, unit
from .given import Loads, pin_diameters
from .statics import Interaction, leading_effort, leverages, reactions_to_each

MARGIN = 1.5  # on the coefficient, which is seldom known better, and is higher from rest
STILL = 1e-9  # radians or mm for each unit of drive: a joint that slips less does not rub
IDLE = 1e-8  # of the greatest force, added to each, so that an unloaded joint can lock too
SETTLED = 1e-3  # of that idle force: a smaller change ends the iteration
MOST_STEPS = 30  # of Newton's method, which takes about four where there is a solution


class Rub(NamedTuple):
    """A place that rubs: its `drag` for each newton that it bears, and the `work` lost to that.

    It bears the sum of the reactions in the rows of `bears`, each times its factor. The work is
    in N mm for each unit of drive.
    """

    joint: str
    bears: dict[int, complex]
    drag: Interaction
    work: Reals


class Rubbing(NamedTuple):
    """What friction adds at each drive. Where it has `locked` the linkage, it adds nothing.

    `loss` is what it costs of the driver's effort, `tight` where it would lock with MARGIN times
    the coefficient, and `worst` the joint that is most to blame.
    """

    coefficient: float
    direction: float
    reactions: Reals
    drags: list[Interaction]
    loss: Reals
    locked: Flags
    tight: Flags
    worst: NDArray[np.str_]


def rubbing(
    links: MovingLinks, loads: Loads, reactions: Reals, contacts: Sequence[Contact]
) -> Rubbing | None:
    """The friction that follows from `reactions`, which are those with no friction or contact.

    The contacts run from the end of each train. It is None if nothing rubs.
    """
    if not loads.friction:
        return None
    direction = -1.0 if loads.speed < 0 else 1.0
    rubs = [*_pins(links, loads, direction), *_slides(links, loads.friction, direction)]
    if not rubs:
        return None
    count = len(rubs)
    responses, free, gains = _equations(links, reactions, rubs, contacts)
    sizes, locked = _settle(free, gains, np.zeros(free.shape))
    own = np.abs(np.diagonal(gains, axis1=1, axis2=2))[:, :count]
    gains[..., :count] *= MARGIN
    tight = locked | _settle(free, gains, sizes)[1]

    sizes = sizes[:, :count]
    work = sizes * np.column_stack([rub.work for rub in rubs])
    # A lock starts at the joint whose friction does most to raise its own force.
    worst = np.where(tight, own.argmax(axis=1), work.argmax(axis=1))
    return Rubbing(
        loads.friction,
        direction,
        (responses @ sizes[..., None])[..., 0],
        [
            drag._replace(force=drag.force * size, torque=drag.torque * size)
            for drag, size in zip((rub.drag for rub in rubs), sizes.T, strict=True)
        ],
        work.sum(axis=1) * links.chain.axis.per_work,
        locked,
        tight,
        np.array([rub.joint for rub in rubs])[worst],
    )


def _pins(links: MovingLinks, loads: Loads, direction: float) -> Iterator[Rub]:
    """A pin is fixed in the ground, or else in its first link. Each other link turns on it."""
    chain, mechanism = links.chain, links.mechanism
    diameters, pairs = pin_diameters(mechanism, loads), len(chain.pair_names)
    blades = {flexure.at for flexure in mechanism.flexures}
    for point, joined in mechanism.pins.items():
        if point in blades:
            continue
        holder = mechanism.ground if mechanism.ground in joined else joined[0]
        circle, where = loads.friction * diameters[point] / 2, links.place(point)
        rows = [row for row, name in enumerate(chain.pair_names) if name == point]
        for link in (link for link in joined if link != holder):
            k, bears = chain.index[link], dict[int, complex]()
            for row in (row for row in rows if k in chain.pair_links[:, row]):
                bears |= {row: 1, pairs + row: 1j}
            slip = direction * (links.turn_rates(link)[0] - links.turn_rates(holder)[0])
            drag = Interaction((k, chain.index[holder]), where, 0 * where, -circle * _sense(slip))
            yield Rub(point, bears, drag, circle * np.abs(slip))


def _slides(links: MovingLinks, coefficient: float, direction: float) -> Iterator[Rub]:
    chain, mechanism = links.chain, links.mechanism
    joints = [*mechanism.sliders, *mechanism.slots]
    for k, (slide, joint) in enumerate(zip(chain.slides, joints, strict=True)):
        (carrier, at), where = links.locate(slide.name), links.place(slide.name)
        origin, spin = links.path(joint.guide, at), links.turn_rates(joint.guide)[0]
        beneath = links.path_rates(joint.guide, at)[0] + 1j * spin * (where - origin)
        axis = slide.axis * links.turn(joint.guide)
        slip = direction * dot(axis, links.path_rates(carrier, at)[0] - beneath)
        drag = Interaction(slide.links, where, -coefficient * _sense(slip) * axis)
        yield Rub(slide.name, {2 * len(chain.pair_names) + k: 1}, drag, coefficient * np.abs(slip))


def _sense(slip: Reals) -> Reals:
    return np.asarray(np.sign(slip) * (np.abs(slip) > STILL))


def _equations(
    links: MovingLinks, reactions: Reals, rubs: list[Rub], contacts: Sequence[Contact]
) -> tuple[Reals, Points, Points]:
    """The reactions to each rub; and f and G, for the rubs and then the contacts.

    A contact's push has a part that reverses with the effort that it passes on, which is linear
    and is taken out here. The other part presses teeth apart whichever flank bears, so it goes
    with the size of that effort, as friction does.
    """
    apart, along = [], []
    for contact in contacts:
        ends = links.chain.index[contact.link], links.chain.index[contact.source]
        forward, backward = leverages(links, contact)
        one, other = contact.forward, contact.backward * forward / backward
        apart.append(Interaction(ends, contact.where, contact.engaged * (one - other) / 2))
        along.append(Interaction(ends, contact.where, contact.engaged * (one + other) / 2))
    responses = reactions_to_each(links, [*(rub.drag for rub in rubs), *apart, *along])
    count = len(rubs) + len(contacts)
    table = np.concatenate([reactions[..., None], responses[..., :count]], axis=2)
    forces = np.zeros((len(table), count, count + 1), complex)
    for k, contact in enumerate(contacts):
        share = contact.engaged / leverages(links, contact)[0]
        push = leading_effort(links, table, contact.link) * share[:, None]
        table += responses[..., count + k, None] * push[:, None]
        forces[:, len(rubs) + k] = push
    for k, rub in enumerate(rubs):
        forces[:, k] = sum(factor * table[:, row] for row, factor in rub.bears.items())
    return responses[..., : len(rubs)], forces[..., 0], forces[..., 1:]


def _settle(free: Points, gains: Points, start: Reals) -> tuple[Reals, Flags]:
    """Solve x = |free + gains x| by Newton's method; and say where that fails, with x = 0.

    From 0 it climbs to the least solution. A greater one would be a linkage that has been wedged.
    """
    scale = np.abs(free).max(axis=1, keepdims=True)
    loaded = np.where(scale > 0, scale, 1.0)
    free, sizes, rows = free / loaded, start / loaded, np.arange(len(free))
    for _ in range(MOST_STEPS):
        force = free + (gains @ sizes[rows, :, None])[..., 0]
        gap = np.abs(force) + IDLE - sizes[rows]
        rounding = np.maximum(1, sizes[rows].max(axis=1))
        moving = ~(np.abs(gap).max(axis=1) < SETTLED * IDLE * np.minimum(rounding, 1 / SETTLED))
        if not moving.all():
            rows, free, gains, force, gap = (a[moving] for a in (rows, free, gains, force, gap))
        if not len(rows):
            break
        slope = np.eye(free.shape[1]) - dot(unit(force)[..., None], gains)
        sizes[rows] += solve_rows(slope, gap)
    locked = np.isin(np.arange(len(sizes)), rows)
    return np.where(locked[:, None], 0.0, sizes * scale), locked
