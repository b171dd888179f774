"""Where a machine stops, and the springs that are built."""

import re
from dataclasses import replace

import numpy as np
import pytest
from machines import crank_rocker
from solids import collisions, meets, misfits

import mechsynth as ms
from mechsynth.builder import loads_of, pieces_of, steps_of

HATCH = ms.Mechanism(
    {"O": (0, 0), "T": (400, 0)},
    {"frame": ["O"], "lid": ["O", "T"]},
    "frame",
    "lid",
    working_travel=(0, 70),
)


def found(machine, code):
    return [finding for finding in machine.findings if finding.code == code]


def test_a_rocking_linkage_is_stopped_short_of_both_its_toggles():
    rocker = ms.four_bar(80, 70, 60, 70, angle=60)
    machine, reach = ms.build(rocker, drive="none"), ms.travel(rocker)
    assert not misfits(machine)
    assert not collisions(machine, 3)
    assert reach.low < reach.working[0] - 1.5 < reach.working[1] + 1.5 < reach.high
    assert not meets(ms.build(rocker, drive="none", stops=False), reach.working[1] + 1.5)


def test_a_crank_that_turns_fully_has_no_stops():
    assert not found(ms.build(crank_rocker()), "stops")
    with pytest.raises(ms.InputError, match=r"turns fully\. Give the mechanism a working_travel"):
        ms.build(crank_rocker(), stops=True)


def test_a_clamp_stops_over_centre_where_its_load_holds_it_shut():
    # The crank and the rod are in line at drive -60, so the travel ends 5 degrees past that.
    x = 15 + np.sqrt(90**2 - 675)
    points = {"O": (0, 0), "A": (15, np.sqrt(675)), "B": (x, 0)}
    links = {"frame": ["O"], "handle": ["O", "A"], "rod": ["A", "B"], "ram": ["B"]}
    slider = ms.Slider("ram", "frame", "B", (1, 0))
    clamp = ms.Mechanism(
        points,
        links,
        "frame",
        "handle",
        sliders=[slider],
        output_point="B",
        working_travel=(-65, 0),
    )
    machine = ms.build(clamp, drive="none")
    (shut,) = [stop for stop in found(machine, "stops") if stop.drive == -65]
    assert "5.0 degrees over centre" in shut.message
    assert "stop" in " ".join(meets(machine, -66.5))
    # To hold it off the stop against the work, the handle would have to be pulled back.
    assert ms.analysis.forces(clamp, ms.Loads(forces={"B": (-100, 0)}), [-65]).effort > 0


@pytest.mark.parametrize(("parameters", "speed"), [({"stroke": 20}, 3000), ({"swing": 20}, 1500)])
def test_a_follower_keeps_to_its_cam_at_speed_and_in_any_attitude(parameters, speed):
    cam = ms.catalog.design("cam", **parameters).best
    machine = ms.build(cam, ms.FDM(), loads=ms.Loads(speed=speed))
    loads = loads_of(machine)
    assert sum(count for name, count in machine.parts.items() if re.match(r"spring \d", name)) == 1
    assert not found(machine, "cam-contact")

    def least_push(loads):
        pushes = ms.analysis.forces(cam, loads)
        motion = ms.simulate(cam, pushes.drive)
        outward = motion.position(cam.cams[0].at) - cam.points[cam.links[cam.driver][0]]
        return (pushes.contacts["follower"] * outward).sum(axis=1).min()

    for turn in np.exp(2j * np.pi * np.arange(6) / 6):
        assert least_push(replace(loads, gravity=(turn.real, turn.imag))) > 0
    assert least_push(replace(loads, springs=(), gravity=(0, 1))) < 0


def test_each_pawl_is_pulled_onto_its_teeth():
    ratchet = ms.catalog.design("ratchet").best
    machine = ms.build(ratchet, ms.Laser(thickness=3.175), kit="inch", loads=ms.Loads())
    centre = complex(*ratchet.points[ratchet.links[ratchet.ratchets[0].link][0]])
    pulled = []
    for spring in loads_of(machine).springs:
        base, (link, at) = sorted((spring.start, spring.end), key=lambda end: "pawl" in end[0])
        pivot, tip = (complex(*ratchet.points[point]) for point in ratchet.links[link])
        torque = ((complex(*base[1]) - complex(*at)) / (complex(*at) - pivot)).imag
        assert abs(pivot + (tip - pivot) * np.exp(0.01j * np.sign(torque)) - centre) < abs(
            tip - centre
        )
        pulled.append(link)
    assert sorted(pulled) == ["holding pawl", "pawl"]


def test_a_balancing_strut_is_built_and_follows_its_anchors():
    loads = ms.Loads(masses=[ms.Mass("lid", 2, (200, 0))])
    balance = ms.analysis.balance_spring(HATCH, loads, kind="compression")
    loads = replace(loads, springs=[balance.spring])
    machine = ms.build(HATCH, ms.CNC(), pin=8, loads=loads, drive="none")
    assert machine.ok
    assert not collisions(machine, 4)
    (strut,) = [name for name in machine.parts if re.match(r"gas strut \d", name)]
    assert strut.removeprefix("gas strut ") in balance.stock
    (built,) = loads_of(machine).springs
    assert (built.rate, built.tension) == pytest.approx(
        (balance.spring.rate, balance.spring.tension)
    )
    # Open, its rod still reaches the eye on the frame, which is the lower end.
    opened = {
        link.name: [(p.name, p.obj.moved(link.loc * p.loc)) for p in link.children]
        for link in machine.assembly(70).children
    }
    eye = [solid for name, solid in opened["frame"] if name.startswith("eye")]
    rods = [solid for name, solid in opened["lid"] if name.startswith("gas strut end")]
    assert min(eye[0].distance(rod) for rod in rods) < 0.1


def test_a_spring_that_cannot_be_bought_is_not_built_and_the_size_that_can_is_given():
    spring = ms.Spring(("frame", (0, -60)), ("lid", (200, 0)), rate=0, tension=-20_000)
    machine = ms.build(HATCH, loads=ms.Loads(springs=[spring]), drive="none")
    (warning,) = found(machine, "spring")
    assert warning.severity == "warning"
    assert re.search(r"they give from [\d.]+ to [\d.]+ N", warning.message)
    assert not any(piece.role == "spring" for piece in pieces_of(machine))


def test_a_flap_that_swings_off_its_wall_is_stopped_by_a_tail_and_keeps_its_strut():
    flap = HATCH.replace(points={"O": (0, 0), "T": (0, -350)}, working_travel=(0, 85))
    loads, mount = ms.Loads(masses=[ms.Mass("lid", 2.5, (0, -175))]), [(-300, -350), (20, 20)]
    region = [(-200, -330), (-20, -20)]
    strut = ms.analysis.balance_spring(flap, loads, kind="compression", start_region=region).spring
    machine = ms.build(
        flap,
        ms.Laser(thickness=9, material="plywood"),
        pin=8,
        mount=mount,
        carry={"lid": "bracket"},
        loads=replace(loads, springs=[strut]),
    )
    assert machine.ok
    assert not misfits(machine, mount)
    assert any(name.startswith("gas strut") for name in machine.parts)
    # The bracket lies along the flap, so both its screws are on x = 0.
    assert re.search(r"at \(0\.0, -\d+\.0\) and \(0\.0, -\d+\.0\)", steps_of(machine)[-1].text)


def test_the_size_that_a_failed_check_names_bears_the_load():
    loads = ms.Loads(masses=[ms.Mass("lid", 3, (200, 0))])

    def stress(thickness):
        machine = ms.build(HATCH, ms.CNC(thickness=thickness, material="plywood"), loads=loads)
        return found(machine, "link-stress")[0]

    needed = int(re.search(r"about (\d+) mm thick", stress(6).remedy)[1])
    assert stress(needed).value < 1.1 * stress(needed).limit < 1.2 * stress(needed - 2).value
