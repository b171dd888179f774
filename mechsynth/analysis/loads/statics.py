"""The joint forces that balance a set of loads. They are linear in those loads."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ...kinematics import MovingLinks, driver_of
from ...kinematics.chain import to_state
from ...kinematics.joints.base import Contact
from ...kinematics.stages import solve_reactions
from ...model.geometry import Points, Reals, cross, to_xy


class Action(NamedTuple):
    """A force on `link` at a moving place, and a torque, over the drive."""

    link: str
    where: Points
    force: Points
    torque: Any = 0.0


class Interaction(NamedTuple):
    """A force and a torque on the first of two numbered links, and their opposites on the other."""

    links: tuple[int, ...]
    where: Points
    force: Points
    torque: Any = 0.0


def reactions_to(links: MovingLinks, actions: Iterable[Action]) -> Reals:
    """What each of the chain's equations must supply to balance the actions: drives x rows."""
    chain = links.chain
    wrench = np.zeros((len(links.drive), chain.count, 3))
    for action in actions:
        k = chain.index[action.link]
        wrench[:, k] += _wrench(links, k, action)
    return _balancing(links, wrench[..., None])[..., 0]


def reactions_to_each(links: MovingLinks, interactions: list[Interaction]) -> Reals:
    """The same for each interaction by itself: drives x rows x interactions."""
    wrenches = np.zeros((len(links.drive), links.chain.count, 3, len(interactions)))
    for column, each in enumerate(interactions):
        for k, sign in zip(each.links, (1, -1), strict=True):
            wrenches[:, k, :, column] = sign * _wrench(links, k, each)
    return _balancing(links, wrenches)


def leading_effort(links: MovingLinks, reactions: Reals, link: str) -> Reals:
    """The torque or thrust with which its law leads a link."""
    chain = links.chain
    row = next(k for k, led in enumerate(chain.led) if chain.names[led.link] == link)
    axis = driver_of(links.mechanism, link)
    return reactions[:, chain.joint_rows + row] * (chain.size * axis.per_work / axis.per_input)


def leverages(links: MovingLinks, contact: Contact) -> tuple[Reals, Reals]:
    """The effort on the led link of a force of 1 at a contact, forward and backward; never 0."""
    axis = driver_of(links.mechanism, contact.link)
    shares = (axis.leverage(contact.where, way) for way in (contact.forward, contact.backward))
    forward, backward = (np.where(np.abs(share) < 1e-9, 1e-9, share) for share in shares)
    return forward, backward


def _wrench(links: MovingLinks, k: int, action: Action | Interaction) -> Reals:
    chain = links.chain
    arm = (action.where - chain.centre) / chain.size - links.poses.shift[k]
    moment = cross(arm, action.force) + action.torque / chain.size
    return np.column_stack([to_xy(action.force), moment])


def _balancing(links: MovingLinks, wrenches: Reals) -> Reals:
    """`wrenches` is drives x links x 3 x cases."""
    jacobian = links.chain.jacobian(to_state(links.poses))
    flat = wrenches.reshape(len(jacobian), jacobian.shape[2], wrenches.shape[3])
    return solve_reactions(links.solver.stages, jacobian, flat)
