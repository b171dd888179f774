"""Copies of a mechanism on one shaft, each ahead by its phase, and each with its mirror image.

They share the ground and the driver. Every other link, and every point that moves, gets the number
of its copy after its name.
"""

import cmath
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ...analysis.loads.given import Loads, Mass, Spring, as_loads, locate, sampled
from ...kinematics import driver_of, links_of, posed, simulate, travel
from ...model import InputError, Mechanism, joints_of, pins_of, spots, validate, with_joints
from ...model.geometry import Reals
from ...model.sketch import xy
from .naming import Renaming

Bays = tuple[tuple[str, ...], ...]


class Repeated(NamedTuple):
    """The whole mechanism, the keywords of `build` for it, and the links of each of its bays."""

    mechanism: Mechanism
    settings: dict[str, Any]
    bays: Bays


class _Copy:
    """The original as it stands at `drive`; then mirrored about the driver's pivot, if asked."""

    def __init__(self, original: Mechanism, names: Renaming, drive: float, mirrored: bool) -> None:
        self.original, self.names, self.drive, self.mirrored = original, names, drive, mirrored
        self.posed = posed(original, drive) if drive else original
        self.links, self.axis = links_of(simulate(original, [drive])), driver_of(original).at.real

    def flipped(self, at: complex) -> complex:
        return 2 * self.axis - at.conjugate() if self.mirrored else at

    def place(self, link: str, at: complex) -> tuple[float, float]:
        """Where the copy has that point of the original's link."""
        return xy(self.flipped(complex(self.links.path(link, at)[0])))

    def joints(self) -> Iterator[Any]:
        for joint in map(self.names.joint, joints_of(self.posed)):
            if self.mirrored:
                joint = replace(joint, direction=(-joint.direction[0], joint.direction[1]))
            yield joint

    def load(self, name: str, given: Any, *shape: int) -> Any:
        """A force, if it has a `shape`, or a torque."""
        sense = np.array([-1, 1] if shape else -1) if self.mirrored else 1
        if callable(given):
            return partial(
                _ahead, name, given, shape, self.drive, -1 if self.mirrored else 1, sense
            )
        return (np.array(given) * sense).tolist()


def repeated(
    mechanism: Mechanism, settings: Mapping[str, Any], phases: Sequence[float], mirror: bool
) -> Repeated:
    _check(mechanism, phases, mirror)
    ground, driver = mechanism.ground, mechanism.driver
    copies = list(_copies(mechanism, phases, mirror))
    points: dict[str, tuple[float, float]] = {}
    links: dict[str, list[str]] = {}
    for copy in copies:
        for link, own in mechanism.links.items():
            # The driver's other points, and the frame's, are there once.
            own = (
                own
                if link not in (ground, driver) or copy is copies[0]
                else pins_of(mechanism, link)
            )
            listed = links.setdefault(copy.names.link(link), [])
            listed += [p for p in map(copy.names.point, own) if p not in listed]
            for point in own:
                at = copy.flipped(spots(copy.posed)[point])
                points.setdefault(copy.names.point(point), xy(at))
    joints = [joint for copy in copies for joint in copy.joints()]
    whole = with_joints(copies[0].posed, joints, points=points, links=links)
    own_links = [link for link in mechanism.links if link not in (ground, driver)]
    named = [[copy.names.link(link) for link in own_links] for copy in copies]
    size = 1 + mirror
    bays = tuple(tuple(chain(*named[k : k + size])) for k in range(0, len(named), size))
    changed = {
        key: _inherited(settings[key], [getattr(copy.names, kind) for copy in copies])
        for key, kind in (("links", "link"), ("sliders", "link"), ("joints", "point"))
    }
    if settings["loads"] is not None:
        changed["loads"] = _loads(mechanism, as_loads(settings["loads"]), copies)
    return Repeated(whole, {**settings, **changed}, bays)


def _check(mechanism: Mechanism, phases: Sequence[float], mirror: bool) -> None:
    if not driver_of(mechanism).lap or mechanism.second_driver:
        raise InputError("Copies share one shaft, so they need a single driver that turns.")
    if mechanism.genevas or mechanism.ratchets or mechanism.flexures:
        raise InputError("A Geneva, a ratchet or a flexure cannot be copied; build each by itself.")
    if (mirror or any(phases)) and (mechanism.working_travel or not travel(mechanism).period):
        raise InputError(
            f"{mechanism.driver} does not turn fully, so its copies cannot be out of step. Give"
            " phases of 0, and no mirror."
        )
    one_pin = len(pins_of(mechanism, mechanism.driver)) == 2
    if mirror and (mechanism.cams or mechanism.gears or not one_pin):
        raise InputError(
            "A mirror image shares the crank's pin, so it needs a crank with one pin, and no cam or"
            " gear. Leave mirror out."
        )


def _copies(mechanism: Mechanism, phases: Sequence[float], mirror: bool) -> Iterator[_Copy]:
    axis, shared = driver_of(mechanism), {mechanism.ground, mechanism.driver}
    fixed = {point: point for point in mechanism.links[mechanism.ground]}
    for bay, phase in enumerate(phases):
        number = bay * (1 + mirror) + 1
        names = Renaming(mechanism, number, shared, fixed)
        yield _Copy(mechanism, names, phase, False)
        if mirror:
            (pin,) = set(pins_of(mechanism, axis.link)) - {axis.point}
            angle = math.degrees(cmath.phase(spots(mechanism)[pin] - axis.at))
            beside = (p for p in fixed if abs((spots(mechanism)[p] - axis.at).real) > 1e-6)
            kept = fixed | {p: f"{p} 2" for p in beside} | {pin: names.point(pin)}
            image = Renaming(mechanism, number + 1, shared, kept)
            yield _Copy(mechanism, image, 180 - 2 * angle - phase, True)


def _inherited(table: Any, names: Sequence[Callable[[str], str]]) -> Any:
    """A copy has the settings of its original, unless it is given its own."""
    if not isinstance(table, Mapping):
        return table
    return {name(key): value for name in names for key, value in table.items()} | dict(table)


def _loads(mechanism: Mechanism, loads: Loads, copies: Sequence[_Copy]) -> Loads:
    """Those on the shared links act once. Each copy has all the others."""
    shared = mechanism.ground, mechanism.driver
    for link in (*loads.torques, *(mass.link for mass in loads.masses)):
        validate.choice("A link of the loads", link, mechanism.links)
    forces, torques, masses, springs = {}, {}, [], []
    for copy in copies:
        names, own = copy.names, set(mechanism.links) - set(shared * (copy is not copies[0]))
        for point, force in loads.forces.items():
            if locate(mechanism, point)[0] in own:
                forces[names.point(point)] = copy.load(point, force, 2)
        for link, torque in loads.torques.items():
            if link in own:
                torques[names.link(link)] = copy.load(link, torque)
        for link, mass, centre, inertia in (vars(mass).values() for mass in loads.masses):
            if link in own:
                masses.append(
                    Mass(names.link(link), mass, copy.place(link, complex(*centre)), inertia)
                )
        for spring in loads.springs:
            ends = [locate(mechanism, end) for end in (spring.start, spring.end)]
            if any(link in own for link, _ in ends):
                start, end = ((names.link(link), copy.place(link, at)) for link, at in ends)
                springs.append(Spring(start, end, spring.rate, spring.free_length, spring.tension))
    return replace(loads, forces=forces, torques=torques, masses=masses, springs=springs)


def _ahead(
    name: str, load: Any, shape: tuple[int, ...], start: float, way: int, sense: Any, drive: Reals
) -> Reals:
    return np.asarray(sense * sampled(name, load, (start + way * drive) % 360, *shape))
