"""How long a user waits: the import, one synthesis, and the whole of `mechsynth make`."""

import inspect
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from statistics import median

from harness import Row, median_time, report

from mechsynth.cli import tune_collector
from mechsynth.jobs.job import read_job
from mechsynth.jobs.run import solve

JOB = Path(__file__).resolve().parent.parent / "templates" / "lid.toml"
ROUNDS = 3

IMPORT = "import sys, mechsynth; sys.exit('CadQuery was loaded' if 'OCP' in sys.modules else 0)"
MAKE = "import sys; from mechsynth.cli import main; sys.exit(main())"
# The command's own settings for the garbage collector, without the cost of importing mechsynth.
PEER = "\n".join(
    ["import atexit, gc", inspect.getsource(tune_collector), "tune_collector()", "import cadquery"]
)


def process(*arguments):
    """The seconds and the peak megabytes of a new Python process, from its start to its end."""
    start = time.perf_counter()
    child = subprocess.Popen([sys.executable, "-c", *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    seconds = time.perf_counter() - start
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        sys.exit(f"This failed: {arguments}")
    return seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def one_round():
    """They take turns, so that a busy spell slows each alike."""
    with tempfile.TemporaryDirectory() as scratch:
        out, leg = Path(scratch, "out"), Path(scratch, "leg.toml")
        leg.write_text('[task]\nkind = "catalog"\nitem = "jansen"\n')
        return (
            process(IMPORT),
            process(PEER),
            process(MAKE, "make", JOB, "-o", out, "--only", "mechanism,assembly,parts"),
            process(MAKE, "make", JOB, "-o", out),
            process(MAKE, "make", leg, "-o", out),
        )


def main():
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package is compiled
    one_round()
    ours, peer, parts, whole, leg = zip(*(one_round() for _ in range(ROUNDS)), strict=True)

    def beyond(runs):
        return median(run[0] - alone[0] for run, alone in zip(runs, peer, strict=True))

    job = read_job(JOB)
    free = replace(job, task={"poses": job.task["poses"]}, options={})
    rows = [
        Row("`import mechsynth`, CadQuery not loaded", median(s for s, _ in ours), "s", 0.5),
        Row("Three-pose synthesis", median_time(lambda: solve(free)), "s", 0.2),
        Row(
            "The same within the mount, and round the obstacles",
            median_time(lambda: solve(job)),
            "s",
        ),
        Row("Peer: `import cadquery`, same collector settings", median(s for s, _ in peer), "s"),
        Row("Beyond that, `make` of the mechanism, assembly and parts", beyond(parts), "s", 2),
        Row("Beyond that, `make` of the whole folder", beyond(whole), "s", 2),
        Row("Beyond that, the whole folder of the Jansen leg", beyond(leg), "s", 12),
        Row("Peak memory of `import cadquery`", max(mb for _, mb in peer), "MB"),
        Row("Peak memory of `mechsynth make`", max(mb for _, mb in whole), "MB", 1000),
    ]
    return report(rows)


if __name__ == "__main__":
    sys.exit(main())
