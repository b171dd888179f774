"""What holds for every item of the catalog, at its defaults."""

import json
import math
import runpy
from functools import cache
from pathlib import Path

import pytest
from obtainable import KITS, assert_obtainable

import mechsynth as ms
from mechsynth.catalog.registry import ITEMS, parameters
from mechsynth.model.units import lengths

DOCS = Path(__file__).resolve().parents[2] / "docs"

sized = cache(ms.catalog.design)
each = pytest.mark.parametrize("item", ITEMS)


@each
def test_it_has_figures_and_survives_its_file(item, tmp_path):
    found = sized(item)
    assert set(found.figures) - {"transmission"}
    assert all(math.isfinite(value) for value in found.figures.values())
    found.best.save(tmp_path / "m.json")
    assert ms.Mechanism.load(tmp_path / "m.json") == found.best
    assert {"stroke", "distance", "step", "radius"} & set(parameters(item)) <= set(
        lengths(ITEMS[item].size)
    )


@each
@pytest.mark.parametrize("kit", KITS)
@pytest.mark.slow
def test_it_builds_from_parts_that_can_be_had(item, kit):
    process, pin = KITS[kit]
    # A number 8 washer is wider than the default Geneva's locking disc has room for.
    pin = 3.5 if (item, kit) == ("linear-geneva", "inch") else pin
    found = ms.catalog.design(item, process=process) if item == "flexure" else sized(item)
    assert_obtainable(ms.build(found.best, process, kit=kit, pin=pin), kit)


@each
def test_it_can_be_analyzed(item):
    report = ms.analyze(sized(item).best, loads=ms.Loads(speed=60))
    assert json.loads(json.dumps(report.to_dict(), allow_nan=False))["mobility"] == 1
    assert item in str(report)


@pytest.mark.parametrize("item", ["geneva", "ratchet", "cam"])
def test_an_output_that_rests_is_given_no_time_ratio(item):
    assert "time_ratio" not in ms.analyze(sized(item).best).to_dict()


def test_the_manual_lists_every_item_as_it_is():
    script = runpy.run_path(str(DOCS / "pictures_catalog.py"))
    page = (DOCS / "reference/catalog.md").read_text(encoding="utf-8")
    assert script["table"]() in page, "Run python docs/pictures_catalog.py"
    assert sorted(item for sheet in script["SHEETS"].values() for item in sheet) == sorted(ITEMS)
