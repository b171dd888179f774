"""A job's keys as JSON. The few TOML values that JSON cannot carry travel as their text."""

import math
import tomllib
from typing import Any

import tomlkit

import mechsynth as ms

TEXT = "$toml"
LARGEST = 2**53  # of the whole numbers that JavaScript keeps

Json = dict[str, Any]


def to_page(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: to_page(item) for key, item in value.items()}
    if isinstance(value, list):
        return [to_page(item) for item in value]
    exact = isinstance(value, int) and abs(value) < LARGEST
    if exact or isinstance(value, str) or (isinstance(value, float) and math.isfinite(value)):
        return value
    return {TEXT: tomlkit.item(value).as_string()}


def from_page(value: Any) -> Any:
    if isinstance(value, dict) and value.keys() == {TEXT}:
        return tomllib.loads(f"value = {value[TEXT]}")["value"]
    if isinstance(value, dict):
        return {key: from_page(item) for key, item in value.items()}
    if isinstance(value, list):
        return [from_page(item) for item in value]
    if value is None:
        raise ms.InputError("A value in the job is missing; undo the last edit.")
    return value
