import re

import numpy as np
import pytest
import shapely

import mechsynth as ms
from mechsynth.catalog import design
from mechsynth.catalog.lines import straight_lines
from mechsynth.catalog.lines.straightness import band
from mechsynth.model.fourbar import as_four_bar
from mechsynth.model.geometry import from_xy

# Ground, crank, coupler, rocker; then P's distance from the crank pin and from the rocker pin.
PUBLISHED = [
    ("watt", {}, (4, 2, 1, 2, 0.5, 0.5)),
    ("watt", {"variant": "long-coupler"}, (2.15, 1, 0.62, 1, 0.31, 0.31)),
    ("chebyshev", {}, (2, 2.5, 1, 2.5, 0.5, 0.5)),
    ("roberts", {}, (2, 1.5, 1, 1.5, 1.5, 1.5)),
    ("roberts", {"variant": "equal-links"}, (2, 1, 1, 1, 1.5, 1.5)),
    ("evans", {"variant": "long-coupler"}, (1.2, 1, 1.6, 1.039, 2.69, 1.09)),
    ("evans", {"variant": "tail"}, (2.305, 1, 1.2, 1.167, 1.5, 2.7)),
    ("evans", {}, (2, 1, 1, 1, 1, 2)),
    ("hoeken", {}, (2, 1, 2.5, 2.5, 5, 2.5)),
]
APPROXIMATE = [case[:2] for case in PUBLISHED]
EXACT = ["peaucellier", "hart", "scott-russell"]
HOEKENS = [("hoeken", {"variant": name}) for name in ("straightest", "even-speed")]


def line(found):
    ends = found.best.working_travel or (0, found.figures["arc"])
    return ms.simulate(found.best, np.linspace(*ends, 1501)).position("P")


@pytest.mark.parametrize(("item", "given", "lengths"), PUBLISHED)
def test_proportions_are_the_published_ones(item, given, lengths):
    mechanism = design(item, **given).best
    a, b, p = (complex(*mechanism.points[name]) for name in "ABP")
    found = np.array([*as_four_bar(mechanism).lengths, abs(p - a), abs(p - b)])
    assert found * lengths[0] / found[0] == pytest.approx(lengths)


@pytest.mark.parametrize(("item", "given"), APPROXIMATE + HOEKENS)
def test_any_stroke_keeps_its_deviation(item, given):
    rng = np.random.default_rng(7)
    for _ in range(4):
        stroke = 10 ** rng.uniform(0, 3)
        deviation = stroke * 10 ** rng.uniform(-2.7, -1.3)
        found = design(item, stroke=stroke, deviation=deviation, **given)
        x, y = line(found).T
        assert (x.min(), x.max()) == pytest.approx((-stroke / 2, stroke / 2))
        assert len(set(np.sign(np.diff(x)))) == 1
        assert np.abs(y).max() <= deviation / 2 * (1 + 1e-9)
        assert found.figures["deviation"] == pytest.approx(np.ptp(y), rel=1e-3)
        assert item == "hoeken" or found.figures["transmission"] >= 30 - 1e-6


@pytest.mark.parametrize(("item", "given"), [*APPROXIMATE[:-1], HOEKENS[0]])
def test_a_looser_line_takes_a_smaller_linkage(item, given):
    tight, loose = (design(item, deviation=d, **given) for d in (0.05, 0.5))
    assert tight.figures["deviation"] > 0.049
    assert as_four_bar(loose.best).lengths[0] < as_four_bar(tight.best).lengths[0]


def test_the_classic_hoeken_finds_its_wide_arc_beyond_a_worse_one():
    assert design("hoeken", arc=100).figures["deviation"] > 0.3
    assert design("hoeken", deviation=0.3).figures["arc"] > 180


def test_the_band_is_the_narrowest_that_shapely_finds():
    rng = np.random.default_rng(1)
    x = np.linspace(-1, 1, 60)
    for _ in range(20):
        z = (x + 0.03j * np.polyval(rng.normal(size=6), x)) * np.exp(6j * rng.random())
        box = shapely.oriented_envelope(shapely.MultiPoint(np.c_[z.real, z.imag]))
        width = np.abs(np.diff(from_xy(box.exterior.coords))).min()
        assert np.prod(band(z)) == pytest.approx(width, rel=1e-3)


@pytest.mark.parametrize("item", EXACT)
@pytest.mark.parametrize("stroke", [3, 100, 2000])
def test_exact_lines(item, stroke):
    x, y = line(design(item, stroke=stroke)).T
    assert np.abs(y).max() < 1e-9
    assert (x.min(), x.max()) == pytest.approx((-stroke / 2, stroke / 2), abs=1e-9)


def test_hoeken_is_level_at_the_quarter_turns():
    # The 3-4-5 triangles put P four cranks above the pivots there, and two cranks apart.
    mechanism = design("hoeken", stroke=80).best
    above = ms.simulate(mechanism, [0, 90, 180]).position("P") - mechanism.points["O4"]
    assert above == pytest.approx(np.array([[40, 80], [0, 80], [-40, 80]]), abs=1e-5)
    assert ms.travel(mechanism).working == (0, 360)


@pytest.mark.parametrize("arc", [40, 120, 180, 220])
def test_no_hoeken_of_the_family_beats_the_best(arc):
    straight, even = (design(item, arc=arc, **given).figures for item, given in HOEKENS)
    for ground in np.arange(1.3, 3, 0.1):
        arm = (3 * ground - 1) / 2
        other = ms.four_bar(ground, 1, arm, arm, angle=180, point=(2 * arm, 0))
        motion = ms.simulate(other, np.linspace(-arc / 2, arc / 2, 401))
        (x, y), speed = motion.position("P").T, -motion.velocity("P")[:, 0]
        assert straight["deviation"] <= 100 * np.ptp(y) / np.ptp(x) * 1.01
        assert even["speed-variation"] <= 100 * np.ptp(speed) / speed.mean() * 1.01


@pytest.mark.parametrize(("item", "given"), [*APPROXIMATE, *HOEKENS[1:], ("hoeken", {"arc": 150})])
def test_too_fine_a_deviation_names_one_that_works(item, given):
    with pytest.raises(ms.DesignError, match="at least") as error:
        design(item, deviation=1e-9, **given)
    least = float(re.search(r"at least (\S+),", str(error.value))[1])
    assert design(item, deviation=least, **given).figures["deviation"] <= least


@pytest.mark.parametrize(("item", "given"), APPROXIMATE[:-1])
def test_min_transmission_shortens_the_swing(item, given):
    found = design(item, deviation=2, limits=ms.Limits(min_transmission=45), **given)
    assert found.figures["transmission"] >= 45 - 1e-6


@pytest.mark.parametrize(
    ("item", "given", "message"),
    [
        ("watt", {"stroke": 0}, "stroke is 0"),
        ("watt", {"deviation": 11}, "at most a tenth"),
        ("evans", {"variant": "tale"}, "'tail'"),
        ("hoeken", {"arc": 300}, "at most 220"),
        ("hart", {"stroke": "long"}, "give a number"),
    ],
)
def test_bad_input(item, given, message):
    with pytest.raises(ms.InputError, match=message):
        design(item, **given)


@pytest.mark.parametrize("item", straight_lines.ITEMS)
@pytest.mark.slow
def test_defaults_build(item):
    for process in (ms.Laser(), ms.CNC(), ms.FDM()):
        assert ms.build(design(item).best, process, pin=4).ok
