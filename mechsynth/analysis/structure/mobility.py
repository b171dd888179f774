"""Degrees of freedom: counted from the joints, and measured from their equations."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...kinematics import motions_of
from ...kinematics.chain import Equations
from ...kinematics.dyads import CLOSED
from ...kinematics.solver import chain_of, solver_for
from ...model import InputError, Mechanism, validate
from ...model.geometry import Reals

FLAT = 10 * CLOSED  # a singular value below this comes from rounded coordinates
STRIDE = 0.08  # in sizes and radians: how far the links are pushed to see if they give
KEPT = 0.7  # of a push: a finite motion keeps nearly all of it, and a shaky one nearly none


@dataclass(frozen=True)
class Mobility:
    """The degrees of freedom of a mechanism, and what they are counted from.

    `count` is Gruebler's, `true` what the geometry allows, and `instantaneous` the same to first
    order in the reference pose. `links` includes the ground. `full_joints` leave one freedom and
    `half_joints` two. A pin through k links is k - 1 full joints; `multiple_joints` names the pins
    through more than two.
    """

    count: int
    true: int
    instantaneous: int
    links: int
    full_joints: int
    half_joints: int
    multiple_joints: tuple[str, ...]

    @property
    def kind(self) -> str:
        """One of "mechanism", "structure" and "preloaded structure"."""
        if self.true:
            return "mechanism"
        return "preloaded structure" if self.count < 0 else "structure"

    @property
    def paradox(self) -> str | None:
        """Why the count misleads, if it does: "overconstrained", "locked" or "shaky"."""
        if self.true > max(self.count, 0):
            return "overconstrained"
        if self.true < self.count:
            return "locked"
        return "shaky" if self.instantaneous and not self.true else None


def kutzbach(links: int, joints: Iterable[int], *, spatial: bool = False) -> int:
    """The Gruebler-Kutzbach count, M = d (links - 1) - sum(d - f).

    Above 0 is a mechanism, 0 a structure, and below 0 a preloaded structure.

    links: the number of links, with the ground.
    joints: the freedom f of each joint: 1 for a pin or a slider, 2 for a half joint, 3 for a ball.
        A pin through k links is k - 1 joints.
    spatial: whether the links move in space, where d is 6, and not in the plane, where it is 3.

    >>> kutzbach(4, [1, 1, 1, 1]), kutzbach(4, [1, 3, 3, 1], spatial=True)
    (1, 2)
    """
    space = 6 if validate.flag("spatial", spatial) else 3
    count = space * (validate.integer("links", links, least=1) - 1)
    listed = validate.items("joints", joints, "the freedom of each joint, such as [1, 1, 1, 1]")
    for i, joint in enumerate(listed, 1):
        name = f"The freedom of {'spatial' if spatial else 'planar'} joint {i}"
        count -= space - validate.integer(name, joint, least=1, most=space - 1)
    if listed and links == 1:
        raise InputError("links is 1, so there is nothing to join; count the ground as a link.")
    return count


def mobility(mechanism: Mechanism) -> Mobility:
    """Gruebler's count beside the number of independent finite motions that there really are.

    The first-order motions are the null space of the joints' Jacobian. If the joints' equations
    are not independent, each such motion is tried, to see whether it goes on to a finite one.

    mechanism: any mechanism, also one that cannot be driven.

    >>> from mechsynth import four_bar
    >>> found = mobility(four_bar(100, 40, 110, 80))
    >>> found.count, found.true, found.kind
    (1, 1, 'mechanism')
    """
    require_mechanism(mechanism)
    full, half = _joints(mechanism)
    count = kutzbach(len(mechanism.links), [1] * full + [2] * half)
    chain = chain_of(mechanism)
    start = np.zeros(3 * len(chain.moving))
    free = _free_directions(chain, start)
    # Where the equations are independent, every first-order motion goes on to a finite one.
    independent = len(free) == len(start) - (chain.rows - chain.drivers)
    true = len(free) if independent or not len(free) else _finite_motions(chain, free)
    multiple = tuple(pin for pin, links in mechanism.pins.items() if len(links) > 2)
    return Mobility(count, true, len(free), len(mechanism.links), full, half, multiple)


def require_mechanism(mechanism: Mechanism) -> None:
    """Refuse anything but a Mechanism, in the solver's words."""
    if not isinstance(mechanism, Mechanism):
        solver_for(mechanism)


def _joints(mechanism: Mechanism) -> tuple[int, int]:
    """How many joints leave one freedom, and how many leave two."""
    pins = sum(len(links) - 1 for links in mechanism.pins.values())
    joints = motions_of(mechanism)
    return pins + sum(j.full_joints for j in joints), sum(j.half_joints for j in joints)


def _finite_motions(chain: Equations, free: Reals) -> int:
    """The dimension of the set of closed poses, where the Jacobian's rank may overstate it.

    First leave the reference pose, where branches may cross. Then push along each first-order
    motion and close the joints again: a finite motion keeps the push, a shaky one gives it back.
    """
    pushes = np.random.default_rng(0).normal(size=(24, len(free))) @ free
    pushes *= STRIDE / np.linalg.norm(pushes, axis=1, keepdims=True)
    reached = [pose for push in pushes[:6] if (pose := _close(chain, push)) is not None]
    pose = max(reached, key=lambda p: float(p @ p), default=None)
    if pose is None or np.linalg.norm(pose) < STRIDE / 5:
        # A push that is off every branch falls back to where they cross, unless it is held out.
        held = (_close(chain, push, STRIDE) for push in pushes)
        if (pose := next((end for end in held if end is not None), None)) is None:
            return 0
    step = float(np.linalg.norm(pose)) / 4
    free = _free_directions(chain, pose)
    if len(free) <= 1:
        return len(free)
    moved = [_close(chain, pose + step * direction) for direction in free]
    kept = np.array([0 * pose if end is None else end - pose for end in moved]) @ free.T / step
    return int((np.linalg.svd(kept, compute_uv=False) > KEPT).sum())


def _equations(chain: Equations, pose: Reals) -> tuple[Reals, Reals]:
    """The joints' gaps and Jacobian, without the drive."""
    state = np.zeros((1, chain.count, 3))
    state[0, chain.moving] = pose.reshape(-1, 3)
    matrix = chain.jacobian(state)[0, : -chain.drivers][:, chain.columns(chain.moving)]
    return chain.gaps(state, np.zeros(1))[0, : -chain.drivers], matrix


def _free_directions(chain: Equations, pose: Reals) -> Reals:
    _, values, vectors = np.linalg.svd(_equations(chain, pose)[1])
    return np.asarray(vectors[int((values > FLAT).sum()) :], float)


def _close(chain: Equations, pose: Reals, far: float | None = None) -> Reals | None:
    """The closed pose nearest to `pose`, by Gauss-Newton; None if the joints stay open.

    It may be held so `far` from the reference pose.
    """
    for _ in range(40):
        gaps, matrix = _equations(chain, pose)
        if far:
            now = np.linalg.norm(pose)
            gaps, matrix = np.append(gaps, now - far), np.vstack([matrix, pose / now])
        left, values, right = np.linalg.svd(matrix, full_matrices=False)
        firm = values > FLAT
        step = (gaps @ left[:, firm] / values[firm]) @ right[firm]
        length = float(np.linalg.norm(step))
        if length < 1e-9:
            break
        pose = pose - step * min(1.0, STRIDE / 2 / length)
    return pose if np.abs(gaps).max() < 4 * CLOSED else None
