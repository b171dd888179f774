"""What happens between the targets, and which candidate comes first."""

import json

import numpy as np
import pytest
import shapely
from fitted_tasks import outline

import mechsynth as ms
from mechsynth.cli import main
from mechsynth.synthesis.verify import verify
from mechsynth.tasks.places import PathTask

SOURCE = ms.four_bar(100, 40, 110, 80, point=(50, 40))
CRANK = ms.Mechanism(
    {"O": (0, 0), "P": (50, 0)},
    {"frame": ["O"], "arm": ["O", "P"]},
    "frame",
    "arm",
    output_point="P",
)
STEERING = [-18.546, -14.154, -9.612, -4.9, 0, 5.104, 10.42, 15.951, 21.689]


def driven(mechanism, drive, closed=False):
    """The verifier's verdict on a mechanism, for targets on its own curve."""
    task = PathTask.of(ms.simulate(mechanism, drive).position("P"), closed=closed)
    return verify(task, mechanism, np.array(drive, float), ms.Limits(), unwrapped=True)


def hausdorff(candidate, points):
    drive = np.linspace(candidate.drive[0], candidate.drive[-1], 1500)
    traced = shapely.LineString(ms.simulate(candidate.mechanism, drive).position("P"))
    return shapely.hausdorff_distance(traced, shapely.LineString(points).segmentize(0.05))


def test_an_arc_strays_by_its_sagitta():
    assert driven(CRANK, [0, 30, 120]).stray == pytest.approx(50 * (1 - np.cos(np.pi / 4)), 1e-3)


def test_a_closed_path_counts_the_way_home():
    drive = [0, 60, 120, 180, 240]
    assert driven(CRANK, drive).stray == pytest.approx(50 * (1 - np.cos(np.pi / 6)), 1e-3)
    assert driven(CRANK, drive, closed=True).stray == pytest.approx(25, 1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_stray_is_the_hausdorff_distance(seed):
    drive = np.append(0, np.sort(np.random.default_rng(seed).uniform(10, 350, 2 + seed)))
    found = driven(SOURCE, drive)
    points = ms.simulate(SOURCE, drive).position("P")
    assert found.stray == pytest.approx(hausdorff(found, points), abs=0.05)


def test_a_loop_is_a_defect_only_among_dense_targets():
    """P crosses its own curve, so close targets can lie either side of a whole loop."""
    eight = ms.four_bar(100, 40, 110, 80, point=(90, -60))
    drive = np.arange(0, 360, 0.5)
    curve = ms.simulate(eight, drive).position("P") @ [1, 1j]
    apart = np.abs(curve[:, None] - curve) + 1e3 * (np.abs(drive[:, None] - drive - 180) > 120)
    after, before = (drive[k] for k in np.unravel_index(apart.argmin(), apart.shape))
    assert apart.min() < 1
    skipping = np.r_[np.linspace(0, before, 8), np.linspace(after, 359, 8)]
    (defect,) = driven(eight, skipping).defects
    assert (defect.code, defect.subject) == ("stray", "target 8")
    assert not driven(eight, skipping[[0, 7, 8, 15]]).defects


def test_a_six_bar_draws_a_z_without_a_loop():
    points, _ = outline("letter Z", 60)
    found = ms.synthesize_path(points, family="watt", method="least-squares", effort=0.5)
    for candidate in found.candidates:
        assert hausdorff(candidate, points) < max(3 * candidate.error, 5)


def test_listings_show_the_stray(tmp_path, capsys):
    job = tmp_path / "job.toml"
    poses = [[0, 0, 0], [-60, 110, 22], [-170, 130, 68]]
    job.write_text(f'[task]\nkind = "motion"\nposes = {poses}\n')
    assert main(["solve", str(job), "--json"]) == main(["solve", str(job)]) == 0
    listed, *lines = capsys.readouterr().out.splitlines()
    best = ms.synthesize_motion(poses).candidates[0]
    assert json.loads(listed)["candidates"][0]["stray"] == best.stray
    assert best.stray == pytest.approx(hausdorff(best, np.array(poses)[:, :2]), abs=0.05)
    assert f"strays {best.stray:.3g} mm" in lines[1]
    assert ms.synthesize_function([(0, 0), (30, 20), (60, 50)]).candidates[0].stray is None


@pytest.mark.parametrize("seed", range(8))
def test_a_handy_steering_linkage_leads_a_huge_one(seed):
    pairs = list(zip(range(-20, 21, 5), STEERING, strict=True))
    best = ms.synthesize_function(pairs, ground=315, seed=seed).candidates[0]
    assert best.size < 1000 and best.transmission > 30 and best.angle_error < 0.03


def test_an_unwieldy_exact_answer_gives_way_unless_it_is_asked_for():
    source = ms.four_bar(315, 2500, 700, 2400, angle=70)
    drive = [0, 3, 6, 9, 12]
    pairs = np.column_stack([drive, ms.simulate(source, drive).angle("rocker")])
    exact = ms.synthesize_function(pairs, ground=315, method="exact").candidates[0]
    assert exact.size == pytest.approx(2500, 1e-3)
    found = ms.synthesize_function(pairs, ground=315)
    best, second = found.candidates[:2]
    assert best.size < 1000 and best.transmission >= 30 and best.angle_error < 0.06
    assert second == exact and found.findings[0].code == "best-fit"
    # A limit is the user's own word on how large it may be.
    allowed = ms.Limits(max_length=3000, min_transmission=0)
    assert ms.synthesize_function(pairs, ground=315, limits=allowed).method == "exact"


@pytest.mark.parametrize("seed", range(3))
def test_the_closest_fit_is_first_with_no_floor_on_transmission(seed):
    turns = np.linspace(0, 2 * np.pi, 20, endpoint=False)
    waves = np.random.default_rng(seed).normal(0, 8, (2, 2)) @ [1, 1j]
    curve = 50 * np.exp(1j * turns) + np.exp(1j * np.outer(turns, [-1, 2])) @ waves
    found = ms.synthesize_path(
        np.column_stack([curve.real, curve.imag]),
        closed=True,
        method="minimax",
        limits=ms.Limits(min_transmission=0),
    )
    errors = [candidate.error for candidate in found.candidates]
    assert errors[0] < min(errors) + 0.005 * 200 and errors[0] < 2 * min(errors)


def test_no_real_mechanism_is_said_only_if_there_is_none():
    motion = ms.simulate(SOURCE, [0, 50, 110, 180, 260])
    poses = np.column_stack([motion.position("P"), motion.angle("coupler")])
    with pytest.raises(ms.NoSolutionError, match="met by no slider"):
        ms.synthesize_motion(poses, family="slider-crank", method="exact")
    far_off = ms.Limits(pivot_region=[(900, 900), (901, 901)])
    for count in (4, 5):
        with pytest.raises(ms.NoSolutionError, match=r"^No sound mechanism"):
            ms.synthesize_motion(poses[:count], limits=far_off, method="exact")
