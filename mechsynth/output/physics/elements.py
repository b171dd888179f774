"""The elements of MuJoCo's XML, and its units."""

from typing import Any
from xml.etree.ElementTree import Element, SubElement

import numpy as np

METRE = 1000.0  # mm
RIGID = (0.9999, 0.9999, 0.001)  # the `solimp` of a constraint that gives as little as it can


def add(parent: Element, tag: str, **attributes: Any) -> Element:
    """A child element. Numbers, and lists of them, are spelt as MuJoCo reads them."""
    spelt = {
        key.rstrip("_"): value if isinstance(value, str) else _numbers(value)
        for key, value in attributes.items()
    }
    return SubElement(parent, tag, spelt)


def metres(at: complex, z: float = 0.0) -> tuple[float, float, float]:
    return at.real / METRE, at.imag / METRE, z / METRE


def _numbers(value: Any) -> str:
    return " ".join(f"{number:z.9g}" for number in np.ravel(value).tolist())
