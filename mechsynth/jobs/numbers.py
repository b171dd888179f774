"""The [numbers] of a job, and the arithmetic on them that may stand for any other number."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..model import InputError, validate
from ..tasks.expression import parse


def worked_out(data: Mapping[str, Any]) -> dict[str, Any]:
    """The job without its [numbers], and with the value of each text that starts with "=".

    A number may be worked out from those above it. A name alone may stand for a word or a list too.
    In a job with no [numbers], text is only text.

    >>> worked_out({"numbers": {"a": 3, "b": "= 2 * a"}, "task": {"stroke": "= b + 0.5"}})
    {'task': {'stroke': 6.5}}
    """
    if "numbers" not in data:
        return dict(data)
    numbers = _Numbers()
    for name, value in validate.table("[numbers]", data["numbers"]).items():
        if not name.isidentifier():
            raise InputError(f"[numbers] has {name!r}; use letters, digits and _ in a name.")
        numbers.add(name, value)
    job = {key: numbers.value(key, value) for key, value in data.items() if key != "numbers"}
    if idle := [name for name in numbers.known if name not in numbers.used]:
        raise InputError(f"Nothing uses {idle[0]} of [numbers]. Correct its name, or remove it.")
    return job


class _Numbers:
    """The values so far; for each name, the typed ones that it follows from; and those `used`."""

    def __init__(self) -> None:
        self.known: dict[str, Any] = {}
        self.sources: dict[str, set[str]] = {}
        self.used: set[str] = set()

    def add(self, name: str, value: Any) -> None:
        self.sources[name] = self._sources(value) if _is_formula(value) else {name}
        self.known[name] = self.value(name, value)

    def value(self, key: str, value: Any) -> Any:
        if isinstance(value, dict):
            return {name: self.value(name, item) for name, item in value.items()}
        if isinstance(value, list):
            return [self.value(key, item) for item in value]
        return self._result(key, value) if _is_formula(value) else value

    def _named(self, formula: str) -> list[str]:
        return [word for word in dict.fromkeys(re.findall(r"\w+", formula)) if word in self.known]

    def _sources(self, formula: str) -> set[str]:
        return {source for name in self._named(formula) for source in self.sources[name]}

    def _result(self, key: str, text: str) -> Any:
        formula, names = text[1:].strip(), self._named(text)
        self.used.update(names)
        if formula in self.known:
            return self.known[formula]
        for name in names:
            if type(own := self.known[name]) not in (int, float):
                raise InputError(f"{name} is {validate.shown(own)}; give a plain number, unquoted.")
        numbers = {name: own for name, own in self.known.items() if type(own) in (int, float)}
        try:
            with np.errstate(all="ignore"):
                number = float(parse(formula, *numbers)(*numbers.values()))
        except InputError as error:
            raise InputError(
                f"In {key}, {validate.shown(text)} cannot be worked out. {error}"
            ) from None
        if not math.isfinite(number):
            typed = ", ".join(f"{n} = {self.known[n]}" for n in sorted(self._sources(formula)))
            remedy = f" with {typed}. Change that in [numbers]" * bool(typed)
            raise InputError(f"In {key}, {validate.shown(text)} has no value{remedy}.")
        return int(number) if number.is_integer() and abs(number) < validate.LARGEST else number


def _is_formula(value: Any) -> bool:
    return isinstance(value, str) and value.startswith("=")
