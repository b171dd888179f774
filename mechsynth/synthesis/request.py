"""How a task is to be solved: the keywords that every kind of synthesis shares."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..model import InputError, validate
from ..tasks.limits import Limits
from ..topology import Inversion
from .workshop import Workshop

METHODS = ("exact", "least-squares", "minimax")
FAMILIES = ("four-bar", "slider-crank", "geared-five-bar", "watt", "stephenson", "six-bar")
LONGEST_BUDGET = 1e7  # seconds


class Aims(NamedTuple):
    """How much each target counts in a fit, as the user gave it."""

    weights: Sequence[float] | None
    tolerance: float | Sequence[float | None] | None
    angle_tolerance: float | Sequence[float | None] | None = None


@dataclass(frozen=True)
class Request:
    """The keywords of the same names, which `synthesize_motion` explains."""

    limits: Limits
    family: str | Inversion
    method: str | None
    aims: Aims
    count: int
    seed: int
    effort: float | None
    time_budget: float | None
    executor: Executor | None
    workshop: Workshop

    def checked(self, *families: str) -> "Request":
        """Itself, if the user's values are sound. `families` belong to one kind of task alone."""
        check_executor(self.executor)
        for name, aim in self.aims._asdict().items():
            validate.each(name, aim, None, 0)  # an exact answer would never read them
        if not isinstance(self.family, Inversion):
            validate.choice("family", self.family, (*FAMILIES, "auto", "any", *families))
        if self.method is not None:
            validate.choice("method", self.method, METHODS)
        count = validate.integer("count", self.count, least=1, most=100)
        seed = validate.integer("seed", self.seed)
        effort = positive("effort", self.effort, 10_000)
        budget = positive("time_budget", self.time_budget, LONGEST_BUDGET)
        return replace(self, count=count, seed=seed, effort=effort, time_budget=budget)


def given(**keywords: object) -> list[str]:
    """The names of those that are not None."""
    return [name for name, value in keywords.items() if value is not None]


def positive(name: str, value: object, most: float | None = None) -> float | None:
    """A number above zero, or None."""
    return None if value is None else validate.number(name, value, above=0, most=most)


def check_executor(executor: object) -> None:
    """Anything that can `submit` will do, since not every library's is an Executor."""
    if executor is not None and not hasattr(executor, "submit"):
        shown = validate.shown(executor)
        raise InputError(f"executor is {shown}; give a concurrent.futures.Executor.")
