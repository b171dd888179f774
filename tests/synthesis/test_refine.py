"""Refining given mechanisms. Targets come from a known mechanism, so the answer is known."""

import importlib

import numpy as np
import pytest
import shapely
from machines import jansen, linkage, scotch_yoke, shaper, slider_crank, slotted_lever, triad

import mechsynth as ms
from mechsynth.synthesis.refining.refine import refine

TURN = np.linspace(0, 360, 24, endpoint=False)


def traced(mechanism, link, at):
    links = dict(mechanism.links) | {link: [*mechanism.links[link], "P"]}
    points = dict(mechanism.points) | {"P": at}
    return mechanism.replace(points=points, links=links, output_link=link, output_point="P")


def four_bar(crank=40):
    points = {"O": (0, 0), "A": (0, crank), "B": (100, 80), "Q": (100, 0), "P": (40, 110)}
    links = {"frame": "O Q", "input": "O A", "rod": "A B P", "lever": "Q B"}
    return linkage(points, links, driver="input", output_point="P")


def geared():
    points = {"O": (0, 0), "A": (0, 20), "B": (50, 90), "C": (115, 0), "Q": (100, 0)}
    links = {"frame": "O Q", "crank": "O A", "left": "A B", "right": "B C", "wheel": "Q C"}
    return traced(linkage(points, links, gears=[ms.Gear("wheel", "crank", -2)]), "left", (10, 90))


def pushed():
    return traced(slider_crank(), "rod", (40, 60)).replace(driver="block")


def shaken(mechanism, by, names=None, seed=0):
    rng = np.random.default_rng(seed)
    points = dict(mechanism.points)
    for name in names or points:
        turn = rng.uniform(0, 2 * np.pi)
        points[name] = tuple(points[name] + by * np.array([np.cos(turn), np.sin(turn)]))
    return mechanism.replace(points=points)


def path(mechanism, drive=TURN):
    return ms.simulate(mechanism, drive).position("P")


def misses(found, points):
    return np.linalg.norm(path(found.best, found.candidates[0].drive) - points, axis=1)


def moves(before, after):
    return {p: np.hypot(*np.subtract(after.points[p], xy)) for p, xy in before.points.items()}


def length(mechanism, a, b):
    return np.hypot(*np.subtract(mechanism.points[a], mechanism.points[b]))


@pytest.mark.parametrize(
    ("true", "drive"),
    [
        (jansen(), TURN + 100),
        (traced(slider_crank(), "rod", (40, 60)), -TURN),
        (traced(shaper(), "block", (70, 20)), TURN),
        (traced(slotted_lever(), "lever", (60, 50)), np.linspace(20, 100, 6)),
        (traced(scotch_yoke(), "yoke", (60, 50)), np.linspace(20, 160, 6)),
        (geared(), TURN),
        (pushed(), np.linspace(-18, 25, 8)),
    ],
    ids=["jansen", "slider-crank", "shaper", "slot", "yoke", "geared", "pushed"],
)
def test_a_disturbed_mechanism_finds_its_path_again(true, drive):
    start, points = shaken(true, 1.0), path(true, drive)
    assert np.abs(path(start, drive) - points).max() > 0.3
    found = refine(start, points=points)
    assert misses(found, points).max() < 1e-4
    assert found.candidates[0].error == pytest.approx(misses(found, points).max(), abs=1e-9)
    assert found.best.links == true.links


def test_the_points_that_were_disturbed_go_home_and_no_other_moves():
    true = jansen()
    start = shaken(true, 2, ["B", "E"])
    found = refine(start, points=path(true, TURN + 70), closed=True, movable={"B": 5, "E": 5})
    away = moves(true, found.best)
    assert max(away.pop("B"), away.pop("E")) < 1e-5
    assert not any(away.values())
    assert found.candidates[0].drive == pytest.approx(TURN + 70, abs=1e-4)


def test_a_triad_is_recovered():
    true = traced(triad(), "plate", (120, 90))
    start = shaken(true, 2, ["B", "R"])
    found = refine(start, points=path(true), timing=TURN, movable={"B": 4, "R": 4})
    assert max(moves(true, found.best).values()) < 1e-4


@pytest.mark.parametrize("seed", range(4))
def test_uneven_points_from_a_rough_start(seed):
    rng = np.random.default_rng(seed)
    drive = rng.uniform(0, 360) + (-1) ** seed * np.sort(rng.uniform(0, 350, 20))
    points = path(four_bar(), drive)
    found = refine(shaken(four_bar(), 8, seed=seed), points=points, closed=True)
    assert misses(found, points).max() < 1e-5


def test_timing_is_kept():
    points = path(four_bar(), TURN + 200)
    found = refine(shaken(four_bar(), 4), points=points, timing=TURN + 7)
    assert np.diff(found.candidates[0].drive) == pytest.approx(np.diff(TURN))
    assert misses(found, points).max() < 1e-6


def test_poses_half_a_turn_from_the_reference():
    true = traced(ms.four_bar(30, 70, 75, 80, angle=100), "coupler", (50, 50))
    motion = ms.simulate(true, np.arange(360.0))
    motion = ms.simulate(true, np.abs(motion.angle("coupler") - 180).argmin() + TURN[:8])
    poses = np.column_stack([motion.position("P"), motion.angle("coupler") + 33])
    best = refine(shaken(true, 2), poses=poses).candidates[0]
    assert max(best.error, best.angle_error) < 1e-6
    again = ms.simulate(best.mechanism, best.drive)
    assert np.diff(again.angle("coupler")) == pytest.approx(np.diff(poses[:, 2]), abs=1e-5)


@pytest.mark.parametrize(
    ("true", "drive", "read"),
    [
        (four_bar().replace(output_point=None, output_link="lever"), TURN[2:10], "lever"),
        (slider_crank(offset=10), TURN[:12], None),
        (pushed().replace(output_point=None, output_link="crank"), np.arange(-15, 20, 5), "crank"),
    ],
)
def test_pairs(true, drive, read):
    def output(mechanism, drive):
        motion = ms.simulate(mechanism, drive)
        return motion.angle(read) if read else motion.position("B")[:, 0]

    best = refine(shaken(true, 2), pairs=np.column_stack([drive, output(true, drive)])).candidates[
        0
    ]
    assert np.diff(best.drive) == pytest.approx(np.diff(drive))
    assert np.ptp(output(best.mechanism, best.drive) - output(true, drive)) < 1e-5


def test_a_point_goes_as_far_as_it_may_and_no_further():
    true = slider_crank()
    true = traced(true, "block", (100, 30))
    points = path(true) + np.array([0, 10])
    found = refine(true, points=points, timing=TURN, movable={"P": 4})
    assert found.best.points["P"] == pytest.approx((100, 34), abs=1e-3)
    assert moves(true, found.best)["P"] <= 4 + 1e-9
    assert misses(found, points) == pytest.approx(6, abs=1e-3)


def test_one_distance_holds_every_point():
    found = refine(four_bar(), points=path(four_bar()) * 1.3, closed=True, movable=3)
    assert 2.99 < max(moves(four_bar(), found.best).values()) <= 3 + 1e-9


def test_transmission_binds():
    start = four_bar()
    limits = ms.Limits(min_transmission=50)
    best = refine(start, points=path(start), closed=True, limits=limits).best
    frame, crank, rod, lever = (length(best, *ends) for ends in ("OQ", "OA", "AB", "QB"))
    across = np.array([frame - crank, frame + crank])
    cosines = (rod**2 + lever**2 - across**2) / (2 * rod * lever)
    assert 50 <= np.degrees(np.arccos(np.abs(cosines).max())) < 50.05


@pytest.mark.parametrize(
    ("name", "limit", "measure"),
    [("min_length", 45, min), ("max_length", 95, max), ("max_ratio", 2.2, None)],
)
def test_lengths_bind(name, limit, measure):
    start = four_bar()
    best = refine(start, points=path(start), closed=True, limits=ms.Limits(**{name: limit})).best
    bars = [length(best, *ends) for ends in ("OQ", "OA", "AB", "QB")]
    if name == "max_length":
        bars += [length(best, *ends) for ends in ("AP", "BP")]
    value = measure(bars) if measure else max(bars) / min(bars)
    assert 0 <= (value - limit) * (1 if measure is min else -1) < 1e-3


NOTCHED = [(-50, -50), (150, -50), (150, -8), (60, -8), (60, 50), (-50, 50)]


@pytest.mark.parametrize("region", [[(5, -50), (92, -50), (92, -4), (5, -4)], NOTCHED])
def test_pivots_are_brought_into_their_region(region):
    start = four_bar()
    best = refine(
        start, points=path(start), closed=True, limits=ms.Limits(pivot_region=region)
    ).best
    pivots, polygon = shapely.points([best.points["O"], best.points["Q"]]), shapely.Polygon(region)
    assert polygon.covers(pivots).all()
    assert polygon.exterior.distance(pivots).min() < 1e-2


def test_links_leave_a_keep_out_region():
    def gap(mechanism):
        motion = ms.simulate(mechanism, np.linspace(0, 360, 3601))
        bars = np.stack([motion.position(point) for point in "QBAPB"], axis=1)
        return shapely.box(105, 60, 160, 120).distance(shapely.linestrings(bars)).min()

    start, limits = four_bar(), ms.Limits(keep_out=[[(105, 60), (160, 120)]])
    found = refine(start, points=path(start), closed=True, limits=limits)
    assert gap(start) == 0 < gap(found.best) < 0.1


def test_a_rocker_is_made_to_turn_or_else_refused():
    start, points = four_bar(), path(four_bar())
    start = start.replace(points=dict(start.points) | {"A": (0, 62), "B": (90, 62)})
    assert not ms.travel(start).full_rotation
    found = refine(start, points=points, closed=True)
    assert found.candidates[0].full_rotation
    assert misses(found, points).max() < 1e-5
    with pytest.raises(ms.NoSolutionError, match="all the way round"):
        refine(start, points=points, closed=True, movable=0.5)


def test_redundant_links_stay_equal():
    points = {"O": (0, 0), "Q": (100, 0), "R": (50, 40), "A": (0, 30), "B": (100, 30)}
    links = {"frame": "O Q R", "crank": "O A", "rod": "A B C P", "two": "Q B", "three": "R C"}
    start = linkage(points | {"C": (50, 70), "P": (20, 90)}, links, output_point="P")
    circle = 34 * np.column_stack([np.cos(np.radians(TURN)), np.sin(np.radians(TURN))]) + (22, 61)
    best = refine(start, points=circle, closed=True).best
    assert [length(best, *ends) for ends in ("OA", "QB", "RC")] == pytest.approx([34] * 3, abs=1e-3)


def wavy():
    return path(four_bar()) + 2 * np.sin(np.arange(48).reshape(24, 2) ** 2)


def test_each_method_wins_by_its_own_measure():
    squares, worst = (
        misses(refine(four_bar(), points=wavy(), method=method), wavy())
        for method in ("least-squares", "minimax")
    )
    assert worst.max() < 0.95 * squares.max()
    assert np.sum(squares**2) < np.sum(worst**2)
    assert np.sum(worst > 0.999 * worst.max()) >= 5


def test_weights_tolerances_and_exact_targets():
    points, tolerance = wavy(), [5.0] * 24
    tolerance[3], tolerance[11] = 0, 0.1
    found = refine(four_bar(), points=points, tolerance=tolerance)
    assert (misses(found, points) <= np.array(tolerance) + 1e-6).all()
    with pytest.raises(ms.NoSolutionError, match="missed by"):
        refine(four_bar(), points=points, tolerance=0.01, movable=2)
    points = path(four_bar())
    points[5] += 9
    found = refine(shaken(four_bar(), 2), points=points, weights=1.0 * (np.arange(24) != 5))
    assert np.delete(misses(found, points), 5).max() < 1e-5


def test_a_limit_that_cannot_be_met_is_named():
    with pytest.raises(ms.NoSolutionError, match="min_length"):
        refine(four_bar(), points=wavy(), movable=1, limits=ms.Limits(min_length=60))


def test_a_perfect_start_is_left_alone():
    found = refine(jansen(), points=path(jansen()), closed=True)
    assert max(moves(jansen(), found.best).values()) < 1e-6


def test_the_time_budget_keeps_the_start():
    found = refine(four_bar(), points=wavy(), time_budget=1e-9)
    assert found.best.points == four_bar().points
    assert "time budget" in found.findings[0].message


def test_ctrl_c_keeps_the_best_so_far(monkeypatch):
    module = importlib.import_module("mechsynth.synthesis.refining.refine")
    descend, start, points = module.descend, shaken(geared(), 5), path(geared())

    def interrupted(*arguments):
        yield next(descend(*arguments))
        raise KeyboardInterrupt

    before = refine(start, points=points, time_budget=1e-9).candidates[0].error
    monkeypatch.setattr(module, "descend", interrupted)
    found = refine(start, points=points)
    assert 1e-3 < found.candidates[0].error < before
    assert "interrupted" in found.findings[0].message


LINE = [(0, 0), (10, 0), (20, 5)]


@pytest.mark.parametrize(
    ("mechanism", "keywords", "words"),
    [
        (four_bar(), {}, "no targets"),
        (four_bar(), {"points": LINE, "pairs": LINE}, "points and pairs"),
        (four_bar(), {"pairs": LINE, "closed": True}, "go with points"),
        (four_bar(), {"points": LINE, "movable": {"b": 1}}, "Did you mean 'B'"),
        (four_bar(), {"points": LINE, "movable": {"B": -1}}, "movable B is -1"),
        (four_bar(), {"points": LINE, "movable": ["B"]}, "one for each"),
        (four_bar(), {"points": LINE, "method": "exact"}, "minimax"),
        (four_bar(), {"points": LINE, "time_budget": 0}, "time_budget"),
        (four_bar(), {"points": LINE, "angle_tolerance": 1}, "no angle"),
        (triad(), {"points": LINE}, "output_point"),
        (pushed(), {"points": LINE, "closed": True}, "slides"),
        ("four-bar", {"points": LINE}, "Expected a Mechanism"),
    ],
)
def test_bad_input(mechanism, keywords, words):
    with pytest.raises(ms.InputError, match=words):
        refine(mechanism, **keywords)


def test_limits_hold_from_the_reference_pose_to_the_last_target():
    pairs = [(0, 0), (30, 14), (60, 30), (90, 42)]
    start = ms.four_bar(100, 40, 110, 80, point=(55, 40))
    found = ms.refine(start, pairs=pairs, limits=ms.Limits(min_transmission=80))
    best = found.candidates[0]
    low, high = best.mechanism.working_travel
    assert low <= 0 <= high
    motion = ms.simulate(best.mechanism, np.linspace(low, high, 200))
    a, b, pivot = (motion.position(name) @ [1, 1j] for name in ("A", "B", "O4"))
    assert np.abs(np.sin(np.angle((b - a) / (b - pivot)))).min() > np.sin(np.radians(79.99))
    turned = ms.simulate(best.mechanism, best.drive).angle(start.output_link)
    assert np.ptp(turned - np.array(pairs)[:, 1]) / 2 == pytest.approx(best.angle_error)
