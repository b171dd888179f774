"""A first check of strength under the given loads: static, by the textbook formulas."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...analysis.loads.forces import Forces, actions_of, forces_throughout
from ...analysis.loads.given import Loads, Mass
from ...analysis.transmission import POOR_TRANSMISSION, transmission_angles
from ...kinematics import links_of, one_cycle, simulate, travel
from ...kinematics.joints.gear import PRESSURE_ANGLE
from ...model import Finding, Mechanism, MechsynthError, pins_of, points_of, spots
from ...model.finding import Severity
from ...model.geometry import Reals, cross, dot, from_xy, to_xy, unit
from ..columns import Column, Heights, Plate, Seat
from ..hardware.fasteners import SCREWS
from ..hardware.materials import material
from ..joints.kinds import parts_of
from ..layout import Layout, Toothed

HAND = 10.0  # N: about the weight of a litre of water, which a finger gives with ease
NOTCH = 2.0  # stress concentration beside a hole that a pin pulls on

# Lewis's form factor Y for 20 degree full-depth teeth, by their number, as tabulated in gearpy.
LEWIS = {10: 0.201, 12: 0.245, 14: 0.276, 17: 0.302, 20: 0.32, 24: 0.337, 30: 0.358, 40: 0.389}
LEWIS |= {50: 0.408, 60: 0.421, 75: 0.433, 100: 0.446, 150: 0.458, 300: 0.471, 500: 0.484}
_REMEDIES = {
    "pin-shear": "Use a larger pin, or straddle the joint.",
    "pin-bending": "Use a larger pin, or straddle the joint.",
    "bearing-pressure": "Use a thicker link, a larger pin, or a bushing.",
    "link-stress": "Use a wider or thicker link, or a stronger material.",
    "buckling": "Use a thicker link, or a stiffer material.",
    "tooth-bending": "Use a larger module, thicker wheels, or a stronger material.",
}


# The power of its size by which a part's strength grows, where that is not 1.
_POWERS = {"pin-shear": 2, "pin-bending": 3, "buckling": 3}


class _Stress(NamedTuple):
    code: str
    subject: str
    what: str
    values: Reals
    limit: float
    parts: Collection[Plate | Column]  # those that it is a check of
    remedy: str = ""  # if not the usual one for its code


def hand_loads(mechanism: Mechanism, masses: Sequence[Mass]) -> Loads:
    """Its own weight, and a hand that resists the output wherever that goes.

    The hand eases off where the transmission is poor. That has a warning of its own, and at a
    change point any force would be multiplied without limit.
    """
    link = mechanism.output_link or mechanism.driver
    point = mechanism.output_point or points_of(mechanism, link)[-1]

    def push(drive: Reals) -> Reals:
        motion = simulate(mechanism, drive)
        angles = [np.full(len(drive), POOR_TRANSMISSION), *transmission_angles(motion).values()]
        force = HAND * np.min(angles, axis=0) / POOR_TRANSMISSION
        return to_xy(-force * unit(from_xy(motion.velocity(point)).round(9)))

    return Loads(forces={point: push}, masses=masses)


def hand_findings(layout: Layout, z: Heights, masses: Sequence[Mass]) -> Iterator[Finding]:
    """Strength under `hand_loads`. As those are a guess, too much stress is only a warning."""
    mechanism, reach = layout.mechanism, travel(layout.mechanism)
    if one_cycle(reach) != reach.working:
        mechanism = mechanism.replace(working_travel=one_cycle(reach))
    loads = hand_loads(mechanism, masses)
    try:
        found = list(strength_findings(layout, z, forces_throughout(mechanism, loads), 1.0))
    except MechsynthError as error:
        yield Finding("not-checked", "note", f"No part's strength was checked. {error}")
        return
    message = (
        f"No loads were given, so it is checked under its own weight and a push of {HAND:g} N."
    )
    yield Finding("assumed-load", "note", message, next(iter(loads.forces)), HAND)
    for finding in found:
        if finding.severity == "fail":
            yield replace(
                finding, severity="warning", message=f"{finding.message[:-1]}, with a hand's push."
            )
        elif finding.severity != "warning":  # a cam's contact is no matter of a guess
            yield finding


def strength_findings(
    layout: Layout, z: Heights, loaded: Forces, safety: float
) -> Iterator[Finding]:
    """For each kind of stress: every place that is over its limit, or else the nearest.

    A last note names all that no stress was found for.
    """
    stresses = [s for column in layout.columns for s in _column(layout, column, z, loaded)]
    stresses += [s for link in layout.mechanism.links for s in _link(layout, link, loaded)]
    stresses += [s for plate in layout.tie_rods for s in _tie_rod(layout, plate, loaded)]
    stresses += [_teeth(layout, toothed, loaded) for toothed in layout.toothed]
    for code, remedy in _REMEDIES.items():
        own = sorted(
            (s for s in stresses if s.code == code), key=lambda s: -s.values.max() / s.limit
        )
        over = [s for s in own if s.values.max() > s.limit / safety]
        for stress in over or own[:1]:
            value, limit = float(stress.values.max()), stress.limit / safety
            drive = float(loaded.drive[stress.values.argmax()])
            message = (
                f"{stress.what} is {value:.3g} MPa at drive {drive:.0f}; {limit:.3g} is allowed."
            )
            severity: Severity = "fail" if over else "pass"
            advice = stress.remedy or remedy
            if over and not stress.remedy:
                advice += _size_needed(layout, stress, value / limit)
            yield Finding(code, severity, message, stress.subject, value, limit, advice, drive)
    for parts in parts_of(layout.mechanism):
        yield from parts.load_findings(loaded)
    yield _unchecked(layout, {part for stress in stresses for part in stress.parts})


def _size_needed(layout: Layout, stress: _Stress, excess: float) -> str:
    """A sentence with the size at which a stress that is `excess` times its limit would pass."""
    grown = excess ** (1 / _POWERS.get(stress.code, 1))
    if columns := [part for part in stress.parts if isinstance(part, Column)]:
        return f" A pin of about {math.ceil(columns[0].style.pin * grown)} mm would bear it."
    plates = [part for part in stress.parts if isinstance(part, Plate)]
    thickness = plates[0].thickness if plates else layout.process.thickness
    return f" A plate about {math.ceil(thickness * grown)} mm thick would bear it."


def _unchecked(layout: Layout, checked: Collection[Plate | Column]) -> Finding:
    """Every plate and column without a check, and what the checks of the others leave out."""
    names = [layout.mechanism.ground]
    parts: list[Plate | Column] = [*layout.plates, *layout.columns]
    names += [part.name for part in parts if part not in checked and part not in layout.added]
    names += dict.fromkeys(layout.added.values())
    names += [body.name for body in layout.bodies if "attachment" in body.name]
    for column in layout.columns:
        if column.style.clamps_inserts:
            names.append(f"the bearings at {column.joint}")
        elif column.style.carries_torque and column not in layout.added:
            names.append(f"the torque through {column.name}")
    listed = ", ".join(dict.fromkeys(names)).replace("a screw of", "the screws of")
    message = f"Strength was not checked for: {listed}."
    return Finding("not-checked", "note", message, remedy="Check by hand any that bear much load.")


def _teeth(layout: Layout, toothed: Toothed, loaded: Forces) -> _Stress:
    """Lewis: one tooth, as a cantilever, takes the whole tangential load at its tip."""
    plate = toothed.plate
    load = np.hypot(*loaded.contacts[toothed.led].T) * math.cos(PRESSURE_ANGLE)
    form = np.interp(toothed.count, list(LEWIS), list(LEWIS.values()))
    stress = load / (toothed.width * toothed.module * form)
    strength = material(layout.process.material).strength
    what = f"The bending in the teeth of {plate.name}"
    return _Stress("tooth-bending", plate.link, what, stress, strength, [plate])


def _tie_rod(layout: Layout, plate: Plate, loaded: Forces) -> Iterator[_Stress]:
    """A strut of the thread's root diameter, from eye to eye."""
    link, thread, steel = plate.link, layout.tie_rods[plate], material("steel")
    root = thread - 1.2269 * SCREWS[thread].pitch  # ISO 898-1
    area = math.pi * root**2 / 4
    ends = pins_of(layout.mechanism, link)
    first, second = (from_xy(actions_of(loaded)[0].position(end)) for end in ends)
    length, along = float(abs(second[0] - first[0])), unit(second - first)
    forces = np.array([from_xy(loaded.pins[end][link]) for end in ends])
    squeeze = np.maximum(dot(along, forces[0]), dot(-along, forces[1])) / area
    # What its ends bear across it is its own weight and inertia, spread along its length.
    sag = np.abs(cross(along, forces)).max(axis=0) * length / 4 / (area * root / 8)
    stress = np.abs(dot(along, forces)).max(axis=0) / area + sag
    euler = math.pi**2 * steel.modulus * (root / 4 / length) ** 2
    remedy = "Give its joints a larger pin, which takes a thicker rod."
    what = f"in the threaded rod of {link}"
    yield _Stress(
        "link-stress", link, f"The stress {what}", stress, steel.strength, [plate], remedy
    )
    yield _Stress(
        "buckling", link, f"The compression {what}", np.maximum(squeeze, 0), euler, [plate], remedy
    )


def _column(layout: Layout, column: Column, z: Heights, loaded: Forces) -> Iterator[_Stress]:
    """The stresses from each link, or roller, that runs on a pin."""
    if column in layout.rollers:
        loads = {column.link: loaded.contacts[layout.rollers[column]]}
    else:
        loads = dict(loaded.pins.get(column.joint, {}))
    for link, force in loads.items():
        running = [seat for seat in column.seats if seat.plate.link == link and not seat.fixed]
        running = [seat for seat in running if link != column.link or not seat.plate.make]
        if running:
            yield from _pin(layout, column, running, z, np.hypot(*force.T))


def _pin(
    layout: Layout, column: Column, seats: list[Seat], z: Heights, load: Reals
) -> Iterator[_Stress]:
    """The plates of `seats` run on the pin, and press on it with `load`."""
    pin, style = column.joint, column.style
    if not style.clamps_inserts:
        running = seats[0].insert.material if seats[0].insert else layout.process.material
        pressure = load / (style.pin * sum(seat.plate.thickness for seat in seats))
        what = f"The pressure on {seats[0].plate.name} at {pin}"
        yield _Stress("bearing-pressure", pin, what, pressure, material(running).pressure, [])

    diameter, core = style.core()
    strength = material(core).strength
    held = [z[s.plate] + s.plate.thickness / 2 for s in column.seats if s.fixed]
    middle = float(np.mean([z[s.plate] + s.plate.thickness / 2 for s in seats]))
    below, above = middle - min(held), max(held) - middle
    own = [z[seat.plate] for seat in seats]
    double = (below > 0 and above > 0) or min(own) < min(held) <= max(held) < max(own)
    shear = load / (math.pi * diameter**2 / 4 * (1 + double))
    what = f"The {'double' if double else 'single'} shear in pin {pin}"
    yield _Stress("pin-shear", pin, what, shear, strength / math.sqrt(3), [column])

    arm = min(abs(height - middle) for height in held)
    if below > 0 and above > 0:
        arm = below * above / (below + above)
    bending = load * arm / (math.pi * diameter**3 / 32)
    yield _Stress("pin-bending", pin, f"The bending in pin {pin}", bending, strength, [column])


def _link(layout: Layout, link: str, loaded: Forces) -> Iterator[_Stress]:
    """Each force bends the bar from where it acts to the next pin, and pulls on its eye."""
    mechanism, (motion, actions) = layout.mechanism, actions_of(loaded)
    plates = [p for p in layout.plates if p.link == link and not p.footprint]
    pins = np.array([spots(mechanism)[p] for p in pins_of(mechanism, link)])
    if link == mechanism.ground or not plates or not len(pins):
        return
    solid, width = material(layout.process.material), layout.options.width(link)
    thickness = sum(plate.thickness for plate in plates)
    bars = layout.outline(plates[0]).bars if plates[0].bent else ()
    turn, shift = links_of(motion).turn(link), links_of(motion).path(link, 0j)
    stress, squeeze, longest = np.zeros(len(turn)), np.zeros(len(turn)), 0.0
    for action in (a for a in actions if a.link == link):
        where, force = (action.where - shift) / turn, action.force / turn
        apart = np.abs(pins - where[0])
        reach = pins[np.where(apart > 1e-6, apart, np.inf).argmin()] - where
        arms = [reach, *(end - where for bar in bars for end in bar)]
        moment = np.abs([cross(arm, force) for arm in arms]).max(axis=0) + np.abs(action.torque)
        body = np.abs(dot(unit(reach), force)) / width + 6 * moment / width**2
        eye = NOTCH * np.abs(force) / (2 * layout.options.margin(link))
        stress = np.maximum(stress, np.maximum(body, eye) / thickness)
        if apart.min() < 1e-6:
            squeeze = np.maximum(squeeze, dot(unit(reach), force) / (width * thickness))
            longest = max(longest, float(np.abs(reach).max()))
    yield _Stress("link-stress", link, f"The stress in {link}", stress, solid.strength, plates)
    if longest:
        # Euler's load for a pin-ended bar that bows out of the plane.
        euler = math.pi**2 * solid.modulus * plates[0].thickness ** 2 / (12 * longest**2)
        yield _Stress("buckling", link, f"The compression in {link}", squeeze, euler, plates)
