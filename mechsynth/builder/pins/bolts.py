"""Pins and posts that are a screw. Every nut is a locknut, so none works loose."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ..geometry.profile import ring
from ..hardware import fasteners as hw
from ..hardware.fasteners import LOCKNUTS, SCREWS, WASHERS, stocked
from ..hardware.kits import EXACT, SHIM, Kit
from ..hardware.materials import grip_fit
from ..options import JointOptions
from ..part import Part
from ..standards import BALL_BEARINGS, JAM_NUTS, ROD_ENDS, SMALL_WASHERS
from .style import Row, Span, Style, piled_from, rigidity

STRESS_DIAMETER = 0.9382  # pitches less than the thread, by ISO 898-1
ENGAGED = 0.6  # the least share of a tapped hole's depth that its screw must enter


class Bolt(Style):
    """A screw and locknut that clamp every span, with spacers between: a rigid post."""

    def __init__(self, kit: Kit, thread: float) -> None:
        super().__init__(kit, thread, kit.process.fit)
        self.thread, self.washer = thread, WASHERS[thread].thickness
        self.spacer_diameter = WASHERS[thread].outside
        self.radius = max(WASHERS[thread].outside / 2, LOCKNUTS[thread].flats / 3**0.5)
        self.head = SCREWS[thread].head_height + self.washer
        self.tail = self.washer + LOCKNUTS[thread].height + SCREWS[thread].pitch
        self.gap = 0.0
        self.lock = Row(hw.nut(thread), 0.0, "locknut") if kit.layered else None

    def hole(self, fixed: bool) -> float:
        return max(SCREWS[self.thread].clearance_hole, self.thread + self.process.fit)

    def core(self) -> tuple[float, str]:
        return self.thread - STRESS_DIAMETER * SCREWS[self.thread].pitch, "screw steel"

    def rows(self, spans: Sequence[Span]) -> Iterator[Row]:
        yield from self._spacers(spans, clamped=True)
        yield from self.clamp(spans[0].low, spans[-1].high)

    def clamp(self, low: float, high: float, hint: str = "", bare: bool = False) -> Iterator[Row]:
        """A screw and nut round a stack. A `bare` head bears on metal, with no washer."""
        under = low - self.washer * (not bare)
        yield from self._screw(under, high - under + self.tail + self.kit.allowance(high - low))
        if not bare:
            yield Row(hw.washer(self.thread), under, "washer")
        yield Row(hw.washer(self.thread), high, "washer")
        yield Row(hw.nut(self.thread), high + self.washer, "locknut", hint=hint)

    def _screw(self, under: float, least: float) -> Iterator[Row]:
        """The shortest that is sold; or if none is long enough, threaded rod and a nut."""
        size = SCREWS[self.thread]
        if least <= size.lengths[-1] + EXACT:
            length = hw.stock_length(size.lengths, least)
            yield Row(hw.screw(self.thread, length), under - size.head_height, "screw")
            return
        end = self.tail - self.washer
        rod = hw.threaded_rod(self.thread, hw.sawn_length(self.thread, end + least))
        yield Row(rod, under - end, "screw")
        yield Row(hw.nut(self.thread), under, "locknut", turned=True)


class Screwed(Bolt):
    """Links turn on the screw itself, between washers. The locknut sets their end float.

    On the frame, a second nut clamps the screw and its spacers into a post.
    """

    def __init__(self, kit: Kit, pin: float, fit: float) -> None:
        super().__init__(kit, kit.thread(pin))
        self.fit, self.gap = fit, kit.thrust_gap(self.thread)
        self.lock = Row(hw.nut(self.thread), 0.0, "locknut")

    def hole(self, fixed: bool) -> float:
        return self.thread + self.fit

    def stiffness(self, on_frame: bool) -> float:
        post = rigidity(self.process.material, self.spacer_diameter, self.hole(True))
        return super().stiffness(on_frame) + post * on_frame

    def rows(self, spans: Sequence[Span]) -> Iterator[Row]:
        yield from self._spacers(spans)
        yield from self.clamp(*self._ends(spans), self._lock(0.0, spans).hint)


class Studding(Bolt):
    """A long threaded rod with a nut on each side of every plate, and nothing between."""

    def rows(self, spans: Sequence[Span]) -> Iterator[Row]:
        # A plain nut spins along a rod, where a locknut would have to be turned all the way.
        nut, washer = hw.nut(self.thread, JAM_NUTS.get(self.thread)), hw.washer(self.thread)
        for below, above in pairwise(spans):
            hint = f"for {above.low - below.high:.1f} mm between the plates"
            yield Row(washer, below.high, "washer")
            yield Row(nut, below.high + self.washer, "locknut")
            yield Row(nut, above.low - self.washer, "locknut", True, hint)
            yield Row(washer, above.low - self.washer, "washer")
        yield from self.clamp(spans[0].low, spans[-1].high)


class Stud(Bolt):
    """A screw into a tapped hole in the last span, `depth` deep; packing takes up stock length."""

    def __init__(self, kit: Kit, thread: float, depth: float) -> None:
        super().__init__(kit, thread)
        self.depth, self.head, self.tail = depth, SCREWS[thread].head_height, 0.0
        self.lock = None

    def rows(self, spans: Sequence[Span]) -> Iterator[Row]:
        yield from self._spacers(spans, clamped=True)
        grip, size = spans[-1].low - spans[0].low, SCREWS[self.thread]
        length = hw.stock_length(size.lengths, grip + ENGAGED * self.depth)
        packing = round(length - grip - self.depth + 0.2, 2)
        packing = self.kit.at_least(packing, self.thread) if packing > 0 else 0.0
        yield from self._spacer(spans[0].low - packing, spans[0].low, 0.0)
        yield Row(hw.screw(self.thread, length), spans[0].low - packing - size.head_height, "screw")


class SunkBolt(Bolt):
    """A bolt whose head lies `sunk` deep in a counterbore of the first span."""

    def __init__(self, kit: Kit, thread: float, sunk: float) -> None:
        super().__init__(kit, thread)
        self.sunk, self.head = sunk, 0.0

    def rows(self, spans: Sequence[Span]) -> Iterator[Row]:
        return self.clamp(spans[0].low + self.sunk, spans[-1].high, bare=True)


class OnBalls(Bolt):
    """The screw clamps the inner rings of ball bearings, or the balls of rod ends."""

    clamps_inserts = metric = True

    def __init__(self, kit: Kit, pin: float, bearing: str | None) -> None:
        usual = {size.bore: name for name, size in reversed(BALL_BEARINGS.items())}
        usual = {bore: usual[bore] for bore in sorted(usual) if bore in SCREWS}
        stocked("The pin of a ball bearing or rod end", pin, usual)
        super().__init__(kit, pin)
        self.bearing, self.small = bearing or usual[pin], hw.washer(pin, SMALL_WASHERS[pin])
        self.gap = self.small.height if kit.layered else kit.gap
        if not kit.layered:
            self.spacer_diameter = pin + 2.2  # clear of the shields
        self.radius = max(self.radius, BALL_BEARINGS[self.bearing].outside / 2)

    @classmethod
    def of(cls, kit: Kit, joint: JointOptions) -> Style:
        return cls(kit, joint.pin, joint.bearing)

    def hole(self, fixed: bool) -> float:
        outside = BALL_BEARINGS[self.bearing].outside
        return super().hole(fixed) if fixed else outside + grip_fit(self.process)

    def insert(self, thickness: float) -> Part:
        bore, outside, width = BALL_BEARINGS[self.bearing]
        name, body = f"{self.bearing}-2Z", (ring(outside, bore + hw.SLIP), width)
        words = f"{self.bearing}ZZ ball bearing, {bore:g} x {outside:g} x {width:g} mm"
        return hw.bought("ball bearing", name, "steel", body, words=words)

    def rows(self, spans: Sequence[Span]) -> Iterator[Row]:
        # Narrow spacers beside a bearing keep the washers off its outer ring and off its plate.
        spans, rows = list(spans), list[Row]()
        room = [spans[1].low - spans[0].high + 1e3]
        room += [above.low - below.high for below, above in pairwise(spans)] + room
        for k, span in enumerate(spans):
            if not span.fixed:
                low = self._narrow(span, room[k])
                room[k + 1] -= (high := self._narrow(span, room[k + 1]))
                spans[k] = span._replace(low=span.low - low, high=span.high + high)
                rows += [*self._thin(span.low - low, low), *self._thin(span.high, high)]
        yield from (*rows, *super().rows(spans))

    def _narrow(self, span: Span, room: float) -> float:
        """The length of narrow spacer on one side of a bearing."""
        if not self.kit.layered:
            return span.recess + SHIM if room > 1e3 else 0.0
        thin = self.small.height
        return thin * min(int(span.recess / thin) + 1, int(room / thin + EXACT))

    def _thin(self, z: float, length: float) -> Iterator[Row]:
        if self.kit.layered:
            return piled_from(z, [self.small] * round(length / self.small.height))
        return self._spacer(z, z + length, 0.0)


class InRodEnds(OnBalls):
    """The same, for a joint at which one link is a tie rod."""

    @classmethod
    def of(cls, kit: Kit, joint: JointOptions) -> Style:
        stocked("The pin of a rod end", joint.pin, ROD_ENDS)
        return super().of(kit, joint)
