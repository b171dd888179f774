"""The hardware tables hold published sizes, and parts that go together fit."""

from __future__ import annotations

from itertools import pairwise

import pytest

from mechsynth.builder import standards as std

SIZED = [
    "SCREWS",
    "LOCKNUTS",
    "JAM_NUTS",
    "WASHERS",
    "SMALL_WASHERS",
    "LARGE_WASHERS",
    "INCH_SCREWS",
    "INCH_LOCKNUTS",
    "INCH_WASHERS",
    "RETAINING_RINGS",
    "SHOULDER_SCREWS",
    "BUSHES",
    "FLANGED_BUSHES",
    "ROD_ENDS",
    "COLLARS",
    "FLANGE_COUPLINGS",
]
ROUNDING = 0.00051  # inch: the published tables have three places
INCH = {name: thread for thread, name in std.INCH_THREADS.items()}


def test_published_values() -> None:
    assert std.SCREWS[4][:6] == ("ISO 7380-1", 0.7, 7.6, 2.2, 2.5, 4.3)
    assert std.SCREWS[3].lengths == (6, 8, 10, 12, 16, 20, 25, 30)
    assert std.LOCKNUTS[5] == ("DIN 985", 8, 5)
    assert std.JAM_NUTS[10] == ("ISO 4035", 16, 5)
    assert std.WASHERS[6] == ("ISO 7089", 6.4, 12, 1.6)
    assert std.SMALL_WASHERS[4] == ("ISO 7092", 4.3, 8, 0.5)
    assert std.SMALL_WASHERS[10] == ("ISO 7092", 10.5, 18, 1.6)
    assert std.LARGE_WASHERS[3] == ("ISO 7093-1", 3.2, 9, 0.8)
    assert std.LARGE_WASHERS[4] == ("ISO 7093-1", 4.3, 12, 1)
    assert std.BUSHES[3] == ("ISO 2795", 6, (3, 4))
    assert std.BUSHES[8] == ("ISO 2795", 12, (6, 8, 12))
    assert std.BUSHES[12] == ("ISO 2795", 18, (8, 12, 20))
    assert std.COLLARS[5] == ("DIN 705 A", 10, 6)
    assert std.RETAINING_RINGS[6][:4] == ("DIN 6799", 5, 11.3, 0.7)
    assert std.SHOULDER_SCREWS[8][:6] == ("ISO 7379", 6, 11, 13, 5.5, 4)
    assert std.BALL_BEARINGS["608"] == (8, 22, 7)
    assert std.ROD_ENDS[8][1:] == (24, 12, 9, 36, 8, 16, 16)


def inches(*sizes: float) -> list[float]:
    return [size / 25.4 for size in sizes]


@pytest.mark.parametrize(
    ("name", "screw", "nut"),
    [
        # Diameter, pitch, head and its height, socket and hole; then flats and height.
        ("#4-40", [0.112, 0.025, 0.213, 0.059, 0.062, 0.120], [0.25, 0.163]),
        ("#8-32", [0.164, 0.031, 0.312, 0.087, 0.094, 0.170], [0.344, 0.239]),
        ("1/4-20", [0.25, 0.05, 0.437, 0.132, 0.156, 0.266], [0.438, 0.328]),
    ],
)
def test_published_inch_values(name: str, screw: list[float], nut: list[float]) -> None:
    thread = INCH[name]
    assert inches(thread, *std.INCH_SCREWS[thread][1:6]) == pytest.approx(screw, abs=ROUNDING)
    assert inches(*std.INCH_LOCKNUTS[thread][1:]) == pytest.approx(nut, abs=ROUNDING)


@pytest.mark.parametrize(
    ("name", "bore", "outside", "thinnest", "thickest"),
    [
        ("#4-40", 1 / 8, 5 / 16, 0.025, 0.040),
        ("#10-24", 7 / 32, 1 / 2, 0.036, 0.065),
        ("1/4-20", 9 / 32, 5 / 8, 0.051, 0.080),
    ],
)
def test_published_inch_washers(
    name: str, bore: float, outside: float, thinnest: float, thickest: float
) -> None:
    *diameters, thickness = inches(*std.INCH_WASHERS[INCH[name]][1:])
    assert diameters == pytest.approx([bore, outside], abs=ROUNDING)
    assert thickness == pytest.approx((thinnest + thickest) / 2, abs=0.002)


def test_no_inch_thread_has_the_key_of_a_metric_one() -> None:
    assert not std.INCH_THREADS.keys() & std.SCREWS.keys()
    for table in (std.INCH_SCREWS, std.INCH_LOCKNUTS, std.INCH_WASHERS):
        assert table.keys() == std.INCH_THREADS.keys()


@pytest.mark.parametrize("name", SIZED)
def test_sizes_rise_with_the_key(name: str) -> None:
    table = getattr(std, name)
    assert list(table) == sorted(table)
    for small, large in pairwise(table.values()):
        for field, a, b in zip(small._fields, small, large, strict=True):
            # An M3 button head is lower than the cap heads before it.
            new_head = field == "head_height" and small.standard == "ISO 4762" != large.standard
            if field not in ("standard", "lengths") and not new_head:
                assert 0 < a <= b, (field, small, large)


@pytest.mark.parametrize(
    "name", ["SCREWS", "INCH_SCREWS", "SHOULDER_SCREWS", "BUSHES", "FLANGED_BUSHES"]
)
def test_lengths_rise(name: str) -> None:
    for part in getattr(std, name).values():
        assert part.lengths
        assert all(a < b for a, b in pairwise(part.lengths))


def test_every_screw_has_a_washer_and_nuts_that_fit() -> None:
    for thread, screw in std.SCREWS.items():
        washer = std.WASHERS[thread]
        assert thread < screw.clearance_hole < screw.head_diameter
        assert thread < washer.bore < screw.head_diameter < washer.outside
        for nut in (std.LOCKNUTS[thread], std.JAM_NUTS[thread]):
            assert washer.bore < nut.flats < washer.outside


def test_every_inch_screw_has_a_washer_and_nut_that_fit() -> None:
    for thread, screw in std.INCH_SCREWS.items():
        washer, nut = std.INCH_WASHERS[thread], std.INCH_LOCKNUTS[thread]
        assert thread < screw.clearance_hole < washer.bore < screw.head_diameter < washer.outside
        assert washer.bore < nut.flats < washer.outside


def test_a_screw_head_stands_beside_the_boss_of_a_coupling() -> None:
    for bore, size in std.FLANGE_COUPLINGS.items():
        assert bore < size.boss_diameter
        assert bore == 4 or bore / 2 < std.D_SHAFTS[bore] < bore  # 4 is a motor's own shaft
        assert size.boss_diameter + std.SCREWS[size.screw].head_diameter < size.hole_circle
        assert size.hole_circle + size.screw < size.flange_diameter


def test_rings_fit_their_grooves() -> None:
    for shaft, ring in std.RETAINING_RINGS.items():
        assert ring.groove < shaft < ring.outside
        assert ring.thickness < ring.groove_width < ring.thickness + 0.1


def test_shoulder_screws_reach_through_a_locknut() -> None:
    for shoulder, screw in std.SHOULDER_SCREWS.items():
        assert screw.thread < shoulder < screw.head_diameter
        assert std.LOCKNUTS[screw.thread].height < screw.thread_length


def test_flanges_leave_a_sleeve() -> None:
    for bore, bush in std.FLANGED_BUSHES.items():
        assert bore < bush.outside < bush.flange_diameter
        assert bush.flange_thickness < bush.lengths[0]


def test_three_digit_bearings_end_in_their_bore() -> None:
    for name, bearing in std.BALL_BEARINGS.items():
        assert len(name) == 4 or bearing.bore == int(name[-1])


def test_rod_end_threads_stop_short_of_the_eye() -> None:
    for end in std.ROD_ENDS.values():
        assert end.thread in std.JAM_NUTS
        assert end.housing_width < end.ball_width
        assert end.thread_depth + end.head_diameter / 2 <= end.reach


def test_mounting_holes_lie_within_their_parts() -> None:
    for rail in std.RAILS.values():
        assert rail.gap < rail.rail_height < rail.height
        assert rail.holes_across + rail.carriage_screw < rail.carriage_width
        assert rail.holes_along + rail.carriage_screw < rail.carriage_length
    for servo in (std.SERVO, std.SG90):
        assert servo.length + servo.screw < servo.holes_along < servo.tab_length - servo.screw
        assert servo.horn_hole_circle + servo.horn_screw < servo.horn_diameter
    for motor in (std.N20, std.TT):
        assert motor.shaft_flat < motor.shaft < motor.boss_diameter
        for x, y in motor.holes:
            assert abs(x - motor.shaft_offset) + motor.screw / 2 < motor.length / 2
            assert abs(y) + motor.screw / 2 < motor.width / 2
            assert abs(complex(x, y)) > (motor.boss_diameter + motor.screw) / 2


def test_published_actuators() -> None:
    assert [std.ACTUATORS[f"L16-{s}"].closed for s in (50, 100, 140)] == [118, 168, 208]
    assert std.ACTUATORS["12V-150"].closed == 255
    for actuator in std.ACTUATORS.values():
        assert actuator.hole < actuator.rod < actuator.tube
        assert max(actuator.stroke, actuator.motor_length) < actuator.closed
