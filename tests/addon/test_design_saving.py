"""The job file as the design page's document: what is kept when it is saved."""

import codecs
import json
import random
import re
import tomllib
from copy import deepcopy
from pathlib import Path

import pytest

import mechsynth as ms
from mechsynth.addon.design.folder import ChangedElsewhere, JobFolder
from mechsynth.addon.design.merging import merged
from mechsynth.addon.design.wire import from_page, to_page

TEMPLATES = sorted((Path(__file__).parents[2] / "templates").glob("*.toml"))
JOB = """# Above.
name = 'flap'  # in single quotes

[task]
kind = "motion"
poses = [
    [1_000, 0.50, 0],  # shut
    [65, 175, 25],  # on its way
    [-15, 150, 80],  # open
]
fixed_pivots = [[0, 0], []]  # one of them

# About the limits.
[limits]
min_length = 25

# About the build.
[build]
joints.A = { fit = 0.05 }  # dotted

[[loads.masses]]  # the lid
link = "coupler"
mass = 1.0
"""


def edited(text, change):
    table = tomllib.loads(text)
    change(table)
    result = merged(text, table)
    assert tomllib.loads(result) == table
    return result


def test_only_the_number_that_changed_is_written_again():
    def change(table):
        table["task"]["poses"][0][2] = 5
        table["build"]["joints"]["A"]["fit"] = 0.1
        table["loads"]["masses"][0]["mass"] = 2

    expected = JOB.replace("0.50, 0]", "0.50, 5]").replace("0.05", "0.1").replace("= 1.0", "= 2")
    assert edited(JOB, change) == expected


def test_a_row_takes_its_own_comment_when_it_goes():
    gone = edited(JOB, lambda table: table["task"]["poses"].pop(1))
    assert gone == JOB.replace("    [65, 175, 25],  # on its way\n", "")
    more = edited(JOB, lambda table: table["task"]["poses"].insert(1, [1, 2, 3]))
    assert more == JOB.replace("# shut\n", "# shut\n    [1, 2, 3],\n")


def test_a_comment_above_a_heading_stays_above_it():
    added = edited(JOB, lambda table: table["task"].update(family="any"))
    assert added == JOB.replace("of them\n", 'of them\nfamily = "any"\n')
    assert "# About the build.\n[build]" in edited(JOB, lambda table: table.pop("limits"))


def places(value, keys=()):
    yield keys, value
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places(value[key], (*keys, key))


@pytest.mark.parametrize("text", [JOB, *(path.read_text("utf-8") for path in TEMPLATES)], ids=len)
def test_random_edits_are_written_and_those_that_only_add_lose_no_comment(text):
    rng = random.Random(len(text))
    values = [1, -2.5, "a # b", True, [], [[1, 2]] * 30, {"k k": [1.5] * 40, "j": {"i": 1}}, {}]
    for trial in range(12):
        table, adding = tomllib.loads(text), trial % 2
        for _ in range(3):
            owner = rng.choice([own for _, own in places(table) if isinstance(own, dict | list)])
            keys = list(owner if isinstance(owner, dict) else range(len(owner)))
            value, way = deepcopy(rng.choice(values)), 0 if adding or not keys else rng.randrange(3)
            if way == 1:
                owner[rng.choice(keys)] = value
            elif way == 2:
                del owner[rng.choice(keys)]
            elif isinstance(owner, dict):
                owner[f"new {len(owner)}"] = value
            else:
                owner.insert(rng.randint(0, len(owner)), deepcopy(owner[0]) if owner else value)
        result = merged(text, table)
        assert tomllib.loads(result) == table
        if adding:
            assert [c for c in re.findall("#.*", result) if c in text] == re.findall("#.*", text)


def test_what_json_cannot_carry_comes_back_as_it_was():
    table = tomllib.loads("a = [inf, -inf, 9007199254740993, 2026-01-02, true, 1.5]")
    assert from_page(json.loads(json.dumps(to_page(table), allow_nan=False))) == table


@pytest.mark.parametrize(
    ("mark", "encoding", "newline"),
    [
        (b"", "utf-8", "\n"),
        (codecs.BOM_UTF8, "utf-8", "\r\n"),
        (codecs.BOM_UTF16_LE, "utf-16-le", "\r\n"),
        (b"", "utf-16-be", "\n"),
        (b"", "cp1252", "\r\n"),
        (b"", "utf-8", "\r"),
    ],
)
def test_a_file_is_saved_in_its_own_encoding(tmp_path, mark, encoding, newline):
    def spelt(text):
        return mark + text.replace("Above", "Über 90°").replace("\n", newline).encode(encoding)

    (tmp_path / "a.toml").write_bytes(spelt(JOB))
    folder = JobFolder(tmp_path)
    text, version = folder.read("a.toml")
    text = json.loads(json.dumps(text))  # to the page and back
    folder.save("a.toml", edited(text, lambda own: own["limits"].update(min_length=30)), version)
    assert (tmp_path / "a.toml").read_bytes() == spelt(JOB.replace("= 25", "= 30"))


def test_a_file_that_has_changed_or_appeared_is_left_alone(tmp_path):
    folder, path = JobFolder(tmp_path), tmp_path / "a.toml"
    version = folder.save("a.toml", "a = 1\n", None)
    path.write_text("a = 2\n")
    for known in (version, None):
        with pytest.raises(ChangedElsewhere):
            folder.save("a.toml", "a = 3\n", known)
    assert path.read_text() == "a = 2\n"


def test_a_save_that_fails_half_way_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def full(_):
        raise OSError("No space left on device")

    folder = JobFolder(tmp_path)
    version = folder.save("a.toml", "a = 1\n", None)
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(OSError, match="No space"):
        folder.save("a.toml", "a = 2\n", version)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.toml", "a = 1\n")]


@pytest.mark.parametrize("name", ["", "a.py", "sub/a.toml", "nul.toml", "a\0.toml", 3])
def test_a_bad_name_for_a_job_is_refused(tmp_path, name):
    with pytest.raises(ms.InputError, match="no name"):
        JobFolder(tmp_path).save(name, "", None)
