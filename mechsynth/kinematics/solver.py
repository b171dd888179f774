"""Finding the branch of the reference pose: its ends, its change points, and poses on it.

The links are split into dyads, each with a closed form and a margin that is zero where it is
stretched or folded. Scanning the input finds where a margin turns negative, which is a toggle and
ends the branch, and where it only touches zero, which is a change point: the dyad's side flips
there, so that the motion stays smooth. Links that form no dyad are followed by continuation.
"""

from collections.abc import Callable
from copy import copy
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np

from ..model import DesignError, InputError, Mechanism, TravelError, is_spinning
from ..model.geometry import Reals, from_xy, to_xy
from .chain import Equations, Poses, Slide, to_state
from .continuation import Continuation
from .dyads import CLOSED, Follower, Leading, decompose
from .stages import Subsystem, solve_rates, stages_of

STEP = np.radians(0.5)  # of input, between two samples of the scan
WINDOW = 0.008  # of input either side of a change point, where poses are interpolated
MOST_TURNS = 16  # of the driver, within which a motion must repeat
FURTHEST = 2000.0  # of input, as far as a motion that never repeats is scanned
_NODES = np.array([-3.0, -2, -1, 1, 2, 3])  # in windows from a change point: where poses are sound


class Event(NamedTuple):
    """A toggle or a change point: the input at which it lies, and the joint."""

    input: float
    joint: str


class Solver:
    """Everything about one mechanism's motion that does not depend on the samples asked for."""

    def __init__(self, mechanism: Mechanism) -> None:
        self.chain = chain = chain_of(mechanism)
        self.groups, self.rest = decompose(chain)
        self.redundant = chain.rows > 3 * len(chain.moving)
        self._sides = [group.side() for group in self.groups]
        self._check_reference()
        self.period: float | None = None
        # What each led link gains in a turn. A bare wheel may gain any angle and still repeat.
        gains = [(led, np.diff(led.law(np.array([0, 2 * np.pi]))[0])[0]) for led in chain.led]
        names = [(led, gain, chain.names[led.link]) for led, gain in gains if abs(gain) > 1e-9]
        self.wheels = [(led, g) for led, g, name in names if is_spinning(mechanism, name)]
        endless = [name for led, _, name in names if isinstance(led.joint, Slide)]
        wanted = np.abs(mechanism.working_travel or 0.0).max() / chain.drive_unit
        if chain.axis.lap and endless and not wanted:
            raise InputError(f"{endless[0]} would slide on for ever; give a working_travel.")
        if endless or not chain.axis.lap:
            self._scan(min(wanted, FURTHEST) + (0.1 if chain.axis.lap else 2.0 * chain.count))
            return
        turns = 1
        while True:
            self._scan(2 * np.pi * turns + 0.1)
            if self.low and self.high:
                return
            if not (self.low or self.high) and (period := self._period(turns)):
                self.period = period
                return
            if turns >= MOST_TURNS:
                raise DesignError(
                    f"The motion does not repeat within {MOST_TURNS} turns of {mechanism.driver}."
                    " Change a length so that it does."
                )
            turns *= 2

    def check_reach(self, drive: Reals) -> None:
        """Raise TravelError if a drive lies beyond a toggle."""
        if self.period:
            return
        unit, driver = self.chain.drive_unit, self.chain.mechanism.driver
        for end, sense, wanted in ((self.low, -1, drive.min()), (self.high, 1, drive.max())):
            limit = (end.input if end else sense * self.reach) * unit
            if sense * (wanted - limit) > 1e-12 * unit:
                cause = (
                    f"it locks in a toggle at {end.joint}" if end else "it is followed no further"
                )
                raise TravelError(
                    f"{driver} cannot reach drive {wanted:g}: at drive {limit:.4f} {cause}."
                    " Keep the drive short of that, or change the lengths.",
                    end.joint if end else "",
                    limit,
                )

    def forks(self, change: Event) -> bool:
        """Whether the links really can fold either way there; a redundant link may forbid it."""
        if not self.redundant:
            return True
        state = to_state(self.poses(np.array([change.input])))
        matrix = self.chain.jacobian(state)[0][:, self.chain.columns(self.chain.moving)]
        return bool(np.linalg.svd(matrix, compute_uv=False)[-1] < 1e-3)

    def poses(self, inputs: Reals) -> Poses:
        """Every link's pose at these inputs, which must lie on the branch."""
        whole = self.period * np.round(inputs / self.period) if self.period else 0.0
        poses = self._place(inputs - whole)[0]
        for (link, _, joint, _), gain in self.wheels if self.period else ():
            turn = poses.turn[link] * np.exp(1j * gain * whole / (2 * np.pi))
            poses.put(link, turn, joint.at, np.full(len(inputs), joint.at))
        return poses

    def angles(self, inputs: Reals, poses: Poses) -> Reals:
        """Each link's turn from the reference pose, unwrapped: links x samples."""
        grid, table = self._unwrapped
        laps = np.zeros(len(inputs))
        gain = np.zeros(len(table))
        if self.period:
            laps = np.round(inputs / self.period)
            gain = np.array([np.interp(self.period, grid, row) for row in table])
            inputs = inputs - self.period * laps
        rough = np.array([np.interp(inputs, grid, row) for row in table]) + np.outer(gain, laps)
        angle = np.angle(poses.turn)
        return np.asarray(angle + 2 * np.pi * np.round((rough - angle) / (2 * np.pi)))

    def rates(self, inputs: Reals) -> Reals:
        """The state's first and second derivatives by the input: 2 x samples x links x 3."""
        whole = self.period * np.round(inputs / self.period) if self.period else 0.0
        rates = self._across_changes(inputs - whole, self._rates, axis=1)
        # A wheel has turned on in the periods left out, and its origin's motion turns with it.
        for led, gain in self.wheels if self.period else ():
            moves = from_xy(rates[:, :, led.link]) * np.exp(1j * gain * whole / (2 * np.pi))
            rates[:, :, led.link, :2] = to_xy(moves)
        return rates

    def _rates(self, inputs: Reals) -> Reals:
        return self.rates_of(self._place(inputs)[0])

    @cached_property
    def stages(self) -> list[Subsystem]:
        return stages_of(self.chain, ((own.first.link, own.second.link) for own in self.groups))

    def rates_of(self, poses: Poses) -> Reals:
        """As `rates`, for poses that are not singular."""
        chain, state = self.chain, to_state(poses)
        result = np.zeros((2, *state.shape))
        block = max(1, 2_000_000 // (chain.rows * 3 * chain.count))
        for start in range(0, len(state), block):
            part = slice(start, start + block)
            matrix = chain.jacobian(state[part])
            first, second = chain.input_rates(poses.inputs[part])
            shape = (len(matrix), -1, 3)
            result[0, part] = solve_rates(self.stages, matrix, first).reshape(shape)
            second -= chain.curvature(state[part], result[0, part])
            result[1, part] = solve_rates(self.stages, matrix, second).reshape(shape)
        return result

    def two_inputs(self, inputs: Reals, second: Reals) -> Poses:
        """Poses with both drivers moved, each reached in a straight line from the reference."""
        if self.rest:
            raise DesignError("Two drivers are solved only where the other links form dyads.")
        for share in np.linspace(0, 1, 25)[1:]:
            poses = self.chain.driven(share * inputs)
            poses.second = share * second
            for group, side in zip(self.groups, self._sides, strict=True):
                if (margin := group.place(poses, side)).min() < 0:
                    drive = float(poses.inputs[margin.argmin()] * self.chain.drive_unit)
                    raise TravelError(
                        f"With both drivers moving, the links lock at {group.joint.name} near"
                        f" drive {drive:.4g}. Shorten the travel of one.",
                        group.joint.name,
                        drive,
                    )
        return poses

    def _across_changes(
        self, inputs: Reals, function: Callable[[Reals], Reals], axis: int
    ) -> Reals:
        """`function` of the inputs, interpolated from either side where it is singular."""
        result = function(inputs)
        for change, width in self._windows():
            inside = np.abs(inputs - change) < width * (1 - 1e-9)
            if inside.any():
                nodes = np.moveaxis(function(change + width * _NODES), axis, 0)
                weights = _lagrange((inputs[inside] - change) / width)
                np.moveaxis(result, axis, 0)[inside] = np.tensordot(weights, nodes, 1)
        return result

    def _windows(self) -> list[tuple[float, float]]:
        ends = [event.input for event in (self.low, self.high) if event]
        changes = [event.input for event in self.changes]
        windows = []
        for change in changes:
            room = [abs(other - change) for other in ends + changes]
            windows.append((change, min([WINDOW] + [r / 8 for r in room if r > 1e-4])))
        return windows

    def _place(self, inputs: Reals, count: int | None = None) -> tuple[Poses, Reals]:
        """Poses from the first `count` groups, or all links, and the last group's margin."""
        poses, margin = self._closed_form(inputs, count)
        whole = count is None
        if whole and self.rest:
            self._settle(poses, inputs)
        earlier = [flip for flips in self._flips[: (count or 0) - 1] for flip in flips]
        for change, width in self._windows() if whole or earlier else ():
            inside = np.abs(inputs - change) < width * (1 - 1e-9)
            if inside.any() and (whole or change in earlier):
                around = change + width * _NODES
                nodes, margins = self._closed_form(around, count)
                if whole and self.rest:
                    self._settle(nodes, around)
                weights = _lagrange((inputs[inside] - change) / width).T
                turn = nodes.turn @ weights
                poses.turn[:, inside] = turn / (np.abs(turn) + 1e-300)
                poses.shift[:, inside] = nodes.shift @ weights
                margin[inside] = margins @ weights
        return poses, margin

    def _closed_form(self, inputs: Reals, count: int | None) -> tuple[Poses, Reals]:
        poses, margin = self.chain.driven(inputs), np.ones(len(inputs))
        for group, side, flips in zip(self.groups[:count], self._sides, self._flips, strict=False):
            if flips:
                passed = np.searchsorted(flips, inputs) - np.searchsorted(flips, 0.0)
                margin = group.place(poses, side * (1 - 2 * (passed % 2)))
            else:
                margin = group.place(poses, side)
        return poses, margin

    def _settle(self, poses: Poses, inputs: Reals) -> None:
        state = self._curve.settle(to_state(poses), self.rest, inputs)[:, self.rest].T
        poses.shift[self.rest] = state[0] + 1j * state[1]
        poses.turn[self.rest] = np.exp(1j * state[2])

    def _check_reference(self) -> None:
        chain, mechanism = self.chain, self.chain.mechanism
        poses = chain.driven(np.zeros(1))
        singular = [
            group.joint.name
            for group, side in zip(self.groups, self._sides, strict=True)
            if group.place(poses, side)[0] < CLOSED
        ]
        if self.rest and not singular:
            matrix = chain.jacobian(np.zeros((1, chain.count, 3)))[0][:, chain.columns(self.rest)]
            _, values, vectors = np.linalg.svd(matrix)
            free = vectors[int((values > 1e-7).sum()) :]
            loose = np.abs(free).sum(axis=0).reshape(-1, 3).max(axis=1) > 1e-6
            names = [chain.names[link] for link in np.array(self.rest)[loose]]
            if names and chain.rows < 3 * len(chain.moving):
                raise DesignError(
                    f"{', '.join(names)} can move while {mechanism.driver} stands still: the"
                    f" mechanism has {chain.freedom()} degrees of freedom and"
                    f" {'one driver' if chain.drivers == 1 else 'two drivers'}."
                    " Add a link or a joint that holds them."
                )
            singular = names
        if singular:
            raise InputError(
                f"The reference pose is a toggle or change point at {singular[0]}, so it does not"
                " say which way the links fold. Give the points in a pose a few degrees away."
            )

    def _scan(self, reach: float) -> None:
        """Find the toggles and change points within `reach` of the reference pose."""
        self.reach = reach
        self.low: Event | None = None
        self.high: Event | None = None
        self.changes: list[Event] = []
        self._flips: list[list[float]] = [[] for _ in self.groups]
        for index, group in enumerate(self.groups):
            if not isinstance(group, Follower | Leading):
                touches = self._follow(
                    partial(self._margin, index + 1),
                    group.joint.name,
                )
                self._flips[index] = touches
                self.changes += [Event(touch, group.joint.name) for touch in touches]
        if self.rest:
            self._trace_rest()
        if self.redundant:
            self._follow(self._slack, "a redundant joint")
        low, high = self._bounds()
        if high - low < (0.01 if self.redundant else 1e-9):
            mechanism = self.chain.mechanism
            raise DesignError(
                f"{mechanism.driver} cannot move: the links form a rigid structure."
                " Remove a link or a joint, or make the redundant links exactly equal."
            )
        self.changes = sorted(event for event in self.changes if low < event.input < high)

    def _margin(self, count: int, inputs: Reals) -> Reals:
        return self._place(inputs, count)[1]

    def _trace_rest(self) -> None:
        curve = self._curve = Continuation(self.chain, *self._bounds())
        name = ", ".join(self.chain.names[link] for link in self.rest)
        low, high = self._bounds()
        if curve.low is not None and curve.low > low + 1e-9:
            self.low = Event(curve.low, name)
        if curve.high is not None and curve.high < high - 1e-9:
            self.high = Event(curve.high, name)
        for crossing in curve.crossings:
            if all(abs(crossing - known.input) > 1e-3 for known in self.changes):
                self.changes.append(Event(crossing, name))

    def _slack(self, inputs: Reals) -> Reals:
        """Positive while the joints that the groups did not use stay closed too."""
        state = to_state(self._place(inputs)[0])
        gaps = self.chain.gaps(state, inputs)[:, :-1]
        twists = slice(self.chain.joint_rows - len(self.chain.slides), None)
        gaps[:, twists] = np.sin(gaps[:, twists])
        return np.asarray(np.where(np.abs(gaps).max(axis=1) < 4 * CLOSED, 1.0, -1.0))

    def _bounds(self) -> tuple[float, float]:
        return (
            self.low.input if self.low else -self.reach,
            self.high.input if self.high else self.reach,
        )

    def grid(self) -> Reals:
        """Inputs that cover the branch, closer together near a toggle, where links race."""
        low, high = self._bounds()
        parts = [np.linspace(low, high, max(50, int((high - low) / STEP))), np.zeros(1)]
        near = min(8 * STEP, (high - low) / 2) * np.linspace(0, 1, 24)[1:] ** 2
        parts += [low + near] if self.low else []
        parts += [high - near] if self.high else []
        return np.unique(np.concatenate(parts))

    def _follow(self, margin: Callable[[Reals], Reals], joint: str) -> list[float]:
        """Stop the branch where `margin` turns negative; return where it only touches zero."""
        grid = self.grid()
        values = margin(grid)
        before, here, after = values[:-2], values[1:-1], values[2:]
        # A dip between two samples can be no deeper than the slopes beside it allow.
        dips = (here <= before) & (here < after) & (here > -2 * CLOSED)
        dips &= here < 2 * (before + after - 2 * here) + CLOSED
        blocked, touches = list(grid[values < -CLOSED]), []
        for i in np.flatnonzero(dips):
            where, least = _lowest(margin, grid[i], grid[i + 2])
            if least < -CLOSED:
                blocked.append(where)
            elif least < CLOSED:
                touches.append(where)
        stops = np.array(blocked)
        for sense in (-1, 1):
            if len(ahead := stops[sense * stops > 0]):
                stop = ahead[np.abs(ahead).argmin()]
                free = grid[(values > 0) & (sense * grid < sense * stop) & (sense * grid >= 0)]
                end = Event(_last_free(margin, free[np.abs(free).argmax()], stop), joint)
                self.low, self.high = (end, self.high) if sense < 0 else (self.low, end)
        low, high = self._bounds()
        return [touch for touch in touches if low < touch < high]

    def _period(self, turns: int) -> float | None:
        probes = np.array([0.0, 0.05])
        start = self._place(probes)[0]
        for turn in range(1, turns + 1):
            again = self._place(probes + 2 * np.pi * turn)[0]
            moved = np.abs(again.turn - start.turn) + np.abs(again.shift - start.shift)
            moved[[led.link for led, _ in self.wheels]] = 0
            if moved.max() < 1e-5:
                return 2 * np.pi * turn
        return None

    @cached_property
    def _unwrapped(self) -> tuple[Reals, Reals]:
        grid = self.grid()
        for _ in range(20):
            table = np.unwrap(np.angle(self._place(grid)[0].turn), axis=1)
            fast = np.abs(np.diff(table, axis=1)).max(axis=0) > 1.0
            if not fast.any():
                break
            grid = np.sort(np.concatenate([grid, (grid[1:] + grid[:-1])[fast] / 2]))
        else:
            table = np.unwrap(np.angle(self._place(grid)[0].turn), axis=1)
        return grid, table - table[:, [np.searchsorted(grid, 0.0)]]


@lru_cache(maxsize=64)
def _cached(mechanism: Mechanism, order: tuple[str, ...]) -> Solver:
    if not mechanism.working_travel or (chain := chain_of(mechanism)).led or not chain.axis.lap:
        return Solver(mechanism)
    # A plain crank is scanned whatever its travel, and a synthesis has just done that.
    solver = copy(solver_for(mechanism.replace(working_travel=None)))
    solver.chain = chain
    return solver


def solver_for(mechanism: Mechanism) -> Solver:
    """The solver of a mechanism, kept for the next question about it."""
    if not isinstance(mechanism, Mechanism):
        raise InputError(
            f"Expected a Mechanism, not a {type(mechanism).__name__}. From a synthesis result"
            " pass `found.best`; from a candidate or a machine, its `.mechanism`."
        )
    return _cached(mechanism, tuple(mechanism.links))


def _lagrange(x: Reals) -> Reals:
    """The weights of the values at _NODES in the polynomial through them, at each x."""
    return np.asarray(np.vander(x, len(_NODES)) @ np.linalg.inv(np.vander(_NODES)))


def _lowest(function: Callable[[Reals], Reals], a: float, b: float) -> tuple[float, float]:
    for _ in range(6):
        x = np.linspace(a, b, 65)
        values = function(x)
        i = int(values.argmin())
        a, b = x[max(i - 1, 0)], x[min(i + 1, 64)]
    return float(x[i]), float(values[i])


def _last_free(function: Callable[[Reals], Reals], free: float, stop: float) -> float:
    for _ in range(7):
        x = np.linspace(free, stop, 129)
        i = max(1, int(np.argmax(np.append(function(x[:-1]), -1.0) < 0)))
        free, stop = x[i - 1], x[i]
    return float(free)


def chain_of(mechanism: Mechanism) -> Equations:
    """The equations of a mechanism, which need not be one that can move."""

    def solve(simpler: Mechanism, link: str, drive: Reals) -> Reals:
        solver = solver_for(simpler)
        solver.check_reach(drive)
        inputs = drive / solver.chain.drive_unit
        return np.asarray(solver.angles(inputs, solver.poses(inputs))[solver.chain.index[link]])

    return Equations(mechanism, solve)
