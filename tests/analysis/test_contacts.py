"""Loads through teeth, cams and pawls, and the strength of what bears them."""

import numpy as np
import pytest
from machines import linkage

import mechsynth as ms
from mechsynth.analysis import forces
from mechsynth.analysis.loads.forces import holding_effort

COS20, TAN20 = np.cos(np.radians(20)), np.tan(np.radians(20))


def gears(module=None, distance=60):
    points, links = {"O": (0, 0), "Q": (distance, 0)}, {"frame": "O Q", "crank": "O", "wheel": "Q"}
    return linkage(points, links, gears=[ms.Gear("wheel", "crank", -0.5, module)])


def finding(machine, code):
    return next(f for f in machine.findings if f.code == code)


@pytest.mark.parametrize("sense", [1, -1])
def test_teeth_press_the_pivots_apart(sense):
    found = forces(gears(), ms.Loads(torques={"wheel": sense * 20000}), [0])
    push = np.array([500 * TAN20, sense * 500])  # 20 N m at a pitch radius of 40 mm
    assert found.contacts["wheel"][0] == pytest.approx(push)
    assert found.pins["Q"]["wheel"][0] == pytest.approx(-push)
    assert found.pins["O"]["crank"][0] == pytest.approx(push)
    assert found.effort == pytest.approx([sense * 10000])


def test_an_idler_bears_both_tangential_loads():
    points = {"O": (0, 0), "Q": (60, 0), "R": (120, 0)}
    train = [ms.Gear("idler", "crank", -1), ms.Gear("wheel", "idler", -1)]
    links = {"frame": "O Q R", "crank": "O", "idler": "Q", "wheel": "R"}
    found = forces(linkage(points, links, gears=train), ms.Loads(torques={"wheel": 3000}), [0])
    assert found.pin_force("Q") == pytest.approx([200])
    assert found.pin_force("O") == pytest.approx([100 / COS20])


def test_a_cam_pushes_at_its_pressure_angle():
    cam = ms.catalog.design("cam").best
    drive = np.arange(5.0, 360, 10)
    found = forces(cam, ms.Loads(forces={"S": (0, -50)}), drive)
    (angle,) = ms.analysis.pressure_angles(ms.simulate(cam, drive)).values()
    assert found.pin_force("O") == pytest.approx(50 / np.cos(np.radians(angle)))
    assert abs(found.guides["follower"][:, 0]) == pytest.approx(50 * np.tan(np.radians(angle)))


def test_a_rack_is_pushed_off_its_pinion():
    machine = ms.catalog.design("cam-rack").best
    found = forces(machine, ms.Loads(torques={"pinion": 2600}), [150])  # in the high dwell
    assert found.pin_force("G") == pytest.approx([100 / COS20])
    assert found.contacts["pinion"][0, 0] == pytest.approx(100 * TAN20)
    assert abs(found.guides["follower"][0, 0]) == pytest.approx(100 * TAN20)


def test_a_geneva_pin_pushes_hardest_at_the_bottom_of_its_slot():
    geneva = ms.catalog.design("geneva", stations=4, distance=100).best
    middle = -np.degrees(np.arctan2(*geneva.points["A"][::-1]))
    found = forces(geneva, ms.Loads(torques={"wheel": 1000}), [middle])
    assert found.pin_force("W") == pytest.approx([1000 / (100 - 100 * np.sin(np.pi / 4))])


@pytest.mark.parametrize(
    ("item", "given"),
    [
        ("cam", {"swing": 20}),
        ("cam", {"follower": "flat"}),
        ("cam-rack", {}),
        ("geneva", {}),
        ("linear-geneva", {}),
        ("ratchet", {}),
        ("geared-five-bar", {"ratio": -2}),
    ],
)
def test_every_link_is_in_balance_and_the_effort_is_that_of_virtual_work(item, given):
    mechanism, rng = ms.catalog.design(item, **given).best, np.random.default_rng(0)
    link, drive = mechanism.output_link, np.arange(3.3, 360, 7)
    loads = ms.Loads(masses=[ms.Mass(link, 2, tuple(rng.uniform(-50, 50, 2)))], gravity=(0.6, -0.8))
    found = forces(mechanism, loads, drive)
    holding = holding_effort(ms.simulate(mechanism, drive), loads)
    assert found.effort == pytest.approx(holding, abs=1e-7)
    for own in set(mechanism.links) - {mechanism.ground, *(s.link for s in mechanism.sliders)}:
        actions = [action for action in found._actions if action.link == own]
        moment = sum((np.conj(a.where) * a.force).imag for a in actions)
        assert sum(action.force for action in actions) == pytest.approx(0, abs=1e-7)
        if "pawl" not in own:  # a pawl riding on the teeth is held up by them
            assert moment == pytest.approx(-found.effort * (own == mechanism.driver), abs=1e-5)


def test_teeth_are_checked_by_lewis():
    machine = ms.build(gears(), loads=ms.Loads(torques={"wheel": 20000}))
    teeth = finding(machine, "tooth-bending")
    assert (teeth.severity, teeth.subject) == ("fail", "crank")
    assert teeth.value == pytest.approx(500 / (3 * 2 * 0.322), rel=0.01)  # Y of 20 teeth
    light = ms.build(gears(), loads=ms.Loads(torques={"wheel": 200}))
    assert finding(light, "tooth-bending").severity == "pass"


def test_a_tie_rod_is_checked_by_euler():
    joints = {"A": {"style": "rod-end"}, "B": {"style": "rod-end"}, "O4": {"pin": 8}}
    loads = ms.Loads(torques={"rocker": 3000}, safety_factor=1)
    machine = ms.build(ms.four_bar(600, 30, 600, 60), ms.CNC(), joints=joints, loads=loads)
    buckling, root = finding(machine, "buckling"), 3.141  # of M4
    assert (buckling.severity, buckling.subject) == ("fail", "coupler")
    euler = np.pi**2 * 205000 * (np.pi * root**4 / 64) / 600**2
    assert buckling.limit * np.pi * root**2 / 4 == pytest.approx(euler, rel=1e-3)


def test_what_was_not_checked_is_listed():
    cam = ms.catalog.design("cam").best
    assert "frame" in finding(ms.build(cam), "not-checked").message
    feeble = ms.Spring(("frame", (60, 0)), "S", rate=0, tension=1e-3)  # so that none is added
    machine = ms.build(cam, loads=ms.Loads(forces={"S": (0, 20)}, springs=[feeble]))
    listed = finding(machine, "not-checked").message.partition(": ")[2].rstrip(".").split(", ")
    assert {"frame", "cam", "follower roller", "the torque through the drive at O"} <= set(listed)
    assert "pin R" not in listed
    assert finding(machine, "cam-contact").value > 19  # the load lifts the follower off


@pytest.mark.slow
def test_a_module_is_kept_or_refused_with_one_that_works():
    assert finding(ms.build(gears(1.25, 75)), "gears").value == pytest.approx(1.25)
    with pytest.raises(ms.BuildError, match=r"module of 1\.5385 or 1\.4815"):
        ms.build(gears(1.5))
    assert ms.build(gears(1.5385)).ok and ms.build(gears(1.5, 60 * 1.0125)).ok
    with pytest.raises(ms.BuildError, match="at least 10"):
        ms.build(gears(8))
    rack = ms.catalog.design("cam-rack").best
    with pytest.raises(ms.BuildError, match="no whole number"):
        ms.build(rack.replace(gears=[ms.Gear("pinion", "follower", rack.gears[0].ratio, 1.5)]))


def test_a_deck_that_rises_level_takes_a_force():
    points = {"L0": (0, 0), "R0": (173.205, 0), "X": (86.6025, 50)}
    lift = linkage(
        points | {"L1": (0, 100), "R1": (173.205, 100)},
        {"frame": "L0", "foot": "R0", "a": "L0 X R1", "b": "R0 X L1", "deck": "L1"},
        driver="foot",
        sliders=[ms.Slider("foot", "frame", "R0", (-1, 0))],
        slots=[ms.Slot("a", "deck", "R1", (1, 0))],
        working_travel=(0, 80),
        output_link="deck",
    )
    advantage = ms.analysis.mechanical_advantage(ms.simulate(lift, [0]))
    assert advantage == pytest.approx([np.tan(np.radians(30))], rel=1e-4)
    report = ms.analyze(lift).to_dict()
    assert report["mechanical_advantage"]["unit"] == "N per N"
    assert report["tolerances"]["unit"] == "mm"


def test_analysis_covers_both_drivers():
    plotter = linkage(
        {"O": (-48, 0), "Q": (48, 0), "A": (-114, 90), "B": (114, 90), "P": (0, 203)},
        {"frame": "O Q", "crank": "O A", "right": "Q B", "a": "A P", "b": "B P"},
        working_travel=(-30, 20),
        second_driver="right",
        second_travel=(-20, 30),
    )
    loads = ms.Loads(forces={"P": (0, -10)})
    analysis = ms.analyze(plotter, loads=loads)
    report = analysis.to_dict()
    assert "mobility" not in {f.code for f in analysis.findings}
    assert "Second driver" in str(analysis)
    # The rods are nearest each other with both cranks turned fully in.
    a = -48 + (-66 + 90j) * np.exp(-1j * np.radians(30))
    apex = 2 * np.degrees(np.arcsin(abs(a.real) / np.hypot(114, 113)))
    assert report["min_transmission"] == pytest.approx(apex)
    found = forces(plotter, loads, [0])
    assert found.second_effort == pytest.approx(-found.effort)
    assert report["forces"]["peak_second_effort"] == pytest.approx(
        -report["forces"]["peak_effort"], 0.01
    )
