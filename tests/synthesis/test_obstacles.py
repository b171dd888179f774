"""Bodies, obstacles and mounts. What is returned is measured again with shapely."""

import ast
import pickle
import re
from dataclasses import replace

import numpy as np
import pytest
import shapely

import mechsynth as ms
from mechsynth.synthesis.verify import assess
from mechsynth.tasks.limits import with_mount

LID = [(-10, 120), (250, 130)]
BOX = [(-10, -10), (250, -10), (250, 120), (240, 120), (240, 0), (0, 0), (0, 120), (-10, 120)]
OPENING = [(100, 120, 0), (60, 175, 25), (-15, 155, 85)]
INSIDE = ms.Limits(min_transmission=40, min_length=30, mount=[(0, 0), (240, 120)])
POSES = [(0, 0, 10), (-60, 110, 32), (-170, 130, 78)]


def pivots_of(mechanism):
    return shapely.points([mechanism.points[pin] for pin in mechanism.links["frame"]])


def lids(mechanism):
    """The lid all along the working travel, and that motion."""
    motion = ms.simulate(mechanism, np.linspace(*mechanism.working_travel, 500))
    corners = np.array([-10 + 120j, 250 + 120j, 250 + 130j, -10 + 130j]) - (100 + 120j)
    turn = np.exp(1j * np.radians(motion.angle("coupler")))
    moved = corners * turn[:, None] + (motion.position("P") @ [1, 1j])[:, None]
    return shapely.polygons(np.stack([moved.real, moved.imag], axis=-1)), motion


@pytest.mark.parametrize("method", ["exact", "least-squares"])
def test_a_hinge_works_inside_its_box(method):
    given = {"body": LID, "obstacles": [BOX], "link_clearance": 8, "count": 2}
    found = ms.synthesize_motion(OPENING, limits=INSIDE, method=method, effort=0.5, **given)
    for candidate in found.candidates:
        lid, motion = lids(candidate.mechanism)
        walls, pins = shapely.Polygon(BOX), ("O2", "A", "B", "O4")
        links = shapely.linestrings(np.stack([motion.position(pin) for pin in pins], axis=1))
        assert not shapely.intersects(lid, walls.buffer(-0.02)).any()
        assert min(shapely.distance(links, lid).min(), shapely.distance(links, walls).min()) > 7.98
        assert (
            shapely.box(12, 12, 228, 108)
            .buffer(1e-6)
            .contains(pivots_of(candidate.mechanism))
            .all()
        )
        assert candidate.mechanism.working_travel == (min(candidate.drive), max(candidate.drive))
    assert pickle.loads(pickle.dumps(found)).best == found.best


def test_the_search_steers_round_what_the_usual_answer_hits():
    ends = [OPENING[0], OPENING[2]]
    box = shapely.box(-10, -10, 250, 120).buffer(-0.02)
    blind = ms.synthesize_motion(ends, body=LID, count=1).best
    assert shapely.intersects(lids(blind)[0], box).any()
    seeing = ms.synthesize_motion(ends, body=LID, obstacles=[[(-10, -10), (250, 120)]], count=1)
    assert not shapely.intersects(lids(seeing.best)[0], box).any()


def swing_past(speck, **keywords):
    """A body 0.1 mm square on an arm of 1000 mm, which turns by 90 degrees about the origin."""
    return ms.synthesize_motion(
        [(1000, 0, 0), (0, 1000, 90)],
        family="pivot",
        body=[(999.95, -0.05), (1000.05, 0.05)],
        obstacles=[[(-500, -500), (-400, -400)], *speck],
        **keywords,
    )


def speck_at(radius, degrees):
    z = radius * np.exp(1j * np.radians(degrees))
    return [(z.real - 0.05, z.imag - 0.05), (z.real + 0.05, z.imag + 0.05)]


def test_a_speck_is_not_jumped_but_is_gone_round_the_other_way():
    assert swing_past([speck_at(1000.2, 33.333)]).best.working_travel == pytest.approx((0, 90))
    assert swing_past([speck_at(1000, 33.333)]).best.working_travel == pytest.approx((-270, 0))
    with pytest.raises(ms.NoSolutionError, match=r"into obstacle 2 at drive 33\.3"):
        swing_past([speck_at(1000, 33.333), speck_at(1000, 200)])


def test_full_rotation_must_clear_the_whole_turn():
    turning = ms.Limits(full_rotation=True)
    assert swing_past([], limits=turning).best.driver == "arm"
    assert swing_past([speck_at(1000, 200)], limits=turning).best.driver == "motor crank"


def test_link_clearance_is_the_true_distance():
    corner = [[(3, -4), (9, -9)]]  # 5 mm from the pivot
    assert swing_past(corner, link_clearance=5).best.name == "hinge"
    with pytest.raises(ms.NoSolutionError, match="arm comes within 5 mm of obstacle 2"):
        swing_past(corner, link_clearance=5.1)


@pytest.mark.parametrize(
    ("keywords", "said"),
    [
        ({"obstacles": [BOX]}, "obstacles is given, but no body"),
        ({"link_clearance": 8}, "link_clearance is given, but no body"),
        ({"body": LID, "obstacles": [[(0, 0), (50, 123)]]}, "pose 1, .* 3 mm deep in obstacle 1"),
        ({"body": LID, "obstacles": [BOX, [(-50, 300), (50, 400)]]}, "pose 3, .* in obstacle 2"),
        ({"body": LID, "obstacles": LID}, "list of regions"),
        ({"limits": ms.Limits(mount=[(0, 0), (20, 90)], min_length=30)}, "25 by 25 .* 55 mm long"),
        ({"limits": replace(INSIDE, pivot_region=[(0, 0), (10, 10)])}, "No part of pivot_region"),
    ],
)
def test_bad_input_is_named(keywords, said):
    with pytest.raises(ms.InputError, match=said):
        ms.synthesize_motion(OPENING, **keywords)


def test_the_output_angle_is_kept_while_the_output_is_the_same():
    hinge = ms.synthesize_motion(POSES, limits=ms.Limits(mount=[(-300, -200), (50, 0)])).best
    assert hinge.output_angle == 10
    assert ms.synthesis.add_driver(hinge).output_angle == 10
    assert {twin.mechanism.output_angle for twin in ms.analysis.cognates(hinge)} == {None}
    assert all(other.mechanism.output_angle is None for other in ms.analysis.inversions(hinge)[1:])


def test_refining_gives_the_angle_in_the_reference_pose():
    start = ms.four_bar(100, 40, 110, 80, angle=90, point=(60, 50))
    motion = ms.simulate(start, [30, 60, 90])
    poses = np.column_stack([motion.position("P"), 25 + motion.angle("coupler")])
    assert ms.refine(start, poses=poses, movable=0.001).best.output_angle == pytest.approx(
        25, abs=0.01
    )


@pytest.mark.parametrize(
    "solve",
    [
        lambda limits: ms.synthesize_motion(POSES, limits=limits, count=1),
        lambda limits: ms.synthesize_path([(0, 0), (40, 25), (90, 30)], limits=limits, count=1),
        lambda limits: ms.synthesize_function([(0, 0), (30, 20), (60, 50)], limits=limits, count=1),
    ],
)
def test_pivots_keep_their_margin_on_a_mount_of_any_shape(solve):
    wall = [(-200, -200), (100, -200), (100, 0), (0, 0), (0, -100), (-200, -100)]
    given = ms.Limits(pivot_region=[(-150, -300), (200, 0)])
    limits = replace(with_mount(given, wall, 30), min_length=20)
    assert limits.pivot_region == given.pivot_region
    room = shapely.Polygon(wall).buffer(-29.99) & shapely.box(-150.01, -300, 200, 0)
    assert room.contains(pivots_of(solve(limits).best)).all()


def test_a_mount_that_is_too_small_is_told_one_that_works():
    def solve(mount, method):
        limits = ms.Limits(mount=mount, min_length=30, min_transmission=30)
        return ms.synthesize_motion(POSES, limits=limits, method=method, count=1, effort=0.25)

    def quoted(text):
        return ast.literal_eval(re.search(r"\[\[.*\]\]", str(text))[0])

    small = [(100, -100), (160, -40)]
    with pytest.raises(ms.NoSolutionError, match="would do") as refusal:
        solve(small, "exact")
    assert solve(quoted(refusal.value), "exact").candidates[0].error < 1e-9
    (warning,) = (f for f in solve(small, None).findings if f.code == "small-mount")
    assert solve(quoted(warning), None).candidates[0].error < 1e-9


def test_a_mount_rejects_nothing_that_is_given():
    limits = ms.Limits(mount=[(500, 500), (510, 510)])
    assert not assess(ms.four_bar(100, 40, 110, 80), limits).candidates[0].defects
    assert ms.synthesize_quick_return(
        family="crank-rocker", time_ratio=1.2, swing=40, limits=limits
    ).best
