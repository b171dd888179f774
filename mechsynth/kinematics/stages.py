"""The linear equations of rates and of forces, solved a few links at a time.

The equations of a dyad hold only its own links and earlier ones, so the Jacobian is block
triangular. Solved whole, its cost would go with the cube of the number of links.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.geometry import Reals
from .chain import Equations, solve_columns

FEWEST_LINKS = 6  # of a stage: smaller ones save less than it costs to set them up


class Subsystem(NamedTuple):
    """Equations that settle their own `columns` of the state, once the `known` ones are."""

    rows: NDArray[np.intp]
    columns: NDArray[np.intp]
    known: NDArray[np.intp]


def stages_of(chain: Equations, groups: Iterable[Sequence[int]]) -> list[Subsystem]:
    """`groups` are links in the order in which they are placed. The last stage has all the rest."""
    # In a state of no special kind, every slope is there that ever is.
    state = np.sin(np.arange(1.0, 3 * chain.count + 1)).reshape(1, -1, 3)
    holds = chain.jacobian(state)[0] != 0
    holds[:, chain.columns([chain.ground])] = False
    rows, links, stages = np.arange(chain.rows), list(chain.moving), []

    def stage(own: NDArray[np.intp], placed: Sequence[int]) -> Subsystem:
        earlier = np.setdiff1d(np.flatnonzero(holds[own].any(axis=0)), chain.columns(links))
        return Subsystem(own, np.array(chain.columns(sorted(placed))), earlier)

    placed = {chain.driver}
    for group in groups if chain.rows == 3 * len(links) else ():  # else a joint is redundant
        placed |= set(group)
        now, later = [k for k in links if k in placed], [k for k in links if k not in placed]
        closed = ~holds[rows][:, chain.columns(later)].any(axis=1)
        if min(len(now), len(later)) >= FEWEST_LINKS and closed.sum() == 3 * len(now):
            stages.append(stage(rows[closed], now))
            rows, links = rows[~closed], later
    return [*stages, stage(rows, links)]


def solve_rates(stages: Sequence[Subsystem], jacobian: Reals, sides: Reals) -> Reals:
    """The rates of the flattened state for which `jacobian @ rates` is `sides`, for each sample."""
    rates = np.zeros((len(sides), jacobian.shape[2], 1))
    for rows, columns, known in stages:
        left = sides[:, rows, None] - jacobian[:, rows[:, None], known] @ rates[:, known]
        rates[:, columns] = solve_columns(jacobian[:, rows[:, None], columns], left)
    return rates[..., 0]


def solve_reactions(stages: Sequence[Subsystem], jacobian: Reals, wrenches: Reals) -> Reals:
    """What each equation supplies to balance `wrenches`, which is samples x state x cases.

    The matrix is the transpose of that for rates, so the last links are balanced first.
    """
    left = -wrenches
    reactions = np.zeros((*jacobian.shape[:2], wrenches.shape[2]))
    for rows, columns, known in reversed(stages):
        own = solve_columns(jacobian[:, rows, columns[:, None]], left[:, columns])
        left[:, known] -= jacobian[:, rows, known[:, None]] @ own
        reactions[:, rows] = own
    return reactions
