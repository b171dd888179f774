"""What is to be written, and how: the one argument that every writer takes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from ..builder import Machine, Part, distinct_parts, pieces_of
from ..model import grew_from
from .folder import file_names
from .physics.work import Route
from .ruler import RULERS, Ruler

if TYPE_CHECKING:  # the tasks are not loaded until there is a synthesis
    from ..tasks.result import Candidate, Synthesis


@dataclass(frozen=True, eq=False)
class Order:
    """`found` is the synthesis result that the machine came from, if that is known.

    `fork` says that the process is all our own, so that copies of it may share the work.
    """

    machine: Machine
    found: Synthesis | None = None
    paper: str = "A4"
    sheet_units: str = "mm"
    title_block: Path | None = None
    drawing_units: str = "mm"
    route: Route | None = None
    fork: bool = False

    def bare(self) -> Order:
        """The pieces alone, which is all that solids need, and quick to send to another process."""
        pieces = tuple(replace(piece) for piece in pieces_of(self.machine))
        return Order(Machine(self.machine.mechanism, self.machine.process, (), {}, pieces))

    @property
    def ruler(self) -> Ruler:
        """How the drawings and the lists spell a length."""
        return RULERS[self.drawing_units]

    @cached_property
    def parts(self) -> dict[str, Part]:
        """Every distinct part to make, then to buy. Its place here, from 1, is its item number.

        What is attached to the ground is the user's own wall or box, and is neither.
        """
        ground, pieces = self.machine.mechanism.ground, pieces_of(self.machine)
        own = {p.part.name for p in pieces if (p.part.source, p.link) == ("attached", ground)}
        listed = [
            part
            for name, part in distinct_parts(self.machine).items()
            if part.source != "included" and name not in own
        ]
        listed.sort(key=lambda part: (part.source == "bought", part.source == "attached"))
        return {part.name: part for part in listed}

    @cached_property
    def stems(self) -> dict[str, str]:
        """The file name, without a suffix, of each part that is to be made, or is attached."""
        return file_names(name for name, part in self.parts.items() if part.source != "bought")

    @cached_property
    def candidate(self) -> Candidate | None:
        """The candidate of `found` that was built, or None."""
        mechanism = self.machine.mechanism
        listed = self.found.candidates if self.found else ()
        return next((c for c in listed if grew_from(mechanism, c.mechanism)), None)
