"""Friction in the joints, against friction circles, the friction angle and energy."""

import json
from itertools import product

import numpy as np
import pytest
from machines import crank_rocker, jansen, linkage, shaper, slider_crank, slotted_lever

import mechsynth as ms
from mechsynth.analysis import forces
from mechsynth.analysis.loads.locking import friction_findings


def test_a_slider_crank_agrees_with_friction_circles():
    crank, rod, load, mu, pins = 30, 100, 50, 0.2, {"O": 12, "A": 8}
    rho_o, rho_a, rho_b = mu * 6, mu * 4, mu * 2
    angles = np.radians([200, 235, 300, 340])  # the block moves out, against the load
    a = crank * np.exp(1j * angles)
    b = a.real + np.sqrt(rod**2 - a.imag**2)
    torques = []
    for side_a, side_b in product((1, -1), repeat=2):  # the tangents to the rod's two circles
        line = np.angle(b - a) + np.arcsin((side_b * rho_b - side_a * rho_a) / rod)
        thrust = load * np.cos(np.arctan(mu)) / np.cos(abs(line) + np.arctan(mu))
        arm = crank * np.sin(line - angles) - side_a * rho_a
        torques.append(thrust * (arm + rho_o))
    torque, tilt = np.max(torques, axis=0), np.angle(b - a)  # friction takes the worst of them
    ideal = load / np.cos(tilt) * crank * np.sin(tilt - angles)

    loads = ms.Loads(forces={"B": (-load, 0)}, friction=mu, pin=pins)
    found = forces(slider_crank(crank, rod), loads, np.degrees(angles) - 90)
    assert found.effort == pytest.approx(torque)
    assert found.efficiency == pytest.approx(ideal / torque)
    assert not found.locked.any()


@pytest.mark.parametrize("speed", [300, -300])
@pytest.mark.parametrize("make", [crank_rocker, jansen, shaper, slotted_lever])
def test_the_extra_work_is_what_the_joints_lose(make, speed):
    mechanism, mu, h = make(), 0.15, 1e-3
    last, drive = list(mechanism.links)[-1], np.arange(5, 360, 20.0)
    given = {"torques": {last: 700}, "masses": [ms.Mass(last, 0.4, (20, 30), 300)], "speed": speed}
    found = forces(mechanism, ms.Loads(**given, friction=mu, pin=6), drive)
    ideal = forces(mechanism, ms.Loads(**given), drive)
    before, after = (ms.simulate(mechanism, drive + step) for step in (-h, h))
    turned = {k: np.radians(after.angle(k) - before.angle(k)) for k in mechanism.links}
    heat = sum(
        mu * 3 * np.hypot(*found.pins[pin][link].T) * abs(turned[link] - turned[holder])
        for pin, (holder, *others) in mechanism.pins.items()
        for link in others
    )
    if "lever" in mechanism.links:
        start, end = (np.hypot(*(m.position("A") - m.position("Q")).T) for m in (before, after))
        push = np.hypot(*found.pins["A"]["crank"].T)
        heat += push * np.sin(np.arctan(mu)) * abs(end - start) if mechanism.slots else 0
        heat += sum(mu * abs(side[:, 0] * (end - start)) for side in found.guides.values())
    work = (found.effort - ideal.effort) * np.sign(speed) * np.radians(2 * h)
    assert work == pytest.approx(heat, rel=1e-5)

    # Whichever of the driver and the loads gives the power, the efficiency is the smaller share.
    ratio = ideal.effort / found.effort
    assert found.efficiency == pytest.approx(np.maximum(np.minimum(ratio, 1 / ratio), 0))
    assert (ideal.efficiency == 1).all()


def test_a_shared_pin_is_fixed_in_the_ground_however_it_is_listed():
    points = {"O": (0, 0), "A": (0, 30), "B": (80, 60), "Q": (100, 0), "C": (60, -50)}
    links = {"crank": "O A", "rod": "A B", "rocker": "Q B", "tie": "A C", "lower": "Q C"}
    loads = ms.Loads(torques={"rocker": 900, "lower": -400}, friction=0.2)
    first, last = ({"frame": "O Q"} | links, links | {"frame": "O Q"})
    efforts = [forces(linkage(points, order), loads, [0, 10]).effort for order in (first, last)]
    assert efforts[0] == pytest.approx(efforts[1])


@pytest.mark.parametrize("sense", [1, -1])
def test_teeth_load_the_bearings_that_rub(sense):
    points, links = {"O": (0, 0), "Q": (60, 0)}, {"frame": "O Q", "crank": "O", "wheel": "Q"}
    gears = linkage(points, links, gears=[ms.Gear("wheel", "crank", -0.5)])
    found = forces(gears, ms.Loads(torques={"wheel": sense * 2000}, friction=0.2, pin=10), [0])
    base = np.cos(np.radians(20))  # the push is tangent to the base circles; friction's are of 1 mm
    assert found.effort == pytest.approx([2000 * (sense * 20 * base + 1) / (40 * base - sense)])


def engine(angle):
    """A slider-crank that is driven by its block, so many degrees past its dead centre."""
    a = 30 * np.exp(1j * np.radians(angle))
    points = {"O": (0, 0), "A": (a.real, a.imag), "B": (a.real + np.sqrt(1e4 - a.imag**2), 0)}
    links = {"frame": "O", "crank": "O A", "rod": "A B", "block": "B"}
    return linkage(
        points, links, driver="block", sliders=[ms.Slider("block", "frame", "B", (-1, 0))]
    )


@pytest.mark.parametrize("torques", [{"crank": -500}, {}])
def test_it_locks_where_the_thrust_cuts_the_friction_circle(torques):
    # r a (1 + r / l) = rho + rho (1 + r / l) + rho r / l, for a small angle a and equal circles.
    limit = np.degrees(2 * 0.2 * 3 / 30)
    loads = ms.Loads(torques=torques, friction=0.2, pin=6)
    inside, near, clear = (forces(engine(k * limit), loads, [0]) for k in (0.995, 1.005, 1.6))
    assert [inside.locked[0], near.locked[0], clear.locked[0]] == [True, False, False]
    assert (inside.effort[0], inside.efficiency[0]) == (np.inf, 0)
    summary = json.loads(json.dumps(inside.summary(), allow_nan=False))
    assert (summary["peak_effort"], summary["locked_drives"]) == (None, [[0, 0]])
    (locks,), (nearly,), (passes,) = map(friction_findings, (inside, near, clear))
    assert [f.severity for f in (locks, nearly, passes)] == ["warning", "warning", "pass"]
    assert "no effort" in locks.message and "nearly" in nearly.message


def test_a_load_that_helps_carries_it_through():
    found = forces(engine(1), ms.Loads(torques={"crank": 500}, friction=0.2, pin=6), [0])
    assert not found.locked[0] and found.effort[0] < 0


def test_a_steep_rod_locks_its_block_at_the_friction_angle():
    loads = ms.Loads(forces={"B": (10, 0)}, friction=0.5, pin=0)
    steep = slider_crank(30, 32).replace(working_travel=(-40, 40))
    report = ms.analyze(steep, loads=loads)
    edge = np.degrees(np.arccos(32 / 30 * np.cos(np.arctan(0.5))))
    (span,) = report.to_dict()["forces"]["locked_drives"]
    assert span == pytest.approx([-edge, edge], abs=1)
    (finding,) = [f for f in report.findings if f.code == "friction"]
    assert (finding.subject, finding.drive) == ("B", 0)
    assert "unbounded: friction locks it" in str(report)


def test_a_dead_centre_of_the_output_is_no_lock():
    report = ms.analyze(slider_crank(), loads=ms.Loads(forces={"B": (-50, 0)}, friction=0.1))
    (finding,) = [f for f in report.findings if f.code == "friction"]
    figures = report.to_dict()["forces"]
    assert (finding.severity, finding.value) == ("pass", figures["mean_efficiency"])
    assert figures["least_efficiency"] == pytest.approx(0, abs=1e-9)
    assert "Efficiency" in str(report)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"friction": 15}, "friction is 15"),
        ({"pin": {"A": -1}}, "A of pin is -1"),
        ({"friction": 0.1, "pin": {"a": 3}}, "Did you mean 'A'"),
    ],
)
def test_bad_friction_is_named(given, message):
    with pytest.raises(ms.InputError, match=message):
        forces(crank_rocker(), ms.Loads(**given), [0])
