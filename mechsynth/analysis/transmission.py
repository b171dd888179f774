"""How well force passes through a mechanism."""

from itertools import permutations
from typing import Any

import numpy as np

from ..kinematics import Motion, MovingLinks, Travel, links_of, motions_of, simulate, travel
from ..kinematics.chain import Pin, Poses, solve_rows, to_state
from ..kinematics.dyads import Follower, Group
from ..kinematics.solver import solver_for
from ..model import Finding, Mechanism, TravelError
from ..model.geometry import Reals, cross, unit

POOR_TRANSMISSION = 30.0  # degrees; below it friction and pin loads climb fast


def transmission_angles(motion: Motion) -> dict[str, Reals]:
    """The acute transmission angle in degrees at each joint where the mechanism could lock.

    At a slider or a cam it is 90 less the pressure angle.

    motion: what `simulate` returned.
    """
    links = links_of(motion)
    sines: dict[str, Reals] = {}
    for group in links.solver.groups:
        if (sine := group.transmission(links.poses)) is not None:
            name = group.joint.name
            for spare in links.solver.groups:
                sine = np.maximum(sine, _instead(group, spare, links.poses))
            sines[name] = np.minimum(sine, sines.get(name, 1.0))
    sines |= _without_dyads(links)
    angles = {joint: np.degrees(np.arcsin(np.minimum(sine, 1))) for joint, sine in sines.items()}
    return angles | {name: 90 - angle for name, angle in contact_pressures(motion).items()}


def contact_pressures(motion: Motion) -> dict[str, Reals]:
    """The pressure angle of each joint that has one of its own, as a cam has."""
    each = (joint.pressure_angles(links_of(motion)) for joint in motions_of(motion.mechanism))
    return {name: angle for angles in each for name, angle in angles.items()}


def least_transmission(mechanism: Mechanism, low: float, high: float) -> tuple[float, float, str]:
    """The smallest transmission angle between two drives, with its drive and its joint.

    The range is sampled evenly, and then twice more between the neighbours of the worst sample.
    A second driver is taken over the whole of its own travel.
    """
    if mechanism.second_travel and not solver_for(mechanism).rest:
        return _least_of_both(mechanism, low, high)
    best = (90.0, low, "")
    period = travel(mechanism).period if high - low > 360 else None
    drive = np.linspace(low, min(high, low + (period or np.inf)), 361)
    for _ in range(3):
        angles = transmission_angles(simulate(mechanism, drive))
        if not angles:
            break
        joint = min(angles, key=lambda name: angles[name].min())
        i = int(angles[joint].argmin())
        best = (float(angles[joint][i]), float(drive[i]), joint)
        if i in (0, 360) and len(drive) == 361:
            break
        drive = np.linspace(drive[max(i - 1, 0)], drive[min(i + 1, len(drive) - 1)], 65)
    return best


def _least_of_both(mechanism: Mechanism, low: float, high: float) -> tuple[float, float, str]:
    """On a grid of both drives, and then on finer ones about the worst."""
    best = (90.0, low, "")
    whole = ends = np.array([(low, high), mechanism.second_travel])
    for _ in range(3):
        drives = np.array(np.meshgrid(*(np.linspace(a, b, 25) for a, b in ends))).reshape(2, -1)
        try:
            angles = transmission_angles(simulate(mechanism, *drives))
        except TravelError as lock:
            return 0.0, lock.limit, lock.joint
        if not angles:
            break
        joint = min(angles, key=lambda name: angles[name].min())
        i = int(angles[joint].argmin())
        best = (float(angles[joint][i]), float(drives[0, i]), joint)
        near = drives[:, i, None] + np.diff(ends) / 24 * [-1, 1]
        ends = np.clip(near, whole[:, :1], whole[:, 1:])
    return best


def transmission_finding(mechanism: Mechanism, low: float, high: float) -> Finding:
    """The least transmission angle between two drives, judged."""
    angle, drive, joint = least_transmission(mechanism, low, high)
    message = (
        f"The least transmission angle is {angle:.1f} degrees, at {joint}, at drive {drive:z.1f}."
    )
    return Finding(
        "transmission",
        "pass" if round(angle, 1) >= POOR_TRANSMISSION else "warning",
        message if joint else "There is no loop of links that could lock.",
        joint,
        angle,
        POOR_TRANSMISSION,
        "It may jam under load: shorten the travel, change the lengths or set min_transmission.",
        drive,
    )


def change_point_findings(reach: Travel) -> list[Finding]:
    """A warning for each drive at which the links may fold either way."""
    low, high = reach.working
    drives = [(c - low) % reach.period + low if reach.period else c for c in reach.change_points]
    return [
        Finding(
            "change-point",
            "warning",
            f"The links fall in line at drive {drive:z.1f} and may fold either way.",
            remedy="Carry it through with a flywheel, a spring or a second, offset linkage.",
            drive=drive,
        )
        for drive in drives
        if low <= drive <= high
    ]


def _instead(group: Group, spare: Group, poses: Poses) -> Any:
    """The sine that a redundant crank offers the rod of `group`, in place of its own partner."""
    if not (isinstance(spare, Follower) and isinstance(spare.second.joint, Pin)):
        return 0.0
    sines = [0.0]
    for rod, partner in permutations((group.first, group.second)):
        for tip, root in permutations((spare.first, spare.second)):
            if tip.base == rod.link and root.base == partner.base:
                arm = poses.turn[rod.link] * unit(tip.at - rod.at)
                sines.append(np.abs(cross(arm, poses.turn[tip.link] * unit(tip.at - root.at))))
    return sines[-1]


def _without_dyads(links: MovingLinks) -> dict[str, Reals]:
    """For a triad: the angle at which each two-pin link pushes on what it holds.

    Hold the driver and let the link grow by 1. If its far end also swings sideways by s, the
    sine is 1 / hypot(1, s), which in a dyad is the sine of the usual transmission angle.
    """
    chain, rest = links.chain, links.solver.rest
    if not rest:
        return {}
    matrix = chain.jacobian(to_state(links.poses))[..., chain.columns(rest)]
    rows = np.abs(matrix).any(axis=(0, 2))
    first, second = chain.pair_links
    sines = {}
    for row, (rod, barrel, *_) in chain.cylinders.items():
        pins = [pin for pin in chain.pins if {rod, barrel} & set(pin.links)]
        if rod in rest and len(pins) == 2:
            foot, eye = (links.poses.place(pin.links[0], pin.at) for pin in pins)
            sides = np.eye(chain.rows)[np.full(len(matrix), row)]
            swing = solve_rows(matrix[:, rows], sides[:, rows])[:, 3 * rest.index(rod) + 2]
            sines[chain.names[rod]] = 1 / np.hypot(1, swing * np.abs(eye - foot))
    for column, link in enumerate(rest):
        ends = [pin for pin in chain.pins if link in pin.links]
        if len(ends) != 2 or any(link in slide.links for slide in chain.slides):
            continue
        near, far = ends
        growth = links.poses.turn[link] * (far.at - near.at)
        sign = (first == link).astype(float) - (second == link)
        opening = np.outer(growth, sign * (np.array(chain.pair_names) == far.name))
        sides = np.zeros(matrix.shape[:2])
        sides[:, : 2 * len(sign)] = np.hstack([opening.real, opening.imag])
        swing = solve_rows(matrix[:, rows], sides[:, rows])[:, 3 * column + 2]
        sines[chain.names[link]] = 1 / np.hypot(1, swing)
    return sines
