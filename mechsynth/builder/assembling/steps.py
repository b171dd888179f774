"""An order of assembly, found by taking the machine apart.

A group of parts comes apart in two ways. A fastener comes out if a screwdriver can reach its head
in a straight line and a tool can hold each of its nuts. Parts that no fastener joins to the rest
come off if they lift clear along z, or if one alone slides out of its layer, and are then taken
apart by themselves. The links may be stood at any pose for either. Since removing a part never
shuts a way, taking whatever comes first finds an order if there is one. Backwards, that is the
order of assembly.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...model import Finding, Gear, Mechanism
from ..geometry.sweep import Sweep
from ..layout import Closing
from ..part import Piece
from .access import Access
from .items import SHANKS, Fastener, Item, Unit, items_of
from .words import meshing, placing, threading, title_of

LONG_ROD = 150.0  # mm


class Step(NamedTuple):
    """One step: the pieces that are `added`, and all that is `present` after it.

    The links stand at `drive` meanwhile. Steps that build a group apart show that group alone.
    """

    title: str
    text: str
    added: tuple[Piece, ...]
    present: tuple[Piece, ...]
    drive: float


class Assembling(NamedTuple):
    """The `steps`, and the finding on them.

    If there is no order there are no steps, and `heads` may say which screws to turn round: for
    each joint, whether its head should be to the front.
    """

    steps: tuple[Step, ...]
    finding: Finding
    heads: dict[str, bool]


class _Fitting(NamedTuple):
    """Fasteners that are alike go into the `group`, which has them in it afterwards."""

    fasteners: list[Fastener]
    group: list[Item]
    poses: int


class _StuckError(Exception):
    """Nothing comes off this group."""

    def __init__(self, group: list[Item]) -> None:
        self.group = group


def assembly_steps(
    mechanism: Mechanism, pieces: Sequence[Piece], sweep: Sweep, closings: Sequence[Closing] = ()
) -> Assembling:
    """What goes on last, from outside, has `closings` of its own and is left out of the search."""
    last = {closing: [p for p in pieces if closing.tag in p.joints] for closing in closings}
    units, fasteners = items_of([p for p in pieces if all(p not in own for own in last.values())])
    # What is furthest to the front comes off first, so the machine grows from its frame.
    fasteners.sort(key=lambda f: -max(p.high for u in f.holds for p in u.pieces or [f.shank]))
    items: list[Item] = [*units, *fasteners]
    access = Access(sweep, items)
    try:
        fittings = _fittings(access, items)
    except _StuckError as stuck:
        left = [item for item in stuck.group if isinstance(item, Fastener)]
        heads = {f.joint: not f.head_up for f in left if access.open_behind(f, stuck.group)}
        return Assembling((), _no_order(access, stuck.group), heads)
    steps = _with_rods_first(tuple(_worded(mechanism, access, fittings, items)))
    for (_, title, text), added in last.items():
        present = (*(steps[-1].present if steps else ()), *added)
        said = text(added) if callable(text) else text
        steps += (Step(title, said, tuple(added), present, 0.0),)
    message = f"It goes together in {len(steps)} steps, with a way in for every part and tool."
    return Assembling(steps, Finding("assembly", "pass", message, value=len(steps)), {})


def _fittings(access: Access, group: list[Item]) -> list[_Fitting]:
    """The fittings that make a group, in order."""
    last: list[_Fitting] = []
    while any(isinstance(item, Fastener) for item in group):
        if some := _loose(access, group):
            rest = [item for item in group if item not in some]
            if any(isinstance(item, Fastener) for item in some):
                return [*_fittings(access, rest), *_fittings(access, some), *last[::-1]]
            group = rest
            continue
        fasteners = [item for item in group if isinstance(item, Fastener)]
        free = next((f for f in fasteners if access.reaching(f, group)), None)
        if free is None:
            raise _StuckError(group)
        alike, poses = list[Fastener](), access.every
        for other in fasteners:
            same = other.holds == free.holds and other.shank.part.name == free.shank.part.name
            if same and (both := poses & access.reaching(other, group)):
                alike, poses = [*alike, other], both
        last.append(_Fitting(alike, group, poses))
        group = [item for item in group if item not in alike]
    return last[::-1]


def _loose(access: Access, group: list[Item]) -> list[Item]:
    """The smallest set that no fastener joins to the rest, and that comes off it."""
    joined: dict[Item, list[Item]] = {item: [item] for item in group}
    for fastener in (item for item in group if isinstance(item, Fastener)):
        for unit in fastener.holds:
            if (first := joined[fastener]) is not (second := joined[unit]):
                first += second
                joined |= dict.fromkeys(second, first)
    sets = sorted({id(own): own for own in joined.values()}.values(), key=len)
    for some in sets[:-1]:
        others = [item for item in group if joined[item] is not some]
        if access.parting(some, others) or (len(some) == 1 and access.sliding(some[0], others)):
            return [item for item in group if joined[item] is some]
    return []


def _worded(
    mechanism: Mechanism, access: Access, fittings: Sequence[_Fitting], items: Sequence[Item]
) -> Iterator[Step]:
    used: set[Item] = set()
    apart = list(mechanism.gears)
    for fasteners, group, poses in fittings:
        new = [item for item in group if item not in used]
        used.update(new)
        aside = [i for i in new if isinstance(i, Unit) and i not in fasteners[0].holds]
        words = [placing(aside)] * bool(aside) + [threading(fasteners)]
        meshed = [gear for gear in apart if _has_both(gear, group)]
        apart = [gear for gear in apart if gear not in meshed]
        words += map(meshing, meshed)
        if not poses & 1:
            words.insert(0, "Move the links to where the picture has them.")
        title, text = title_of(mechanism, fasteners), " ".join(words)
        yield Step(title, text, _pieces(new), _pieces(group), access.drive(poses))
    if left := [item for item in items if isinstance(item, Unit) and item not in used]:
        yield Step("The rest", placing(left), _pieces(left), _pieces(items), 0.0)


def _has_both(gear: Gear, group: Sequence[Item]) -> bool:
    toothed = {p.link for p in _pieces(group) if p.part.name.endswith((" gear", " rack"))}
    return {gear.leader, gear.link} <= toothed


def _with_rods_first(steps: tuple[Step, ...]) -> tuple[Step, ...]:
    """A long rod can be pushed through last, but nobody could hold all its spacers in line."""
    late = [
        str(number)
        for number, step in enumerate(steps, 1)
        if number > 1 and any(p.role in SHANKS and p.high - p.low > LONG_ROD for p in step.added)
    ]
    if not late:
        return steps
    text = (
        f"Read step{'s' * (len(late) > 1)} {', '.join(late)} first: stand those long rods in the"
        f" frame now, and thread their parts on as you come to them. {steps[0].text}"
    )
    return (steps[0]._replace(text=text), *steps[1:])


def _pieces(items: Sequence[Item]) -> tuple[Piece, ...]:
    return tuple(piece for item in items for piece in item.pieces)


def _no_order(access: Access, group: list[Item]) -> Finding:
    causes = []
    fasteners = [item for item in group if isinstance(item, Fastener)]
    for fastener in fasteners:
        over = [item.pieces[0].label for item in access.blockers(fastener, group)]
        causes.append(
            f"{fastener.shank.label} is behind {', '.join(over) or 'what is round its nut'}"
        )
    return Finding(
        "assembly",
        "fail",
        f"There is no order of assembly: {'; '.join(list(dict.fromkeys(causes))[:4])}.",
        fasteners[0].joint,
        remedy="Move those parts apart, or make them smaller.",
    )
