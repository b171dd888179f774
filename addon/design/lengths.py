"""A typed length in a drawing of links, which may be unfinished: its pins move to suit.

Gauss-Newton takes the least step that meets the conditions, so the drawing changes little.
"""

from typing import Any

import numpy as np

import mechsynth as ms

STEPS, STAGES = 12, 10  # the length changes in stages, so that no loop flips over
MET = 1e-10  # of the drawing's size


def with_length(task: dict[str, Any], link: str, length: float) -> dict[str, list[float]]:
    """The points of a mechanism's keys, with the first two of `link` so far apart.

    The other links keep their shapes, the frame's points stay, and so do the lines of its sliders.
    """
    names = list(task["points"])
    start = np.array([complex(*task["points"][name]) for name in names])
    rows = {name: [names.index(point) for point in on] for name, on in task["links"].items()}
    free = np.setdiff1d(np.arange(len(names)), rows.pop(task["ground"]))
    bars = {name: on for name, on in rows.items() if len(on) > 1 and start[on[0]] != start[on[1]]}
    if link not in bars or not 0 < length < np.inf:
        raise ms.InputError(f"{link} cannot be {length:g} long. Give a length above 0.")
    guided = [
        (names.index(own["at"]), complex(*own["direction"]))
        for own in (*task.get("sliders", ()), *task.get("slots", ()))
        if own["guide"] == task["ground"]
    ]

    def gaps(at: Any, wanted: float) -> Any:
        found = [((at[k] - start[k]) / way).imag * abs(way) for k, way in guided]
        for name, (a, b, *others) in bars.items():
            old = start[b] - start[a]
            new = wanted if name == link else abs(old)
            found.append(abs(at[b] - at[a]) - new)
            for k in others:  # each keeps its place beside the first two
                gap = at[k] - at[a] - (at[b] - at[a]) * (start[k] - start[a]) / old * abs(old) / new
                found += [gap.real, gap.imag]
        return np.array(found)

    at, size = start.copy(), np.abs(start - start[0]).max()
    moves = np.eye(len(names))[free]
    moves = np.vstack([moves, 1j * moves])
    first, second = start[bars[link][:2]]
    for wanted in np.linspace(abs(second - first), length, STAGES + 1)[1:].repeat(STEPS):
        if len(free) and np.abs(now := gaps(at, wanted)).max() > MET * size / 100:
            hair = 1e-7 * size
            slopes = np.transpose([(gaps(at + hair * move, wanted) - now) / hair for move in moves])
            at = at - np.linalg.lstsq(slopes, now, rcond=1e-6)[0] @ moves
    if not np.abs(gaps(at, length)).max() < MET * size:
        raise ms.InputError(
            f"With {link} {length:g} long, the other links cannot reach. Change one of them first."
        )
    places = (at.round(9) + 0.0).tolist()
    return {name: [z.real, z.imag] for name, z in zip(names, places, strict=True)}
