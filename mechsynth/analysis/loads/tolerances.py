"""How errors in the parts, and play in the joints, move the output. All to first order."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...kinematics import MovingLinks, axis_of, driver_of, links_of, motions_of
from ...kinematics.chain import to_state
from ...model import DesignError, Mechanism, guides_of, points_of, spots, validate
from ...model.geometry import Points, Reals, dot, to_xy, unit
from ..performance import carried_point
from .forces import regular_motion

VIEWS = to_xy(np.exp(1j * np.radians(np.arange(0, 180, 2.0))))  # the directions of a point's error


@dataclass(frozen=True, eq=False)
class Tolerances:
    """Errors of the output, in `unit`, with one row for each `drive`.

    `sensitivities` holds the output's move for 1 mm more of each dimension: one column for an
    angle or a slide, x and y for a tracing point. `worst_case` has every error at its limit.
    `samples` holds the size of the error of each Monte Carlo machine: drives x machines.
    """

    drive: Reals
    unit: str
    sensitivities: Mapping[str, Reals]
    worst_case: Reals
    samples: Reals

    def percentile(self, share: float = 99.73) -> Reals:
        """The error that a share of the machines stay within, at each drive.

        share: in per cent. The default is three standard deviations.
        """
        share = validate.number("share", share, least=0, most=100)
        return np.asarray(np.percentile(self.samples, share, axis=1))

    def summary(self) -> dict[str, Any]:
        """The peaks, ready for JSON."""
        peaks = {k: float(np.linalg.norm(s, axis=1).max()) for k, s in self.sensitivities.items()}
        return {
            "unit": self.unit,
            "worst_case": float(self.worst_case.max()),
            "worst_case_drive": float(self.drive[self.worst_case.argmax()]),
            "monte_carlo_99_73": float(self.percentile().max()),
            "sensitivities": dict(sorted(peaks.items(), key=lambda item: -item[1])),
        }


def tolerances(
    mechanism: Mechanism,
    tolerance: float | Mapping[str, float] = 0.1,
    *,
    clearance: float = 0.15,
    drive: ArrayLike | None = None,
    samples: int = 1000,
    seed: int = 0,
) -> Tolerances:
    """The output's error, to first order, when dimensions are off and joints have play.

    A link is dimensioned from its first point: the distance to the second, and each further
    point along and across that line. Monte Carlo takes a tolerance as three standard deviations,
    and puts each pin against its hole at a random angle.

    mechanism: one that has an output link or point.
    tolerance: plus or minus, in mm: one for all dimensions, or a table of them by their names in
        `sensitivities`, in which those left out are exact.
    clearance: on the diameter of each pin, and across each slide, in mm.
    drive: the drives, in degrees or mm; by default the working travel.
    samples: the number of Monte Carlo machines.
    seed: of their random numbers.

    >>> from mechsynth import four_bar
    >>> found = tolerances(four_bar(90, 30, 90, 30, angle=90), drive=[0])
    >>> found.sensitivities["coupler A-B"].round(4)  # 1 mm in 30, as degrees
    array([[-1.9099]])
    """
    drives, links, name, at_pins, at_slides = _influences(mechanism, drive)
    chain = links.chain

    sensitivities, output = {}, _output(mechanism)
    for label, link, point, heading in _dimensions(mechanism):
        move, k = heading * links.turn(link), chain.index[link]
        sign = (chain.pair_links[0] == k) * 1.0 - (chain.pair_links[1] == k)
        sign *= np.array(chain.pair_names) == point
        effect = dot(at_pins @ sign, move[:, None])
        if name == "point" and (link, point) == output:
            effect += to_xy(move)
        sensitivities[label] = effect
    for k, joint in enumerate(guides_of(mechanism)):
        sensitivities[f"{joint.guide} guide at {joint.at} across"] = -at_slides[..., k]

    if isinstance(tolerance, Mapping):
        named = validate.keys("tolerance", tolerance, sensitivities)
    else:
        named = dict.fromkeys(sensitivities, tolerance)
    bands = [validate.number("tolerance", named.get(k, 0.0), least=0) for k in sensitivities]
    play = validate.number("clearance", clearance, least=0) / 2
    count = validate.integer("samples", samples, least=1, most=100_000)
    made = np.zeros((*at_pins.shape[:2], len(bands)))
    for k, (effect, band) in enumerate(zip(sensitivities.values(), bands, strict=True)):
        made[..., k] = effect * band

    moves = np.concatenate([made[..., np.flatnonzero(bands)], play * at_pins, play * at_slides], 2)
    rng = np.random.default_rng(validate.integer("seed", seed))
    errors = made @ rng.normal(0, 1 / 3, (len(bands), count))
    errors += play * (at_pins @ np.exp(2j * np.pi * rng.random((at_pins.shape[2], count)))).real
    errors += play * at_slides @ rng.choice([-1.0, 1.0], (len(chain.slides), count))
    return Tolerances(
        drives,
        "degrees" if name == "angle" else "mm",
        sensitivities,
        _worst_case(moves),
        np.linalg.norm(errors, axis=1),
    )


def wander(mechanism: Mechanism, clearance: float, drive: ArrayLike) -> float:
    """The peak of the worst case of `tolerances` for play alone, with nothing else worked out."""
    *_, at_pins, at_slides = _influences(mechanism, drive)
    return clearance / 2 * float(_worst_case(np.concatenate([at_pins, at_slides], 2)).max())


def _influences(
    mechanism: Mechanism, drive: ArrayLike | None
) -> tuple[Reals, MovingLinks, str, Points, Reals]:
    """The drives, the links, the kind of output, and its move for a 1 mm gap at each pin and slide.

    The moves are drives x parts of the output x joints.
    """
    motion = regular_motion(mechanism, drive)
    for each in motions_of(mechanism):
        if each.untoleranced:
            raise DesignError(each.untoleranced)
    if not mechanism.output_link:
        raise DesignError("The mechanism has no output; give it an output link or point.")
    links = links_of(motion)
    chain, (name, readout) = links.chain, _readout(links)
    columns = chain.columns(chain.moving)
    matrix = chain.jacobian(to_state(links.poses))[..., columns]
    inverse = np.linalg.pinv(matrix) if links.solver.redundant else np.linalg.inv(matrix)
    influence = -readout[..., columns] @ inverse / chain.size  # of a 1 mm gap in each equation
    pairs = len(chain.pair_names)
    at_pins = influence[..., :pairs] + 1j * influence[..., pairs : 2 * pairs]
    at_slides = influence[..., 2 * pairs : 2 * pairs + len(chain.slides)]
    return motion.drive, links, name, at_pins, at_slides


def _worst_case(moves: NDArray[np.inexact]) -> Reals:
    """At each drive, the sum of the moves in the direction in which that is greatest."""
    if moves.shape[1] == 1:
        return np.asarray(np.abs(moves[:, 0]).sum(axis=1))
    real, imaginary = VIEWS @ moves.real, VIEWS @ moves.imag
    return np.asarray(np.sqrt(real**2 + imaginary**2).sum(axis=2).max(axis=1))


def _output(mechanism: Mechanism) -> tuple[str, str | None]:
    link = mechanism.output_link or ""
    return link, mechanism.output_point or carried_point(mechanism, link)


def _readout(links: MovingLinks) -> tuple[str, Reals]:
    """What kind of output there is, and its derivative by the state."""
    mechanism, chain = links.mechanism, links.chain
    link, point = _output(mechanism)
    k, axis = chain.index[link], axis_of(mechanism, link)
    slides = axis is not None and not axis.lap
    traced = point is not None and not slides and not (axis and point in mechanism.pins)
    result = np.zeros((len(links.drive), 1 + traced, 3 * chain.count))
    if axis and slides:
        result[:, 0, 3 * k : 3 * k + 3] = np.array(axis.gradient) * axis.per_input
        return "slide", result
    if not traced:
        result[:, 0, 3 * k + 2] = np.degrees(1)
        return "angle", result
    result[:, 0, 3 * k] = result[:, 1, 3 * k + 1] = chain.size
    result[:, :, 3 * k + 2] = to_xy(1j * links.turn(link) * chain.at[point or ""]) * chain.size
    return "point", result


def _dimensions(mechanism: Mechanism) -> Iterator[tuple[str, str, str, complex]]:
    """Each dimension: its name, its link, the point that it moves, and which way."""
    at, driver = spots(mechanism), driver_of(mechanism)
    pivot = driver.point if driver.lap else None
    for link in mechanism.links:
        own = sorted(
            points_of(mechanism, link), key=lambda p: (p != pivot, p not in mechanism.pins)
        )
        if len(own) > 1:
            first, second, *others = own
            along = complex(unit(at[second] - at[first])) or 1 + 0j
            yield f"{link} {first}-{second}", link, second, along
            for point in others:
                yield f"{link} {point} along", link, point, along
                yield f"{link} {point} across", link, point, 1j * along
