"""The builder keeps its own parts out of the way, and the catalog leaves it room."""

import re

import numpy as np
import pytest
from catalog_draws import draw
from machines import crank_rocker, linkage, slider_crank
from solids import faults

import mechsynth as ms
from mechsynth.builder.standards import RAILS
from mechsynth.cli import main


def pieces(machine, role):
    return [piece for piece in machine._pieces if piece.role == role]


@pytest.mark.parametrize(
    ("item", "given", "process"),
    [
        ("cam", {"swing": 30}, ms.Laser()),
        ("cam", {"swing": 24, "follower": "flat", "law": "4-5-6-7"}, ms.Laser()),
        ("ratchet", {"teeth": 8}, ms.Laser()),
        ("ratchet", {"teeth": 16}, ms.CNC()),
        ("ratchet", {"teeth": 45}, ms.FDM()),
        ("geneva", {"stations": 24}, ms.FDM()),
    ],
)
@pytest.mark.slow
def test_wheels_at_the_ends_of_their_ranges_build(item, given, process):
    assert ms.build(ms.catalog.design(item, **given).best, process).ok


@pytest.mark.parametrize("seed", [13, 20, 27, 86, 121])
@pytest.mark.slow
def test_drawn_requests_build(seed):
    item, parameters, process, options = draw(seed)
    found = ms.catalog.design(item, **parameters, process=process, options=options)
    assert ms.build(found.best, process, **options).ok


def test_a_large_pin_gets_a_larger_rail_unless_one_is_named():
    machine = ms.build(slider_crank(), slider="rail", pin=6)
    assert machine.ok and "carriage MGN9H" in machine.parts
    assert faults(machine, poses=2) == []
    assert "carriage MGN9C" in ms.build(slider_crank(), slider="rail").parts
    with pytest.raises(ms.BuildError, match="It builds with pin = 4"):
        ms.build(slider_crank(), slider="rail", pin=6, sliders={"block": {"rail": "MGN9C"}})


@pytest.mark.parametrize("style", ["slot", "rod", "rail"])
def test_a_follower_of_one_point_has_its_screws_clear_of_the_roller(style):
    rises = [("cycloidal", 150, 20), ("dwell", 60, 0), ("cycloidal", 150, -20)]
    cam = linkage(
        {"O": (0, 0), "F": (0, 70)},
        {"frame": "O", "crank": "O", "follower": "F"},
        sliders=[ms.Slider("follower", "frame", "F", (0, 1))],
        cams=[ms.Cam("follower", "F", rises, 8)],
    )
    assert ms.build(cam, slider=style).ok


def test_a_small_roller_gets_a_smaller_pin():
    assert ms.build(ms.catalog.design("cam", roller=5).best, pin=6).ok


def test_a_refusal_ends_in_a_remedy_that_works():
    lengths = np.array([18, 9, 16, 14])
    with pytest.raises(ms.BuildError) as refusal:
        ms.build(ms.four_bar(*lengths / 2), pin=3)
    factor = float(re.search(r"made ([\d.]+) times as large", str(refusal.value))[1])
    assert ms.build(ms.four_bar(*lengths / 2 * factor), pin=3).ok

    made = {"process": ms.FDM(), "options": {"pin": 3}}
    with pytest.raises(ms.BuildError) as refusal:
        ms.catalog.design("linear-geneva", step=30, stations=1, **made)
    step = float(re.search(r"It builds with step = ([\d.]*\d)", str(refusal.value))[1])
    found = ms.catalog.design("linear-geneva", step=step, stations=1, **made)
    assert ms.build(found.best, ms.FDM(), pin=3).ok


@pytest.mark.slow
def test_a_free_length_grows_for_a_large_pin_but_a_given_one_does_not(tmp_path, capsys):
    found = ms.catalog.design("geneva", stations=4, options={"pin": 12})
    assert found.figures["distance"] > ms.catalog.design("geneva", stations=4).figures["distance"]
    assert found.findings[0].code == "room" and ms.build(found.best, pin=12).ok
    with pytest.raises(ms.BuildError):
        ms.catalog.design("geneva", stations=4, distance=70, options={"pin": 12})

    job = tmp_path / "job.toml"
    job.write_text('[task]\nkind = "catalog"\nitem = "geneva"\nstations = 4\n[build]\npin = 12\n')
    assert main(["make", str(job), "-o", str(tmp_path / "out"), "--only", "mechanism"]) == 0
    assert found.findings[0].message in capsys.readouterr().out


def test_a_flexure_is_sized_for_the_material_of_the_process():
    assert ms.build(ms.catalog.design("flexure", process=ms.FDM()).best, ms.FDM()).ok


@pytest.mark.parametrize(("swing", "ok"), [(118, True), (122, False)])
def test_a_servo_turns_120_degrees(swing, ok):
    assert ms.build(crank_rocker().replace(working_travel=(0, swing)), drive="servo").ok == ok


def test_a_stepper_may_have_the_short_shaft_or_the_list_says_otherwise():
    machine = ms.build(crank_rocker(), drive="nema17", kit="machined")
    face = pieces(machine, "motor")[0].z + 40
    assert max(collar.high for collar in pieces(machine, "collar")) - face == pytest.approx(20)
    assert "stepper motor NEMA 17, shaft 20 to 24 long" in machine.parts
    deep = ms.build(ms.four_bar(100, 3, 90, 45), drive="nema17", kit="machined")
    assert "stepper motor NEMA 17, shaft 24 long" in deep.parts
    assert "motor-shaft" in {finding.code for finding in deep.findings}


@pytest.mark.parametrize(("rail", "depth"), [("MGN9C", 3.5), ("MGN12H", 4.5), ("MGN15C", 5)])
def test_a_rail_s_screws_sit_in_its_counterbores(rail, depth):
    machine = ms.build(slider_crank(60, 200), slider="rail", sliders={"block": {"rail": rail}})
    (track,) = pieces(machine, "rail")
    sunk = [p for p in pieces(machine, "screw") if track.low < p.high < track.high]
    assert RAILS[rail].counterbore == depth and sunk and machine.ok
    assert [track.high - (screw.high - 1.65) for screw in sunk] == pytest.approx(
        [depth] * len(sunk)
    )


def test_many_turns_are_checked_as_one():
    once, often = (ms.build(crank_rocker().replace(working_travel=(0, n))) for n in (360, 64800))
    assert often.parts == once.parts and often.findings == once.findings
