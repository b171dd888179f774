"""How many hinges fit their wall: `python benchmarks/mounting.py [FIRST_SEED]`.

Each job has three poses of a known four-bar, a mount 35 mm round its pivots, a bracket and stops.
The solids of each machine are then measured: against the mount, against each other over the
travel, and a little beyond each end, where a stop must have been met.
"""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from harness import Row, report

import mechsynth as ms
from mechsynth.jobs.job import read_job
from mechsynth.jobs.run import make

sys.path.append(str(Path(__file__).parent.parent / "tests" / "support"))
from mounted_tasks import job_text
from solids import collisions, misfits

COUNT = 100


def outcome(seed):
    """Whether it does not build; and whether its solids show a fault if it does."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "hinge.toml")
        path.write_text(job_text(seed))
        job = read_job(path)
    try:
        machine = make(job).machine
    except ms.MechsynthError as error:
        print(f"{seed}: {error}", file=sys.stderr)
        return True, False
    if failed := [f for f in machine.findings if f.severity == "fail" or f.code == "kit"]:
        print(f"{seed}: {failed[0]}", file=sys.stderr)
        return True, False
    if found := [*collisions(machine, 3), *misfits(machine, job.options["mount"])]:
        print(f"{seed}: {found[:3]}", file=sys.stderr)
    return False, bool(found)


def main(first=0):
    with ProcessPoolExecutor() as pool:
        refused, faulty = map(
            sum, zip(*pool.map(outcome, range(first, first + COUNT)), strict=True)
        )
    return report(
        [
            Row(f"Of {COUNT} hinges: refused or failing a check", refused, "", 0.02 * COUNT + 0.01),
            Row("Built, but off the mount, colliding or not stopped", faulty, "", 1),
        ]
    )


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
