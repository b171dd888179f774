from dataclasses import replace

import cadquery as cq
import numpy as np
import pytest
from machines import crank_rocker, jansen, linkage, shaper, slider_crank, slotted_lever, triad
from solids import solids_of

import mechsynth as ms
from mechsynth.analysis.loads.forces import forces
from mechsynth.analysis.loads.springs import balance_spring, equilibria
from mechsynth.analysis.loads.tolerances import tolerances
from mechsynth.builder.checks.masses import volume
from mechsynth.builder.hardware.materials import material
from mechsynth.builder.machine import distinct_parts
from mechsynth.jobs.job import read_job

G = 9.80665


def arm():
    """A lamp arm, 300 long, that swings from 60 degrees below level to 60 above."""
    points = {"O": (0, 0), "U": (0, 60), "S": (120, 0), "T": (300, 0)}
    return linkage(points, {"frame": "O U", "crank": "O S T"}, working_travel=(-60, 60))


def path(motion, link, xy):
    x, y, angle = motion.pose(link).T
    return complex(*xy) * np.exp(1j * np.radians(angle)) + x + 1j * y


@pytest.mark.parametrize("make", [crank_rocker, jansen, triad, slider_crank, shaper, slotted_lever])
def test_input_power_is_the_rate_of_work_and_energy(make):
    mechanism, rng, speed, h = make(), np.random.default_rng(1), 900.0, 1e-2
    moving = [link for link in mechanism.links if link != "frame"]
    masses = [ms.Mass(k, rng.uniform(0.1, 1), rng.uniform(-50, 50, 2), 300) for k in moving]
    spring = ms.Spring(("frame", (-200, 90)), (moving[-1], (10, 20)), 0.3, 80)
    loads = ms.Loads(
        forces={"A": (3, -4)},
        torques={moving[-1]: 70},
        masses=masses,
        springs=[spring],
        speed=speed,
    )

    def energy(drive):  # in N mm, from positions alone
        before, now, after = (ms.simulate(mechanism, drive + d) for d in (-h, 0, h))
        total = -now.position("A") @ [3, -4] - 70 * np.radians(now.angle(moving[-1]))
        total += 0.15 * (abs(path(now, moving[-1], (10, 20)) - (-200 + 90j)) - 80) ** 2
        for m in masses:
            v = (path(after, m.link, m.centre) - path(before, m.link, m.centre)) * speed / (2 * h)
            w = np.radians(after.angle(m.link) - before.angle(m.link)) * speed / (2 * h)
            total += (m.mass * abs(v) ** 2 + m.inertia * w**2) / 2000
            total += m.mass * G * path(now, m.link, m.centre).imag
        return total

    drive = np.arange(5, 360, 20.0)
    wanted = (energy(drive + h) - energy(drive - h)) / np.radians(2 * h)
    found = forces(mechanism, loads, drive)
    assert found.effort == pytest.approx(wanted, abs=1e-4 * np.abs(wanted).max())


def test_slider_crank_pin_and_guide_forces():
    found = forces(slider_crank(), ms.Loads(forces={"B": (-100, 0)}), [0])
    obliquity = np.arcsin(0.3)
    assert found.pin_force("A") == pytest.approx(100 / np.cos(obliquity))
    assert found.guides["block"][0] == pytest.approx([100 * np.tan(obliquity), 0], abs=1e-9)
    assert found.effort == pytest.approx(-100 * 30)


def test_an_unbalanced_crank_shakes_the_frame_and_a_counterweight_cures_it():
    weight = ms.Mass("crank", 0.2, (0, 30))
    loads = ms.Loads(masses=[weight], gravity=(0, 0), speed=3600)
    found = forces(slider_crank(), loads)
    assert np.hypot(*found.shaking_force.T) == pytest.approx(0.2 * 0.03 * (20 * np.pi) ** 2)
    assert found.pins["O"]["frame"] == pytest.approx(found.shaking_force, abs=1e-9)
    balanced = replace(loads, masses=[weight, ms.Mass("crank", 0.3, (0, -20))])
    assert forces(slider_crank(), balanced).shaking_force == pytest.approx(0, abs=1e-9)


def test_forces_at_a_change_point_are_refused():
    with pytest.raises(ms.DesignError, match="no bound"):
        forces(ms.four_bar(90, 30, 90, 30, angle=90), ms.Loads(torques={"rocker": 1}), [90])


def test_equilibria_of_a_sprung_pendulum():
    mechanism = arm().replace(working_travel=None)
    weight = ms.Mass("crank", 1.0, (300, 0))
    spring = ms.Spring("U", "S", 1.0, 70)
    rests = equilibria(mechanism, ms.Loads(masses=[weight], springs=[spring]))
    # Level moments: k (1 - free / length) a b = m g r; and the arm hangs still when vertical.
    length = 70 / (1 - G * 300 / (60 * 120))
    angle = np.degrees(np.arcsin((60**2 + 120**2 - length**2) / (2 * 60 * 120)))
    assert [rest.drive for rest in rests] == pytest.approx([angle, 90, 180 - angle, 270], abs=1e-6)
    assert [rest.stable for rest in rests] == [True, False, True, False]


def test_a_spring_of_no_free_length_balances_an_arm_exactly():
    loads = ms.Loads(masses=[ms.Mass("crank", 1.0, (300, 0))])
    found = balance_spring(arm(), loads, start="U", end="S")
    spring = found.spring
    assert spring.rate == pytest.approx(G * 300 / (60 * 120))
    assert spring.free_length - spring.tension / spring.rate == pytest.approx(0, abs=1e-6)
    assert found.after < 1e-6 * found.before
    with pytest.raises(ms.DesignError, match="every drive"):
        equilibria(arm(), replace(loads, springs=[spring]))


@pytest.mark.parametrize(
    ("kind", "region"), [("extension", [(-50, 100), (150, 250)]), ("compression", None)]
)
def test_a_searched_spring_balances_a_lid(kind, region):
    lid = ms.four_bar(100, 70, 60, 80, point=(30, 90)).replace(working_travel=(-15, 25))
    loads = ms.Loads(masses=[ms.Mass("coupler", 2.0, lid.points["P"])])
    found = balance_spring(lid, loads, kind=kind, start_region=region)
    held = forces(lid, replace(loads, springs=[found.spring])).effort
    assert np.abs(held).max() < 0.05 * np.abs(forces(lid, loads).effort).max()


def test_sensitivities_match_remade_four_bars():
    lengths, point, drive = np.array([100.0, 40, 110, 80]), (50, 30), np.arange(0, 360, 45.0)

    def traced(lengths, point=point):
        return ms.simulate(ms.four_bar(*lengths, angle=60, point=point), drive).position("P")

    found = tolerances(ms.four_bar(*lengths, angle=60, point=point), drive=drive).sensitivities
    names = ["frame O2-O4", "crank O2-A", "coupler A-B", "rocker B-O4"]
    for name, step in zip(names, 1e-4 * np.eye(4), strict=True):
        wanted = (traced(lengths + step) - traced(lengths - step)) / 2e-4
        assert found[name] == pytest.approx(wanted, abs=1e-5)
    assert found["coupler P across"] == pytest.approx(traced(lengths, (50, 31)) - traced(lengths))


def test_worst_case_and_monte_carlo_of_a_slider_crank():
    """At dead centre the errors of crank and rod, and three joints' play, simply add."""
    found = tolerances(slider_crank(), 0.1, clearance=0.2, drive=[-90], samples=20000)
    assert found.worst_case == pytest.approx(2 * 0.1 + 3 * 0.1)
    spread = np.sqrt(2 * (0.1 / 3) ** 2 + 3 * 0.1**2 / 2)
    assert np.sqrt(np.mean(found.samples**2)) == pytest.approx(spread, rel=0.02)
    again = tolerances(slider_crank(), 0.1, clearance=0.2, drive=[-90], samples=20000)
    assert np.array_equal(found.samples, again.samples)


def test_masses_agree_with_the_solids():
    machine = ms.build(crank_rocker(), ms.FDM())
    rocker = next(mass for mass in machine.masses if mass.link == "rocker")
    solids = solids_of(machine)["rocker"]
    whole = cq.Compound.makeCompound([solid for _, solid in solids])
    density = material("PLA").density * 1e-6
    assert rocker.mass == pytest.approx(whole.Volume() * density, rel=1e-4)
    assert rocker.centre == pytest.approx(whole.Center().toTuple()[:2], abs=0.05)
    assert rocker.inertia == pytest.approx(whole.matrixOfInertia(whole)[2][2] * density, rel=0.01)


def test_strength_of_a_plain_strut():
    """Only the rod's thrust acts: 100 N over the cosine of its greatest obliquity."""
    loads, thrust = ms.Loads(forces={"B": (-100, 0)}, gravity=(0, 0)), 100 / np.sqrt(0.91)
    machine = ms.build(slider_crank(), ms.Laser(), joint="dowel", loads=loads)
    found = {(f.code, f.subject): f for f in machine.findings}
    shear = next(f for f in machine.findings if f.code == "pin-shear")
    assert (shear.value, shear.severity) == (pytest.approx(thrust / (4 * np.pi)), "pass")
    assert found["bearing-pressure", "A"].value == pytest.approx(thrust / 12)
    assert found["link-stress", "crank"].value > 6 * 3000 / (3 * 12**2)
    assert found["buckling", "rod"].limit == pytest.approx(np.pi**2 * 3000 * 0.75 / 100**2 / 2)
    assert not machine.ok
    assert ms.build(slider_crank(), ms.CNC(), joint="dowel", pin=6, loads=loads).ok


def test_straddling_halves_the_shear():
    rocking = ms.four_bar(100, 70, 80, 60).replace(working_travel=(-20, 20))
    loads = ms.Loads(torques={"rocker": 500}, gravity=(0, 0))
    single, double = (
        next(
            f
            for f in ms.build(rocking, support=s, drive="none", loads=loads).findings
            if f.code == "pin-shear"
        )
        for s in ("cantilevered", "straddled")
    )
    assert double.value == pytest.approx(single.value / 2)
    assert "double shear" in double.message


def test_an_unknown_material_is_named():
    with pytest.raises(ms.InputError, match="Did you mean 'plywood'"):
        ms.build(crank_rocker(), ms.Laser(material="playwood"), loads=ms.Loads())


def test_loads_in_a_job_are_converted(tmp_path):
    crank_rocker().save(tmp_path / "m.json")
    (tmp_path / "job.toml").write_text(
        'units = "cm"\n[task]\nkind = "mechanism"\nfile = "m.json"\n'
        "[loads]\nforces = { B = [0, -5] }\ntorques = { rocker = 2 }\n"
        'masses = [{ link = "coupler", mass = 0.5, centre = [3, 4], inertia = 1 }]\n'
        'springs = [{ start = "O4", end = ["coupler", [5, 6]], rate = 3, free_length = 4 }]\n'
    )
    loads = read_job(tmp_path / "job.toml").loads
    assert (loads.forces, loads.torques) == ({"B": [0, -5]}, {"rocker": 20})
    assert loads.masses == (ms.Mass("coupler", 0.5, (30, 40), 100),)
    assert loads.springs == (ms.Spring("O4", ["coupler", [50, 60]], 0.3, 40),)


@pytest.mark.parametrize("style", ["rod-end", "ball-bearing", "printed-clip"])
def test_volumes_agree_with_the_solids(style):
    machine = ms.build(crank_rocker(), joint=style, drive="none")
    for name, part in distinct_parts(machine).items():
        assert volume(part) == pytest.approx(machine.part(name).val().Volume(), rel=1e-4)
