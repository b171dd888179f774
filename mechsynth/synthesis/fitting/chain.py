"""A linkage without its dimensions, as a fit needs to know it; and a batch of shapes of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...kinematics.steps import ELBOW, FIXED, ONE, SLIDE, ZERO, step
from ...model.geometry import Points, Reals
from ..screen import distinct

# After ZERO and ONE come two unknowns that are no part of the linkage: a bar that no link may be
# shorter than, and the direction or the place from which the output's turn or slide is counted.
SHORTEST, DATUM = 2, 3
HEAD = [step(FIXED)] * 4
USUAL_HEAD = [0, 1, 1, 1]  # their values, until a start gives the last two better ones


@dataclass(frozen=True, eq=False)
class Skeleton:
    """Its `steps` start with HEAD. All the other numbers are slots.

    free: those that are unknowns.
    pivots: the pins of the ground.
    spans: each two points of one link, whether both are pins, and whether the link moves.
    output: the output point, and two whose line turns with its link; or, if the link `slides`,
        two whose line runs along its guide.
    """

    steps: Any
    free: Any
    pivots: Sequence[int]
    spans: Any
    output: tuple[int, int, int]
    slides: bool = False

    @cached_property
    def corners(self) -> Any:
        """For each dyad, slots a to d: the transmission angle is that from a - b to c - d."""
        rows = [
            (p, a, p, b, 0) if kind == ELBOW else (p, a, d, c, 1)
            for p, (kind, a, b, c, d, *_) in enumerate(self.steps.tolist())
            if kind in (ELBOW, SLIDE)
        ]
        return np.array(rows)

    @cached_property
    def bars(self) -> Any:
        """The two ends of each span that moves."""
        return self.spans[self.spans[:, 3] > 0, :2]

    @cached_property
    def pins(self) -> Any:
        return np.unique(self.spans[self.spans[:, 2] > 0, :2])

    @cached_property
    def lengths(self) -> Any:
        """Rows of a span's ends, the slot that bounds it, and 0 for at most or 1 for at least."""
        rows = [(a, b, ONE, 0) for a, b, *_ in self.spans.tolist()]
        return np.array(
            rows + [(a, b, SHORTEST, 1) for a, b, pins, _ in self.spans.tolist() if pins]
        )

    @cached_property
    def proportions(self) -> Any:
        """Those, and with a 2 each span between pins again, for the greatest ratio."""
        between_pins = self.lengths[self.lengths[:, 3] == 1]
        return np.vstack([self.lengths, between_pins + np.array([0, 0, 0, 1])])

    @cached_property
    def grounded(self) -> Any:
        return np.array([(pivot, ZERO) for pivot in self.pivots]).reshape(-1, 2)


class Shapes(NamedTuple):
    """Rows of dimensions, in task sizes, for chains that all have as many slots and dyads.

    Row k belongs to `kinds[kind[k]]`, each of which has a `chain`. `x` has its slots in the
    reference pose. `knots` has its drive at each of the `targets`, which always rises: the driver
    goes the way of `senses`. `costs` are the error, and the most that a limit is broken by.
    """

    kinds: Sequence[Any]
    kind: Any
    x: Points
    knots: Reals
    senses: Reals
    costs: Reals
    targets: Any

    @classmethod
    def joined(cls, parts: Sequence["Shapes"]) -> "Shapes":
        """Batches that have the same targets, as one."""
        kinds = list(dict.fromkeys(own for part in parts for own in part.used))
        number = {own: k for k, own in enumerate(kinds)}
        kind = [number[part.kinds[k]] for part in parts for k in part.kind]
        columns: Any = (np.concatenate([part[k] for part in parts]) for k in range(2, 6))
        x, knots, senses, costs = columns
        return cls(kinds, np.array(kind, int), x, knots, senses, costs, parts[0].targets)

    @property
    def used(self) -> list[Any]:
        return [self.kinds[k] for k in np.unique(self.kind)]

    def take(self, rows: Any) -> "Shapes":
        kind, x, knots, senses, costs = (column[rows] for column in self[1:6])
        return Shapes(self.kinds, kind, x, knots, senses, costs, self.targets)

    def table(self, name: str) -> Any:
        """An array of each row's chain, padded with zeros to the longest."""
        table, which = self._tables(name)
        return table.view(np.uint8).take(which, axis=0).view(table.dtype)  # bytes copy far faster

    def _tables(self, name: str) -> tuple[Any, Any]:
        """That array of each chain that is used, and which of them is each row's."""
        if len(self.kinds) == 1:
            return np.array(getattr(self.kinds[0].chain, name))[None], self.kind
        used, which = np.unique(self.kind, return_inverse=True)
        own = [np.asarray(getattr(self.kinds[k].chain, name)) for k in used]
        table = np.zeros((len(own), max(map(len, own)), *own[0].shape[1:]), own[0].dtype)
        for row, array in zip(table, own, strict=True):
            row[: len(array)] = array
        return table, which

    def placed(self, slots: Any, turns: Reals) -> Points:
        """Rows x slots x turns. Each row may have its own `slots`, and its own `turns`."""
        from ...kinematics.compiled_kernel import place_each

        drives = np.ascontiguousarray(self.senses[:, None] * turns)
        wanted = np.empty((len(drives), np.shape(slots)[-1]), np.int64)
        wanted[:] = slots
        out = np.empty((*wanted.shape, drives.shape[1]), complex)
        at = np.empty((self.x.shape[1], drives.shape[1]), complex)
        room = at, np.empty((0, 0), complex), np.empty(drives.shape[1], complex)
        if len(out):
            place_each(*self._tables("steps"), self.x, drives, wanted, out, *room)
        return out

    def merit(self, error: Any = None) -> Reals:
        """Less is better: the rows' own errors, or those given, raised for any broken limit."""
        error, excess = self.costs[:, 0] if error is None else error, self.costs[:, 1]
        merit = (error + 1e-6 * excess**2) * (1 + 8 * excess) ** 2
        return np.where(np.isnan(merit), np.inf, merit)

    def first(self, most: int) -> "Shapes":
        """The best rows, in order."""
        merit = self.merit()
        return self.take(np.argsort(merit, kind="stable")[: min(most, np.isfinite(merit).sum())])

    def best(self, most: int, apart: float = 0.03) -> "Shapes":
        """The best rows that are not the same shape."""
        ordered = self.first(len(self.x))
        return ordered.take(distinct(ordered.looks(), apart, most))

    def looks(self) -> Reals:
        """Numbers that are close for shapes that a designer would call the same."""
        return np.asarray(np.arcsinh(np.ascontiguousarray(self.x[:, len(HEAD) :]).view(float)))
