"""The body that a motion task moves, and the obstacles that it must miss."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..model import InputError, validate
from ..model.geometry import Points, Reals
from .convex import Convex, convex_pieces
from .places import MotionTask

TOUCH = 0.01  # mm: an overlap of no more than this is touching, since poses are typed rounded
# A search looks at a few positions only. It asks for this much room there, in task sizes, which
# covers the bulge of the paths between them.
PLAY = 0.004
EASING = 0.25  # of the travel at each end, where the body may rest, over which that room grows
_RAMP = np.array([0, 0.003, 0.012, 0.028, 0.05, 0.08])
SHARES = np.concatenate([_RAMP, np.linspace(0.12, 0.88, 14), 1 - _RAMP[::-1]])  # of the travel


@dataclass(frozen=True, eq=False)
class Passage:
    """Outlines in convex pieces. The body's are measured from its point in the first pose.

    `resting` lists the poses that a fit must meet exactly, or the body would sink into its seat.
    """

    body: list[Convex]
    obstacles: list[list[Convex]]
    link_clearance: float | None
    resting: list[int]
    size: float

    @classmethod
    def of(
        cls, task: MotionTask, body: Any, obstacles: Any, link_clearance: Any
    ) -> "Passage | None":
        """From the user's keywords; None if there is no body."""
        fixed = () if obstacles is None else validate.regions("obstacles", obstacles)
        if link_clearance is not None:
            link_clearance = validate.number("link_clearance", link_clearance, least=0)
        if body is None:
            if fixed or link_clearance is not None:
                raise InputError(
                    f"{'obstacles' if fixed else 'link_clearance'} is given, but no body. Give"
                    " body, the outline of what moves in the first pose. To bar the links alone"
                    " from a region, use the limit keep_out."
                )
            return None
        x0, y0 = task.poses[0, :2]
        outline = convex_pieces([(x - x0, y - y0) for x, y in validate.region("body", body)])
        pieces, resting = [convex_pieces(region) for region in fixed], set()
        for number, obstacle in enumerate(pieces, 1):
            gaps = body_gap(outline, obstacle, task.turns, task.points)
            if (pose := int(np.argmax(gaps < -TOUCH))) or gaps[0] < -TOUCH:
                raise InputError(
                    f"In pose {pose + 1}, {task.poses[pose].tolist()}, the body lies"
                    f" {-gaps[pose]:.3g} mm deep in obstacle {number}. Move the pose, or correct"
                    " the outlines: body is drawn where it stands in the first pose."
                )
            # The body is fixed to the linkage in the first pose, so the last one depends on it.
            resting |= {0} if gaps[0] < TOUCH else set()
            resting |= {0, len(gaps) - 1} if gaps[-1] < TOUCH else set()
        return cls(outline, pieces, link_clearance, sorted(resting), task.size)

    def shortfall(
        self, turn: Points, point: Points, bars: Iterable[tuple[Points, Points]]
    ) -> Reals:
        """For a search: how much room each design lacks on its way, in task sizes.

        Each array has a row for each of SHARES and a column for each design. They give the body's
        turn and point, and the ends of the links. A step counts as clear only if one axis parts
        the shapes at both its ends, so nothing jumps a wall.
        """
        lack = np.zeros(turn.shape[1])
        for room in self._rooms(turn, point, bars):
            swept = np.minimum(room[:, :-1], room[:, 1:]).max(axis=0)
            lack += np.maximum(-swept, 0).mean(axis=0)
        return lack / self.size

    def link_gaps(self, turn: Points, point: Points, a: Points, b: Points) -> Iterator[Reals]:
        """The gaps along each axis from the link a-b to each piece, the body's included."""
        for piece in (piece for obstacle in self.obstacles for piece in obstacle):
            yield piece.gaps_to_bar(a, b)
        ends = (a - point) * np.conj(turn), (b - point) * np.conj(turn)
        for piece in self.body:
            yield piece.gaps_to_bar(*ends)

    def _rooms(
        self, turn: Points, point: Points, bars: Iterable[tuple[Points, Points]]
    ) -> Iterator[Reals]:
        play = PLAY * self.size
        eased = np.minimum(np.minimum(SHARES, 1 - SHARES) / EASING, 1)[:, None] ** 2
        needed = play * eased - TOUCH * (eased == 0)
        for piece in (piece for obstacle in self.obstacles for piece in obstacle):
            for own in self.body:
                yield piece.gaps_to(own, turn, point) - needed
        if self.link_clearance is not None:
            for a, b in bars:
                for gaps in self.link_gaps(turn, point, a, b):
                    yield gaps - (self.link_clearance + play / 2)


def body_gap(body: list[Convex], obstacle: list[Convex], turn: Points, point: Points) -> Reals:
    """The gap between the body and one obstacle in each position; negative if they overlap."""
    gaps = [piece.gaps_to(own, turn, point).max(axis=0) for piece in obstacle for own in body]
    return np.asarray(np.min(gaps, axis=0))
