"""Whole machines: `python benchmarks/whole.py [--settings [NAME ...] | --large]`.

With no flag, the walker's whole folder beside the import of CadQuery. With --settings, each
template at 20 seeded settings of its numbers, from half to twice the default. With --large, the
time to build mechanisms of many links, beside that of one Jansen leg.
"""

import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import psutil
from harness import Row, median_time, report
from startup import MAKE, PEER, process

import mechsynth as ms
from mechsynth.jobs.run import make

sys.path.append(str(Path(__file__).parent.parent / "tests" / "support"))
from whole_machines import NAMES, job_of, legs, numbers_of, tangle

ROUNDS, SETTINGS = 7, 20
TANGLES = [(links, seed) for links in (16, 24, 40, 60) for seed in range(3)]


def memory_of_all(*arguments):
    """The peak megabytes of a Python process and its copies together. Shared pages count once."""
    child, peak = psutil.Popen([sys.executable, "-c", *arguments], stdout=subprocess.DEVNULL), 0
    while child.poll() is None:
        with suppress(psutil.Error):  # one of them has just ended
            family = [child, *child.children(recursive=True)]
            shares = (member.memory_full_info() for member in family)
            peak = max(peak, sum(getattr(share, "pss", share.rss) for share in shares))
        time.sleep(0.05)
    return peak / 1e6


def folder():
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package is compiled
    with tempfile.TemporaryDirectory() as scratch:
        job = ms.new("walker", scratch)[0]
        command = MAKE, "make", job, "-o", Path(scratch, "out")
        rounds = [(process(PEER), process(*command)) for _ in range(1 + ROUNDS)][1:]
        memory = memory_of_all(*command)
    peer, own = (median(seconds for seconds, _ in column) for column in zip(*rounds, strict=True))
    yield Row("Peer: `import cadquery`", peer, "s")
    yield Row("The walker's whole folder, over that", own / peer, "times", 5)
    yield Row("The peak memory of all its processes", memory, "MB", 1500)


def outcome(name, seed):
    """Whether it fails to build and pass in the engine; and whether it then names no change."""
    random = np.random.default_rng(seed)
    numbers = {
        k: float(f"{v * 2 ** random.uniform(-1, 1):.3g}") for k, v in numbers_of(name).items()
    }
    try:
        job = job_of(name, **numbers)
        machine = make(job).machine
        findings = (
            *machine.findings,
            *ms.try_out(machine, route=job.route, block=job.block).findings,
        )
    except ms.MechsynthError as error:
        print(name, numbers, error, file=sys.stderr)
        return True, ". " not in str(error)  # the remedy is a sentence after the cause
    failed = [finding for finding in findings if finding.severity == "fail"]
    if failed:
        print(name, numbers, failed[0], file=sys.stderr)
    return bool(failed), any(not finding.remedy for finding in failed)


def settings(names):
    silent = 0
    with ProcessPoolExecutor() as pool:
        for name in names or NAMES:
            failed, mute = map(
                sum, zip(*pool.map(partial(outcome, name), range(SETTINGS)), strict=True)
            )
            silent += mute
            yield Row(
                f"{name}: of {SETTINGS}, not built or not passing",
                failed,
                "",
                0.1 * SETTINGS + 0.01,
            )
    yield Row("Of those, with no word on what to change", silent, "", 1)


def timed(mechanism):
    """The seconds to its parts or its refusal; and whether that names no parts."""
    start = time.perf_counter()
    try:
        ms.build(mechanism)
    except ms.BuildError as error:
        return time.perf_counter() - start, not error.parts
    return time.perf_counter() - start, False


def large():
    one = median_time(lambda: ms.build(legs([0])), 5)
    yield Row("Peer: one Jansen leg", one, "s")
    for phases in ([0, 0, 0, 0], [0, 180, 0, 180], [0, 90, 180, 270]):
        seconds = median_time(lambda own=phases: ms.build(legs(own)), 3)
        yield Row(f"Four legs on one crank, in phases {phases}", seconds / one, "times", 15)
    ends = []
    for links, seed in TANGLES:
        ends.append(timed(tangle(links, seed)))
        print(links, seed, ends[-1], file=sys.stderr)
    longest, unnamed = max(seconds for seconds, _ in ends), sum(mute for _, mute in ends)
    yield Row(f"The slowest of {len(ends)} tangles of 16 to 60 links", longest / one, "times", 100)
    yield Row("Of those, refused without the conflict named", unnamed, "", 1)


if __name__ == "__main__":
    flag, *names = sys.argv[1:] or [""]
    sys.exit(
        report(list({"--settings": partial(settings, names), "--large": large, "": folder}[flag]()))
    )
