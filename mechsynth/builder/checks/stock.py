"""Whether the hardware can be had, and still fits if the sheet is off its stated thickness."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from ...model import Finding
from ...model.finding import Severity
from ..columns import Heights, Plate, Seat
from ..drives.servo import Horn
from ..hardware.kits import EXACT, SHEET_ERROR, InchKit
from ..hardware.materials import grip_fit
from ..layout import Layout
from ..part import Piece
from ..pins import Screwed
from ..shafts import Shaft

PACKING = ("washer", "spacer", "hub disc", "locknut", "collar")
MUCH_SMALLER = 0.85  # of the pin that was asked for

# From one plate to another: the sheets between their backs, and the mm that nothing fills.
Tie = tuple[Plate, Plate, int, float]


def stock_findings(layout: Layout, pieces: Sequence[Piece]) -> Iterator[Finding]:
    parts = {piece.part.name: piece.part for piece in pieces}
    if odd := [name for name, part in parts.items() if part.article and not part.article.listed]:
        message = f"No table of stock has this length: {', '.join(odd)}."
        remedy = "Find a supplier first, or choose another style of joint."
        yield Finding("stock", "warning", message, remedy=remedy)
    sizes = {
        (layout.options.joints[point].pin, style.pin)
        for point, style in layout.styles.items()
        if isinstance(style, Screwed) or style.metric
    }
    for wanted, got in sorted(size for size in sizes if abs(size[0] - size[1]) > 0.05):
        message = f"A pin of {wanted:g} mm is built as the nearest stock size, {got:.3g} mm."
        remedy = "For the size itself, give kit = 'machined'."
        severity: Severity = "warning" if got < MUCH_SMALLER * wanted else "note"
        yield Finding("stock", severity, message, value=got, remedy=remedy)
    metric = any(part.article and "ASME" not in part.designation for part in parts.values())
    if metric and isinstance(layout.kit, InchKit):
        message = "Motors, rails, rods and bearings are metric in every kit, with their fittings."
        yield Finding("stock", "note", message)
    bonded = sorted(
        {p.part.name for p in pieces if p.role in ("bearing", "bush") and p.part.article}
    )
    if bonded and grip_fit(layout.process) > layout.process.press_fit:
        message = (
            f"A press fit could crack {layout.process.material}, so these slip into their holes:"
            f" {', '.join(bonded)}."
        )
        yield Finding("bonded", "note", message, remedy="Fix each with a little epoxy.")


def sheet_findings(layout: Layout, z: Heights) -> Iterator[Finding]:
    """How far the pins disagree on the height of a link, if every sheet is off by the same.

    Each pin says how much higher one plate then lies than the one before. Where pins form a loop,
    what they say need not add up, and the links must lean to make up the difference.
    """
    if not layout.kit.layered:
        return
    ties, worst = list(_ties(layout, z)), 0.0
    # All that is on one frame plate is one body.
    keys = {p: round(z[p], 3) if p.side else p for tie in ties for p in tie[:2]}
    index = {key: k for k, key in enumerate(dict.fromkeys(keys.values()))}
    for error in (-SHEET_ERROR, SHEET_ERROR):
        rise = np.full((len(index), len(index)), np.inf)
        for low, high, sheets, empty in ties:
            i, j, change = index[keys[low]], index[keys[high]], error * sheets - empty
            if np.isfinite(rise[i, j]):
                worst = max(worst, abs(rise[i, j] - change))
                continue
            _join(rise, i, j, change)
    limit = layout.gap
    yield Finding(
        "sheet-error",
        "pass" if worst <= limit + EXACT else "warning",
        f"With sheet {SHEET_ERROR:g} mm too thick or thin, the pins disagree on a link's height by"
        f" at most {worst:.2f} mm; layers are {limit:.3g} mm apart.",
        value=round(float(worst), 6),
        limit=limit,
        remedy="Measure the sheet and give its true thickness, or add or drop a washer there.",
    )


def _join(rise: np.ndarray, i: int, j: int, change: float) -> None:
    """Record that j moves by `change` more than i, and so too all that is tied to each."""
    np.fill_diagonal(rise, 0)
    across = rise[:, i, None] + change + rise[j]
    known = np.isfinite(across)
    rise[known], rise.T[known] = across[known], -across[known]


def _proud(seat: Seat) -> float:
    """How far its face stands out of the plate's. A bought eye is narrower than its body."""
    return (seat.width - seat.plate.thickness) / 2 if seat.width and seat.plate.make else seat.pad


def _ties(layout: Layout, z: Heights) -> Iterator[Tie]:
    pitch = layout.process.thickness + layout.gap
    level = (pair for pair, gap in layout.gaps.items() if gap is None)
    # A stop or a spring does not mind if it lies a little high or low.
    for pair in (pair for pair in level if pair.isdisjoint(layout.added)):
        back, front = sorted(pair, key=lambda plate: (z[plate], plate.name))
        rise = (z[front] - z[back]) / layout.process.thickness
        yield back, front, min(back.sheets, int(rise + EXACT)), 0.0
    for column in layout.columns:
        style, pieces = column.style, [p for p in column.pieces(z) if p.role in PACKING]
        for a, b in pairwise(sorted(column.seats, key=lambda seat: z[seat.plate])):
            low, high = z[a.plate] + a.plate.thickness + _proud(a), z[b.plate] - _proud(b)
            # A hub has the same washers on both its screws, which count once.
            inside = {round(p.low, 3): p.part for p in pieces if low < p.low + EXACT < high}
            sheets = a.plate.sheets + sum(part.made for part in inside.values())
            empty = max(0.0, high - low - sum(part.height for part in inside.values()))
            if isinstance(style, Horn) and not a.plate.side:
                # Its screws are not the column's own pieces. They carry a spacer for each layer.
                yield a.plate, b.plate, round((high - z[a.plate]) / pitch), 0.0
            elif isinstance(style, Shaft) and (a.plate.side or b.plate.side):
                # What a hub leaves empty is its end float. On a motor, a set screw takes up all.
                yield from [(a.plate, b.plate, sheets, 0.0)] * (not style.on_motor)
            elif layout.gaps.get(frozenset([a.plate, b.plate]), 0) is not None:
                yield a.plate, b.plate, sheets, empty
