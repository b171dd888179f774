"""The numbered steps, as other programs read them from the drawings and the report."""

import re
import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from legible import text_clashes

import mechsynth as ms
from mechsynth.builder import steps_of
from mechsynth.builder.geometry.profile import Profile
from mechsynth.output.drafting.pdf import write_pdf
from mechsynth.output.drafting.steps import step_sheets
from mechsynth.output.drafting.steps_pictures import step_pictures
from mechsynth.output.order import Order
from mechsynth.output.report.page import page

EVERY_LINE = ("OUTLINE", "BORDER", "THIN", "HIDDEN", "DIMENSIONS")


@pytest.fixture(scope="module")
def machine():
    return ms.build(ms.four_bar(100, 40, 110, 80))


def pictures(machine):
    section = page(machine).split('<section id="assembly">')[1]
    return [ElementTree.fromstring(svg) for svg in re.findall("<svg.*?</svg>", section)]


def centre(circle):
    return complex(float(circle.get("cx")), -float(circle.get("cy")))


def words_in(pdf):
    if not shutil.which("pdftotext"):
        pytest.skip("needs poppler's pdftotext")
    done = subprocess.run(["pdftotext", "-raw", pdf, "-"], capture_output=True, check=True)
    return " ".join(done.stdout.decode().split())


def test_the_drawings_give_every_step_in_order(machine, tmp_path):
    ms.export(machine, tmp_path, only="drawings")
    assert (tmp_path / "drawings" / "assembly-steps-2.dxf").exists()
    said = [f"Step {k}: {s.title} {s.text}" for k, s in enumerate(steps_of(machine), 1)]
    assert re.search(".*".join(map(re.escape, said)), words_in(tmp_path / "drawings.pdf"))


def test_each_plate_is_new_once_and_has_its_item_number_then(machine):
    table = page(machine).split('<section id="parts">')[1].split("</section>")[0]
    numbers = dict(re.findall(r'<tr><td class="n">(\d+)</td><td>([^<]+)', table))
    new = []
    for svg in pictures(machine):
        names = [title.text for title in svg.iterfind("path[@class='new']/title")]
        listed = {numbers[text.text].strip() for text in svg.iterfind("g/text")}
        assert listed == set(names)
        new += names
    for name in [*machine.mechanism.links, "hand crank"]:
        assert new.count(name) == 1


@pytest.mark.parametrize("drive", [0.0, 130.0])
def test_the_rings_are_at_the_joints_at_the_drive_of_the_step(machine, drive):
    last = steps_of(machine)[-1]
    pins = ["A", "B", "O4"]
    screws = [next(p for p in last.present if p.role == "screw" and n in p.joints) for n in pins]
    (svg,) = pictures(replace(machine, _steps=(last._replace(added=screws, drive=drive),)))
    rings = np.array([centre(ring) for ring in svg.iterfind("circle[@class='ring']")])
    motion = ms.simulate(machine.mechanism, [drive])
    true = np.array([complex(*motion.position(pin)[0]) for pin in pins])

    def shape(points):
        points = np.sort(points - points.mean())
        return points / abs(points).max()

    assert shape(rings) == pytest.approx(shape(true), abs=2e-3)


@pytest.mark.parametrize("item, paper", [("shaper", "Letter"), ("jansen", "A4")])
def test_a_crowded_machine_can_be_read(item, paper):
    machine = ms.build(ms.catalog.design(item).best)
    sheets = [sheet for _, sheet in step_sheets(Order(machine, paper=paper))]
    assert 1 < len(sheets) < len(steps_of(machine)) / 2
    assert [clash for sheet in sheets for clash in text_clashes(sheet, EVERY_LINE)] == []


def test_a_long_text_goes_on_in_the_next_cell(machine, tmp_path):
    words = [f"part{k}" for k in range(300)]
    long = steps_of(machine)[0]._replace(title="W" * 200, text=" ".join(words))
    sheets = [sheet for _, sheet in step_sheets(Order(replace(machine, _steps=(long,))))]
    assert [clash for sheet in sheets for clash in text_clashes(sheet, EVERY_LINE)] == []
    write_pdf(sheets, tmp_path / "steps.pdf", "steps")
    assert re.findall(r"part\d+", words_in(tmp_path / "steps.pdf")) == words


def test_a_step_of_a_large_machine_is_a_close_up(machine):
    last = steps_of(machine)[-1]
    plate = next(piece for piece in last.present if piece.part.name == "coupler")
    far = replace(plate, at=plate.at + 2000)
    step = last._replace(added=(plate,), present=(*last.present, far))
    (picture,) = step_pictures(Order(replace(machine, _steps=(step,))), 90 + 60j)
    (new,) = (face.profile.polygon for face in picture.faces if face.added)
    assert new.area > 0.3**2 * plate.part.outline.area  # all of it would be at 1:30
    assert Profile(picture.window).polygon.contains(new)
    assert all(shapely.box(0, 0, 90, 60).contains(f.profile.polygon) for f in picture.faces)
    assert "The whole" in page(replace(machine, _steps=(step,)))


def test_inch_steps_give_the_play_in_inches(machine):
    pictures = step_pictures(Order(machine, drawing_units="in"), 90 + 60j)
    said = " ".join(picture.step.text for picture in pictures)
    assert "leave 0.008 in of play" in said and " mm" not in said


def test_a_flexure_has_no_steps():
    machine = ms.build(ms.catalog.design("flexure").best, ms.FDM())
    assert not list(step_sheets(Order(machine)))
    assert 'id="assembly"' not in page(machine)
