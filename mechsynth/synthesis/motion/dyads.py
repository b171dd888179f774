"""Dyads that guide a body through two, three or four poses, with the user's free choices.

A dyad is a fixed pivot and a moving pivot that stays at one distance from it. In the standard
form of Erdman and Sandor, W (exp(i beta) - 1) + Z (exp(i alpha) - 1) = delta for each move.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...model import DesignError, InputError, validate
from ...model.geometry import Points, Reals
from ...tasks.bilinear import centre_of, circle_point_of, on_curve, sliding
from ...tasks.limits import Limits, pivot_corners
from ...tasks.places import MotionTask, blank
from ..screen import in_region

FAR = 1e4  # task sizes: a rocker this long stands in for a slider while designs are ranked
SCAN, ZOOMS = 7200, 11  # angles round the curve; then tenfold closer looks, down to rounding


def standard_form(moves: Any, link_turns: Any, body_turns: Any) -> tuple[Any, Any]:
    """W and Z from two moves and the turns (complex, of length 1) that go with them."""
    w, z = link_turns - 1, body_turns - 1
    with np.errstate(all="ignore"):
        determinant = w[..., 0] * z[..., 1] - w[..., 1] * z[..., 0]
        return (
            (moves[..., 0] * z[..., 1] - moves[..., 1] * z[..., 0]) / determinant,
            (w[..., 0] * moves[..., 1] - w[..., 1] * moves[..., 0]) / determinant,
        )


@dataclass(frozen=True)
class Side:
    """One side of a four-bar: what the user chose of it, and the choices left to search.

    With three conditions, a choice is met by the dyads at `angles` of the centre-point curve.
    """

    task: MotionTask
    limits: Limits
    moving: complex | None = None
    fixed: complex | None = None
    turns: Reals | None = None  # radians, to each pose after the first
    angles: Reals | None = None
    sliding: bool = False

    @property
    def freedom(self) -> int:
        """How many numbers are still to choose."""
        conditions = len(self.task.conditions[0])
        placed = self.moving is not None or self.fixed is not None
        if self.sliding:
            return 3 - conditions
        if conditions == 1:
            return 2 * (not placed) + (self.turns is None)
        return 1 if conditions == 3 else 0 if placed or self.turns is not None else 2

    def sample(self, rng: np.random.Generator, count: int) -> Reals:
        """Free choices to start from: a pivot in task sizes, then an angle in radians."""
        choices = rng.uniform(-np.pi, np.pi, (count, self.freedom))
        if self.freedom < 2 or self.sliding:
            return choices
        if pivot_corners(self.limits):
            choices[:, :2] = in_region(self.task, self.limits, rng, count)
        else:
            widest = max(3.0, 2 * (self.limits.min_length or 0) / self.task.size)
            spread = np.exp(rng.uniform(np.log(0.3), np.log(widest), (count, 1)))
            choices[:, :2] = rng.normal(size=(count, 2)) * spread
        return choices

    def pivots(self, choices: Reals) -> tuple[Points, Points]:
        """The fixed and the moving pivot for each row of choices."""
        with np.errstate(all="ignore"):
            fixed, moving = self._pivots(choices)
            return self.task.placed(fixed), self.task.placed(moving)

    def _pivots(self, choices: Reals) -> tuple[Any, Any]:
        """The same, from the first pose and in task sizes."""
        task, conditions = self.task, self.task.conditions
        if self.sliding:
            pin, along = sliding(conditions, choices)
            return pin + 1j * FAR * along, pin
        if conditions.shape[1] == 3:
            angle = choices[:, 0]
            if self.angles is not None:
                angle = self.angles[(angle > 0) * (len(self.angles) - 1)]
            return on_curve(conditions, angle)
        ones, moves = np.ones(len(choices)), task.scaled(task.points[1:])
        moving, fixed = (
            z if z is None else task.scaled(z) * ones for z in (self.moving, self.fixed)
        )
        if self.freedom >= 2:
            free = choices[:, 0] + 1j * choices[:, 1]
            fixed, moving = (free, None) if pivot_corners(self.limits) else (None, free)
        if conditions.shape[1] == 1:
            turn = np.exp(1j * (choices[:, -1] if self.turns is None else self.turns[0]))
            if moving is None:
                return fixed, (moves[0] + fixed * (turn - 1)) / (turn - task.turns[1])
            return (moves[0] + (task.turns[1] - turn) * moving) / (1 - turn), moving
        if moving is not None:
            return centre_of(conditions, moving), moving
        if fixed is not None:
            return fixed, circle_point_of(conditions, fixed)
        assert self.turns is not None
        w, z = standard_form(moves, np.exp(1j * self.turns), task.turns[1:])
        return (-z - w) * ones, -z * ones

    def distance(self, angles: Reals) -> Reals:
        """How far the dyads at these angles of the curve are from the user's choice."""
        fixed, moving = replace(self, angles=None).pivots(angles[:, None])
        with np.errstate(all="ignore"):
            if self.turns is not None:
                turn = (self.task.carry(moving)[:, 1] - fixed) / (moving - fixed)
                apart = np.abs(turn - np.exp(1j * self.turns[0]))
            elif self.moving is not None:
                apart = np.abs(moving - self.moving)
            else:
                apart = np.abs(fixed - (self.fixed or 0))
        return np.where(np.isnan(apart), np.inf, apart)


def sides(
    task: MotionTask, limits: Limits, moving: Any, fixed: Any, rotations: Any
) -> tuple[Side, Side]:
    """The crank's side and the rocker's, from the user's free choices."""
    named = {"moving_pivots": moving, "fixed_pivots": fixed, "rotations": rotations}
    given = [both_sides(name, value) for name, value in named.items()]
    crank, rocker = (
        _side(task, limits, *own) for own in zip(("crank", "rocker"), *given, strict=True)
    )
    return crank, rocker


def _side(task: MotionTask, limits: Limits, link: str, pin: Any, pivot: Any, turns: Any) -> Side:
    conditions = task.conditions.shape[1]
    pivots = place(f"the {link}'s moving pivot", pin), place(f"the {link}'s fixed pivot", pivot)
    chosen = sum(choice is not None for choice in (*pivots, turns))
    if None not in pivots or chosen > (2, 1, 1, 0)[min(conditions, 4) - 1]:
        raise InputError(
            f"The {link} has more choices given than {len(task.poses)} poses leave free. Give one"
            " of moving_pivots, fixed_pivots and rotations for it, or for five poses none."
        )
    if turns is not None:
        if conditions != len(task.poses) - 1:
            raise InputError("rotations go with plain, independent poses; choose a pivot instead.")
        columns = ["turn to pose 2", "turn to pose 3"][: 1 + (conditions == 2)]
        turns = [turns] if np.isscalar(turns) else turns
        turns = np.radians(validate.row(f"the {link}'s rotations", turns, *columns))
    side = Side(task, limits, *pivots, turns)
    if chosen and conditions == 3:
        return replace(side, angles=_nearest(side, link))
    if conditions < 3 and not side.freedom:
        centre, circle = (z[0] for z in side.pivots(np.zeros((1, 0))))
        if not 1e-9 < abs(centre - circle) / task.size < 1e6:
            raise DesignError(
                f"The choice for the {link} gives no link: its pin's positions coincide or"
                " lie on a straight line. Change that choice a little, or leave it out."
            )
    return side


def _nearest(side: Side, link: str) -> Reals:
    """The angles on the curve of the dyad nearest a chosen pivot, or the two with a chosen turn."""
    angles, step = np.linspace(0, 2 * np.pi, SCAN, endpoint=False, retstep=True)
    apart = side.distance(angles)
    angles = angles[(apart < np.roll(apart, 1)) & (apart <= np.roll(apart, -1))]
    for _ in range(ZOOMS):
        trials = angles[:, None] + step * np.linspace(-1, 1, 21)
        apart = side.distance(trials.ravel()).reshape(trials.shape)
        angles, step = trials[np.arange(len(trials)), apart.argmin(axis=1)], step / 10
    apart = apart.min(axis=1)
    angles = angles[apart.argsort()][: 1 if side.turns is None else min(2, (apart < 1e-9).sum())]
    if not len(angles):
        raise DesignError(f"No dyad through the poses gives the {link} that turn. Choose another.")
    return np.asarray(angles)


def both_sides(name: str, value: Any) -> list[Any]:
    """A choice for the crank and one for the rocker; None, [] or a missing one is left free."""
    choices = [] if value is None else validate.items(name, value)
    if len(choices) > 2:
        raise InputError(
            f"{name} has {len(choices)} items; give one for the crank and one for the rocker."
        )
    return [None if blank(choice) else choice for choice in (*choices, None, None)[:2]]


def place(name: str, xy: Any) -> complex | None:
    """A point that the user chose, or None."""
    return None if xy is None else complex(*validate.point(name, xy))
