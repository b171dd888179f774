"""The templates of whole machines, with other numbers; and Jansen's legs as one mechanism."""

import re
import tempfile
import tomllib

import numpy as np

import mechsynth as ms
from mechsynth.jobs.job import read_job
from mechsynth.kinematics import posed

NAMES = ("chest", "hatch", "gripper", "walker", "automaton", "clamp", "wiper", "plotter")


def job_of(name, **lines):
    """The template's job, in which the first line that sets each key gets that value."""
    with tempfile.TemporaryDirectory() as folder:
        path = ms.new(name, folder)[0]
        text = path.read_text()
        for key, value in lines.items():
            text, count = re.subn(rf"(?m)^{key} = .*", f"{key} = {value}", text, count=1)
            assert count, key
        path.write_text(text)
        return read_job(path)


def numbers_of(name):
    """Those that are the user's to change."""
    with tempfile.TemporaryDirectory() as folder:
        top = ms.new(name, folder)[0].read_text().partition("# The rest follows")[0]
    return {k: v for k, v in tomllib.loads(top)["numbers"].items() if isinstance(v, int | float)}


def legs(phases):
    """Legs on one crank, with no word to the builder that they are copies."""
    leg = ms.catalog.design("jansen").best
    points, links = {}, {"frame": ["O", "F"], "crank": ["O"]}
    for number, phase in enumerate(phases, 1):
        names = {p: f"{p}{number}" for p in leg.points} | {"O": "O", "F": "F", "A": f"A{phase}"}
        points |= {names[p]: at for p, at in posed(leg, phase).points.items()}
        for link in set(leg.links) - {"frame", "crank"}:
            links[f"{link}{number}"] = [names[p] for p in leg.links[link]]
        links["crank"] = list(dict.fromkeys([*links["crank"], names["A"]]))
    return ms.Mechanism(points, dict(sorted(links.items())), "frame", "crank")


def tangle(links, seed):
    """A crank that turns fully, with dyads hung at random on what is there, close together."""
    random = np.random.default_rng(seed)
    points, members = {"O": (0, 0), "A": (25, 0)}, {"frame": ["O"], "crank": ["O", "A"]}
    while len(members) < links:
        k, host = len(members), random.choice([*members][1:])
        spot = np.array(points[random.choice(members[host])])
        start = spot + random.uniform(-45, 45, 2)
        turn = np.exp(1j * random.uniform(0, 2 * np.pi)) * random.uniform(70, 110)
        elbow = complex(*start) + turn
        pivot = elbow + turn * random.choice([1j, -1j])
        new = {f"S{k}": tuple(start), f"E{k}": (elbow.real, elbow.imag)}
        new[f"G{k}"] = pivot.real, pivot.imag
        grown = members | {host: [*members[host], f"S{k}"], "frame": [*members["frame"], f"G{k}"]}
        grown |= {f"rod{k}": [f"S{k}", f"E{k}"], f"lever{k}": [f"E{k}", f"G{k}"]}
        apart = min(np.hypot(*np.subtract(a, b)) for a in new.values() for b in points.values())
        if apart > 20 and ms.travel(ms.Mechanism(points | new, grown, "frame", "crank")).period:
            points, members = points | new, grown
    return ms.Mechanism(points, members, "frame", "crank")
