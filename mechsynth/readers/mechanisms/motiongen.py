"""The JSON that MotionGen saves, as far as public files of versions 1.0.0 to 1.1.5 show it."""

from collections.abc import Mapping
from typing import Any

from ...model import MAX_LINKS, MAX_POINTS, InputError, validate
from .draft import Draft

# A key outside these may change the motion, so it is refused if it is set.
_KNOWN = {
    "mechanism": "mode joints links actuators measurements",
    "joints": "id x y isWelded isShowCurve isShowArrows isSelected isLocked curveColor",
    "links": "id jointIds isGround paths plane color trace isSelected isHidden",
    "actuators": "id type at from to min max velocity color isSelected",
}


def is_motiongen(data: Any) -> bool:
    """Whether JSON is MotionGen's, whatever the file is called."""
    if not isinstance(data, dict):
        return False
    return "mechanism" in data and str(data.get("name")).startswith("motiongen")


def read_motiongen(data: Any, name: str, units_given: bool) -> Draft:
    """The file has no names, so joints become J1, J2, ... and links L1, L2, ... in its order."""
    if not isinstance(data, dict) or "mechanism" not in data:
        raise InputError(f"{name} has no 'mechanism'; save it again from MotionGen.")
    mechanism = validate.table(f"The mechanism of {name}", data["mechanism"])
    _check_kind(mechanism, name)
    joints = _entries(mechanism, "joints", "J", MAX_POINTS)
    links = _entries(mechanism, "links", "L", MAX_LINKS)
    actuators = _entries(mechanism, "actuators", "actuator ", MAX_LINKS)

    draft = Draft(name)
    points: dict[str, str] = {}  # by id
    for point, joint in joints.items():
        key = validate.text(f"The id of {point}", joint.get("id"))
        if key in points:
            raise InputError(f"{points[key]} and {point} of {name} have one id; save it again.")
        points[key] = point
        draft.points[point] = complex(*validate.point(point, (joint.get("x"), joint.get("y"))))
        if _is_set(joint, "isShowCurve", point):
            draft.tracers.append(point)

    draft.links[draft.ground] = []
    for link, entry in links.items():
        listed = validate.items(f"jointIds of {link}", entry.get("jointIds"))
        draft.links[link] = list(dict.fromkeys(_point(points, key, link) for key in listed))
    grounded = [link for link, entry in links.items() if _is_set(entry, "isGround", link)]
    if not grounded:
        raise InputError(f"Nothing in {name} is fixed; ground a link in MotionGen.")
    draft.weld([draft.ground, *grounded])
    for point, joint in joints.items():
        if _is_set(joint, "isWelded", point):
            draft.weld(draft.links_at(point))
    draft.weld_braced()

    draft.require_one_input(list(actuators))
    for label, actuator in actuators.items():
        draft.drivers.append(_crank(draft, points, label, actuator))
    if not units_given:
        draft.units = _units(data, draft)
    return draft


def _check_kind(mechanism: Mapping[str, Any], name: str) -> None:
    for key in ("slots", "cylinders"):
        if mechanism.get(key):
            raise InputError(
                f"{name} has {key}, which are not read from MotionGen's files. Write the mechanism"
                " as a mechanism file, which has `slots` and `sliders`."
            )
    if mechanism.get("mode", "standard") != "standard":
        raise InputError(
            f"The mode of {name} is {validate.shown(mechanism['mode'])}, and only 'standard' is"
            " read. Draw the mechanism in that mode."
        )
    _check_keys(mechanism, "mechanism", name)


def _check_keys(entry: Mapping[str, Any], kind: str, label: str) -> None:
    for key, value in entry.items():
        if value and key not in _KNOWN[kind].split():
            raise InputError(
                f"{label} has {validate.shown(key)}, whose effect is not known. If it does not"
                " change the motion, delete it from a copy of the file."
            )


def _entries(mechanism: Mapping[str, Any], kind: str, prefix: str, most: int) -> dict[str, Any]:
    entries = validate.items(f"The list of {kind}", mechanism.get(kind))
    if len(entries) > most:
        raise InputError(f"The mechanism has {len(entries)} {kind}; the limit is {most}. Split it.")
    labelled = {f"{prefix}{number}": entry for number, entry in enumerate(entries, 1)}
    for label, entry in labelled.items():
        _check_keys(validate.table(label, entry), kind, label)
    return labelled


def _is_set(entry: Mapping[str, Any], key: str, label: str) -> bool:
    return validate.flag(f"{key} of {label}", entry.get(key, False))


def _point(points: dict[str, str], key: Any, label: str) -> str:
    if not isinstance(key, str) or key not in points:
        raise InputError(
            f"{label} names the joint {validate.shown(key)}, which is not in the file; save it"
            " again from MotionGen."
        )
    return points[key]


def _crank(draft: Draft, points: dict[str, str], label: str, actuator: Mapping[str, Any]) -> str:
    """An actuator opens the angle from-at-to, and either arm of that may be the ground."""
    label = f"The {label} of {draft.name}"
    if actuator.get("type") != "rotary":
        raise InputError(
            f"{label} is {validate.shown(actuator.get('type'))}, and only 'rotary' is read. Drive"
            " a link on the ground with a rotary actuator."
        )
    low, high = (validate.number(f"{label}: {key}", actuator.get(key)) for key in ("min", "max"))
    if (low, high) != (0, 360):
        raise InputError(
            f"{label} runs from {low:g} to {high:g}, and it is not known where those are measured"
            " from. Set them to 0 and 360 in MotionGen, and give the mechanism a `working_travel`."
        )
    at, *tips = (_point(points, actuator.get(key), label) for key in ("at", "from", "to"))
    arms = [link for link in draft.links_at(at) if set(tips) & set(draft.links[link])]
    if len(arms) != 2 or draft.ground not in arms:
        raise InputError(
            f"{label}, at {at}, does not turn a link against the ground. Move it to a link's"
            " fixed pivot, or delete it and set `driver`."
        )
    return next(link for link in arms if link != draft.ground)


def _units(data: dict[str, Any], draft: Draft) -> str:
    """Angles are saved in degrees whatever is shown, so lengths may not follow their setting."""
    unit = validate.table("settings", data.get("settings", {})).get("linearUnit")
    if unit == "cm":
        return "cm"
    stated = "states no unit" if unit is None else f"shows lengths in {validate.shown(unit)}"
    advice = ""
    if len(draft.points) > 1:
        first, second, *_ = draft.points.values()
        advice = f" J1 and J2 are {abs(second - first):.4g} of them apart."
    raise InputError(
        f"{draft.name} {stated}, so the size of its coordinates is not certain. Set `units` to"
        f' the one they are in, such as "in" or "cm".{advice}'
    )
