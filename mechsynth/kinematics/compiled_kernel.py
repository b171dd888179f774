"""The compiled kinematics of dyads, for `trace` and for fitting. Importing this loads numba.

`place` runs a program of steps.py for many drives at once, a *column* for each. `pull_back` runs
it backwards, and so gives exact derivatives. Every inner loop is over the columns.
"""

import math
from typing import Any

import numpy as np

from ..model.compiling import kernel, subroutine
from .steps import ELBOW, RIGID, SLIDE, TURN

Array = Any

BLOCK = 128  # drives at a time: each step's results stay in the cache

# Taylor's series, highest power first; what they leave out is under 2e-17 up to 90 degrees.
_TERMS = 11
_SINE = np.array([(-1) ** k / math.factorial(2 * k + 1) for k in range(_TERMS)[::-1]])
_COSINE = np.array([(-1) ** k / math.factorial(2 * k) for k in range(_TERMS)[::-1]])


@subroutine
def dot(u: complex, v: complex) -> float:
    return u.real * v.real + u.imag * v.imag


@subroutine
def cross(u: complex, v: complex) -> float:
    return u.real * v.imag - u.imag * v.real


@subroutine
def times(u: complex, factor: float) -> complex:
    """numba would make the factor complex first, which takes twice the work."""
    return complex(u.real * factor, u.imag * factor)


@subroutine
def product(u: complex, v: complex) -> complex:
    """u * v. numba's own looks after infinities, and takes half a second to compile."""
    return complex(u.real * v.real - u.imag * v.imag, u.real * v.imag + u.imag * v.real)


@subroutine
def place(
    steps: Array, x: Array, drive: Array, count: int, at: Array, jolts: Array, placed: Array
) -> None:
    """Fill the first `count` columns of `at`, slots x columns. What cannot close is NaN.

    Each slot is moved by its row of `jolts`, as by play in a pin. That may have no columns.
    `placed` is room for one row. A loop over complex numbers runs a column at a time, and not on
    vectors, if it writes to the array that it reads.
    """
    for p in range(len(steps)):
        step = steps[p]
        kind, a, b, c, d, rate = step.kind, step.a, step.b, step.c, step.d, step.rate
        home, u, v, line = x[p], x[p] - x[a], x[p] - x[b], x[d] - x[c]
        near, far = dot(u, u), dot(v, v)
        if kind == TURN:  # as the square of half the turn
            for i in range(count):
                angle = rate * drive[i]
                half = 0.5 * angle - math.pi * np.rint(angle * (1 / math.tau))
                sine, cosine = 0.0, 0.0
                for k in range(_TERMS):
                    sine = sine * (half * half) + _SINE[k]
                    cosine = cosine * (half * half) + _COSINE[k]
                sine *= half
                placed[i] = complex(1 - 2 * sine * sine, 2 * sine * cosine)
        elif kind == RIGID:
            ratio = times(product(u, line.conjugate()), 1 / dot(line, line))
            for i in range(count):
                placed[i] = at[a, i] + product(ratio, at[d, i] - at[c, i])
        elif kind == ELBOW:
            side = math.copysign(1.0, cross(u, v))
            for i in range(count):
                span = at[b, i] - at[a, i]
                inverse = 1 / dot(span, span)
                along = 0.5 + 0.5 * (near - far) * inverse
                across = side * math.sqrt(near * inverse - along * along)
                placed[i] = at[a, i] + product(span, complex(along, across))
        elif kind == SLIDE:
            side, offset = math.copysign(1.0, dot(line, u)), cross(line, v)
            for i in range(count):
                span = at[d, i] - at[c, i]
                inverse = 1 / dot(span, span)
                across = (offset + cross(span, at[b, i] - at[a, i])) * inverse
                along = side * math.sqrt(near * inverse - across * across)
                placed[i] = at[a, i] + product(span, complex(along, across))
        else:
            for i in range(count):
                placed[i] = home + times(x[a], rate * drive[i])
        for i in range(count):
            at[p, i] = placed[i]
        for i in range(jolts.shape[1] if step.play else 0):
            at[p, i] += jolts[p, i]


@subroutine
def pull_back(
    steps: Array, x: Array, count: int, at: Array, force: Array, slope: Array, torque: Array
) -> None:
    """The derivatives of one number for each column, by the method of virtual work.

    `force` comes with the number's gradient by each slot. Each step hands its force on to the
    slots that it hangs from, so it ends as the force through each pin. The gradient by `x` is added
    to `slope`, and that by the drive to `torque`.
    """
    for back in range(len(steps)):
        p = len(steps) - 1 - back
        step = steps[p]
        kind, a, b, c, d, rate = step.kind, step.a, step.b, step.c, step.d, step.rate
        u, v, line = x[p] - x[a], x[p] - x[b], x[d] - x[c]
        if kind == RIGID:
            per_line = times(line, 1 / dot(line, line))
            lever = product(u.conjugate(), per_line)
            for i in range(count):
                load = force[p, i]
                turned = product(product(load, (at[d, i] - at[c, i]).conjugate()), per_line)
                _pass(force, i, a, d, c, load, product(lever, load))
                _pass(slope, i, a, d, c, -turned, -product(lever, turned))
                slope[p, i] += turned
        elif kind == ELBOW or kind == SLIDE:  # noqa: SIM109
            # The load is shared between two bars, or a bar and the guide's normal.
            slides = kind == SLIDE
            normal = product(1j, line) if slides else v
            for i in range(count):
                first, arm = at[p, i] - at[a, i], at[p, i] - at[b, i]
                second = product(1j, at[d, i] - at[c, i]) if slides else arm
                inverse = 1 / cross(first, second)
                one, other = (
                    cross(force[p, i], second) * inverse,
                    cross(first, force[p, i]) * inverse,
                )
                twist = complex(0.0, other if slides else 0.0)
                _pass(force, i, a, d, c, times(first, one), product(twist, arm))
                _pass(slope, i, a, d, c, times(u, -one), -product(twist, v))
                force[b, i] += times(second, other)
                slope[b, i] -= times(normal, other)
                slope[p, i] += times(u, one) + times(normal, other)
        else:
            for i in range(count):
                torque[i] += rate * (
                    cross(at[p, i], force[p, i]) if kind == TURN else dot(x[a], force[p, i])
                )
                slope[p, i] += force[p, i]


@subroutine
def _pass(table: Array, i: int, a: int, d: int, c: int, load: complex, couple: complex) -> None:
    """Put a load on slot a, and a couple on the line from c to d."""
    table[a, i] += load
    table[d, i] += couple
    table[c, i] -= couple


@kernel
def place_each(
    programs: Array,
    which: Array,
    xs: Array,
    drives: Array,
    slots: Array,
    out: Array,
    at: Array,
    jolts: Array,
    placed: Array,
) -> None:
    """Fill `out`, rows x slots x columns. Each row has its own program, x, drives and slots."""
    for k in range(len(xs)):
        place(programs[which[k]], xs[k], drives[k], drives.shape[1], at, jolts, placed)
        for row in range(slots.shape[1]):
            for i in range(drives.shape[1]):
                out[k, row, i] = at[slots[k, row], i]


@kernel
def trace_blocks(
    steps: Array,
    x: Array,
    slots: Array,
    frames: Array,
    drive: Array,
    unit: float,
    period: float,
    out: Array,
    at: Array,
    inputs: Array,
    jolts: Array,
    placed: Array,
    start: int,
    stop: int,
) -> None:
    """Fill `out`, points x drives, for the drives from `start` to `stop`, a BLOCK at a time.

    Each point is one of `slots`, taken to mm by the scale and the shift in its row of `frames`.
    """
    for first in range(start, stop, BLOCK):
        count, own = BLOCK if first + BLOCK < stop else stop - first, drive[first:]
        # Rounded just as the solver rounds them, or the two would part after many turns.
        for i in range(count):
            value = own[i] / unit
            inputs[i] = value - period * np.rint(value / period) if period else value
        place(steps, x, inputs, count, at, jolts, placed)
        for row in range(len(slots)):
            scale, shift = frames[row, 0].real, frames[row, 1]
            source, target = at[slots[row]], out[row, first:]
            for i in range(count):
                target[i] = shift + times(source[i], scale)
