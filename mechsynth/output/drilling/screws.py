"""The screws that go into the wall, and the drills for them."""

import math
from fractions import Fraction

from ...builder.hardware.fasteners import inches
from ...builder.standards import INCH_THREADS
from ..ruler import Ruler

PILOT = 2 / 3  # of a wood screw's diameter: about its core
CLEARANCE = 0.3  # mm at least, on the diameter of a hole that a bolt goes through
BITE = 2  # diameters of thread that should be in the wall, at least


def screw_size(diameter: float) -> str:
    """As a wood screw is sold.

    >>> screw_size(4), [screw_size(size) for size in INCH_THREADS][2]
    ('4 mm', '#8')
    """
    gauge = INCH_THREADS.get(diameter, "").partition("-")[0]
    return f"{gauge} in" if "/" in gauge else gauge or f"{diameter:g} mm"


def pilot(screw: float, ruler: Ruler) -> float:
    """The drill for a wood screw, in mm."""
    return _step(ruler) * round(PILOT * screw / _step(ruler))


def clearance(screw: float, ruler: Ruler) -> float:
    """The drill for a bolt, in mm."""
    return _step(ruler) * math.ceil((screw + CLEARANCE) / _step(ruler))


def drill_size(diameter: float, ruler: Ruler) -> str:
    """As it is marked on the drill."""
    if ruler.unit == "mm":
        return ruler.named(diameter)
    return f"{Fraction(round(64 * diameter / ruler.mm), 64)} in"


def length_advice(screw: float, grip: float, ruler: Ruler) -> str:
    """The thickness of the wall is not known, so the length is the user's to choose."""
    step = 5.0 if ruler.unit == "mm" else ruler.mm / 8  # between the lengths that are sold
    least = step * math.ceil((grip + BITE * screw) / step - 1e-6)
    return (
        f"Each passes through {ruler.named(grip)} of the machine. It should be"
        f" {_as_sold(least, ruler)} long or more, unless it would then come out of the wall."
    )


def _as_sold(length: float, ruler: Ruler) -> str:
    return ruler.named(length) if ruler.unit == "mm" else f"{inches(length)} in"


def _step(ruler: Ruler) -> float:
    """From one drill of a household set to the next, in mm."""
    return 0.5 if ruler.unit == "mm" else ruler.mm / 64
