"""The templates, `mechsynth new`, and the examples."""

import ast
import runpy
import webbrowser
from dataclasses import replace
from pathlib import Path

import cadquery as cq
import lid_box
import numpy as np
import pytest
from cadquery import cqgi
from obtainable import KITS, assert_obtainable
from solids import boxes, moved, overlaps, solids_of

import mechsynth as ms
from mechsynth import cli
from mechsynth.builder import mounting_of
from mechsynth.jobs.job import read_job
from mechsynth.jobs.run import make

ROOT = Path(__file__).resolve().parents[2]
NAMES = sorted(path.stem for path in ROOT.glob("templates/*.toml"))
# These size their own pins and sheet to their loads. Each has the kits that are too weak for it.
SLOW_TO_BUILD = ("automaton", "signature", "walker")
HEAVY = {"clamp": ("inch", "printed"), "hatch": ("inch",)}


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(webbrowser, "open", lambda url: pytest.fail(f"it opened {url}"))


def faults(machine):
    return [f.code for f in machine.findings if f.severity in ("warning", "fail")]


def run(path):
    """A script's globals, after a run in an editor that is shown something."""
    shown = []
    names = runpy.run_path(str(path), {"show_object": lambda shape, **_: shown.append(shape)})
    assert shown
    return names


def test_the_list(capsys):
    assert len(NAMES) >= 8
    assert cli.main(["new"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert dict(line.split(maxsplit=1) for line in lines) == ms.list_templates()
    assert list(ms.list_templates()) == NAMES
    tutorial = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
    assert [name for name in NAMES if f"| `{name}` |" not in tutorial] == []


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=[pytest.mark.slow] * (name in SLOW_TO_BUILD)) for name in NAMES],
)
def test_job_and_script_give_one_sound_machine(name):
    job, script = ms.new(name, "new/entwürfe")
    made, _, found = make(read_job(job))
    scripted = run(script)["machine"]
    assert scripted.mechanism.replace(name=name).to_dict() == made.mechanism.to_dict()
    assert scripted.parts == made.parts
    inherent = ["transmission"] if name in ("walking-leg", "walker") else []
    assert faults(made) == faults(scripted) == inherent
    assert faults(found) in ([], inherent)
    assert all(code in file.read_text("utf-8") for code in inherent for file in (job, script))


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("kit", KITS)
@pytest.mark.slow
def test_each_is_built_from_parts_that_can_be_had(name, kit):
    job, (process, pin) = read_job(ms.new(name)[0]), KITS[kit]
    if name in HEAVY and kit != "inch":
        process, pin = process if kit == "printed" else job.process, job.options["pin"]
    if (name, kit) == ("gripper", "inch"):
        pin = 0.112 * 25.4  # a number 8 leaves no room for the screws of its gears
    job = replace(job, process=process, options={**job.options, "kit": kit, "pin": pin})
    machine = make(job).machine
    if kit in HEAVY.get(name, ()):
        assert not machine.ok and {"pin-bending", "link-stress"} & set(faults(machine))
    else:
        assert_obtainable(machine, kit)


@pytest.mark.parametrize("name", NAMES)
def test_cqgi_sees_every_parameter_and_each_is_used(name):
    text = (ROOT / "templates" / f"{name}.py").read_text(encoding="utf-8")
    block = ast.parse(text.split("import mechsynth as ms\n\n")[1].split("\n\n")[0])
    parameters = set(cqgi.parse(text).metadata.parameters)
    assert parameters == {line.targets[0].id for line in block.body}
    names = [node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Name)]
    assert parameters <= {node.id for node in names if isinstance(node.ctx, ast.Load)}


def test_cqgi_overrides_a_parameter():
    _, script = ms.new("eccentric-pump")
    result = cqgi.parse(script.read_text(encoding="utf-8")).build({"stroke": 17.5})
    assert result.success, result.exception
    assert result.first_result.shape.toCompound().Volume() > 0
    plunger = ms.simulate(result.env["machine"].mechanism).position("B")
    assert np.ptp(plunger, axis=0).max() == pytest.approx(17.5, abs=0.01)


@pytest.mark.parametrize("mine", ["lid.toml", "lid.py"])
def test_new_never_overwrites(mine, capsys):
    Path(mine).write_text("mine")
    assert cli.main(["new", "lid"]) == 2
    assert f"{mine} is there already" in capsys.readouterr().err
    assert {path.name: path.read_text() for path in Path().iterdir()} == {mine: "mine"}


@pytest.mark.parametrize(
    ("name", "folder", "message"),
    [
        ("Genva", ".", "did you mean 'geneva'"),
        ("../pyproject", ".", "choose from"),
        (None, ".", "choose from"),
        ("lid", 3, "must be a path"),
        ("lid", "file", "choose another folder"),
        ("lid", "file/below", "cannot write into"),
    ],
)
def test_new_refuses(name, folder, message):
    Path("file").touch()
    with pytest.raises(ms.InputError, match=message):
        ms.new(name, folder)
    assert list(Path().iterdir()) == [Path("file")]


def test_the_tutorials_commands():
    assert cli.main(["new", "lid"]) == 0
    assert cli.main(["make", "lid.toml", "-o", "out"]) == 0
    for name in (
        "report.html",
        "sheets",
        "bom.csv",
        "drawings.pdf",
        "drilling.pdf",
        "assembly.step",
    ):
        assert Path("out", name).exists()


def test_the_hinge_can_be_screwed_into_its_box():
    machine, candidate, _ = make(read_job(ms.new("lid")[0]))
    solids, box, shut = solids_of(machine), [*lid_box.boards().items()], [("lid", lid_box.lid())]

    # It lies on the side wall, with its screws well inside that, and leaves room for its twin.
    every = boxes([solid for own in solids.values() for solid in own])
    assert every[:, 0, 2].min() == pytest.approx(0, abs=1e-4)
    assert every[:, 1, 2].max() < lid_box.WIDTH / 2
    holes = mounting_of(machine).holes
    assert len(holes) >= 3
    assert all(5 < z.real < lid_box.LENGTH - 5 and 5 < z.imag < lid_box.HEIGHT - 5 for z in holes)

    # The lid lies on the top packer of the bracket, and only its own two screws go through it.
    packers = boxes([solid for solid in solids["coupler"] if "packer" in solid[0]])
    assert packers[:, 1, 1].max() == pytest.approx(lid_box.HEIGHT, abs=1e-4)
    through = [name for name, *_ in overlaps(solids["coupler"], shut)]
    assert [name.split()[0] for name in through] == ["screw", "screw"]
    screws = boxes([solid for solid in solids["coupler"] if solid[0] in through])
    from_back_edge = np.sort(screws[:, :, 0].mean(axis=1)) + lid_box.BOARD
    assert from_back_edge == pytest.approx([93, 127], abs=0.01), "as the tutorial says"

    motion = ms.simulate(machine.mechanism, np.linspace(0, candidate.drive[-1], 12))
    assert motion.angle("coupler")[-1] == pytest.approx(80)
    middle = [moved(shut, *pose)[0][1].Center().y for pose in motion.pose("coupler")]
    assert middle[0] < middle[1] and middle[-1] < middle[-2], "its weight holds it shut, and open"
    for k in range(12):
        lid = moved(shut, *motion.pose("coupler")[k])
        assert list(overlaps(lid, box)) == []
        for link, own in solids.items():
            placed = moved(own, *motion.pose(link)[k])
            assert list(overlaps(placed, box if link == "coupler" else box + lid)) == []


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.stem)
@pytest.mark.slow
def test_examples_show_and_export_a_sound_machine(path, monkeypatch):
    story = run(path)
    assert faults(story["machine"]) == []
    if path.stem in STORIES:
        STORIES[path.stem](story)
    export = ms.export
    monkeypatch.setattr(ms, "export", lambda *given, **keys: export(*given, **keys, only="bom"))
    runpy.run_path(str(path), run_name="__main__")
    assert Path("out/bom.csv").is_file()


def links_stay_out_of_the_conveyors(story):
    regions = [
        cq.Solid.makeBox(x1 - x0, y1 - y0, 400, (x0, y0, -200))
        for (x0, y0), (x1, y1) in story["obstacles"]
    ]
    for drive in story["best"].drive:
        links = story["machine"].assembly(drive).objects
        for link in ("crank", "coupler", "rocker"):
            plate = links[f"{link}/{link} plate"].toCompound().moved(links[link].loc)
            assert min(plate.distance(region) for region in regions) >= 1


def stock_spring_holds_the_lamp(story):
    # By virtual work: the spring's moment about the lower pivot, against that of the weights.
    reach, spring = story["reach"], story["balance"].spring
    arms = {"lower": lambda m: m.centre[0], "upper": lambda m: m.centre[0], "head": lambda m: reach}
    masses = [m for m in story["weights"].masses if m.link != "post"]
    turn = np.exp(1j * np.radians([-30, 0, 25, 50]))
    weight = 9.81 * sum(m.mass * arms[m.link](m) for m in masses) * turn.real
    hook = complex(*spring.end[1]) * turn
    line = complex(*spring.start[1]) - hook
    pull = spring.tension + spring.rate * (abs(line) - spring.free_length)
    assert pull * (hook.conj() * line).imag / abs(line) == pytest.approx(weight, rel=0.03)
    assert f"spring {story['balance'].stock.split(':')[0]}" in story["machine"].parts


STORIES = {
    "pick_and_place": links_stay_out_of_the_conveyors,
    "lamp_arm": stock_spring_holds_the_lamp,
}
