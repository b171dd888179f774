"""Putting the plates of a layout in an order in which nothing collides.

Any two things that come within the clearance of each other in the plane *conflict*, and one
must lie wholly above the other. A column counts from its head to its nut.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from ...model import BuildError
from ...model.geometry import Reals, to_xy
from ..columns import Anchor, Body, Heights, Plate
from ..geometry.outline import Outline, bent, moved_onto
from ..geometry.profile import Disc
from ..hardware.kits import MetricKit
from ..layout import Layout
from ..part import Piece
from .schedule import BASE, EPSILON, TOP, Clause, Constraints, Rule, Scheduler, culprits

NEVER: Rule = (BASE, BASE, 1.0)
BEND_ROUNDS, MANY_PLATES = 16, 20  # orders that are tried for bending; with more plates, only three


class Conflict(NamedTuple):
    a: Body
    b: Body
    drive: float | None  # None where they are joined, and so always overlap

    def __str__(self) -> str:
        return f"{self.a.name} meets {self.b.name} at drive {self.drive:.1f}"


class Stack:
    """The stacking problem of one layout, on a frame of one plate or two."""

    def __init__(self, layout: Layout, two_plates: bool) -> None:
        self.layout, self.two_plates = layout, two_plates
        self.heights: Reals | None = None
        self._bends: list[tuple[list[Disc], Outline]] = []  # which like plates may share
        self._pose()

    def solve(self, steps: int) -> bool:
        """Find an order for the plates as they are."""
        self.heights = self._search(self.conflicts).first(steps)
        return self.heights is not None

    def bend(self, steps: int) -> bool:
        """Find an order in which few plates must bend round a column, and bend them."""
        soft = [c for c in self.conflicts if self._avoidable(c)]
        hard = [
            self._clause(c.a, c.b) for c in self.conflicts if c not in soft
        ] + self.frame_clauses
        if not soft:
            return False
        for _ in range(BEND_ROUNDS if len(self.layout.plates) <= MANY_PLATES else 3):
            heights = Scheduler(self.constraints, hard).first(steps)
            if heights is None:
                return False
            kept: list[Clause] = []
            crossed: list[Body] = []
            for conflict in soft:
                clause = self._clause(conflict.a, conflict.b)
                found: Reals | None = heights
                if not _holds(clause, heights):
                    found = Scheduler(self.constraints, [*hard, *kept, clause]).first(steps // 10)
                if found is None:
                    crossed.append(conflict.a)
                else:
                    kept.append(clause)
                    heights = found
            outlines = {body: self._around(body, heights, hard) for body in dict.fromkeys(crossed)}
            if all(outlines.values()):
                return self._adopt(outlines, steps)
        return False

    @cached_property
    def depth(self) -> float:
        """About how far the stack will reach from the frame, once it is settled."""
        assert self.heights is not None
        return float(self._search(self.conflicts).best(self.heights)[TOP])

    def settle(self) -> tuple[dict[Plate, float], list[Piece]]:
        """The best heights, and the columns' pieces, once stock lengths have found their room."""
        assert self.heights is not None
        self._into_layers()
        heights = self._search(self.conflicts).best(self.heights)
        for _ in range(30):
            z = {plate: float(heights[node]) for plate, node in self.nodes.items()}
            pieces: list[Piece] = []
            grown = False
            for column in sorted(self.layout.columns, key=lambda c: c.prepare is not None):
                if column.prepare:
                    column.prepare(pieces)
                own = list(column.pieces(z))
                grown |= column.outgrown(z, float(heights[TOP]), own)
                pieces += own
            self.heights = heights
            if not grown:
                return z, pieces
            self._pose()
            self._into_layers()
            search = self._search(self.conflicts)
            again = search.tightened(heights)
            if again is None and (again := search.first()) is not None:
                again = search.best(again)
            if again is None:
                break
            heights = again
        raise self.refusal()

    def neighbours(self, z: Heights) -> dict[Plate, tuple[float, str]]:
        """For each plate, the least gap along z to what it passes over or under, and its name."""
        layout = self.layout
        nearest = {p: (abs(z[p] - layout.frame_thickness), "the frame") for p in layout.plates}
        for a, b, _ in self.conflicts:
            if a.shape.link != b.shape.link and a.anchors and b.anchors and not b.open:
                lows = [min(z[anchor.plate] + anchor.low for anchor in x.anchors) for x in (a, b)]
                highs = [max(z[anchor.plate] + anchor.high for anchor in x.anchors) for x in (a, b)]
                for one, other in ((a, b), (b, a)):
                    if one.plate:
                        nearest[one.plate] = min(
                            nearest[one.plate], (max(lows) - min(highs), other.name)
                        )
        return {plate: (max(gap, layout.gap), name) for plate, (gap, name) in nearest.items()}

    def refusal(self) -> BuildError:
        """The error that names conflicts which no order resolves."""
        order = sorted(self.conflicts, key=lambda c: (self._avoidable(c), c.drive is not None))
        clauses = self.frame_clauses + [self._clause(c.a, c.b) for c in order]
        core = [i - len(self.frame_clauses) for i in culprits(self.constraints, clauses)]
        named = [order[i] for i in core if i >= 0 and order[i].drive is not None]
        if not named:
            return BuildError(
                "The stack is too deep for the drive or the eccentric. Use thinner plates, or"
                " another drive.",
                (self.layout.mechanism.driver,),
            )
        remedy = "Lengthen the links, use a smaller pin or clearance, or shorten the travel."
        if any(not c.b.anchors for c in named):
            remedy = "Move the region (or a job's obstacle) or the pins, or shorten the travel."
        return BuildError(
            f"No order of layers keeps the parts clear: {'; '.join(map(str, named))}. {remedy}",
            tuple(dict.fromkeys(body.name for c in named for body in c[:2])),
            named[0].drive,
        )

    def _search(self, conflicts: Sequence[Conflict]) -> Scheduler:
        return Scheduler(
            self.constraints, self.frame_clauses + [self._clause(*c[:2]) for c in conflicts]
        )

    def _pose(self) -> None:
        """Turn the layout into nodes, rules and conflicts."""
        layout = self.layout
        self.constraints = constraints = Constraints()
        # The back of each plate of the frame. With one plate, TOP is only the front of the stack.
        self.walls = [BASE, *(constraints.node() for _ in range(layout.bays - 1)), TOP]
        self.nodes = {plate: constraints.node() for plate in (*layout.plates, *layout.feet)}
        constraints.rules += [(self.nodes[a], self.nodes[b], d) for a, b, d in layout.rules]
        self.bodies = [
            Body(p.name, layout.shape(p), [Anchor(p, 0.0, p.thickness)], plate=p)
            for p in layout.plates
        ]
        self.frame_clauses: list[Clause] = []
        for body in self.bodies:
            self._between_frames(body)
        for foot in layout.feet:
            self._on_frame(foot)
        columns = [column.body() for column in layout.columns]
        for body in columns:
            self._between_frames(body)
        for body in layout.bodies:
            for plate, _, high in (a for a in body.anchors if a.plate not in layout.outboard):
                constraints.rules.append(
                    (self.nodes[plate], self._bay(plate)[1], high + layout.gap)
                )
                if body.open and self.two_plates and self._crosses_front(body):
                    self.frame_clauses.append([NEVER])
        self.bodies += columns + layout.bodies
        self._ends = {body: self._span(body) for body in self.bodies if body.anchors}
        self.conflicts = [c for pair in self._near() if (c := self._conflict(*pair))]
        for pair, gap in layout.gaps.items():
            a, b = sorted(pair, key=self.nodes.__getitem__)
            if gap is not None and b.side and not a.side:
                self.frame_clauses.append(self._apart(a, b, gap))

    def _crosses_front(self, body: Body) -> bool:
        """Whether an open body passes over a pivot that a front plate might hold."""
        feet = [foot for foot in self.layout.feet if foot.side != "back"]
        places = np.array([centre for foot in feet for centre, _ in foot.bosses], complex)
        return bool(self.layout.sweep.covers(body.shape, places, 0.0).any())

    def _into_layers(self) -> None:
        """Keep each plate in a layer; but of those that are fixed to each other, only one."""
        layout, kit, constraints = self.layout, self.layout.kit, self.constraints
        if not isinstance(kit, MetricKit) or (paths := constraints.paths) is None:
            return
        first = layout.frame_thickness + kit.base
        constraints.pitch = kit.pitch
        least = first + layout.process.thickness + kit.base
        constraints.layers = [(*bay, least) for bay in pairwise(self.walls) if self.two_plates]
        settled = [self.nodes[foot] for foot in layout.feet]
        for plate in (plate for plate in layout.plates if not plate.make):
            node = self.nodes[plate]
            if (paths[node, settled] + paths[settled, node] < -EPSILON).all():
                constraints.layers.append(
                    (TOP if plate in layout.outboard else self._bay(plate)[0], node, first)
                )
                settled.append(node)

    def _bay(self, plate: Plate) -> tuple[int, int]:
        """The nodes of the frame behind the plate and before it."""
        return self.walls[plate.bay or 0], self.walls[(plate.bay or 0) + 1]

    def _near(self) -> Iterator[tuple[Body, Body]]:
        """The pairs that may meet: in one bay, and with the boxes round their sweeps in touch."""
        layout, bodies = self.layout, self.bodies
        low, high = np.array([layout.sweep.box(body.shape) for body in bodies]).transpose(1, 0, 2)
        touch = (low[:, None] - high <= layout.options.clearance).all(axis=2)
        reach = [self._reach(body) for body in bodies]
        pairs = np.argwhere(np.triu(touch & touch.T, 1))
        return ((bodies[i], bodies[j]) for i, j in pairs if reach[i] & reach[j])

    def _reach(self, body: Body) -> set[int]:
        """The bays that a body may be in. One on a foot may stand out into the next."""
        if body.open or not body.anchors:
            return set(range(self.layout.bays))
        bays = {anchor.plate.bay or 0 for anchor in body.anchors}
        beyond = any(anchor.plate.side for anchor in body.anchors)
        return set(range(min(bays) - beyond, max(bays) + 1 + beyond))

    def _apart(self, a: Plate, b: Plate, gap: float) -> Clause:
        i, j = self.nodes[a], self.nodes[b]
        return [(i, j, a.thickness + gap), (j, i, b.thickness + gap)]

    def _on_frame(self, foot: Plate) -> None:
        node, (behind, before) = self.nodes[foot], self._bay(foot)
        self.constraints.rules += [(behind, node, 0.0), (node, before, 0.0)]
        back, front = (node, behind, 0.0), (before, node, 0.0)
        sides = {"back": [back], "front": [front], "either": [back, front]}[foot.side or "back"]
        self.frame_clauses.append([s for s in sides if self.two_plates or s == back] or [NEVER])

    def _between_frames(self, body: Body) -> None:
        """Keep a body off each frame plate that it is not fixed in."""
        layout = self.layout
        feet = [self.nodes[anchor.plate] for anchor in body.anchors if anchor.plate.side]
        for plate, low, high in body.anchors:
            if plate in layout.outboard:
                gap = 0.0 if plate.resting else layout.gap
                rise = layout.frame_thickness + gap - low * (not feet)
                self.constraints.rules += [(TOP, self.nodes[plate], rise)]
                self.frame_clauses += [[(TOP, foot, 0.0)] for foot in feet]
            elif not plate.side:
                node, gap = self.nodes[plate], 0.0 if plate.resting else layout.gap
                behind, before = self._bay(plate)
                floor = (behind, node, layout.frame_thickness + gap - low)
                ceiling = (node, before, high + layout.gap)
                if feet:
                    self.frame_clauses.append([floor, *((foot, behind, 0.0) for foot in feet)])
                    self.frame_clauses.append([ceiling, *((before, foot, 0.0) for foot in feet)])
                else:
                    self.constraints.rules += [floor, ceiling]

    def _span(self, body: Body) -> tuple[int, float, int, float]:
        """A node and an offset for the lowest point of a body, and the same for its highest."""
        if len(body.anchors) == 1:
            plate, low, high = body.anchors[0]
            return self.nodes[plate], low, self.nodes[plate], high
        bottom, top = self.constraints.node(), self.constraints.node()
        # A long pin between moving links bends more than one that stands in the frame.
        framed = any(anchor.plate.side for anchor in body.anchors)
        self.constraints.spans.append((bottom, top, 1.0 if framed else 2.0))
        self.constraints.rules.append((BASE, bottom, -1e4))
        for plate, low, high in body.anchors:
            node = self.nodes[plate]
            self.constraints.rules += [(bottom, node, -low), (node, top, high)]
        return bottom, 0.0, top, 0.0

    def _conflict(self, a: Body, b: Body) -> Conflict | None:
        if a.plate in b.friends or not (a.anchors or b.anchors):
            return None
        if a.plate and b.plate and (pair := frozenset([a.plate, b.plate])) in self.layout.gaps:
            return None if self.layout.gaps[pair] is None else Conflict(a, b, None)
        if a.name in b.spares or b.name in a.spares:
            return None
        gap = self.layout.sweep.clash(a.shape, b.shape)
        return Conflict(a, b, gap.drive) if gap else None

    def _clause(self, a: Body, b: Body) -> Clause:
        if not (a.anchors and b.anchors):
            return [NEVER]
        gap = self.layout.gap
        if a.plate and b.plate:
            gap = self.layout.gaps.get(frozenset([a.plate, b.plate]), gap) or 0.0
        (a0, low_a, a1, high_a), (b0, low_b, b1, high_b) = self._ends[a], self._ends[b]
        over = [(a1, b0, high_a + gap - low_b)] * (not a.open)
        under = [(b1, a0, high_b + gap - low_a)] * (not b.open)
        return over + under or [NEVER]

    def _can_be_rounded(self, body: Body) -> bool:
        return not body.plate and bool(body.shape.profile.outer.circle or not body.anchors)

    def _avoidable(self, conflict: Conflict) -> bool:
        """Whether bending the plate could help: the other body misses all its bosses."""
        plate = conflict.a.plate
        if not plate or plate.straight or plate.footprint or not self._can_be_rounded(conflict.b):
            return False
        centres, radii = zip(*plate.bosses, strict=True)
        points = shapely.points(to_xy(list(centres)))
        return bool((shapely.distance(self._obstacle(plate, conflict.b), points) >= radii).all())

    def _obstacle(self, plate: Plate, body: Body) -> object:
        return self.layout.sweep.swept(body.shape, plate.link)

    def _around(self, body: Body, heights: Reals, clauses: list[Clause]) -> Outline | None:
        """The plate bent round all that passes through its layer.

        If it cannot be, a clause is added that takes one of the obstacles out of the layer.
        """
        plate, layout = body.plate, self.layout
        assert plate
        passing = [
            other
            for other in self.bodies
            if self._can_be_rounded(other)
            and plate not in other.friends
            and not _holds(self._clause(body, other), heights)
        ]

        def attempt(others: list[Body]) -> Outline | None:
            obstacle = shapely.union_all([self._obstacle(plate, other) for other in others])
            for bosses, known in self._bends:
                outline = moved_onto(known, bosses, plate.bosses)
                if outline and not outline.profile.polygon.intersects(obstacle):
                    return outline
            outline = bent(
                plate.bosses, layout.options.width(plate.link), layout.corner(), obstacle
            )
            self._bends += [(plate.bosses, outline)] if outline and layout.bays > 1 else []
            return outline

        if outline := attempt(passing):
            return outline
        for other in list(passing):
            if len(passing) > 1 and not attempt([o for o in passing if o is not other]):
                passing.remove(other)
        clauses.append([rule for other in passing for rule in self._clause(body, other)])
        return None

    def _adopt(self, outlines: dict[Body, Outline | None], steps: int) -> bool:
        before = {body.plate: body.plate.outline for body in outlines if body.plate}
        for plate, outline in zip(before, outlines.values(), strict=True):
            plate.outline = outline
        self._pose()
        if self.solve(steps):
            for plate in before:
                plate.bent = True
            return True
        for plate, outline in before.items():
            plate.outline = outline
        self._pose()
        return False


def _holds(clause: Clause, heights: Reals) -> bool:
    return any(heights[high] - heights[low] >= need - EPSILON for low, high, need in clause)
