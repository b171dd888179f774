"""Files of Linkage and MotionGen."""

import copy
import json
import math
import re

import numpy as np
import pytest

import mechsynth as ms
from mechsynth import cli
from mechsynth.analysis import grashof

# Chebyshev's lambda: crank 1, ground 2, and coupler, rocker and extension 2.5, in inches.
LAMBDA = """<linkage2>
  <program zoom="2.5" xoffset="40" yoffset="-7" scalefactor="1" units="Millimeters"/>
  <connector id="0" layer="16" x="0" y="0" anchor="true" input="true" rpm="12"/>
  <connector id="1" layer="16" x="-96" y="0"/>
  <connector id="2" layer="16" x="48" y="192"/>
  <connector id="3" layer="16" x="192" y="0" anchor="true"/>
  <connector id="4" layer="16" x="192" y="384" draw="true" name="pen"/>
  <Link id="0" name="crank"><connector id="0"/><connector id="1"/></Link>
  <Link id="1"><connector id="1"/><connector id="2"/><connector id="4"/></Link>
  <Link id="2"><connector id="2"/><connector id="3"/></Link>
  <selected><link id="1"/></selected>
  <background></background>
</linkage2>
"""
# A crank of 1 inch and a rod of 2.6, on a slide through the crank's pivot.
ENGINE = """<linkage2>
  <connector id="0" x="0" y="0" anchor="true" input="true" rpm="10"/>
  <connector id="1" x="0" y="96"/>
  <connector id="2" x="230.4" y="0" slider="true">
    <slidelimit id="3"/><slidelimit id="4"/>
  </connector>
  <connector id="3" x="120" y="0" anchor="true"/>
  <connector id="4" x="400" y="0" anchor="true"/>
  <Link id="0"><connector id="0"/><connector id="1"/></Link>
  <Link id="1"><connector id="1"/><connector id="2"/></Link>
  <Link id="2"><connector id="3"/><connector id="4"/></Link>
</linkage2>
"""
# The same, with a bar that runs through two fixed sliders.
RAM = """<linkage2>
  <connector id="0" x="0" y="0" anchor="true" input="true" rpm="10"/>
  <connector id="1" x="0" y="96"/>
  <connector id="2" x="230.4" y="0"/>
  <connector id="3" x="700" y="0"/>
  <connector id="4" x="400" y="0" anchor="true" slider="true">
    <slidelimit id="2"/><slidelimit id="3"/>
  </connector>
  <connector id="5" x="500" y="0" anchor="true" slider="true">
    <slidelimit id="3"/><slidelimit id="2"/>
  </connector>
  <Link id="0"><connector id="0"/><connector id="1"/></Link>
  <Link id="1"><connector id="1"/><connector id="2"/></Link>
  <Link id="2"><connector id="2"/><connector id="3"/></Link>
  <Link id="3"><connector id="4"/></Link>
  <Link id="4"><connector id="5"/></Link>
</linkage2>
"""
# A triangle of 3, 4 and 5 inches, whose long side has a throw of 1.
BOOM = """<linkage2>
  <program units="Inches"/>
  <connector id="0" x="0" y="0" anchor="true"/>
  <connector id="1" x="384" y="0"/>
  <connector id="2" x="0" y="-288" anchor="true"/>
  <Link id="0"><connector id="0"/><connector id="1"/></Link>
  <Link id="1" actuator="true" throw="96" cpm="4"><connector id="1"/><connector id="2"/></Link>
</linkage2>
"""
# The lambda again, with a crank of 1 cm.
PLACES = {"o": (0, 0), "a": (-1, 0), "b": (0.5, 2), "q": (2, 0), "p": (2, 4)}
MOTIONGEN = {
    "name": "motiongen",
    "version": "1.1.5",
    "mechanism": {
        "mode": "standard",
        "joints": [
            {"id": key, "x": x, "y": y, "isShowCurve": True, "isWelded": False}
            for key, (x, y) in PLACES.items()
        ],
        "links": [
            {"id": keys, "jointIds": list(keys), "slotIds": [], "isGround": keys == "oq"}
            for keys in ("oa", "abp", "bq", "oq")
        ],
        "slots": [],
        "cylinders": [],
        "actuators": [{"type": "rotary", "at": "o", "from": "q", "to": "a", "min": 0, "max": 360}],
    },
    "settings": {"linearUnit": "cm", "angularUnit": "rad"},
}


@pytest.fixture
def linkage(tmp_path):
    def read(text, *edits, **options):
        for old, new in edits:
            assert old in text
            text = text.replace(old, new, 1)
        (tmp_path / "drawn.linkage2").write_text(text, "cp1252")
        return ms.import_mechanism(tmp_path / "drawn.linkage2", **options)

    return read


@pytest.fixture
def motiongen(tmp_path):
    def read(*edits, **options):
        data = copy.deepcopy(MOTIONGEN)
        for *keys, last, value in edits:
            place = data
            for key in keys:
                place = place[key]
            if isinstance(place, list) and last == len(place):
                place.append(value)
            else:
                place[last] = value
        (tmp_path / "drawn.motiongen").write_text(json.dumps(data))
        return ms.import_mechanism(tmp_path / "drawn.motiongen", **options)

    return read


def added(text):
    return "</linkage2>", f"{text}</linkage2>"


def bar(number, *ends, more=""):
    members = "".join(f'<connector id="{end}"/>' for end in ends)
    return f'<Link id="{number}" {more}>{members}</Link>'


def assert_lambda(mechanism, crank):
    """Over half a turn, the point runs 4 cranks along a line that is 4 cranks above the ground."""
    x, y = ms.simulate(mechanism, np.linspace(-90, 90, 61)).position(mechanism.output_point).T
    assert np.ptp(x) == pytest.approx(4 * crank)
    assert y == pytest.approx(4 * crank, abs=0.01 * crank)


@pytest.mark.parametrize("shown", ["Millimeters", "Inches"])
def test_linkage_has_one_size_whatever_it_shows(linkage, shown):
    found = linkage(LAMBDA, ("Millimeters", shown))
    assert_lambda(found, 25.4)
    assert grashof(found).name == "crank-rocker"
    assert list(found.points) == ["A", "B", "C", "D", "pen"]
    assert list(found.links) == ["ground", "crank", "L2", "L3"]
    assert (found.name, found.driver, found.working_travel) == ("drawn", "crank", None)


def test_linkage_keywords_are_in_the_unit_shown(linkage):
    assert_lambda(linkage(LAMBDA, ("Millimeters", "Inches"), units="cm"), 10)
    found = linkage(LAMBDA, driver=[50.8, 0], output=[12.7, 50.8])
    assert (found.driver, found.output_point) == ("L3", "C")
    assert linkage(LAMBDA, ground="L2").ground == "L2"


@pytest.mark.parametrize(("rpm", "travel"), [("12", (-50, 20)), ("-12", (-20, 50))])
def test_a_swing_is_clockwise_for_a_positive_speed(linkage, rpm, travel):
    swing = 'rpm="12"', f'rpm="{rpm}" limitangle="70" startoffset="20"'
    assert linkage(LAMBDA, swing).working_travel == travel
    assert linkage(LAMBDA, swing, driver="L3").working_travel is None
    assert linkage(LAMBDA, swing, ground="L2").working_travel is None


@pytest.mark.parametrize(("text", "slots", "sliders"), [(ENGINE, 1, 0), (RAM, 0, 1)])
def test_a_slider_follows_the_piston_formula(linkage, text, slots, sliders):
    found = linkage(text)
    assert (len(found.slots), len(found.sliders)) == (slots, sliders)
    motion = ms.simulate(found)
    angle = np.radians(motion.drive + 90)
    x = 25.4 * (np.cos(angle) + np.sqrt(2.6**2 - np.sin(angle) ** 2))
    assert motion.position("C") == pytest.approx(np.column_stack([x, 0 * x]), abs=1e-6)


def test_a_slide_on_a_moving_link_gives_a_quick_return(linkage):
    lever = ('x="120" y="0"', 'x="0" y="-192"'), ('x="400" y="0" anchor="true"', 'x="0" y="300"')
    pin = ('x="230.4" y="0"', 'x="0" y="96"'), ('<connector id="1" x="0" y="96"/>', "")
    crank = (bar(0, 0, 1).replace(" >", ">"), bar(0, 0, 2)), (bar(1, 1, 2).replace(" >", ">"), "")
    angle = ms.simulate(linkage(ENGINE, *lever, *pin, *crank)).angle("L3")
    assert np.ptp(angle) == pytest.approx(2 * math.degrees(math.asin(1 / 2)))


@pytest.mark.parametrize(
    ("setting", "lengths"),
    [
        ('cpm="4"', (5, 6)),
        ('cpm="-4"', (4, 5)),
        ('cpm="4" startoffset="24"', (4.75, 5.75)),
        ('cpm="-4" startoffset="168"', (4.25, 5.25)),
    ],
)
def test_an_actuator_is_a_cylinder_with_its_throw(linkage, setting, lengths):
    found = linkage(BOOM, ('cpm="4"', setting))
    angle = np.radians(90 + ms.simulate(found, found.working_travel).angle("L1"))
    assert np.sqrt(3**2 + 4**2 - 2 * 3 * 4 * np.cos(angle)) == pytest.approx(lengths)
    assert found.links["L2 barrel"] == ("C",)


def test_links_that_move_as_one_are_one(linkage):
    weight = '<connector id="5" x="30" y="30"/>' + bar(3, 0, 5)
    found = linkage(LAMBDA, added(weight + bar(4, 1, 2) + bar(5, 0, 3)))
    assert list(found.links) == ["ground", "crank", "L2", "L3"]
    assert "F" in found.links["crank"]
    assert_lambda(found, 25.4)


def test_of_the_drawing_only_a_fastened_pen_is_kept(linkage):
    note = '<connector id="7" layer="1" x="9" y="9"/>' + bar(7, 7, more='layer="1"')
    pen = '<connector id="60" layer="1" x="192" y="384" draw="true" fastenlink="1"/>'
    found = linkage(LAMBDA, (' draw="true"', ""), added(note + pen))
    assert found.output_point == "I1"
    assert len(found.points) == 6
    assert_lambda(found, 25.4)


def test_names_as_linkage_writes_them(linkage):
    found = linkage(LAMBDA, ('"crank"', '"R&D <größe>"'), ('"pen"', '"A"'))
    assert (found.driver, found.output_point) == ("R&D <größe>", "A 2")
    assert_lambda(linkage(LAMBDA, ('"crank"', '"ground"'), ('Link id="2"', 'Link id="1"')), 25.4)


@pytest.mark.parametrize(
    ("text", "edit", "message"),
    [
        (LAMBDA, added(bar(8, 3, more='gear="true"')), r"gears or chains \(L9\)"),
        (LAMBDA, added('<ratios><ratio type="chain"/></ratios>'), "gears or chains"),
        (LAMBDA, added('<spring id="1"/>'), "<spring>"),
        (LAMBDA, ('name="pen"', 'cam="true"'), "Connector E has the attribute 'cam'"),
        (LAMBDA, ('name="crank"', 'fastenlink="1"'), "L1 is fastened"),
        (LAMBDA, ('anchor="true"/>', 'anchor="true" input="true"/>'), "connector A, connector D"),
        (LAMBDA, (' anchor="true"/>', "/>"), "3 degrees of freedom.*loose: L3"),
        (LAMBDA, added(bar(5, 1, 3)), "0 degrees of freedom|not an anchor that turns"),
        (LAMBDA, added('<connector id="9" x="1" y="1"/>'), "J of drawn is on no link"),
        (LAMBDA, added('<connector id="9" layer="1" x="1" y="1" draw="true"/>'), "not fastened"),
        (LAMBDA, added('<connector id="1" x="1" y="1"/>'), "have the id 1"),
        (LAMBDA, added(bar(5, 1, 77)), "id 77"),
        (LAMBDA, ('x="48"', 'x="48,5"'), "'48,5'"),
        (LAMBDA, ('x="48"', 'x="nan"'), "finite"),
        (LAMBDA, ('rpm="12"', 'limitangle="30" startoffset="40"'), "start offset"),
        (LAMBDA, ("Millimeters", "Cubits"), "'Cubits'"),
        (LAMBDA, ("<linkage2>", '<!DOCTYPE a [<!ENTITY b "c">]><linkage2>'), "entities"),
        (LAMBDA, added("<a>" * 99 + "</a>" * 99), "nesting"),
        (LAMBDA, ("</linkage2>", ""), "not a Linkage file"),
        (ENGINE, ('slider="true"', 'slider="true" slideradius="-300"'), "slider C .* arc"),
        (ENGINE, ('x="230.4" y="0"', 'x="230.4" y="5"'), "not on the line from D to E"),
        (ENGINE, ('<slidelimit id="4"/>', '<slidelimit id="1"/>'), "another rigid link"),
        (RAM, ('x="230.4" y="0"', 'x="230.4" y="0" anchor="true"'), "0 degrees of freedom"),
        (BOOM, ('throw="96"', 'throw="0"'), "throw"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_linkage_refusals(linkage, text, edit, message):
    with pytest.raises(ms.InputError, match=message):
        linkage(text, edit)


@pytest.mark.parametrize("text", [LAMBDA, ENGINE, RAM, BOOM], ids=range(4))
def test_damage_to_any_attribute_is_an_input_error_or_harmless(linkage, text):
    for found in re.finditer(r'"[^"]*"', text):
        for value in ("", "0", "2", "-1", "1e300", "true"):
            try:
                linkage(f'{text[: found.start()]}"{value}"{text[found.end() :]}')
            except ms.InputError as error:
                assert str(error)


def test_motiongen_traces_the_lambda(motiongen):
    found = motiongen()
    assert_lambda(found, 10)
    assert grashof(found).name == "crank-rocker"
    assert (found.driver, found.output_point, found.links["ground"]) == ("L1", "J5", ("J1", "J4"))


def test_motiongen_keywords(motiongen):
    found = motiongen(driver=[2, 0], output="J3")
    assert (found.driver, found.output_point) == ("L3", "J3")
    assert motiongen(("mechanism", "actuators", []), driver="L1") == motiongen()
    assert_lambda(motiongen(("settings", {}), units="in"), 25.4)


def test_either_arm_of_an_actuator_may_be_the_ground(motiongen):
    actuator = "mechanism", "actuators", 0
    assert motiongen((*actuator, "from", "a"), (*actuator, "to", "q")) == motiongen()


def test_the_only_curve_shown_is_the_output(motiongen):
    hidden = [("mechanism", "joints", i, "isShowCurve", False) for i in (1, 4)]
    assert motiongen(*hidden).output_point == "J3"


def test_a_welded_joint_makes_one_link(motiongen):
    found = motiongen(
        ("mechanism", "joints", 5, {"id": "w", "x": 3, "y": 3, "isWelded": True}),
        ("mechanism", "links", 1, "jointIds", ["a", "b", "w"]),
        ("mechanism", "links", 4, {"jointIds": ["w", "p"]}),
    )
    assert_lambda(found, 10)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (("mechanism", "slots", [{"id": "s"}]), "has slots"),
        (("mechanism", "cylinders", [{"id": "c"}]), "has cylinders"),
        (("mechanism", "gears", [{"id": "g"}]), "'gears'"),
        (("mechanism", "mode", "other"), "'other'"),
        (("mechanism", "links", 1, "slotIds", ["s"]), "L2 has 'slotIds'"),
        (("mechanism", "links", 3, "isGround", False), "Nothing in drawn is fixed"),
        (("mechanism", "links", 2, "jointIds", ["b", "z"]), "L3 names the joint 'z'"),
        (("mechanism", "links", 2, "jointIds", ["b"]), "degrees of freedom"),
        (("mechanism", "joints", 1, "id", "o"), "J1 and J2"),
        (("mechanism", "actuators", 0, "type", "linear"), "'linear'"),
        (("mechanism", "actuators", 0, "max", 90), "from 0 to 90"),
        (("mechanism", "actuators", 0, "at", "b"), "at J3"),
        (("mechanism", "actuators", 1, {"type": "rotary"}), "2 inputs"),
        (("settings", {}), "states no unit.*`units`.*are 1 of them"),
        (("settings", "linearUnit", "in"), "'in'.*`units`"),
    ],
)
def test_motiongen_refusals(motiongen, edit, message):
    with pytest.raises(ms.InputError, match=message):
        motiongen(edit)


def test_damage_to_any_value_is_an_input_error_or_harmless(motiongen):
    def places(data, keys):
        for key in data if isinstance(data, dict) else range(len(data)):
            yield (*keys, key)
            if isinstance(data[key], dict | list):
                yield from places(data[key], (*keys, key))

    for keys in places(MOTIONGEN, ()):
        for value in (None, [], {}, [[]], "o", True, 0, math.inf):
            try:
                motiongen((*keys, value))
            except ms.InputError as error:
                assert str(error)


@pytest.mark.parametrize("suffix", [".linkage2", ".motiongen"])
@pytest.mark.parametrize(
    "content", [b"", b"[]", b"{", b"<a/>", b"PK\x03\x04\xff", b"[" * 99_999], ids=range(6)
)
def test_other_content_under_the_suffix(tmp_path, suffix, content):
    (tmp_path / f"odd{suffix}").write_bytes(content)
    with pytest.raises(ms.InputError, match="odd"):
        ms.import_mechanism(tmp_path / f"odd{suffix}")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.linkage2", LAMBDA),
        ("a.motiongen", json.dumps(MOTIONGEN)),
        ("a.json", json.dumps(MOTIONGEN)),
    ],
    ids=range(3),
)
def test_the_command_line_takes_them(tmp_path, monkeypatch, capsys, name, text):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_text(text)
    (tmp_path / "job.toml").write_text(f'[task]\nkind = "mechanism"\nfile = "{name}"\n')
    for file in (name, "job.toml"):
        assert cli.main(["analyze", file]) == 0
        assert "crank-rocker" in capsys.readouterr().out
