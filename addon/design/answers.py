"""What the page is told about a job, quickest first: a linkage, the others, the parts, the map."""

from collections.abc import Callable, Iterable
from contextlib import suppress

import mechsynth as ms

from .hindrances import hindrances, is_short_of_exact
from .wire import Json, from_page, to_page

MOST_CANDIDATES = 12  # that get a picture, apart from the chosen one
NO_PART_OF_A_SEARCH = ("chosen", "backdrop")


class Answerer:
    """`send` takes the kind of an answer, and its keys."""

    def __init__(self, send: Callable[..., None]) -> None:
        self._send = send
        self._last: tuple[Json, ms.Synthesis] | None = None
        # What a first answer has to load is loaded while the user is still looking at the page.
        task = {"kind": "motion", "poses": [[0, 0, 0], [-20, 60, 30], [-110, 80, 90]]}
        ms.Scene(ms.JobFile("start.toml", {"task": task}).solve()).plan()

    def answer(self, question: Json) -> None:
        """While the user is `dragging`, the linkage is enough. With a `rank`, the search stands."""
        path, dragging = question["path"], question.get("dragging")
        job = None
        try:
            table = from_page(question["table"])
            job = ms.JobFile(path, table)
            self._send("read", values=to_page(job.values))
            asked = {key: own for key, own in table.items() if key not in NO_PART_OF_A_SEARCH}
            if self._last and self._last[0] == asked and question.get("rank") is not None:
                found = self._last[1]
            else:
                found = self._searched(job)
                self._last = asked, found
                if not dragging:
                    self._candidates(job, found, _chosen(found))
        except ms.MechsynthError as error:
            self._refused(error)
            if job and not dragging and isinstance(error, ms.DesignError):
                self._hindrances(path, job, None)
                self._pivots(job)
            return
        if not dragging:
            if is_short_of_exact(job, found):
                self._hindrances(path, job, found)
            self._build(job, found)
            self._pivots(job)

    def _searched(self, job: ms.JobFile) -> ms.Synthesis:
        def so_far(leader: ms.Candidate) -> None:
            self._send("linkage", linkage=_described(leader, None), final=False)

        found = job.solve(so_far)
        shown = found.candidates[_chosen(found)]
        self._send("linkage", linkage=_described(shown, found), final=True)
        return found

    def _candidates(self, job: ms.JobFile, found: ms.Synthesis, rank: int) -> None:
        listed = [
            _described(one, found)
            | {"rank": k, "chosen": job.choose(one), "script": job.script(one.mechanism)}
            for k, one in enumerate(found.candidates)
            if k < MOST_CANDIDATES or k == rank
        ]
        findings = _findings(found.findings)
        self._send("candidates", listed=listed, rank=rank, findings=findings)

    def _refused(self, error: ms.MechsynthError) -> None:
        rejected = error.rejected if isinstance(error, ms.NoSolutionError) else ()
        nearest = None
        if rejected:
            with suppress(ms.MechsynthError, ValueError):  # one that cannot move has no picture
                nearest = {"plan": ms.Scene(rejected[0].mechanism).plan()}
        defects = _findings(rejected[0].defects) if rejected else []
        self._send("refused", message=str(error), nearest=nearest, findings=defects)

    def _hindrances(self, path: str, job: ms.JobFile, found: ms.Synthesis | None) -> None:
        for hindrance in hindrances(path, job.values, found):
            self._send("hindrance", **hindrance)

    def _build(self, job: ms.JobFile, found: ms.Synthesis) -> None:
        try:
            machine, made_from = job.build(found)
        except ms.MechsynthError as error:
            where: Json = {"subject": "", "drive": None}
            if isinstance(error, ms.BuildError):
                where = {"subject": ", ".join(error.parts), "drive": error.drive}
            finding = {"code": "build", "severity": "fail", "message": str(error), "remedy": ""}
            self._send("built", findings=[finding | where], choices=ms.build_choices(found.best))
            return
        points = machine.mechanism.points.items()
        rank, candidate = next(
            (k, one)
            for k, one in enumerate(made_from.candidates)
            if one.mechanism.points.items() <= points
        )
        if all(candidate.mechanism != one.mechanism for one in found.candidates):
            self._candidates(job, made_from, rank)  # none had room, and these are larger
        self._send(
            "built",
            rank=rank,
            plan=ms.Scene(machine, made_from).plan(),
            findings=_findings(machine.findings),
            parts=dict(machine.parts),
            choices=ms.build_choices(candidate.mechanism),
        )

    def _pivots(self, job: ms.JobFile) -> None:
        with suppress(ms.MechsynthError):
            if found := job.sound_pivots():
                places = [own.round(2).tolist() for own in found[:2]]
                self._send("pivots", places=places, step=found[2])


def _chosen(found: ms.Synthesis) -> int:
    return int(found.figures.get("chosen", 1)) - 1


def _described(candidate: ms.Candidate, found: ms.Synthesis | None) -> Json:
    """Its picture and its figures; and where it is at each target, if it has any."""
    mechanism = candidate.mechanism
    scene = ms.Scene(mechanism, found)
    figures = ("error", "angle_error", "stray", "wander", "transmission", "size")
    reached = []
    if candidate.stray is not None and mechanism.output_point:
        motion = ms.simulate(mechanism, candidate.drive)
        reached = motion.position(mechanism.output_point).round(3).tolist()
    return {
        "plan": scene.plan(),
        "figures": {name: getattr(candidate, name) for name in figures},
        "links": len(mechanism.links),
        "output": [mechanism.output_link, mechanism.output_point, mechanism.output_angle],
        "suffix": scene.suffix,
        "reached": reached,
    }


def _findings(findings: Iterable[ms.Finding]) -> list[Json]:
    keys = ("code", "severity", "message", "subject", "remedy", "drive")
    return [{key: getattr(finding, key) for key in keys} for finding in findings]
