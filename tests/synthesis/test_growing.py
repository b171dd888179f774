"""Family "any", whole curves, and the error as built."""

import _thread
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pytest
import shapely
from fitted_tasks import chamfer, figure

import mechsynth as ms
from mechsynth.synthesis.fitting import sizes as by_sizes
from mechsynth.synthesis.verify import pin_distances
from mechsynth.synthesis.workshop import Workshop

TWO, SIX = figure("2", 80)[0], ms.Limits(max_links=6)


@cache
def two(process=None):
    return ms.synthesize_path(TWO, family="any", process=process)


def sizes(found):
    return [len(one.mechanism.links) for one in found.candidates]


def test_each_size_draws_closer_than_the_last():
    assert sizes(two()) == [8, 6, 4]
    eight, six, four = (chamfer(one, TWO, False) for one in two().candidates)
    assert eight < six < four and eight < 0.016
    assert {one.mechanism.output_link for one in two().candidates} == {"coupler"}


@pytest.mark.slow
def test_the_best_builds():
    assert ms.build(two().best).ok


def test_a_lasers_fit_is_better_as_built():
    closest, made = two().candidates[0], two(ms.Laser()).candidates[0]
    assert made.stray + made.wander < 0.7 * (closest.stray + closest.wander)
    sums = [one.stray + one.wander for one in two(ms.Laser()).candidates]
    assert sums == sorted(sums)
    assert [f.code for f in two().findings if f.severity == "warning"] == ["wander"]
    assert "wander" not in two(ms.Laser()).figures


def test_the_wander_of_a_parallelogram_is_that_of_its_four_pins():
    """Upright, the play of two pins lifts each end of the coupler, and that of two moves it on."""
    square = ms.four_bar(90, 30, 90, 30, angle=90, point=(45, 0))
    upright = ms.Candidate(square, (0.0, 0.0), 0, 0, 90, 90, True)
    worst = Workshop(ms.Laser(fit=0.2)).with_wander(upright).wander
    ways = np.radians(np.arange(180))
    crank_side = np.hypot(np.cos(ways) * 0, np.sin(ways) / 2)  # a bar bears only along itself
    # Each of the four pins has a bar's load, and the crank's two have the sideways load as well.
    total = 2 * crank_side + 2 * np.hypot(np.cos(ways), np.sin(ways) / 2)
    assert worst == pytest.approx(0.1 * total.max(), rel=1e-3)


@pytest.mark.slow
def test_a_tolerance_takes_the_simplest_that_meets_it():
    four, six = (one.error for one in two().candidates[:0:-1])
    assert sizes(ms.synthesize_path(TWO, family="any", tolerance=2 * four)) == [4]
    found = ms.synthesize_path(TWO, family="any", tolerance=1.5 * six)
    assert sizes(found) == [6] and found.candidates[0].error <= 1.5 * six
    with pytest.raises(ms.NoSolutionError, match="tolerance"):
        ms.synthesize_path(TWO, family="any", tolerance=1e-3, limits=SIX)


@pytest.mark.slow
def test_every_limit_holds():
    barred, region = shapely.box(70, -200, 120, 200), [(-300, -250), (-70, 250)]
    limits = ms.Limits(
        max_links=6,
        min_transmission=40,
        min_length=30,
        max_length=260,
        max_ratio=6,
        pivot_region=region,
        keep_out=[[(70, -200), (120, 200)]],
    )
    found = ms.synthesize_path(TWO, family="any", limits=limits)
    assert sorted(sizes(found)) == [4, 6]
    for one in found.candidates:
        mechanism, bars = one.mechanism, pin_distances(one.mechanism)
        motion = ms.simulate(mechanism, np.linspace(one.drive[0], one.drive[-1], 500))
        assert min(a.min() for a in ms.analysis.transmission_angles(motion).values()) >= 40
        assert min(bars) >= max(30, max(bars) / 6) and one.size <= 260
        assert all(mechanism.points[pivot][0] <= -70 for pivot in mechanism.links["frame"])
        paths = [motion.position(point) for point in mechanism.points]
        assert not shapely.intersects_xy(barred, np.vstack(paths)).any()


@pytest.mark.slow
def test_timing_poses_and_functions_gain_by_a_dyad():
    timing = np.linspace(0, 200, len(TWO))
    six, four = ms.synthesize_path(TWO, timing=timing, family="any", limits=SIX).candidates
    assert six.drive == pytest.approx(timing) and six.error < 0.7 * four.error

    t = np.linspace(0, 1, 12)
    poses = np.column_stack([150 * t, 40 * np.sin(6 * t), 50 * np.sin(4 * t)])
    six, four = ms.synthesize_motion(poses, family="any", limits=SIX).candidates
    turned = ms.simulate(six.mechanism, six.drive).angle("coupler")
    assert np.ptp(turned - poses[:, 2]) / 2 == pytest.approx(six.angle_error, abs=1e-6)
    assert six.error + six.angle_error < 0.7 * (four.error + four.angle_error)

    pairs = np.column_stack([180 * t, 20 * np.sin(2 * np.pi * t)])
    six, four = ms.synthesize_function(pairs, family="any", limits=SIX).candidates
    turned = ms.simulate(six.mechanism, six.drive).angle(six.mechanism.output_link)
    assert np.ptp(turned - pairs[:, 1]) / 2 == pytest.approx(six.angle_error, abs=1e-6)
    assert six.angle_error < 0.3 * four.angle_error


def test_a_turning_crank_drives_a_block_at_an_even_speed():
    angles, limits = np.linspace(0, 240, 25), ms.Limits(full_rotation=True)
    pairs = np.column_stack([angles, angles / 3])
    found = ms.synthesize_function(pairs, linear="output", family="any", limits=limits)
    assert sizes(found) == [8, 6, 4]
    for one, bound in zip(found.candidates, (0.2, 1, 12), strict=True):
        drive = one.drive[0] + np.arange(241)
        x, y = ms.simulate(one.mechanism, drive).position(one.mechanism.output_point).T
        assert np.ptp(x - drive / 3) / 2 < bound and np.ptp(y) < 1e-9
        assert one.full_rotation and len(one.mechanism.sliders) == 1
    assert ms.build(found.best).ok


def test_a_pushed_block_swings_a_lever_out_and_back():
    run = np.linspace(0, 100, 25)
    pairs = np.column_stack([run, 25 * np.sin(2 * np.pi * run / 100)])
    six, four = ms.synthesize_function(pairs, linear="input", family="any", limits=SIX).candidates
    turned = ms.simulate(six.mechanism, six.drive[0] + run).angle(six.mechanism.output_link)
    assert np.ptp(turned - pairs[:, 1]) / 2 < 1 and four.angle_error > 10
    assert ms.build(six.mechanism).ok


def test_a_printers_linkage_is_kept_if_thicker_pins_steady_it():
    found = ms.synthesize_path(figure("3")[0], family="any", limits=SIX, process=ms.FDM())
    machine = ms.build(found.best, ms.FDM())
    assert sizes(found) == [6, 4] and not found.rejected
    assert machine.ok and "thickened" in {finding.code for finding in machine.findings}


@pytest.mark.parametrize("size", [4, 10])
def test_a_frame_that_its_mount_has_no_room_for_is_passed_over(size):
    linkage, mount = ms.four_bar(100, 40, 110, 80), [(-size, -size), (100 + size, size)]
    candidate = ms.Candidate(linkage, (0.0, 90.0), 0, 0, 40, 110, True)
    defects = Workshop().stacked(candidate, ms.Limits(mount=mount)).defects
    assert ["mount" in defect.message for defect in defects] == [True] * (size == 4)


def test_a_body_misses_its_obstacle():
    t = np.linspace(0, 1, 9)
    poses = np.column_stack([160 * t, 70 * np.sin(np.pi * t), 0 * t])
    wall, body = [(70, -40), (90, 40)], [(-10, -10), (10, 10)]
    best = ms.synthesize_motion(poses, body=body, obstacles=[wall], family="any", limits=SIX)
    one = best.candidates[0]
    path = ms.simulate(one.mechanism, np.linspace(one.drive[0], one.drive[-1], 400)).position("P")
    assert shapely.LineString(path).distance(shapely.box(70, -40, 90, 40)) >= 9.99


@pytest.mark.slow
def test_a_stroke_is_drawn_out_and_back_by_a_whole_turn():
    stroke = figure("J", 40)[0]
    best = ms.synthesize_path(stroke, family="any", retrace=True).candidates[0]
    whole = shapely.LineString(ms.simulate(best.mechanism, np.arange(361)).position("P"))
    assert best.full_rotation and len(best.drive) == 78
    assert shapely.hausdorff_distance(whole, shapely.LineString(stroke)) < 3
    with pytest.raises(ms.InputError, match="open stroke"):
        ms.synthesize_path(stroke, closed=True, retrace=True)


def test_the_sides_of_a_drawn_polygon_count_though_only_its_corners_are_given(tmp_path):
    corners = [(20, 0), (60, 0), (80, 20), (80, 50), (60, 70), (20, 70), (0, 50), (0, 20)]
    points = " ".join(f"{x},{y}" for x, y in corners)
    (tmp_path / "a.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="80mm" height="70mm" viewBox="0 0 80 70">'
        f'<polygon points="{points}" fill="none" stroke="black"/></svg>'
    )
    drawn = ms.synthesize_path(ms.read_targets(tmp_path / "a.svg"), method="minimax").candidates[0]
    places = ms.synthesize_path(corners, closed=True, method="minimax").candidates[0]
    assert len(drawn.drive) == 8 and drawn.stray < 0.8 * places.stray


def test_what_cannot_be_stacked_is_passed_over(monkeypatch):
    seen = []

    def objection(mechanism, *_):
        seen.append(mechanism)
        return "No room." if len(seen) == 2 else ""

    monkeypatch.setattr("mechsynth.synthesis.workshop.objection", objection)
    found = ms.synthesize_path(TWO, family="any", limits=SIX)
    assert found.best == seen[2] != seen[1]
    assert [c.mechanism for c in found.rejected if c.defects[0].code == "build"] == [seen[1]]


def test_a_linkage_that_is_passed_over_has_no_children(monkeypatch):
    def parents_if(refused):
        seen, searches = [], []

        def objection(mechanism, *_):
            seen.append(mechanism)
            return "No room." if len(seen) <= refused else ""

        def searched(fitting, parents, links, left):
            searches.append(parents)
            return real(fitting, parents, links, left) if parents is None else None

        monkeypatch.setattr("mechsynth.synthesis.workshop.objection", objection)
        monkeypatch.setattr(by_sizes, "_searched", searched)
        ms.synthesize_path(TWO, family="any", limits=SIX)
        return searches[1].x

    real = by_sizes._searched
    every, others = parents_if(0), parents_if(2)
    assert np.array_equal(others[: len(every) - 2], every[2:])


def test_when_no_leader_stacks_the_size_is_grown_from_one_that_did(monkeypatch):
    seen = []

    def objection(mechanism, *_):
        seen.append(mechanism)
        return "No room." if len(mechanism.links) == 6 and len(searches) == 2 else ""

    def searched(fitting, parents, links, left):
        searches.append(parents)
        return real(fitting, parents, links, left)

    searches, real = [], by_sizes._searched
    monkeypatch.setattr("mechsynth.synthesis.workshop.objection", objection)
    monkeypatch.setattr(by_sizes, "_searched", searched)
    found = ms.synthesize_path(TWO, family="any", limits=SIX)
    assert sizes(found) == [6, 4] and found.best == seen[-1]
    assert len(searches) == 3 and len(searches[1].x) > len(searches[2].x) == 1


@pytest.mark.parametrize(
    ("carry", "pen"),
    [
        (None, False),
        ({"coupler": "bracket"}, False),
        ({"coupler": "pen"}, True),
        ({"coupler": {"kind": "pen"}}, True),
    ],
)
def test_room_is_kept_for_a_pen_only_if_one_is_carried(carry, pen):
    assert Workshop.of(ms.Laser(), {"carry": carry}).has_pen is pen


def test_ctrl_c_keeps_the_sizes_so_far_and_threads_change_nothing():
    class Impatient(ThreadPoolExecutor):
        calls = 0

        def submit(self, call):
            self.calls += 1
            if self.calls == 7:  # the first round for eight links
                _thread.interrupt_main()
            return super().submit(call)

    with Impatient(3) as pool:
        found = ms.synthesize_path(TWO, family="any", executor=pool)
    assert "interrupted" in found.findings[0].message
    assert [c.mechanism for c in found.candidates] == [c.mechanism for c in two().candidates[1:]]


@pytest.mark.parametrize("most", [3, 17, 8.5, "many"])
def test_bad_max_links(most):
    with pytest.raises(ms.InputError, match="max_links"):
        ms.Limits(max_links=most)


def test_max_links_binds_every_family():
    with pytest.raises(ms.NoSolutionError, match="max_links"):
        ms.synthesize_path(TWO[::8], family="watt", effort=0.2, limits=ms.Limits(max_links=4))
