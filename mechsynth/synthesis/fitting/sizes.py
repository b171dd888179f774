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
from .families import families_for
from .finishing import LAST, Fitting
from .growing import PARENTS, PARENTS_APART, brood, founders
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
        if (shapes := _searched(fitting, parents, links, left)) is None:
            return
        smaller = stacked
        stacked, parents = yield from _leaders(fitting, shapes)
        if stacked is None and smaller is not None and not fitting.runner.stopped:
            # The closest may all come from one tangled parent. A child of one that stacks may do.
            heirs = _searched(fitting, smaller, links, left)
            if heirs is not None:
                stacked, others = yield from _leaders(fitting, heirs)
                parents = parents if stacked is None else others
        if fitting.runner.stopped or (stacked is not None and fitting.goal.bounded):
            return


def _searched(fitting: Fitting, parents: Shapes | None, links: int, left: int) -> Shapes | None:
    """The best shapes of one size. A time budget is shared among the sizes that are `left`."""
    request, problem, runner = fitting.request, fitting.problem, fitting.runner
    simplest = next(iter(families_for(fitting.goal.task).values()))[0]
    search = partial(founders, simplest) if parents is None else partial(brood, parents)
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
    if not any(np.isfinite(own.merit()).any() for own in found):
        return None
    return Shapes.joined(found).best(MOST_SHAPES, PARENTS_APART)


def _leaders(
    fitting: Fitting, shapes: Shapes
) -> Generator[tuple[float, Candidate], None, tuple[Shapes | None, Shapes]]:
    """Finished, judged and stacked, best first, until one is sound.

    Returns the shape of that one, if there is one, and the parents of the next size.
    """
    problem, request = fitting.problem, fitting.request
    stage = LAST_OF_A_CURVE if problem.targets.curve and not fitting.goal.bounded else LAST
    waiting, merits, knotted = list(range(len(shapes.x))), shapes.merit(), tangles(shapes, problem)
    passed_over: list[int] = []
    for failures in range(BATCHES):
        # The more that have failed, the more it counts to have few tangles.
        waiting.sort(key=list(merits * WARINESS ** (failures * knotted)).__getitem__)
        rows, waiting = waiting[:LEADERS], waiting[LEADERS:]
        finished = fitting.runner.locally(
            partial(fitting.finished, problem, shapes.take([k]), stage) for k in rows
        )
        fits = {row: one for row, own in zip(rows, finished, strict=True) for one in own}
        judged = {row: fitting.judged(one) for row, one in fits.items()}
        yield from ((0.0, found) for found in judged.values() if found.defects)
        sound = {row: fitting.merit(fits[row], c) for row, c in judged.items() if not c.defects}
        for row in sorted(sound, key=sound.__getitem__):
            stacked = request.workshop.stacked(judged[row], request.limits)
            yield sound[row], stacked
            if not stacked.defects:
                show(stacked)
                return fits[row].shape, _parents(shapes, passed_over)
            passed_over.append(row)
        if not sound and {d.code for c in judged.values() for d in c.defects} == {"tolerance"}:
            break  # the rest are further off still
    return None, _parents(shapes, passed_over)


def _parents(shapes: Shapes, passed_over: list[int]) -> Shapes:
    """The best that did not fail to stack, if there are any: a child has its parent's tangles."""
    rows = [row for row in range(len(shapes.x)) if row not in passed_over]
    return (shapes.take(rows) if rows else shapes).first(PARENTS)
