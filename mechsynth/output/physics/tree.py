"""A mechanism as MuJoCo wants it: a tree of bodies, and the joints that close its loops."""

from collections.abc import Iterator
from typing import NamedTuple

from ...model import Mechanism, spots


class Coupling(NamedTuple):
    """`link` turns on `base` at `point`, or slides along `axis`; in a slot, it does both."""

    point: str
    base: str
    link: str
    axis: complex = 0j
    turns: bool = True


class Tree:
    """Each moving link hangs from its parent by the coupling in `branches`. The rest are `loops`.

    Joints with the ground go into the tree first, since drives and gears act on those. Sliders
    come next, as a loop is closed most exactly at a pin.
    """

    def __init__(self, mechanism: Mechanism) -> None:
        self.mechanism, ground = mechanism, mechanism.ground
        couplings = sorted(_couplings(mechanism), key=self._urgency)
        group = {link: {link} for link in mechanism.links}
        kept, self.loops = list[Coupling](), list[Coupling]()
        for coupling in couplings:
            base, link = group[coupling.base], group[coupling.link]
            if base is link or (coupling.axis and coupling.turns):
                self.loops.append(coupling)
                continue
            kept.append(coupling)
            base |= link
            group |= dict.fromkeys(link, base)
        self.branches: dict[str, Coupling] = {}
        self.parent: dict[str, str] = {}
        reached = [ground]
        for parent in reached:
            for coupling in kept:
                ends = {coupling.base, coupling.link}
                if parent in ends and (child := min(ends - {parent})) not in reached:
                    self.branches[child], self.parent[child] = coupling, parent
                    reached.append(child)

    def place(self, coupling: Coupling) -> complex:
        return spots(self.mechanism)[coupling.point]

    def hinges(self, link: str) -> list[str]:
        """The links on the way from the ground whose hinges add up to this one's turn."""
        if link not in self.parent:
            return []
        return self.hinges(self.parent[link]) + [link] * self.branches[link].turns

    def joint_of(self, driver: str) -> str:
        """The link whose joint moves by the drive: the driver, or else its own barrel."""
        sliding = (k for k, c in self.branches.items() if c.link == driver and c.axis)
        held = self.parent[driver] == self.mechanism.ground
        return driver if held else next(sliding)

    def _urgency(self, coupling: Coupling) -> tuple[bool, ...]:
        mechanism = self.mechanism
        grounded = mechanism.ground in (coupling.base, coupling.link)
        drives = coupling.link in (mechanism.driver, mechanism.second_driver)
        return not (drives and (grounded or bool(coupling.axis))), not grounded, coupling.turns


def _couplings(mechanism: Mechanism) -> Iterator[Coupling]:
    for point, links in mechanism.pins.items():
        base, *others = sorted(links, key=lambda k: (k != mechanism.ground, k != mechanism.driver))
        yield from (Coupling(point, base, link) for link in others)
    yield from (Coupling(s.at, s.guide, s.link, s.axis, False) for s in mechanism.sliders)
    yield from (Coupling(s.at, s.guide, s.link, s.axis) for s in mechanism.slots)
