"""A machine in bays: groups of links along one shaft, with a plate of the frame between each two.

The shaft is borne in every one of those plates. Where links sweep over its axis it is a crankshaft:
in that bay it steps out to the crank pin, between two webs.
"""

from ...model import BuildError, carriers, pins_of
from ...model.geometry import unit
from ..columns import Plate, Seat
from ..drives.base import Drive
from ..layout import Layout
from ..shafts import shaft_of
from .arrange import Arranger
from .variants import Variant


class BayArranger(Arranger):
    """Each bay has the driver's `cheeks`: none if only wheels drive it, one, or two if cranked."""

    def __init__(self, layout: Layout, variant: Variant) -> None:
        super().__init__(layout, variant)
        assert self.pivot
        layout.bays, self.shafts[self.pivot] = len(variant.bays), self.drive
        layout.borne, layout.bare_front = True, variant.bare_front
        self.bay_of = {link: k for k, links in enumerate(variant.bays) for link in links}
        self.cheeks: list[list[Plate]] = []

    def _bays_at(self, point: str) -> list[int]:
        return sorted({self.bay_of[k] for k in carriers(self.mechanism)[point] if k in self.bay_of})

    def _add_web(self) -> None:
        layout, driver = self.layout, self.mechanism.driver
        throws = [point for point in pins_of(self.mechanism, driver) if point != self.pivot]
        spare = list(layout.own[driver])
        for bay in range(layout.bays):
            own = [point for point in throws if bay in self._bays_at(point)]
            if self.variant.cranked and len(own) > 1:
                raise BuildError(
                    f"{' and '.join(own)} cannot both be throws of one bay.", (driver,)
                )
            count = 1 + self.variant.cranked if own else len(spare)
            cheeks = [spare.pop() if spare else layout.plate(driver, "web") for _ in range(count)]
            for cheek in cheeks:
                cheek.bay = bay
            if count == 2:
                layout.styles[own[0]] = shaft_of(layout.kit, "web")
                layout.rule(cheeks[0], cheeks[1], cheeks[0].thickness)
            self.cheeks.append(cheeks)

    def _add_pins(self) -> None:
        layout, mechanism = self.layout, self.mechanism
        for point, style in layout.styles.items():
            links, bays = carriers(mechanism)[point], self._bays_at(point)
            if point == self.pivot:
                continue
            if mechanism.driver in links:
                for bay in bays:
                    self._add_throw(point, bay)
            elif len(bays) > 1:
                # One pin, held in every plate of the frame that it passes.
                feet = [layout.foot("back", bays[0])]
                feet += [layout.foot("front", bay) for bay in range(bays[0], bays[-1] + 1)]
                for foot in feet[1:-1]:
                    foot.inner = True
                own = [plate for bay in bays for plate in self._running_at(point, bay)]
                seats = [
                    layout.seat(plate, self.at[point], style, plate in feet)
                    for plate in (*own, *feet)
                ]
                layout.column(f"pin {point}", point, mechanism.ground, self.at[point], style, seats)
            else:
                self._add_pin(point, style, self._members(point))

    def _running_at(self, point: str, bay: int) -> list[Plate]:
        links = (k for k in carriers(self.mechanism)[point] if self.bay_of.get(k) == bay)
        on_frame, layout = self.mechanism.ground in carriers(self.mechanism)[point], self.layout
        return [p for k in links for p in (*layout.own[k], *layout.hubs.get(k, []) * on_frame)]

    def _add_throw(self, point: str, bay: int) -> None:
        layout, cheeks, running = self.layout, self.cheeks[bay], self._running_at(point, bay)
        assert self.pivot
        heading = complex(unit(self.at[point] - self.at[self.pivot])) or 1 + 0j
        self._add_pin(point, layout.styles[point], [*cheeks, *running], heading)
        for plate in running if len(cheeks) == 2 else ():
            layout.rule(cheeks[0], plate, cheeks[0].thickness)
            layout.rule(plate, cheeks[1], plate.thickness)

    def _add_shaft(self, pivot: str, drive: Drive) -> None:
        """In lengths from web to web. The first is the drive's own."""
        layout = self.layout
        self.assign_bays()
        lengths: list[tuple[list[Plate], list[Plate]]] = [([], [])]
        for bay, cheeks in enumerate(self.cheeks):
            fixed, running = lengths[-1]
            fixed += [*cheeks[:1], *(p for p in layout.hubs.get(drive.link, ()) if p.bay == bay)]
            running += self._running_at(pivot, bay)
            if len(cheeks) == 2:
                lengths.append(([cheeks[1]], []))
            lengths[-1][1].append(layout.foot("front", bay))
        drive.add_shaft(layout, *lengths[0])
        at, style = self.at[pivot], shaft_of(layout.kit, "jack")
        for fixed, running in lengths[1:]:
            heading = complex(unit(fixed[0].bosses[0][0] - at)) or 1 + 0j
            for plate in fixed:
                layout.key(plate, at, style, heading)
            seats = [Seat(plate, True) for plate in fixed]
            seats += [layout.seat(plate, at, style, False) for plate in running]
            name = layout.name(f"{drive.link} journal")
            column = layout.column(f"the {name}", name, drive.link, at, style, seats, head_up=True)
            column.heading, layout.added[column] = heading, "the journals of the shaft"
            layout.spare_own_pins(column, fixed)

    def assign_bays(self) -> None:
        """What belongs to no bay by its link, such as a cam or a post, goes with what it meets."""
        layout = self.layout
        for plate in (plate for plate in layout.plates if plate.link in self.bay_of):
            plate.bay = self.bay_of[plate.link]
        known = {plate for plate in (*layout.plates, *layout.feet) if plate.bay is not None}
        pairs = [*layout.gaps, *(frozenset(rule[:2]) for rule in layout.rules)]
        for pair in pairs * 3:
            if len(pair & known) == 1 and len(pair) == 2:
                (new,), (old,) = pair - known, pair & known
                new.bay = old.bay
                known.add(new)

    def mark_outboard(self) -> None:
        self.assign_bays()
