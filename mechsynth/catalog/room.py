"""Sizing a design for the way it is to be made: lengths left free grow until the parts fit."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

from ..builder import Machine, Process
from ..builder.building import CRAMPED, assemble, keyword_defaults, or_machined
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
) -> Built:
    """The first candidate that builds and passes its checks; else the first that builds at all.

    If none has room, larger ones from `sizing` are tried. BuildError ends in a remedy that works.
    """
    settings = keyword_defaults() | dict(options)
    failed: list[Built] = []
    refused: list[tuple[BuildError, Mechanism]] = []

    def then_roomier() -> Iterator[Synthesis]:
        for found in searches:
            yield found
        if sizing and all(_is_cramped(built.machine) for built in failed):
            yield from sizing.roomier(found)

    def make(mechanism: Mechanism) -> Machine:
        return assemble(mechanism, process, **settings)

    firsts = []
    for found in then_roomier():
        firsts.append(found)
        for candidate in found.candidates:
            try:
                built = Built(make(candidate.mechanism), candidate, found)
            except BuildError as error:
                refused.append((error, candidate.mechanism))
                continue
            if built.machine.ok:
                return built
            failed.append(built)
    # Last of all, as `build` would, the first design is tried with the smaller machined hardware.
    with suppress(BuildError):
        found, candidate = firsts[0], firsts[0].candidates[0]
        machine = or_machined(partial(assemble, candidate.mechanism, process), settings)
        if machine.ok:
            return Built(machine, candidate, found)
    mechanism = failed[0].machine.mechanism if failed else refused[0][1]
    remake = partial(assemble, process=process, quick=True)
    larger = sizing.trials(make) if sizing else enlargements(remake, mechanism, settings)
    trials = chain(other_settings(remake, mechanism, settings), larger)
    if failed:
        return failed[0]._replace(machine=advised(failed[0].machine, trials))
    raise with_remedy(refused[0][0], trials)


def _is_cramped(machine: Machine) -> bool:
    return any(f.severity == "fail" and f.code in CRAMPED for f in machine.findings)


def _grown(lengths: Mapping[str, Any]) -> Iterator[dict[str, float]]:
    numbers = {name: value for name, value in lengths.items() if isinstance(value, int | float)}
    for factor in ENLARGEMENTS if numbers else ():
        yield {name: float(f"{value * factor:.3g}") for name, value in numbers.items()}
