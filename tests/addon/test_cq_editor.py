"""The real CQ-editor, under Xvfb: Renders and the panel, in one window."""

import csv
import json
import os
import shutil
import signal
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

import mechsynth as ms

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(find_spec("cq_editor") is None, reason="CQ-editor is not installed"),
    pytest.mark.skipif(shutil.which("xvfb-run") is None, reason="Xvfb is not installed"),
]

DESIGN = """
import scipy.spatial
import mechsynth as ms
import ezdxf, fontTools.ttLib, matplotlib.figure, numba, numpy.random, scipy.optimize, shapely
import own_module, own_folder.part

poses = [(0, 0, 0), (-60, 110, 22), (-170, 130, 68)]
found = ms.synthesize_motion(poses, limits=ms.Limits(min_transmission=30))
machine = ms.build(found.best, ms.Laser(thickness=3), pin=4)
ms.show(machine, found)

import json, pathlib
ms.renders_seen = getattr(ms, "renders_seen", 0) + 1
centres = {
    link.name: link.toCompound().BoundingBox().center.toTuple()[:2]
    for link in machine.assembly().children
}
points = [dict(one.mechanism.points) for one in found.candidates]
seen = {"renders": ms.renders_seen, "centres": centres, "points": points}
seen["findings"] = [str(finding) for finding in machine.findings]
pathlib.Path("seen.json").write_text(json.dumps(seen))
"""
TWO = """
import mechsynth as ms
ms.show(ms.four_bar(100, 40, 110, 80), drive=30)
ms.show(ms.four_bar(100, 30, 110, 80), drive=50)
"""
# Imports a compiled package that nothing has loaded yet, and not mechsynth.
SLIP = "import scipy.signal\nraise KeyError('a slip')\n"
OWN_MODULE = "with open('imports.txt', 'a') as log:\n    print(__name__, file=log)\n"
STEPS = {
    "first": "render:design.py",
    "second": "render:design.py",
    "third": "render:design.py",
    "played": "play",
    "slid": "slide:1",
    "hidden": "hide:frame",
    "switched": "candidate:1",
    "at last pose": "target:2",
    "refused": "build:pin=3.3,joint=ball-bearing",
    "fault": "break_build",
    "rebuilt": "build:process=cnc,kit=inch,thickness=4,pin=5,joint=default",
    "not a folder": "export:design.py",
    "exported": "export:out",
    "slip": "render:slip.py",
    "slip again": "render:slip.py",
    "two": "render:two.py",
    "chosen": "shown:1",
    "one slid": "slide:0.25",
    "cleared": "clear",
    "slid when cleared": "slide:0.5",
    "no machine": "render:plain.py",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("editor")


def drive(folder, *arguments):
    driver = Path(__file__).with_name("drive_cq_editor.py")
    # The developer's own editor preferences must neither count nor change.
    private = {"XDG_CONFIG_HOME": str(folder / "config"), "IPYTHONDIR": str(folder / "ipython")}
    xvfb = ["xvfb-run", "-a", "-s", "-screen 0 1600x1000x24"]
    with subprocess.Popen(
        [*xvfb, sys.executable, "-Xfaulthandler", driver, "report.json", *arguments],
        cwd=folder,
        env=os.environ | private | {"QT_QPA_PLATFORM": "xcb"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
    ) as editor:
        try:
            output, _ = editor.communicate(timeout=180)
        except BaseException:
            os.killpg(editor.pid, signal.SIGTERM)  # Xvfb and the editor would outlive xvfb-run
            raise
    assert editor.returncode == 0, output
    return json.loads((folder / "report.json").read_text())


@pytest.fixture(scope="module")
def after(folder):
    """What each of STEPS left in a plain CQ-editor."""
    (folder / "own_folder").mkdir()
    (folder / "own_folder" / "part.py").write_text(OWN_MODULE)
    (folder / "own_module.py").write_text(OWN_MODULE)
    (folder / "design.py").write_text(DESIGN)
    (folder / "slip.py").write_text(SLIP)
    (folder / "two.py").write_text(TWO)
    (folder / "plain.py").write_text("show_object(cq.Workplane().box(1, 1, 1), name='box')")
    return dict(zip(STEPS, drive(folder, *STEPS.values()), strict=True))


@pytest.fixture(scope="module")
def seen(after, folder):
    return json.loads((folder / "seen.json").read_text())


def each(state, key):
    return {name: one[key] for name, one in state["objects"].items()}


def test_three_renders_show_every_link_in_its_place(after, seen):
    assert len(seen["centres"]) >= 4
    for render in (after["first"], after["second"], after["third"]):
        assert render["error"] == ""
        assert render["objects"].keys() == {*seen["centres"], "targets", "traced curve"}
        for name, centre in seen["centres"].items():
            assert each(render, "centre")[name] == pytest.approx(centre, abs=0.5)


def test_there_is_one_panel_throughout(after):
    assert {state["panels"] for state in after.values()} == {1}


def test_the_panel_lists_candidates_and_findings(after, seen):
    assert after["third"]["candidates"] == len(seen["points"]) > 1
    assert set(after["third"]["findings"]) >= set(seen["findings"]) != set()


def test_the_slider_takes_the_same_objects_to_the_last_pose(after):
    assert each(after["slid"], "move")["coupler"] == pytest.approx([-170, 130, 68], abs=1e-4)
    assert each(after["slid"], "move")["frame"] == [0, 0, 0]
    assert each(after["slid"], "id") == each(after["third"], "id")
    assert after["slid"]["pixels"] != after["played"]["pixels"]


def test_play_moves_the_links(after):
    assert after["played"]["drive"] != after["third"]["drive"]
    assert each(after["played"], "move")["coupler"] != each(after["third"], "move")["coupler"]


def test_another_candidate_reaches_the_same_pose_with_other_links(after):
    before, switched = after["third"], after["at last pose"]
    assert switched["objects"].keys() == before["objects"].keys()
    assert each(switched, "centre")["frame"] != pytest.approx(each(before, "centre")["frame"])
    # The box rounds the drive to 0.01 degrees.
    assert each(switched, "move")["coupler"] == pytest.approx([-170, 130, 68], abs=0.05)
    assert [name for name, on in each(switched, "visible").items() if not on] == ["frame"]


def test_export_writes_the_chosen_candidate_as_rebuilt(after, seen, folder):
    assert after["rebuilt"]["status"].endswith("ms.CNC(thickness=4.0), pin=5.0, kit='inch'")
    assert each(after["rebuilt"], "move") == each(after["at last pose"], "move")
    assert after["exported"]["status"] == "Exported to out"
    points = json.loads((folder / "out" / "mechanism.json").read_text())["points"]
    assert points == {name: pytest.approx(at) for name, at in seen["points"][1].items()}
    mechanism = ms.Mechanism.load(folder / "out" / "mechanism.json")
    with (folder / "out" / "bom.csv").open(encoding="utf-8-sig") as bom:
        rows = {row["name"]: row for row in csv.DictReader(bom)}
    assert rows.keys() >= ms.build(mechanism, ms.CNC(thickness=4), kit="inch", pin=5).parts.keys()
    assert (rows["frame"]["material"], float(rows["frame"]["thickness (mm)"])) == ("aluminium", 4)


def test_errors_are_shown_and_change_nothing(after):
    assert "3.3" in after["refused"]["status"]
    assert after["fault"]["status"] == "ZeroDivisionError: a fault"
    assert after["fault"]["objects"] == after["at last pose"]["objects"]
    assert "design.py" in after["not a folder"]["status"]
    assert not after["not a folder"]["status"].startswith("Exported")


def test_a_render_is_drawn(after):
    assert after["two"]["pixels"] != after["slip again"]["pixels"]
    assert after["no machine"]["pixels"] != after["slid when cleared"]["pixels"]


def test_two_mechanisms_are_posed_and_driven_apart(after):
    for step, turns in (("two", [30, 50]), ("one slid", [30, 90])):
        moves = each(after[step], "move")
        assert [moves["crank"][2], moves["crank (2)"][2]] == pytest.approx(turns)


def test_the_panel_lets_go_of_what_is_gone(after):
    assert after["slid when cleared"]["objects"] == {}
    assert list(after["no machine"]["objects"]) == ["box"]
    assert after["third"]["enabled"] and not after["no machine"]["enabled"]


def test_mechsynth_stays_loaded_and_the_users_modules_reload(seen, folder):
    assert seen["renders"] == 3
    assert (folder / "imports.txt").read_text().split() == ["own_module", "own_folder.part"] * 3


def test_libraries_survive_a_script_that_raises(after):
    for step in ("slip", "slip again"):
        assert after[step]["error"].endswith("KeyError: 'a slip'\n")


def test_the_launcher_starts_from_a_template(tmp_path):
    (tmp_path / "slip.py").write_text(SLIP)
    steps = "tab:0", "new:lid", "design:page.json", "render:slip.py", "render:slip.py"
    first, new, _, _, second = drive(tmp_path, "--launcher", *steps)
    assert first["panels"] == new["panels"] == 1 and not first["enabled"]
    assert second["error"].endswith("KeyError: 'a slip'\n")
    assert Path(new["script"]).name == "lid.py" and (tmp_path / "lid" / "lid.toml").is_file()
    assert new["error"] == "" and "coupler" in new["objects"] and new["enabled"]
    assert json.loads((tmp_path / "page.json").read_text())["first"] == "lid.toml"


def test_the_launcher_names_what_is_missing(tmp_path, monkeypatch, capsys):
    from mechsynth.addon.launcher import main

    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    for arguments, cause in (([str(tmp_path / "a.py")], "no file"), ([], "no display")):
        with pytest.raises(SystemExit, match="2"):
            main(arguments)
        assert cause in capsys.readouterr().err


def test_the_form_offers_every_style_of_the_builder(after):
    choices, keys = ms.build_choices(ms.four_bar(100, 40, 110, 80)), ("kit", "joint", "drive")
    for render in (after["first"], after["two"]):
        assert render["offered"] == {key: ["default", *choices[key]] for key in keys}
