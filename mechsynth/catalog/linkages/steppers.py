"""Linkages that move something on by one step for each turn of a crank."""

import numpy as np

from ...model import Finding, Length, Mechanism, four_bar, spots, validate
from ...model.fourbar import from_pins
from ...model.geometry import circle_crossing, unit
from ..drafting import length, linkage, path, run
from ..item import Item, Sized, figure


def film_claw(*, step: Length = 50.0) -> Sized:
    """A claw that enters a film squarely, draws it on by `step`, and returns clear of it.

    The film lies on the x axis, and the claw P reaches it from below.
    """
    mechanism = from_pins(*_feeder(length("step", step)).values())
    return Sized(mechanism, _feed(mechanism, "claw"))


def walking_beam(*, step: Length = 60.0, beam: Length | None = None) -> Sized:
    """A level beam that lifts parts off their rails, carries them by `step`, and sets them down.

    The rails lie on the x axis. Two parallelograms copy a coupler curve to the beam's second
    pin, `beam` from the first: by default two steps.
    """
    step = length("step", step)
    beam = 2 * step if beam is None else beam
    span = validate.number("beam", beam, least=step / 4, most=20 * step)
    places = _feeder(step)
    span *= np.sign((places["O4"] - places["O2"]).real)
    places |= {new: places[old] + span for new, old in (("O6", "O4"), ("C", "B"), ("Q", "P"))}
    links = {"frame": "O2 O4 O6", "crank": "O2 A", "coupler": "A B P", "rocker": "O4 B"}
    links |= {"second rocker": "O6 C", "tie": "B C", "strut": "C Q", "beam": "P Q"}
    mechanism = linkage(places, links, output_link="beam", output_point="P")
    tilt = np.ptp(run(mechanism).angle("beam"))
    level = figure("tilt", tilt, f"It tilts by {tilt:.3f} degrees.")
    return Sized(mechanism, [*_feed(mechanism, "beam"), level])


def jansen(*, stride: Length = 140.0) -> Sized:
    """Theo Jansen's leg, whose foot walks a flat stride and lifts for the return."""
    z = {"O": 0j, "F": -38 - 7.8j, "A": 15j}
    for pin, p, r, q, s, side in (
        ("B", "A", 50, "F", 41.5, -1),
        ("D", "A", 61.9, "F", 39.3, 1),
        ("C", "B", 55.8, "F", 40.1, -1),
        ("E", "C", 39.4, "D", 36.7, -1),
        ("P", "E", 65.7, "D", 49, -1),
    ):
        z[pin] = complex(circle_crossing(z[p], r, z[q], s, side))
    links = {"frame": "O F", "crank": "O A", "upper": "A B", "lower": "A D", "hip": "F B C"}
    links |= {"thigh": "F D", "shin": "C E", "foot": "D E P"}
    return _leg(z, links, length("stride", stride))


def klann(*, stride: Length = 140.0) -> Sized:
    """Joseph Klann's leg, which has six links and steps high, as a spider does."""
    # The pose at the front of the stride, from US patent 6,260,862.
    z = {"O": 1.599 + 0.75j, "F": 1.009 + 0.574j, "G": 1.366 + 1.366j, "A": 1.331 + 0.75j}
    z |= {"B": 0.741 + 0.75j, "C": 0.232 + 0.866j, "D": 0.866 + 1.5j, "P": 0j}
    links = {"frame": "O F G", "crank": "O A", "arm": "A B C", "lower rocker": "F B"}
    links |= {"upper rocker": "G D", "leg": "D C P"}
    return _leg({name: at - z["O"] for name, at in z.items()}, links, length("stride", stride))


def _leg(z: dict[str, complex], links: dict[str, str], stride: float) -> Sized:
    """At the size at which its foot P has that stride."""
    scale = stride / float(np.ptp(path(run(linkage(z, links)), "P").real))
    mechanism = linkage({name: p * scale for name, p in z.items()}, links, output_point="P")
    foot = path(run(mechanism), "P")[1:]
    reach, lift = np.ptp(foot.real), np.ptp(foot.imag)
    down = 360 * np.mean(foot.imag < foot.imag.min() + lift / 10)
    message = f"It is within a tenth of that of the ground for {down:.0f} degrees of the crank."
    return Sized(
        mechanism,
        [
            figure("stride", reach, f"The foot reaches {reach:.5g} mm from front to back."),
            figure("lift", lift, f"It lifts {lift:.4g} mm."),
            figure("arc", down, message),
        ],
    )


def _feeder(step: float) -> dict[str, complex]:
    """A crank-rocker whose coupler curve has its longest chord on the x axis, `step` long.

    A curve is square to its longest chord, so P crosses the axis with no speed along it. These
    proportions came from a search for a shallow arc above that chord and a deep one below, with
    transmission angles over 40 degrees.
    """
    shape = four_bar(4.2, 1, 2.6, 3, angle=90, point=(3.5, 2.4))
    curve = path(run(shape), "P")
    first = last = curve[np.abs(curve - curve.mean()).argmax()]
    for _ in range(20):
        first, last = last, curve[np.abs(curve - last).argmax()]
    middle, at = (first + last) / 2, spots(shape)
    turn = np.conj(unit(last - first))
    turn *= np.sign(((middle - at["B"]) * turn).imag) * step / abs(last - first)
    return {name: complex((at[name] - middle) * turn) for name in ("O2", "A", "B", "O4", "P")}


def _feed(mechanism: Mechanism, what: str) -> list[Finding]:
    curve = path(run(mechanism), "P")
    x, y = curve.real, curve.imag
    i = np.flatnonzero(np.diff(y > 0))
    step = np.ptp(x[i] + (x[i + 1] - x[i]) * y[i] / (y[i] - y[i + 1]))
    arc, lift, drop = 360 * np.mean(y[1:] > 0), y.max(), -y.min()
    return [
        figure("step", step, f"The {what} moves its load {step:.5g} mm for each turn."),
        figure("arc", arc, f"That takes {arc:.0f} degrees of the crank."),
        figure("lift", lift, f"It reaches {lift:.3g} mm above the x axis."),
        figure("drop", drop, f"It returns {drop:.3g} mm below."),
    ]


ITEMS = {
    "film-claw": Item(film_claw),
    "walking-beam": Item(walking_beam),
    "jansen": Item(jansen),
    "klann": Item(klann),
}
