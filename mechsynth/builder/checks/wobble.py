"""How far a link swings out of its plane when its pin bends, against the gap to its neighbours.

A pin is a cantilever from the plate that it is fixed in. A load F at a height L turns its end by
F L^2 / (2 E I), and the moment F L turns that plate by about F L / (E t^3) more. A link takes the
slope of its pin, so its far end moves by that slope times its reach. A pin that is held on both
sides is a beam on two supports, whose slope is at most F L^2 / (16 E I) for a span of L.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ...model import Finding
from ..columns import Column, Heights, Plate, Seat
from ..hardware.materials import material
from ..stacking.stack import Stack

JAMS = 3.0  # gaps: with more wobble a link no longer rubs its neighbour, but catches on it


class Wobble(NamedTuple):
    """`plate` swings by `value` on `column`, at the `height` given; it has `gap` to `neighbour`."""

    column: Column
    plate: Plate
    height: float
    value: float
    gap: float
    neighbour: str

    @property
    def share(self) -> float:
        return self.value / self.gap


def wobbles(stack: Stack, z: Heights, loads: Mapping[str, float]) -> list[Wobble]:
    """The worst on each pin, worst first. `loads` has the force on each, in N."""
    layout, found = stack.layout, []
    gaps = stack.neighbours(z)
    for column in (column for column in layout.columns if column.joint in loads):
        own = []
        for seat, slope, height in _slopes(column, z, layout.process.material):
            plate, shape = seat.plate, layout.shape(seat.plate).profile
            reach = float(abs(shape.outer.flattened(0.5) - column.at).max())
            own.append(
                Wobble(column, plate, height, loads[column.joint] * slope * reach, *gaps[plate])
            )
        found += sorted(own, key=lambda wobble: -wobble.share)[:1]
    return sorted(found, key=lambda wobble: -wobble.share)


def _slopes(column: Column, z: Heights, sheet: str) -> Iterator[tuple[Seat, float, float]]:
    """For each moving plate that the pin carries: its slope for 1 N, and its height on the pin."""
    feet = [seat for seat in column.seats if seat.plate.side]
    held = [seat.plate for seat in feet or column.seats if seat.fixed or seat.plate.side]
    stiffness = column.style.stiffness(bool(feet))
    for seat in (s for s in column.seats if s.plate not in held and held):
        middle = z[seat.plate] + seat.plate.thickness / 2
        below = [middle - z[p] - p.thickness for p in held if z[p] < middle]
        above = [z[p] - middle for p in held if z[p] > middle]
        height = min(below + above)
        if below and above:
            yield seat, (min(below) + min(above)) ** 2 / (16 * stiffness), height
        else:
            root = material(sheet, "acrylic").modulus * sum(plate.thickness**3 for plate in held)
            yield seat, height**2 / (2 * stiffness) + height / root, height


def wobble_findings(found: list[Wobble], basis: str) -> Iterator[Finding]:
    """Every pin on which a link would rub; or else the nearest. `basis` names the load."""
    for wobble in [w for w in found if w.share > 1] or found[:1]:
        column, plate, height, value, gap, neighbour = wobble
        yield Finding(
            "wobble",
            "pass" if wobble.share <= 1 else "warning" if wobble.share <= JAMS else "fail",
            f"{plate.name} stands {height:.0f} mm out on {column.name}, and sways {value:.2f} mm"
            f" under {basis}. It has {gap:.2f} mm to {neighbour}.",
            column.joint,
            value,
            gap,
            "Use a larger pin, a thicker or stiffer sheet, or shorter links.",
        )
