"""Every analysis that applies to a mechanism, gathered into one report."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from ..kinematics import Travel, driver_of, one_cycle, simulate, travel
from ..model import DesignError, Finding, Mechanism, MechsynthError
from ..model.doubts import size_doubts
from ..model.fourbar import as_four_bar
from .curves.circuits import tracing_point
from .curves.cognates import cognates
from .curves.coupler import coupler_curve
from .loads.forces import forces_throughout
from .loads.given import Loads, as_loads
from .loads.locking import friction_findings
from .loads.springs import equilibria
from .loads.tolerances import tolerances
from .page import page
from .performance import (
    loaded_output,
    mechanical_advantage,
    output_axis,
    pressure_angles,
    time_ratio,
)
from .reach.workspace import workspace
from .structure.centres import instant_centres
from .structure.inversion import inversions
from .structure.mobility import Mobility, mobility
from .structure.rotatability import grashof, pin_loop, ting
from .transmission import (
    POOR_TRANSMISSION,
    change_point_findings,
    transmission_angles,
    transmission_finding,
)

NEAR_CHANGE = 1e-3  # of the perimeter: about what play in the joints can take up
TOLERANCE, CLEARANCE = 0.1, 0.15  # mm, on each dimension and on each pin's diameter

Data = dict[str, Any]


@dataclass(frozen=True, repr=False)
class Analysis:
    """The report on `mechanism`, with its `findings`.

    `str()` gives a page of text and `to_dict()` the JSON.
    """

    mechanism: Mechanism
    findings: tuple[Finding, ...]
    _data: Data = field(compare=False)

    def to_dict(self) -> Data:
        """Plain JSON values. A question that does not apply has no key."""
        data = {**self._data, "findings": [asdict(finding) for finding in self.findings]}
        return dict(_plain(data))

    def __str__(self) -> str:
        return page(self.to_dict(), self.findings)

    __repr__ = __str__


def analyze(mechanism: Mechanism, *, loads: Loads | None = None) -> Analysis:
    """Everything that can be said of a mechanism.

    One that cannot be driven, such as a structure, gets a shorter report that says why.

    mechanism: any mechanism.
    loads: what acts on it, as `Loads`. With them the report gives the forces too.

    >>> from mechsynth import four_bar
    >>> report = analyze(four_bar(100, 40, 110, 80)).to_dict()
    >>> report["mobility"], report["barker"], round(report["min_transmission"], 1)
    (1, 'GCRR', 32.2)
    """
    freedom = mobility(mechanism)
    loads = None if loads is None else as_loads(loads)
    data: Data = {"name": mechanism.name, "mobility": freedom.true}
    data["freedom"] = {**asdict(freedom), "kind": freedom.kind, "paradox": freedom.paradox}
    drivers = 2 if mechanism.second_driver else 1
    findings = [*size_doubts(mechanism), *_mobility_findings(freedom, drivers)]
    data |= _sections(mechanism, _grashof, _ting)
    if freedom.true == 1:
        data |= _sections(mechanism, _inversions)
    if freedom.true == drivers:
        try:
            reach = travel(mechanism)
        except MechsynthError as error:
            findings.append(Finding("not-simulated", "warning", str(error)))
        else:
            worst = transmission_finding(mechanism, *reach.working)
            data |= _travel(mechanism, reach) | _transmission(mechanism, worst)
            if drivers == 1:  # with two, each of these depends on how they move together
                cycle = one_cycle(reach)
                once = (
                    mechanism if cycle == reach.working else mechanism.replace(working_travel=cycle)
                )
                data |= _sections(once, _pressure, _advantage, _time_ratio, _centres)
                data |= _sections(once, _coupler, _tolerances)
            elif mechanism.output_point:
                data |= _sections(mechanism, _workspace)
            findings += _motion_findings(data, reach, worst)
            if loads is not None:
                _add_loads(mechanism, loads, data, findings)
    return Analysis(mechanism, tuple(findings), data)


def _sections(mechanism: Mechanism, *questions: Callable[[Mechanism], Data]) -> Data:
    data: Data = {}
    for question in questions:
        with suppress(DesignError):  # which is how each says that it does not apply
            data |= question(mechanism)
    return data


def _grashof(mechanism: Mechanism) -> Data:
    view = as_four_bar(mechanism)
    if not view:
        return {}
    found = grashof(mechanism)
    lengths = dict(zip(view.links, view.lengths, strict=True))
    return {"barker": found.barker, "grashof": {**asdict(found), "lengths": lengths}}


def _ting(mechanism: Mechanism) -> Data:
    loop = pin_loop(mechanism)
    if not loop or len(loop) < 5:
        return {}
    names, found = list(loop), ting(list(loop.values()))
    revolving = [names[i] for i in found.revolving]
    pairs = [[names[i], names[j]] for i, j in found.pairs]
    return {"ting": {**asdict(found), "revolving": revolving, "pairs": pairs}}


def _inversions(mechanism: Mechanism) -> Data:
    rows = [
        {"ground": each.mechanism.ground, "name": each.name}
        | ({"barker": each.barker} if each.barker else {})
        for each in inversions(mechanism)
    ]
    return {"inversions": rows}


def _travel(mechanism: Mechanism, reach: Travel) -> Data:
    second = {}
    if link := mechanism.second_driver:
        unit = driver_of(mechanism, link).unit
        second["second_travel"] = {"driver": link, "unit": unit, "working": mechanism.second_travel}
    return {
        **second,
        "travel": {
            "driver": mechanism.driver,
            "unit": driver_of(mechanism).unit,
            "full_rotation": reach.full_rotation,
            "period": reach.period,
            "working": reach.working,
            "toggles": [end for end in (reach.low, reach.high) if math.isfinite(end)],
            "change_points": reach.change_points,
        },
    }


def _transmission(mechanism: Mechanism, worst: Finding) -> Data:
    angles = transmission_angles(simulate(mechanism, [0.0]))
    if not angles:
        return {}
    reference = min(angle[0] for angle in angles.values())
    details = {"joint": worst.subject, "drive": worst.drive, "at_reference": reference}
    return {"min_transmission": worst.value, "transmission": details}


def _pressure(mechanism: Mechanism) -> Data:
    motion = simulate(mechanism, np.linspace(*travel(mechanism).working, 1441))
    return {"max_pressure_angles": {k: v.max() for k, v in pressure_angles(motion).items()}}


def _advantage(mechanism: Mechanism) -> Data:
    """The least mechanical advantage: sampled over the travel, then again about the least."""
    link, point = loaded_output(mechanism)
    low, high = travel(mechanism).working
    for _ in range(2):
        # Between the ends, which may be toggles.
        drive = np.linspace(low, high, 722)[1:-1]
        advantage = mechanical_advantage(simulate(mechanism, drive))
        i, step = int(advantage.argmin()), drive[1] - drive[0]
        low, high = drive[i] - step, drive[i] + step
        if i in (0, len(drive) - 1):
            break
    load = "N" if point else output_axis(mechanism, link).effort_unit
    unit = f"{load} per {driver_of(mechanism).effort_unit}"
    least = {"output": point or link, "least": advantage[i], "drive": drive[i], "unit": unit}
    return {"mechanical_advantage": least} if np.isfinite(advantage[i]) else {}


def _time_ratio(mechanism: Mechanism) -> Data:
    return {"time_ratio": {k: v for k, v in asdict(time_ratio(mechanism)).items() if v is not None}}


def _centres(mechanism: Mechanism) -> Data:
    rows = [
        {"links": pair} | ({"point": at.point} if at.point else {"direction": at.direction})
        for pair, at in instant_centres(mechanism).items()
    ]
    return {"instant_centres": rows}


def _coupler(mechanism: Mechanism) -> Data:
    try:
        tracing_point(mechanism, None)
    except MechsynthError:
        return {}
    rows = [
        {**vars(twin), "mechanism": twin.mechanism.to_dict()}
        | {"barker": grashof(twin.mechanism).barker}
        for twin in cognates(mechanism)
    ]
    return {"coupler_curve": coupler_curve(mechanism).to_dict(), "cognates": rows}


def _workspace(mechanism: Mechanism) -> Data:
    return {"workspace": asdict(workspace(mechanism))}


def _tolerances(mechanism: Mechanism) -> Data:
    # Stated here so that the report can say what it assumed.
    assumed = {"tolerance": TOLERANCE, "clearance": CLEARANCE}
    found = tolerances(mechanism, TOLERANCE, clearance=CLEARANCE)
    return {"tolerances": assumed | found.summary()}


def _add_loads(mechanism: Mechanism, loads: Loads, data: Data, findings: list[Finding]) -> None:
    try:
        found = forces_throughout(mechanism, loads)
        data["forces"] = found.summary()
        findings += friction_findings(found)
        for gear in mechanism.gears:
            if gear.link not in found.contacts:
                message = (
                    f"{gear.leader} cannot mesh with {gear.link}, so the pin forces leave out the"
                    " load of whatever joins them."
                )
                findings.append(Finding("not-checked", "note", message, gear.link))
        if loads.springs:
            data["equilibria"] = [asdict(each) for each in equilibria(mechanism, loads)]
    except DesignError as error:  # the user asked for these, so is told why they are missing
        findings.append(Finding("loads", "note", str(error)))


def _mobility_findings(freedom: Mobility, drivers: int) -> Iterator[Finding]:
    count, true = freedom.count, freedom.true
    if true != drivers:
        message, remedy = f"It is a {freedom.kind} and cannot move.", "Remove a link or a joint."
        if true:
            has = "one degree" if true == 1 else f"{true} degrees"
            message = (
                f"It has {has} of freedom and {'one driver' if drivers == 1 else 'two drivers'}."
            )
            remedy = "Add a link or a joint for each one too many."
        if 0 < true < drivers:
            remedy = "Leave out second_driver, or remove a link."
        yield Finding("mobility", "warning", message, value=true, limit=drivers, remedy=remedy)
    texts = {
        "overconstrained": (
            f"Gruebler's paradox: it counts {count} but has mobility {true}, by special geometry.",
            "Make the redundant links accurately, or give their joints play.",
        ),
        "locked": (
            f"It counts {count} but has mobility {true}: a loop is stretched straight.",
            "Lengthen the links that are pulled into line.",
        ),
        "shaky": (
            "It is rigid, but shaky: it gives a little, and small loads make great forces.",
            "Move a pin out of line.",
        ),
    }
    if freedom.paradox:
        message, remedy = texts[freedom.paradox]
        yield Finding("paradox", "note", message, value=true, limit=count, remedy=remedy)


def _motion_findings(data: Data, reach: Travel, worst: Finding) -> Iterator[Finding]:
    if "transmission" in data:
        yield worst
        angle = data["transmission"]["at_reference"]
        if angle < POOR_TRANSMISSION - 1e-6 and worst.drive:
            yield Finding(
                "starting-transmission",
                "warning",
                f"The transmission angle is only {angle:.1f} degrees in the reference pose.",
                value=angle,
                limit=POOR_TRANSMISSION,
                remedy="It may not start under load: change the lengths, or start elsewhere.",
                drive=0.0,
            )
    yield from change_point_findings(reach)
    if "grashof" in data and not reach.change_points:
        miss = abs(data["grashof"]["excess"])
        limit = NEAR_CHANGE * sum(data["grashof"]["lengths"].values())
        if miss < limit:
            yield Finding(
                "near-change-point",
                "warning",
                f"The lengths miss a change point by {miss:.2g} mm. The simulation follows them"
                " exactly, but real links may fold either way.",
                value=miss,
                limit=limit,
                remedy="If a change point is meant, give more digits; if not, change a length.",
            )


def _plain(value: Any) -> Any:
    """A copy in JSON's own types. JSON has no infinity, so that becomes null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
