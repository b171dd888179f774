"""Each whole machine does its job in the engine, and a control shows that it could fail to."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest
import shapely
from whole_machines import job_of

import mechsynth as ms
from mechsynth import cli
from mechsynth.builder import running_of, steps_of
from mechsynth.jobs.job import read_job
from mechsynth.jobs.run import make
from mechsynth.output.physics.engine import Engine


def tried(job):
    return ms.try_out(make(job).machine, route=job.route, block=job.block)


def said(findings, code, subject=None):
    return next(f for f in findings if f.code == code and subject in (None, f.subject))


def stays(result, end):
    finding = said(result.findings, "let-go", end)
    return finding.value <= finding.limit


def without(job, **options):
    return replace(job, options={**job.options, **options})


def test_the_chest_lifts_its_lid_clear_and_stays_open_and_shut():
    job = job_of("chest")
    machine, candidate, _ = make(job)
    result = ms.try_out(machine)
    assert result.ok and stays(result, "start") and stays(result, "end")
    record = Engine(machine).run(np.linspace(0, candidate.drive[-1], 100))
    box = shapely.union_all([shapely.box(*np.ravel(wall)) for wall in job.task["obstacles"]])
    corners = np.array([-12 + 260j, 452 + 260j, 452 + 272j, -12 + 272j])
    lids = record.turn["coupler"][:, None] * corners + record.shift["coupler"][:, None]
    overlaps = shapely.intersection(shapely.polygons(np.dstack([lids.real, lids.imag])), box)
    assert shapely.area(overlaps).max() < 1
    assert np.degrees(np.angle(record.turn["coupler"][-1])) == pytest.approx(70, abs=1)
    assert not stays(tried(without(job, stops=False)), "end")


def test_two_struts_hold_the_hatch_open_and_a_hand_closes_it():
    job = job_of("hatch")
    machine = make(job).machine
    assert sum(n for name, n in machine.parts.items() if name.startswith("gas strut 6")) == 2
    result = ms.try_out(machine)
    assert result.ok and stays(result, "start") and stays(result, "end")
    assert result.drive[-1] == pytest.approx(0, abs=0.5)
    assert np.abs(result.effort).max() < 50 * 260  # a hand's force, at the middle of the hatch
    assert not stays(tried(replace(job, loads=replace(job.loads, springs=()))), "end")


@pytest.mark.slow
def test_the_gripper_holds_a_block_up_to_the_weight_that_friction_bears():
    job = job_of("gripper")
    machine = make(job).machine
    grip = said(ms.try_out(machine, block=job.block).findings, "grips")
    # Each jaw has 12.5 of its 25 mm to go, on an arm of 50.
    assert grip.drive == pytest.approx(np.degrees(np.arcsin(12.4 / 50)) - 30, abs=0.3)
    # The servo's 460 N mm is shared by two jaws, whose friction is 0.4.
    most = 2 * 0.4 * 460 / 2 / np.sqrt(50**2 - 12.4**2) / 9.81
    assert grip.severity == "pass"
    assert ms.try_out(machine, block=replace(job.block, mass=0.7 * most)).ok
    assert not ms.try_out(machine, block=replace(job.block, mass=1.3 * most)).ok
    away = ms.try_out(machine, block=replace(job.block, at=(0, -300)))
    assert not away.ok and "`at`" in away.findings[0].remedy
    with pytest.raises(ms.InputError, match="deep in the open jaws"):
        ms.try_out(machine, block=replace(job.block, size=(56, 20)))


def test_the_grippers_steps_hold_the_servo_and_time_the_gears():
    texts = [step.text for step in steps_of(make(job_of("gripper")).machine)]
    assert texts[0].endswith("servo MG996R, washer, locknut (tight).")
    assert sum("Mesh right arm with left arm" in text for text in texts) == 1


@pytest.mark.slow
def test_the_walker_walks_straight_and_upright_but_not_on_four_legs():
    machine = make(job_of("walker")).machine
    result = ms.try_out(machine)
    assert [f.code for f in result.findings if f.severity in ("warning", "fail")] == []
    assert said(result.findings, "walks").value == pytest.approx(2 * 200, rel=0.1)
    assert said(machine.findings, "footing").severity == "pass"
    assert machine.parts["foot"] == 8
    few = make(job_of("walker", phases=[0, 180])).machine
    assert said(few.findings, "footing").severity == "warning"
    assert said(ms.try_out(few).findings, "upright").severity == "fail"


@pytest.mark.slow
def test_the_automatons_rods_keep_to_their_cams_but_not_without_springs():
    machine = make(job_of("automaton", speed=1080)).machine
    assert ms.try_out(machine).ok
    running = running_of(machine)
    bare = running._replace(loads=replace(running.loads, springs=()))
    lost = said(ms.try_out(replace(machine, _running=bare)).findings, "follows")
    assert lost.severity == "fail"
    assert "rod loses contact" in lost.message


def test_the_clamp_stays_locked_only_if_it_goes_over_centre():
    job = job_of("clamp")
    result = tried(job)
    assert result.ok and stays(result, "end")
    short = job.mechanism.replace(working_travel=(-60, -10))
    pushed = replace(job.loads, forces={"P": (0, 80)}, friction=0.05)
    assert not stays(tried(replace(job, mechanism=short, loads=pushed)), "end")
    assert stays(tried(replace(job, loads=pushed)), "end")


def test_the_wipers_sweep_together_until_the_blades_drag_too_much():
    machine = make(job_of("wiper")).machine
    assert ms.try_out(machine).ok
    record = Engine(machine).run(np.linspace(0, 360, 150))
    left, right = (np.angle(record.turn[f"{side} lever"], deg=True) for side in ("left", "right"))
    assert left == pytest.approx(right, abs=0.01)
    assert np.ptp(left) == pytest.approx(60, abs=0.1)
    assert "stalls" in said(tried(job_of("wiper", drag=2000)).findings, "runs").message


def test_the_plotter_draws_its_outline_and_its_table_does_too(tmp_path):
    job = job_of("plotter")
    machine = make(job).machine
    assert said(ms.try_out(machine, route=job.route).findings, "route").value < 0.2
    ms.export(machine, tmp_path, only="mechanism", route=job.route)
    with (tmp_path / "route.csv").open(encoding="utf-8-sig") as file:
        header, *rows = csv.reader(file)
    table = np.array(rows, float)
    assert header[4:] == ["servo of left arm (degrees)", "servo of right arm (degrees)"]
    pen = ms.simulate(machine.mechanism, *(table[:, 4:] - 90).T).position("P")
    assert pen == pytest.approx(table[:, :2], abs=0.01)
    assert pen[0] == pytest.approx(pen[-1], abs=0.01)
    assert np.ptp(pen[:, 0]) == pytest.approx(90, abs=0.01)
    with pytest.raises(ms.DesignError, match="cannot reach"):
        ms.try_out(machine, route=ms.Route(job.route.points, [(-200, 0), (200, 300)]))


def test_the_try_command(tmp_path, capsys):
    path = ms.new("gripper", tmp_path)[0]
    assert cli.main(["try", str(path)]) == 0
    assert "and holds it" in capsys.readouterr().out
    path.write_text(path.read_text().replace("block_mass = 0.1", "block_mass = 2"))
    assert cli.main(["try", str(path), "--json"]) == 1
    printed = capsys.readouterr()
    assert json.loads(printed.out)["ok"] is False
    assert "drops it. Choose a stronger drive" in printed.err


def read(tmp_path, text):
    (tmp_path / "job.toml").write_text(text)
    return read_job(tmp_path / "job.toml")


YOKE = '[task]\nkind = "catalog"\nitem = "scotch-yoke"\n'


def test_numbers_are_worked_out_before_units_are_converted(tmp_path):
    numbers = 'units = "cm"\n[numbers]\na = 3\nb = "= max(1, a, 2)^2"\nkit = "inch"\n'
    job = read(tmp_path, f'{numbers}{YOKE}stroke = "= b - 1"\n[build]\nkit = "= kit"\n')
    assert (job.task["stroke"], job.options["kit"]) == (80, "inch")
    assert read(tmp_path, f'name = "= 1 + 1"\n{YOKE}').name == "= 1 + 1"


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("c + 1", "In stroke, .* Choose from: a"),
        ("1 / (a - 3)", "has no value with a = 3"),
        ("2", "Nothing uses a"),
        ("__import__('os')", "cannot be worked out"),
        ("a +", "cannot be worked out"),
    ],
)
def test_wrong_arithmetic_is_refused(tmp_path, formula, message):
    with pytest.raises(ms.InputError, match=message):
        read(tmp_path, f'[numbers]\na = 3\n{YOKE}stroke = "= {formula}"\n')


def test_a_fault_in_a_worked_out_number_names_the_typed_ones():
    with pytest.raises(ms.InputError, match="no value with force = -80"):
        job_of("clamp", force=-80)
    with pytest.raises(ms.InputError, match="opening is '50mm'; give a plain number"):
        job_of("gripper", opening='"50mm"')


def test_a_load_may_be_a_table_by_drive(tmp_path):
    rows = "forces.Y = [[0, 0, 0], [90, 10, 2]]\ntorques.crank = [[0, 1], [180, 3], [360, 1]]"
    loads = read(tmp_path, f'units = "cm"\n{YOKE}[loads]\n{rows}\n').loads
    assert loads.forces["Y"](np.array([45, 200])) == pytest.approx(np.array([[5, 1], [10, 2]]))
    assert loads.torques["crank"](np.array([90, 540])) == pytest.approx([20, 30])
    with pytest.raises(ms.InputError, match="do not rise"):
        read(tmp_path, f"{YOKE}[loads]\ntorques = {{ crank = [[9, 1], [0, 3]] }}\n")
