"""Positions for very many drives, by a compiled kernel on all cores."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..model import InputError, Mechanism, validate
from ..model.compiling import announcing, threads
from ..model.geometry import Reals
from .motion import simulate
from .program import Program, programmable
from .solver import Solver, solver_for
from .steps import STEP

SHARE = 30_000  # fewer drives than this do not repay a thread
BATCH = 16_384  # drives in one call of `simulate`, which holds every link's pose
NEAR_TOGGLE = 1e-5  # of input: nearer, a square root magnifies rounding to more than 1e-9 mm


def trace(
    mechanism: Mechanism,
    drive: ArrayLike,
    points: Sequence[str] | None = None,
    *,
    out: Reals | None = None,
) -> Reals:
    """The x and y of points at each drive, in mm: an array of points x drives x 2.

    mechanism: what to move.
    drive: the driver's displacements from the reference pose, in degrees or mm.
    points: the names of those to trace; by default all.
    out: an array of that shape to fill and return, in place of a new one.

    The positions and errors are those of `simulate`, but long arrays take far less time. The
    first call compiles a kernel, which is kept on disk. It covers a driver with RRR, RRP and
    RPR dyads and no change point; any other mechanism goes at the speed of `simulate`.

    >>> from mechsynth import four_bar
    >>> trace(four_bar(100, 40, 110, 80, angle=0), [0, 90], ["A"]).round(6) + 0
    array([[[40.,  0.],
            [ 0., 40.]]])
    """
    solver = solver_for(mechanism)
    names = list(mechanism.points) if points is None else _names(mechanism, points)
    values, ends = _drives(drive)
    out = _result(out, (len(names), len(values), 2), values)
    if not solver.period:
        simulate(mechanism, ends)  # raises beyond a toggle, before anything is written
    if not programmable(solver) or np.abs(ends).max() > validate.LARGEST:
        _simulate_into(out, mechanism, names, values, np.arange(len(values)))
        return out
    _run(solver, names, values, out)
    unit = solver.chain.drive_unit
    for end in (solver.low, solver.high):
        if end and np.abs(ends / unit - end.input).min() < NEAR_TOGGLE:
            near = np.flatnonzero(np.abs(values / unit - end.input) < NEAR_TOGGLE)
            _simulate_into(out, mechanism, names, values, near)
    return out


def _names(mechanism: Mechanism, points: Any) -> list[str]:
    given = validate.items("points", points, "a list of names")
    return [validate.choice("The point", name, mechanism.points) for name in given]


def _drives(given: Any) -> tuple[Reals, Reals]:
    """The drives, copied only if the kernel cannot read them, and their least and greatest."""
    try:
        values = np.require(np.atleast_1d(np.asarray(given, float)), requirements=["C", "A", "W"])
        ends = np.array([values.min(), values.max()])
    except (TypeError, ValueError):
        values = ends = np.full(1, np.nan)
    if values.ndim != 1 or not np.isfinite(ends).all():
        raise InputError(f"drive is {validate.shown(given)}; give finite numbers, in a flat list.")
    return values, ends


def _result(out: Any, shape: tuple[int, ...], drive: Reals) -> Reals:
    if out is None:
        return np.empty(shape)
    fits = type(out) is np.ndarray and out.shape == shape and out.dtype == float
    if not fits or not out.flags.carray or np.may_share_memory(out, drive):
        raise InputError(
            f"out cannot hold the result; give a writable, contiguous float64 array apart from"
            f" drive, such as numpy.empty({shape})."
        )
    return np.asarray(out)


def _simulate_into(
    out: Reals, mechanism: Mechanism, names: list[str], drive: Reals, wanted: Any
) -> None:
    for start in range(0, len(wanted), BATCH):
        part = wanted[start : start + BATCH]
        motion = simulate(mechanism, drive[part])
        for row, name in zip(out, names, strict=True):
            row[part] = motion.position(name)


def _run(solver: Solver, names: list[str], drive: Reals, out: Reals) -> None:
    from .compiled_kernel import BLOCK, trace_blocks

    chain, program = solver.chain, Program(solver)
    slots = np.array([program.slot(name) for name in names], np.int64)
    frames = np.tile([chain.size, chain.centre], (len(names), 1))
    for row, name in enumerate(names):
        if name in chain.mechanism.links[chain.mechanism.ground]:
            frames[row] = 0, complex(*chain.mechanism.points[name])  # to the last digit
    steps, x = np.array(program.steps, STEP), np.array(program.x, complex)
    unit, period = float(chain.drive_unit), float(solver.period or 0)
    paths = out.view(complex).reshape(len(names), len(drive))

    def work(start: int, stop: int) -> None:
        at, placed = np.empty((len(x), BLOCK), complex), np.empty(BLOCK, complex)
        room = at, np.empty(BLOCK), np.empty((0, 0), complex), placed
        trace_blocks(steps, x, slots, frames, drive, unit, period, paths, *room, start, stop)

    announcing(partial(work, 0, 0))
    count = max(1, min(threads(), len(drive) // SHARE))
    # Whole blocks, so that the number of threads cannot change the last digit.
    edges = [len(drive) * k // count // BLOCK * BLOCK for k in range(count)] + [len(drive)]
    with ThreadPoolExecutor(count) as pool:
        others = pool.map(work, edges[1:-1], edges[2:])
        work(0, edges[1])
        list(others)
