"""A cylinder between two pivots as the driver, against the law of cosines."""

import numpy as np
import pytest
from machines import boom

import mechsynth as ms

STROKES = np.linspace(-60, 120, 19)


def boom_angle(stroke):
    """Of the triangle pivot, foot, eye."""
    foot, closed = 40 - 200j, abs(260 + 200j)
    cosine = (300**2 + abs(foot) ** 2 - (closed + stroke) ** 2) / (2 * 300 * abs(foot))
    return np.degrees(np.arccos(cosine) + np.angle(foot))


@pytest.mark.parametrize("rod_on_frame", [False, True])
def test_a_boom_follows_the_law_of_cosines_with_its_rates(rod_on_frame):
    mechanism = boom()
    if rod_on_frame:  # a driver that is pinned to the frame would turn, so the barrel drives
        slider = ms.Slider("barrel", "rod", "C", (260, 200))
        links = {**mechanism.links, "barrel": ["C"], "rod": ["G"]}
        mechanism = mechanism.replace(links=links, sliders=[slider], driver="barrel")
    motion, h = ms.simulate(mechanism, STROKES), 1e-2
    before, now, after = (boom_angle(STROKES + k * h) for k in (-1, 0, 1))
    assert motion.angle("boom") == pytest.approx(now, abs=1e-9)
    assert motion.angular_velocity("boom") == pytest.approx((after - before) / (2 * h), rel=1e-6)
    bend = (after - 2 * now + before) / h**2
    assert motion.angular_acceleration("boom") == pytest.approx(bend, abs=1e-8)


def test_it_locks_where_the_triangle_is_flat():
    reach, foot = ms.travel(boom()), abs(40 - 200j)
    assert (reach.low, reach.high) == pytest.approx(
        np.array([300 - foot, 300 + foot]) - abs(260 + 200j)
    )


def test_its_force_is_the_moment_over_its_arm():
    found = ms.analysis.forces(boom(), ms.Loads(forces={"T": (0, -100)}), [0])
    arm = 300 * 200 / abs(260 + 200j)
    assert found.effort == pytest.approx([100 * 450 / arm])
    assert found.pin_force("G") == pytest.approx(found.effort)
    angle = ms.analysis.transmission_angles(ms.simulate(boom(), [0]))["C"]
    assert angle == pytest.approx([np.degrees(np.arctan2(200, 260))])


def test_a_cylinder_between_two_moving_links_needs_no_closed_form():
    points = {"O": (0, 0), "Q": (200, 0), "A": (60, 80), "B": (260, 80), "C": (30, 40)}
    links = {"frame": ["O", "Q"], "left": ["O", "A", "C"], "deck": ["A", "B"], "right": ["Q", "B"]}
    links |= {"barrel": ["C"], "rod": ["B"]}
    slider = ms.Slider("rod", "barrel", "B", (230, 40))
    lift = ms.Mechanism(points, links, "frame", "rod", sliders=[slider])
    motion = ms.simulate(lift, [-20, -5, 8])
    apart = np.hypot(*(motion.position("B") - motion.position("C")).T)
    assert apart - np.hypot(230, 40) == pytest.approx(motion.drive)
    assert motion.angle("deck") == pytest.approx([0, 0, 0], abs=1e-9)
    assert 0 < ms.analysis.transmission_angles(motion)["rod"].min() < 90


def test_two_cylinders_meet_where_their_circles_cross():
    points = {"O": (0, 0), "Q": (300, 0), "P": (150, 200)}
    links = {"frame": ["O", "Q"], "a": ["O"], "b": ["Q"], "a rod": ["P"], "b rod": ["P"]}
    sliders = [ms.Slider("a rod", "a", "P", (3, 4)), ms.Slider("b rod", "b", "P", (-3, 4))]
    second = {"second_driver": "b rod", "second_travel": (0, 50)}
    vee = ms.Mechanism(points, links, "frame", "a rod", sliders=sliders, **second)
    (place,) = ms.simulate(vee, [30], [-20]).position("P")
    assert (np.hypot(*place), np.hypot(*(place - (300, 0)))) == pytest.approx((280, 230))


def test_the_analysis_and_the_file_know_it():
    assert ms.Mechanism.from_dict(boom().to_dict()) == boom()
    report = ms.analyze(boom(), loads=ms.Loads(forces={"T": (0, -100)}))
    assert report.to_dict()["mobility"] == 1
    assert "mm" in str(report)
    assert ms.trace(boom(), [100]).shape[0] > 0
