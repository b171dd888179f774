"""The workspace and the inverse kinematics of two drivers, against closed forms."""

import json

import numpy as np
import pytest
import shapely
from machines import crank_rocker, linkage

import mechsynth as ms
from mechsynth.analysis import inverse_kinematics, workspace
from mechsynth.output.report.page import page

FIVE_BAR = {"frame": "O Q", "crank": "O A", "right": "Q B", "a": "A P", "b": "B P"}


def plotter(first=(-30, 20), second=(-20, 30)):
    points = {"O": (-48, 0), "Q": (48, 0), "A": (-114, 90), "B": (114, 90), "P": (0, 203)}
    more = {"working_travel": first, "second_driver": "right", "second_travel": second}
    return linkage(points, FIVE_BAR, output_point="P", **more)


def elbows_out(places):
    """The plotter's drives by the law of cosines; NaN out of reach of an arm."""
    arm, rod, drives = np.hypot(66, 90), np.hypot(114, 113), []
    for side in (-1, 1):
        ray = places @ [1, 1j] - 48 * side
        with np.errstate(invalid="ignore"):
            spread = np.arccos((arm**2 + abs(ray) ** 2 - rod**2) / (2 * arm * abs(ray)))
        drives.append(np.angle(ray / (66 * side + 90j)) - side * spread)
    return np.degrees(drives).T


def table():
    """Two sliding drivers, whose blocks cross at P."""
    slides = [("x", "frame", "X", (1, 0)), ("y", "frame", "Y", (0, 1))]
    slides += [("up", "x", "P", (0, 1)), ("along", "y", "P", (1, 0))]
    return linkage(
        {"X": (50, 0), "Y": (0, 40), "P": (50, 40)},
        {"frame": "", "x": "X", "y": "Y", "up": "P", "along": "P"},
        driver="x",
        sliders=[ms.Slider(*slide) for slide in slides],
        working_travel=(-20, 60),
        second_driver="y",
        second_travel=(-10, 30),
        output_point="P",
    )


def turret():
    """Two cranks on one axis that both turn fully."""
    points = {"O": (0, 0), "A": (60, 0), "B": (0, 20), "P": (70, 70)}
    links = FIVE_BAR | {"frame": "O", "right": "O B"}
    return linkage(
        points, links, second_driver="right", second_travel=(-180, 180), output_point="P"
    )


def reached(mechanism, drives):
    return ms.simulate(mechanism, *drives.T).position("P")


def test_a_five_bar_agrees_with_the_law_of_cosines():
    found = workspace(plotter())
    x, y = np.meshgrid(np.arange(-100, 100, 0.5), np.arange(120, 280, 0.5))
    places = np.column_stack([x.ravel(), y.ravel()])
    drives = elbows_out(places)
    inside = ((drives >= [-30, -20]) & (drives <= [20, 30])).all(axis=1)
    assert found.area == pytest.approx(inside.sum() / 4, rel=2e-3)
    assert (len(found.outlines), found.holes) == (1, ())
    assert shapely.Polygon(found.outlines[0]).contains(shapely.box(*np.ravel(found.rectangle)))
    some = slice(None, None, 150)
    assert inverse_kinematics(plotter(), places[inside][some]) == pytest.approx(
        drives[inside][some], abs=1e-6
    )


def test_sliding_drivers_cover_their_rectangle():
    found = workspace(table())
    assert found.area == pytest.approx(80 * 40)
    assert np.ravel(found.rectangle) == pytest.approx([30, 30, 110, 70], abs=1e-4)
    drives = inverse_kinematics(table(), [(30, 30), (77, 41)])
    assert drives == pytest.approx(np.array([[-20, -10], [27, 1]]))


def test_a_ring_has_its_hole_and_is_followed_round():
    mechanism = turret()
    found = workspace(mechanism)
    # P is nearest and furthest with its rod in line with the short crank.
    rod = np.hypot(70, 50)
    assert found.area == pytest.approx(np.pi * ((rod + 20) ** 2 - (rod - 20) ** 2), rel=2e-3)
    assert np.hypot(*found.holes[0].T) == pytest.approx(rod - 20, rel=2e-3)
    turn = np.radians(np.arange(0, 241, 4) - 120)
    arc = (70 + 70j) * np.exp(1j * turn)
    drives = inverse_kinematics(mechanism, np.column_stack([arc.real, arc.imag]))
    assert drives == pytest.approx(np.degrees([turn, turn]).T, abs=1e-6)


def test_travels_that_fold_over_still_go_round_trip():
    mechanism = plotter((-80, 20), (-20, 30))
    drives = np.linspace((-78, 10), (15, 25), 50)
    path = reached(mechanism, drives)
    found = inverse_kinematics(mechanism, path)
    assert reached(mechanism, found) == pytest.approx(path, abs=1e-6)
    assert np.abs(np.diff(found, axis=0)).max() < 5
    region = workspace(mechanism)
    assert shapely.dwithin(shapely.Polygon(region.outlines[0]), shapely.points(path), 0.1).all()
    edge = region.outlines[0][::9]
    assert reached(mechanism, inverse_kinematics(mechanism, edge)) == pytest.approx(edge, abs=0.01)


def test_the_ground_about_elbows_that_meet_is_not_claimed():
    mechanism = plotter((-90, 60), (-70, 90))
    found = workspace(mechanism)
    assert shapely.Polygon(found.holes[0]).contains(shapely.Point(48, 0))  # no arm folds so short
    sides = np.array(shapely.box(*np.ravel(found.rectangle)).exterior.segmentize(9).coords)
    assert reached(mechanism, inverse_kinematics(mechanism, sides)) == pytest.approx(sides)


def test_it_ends_where_the_rods_lock_in_line():
    mechanism = plotter((-30, 10), (-40, 60))
    mechanism = mechanism.replace(points={**mechanism.points, "P": (0, 140)})
    outline = shapely.LinearRing(workspace(mechanism).outlines[0])
    arm, rod = np.hypot(66, 90), np.hypot(114, 50)
    elbow = -48 + (-66 + 90j) * np.exp(1j * np.radians(np.linspace(0, 9, 7)))
    ray = elbow - 48
    spread = np.arccos((arm**2 + abs(ray) ** 2 - 4 * rod**2) / (2 * arm * abs(ray)))
    locked = (elbow + 48 + arm * np.exp(1j * (np.angle(ray) - spread))) / 2
    assert shapely.dwithin(outline, shapely.points(locked.real, locked.imag), 0.2).all()


def test_a_place_out_of_reach_is_named_with_the_nearest():
    with pytest.raises(ms.DesignError, match=r"item 2 of points, \(120, 50\).*\(110.00, 50.00\)"):
        inverse_kinematics(table(), [(50, 50), (120, 50)])
    with pytest.raises(ms.DesignError, match="one driver"):
        workspace(crank_rocker(), "B")
    with pytest.raises(ms.DesignError, match="A covers no area"):
        workspace(plotter(), "A")


def test_the_reports_give_the_workspace():
    report = ms.analyze(plotter())
    found = json.loads(json.dumps(report.to_dict()))["workspace"]
    assert shapely.Polygon(found["outlines"][0]).area == pytest.approx(found["area"])
    assert "Largest rectangle" in str(report)
    assert "largest rectangle" in page(plotter())
