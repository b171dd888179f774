"""physics.xml, as MuJoCo itself reads it; and `try_out`."""

import json
import subprocess
import sys

import cadquery as cq
import mujoco
import numpy as np
import pytest
from machines import boom, crank_rocker
from solids import solids_of

import mechsynth as ms
from mechsynth.builder import distinct_parts, running_of
from mechsynth.builder.hardware.materials import material
from mechsynth.catalog.registry import ITEMS
from mechsynth.kinematics import driver_of, one_cycle
from mechsynth.output.physics.engine import Engine

QUICK = ("jansen", "scotch-yoke", "cam-rack", "geneva")
RIGID = [
    pytest.param(item, marks=[] if item in QUICK else pytest.mark.slow)
    for item in ITEMS
    if item != "flexure"
]


def said(tried, code):
    return next(finding for finding in tried.findings if finding.code == code)


def worst_miss(folder):
    """In mm, between MuJoCo and motion.json, from the files alone."""
    form, motion = (json.loads((folder / f"{n}.json").read_text()) for n in ("mechanism", "motion"))
    model = mujoco.MjModel.from_xml_path(str(folder / "physics.xml"))
    data, drive = mujoco.MjData(model), np.array(motion["drive"])
    turns = model.jnt_type[model.actuator("drive").trnid[0]] == mujoco.mjtJoint.mjJNT_HINGE
    unit, worst = np.pi / 180 if turns else 1e-3, 0.0
    second = round(1 / model.opt.timestep)
    way = np.r_[np.linspace(0, drive[0], second), np.linspace(drive[0], drive[-1], 3 * second)]
    for step, wanted in enumerate(way):
        data.actuator("drive").ctrl = wanted * unit
        mujoco.mj_step(model, data)
        reached = data.actuator("drive").length[0] / unit
        if step % (second // 20) or not drive[0] <= reached <= drive[-1]:
            continue
        for link in (link for link in form["links"] if "pawl" not in link):
            rows, body = np.array(motion["links"][link]), data.body(link)
            at = complex(*form["points"][form["links"][link][-1]]) + 20
            path = rows[:, 0] + 1j * rows[:, 1] + at * np.exp(1j * np.radians(rows[:, 2]))
            x, y, _ = 1e3 * body.xpos + body.xmat.reshape(3, 3) @ (at.real, at.imag, 0)
            worst = max(worst, abs(complex(x, y) - np.interp(reached, drive, path)))
    assert reached == pytest.approx(drive[-1], abs=0.01 * np.ptp(drive))
    return worst


def efforts(machine, friction):
    """Those of the engine at a steady speed, and our own at the same drives."""
    engine, mechanism = Engine(machine), machine.mechanism
    low, high = one_cycle(ms.travel(mechanism))
    if not friction:
        engine.model.dof_frictionloss[:] = engine.model.tendon_frictionloss[:] = 0
        engine.model.geom_friction[:] = 1e-5
    engine.run(np.r_[np.linspace(0, low, 40), [low] * 10])
    record = engine.run(np.linspace(low, high, 201))
    loads = running_of(machine).borne
    speed = (high - low) / 200 / 0.02
    loads = ms.Loads(**{**vars(loads), "speed": speed, "friction": loads.friction * friction})
    middles = (record.drive[10:-1, 0] + record.drive[9:-2, 0]) / 2
    return record.effort[10:-1, 0], ms.analysis.forces(mechanism, loads, middles).effort


@pytest.mark.parametrize("item", RIGID)
def test_a_catalog_item_follows_its_motion_with_our_own_effort(item, tmp_path):
    mechanism = ms.catalog.design(item).best
    machine = ms.build(mechanism, stops=False)
    ms.export(machine, tmp_path, only=["mechanism", "physics"])
    # A Geneva's play at the handover, and the seat of a pawl, are under a millimetre.
    by_steps = mechanism.genevas or mechanism.ratchets
    assert worst_miss(tmp_path) < (1.0 if by_steps else 0.1)
    # Teeth that strike have no smooth effort, and nor has a linkage where it may change its branch.
    if not (by_steps or ms.travel(mechanism).change_points):
        engine, ours = efforts(machine, friction=False)
        assert np.sqrt(np.mean((engine - ours) ** 2)) < 0.02 * np.sqrt(np.mean(ours**2))


def test_a_crossed_linkage_that_creeps_through_its_change_point_is_seen_to_fold():
    crossed = ms.catalog.design("antiparallelogram").best
    assert ms.try_out(ms.build(crossed)).ok
    assert not ms.try_out(ms.build(crossed, loads=ms.Loads(speed=45))).ok


def test_a_geneva_takes_the_work_of_its_load():
    mechanism = ms.catalog.design("geneva").best
    engine, _ = efforts(ms.build(mechanism, loads=ms.Loads(torques={"wheel": 100})), friction=False)
    # The wheel turns a quarter of the way that the crank does, which is averaged over 190 of 200.
    assert engine.sum() / 200 == pytest.approx(100 / 4, rel=0.02)


def test_friction_takes_about_the_work_that_we_find():
    loads = ms.Loads(forces={"B": (0, -10)}, friction=0.3)
    engine, ours = efforts(ms.build(crank_rocker(), loads=loads), friction=True)
    _, free = efforts(ms.build(crank_rocker(), loads=loads), friction=False)
    assert (engine - free).mean() == pytest.approx((ours - free).mean(), rel=0.15)


def test_each_body_has_the_mass_and_the_inertia_of_its_solids(tmp_path):
    machine = ms.build(crank_rocker(), carry={"coupler": "bracket"})
    ms.export(machine, tmp_path, only="physics")
    model, parts = (
        mujoco.MjModel.from_xml_path(str(tmp_path / "physics.xml")),
        distinct_parts(machine),
    )
    for link, own in solids_of(machine).items():
        body, masses, centres, tensor = model.body(link), [], [], np.zeros((3, 3))
        for name, solid in own:
            part = parts[name.split(" (")[0].removesuffix(" plate")]
            density = material(part.material).density * 1e-6
            masses.append(density * solid.Volume())
            centres.append(solid.Center().toTuple())
            tensor += density * np.array(cq.Shape.matrixOfInertia(solid))
        centre = np.average(centres, axis=0, weights=masses)
        for mass, arm in zip(masses, centres - centre, strict=True):
            tensor += mass * (arm @ arm * np.eye(3) - np.outer(arm, arm))
        assert body.mass[0] == pytest.approx(sum(masses), rel=1e-3)
        assert 1e3 * body.ipos == pytest.approx(centre, abs=0.02)
        assert sorted(1e6 * body.inertia) == pytest.approx(np.linalg.eigvalsh(tensor), rel=2e-3)


def slotted():
    points = {"O": (0, 0), "A": (30, 0), "Q": (0, -90), "T": (50, 60)}
    links = {"frame": ["O", "Q"], "crank": ["O", "A"], "lever": ["Q", "T"]}
    return ms.Mechanism(
        points, links, "frame", "crank", slots=[ms.Slot("crank", "lever", "A", (1, 3))]
    )


@pytest.mark.parametrize("mechanism", [slotted(), boom()], ids=["slot", "cylinder"])
def test_a_slot_and_a_cylinder_run(mechanism, tmp_path):
    pushed = driver_of(mechanism).lap is None
    machine = ms.build(mechanism, ms.CNC(), pin=6 if pushed else 4)
    ms.export(machine, tmp_path, only=["mechanism", "physics"])
    assert worst_miss(tmp_path) < 0.1
    assert ms.try_out(machine).ok


def test_a_motor_stalls_where_the_load_first_needs_more_than_it_has():
    mechanism, loads = crank_rocker(), ms.Loads(torques={"rocker": -900}, friction=1e-6)
    machine = ms.build(mechanism, ms.CNC(), drive="n20", loads=loads)
    stall = said(ms.try_out(machine), "runs")
    assert stall.severity == "fail"
    assert stall.value == pytest.approx(200, rel=0.05)  # that of an N20 at 298 to 1
    assert ms.analysis.forces(mechanism, loads, [stall.drive]).effort > 180
    assert ms.try_out(ms.build(mechanism, ms.CNC(), drive="25ga", loads=loads)).ok


def test_a_link_may_have_the_name_of_mujocos_own_body():
    points = {"O": (0, 0), "A": (0, 40), "B": (100, 80), "Q": (100, 0)}
    links = {"world": ["O", "Q"], "crank": ["O", "A"], "rod": ["A", "B"], "arm": ["Q", "B"]}
    assert ms.try_out(ms.build(ms.Mechanism(points, links, "world", "crank"))).ok


def test_the_file_is_written_without_mujoco_and_a_run_says_how_to_get_it(tmp_path):
    script = (
        "import sys; sys.modules['mujoco'] = None; import mechsynth as ms;"
        " m = ms.build(ms.four_bar(100, 40, 110, 80));"
        f" ms.export(m, {str(tmp_path)!r}, only='physics'); ms.try_out(m)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "pip install mujoco" in done.stderr
    assert mujoco.MjModel.from_xml_path(str(tmp_path / "physics.xml")).nbody == 5


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        (lambda: {"route": ms.Route([(0, 0), (5, 5)])}, "needs two drivers"),
        (lambda: {"route": ms.Route([(1, 1), (1, 1)])}, "has no length"),
        (lambda: {"route": [(0, 0), (5, 5)]}, r"give ms\.Route"),
        (lambda: {"block": ms.Block((5, 5), (0, 0), 1)}, "name them in same_layer"),
        (lambda: {"block": ms.Block((5, 0), (0, 0), 1)}, "A side of the block is 0"),
    ],
)
def test_wrong_work_is_refused(keywords, message):
    with pytest.raises(ms.InputError, match=message):
        ms.try_out(ms.build(crank_rocker()), **keywords())
