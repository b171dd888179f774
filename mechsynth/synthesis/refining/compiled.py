"""Refining a chain of dyads, by the fitter's compiled descent."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...kinematics.program import Program, programmable
from ...kinematics.solver import solver_for
from ...kinematics.steps import FIXED, STEP, ZERO, step
from ...model import Mechanism, pins_of, points_of, spots
from ...model.geometry import dot, to_xy
from ...tasks.function import FunctionTask
from ...tasks.places import MotionTask
from ..fitting.chain import DATUM, SHORTEST, Shapes, Skeleton
from ..fitting.explore import improved
from ..fitting.finishing import LAST, aligned
from ..fitting.fit import load_kernels
from ..fitting.problem import Problem
from ..fitting.starts import rated
from ..fitting.targets import FitTargets
from .margins import SPARE_ANGLE
from .problem import Design, Refinement

STAGE = LAST._replace(targets=300, steps=100, scan=24)
BARRED_SCAN = 250  # with a keep-out region, so that links may come very near it


class _Given(NamedTuple):
    """A user's mechanism as a kind of shape, with the slot of each of its points."""

    chain: Skeleton
    slots: dict[str, int]


def compilable(mechanism: Mechanism) -> bool:
    """Whether the kernels can place it, and read its output."""
    solver = solver_for(mechanism)
    guides = [s.guide for s in mechanism.sliders if s.link == mechanism.output_link]
    return programmable(solver) and bool(solver.groups) and set(guides) <= {mechanism.ground}


def descend_compiled(refinement: Refinement, design: Design) -> Iterator[Design]:
    """The best design near that one, if there is any that runs."""
    load_kernels()
    start, aim, mechanism = refinement.start, refinement.aim, design.mechanism
    targets, program = _targets(refinement), Program(solver_for(mechanism), spare=2)
    given, points = _given(refinement, program), list(start.points)
    slots, homes = [given.slots[p] for p in points], np.array(list(spots(start).values()))
    x = np.array([program.x], complex)
    x[0, slots] = targets.scaled(np.array([spots(mechanism)[point] for point in points]))
    room = {
        slots[k]: (targets.scaled(homes[k]), far * start.size / targets.size)
        for k, far in zip(refinement.free, refinement.room, strict=True)
        if np.isfinite(far)
    }
    angle = (refinement.limits.min_transmission or 0) + SPARE_ANGLE
    limits = replace(refinement.limits, min_transmission=min(angle, 90))
    problem = Problem(targets, limits, room=room, turning=aim.turning)
    unit, sense = (
        np.degrees(1) if aim.turning else targets.size,
        np.sign(np.diff(design.drive[[0, -1]])),
    )
    knots, every = sense * design.drive[None] / unit, np.arange(aim.count)
    shapes = rated(
        Shapes([given], np.zeros(1, int), x, knots, sense, np.zeros((1, 2)), every), problem
    )
    stage = STAGE._replace(scan=BARRED_SCAN) if limits.keep_out else STAGE
    shapes = improved(shapes, problem, stage, refinement.minimax)
    if not np.isfinite(shapes.merit()[0]):
        return
    drive, x = sense * aligned(shapes, problem).knots[0] * unit, shapes.x[0]
    moves = (targets.origin + targets.size * x[slots] - homes)[refinement.free] / start.size
    point, tail, head = x[list(given.chain.output)]
    zero = 0.0
    if given.chain.slides:
        zero = dot(head - tail, x[DATUM] - point)
    elif targets.outputs is not None:
        zero = np.angle(x[DATUM] / (head - tail))
        zero += 2 * np.pi * np.round((design.x[-1] - zero) / (2 * np.pi))
    unknowns = np.hstack([to_xy(moves).ravel(), drive[[0, -1]] / aim.unit, zero])
    if found := refinement.design(unknowns, drive):
        yield found


def _targets(refinement: Refinement) -> FitTargets:
    aim = refinement.aim
    task, size = aim.task, aim.task.size
    points, outputs, origin = None, None, 0j
    if isinstance(task, FunctionTask):
        outputs = task.outputs / task.units[1]
    else:
        origin = complex(task.points.mean())
        points = (task.points - origin) / size
        outputs = np.angle(task.turns) if isinstance(task, MotionTask) else None
    timing = None if aim.timing is None else aim.timing / (np.degrees(1) if aim.turning else size)
    closed, curve = getattr(task, "closed", False), aim.drawn and timing is None
    exact = aim.exact.any(axis=0)
    return FitTargets(
        points, outputs, timing, np.sqrt(aim.pull), exact, origin, size, closed, curve
    )


def _given(refinement: Refinement, program: Program) -> _Given:
    mechanism, task = refinement.start, refinement.aim.task
    slots = {point: program.slot(point) for point in mechanism.points}
    link = mechanism.output_link or ""
    _, tail, head = program.bodies[solver_for(mechanism).chain.index[link]]
    output = slots.get(mechanism.output_point or "", ZERO), tail, head
    slides = isinstance(task, FunctionTask) and task.linear == "output"
    for slider in (own for own in mechanism.sliders if slides and own.link == link):
        output = slots[slider.at], ZERO, program.add(step(FIXED), slider.axis)
    spans = [
        (slots[a], slots[b], {a, b} <= set(pins_of(mechanism, own)), own != mechanism.ground)
        for own in mechanism.links
        for a, b in combinations(points_of(mechanism, own), 2)
    ]
    free = [SHORTEST, DATUM, *np.array(list(slots.values()))[refinement.free]]
    pivots = [slots[pin] for pin in pins_of(mechanism, mechanism.ground)]
    steps = np.array(program.steps, STEP)
    return _Given(Skeleton(steps, np.array(free), pivots, np.array(spans), output, slides), slots)
