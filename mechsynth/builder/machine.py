"""A built machine, and its CadQuery objects."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ..analysis.loads.given import Loads, Mass
from ..kinematics import links_of, simulate
from ..model import Finding, Mechanism, validate
from ..model.pictured import Pictured
from .assembling.steps import Step
from .checks.effort import Running
from .checks.masses import link_masses
from .hardware.springs import DrawnSpring
from .part import Part, Piece
from .process import Process
from .standing.mounting import Mounting

if TYPE_CHECKING:
    import cadquery as cq


@dataclass(frozen=True, eq=False)
class Machine(Pictured):
    """The parts of a mechanism, and what every check on them found. `build` makes one.

    mechanism, process: what was built, and how its parts are made.
    findings: one Finding for each check.
    settings: the keywords of `build`, with which to build another like it.
    """

    mechanism: Mechanism = field(repr=False)
    process: Process
    findings: tuple[Finding, ...] = field(repr=False)
    settings: Mapping[str, Any] = field(repr=False)
    _pieces: tuple[Piece, ...] = field(repr=False)
    _loads: Loads | None = field(default=None, repr=False)
    _steps: tuple[Step, ...] = field(default=(), repr=False)
    _mounting: Mounting | None = field(default=None, repr=False)
    _springs: tuple[DrawnSpring, ...] = field(default=(), repr=False)
    _running: Running | None = field(default=None, repr=False)

    @property
    def ok(self) -> bool:
        """Whether no check failed."""
        return not any(finding.severity == "fail" for finding in self.findings)

    @property
    def parts(self) -> Mapping[str, int]:
        """The name of each part, made or bought, and how many there are."""
        return dict(Counter(piece.part.name for piece in self._pieces))

    @property
    def masses(self) -> tuple[Mass, ...]:
        """The mass of each link with its hardware, for use in `Loads`."""
        return tuple(link_masses(self._pieces))

    def part(self, name: str) -> "cq.Workplane":
        """One part, lying on z = 0. A link has its first hole at the origin.

        name: a key of `parts`, such as the name of a link.
        """
        import cadquery as cq

        from .solids.shapes import on_bed

        part = distinct_parts(self)[validate.choice("The part", name, self.parts)]
        return cq.Workplane(obj=on_bed(part).copy())

    def assembly(self, drive: float = 0.0, second_drive: float | None = None) -> "cq.Assembly":
        """The whole machine, with one sub-assembly for each link.

        drive: the driver's displacement from the reference pose, in degrees or mm.
        second_drive: that of a second driver, if there is one. It is 0 by default.
        """
        from .solids.shapes import assembly

        mechanism = self.mechanism
        motion = simulate(mechanism, [validate.number("drive", drive)], second_drive)
        poses = {link: motion.pose(link)[0].round(10).tolist() for link in mechanism.links}
        pieces = self._pieces
        if drive or second_drive:
            pieces = tuple(piece for piece in pieces if piece.role != "spring")
            for spring in self._springs:
                near, links = spring.near[0], links_of(motion)
                far = (links.path(*spring.far) - links.path(near, 0j)) / links.turn(near)
                pieces += tuple(spring.pieces(complex(far[0])))
        return assembly(mechanism.name, pieces, poses, mechanism.ground)


def pieces_of(machine: Machine) -> tuple[Piece, ...]:
    """Every copy of every part, where it sits in the reference pose."""
    return machine._pieces


def steps_of(machine: Machine) -> tuple[Step, ...]:
    """Its order of assembly. There is none for a machine of one piece, or for one that failed."""
    return machine._steps


def mounting_of(machine: Machine) -> Mounting | None:
    """How it is screwed to a wall. One that stands on a table, or is of one piece, has none."""
    return machine._mounting


def loads_of(machine: Machine) -> Loads | None:
    """The loads that it was checked under, with the masses of its own parts."""
    return machine._loads


def running_of(machine: Machine) -> Running | None:
    """Its loads, friction and drives. A machine of one piece has none."""
    return machine._running


def distinct_parts(machine: Machine) -> dict[str, Part]:
    """Each part by its name."""
    return {piece.part.name: piece.part for piece in machine._pieces}
