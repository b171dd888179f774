"""mechsynth beside other libraries: `python benchmarks/peers.py [hinge] [seeds] [jansen]`.

The peers come with `pip install -e '.[bench]'`.
"""

import math
import sys
import time
from functools import partial
from importlib.metadata import version
from importlib.util import find_spec
from itertools import count
from pathlib import Path

import numba
import numpy as np
from harness import describe_machine, median_time
from published import LOG_BOUND, LOG_LIMITS, LOG_PAIRS, PATHS

import mechsynth as ms
from mechsynth.kinematics.compiled import trace
from mechsynth.model.compiling import threads

sys.path.append(str(Path(__file__).parent.parent / "tests" / "support"))
from machines import jansen

STARTS = 4  # of fourbarhinge: one for each branch and direction. Its default of 60 takes minutes.
TURNS = 5
SEEDS = 20
POSES = 1_000_000


def timed(work, *args, **options):
    start = time.perf_counter()
    return work(*args, **options), time.perf_counter() - start


def hinge():
    """Path fitting beside fourbarhinge. Each of our methods is judged on what it minimises."""
    from fourbarhinge import CouplerPathSynthesis, LinkBounds

    yield (
        "Task",
        "Measure",
        f"fourbarhinge {version('fourbarhinge')}",
        "mechsynth",
        "Sooner",
        "Goal",
    )
    for name in ("line", "ellipse"):
        task = PATHS[name]
        bounds = LinkBounds(min_length=5, max_length=task.limits.max_length)
        solve = partial(CouplerPathSynthesis(task.points, bounds).solve, n_starts=STARTS)
        # In turn, since the machine's speed drifts; and with new seeds, so that nothing is cached.
        seeds, slows, fasts = count(1), [], {"least-squares": [], "minimax": []}
        for _ in range(TURNS):
            theirs, seconds = timed(solve)
            slows.append(seconds)
            for method, own in fasts.items():
                own.append(median_time(lambda t=task, m=method, s=seeds: t.solve(m, seed=next(s))))
        their_misses = np.hypot(*(theirs.achieved_points - task.points).T)
        for method, label, measure, goal in (
            ("least-squares", "sum of squares", lambda misses: misses @ misses, 50),
            ("minimax", "worst miss", np.max, 20),
        ):
            slow, fast = np.median(slows), np.median(fasts[method])
            our_misses = task.misses(task.solve(method).candidates[0])
            # Both may stop at the same optimum, where later digits mean nothing.
            peer, own = (f"{measure(misses):.6g}" for misses in (their_misses, our_misses))
            yield (
                f"{name}, {method}",
                label,
                f"{peer} in {slow:.3g} s",
                f"{own} in {fast:.3g} s",
                f"{slow / fast:.0f} times",
                f"no larger, {goal} times",
                float(own) <= float(peer) and slow >= goal * fast,
            )


def seeds():
    """Every published task, with default effort."""
    yield "Task", "Bound", "Median error", "Seeds within it", "Median time", "Goal"
    for name, task in PATHS.items():
        yield over_seeds(name, task.bound, task.solve, lambda c, t=task: sum(t.misses(c) ** 2))

    def solve(**more):
        return ms.synthesize_function(LOG_PAIRS, method="minimax", limits=LOG_LIMITS, **more)

    yield over_seeds("log10", LOG_BOUND, solve, lambda candidate: candidate.angle_error)


def over_seeds(name, bound, solve, error_of):
    def attempt(seed):
        try:
            return solve(seed=seed).candidates[0]
        except ms.NoSolutionError:
            return None

    attempt(0)
    runs = [timed(attempt, seed) for seed in range(SEEDS)]
    errors = np.array([error_of(found) if found else math.inf for found, _ in runs])
    within, median = int((errors <= bound).sum()), np.median([seconds for _, seconds in runs])
    return (
        name,
        f"{bound:g}",
        f"{np.median(errors):.4g}",
        f"{within} of {SEEDS}",
        f"{median:.3g} s",
        f"{SEEDS - 1} seeds, 0.25 s",
        within >= SEEDS - 1 and median < 0.25,
    )


def their_leg(leg):
    """The leg in pylinkage, with its joints in the order of `leg.points`."""
    from pylinkage.actuators import Crank
    from pylinkage.components import Ground
    from pylinkage.dyads import FixedDyad, RRRDyad
    from pylinkage.simulation import Linkage

    z = {name: complex(*xy) for name, xy in leg.points.items()}
    joints = {name: Ground(*leg.points[name]) for name in "OF"}
    arm = z["A"] - z["O"]
    crank = Crank(joints["O"], abs(arm), math.radians(1), float(np.angle(arm)))
    joints["A"] = crank.output
    for name, a, b in ("BAF", "DAF", "CFB", "ECD", "PDE"):
        u, v = z[name] - z[a], z[name] - z[b]
        if name in "CP":  # the third corner of a rigid link
            angle = float(np.angle(u / (z[b] - z[a])))
            joints[name] = FixedDyad(joints[a], joints[b], abs(u), angle)
        else:
            joints[name] = RRRDyad(joints[a], joints[b], abs(u), abs(v), *leg.points[name])
    return Linkage([crank if name == "A" else joints[name] for name in leg.points])


@numba.njit
def numba_array(points, poses):
    """Allocated as pylinkage's result is. NumPy would ask Linux for huge pages, which is faster."""
    return np.empty((points, poses, 2))


def legs():
    """All eight joints of Jansen's leg at a million crank angles, a degree apart."""
    leg = jansen()

    def drives():
        return np.arange(1.0, POSES + 1)

    theirs = their_leg(leg).step_fast(720).transpose(1, 0, 2)
    np.testing.assert_allclose(trace(leg, drives()[:720]), theirs, rtol=0, atol=1e-8)
    linkage, kept = their_leg(leg), np.empty((len(leg.points), POSES, 2))

    def plain():
        motion = ms.simulate(leg, drives())
        return [motion.position(name) for name in leg.points]

    yield "Jansen's leg", "Million poses a second", "Times the peer", "Goal"
    peer = median_time(lambda: linkage.step_fast(POSES))
    yield f"pylinkage {version('pylinkage')}, `step_fast`", f"{POSES / peer / 1e6:.3g}", "1", ""
    for name, work, goal in (
        (
            f"`ms.trace`, {threads()} threads, new array allocated as the peer's",
            lambda: trace(leg, drives(), out=numba_array(len(leg.points), POSES)),
            5,
        ),
        ("`ms.trace`, new NumPy array (the default)", lambda: trace(leg, drives()), 5),
        ("`ms.trace`, into the same `out`", lambda: trace(leg, drives(), out=kept), None),
        ("`ms.simulate`, not compiled", plain, None),
    ):
        own = median_time(work)
        cells = name, f"{POSES / own / 1e6:.3g}", f"{peer / own:.3g}"
        yield (*cells, f"{goal} times", peer >= goal * own) if goal else (*cells, "")


def show(table):
    """Print headings and rows; a row with a goal ends in whether it is met. True if all are."""
    headings = next(table)
    print(f"| {' | '.join(headings)} | Verdict |\n{'|---' * (len(headings) + 1)}|")
    good = True
    for row in table:
        cells, met = row[: len(headings)], row[len(headings) :]
        verdict = "MISSED" if not all(met) else "met" if met else ""
        print(f"| {' | '.join(cells)} | {verdict} |", flush=True)
        good &= all(met)
    print()
    return good


def main(names):
    tables = {"hinge": (hinge, "fourbarhinge"), "seeds": (seeds, ""), "jansen": (legs, "pylinkage")}
    if unknown := set(names) - set(tables):
        return f"{', '.join(unknown)} is unknown. Choose from: {', '.join(tables)}."
    chosen = [tables[name] for name in names or tables]
    if missing := [peer for _, peer in chosen if peer and not find_spec(peer)]:
        return f"{' and '.join(missing)} not found. Run: pip install -e '.[bench]'"
    results = [show(table()) for table, _ in chosen]
    print(describe_machine())
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
