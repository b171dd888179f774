"""A chain of dyads as a program for the compiled kernels.

Each step places one *slot*, a point or a direction, from up to four earlier slots a, b, c and d.
Slots are complex numbers. A program holds no lengths: those all come from `x`, the value of every
slot in the reference pose, which fixes the branch of each dyad too.

    FIXED   stays where it is
    PUSH    moves by `rate` times the drive, along the direction a
    TURN    is a direction that turns by `rate` times the drive
    RIGID   goes with a, and turns as the line from c to d does
    ELBOW   keeps its distances from a and from b
    SLIDE   keeps its distance from a, and the cross product of d - c with its offset from b

SLIDE serves both slider dyads. It is the pin of a block, if b is on the guide and d - c lies along
it. It is the direction of a slotted lever, if a and b are ZERO and c and d are the two pins.
"""

import numpy as np

FIXED, PUSH, TURN, RIGID, ELBOW, SLIDE = range(6)
ZERO, ONE = 0, 1  # the first two slots of every program hold these numbers

# The slots are unsigned, so that no index is tested for its sign. `play` is for a fit as built.
STEP = np.dtype(
    [*((name, "u4") for name in ("kind", "a", "b", "c", "d")), ("rate", "f8"), ("play", "f8")],
    align=True,
)

Step = tuple[int, int, int, int, int, float, float]


def step(kind: int, a: int = 0, b: int = 0, c: int = 0, d: int = 0, rate: float = 0) -> Step:
    """One row of an array of STEP."""
    return kind, a, b, c, d, rate, 0.0
