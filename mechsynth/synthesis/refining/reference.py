"""The reference pose of a refined rocker, which need not lie among the targets."""

from dataclasses import replace

from ...analysis.transmission import POOR_TRANSMISSION, least_transmission, transmission_finding
from ...kinematics import motions_of, posed
from ...model import Finding
from ...tasks.limits import Limits, passage_of
from ...tasks.result import Synthesis
from ..verify import intrusions


def with_sound_reference(found: Synthesis, limits: Limits) -> Synthesis:
    """With a reference pose that the machine can be put together in, and driven from."""
    best = found.candidates[0]
    if not best.mechanism.working_travel or any(
        joint.timed for joint in motions_of(best.mechanism)
    ):
        return found
    low, high = best.mechanism.working_travel
    ends = min(low, 0.0), max(high, 0.0)
    needed = min(limits.min_transmission or POOR_TRANSMISSION, best.transmission)
    jams = least_transmission(best.mechanism, *ends)[0] < needed - 1e-3
    # A body is given in the first pose, and may have no way from there to the reference pose.
    if not (jams or passage_of(limits) or any(intrusions(best.mechanism, ends, limits))):
        whole = best.mechanism.replace(working_travel=ends)
        return replace(found, candidates=(replace(best, mechanism=whole),))
    first = best.drive[0]
    drive = tuple(value - first for value in best.drive)
    message = (
        f"The reference pose is moved to the first target, {first:.1f} of drive away:"
        " the way there had poor transmission or broke a limit."
    )
    moved = replace(best, mechanism=posed(best.mechanism, first), drive=drive)
    findings = [f for f in found.findings if f.code != "transmission"]
    findings.append(transmission_finding(moved.mechanism, min(drive), max(drive)))
    note = Finding("reference-pose", "note", message)
    return replace(found, candidates=(moved,), findings=(*findings, note))
