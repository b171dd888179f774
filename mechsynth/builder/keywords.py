"""Checking the keywords of `build`, and turning them into Options."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any, TypeVar

from ..kinematics import travel
from ..model import InputError, Mechanism, pins_of, slot_pins, validate
from .drives.kinds import drives_for
from .ends import carry_of, drives_of, same_layer_of, standing_of
from .hardware.fasteners import stocked
from .hardware.kits import KITS, Kit, usual_kit
from .joints.guided import SLIDER_STYLES
from .options import JointOptions, LinkOptions, Options, SliderOptions
from .pins import JOINT_STYLES, plain_style
from .process import Process
from .standards import BALL_BEARINGS, BUSHES, RAILS

SUPPORTS = ("cantilevered", "straddled")
FRAMES = ("auto", "one-plate", "two-plate")

Own = TypeVar("Own", LinkOptions, JointOptions, SliderOptions)


def resolve(mechanism: Mechanism, process: Process, given: Mapping[str, Any]) -> Options:
    """Options from the keywords of `build`."""

    def chosen(key: str, default: Any) -> Any:
        return default if given[key] is None else given[key]

    kind = KITS[validate.choice("kit", chosen("kit", usual_kit(process)), KITS)]
    pin = validate.number("pin", given["pin"], least=kind.least_pin, most=12)
    kit = kind(process, pin)
    link = _changed("", LinkOptions(process.thickness), {"width": given["width"]})
    style = chosen("joint", plain_style(kit))
    joint = JointOptions(validate.choice("joint", style, JOINT_STYLES), pin, process.fit)
    joint = _changed("", joint, {"support": given["support"]})
    slider = SliderOptions(validate.choice("slider", given["slider"], SLIDER_STYLES))

    points = [*mechanism.pins, *slot_pins(mechanism)]
    links = validate.keys("links", chosen("links", {}), mechanism.links)
    joints = validate.keys("joints", chosen("joints", {}), points)
    sliding = [joint.link for joint in mechanism.sliders]
    blocks = validate.keys("sliders", chosen("sliders", {}), sliding)
    mount, stand, frame = standing_of(given)
    carry = carry_of(mechanism, chosen("carry", {}))
    backed = bool(mount) or stand == "flat"
    named = [(point, key) for point, own in joints.items() for key in own]
    named += [("", "drive")] * (given["drive"] is not None)
    eccentric = given["eccentric"]
    options = Options(
        kit,
        pin,
        validate.number("clearance", given["clearance"], least=0.1, most=50),
        drives_of(mechanism, given["drive"], carry, backed),
        None if eccentric is None else validate.flag("eccentric", eccentric),
        "auto" if frame else validate.choice("frame", given["frame"], FRAMES),
        {k: _changed(f"link {k}", link, links.get(k, {})) for k in mechanism.links},
        {p: _with_bearing(p, joint, joints.get(p, {}), kit) for p in points},
        {k: _changed(f"slider {k}", slider, blocks.get(k, {})) for k in sliding},
        validate.regions("keep_out", chosen("keep_out", ())),
        frozenset(named),
        validate.flag("lettering", given["lettering"]),
        mount,
        stand,
        frame,
        carry,
        None if given["stops"] is None else validate.flag("stops", given["stops"]),
        same_layer_of(mechanism, chosen("same_layer", ())),
    )
    for name in mechanism.links:
        fits = [options.joints[p].fit for p in pins_of(mechanism, name)]
        if options.width(name) <= pin + max([process.fit, *fits]) + 0.1:
            raise InputError(
                f"The width of {name} is {options.width(name):g}, which leaves nothing round a"
                f" {pin:g} mm pin. Give at least {pin + process.fit + 2 * process.min_wall:g}."
            )
    return options


def build_choices(mechanism: Mechanism) -> dict[str, tuple[str, ...]]:
    """The values allowed for each keyword of `build` that takes one of a list of names.

    mechanism: the one to be built. Its driver decides the drives, of which the first is the
        default.

    >>> from mechsynth import four_bar
    >>> build_choices(four_bar(100, 40, 110, 80))["drive"]
    ('hand-crank', 'd-shaft', 'nema17', 'servo', 'sg90', 'n20', 'tt', '25ga', 'none')
    """
    travel(mechanism)  # refuses what is no mechanism, or cannot move
    return {
        "kit": tuple(KITS),
        "joint": tuple(JOINT_STYLES),
        "support": SUPPORTS,
        "slider": tuple(SLIDER_STYLES),
        "drive": drives_for(mechanism),
        "frame": FRAMES,
    }


def _with_bearing(point: str, joint: JointOptions, changes: Any, kit: Kit) -> JointOptions:
    """A bearing's designation settles the style and the pin too."""
    joint = _changed(f"joint {point}", joint, changes, kit.least_pin)
    if joint.bearing is None:
        return joint
    implied = {"style": "ball-bearing", "pin": BALL_BEARINGS[joint.bearing].bore}
    for key, value in implied.items():
        if changes.get(key, value) != value:
            raise InputError(
                f"Bearing {joint.bearing} at {point} needs {key} = {value!r}, not"
                f" {changes[key]!r}. Leave {key} out."
            )
    return _changed(f"joint {point}", joint, implied)


def _changed(owner: str, options: Own, changes: Any, least_pin: float = 3) -> Own:
    changes = validate.keys(owner, changes, [field.name for field in fields(options)])
    styles = SLIDER_STYLES if isinstance(options, SliderOptions) else JOINT_STYLES
    clean: dict[str, Any] = {}
    for key, value in changes.items():
        name = f"{key} of {owner}" if owner else key
        if key == "style":
            clean[key] = validate.choice(name, value, styles)
        elif value is not None:
            clean[key] = _check(name, key, value, least_pin)
    return replace(options, **clean)


def _check(name: str, key: str, value: Any, least_pin: float) -> Any:
    if key == "bearing":
        return validate.choice(name, str(value), BALL_BEARINGS)
    if key in ("support", "rail"):
        return validate.choice(name, value, SUPPORTS if key == "support" else RAILS)
    bounds = {"pin": (least_pin, 12), "fit": (0.02, 0.8), "thickness": (1, 100)}
    least, most = bounds.get(key, (1, 2000))
    number = validate.number(name, value, least=least, most=most)
    if key == "rod":
        stocked(name, number, BUSHES)
    return number
