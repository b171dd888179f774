"""Sweeps, and searches on other processes: the answer must not depend on where it is found."""

import multiprocessing
import pickle
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from threading import Event

import numpy as np
import pytest
from machines import jansen, slotted_lever

import mechsynth as ms
from mechsynth.synthesis.batch import sweep
from mechsynth.synthesis.refining.refine import refine

POSES = [(0, 0, 0), (-60, 110, 22), (-170, 130, 68)]
ARCH = [(x, 30 * np.sin(x / 40) + x % 3) for x in range(0, 120, 10)]
FOOT = ms.simulate(jansen(), range(0, 360, 30)).position("P") + 2
FUNCTION = {"x": (1, 2), "input_swing": 60, "output_swing": 60}
MOTION = partial(ms.synthesize_motion, POSES)
FIT = partial(ms.synthesize_path, ARCH, method="least-squares", effort=0.5, count=2)
JOBS = [
    MOTION,
    partial(MOTION, method="exact", limits=ms.Limits(max_length=1)),
    partial(ms.synthesize_motion, POSES[:1]),
    partial(ms.synthesize_function, expression="log(x)", **FUNCTION),
    partial(refine, jansen(), points=FOOT, movable={"P": 1}),
    FIT,
]


def gist(outcome):
    if isinstance(outcome, Exception):
        return type(outcome), str(outcome), vars(outcome)
    return outcome


@pytest.fixture(scope="module")
def here():
    return sweep(iter(JOBS))


@pytest.fixture(scope="module", params=["processes", "dask"])
def executor(request):
    if request.param == "processes":
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
            yield pool
        return
    dask = pytest.importorskip("distributed", reason="needs Dask: pip install 'mechsynth[dask]'")
    local = {"host": "127.0.0.1", "dashboard_address": None}
    # The scheduler serves its health pages even with no dashboard.
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        dask.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        dask.Client(cluster) as client,
    ):
        with pytest.raises(ms.InputError, match="get_executor"):
            sweep(JOBS, client)
        yield client.get_executor()


def test_results_and_errors_keep_their_places(here):
    kinds = [ms.Synthesis, ms.NoSolutionError, ms.InputError, *[ms.Synthesis] * 3]
    assert [type(outcome) for outcome in here] == kinds
    assert here[0] == MOTION()
    assert sweep([]) == []


@pytest.mark.slow
def test_a_sweep_elsewhere_is_the_same(here, executor):
    assert [gist(one) for one in sweep(JOBS, executor)] == [gist(one) for one in here]


def test_a_search_elsewhere_is_the_same(here, executor):
    assert FIT(executor=executor) == here[-1]


def test_order_is_that_of_the_jobs_and_not_of_their_ends():
    second_done = Event()

    def slow():
        assert second_done.wait(30)
        return MOTION()

    with ThreadPoolExecutor(2) as pool:
        found = sweep([slow, JOBS[2], second_done.set], pool)
    assert [type(one) for one in found[:2]] == [ms.Synthesis, ms.InputError]


def ctrl_c():
    raise KeyboardInterrupt


def test_ctrl_c_keeps_what_is_finished(here):
    found = sweep([MOTION, ctrl_c, pytest.fail])
    assert found[0] == here[0]
    assert [str(error).split(" was ")[1][-5:] for error in found[1:]] == ["job 2", "job 3"]


def test_ctrl_c_that_a_job_took_for_itself_stops_the_sweep(monkeypatch):
    monkeypatch.setattr("mechsynth.synthesis.refining.compiled.improved", lambda *_: ctrl_c())
    first, second = sweep([JOBS[4], pytest.fail])
    assert isinstance(first, ms.Synthesis)
    assert isinstance(second, ms.DesignError)


def test_ctrl_c_cancels_what_is_queued(here):
    class Stalled(Executor):
        def submit(self, call, job):
            if job is ctrl_c:
                ctrl_c()
            futures.append(Future())
            if job is MOTION:
                futures[-1].set_result(call(job))
            return futures[-1]

    futures = []
    found = sweep([FIT, MOTION, ctrl_c], Stalled())
    assert [type(one) for one in found] == [ms.DesignError, ms.Synthesis, ms.DesignError]
    assert futures[0].cancelled()


def test_other_exceptions_are_not_hidden():
    with ThreadPoolExecutor(1) as pool:
        for executor in (None, pool):
            with pytest.raises(TypeError, match="poses"):
                sweep([ms.synthesize_motion], executor)


@pytest.mark.parametrize(
    ("arguments", "words"), [((MOTION,), "jobs"), (([MOTION, 3],), "Job 2"), (([], 4), "Executor")]
)
def test_bad_input(arguments, words):
    with pytest.raises(ms.InputError, match=words):
        sweep(*arguments)


def test_what_crosses_between_processes_pickles():
    limits = ms.Limits(pivot_region=[(-900, -900), (900, 900)], keep_out=[[(800, 0), (900, 9)]])
    found = MOTION(limits=limits)  # which fills the caches of the limits
    errors = [
        ms.TravelError("locks", "B", 12.5),
        ms.BuildError("clash", ("a", "b"), 30.0),
        ms.NoSolutionError("none", found.candidates),
    ]
    for thing in (limits, found, jansen(), slotted_lever(), *errors):
        assert gist(pickle.loads(pickle.dumps(thing))) == gist(thing)


@pytest.mark.parametrize(
    "expression", ["log(x)", np.log, [(x, np.log(x)) for x in np.linspace(1, 2, 9)]]
)
def test_a_function_survives_pickling(expression):
    found = ms.synthesize_function(expression=expression, **FUNCTION)
    again = pickle.loads(pickle.dumps(found))
    before, after = (ms.synthesis.structural_error(one) for one in (found, again))
    np.testing.assert_equal(vars(after), vars(before))
