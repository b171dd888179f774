"""The same mechanism in another reference pose, or at another size."""

from collections.abc import Mapping
from typing import Any

from ..model import Mechanism, in_millimetres, scaled, validate, with_joints
from ..model.joints import KINDS
from .axes import driver_of
from .joints import motions_of
from .motion import links_of, simulate


def posed(mechanism: Mechanism, drive: float) -> Mechanism:
    """The same linkage with its reference pose at `drive`."""
    motion, ends = simulate(mechanism, [drive]), mechanism.working_travel

    def turn(link: str) -> complex:
        return complex(links_of(motion).turn(link)[0])

    angle = mechanism.output_angle
    if angle is not None and mechanism.output_link:
        angle += float(motion.angle(mechanism.output_link)[0])
    return with_joints(
        mechanism,
        [joint.turned(turn) for joint in motions_of(mechanism)],
        points={name: tuple(motion.position(name)[0]) for name in mechanism.points},
        output_angle=angle,
        working_travel=(ends[0] - drive, ends[1] - drive) if ends else None,
    )


def resized(form: Mapping[str, Any], factor: float) -> Mechanism:
    """The mechanism of a JSON form, with every length multiplied by `factor`."""
    data = {key: scaled(value, factor) if key == "points" else value for key, value in form.items()}
    for key, kind in KINDS.items():
        data[key] = [
            in_millimetres(kind, validate.table(f"An item of {key}", joint), factor)
            for joint in validate.items(key, data.get(key, ()))
        ]
    mechanism = Mechanism.from_dict(data)
    # How far a link moves is a length only if it slides, which takes the mechanism to tell.
    drivers = {"working_travel": mechanism.driver, "second_travel": mechanism.second_driver}
    travels = {
        key: [end * factor ** driver_of(mechanism, link).length_power for end in ends]
        for key, link in drivers.items()
        if (ends := getattr(mechanism, key))
    }
    joints = [joint.scaled(factor) for joint in motions_of(mechanism)]
    return with_joints(mechanism, joints, **travels)
