"""What a run in the engine leaves, and how it compares with the motion that was worked out."""

from typing import Any, NamedTuple

import numpy as np

from ...kinematics import links_of, motions_of, simulate, travel
from ...model import Mechanism, spots
from ...model.geometry import Points, Reals

FRAME = 0.02  # s between two rows of a record; an effort is its mean over that time
PROBE = 30.0  # mm from a link's first point to one more that is watched, so that a wheel counts


class Record(NamedTuple):
    """A row for each frame. `asked`, `drive` and `effort` have a column for each driver.

    `turn` and `shift` move each link from the reference pose, as the frame sees it. `place` and
    `attitude` are the frame's own in the world, in mm and as a matrix.
    """

    asked: Reals
    drive: Reals
    effort: Reals
    turn: dict[str, Points]
    shift: dict[str, Points]
    place: Reals
    attitude: Reals

    def then(self, other: "Record") -> "Record":
        def joined(first: Any, second: Any) -> Any:
            if isinstance(first, dict):
                return {link: joined(first[link], second[link]) for link in first}
            return np.concatenate([first, second])

        return Record(*map(joined, self, other))


def misses_of(mechanism: Mechanism, record: Record) -> dict[str, Reals]:
    """For each link that has a motion to keep, how far it is off that in each frame, in mm."""
    drives, reach = record.drive.copy(), travel(mechanism)
    drives[:, 0] = np.clip(drives[:, 0], reach.low, reach.high)
    links = links_of(simulate(mechanism, *drives.T))
    free = {link for joint in motions_of(mechanism) for link in joint.falling}
    misses = {}
    for link in (link for link in mechanism.links if link not in free):
        points = [spots(mechanism)[point] for point in mechanism.links[link]] or [0j]
        points.append(points[0] + PROBE)
        off = [record.turn[link] * z + record.shift[link] - links.path(link, z) for z in points]
        misses[link] = np.abs(off).max(axis=0)
    return misses
