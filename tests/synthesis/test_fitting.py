import _thread
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import shapely
from exact_tasks import targets_of
from fitted_tasks import LIMITS, outline, random_curve, relative_miss

import mechsynth as ms
from mechsynth.jobs.job import read_job
from mechsynth.synthesis.fitting.families import TURNING
from mechsynth.synthesis.fitting.finishing import Fit
from mechsynth.synthesis.fitting.problem import Problem
from mechsynth.synthesis.fitting.starts import scattered
from mechsynth.synthesis.fitting.targets import FitTargets
from mechsynth.synthesis.verify import pin_distances

SOURCE = ms.four_bar(100, 40, 110, 80, point=(50, 40))
SQUARE = outline("square", 20)[0]


def fitted(points=SQUARE, **more):
    return ms.synthesize_path(points, **{"method": "least-squares", "closed": True, **more})


def misses(points, candidate):
    return np.hypot(*(ms.simulate(candidate.mechanism, candidate.drive).position("P") - points).T)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("family", ["four-bar", "slider-crank"])
def test_random_curves_are_recovered(family, seed):
    points, closed = random_curve(seed, family)
    found = fitted(points, closed=closed, family=family, limits=LIMITS)
    assert relative_miss(points, found.candidates[0]) < 1e-3


@pytest.mark.parametrize("family, seed", [("geared-five-bar", 1), ("watt", 0), ("stephenson", 1)])
@pytest.mark.slow
def test_curves_of_larger_families_are_recovered(family, seed):
    points, closed = random_curve(seed, family)
    found = fitted(points, closed=closed, family=family, limits=LIMITS, effort=0.5)
    assert relative_miss(points, found.candidates[0]) < 1e-2


def test_the_published_ellipse():
    """Acharyya and Mandal's third case, whose best published sum of squares is 4.020e-4."""
    half = [(17.66, 15.142), (11.736, 17.878), (5, 16.928), (0.60307, 12.736), (0.60307, 7.2638)]
    points = [(20, 10), *half, (5, 3.0718), (11.736, 2.1215), (17.66, 4.8577), (20, 10)]
    region = [(-80, -80), (80, 80)]
    limits = ms.Limits(full_rotation=True, min_transmission=5, max_length=80, pivot_region=region)
    best = fitted(points, closed=False, limits=limits).candidates[0]
    assert (misses(points, best) ** 2).sum() < 4.0205e-4


def test_motion_timing_and_function_recover_their_source():
    drive = np.linspace(0, 250, 14)
    poses = targets_of("motion", SOURCE, drive)
    found = ms.synthesize_motion(poses)
    assert (found.method, found.findings[0].code) == ("least-squares", "best-fit")
    assert pin_distances(found.best) == pytest.approx(pin_distances(SOURCE))
    timed = ms.synthesize_path(poses[:, :2], timing=drive).candidates[0]
    assert timed.drive == pytest.approx(drive)
    assert timed.error < 1e-6
    assert (
        ms.synthesize_function(targets_of("function", SOURCE, drive)).candidates[0].angle_error
        < 1e-6
    )


@pytest.mark.parametrize("linear", ["input", "output"])
def test_a_sliding_function(linear):
    angles = np.linspace(40, 130, 12)
    run = 30 * np.cos(np.radians(angles)) + np.sqrt(100**2 - (30 * np.sin(np.radians(angles))) ** 2)
    pairs = np.column_stack([angles, run] if linear == "output" else [run, angles])
    best = ms.synthesize_function(pairs, linear=linear, method="minimax").candidates[0]
    assert max(best.error, best.angle_error) < 1e-4
    assert best.mechanism.sliders[0].direction == pytest.approx((1, 0))


def test_a_sliding_input_is_not_said_to_turn():
    pairs, limits = [(0, 0), (20, 15), (40, 35), (60, 50)], ms.Limits(full_rotation=True)
    with pytest.raises(ms.NoSolutionError, match="The driver slides"):
        ms.synthesize_function(pairs, linear="input", method="minimax", limits=limits)


def test_minimax_has_the_lower_peak_and_least_squares_the_lower_sum():
    peak, total = (
        misses(SQUARE, fitted(method=m).candidates[0]) for m in ("minimax", "least-squares")
    )
    assert peak.max() < 0.95 * total.max()
    assert (total**2).sum() < (peak**2).sum()


def test_a_start_meets_three_pairs_exactly_before_any_descent():
    """Freudenstein's equation has three unknowns. A random elbow would never meet it."""
    turns, outputs = np.radians([[0, 40, 90], [0, 25, 45]])
    targets = FitTargets(None, outputs, turns, np.ones((2, 3)), np.zeros(3, bool), 0j, 100.0)
    problem, rng = Problem(targets, ms.Limits(min_transmission=30)), np.random.default_rng(0)
    starts = scattered(TURNING["four-bar"][0], problem, np.arange(3), 200, rng, False)
    best = Fit(problem, starts.take([starts.merit().argmin()]))
    run = ms.simulate(best.mechanism, best.shape.senses[0] * np.degrees(turns))
    turned = run.angle("rocker") - run.angle("rocker")[0]
    assert turned == pytest.approx([0, 25, 45], abs=1e-9)


def test_a_minimax_function_equioscillates():
    found = ms.synthesize_function(
        expression="log10(x)",
        x=(1, 2),
        input_swing=60,
        output_swing=60,
        method="minimax",
        limits=ms.Limits(min_transmission=0, max_ratio=10),
    )
    error = ms.synthesis.structural_error(found).error
    peaks = np.sign(error[np.abs(error) > 0.97 * np.abs(error).max()])
    assert np.count_nonzero(np.diff(peaks)) >= 5  # five free dimensions give six equal peaks


def test_weights_tolerances_and_exact_targets():
    plain = misses(SQUARE, fitted().candidates[0])
    weights = np.where(np.arange(20) == 5, 100, 1)
    assert misses(SQUARE, fitted(weights=weights).candidates[0])[5] < plain[5] / 5
    tolerance = [0 if k in (0, 10) else 1 if k == 5 else 20 for k in range(20)]
    found = misses(SQUARE, fitted(tolerance=tolerance, method=None).candidates[0])
    assert np.all(found <= np.array(tolerance) + 1e-6)
    with pytest.raises(ms.NoSolutionError, match="Widen the tolerance"):
        fitted(tolerance=0.5)


def test_every_limit_holds():
    region, barred = [(-150, -150), (150, -40)], [(100, -60), (160, 120)]
    limits = ms.Limits(
        min_transmission=42,
        min_length=35,
        max_length=190,
        max_ratio=4,
        pivot_region=region,
        keep_out=[barred],
    )
    found = fitted(limits=limits)
    assert len(found.candidates) > 1
    for candidate in found.candidates:
        motion, bars = ms.simulate(candidate.mechanism), pin_distances(candidate.mechanism)
        assert ms.analysis.transmission_angles(motion)["B"].min() >= 42
        assert min(bars) >= max(35, max(bars) / 4)
        assert candidate.size <= 190
        assert all(-150 <= candidate.mechanism.points[p][1] <= -40 for p in ("O2", "O4"))
        chain = np.stack([motion.position(p) for p in ("O2", "A", "P", "B", "O4")], axis=1)
        assert not shapely.intersects(
            shapely.linestrings(chain), shapely.box(100, -60, 160, 120)
        ).any()


def test_given_pivots_stay():
    best = fitted(fixed_pivots=[(40, -90), (160, -60)]).best
    assert [*best.points["O2"], *best.points["O4"]] == pytest.approx([40, -90, 160, -60])


@pytest.mark.slow
def test_auto_takes_the_simplest_family_that_is_close_enough():
    assert len(fitted(family="auto", tolerance=12, method=None).best.links) == 4
    found = fitted(family="auto", tolerance=3, method=None, effort=0.25)
    assert len(found.best.links) > 4
    assert found.candidates[0].error <= 3


def test_candidates_trade_error_for_transmission_or_size():
    best, *others = fitted().candidates
    assert any(c.transmission > best.transmission + 5 for c in others)
    assert any(c.size < 0.9 * best.size for c in others)


def test_the_answer_does_not_depend_on_the_threads(monkeypatch):
    wanted = fitted(seed=3).candidates
    with ThreadPoolExecutor(3) as pool:
        assert fitted(seed=3, executor=pool).candidates == wanted
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    assert fitted(seed=3).candidates == wanted


@pytest.mark.parametrize("scale, shift", [(1e-5, 0), (1e4, 0), (1, 1e6)])
def test_scale_place_and_repeats_change_nothing(scale, shift):
    repeated = np.vstack([SQUARE[:3], SQUARE[2:], SQUARE[:1]]) * scale + shift
    best = fitted(repeated).candidates[0]
    assert best.error / scale == pytest.approx(fitted().candidates[0].error, rel=1e-3)
    assert (best.drive[2], abs(best.drive[-1])) == (best.drive[3], 360)


def test_a_dense_curve():
    points = targets_of("path", SOURCE, np.linspace(0, 360, 2000, endpoint=False))
    assert fitted(points).candidates[0].error < 1e-6
    with pytest.raises(ms.InputError, match="at most 200000"):
        fitted(np.random.default_rng(0).random((200_001, 2)))


def test_a_time_budget_and_ctrl_c_keep_the_best_so_far():
    assert fitted(time_budget=0.01).findings[0].code == "stopped"

    class Impatient(ThreadPoolExecutor):
        waits = 0

        def submit(self, call):
            future = super().submit(call)
            result = future.result

            def interrupted():
                self.waits += 1
                if self.waits == 2:
                    _thread.interrupt_main()
                return result()

            future.result = interrupted
            return future

    with Impatient(1) as pool:
        found = fitted(executor=pool, effort=10)
    assert "interrupted" in found.findings[0].message
    assert found.candidates[0].error < 15


def test_function_lengths_in_a_job_follow_the_sliding_side(tmp_path):
    (tmp_path / "job.toml").write_text(
        'units = "cm"\n[task]\nkind = "function"\nlinear = "output"\n'
        "pairs = [[0, 0], [30, 2]]\nratios = [0.1, []]\ntolerance = 0.5\n"
    )
    task = read_job(tmp_path / "job.toml").task
    assert (task["pairs"], task["ratios"], task["tolerance"]) == ([[0, 0], [30, 20]], [1, []], 5)


LID = [(0, 0, 0), (-20, 60, 30), (-110, 80, 90)]


def test_a_fit_that_is_hardly_like_its_task_warns():
    def warned(longest):
        found = ms.synthesize_motion(LID, method="minimax", limits=ms.Limits(max_length=longest))
        return any(f.code == "poor-fit" and f.severity == "warning" for f in found.findings)

    assert warned(5)
    assert not warned(400)


@pytest.mark.parametrize(
    "given",
    [{"weights": "heavy"}, {"weights": [1]}, {"tolerance": -5}, {"angle_tolerance": float("nan")}],
)
def test_bad_aims_are_refused_though_the_answer_is_exact(given):
    with pytest.raises(ms.InputError, match=next(iter(given))):
        ms.synthesize_motion(LID, **given)


@pytest.mark.parametrize("timing", [[0, 180, 360], [0, -180, -360], [0, 90, 90]])
def test_two_places_at_one_crank_position_are_refused(timing):
    with pytest.raises(ms.InputError, match="one crank position"):
        ms.synthesize_path([(0, 0), (40, 25), (90, 30)], timing=timing)


def test_a_refusal_names_the_limit_and_the_choice_that_may_be_its_cause():
    points, limits = [(0, 0), (40, 25), (90, 30), (130, 10)], ms.Limits(max_length=300)
    with pytest.raises(ms.NoSolutionError, match=r"max_length.*crank"):
        ms.synthesize_path(points, timing=[0, 40, 80, 120], crank=50, limits=limits)
