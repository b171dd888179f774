"""A mechanism that is a driver and dyads, as the steps that the compiled kernels run."""

from typing import NamedTuple

from ..model import carriers
from .axes import Linear, Rotary
from .chain import Slide
from .dyads import RPR, RRP, RRR, Group
from .solver import Solver
from .steps import ELBOW, FIXED, ONE, PUSH, RIGID, SLIDE, TURN, ZERO, Step, step


class Slots(NamedTuple):
    """The slots that place a link: it goes with `origin`, and turns as `tail` to `head` does."""

    origin: int
    tail: int
    head: int


def programmable(solver: Solver) -> bool:
    """Whether it is one driver with RRR, RRP and RPR dyads, and has no change point."""
    dyads = all(type(group) in (RRR, RRP, RPR) for group in solver.groups)
    plain = type(solver.chain.axis) in (Linear, Rotary)
    return dyads and plain and not (solver.rest or solver.changes or solver.chain.led)


class Program:
    """The `steps`, and in `x` their values in the reference pose, in the chain's coordinates.

    So many `spare` slots are left after ZERO and ONE. Each point has one slot, in `slots`.
    """

    def __init__(self, solver: Solver, spare: int = 0) -> None:
        chain = self._chain = solver.chain
        self.steps: list[Step] = [step(FIXED)] * (2 + spare)
        self.x: list[complex] = [0, 1, *[1] * spare]
        self.slots: dict[str, int] = {}
        self.bodies = {chain.ground: Slots(ZERO, ZERO, ONE)}
        if isinstance(chain.axis, Linear):
            way = self.add(step(FIXED), chain.axis.direction)
            driver = Slots(self.add(step(PUSH, way, rate=1), 0j), ZERO, ONE)
        else:
            pivot = self._point(chain.ground, chain.axis.point)
            driver = Slots(pivot, ZERO, self.add(step(TURN, ONE, rate=1), 1))
        self.bodies[chain.driver] = driver
        for group in solver.groups:
            self._dyad(group)

    def slot(self, point: str) -> int:
        """That of a point, which is added if it has none."""
        return self._point(self._chain.index[carriers(self._chain.mechanism)[point][0]], point)

    def add(self, own: Step, value: complex) -> int:
        self.steps.append(own)
        self.x.append(value)
        return len(self.steps) - 1

    def _point(self, link: int, name: str) -> int:
        if name not in self.slots:
            origin, tail, head = self.bodies[link]
            own = step(FIXED) if link == self._chain.ground else step(RIGID, origin, c=tail, d=head)
            self.slots[name] = self.add(own, self._chain.at[name])
        return self.slots[name]

    def _dyad(self, group: Group) -> None:
        first, second, joint = group.first, group.second, group.joint
        a = self._point(first.base, first.joint.name)
        if isinstance(group, RRP):
            guide = self.bodies[second.base]
            axis = self.add(step(RIGID, ZERO, c=guide.tail, d=guide.head), second.axis)
            pin = self.slots[joint.name] = self.add(step(SLIDE, a, guide.origin, d=axis), joint.at)
            bodies = Slots(a, a, pin), guide._replace(origin=pin)
        elif isinstance(joint, Slide):
            b = self._point(second.base, second.joint.name)
            axis = self.add(step(SLIDE, ZERO, ZERO, a, b), joint.axis)
            bodies = Slots(a, ZERO, axis), Slots(b, ZERO, axis)
        else:
            b = self._point(second.base, second.joint.name)
            pin = self.slots[joint.name] = self.add(step(ELBOW, a, b), joint.at)
            bodies = Slots(a, a, pin), Slots(b, b, pin)
        self.bodies[first.link], self.bodies[second.link] = bodies
