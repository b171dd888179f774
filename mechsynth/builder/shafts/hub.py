"""A shaft that needs no lathe: discs cut from the sheet, clamped by two screws.

The screws carry the torque in shear, far from the axis, so no plate is crushed by a small flat and
nothing can unscrew. A plate that runs on the hub has a disc of its own thickness as its journal,
between two wider flanges. Being made of the same sheet, they fit whatever its true thickness.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ..geometry.profile import Contour, Profile, circle, d_shape, hull, ring
from ..hardware import fasteners as hw
from ..hardware.kits import EXACT, MetricKit
from ..part import Part, flat_part
from ..pins import Bolt, Row, Span
from ..pins.style import piled_from, rigidity
from ..standards import D_SHAFTS, FLANGE_COUPLINGS
from .shaft import Shaft, Use

LIP = 4.0  # mm by which a flange overlaps the plate that it holds in place
STUB = 6  # mm: the D-shaft that is left for a coupling


class Hub(Shaft):
    """It is `flanged` all along if links run on it. One with a `bore` takes a flange coupling."""

    kit: MetricKit
    slim = False  # whether a motor's shaft or screws leave no room for wide washers

    def __init__(self, kit: MetricKit, use: Use, flanged: bool, bore: float = 0.0) -> None:
        self.bore = bore or STUB * (use == "coupling")
        thread = kit.fixing(kit.pin)
        self.washer = hw.washer(thread)
        self.spacing = max(hw.diameter(self.washer) / 2 + 0.1, kit.pin)  # of a screw, from the axis
        if self.bore:
            self.size = FLANGE_COUPLINGS[self.bore]
            thread, self.spacing = self.size.screw, self.size.hole_circle / 2
            if self.slim and hw.diameter(self.washer) + self.bore >= self.size.hole_circle:
                self.washer = hw.washer(thread)
        self.bolt = Bolt(kit, thread)
        journal = math.ceil(2 * self.spacing + hw.diameter(self.washer))
        super().__init__(kit, kit.pin, use)
        self.pin, self.gap = float(journal), kit.gap
        self.flange = self.pin + 2 * LIP, self.process.thickness + self.washer.height
        self.flanged = flanged or use in ("web", "jack")
        self.radius = self.pin / 2 + LIP * self.flanged
        self.head, self.tail = self.bolt.head, self.bolt.tail

    @property
    def frame_gap(self) -> float:
        return self.flange[1] + self.gap * self.flanged

    @property
    def key_radius(self) -> float:
        return self.spacing + self.bolt.thread / 2

    def distance(self, at: complex) -> float:
        if self.flanged or self.bore:
            return super().distance(at)
        beyond = max(0.0, abs(at.imag) - self.spacing)
        return math.hypot(at.real, beyond) - hw.diameter(self.washer) / 2

    def hole(self, fixed: bool) -> float:
        return self.pin + self.fit

    def key_holes(self) -> tuple[Contour, ...]:
        holes = [circle(self.bolt.thread + self.fit, at) for at in self._screws]
        return (*holes, *[circle(self.bore + 0.5)] * self.on_motor)

    def core(self) -> tuple[float, str]:
        return self.pin, self.process.material

    def stiffness(self, on_frame: bool) -> float:
        """That of the two screws, which the discs between them clamp together."""
        return rigidity(self.process.material, self.pin) + 2 * self.bolt.stiffness(False)

    def rows(self, spans: Sequence[Span]) -> Iterator[Row]:
        discs, solid = self._discs(spans)
        if self.use == "crank":
            layers = math.ceil((self.arm - solid[-1].high - self.gap) / self.kit.pitch - EXACT)
            self.arm = solid[-1].high + self.gap + max(0, layers) * self.kit.pitch
            solid.append(Span(self.arm, self.arm + self.process.thickness, True))
        yield from (*discs, *self._clamped(solid))
        if self.use == "coupling":
            length, flat = self.size.length + self.free_end, D_SHAFTS[self.bore]
            words = f"{self.bore:g} mm D-shaft, {flat:g} mm across the flat"
            body, name = (Profile(d_shape(self.bore, flat)), length), f"{self.bore:g} x {length:g}"
            stub = hw.bought("D-shaft", name, "steel", body, words=words, sawn=length)
            yield Row(stub, solid[-1].high, "stub shaft", hint="sawn to length, into the coupling")

    @property
    def _screws(self) -> tuple[complex, complex]:
        """Square to the crank, which leaves its pin the most room."""
        return 1j * self.spacing, -1j * self.spacing

    def _disc(self, wide: bool, thickness: float = 0.0) -> Part:
        diameter, thickness = self.pin + 2 * LIP * wide, thickness or self.process.thickness
        name = f"hub {'flange' if wide else 'disc'} {diameter:g}"
        name += f"x{thickness:g}" * (thickness != self.process.thickness)
        name += " for the motor" * bool(self.bore)
        return flat_part(name, ring(diameter).pierced(self.key_holes()), thickness, self.process)

    def _filler(self) -> Part:
        """What fills a layer: no wider than the washers, which leaves room for a short crank."""
        if self.flanged or self.bore:
            return self._disc(self.flanged)
        outline = hull([(at, hw.diameter(self.washer) / 2) for at in self._screws])
        face = Profile(outline, self.key_holes())
        return flat_part("hub spacer", face, self.process.thickness, self.process)

    def _discs(self, spans: Sequence[Span]) -> tuple[list[Row], list[Span]]:
        """The journals and their flanges; and all that is solid, with the fixed plates."""
        thick, thin = self.process.thickness, self.washer.height
        placed: list[tuple[Part, float]] = []
        for k, span in enumerate(spans):
            if span.fixed:
                continue
            journal = self._disc(False, round(span.high - span.low, 6))
            if span.frame:
                # One washer is the frame's end float. It is shared out so that the gap before the
                # flange is whole washers, and the crank lies exactly in its layer.
                gap = span.low - spans[k - 1].high if k else self.kit.base
                layers = max(0, math.floor((gap - self.kit.base) / self.kit.pitch + EXACT))
                face = span.low - round((gap - layers * self.kit.pitch - thick + EXACT) % thin, 3)
                before = thin * (span.low - face > thin / 2)
                placed += [(self._disc(True), face - thick), (journal, face + before)]
                placed.append((self._disc(True), face + thin + journal.height))
                continue
            placed.append((journal, span.low))
            ends = [span.low - self.kit.pitch] * (k == 0)
            ends += [span.high + self.gap] * (k == len(spans) - 1)
            placed += [(self._disc(True), z) for z in ends]
        solid = [Span(z, z + part.height, True) for part, z in placed]
        solid += [span for span in spans if span.fixed]
        return [Row(part, z, "hub disc") for part, z in placed], sorted(solid)

    def _clamped(self, solid: Sequence[Span]) -> Iterator[Row]:
        """The discs and washers in the gaps, what ends the hub, and the screws through all."""
        each: list[Row] = []
        for below, above in pairwise(solid):
            length = above.low - below.high
            parts = self.kit.stacked(length, self.washer, self._filler)
            for row in piled_from(below.high, parts):
                if row.part is self.washer:
                    each.append(row)
                else:
                    yield row._replace(role="hub disc")
        end, screw = self._end(solid[0].low, solid[-1].high)
        yield from end
        yield from (row._replace(beside=at) for at in self._screws for row in (*each, *screw))

    def _end(self, low: float, high: float) -> tuple[list[Row], list[Row]]:
        """What lies beyond the last disc; and a screw through all, with its washers and its nut."""
        if not self.bore:
            return [], list(self.bolt.clamp(low, high))
        coupling = Row(self._coupling(), high, "coupling", hint="with a set screw on the flat")
        # Only a head is narrow enough to stand beside the coupling's boss.
        rows = self.bolt.clamp(-high - self.size.flange_thickness, -low, bare=True)
        return [coupling], [row.flipped() for row in rows]

    def _coupling(self) -> Part:
        size, bore = self.size, self.bore + hw.SLIP
        holes = [circle(size.screw + 0.1, self.spacing * 1j**k) for k in range(4)]
        flange = ring(size.flange_diameter, bore).pierced(holes), size.flange_thickness
        boss = ring(size.boss_diameter, bore), size.length - size.flange_thickness
        words = (
            f"{self.bore:g} mm rigid flange coupling with set screws, {size.flange_diameter:g} mm"
            f" flange, holes on a {size.hole_circle:g} mm circle"
        )
        return hw.bought("flange coupling", f"{self.bore:g}", "steel", flange, boss, words=words)
