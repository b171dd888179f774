"""The shopping list: hardware as a supplier groups it, then the raw material and the tools."""

import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import shapely

from ..builder import Part, mounting_of, pieces_of
from ..builder.checks.masses import mass, volume
from ..builder.geometry.profile import Contour
from ..builder.hardware.fasteners import GROUPS
from ..builder.hardware.materials import material as material_named
from ..model import MILLIMETRES
from .cutting.sheets import sheet_sets
from .drilling import screws
from .order import Order
from .ruler import RULERS

MATERIAL, TOOLS = "Material", "Tools"  # the groups that follow a supplier's own
SAW_CUT = 2.0  # mm that a hacksaw and a file take from the stock, for each piece
PARTING = 3.0  # mm that a parting tool and a facing cut take, for each piece
CHUCKING = 25.0  # mm of bar that stay in the chuck


class ShoppingLine(NamedTuple):
    """`words` find the article. `quantity` is a count, or else an amount with its unit."""

    group: str
    words: str
    designation: str
    quantity: int | str
    note: str = ""


def shopping_list(order: Order) -> list[ShoppingLine]:
    """All that must be at hand to make the machine, group by group."""
    shelves = list(GROUPS)
    hardware = sorted(
        [*_hardware(order), *_wall_screws(order)], key=lambda line: shelves.index(line.group)
    )
    return [*hardware, *_sheet(order), *_filament(order), *_bar(order), *_tools(order)]


def _hardware(order: Order) -> Iterator[ShoppingLine]:
    """One line for each article, and one for each kind of stock that is sawn."""
    kinds: dict[tuple[str, str], list[Part]] = {}
    bought = [part for part in order.parts.values() if part.article]
    for part in sorted(bought, key=lambda part: (round(part.slabs[0].profile.area), part.height)):
        assert part.article
        kinds.setdefault((part.article.group, part.article.words), []).append(part)
    for (group, words), parts in kinds.items():
        if any(part.article and part.article.sawn for part in parts):
            yield _sawn(order, group, words, parts)
            continue
        listed = all(part.article and part.article.listed for part in parts)
        note = "" if listed else "This length is not in the standard; make sure that it is sold."
        count = sum(order.machine.parts[part.name] for part in parts)
        yield ShoppingLine(group, words, parts[0].designation, count, note)


def _wall_screws(order: Order) -> Iterator[ShoppingLine]:
    """They are not parts of the machine, as their length depends on the wall."""
    mounting = mounting_of(order.machine)
    if mounting and mounting.wall:
        words = f"{screws.screw_size(mounting.screw)} pan-head wood screw"
        note = f"For the wall. {screws.length_advice(mounting.screw, mounting.grip, order.ruler)}"
        yield ShoppingLine("Screws", words, "", mounting.walls * len(mounting.holes), note)


def _sawn(order: Order, group: str, words: str, parts: list[Part]) -> ShoppingLine:
    cuts: Counter[float] = Counter()
    for part in parts:
        assert part.article
        cuts[part.article.sawn] += order.machine.parts[part.name]
    # A designation ends in the length of the piece, which the uncut stock does not have.
    stock = parts[0].designation.rpartition("x")[0].strip()
    ruler = RULERS["in"] if parts[0].designation.endswith(" in") else order.ruler
    total = sum((length + SAW_CUT) * count for length, count in cuts.items())
    pieces = ", ".join(f"{n} of {ruler.named(length)}" for length, n in sorted(cuts.items())[::-1])
    amount = f"{math.ceil(total / ruler.mm)} {ruler.unit}"
    return ShoppingLine(group, words, stock, amount, f"Cut {pieces}.")


def _sheet(order: Order) -> Iterator[ShoppingLine]:
    """As many sheets as the nesting takes."""
    ruler = order.ruler
    unit, square = ("cm²", 100.0) if ruler.unit == "mm" else ("in²", ruler.mm**2)
    for parts, nests in sheet_sets(order).values():
        words = f"{parts[0].material} sheet, {ruler.named(parts[0].height)} thick"
        for size in dict.fromkeys(nest.size for nest in nests):
            alike = [nest for nest in nests if nest.size == size]
            profiles = [[parts[p.shape].slabs[0].profile for p in n.places] for n in alike]
            area = sum(profile.area for own in profiles for profile in own) / square
            placed = zip(profiles[-1], alike[-1].places, strict=True)
            far = shapely.total_bounds([p.moved(at.shift, at.turn).polygon for p, at in placed])[2:]
            used = " x ".join(str(math.ceil(side / ruler.mm)) for side in far)
            note = (
                f"The parts cover {math.ceil(area)} {unit}, and take a corner of {used}"
                f" {ruler.unit} of the {'last ' * (len(alike) > 1)}sheet."
            )
            stock = f"{ruler.size(size[0])} x {ruler.named(size[1])}"
            yield ShoppingLine(MATERIAL, words, stock, len(alike), note)


def _filament(order: Order) -> Iterator[ShoppingLine]:
    printed = [part for part in order.parts.values() if part.source == "printed"]
    for material in dict.fromkeys(part.material for part in printed):
        own = [part for part in printed if part.material == material]
        kilograms = sum(mass(part, "PLA") * order.machine.parts[part.name] for part in own)
        note = "For solid parts; infill takes less."
        amount = f"{math.ceil(1000 * kilograms)} g"
        yield ShoppingLine(MATERIAL, f"{material} filament", "", amount, note)
    for part in (part for part in order.parts.values() if part.source == "attached"):
        amount = f"{math.ceil(volume(part) * material_named('PLA').density / 1000)} g"
        note = "If you print it solid, in PLA."
        yield ShoppingLine(MATERIAL, f"filament for {part.name}", "", amount, note)


def _bar(order: Order) -> Iterator[ShoppingLine]:
    """What the machined parts are made from: round bar, or a block for each that has bores."""
    ruler, counts = order.ruler, order.machine.parts
    bars: dict[tuple[str, float], list[Part]] = {}
    blocks: Counter[str] = Counter()
    for part in (part for part in order.parts.values() if part.source == "machined"):
        x0, y0, x1, y1 = shapely.total_bounds([slab.profile.polygon for slab in part.slabs])
        if part.bores:
            sides = f"{ruler.size(x1 - x0)} x {ruler.size(y1 - y0)} x {ruler.named(part.height)}"
            blocks[f"{part.material} block, over {sides}"] += counts[part.name]
        else:
            bars.setdefault((part.material, round(max(x1 - x0, y1 - y0), 1)), []).append(part)
    for (material, diameter), parts in sorted(bars.items()):
        total = CHUCKING + sum((part.height + PARTING) * counts[part.name] for part in parts)
        words = f"{material} round bar, over {ruler.named(diameter)} across"
        items = ", ".join(str(list(order.parts).index(part.name) + 1) for part in parts)
        amount = f"{math.ceil(total / ruler.mm)} {ruler.unit}"
        yield ShoppingLine(
            MATERIAL, words, "", amount, f"For item{'s' * (len(parts) > 1)} {items}."
        )
    yield from (
        ShoppingLine(MATERIAL, words, "", n, "To mill to size.") for words, n in blocks.items()
    )


def _tools(order: Order) -> Iterator[ShoppingLine]:
    """Keys and spanners are sized by the hexagons on the parts themselves."""
    bought = [part for part in order.parts.values() if part.article]
    keys = {_flats(hole, p) for p in bought for hole in p.slabs[0].profile.holes}
    spanners = {_flats(p.slabs[0].profile.outer, p) for p in bought}
    pieces = pieces_of(order.machine)
    roles = {piece.role for piece in pieces}
    # Threaded rod has no head for a key, so a second spanner holds the nut at its other end.
    pair = any(part.name.startswith("threaded rod") for part in bought)
    for _, size in sorted(filter(None, keys)):
        yield ShoppingLine(TOOLS, f"{size} hex key", "", 1)
    for _, size in sorted(filter(None, spanners)):
        yield ShoppingLine(TOOLS, f"{size} spanner", "", 1 + pair)
    others = {
        "hex key for the set screws": bool(roles & {"collar", "coupling"}),
        "small cross-head screwdriver": "servo" in roles,
        "pliers": "retaining ring" in roles,
        "thread locker": any("thread locker" in piece.hint for piece in pieces),
        "hacksaw and file": any(part.article and part.article.sawn for part in bought),
    }
    if (mounting := mounting_of(order.machine)) and mounting.wall:
        drill = screws.drill_size(screws.pilot(mounting.screw, order.ruler), order.ruler)
        others |= {f"{drill} drill": True, "screwdriver for the wood screws": True}
    yield from (ShoppingLine(TOOLS, words, "", 1) for words, needed in others.items() if needed)


def _flats(contour: Contour, part: Part) -> tuple[float, str] | None:
    """The size across a hexagon, and as the tool for it is marked; None for another shape."""
    sides = {round(edge.length, 4) for edge in contour.edges}
    if len(contour.points) != 6 or any(contour.bulges) or len(sides) != 1:
        return None
    flats = round(contour.edges[0].length * math.sqrt(3), 3)
    if part.designation.startswith("ASME"):
        return flats, f"{Fraction(round(64 * flats / MILLIMETRES['in']), 64)} in"
    return flats, f"{flats:g} mm"
