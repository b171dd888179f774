"""What to change when a mechanism cannot be built. Each remedy is tried before it is offered."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..kinematics import resized
from ..model import BuildError, Mechanism, MechsynthError, validate
from .machine import Machine

# A change in the user's words, and the build with that change.
Trial = tuple[str, Callable[[], Machine]]

ENLARGEMENTS = (1.25, 1.6, 2.0, 3.0)  # the factors tried, least first
MARGINS = (15, 25, 40, 70, 120, 250)  # mm of a larger mount round the frame's points
MOST_LINKS = 12  # with more, the trials would take longer than the user's own guess


def with_remedy(refusal: BuildError, trials: Iterable[Trial]) -> BuildError:
    """The refusal, ending in the first change with which the machine builds and passes."""
    if change := _first_sound(trials):
        return BuildError(f"{refusal} It builds {change}.", refusal.parts, refusal.drive)
    return refusal


def advised(machine: Machine, trials: Iterable[Trial]) -> Machine:
    """The same, for a machine that has no order of assembly: the change is that check's remedy."""
    stuck = [f for f in machine.findings if f.code == "assembly" and f.severity == "fail"]
    if not stuck or not (change := _first_sound(trials)):
        return machine
    findings = (
        replace(f, remedy=f"It builds {change}.") if f in stuck else f for f in machine.findings
    )
    return replace(machine, findings=tuple(findings))


def _first_sound(trials: Iterable[Trial]) -> str | None:
    for change, attempt in trials:
        with suppress(MechsynthError):
            if attempt().ok:
                return change
    return None


def other_settings(
    make: Callable[..., Machine], mechanism: Mechanism, settings: Mapping[str, Any]
) -> Iterator[Trial]:
    """Keywords of `build` that take less room. `make` takes the mechanism and those keywords."""
    changes: list[dict[str, Any]] = [{"pin": pin} for pin in (4, 3) if pin < settings["pin"]]
    if mechanism.sliders:
        changes += [{"slider": style} for style in ("slot", "rail") if style != settings["slider"]]
    changes[:0] = [{"mount": corners} for corners in _larger_mounts(mechanism, settings["mount"])]
    for change in changes if len(mechanism.links) <= MOST_LINKS else ():
        yield f"with {spelt(change)}", partial(make, mechanism, **{**settings, **change})


def _larger_mounts(mechanism: Mechanism, mount: Any) -> Iterator[list[list[int]]]:
    """Rectangles round the mount, which leave the frame's points ever more room."""
    pivots = np.array([mechanism.points[p] for p in mechanism.links[mechanism.ground]] or [(0, 0)])
    for margin in MARGINS if mount is not None else ():
        corners = np.vstack([validate.region("mount", mount), pivots - margin, pivots + margin])
        yield np.array([np.floor(corners.min(0)), np.ceil(corners.max(0))], int).tolist()


def enlargements(
    make: Callable[..., Machine], mechanism: Mechanism, settings: Mapping[str, Any]
) -> Iterator[Trial]:
    """The same shape at larger sizes, unless the settings tie it to its surroundings."""
    tied = any(settings[key] for key in ("keep_out", "attach", "mount"))
    if tied or not isinstance(settings["frame"], str) or len(mechanism.links) > MOST_LINKS:
        return
    for factor in ENLARGEMENTS:
        larger = resized(mechanism.to_dict(), factor)
        yield f"if it is made {factor:g} times as large", partial(make, larger, **settings)


def spelt(keywords: Mapping[str, Any]) -> str:
    """Keywords as both Python and a job file spell them."""
    return ", ".join(f"{key} = {value!r}" for key, value in keywords.items())
