"""The JSON form of a mechanism."""

import json
import re
from collections.abc import Mapping
from dataclasses import MISSING, asdict, fields
from typing import TYPE_CHECKING, Any

from . import validate
from .errors import InputError
from .joints import KINDS

if TYPE_CHECKING:
    from .mechanism import Mechanism

FORMAT = "mechsynth/1"
KEYS = ("format", "name", "points", "links", "ground", *KINDS, "driver", "second_driver", "output")


def form_of(mechanism: "Mechanism") -> dict[str, Any]:
    """The JSON form, leaving out what the mechanism does not use."""
    data: dict[str, Any] = {
        "format": FORMAT,
        "name": mechanism.name,
        "points": {name: list(xy) for name, xy in mechanism.points.items()},
        "links": {name: list(points) for name, points in mechanism.links.items()},
        "ground": mechanism.ground,
    }
    for key in KINDS:
        if joints := getattr(mechanism, key):
            listed = json.loads(json.dumps([asdict(joint) for joint in joints]))
            data[key] = [{k: v for k, v in joint.items() if v is not None} for joint in listed]
    data["driver"] = {"link": mechanism.driver}
    if mechanism.working_travel:
        data["driver"]["working_travel"] = list(mechanism.working_travel)
    if mechanism.second_travel:
        travel = list(mechanism.second_travel)
        data["second_driver"] = {"link": mechanism.second_driver, "working_travel": travel}
    if mechanism.output_link:
        data["output"] = {"link": mechanism.output_link}
        if mechanism.output_point:
            data["output"]["point"] = mechanism.output_point
        if mechanism.output_angle is not None:
            data["output"]["angle"] = mechanism.output_angle
    return data


def keywords_of(data: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of Mechanism in a JSON form. Unknown keys are refused, so that none is lost."""
    if validate.table("The mechanism", data).get("format", FORMAT) != FORMAT:
        raise InputError(
            f"The mechanism's format is {validate.shown(data['format'])}, but this release reads"
            f" '{FORMAT}'. Upgrade mechsynth, or correct the key."
        )
    data = validate.keys("The mechanism", data, KEYS, ("points", "links", "ground", "driver"))
    driver = validate.keys("driver", data["driver"], ("link", "working_travel"), ("link",))
    output = validate.keys(
        "output", {} if data.get("output") is None else data["output"], ("link", "point", "angle")
    )

    second = {}
    if "second_driver" in data:
        both = ("link", "working_travel")
        second = validate.keys("second_driver", data["second_driver"], both, both)

    joints: dict[str, Any] = {}
    for key, kind in KINDS.items():
        names = [field.name for field in fields(kind)]
        required = [field.name for field in fields(kind) if field.default is MISSING]
        joints[key] = [
            kind(**validate.keys(f"An item of {key}", entry, names, required))
            for entry in validate.items(key, data.get(key, ()))
        ]
    return {
        **{key: data[key] for key in ("name", "points", "links", "ground") if key in data},
        **joints,
        "driver": driver["link"],
        "working_travel": driver.get("working_travel"),
        "second_driver": second.get("link"),
        "second_travel": second.get("working_travel"),
        "output_link": output.get("link"),
        "output_point": output.get("point"),
        "output_angle": output.get("angle"),
    }


def dumps(form: Mapping[str, Any]) -> str:
    """The text of a mechanism file, one point or link to a line."""
    text = json.dumps(form, indent=2, ensure_ascii=False)
    return re.sub(r"\[\n[^\[\]{}]*\n *\]", lambda m: re.sub(r"\n *", " ", m[0]), text) + "\n"
