"""Mobility, rotatability, performance and the report, against geometry done another way."""

import json
import subprocess
import sys
from itertools import combinations

import machines
import numpy as np
import pytest
from machines import linkage
from pytest import approx

import mechsynth as ms
from mechsynth import analysis
from mechsynth.analysis.transmission import change_point_findings
from mechsynth.cli import main
from mechsynth.model.fourbar import from_pins
from mechsynth.synthesis.motion.dyads import standard_form

BARKER = {
    "GCCC": (30, 70, 75, 80),
    "GCRR": (100, 40, 110, 80),
    "GRCR": (100, 80, 30, 90),
    "GRRC": (100, 80, 90, 30),
    "RRR1": (120, 60, 70, 80),
    "RRR2": (60, 120, 70, 80),
    "RRR3": (60, 70, 120, 80),
    "RRR4": (60, 70, 80, 120),
    "SCCC": (30, 100, 60, 70),
    "SCRR": (100, 30, 60, 70),
    "SRCR": (100, 60, 30, 70),
    "SRRC": (100, 60, 70, 30),
    "S2X": (100, 40, 100, 40),
    "S3X": (70, 70, 70, 70),
}


def turned(mechanism, angle, digits):
    moved = {
        name: complex(*xy) * np.exp(1j * angle) + 31.4 - 27.1j
        for name, xy in mechanism.points.items()
    }
    points = {name: (round(z.real, digits), round(z.imag, digits)) for name, z in moved.items()}
    return mechanism.replace(points=points)


def three_cranks(pin=(0, 40), third=(50, 0)):
    """Equal cranks under one coupler, unless the third one's pivot is moved."""
    points = {"O": (0, 0), "Q": (100, 0), "R": third}
    points |= {name: (x + pin[0], pin[1]) for name, x in (("A", 0), ("B", 100), ("C", 50))}
    links = {"frame": "O Q R", "crank": "O A", "bar": "A B C", "second": "Q B", "third": "R C"}
    return linkage(points, links)


def loop(*points):
    names = [f"P{i}" for i in range(len(points))]
    links = ["frame", "crank", *(f"link{i}" for i in range(2, len(points)))]
    members = {link: f"{names[i - 1]} {names[i]}" for i, link in enumerate(links)}
    return linkage(dict(zip(names, points, strict=True)), members)


def five_bar():
    return loop((0, 0), (0, 20), (50, 95), (100, 30), (100, 0))


def triangle():
    return loop((0, 0), (30, 40), (60, 0))


def with_tie(mechanism, points, links, frame):
    members = {**mechanism.links, **{k: v.split() for k, v in links.items()}}
    members["frame"] = [*members["frame"], *frame.split()]
    return mechanism.replace(points={**mechanism.points, **points}, links=members)


def codes(report):
    return {f.code for f in report.findings if f.severity != "pass"}


def test_bare_counts():
    assert analysis.kutzbach(3, [1, 1, 2]) == 1  # cam and follower
    assert analysis.kutzbach(4, [1] * 4, spatial=True) == -2  # Bennett's linkage
    assert analysis.kutzbach(7, [1] * 7, spatial=True) == 1
    assert analysis.kutzbach(14, [2, 1, 3] * 6, spatial=True) == 6  # Gough-Stewart platform


MOBILITIES = {
    "four-bar": (machines.crank_rocker, 1, 1, "mechanism", None),
    "slot": (machines.slotted_lever, 1, 1, "mechanism", None),
    "multiple joints": (machines.jansen, 1, 1, "mechanism", None),
    "triad": (machines.triad, 1, 1, "mechanism", None),
    "five-bar": (five_bar, 2, 2, "mechanism", None),
    "triangle": (triangle, 0, 0, "structure", None),
    "three cranks": (three_cranks, 0, 1, "mechanism", "overconstrained"),
    "three flat cranks": (lambda: three_cranks((30, 0)), 0, 1, "mechanism", "overconstrained"),
    "rounded": (lambda: turned(three_cranks((21, 33)), 1, 4), 0, 1, "mechanism", "overconstrained"),
    "skew third crank": (lambda: three_cranks(third=(40, 0)), 0, 0, "structure", None),
    "longer third crank": (lambda: three_cranks(third=(50, -20)), 0, 0, "structure", "shaky"),
    "flat triangle": (lambda: loop((0, 0), (30, 0), (60, 0)), 0, 0, "structure", "shaky"),
    "stretched": (lambda: loop((0, 0), (30, 0), (60, 0), (99, 0)), 1, 0, "structure", "locked"),
    "change point": (lambda: loop((0, 0), (30, 0), (130, 0), (100, 0)), 1, 1, "mechanism", None),
    "flat five-bar": (
        lambda: loop((0, 0), (30, 0), (130, 0), (70, 0), (100, 0)),
        *(2, 2, "mechanism", None),
    ),
    "four-bar beside a shaky pair": (
        lambda: with_tie(
            machines.crank_rocker(), {"M": (50, 0)}, {"u": "O2 M", "v": "M O4"}, frame=""
        ),
        *(1, 1, "mechanism", None),
    ),
    "braced twice": (
        lambda: with_tie(machines.crank_rocker(), {}, {"u": "O2 B", "v": "A O4"}, frame=""),
        *(-1, 0, "preloaded structure", None),
    ),
    "wedge": (
        lambda: linkage(
            {"A": (0, 0), "B": (40, 30)},
            {"frame": "", "crank": "A", "lift": "B"},
            sliders=[
                ms.Slider("crank", "frame", "A", (1, 0)),
                ms.Slider("lift", "frame", "B", (0, 1)),
                ms.Slider("lift", "crank", "B", (3, 1)),
            ],
        ),
        *(0, 1, "mechanism", "overconstrained"),
    ),
}


@pytest.mark.parametrize("case", MOBILITIES)
def test_mobility_and_a_report_for_each(case):
    make, *expected = MOBILITIES[case]
    found = analysis.mobility(make())
    assert [found.count, found.true, found.kind, found.paradox] == expected
    report = analysis.analyze(make())
    assert json.loads(json.dumps(report.to_dict(), allow_nan=False))["mobility"] == found.true
    assert found.kind in str(report)
    assert ("mobility" in codes(report)) == (found.true != 1)
    assert ("paradox" in codes(report)) == bool(found.paradox)


def test_cranks_that_lie_flat_move_however_they_are_drawn():
    for angle in np.random.default_rng(0).uniform(0, 2 * np.pi, 30):
        assert analysis.mobility(turned(three_cranks((30, 0)), angle, 12)).true == 1


def test_joints_are_told_apart_and_the_paradox_simulates():
    leg, lever = analysis.mobility(machines.jansen()), analysis.mobility(machines.slotted_lever())
    assert (leg.full_joints, set(leg.multiple_joints)) == (10, {"A", "D", "F"})
    assert (lever.links, lever.full_joints, lever.half_joints) == (3, 2, 1)
    assert analysis.analyze(three_cranks()).to_dict()["travel"]["full_rotation"]


@pytest.mark.parametrize("barker", BARKER)
def test_every_barker_type_survives_rounding_and_turning(barker):
    rng = np.random.default_rng(4)
    for _ in range(20):
        lengths = np.array(BARKER[barker]) * rng.uniform(0.8, 3)
        assert analysis.grashof(lengths.round(3)).barker == barker
        assert analysis.grashof(lengths / 997).barker == barker
        assert analysis.grashof(lengths.round(1), tolerance=0.2).barker == barker
        mechanism = ms.four_bar(*lengths, crossed=bool(rng.integers(2)))
        for digits in (3, 12):
            assert analysis.grashof(turned(mechanism, rng.uniform(0, 7), digits)).barker == barker
    assert analysis.analyze(turned(mechanism, 2, 6)).to_dict()["barker"] == barker


@pytest.mark.parametrize("barker", BARKER)
def test_rotation_toggles_and_change_points_are_those_simulated(barker):
    mechanism = ms.four_bar(*BARKER[barker])
    found, reach = analysis.grashof(mechanism), ms.travel(mechanism)
    assert reach.full_rotation == bool({"frame", "crank"} & set(found.revolving))
    start = np.angle(complex(*mechanism.points["A"]))
    ends = [end for end in (reach.low, reach.high) if np.isfinite(end)]
    for drives, angles in ((ends, found.toggles), (reach.change_points, found.change_points)):
        # Cosines, as the other circuit is this one mirrored.
        seen = {round(np.cos(start + np.radians(drive)), 4) for drive in drives}
        assert seen == {round(np.cos(np.radians(angle)), 4) for angle in angles}


def test_special_four_bars_are_named():
    def name(*lengths, **options):
        return analysis.grashof(ms.four_bar(*lengths, angle=70, **options)).name

    assert name(100, 40, 100, 40) == "parallelogram"
    assert name(100, 40, 100, 40, crossed=True) == "antiparallelogram"
    assert name(100, 40, 40, 100) == "deltoid (kite)"
    near = analysis.analyze(ms.four_bar(100, 40, 100, 40.05))
    assert near.to_dict()["barker"] == "GCRR"
    assert "near-change-point" in codes(near)


def test_ting_agrees_with_closing_the_loop_by_trial():
    rng = np.random.default_rng(1)
    turns = np.exp(1j * np.linspace(0, np.pi, 25))
    seen = set()
    for _ in range(150):
        lengths = rng.integers(1, 40, rng.integers(4, 7)).tolist()
        found = analysis.ting(lengths)
        seen.add(found.loop_class)
        assert found.assemblable == (2 * max(lengths) < sum(lengths))
        for i, j in combinations(range(len(lengths)), 2) if found.assemblable else ():
            rest = [n for k, n in enumerate(lengths) if k not in (i, j)]
            polygons = [[abs(lengths[i] + lengths[j] * turn), *rest] for turn in turns]
            assert ((i, j) in found.pairs) == all(2 * max(p) <= sum(p) + 1e-9 for p in polygons)
        if found.loop_class == "I":  # all but the three long links revolve
            assert set(found.revolving) == set(np.argsort(lengths)[:-3])
    assert seen == {None, "I", "II", "III"}
    report = analysis.analyze(five_bar()).to_dict()["ting"]
    assert (report["loop_class"], report["revolving"]) == ("I", ["crank", "link4"])


def test_inversions_move_as_they_are_named():
    found = analysis.inversions(machines.crank_rocker())
    assert [each.barker for each in found] == ["GCRR", "GCCC", "GCRR", "GRCR"]
    assert [ms.travel(each.mechanism).full_rotation for each in found] == [True] * 3 + [False]
    engine, whitworth, shaper, pump = analysis.inversions(machines.slider_crank(offset=10))
    assert engine.name == "slider-crank"
    assert "Whitworth" in whitworth.name
    assert np.ptp(ms.simulate(whitworth.mechanism).angle("frame")) == approx(360)
    assert "oscillating" in shaper.name
    assert analysis.time_ratio(shaper.mechanism).swing < 90
    assert "pump" in pump.name
    assert not ms.travel(pump.mechanism).full_rotation
    assert analysis.inversions(machines.shaper())[0].name == shaper.name


def test_time_ratios_match_their_closed_forms():
    def ratio(angle):
        return (np.pi + abs(angle)) / (np.pi - abs(angle))

    def corner(a, b, opposite):
        return np.arccos((a * a + b * b - opposite**2) / (2 * a * b))

    found = analysis.time_ratio(ms.four_bar(100, 40, 110, 80, point=(50, 30)))
    assert found.ratio == approx(ratio(corner(100, 150, 80) - corner(100, 70, 80)), abs=1e-11)
    assert found.swing == approx(np.degrees(corner(100, 80, 150) - corner(100, 80, 70)), abs=1e-10)
    found = analysis.time_ratio(machines.slider_crank(30, 100, 20))
    assert found.ratio == approx(ratio(np.arcsin(20 / 70) - np.arcsin(20 / 130)), abs=1e-11)
    assert found.stroke == approx(np.sqrt(130**2 - 400) - np.sqrt(70**2 - 400), abs=1e-10)
    for lever in (machines.shaper(), machines.slotted_lever()):
        assert analysis.time_ratio(lever).ratio == approx(ratio(2 * np.arcsin(0.4)), abs=1e-11)
    yoke = analysis.time_ratio(machines.scotch_yoke())  # its reference pose is a dead centre
    assert (yoke.ratio, yoke.stroke, *yoke.dead_centres) == approx((1, 60, 180, 0))


def test_pressure_angle_and_advantage_of_a_slider_crank():
    motion = ms.simulate(machines.slider_crank(30, 100), np.arange(0, 360, 7.0))
    crank = np.radians(motion.drive + 90)
    rod = np.arcsin(0.3 * np.sin(crank))
    assert analysis.pressure_angles(motion)["B"] == approx(np.degrees(abs(rod)), abs=1e-6)
    arm = 30 * np.sin(crank + rod) / np.cos(rod)
    assert analysis.mechanical_advantage(motion) == approx(1 / abs(arm))
    piston = ms.simulate(motion.mechanism.replace(driver="block"), [0])
    assert analysis.mechanical_advantage(piston, link="crank") == approx([30])


def test_advantage_of_a_four_bar_is_the_ratio_of_its_moment_arms():
    motion = ms.simulate(machines.crank_rocker(), np.arange(0, 360, 7.0))
    o2, a, b, o4 = (motion.position(p) @ [1, 1j] for p in ("O2", "A", "B", "O4"))
    arms = abs(((b - o4) / (b - a)).imag / ((a - o2) / (b - a)).imag)
    assert analysis.mechanical_advantage(motion) == approx(arms)
    least = analysis.analyze(motion.mechanism).to_dict()["mechanical_advantage"]["least"]
    assert arms.min() * 0.99 < least <= arms.min()


@pytest.mark.parametrize(
    "make", [machines.jansen, machines.triad, machines.shaper, machines.scotch_yoke]
)
def test_instant_centres_obey_kennedy(make):
    mechanism = make()
    centres = analysis.instant_centres(mechanism, 17)
    assert len(centres) == len(mechanism.links) * (len(mechanism.links) - 1) // 2
    for trio in combinations(mechanism.links, 3):
        three = [centres[pair] for pair in combinations(trio, 2)]
        rows = np.array([(*c.point, 100) if c.point else (*c.direction, 0) for c in three])
        assert abs(np.linalg.det(rows / np.linalg.norm(rows, axis=1, keepdims=True))) < 1e-9


def test_instant_centres_at_infinity_and_at_rest():
    centres = analysis.instant_centres(machines.slider_crank())
    assert np.abs(centres["frame", "rod"].direction) == approx([0, 1])
    assert centres["crank", "block"].point == approx((0, 30))
    at_rest = analysis.instant_centres(machines.slider_crank(), -90)
    assert np.abs(at_rest["frame", "block"].direction) == approx([0, 1])
    assert at_rest["frame", "rod"].point == approx((130, 0))


def test_the_report_flags_a_poor_three_point_design():
    moves, coupler = np.array([1, 1j]), np.exp(1j * np.radians([30, 45]))
    (w, z), (u, s) = (
        standard_form(moves, np.exp(1j * np.radians(turns)), coupler)
        for turns in ([30, 60], [60, 90])
    )
    report = analysis.analyze(from_pins(-z - w, -z, -s, -s - u, 0j))
    data = report.to_dict()
    lengths = list(data["grashof"]["lengths"].values())
    assert lengths == approx([8.3752, 6.4101, 16.6072, 8.3752], abs=5e-5)
    assert data["barker"] == "RRR3"
    assert data["transmission"]["at_reference"] == approx(7.5)
    flags = [f for f in report.findings if f.severity == "warning" and f.value == approx(7.5)]
    assert flags
    assert "7.5 degrees" in str(flags[0])
    assert "7.5 degrees" in str(report)


@pytest.mark.parametrize(
    ("make", "ask", "key", "words"),
    [
        (machines.triad, analysis.grashof, "barker", "four links"),
        (machines.slider_crank, analysis.grashof, "grashof", "four links"),
        (lambda: from_pins(0j, 0j, 30j, 40 + 0j), analysis.grashof, "barker", "coincide"),
        (machines.jansen, analysis.inversions, "inversions", "neither"),
        (machines.drag_link, analysis.time_ratio, "time_ratio", "turns fully"),
        (machines.jansen, analysis.time_ratio, "time_ratio", "no output link"),
        (lambda: ms.four_bar(*BARKER["RRR1"]), analysis.time_ratio, "time_ratio", "not turn fully"),
        (triangle, analysis.instant_centres, "instant_centres", "structure"),
        (
            machines.crank_rocker,
            lambda mechanism: analysis.pressure_angles(ms.simulate(mechanism)),
            *("max_pressure_angles", "no slider"),
        ),
    ],
)
def test_a_question_that_does_not_apply(make, ask, key, words):
    assert key not in analysis.analyze(make()).to_dict()
    with pytest.raises(ms.DesignError, match=words):
        ask(make())


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: analysis.grashof([1, 2, 3]), "ground, crank, coupler, rocker"),
        (lambda: analysis.grashof([1, 2, 3, -2]), "length 4"),
        (lambda: analysis.ting([3, 4, 5]), "3 items"),
        (lambda: analysis.ting([3, 4, 5, 6], tolerance=-1), "tolerance"),
        (lambda: analysis.kutzbach(4, 4), "freedom of each joint"),
        (lambda: analysis.kutzbach(4, [1, 3, 3, 1]), "planar joint 2"),
        (lambda: analysis.analyze("lid.json"), "Expected a Mechanism"),
        (lambda: analysis.mechanical_advantage(machines.triad()), "simulate"),
        (lambda: analysis.time_ratio(machines.crank_rocker(), link="roker"), "rocker"),
    ],
)
def test_wrong_input(call, words):
    with pytest.raises(ms.InputError, match=words):
        call()


def test_the_report_takes_in_curves_tolerances_and_loads():
    hoeken = ms.four_bar(40, 20, 50, 50, point=(100, 0))
    assert "forces" not in analysis.analyze(hoeken).to_dict()
    assert "coupler_curve" not in analysis.analyze(machines.crank_rocker()).to_dict()
    report = analysis.analyze(hoeken, loads=analysis.Loads(forces={"A": (0, -10)}))
    data = json.loads(json.dumps(report.to_dict(), allow_nan=False))
    assert abs(data["forces"]["peak_effort"]) == approx(200, rel=1e-3)
    assert sorted(twin["barker"] for twin in data["cognates"]) == ["GCRR", "GRCR"]
    assert data["tolerances"]["worst_case"] > data["tolerances"]["monte_carlo_99_73"] > 0
    for words in ("Nearly straight", "Cognate 2", "Driving effort", "Worst case"):
        assert words in str(report)


def test_random_linkages_get_a_whole_report():
    rng = np.random.default_rng(2)
    for links in (4, 4, 4, 6, 6, 8):
        report = analysis.analyze(machines.random_linkage(rng, links, sliders=0.4))
        data = json.loads(json.dumps(report.to_dict(), allow_nan=False))
        assert data["mobility"] == 1
        assert 0 <= data["min_transmission"] <= data["transmission"]["at_reference"] + 1e-3
        assert "Instant centres" in str(report)


@pytest.mark.parametrize(("make", "freedom"), [(triangle, 0), (five_bar, 2), (three_cranks, 1)])
def test_the_command_reports_on_whatever_it_is_given(make, freedom, tmp_path, capsys):
    make().save(tmp_path / "given.json")
    job = tmp_path / "job.toml"
    job.write_text('[task]\nkind = "mechanism"\nfile = "given.json"\n[limits]\nmax_length = 5\n')
    for path in (tmp_path / "given.json", job):
        assert main(["analyze", str(path), "--json"]) == 0
        assert json.loads(capsys.readouterr().out)["mobility"] == freedom
    assert main(["analyze", str(job)]) == 0
    text = capsys.readouterr().out
    assert "True mobility" in text
    assert ("max_length" in text) == (freedom == 1)


def test_the_command_solves_a_job_without_cadquery(tmp_path):
    job = tmp_path / "lid.toml"
    job.write_text('[task]\nkind = "motion"\nposes = [[0, 0, 0], [-60, 110, 22], [-170, 130, 68]]')
    code = "import sys; from mechsynth.cli import main; sys.exit(main() or 'OCP' in sys.modules)"
    run = [sys.executable, "-c", code, "analyze", job, "--json"]
    data = json.loads(subprocess.run(run, capture_output=True, check=True).stdout)
    assert (data["name"], data["mobility"]) == ("lid", 1)
    assert data["barker"] in BARKER
    assert 0 < data["min_transmission"] <= 90


def test_a_change_point_just_below_zero_is_not_at_minus_zero():
    reach = ms.Travel(-np.inf, np.inf, 360.0, (-10.0, 10.0), (359.96,))
    (finding,) = change_point_findings(reach)
    assert finding.drive == approx(-0.04) and "at drive 0.0 " in finding.message
