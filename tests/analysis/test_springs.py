"""Stock springs and gas struts, and the balance that they give."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
import shapely
from machines import linkage, slider_crank

import mechsynth as ms
from mechsynth.analysis import balance_spring, forces
from mechsynth.analysis.loads.stock_springs import (
    EXTENSION_SPRINGS,
    GAS_STRUTS,
    coil,
    nearest_stock,
    weakest_stock,
)

G, INCH, POUND = 9.80665, 25.4, 4.44822
HATCH = linkage(
    {"O": (0, 0), "T": (600, 0)}, {"frame": "O", "crank": "O T"}, working_travel=(0, 80)
)
ENDS = {"start": ("frame", (20, -90)), "end": ("crank", (350, 0))}


def weight(mass):
    return ms.Loads(masses=[ms.Mass("crank", mass, (300, 0))])


def as_spring(article):
    return ms.Spring("A", "B", article.rate, article.free_length, article.tension)


@pytest.mark.parametrize(
    ("outside", "wire", "length", "turns", "tension"),
    [
        # Dash numbers 37, 90, 153, 216 and 334 of MS24586, in inches and pounds.
        (0.24, 0.026, 1, 23, 0.3),
        (0.24, 0.041, 3.5, 76.5, 1.0),
        (0.36, 0.055, 3.75, 58, 1.6),
        (0.5, 0.063, 5, 66.5, 1.7),
        (1, 0.075, 5, 43, 1.4),
    ],
)
def test_a_coil_agrees_with_a_published_series(outside, wire, length, turns, tension):
    made = coil(wire * INCH, outside * INCH, length * INCH)
    rate = 11.5e6 * wire**4 / (8 * (outside - wire) ** 3 * turns)
    assert made.rate * INCH / POUND == pytest.approx(rate, rel=0.02)
    assert made.tension / POUND == pytest.approx(tension, rel=0.15)


def test_every_article_can_be_hung_on_a_screw_and_works_one_way():
    for article in EXTENSION_SPRINGS:
        assert article.eye > 3 and 0 < article.pull(article.shortest) < article.pull(
            article.longest
        )
    for article in GAS_STRUTS:
        assert 1.2 < article.pull(article.shortest) / article.tension < 1.5
        assert article.longest < article.free_length < 2 * article.shortest


def test_a_spring_from_stock_gives_back_its_article():
    for article in (*EXTENSION_SPRINGS, *GAS_STRUTS):
        assert nearest_stock(as_spring(article), article.shortest, article.longest) is article
        assert nearest_stock(as_spring(article), article.longest, article.longest) is article


def test_the_weakest_spring_is_that_of_a_plain_search():
    lengths, pulls = np.array([60, 70, 85]), np.array([4, 9, 6])
    able = [a for a in EXTENSION_SPRINGS if a.shortest <= 60 and a.longest >= 85]
    able = [a for a in able if all(a.pull(lengths) >= pulls)]
    assert weakest_stock(lengths, pulls) is min(able, key=lambda a: a.pull(85))


def test_a_refusal_names_a_force_or_lengths_that_would_do():
    with pytest.raises(ms.DesignError, match="900 N at 60 mm") as error:
        weakest_stock([60, 70], [900, 5])
    weakest_stock([60, 70], [float(re.search(r"gives ([\d.]+)", str(error.value))[1]) - 0.1, 5])
    strut = ms.Spring("A", "B", 0, 0, -100)
    with pytest.raises(ms.DesignError, match="No stock gas strut works from 50 to 70") as error:
        nearest_stock(strut, 50, 70)
    nearest_stock(strut, *map(int, re.findall(r"\d+", str(error.value))[2:]))
    with pytest.raises(ms.DesignError, match=r"gives 9000 N.* from \d+ to \d+ N"):
        nearest_stock(replace(strut, tension=-9000), 300, 400)


def test_the_hand_force_on_a_hatch_agrees_with_moments_about_its_hinge():
    wall = [(20, -150), (580, -20)]
    found = balance_spring(HATCH, weight(10), kind="compression", start_region=wall)
    (_, (x, y)), (_, (along, across)) = found.spring.start, found.spring.end
    assert 20 <= x <= 580 and -150 <= y <= -20 and 15 <= along <= 600 and across == 0

    # From here on, only what the user reads on the strut's label and measures on the hatch.
    rod, tube, stroke, extended, force = map(int, re.findall(r"\d+", found.stock)[:5])
    bore = {15: 13, 18: 16, 22: 19.5}[tube]
    closed_force, angles, hand = force * bore**2 / (bore**2 - rod**2), range(0, 81, 5), []
    for angle in map(math.radians, angles):
        px, py = along * math.cos(angle), along * math.sin(angle)
        length = math.hypot(px - x, py - y)
        assert extended - stroke < length < extended
        push = force + (closed_force - force) * (extended - length) / stroke
        arm = (x * py - y * px) / length  # from the hinge to the strut's line
        hand.append((10 * G * 300 * math.cos(angle) - push * arm) / 600)
    effort = forces(HATCH, replace(weight(10), springs=[found.spring]), list(angles)).effort
    assert effort / 600 == pytest.approx(hand, abs=1e-6)
    assert found.after / 600 == pytest.approx(max(map(abs, hand)), rel=0.02)
    assert found.before / 600 == pytest.approx(10 * G / 2)
    assert found.after < 0.1 * found.before


def test_the_ends_stay_on_the_links_and_away_from_the_pins():
    lid = ms.four_bar(100, 70, 60, 80, point=(30, 90)).replace(working_travel=(-15, 25))
    loads = ms.Loads(masses=[ms.Mass("coupler", 2.0, lid.points["P"])])
    found = balance_spring(lid, loads, kind="compression", link="coupler")
    ends = found.spring.start, found.spring.end
    for (link, at), margin in zip(ends, (lid.size / 4, 0), strict=True):
        hull = shapely.MultiPoint([lid.points[p] for p in lid.links[link]]).convex_hull
        assert hull.distance(shapely.Point(at)) <= margin + 1e-5
        assert min(math.dist(at, lid.points[pin]) for pin in lid.pins) >= 15
    assert found.peak_force < 100
    assert found.stock.startswith(nearest_stock(found.spring, *found.lengths).designation)


def test_a_block_with_one_pin_is_given_a_lug():
    slider = slider_crank()
    found = balance_spring(slider, ms.Loads(forces={"B": (10, 0)}), link="block")
    assert 15 <= math.dist(found.spring.end[1], slider.points["B"]) <= 40 + 1e-5
    assert found.after < 0.5 * found.before


@pytest.mark.parametrize("ends", [{}, ENDS])
def test_a_load_too_great_for_any_strut_is_told_how_many_would_do(ends):
    with pytest.raises(ms.DesignError, match=r"strut of \d+ N that works from \d+ to \d+") as error:
        balance_spring(HATCH, weight(500), kind="compression", **ends)
    count = int(re.search(r"among (\d+)", str(error.value))[1])
    shared = balance_spring(HATCH, weight(500 / count), kind="compression", **ends)
    assert shared.stock and shared.after < 0.2 * shared.before


def test_stock_can_be_demanded_or_declined():
    assert balance_spring(HATCH, weight(10), kind="compression", **ENDS).stock
    assert balance_spring(HATCH, weight(10), kind="compression", stock=False, **ENDS).stock is None
    assert balance_spring(HATCH, weight(0.1), kind="compression", **ENDS).stock is None
    with pytest.raises(ms.DesignError, match="no stock article of that length helps"):
        balance_spring(HATCH, weight(0.1), kind="compression", stock=True, **ENDS)


def test_bad_regions_are_named():
    box = [(-5, -5), (5, 5)]
    with pytest.raises(ms.DesignError, match="start_region comes within 15 mm of a pin"):
        balance_spring(HATCH, weight(1), start_region=box)
    with pytest.raises(ms.InputError, match="Both start and start_region"):
        balance_spring(HATCH, weight(1), start="O", start_region=box)
    with pytest.raises(ms.InputError, match="end_region needs the link"):
        balance_spring(slider_crank(), weight(1), end_region=box)
    with pytest.raises(ms.InputError, match=r"end_region is .* encloses no area"):
        balance_spring(HATCH, weight(1), end_region=[(0, 0), (100, 0)])
