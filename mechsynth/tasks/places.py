"""What is asked of a mechanism, and how far a motion is from it."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any, Protocol

import numpy as np

from ..kinematics import Motion, links_of
from ..model import Finding, InputError, validate
from ..model.doubts import radian_doubts
from ..model.geometry import Points, Reals, cross, from_xy
from .angles import driver_angles, one_way, seam_doubts
from .bilinear import independent, pose_conditions, velocity_conditions
from .cad_targets import as_points, as_poses, is_whole

DEFAULT_SIZE = 100.0  # mm, for a task that has no size of its own


class Task(Protocol):
    """A series of targets, to be met in order."""

    @property
    def size(self) -> float:
        """The length that errors and link sizes are compared with."""

    @property
    def course(self) -> Points | None:
        """The places that the output point is to pass, with the first again if it comes back."""

    def misses(self, motion: Motion) -> tuple[Reals, Reals]:
        """The distance (mm) and the angle (degrees) by which each target is missed."""


class Places:
    """What poses and paths share. The exact methods measure from the first point, in task sizes."""

    points: Points

    @cached_property
    def size(self) -> float:
        return extent(self.points)

    def scaled(self, places: Any) -> Any:
        """Places in mm, as the exact methods measure them."""
        return (places - self.points[0]) / self.size

    def placed(self, scaled: Any) -> Any:
        """The inverse of `scaled`."""
        return self.points[0] + self.size * scaled


@dataclass(frozen=True, eq=False)
class MotionTask(Places):
    """Poses of a body: x, y of a point on it, and its angle."""

    poses: Reals
    velocities: Reals  # of x, y and the angle at each pose; NaN where none is prescribed

    @classmethod
    def of(cls, poses: Any, velocities: Any = None) -> "MotionTask":
        table = validate.rows("poses", as_poses(poses), "x", "y", "angle")
        task = cls(table, beside("velocities", velocities, len(table), "vx", "vy", "spin"))
        if (task.velocities == 0).all(axis=1).any():
            raise InputError("A velocity is [0, 0, 0], which has no direction; leave it out.")
        if len(task.poses) < 2:
            raise InputError(f"poses has {len(task.poses)} item(s); give at least two poses.")
        for i, j in combinations(range(min(len(task.poses), 6)), 2):
            same_place = abs(task.points[i] - task.points[j]) < 1e-9 * task.size
            if len(task.poses) <= 5 and same_place and abs(task.turns[i] - task.turns[j]) < 1e-9:
                raise InputError(
                    f"Poses {i + 1} and {j + 1} coincide at {task.poses[i].tolist()};"
                    " remove one, or move it."
                )
        return task

    @cached_property
    def points(self) -> Points:  # type: ignore[override]  # it is only ever read
        return from_xy(self.poses)

    @cached_property
    def turns(self) -> Points:
        """The body's turn from the first pose, as complex numbers of length 1."""
        return np.asarray(np.exp(1j * np.radians(self.poses[:, 2] - self.poses[0, 2])))

    @property
    def course(self) -> Points:
        return self.points

    def doubts(self) -> list[Finding]:
        """Warnings about angles that may not be what was meant."""
        return radian_doubts("the poses' angles", self.poses[:, 2])

    def carry(self, point: Any) -> Points:
        """Where points of the body, given in the first pose, are in each pose (a last axis)."""
        arm = np.asarray(point)[..., None] - self.points[0]
        return np.asarray(arm * self.turns + self.points)

    @property
    def derivatives(self) -> int:
        """How many poses have a velocity."""
        return len(self.twists[0])

    @cached_property
    def twists(self) -> tuple[Any, Points, Reals]:
        """The poses that have a velocity, and that as a move and a turn of length 1 together."""
        given = np.flatnonzero(np.isfinite(self.velocities[:, 0]))
        move = from_xy(self.velocities[given]) / self.size
        spin = np.radians(self.velocities[given, 2])
        length = np.hypot(abs(move), spin)
        return given, move / length, spin / length

    @cached_property
    def conditions(self) -> Points:
        """The independent conditions on a dyad, as bilinear.py takes them."""
        moves, (given, move, spin) = self.scaled(self.points), self.twists
        rates = velocity_conditions(moves[given], self.turns[given], move, spin)
        return independent(np.vstack([pose_conditions(moves[1:], self.turns[1:]), rates])[None])

    def misses(self, motion: Motion) -> tuple[Reals, Reals]:
        link, point = motion.mechanism.output_link or "", motion.mechanism.output_point or ""
        turn = np.abs(np.angle(links_of(motion).turn(link) / self.turns))
        given, move, spin = self.twists
        if len(given):
            sense = np.sign(motion.drive[-1] - motion.drive[0])
            speed = sense * from_xy(motion.velocity(point))[given] / self.size
            turning = sense * np.radians(motion.angular_velocity(link))[given]
            length = np.hypot(abs(speed), turning) + 1e-300
            turn[given] += np.hypot(abs(speed / length - move), turning / length - spin)
        return np.abs(from_xy(motion.position(point)) - self.points), np.degrees(turn)


@dataclass(frozen=True, eq=False)
class PathTask(Places):
    """Points to pass through. `timing` starts at 0; the other arrays are NaN where not given."""

    points: Points
    timing: Reals | None
    closed: bool
    tangents: Reals  # degrees
    curvatures: Reals  # 1/mm, positive to the left
    velocities: Points  # mm for each degree of drive
    whole: bool = False  # whether the lines between the points were drawn too

    @classmethod
    def of(
        cls,
        points: Any,
        timing: Any = None,
        closed: Any = None,
        tangents: Any = None,
        curvatures: Any = None,
        velocities: Any = None,
        *,
        turning: bool = True,
    ) -> "PathTask":
        """If the driver is not `turning` it slides, and `timing` is in mm."""
        timing = getattr(points, "timing", None) if timing is None else timing  # from a file
        whole, (points, loop) = is_whole(points), as_points(points)
        spots = from_xy(validate.rows("points", points, "x", "y"))
        if not len(spots) or np.all(spots == spots[0]):
            raise InputError(f"points is {validate.shown(points)}; give two or more that differ.")
        if timing is not None:
            timing = validate.series("timing", timing)
            if len(timing) != len(spots):
                raise InputError(
                    f"timing has {len(timing)} angles; give {len(spots)}, one a point."
                )
            timing = (driver_angles(timing) if turning else timing) - timing[0]
            if not timing[-1] or (turning and abs(timing[-1]) > 360) or not one_way(timing):
                raise InputError(
                    f"timing is {validate.shown(timing)} from its start; give values that rise"
                    " or fall throughout, and for a crank by no more than 360."
                )
            _refuse_two_places_at_once(spots, timing, turning)
        elif velocities is not None:
            raise InputError("velocities are by the crank's angle; give timing too, or tangents.")
        return cls(
            spots,
            timing,
            loop if closed is None else validate.flag("closed", closed),
            beside("tangents", tangents, len(spots), "angle")[:, 0],
            beside("curvatures", curvatures, len(spots), "curvature")[:, 0],
            from_xy(beside("velocities", velocities, len(spots), "vx", "vy")),
            whole,
        )

    @property
    def course(self) -> Points:
        return np.append(self.points, self.points[0]) if self.closed else self.points

    def doubts(self, turning: bool = True) -> list[Finding]:
        """Warnings about angles that may not be what was meant."""
        doubts = radian_doubts("tangents", self.tangents)
        if self.timing is not None and turning:
            doubts += radian_doubts("timing", self.timing, driving=True)
            doubts += seam_doubts("crank", self.timing)
        return doubts

    @cached_property
    def derivatives(self) -> int:
        """How many numbers the derivative conditions prescribe."""
        given = (self.tangents, self.curvatures, self.velocities, self.velocities)
        return int(np.isfinite(given).sum())

    @property
    def demand(self) -> int:
        """How many of a four-bar's nine dimensions it takes to meet the task exactly."""
        count = len(self.points)
        return self.derivatives + (count if self.timing is None else 2 * count - 1)

    def without_repeats(self) -> tuple["PathTask", Any]:
        """The task without repeated or closing points, and where each point went in it."""
        same = np.abs(np.diff(self.points)) < 1e-12 * self.size
        closes = abs(self.points[-1] - self.points[0]) < 1e-12 * self.size
        if self.timing is not None:
            same, closes = same & (np.diff(self.timing) == 0), False
        index = np.concatenate([[0], np.cumsum(~same)])
        if closes:
            index[index == index[-1]] = 0
        if self.derivatives:
            index = np.arange(len(index))
        kept = np.unique(index, return_index=True)[1]
        timing = None if self.timing is None else self.timing[kept]
        rates = self.tangents[kept], self.curvatures[kept], self.velocities[kept]
        return PathTask(self.points[kept], timing, self.closed, *rates, self.whole), index

    def rate_misses(self, speed: Points, bend: Points, sense: Any) -> Points:
        """The misses of the derivative conditions, from derivatives by radians, in task sizes."""
        heading = np.angle(sense * speed * np.exp(-1j * np.radians(np.nan_to_num(self.tangents))))
        curvature = sense * cross(speed, bend) / (abs(speed) ** 3 + 1e-100)
        misses = [
            heading + 0 * self.tangents,
            curvature - self.curvatures * self.size,
            speed - np.degrees(1) * self.velocities / self.size,
        ]
        return np.hstack([np.nan_to_num(miss) for miss in misses])

    def misses(self, motion: Motion) -> tuple[Reals, Reals]:
        point, rates = motion.mechanism.output_point or "", np.zeros(len(self.points))
        if self.derivatives:
            unit, sense = np.degrees(1), np.sign(motion.drive[-1] - motion.drive[0])
            speed = from_xy(motion.velocity(point, speed=unit))[None] / self.size
            bend = from_xy(motion.acceleration(point, speed=unit))[None] / self.size
            rates = np.abs(self.rate_misses(speed, bend, sense)).reshape(3, -1).max(axis=0)
        return np.abs(from_xy(motion.position(point)) - self.points), np.degrees(rates)


def beside(name: str, values: Any, count: int, *columns: str) -> Reals:
    """A list that runs beside the targets, as a table with NaN for each None or []."""
    table = np.full((count, len(columns)), np.nan)
    given = [] if values is None else validate.items(name, values)
    if len(given) > count:
        raise InputError(f"{name} has {len(given)} items; give at most {count}, one a target.")
    for k, value in enumerate(given):
        if not blank(value):
            cells = [value] if len(columns) == 1 else value
            table[k] = validate.row(f"item {k + 1} of {name}", cells, *columns)
    return table


def blank(value: object) -> bool:
    """Whether an item is left free: None, or [] in a job file, which has no None."""
    return value is None or (isinstance(value, list | tuple) and not value)


def extent(points: Points) -> float:
    """The diagonal of the box round the points."""
    return float(np.hypot(np.ptp(points.real), np.ptp(points.imag))) or DEFAULT_SIZE


def _refuse_two_places_at_once(spots: Points, timing: Reals, turning: bool) -> None:
    """Small differences pass, since a measured path repeats itself only roughly."""
    together = np.diff(timing, append=np.sign(timing[-1]) * 360 if turning else np.inf) == 0
    clash = together & (np.abs(np.roll(spots, -1) - spots) > 0.05 * extent(spots))
    if clash.any():
        k = int(clash.argmax())
        raise InputError(
            f"timing puts points {k + 1} and {(k + 1) % len(spots) + 1} at one crank position"
            f" ({timing[k]:g} degrees from its start), but they are far apart; change one angle."
        )
