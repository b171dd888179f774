"""Levenberg-Marquardt on a shape's gauges, compiled. Importing this loads numba.

The unknowns are the x and y of each free slot, and then the knots. Each miss gives two *rows* and
each limit one. With r the rows, and J their derivatives from `pull_back`, the step d solves

    (J'J + damping I) d = -J'r

over the misses, and over the limits that would be broken after it. A step that gains less than was
foretold is bent: it is solved again, with what the straight line missed added to r, so that it
follows a curved valley. If that fails too, the damping grows.

A row depends on at most two knots, so most of the matrix is zero. The knots are eliminated first,
which leaves it so. `slopes` holds J with a line for each x and y, and then two for a row's knots.

Every array is made by the caller, and the loops are written out: both keep the compiler quick.
"""

import math
from typing import Any

from ...kinematics.compiled_kernel import dot, place, product, pull_back, times
from ...model.compiling import kernel, subroutine, summation
from .gauge import ANGLE, PLACE, RATIO, SPAN

Array = Any

EASING, STIFFENING = 3.0, 5.0  # of the damping, after a step that is kept and one that is not
LEAST_DAMPING, LIGHT_DAMPING = 1e-14, 1e-3  # above the second, a small gain is no sign of the end
MOST_TRIES = 24  # at one step
MOST_GUESSES = 4  # at which limits a step would break
GOOD_GAIN = 0.6  # of what was foretold: a step that gains so much is not bent
PERFECT = 1e-27  # a sum of squares that is only rounding
# A steep miss is a fifth power. With these factors on its slopes, outward and sideways, J'r is its
# true gradient and J'J holds its true curvature sideways, without which a step would overshoot.
OUTWARD, SIDEWAYS = 5.0, math.sqrt(5.0)


@kernel
def descend(
    all_steps: Array,
    all_gauges: Array,
    plans: Array,
    xs: Array,
    all_knots: Array,
    free: Array,
    stiffness: Array,
    at: Array,
    force: Array,
    slope: Array,
    jolts: Array,
    no_jolts: Array,
    placed: Array,
    drive: Array,
    slopes: Array,
    normal: Array,
    matrix: Array,
    rows: Array,
    tried: Array,
    bent: Array,
    ahead: Array,
    binds: Array,
    move: Array,
    new_x: Array,
    new_knots: Array,
) -> None:
    """Improve each row of `xs` and `all_knots` in place, and leave its gauges' misses current.

    `stiffness` multiplies the damping of each unknown. The arrays after it are room to work in.
    """
    for k in range(len(xs)):
        steps, gauges, plan, x, knots = all_steps[k], all_gauges[k], plans[k], xs[k], all_knots[k]
        misses, done, moved, new = plan.misses, False, False, 0.0
        for spent in range(plan.steps + 1):
            plan.spent = spent
            if not moved:  # or else the step that was kept has just been measured
                new = _measure(
                    steps, gauges, plan, x, knots, at, jolts, no_jolts, placed, drive, tried
                )
            cost = new
            for row in range(len(rows)):
                rows[row] = tried[row]
            if done or spent == plan.steps or not cost > PERFECT:
                break
            _linearise(steps, gauges, plan, free, x, at, jolts, force, slope, drive, slopes)
            _normal_equations(gauges, misses, slopes, rows, normal, binds)
            for attempt in range(MOST_TRIES):
                bending = attempt % 2
                own, damping = bent if bending else rows, plan.damping
                hoped = _step(
                    gauges,
                    misses,
                    slopes,
                    normal,
                    stiffness,
                    damping,
                    own,
                    binds,
                    matrix,
                    move,
                    ahead,
                )
                _advance(x, knots, free, move, new_x, new_knots)
                new = _measure(
                    steps, gauges, plan, new_x, new_knots, at, jolts, no_jolts, placed, drive, tried
                )
                moved = new < cost and (bending > 0 or cost - new > GOOD_GAIN * (cost - hoped))
                if moved:
                    _advance(x, knots, free, move, x, knots)
                    break
                plan.damping *= STIFFENING if bending else 1.0
                for row in range(len(rows)):
                    bent[row] = rows[row] + tried[row] - ahead[row]
            slight = new > cost * (1 - plan.gain) and plan.damping < LIGHT_DAMPING
            done = slight or not new < cost
            plan.damping = plan.damping / EASING + LEAST_DAMPING


@subroutine
def _advance(
    x: Array, knots: Array, free: Array, move: Array, new_x: Array, new_knots: Array
) -> None:
    for p in range(len(x)):
        new_x[p] = x[p]
    for a in range(len(free)):
        new_x[free[a]] += complex(move[2 * a], move[2 * a + 1])
    for a in range(len(knots)):
        new_knots[a] = knots[a] + move[2 * len(free) + a]


@subroutine
def _measure(
    steps: Array,
    gauges: Array,
    plan: Any,
    x: Array,
    knots: Array,
    at: Array,
    jolts: Array,
    no_jolts: Array,
    placed: Array,
    drive: Array,
    rows: Array,
) -> float:
    """Read every gauge into `rows`, and return the cost. It is NaN if the linkage locks.

    The rows are the imaginary part of each miss, and then the real part of every gauge. `at` is
    left with a column for each gauge that moves, and then one for the reference pose.
    """
    travel = _span(gauges[plan.misses], knots)
    for i in range(plan.scan):
        drive[i] = plan.sense * (knots[0] + travel * i / (plan.scan - 1))
    place(steps, x, drive, plan.scan, at, no_jolts, placed)
    for j in range(plan.misses, plan.tracked):
        gauges[j].share = _worst_share(gauges[j], at, plan.scan, drive)
    for j in range(plan.moving):
        gauge = gauges[j]
        drive[j] = plan.sense * (knots[gauge.start] + gauge.share * _span(gauge, knots))
    drive[plan.moving] = 0.0
    place(steps, x, drive, plan.moving + 1, at, jolts, placed)
    cost = 0.0
    for j in range(len(gauges)):
        gauge, column = gauges[j], j if j < plan.moving else plan.moving
        value = _span(gauge, knots) + 0j if gauge.kind == SPAN else _reading(gauge, at, column)
        miss, free = product(value - gauge.target, gauge.aim.conjugate()), gauge.free
        gauge.miss = complex(_beyond(miss.real, free.real), _beyond(miss.imag, free.imag))
        miss = gauge.miss + gauge.shift
        if j < plan.misses:
            square = dot(miss, miss)
            miss = times(miss, gauge.steep * square * square if gauge.steep else 1.0)
            rows[j], rows[plan.misses + j] = miss.imag, miss.real
            cost += dot(miss, miss)
        else:
            rows[plan.misses + j] = over = plan.price * miss.real
            cost += 0.0 if over < 0 else over * over
    return cost


@subroutine
def _span(gauge: Any, knots: Array) -> Any:
    return knots[gauge.end] - knots[gauge.start] + gauge.lap


@subroutine
def _reading(gauge: Any, at: Array, i: int) -> Any:
    u, v = at[gauge.a, i] - at[gauge.b, i] + gauge.offset, at[gauge.c, i] - at[gauge.d, i]
    if gauge.kind == RATIO:
        return complex(math.sqrt(dot(u, u) / dot(v, v)), 0.0)
    square = dot(v, v) * (dot(u, u) if gauge.kind == ANGLE else 1.0)
    return times(product(u, v.conjugate()), 1 / math.sqrt(square))


@subroutine
def _beyond(value: float, free: float) -> float:
    return 0.0 if abs(value) < free else value - math.copysign(free, value)


@subroutine
def _worst_share(gauge: Any, at: Array, scan: int, values: Array) -> Any:
    """Where in its sector a gauge reads most: at a sample, or at the top of a parabola on three."""
    best = gauge.first + 0
    for i in range(gauge.first - (gauge.first > 0), gauge.last + 1 + (gauge.last < scan - 1)):
        values[i] = dot(gauge.aim, _reading(gauge, at, i))
        if math.isnan(values[i]):
            return math.nan
    for i in range(gauge.first, gauge.last + 1):
        best = i if values[i] > values[best] else best
    middle = best + (best == 0) - (best == scan - 1)
    bend = values[middle - 1] - 2 * values[middle] + values[middle + 1]
    peak = middle + 0.5 * (values[middle - 1] - values[middle + 1]) / bend
    return (peak if bend < 0 and gauge.first <= peak <= gauge.last else best) / (scan - 1)


@subroutine
def _linearise(
    steps: Array,
    gauges: Array,
    plan: Any,
    free: Array,
    x: Array,
    at: Array,
    jolts: Array,
    force: Array,
    slope: Array,
    torque: Array,
    slopes: Array,
) -> None:
    """Fill `slopes` from the poses that `_measure` left: the imaginary rows, and then the real.

    The forces in the pins come out too. The play in each is then taken up along its force, which
    is the worst way for it.
    """
    size = 2 * len(free)
    for real in range(2):
        first, count = real * plan.misses, len(gauges) if real else plan.misses
        moving = plan.moving if real else count
        for p in range(len(steps)):
            for j in range(count):
                force[p, j] = slope[p, j] = 0
        for j in range(count):
            gauge, torque[j] = gauges[j], 0.0
            aim = _row_aim(gauge, real) if j < plan.misses else times(gauge.aim, plan.price)
            if gauge.kind != SPAN:
                _tug(gauge, aim, at, j if j < moving else moving, force if j < moving else slope, j)
        pull_back(steps, x, moving, at, force, slope, torque)
        for k in range(len(free)):
            for j in range(count):
                own = slope[free[k], j]
                slopes[2 * k, first + j], slopes[2 * k + 1, first + j] = own.real, own.imag
        for j in range(count):
            gauge, both = gauges[j], plan.sense * torque[j]
            end = plan.price * gauge.aim.real if gauge.kind == SPAN else both * gauge.share
            slopes[size, first + j], slopes[size + 1, first + j] = both - end, end
    for p in range(len(steps)):
        for j in range(jolts.shape[1] if steps[p].play else 0):
            load, play = force[p, j], steps[p].play * gauges[j].jolt
            jolts[p, j] = times(load, play / math.sqrt(dot(load, load) + 1e-100))


@subroutine
def _row_aim(gauge: Any, real: int) -> Any:
    """The gradient of one row of a miss, by the gauge's reading."""
    miss, free = gauge.miss, gauge.free
    first = times(gauge.aim, 1.0 if miss.real or not free.real else 0.0)
    second = product(gauge.aim, 1j if miss.imag or not free.imag else 0j)
    aim, part = first if real else second, miss.real if real else miss.imag
    if not gauge.steep:
        return aim
    square, outward = dot(miss, miss), times(first, miss.real) + times(second, miss.imag)
    steeper = times(aim, SIDEWAYS * square) + times(outward, (OUTWARD - SIDEWAYS) * part)
    return times(steeper, gauge.steep * square)


@subroutine
def _tug(gauge: Any, aim: complex, at: Array, i: int, table: Array, j: int) -> None:
    """Add to column j of `table` the gradient, by each slot, of the reading along `aim`."""
    u, v = at[gauge.a, i] - at[gauge.b, i] + gauge.offset, at[gauge.c, i] - at[gauge.d, i]
    uu, vv, value = dot(u, u) + 1e-100, dot(v, v), dot(aim, _reading(gauge, at, i))
    scale = 0.0 if gauge.kind == RATIO else 1 / math.sqrt(vv * (uu if gauge.kind == ANGLE else 1.0))
    stretch = 0.0 if gauge.kind == PLACE else -value if gauge.kind == ANGLE else value
    on_u = times(product(aim, v), scale) + times(u, stretch / uu)
    on_v = times(product(aim.conjugate(), u), scale) - times(v, value / vv)
    table[gauge.a, j] += on_u
    table[gauge.b, j] -= on_u
    table[gauge.c, j] += on_v
    table[gauge.d, j] -= on_v


@subroutine
def _normal_equations(
    gauges: Array, misses: int, slopes: Array, rows: Array, normal: Array, binds: Array
) -> None:
    """The lower half of J'J for the misses; and a first guess at the limits that bind."""
    for a in range(len(normal)):
        for b in range(a + 1):
            normal[a, b] = _inner(slopes, a, b, 2 * misses) if a < len(slopes) - 2 else 0.0
    for row in range(len(rows)):
        binds[row] = row < 2 * misses or rows[row] > 0
        if row < 2 * misses:
            _add_knots(normal, slopes, row, gauges[row if row < misses else row - misses])


@summation
def _inner(slopes: Array, a: int, b: int, count: int) -> float:
    total = 0.0
    for row in range(count):
        total += slopes[a, row] * slopes[b, row]
    return total


@subroutine
def _add_knots(matrix: Array, slopes: Array, row: int, gauge: Any) -> None:
    """What one row adds to the lines of J'J that belong to its two knots."""
    size = len(slopes) - 2
    for side in range(2):
        own, rate = size + (gauge.end if side else gauge.start), slopes[size + side, row]
        if rate:
            for a in range(size):
                matrix[own, a] += rate * slopes[a, row]
            matrix[own, size + gauge.start] += rate * slopes[size, row]
            matrix[own, size + gauge.end] += rate * slopes[size + 1, row]


@subroutine
def _step(
    gauges: Array,
    misses: int,
    slopes: Array,
    normal: Array,
    stiffness: Array,
    damping: float,
    rows: Array,
    binds: Array,
    matrix: Array,
    move: Array,
    ahead: Array,
) -> float:
    """Find the `move`, and the rows `ahead` of it to first order. Returns their cost."""
    size, hoped = len(slopes) - 2, 0.0
    for _ in range(MOST_GUESSES):
        for a in range(len(move)):
            for b in range(a + 1):
                matrix[a, b] = normal[a, b]
            matrix[a, a] += damping * stiffness[a]
            move[a] = 0.0
        for row in range(len(rows)):
            gauge = gauges[row if row < misses else row - misses]
            if binds[row]:
                move[size + gauge.start] -= slopes[size, row] * rows[row]
                move[size + gauge.end] -= slopes[size + 1, row] * rows[row]
                for a in range(size):
                    move[a] -= slopes[a, row] * rows[row]
            if binds[row] and row >= 2 * misses:
                _add_knots(matrix, slopes, row, gauge)
                for a in range(size):
                    for b in range(a + 1 if slopes[a, row] else 0):
                        matrix[a, b] += slopes[a, row] * slopes[b, row]
        _solve(matrix, move)
        _foretell(gauges, misses, slopes, move, rows, ahead)
        hoped, changed = 0.0, False
        for row in range(len(rows)):
            counts = row < 2 * misses or ahead[row] > 0
            hoped += counts * ahead[row] * ahead[row]
            changed |= binds[row] != counts
            binds[row] = counts
        if not changed:
            break
    return hoped


@subroutine
def _solve(matrix: Array, move: Array) -> None:
    """In place, from the lower half of a symmetric matrix, eliminating the last unknown first."""
    for back in range(len(move)):
        a = len(move) - 1 - back
        inverse = 1 / matrix[a, a]
        for b in range(a):
            factor = matrix[a, b] * inverse
            if factor:
                move[b] -= factor * move[a]
                for c in range(b + 1):
                    matrix[b, c] -= factor * matrix[a, c]
    for a in range(len(move)):
        total = move[a]
        for b in range(a):
            total -= matrix[a, b] * move[b]
        move[a] = total / matrix[a, a]


@subroutine
def _foretell(
    gauges: Array, misses: int, slopes: Array, move: Array, rows: Array, ahead: Array
) -> None:
    size = len(slopes) - 2
    for row in range(len(rows)):
        gauge = gauges[row if row < misses else row - misses]
        start, end = move[size + gauge.start], move[size + gauge.end]
        ahead[row] = rows[row] + slopes[size, row] * start + slopes[size + 1, row] * end
    for a in range(size):
        own = move[a]
        for row in range(len(rows)):
            ahead[row] += own * slopes[a, row]
