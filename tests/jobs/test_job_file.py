"""`ms.JobFile`, and the [chosen] table."""

import json
import tomllib
from copy import deepcopy
from pathlib import Path

import numpy as np
import pytest
import shapely
import tomlkit
from fitted_tasks import figure

import mechsynth as ms
from mechsynth import cli

TEMPLATES = Path(__file__).parents[2] / "templates"
POSES = [[100, 120, 0], [65, 175, 25], [-15, 150, 80]]
FOUR = [[0, 0, 0], [-25, 60, 10], [-85, 105, 30], [-160, 110, 60]]
LIMITS = {"min_transmission": 30, "min_length": 25}
FLAP = {"task": {"kind": "motion", "poses": POSES}, "limits": LIMITS}


def choosing(table, rank):
    job = ms.JobFile("flap.toml", table)
    candidate = job.solve().candidates[rank]
    return deepcopy(table) | {"chosen": job.choose(candidate)}, candidate


def places(mechanism):
    return np.array([mechanism.points[name] for name in sorted(mechanism.points)])


def test_make_and_analyze_take_the_chosen_candidate(tmp_path, capsys):
    table, candidate = choosing(FLAP, 2)
    (path := tmp_path / "flap.toml").write_text(tomlkit.dumps(table))
    assert cli.main(["make", str(path), "-o", str(tmp_path / "out"), "--only", "mechanism"]) == 0
    assert "Candidate 3 is the one in [chosen]" in capsys.readouterr().out
    assert ms.Mechanism.load(tmp_path / "out" / "mechanism.json") == candidate.mechanism
    assert cli.main(["analyze", str(path), "--json"]) == 0
    expected = ms.analyze(candidate.mechanism).to_dict()["min_transmission"]
    assert json.loads(capsys.readouterr().out)["min_transmission"] == expected


@pytest.mark.parametrize("units, scale", [("mm", 1), ("in", 25.4)])
def test_a_choice_that_the_search_no_longer_finds_is_verified_and_built(units, scale):
    poses = [[x / scale, y / scale, angle] for x, y, angle in POSES]
    task, limits = {"kind": "motion", "poses": poses}, {"min_length": 25 / scale}
    table, candidate = choosing({"units": units, "task": task, "limits": limits}, 1)
    assert table["chosen"]["mechanism"]["points"]["P"] == pytest.approx(poses[0][:2])
    table["limits"]["max_ratio"] = 40  # which it meets, and which steers the search elsewhere
    table["limits"]["pivot_region"] = [[-2000 / scale] * 2, [2000 / scale] * 2]
    machine, found = ms.JobFile("flap.toml", table).build()
    assert found.figures["chosen"] == len(found.candidates) == 6
    assert places(machine.mechanism) == pytest.approx(places(candidate.mechanism), abs=1e-9)
    again = found.candidates[-1]
    assert again.error < 1e-8 and again.transmission == pytest.approx(candidate.transmission)


@pytest.mark.parametrize("name", ["function-generator", "quick-return", "traced-path"])
def test_such_a_choice_keeps_its_travel_and_its_figures(name, monkeypatch):
    table, candidate = choosing(tomllib.loads((TEMPLATES / f"{name}.toml").read_text("utf-8")), -1)
    monkeypatch.setattr("mechsynth.jobs.choice._same", lambda *_: False)
    found = ms.JobFile("flap.toml", table).solve()
    again = found.candidates[-1]
    assert (
        found.figures["chosen"] == len(found.candidates) and again.mechanism == candidate.mechanism
    )
    assert again.transmission == pytest.approx(candidate.transmission)


@pytest.mark.parametrize(
    ("key", "change", "why"),
    [
        ("task", {"poses": [*POSES[:2], [-15, 150, 81]]}, "The task has changed"),
        ("task", {"fixed_pivots": [[0, 60], []]}, "The task has changed"),
        ("limits", {"min_length": 120}, "against min_length = 120"),
        ("build", {"mount": [[200, 0], [500, 300]]}, "inside mount"),
    ],
)
def test_a_choice_that_no_longer_holds_is_passed_over_with_a_warning(key, change, why):
    table = choosing(FLAP, 1)[0]
    table[key] = table.get(key, {}) | change
    found = ms.JobFile("flap.toml", table).solve()
    warning = found.findings[0]
    assert (warning.code, warning.severity) == ("chosen", "warning") and why in warning.message
    assert "chosen" not in found.figures


def test_a_chosen_candidate_that_cannot_be_built_is_not_replaced_by_another():
    table = choosing(FLAP, 1)[0] | {"build": {"keep_out": [[[-500, -500], [500, 500]]]}}
    with pytest.raises(ms.BuildError, match=r"only \[chosen\] was tried"):
        ms.JobFile("flap.toml", table).build()


@pytest.mark.parametrize("damage", [{"drive": "x"}, {"mechanism": {}}, {"task": 3}, {"other": 1}])
def test_a_damaged_choice_is_refused(damage):
    table = choosing(FLAP, 0)[0]
    with pytest.raises(ms.InputError, match=r"\[chosen\] is damaged"):
        ms.JobFile("flap.toml", table | {"chosen": table["chosen"] | damage})


def test_values_have_the_targets_of_a_file_in_the_jobs_units(tmp_path):
    (tmp_path / "a.csv").write_text("x (mm),y (mm)\n0,0\n40,10\n80,0\n")
    task = {"kind": "path", "points": "a.csv"}
    job = ms.JobFile(tmp_path / "a.toml", {"units": "cm", "task": task})
    assert job.values["task"]["points"] == [[0, 0], [4, 1], [8, 0]] and task["points"] == "a.csv"


def test_a_long_search_tells_of_each_size_as_it_is_found():
    task, leaders = {"kind": "path", "points": figure("2", 60)[0].tolist(), "family": "any"}, []
    job = ms.JobFile("a.toml", {"task": task, "limits": {"max_links": 6}})
    found = job.solve(leaders.append)
    assert [len(one.mechanism.links) for one in leaders] == [4, 6]
    assert leaders[-1].mechanism.points == found.best.points


@pytest.mark.parametrize("poses", [POSES, FOUR], ids=len)
def test_every_shaded_place_gives_a_sound_linkage_and_the_best_lies_in_the_shade(poses):
    job = ms.JobFile("a.toml", {"task": {"kind": "motion", "poses": poses}, "limits": LIMITS})
    sound, same, step = job.sound_pivots()
    assert np.array_equal(sound, same)
    for place in np.random.default_rng(0).choice(sound, 6):
        limits = ms.Limits(**LIMITS)
        found = ms.synthesize_motion(poses, fixed_pivots=[place], method="exact", limits=limits)
        pivots = np.array([found.best.points[name] for name in ("O2", "O4")])
        assert np.hypot(*(pivots - place).T).min() < 1e-3
    for name in ("O2", "O4"):
        assert np.hypot(*(sound - job.solve().best.points[name]).T).min() < 1.5 * step


def test_with_one_pivot_fixed_the_shade_is_exactly_where_the_other_is_sound():
    first = list(ms.JobFile("a.toml", FLAP).solve().best.points["O2"])
    task = FLAP["task"] | {"fixed_pivots": [first, []]}
    free, beside, _ = ms.JobFile("a.toml", FLAP | {"task": task}).sound_pivots()
    shaded, rng = set(map(tuple, beside)), np.random.default_rng(0)
    unshaded = [place for place in free if tuple(place) not in shaded]

    def is_sound(place):
        try:
            limits = ms.Limits(**LIMITS)
            return bool(
                ms.synthesize_motion(
                    POSES, fixed_pivots=[first, place], method="exact", limits=limits
                )
            )
        except ms.NoSolutionError:
            return False

    assert all(map(is_sound, rng.choice(beside, 15)))
    assert not any(map(is_sound, rng.choice(unshaded, 15)))


def test_the_shade_keeps_to_the_mount_and_there_is_none_for_other_tasks():
    job = ms.JobFile(TEMPLATES / "lid.toml")
    sound, _, step = job.sound_pivots()
    assert shapely.contains_xy(shapely.box(10, 10, 230, 110), *sound.T).all()
    assert np.hypot(*(sound - job.solve().best.points["O2"]).T).min() < 2 * step
    assert ms.JobFile(TEMPLATES / "traced-path.toml").sound_pivots() is None


def scripted(name):
    job = ms.JobFile(TEMPLATES / f"{name}.toml")
    machine, found = job.build()
    points = machine.mechanism.points.items()
    built = next(c for c in found.candidates if c.mechanism.points.items() <= points)
    names = {}
    exec(job.script(built.mechanism).replace("ms.show(machine)", ""), names)
    assert (
        names["machine"].parts == machine.parts and names["machine"].mechanism == machine.mechanism
    )
    assert set(names["machine"].findings) <= set(machine.findings)
    if (
        tomllib.loads((TEMPLATES / f"{name}.toml").read_text("utf-8"))["task"]["kind"]
        != "mechanism"
    ):
        assert len(names["search"]().best.links) >= 2


@pytest.mark.parametrize("name", ["lid", "clamp", "geneva"])
def test_the_script_builds_what_the_job_does(name):
    scripted(name)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["chest", "hatch", "function-generator", "plotter", "wiper"])
def test_the_scripts_of_more_templates(name):
    scripted(name)


def test_a_plan_moves_each_point_as_the_simulator_does():
    mechanism = ms.four_bar(100, 40, 110, 80, point=(50, 40))
    plan = json.loads(json.dumps(ms.Scene(ms.build(mechanism)).plan()))
    motion = ms.simulate(mechanism, plan["drive"])
    link = plan["links"][plan["points"]["P"]["link"]]
    x, y, turn = np.transpose(link["track"])
    arm = complex(*plan["points"]["P"]["at"]) - complex(*link["anchor"])
    moved = x + 1j * y + arm * np.exp(1j * np.radians(turn))
    assert np.c_[moved.real, moved.imag] == pytest.approx(motion.position("P"), abs=0.01)
    (plate,) = [shape for shape in plan["shapes"] if shape["part"] == "coupler"]
    outer, *holes = map(shapely.Polygon, plate["lines"])
    for pin in "AB":
        at = shapely.Point(mechanism.points[pin])
        assert outer.contains(at) and any(hole.contains(at) for hole in holes)
    (box,) = [own["box"] for own in plan["stack"] if own["part"] == "coupler"]
    assert box[3] - box[1] == pytest.approx(3) and box[::2] == pytest.approx(
        outer.bounds[::2], abs=0.1
    )
