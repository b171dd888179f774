"""`JobFile`: what the commands do with a job, for a program of your own."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ..builder import Machine
from ..model import MILLIMETRES, InputError, Mechanism, scaled_columns, validate
from ..model.geometry import Reals, to_xy
from ..synthesis import Candidate, Synthesis
from ..synthesis.motion.dyads import sides
from ..synthesis.motion.pivot_map import pivot_map
from ..synthesis.watching import watched
from ..tasks.places import MotionTask
from .choice import choice_table, fingerprint
from .job import job_of, keys_of
from .numbers import worked_out
from .run import limits_of, make, offered
from .script import script
from .units import quoting_millimetres


class JobFile:
    """A job, read and checked as the commands read it.

    path: a job file, or a mechanism file. The files that a job names are found beside it.
    table: the job's keys, as `tomllib` gives them, to use in place of what the file holds. The
        file need not exist then.

    `values` is that table in the job's own units, with its arithmetic worked out, and with the
    points or poses of any file that it names.

    >>> task = {"kind": "catalog", "item": "slider-crank", "stroke": "= 2 * throw"}
    >>> job = JobFile("press.toml", {"numbers": {"throw": 30}, "task": task})
    >>> job.values["task"]["stroke"], job.solve().best.name
    (60, 'press')
    """

    def __init__(
        self, path: str | os.PathLike[str], table: Mapping[str, Any] | None = None
    ) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"path is {validate.shown(path)}; give the name of a job file.")
        keys = keys_of(Path(path)) if table is None else validate.table("table", table)
        self.values: dict[str, Any] = worked_out(keys)
        self._job = job = job_of(self.values, Path(path))
        self._scale = MILLIMETRES[job.units]
        task = self.values["task"] = dict(self.values["task"])
        for key in ("points", "poses"):
            if key in job.task and not isinstance(task[key], list):
                task[key] = scaled_columns(list(job.task[key]), *[1 / self._scale] * 2)
                task |= {own: job.task[own] for own in ("closed", "timing") if own in job.task}

    def solve(self, so_far: Callable[[Candidate], object] | None = None) -> Synthesis:
        """The candidates that `build` chooses among: if it can be had, with room for the joints.

        so_far: a function that a long search calls with each new leader.

        If the job has a [chosen] that holds, `figures["chosen"]` is its number, from 1.
        """
        if so_far is not None and not callable(so_far):
            raise InputError(f"so_far is {validate.shown(so_far)}; give a function.")
        with quoting_millimetres(self._job.units), watched(so_far):
            return offered(self._job)

    def choose(self, candidate: Candidate) -> dict[str, Any]:
        """The [chosen] table with which the job builds this candidate and no other.

        candidate: one of those from `solve`.
        """
        if not isinstance(candidate, Candidate):
            raise InputError(f"candidate is {validate.shown(candidate)}; give one from solve().")
        return choice_table(candidate, fingerprint(self._job.kind, self._job.task), self._scale)

    def build(self, found: Synthesis | None = None) -> tuple[Machine, Synthesis]:
        """The machine that `mechsynth make` writes, and the result that it is a candidate of.

        found: what `solve` gave for the same task, which spares the search.
        """
        if not isinstance(found, Synthesis | None):
            raise InputError(f"found is {validate.shown(found)}; give what solve() returned.")
        with quoting_millimetres(self._job.units):
            built = make(self._job, found)
        return built.machine, built.found

    def sound_pivots(self) -> tuple[Reals, Reals, float] | None:
        """Where a fixed pivot can lie, if the task is a four-bar through three or four poses.

        Returns rows of (x, y) in mm for O2, the same for O4, and how far apart the places were
        tried. With its pivot at any of them there is a sound linkage within the limits, in which
        the other side is as the job fixes it. For any other task it returns None.
        """
        job, task = self._job, self._job.task
        if job.kind != "motion" or task.get("family", "four-bar") != "four-bar":
            return None
        with quoting_millimetres(job.units):
            motion = MotionTask.of(task["poses"], task.get("velocities"))
            if len(motion.poses) not in (3, 4) or task.get("velocities"):
                return None
            limits = limits_of(job, motion)
            choices = (task.get(key) for key in ("moving_pivots", "fixed_pivots", "rotations"))
            found = pivot_map(motion, *sides(motion, limits, *choices), limits)
        return found and (to_xy(found.places[0]), to_xy(found.places[1]), found.step)

    def script(self, mechanism: Mechanism) -> str:
        """Python for a CadQuery editor, which builds and shows a mechanism with the job's settings.

        mechanism: that of a candidate. The script also has the job's search, as a function.
        """
        if not isinstance(mechanism, Mechanism):
            raise InputError(f"mechanism is {validate.shown(mechanism)}; give found.best.")
        return script(self._job, mechanism)
