"""What acts on a mechanism. Forces are N, torques N mm, masses kg and inertias kg mm^2."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any

import numpy as np

from ...model import InputError, Length, Mechanism, Mm, carriers, spots, validate
from ...model.geometry import Reals

GRAVITY = 9.80665  # N/kg
PIN = 4.0  # mm: the diameter that the builder uses by default
MOST_FRICTION = 2.0  # more than rubber has, so probably a percentage

SpringEnd = str | tuple[str, tuple[Length, Length]]


@dataclass(frozen=True)
class Mass:
    """A mass that a link carries.

    link: the name of the link.
    mass: in kg.
    centre: the (x, y) of its centre in the reference pose, in mm.
    inertia: its moment of inertia about that centre, in kg mm^2.
    """

    link: str
    mass: float
    centre: tuple[Length, Length]
    inertia: Annotated[float, Mm(2)] = 0.0

    def __post_init__(self) -> None:
        validate.number(f"mass on {self.link}", self.mass, least=0)
        validate.number(f"inertia on {self.link}", self.inertia, least=0)
        object.__setattr__(self, "centre", validate.point(f"centre on {self.link}", self.centre))


@dataclass(frozen=True)
class Spring:
    """A straight spring that pulls with rate * (length - free_length) + tension.

    With no rate and a negative tension, it is a gas strut.

    start, end: each a point's name, or a link and an (x, y) on it in the reference pose, in mm.
    rate: its stiffness, in N/mm.
    free_length: in mm.
    tension: its pull at the free length, in N.
    """

    start: SpringEnd
    end: SpringEnd
    rate: Annotated[float, Mm(-1)]
    free_length: Length = 0.0
    tension: float = 0.0

    def __post_init__(self) -> None:
        validate.number("rate", self.rate, least=0)
        validate.number("free_length", self.free_length, least=0)
        validate.number("tension", self.tension)


@dataclass(frozen=True, kw_only=True)
class Loads:
    """The loads on a mechanism whose driver moves at a steady speed.

    forces: an (x, y) in N for each point, by name; or a function that gives one for each of an
        array of drives.
    torques: a counter-clockwise torque in N mm for each link, by name; or such a function.
    masses: a list of `Mass`.
    springs: a list of `Spring`.
    gravity: its (x, y), in g. Give (0, 0) for a machine that lies flat.
    speed: that of the driver, in degrees or mm a second. At 0 there is no inertia.
        Friction resists a rising drive, or a falling one if the speed is negative.
    safety_factor: what the builder divides each strength by.
    friction: the coefficient of Coulomb friction in pins, sliders and slots.
    pin: the diameter on which the pins rub, in mm: one for all, or a table by the name of the
        point, with 4 for those left out.
    """

    forces: Mapping[str, tuple[float, float] | Callable[[Reals], Any]] = field(default_factory=dict)
    torques: Annotated[Mapping[str, float | Callable[[Reals], Any]], Mm()] = field(
        default_factory=dict
    )
    masses: Sequence[Mass] = ()
    springs: Sequence[Spring] = ()
    gravity: tuple[float, float] = (0.0, -1.0)
    speed: float = 0.0
    safety_factor: float = 2.0
    friction: float = 0.0
    pin: Length | Mapping[str, Length] = PIN

    def __post_init__(self) -> None:
        for key, check in (("forces", validate.point), ("torques", validate.number)):
            for name, value in validate.table(key, getattr(self, key)).items():
                if not callable(value):
                    check(f"{name} of {key}", value)
        for key, kind in (("masses", Mass), ("springs", Spring)):
            given = tuple(validate.items(key, getattr(self, key)))
            if not all(isinstance(item, kind) for item in given):
                raise InputError(f"{key} is {validate.shown(given)}; give {kind.__name__} items.")
            object.__setattr__(self, key, given)
        object.__setattr__(self, "gravity", validate.point("gravity", self.gravity))
        validate.number("speed", self.speed)
        validate.number("safety_factor", self.safety_factor, least=1)
        validate.number("friction", self.friction, least=0, most=MOST_FRICTION)
        if isinstance(self.pin, Mapping):
            for point, diameter in self.pin.items():
                validate.number(f"{point} of pin", diameter, least=0)
        else:
            validate.number("pin", self.pin, least=0)


def as_loads(loads: Any) -> Loads:
    if not isinstance(loads, Loads):
        raise InputError(f"loads is {validate.shown(loads)}; give ms.Loads(...).")
    return loads


def pin_diameters(mechanism: Mechanism, loads: Loads) -> dict[str, float]:
    """The diameter on which each pin rubs."""
    if not isinstance(loads.pin, Mapping):
        return dict.fromkeys(mechanism.pins, loads.pin)
    for point in loads.pin:
        validate.choice("A point of pin", point, mechanism.points)
    return {point: loads.pin.get(point, PIN) for point in mechanism.pins}


def locate(mechanism: Mechanism, place: SpringEnd) -> tuple[str, complex]:
    """The link and the reference position of a place. A pin counts as on its last link."""
    if isinstance(place, str):
        validate.choice("The point", place, mechanism.points)
        on = carriers(mechanism)[place]
        link = next((k for k in (mechanism.ground, mechanism.output_link) if k in on), on[-1])
        return link, spots(mechanism)[place]
    parts = validate.items("A spring's end", place, "a point's name, or [link, [x, y]]")
    if len(parts) != 2:
        raise InputError(f"A spring's end is {parts}; give a point's name, or [link, [x, y]].")
    link = validate.choice("The link", parts[0], mechanism.links)
    return link, complex(*validate.point(f"the place on {link}", parts[1]))


def sampled(name: str, load: Any, drive: Reals, *shape: int) -> Reals:
    """A constant load, or a function of the drive, with one row for each drive."""
    given = load(drive) if callable(load) else load
    try:
        values = np.broadcast_to(np.asarray(given, float), (len(drive), *shape))
    except (TypeError, ValueError):
        values = np.full(1, np.nan)
    if not np.isfinite(values).all():
        each = "an (x, y)" if shape else "a number"
        raise InputError(f"The load on {name} is {validate.shown(given)}; give {each} per drive.")
    return values
