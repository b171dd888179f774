"""A mechanism as MuJoCo wants it: a tree of bodies, and the joints that close its loops."""

from collections.abc import Iterator
from typing import NamedTuple

from ...model import Mechanism, spots


class Connection(NamedTuple):
    """`link` turns on `base` at `point`, or slides along `axis`; in a slot, it does both."""

    point: str
    base: str
    link: str
    axis: complex = 0j
    turns: bool = True


class Tree:
    """Each moving link hangs from its parent by the connection in `branches`. The rest are `loops`.

    Joints with the ground go into the tree first, since drives and gears act on those. Sliders
    come next, as a loop is closed most exactly at a pin.
    """

    def __init__(self, mechanism: Mechanism) -> None:
        self.mechanism, ground = mechanism, mechanism.ground
        connections = sorted(_connections(mechanism), key=self._urgency)
        group = {link: {link} for link in mechanism.links}
        kept, self.loops = list[Connection](), list[Connection]()
        for connection in connections:
            base, link = group[connection.base], group[connection.link]
            if base is link or (connection.axis and connection.turns):
                self.loops.append(connection)
                continue
            kept.append(connection)
            base |= link
            group |= dict.fromkeys(link, base)
        self.branches: dict[str, Connection] = {}
        self.parent: dict[str, str] = {}
        reached = [ground]
        for parent in reached:
            for connection in kept:
                ends = {connection.base, connection.link}
                if parent in ends and (child := min(ends - {parent})) not in reached:
                    self.branches[child], self.parent[child] = connection, parent
                    reached.append(child)

    def place(self, connection: Connection) -> complex:
        return spots(self.mechanism)[connection.point]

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

    def _urgency(self, connection: Connection) -> tuple[bool, ...]:
        mechanism = self.mechanism
        grounded = mechanism.ground in (connection.base, connection.link)
        drives = connection.link in (mechanism.driver, mechanism.second_driver)
        return not (drives and (grounded or bool(connection.axis))), not grounded, connection.turns


def _connections(mechanism: Mechanism) -> Iterator[Connection]:
    for point, links in mechanism.pins.items():
        base, *others = sorted(links, key=lambda k: (k != mechanism.ground, k != mechanism.driver))
        yield from (Connection(point, base, link) for link in others)
    yield from (Connection(s.at, s.guide, s.link, s.axis, False) for s in mechanism.sliders)
    yield from (Connection(s.at, s.guide, s.link, s.axis) for s in mechanism.slots)
