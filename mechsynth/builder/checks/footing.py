"""How a walker stands: on which three of its lowest points, and how far it then leans.

It is taken to be at rest at each drive, on a level floor. That floor is the highest plane under
its centre of mass that no part goes through.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from ...analysis.loads.given import GRAVITY, Mass
from ...model import Finding, Mechanism, points_of, spots
from ...model.geometry import Reals, cross
from ..geometry.sweep import Sweep
from ..part import Piece
from .masses import mass

POSES = 73
MOST_FEET = 12  # the lowest plates, which are all that can touch
LEANS = 10.0  # degrees: beyond this, its own swaying soon tips it over
FALLS = 90.0


class Footing(NamedTuple):
    """At each `drive`: its `lean` in degrees, and the weight in N on each link that `bears` any."""

    drive: Reals
    lean: Reals
    bears: dict[str, Reals]

    def forces(self, mechanism: Mechanism) -> dict[str, Any]:
        """Those of the floor, as loads on the lowest point of each link."""
        at = spots(mechanism)
        return {
            min(points_of(mechanism, link), key=lambda p: at[p].imag): partial(
                _up, self.drive, weight
            )
            for link, weight in self.bears.items()
            if link != mechanism.ground
        }


def footing(sweep: Sweep, pieces: Sequence[Piece], masses: Sequence[Mass]) -> Footing:
    """`masses` are all that it has. Across its width, they are taken to lie as its parts do."""
    samples = np.linspace(0, len(sweep.drive) - 1, POSES).astype(int)
    plates = [piece for piece in pieces if piece.role == "plate"]
    lowest = []
    for plate in plates:
        turn, shift = sweep.relative(plate.link, sweep.ground, samples)
        rim = plate.slabs[0].profile.outer.flattened(0.1)[:, None] * turn + shift
        lowest.append(rim[rim.imag.argmin(axis=0), np.arange(POSES)])
    feet = np.argsort(np.array(lowest).imag.min(axis=1), kind="stable")[:MOST_FEET]
    height = np.array(lowest)[feet].imag
    # Seen from above, with x real and z imaginary.
    seen = np.array([lowest[k].real + 0.5j * (plates[k].low + plates[k].high) for k in feet])
    total = sum(own.mass for own in masses)
    x = sum(m.mass * sweep.trace(m.link, complex(*m.centre), sweep.ground).real for m in masses)
    parts = {part.name: mass(part, "acrylic") for part in {piece.part for piece in pieces}}
    z = (
        np.average([p.low + p.high for p in pieces], weights=[parts[p.part.name] for p in pieces])
        / 2
    )
    triples = np.array(list(combinations(range(len(feet)), 3))).reshape(-1, 3)
    corners = seen[triples] - (np.asarray(x)[samples] / total + 1j * z)
    areas = cross(np.roll(corners, 1, axis=1), np.roll(corners, 2, axis=1))
    with np.errstate(all="ignore"):
        shares = areas / areas.sum(axis=1, keepdims=True)
        under = np.where(
            (shares >= -1e-9).all(axis=1), (shares * height[triples]).sum(axis=1), np.inf
        )
    lean, bears = np.full(POSES, FALLS), dict[str, Reals]()
    for pose in np.flatnonzero(np.isfinite(under).any(axis=0)):
        k = under[:, pose].argmin()
        rows = np.column_stack([corners[k, :, pose].real, corners[k, :, pose].imag, np.ones(3)])
        slopes = np.linalg.lstsq(rows, height[triples[k], pose], rcond=None)[0][:2]
        lean[pose] = np.degrees(np.arctan(np.hypot(*slopes)))
        for foot, share in zip(feet[triples[k]], shares[k, :, pose], strict=True):
            bears.setdefault(plates[foot].link, np.zeros(POSES))[pose] += share * total * GRAVITY
    return Footing(sweep.drive[samples], lean, bears)


def footing_findings(found: Footing, ground: str) -> Iterator[Finding]:
    lean, drive = float(found.lean.max()), float(found.drive[found.lean.argmax()])
    message = f"On its legs it leans by {lean:.1f} degrees at most, at drive {drive:z.0f}."
    if lean == FALLS:
        message = f"At drive {drive:z.0f} its feet are not round its centre of mass, and it falls."
    elif ground in found.bears:
        message = f"{message} Its frame touches the floor."
    steady = lean <= LEANS and ground not in found.bears
    remedy = "Give it more legs, as with copies = { phases = [0, 180, 180, 0], mirror = true }."
    yield Finding(
        "footing", "pass" if steady else "warning", message, "", lean, LEANS, remedy, drive
    )


def _up(drives: Reals, weights: Reals, drive: Reals) -> Reals:
    return np.outer(np.interp(drive, drives, weights, period=360), [0.0, 1.0])
