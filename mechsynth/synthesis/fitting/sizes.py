"""The search of family "any": the best linkage of each size that can be built."""

import time
from collections.abc import Generator, Iterator
from functools import partial
from itertools import count

import numpy as np

from ...tasks.result import Candidate
from ..watching import show
from .chain import Shapes
from .explore import Stage
from .finishing import LAST, Fitting
from .growing import PARENTS, PARENTS_APART, brood, founders
from .running import locally
from .tangles import tangles

USUAL_LINKS = 8
FIRST_ROUNDS, ROUNDS = 2, 4  # for four links, and for each size after
LEADERS, BATCHES = 2, 4  # finished at a time, one on each core; and how many times
MOST_SHAPES = 40  # among which the leaders are chosen
WARINESS = 1.08  # on the squared error, for each tangle, and for each time that leaders have failed
POOR = 0.007  # task sizes: with a greater mean miss, the last size gets its rounds again
LAST_OF_A_CURVE = Stage(0, 72, 14, 15, 12, 1e-3)  # a drawing is not worth the last digits


def by_size(fitting: Fitting) -> Iterator[tuple[float, Candidate]]:
    """Candidates and their merits: for each size, those passed over and then one that is sound.

    With a tolerance, it ends at the first size that meets it.
    """
    sizes = range(4, (fitting.request.limits.max_links or USUAL_LINKS) + 1, 2)
    parents: Shapes | None = None
    stacked: Shapes | None = None
    for links in sizes:
        left = len(sizes) - sizes.index(links)
        shapes = _searched(fitting, parents, links, left)
        if shapes is None or not len((parents := shapes.best(PARENTS, PARENTS_APART)).x):
            return
        smaller = stacked
        stacked = yield from _leaders(fitting, shapes)
        if stacked is None and smaller is not None and not fitting.runner.stopped:
            # The closest may all come from one tangled parent. A child of one that stacks may do.
            heirs = _searched(fitting, smaller, links, left)
            stacked = None if heirs is None else (yield from _leaders(fitting, heirs))
        if fitting.runner.stopped or (stacked is not None and fitting.goal.bounded):
            return


def _searched(fitting: Fitting, parents: Shapes | None, links: int, left: int) -> Shapes | None:
    """The rounds of one size. A time budget is shared among the sizes that are `left`."""
    request, problem, runner = fitting.request, fitting.problem, fitting.runner
    search = partial(founders) if parents is None else partial(brood, parents)
    usual = FIRST_ROUNDS if parents is None else ROUNDS
    rounds, found = max(1, round(usual * (request.effort or 1))), []
    until = runner.deadline and time.time() + (runner.deadline - time.time()) / left
    runner.progress.label = f"Fitting {links} links"
    for batch in count():
        seeds = [(request.seed, links, batch, k) for k in range(rounds)]
        calls = [partial(search, problem, fitting.minimax, seed, runner.deadline) for seed in seeds]
        found += runner.rounds(calls)
        least = min(
            (own.merit().min(initial=np.inf) / len(own.targets) for own in found), default=0
        )
        wanting = left == 1 and not batch and least > POOR**2
        more = time.time() < until if until else wanting
        if runner.stopped or request.effort or parents is None or not more:
            break
    return Shapes.joined(found) if found else None


def _leaders(
    fitting: Fitting, shapes: Shapes
) -> Generator[tuple[float, Candidate], None, Shapes | None]:
    """Finished, judged and stacked, best first, until one is sound. Its shape is returned."""
    problem, request = fitting.problem, fitting.request
    shapes = shapes.best(MOST_SHAPES, PARENTS_APART)
    stage = LAST_OF_A_CURVE if problem.targets.curve and not fitting.goal.bounded else LAST
    waiting, merits, knotted = list(range(len(shapes.x))), shapes.merit(), tangles(shapes, problem)
    for failures in range(BATCHES):
        # The more that have failed, the more it counts to have few tangles.
        waiting.sort(key=list(merits * WARINESS ** (failures * knotted)).__getitem__)
        rows, waiting = waiting[:LEADERS], waiting[LEADERS:]
        finished = locally(
            partial(fitting.finished, problem, shapes.take([k]), stage) for k in rows
        )
        judged = [(one, fitting.judged(one)) for own in finished for one in own]
        yield from ((0.0, found) for _, found in judged if found.defects)
        sound = [(fitting.merit(one, c), one, c) for one, c in judged if not c.defects]
        for merit, one, found in sorted(sound, key=lambda triple: triple[0]):
            stacked = request.workshop.stacked(found, request.limits)
            yield merit, stacked
            if not stacked.defects:
                show(stacked)
                return one.shape
        if not sound and {d.code for _, found in judged for d in found.defects} == {"tolerance"}:
            break  # the rest are further off still
    return None
