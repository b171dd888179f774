"""Growing a linkage, dyad by dyad.

A *child* hangs a rod from its parent's tracing point, and a lever from the frame or from any link.
It traces with one of the two. With its new point where the old one was, it would draw just what
its parent does, so it starts no worse and has six more numbers to gain by. The best children that
differ are the parents of the next size.

A function has no tracing point. Its child's rod hangs anywhere on the last dyad, and the lever is
pivoted on the frame and is the output. If the output slides, the parent's block becomes a long
lever, which moves much as the block did, and the child's rod drives a new block.
"""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from ...model.geometry import Points
from .chain import Shapes
from .explore import Stage, resampled, winnowed
from .families import AXIS, ELBOW, FIXED, RIGID, SLIDER, Family
from .problem import Problem
from .starts import noise, rated, row_sums, scattered, with_elbow, with_rod

BROOD = 700  # random children in a round
STAGES = Stage(130, 20, 1, 5, 4), Stage(30, 24, 1, 10, 4), Stage(8, 32, 2, 12, 6)
FIRST_BROOD, FIRST_STAGES = 4000, (Stage(120, 16, 1, 5, 3), Stage(24, 28, 1, 12, 4))
PARENTS, PARENTS_APART = 20, 0.25  # of each size; and how unlike they must look
ON_FRAME, ON_ROD = 0.3, 0.75  # the shares of children that have the lever there, and the point
ALONG = 0.05  # the weight of a miss along the path, which the timing can take up


def founders(
    family: Family, problem: Problem, minimax: bool, seed: Any, deadline: float | None
) -> Shapes:
    """Four links to grow from. Many are kept, as the best children seldom come from the best."""
    index, rng = problem.targets.sample(FIRST_STAGES[0].targets), np.random.default_rng(seed)
    family = replace(family, pen=problem.pen)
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
    tracing, slides = problem.targets.points is not None, parents.kinds[0].chain.slides
    if slides:
        parents = _with_lever(parents, problem, rng)
    links, last = list(parents.kinds[0].links), parents.kinds[0].output[1]
    # The link that gets a new point. The frame is the first, and only a path may have it there.
    hosts = [k for k, own in enumerate(parents.kinds[0].links.values()) if last in own.split()]
    anywhere = rng.choice(range(1, len(links)) if tracing else hosts, count)
    chosen = np.where(tracing & (rng.random(count) < ON_FRAME), 0, anywhere)
    choices = np.column_stack([parents.kind, chosen, (rng.random(count) < ON_ROD) & tracing])
    distinct, kind = np.unique(choices @ [2 * len(links), 2, 1], return_inverse=True)
    kinds = [
        grown(parents.kinds[k // (2 * len(links))], links[k // 2 % len(links)], bool(k % 2), slides)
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
    if slides:
        x[:, elbow - 1] = 1  # its axis
    closed = with_rod if slides else with_elbow
    return closed(children, problem, elbow, (elbow - 2, elbow - 1), rng)


def _with_lever(shapes: Shapes, problem: Problem, rng: np.random.Generator) -> Shapes:
    """With a lever in place of each block, pivoted a stroke or so to one side of its guide."""
    assert problem.targets.outputs is not None
    pin, _, axis = shapes.kinds[0].chain.output
    x, count = shapes.x.copy(), len(shapes.x)
    aside = rng.choice([-1j, 1j], count) * rng.lognormal(0, 0.5, count)
    along = 0.5 * rng.normal(size=count)
    x[:, axis] = x[:, pin] + np.ptp(problem.targets.outputs) * (aside + along)
    return shapes._replace(kinds=[_levered(family) for family in shapes.kinds], x=x)


@lru_cache(maxsize=1024)
def _levered(family: Family) -> Family:
    """The lever's pivot takes the slot of the block's axis."""
    links, pivot, pin = dict(family.links), _next_pivot(family), family.output[1]
    steps = {pivot if name == "axis" else name: step for name, step in family.steps.items()}
    steps |= {pivot: (FIXED, "", ""), pin: (ELBOW, steps[pin][1], pivot)}
    lever = "rocker" if len(links) == 4 else f"lever {len(links) // 2 - 1}"
    links |= {"frame": f"{links['frame']} {pivot}", lever: f"{pivot} {links.pop('block')}"}
    return replace(family, steps=steps, links=links, output=(lever, pin))


def _next_pivot(family: Family) -> str:
    return f"O{2 * len(family.links['frame'].split()) + 2}"


@lru_cache(maxsize=8192)
def grown(family: Family, link: str, on_rod: bool, slides: bool) -> Family | None:
    """The child with a new point on `link`; None if that would lock, or could not be stacked."""
    steps, links = dict(family.steps), dict(family.links)
    number, (carrier, point) = len(links) // 2, family.output
    rod, lever = f"rod {number}", "block" if slides else f"lever {number}"
    pin, elbow, anchor = (f"{letter}{number}" for letter in "CDE")

    def add(name: str, on: str) -> None:
        own = links[on].split()
        steps[name] = (FIXED, "", "") if on == "frame" else (RIGID, own[0], own[1])
        links[on] = f"{links[on]} {name}"

    if point == "P":
        # The rods of a crank sweep over its other pins. It has room for a second, but no third.
        if link == carrier or (link == "crank" and len(links[link].split()) > 2):
            return None
        steps[pin], links[carrier] = steps.pop("P"), links[carrier].replace("P", pin)
        anchor = _next_pivot(family) if link == "frame" else anchor
        add(anchor, link)
    else:
        add(pin, link)
        if slides:
            steps["axis"] = (AXIS, "", "")
        else:
            add(anchor := _next_pivot(family), "frame")
    steps[elbow] = (SLIDER, pin, "axis") if slides else (ELBOW, pin, anchor)
    links |= {rod: f"{pin} {elbow}", lever: elbow if slides else f"{anchor} {elbow}"}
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
        return row_sums(weighed, targets.weights[0] ** 2)

    a, b, c = product(line, line), product(line, 1j * line), product(1j * line, 1j * line)
    first, second = product(line, gap), product(1j * line, gap)
    u = (c * first - b * second + 1j * (a * second - b * first)) / (a * c - b * b)
    x[:, -1] = tail[:, 0] + u * (head - tail)[:, 0]
    return None if targets.timing is not None else across
