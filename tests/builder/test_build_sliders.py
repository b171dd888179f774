import numpy as np
import pytest
from machines import linkage, scotch_yoke, shaper, slider_crank, slotted_lever
from solids import faults, moved, overlaps, solids_of

import mechsynth as ms
from mechsynth.builder.joints.guided import SLIDER_STYLES


def ratios(findings):
    return [f for f in findings if f.code == "bearing-ratio"]


def assert_captive(machine):
    """Pushed sideways or along the pins, at either end of its stroke, a block meets its guide."""
    mechanism, solids = machine.mechanism, solids_of(machine)
    motion = ms.simulate(mechanism)
    for slider in mechanism.sliders:
        turn = np.exp(1j * np.radians(motion.angle(slider.guide)))
        at = motion.position(slider.at) @ [1, 1j] - motion.pose(slider.guide)[:, :2] @ [1, 1j]
        run = ((at / turn - complex(*mechanism.points[slider.at])) / slider.axis).real
        for end in (run.min(), run.max()):
            for side, lift in ((0.8, 0), (-0.8, 0), (0, 0.8), (0, -0.8)):
                push = slider.axis * complex(end, side)
                block = moved(solids[slider.link], push.real, push.imag, z=lift)
                assert next(overlaps(block, solids[slider.guide]), None)


@pytest.mark.parametrize("style", SLIDER_STYLES)
@pytest.mark.parametrize(("make", "kit"), [(slider_crank, "metric"), (shaper, "machined")])
@pytest.mark.slow
def test_every_style_on_a_fixed_and_a_moving_guide(style, make, kit):
    machine = ms.build(make(), kit=kit, slider=style, drive="none")
    assert machine.ok
    assert [f.severity for f in ratios(machine.findings)] == ["pass"]
    assert faults(machine, poses=3) == []
    assert_captive(machine)


@pytest.mark.parametrize(
    ("process", "style"),
    [(ms.CNC(), "slot"), (ms.Laser(), "rod"), (ms.FDM(), "two-rods"), (ms.Laser(), "rail")],
)
def test_a_yoke_that_both_guides_and_slides(process, style):
    assert ms.build(scotch_yoke(), process, slider=style).ok


def test_a_pin_in_a_slot():
    machine = ms.build(slotted_lever())
    assert machine.ok
    assert faults(machine, poses=5) == []


def test_a_cylinder_that_rocks_on_the_frame():
    mechanism = linkage(
        {"O": (0, 0), "A": (0, 25), "Q": (100, 0)},
        {"frame": "O Q", "crank": "O A", "piston": "A", "cylinder": "Q"},
        sliders=[ms.Slider("cylinder", "piston", "Q", (100, -25))],
    )
    machine = ms.build(mechanism)
    assert machine.ok
    assert faults(machine, poses=4) == []


def test_a_sliding_driver_gets_a_lug():
    mechanism = slider_crank().replace(driver="block")
    machine = ms.build(mechanism)
    assert machine.ok
    assert machine.part("block").val().BoundingBox().xlen > 40
    assert faults(machine, poses=3) == []


@pytest.mark.parametrize(
    "length, severity", [(50, "fail"), (70, "warning"), (105, "warning"), (106, "pass")]
)
def test_bearing_ratio_of_two_rods(length, severity):
    guide = ms.linear_guide(40, "two-rods", rod=10, spacing=60, length=length, kit="machined")
    (ratio,) = ratios(guide.metadata["findings"])
    assert (ratio.severity, ratio.value) == (severity, pytest.approx(length / 70))
    assert "over 105" in ratio.remedy


def test_bearing_ratio_of_a_block():
    machine = ms.build(slider_crank(), sliders={"block": {"length": 30, "width": 25}})
    (ratio,) = ratios(machine.findings)
    assert (ratio.severity, ratio.value) == ("warning", pytest.approx(30 / 25.15))
