"""A mechanism's motion as frames, for the report and the animations."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from ...analysis.loads.flexures import hinges
from ...analysis.performance import loaded_output
from ...builder import Machine, Piece, Slab, pieces_of
from ...kinematics import Motion, driver_of, links_of, simulate, travel
from ...model import (
    DesignError,
    InputError,
    Mechanism,
    grew_from,
    ground_pivot,
    points_of,
    spots,
    validate,
)
from ...model.geometry import Points, Reals, to_xy, unit
from ...tasks.function import own_task
from ...tasks.places import MotionTask, PathTask, Task
from ...tasks.result import Candidate, Synthesis
from ..poses import subdivided
from ..regions import profile_of

FEWEST_FRAMES = 181  # so that straight runs between frames pass for curves
MOST_STOPS = 100  # targets that get a frame of their own; more would only swell the page
SECONDS = 4.0  # for one turn of the driver, or for a short travel there and back


@dataclass(frozen=True, eq=False)
class Film:
    """The working travel of `mechanism`; with its parts and its task, where those are known."""

    mechanism: Mechanism
    machine: Machine | None = None
    found: Synthesis | None = None
    candidate: Candidate | None = None

    @classmethod
    def of(cls, subject: Machine | Mechanism, found: Synthesis | None = None) -> "Film":
        if not isinstance(subject, Machine | Mechanism):
            raise InputError(f"Expected a Machine or a Mechanism, not a {type(subject).__name__}.")
        machine = subject if isinstance(subject, Machine) else None
        mechanism = subject.mechanism if isinstance(subject, Machine) else subject
        if found is None:
            return cls(mechanism, machine)
        if not isinstance(found, Synthesis):
            raise InputError(f"found is {validate.shown(found)}; give the result of a synthesis.")
        for candidate in found.candidates:
            if grew_from(mechanism, candidate.mechanism):
                return cls(mechanism, machine, found, candidate)
        raise InputError(f"{mechanism.name} is not a candidate of found; leave found out.")

    @property
    def task(self) -> Task | None:
        return own_task(self.found, self.candidate) if self.found and self.candidate else None

    @property
    def drives(self) -> tuple[float, ...]:
        """The drive at each target, as the synthesis found it."""
        return self.candidate.drive if self.candidate and self.task else ()

    @property
    def places(self) -> Points:
        """The targets, if those are points or poses."""
        task = self.task
        return task.points if isinstance(task, MotionTask | PathTask) else np.empty(0, complex)

    @cached_property
    def traced(self) -> str | None:
        """The point whose path is drawn: the output, unless that only rocks or slides."""
        if not self.mechanism.output_point or len(self.places):
            return self.mechanism.output_point
        try:
            return loaded_output(self.mechanism)[1]
        except DesignError:
            return None

    @property
    def moving(self) -> list[str]:
        return [link for link in self.mechanism.links if link != self.mechanism.ground]

    @property
    def unit(self) -> str:
        """That of the drive, ready to follow a number."""
        return driver_of(self.mechanism).suffix

    @property
    def second_unit(self) -> str:
        """That of the second drive."""
        return driver_of(self.mechanism, self.mechanism.second_driver).suffix

    @cached_property
    def ends(self) -> tuple[float, float]:
        return travel(self.mechanism).working

    @cached_property
    def period(self) -> float:
        """The drive after which it starts again; 0 if it has to go back instead."""
        if self.mechanism.second_driver:
            return 0.0  # that one is then at the far end of its own travel
        period = travel(self.mechanism).period or 0.0
        return period if self.ends[1] - self.ends[0] >= period - 1e-9 else 0.0

    @property
    def backward(self) -> bool:
        """Whether the targets are met in their order as the drive falls."""
        return bool(self.drives and self.drives[-1] < self.drives[0])

    @property
    def seconds(self) -> float:
        """How long one loop takes."""
        turns = (self.ends[1] - self.ends[0]) / (driver_of(self.mechanism).lap or math.inf)
        return SECONDS * max(1.0, turns if self.period else 2 * turns)

    def wrapped(self, drive: ArrayLike) -> Reals:
        """The same positions, within the travel."""
        (low, high), at = self.ends, np.asarray(drive, float)
        if self.period:
            at = np.where((at < low) | (at > high), (at - low) % self.period + low, at)
        return np.asarray(np.clip(at, low, high))

    @cached_property
    def stops(self) -> Reals:
        """The drive at each target, within the travel."""
        return self.wrapped(self.drives)

    @cached_property
    def motion(self) -> Motion:
        """Through every stop. A second driver covers its own travel in step with the first."""
        (low, high), drive = self.ends, simulate(self.mechanism).drive
        if len(drive) < FEWEST_FRAMES:
            drive = subdivided(drive, math.ceil(FEWEST_FRAMES / len(drive)))
        drive = np.sort(np.concatenate([drive, self.stops[:MOST_STOPS], self.wrapped([0.0])]))
        drive = drive[np.diff(drive, prepend=-np.inf) > 1e-6 * (high - low)]
        second = self.mechanism.second_travel
        return simulate(self.mechanism, drive, second and np.interp(drive, self.ends, second))

    @property
    def drive(self) -> Reals:
        return self.motion.drive

    @property
    def first(self) -> int:
        """The frame that stills show: the reference pose, or the nearest to it."""
        return int(np.abs(self.drive).argmin())

    @cached_property
    def loop(self) -> tuple[NDArray[np.intp], Reals]:
        """The frames of one loop in playing order, and the share of its time gone at each."""
        frames = np.arange(len(self.drive))
        share = (self.drive - self.drive[0]) / np.ptp(self.drive)
        if self.backward:
            frames, share = frames[::-1], 1 - share[::-1]
        if self.period:
            return frames, share
        out = np.arccos(1 - 2 * share) / math.tau  # harmonic, so that it turns back gently
        return np.append(frames, frames[-2::-1]), np.append(out, 1 - out[-2::-1])

    def anchor(self, link: str) -> complex:
        """What a link is turned about, so that between frames a pivot stays on its pin."""
        mechanism = self.mechanism
        if link == mechanism.ground:
            return 0j
        points = points_of(mechanism, link) or mechanism.links[link]
        return spots(mechanism)[ground_pivot(mechanism, link) or points[0]]

    def track(self, link: str) -> tuple[Points, Reals]:
        """Where the link's anchor is in each frame, and its turn in degrees."""
        return links_of(self.motion).path(link, self.anchor(link)), self.motion.angle(link)

    def gain(self, link: str) -> float:
        """The degrees by which a wheel that steps ends a loop away from where it began."""
        turn = self.motion.angle(link)[self.loop[0][[0, -1]]]
        gain = float(turn[1] - turn[0])
        return gain if abs(math.remainder(gain, 360)) > 1e-3 else 0.0

    @cached_property
    def pieces(self) -> tuple[Piece, ...]:
        if self.machine is None:
            return ()
        if self.mechanism.flexures:
            return tuple(_limbs(self.mechanism, pieces_of(self.machine)[0]))
        return pieces_of(self.machine)


def _limbs(mechanism: Mechanism, whole: Piece) -> Iterator[Piece]:
    """A one-piece flexure parted at the middle of each blade, as its rigid model has it."""
    view, blades = hinges(mechanism)
    (profile, low, high), at = whole.slabs[0], np.array(view.places)
    across = 1j * unit(at[[1, 0, 3, 2]] - at) * [blade.thickness for blade in blades]
    cuts = shapely.linestrings(np.stack([to_xy(at - across), to_xy(at + across)], axis=1))
    regions = shapely.get_parts(profile.polygon - shapely.union_all(shapely.buffer(cuts, 0.005)))
    for k, link in enumerate(view.links):
        pins = shapely.points(to_xy(at[[k - 1, k]]))
        region = regions[shapely.distance(regions[:, None], pins).sum(axis=1).argmin()]
        slab = Slab(profile_of(region), low, high)
        yield Piece(replace(whole.part, slabs=(slab,), marks=()), link, 0j, 0.0)
