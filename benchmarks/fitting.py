"""What the fitter recovers, and how it scales: `python benchmarks/fitting.py [PART ...]`."""

import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from harness import Row, report

import mechsynth as ms

sys.path.append(str(Path(__file__).parent.parent / "tests" / "support"))
from fitted_tasks import LIMITS, SHAPES, outline, random_curve, relative_miss

DENSE = """
import re, time, numpy as np, mechsynth as ms
points = ms.simulate(ms.four_bar(100, 40, 110, 80, point=(50, 40)), np.arange(0, 360, 0.036))
points = points.position("P") + np.random.default_rng(0).normal(0, 0.05, (10000, 2))
ms.synthesize_path(points[::500], closed=True)
start = time.perf_counter()
ms.synthesize_path(points, closed=True)
peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())  # not the parent's
print(time.perf_counter() - start, int(peak[1]) / 1024)
"""


def recovery(family, count, within):
    missed, times = 0, []
    for seed in range(count):
        points, closed = random_curve(seed, family)
        start = time.perf_counter()
        found = ms.synthesize_path(points, closed=closed, family=family, limits=LIMITS)
        times.append(time.perf_counter() - start)
        missed += relative_miss(points, found.candidates[0]) > within
    return 100 * missed / count, times


def four_bars():
    missed, times = recovery("four-bar", 500, 1e-3)
    yield Row("Of 500 four-bar curves: not recovered to 0.1%", missed, "%", 1.01)
    yield Row("Their median time", np.median(times), "s")


def six_bars():
    missed, times = recovery("six-bar", 40, 1e-2)
    yield Row("Of 40 six-bar curves: not recovered to 1%", missed, "%", 10.01)
    yield Row("Their longest time", max(times), "s", 10)


def shapes():
    for name in SHAPES:
        points, closed = outline(name)
        given = {
            "closed": closed,
            "method": "minimax",
            "limits": ms.Limits(min_length=15, max_ratio=12, max_length=400),
        }
        four = ms.synthesize_path(points, **given).candidates[0].stray
        found = ms.synthesize_path(points, family="six-bar", **given)
        six = next((c.stray for c in found.candidates if builds(c.mechanism)), np.inf)
        yield Row(f"{name}: a four-bar's stray", four, "mm")
        yield Row(f"{name}: that of the best six-bar that builds, over it", six / four, "", 0.5)


def builds(mechanism, *process):
    try:
        return ms.build(mechanism, *process).ok
    except ms.BuildError:
        return False


def dense():
    done = subprocess.run([sys.executable, "-c", DENSE], capture_output=True, check=True)
    seconds, megabytes = map(float, done.stdout.split())
    yield Row("10,000 noisy points", seconds, "s", 2)
    yield Row("Peak memory of that process", megabytes, "MB", 300)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (four_bars, six_bars, shapes, dense)}
    sys.exit(report([row for name in sys.argv[1:] or parts for row in parts[name]()]))
