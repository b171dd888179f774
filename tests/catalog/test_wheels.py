"""Gears, cams, Genevas and ratchets: their laws, and their real outlines."""

import numpy as np
import pytest
import shapely
from solids import faults

import mechsynth as ms
from mechsynth.builder.geometry import wheels
from mechsynth.kinematics.joints.cam_laws import unit_rise


def placed(machine, name, drive, nudge=0.0):
    """The outline of a part at each drive, with its link pushed on by `nudge` mm."""
    piece = next(p for p in machine._pieces if p.part.name == name)
    outline = piece.slabs[0].profile.outer.flattened(1e-3)
    mechanism = machine.mechanism
    if slider := next((s for s in mechanism.sliders if s.link == piece.link), None):
        outline = outline + nudge * slider.axis
    else:
        centre = complex(*mechanism.points[mechanism.links[piece.link][0]])
        outline = centre + (outline - centre) * np.exp(1j * nudge / np.abs(outline - centre).max())
    x, y, angle = ms.simulate(mechanism, drive).pose(piece.link).T
    z = outline * np.exp(1j * np.radians(angle))[:, None] + (x + 1j * y)[:, None]
    return shapely.polygons(np.stack([z.real, z.imag], axis=-1))


def held(machine, driven, drivers, drive, nudge):
    """At each drive, whether the driven part meets something when it is nudged."""
    moved = placed(machine, driven, drive, nudge)
    return np.any([shapely.intersects(moved, placed(machine, d, drive)) for d in drivers], axis=0)


def assert_backlash(machine, driven, drivers, drive):
    """Where pin and disc hand over, only corners touch, and the play is at its greatest."""
    for sign in (1, -1):
        assert held(machine, driven, drivers, drive, 0.4 * sign).mean() > 0.96
        assert held(machine, driven, drivers, drive, 1.2 * sign).all()


def built(item, process=None, **given):
    machine = ms.build(ms.catalog.design(item, **given).best, process)
    assert [str(f) for f in machine.findings if f.severity == "fail"] == []
    return machine


DRIVE = np.linspace(0, 360, 241)


@pytest.mark.parametrize(
    "stations, speed, gain", [(3, 6.4641, 31.39), (4, 2.4142, 5.407), (6, 1.0, 1.350)]
)
def test_geneva_peaks(stations, speed, gain):
    figures = ms.catalog.design("geneva", stations=stations).figures
    assert figures["peak-speed-ratio"] == pytest.approx(speed, abs=1e-4)
    assert figures["peak-acceleration"] == pytest.approx(gain, rel=3e-4)
    assert figures["step"] == pytest.approx(360 / stations)
    assert figures["dwell"] == pytest.approx(180 + 360 / stations, abs=0.1)


@pytest.mark.parametrize("item", ["geneva", "linear-geneva", "cam-rack", "geared-five-bar"])
def test_rates_agree_with_differences(item):
    mechanism, drive, h = ms.catalog.design(item).best, np.arange(7.3, 720, 13), 1e-2
    before, now, after = (ms.simulate(mechanism, drive + d) for d in (-h, 0, h))
    for link, points in mechanism.links.items():
        for value, gain, name in (
            ("angle", "angular_acceleration", link),
            ("position", "acceleration", points[-1]),
        ):
            a, b, c = (getattr(m, value)(name) for m in (before, now, after))
            assert getattr(now, gain)(name) == pytest.approx((a - 2 * b + c) / h**2, abs=1e-5)


@pytest.mark.parametrize(
    "law, speed, gain",
    [
        ("parabolic", 2, 4),
        ("harmonic", 1.5708, 4.9348),
        ("cycloidal", 2, 6.2832),
        ("3-4-5", 1.875, 5.7735),
        ("4-5-6-7", 2.1875, 7.5132),
        ("modified-sine", 1.7596, 5.5280),
        ("modified-trapezoid", 2, 4.8881),
    ],
)
def test_cam_laws_have_their_published_peaks(law, speed, gain):
    share = np.linspace(0, 1, 4001)
    way, rate, change = unit_rise(law, share)
    assert (way[0], way[-1], rate.max(), change.max()) == pytest.approx(
        (0, 1, speed, gain), abs=2e-4
    )
    assert np.gradient(way, share) == pytest.approx(rate, abs=1e-3)


@pytest.mark.parametrize("stations", [3, 4, 6, 12])
def test_a_geneva_wheel_is_never_struck_and_never_free(stations):
    machine, drivers = built("geneva", stations=stations), ("crank roller", "crank lock")
    assert not held(machine, "wheel", drivers, DRIVE, 0).any()
    assert_backlash(machine, "wheel", drivers, DRIVE)


def test_a_linear_geneva_is_never_struck_and_never_free():
    machine, drivers = built("linear-geneva", stations=2), ("crank roller", "crank lock")
    assert not held(machine, "slide bar", drivers, 2 * DRIVE, 0).any()
    assert_backlash(machine, "slide bar", drivers, 2 * DRIVE)


@pytest.mark.parametrize(
    "item, given, parts",
    [
        ("geared-five-bar", {}, ("second crank gear", "crank gear")),
        ("geared-five-bar", {"ratio": -2}, ("second crank gear", "crank gear")),
        ("cam-rack", {}, ("pinion", "follower rack")),
    ],
)
@pytest.mark.slow
def test_teeth_mesh_within_their_backlash(item, given, parts):
    machine, drive = built(item, **given), np.linspace(0, 100, 67)
    assert not held(machine, parts[0], parts[1:], drive, 0).any()
    for nudge in (0.1, -0.1):
        assert held(machine, parts[0], parts[1:], drive, nudge).all()


def test_gear_flanks_are_involutes():
    """A span over three teeth measures m cos a (pi (k - 1/2) + z inv a), wherever it touches."""
    angle, outline = np.radians(20), wheels.gear(24, 2.0, 0.0).flattened(1e-5)
    three = outline[(np.abs(np.angle(outline)) < np.radians(22.5)) & (np.abs(outline) > 22.8)]
    wanted = 2 * np.cos(angle) * (2.5 * np.pi + 24 * (np.tan(angle) - angle))
    for turn in (-0.05, 0, 0.05):
        assert np.ptp((three * np.exp(1j * turn)).imag) == pytest.approx(wanted, abs=4e-3)


@pytest.mark.parametrize(
    "follower, part", [("roller", "follower roller"), ("flat", "follower face")]
)
@pytest.mark.parametrize("given", [{"stroke": 20}, {"swing": 12, "law": "harmonic"}])
@pytest.mark.slow
def test_a_follower_always_rests_on_its_cam(follower, part, given):
    machine = built("cam", follower=follower, **given)
    gaps = shapely.distance(placed(machine, "cam", DRIVE), placed(machine, part, DRIVE))
    assert 0.01 < gaps.min() <= gaps.max() < 0.05


def test_the_pressure_angle_and_undercut_of_an_in_line_follower():
    figures = ms.catalog.design(
        "cam", law="harmonic", base_radius=40, timing=(180, 0, 180, 0)
    ).figures
    turn = np.linspace(0, np.pi, 9999)
    pressure = np.degrees(np.arctan(10 * np.sin(turn) / (58 - 10 * np.cos(turn))))
    assert figures["pressure-angle"] == pytest.approx(pressure.max(), abs=1e-3)
    flat = ms.catalog.design(
        "cam", law="harmonic", base_radius=40, timing=(180, 0, 180, 0), follower="flat"
    )
    assert flat.figures["undercut"] == pytest.approx(50)  # that cam is an eccentric circle


@pytest.mark.parametrize("given", [{}, {"teeth": 30, "advance": 3, "radius": 50}])
def test_pawls_ride_the_teeth_and_never_let_the_wheel_back(given):
    machine, drive = built("ratchet", **given), np.linspace(0, 720, 721)
    wheel, pawls = placed(machine, "wheel", drive), ("pawl", "holding pawl")
    for pawl in pawls:
        gaps = shapely.distance(wheel, placed(machine, pawl, drive))
        assert 0 < gaps.min() <= gaps.max() < 0.2
    assert held(machine, "wheel", pawls, drive, -0.3).all()
    turned = ms.simulate(machine.mechanism, drive).angle("wheel")
    assert np.diff(turned).min() >= -1e-9
    assert turned[-1] == pytest.approx(720 * given.get("advance", 1) / given.get("teeth", 12))


@pytest.mark.parametrize("item", ["geneva", "ratchet", "cam-rack"])
@pytest.mark.slow
def test_the_solids_assemble(item):
    assert faults(built(item), poses=2) == []


@pytest.mark.parametrize("item", ["geneva", "ratchet", "cam-rack"])
def test_milled_wheels_with_stock_hardware(item):
    assert built(item, ms.CNC()).ok


@pytest.mark.parametrize(
    "item, given, message",
    [
        ("geneva", {"stations": 2}, "at least 3"),
        (
            "cam",
            {"follower": "flat", "base_radius": 5, "timing": (60, 120, 60, 120)},
            r"undercut. Give at least \d+",
        ),
        ("ratchet", {"advance": 5}, "1 to 2"),
        ("geared-five-bar", {"width": 500}, "at most"),
    ],
)
def test_what_is_out_of_range_is_refused_with_the_range(item, given, message):
    with pytest.raises(ms.MechsynthError, match=message):
        ms.catalog.design(item, **given)


def test_a_cam_transmits_at_ninety_less_its_pressure_angle():
    found = ms.catalog.design("cam", stroke=50, base_radius=10)
    # Cycloidal motion: tan(pressure) = slope / (prime radius + lift).
    u = np.linspace(0, 1, 2001)
    lift = 50 * (u - np.sin(2 * np.pi * u) / (2 * np.pi))
    slope = 50 * (1 - np.cos(2 * np.pi * u)) / np.radians(120)
    pressure = np.degrees(np.arctan(slope / (18 + lift))).max()
    assert found.candidates[0].transmission == pytest.approx(90 - pressure, abs=0.02)
    report = ms.analyze(found.best).to_dict()
    assert list(report["max_pressure_angles"].values()) == [pytest.approx(pressure, abs=0.02)]
    assert "tolerances" not in report


@pytest.mark.parametrize("item", ["cam", "cam-rack"])
def test_min_transmission_sizes_a_cam_or_refuses_it(item):
    limits = ms.Limits(min_transmission=70)
    assert 70 <= ms.catalog.design(item, limits=limits).candidates[0].transmission < 71
    with pytest.raises(ms.NoSolutionError, match="min_transmission"):
        ms.catalog.design(item, base_radius=30, limits=limits)
