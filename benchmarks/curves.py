"""Growing linkages to curves: `python benchmarks/curves.py [PART ...]`."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from functools import cache, partial
from itertools import product
from pathlib import Path
from statistics import median

import numpy as np
from fitting import builds
from harness import Row, median_time, report
from startup import PEER, process

import mechsynth as ms
from mechsynth.cli import tune_collector

sys.path.append(str(Path(__file__).parent.parent / "tests" / "support"))
from fitted_tasks import FIGURES, chamfer, figure, outline

LIMITS = ms.Limits(min_transmission=30, min_length=15, max_length=400)
GOALS = {8: (0.016, 1), 12: (0.004, 3)}  # the mean Chamfer distance, and the time in imports
SEEDS = 0, 1, 2  # for the error as built, which varies most between them
FIRST_FIT = """
import pathlib, sys, time, mechsynth as ms
start = time.perf_counter()
ms.synthesize_path([(0, 0), (40, 25), (90, 30), (130, 10)], method="least-squares")
pathlib.Path(sys.argv[1]).write_text(str(time.perf_counter() - start))
"""
ONE_FIGURE = f"""
import re, sys; sys.path.append({sys.path[-1]!r})
import mechsynth as ms, fitted_tasks
ms.synthesize_path(fitted_tasks.figure("5")[0], family="any", limits=ms.Limits(max_links=12))
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])  # not the parent's
"""


def peer():
    return median(process(PEER)[0] for _ in range(3))


@cache
def grown(name, links, made_by=None, seed=0):
    """The best candidate, and the seconds that it took."""
    points, closed = figure(name)
    limits, start = replace(LIMITS, max_links=links), time.perf_counter()
    found = ms.synthesize_path(
        points, closed=closed, family="any", limits=limits, process=made_by, seed=seed
    )
    return found.candidates[0], time.perf_counter() - start


def figures():
    grown("L", 4)
    for links, (distance, imports) in GOALS.items():
        before = peer()
        best, seconds = zip(*(grown(name, links) for name in FIGURES), strict=True)
        seconds = np.array(seconds) / ((before + peer()) / 2)
        distances = [chamfer(one, *figure(name)) for one, name in zip(best, FIGURES, strict=True)]
        yield Row(f"{links} links: mean Chamfer distance", np.mean(distances), "", distance)
        yield Row("Mean time, over `import cadquery`", seconds.mean(), "times", imports)
        yield Row("Longest time, likewise", seconds.max(), "times", imports)
        yield Row(
            "Do not build, or fail a check", sum(not builds(c.mechanism) for c in best), "", 1
        )
    kilobytes = subprocess.check_output([sys.executable, "-c", ONE_FIGURE])
    yield Row("Peak memory with 12 links", int(kilobytes) / 1024, "MB", 500)


def as_built():
    tasks = list(product(FIGURES, SEEDS))
    sums = [
        [one.stray + one.wander for one, _ in (grown(name, 8, by, seed) for name, seed in tasks)]
        for by in (None, ms.Laser())
    ]
    yield Row("Stray plus wander of the closest fit, 8 links", np.mean(sums[0]), "mm")
    yield Row("That of a laser's fit, over it", np.mean(sums[1]) / np.mean(sums[0]), "", 0.5)
    yield Row("The mean of that ratio, figure by figure", np.mean(np.divide(*sums[::-1])), "", 0.5)


def printed():
    fits = [grown(name, 8, ms.FDM())[0] for name in FIGURES]
    yield Row(
        "Stray plus wander of a printer's fit", np.mean([c.stray + c.wander for c in fits]), "mm"
    )
    failing = sum(not builds(c.mechanism, ms.FDM()) for c in fits)
    yield Row("Do not build in print, or fail a check", failing, "", 1)


def first_fit():
    ratios = []
    for _ in range(3):
        with tempfile.TemporaryDirectory() as scratch:
            os.environ["NUMBA_CACHE_DIR"], note = scratch, Path(scratch, "seconds")
            process(FIRST_FIT, note)
            del os.environ["NUMBA_CACHE_DIR"]
            # Both are a user's script, with Python's own settings for the garbage collector.
            ratios.append(float(note.read_text()) / process("import cadquery")[0])
    yield Row("The first fit, with its compiling, over a plain import", median(ratios), "times", 3)


def keep_out():
    fit = partial(ms.synthesize_path, outline("square", 20)[0], closed=True, method="least-squares")
    barred = replace(LIMITS, keep_out=[[(100, -60), (160, 120)], [(-120, -80), (-40, 200)]])
    free, held = (median_time(partial(fit, limits=limits)) for limits in (LIMITS, barred))
    yield Row("A fit with two keep-out regions, over one without", held / free, "times", 2)


if __name__ == "__main__":
    tune_collector()  # as the peer has it
    parts = {part.__name__: part for part in (figures, as_built, printed, first_fit, keep_out)}
    sys.exit(report([row for name in sys.argv[1:] or parts for row in parts[name]()]))
