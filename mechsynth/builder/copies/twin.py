"""A machine and its mirror image on the opposite wall, which carry one lid between them.

One side is built and checked, under half of what acts on the lid. The other is its reflection.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...analysis.loads.given import Loads, Spring, as_loads, locate, sampled
from ...model import BuildError, Finding, InputError, Mechanism, joints_of, with_joints
from ..accessories.bracket import LID_STEP
from ..assembling.steps import Step
from ..checks.effort import EFFORT_CODES, Running, effort_findings
from ..checks.masses import link_masses
from ..machine import Machine, loads_of, mounting_of, pieces_of, running_of, steps_of
from ..part import Piece
from .naming import Renaming
from .reflecting import reflected

APART = 2.0  # mm between the two sides, at least


def shared_links(mechanism: Mechanism, settings: Mapping[str, Any]) -> set[str]:
    """The lid is what has a carrier, or else the output."""
    if settings["mount"] is None:
        raise InputError("`across` is the distance between two walls; give the mount too.")
    wheels = len(joints_of(mechanism)) - len(mechanism.sliders) - len(mechanism.slots)
    if settings["attach"] or wheels:
        raise InputError(
            "`across` takes pins, sliders and slots, but no wheels or attached solids."
        )
    carry = settings["carry"] if isinstance(settings["carry"], Mapping) else {}
    lids = {link for link, kind in carry.items() if kind != "none"} or {mechanism.output_link}
    if None in lids or mechanism.second_driver:
        raise InputError(
            "The two sides move together through what they carry. Name that link in carry, and"
            " give the mechanism a single driver."
        )
    return {mechanism.ground, *map(str, lids)}


def one_side(mechanism: Mechanism, settings: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of `build` for the first side."""
    shared = shared_links(mechanism, settings)
    if settings["loads"] is None:
        return dict(settings)
    loads = as_loads(settings["loads"])
    forces = {
        point: _Half(point, force, 2) if locate(mechanism, point)[0] in shared else force
        for point, force in loads.forces.items()
    }
    torques = {
        k: _Half(k, torque) if k in shared else torque for k, torque in loads.torques.items()
    }
    masses = [
        replace(own, mass=own.mass / 2, inertia=own.inertia / 2) if own.link in shared else own
        for own in loads.masses
    ]
    return {**settings, "loads": replace(loads, forces=forces, torques=torques, masses=masses)}


class _Half:
    def __init__(self, name: str, load: Any, *shape: int) -> None:
        self.name, self.load, self.shape = name, load, shape

    def __call__(self, drive: Any) -> Any:
        return sampled(self.name, self.load, drive, *self.shape) / 2


def twinned(side: Machine, settings: Mapping[str, Any], across: float) -> Machine:
    """Both sides. `settings` are those of the whole."""
    mechanism, pieces, mounting = side.mechanism, pieces_of(side), mounting_of(side)
    depth, shared = max(piece.high for piece in pieces), shared_links(mechanism, settings)
    if across < 2 * depth + APART:
        raise BuildError(
            f"Each side stands {depth:.1f} mm from its wall, so the two meet. Give an `across` of"
            f" {2 * depth + APART + 0.5:.0f} or more, or use thinner sheet or smaller pins."
        )
    # A point of the lid or the frame that is no pin is there once.
    once = {p: p for k in shared for p in mechanism.links[k] if p not in mechanism.pins}
    names = Renaming(mechanism, 2, shared, once)
    whole = _doubled(mechanism, names)

    def tag(name: str) -> str:
        return names.point(name) if name in mechanism.points else f"{name}, other side"

    others = tuple(
        replace(piece, link=names.link(piece.link), joints=frozenset(map(tag, piece.joints)))
        for piece in reflected(pieces, across)
    )
    springs = tuple(
        spring._replace(
            near=(names.link(spring.near[0]), spring.near[1]),
            far=(names.link(spring.far[0]), spring.far[1]),
            z=across - spring.z,
            tag=tag(spring.tag),
        )
        for spring in side._springs
    )
    running = _running(side, settings["loads"], names, [*link_masses(pieces + others, "acrylic")])
    message = (
        f"There are two sides, on walls {across:g} mm apart. Each is checked under half of what"
        f" acts on {', '.join(sorted(shared - {mechanism.ground}))}; the effort is that of both."
    )
    findings = (
        *(finding for finding in side.findings if finding.code not in EFFORT_CODES),
        *effort_findings(whole, running, settings["loads"] is not None),
        Finding("copies", "note", message, value=2),
    )
    return replace(
        side,
        mechanism=whole,
        findings=findings,
        _pieces=pieces + others,
        _loads=loads_of(side) and running.borne,
        _steps=tuple(_steps(steps_of(side), dict(zip(pieces, others, strict=True)), across)),
        _mounting=mounting and mounting._replace(walls=2),
        _springs=side._springs + springs,
        _running=running,
    )


def _steps(own: Sequence[Step], images: Mapping[Piece, Piece], across: float) -> Iterator[Step]:
    """The first side, the second, and then the lid on both."""
    lids = [step for step in own if step.title == LID_STEP]
    yield from (step for step in own if step.title != LID_STEP)
    late = {piece for step in lids for piece in step.added}
    first = tuple(piece for piece in images if piece not in late)
    second = tuple(images[piece] for piece in first)
    text = (
        "Make the second side as the mirror image of the first: the same parts, with every plate"
        f" turned over. Screw it to the opposite wall, {across:g} mm away."
    )
    present = first + second
    if own:
        yield Step("The other side", text, second, present, 0.0)
    for step in lids:
        added = (*step.added, *(images[piece] for piece in step.added))
        present += added
        yield step._replace(text=f"{step.text} Do so on both sides.", added=added, present=present)


def _doubled(mechanism: Mechanism, names: Renaming) -> Mechanism:
    points = {**mechanism.points, **{names.point(p): at for p, at in mechanism.points.items()}}
    links = {link: list(own) for link, own in mechanism.links.items()}
    for link, own in mechanism.links.items():
        listed = links.setdefault(names.link(link), [])
        listed += [point for point in map(names.point, own) if point not in listed]
    joints = joints_of(mechanism)
    both = dict.fromkeys([*joints, *map(names.joint, joints)])
    return with_joints(mechanism, both, points=points, links=links)


def _running(side: Machine, given: Loads | None, names: Renaming, masses: list[Any]) -> Running:
    """The loads as they were given, with those that each side has for itself twice."""
    mechanism, first = side.mechanism, running_of(side)
    assert first and isinstance(first.loads.pin, Mapping)
    given, springs = given or Loads(), list(first.loads.springs)
    for spring in first.loads.springs:
        ends = (locate(mechanism, end) for end in (spring.start, spring.end))
        start, end = ((names.link(link), (at.real, at.imag)) for link, at in ends)
        springs.append(Spring(start, end, spring.rate, spring.free_length, spring.tension))

    def is_own(link: str) -> bool:
        return names.link(link) != link

    loads = replace(
        first.loads,
        forces={
            **given.forces,
            **{
                names.point(p): f
                for p, f in given.forces.items()
                if is_own(locate(mechanism, p)[0])
            },
        },
        torques={**given.torques, **{names.link(k): t for k, t in given.torques.items()}},
        masses=(
            *given.masses,
            *(replace(m, link=names.link(m.link)) for m in given.masses if is_own(m.link)),
        ),
        springs=springs,
        pin={**first.loads.pin, **{names.point(p): d for p, d in first.loads.pin.items()}},
    )
    ratings = {
        link: rating._replace(
            effort=2 * rating.effort, source=f"{rating.source} on each side", stall=2 * rating.stall
        )
        if rating and rating.stall
        else rating
        for link, rating in first.ratings.items()
    }
    return Running(loads, replace(loads, masses=(*loads.masses, *masses)), ratings)
