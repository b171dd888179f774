"""The [numbers] of a job, and the arithmetic on them that may stand for any other number."""

import math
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
    known: dict[str, Any] = {}
    for name, value in validate.table("[numbers]", data["numbers"]).items():
        if not name.isidentifier():
            raise InputError(f"[numbers] has {name!r}; use letters, digits and _ in a name.")
        known[name] = _value(name, value, known)
    return {key: _value(key, value, known) for key, value in data.items() if key != "numbers"}


def _value(key: str, value: Any, known: Mapping[str, Any]) -> Any:
    if isinstance(value, dict):
        return {name: _value(name, item, known) for name, item in value.items()}
    if isinstance(value, list):
        return [_value(key, item, known) for item in value]
    if not (isinstance(value, str) and value.startswith("=")):
        return value
    if (formula := value[1:].strip()) in known:
        return known[formula]
    numbers = {name: own for name, own in known.items() if type(own) in (int, float)}
    try:
        with np.errstate(all="ignore"):
            number = float(parse(formula, *numbers)(*numbers.values()))
    except InputError as error:
        raise InputError(
            f"In {key}, {validate.shown(value)} cannot be worked out. {error}"
        ) from None
    if not math.isfinite(number):
        raise InputError(f"In {key}, {validate.shown(value)} has no value for these [numbers].")
    return int(number) if number.is_integer() and abs(number) < validate.LARGEST else number
