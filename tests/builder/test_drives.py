"""Motors, actuators, two drives, small pinions, and whether a drive is strong enough."""

import numpy as np
import pytest
import shapely
from machines import boom, crank_rocker
from obtainable import KITS
from solids import collisions, faults, moved, overlaps, solids_of

import mechsynth as ms
from mechsynth.builder import pieces_of, steps_of
from mechsynth.builder.geometry import wheels
from mechsynth.builder.geometry.profile import Profile

ROCKING = ms.four_bar(100, 40, 110, 80).replace(working_travel=(0, 90))
PLOTTER = ms.Mechanism(
    {"O": (-48, 0), "Q": (48, 0), "A": (-90, 50), "B": (90, 50), "P": (0, 130)},
    {
        "frame": ["O", "Q"],
        "left": ["O", "A"],
        "right": ["Q", "B"],
        "a": ["A", "P"],
        "b": ["B", "P"],
    },
    "frame",
    "left",
    working_travel=(-25, 5),
    second_driver="right",
    second_travel=(-5, 25),
    output_point="P",
)


def found(machine, code):
    return [finding for finding in machine.findings if finding.code == code]


def turned(machine, link, role):
    """Whether the motor's own shaft meets the link's parts, if it is turned a little by itself."""
    shaft = next(piece for piece in pieces_of(machine) if piece.part.source == "included")
    own = solids_of(machine)[link]
    alone = [solid for solid in own if solid[0] == shaft.part.name]
    return any(overlaps(moved(alone, angle=20), [solid for solid in own if role in solid[0]]))


@pytest.mark.parametrize(
    ("drive", "kit", "driven"),
    [
        ("n20", "metric", "socket"),
        ("tt", "inch", "socket"),
        ("n20", "printed", "coupler"),
        ("tt", "printed", "coupler"),
        ("sg90", "metric", "screw"),
        ("sg90", "printed", "screw"),
    ],
)
@pytest.mark.slow
def test_a_small_motor_is_fixed_and_carries_its_torque(drive, kit, driven):
    process, pin = KITS[kit]
    machine = ms.build(ROCKING, process, kit=kit, pin=pin, drive=drive, stops=False)
    assert machine.ok
    assert not faults(machine, 2, slack=1.3)
    assert turned(machine, "crank", driven)


def test_an_actuator_spans_the_travel_with_the_shortest_stock_stroke():
    machine = ms.build(boom(), ms.CNC(), pin=6)
    assert machine.ok
    assert not faults(machine, 3, slack=1.7)
    # 328 to 428 mm between its pins: a stroke of 150 ends at 405, and one of 200 starts at 305.
    assert machine.parts["actuator 12V-200"] == 1
    assert "from 23 to 123 mm" in found(machine, "actuator")[0].message


def test_an_actuator_that_is_not_sold_is_told_the_lengths_of_one_that_is():
    with pytest.raises(ms.BuildError, match=r"from 128 to 428 mm .* nearest works from 405 to 705"):
        ms.build(boom().replace(working_travel=(-200, 100)), ms.CNC(), pin=6)


def test_two_drivers_get_two_drives_and_are_clear_in_every_corner():
    machine = ms.build(PLOTTER, drive={"left": "servo", "right": "sg90"})
    assert machine.ok
    assert (machine.parts["servo MG996R"], machine.parts["servo SG90"]) == (1, 1)
    solids = solids_of(machine)

    def met(first, second):
        motion = ms.simulate(PLOTTER, [first], [second])
        placed = [moved(own, *motion.pose(link)[0]) for link, own in solids.items()]
        return any(any(overlaps(a, b)) for k, a in enumerate(placed) for b in placed[:k])

    assert not any(met(first, second) for first in (-25, 5) for second in (-5, 25))
    assert met(0, 26.5) and met(0, -6.5)


def test_two_drivers_on_one_pivot_still_build_with_one_drive():
    points = {"O": (0, 0), "A": (-45, 45), "B": (45, 45), "P": (0, 110)}
    links = {**PLOTTER.links, "frame": ["O"], "right": ["O", "B"]}
    machine = ms.build(
        PLOTTER.replace(points=points, links=links, working_travel=(-9, 9), second_travel=(-9, 9))
    )
    assert machine.ok
    assert [(f.severity, f.subject) for f in found(machine, "drive")] == [("warning", "right")]


def test_a_servo_turns_geared_jaws_that_meet_in_one_layer():
    points = {"L": (-20, 0), "R": (20, 0), "TL": (-26, 80), "TR": (26, 80)}
    links = {"frame": ["L", "R"], "left": ["L", "TL"], "right": ["R", "TR"]}
    shut = np.degrees(
        np.arctan2(6, 80) + np.arcsin(14 / np.hypot(6, 80))
    )  # the tips, 12 wide, touch
    jaws = ms.Mechanism(
        points,
        links,
        "frame",
        "right",
        gears=[ms.Gear("left", "right", -1)],
        working_travel=(0, shut),
    )
    machine = ms.build(jaws, drive="servo", same_layer=[["left", "right"]], stops=False)
    assert machine.ok
    assert not collisions(machine, 2)
    left, right = (
        next(p for p in pieces_of(machine) if p.part.name == k) for k in ("left", "right")
    )
    assert left.z == right.z
    assert not ms.build(
        jaws.replace(working_travel=(0, shut + 2)), drive="servo", same_layer=[["left", "right"]]
    ).ok


@pytest.mark.parametrize(("teeth", "mate"), [(10, 30), (10, 10), (12, 15), (14, 60)])
def test_small_pinions_mesh_without_undercut_and_without_a_gap_in_contact(teeth, mate):
    module, backlash = 2.0, 0.1
    pinion, wheel = (
        Profile(wheels.gear(a, module, backlash, b)) for a, b in ((teeth, mate), (mate, teeth))
    )
    for angle in np.linspace(0, 2 * np.pi / teeth, 13):
        other = wheel.moved(
            (teeth + mate) * module / 2, -np.exp(1j * (np.pi - angle * teeth) / mate)
        )
        apart = shapely.distance(pinion.moved(0, np.exp(1j * angle)).polygon, other.polygon)
        # Half the backlash lies on each flank, along the line of action, at every angle.
        assert apart == pytest.approx(backlash / 2 * np.cos(np.radians(20)), abs=0.025)


def test_a_module_that_gives_ten_teeth_is_built_with_its_shift_on_the_drawing():
    links = {"frame": ["O", "Q"], "pinion": ["O"], "wheel": ["Q"]}
    gear = ms.Gear("wheel", "pinion", -1 / 3, module=3)
    machine = ms.build(
        ms.Mechanism({"O": (0, 0), "Q": (60, 0)}, links, "frame", "pinion", gears=[gear])
    )
    assert machine.ok
    (pinion,) = [piece.part for piece in pieces_of(machine) if piece.part.name == "pinion"]
    assert "10 teeth" in pinion.notes[0] and f"profile shift {7 / 17:+.3f}" in pinion.notes[0]


def test_the_effort_with_friction_is_held_against_the_motor():
    lever = ms.Mechanism(
        {"O": (0, 0), "T": (100, 0)},
        {"frame": ["O"], "arm": ["O", "T"]},
        "frame",
        "arm",
        working_travel=(0, 45),
    )
    loads = ms.Loads(forces={"T": (0, -2)}, gravity=(0, 0), friction=0.3)
    (weak,), (strong,) = (
        found(ms.build(lever, drive=d, loads=loads), "effort") for d in ("sg90", "none")
    )
    assert (weak.severity, weak.limit, strong.severity) == ("warning", 80, "pass")
    assert strong.value == pytest.approx(2 * 100 + 0.3 * 2 * 2)  # the moment, and mu F r on an M4


def test_a_linkage_that_friction_would_lock_is_warned_of():
    near = ms.four_bar(80, 70, 60, 70, angle=60)
    near = near.replace(working_travel=(0, ms.travel(near).high - 0.002))
    machine = ms.build(near, drive="none", stops=False, loads=ms.Loads(torques={"rocker": -500}))
    assert [finding.severity for finding in found(machine, "friction")] == ["warning"]
    assert [finding.severity for finding in found(ms.build(crank_rocker()), "friction")] == ["pass"]


@pytest.mark.parametrize("process", [ms.Laser(), ms.FDM()], ids=["laser", "fdm"])
def test_a_micro_servo_closes_geared_jaws_and_its_horn_goes_on_after_its_screws(process):
    jaws = ms.Mechanism(
        {"L": (-22, 0), "R": (22, 0), "TL": (-35, 75), "TR": (35, 75)},
        {"frame": ["L", "R"], "left": ["L", "TL"], "right": ["R", "TR"]},
        "frame",
        "right",
        gears=[ms.Gear("left", "right", -1)],
        working_travel=(0, 21),
    )
    settings = {"drive": "sg90", "same_layer": [["left", "right"]], "width": 12, "pin": 4}
    machine = ms.build(jaws, process, **settings)
    assert machine.ok
    assert not collisions(machine, 2)
    texts = " ".join(step.text for step in steps_of(machine))
    assert texts.index("servo SG90") < texts.index("SG90 horn screw")
    # Each tip is 6 mm in radius, so they meet when its centre comes to x = 6.
    meeting = np.degrees(np.arctan2(13, 75) + np.arcsin(16 / np.hypot(13, 75)))
    too_far = ms.build(jaws.replace(working_travel=(0, 25)), process, **settings, stops=False)
    (said,) = [finding for finding in too_far.findings if finding.code == "same-layer"]
    assert meeting - 0.5 < said.drive <= meeting
