"""The report as a page of text."""

import textwrap
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from ..model import Finding

WIDTH = 100
MOST_CENTRES = 15  # all those of a six-bar

Data = dict[str, Any]
Rows = Iterator[tuple[str, str]]


def page(data: Data, findings: Iterable[Finding]) -> str:
    """The JSON form of an analysis, for reading. Sections with nothing in them are left out."""
    lines = [f"{data['name']} (lengths in mm, angles in degrees)"]
    for title, section in _SECTIONS.items():
        if rows := list(section(data)):
            width = max(22, *(len(label) for label, _ in rows))
            lines += ["", title]
            lines += [_wrap(text, f"  {label:<{width}}  ") for label, text in rows]
    if listed := [_wrap(str(finding), "  ", 4) for finding in findings]:
        lines += ["", "Findings", *listed]
    return "\n".join(lines)


def _wrap(text: str, head: str, indent: int = 0) -> str:
    hanging = " " * (indent or len(head))
    return textwrap.fill(
        text, WIDTH, initial_indent=head, subsequent_indent=hanging, break_on_hyphens=False
    )


def _show(value: Any) -> str:
    if isinstance(value, float):
        return f"{round(value, 9) + 0:.5g}" if abs(value) < 1e5 else f"{value:.0f}"
    if isinstance(value, list):
        nested = any(isinstance(item, list | dict) for item in value)
        return ", ".join(f"({_show(item)})" if nested else _show(item) for item in value) or "none"
    if isinstance(value, dict):
        return ", ".join(f"{key} {_show(item)}" for key, item in value.items()) or "none"
    return "unbounded" if value is None else str(value)


def _mobility(data: Data) -> Rows:
    freedom = data["freedom"]
    joints = f"{freedom['full_joints']} full, {freedom['half_joints']} half"
    if freedom["multiple_joints"]:
        joints += f"; multiple at {_show(freedom['multiple_joints'])}"
    yield "Links", str(freedom["links"])
    yield "Joints", joints
    yield "Gruebler's count", str(freedom["count"])
    paradox = f", {freedom['paradox']}" if freedom["paradox"] else ""
    yield "True mobility", f"{data['mobility']}: a {freedom['kind']}{paradox}"


def _rotation(data: Data) -> Rows:
    if found := data.get("grashof"):
        yield "Lengths", _show(found["lengths"])
        yield "Barker type", f"{found['barker']}: {found['name']}"
        yield "Condition", f"{found['condition']}: s + l - p - q = {_show(found['excess'])}"
        turning = " and ".join(found["revolving"])
        yield "Turns fully", f"{turning}, against every other link" if turning else "no link"
    if found := data.get("ting"):
        yield "Ting's class", found["loop_class"] or "none: the loop cannot move"
        pairs = [f"{a} against {b}" for a, b in found["pairs"]]
        yield "Turns fully", _show(pairs)
    for each in data.get("inversions", ()):
        yield f"With {each['ground']} fixed", f"{each.get('barker', '')} {each['name']}".strip()


def _travel(data: Data) -> Rows:
    if reach := data.get("travel"):
        low, high = map(_show, reach["working"])
        turning = "turns fully" if reach["full_rotation"] else "goes to and fro"
        yield "Driver", f"{reach['driver']} {turning}"
        yield "Working travel", f"drive {low} to {high} {reach['unit']}"
        for label, key in (("Toggles", "toggles"), ("Change points", "change_points")):
            if reach[key]:
                yield label, f"at drive {_show(reach[key])}"
    if reach := data.get("second_travel"):
        low, high = map(_show, reach["working"])
        yield "Second driver", f"{reach['driver']}, from {low} to {high} {reach['unit']}"


def _performance(data: Data) -> Rows:
    if found := data.get("transmission"):
        where = f"at {found['joint']}, at drive {found['drive']:z.1f}"
        start = f"{found['at_reference']:.1f} in the reference pose"
        yield "Transmission angle", f"least {data['min_transmission']:.1f} {where}; {start}"
    for joint, angle in data.get("max_pressure_angles", {}).items():
        yield f"Pressure angle at {joint}", f"greatest {angle:.1f}"
    if found := data.get("mechanical_advantage"):
        where = f"at {found['output']}, at drive {found['drive']:z.1f}"
        yield "Mechanical advantage", f"least {found['least']:.4g} {found['unit']} {where}"
    if found := data.get("time_ratio"):
        key = "stroke" if "stroke" in found else "swing"
        yield "Time ratio", _show(found["ratio"])
        yield f"{key.title()} of {found['link']}", _show(found[key])
        yield "Dead centres", f"at drive {_show(found['dead_centres'])}"


def _centres(data: Data) -> Rows:
    centres = data.get("instant_centres", [])
    for each in centres[:MOST_CENTRES]:
        label = " and ".join(each["links"])
        if "point" in each:
            yield label, f"({_show(each['point'])})"
        else:
            yield label, f"at infinity, along ({_show(each['direction'])})"
    if len(centres) > MOST_CENTRES:
        yield "and so on", f"{len(centres) - MOST_CENTRES} more in the JSON"


def _coupler(data: Data) -> Rows:
    if curve := data.get("coupler_curve"):
        yield "Traced by", f"{curve['point']}, on circuit 1 of {curve['circuits']}"
        yield "Size", f"{_show(curve['length'])} long, {_show(curve['extent'])} across"
        if curve["shape"]:
            yield "Shape", _show(curve["shape"])
        for each in curve["double_points"]:
            yield "Double point", f"{each['kind']} at ({_show(each['position'])})"
        for each in curve["cusps"]:
            yield "Cusp", f"at ({_show(each['position'])}), on circuit {each['circuit'] + 1}"
        for kind in ("straight", "circular"):
            for each in curve[f"{kind}_stretches"]:
                yield f"Nearly {kind}", f"for {each['length']:.4g}, within {each['deviation']:.2g}"
    for number, twin in enumerate(data.get("cognates", ()), 1):
        angle = f"least transmission angle {twin['transmission']:.1f}"
        yield f"Cognate {number}", f"{twin['barker']}, {twin['size']:.4g} across, {angle}"


def _workspace(data: Data) -> Rows:
    if found := data.get("workspace"):
        xs, ys = zip(*(place for outline in found["outlines"] for place in outline), strict=True)
        across = f"x {min(xs):z.1f} to {max(xs):z.1f}, y {min(ys):z.1f} to {max(ys):z.1f}"
        holes = {0: "", 1: ", with a hole"}.get(
            count := len(found["holes"]), f", with {count} holes"
        )
        yield f"Reach of {found['point']}", across
        yield "Area", f"{_show(found['area'])} mm^2{holes}"
        if found["rectangle"]:
            (x0, y0), (x1, y1) = found["rectangle"]
            corners = f"from ({x0:z.1f}, {y0:z.1f}) to ({x1:z.1f}, {y1:z.1f})"
            yield "Largest rectangle", f"{x1 - x0:.1f} wide and {y1 - y0:.1f} high, {corners}"


def _forces(data: Data) -> Rows:
    if found := data.get("forces"):
        peak = f"{_show(found['peak_effort'])} {found['effort_unit']}"
        where = f"at drive {found['peak_effort_drive']:z.1f}"
        effort = f"peak {peak} {where}; rms {_show(found['rms_effort'])}"
        yield (
            "Driving effort",
            "unbounded: friction locks it" if found.get("locked_drives") else effort,
        )
        if "friction" in found:
            mean, least = found["mean_efficiency"], found["least_efficiency"]
            yield (
                "Efficiency",
                f"mean {mean:.1%}, least {least:.1%}, with friction {found['friction']:g}",
            )
        if "peak_second_effort" in found:
            peak = f"{_show(found['peak_second_effort'])} {found['second_effort_unit']}"
            yield "Second driver's effort", f"peak {peak}"
        for place in ("pin", "guide", "contact"):
            if peaks := found[f"peak_{place}_forces"]:
                yield f"Peak {place} forces, N", _show(peaks)
        yield "Peak shaking force, N", _show(found["peak_shaking_force"])
    for each in data.get("equilibria", ()):
        kind = "stable" if each["stable"] else "unstable"
        yield "Equilibrium", f"{kind} at drive {each['drive']:z.1f}"


def _tolerances(data: Data) -> Rows:
    if found := data.get("tolerances"):
        unit, where = found["unit"], f"at drive {found['worst_case_drive']:z.1f}"
        yield "Assumed", f"dimensions within {found['tolerance']}, clearance {found['clearance']}"
        yield "Worst case", f"{found['worst_case']:.3g} {unit} {where}"
        yield "Monte Carlo, 99.73%", f"{found['monte_carlo_99_73']:.3g} {unit}"
        leading = [f"{name} ({rate:.3g})" for name, rate in found["sensitivities"].items()][:3]
        yield "Most sensitive to", _show(leading)


_SECTIONS: dict[str, Callable[[Data], Rows]] = {
    "Mobility": _mobility,
    "Rotation": _rotation,
    "Travel": _travel,
    "Performance": _performance,
    "Instant centres in the reference pose": _centres,
    "Coupler curve": _coupler,
    "Workspace": _workspace,
    "Forces": _forces,
    "Error of the output": _tolerances,
}
