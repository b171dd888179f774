"""Function generators with two inputs: the adder and the multiplier, both exact.

Between them they make every z = a + b x + c y + d x y, since for d other than 0 that is
d (x + c/d) (y + b/d) and a constant.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ...kinematics import Motion, simulate
from ...model import DesignError, Finding, InputError, Mechanism, Slider, Slot, validate
from ...model.geometry import Reals
from ...model.sketch import xy
from ...tasks.expression import as_formula
from ...tasks.function import displacement, interval
from ...tasks.limits import Limits, pivot_area, pivot_corners
from ...tasks.places import DEFAULT_SIZE
from ...tasks.result import Synthesis
from ..request import positive
from ..verify import conclude, verify

GRID = 21  # drives of each input at which the result is verified
CLEAR = 0.4  # of the longer stroke: room between slides, and beside the pivot, for their parts
LEAN = 30.0  # degrees by which the lever may lean, unless min_transmission allows less


@dataclass(frozen=True, eq=False)
class TwoInputTask:
    """The output's displacement for each first drive and each of the `second`, all in mm."""

    second: Reals
    outputs: Reals

    @property
    def size(self) -> float:
        return float(np.ptp(self.outputs))

    @property
    def course(self) -> None:
        return None

    def misses(self, motion: Motion) -> tuple[Reals, Reals]:
        """The worst at each drive, over every second drive."""
        drives = np.repeat(motion.drive, GRID), np.tile(self.second, len(motion.drive))
        moved = displacement(simulate(motion.mechanism, *drives), "output")
        return np.abs(moved.reshape(-1, GRID) - self.outputs).max(axis=1), np.zeros(GRID)


def synthesize_two_input(
    expression: Any, x: Any, y: Any, input_stroke: Any, output_stroke: Any, limits: Limits
) -> Synthesis:
    """The adder or the multiplier for z = f(x, y), with both inputs at their start."""
    ranges = np.array([interval("x", x), interval("y", y)])
    z, (b, c, d) = _bilinear(expression, ranges)
    strokes = _strokes(input_stroke)
    output_stroke = positive("output_stroke", output_stroke)
    lean = math.tan(math.radians(max(min(LEAN, 90 - (limits.min_transmission or 0)), 1)))
    if abs(d) > 1e-9:
        mechanism, stroke = _multiplier(b, c, d, strokes, output_stroke, lean)
    else:
        mechanism, stroke = _adder(b, c, strokes, lean)
        if output_stroke and input_stroke is None:
            strokes = strokes * output_stroke / stroke
            mechanism, stroke = _adder(b, c, strokes, lean)
        if output_stroke and not math.isclose(stroke, output_stroke):
            raise DesignError(
                f"With these input strokes an adder's output moves {stroke:g}, not"
                f" {output_stroke:g}. Leave out input_stroke or output_stroke."
            )
    mechanism = _placed(mechanism, limits).replace(working_travel=(0, strokes[0]))
    first, second = np.linspace(0, strokes, GRID).T
    task = TwoInputTask(second, (z - z[0, 0]) * stroke / np.ptp(z))
    scales = [*strokes / np.diff(ranges)[:, 0], stroke / np.ptp(z)]
    message = "The slides move {:.6g}, {:.6g} and {:.6g} mm for each unit of x, y and z."
    note = Finding("scale-factors", "note", message.format(*scales), value=float(scales[2]))
    candidate = verify(task, mechanism, first, limits)
    return conclude(task, [candidate], "exact", limits, 1, [note], "Or shorten output_stroke.")


def _bilinear(expression: Any, ranges: Reals) -> tuple[Reals, Reals]:
    """z on the grid, and b, c, d with x, y and z each scaled to a range of 1."""
    x, y = np.linspace(ranges[:, 0], ranges[:, 1], GRID).T
    formula = as_formula(expression, "x", "y")
    z = formula(x[:, None], y)
    if min(np.ptp(z, axis=0).max(), np.ptp(z, axis=1).max()) <= 1e-9 * np.ptp(z):
        raise InputError("expression does not vary with both x and y; use both, or leave out y.")
    (_, c), (b, end) = z[:: GRID - 1, :: GRID - 1] - z[0, 0]
    d = end - b - c
    # Uneven samples, so that no ripple can hide between them.
    u = np.linspace(0, 1, 37) ** math.sqrt(2)
    x, y = ranges[:, :1] + np.diff(ranges) * u
    rest = formula(x[:, None], y) - z[0, 0] - (b * u[:, None] + (c + d * u[:, None]) * u)
    if (share := np.abs(rest).max() / np.ptp(z)) > 1e-8:
        raise DesignError(
            f"expression departs from a + b*x + c*y + d*x*y by {100 * share:.3g}% of its range,"
            " and only sums and products of two inputs can be made. Make any function of x or"
            " of y alone with a generator of its own, ahead of that input."
        )
    return z, np.array([b, c, d]) / np.ptp(z)


def _strokes(given: Any) -> Reals:
    if given is None:
        return np.full(2, DEFAULT_SIZE)
    both = validate.row("input_stroke", given, "x", "y") if np.iterable(given) else [given] * 2
    return np.array([validate.number("input_stroke", value, above=0) for value in both])


def _adder(b: float, c: float, strokes: Reals, lean: float) -> tuple[Mechanism, float]:
    """A lever across three parallel slides: the middle one moves by a weighted mean."""
    weights = np.abs([b, c]) / strokes
    share, senses = weights[1] / weights.sum(), np.sign([b, c])
    # The slides start so that the lever leans equally far each way.
    start = float(senses[0] * strokes[0] - senses[1] * strokes[1]) / 2
    height = max(strokes.sum() / 2 / lean, CLEAR * strokes.max() / min(share, 1 - share))
    mechanism = Mechanism(
        {"A": (0, 0), "B": (start, height), "P": (share * start, share * height)},
        {"frame": [], "x-slide": ["A"], "y-slide": ["B"], "lever": ["A"], "output": ["P"]},
        "frame",
        "x-slide",
        sliders=[
            Slider("x-slide", "frame", "A", (senses[0], 0)),
            Slider("y-slide", "frame", "B", (senses[1], 0)),
            Slider("output", "frame", "P", (1, 0)),
        ],
        slots=[
            Slot("y-slide", "lever", "B", (start, height)),
            Slot("output", "lever", "P", (start, height)),
        ],
        second_driver="y-slide",
        second_travel=(0, strokes[1]),
        output_link="output",
        output_point="P",
        name="adder",
    )
    return mechanism, float(1 / weights.sum())


def _multiplier(
    b: float, c: float, d: float, strokes: Reals, stroke: float | None, lean: float
) -> tuple[Mechanism, float]:
    """Similar triangles: one input tilts a lever, and the other picks the place along it."""
    factors = np.array([[c / d, c / d + 1], [b / d, b / d + 1]]) * strokes[:, None]
    # The factor that keeps further from zero runs along the lever, clear of its pivot.
    run = int(abs(factors[1].mean()) / strokes[1] >= abs(factors[0].mean()) / strokes[0] - 1e-9)
    tilt, along = factors[1 - run], factors[run]
    way = 1.0 if along.mean() >= 0 else -1.0
    product = strokes.prod() / abs(d)
    clear = max(0.0, -(way * along).min()) + CLEAR * strokes.max()
    base = product / stroke if stroke else max(np.abs(tilt).max() / lean, clear)
    # The tilting pin is on the far side of the pivot, so it moves against the lever's slope.
    sense = -way * math.copysign(1, d)
    a = complex(-base, sense * tilt[0])
    p = way * along[0] * a / a.real
    names = ["x-slide", "y-slide"]
    tilting, running = names[1 - run], names[run]
    below = min(-sense * way * t * s / base for t in tilt for s in along) - CLEAR * strokes.max()
    beyond = (way * along).max() + CLEAR * strokes.max()
    mechanism = Mechanism(
        {"O": (0, 0), "A": xy(a), "P": xy(p), "B": (p.real, below), "Z": (beyond, p.imag)},
        {
            "frame": ["O"],
            tilting: ["A"],
            running: ["B"],
            "lever": ["O"],
            "block": ["P"],
            "output": ["Z"],
        },
        "frame",
        "x-slide",
        sliders=[
            Slider(tilting, "frame", "A", (0, sense)),
            Slider(running, "frame", "B", (way, 0)),
            Slider("block", running, "P", (0, 1)),
            Slider("output", "frame", "Z", (0, 1)),
        ],
        slots=[
            Slot(tilting, "lever", "A", xy(a)),
            Slot("block", "lever", "P", xy(a)),
            Slot("block", "output", "P", (1, 0)),
        ],
        second_driver="y-slide",
        second_travel=(0, strokes[1]),
        output_link="output",
        output_point="Z",
        name="multiplier",
    )
    return mechanism, float(product / base)


def _placed(mechanism: Mechanism, limits: Limits) -> Mechanism:
    if pivot_corners(limits) is None:
        return mechanism
    at = shapely.point_on_surface(pivot_area(limits))
    points = {name: (x + at.x, y + at.y) for name, (x, y) in mechanism.points.items()}
    return mechanism.replace(points=points)
