"""Kits: where the hardware comes from, and so what can fill the gap between two plates.

The stock kits build in *layers*. Each is one sheet and one washer thick, and every pin carries one
of each per layer: a link, or else a spacer cut from the same sheet. A sheet that is off its stated
thickness then lengthens every pin's stack alike, so nothing binds and no gap closes.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from ...model import InputError
from ..geometry.profile import ring
from ..part import Part, flat_part
from ..process import FDM, Process
from ..standards import INCH_SCREWS, SCREWS
from . import fasteners as hw

SHEET_ERROR = 0.2  # mm by which a sheet may be thicker or thinner than it is sold as
SHIM = 0.5  # mm: the thinnest thrust washer that is made to order
THINNEST = 0.1  # mm: a gap smaller than this is left empty
NEAR_ENOUGH = 0.25  # mm of a gap left empty that is not worth a pile of washers
EXACT = 1e-4  # mm: heights are rounded to less


@dataclass(frozen=True)
class Kit:
    """The hardware for parts made by `process`, on pins of about `pin`.

    In this base class a spacer is made to whatever length is needed.
    """

    process: Process
    pin: float

    name: ClassVar[str]
    layered: ClassVar[bool] = False
    lathe: ClassVar[bool] = False
    least_pin: ClassVar[float] = 3.0
    threads: ClassVar[tuple[float, ...]] = tuple(thread for thread in SCREWS if thread >= 3)

    def thread(self, pin: float) -> float:
        """The nearest screw; of two as near, the larger."""
        return min(self.threads, key=lambda thread: (round(abs(thread - pin), 6), -thread))

    def fixing(self, wanted: float) -> float:
        """The thread for one of the builder's own screws."""
        return wanted

    @property
    def gap(self) -> float:
        """Along z, between parts that pass each other."""
        return SHIM + self.process.play

    @property
    def play(self) -> float:
        """The end float that is left in a gap beside a running plate."""
        return self.process.play

    def thrust_gap(self, shaft: float) -> float:
        """The least between two plates that turn on this shaft."""
        return self.gap

    @property
    def running_gap(self) -> float:
        """Between a running plate and a cheek that holds it in place."""
        return self.play or self.gap

    def allowance(self, length: float) -> float:
        """How much longer or shorter than `length` a stack may turn out."""
        return 0.0

    def spacer_diameter(self, shaft: float) -> float:
        return shaft + 3

    def packing(self, length: float, shaft: float, outside: float) -> list[Part]:
        """Loose rings on `shaft` that come as near to `length` as can be, and no further."""
        if length <= THINNEST:
            return []
        if isinstance(self.process, FDM):
            bore, material = shaft + self.process.fit, self.process.material
            return [hw.tube("spacer", bore, outside, length, "printed", material)]
        noun = "spacer" if length > 1 else "shim"
        return [hw.tube(noun, shaft + 0.2, outside, length, "machined", "nylon")]

    def at_least(self, length: float, shaft: float) -> float:
        """The least length from this one up that `packing` can fill."""
        return max(length, SHIM)


class MachinedKit(Kit):
    """Sleeves, spacers and shafts turned to size."""

    name, lathe = "machined", True


@dataclass(frozen=True)
class PrintedKit(Kit):
    """Pins, clips, spacers and shafts printed with the plates."""

    name = "printed"

    def __post_init__(self) -> None:
        if not isinstance(self.process, FDM):
            raise InputError(
                f"kit is 'printed', but the process is {self.process.name}. Print the plates too,"
                " or for cut plates on printed pins give joint = 'printed-clip'."
            )


class MetricKit(Kit):
    """Stock screws, locknuts and washers, with spacers and hubs cut from the sheet."""

    name, layered = "metric", True

    def fixing(self, wanted: float) -> float:
        """That of the pins, for a short list; or a smaller one whose washers make up a gap."""
        thread = self.thread(self.pin)
        return {6: 4, 8: 4, 10: 5, 12: 5}.get(round(thread) if thread in SCREWS else 0, thread)

    @property
    def gap(self) -> float:
        return hw.washer(self.thread(self.pin)).height

    @property
    def play(self) -> float:
        """None: it is all left under the locknut, which can be set to suit the sheet."""
        return 0.0

    @property
    def pitch(self) -> float:
        """From one layer to the next."""
        return self.process.thickness + self.gap

    @property
    def base(self) -> float:
        """From the frame to the first layer: the nut that clamps a pivot, between washers."""
        return hw.nut(self.thread(self.pin)).height + 2 * self.gap

    def allowance(self, length: float) -> float:
        return SHEET_ERROR * math.ceil(length / self.pitch - EXACT)

    def thrust_gap(self, shaft: float) -> float:
        return self.washer_for(shaft).height

    def washer_for(self, shaft: float) -> Part:
        sizes = (*self.threads, *SCREWS) if shaft not in SCREWS else SCREWS
        return hw.washer(next(thread for thread in sizes if thread >= shaft - EXACT))

    def spacer_diameter(self, shaft: float) -> float:
        return hw.diameter(self.washer_for(shaft))

    def packing(self, length: float, shaft: float, outside: float) -> list[Part]:
        return self.stacked(length, self.washer_for(shaft), lambda: self.ring(shaft, outside))

    def ring(self, shaft: float, outside: float, noun: str = "spacer") -> Part:
        process, bore = self.process, shaft + self.process.fit
        name = f"{noun} {round(bore, 2):g}x{round(outside, 2):g}"
        return flat_part(name, ring(outside, bore), process.thickness, process)

    def stacked(self, length: float, washer: Part, sheet: Callable[[], Part]) -> list[Part]:
        """Washers with a piece of `sheet` between: one to a layer, if the gap is whole layers."""
        thick, thin = self.process.thickness, washer.height

        def short_by(sheets: int) -> float:
            return math.ceil(round((length - sheets * thick + EXACT) % thin, 3) / NEAR_ENOUGH)

        layers = max(0, math.floor((length - thin + EXACT) / self.pitch))
        # Off the layers, a sheet more or less often comes nearer than the washers alone can.
        choices = [n for n in (layers, layers + 1, layers - 1) if 0 <= n * thick <= length + EXACT]
        if thin < self.gap:  # of those as near, the one that needs the fewest of these washers
            choices.sort(reverse=True)
        sheets = min(choices, key=short_by, default=0)
        washers = max(0, math.floor((length - sheets * thick + EXACT) / thin))
        parts = []
        for k in range(max(sheets, washers)):
            parts += [washer] * (k < washers) + ([sheet()] if k < sheets else [])
        return parts

    def at_least(self, length: float, shaft: float) -> float:
        thin = self.washer_for(shaft).height
        return thin * math.ceil(length / thin - EXACT)


class InchKit(MetricKit):
    """The same, from #4 to 1/4 inch."""

    name, least_pin, threads = "inch", 2.8, tuple(INCH_SCREWS)


KITS: dict[str, type[Kit]] = {k.name: k for k in (MetricKit, InchKit, PrintedKit, MachinedKit)}


def usual_kit(process: Process) -> str:
    return "printed" if isinstance(process, FDM) else "metric"
