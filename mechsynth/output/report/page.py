"""report.html: the motion, plots, checks, parts and steps, in one file that works offline."""

import json
from itertools import combinations
from pathlib import Path

import numpy as np

from ...analysis.transmission import change_point_findings, transmission_finding
from ...builder import Machine, pieces_of
from ...builder.checks.masses import mass
from ...builder.solids.colours import link_colour
from ...kinematics import travel
from ...model import Finding, Mechanism, points_of, spots
from ...tasks.result import Synthesis
from ..drafting.steps_balloons import BALLOON
from ..drafting.steps_pictures import KEY, step_pictures
from ..order import Order
from ..shopping import shopping_list
from .film import Film
from .markup import figure, hex_colour, render
from .measures import plots, targets, worst_miss
from .picture import Picture

SEVERITIES = ("fail", "warning", "note", "pass")
MOST_CANDIDATES = 8  # each costs a simulation and a picture
STEP_SIZE = 90 + 60j  # mm that a step's picture would take on paper


def write_report(order: Order, folder: Path) -> None:
    report = Report(Film.of(order.machine, order.found), order)
    (folder / "report.html").write_bytes(report.html().encode())


def page(subject: Machine | Mechanism, found: Synthesis | None = None) -> str:
    """The whole report as HTML. A bare mechanism is a stick figure, with no parts or torque.

    With `found`, the result that it came from, it has the targets and the other candidates.

    >>> from mechsynth import four_bar
    >>> "Transmission angle" in page(four_bar(100, 40, 110, 80))
    True
    """
    film = Film.of(subject, found)
    return Report(film, Order(film.machine) if film.machine else None).html()


class Report:
    """What the templates report.html and report.jinja show of a film and its order."""

    step_size, step_key, balloon = STEP_SIZE, KEY, BALLOON

    def __init__(self, film: Film, order: Order | None) -> None:
        self.film, self.picture, self.plots = film, Picture(film), plots(film)
        self.checks, self.facts = _findings(film)
        self.targets, self.candidates = targets(film), _candidates(film)
        self.parts = order.parts.values() if order else ()
        self.shopping = shopping_list(order) if order else []
        self.steps = list(step_pictures(order, STEP_SIZE)) if order else []
        links = film.mechanism.links
        self.colours = {link: hex_colour(link_colour(link, film.moving)) for link in links}
        self.dimensions = {link: sizes for link in links if (sizes := _sizes(film.mechanism, link))}

    def html(self) -> str:
        return render("report.html", report=self, mass=mass, worst_miss=worst_miss)

    def totals(self, machine: Machine) -> tuple[int, int, float]:
        """How many parts are to be made and to be bought, and the grams of all together."""
        parts = [piece.part for piece in pieces_of(machine)]
        names = {part.name for part in self.parts}
        listed = [part for part in parts if part.name in names]
        bought = sum(part.source == "bought" for part in listed)
        included = [part for part in parts if part.source == "included"]
        return len(listed) - bought, bought, 1000 * sum(map(mass, listed + included))

    def data(self) -> str:
        """What the script plays, as JSON. It holds nothing that a user typed."""
        film = self.film
        tracks = {
            name: np.round([path.real, path.imag, turn], 2).tolist()
            for name, (path, turn) in self.picture.tracks.items()
        }
        data = {
            "drive": film.drive.round(4).tolist(),
            "first": film.first,
            "unit": film.unit,
            "seconds": film.seconds,
            "turnsFully": bool(film.period),
            "backward": film.backward,
            "tracks": tracks,
            "plots": [plot.frames() for plot in self.plots],
        }
        return json.dumps(data, separators=(",", ":"), ensure_ascii=False, allow_nan=False)


def _findings(film: Film) -> tuple[list[Finding], list[Finding]]:
    """The checks, worst first; and those notes of the synthesis that only state a figure."""
    if film.machine:
        checks = list(film.machine.findings)
    else:
        checks = [transmission_finding(film.mechanism, *film.ends)]
        checks += change_point_findings(travel(film.mechanism))
    # A result's findings were measured on its first candidate, and hold for no other.
    told = film.found.findings if film.found and film.candidate is film.found.candidates[0] else ()
    facts = [f for f in told if f.severity == "note" and not f.remedy]
    known = {(f.code, f.severity) for f in checks}
    checks += [f for f in told if f not in facts and (f.code, f.severity) not in known]
    return sorted(checks, key=lambda f: SEVERITIES.index(f.severity)), facts


def _candidates(film: Film) -> list[tuple[int, Picture]]:
    """The best few and the one that was chosen, with their ranks; none if there was no choice."""
    listed = film.found.candidates if film.found else ()
    return [
        (rank, Picture(Film(candidate.mechanism, None, film.found, candidate), small=True))
        for rank, candidate in enumerate(listed, 1)
        if len(listed) > 1 and (rank <= MOST_CANDIDATES or candidate is film.candidate)
    ]


def _sizes(mechanism: Mechanism, link: str) -> list[str]:
    """The places of the ground's points; on another link, their distances from the first two."""
    names, at = points_of(mechanism, link), spots(mechanism)
    if link == mechanism.ground:
        return [f"{p} at ({figure(at[p].real, 1)}, {figure(at[p].imag, 1)})" for p in names]
    pairs = [(a, b) for a, b in combinations(names, 2) if a in names[:2]]
    return [f"{a}\N{EN DASH}{b} {abs(at[a] - at[b]):.2f}" for a, b in pairs]
