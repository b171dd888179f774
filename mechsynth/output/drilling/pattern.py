"""The holes in a wall, measured from one datum, and the words for where they are."""

from dataclasses import dataclass, replace

import numpy as np

from ...builder import Mounting
from ...builder.geometry.profile import Contour
from ...model.geometry import Points
from ..ruler import Ruler

LEVEL = 0.005  # mm: points that differ by less are in line


@dataclass(frozen=True, eq=False)
class HolePattern:
    """Seen from the machine's side, with y up and the datum at 0. `wall` may have no corners."""

    wall: Points
    frame: Contour
    holes: Points
    mirrored: bool = False

    @classmethod
    def of(cls, mounting: Mounting) -> "HolePattern":
        """The datum is the corner nearest to the holes, or else the first hole."""
        wall, holes = np.array(mounting.wall, complex), np.array(mounting.holes, complex)
        datum = complex(holes[0])
        if len(wall):
            datum = complex(wall[abs(wall - holes.mean()).round(6).argmin()])
        return cls(wall - datum, mounting.outline.moved(-datum), holes - datum)

    def opposite(self) -> "HolePattern":
        """For the wall that faces this one: left and right change places."""
        frame = self.frame.mirrored().moved(0j, -1 + 0j)
        wall, holes = -self.wall.conj(), -self.holes.conj()
        return replace(self, wall=wall, frame=frame, holes=holes, mirrored=not self.mirrored)

    @property
    def corner(self) -> str:
        """Which corner of the wall the datum is. One in mid-side is named by that side alone."""
        sides = []
        for run, low, high in (
            (self.wall.imag, "bottom", "top"),
            (self.wall.real, "left", "right"),
        ):
            share = -run.min() / np.ptp(run)
            sides += [low] if share < 1 / 3 else [high] if share > 2 / 3 else []
        return f"{' '.join(sides) or 'middle'} corner"

    @property
    def datum(self) -> str:
        """As a sentence has it."""
        return f"the wall's {self.corner}" if len(self.wall) else "hole 1"

    def offsets(self, ruler: Ruler) -> list[tuple[str, str]]:
        """How far across, and how far up or down, each hole is from the datum."""

        def way(distance: float, less: str, more: str) -> str:
            if abs(distance) < LEVEL:
                return "0"
            return f"{ruler.size(abs(distance))} {more if distance > 0 else less}"

        return [(way(z.real, "left", "right"), way(z.imag, "down", "up")) for z in self.holes]
