"""Heights that satisfy either-or rules: the arithmetic of stacking, with no geometry in it.

A *rule* (a, b, d) says height[b] >= height[a] + d. A *clause* is a list of rules of which one
must hold, such as "this plate lies above that pin, or below it". This is job-shop scheduling,
and is solved as that is: keep the longest path between every two nodes, drop the rules that
would close a positive cycle, and branch on a clause that the lowest heights still break.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...model.geometry import Reals

Rule = tuple[int, int, float]
Clause = Sequence[Rule]

BASE, TOP = 0, 1
EPSILON = 1e-6  # mm: heights are rounded to this
SEARCH_STEPS = 3000  # before an order is given up; counted in steps so that results repeat
UNRELATED = -1e9  # the least rise between two nodes that no rule joins
MANY_LAYERS = 24  # plates in whole layers, beyond which the very best heights take too long
POLISH_STEPS = 250  # spent on a lower stack, once there is one


@dataclass
class Constraints:
    """Nodes BASE and TOP, further nodes, and the rules that always hold between them.

    Each of `spans` is the lowest and highest node of something that runs through several plates,
    and the cost of its length. Each of `layers` is a rule that holds exactly, but for a whole
    number of `pitch`.
    """

    count: int = 2
    rules: list[Rule] = field(default_factory=list)
    spans: list[tuple[int, int, float]] = field(default_factory=list)
    layers: list[Rule] = field(default_factory=list)
    pitch: float = 0.0

    @cached_property
    def paths(self) -> Reals | None:
        """The least rise from each node to each other; None if the rules contradict."""
        paths = np.full((self.count, self.count), UNRELATED)
        np.fill_diagonal(paths, 0)
        return paths if all(_impose(paths, *rule) for rule in self.rules) else None

    def node(self) -> int:
        self.count += 1
        return self.count - 1


class Scheduler:
    """Backtracking over the clauses of one set of constraints."""

    def __init__(self, constraints: Constraints, clauses: Sequence[Clause]) -> None:
        self._constraints = constraints
        # The first clause always holds, which spares every array the empty case.
        clauses = [[(BASE, BASE, 0.0)], *clauses]
        options = np.array([rule for clause in clauses for rule in clause])
        self._low, self._high = options[:, :2].astype(int).T
        self._need = options[:, 2]
        sizes = [len(clause) for clause in clauses]
        self._starts = np.cumsum([0, *sizes[:-1]])
        self._owner = np.repeat(np.arange(len(clauses)), sizes)
        self._failures = np.zeros(len(clauses))
        floors = {low for low, _, _ in constraints.spans}
        ties = np.array([rule for rule in constraints.rules if rule[0] in floors]).reshape(-1, 3)
        self._floor, self._member = ties[:, :2].astype(int).T
        self._drop = ties[:, 2]

    def first(self, steps: int = SEARCH_STEPS) -> Reals | None:
        """Heights that satisfy everything, or None if none are found."""
        root = self._constraints.paths
        # Restarts let the clauses that caused dead ends be decided first.
        allowed = max(60, self._constraints.count * 4)
        while root is not None and steps > 0:
            heights, exhausted = self._descend(root, min(allowed, steps), np.inf, improve=False)
            if heights is not None or exhausted:
                return heights
            steps, allowed = steps - allowed, int(allowed * 1.5)
        return None

    def best(self, heights: Reals) -> Reals:
        """The lowest stack that a short search finds from `heights`, then the shortest spans."""
        root = self._constraints.paths
        assert root is not None
        for slack in (-0.05, 0.0):
            better = self._descend(root, POLISH_STEPS, heights[TOP] + slack, True, slack)[0]
            if better is not None and self._cost(better) < self._cost(heights):
                heights = better
        tight = self.tightened(heights)
        return heights if tight is None else tight

    def tightened(self, heights: Reals) -> Reals | None:
        """The best heights in the same order, by linear programming; None if there are none."""
        heights = self._raised(heights)
        slack = heights[self._high] - heights[self._low] - self._need
        chosen = np.lexsort((-slack, self._owner))[self._starts]
        picked = np.column_stack([self._low, self._high, self._need])[chosen]
        rules = np.vstack([picked, self._constraints.rules])
        if np.any((rules[:, 0] == rules[:, 1]) & (rules[:, 2] > EPSILON)):
            return None
        cost = np.full(self._constraints.count, 1e-3)
        cost[TOP] = 1000
        for low, high, weight in self._constraints.spans:
            cost[[low, high]] = -weight, weight
        return _cheapest(cost, rules, self._constraints, heights)

    def _cost(self, heights: Reals) -> tuple[float, float]:
        spans = sum(w * (heights[high] - heights[low]) for low, high, w in self._constraints.spans)
        return round(heights[TOP], 4), spans

    def _raised(self, heights: Reals) -> Reals:
        """With the lowest node of each span as high as its plates allow."""
        heights = heights.copy()
        heights[self._floor] = np.inf
        np.minimum.at(heights, self._floor, heights[self._member] - self._drop)
        return heights

    def _descend(
        self, root: Reals, steps: int, ceiling: float, improve: bool, slack: float = 0.0
    ) -> tuple[Reals | None, bool]:
        """The best heights under `ceiling`, and whether every order has been tried."""
        best = None
        pending: list[tuple[Reals, Rule]] = [(root, (BASE, BASE, 0.0))]
        while pending and steps > 0:
            steps -= 1
            parent, rule = pending.pop()
            paths = parent.copy()
            if not (_impose(paths, *rule) and _impose(paths, TOP, BASE, -min(ceiling, 1e8))):
                continue
            possible = self._propagate(paths)
            if possible is None:
                continue
            heights = self._raised(paths[BASE])
            lack = self._need - heights[self._high] + heights[self._low]
            broken = np.minimum.reduceat(lack, self._starts) > EPSILON
            if not broken.any():
                if best is None or self._cost(heights) < self._cost(best):
                    best, ceiling = heights, heights[TOP] + slack
                if not improve:
                    break
                continue
            rise = paths[BASE, self._low] + self._need + paths[self._high, TOP] + lack / 100
            rise = np.where(possible, np.maximum(rise, 0), np.inf)
            urgency = np.minimum.reduceat(rise, self._starts) + 1e3 * self._failures
            clause = np.where(broken, urgency, -1).argmax()
            options = np.flatnonzero((self._owner == clause) & possible)
            for i in options[np.argsort(-rise[options], kind="stable")]:
                pending.append((paths, (self._low[i], self._high[i], self._need[i])))
        return best, not pending

    def _propagate(self, paths: Reals) -> Reals | None:
        """Impose each rule that is the last of its clause; return which are still possible."""
        while True:
            possible = paths[self._high, self._low] + self._need <= EPSILON
            counts = np.add.reduceat(possible, self._starts)
            if not counts.all():
                self._failures[counts == 0] += 1
                return None
            new = paths[self._low, self._high] < self._need - EPSILON
            forced = np.flatnonzero(possible & new & (counts == 1)[self._owner])
            if not len(forced):
                return np.asarray(possible)
            for i in forced:
                if not _impose(paths, self._low[i], self._high[i], self._need[i]):
                    self._failures[self._owner[i]] += 1
                    return None


def _cheapest(cost: Reals, rules: Reals, constraints: Constraints, start: Reals) -> Reals | None:
    """The heights of least cost that keep the rules and the layers, with BASE at 0."""
    import highspy  # SciPy has the same solver, but takes half a second to import

    solver, free = highspy.Highs(), np.full(len(cost), np.inf)
    solver.silent()
    free[BASE] = 0
    solver.addVars(len(cost), -free, free)
    solver.changeColsCost(len(cost), np.arange(len(cost)), cost)
    rules = np.unique(rules[rules[:, 0] != rules[:, 1]], axis=0)
    rules = np.vstack([rules, _rounded_up(rules, constraints)])
    rows, ends = len(rules), rules[:, :2].astype(int).ravel()
    starts, signs = 2 * np.arange(rows), np.tile([-1.0, 1.0], rows)
    solver.addRows(rows, rules[:, 2], np.full(rows, np.inf), 2 * rows, starts, ends, signs)
    bays: dict[int, list[int]] = {}
    for count, (low, high, rise) in enumerate(constraints.layers, len(cost)):
        solver.addVar(-np.inf, np.inf)
        weights = np.array([-1.0, 1.0, -constraints.pitch])
        solver.addRow(rise, rise, 3, np.array([low, high, count]), weights)
        bays.setdefault(BASE if low == TOP else low, []).append(count)
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.setOptionValue("mip_abs_gap", 1.0)
    for heuristic in ("feasibility_jump", "rins", "rens", "root_reduced_cost"):
        solver.setOptionValue(f"mip_heuristic_run_{heuristic}", False)  # slower than the search
    # Bays hardly bear on each other, and one at a time is very much quicker than all at once.
    # So is a tall one from the back, a few plates at a time, though it may then be a little taller.
    groups = []
    for own in bays.values():
        own.sort(key=lambda count: start[constraints.layers[count - len(cost)][1]])
        size = len(own) if len(own) <= MANY_LAYERS else MANY_LAYERS // 3
        groups += [own[k : k + size] for k in range(0, len(own), size)]
    for counts in [[], *groups]:
        for count in counts:
            solver.changeColIntegrality(count, highspy.HighsVarType.kInteger)
        solver.run()
        if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        found = np.array(solver.getSolution().col_value)
        if np.allclose(found[len(cost) :], found[len(cost) :].round(), rtol=0, atol=1e-8):
            break
        for count in counts:
            solver.changeColBounds(count, round(found[count]), round(found[count]))
    return np.asarray(np.round(found[: len(cost)], 6) + 0.0)


def _rounded_up(rules: Reals, constraints: Constraints) -> Reals:
    """More rules, which follow from these because two layers are a whole number of pitches apart.

    With them, the best heights mostly fall into layers unasked, and need no search for integers.
    """
    if not constraints.layers or constraints.paths is None:
        return rules[:0]
    paths = constraints.paths.copy()
    if not all(_impose(paths, int(low), int(high), need) for low, high, need in rules.tolist()):
        return rules[:0]  # they contradict, as the solver will find
    layers = [*constraints.layers, *{(base, base, 0.0) for base, _, _ in constraints.layers}]
    bases, nodes, rises = map(np.array, zip(*layers, strict=True))
    least, offset = paths[np.ix_(nodes, nodes)], rises - rises[:, None]
    whole = offset + np.ceil((least - offset - EPSILON) / constraints.pitch) * constraints.pitch
    bound = (bases == bases[:, None]) & (least > UNRELATED / 2)
    low, high = np.nonzero(bound & (whole > least + EPSILON))
    return np.column_stack([nodes[low], nodes[high], whole[low, high]])


def _impose(paths: Reals, low: int, high: int, need: float) -> bool:
    if paths[high, low] + need > EPSILON:
        return False
    if paths[low, high] < need - EPSILON:
        np.maximum(paths, paths[:, low, None] + (need + paths[high]), out=paths)
    return True


def culprits(constraints: Constraints, clauses: Sequence[Clause], most: int = 6) -> list[int]:
    """A few clauses that cannot hold together, each found by bisection."""
    core: list[int] = []
    end = len(clauses)

    def holds(count: int) -> bool:
        chosen = [*clauses[:count], *(clauses[i] for i in core)]
        return Scheduler(constraints, chosen).first(300) is not None

    while len(core) < most and end and holds(0):
        good, bad = 0, end
        while bad - good > 1:
            middle = (good + bad) // 2
            good, bad = (middle, bad) if holds(middle) else (good, middle)
        end = bad - 1
        core.append(end)
    return core
