"""What synthesis returns."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, fields, replace

from ..model import DesignError, Finding, Mechanism, NoSolutionError
from ..model.pictured import Pictured
from .limits import Limits
from .places import Task


@dataclass(frozen=True)
class Candidate:
    """A mechanism, and what was measured when it was driven through its task.

    mechanism: the `Mechanism`, ready for `ms.simulate` or `ms.build`.
    drive: the drive at each target, in degrees, or in mm if the driver slides.
    error: the worst miss of a place or a slide, in mm.
    angle_error: the worst miss of an angle, in degrees. Both errors are infinite if the mechanism
        cannot be driven through its targets.
    transmission: the least transmission angle, in degrees, over the travel that the task uses. If
        `full_rotation` was asked for, it is over the whole turn.
    size: the longest distance between two points of one link, in mm.
    full_rotation: whether the driver can turn all the way round.
    defects: the findings for which it was rejected. A sound candidate has none.
    stray: the greatest distance in mm, either way, between the curve that is traced and the
        straight lines through the targets. It is None if the targets are neither points nor poses.
    wander: how far the play in its pins can move the output, at worst, in mm or for an angle in
        degrees. The play is the `fit` of the process, by default 0.15 mm. It is None for a
        mechanism that was not searched for, and for one whose links fold or have teeth.
    """

    mechanism: Mechanism = field(repr=False)
    drive: tuple[float, ...] = field(repr=False)
    error: float
    angle_error: float
    transmission: float
    size: float
    full_rotation: bool
    defects: tuple[Finding, ...] = ()
    stray: float | None = None
    wander: float | None = None


@dataclass(frozen=True)
class Synthesis(Pictured):
    """The answer to a task. `best` is the mechanism to build, and a notebook shows a picture.

    candidates: one or more sound `Candidate`s, best first. The closest leads, unless it is unwieldy
        and a handier one misses by little more.
    method: how they were found, such as "exact", "least-squares" or "minimax".
    findings: notes and warnings on the task and on the best candidate. `figures` has their values.
    rejected: candidates that were turned down, each with its `defects`.

    >>> from mechsynth import synthesize_motion
    >>> found = synthesize_motion([(0, 0, 0), (-60, 110, 22), (-170, 130, 68)], count=2)
    >>> len(found.candidates), found.best is found.candidates[0].mechanism
    (2, True)
    """

    candidates: tuple[Candidate, ...]
    method: str
    findings: tuple[Finding, ...] = ()
    rejected: tuple[Candidate, ...] = field(default=(), repr=False)
    _task: Task | None = field(default=None, repr=False, compare=False)

    @property
    def best(self) -> Mechanism:
        """The mechanism of the first candidate."""
        return self.candidates[0].mechanism

    @property
    def figures(self) -> dict[str, float]:
        """The value that each finding measured on the best candidate, by its code."""
        return {f.code: f.value for f in self.findings if f.value is not None}


def task_of(found: Synthesis) -> Task | None:
    """What a result was asked for, if that had targets."""
    return found._task


def with_doubts(doubts: Sequence[Finding], solve: Callable[[], Synthesis]) -> Synthesis:
    """What `solve` gives, with the warnings about its input: in the findings, or in the error."""
    try:
        found = solve()
    except DesignError as error:
        error.args = (" ".join([str(error), *(f"{d.message} {d.remedy}" for d in doubts)]),)
        raise
    return replace(found, findings=(*doubts, *found.findings))


def no_solution(rejected: Iterable[Candidate], advice: str, limits: Limits) -> NoSolutionError:
    """The error for a search that left nothing: how many there were, and what removed them."""
    rejected = tuple(rejected)
    if not rejected:
        given = " or ".join(f.name for f in fields(Limits) if getattr(limits, f.name))
        within = f" within the limits. Ease {given}" if given else ""
        # A search drops what cannot run, so an empty one does not show that nothing real exists.
        message = f"No sound mechanism was found that meets the targets exactly{within}. {advice}"
        return NoSolutionError(message.strip())
    causes = Counter(candidate.defects[0].code for candidate in rejected)
    tally = ", ".join(f"{count} for {code}" for code, count in causes.most_common())
    nearest = " ".join(f"{d.message} {d.remedy}" for d in rejected[0].defects[:2])
    found = "The one solution was" if len(rejected) == 1 else f"All {len(rejected)} solutions were"
    which = "" if len(rejected) == 1 else "The nearest: "
    message = f"No sound mechanism. {found} rejected: {tally}. {which}{nearest} {advice}"
    return NoSolutionError(message.strip(), rejected)
