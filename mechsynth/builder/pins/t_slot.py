"""A joint between two plates at right angles: a tab, and screws into nuts that lie in T-slots."""

from collections.abc import Iterator, Sequence

from ...model.geometry import cross, unit
from ..geometry.boolean import combine, relieve, single
from ..geometry.profile import Contour, Profile, circle, rectangle
from ..hardware import fasteners as hw
from ..hardware.fasteners import LOCKNUTS, SCREWS
from ..hardware.kits import SHEET_ERROR, Kit
from ..process import inside_radius
from .bolts import Bolt
from .style import Row, Span

NECK = 6.0  # mm of the edgewise plate between its edge and the nut, which the nut pulls on
LOOSE = 0.3  # mm round the nut and the screw


class TSlot(Bolt):
    """The screw passes through a plate of thickness `through`, and into the edge of another."""

    def __init__(self, kit: Kit, thread: float, through: float) -> None:
        super().__init__(kit, thread)
        least = self.washer + through + SHEET_ERROR + NECK + self.tail - self.washer
        self.length = hw.stock_length(SCREWS[thread].lengths, least)
        self.tail, self.lock = self.length - self.washer - through, None

    @property
    def depth(self) -> float:
        """Of the slot, from the edge."""
        return self.tail + 1.0

    @property
    def proud(self) -> float:
        """How far the nut's corners reach from the middle of the edgewise plate."""
        return float(LOCKNUTS[self.thread].flats / 3**0.5)

    def slot(self, at: complex, inward: complex) -> Profile:
        """What is cut from an edge at `at`."""
        nut, corner = LOCKNUTS[self.thread], inside_radius(self.process)
        stem = rectangle(self.depth + 2, self.thread + LOOSE, at=self.depth / 2 - 1)
        high = nut.height + LOOSE
        pocket = rectangle(high, nut.flats + LOOSE, at=NECK + high / 2)
        cuts = [Profile(relieve(shape, corner)) for shape in (stem, pocket)]
        return single(combine(cuts)).moved(at, inward)

    def rows(self, spans: Sequence[Span]) -> Iterator[Row]:
        under = spans[0].low - self.washer
        yield Row(
            hw.screw(self.thread, self.length), under - SCREWS[self.thread].head_height, "screw"
        )
        yield Row(hw.washer(self.thread), under, "washer")
        yield Row(hw.nut(self.thread), spans[-1].high + NECK, "locknut", hint="laid in its slot")


def mortise(kit: Kit, length: float, at: complex, along: complex) -> Contour:
    """The hole for a tab of that length. It takes sheet that is a little thick."""
    process = kit.process
    slack = SHEET_ERROR if kit.layered or kit.lathe else max(process.press_fit, 0.0)
    hole = rectangle(length + process.fit, process.thickness + slack)
    return relieve(hole, inside_radius(process)).moved(at, along)


def tabbed(kit: Kit, body: Contour, tabs: Sequence[Contour], slots: Sequence[Profile]) -> Profile:
    """A plate with its tabs and T-slots, and with the corners beside each tab cut free."""
    plate = single(combine([Profile(shape) for shape in (body, *tabs)]))
    radius, reliefs = inside_radius(kit.process), []
    edges = plate.outer.edges
    for edge, following in zip(edges, edges[1:] + edges[:1], strict=True):
        before, after = edge.heading(1), following.heading(0)
        if radius and cross(before, after) < -0.5:
            reliefs.append(
                Profile(circle(2 * radius, edge.end + unit(after - before) * radius * 0.98))
            )
    return single(combine([plate], [*reliefs, *slots]))
