"""`try_out`: running a machine in MuJoCo, and saying what came of it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import shapely

from ...builder import Machine, running_of
from ...kinematics import driver_of, motions_of, one_cycle, travel
from ...model import DesignError, Finding, InputError, MechsynthError, spots, validate
from ...model.finding import Severity
from ...model.geometry import Flags, Reals, to_xy
from .record import FRAME, Record, misses_of
from .work import Block, Route, route_table

if TYPE_CHECKING:
    from .engine import Engine

STROKE = 2.0  # s for a turn or for the whole travel, if the loads give no speed
LONGEST = 30.0  # s for one stroke: slower would only take longer to run
REST = 0.3  # s in which it settles
LAG = 0.03  # radians, or sizes of the mechanism, by which a drive that has stalled falls behind
EXACT = 0.1  # mm by which a linkage may leave its motion, where nothing works by contact
STAYS = 0.03  # of the travel: a machine that is let go, and moves less, stays
TURNS = 3  # that a walker is measured over
FALLEN, VEERS = 20.0, 5.0  # degrees of tilt; and degrees a turn off a straight line
PEN_SPEED, PEN_MISS = 40.0, 0.5  # mm a second; and mm off its route
SLIP = 2.0  # mm that a block may sink in the jaws, in a second


@dataclass(frozen=True, eq=False)
class TryOut:
    """What a machine did in the engine. `try_out` makes one.

    findings: one Finding for each thing that was tried.
    drive, effort: the drive that it had come to in each fiftieth of a second, in degrees or mm;
        and what the drive gave meanwhile, in N mm or N.
    """

    findings: tuple[Finding, ...]
    drive: Reals = field(repr=False)
    effort: Reals = field(repr=False)

    @property
    def ok(self) -> bool:
        """Whether nothing failed."""
        return not any(finding.severity == "fail" for finding in self.findings)


def try_out(machine: Machine, *, route: Route | None = None, block: Block | None = None) -> TryOut:
    """Run a machine in the MuJoCo engine, under gravity and the loads that it was built for.

    It is driven through its travel, with no more effort than its motor or a hand gives. One that
    rocks is then let go at each end. One that stands on its legs is set on a floor, and walks.

    machine: what `build` returned.
    route: a Route along which two drivers lead the output point.
    block: a Block, on which the first links of `same_layer` close from the reference pose.
    """
    if not isinstance(machine, Machine):
        raise InputError(
            f"Expected a Machine, not a {type(machine).__name__}; call ms.build first."
        )
    if not isinstance(block, Block | None):
        raise InputError(f"block is {validate.shown(block)}; give ms.Block(size, at, mass).")
    if block and (route or not machine.settings["same_layer"]):
        raise InputError("A block is gripped by jaws: name them in same_layer, and give no route.")
    if not running_of(machine):
        raise DesignError("A one-piece flexure has no rigid links for the engine to move.")
    try:
        from .engine import Engine
    except ImportError as error:
        raise MechsynthError(
            f"Running a machine needs MuJoCo, which does not load: {error}. Install it with"
            " `pip install mujoco`, or install mechsynth with its extra, [physics]."
        ) from error
    walks = machine.settings["stand"] == "legs"
    bench = _Bench(Engine(machine, walks, block))
    if block:
        findings = list(bench.grip())
    elif route is not None:
        findings = list(bench.draw(route))
    else:
        findings = list(bench.walk() if walks else bench.work())
    return TryOut(tuple(findings), bench.record.drive[:, 0], bench.record.effort[:, 0])


class _Bench:
    """The trials. Each leaves the `record` of its main run."""

    record: Record

    def __init__(self, engine: "Engine") -> None:
        running = running_of(engine.machine)
        assert running
        self.engine, self.mechanism, self.ratings = engine, engine.mechanism, running.ratings
        reach = travel(self.mechanism)
        self.low, self.high = one_cycle(reach)
        self.turns = bool(reach.period and not self.mechanism.working_travel)
        way = 360.0 if self.turns or self.high - self.low > 360 else self.high - self.low
        speed = running.loads.speed
        self.speed = max(abs(speed) or way / STROKE, way / LONGEST)
        self.sense = -1 if speed < 0 and not self.mechanism.ratchets else 1
        for number, rating in enumerate(self.ratings.values()):
            if rating:
                engine.limit(number, rating.stall or rating.effort)

    def work(self) -> Iterator[Finding]:
        engine = self.engine
        self._rest()
        if self.turns:
            self.record = self._turn(self.high - self.low)
            yield from self._ran()
            return
        engine.run(self._move(self.low))
        self._rest()
        rests = [self._let_go("start")]
        out = engine.run(self._move(self.high))
        self._rest()
        rests.append(self._let_go("end"))
        self.record = out.then(engine.run(self._move(self.low)))
        yield from (ran := list(self._ran()))
        yield from rests * all(finding.severity != "fail" for finding in ran)

    def walk(self) -> Iterator[Finding]:
        self._rest()
        self.record = record = self._turn(360 * TURNS)
        tilts = np.degrees(np.arccos(np.clip(record.attitude[:, 1, 1], -1, 1)))
        tilt = float(tilts.max())
        step = float(np.hypot(*(record.place[-1] - record.place[0])[[0, 2]])) / TURNS
        heading = np.unwrap(np.arctan2(record.attitude[:, 2, 0], record.attitude[:, 0, 0]))
        veer = abs(math.degrees(heading[-1] - heading[0])) / TURNS
        if tilt > FALLEN:
            drive = float(record.drive[np.argmax(tilts > FALLEN), 0])
            message = f"It falls: by drive {drive:.0f} it leans over {FALLEN:g} degrees."
            remedy = "Give it more legs, in phases that keep feet down on both sides."
            yield Finding("upright", "fail", message, "", tilt, FALLEN, remedy, drive)
            return
        yield from self._ran()
        message = f"It stays upright, and leans by {tilt:.1f} degrees at most."
        yield Finding("upright", "pass", message, value=tilt, limit=FALLEN)
        yield Finding("walks", "note", f"It goes {step:.0f} mm for each turn.", value=step)
        yield Finding(
            "straight",
            "pass" if veer <= VEERS else "warning",
            f"It veers by {veer:.1f} degrees for each turn.",
            value=veer,
            limit=VEERS,
            remedy="Give its two sides the same phases, as in [0, 180, 180, 0].",
        )

    def draw(self, route: Route) -> Iterator[Finding]:
        table, link = route_table(self.mechanism, route), self.mechanism.output_link or ""
        self.engine.run(self._move(table[0, 2:]))
        self._rest()
        way = np.r_[0, np.cumsum(np.hypot(*np.diff(table[:, :2], axis=0).T))]
        along = np.linspace(0, way[-1], 2 + math.ceil(way[-1] / PEN_SPEED / FRAME))
        drives = np.column_stack([np.interp(along, way, column) for column in table[:, 2:].T])
        self.record = record = self.engine.run(drives)
        yield from self._ran()
        at = spots(self.mechanism)[self.mechanism.output_point or ""]
        drawn = shapely.points(to_xy(record.turn[link] * at + record.shift[link]))
        miss = float(shapely.distance(drawn, shapely.LineString(table[:, :2])).max())
        yield Finding(
            "route",
            "pass" if miss <= PEN_MISS else "fail",
            f"It leads {self.mechanism.output_point} along {way[-1]:.0f} mm of route at"
            f" {PEN_SPEED:g} mm a second, and keeps within {miss:.2f} mm of it.",
            link,
            miss,
            PEN_MISS,
            "Choose stronger drives, or lighter links.",
        )

    def grip(self) -> Iterator[Finding]:
        """The jaws press with what the drive can keep up, and not with all that it has."""
        engine, driver = self.engine, self.mechanism.driver
        if (overlap := -engine.gaps.min(initial=0)) > EXACT:
            raise InputError(
                f"The block lies {overlap:.1f} mm deep in the open jaws. Give it a smaller size, or"
                " an `at` between them, or open them further."
            )
        if rating := self.ratings[driver]:
            engine.limit(0, rating.effort)
        self.record = engine.run(self._move(max(self.low, self.high, key=abs)))
        self._rest()
        if not engine.gaps.size:
            message = "The jaws close without touching the block."
            remedy = "Give the block an `at` between the jaws, or a greater size."
            yield Finding("grips", "fail", message, driver, remedy=remedy)
            return
        engine.drop_block()
        self._rest(1.0)
        slip, drive = abs(engine.block.imag), float(self.record.drive[-1, 0])
        how = f"holds it: it sinks {slip:.2f} mm in a second" if slip <= SLIP else "drops it"
        yield Finding(
            "grips",
            "pass" if slip <= SLIP else "fail",
            f"It closes on the block at drive {drive:z.1f}, and {how}.",
            driver,
            slip,
            SLIP,
            "Choose a stronger drive, shorter jaws or a lighter block; or line the jaws with"
            " rubber, and give the block that `friction`.",
            drive,
        )

    def _rest(self, seconds: float = REST) -> None:
        self.engine.run(np.tile(self.engine.asked, (round(seconds / FRAME), 1)))

    def _move(self, to: float | Reals) -> Reals:
        """Rows that ease from where it is. For one number, a second driver moves in step."""
        start, second = self.engine.asked, self.mechanism.second_travel
        end = np.atleast_1d(to)
        if second and len(end) == 1:
            end = np.append(end, np.interp(end, (self.low, self.high), second))
        seconds = max(abs(end[0] - start[0]) / self.speed, STROKE / 2 * bool(second), REST)
        share = (1 - np.cos(np.linspace(0, np.pi, math.ceil(seconds / FRAME)))) / 2
        return np.asarray(start + share[:, None] * (end - start))

    def _turn(self, way: float) -> Record:
        """At a steady speed, after a quarter of a turn in which it gathers that."""
        step, second = self.sense * self.speed * FRAME, [0.0] * (len(self.ratings) - 1)
        gathering = np.cumsum(np.linspace(0, step, math.ceil(180 / abs(step)) + 1))
        steady = gathering[-1] + step * np.arange(1, math.ceil(way / abs(step)) + 1)
        start = self.engine.run([[drive, *second] for drive in gathering])
        if self._stalls(start, 0).any():
            return start
        return self.engine.run([[drive, *second] for drive in steady])

    def _let_go(self, end: str) -> Finding:
        start = float(self.engine.asked[0])
        reached = self.engine.let_go(STROKE)
        allowed = STAYS * (self.high - self.low)
        how = "stays there" if abs(reached - start) <= allowed else f"runs to drive {reached:z.1f}"
        message = f"Let go at the {end} of its travel, drive {start:z.1f}, it {how}."
        return Finding("let-go", "note", message, end, abs(reached - start), allowed, drive=start)

    def _stalls(self, record: Record, number: int) -> Flags:
        """In each frame, whether that driver has fallen behind."""
        axis = driver_of(self.mechanism, list(self.ratings)[number])
        behind = np.abs(record.asked - record.drive)[:, number] - self.speed * FRAME
        return np.asarray(behind > LAG * axis.per_input)

    def _ran(self) -> Iterator[Finding]:
        """Whether each drive kept up, and whether the links kept to the motion."""
        record, stalled = self.record, False
        for k, (link, rating) in enumerate(self.ratings.items()):
            axis, efforts = driver_of(self.mechanism, link), np.abs(record.effort[:, k])
            stalls = self._stalls(record, k)
            frame = stalls.argmax() if stalls.any() else efforts.argmax()
            # One that cannot even hold its load has sunk back before the run starts.
            drive = float((record.asked if stalls[0] else record.drive)[frame, k])
            peak, limit = float(efforts.max()), rating.effort if rating else None
            given = f"; {rating.source} gives {rating.effort:.4g}" if rating else ""
            remedy = "Choose a stronger drive, lighten the load, or balance it with a spring."
            if stalls.any():
                stalled = True
                peak = (rating.stall or rating.effort) if rating else peak
                message = (
                    f"{link} stalls at drive {drive:z.1f}, where {peak:.4g} {axis.effort_unit}"
                    " is not enough."
                )
                yield Finding("runs", "fail", message, link, peak, limit, remedy, drive)
                continue
            message = (
                f"{link} runs through. Its peak effort is {peak:.3g} {axis.effort_unit}, at drive"
                f" {drive:z.0f}{given}."
            )
            over = limit is not None and peak > limit
            yield Finding(
                "runs", "warning" if over else "pass", message, link, peak, limit, remedy, drive
            )
        if not stalled:
            yield self._followed()

    def _followed(self) -> Finding:
        mechanism, record, joints = self.mechanism, self.record, motions_of(self.mechanism)
        allowed = max([EXACT, *(joint.play for joint in joints)])
        misses = misses_of(mechanism, record)
        link = max(misses, key=lambda link: misses[link].max())
        miss, drive = float(misses[link].max()), float(record.drive[misses[link].argmax(), 0])
        message = f"The links keep within {miss:.2g} mm of their motion."
        remedy = "Lower the speed, or give it a stronger spring."
        if miss > allowed:
            how = "loses contact, and is" if allowed > EXACT else "is"
            message = f"{link} {how} {miss:.3g} mm off its motion at drive {drive:z.0f}."
            if allowed == EXACT:
                remedy = "It can fold where links fall in line: run it faster, or stop short."
        severity: Severity = "pass" if miss <= allowed else "fail"
        return Finding("follows", severity, message, link, miss, allowed, remedy, drive)
