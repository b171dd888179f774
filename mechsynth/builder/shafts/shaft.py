"""What every shaft answers. Its rows are measured downwards, from the crank to the frame."""

from typing import Literal

from ..hardware.kits import Kit
from ..part import Part
from ..pins import Style

# What a shaft is for. The first three pass through the frame to nothing, to a hand crank, and to a
# length left free for a coupling. A `web` shaft is a crank pin that carries a return crank, and a
# `jack` shaft takes a link's turn through the frame's front plate.
Use = Literal["bare", "crank", "coupling", "web", "jack"]


class Shaft(Style):
    """It carries torque from one fixed plate to another, through its `key_holes`."""

    carries_torque = True
    free_end = 25.0  # mm of it that are left for a coupling
    on_motor = False  # whether a motor bears it, and not the frame
    flange = (0.0, 0.0)  # the diameter and height of what stands on the inside of the frame
    arm = 0.0  # how far behind the frame a hand crank lies: the least, until `rows` settles it

    def __init__(self, kit: Kit, diameter: float, use: Use = "bare") -> None:
        super().__init__(kit, diameter, kit.process.fit)
        self.use = use

    @property
    def key_radius(self) -> float:
        """How far from the axis the holes of a fixed plate reach."""
        return self.pin / 2

    def distance(self, at: complex) -> float:
        """From its parts beside the crank to a point, with x along the crank."""
        return abs(at) - self.radius

    def frame_hole(self) -> float:
        return self.hole(False)

    def frame_bush(self) -> Part | None:
        """What is pressed into that hole."""
        return None

    def width_in_frame(self, thickness: float) -> float | None:
        """The length of shaft that the frame takes, if not its thickness."""
        return None
