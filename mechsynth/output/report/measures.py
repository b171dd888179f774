"""What the report plots: error, workspace, transmission angle, output and effort."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...analysis.loads.flexures import bending
from ...analysis.loads.forces import forces_throughout, holding_effort
from ...analysis.loads.given import Loads
from ...analysis.performance import loaded_output, output_axis
from ...analysis.reach.workspace import workspace
from ...analysis.transmission import POOR_TRANSMISSION, transmission_angles
from ...builder import Machine, loads_of
from ...builder.hardware.materials import material
from ...kinematics import driver_of, links_of, simulate
from ...model import DesignError
from ...model.geometry import Reals, to_xy
from ...tasks.function import FunctionTask
from ...tasks.places import MotionTask
from .film import Film
from .markup import figure
from .plots import Line, PlanPlot, Plot

SAMPLES = 201  # of a function: about a pixel and a half apart in its plot
SECOND_SAMPLES = 11  # of a second driver's travel; each costs a whole simulation
MOST_ROWS = 24  # of the table of targets: about a screenful
EXACT = 1e-5  # mm or degrees: a smaller miss is rounding


class MissTable(NamedTuple):
    """A row for each target: what is `wanted` and `reached` under `columns`, and its misses."""

    columns: tuple[str, ...]
    wanted: Reals
    reached: Reals
    misses: dict[str, Reals]  # by unit

    @property
    def miss_columns(self) -> list[str]:
        return [f"Miss ({unit.strip()})" for unit in self.misses]

    @property
    def worst(self) -> list[int]:
        """The rows that are missed by most, in their own order."""
        return sorted(np.argsort(-next(iter(self.misses.values())), kind="stable")[:MOST_ROWS])


def targets(film: Film) -> MissTable | None:
    """Measured by driving the mechanism to each."""
    task, mechanism = film.task, film.mechanism
    if task is None or mechanism.second_driver:
        return None
    motion = simulate(mechanism, film.drives)
    distance, angle = task.misses(motion)
    if isinstance(task, FunctionTask):
        units = [_side_unit(task, side) for side in ("input", "output")]
        inputs, outputs = task.measure(motion)
        return MissTable(
            (f"input ({units[0].strip()})", f"output ({units[1].strip()})"),
            np.column_stack([task.inputs, task.outputs]),
            np.column_stack([inputs, outputs - task.bias(outputs - task.outputs)]),
            {units[1]: distance if task.linear == "output" else angle},
        )
    reached = motion.position(mechanism.output_point or "")
    if isinstance(task, MotionTask):
        turn = task.poses[0, 2] + motion.angle(mechanism.output_link or "")
        turn += 360 * np.round((task.poses[:, 2] - turn) / 360)
        reached = np.column_stack([reached, turn])
        return MissTable(("x", "y", "angle"), task.poses, reached, {" mm": distance, "°": angle})
    return MissTable(("x", "y"), to_xy(film.places), reached, {" mm": distance})


def worst_miss(film: Film) -> str:
    """In words. It is at a target; but a function of x is asked for between those too."""
    task, candidate = film.task, film.candidate
    pairs = [(candidate.error, " mm"), (candidate.angle_error, "°")] if candidate else []
    if isinstance(task, FunctionTask) and task.curve:
        worst = np.abs(task.error_curve(film.mechanism, SAMPLES)).max()
        pairs = [(worst, _side_unit(task, "output"))]
    return ", ".join(figure(miss) + unit for miss, unit in pairs if miss >= EXACT) or "none"


def plots(film: Film) -> list[Plot]:
    """Those that apply, in the order of the page."""
    errors = _function(film, film.task) if isinstance(film.task, FunctionTask) else _errors(film)
    return [*errors, *_workspace(film), *_transmission(film), *_output(film), *_effort(film)]


def _against_drive(film: Film, title: str, unit: str, y: Reals, note: str, **more: Any) -> Plot:
    axis = f"Drive ({film.unit.strip()})"
    return Plot(title, unit, axis, (Line(film.drive, y),), film.drive, y, note, **more)


def _peak(film: Film, y: Reals, unit: str) -> str:
    worst = int(np.abs(y).argmax())
    return f"{figure(abs(y[worst]))}{unit}, at drive {figure(film.drive[worst], 100)}{film.unit}"


def _verdict(miss: Reals, unit: str) -> str:
    if np.abs(miss).max() < EXACT:
        return "Every target is met exactly."
    worst, mean = np.abs(miss).max(), np.sqrt(np.mean(miss**2))
    return f"The worst miss is {figure(worst)}{unit}; the root mean square {figure(mean)}{unit}."


def _errors(film: Film) -> Iterator[Plot]:
    if film.task is None:
        return
    if film.mechanism.second_driver:
        misses = {" mm": film.task.misses(simulate(film.mechanism, film.drives))[0]}
    else:
        misses = table.misses if (table := targets(film)) else {}
    for unit, miss in misses.items():
        if unit == "°" and miss.max() < EXACT:
            continue
        title = "Angle error" if unit == "°" else "Position error"
        nearest = np.abs(film.drive[:, None] - film.stops).argmin(axis=1)
        there = np.abs(film.drive - film.stops[nearest]) < np.diff(film.drive).max() / 2
        order = film.stops.argsort()
        lines = (
            Line(np.array(film.ends), np.full(2, np.nan)),
            Line(film.stops[order], miss[order], "result dots"),
        )
        reading = np.where(there, miss[nearest], np.nan)
        plot = _against_drive(film, title, unit, reading, _verdict(miss, unit))
        yield replace(plot, lines=lines, covers=(0.0, 0.1 if miss.max() < EXACT else 0.0))


def _side_unit(task: FunctionTask, side: str) -> str:
    return " mm" if task.linear == side else "°"


def _middle(values: Reals) -> float:
    return float(values.max() + values.min()) / 2


def _function(film: Film, task: FunctionTask) -> Iterator[Plot]:
    """Against the generator's own input, which is not the drive once a motor has been added."""
    curve, whole = task.curve, task.dense(SAMPLES, same_reference=True)
    inputs = np.linspace(whole.inputs[0], whole.inputs[-1], SAMPLES)
    error = task.error_curve(film.mechanism, SAMPLES)
    outputs = task.measure(simulate(task.undriven(film.mechanism), inputs))[1]
    outputs += whole.outputs[0] + error[0] - outputs[0]  # a best fit places the output's zero
    cursor = task.measure(film.motion)[0]
    if task.linear != "input":
        cursor = (cursor - _middle(inputs) + 180) % 360 + _middle(inputs) - 180
    unit, axis = _side_unit(task, "output"), f"Input ({_side_unit(task, 'input').strip()})"
    verdict, style = _verdict(error, unit), "dots"
    x, wanted = whole.inputs, whole.outputs
    if curve:
        # In the user's own x and y.
        x, style = np.linspace(curve.start, curve.end, SAMPLES), ""
        cursor = curve.start + (cursor - inputs[0]) / curve.input_scale
        wanted, error = curve.formula(x), error / curve.output_scale
        verdict = (
            f"One unit of y is {figure(abs(curve.output_scale))}{unit} of the output. {verdict}"
        )
        inputs, outputs, unit, axis = x, wanted + error, "", "x"

    def read(at: Reals, y: Reals) -> Reals:
        order = at.argsort()
        inside = np.abs(cursor - _middle(at)) <= np.ptp(at) * (0.5 + 1e-6)
        return np.where(inside, np.interp(cursor, at[order], y[order]), np.nan)

    lines = (Line(inputs, outputs, name="generated"), Line(x, wanted, f"wanted {style}", "wanted"))
    title = "Function" if unit else "Function y"
    yield Plot(title, unit, axis, lines, cursor, read(inputs, outputs), covers=())
    reading = read(x, error) if curve else np.full(len(cursor), np.nan)
    missed = (Line(x, error, f"result {style}"),)
    covers = (0.0,) if np.abs(error).max() > EXACT else (-0.1, 0.1)
    note = f"Generated less wanted. {verdict}"
    yield Plot("Error" if unit else "Error in y", unit, axis, missed, cursor, reading, note, covers)


def _workspace(film: Film) -> Iterator[Plot]:
    if not (film.mechanism.second_driver and film.mechanism.output_point):
        return
    try:
        reach = workspace(film.mechanism)
    except DesignError:  # the point keeps to a curve, which the picture shows
        return
    gap = np.full((1, 2), np.nan)
    x, y = np.vstack([part for ring in (*reach.outlines, *reach.holes) for part in (ring, gap)]).T
    lines = [Line(x, y, "result region", "within reach")]
    note = f"{reach.point} reaches {figure(reach.area / 100)} cm² over both travels."
    if reach.rectangle:
        x, y = np.array(reach.rectangle).T
        lines.append(Line(x[[0, 1, 1, 0, 0]], y[[0, 0, 1, 1, 0]], "wanted", "largest rectangle"))
        width, height, left, bottom = (figure(v, 100, 4) for v in (*np.ptp([x, y], 1), x[0], y[0]))
        note += (
            f" The rectangle is {width} by {height} mm, with its lower left at ({left}, {bottom})."
        )
    nowhere = np.full(len(film.drive), np.nan)
    yield PlanPlot("Workspace", " mm", "x (mm)", tuple(lines), nowhere, nowhere, note)


def _transmission(film: Film) -> Iterator[Plot]:
    angles, over = transmission_angles(film.motion), ""
    if ends := film.mechanism.second_travel:
        over = f", over all the travel of {film.mechanism.second_driver}"
        for second in np.linspace(*ends, SECOND_SAMPLES):
            there = transmission_angles(simulate(film.mechanism, film.drive, second))
            angles = {joint: np.minimum(angle, there[joint]) for joint, angle in angles.items()}
    if not angles:
        return
    least = np.min(list(angles.values()), axis=0)
    joint = min(angles, key=lambda name: angles[name].min())
    note = f"It falls to {least.min():.1f}° at {joint}{over}. Below the dashed line it may jam."
    plot = _against_drive(
        film, "Transmission angle", "°", least, note, covers=(0, 90), limit=POOR_TRANSMISSION
    )
    if len(angles) > 1:
        each = tuple(Line(film.drive, angle, "faint") for angle in angles.values())
        plot = replace(
            plot, lines=each + plot.lines, note=f"The least of {len(angles)} joints. {note}"
        )
    yield plot


def _output(film: Film) -> Iterator[Plot]:
    mechanism, motion = film.mechanism, film.motion
    try:
        link, point = loaded_output(mechanism)
    except DesignError:
        link, point = mechanism.output_link or film.moving[-1], None
    unit = " mm" if point else output_axis(mechanism, link).suffix
    if point:
        speed = np.hypot(*motion.velocity(point).T)
    else:
        moved, speed = links_of(motion).moved(link), links_of(motion).moved(link, rate=True)
        note = f"Of {link}, from the reference pose. It covers {figure(np.ptp(moved))}{unit}."
        yield _against_drive(film, "Output position", unit, moved, note)
    per = driver_of(mechanism).unit.removesuffix("s")
    rate = f" {unit.strip()}/{film.unit.strip()}" if unit != film.unit else ""
    note = f"Of {point or link}, for each {per} of drive. The peak is {_peak(film, speed, rate)}."
    if not rate:
        note = f"Of {link}, as a multiple of the driver's. The peak is {_peak(film, speed, '')}."
    if mechanism.second_driver:
        note += f" It is the share of {mechanism.driver} alone."
    yield _against_drive(film, "Output speed", rate, speed, note)


def _effort(film: Film) -> Iterator[Plot]:
    if film.machine is None:
        return
    driver = driver_of(film.mechanism)
    title, unit = f"Driving {driver.effort}", f" {driver.effort_unit}"
    drive, effort, basis = _efforts(film, film.machine)
    y = np.interp(film.drive, drive, np.where(np.isfinite(effort), effort, np.nan))
    note = f"{basis} Where there is no line, friction locks it."
    if np.isfinite(effort).all():
        note = f"{basis} The peak is {_peak(film, y, unit)}."
    yield _against_drive(film, title, unit, y, note)


def _efforts(film: Film, machine: Machine) -> tuple[Reals, Reals, str]:
    """Drives, the effort at each, and what it is for."""
    mechanism, process, loads = film.mechanism, machine.process, loads_of(machine)
    if mechanism.flexures:
        bent = bending(mechanism, material(process.material).modulus, process.thickness)
        return bent.drive, bent.torque, "To bend the blades, with no other load."
    if loads is None:
        loads = Loads(masses=machine.masses)
        basis = (
            "No loads were given, so this is for the parts' own weight, with y up, moved slowly."
        )
    else:
        moves = loads.speed and not mechanism.second_driver
        pace = f"at {loads.speed:g}{film.unit}/s" if moves else "moved slowly"
        basis = f"For the given loads and the parts' own masses, {pace}."
    if mechanism.second_driver:
        basis = f"On {mechanism.driver}. {basis} Friction is left out."
        return film.drive, holding_effort(film.motion, loads), basis
    solved, friction = forces_throughout(mechanism, loads), "Friction is left out."
    if loads.friction:
        way = "falls" if loads.speed < 0 else "rises"
        friction = f"The joints have friction of {loads.friction:g}, as the drive {way}."
    return solved.drive, solved.effort, f"{basis} {friction}"
