import math

import numpy as np
import pytest

import mechsynth as ms
from mechsynth.synthesis import chebyshev_spacing, structural_error, synthesize_function
from mechsynth.synthesis.verify import pin_distances, verify
from mechsynth.tasks.expression import parse
from mechsynth.tasks.function import FunctionTask

LOG = {"expression": "log10(x)", "x": (1, 2), "input_swing": 60, "output_swing": 60}
PAIRS = [(0, 0), (30, 20), (60, 50)]


def moved(mechanism, link, drive, second=None):
    motion = ms.simulate(mechanism, drive, second)
    for slider in mechanism.sliders:
        if slider.link == link:
            shift = motion.position(slider.at) - mechanism.points[slider.at]
            return shift @ slider.direction / np.hypot(*slider.direction)
    return motion.angle(link)


def outputs(candidate):
    return moved(candidate.mechanism, candidate.mechanism.output_link, candidate.drive)


def codes(found):
    return [finding.code for finding in found.findings]


def angle_of(mechanism, pin, pivot):
    x, y = np.subtract(mechanism.points[pin], mechanism.points[pivot])
    return math.degrees(math.atan2(y, x))


def sample(make, rng, count):
    """A random mechanism, and `count` drives on its branch."""
    while True:
        try:
            mechanism = make()
            reach = min(0.95 * ms.travel(mechanism).high, 300)
        except ms.MechsynthError:
            continue
        drive = np.sort([0, *rng.uniform(0, reach, count - 1)])
        if np.diff(drive).min() > 3:
            return mechanism, drive


def random_four_bar(rng):
    lengths = rng.uniform(20, 150, 4)
    return ms.four_bar(*lengths, angle=rng.uniform(0, 360), crossed=bool(rng.integers(2)))


def test_a_parabola_has_the_textbook_precision_points():
    found = synthesize_function(
        expression="2*x^2 - 1", x=(1, 2), input_swing=60, output_swing=90, precision_points=4
    )
    error, best = structural_error(found), found.candidates[0]
    assert error.precision_points == pytest.approx([1.03806, 1.30866, 1.69134, 1.96194], abs=5e-6)
    assert best.drive[1:] == pytest.approx([16.236, 39.197, 55.433], abs=5e-4)
    assert outputs(best)[1:] == pytest.approx([19.051, 53.492, 83.149], abs=5e-4)
    assert (error.input_scale, error.output_scale) == pytest.approx((60, 15))
    assert error.wanted == pytest.approx(2 * error.x**2 - 1)
    assert np.abs(np.interp(error.precision_points, error.x, error.error)).max() < 1e-6


TABLE = [(x, math.sin(math.radians(x))) for x in range(0, 91, 3)]


@pytest.mark.parametrize("sine", ["sin(radians(x))", lambda x: math.sin(math.radians(x)), TABLE])
def test_a_sine_has_the_textbook_turns_however_it_is_given(sine):
    found = synthesize_function(
        expression=sine, x=(0, 90), input_swing=120, output_swing=60, precision_points=3
    )
    assert found.candidates[0].drive[1:] == pytest.approx([51.962, 103.923], abs=5e-4)
    assert outputs(found.candidates[0])[1:] == pytest.approx([36.125, 53.366], abs=5e-4)


def test_the_one_solution_of_five_pairs_is_rejected_for_its_branch():
    pairs = [[0, 0], [-15, -20], [-30, -35], [-45, -50], [-60, -60]]
    with pytest.raises(ms.NoSolutionError, match='"least-squares" or "minimax"') as caught:
        synthesize_function(pairs, method="exact", ground=1)
    (only,) = caught.value.rejected
    assert only.defects[0].code == "branch-defect"
    assert pin_distances(only.mechanism) == pytest.approx([1, 19.854, 1, 19.854], abs=5e-4)


def test_chebyshev_spacing_is_the_roots_of_the_polynomial():
    roots = np.polynomial.Chebyshev.basis(6, domain=[2, 9]).roots()
    assert chebyshev_spacing(2, 9, 6) == pytest.approx(roots)


@pytest.mark.parametrize("count", [2, 3, 4, 5, 7])
def test_pairs_from_any_four_bar_are_met(count):
    rng = np.random.default_rng(count)
    for _ in range(6):
        source, drive = sample(lambda: random_four_bar(rng), rng, count)
        wanted = moved(source, "rocker", drive)
        pairs = np.column_stack([drive + 17, wanted - 40])
        found = synthesize_function(pairs, method="exact", count=3)
        for candidate in found.candidates:
            assert candidate.drive == pytest.approx(drive, abs=1e-9)
            assert outputs(candidate) == pytest.approx(wanted, abs=1e-9)


@pytest.mark.parametrize(("count", "given"), [(3, (0, 1)), (4, (0,)), (4, (1,)), (5, ())])
def test_enough_start_angles_give_back_the_source(count, given):
    rng = np.random.default_rng(7)
    for _ in range(5):
        source, drive = sample(lambda: random_four_bar(rng), rng, count)
        angles = angle_of(source, "A", "O2"), angle_of(source, "B", "O4")
        found = synthesize_function(
            np.column_stack([drive, moved(source, "rocker", drive)]),
            start_angles=[angles[i] if i in given else [] for i in (0, 1)],
            ground=source.points["O4"][0],
        )
        expected = pytest.approx(pin_distances(source), rel=1e-6)
        assert any(pin_distances(c.mechanism) == expected for c in found.candidates)


def test_a_link_of_negative_length_is_reported():
    best = synthesize_function(PAIRS).best
    angles = [angle_of(best, "A", "O2"), angle_of(best, "B", "O4")]
    assert "link-reversed" not in codes(synthesize_function(PAIRS, start_angles=angles))
    turned = synthesize_function(PAIRS, start_angles=[angles[0] + 180, angles[1]])
    assert "link-reversed" in codes(turned)


def test_equal_turns_give_a_parallelogram():
    ground, crank, coupler, rocker = pin_distances(
        synthesize_function([(t, t) for t in (0, 10, 30, 50, 60)]).best
    )
    assert (ground, crank) == pytest.approx((coupler, rocker))


@pytest.mark.parametrize("count", [3, 4, 5])
@pytest.mark.parametrize(("linear", "driver"), [("output", "crank"), ("input", "block")])
def test_pairs_from_any_slider_crank_are_met(linear, driver, count):
    rng = np.random.default_rng(count)
    links = {"frame": ["O"], "crank": ["O", "A"], "rod": ["A", "B"], "block": ["B"]}

    def make():
        points = {"O": (0, 0), "A": rng.uniform(-50, 50, 2), "B": rng.uniform(-120, 120, 2)}
        sliders = [ms.Slider("block", "frame", "B", (1, 0))]
        return ms.Mechanism(points, links, "frame", driver, sliders=sliders)

    for _ in range(4):
        source, drive = sample(make, rng, count)
        wanted = moved(source, "block" if linear == "output" else "crank", drive)
        pairs = np.column_stack([drive, wanted])
        found = synthesize_function(pairs, linear=linear, method="exact", count=1)
        assert found.best.driver == driver
        assert outputs(found.candidates[0]) == pytest.approx(wanted, abs=1e-8)


@pytest.mark.parametrize(
    "options",
    [{}, {"linear": "input"}, {"linear": "output"}, {"family": "two-four-bars"}],
)
def test_derivatives_are_met(options):
    found = synthesize_function(
        [(0, 0), (60, 40)], ratios=[None, 0.8], ratio_slopes=[[], 0.004], count=1, **options
    )
    before, at, after = moved(found.best, found.best.output_link, [59.99, 60, 60.01])
    assert at == pytest.approx(40, abs=1e-8)
    assert (after - before) / 0.02 == pytest.approx(0.8, abs=1e-6)
    assert (after - 2 * at + before) / 1e-4 == pytest.approx(0.004, abs=1e-6)


def test_the_verifier_sees_a_wrong_derivative():
    best = synthesize_function(PAIRS, ratios=[0.5, None, None]).best
    for ratio, sound in ((0.5, True), (0.501, False)):
        task = FunctionTask.of_pairs(PAIRS).with_derivatives([ratio, None, None], None)
        assert (not verify(task, best, task.inputs, ms.Limits()).defects) == sound


def test_respacing_makes_the_peaks_equal_and_lower():
    plain = structural_error(synthesize_function(**LOG, precision_points=5))
    even = structural_error(synthesize_function(**LOG, precision_points=5, spacing="equal-peaks"))
    assert np.abs(even.peaks) == pytest.approx([even.worst] * 6, rel=0.005)
    assert (np.diff(np.sign(even.peaks)) != 0).all()
    assert even.worst < plain.worst / 3
    assert even.worst * even.output_scale == pytest.approx(0.00367, abs=1e-5)


@pytest.mark.parametrize(("count", "swings"), [(6, {"input_swing": 60}), (7, {})])
def test_free_swings_buy_six_and_seven_points(count, swings):
    found = synthesize_function(expression="log10(x)", x=(1, 2), precision_points=count, **swings)
    error, x = structural_error(found), chebyshev_spacing(1, 2, count)
    assert found.candidates[0].drive == pytest.approx((x - x[0]) * error.input_scale)
    wanted = np.log10(x / x[0]) * error.output_scale
    assert outputs(found.candidates[0]) == pytest.approx(wanted, abs=1e-8)
    assert error.worst < 1e-5
    assert "swings" in codes(found)


def test_two_four_bars_are_more_precise_than_one():
    task = {"expression": "log10(x)", "x": (1, 10), "input_swing": 90, "output_swing": 90}
    task["limits"] = ms.Limits(min_transmission=20)
    one = synthesize_function(**task)
    two = synthesize_function(**task, family="two-four-bars", precision_points=7)
    assert (len(two.best.links), len(two.best.pins)) == (6, 7)
    assert structural_error(two).worst < structural_error(one).worst / 20


def test_two_four_bars_swing_further_than_one():
    task = {"expression": "x", "x": (0, 1), "input_swing": 60, "output_swing": 240}
    task["limits"] = ms.Limits(min_transmission=30)
    with pytest.raises(ms.NoSolutionError):
        synthesize_function(**task, method="exact")
    two = synthesize_function(**task, family="two-four-bars", precision_points=5)
    swing = moved(two.best, "rocker2", two.best.working_travel)
    assert swing[1] - swing[0] == pytest.approx(240, abs=1)


def test_limits_and_pivots_are_kept():
    region = [(200, 200), (240, 230)]
    limits = ms.Limits(pivot_region=region, min_length=30, min_transmission=45, full_rotation=True)
    best = synthesize_function(PAIRS, limits=limits).best
    pivots = np.array([best.points["O2"], best.points["O4"]])
    assert ((pivots >= region[0]) & (pivots <= region[1])).all()
    assert min(pin_distances(best)) >= 30 - 1e-6
    assert ms.travel(best).full_rotation
    best = synthesize_function(PAIRS, fixed_pivots=[(5, 5), (-20, 70)]).best
    assert [*best.points["O2"], *best.points["O4"]] == pytest.approx([5, 5, -20, 70])


def test_full_rotation_adds_a_driver_that_covers_the_whole_range():
    alone = synthesize_function(**LOG, precision_points=5)
    found = synthesize_function(**LOG, precision_points=5, limits=ms.Limits(full_rotation=True))
    assert "driver-dyad" in codes(found)
    assert np.ptp(ms.simulate(found.best).angle("crank")) == pytest.approx(60, abs=0.01)
    assert structural_error(found).error == pytest.approx(structural_error(alone).error, abs=1e-9)


@pytest.mark.parametrize(
    "function",
    [
        lambda x, y: x + y,
        lambda x, y: 1 + 2 * x - 3 * y,
        lambda x, y: x * y,
        lambda x, y: 3 + 5 * x - x * y,
        lambda x, y: (x - 2) * (y - 3),
        lambda x, y: (x + 9) * (y - 7),
    ],
)
def test_two_inputs_are_added_and_multiplied_exactly(function):
    found = synthesize_function(expression=function, x=(1, 3), y=(2, 5), input_stroke=(80, 60))
    u, v = np.random.default_rng(0).uniform(0, 1, (2, 40))
    scale = found.findings[0].value
    wanted = (function(1 + 2 * u, 2 + 3 * v) - function(1, 2)) * scale
    assert scale > 0
    assert moved(found.best, "output", 80 * u, 60 * v) == pytest.approx(wanted, abs=1e-9)


@pytest.mark.parametrize("expression", ["x + y", "x*y"])
@pytest.mark.slow
def test_two_input_generators_build(expression):
    found = synthesize_function(expression=expression, x=(1, 3), y=(2, 5), output_stroke=80)
    ends = [0, found.best.working_travel[1]], found.best.second_travel
    assert moved(found.best, "output", *ends) == pytest.approx([0, 80])
    assert ms.build(found.best, ms.Laser(thickness=3)).ok


def test_other_functions_of_two_inputs_are_refused():
    with pytest.raises(ms.DesignError, match="only sums and products"):
        synthesize_function(expression="x/y", x=(1, 3), y=(2, 5))


@pytest.mark.parametrize(
    ("text", "value"),
    [("-x^2 + 1", -8), ("2^x^2", 512), ("2*x^2 - 1", 17), ("max(x, pi) / ln(e^2)", math.pi / 2)],
)
def test_expressions_follow_the_rules_of_arithmetic(text, value):
    assert parse(text, "x")(3.0) == pytest.approx(value)


@pytest.mark.parametrize(
    "text",
    [
        *("open('f')", "x.real", "[x][0]", "lambda: x", "'x'", "x if x else 1", "2x", "", "y = x"),
        *("sin(x, x)", "sin(x=1)", "True", "9^9^9^9 * x", "-" * 200 + "x", "x+" * 600 + "x", "z"),
    ],
)
def test_what_is_not_arithmetic_is_refused(text):
    with pytest.raises(ms.InputError, match="expression"):
        synthesize_function(**LOG | {"expression": text})


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "Give pairs"),
        ({"pairs": [(0, 0)]}, "at least two"),
        ({"pairs": [(0, 0), (20, 5), (10, 9)]}, "at pair 3"),
        ({"pairs": PAIRS, "input_swing": 60}, "input_swing does not go"),
        ({"pairs": PAIRS, "ratios": [1]}, "give 3"),
        ({"pairs": PAIRS, "ratio_slopes": [1, [], []]}, "no ratio"),
        ({"pairs": PAIRS, "linear": "input", "family": "four-bar"}, "slider-crank"),
        (LOG | {"x": (0, 1)}, "x = 0"),
        (LOG | {"expression": "3"}, "varies"),
        (LOG | {"output_swing": None}, "output_swing is missing"),
        (LOG | {"precision_points": [1, 3]}, "in order from 1 to 2"),
        (LOG | {"expression": [(1, 0), (1.5, 1)]}, "covers only"),
    ],
)
def test_bad_input_is_named(options, words):
    with pytest.raises(ms.InputError, match=words):
        synthesize_function(**options)


def test_too_many_conditions_point_to_a_fit():
    with pytest.raises(ms.NoSolutionError, match=r"7 conditions.*can meet 5.*minimax"):
        synthesize_function(**LOG, precision_points=7, method="exact")
