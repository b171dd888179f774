"""How a linkage is to be made, as far as a search cares: the play in its pins, and their room."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..analysis.loads.tolerances import wander
from ..builder.building import keyword_defaults, pin_spacing
from ..builder.glance import objection
from ..builder.process import Laser, Process, as_process
from ..model import Finding, MechsynthError, validate
from ..tasks.limits import Limits
from ..tasks.result import Candidate, Synthesis

POSES = 41  # at which the wander is measured


@dataclass(frozen=True)
class Workshop:
    """A process, and keywords of `build`. Unless it is `known`, the user did not name it."""

    process: Process = field(default_factory=Laser)
    known: bool = False
    options: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, process: object, settings: object = None) -> "Workshop":
        """From the keywords of those names. A job passes a whole workshop as its `process`."""
        if isinstance(process, Workshop):
            return process
        options = validate.keys(
            "settings", {} if settings is None else settings, keyword_defaults()
        )
        return cls(as_process(process), process is not None, options)

    @property
    def spacing(self) -> float:
        """The least distance between two pins of one link, in mm."""
        return pin_spacing(self.process, self.options)

    @property
    def has_pen(self) -> bool:
        carried = validate.table("carry", self.options.get("carry") or {}).values()
        return any(
            (own.get("kind") if isinstance(own, Mapping) else own) == "pen" for own in carried
        )

    def stacked(self, candidate: Candidate, limits: Limits) -> Candidate:
        """With a defect more, if it cannot be stacked."""
        shared = {"keep_out": limits.keep_out, "mount": limits.mount}
        settings = keyword_defaults() | shared | dict(self.options)
        if not (why := objection(candidate.mechanism, self.process, settings)):
            return candidate
        remedy = "Draw the targets larger, use a smaller pin, or try another seed."
        defect = Finding("build", "fail", why, remedy=remedy)
        return replace(candidate, defects=(*candidate.defects, defect))

    def with_wander(self, candidate: Candidate) -> Candidate:
        """Measured over the task, to first order. There is no such figure where links fold."""
        if candidate.wander is not None or not candidate.drive:
            return candidate
        drive = np.linspace(min(candidate.drive), max(candidate.drive), POSES)
        with suppress(MechsynthError, np.linalg.LinAlgError):
            return replace(candidate, wander=wander(candidate.mechanism, self.process.fit, drive))
        return candidate

    def with_wanders(self, found: Synthesis) -> Synthesis:
        return replace(found, candidates=tuple(map(self.with_wander, found.candidates)))
