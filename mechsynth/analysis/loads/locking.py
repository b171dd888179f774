"""The check of friction: whether it locks the linkage, nearly does, or only costs some effort."""

import numpy as np

from ...model import Finding
from .forces import Forces, mean_efficiency, rubbing_of, stretches
from .friction import MARGIN

MOST_STRETCHES = 3  # that a message lists
WASTEFUL = 0.5  # a mean efficiency under which the message names the joint that loses most
REMEDY = (
    "Shorten the travel or raise the transmission angle there; or use a thinner pin, a ball"
    " bearing or grease."
)


def friction_findings(forces: Forces) -> list[Finding]:
    """One finding, whose value is the mean efficiency; none if the loads have no friction.

    A low efficiency is no sign of a lock: it falls to 0 wherever the load stands still.
    """
    rubbed = rubbing_of(forces)
    if rubbed is None:
        return []
    given, mean = f"{rubbed.coefficient:g}", mean_efficiency(forces)
    if rubbed.tight.any():
        flags = rubbed.locked if rubbed.locked.any() else rubbed.tight
        spans = stretches(forces.drive, flags)
        inside = np.flatnonzero(flags & (forces.drive <= spans[0][1]))
        row = inside[forces.drive[inside].argsort()[len(inside) // 2]]
        joint, where = str(rubbed.worst[row]), _drives(spans)
        message = f"Friction of {given} locks it at {joint}, {where}: no effort moves it."
        if not rubbed.locked.any():
            message = (
                f"Friction of {given} nearly locks it at {joint}, {where}:"
                f" {MARGIN * rubbed.coefficient:.3g} would."
            )
        drive = float(forces.drive[row])
        return [Finding("friction", "warning", message, joint, mean, None, REMEDY, drive)]
    row = int(rubbed.loss.argmax())
    joint, drive = str(rubbed.worst[row]), float(forces.drive[row])
    message = f"With friction of {given} it does not lock, and its mean efficiency is {mean:.0%}."
    if mean < WASTEFUL:
        message += f" Most is lost at {joint}, at drive {drive:z.1f}."
    return [Finding("friction", "pass", message, joint, mean, drive=drive)]


def _drives(spans: list[tuple[float, float]]) -> str:
    words = [
        f"{low:z.1f}" if low == high else f"{low:z.1f} to {high:z.1f}"
        for low, high in spans[:MOST_STRETCHES]
    ]
    return "at drive " + " and ".join(words + ["elsewhere"] * (len(spans) > MOST_STRETCHES))
