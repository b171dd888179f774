"""Sizing a design for the way it is to be made: lengths left free grow until the parts fit."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

from ..builder import Machine, Process
from ..builder.building import CRAMPED, assemble, keyword_defaults, machined
from ..builder.remedies import (
    ENLARGEMENTS,
    Trial,
    advised,
    enlargements,
    other_settings,
    spelt,
    with_remedy,
)
from ..model import BuildError, Finding, Mechanism, MechsynthError
from ..synthesis import Candidate, Synthesis


@dataclass(frozen=True)
class Sizing:
    """A function that sizes a design, the keywords `given` to it, and which of them are `lengths`.

    The `free` lengths do not change what the design does. Each has its value in `defaults`, or
    else among the design's figures.
    """

    solve: Callable[..., Synthesis]
    given: Mapping[str, Any]
    lengths: Sequence[str]
    free: Sequence[str]
    defaults: Mapping[str, Any] = field(default_factory=dict)

    def roomier(self, found: Synthesis) -> Iterator[Synthesis]:
        """Ever larger designs than `found`, in the free lengths that the user left out."""
        chosen = {
            name: self.defaults.get(name) or found.figures.get(name.replace("_", "-"))
            for name in self.free
            if self.given.get(name) is None
        }
        for grown in _grown(chosen):
            with suppress(MechsynthError):
                larger = self.solve(**{**self.given, **grown})
                message = f"To leave the parts room, it is sized with {spelt(grown)} mm."
                yield replace(larger, findings=(Finding("room", "note", message), *larger.findings))

    def trials(self, make: Callable[[Mechanism], Machine]) -> Iterator[Trial]:
        """The user's own lengths made larger, as remedies for a refusal."""

        def attempt(grown: Mapping[str, Any]) -> Machine:
            return make(self.solve(**{**self.given, **grown}).best)

        given = {name: self.given.get(name) for name in self.lengths}
        defaults = {name: self.defaults.get(name) for name in self.lengths}
        for grown in _grown(given if any(given.values()) else defaults):
            yield f"with {spelt(grown)}", partial(attempt, grown)


class Built(NamedTuple):
    """A machine, and the candidate of the result that it was built from."""

    machine: Machine
    candidate: Candidate
    found: Synthesis


def first_built(
    searches: Iterable[Synthesis],
    process: Process,
    options: Mapping[str, Any],
    sizing: Sizing | None = None,
    remake: Callable[..., Machine] | None = None,
) -> Built:
    """`best_built`, with a remedy that works at the end of a refusal.

    Remedies are tried on the first mechanism, or by `remake` if other settings would change that.
    """
    settings, searches = keyword_defaults() | dict(options), iter(searches)
    first = next(searches)

    def trials(mechanism: Mechanism) -> Iterator[Trial]:
        again = partial(assemble, process=process, quick=True)
        yield from other_settings(remake or again, mechanism, settings)
        if sizing:
            yield from sizing.trials(partial(assemble, process=process, **settings))
        else:
            yield from enlargements(again, mechanism, settings)

    try:
        built = best_built(chain([first], searches), process, settings, sizing)
    except BuildError as refusal:
        raise with_remedy(refusal, trials(first.best)) from None
    return built._replace(machine=advised(built.machine, trials(built.machine.mechanism)))


def best_built(
    searches: Iterable[Synthesis],
    process: Process,
    settings: Mapping[str, Any],
    sizing: Sizing | None = None,
) -> Built:
    """The first candidate that builds and passes its checks; else the first that builds at all.

    If none has room, larger ones from `sizing` are tried.
    """
    failed: list[Built] = []
    refused: list[BuildError] = []

    def then_roomier() -> Iterator[Synthesis]:
        for found in searches:
            yield found
        if sizing and all(_is_cramped(built.machine) for built in failed):
            yield from sizing.roomier(found)

    firsts = []
    for found in then_roomier():
        firsts.append(found)
        for candidate in found.candidates:
            try:
                built = Built(assemble(candidate.mechanism, process, **settings), candidate, found)
            except BuildError as error:
                refused.append(error)
                continue
            if built.machine.ok:
                return built
            failed.append(built)
    # Last of all, as `build` would, the first design is tried with the smaller machined hardware.
    found, candidate = firsts[0], firsts[0].candidates[0]
    own = [built.machine for built in failed if built.candidate is candidate]
    why = (
        next(f.message for f in own[0].findings if f.severity == "fail") if own else str(refused[0])
    )
    if machine := machined(candidate.mechanism, process, settings, why):
        return Built(machine, candidate, found)
    if failed:
        return failed[0]
    raise refused[0]


def _is_cramped(machine: Machine) -> bool:
    return any(f.severity == "fail" and f.code in CRAMPED for f in machine.findings)


def _grown(lengths: Mapping[str, Any]) -> Iterator[dict[str, float]]:
    numbers = {name: value for name, value in lengths.items() if isinstance(value, int | float)}
    for factor in ENLARGEMENTS if numbers else ():
        yield {name: float(f"{value * factor:.3g}") for name, value in numbers.items()}
