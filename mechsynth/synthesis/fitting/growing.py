"""Growing a linkage, dyad by dyad.

A *child* hangs a rod from its parent's tracing point, and a lever from the frame or from any link.
It traces with one of the two. With its new point where the old one was, it would draw just what
its parent does, so it starts no worse and has six more numbers to gain by. The best children that
differ are the parents of the next size.

A function has no tracing point. Its child's rod hangs anywhere on the last dyad, and the lever is
pivoted on the frame and is the output.
"""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from ...model.geometry import Points
from .chain import Shapes
from .explore import Stage, resampled, winnowed
from .families import ELBOW, FIXED, RIGID, TRACING, TURNING, Family, Step
from .problem import Problem
from .starts import noise, rated, scattered, with_elbow

BROOD = 700  # random children in a round
STAGES = Stage(130, 20, 1, 5, 4), Stage(30, 24, 1, 10, 4), Stage(8, 32, 2, 12, 6)
FIRST_BROOD, FIRST_STAGES = 4000, (Stage(120, 16, 1, 5, 3), Stage(24, 28, 1, 12, 4))
PARENTS, PARENTS_APART = 20, 0.25  # of each size; and how unlike they must look
ON_FRAME, ON_ROD = 0.3, 0.75  # the shares of children that have the lever there, and the point
ALONG = 0.05  # the weight of a miss along the path, which the timing can take up


def founders(problem: Problem, minimax: bool, seed: Any, deadline: float | None) -> Shapes:
    """Four-bars to grow from. Many are kept, as the best children seldom come from the best."""
    table, rng = TURNING if problem.targets.points is None else TRACING, np.random.default_rng(seed)
    index = problem.targets.sample(FIRST_STAGES[0].targets)
    family = replace(table["four-bar"][0], pen=problem.pen and table is TRACING)
    starts = scattered(family, problem, index, FIRST_BROOD, rng, False)
    return winnowed(starts, problem, FIRST_STAGES, minimax, deadline)


def brood(
    parents: Shapes, problem: Problem, minimax: bool, seed: Any, deadline: float | None
) -> Shapes:
    """The best few children from the random draws of `seed`. It can run in another process."""
    rng, targets = np.random.default_rng(seed), problem.targets
    parents = resampled(parents, problem, targets.sample(STAGES[0].targets))
    children = _drawn(parents.take(rng.integers(len(parents.x), size=BROOD)), problem, rng)
    with np.errstate(all="ignore"):
        across = _place_tracers(children, problem) if targets.points is not None else None
        return winnowed(rated(children, problem, across), problem, STAGES, minimax, deadline)


def _drawn(parents: Shapes, problem: Problem, rng: np.random.Generator) -> Shapes:
    """A random child of each parent, if it runs."""
    count, slot = parents.x.shape
    tracing = problem.targets.points is not None
    links = list(parents.kinds[0].links)
    # The link that gets a new point: the frame comes first, and the last dyad's two come last.
    anywhere = rng.integers(1 if tracing else len(links) - 2, len(links), size=count)
    chosen = np.where(tracing & (rng.random(count) < ON_FRAME), 0, anywhere)
    choices = np.column_stack([parents.kind, chosen, (rng.random(count) < ON_ROD) & tracing])
    distinct, kind = np.unique(choices @ [2 * len(links), 2, 1], return_inverse=True)
    kinds = [
        grown(parents.kinds[k // (2 * len(links))], links[k // 2 % len(links)], bool(k % 2))
        for k in distinct.tolist()
    ]
    x = np.column_stack([parents.x, noise(rng, count, 3)])
    allowed = np.array([own is not None for own in kinds])
    kind = np.where(allowed, np.cumsum(allowed) - 1, -1)[kind]
    children = parents._replace(kinds=list(filter(None, kinds)), kind=kind, x=x).take(kind >= 0)

    x, steps = children.x, children.table("steps")
    for new in (slot,) if tracing else (slot, slot + 1):
        tail, head = (np.take_along_axis(x, steps[name][:, [new]], 1)[:, 0] for name in "cd")
        carried = steps["kind"][:, new] != 0
        middle = np.where(carried, (tail + head) / 2, x[:, slot - 1])
        x[:, new] = middle + x[:, new] * np.where(carried, 0.5 * np.abs(head - tail) + 0.2, 1.0)
    elbow = slot + 1 if tracing else slot + 2
    return with_elbow(children, problem, elbow, (elbow - 2, elbow - 1), rng)


@lru_cache(maxsize=8192)
def grown(family: Family, link: str, on_rod: bool) -> Family | None:
    """The child with a new point on `link`; None if that would lock, or could not be stacked."""
    steps, links = dict(family.steps), dict(family.links)
    number = len(links) // 2
    rod, lever = f"rod {number}", f"lever {number}"
    pin, elbow, anchor = (f"{letter}{number}" for letter in "CDE")
    pivot, (carrier, point) = f"O{2 * len(links['frame'].split()) + 2}", family.output

    def add(name: str, on: str) -> None:
        a, b = links[on].split()[:2]
        own: Step = (FIXED, "", "") if on == "frame" else (RIGID, a, b)
        steps[name], links[on] = own, f"{links[on]} {name}"

    if point == "P":
        # The rods of a crank sweep over its other pins. It has room for a second, but no third.
        if link == carrier or (link == "crank" and len(links[link].split()) > 2):
            return None
        steps[pin], links[carrier] = steps.pop("P"), links[carrier].replace("P", pin)
        anchor = pivot if link == "frame" else anchor
        add(anchor, link)
    else:
        add(pin, link)
        add(anchor := pivot, "frame")
    steps[elbow] = (ELBOW, pin, anchor)
    links |= {rod: f"{pin} {elbow}", lever: f"{anchor} {elbow}"}
    output = lever, elbow
    if point == "P":
        output = rod if on_rod else lever, "P"
        add("P", output[0])
    return Family(f"{len(links)}-bar", steps, links, output, grown=True, pen=family.pen)


def _place_tracers(children: Shapes, problem: Problem) -> Points | None:
    """Put each tracing point where it misses least. Returns the directions across the path."""
    targets, x = problem.targets.take(children.targets), children.x
    assert targets.points is not None
    slots = children.table("output")[:, 1:]
    tail, head = children.placed(slots, children.knots).swapaxes(0, 1)
    across, along = 1j * targets.headings(), 1.0 if targets.timing is not None else ALONG
    # The point is tail + u (head - tail), and each miss is linear in the two parts of u.
    line, gap = (head - tail) * np.conj(across), (targets.points - tail) * np.conj(across)

    def product(one: Points, other: Points) -> Any:
        weighed = one.real * other.real + along * one.imag * other.imag
        return weighed @ targets.weights[0] ** 2

    a, b, c = product(line, line), product(line, 1j * line), product(1j * line, 1j * line)
    first, second = product(line, gap), product(1j * line, gap)
    u = (c * first - b * second + 1j * (a * second - b * first)) / (a * c - b * b)
    x[:, -1] = tail[:, 0] + u * (head - tail)[:, 0]
    return None if targets.timing is not None else across
