"""The analysis of a job's mechanism, whether it is given or has to be found."""

from dataclasses import replace

from ..analysis import Analysis, analyze
from ..model import Finding, MechsynthError, NoSolutionError
from .choice import chosen_of
from .job import Job
from .run import job_loads, solve


def report(job: Job) -> Analysis:
    """A given mechanism gets its report even if it cannot move, or breaks the job's limits."""
    broken: list[Finding] = []
    if job.mechanism is None:
        found = solve(job)
        mechanism = (chosen_of(found) or found.candidates[0]).mechanism
    else:
        mechanism = job.mechanism.replace(name=job.name)
        try:
            solve(job)
        except NoSolutionError as error:
            broken = [replace(f, severity="warning") for c in error.rejected for f in c.defects]
        except MechsynthError:
            return analyze(mechanism, loads=job.loads)  # which says why it cannot be driven
    analysis = analyze(mechanism, loads=job_loads(job, mechanism))
    return replace(analysis, findings=(*analysis.findings, *broken))
