"""`build`: from a mechanism to parts that assemble and run."""

import inspect
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Annotated, Any, cast

from ..analysis.loads.given import Loads, as_loads
from ..analysis.transmission import change_point_findings, transmission_finding
from ..kinematics import one_cycle, simulate, travel
from ..model import (
    BuildError,
    Each,
    Finding,
    InputError,
    Length,
    Mechanism,
    MechsynthError,
    Place,
    four_bar,
    validate,
)
from ..model.doubts import size_doubts
from .checks.effort import effort_findings
from .checks.footing import footing_findings
from .checks.parts import clearance_findings, part_findings
from .checks.stock import sheet_findings, stock_findings
from .checks.wobble import wobble_findings
from .copies.phased import Bays, repeated
from .copies.twin import one_side, twinned
from .drives.base import Drive
from .drives.kinds import DRIVES
from .ends import copies_of
from .hardware.materials import material_findings
from .joints.flexure import build_flexure
from .joints.kinds import parts_of
from .keywords import resolve
from .machine import Machine
from .options import CarryOptions, CopiesOptions, JointOptions, LinkOptions, SliderOptions
from .part import Piece
from .pins import style_of
from .process import Process, as_process
from .remedies import advised, enlargements, other_settings, with_remedy
from .stacking.planning import Planner
from .stacking.stack import Stack
from .stacking.variants import FEW_LINKS
from .supporting import Stacked, equipped

MOST_LINKS = 60  # beyond this the search for a stack has not been tried

# The checks that more room can mend.
CRAMPED = ("clearance", "wall", "feature", "inside-radius", "assembly")
CROWDED = (*CRAMPED, "wobble")  # those that fewer accessories can mend, as each may add a layer

Settings = Mapping[str, Mapping[str, Any]]


def build(
    mechanism: Mechanism,
    process: Process | None = None,
    *,
    kit: str | None = None,
    pin: Length = 4.0,
    width: Length | None = None,
    clearance: Length = 1.0,
    joint: str | None = None,
    support: str = "cantilevered",
    slider: str = "slot",
    drive: str | Mapping[str, str] | None = None,
    eccentric: bool | None = None,
    frame: str | Sequence[Place] | Any = "auto",
    links: Annotated[Settings | None, Each(LinkOptions)] = None,
    joints: Annotated[Settings | None, Each(JointOptions)] = None,
    sliders: Annotated[Settings | None, Each(SliderOptions)] = None,
    keep_out: Sequence[Sequence[Place]] | None = None,
    attach: Mapping[str, Any] | None = None,
    loads: Loads | None = None,
    lettering: bool = True,
    mount: Sequence[Place] | None = None,
    stand: str | None = None,
    carry: Annotated[Mapping[str, Any] | None, Each(CarryOptions)] = None,
    stops: bool | None = None,
    same_layer: Sequence[Sequence[str]] | None = None,
    copies: Annotated[Mapping[str, Any] | None, Each(CopiesOptions, many=False)] = None,
) -> Machine:
    """Plates, pins, a frame and a drive, stacked so that nothing collides over the travel.

    mechanism: what to build, such as `found.best` of a synthesis.
    process: a Laser (the default), CNC or FDM.
    kit: where the hardware comes from. "metric" (the default for a laser or CNC) and "inch" use
        stock screws, with spacers and hubs cut from the sheet. "printed" (the default for FDM)
        prints it all. "machined" has sleeves and shafts that need a lathe.
    pin: the diameter of every pin, from 3 to 12 mm. A stock kit takes the nearest screw.
    width: of every link, in mm. By default it is three times `pin`.
    clearance: the least gap in the plane between parts that pass each other, in mm.
    joint: the style of every pin: "screw", "printed-clip", "printed-cap", "dowel",
        "shoulder-screw", "bushing", "ball-bearing" or "rod-end". The default is "screw", or
        "printed-clip" for printed plates without a stock kit.
    support: "cantilevered", or "straddled" for a plate on both sides wherever there is room.
    slider: how blocks are guided: "slot", "rod", "two-rods" or "rail".
    drive: for a driver that turns, "hand-crank" (the default), "d-shaft", "nema17", "servo",
        "sg90", "n20", "tt" or "25ga"; for one that slides, "lug"; for a cylinder, "actuator"; or
        "none". With two drivers it holds for both, unless a table gives one for each link's name.
    eccentric: whether the crank pin is a disc round the shaft. By default it is where it must be.
    frame: "one-plate", "two-plate", or "auto" for one plate if that is enough. Or the frame's own
        outline: two corners or a polygon in mm, or a flat CadQuery face.
    links: for a link's name, its own `thickness` and `width`, in mm.
    joints: for a pin's name, its own `style`, `support`, `bearing`, and `pin` and `fit` in mm.
    sliders: for a block's name, its own `style`, `rail`, and `length`, `width`, `rod` and
        `spacing` in mm.
    keep_out: regions that no part may enter, each two corners or a polygon, in mm.
    attach: for a link's name, a CadQuery solid that moves with it, drawn in the reference pose.
    loads: the Loads under which strength is checked. The parts' own masses are added to them.
        By default it is checked under its own weight and a hand's push.
    lettering: whether each plate has its name engraved. Cutting services may ask for none.
    mount: two corners or a polygon of the wall that the frame is screwed to, in mm. The frame lies
        inside it, and nothing lies behind its face, z = 0.
    stand: "upright" or "flat", to stand on a table, on a base with feet; or "legs", for a walker.
    carry: for a link's name, how your load is fixed to it: "bracket", "hub", "shaft", "push-rod",
        "pen", "screws" or "none". A table gives that as `kind`, with `at`, `length`, `diameter`
        and `thickness` in mm, and `angle` in degrees.
    stops: whether both ends of the working travel have an end stop. By default they have, if the
        driver does not turn fully and there is room.
    same_layer: lists of links whose plates share a layer, and may touch, as jaws do.
    copies: a table. `phases` lists the degrees by which each copy on one shaft is ahead, and
        `mirror` gives each a mirror image on its crank pin, as a walker's legs have. `across` is
        the distance in mm to the opposite wall, which gets a twin that carries the same lid.

    BuildError names the conflict if there is no way to build it, and a change with which it
    builds, if it finds one. A machine that fails a check is still returned, so that it can be
    looked at: see its `findings` and `ok`.

    >>> from mechsynth import Laser, four_bar
    >>> build(four_bar(100, 40, 110, 80), Laser(thickness=3), pin=4).ok
    True
    """
    settings: dict[str, Any] = {
        "kit": kit,
        "pin": pin,
        "width": width,
        "clearance": clearance,
        "joint": joint,
        "support": support,
        "slider": slider,
        "drive": drive,
        "eccentric": eccentric,
        "frame": frame,
        "links": links,
        "joints": joints,
        "sliders": sliders,
        "keep_out": keep_out,
        "attach": attach,
        "loads": loads,
        "lettering": lettering,
        "mount": mount,
        "stand": stand,
        "carry": carry,
        "stops": stops,
        "same_layer": same_layer,
        "copies": copies,
    }
    travel(mechanism)  # refuses what is no mechanism
    make = partial(assemble, process=as_process(process), quick=True)
    trials = other_settings(make, mechanism, settings), enlargements(make, mechanism, settings)
    try:
        machine = _or_machined(mechanism, as_process(process), settings)
    except BuildError as refusal:
        raise with_remedy(refusal, chain(*trials)) from None
    return advised(machine, chain(*trials))


def assemble(
    mechanism: Mechanism, process: Process, *, quick: bool = False, **settings: Any
) -> Machine:
    """`build` with every keyword given, and no search for a remedy. `quick` gives up soon."""
    copies, whole, bays = copies_of(settings["copies"]), settings, cast(Bays, ())
    if copies.phases:
        mechanism, whole, bays = repeated(mechanism, settings, copies.phases, copies.mirror)
    if copies.across:
        side = _assembled(mechanism, process, one_side(mechanism, whole), bays, quick)
        return replace(twinned(side, whole, copies.across), settings=settings)
    return replace(_assembled(mechanism, process, whole, bays, quick), settings=settings)


def _assembled(
    mechanism: Mechanism, process: Process, settings: Mapping[str, Any], bays: Bays, quick: bool
) -> Machine:
    reach, attach, loads = travel(mechanism), settings["attach"], settings["loads"]
    if len(mechanism.links) > MOST_LINKS:
        raise BuildError(
            f"The mechanism has {len(mechanism.links)} links, and the builder takes {MOST_LINKS}."
            " Build it in sections."
        )
    options = replace(resolve(mechanism, process, settings), bays=bays)
    if any(parts.one_piece for parts in parts_of(mechanism)):
        if attach or loads is not None:
            raise BuildError("A one-piece flexure takes neither attach nor loads; leave them out.")
        if extra := [k for k in ("mount", "stand", "carry", "stops", "same_layer") if settings[k]]:
            raise BuildError(f"A one-piece flexure takes no {extra[0]}; leave that out.")
        whole, checked = build_flexure(mechanism, options)
        return Machine(mechanism, process, tuple(checked), settings, tuple(whole))
    attached = validate.keys("attach", attach or {}, mechanism.links)
    if attached:
        from .solids.attach import as_shape

        attached = {link: as_shape(link, solid) for link, solid in attached.items()}
    # The reference pose is the one assembled, so it must be clear even if the task skips it.
    low, high = one_cycle(reach)
    ends = min(low, 0.0), max(high, 0.0)
    # A wheel is alike at every tooth, but not once something is fixed to it.
    for link in attached if ends == (0, reach.period) else ():
        gain = abs(simulate(mechanism, [ends[1]]).angle(link)[0])
        ends = (0.0, ends[1] * math.ceil(360 / gain)) if 1e-6 < gain < 360 - 1e-6 else ends
    loads = None if loads is None else as_loads(loads)
    planner = Planner(mechanism, options, ends, attached, loads)
    try:
        machine = _first_sound(planner, settings, quick)
        return machine if machine.ok else _with_one_drive(planner, settings, quick) or machine
    except BuildError:
        if other := _with_one_drive(planner, settings, quick):
            return other
        raise
    finally:
        planner.progress.close()


def _first_sound(planner: Planner, settings: Mapping[str, Any], quick: bool) -> Machine:
    """With all its accessories, unless it passes its checks only without some."""
    failed = []
    for built in equipped(planner, planner.plan(quick)):
        machine = _checked(built, settings)
        if not any(f.severity == "fail" and f.code in CROWDED for f in machine.findings):
            return machine
        failed.append(machine)
    return failed[0]


def _with_one_drive(planner: Planner, settings: Mapping[str, Any], quick: bool) -> Machine | None:
    """With no drive on the second driver, if it has no room for one that it was not named for."""
    second, options = planner.mechanism.second_driver, planner.options
    if not second or options.drives[second] == "none" or isinstance(settings["drive"], Mapping):
        return None
    planner.options = replace(options, drives={**options.drives, second: "none"})
    with suppress(BuildError):
        if (machine := _first_sound(planner, settings, quick)).ok:
            message = (
                f"There is no room for a second {options.drives[second]}, so {second} has no drive."
            )
            remedy = "Move the pivots apart, or give drive a table with a smaller one."
            warning = Finding("drive", "warning", message, second, remedy=remedy)
            return replace(machine, findings=(warning, *machine.findings))
    return None


def _or_machined(mechanism: Mechanism, process: Process, settings: Mapping[str, Any]) -> Machine:
    """The machine for these keywords.

    If no kit was named and the usual one has no room, the smaller machined hardware is tried.
    """
    try:
        machine = assemble(mechanism, process, **settings)
    except (BuildError, InputError) as refusal:
        if other := machined(mechanism, process, settings, str(refusal)):
            return other
        raise
    failure = next((f.message for f in machine.findings if f.severity == "fail"), "")
    return (failure and machined(mechanism, process, settings, failure)) or machine


def machined(
    mechanism: Mechanism, process: Process, settings: Mapping[str, Any], why: str
) -> Machine | None:
    """In that kit, if it passes. A large mechanism would take as long again, and is not tried."""
    if settings["kit"] is not None or len(mechanism.links) > 2 * FEW_LINKS:
        return None
    with suppress(MechsynthError):
        if (other := assemble(mechanism, process, **{**settings, "kit": "machined"})).ok:
            message = f"The usual kit does not fit, so this has parts that need a lathe. {why}"
            remedy = "Name the kit that you want, to be told what to change for it."
            warning = Finding("kit", "warning", message, remedy=remedy)
            return replace(other, findings=(warning, *other.findings))
    return None


def _checked(built: Stacked, settings: Mapping[str, Any]) -> Machine:
    layout, pieces, loads, order = built.layout, built.pieces, built.loads, built.assembling
    mechanism, process, reach = layout.mechanism, layout.process, travel(layout.mechanism)
    findings = (
        *clearance_findings(pieces, layout.sweep, layout.options),
        *part_findings(pieces, process),
        *(finding for check in layout.checks for finding in check(pieces)),
        order.finding,
        *sheet_findings(layout, built.z),
        *wobble_findings(built.wobbles, "a hand's push" if loads is None else "the loads"),
        transmission_finding(mechanism, *reach.working),
        *change_point_findings(reach),
        *built.strength,
        *effort_findings(mechanism, built.running, loads is not None),
        *(footing_findings(built.footing, mechanism.ground) if built.footing else ()),
        *size_doubts(mechanism),
        *material_findings(process.material),
        *stock_findings(layout, pieces),
        *layout.notes,
        *_stack_notes(built.stack, pieces),
    )
    return Machine(
        mechanism,
        process,
        findings,
        settings,
        tuple(pieces),
        loads,
        order.steps,
        layout.mounting,
        tuple(layout.drawn_springs),
        built.running,
    )


def keyword_defaults() -> dict[str, Any]:
    """The keywords of `build`, with their defaults."""
    parameters = inspect.signature(build).parameters.values()
    return {p.name: p.default for p in parameters if p.kind is p.KEYWORD_ONLY}


def pin_spacing(process: Process, given: Mapping[str, Any]) -> float:
    """The distance between pins that any four-bar built with these keywords has room for."""
    whole = {k: v for k, v in given.items() if k in ("kit", "pin", "width", "clearance", "joint")}
    options = resolve(four_bar(4, 2, 4, 3), process, keyword_defaults() | whole)
    style = style_of(options.kit, options.joints["A"])
    boss = style.hole(False) / 2 + options.margin("crank")
    usual = "none" if given.get("mount") else options.drives["crank"]
    drive = DRIVES.get(str(given.get("drive")), DRIVES[usual])(options, "crank").shaft()
    return (
        max(boss, style.radius)
        + max(style.radius, drive.radius, drive.flange[0] / 2)
        + options.clearance
    )


def frame_room(process: Process, given: Mapping[str, Any]) -> float:
    """How far inside a mount a fixed pivot must lie, for the frame and the drive round it."""
    whole = {k: v for k, v in given.items() if k in ("kit", "pin", "width", "clearance", "joint")}
    options = resolve(four_bar(4, 2, 4, 3), process, keyword_defaults() | whole)
    return max(options.width("frame"), DRIVES.get(str(given.get("drive")), Drive).room)


def _stack_notes(stack: Stack, pieces: Sequence[Piece]) -> Iterator[Finding]:
    ground = stack.layout.mechanism.ground
    front, behind = max(p.high for p in pieces), max(0.0, -min(p.low for p in pieces))
    two = any("standoff 1" in piece.joints for piece in pieces)
    plates = "two" if stack.layout.bays == 1 else stack.layout.bays + 1
    message = (
        f"The frame is {f'{plates} plates on standoffs' if two else 'one plate'}. Parts reach"
        f" {front:.1f} mm in front of its back face and {behind:.1f} mm behind it."
    )
    yield Finding("stack", "note", message, ground, front)
    for name in (plate.name for plate in stack.layout.plates if plate.bent):
        yield Finding(
            "bent", "note", f"{name} is bent to clear what passes through its layer.", name
        )
