"""Whether a mechanism takes its body, and its links, past the obstacles.

A gap can close no faster than the shapes move. So each step is cut ever finer until it
is too short to have closed the gaps at its ends, and no wall is thin enough to be jumped.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations

import numpy as np

from ..kinematics import Motion, links_of, simulate
from ..model import Finding, Mechanism, pins_of, spots
from ..model.geometry import Points, Reals, from_xy
from ..tasks.convex import Convex
from ..tasks.passage import TOUCH, Passage, body_gap

SAMPLES = 241  # to begin with
SPLIT, MOST_SPLITS = 8, 4  # the parts into which a doubtful step is cut, and how often

# The room to spare in each position, and points whose moves bound how fast that can change.
Gauge = Callable[[Motion], tuple[Reals, Points]]


def collisions(
    mechanism: Mechanism, first: float, ends: tuple[float, float], passage: Passage
) -> Iterator[Finding]:
    """The defects between these drives. `first` is the drive at the first pose."""
    output, clearance = mechanism.output_link or "", passage.link_clearance
    start = links_of(simulate(mechanism, [first])).turn(output)[0]
    whole = simulate(mechanism, np.linspace(*ends, SAMPLES))

    def carried(motion: Motion) -> tuple[Points, Points]:
        point = from_xy(motion.position(mechanism.output_point or ""))
        return links_of(motion).turn(output) / start, point

    def body_room(obstacle: list[Convex], motion: Motion) -> tuple[Reals, Points]:
        turn, point = carried(motion)
        corners = np.concatenate([piece.corners for piece in passage.body])
        return body_gap(passage.body, obstacle, turn, point), corners[:, None] * turn + point

    def link_room(link: str, pieces: list[Convex], motion: Motion) -> tuple[Reals, Points]:
        path = links_of(motion).path
        pins = np.array([path(link, spots(mechanism)[pin]) for pin in pins_of(mechanism, link)])
        if pieces is passage.body:
            turn, point = carried(motion)
            pins = (pins - point) / turn
        bars = list(combinations(pins, 2)) or [(pins[0], pins[0])]
        gaps = [piece.distance_to_bar(a, b) for piece in pieces for a, b in bars]
        return np.min(gaps, axis=0) - (clearance or 0), pins

    named = {f"obstacle {k}": obstacle for k, obstacle in enumerate(passage.obstacles, 1)}
    for name, obstacle in named.items():
        if worst := _breach(partial(body_room, obstacle), whole):
            depth, drive = worst
            message = f"The body goes {depth:.3g} mm into {name} at drive {drive:.1f}."
            remedy = "Add or move a pose to lead it round, or ease a limit."
            yield Finding("obstacle", "fail", message, name, depth, 0, remedy, drive=drive)
    if clearance is None:
        return
    for link in mechanism.links:
        if link == mechanism.ground or not pins_of(mechanism, link):
            continue
        for name, pieces in (named | {"the body": passage.body}).items():
            if worst := _breach(partial(link_room, link, pieces), whole):
                gap, drive = max(clearance - worst[0], 0.0), worst[1]
                near = f"comes within {gap:.3g} mm of" if gap else "runs into"
                message = (
                    f"{link} {near} {name} at drive {drive:.1f},"
                    f" against link_clearance = {clearance:g}."
                )
                remedy = "Lower link_clearance, move a pose, or ease a limit."
                yield Finding(
                    "link_clearance", "fail", message, link, gap, clearance, remedy, drive=drive
                )
                break


def _breach(gauge: Gauge, whole: Motion) -> tuple[float, float] | None:
    """How much room is lacking and at which drive, if that is more than a touch."""
    motion, drives = whole, whole.drive[None]
    for _ in range(MOST_SPLITS + 1):
        room, points = gauge(motion)
        if room.min() < -TOUCH:
            return float(-room.min()), float(motion.drive[room.argmin()])
        room = room.reshape(drives.shape)
        moves = np.abs(np.diff(points.reshape(-1, *drives.shape))).max(axis=0)
        doubtful = (room[:, :-1] + room[:, 1:] - moves) / 2 < -2 * TOUCH
        if not doubtful.any():
            break
        drives = np.linspace(drives[:, :-1][doubtful], drives[:, 1:][doubtful], SPLIT + 1, axis=1)
        motion = simulate(whole.mechanism, drives.ravel())
    return None
