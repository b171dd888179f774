"""Random shapes that run, laid over the targets and rated, for a descent to start from.

Points are scattered one at a time. Each dyad is given lengths that carry it through the travel.
The tracing point is linear in the shape's place, size and turn, and in its own place on its link,
so those come from a small least-squares solve. So does the last elbow of a function.
"""

import math
from typing import Any

import numpy as np
import shapely

from ...kinematics.steps import ONE
from ...model.geometry import (
    Flags,
    Points,
    Reals,
    circle_crossing,
    cross,
    dot,
    from_xy,
    to_xy,
    unit,
)
from .chain import DATUM, HEAD, SHORTEST, USUAL_HEAD, Shapes
from .families import AXIS, CRANK, ELBOW, RIGID, SLIDER, Family
from .problem import Problem
from .targets import FitTargets

ROUGH = np.linspace(0, 1, 12)  # the shares of the travel at which a dyad is given its lengths
THROW = 0.6  # the spread of a crank's length, where that of a fixed pivot is 1
LENIENCY = 0.02  # on the cosine of the transmission angle, which the descent will mend
HOLDING = 1e6  # the weight of a pivot that is held, in laying a shape over the targets


def scattered(
    family: Family, problem: Problem, index: Any, count: int, rng: np.random.Generator, tidy: bool
) -> Shapes:
    """Those of `count` random shapes that run. If `tidy`, none but the crank turns fully."""
    knots, senses = _timings(problem.targets, index, count, rng)
    x = np.ones((count, family.first + len(family.steps)), complex)
    x[:, : len(HEAD)] = USUAL_HEAD
    x[:, family.first :] = noise(rng, count, len(family.steps))
    shapes = Shapes([family], np.zeros(count, int), x, knots, senses, np.zeros((count, 2)), index)
    for point, (kind, *parents) in family.steps.items():
        x, slot = shapes.x, family.slots[point]
        a, b = (family.slots[parent] for parent in parents)
        if kind == RIGID:
            x[:, slot] = x[:, a] + (x[:, b] - x[:, a]) * (0.5 + x[:, slot])
        elif kind == CRANK:
            # A function may want a crank that dwarfs the frame, or one that is dwarfed by it.
            function = problem.targets.points is None
            throw = 2 * THROW * rng.lognormal(size=len(x)) if function else THROW
            x[:, slot] = x[:, a] + throw * x[:, slot]
        elif kind == AXIS:
            x[:, slot] = unit(x[:, slot])
        elif kind == SLIDER:
            shapes = with_rod(shapes, problem, slot, (a, b), rng)
        elif kind == ELBOW:
            best = _output_elbows(shapes, problem, slot, (a, b))
            shapes = with_elbow(shapes, problem, slot, (a, b), rng, tidy, best)
    with np.errstate(all="ignore"):
        if len(shapes.x):
            (_set_down if problem.targets.points is None else _lay_over)(shapes, family, problem)
        return rated(shapes, problem)


def noise(rng: np.random.Generator, *shape: int) -> Points:
    return rng.normal(size=(*shape, 2)).view(complex)[..., 0]


def row_sums(one: Any, other: Any) -> Any:
    """Of the product. `@` would wake the threads of BLAS, which then spin on the search's cores."""
    return np.einsum("...j,...j", one, other)


def sweeps(shapes: Shapes, problem: Problem) -> Reals:
    """The travel over which the limits hold, as a column."""
    whole = problem.limits.full_rotation
    return (
        np.full((len(shapes.x), 1), 2 * np.pi)
        if whole
        else shapes.knots[:, -1:] - shapes.knots[:, :1]
    )


def with_elbow(
    shapes: Shapes,
    problem: Problem,
    slot: int,
    parents: tuple[int, int],
    rng: np.random.Generator,
    tidy: bool = False,
    best: Points | None = None,
) -> Shapes:
    """With the elbow at `slot` in its `best` place, or else a random one; less those that jam."""
    a, b = shapes.placed(parents, sweeps(shapes, problem) * ROUGH).swapaxes(0, 1)
    (slack, side), apart = _slack_and_side(rng, len(a)), np.abs(b - a)
    least, most = ends = np.array([apart.min(axis=1), apart.max(axis=1)])

    def runs(elbow: Points) -> Flags:
        near, far = np.abs(elbow - a[:, 0]), np.abs(elbow - b[:, 0])
        cosine = np.abs(near**2 + far**2 - ends**2).max(axis=0) / (2 * near * far)
        return np.asarray(cosine < _greatest_cosine(problem))

    with np.errstate(all="ignore"):
        total, unlike = most * (1 + slack), least * rng.uniform(-1, 1, len(a))
        pin = circle_crossing(a[:, 0], (total + unlike) / 2, b[:, 0], (total - unlike) / 2, side)
        shapes.x[:, slot] = pin if best is None else np.where(runs(best), best, pin)
        kept = runs(shapes.x[:, slot])
        if tidy:  # a dyad whirls if the line between its ends does
            kept &= (dot(b - a, (b - a)[:, :1]) >= 0).all(axis=1)
    return shapes.take(kept)


def with_rod(
    shapes: Shapes, problem: Problem, slot: int, parents: tuple[int, int], rng: np.random.Generator
) -> Shapes:
    """The same for the pin of a block, whose parents are the rod's far end and the guide's axis."""
    end, axis = shapes.placed(parents, sweeps(shapes, problem) * ROUGH).swapaxes(0, 1)
    (slack, side), off = _slack_and_side(rng, len(end)), cross(axis, end)
    low, high = off.min(axis=1), off.max(axis=1)
    with np.errstate(all="ignore"):
        line = (low + high) / 2 + (high - low) * rng.normal(size=len(end))
        rod, rise = np.maximum(high - line, line - low) * (1 + 2 * slack), line - off[:, 0]
        shapes.x[:, slot] = end[:, 0] + axis[:, 0] * (side * np.sqrt(rod**2 - rise**2) + 1j * rise)
    return shapes.take(1 / (1 + 2 * slack) < _greatest_cosine(problem))


def _slack_and_side(rng: np.random.Generator, count: int) -> tuple[Reals, Reals]:
    """By what share a dyad is longer than it must be, and which way it folds."""
    return np.exp(1.2 * rng.normal(size=count) - 1), rng.choice([-1.0, 1.0], count)


def _greatest_cosine(problem: Problem) -> float:
    """Of a start's transmission angle."""
    return min(
        math.cos(math.radians(problem.limits.min_transmission or 0)) + LENIENCY, 1 - LENIENCY
    )


def _output_elbows(
    shapes: Shapes, problem: Problem, slot: int, parents: tuple[int, int]
) -> Points | None:
    """Where each elbow best gives a function, if `slot` is the elbow of its output lever.

    With the lever's arm u turned by each wanted angle, the rod keeps its length if
    2 dot(d, u) + k = |d|^2, where d is the way from the pivot to the rod's far end, turned back by
    that angle. This is Freudenstein's equation, and is linear in u and k.
    """
    targets, (point, pivot, _) = problem.targets, shapes.kinds[0].chain.output
    if targets.points is not None or not problem.turning or point != slot or pivot not in parents:
        return None
    assert targets.outputs is not None
    start, end = shapes.placed((pivot, sum(parents) - pivot), shapes.knots).swapaxes(0, 1)
    d = (end - start) * np.exp(-1j * (targets.outputs[shapes.targets] - targets.outputs[0]))
    # Taken from their means, k drops out.
    squares, d = dot(d, d) / 2, d - d.mean(axis=1, keepdims=True)
    spread, skew, pull = dot(d, d).sum(axis=1), (d * d).sum(axis=1), 2 * (squares * d).sum(axis=1)
    with np.errstate(all="ignore"):
        arm = (spread * pull - skew * pull.conj()) / (spread**2 - abs(skew) ** 2)
    return np.asarray(start[:, 0] + arm)


def rated(shapes: Shapes, problem: Problem, across: Points | None = None) -> Shapes:
    """With the slots of HEAD set, and an error that is raised for each limit that is broken.

    Given the direction `across` the path at each target, misses along it count for little.
    """
    if not len(shapes.x):
        return shapes
    targets, x, limits = problem.targets.take(shapes.targets), shapes.x, problem.limits
    slots = shapes.table("output")[:, : 1 if targets.outputs is None else 3]
    point, *line = shapes.placed(slots, shapes.knots).swapaxes(0, 1)
    error = np.zeros(len(x))
    if targets.points is not None:
        miss = (point - targets.points) * targets.weights[0]
        squares = dot(miss, miss)
        error += (squares if across is None else dot(miss, across) ** 2 + 0.05 * squares).sum(
            axis=1
        )
    if targets.outputs is not None:
        heading = unit(line[1] - line[0])
        if shapes.kinds[0].chain.slides:
            datums = point - heading * targets.outputs
        else:
            datums = heading * np.exp(-1j * targets.outputs)
        x[:, DATUM] = datums.mean(axis=1)
        error += (np.abs((datums - x[:, [DATUM]]) * targets.weights[1]) ** 2).sum(axis=1)
    spans = shapes.table("spans")
    a, b = (np.take_along_axis(x, spans[..., k], 1) for k in range(2))
    lengths, pins = np.abs(a - b), spans[..., 2] > 0
    low, high = lengths.min(axis=1, where=pins, initial=np.inf), (lengths * pins).max(axis=1)
    shortest, ratio = max((limits.min_length or 0) / targets.size, 1e-4), limits.max_ratio or np.inf
    x[:, SHORTEST] = np.maximum(np.maximum(low, high / ratio), shortest)
    longest = (limits.max_length or np.inf) / targets.size
    over = np.maximum(np.maximum(lengths.max(axis=1) / longest, x[:, SHORTEST].real / low), 1)
    if problem.region is not None:
        slots = shapes.table("grounded")[..., 0]
        pivots = to_xy(np.take_along_axis(x, slots, 1))
        box = np.reshape(shapely.bounds(problem.region), (2, 2))
        over += (np.abs(from_xy(pivots - pivots.clip(*box))) * (slots > ONE)).sum(axis=1)
    shapes.costs[:, 0], shapes.costs[:, 1] = (error + 1e-4 * (over - 1)) * over**2, 0
    return shapes


def _timings(
    targets: FitTargets, index: Any, count: int, rng: np.random.Generator
) -> tuple[Reals, Reals]:
    """Knots and senses. Untimed, the crank's turn is guessed from the distance or the count."""
    way = targets.way
    if targets.timing is not None:
        return np.tile(way[index], (count, 1)), np.full(count, np.sign(targets.timing[-1]))
    assert targets.points is not None
    gap = abs(targets.points[-1] - targets.points[0])
    by_way, by_count = way[index] / (way[-1] + gap), index / len(targets)
    share = by_way + np.maximum(rng.uniform(-0.7, 1, (count, 1)), 0) * (by_count - by_way)
    whole = rng.random((count, 1)) < (1 if targets.closed else 0.8 if gap < 0.3 * way[-1] else 0.2)
    reach = np.where(whole, 1, rng.uniform(0.1, 1.5, (count, 1)))
    knots = np.minimum(reach, 0.99 / share[:, -1:]) * share * 2 * np.pi
    # A crank's speed along its curve varies once or twice a turn.
    for waves in (1, 2):
        phase, depth = rng.uniform(0, 2 * np.pi, (count, 1)), rng.uniform(0, 0.35, (count, 1))
        sines = np.sin((waves * knots + phase).astype(np.float32))
        knots += depth / waves * (sines - sines[:, :1])
    return knots, rng.choice([-1.0, 1.0], count)


def _lay_over(shapes: Shapes, family: Family, problem: Problem) -> None:
    """The tracing point is o + u a + v (b - a), where a and b are two pins of its link."""
    x, targets, (point, tail, head) = shapes.x, problem.targets, family.chain.output
    a, b = shapes.placed((tail, head), shapes.knots).swapaxes(0, 1)
    assert targets.points is not None
    wanted, ones = targets.points[shapes.targets], np.ones(len(shapes.targets))
    held = {
        family.slots[p]: targets.scaled(at) for p, at in problem.held.items() if p in family.slots
    }
    line = b - a
    if held:  # each is a target more, for a point that has no arm
        a, line = np.hstack([a, x[:, list(held)]]), np.pad(line, ((0, 0), (0, len(held))))
        wanted, ones = (
            np.append(wanted, list(held.values())),
            np.append(ones, [HOLDING] * len(held)),
        )
    # Taken from their means, o drops out, and leaves two equations.
    means = [row_sums(own, ones) / ones.sum() for own in (a, line, wanted)]
    a, line, wanted = a - means[0][:, None], line - means[1][:, None], wanted - means[2]
    first, second = a.conj() * ones, line.conj() * ones
    aa, al, aw = (row_sums(first, other) for other in (a, line, wanted))
    ll, lw = row_sums(second, line), row_sums(second, wanted)
    determinant = aa * ll * (1 + 1e-9) - abs(al) ** 2
    scale, arm = (ll * aw - al * lw) / determinant, (aa * lw - al.conj() * aw) / determinant
    origin, arm = means[2] - scale * means[0] - arm * means[1], arm * (x[:, head] - x[:, tail])
    _move(shapes, family, scale, origin)
    x[:, point] = x[:, tail] + arm
    for slot, at in held.items():
        x[:, slot] = at


def _set_down(shapes: Shapes, family: Family, problem: Problem) -> None:
    """A function has no place of its own: put O2 at the origin, and O4 a size along x."""
    held = {point: problem.targets.scaled(at) for point, at in problem.held.items()}
    start, first = held.get("O2", 0j), shapes.x[:, family.first]
    line = shapes.x[:, family.first + 1] - first * ("O4" in family.slots)
    scale = (held.get("O4", start + 1) - start) / line
    _move(shapes, family, scale, start - scale * first)


def _move(shapes: Shapes, family: Family, scale: Points, shift: Points) -> None:
    axes = np.array([kind == AXIS for kind, *_ in family.steps.values()])
    points = shapes.x[:, family.first :]
    points *= scale[:, None]
    points[:, ~axes] += shift[:, None]
    points[:, axes] = unit(points[:, axes])
