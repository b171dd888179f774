"""How hard a shape will be to stack, judged in far less time than stacking it takes.

A link that sweeps over a pin cannot lie between the links on that pin. Each such *tangle* narrows
the choice of layers, and so makes the stack taller and its pins longer, until there is none.
"""

import numpy as np

from ...model.geometry import Reals
from .chain import Shapes
from .problem import Problem
from .starts import sweeps

SHARES = np.linspace(0, 1, 17)  # of the travel
NEAR = 11.0  # mm from a link's centre line to a pin, at which they would touch
PEN = 25  # tangles that a bar over a pen counts as: that must pass every layer to reach the paper


def tangles(shapes: Shapes, problem: Problem) -> Reals:
    """For each shape, the number of pairs of a bar and a pin that it sweeps over."""
    bars, pins = shapes.table("bars"), shapes.table("pins")
    slots = np.arange(shapes.x.shape[1])
    at = shapes.placed(slots, sweeps(shapes, problem) * SHARES).astype(np.complex64)
    rows, near = np.arange(len(at))[:, None], NEAR / problem.targets.size
    tails, lines = at[rows, bars[..., 0]], at[rows, bars[..., 1]] - at[rows, bars[..., 0]]
    lengths = np.abs(lines[..., :1]) + 1e-9
    # Shapes x bars x pins x poses, with each bar along x from the origin.
    seen = (at[rows, pins][:, None] - tails[:, :, None]) * (lines.conj() / lengths)[:, :, None]
    along, across = seen.real, seen.imag
    beside = (along > -near) & (along < lengths[..., None] + near)
    over = np.abs(across) < near
    over[..., 1:] |= beside[..., :-1] & (across[..., 1:] * across[..., :-1] < 0)
    moves = np.abs(seen[..., 5] - seen[..., 0]) + np.abs(seen[..., 11] - seen[..., 0]) > 1e-4
    pens = (pins == shapes.table("output")[:, :1]) & problem.pen
    weights = np.where(pens, PEN, pins > 0)[:, None]
    return np.asarray((((beside & over).any(axis=3) & moves) * weights).sum(axis=(1, 2)), float)
