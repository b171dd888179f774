"""The exported folder: its files agree with each other, and the user's own are safe in it."""

import errno
import json
import math
import shutil
import zipfile
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import cadquery as cq
import ezdxf
import numpy as np
import pytest
from machines import linkage
from outside import lib3mf_names

import mechsynth as ms
from mechsynth.builder import Part, Piece, Slab
from mechsynth.builder.geometry.profile import Profile, rectangle
from mechsynth.builder.solids.colours import FRAME, LINKS
from mechsynth.model.form import dumps
from mechsynth.output.folder import file_names, staged
from mechsynth.output.manifest import MANIFEST

SHOP = ["mechanism", "assembly", "parts", "print", "sheets", "bom"]


@pytest.fixture(scope="module")
def machine():
    return ms.build(ms.four_bar(100, 40, 110, 80, point=(50, 40)), ms.Laser(thickness=3))


@pytest.fixture(scope="module")
def folder(machine, tmp_path_factory):
    return ms.export(machine, tmp_path_factory.mktemp("export") / "out", only=SHOP)


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.is_file() and path.read_bytes()
        for path in folder.rglob("*")
    }


def area(entity):
    """Of a circle, or of a closed polyline: its polygon, and a segment for each bulge."""
    if entity.dxftype() == "CIRCLE":
        return math.pi * entity.dxf.radius**2
    assert entity.dxftype() == "LWPOLYLINE" and entity.closed
    corners, total = entity.get_points("xyb"), 0.0
    for (x, y, bulge), (u, v, _) in zip(corners, [*corners[1:], corners[0]], strict=True):
        total += (x * v - u * y) / 2
        if angle := 4 * math.atan(bulge):
            radius = math.hypot(u - x, v - y) / 2 / math.sin(angle / 2)
            total += radius**2 / 2 * (angle - math.sin(angle))
    return abs(total)


def mesh_volume(path):
    facet = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    return np.linalg.det(np.fromfile(path, facet, offset=84)["corners"].astype(float)).sum() / 6


@pytest.mark.parametrize("name", ["frame", "crank", "coupler", "rocker"])
def test_outline_solid_and_mesh_are_one_part(folder, name):
    (solid,) = cq.importers.importStep(str(folder / f"parts/{name}.step")).solids().vals()
    box = solid.BoundingBox()
    assert solid.isValid() and (box.zmin, box.zmax) == pytest.approx((0, 3), abs=1e-6)
    drawing = ezdxf.readfile(folder / f"parts/{name}.dxf")
    *holes, outside = map(area, drawing.modelspace().query('*[layer=="CUT"]'))
    assert drawing.units == ezdxf.units.MM and len(holes) >= 2
    assert 3 * (outside - sum(holes)) == pytest.approx(solid.Volume(), rel=1e-6)
    assert mesh_volume(folder / f"parts/{name}.stl") == pytest.approx(solid.Volume(), rel=2e-3)


def test_an_attached_solid_lies_on_the_bed_in_all_its_pieces(machine, tmp_path):
    block = cq.Solid.makeBox(10, 6, 5, (0, 0, -9))
    shape = cq.Compound.makeCompound([block, cq.Solid.makeCylinder(3, 4, (20, 0, -7))])
    lid = Part("lid", (Slab(Profile(rectangle(60, 20)), -9, -3),), "attached", "PLA", solid=shape)
    pieces = Piece(lid, "coupler", 0j, 30), Piece(replace(lid, name="box"), "frame", 0j, 0)
    ms.export(replace(machine, _pieces=pieces), tmp_path, only="parts")
    files = sorted((tmp_path / "parts").iterdir())
    assert [path.name for path in files] == ["lid.3mf", "lid.step", "lid.stl"]
    read = cq.importers.importStep(str(files[1])).val()
    assert len(read.Solids()) == 2 and read.BoundingBox().zmin == pytest.approx(0, abs=1e-6)
    assert mesh_volume(files[2]) == pytest.approx(300 + math.pi * 9 * 4, rel=3e-3)
    assert lib3mf_names(files[0]) == ("lid", ["lid"])


def test_two_drivers_move_in_step_and_come_back(tmp_path):
    points = {"O": (0, 0), "Q": (100, 0), "A": (0, 25), "B": (100, 40), "P": (50, 130)}
    links = {"frame": "O Q", "crank": "O A", "arm": "Q B", "a": "A P", "b": "B P"}
    five_bar = linkage(points, links, second_driver="arm", second_travel=(-20, 30))
    ms.export(ms.build(five_bar, drive="none"), tmp_path, only="mechanism")
    motion = json.loads((tmp_path / "motion.json").read_text())
    second = np.array(motion["second_drive"])
    assert second[[0, -1]].tolist() == [-20, 30] and np.diff(second).max() <= 1
    for link, drive in (("crank", motion["drive"]), ("arm", second)):
        assert np.array(motion["links"][link])[:, 2] == pytest.approx(drive, abs=1e-6)
    # The crank turns fully, but the arm cannot jump back to its start.
    for _, track in ms.Scene(five_bar).loop()[1].values():
        assert track[-1] == pytest.approx(track[0])


def test_the_assembly_has_every_part_under_its_link(machine, folder):
    links = cq.Assembly.importStep(str(folder / "assembly.step")).children
    assert {link.name for link in links} == set(machine.mechanism.links)
    assert sum(len(link.children) for link in links) == sum(machine.parts.values())


TITLE = "Café '@1' & \"<𠮷>\" &#39;"
NAMES = {"crank": '../l\'été \\ "<&>"', "coupler": "Arm Ж连杆", "rocker": "arm ж连杆"}


@pytest.fixture(scope="module")
def named(machine, tmp_path_factory):
    """The folder of a machine with awkward names."""
    text = dumps(machine.mechanism.replace(name=TITLE).to_dict())
    for old, new in NAMES.items():
        text = text.replace(json.dumps(old), json.dumps(new))
    built = ms.build(ms.Mechanism.from_dict(json.loads(text)))
    return ms.export(built, tmp_path_factory.mktemp("named"), only=[*SHOP, "animation"])


def test_lib3mf_reads_every_3mf_with_its_names(named):
    read = {path.stem: lib3mf_names(path) for path in named.rglob("*.3mf")}
    assert read["l-été"] == (NAMES["crank"], [NAMES["crank"]])
    assert read["plate-1"][0] == TITLE and set(read["plate-1"][1]) >= set(NAMES.values())
    assert "fit-coupon" in read


def test_names_are_read_back_from_the_animations(named):
    assert TITLE in "".join(ElementTree.parse(named / "animation.svg").getroot().itertext())
    glb = (named / "animation.glb").read_bytes()
    nodes = json.loads(glb[20 : 20 + int.from_bytes(glb[12:16], "little")])["nodes"]
    assert {node["name"] for node in nodes} >= {TITLE, *NAMES.values()}


def test_names_and_colours_are_read_back(named, tmp_path):
    root = cq.Assembly.importStep(str(named / "assembly.step"))
    assert root.name == TITLE and (named / "assembly.step").read_bytes().isascii()
    assert [link.name for link in root.children] == ["frame", *NAMES.values()]
    for link, colour in zip(root.children, (FRAME, *LINKS), strict=False):
        (plate,) = (part for part in link.children if part.name == f"{link.name} plate")
        assert plate.color.toTuple()[:3] == pytest.approx(colour, abs=1e-3)
    for name, stem in zip(NAMES.values(), ("l-été", "Arm-Ж连杆", "arm-ж连杆-2"), strict=True):
        step = shutil.copy(named / f"parts/{stem}.step", tmp_path / "part.step")
        assert cq.Assembly.importStep(str(step)).name == name
        model = zipfile.ZipFile(named / f"parts/{stem}.3mf").read("3D/3dmodel.model")
        assert ElementTree.fromstring(model).find(".//{*}object").get("name") == name


def test_the_same_machine_gives_the_same_bytes(machine, folder, tmp_path):
    again = ms.build(machine.mechanism, machine.process)
    assert contents(ms.export(again, tmp_path, only=SHOP)) == contents(folder)


def test_the_motion_file_keeps_the_pins_of_the_mechanism_file_together(machine, folder):
    mechanism = ms.Mechanism.load(folder / "mechanism.json")
    motion = json.loads((folder / "motion.json").read_text())
    assert mechanism == machine.mechanism
    assert np.ptp(motion["drive"]) == 360 and np.diff(motion["drive"]).max() <= 1
    assert np.array(motion["links"]["crank"])[:, 2] == pytest.approx(motion["drive"])
    for pin, links in mechanism.pins.items():
        x, y, angle = np.array([motion["links"][link] for link in links]).T
        at = complex(*mechanism.points[pin]) * np.exp(1j * np.radians(angle)) + x + 1j * y
        assert np.abs(np.diff(at)).max() < 1e-6


def test_exporting_again_replaces_our_files_and_keeps_the_users(machine, folder, tmp_path):
    out = shutil.copytree(folder, tmp_path / "out")
    for name in ("notes.txt", "parts/mine.dxf"):
        (out / name).write_text("mine")
    ms.export(ms.build(machine.mechanism.replace(name="second"), drive="none"), out, only=SHOP)
    assert ms.Mechanism.load(out / "mechanism.json").name == "second"
    assert (out / "notes.txt").read_text() == (out / "parts/mine.dxf").read_text() == "mine"
    assert set(contents(folder)) - set(contents(out)) >= {"parts/hand-crank.dxf"}


@pytest.mark.parametrize("existing", [False, True])
def test_a_full_disk_leaves_things_as_they_were(machine, folder, tmp_path, monkeypatch, existing):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    if existing:
        shutil.copytree(folder, tmp_path / "out")
    before = contents(tmp_path)
    monkeypatch.setattr(ezdxf.document.Drawing, "saveas", fail)
    with pytest.raises(ms.InputError, match="No space left"):
        ms.export(machine, tmp_path / "out")
    assert contents(tmp_path) == before


def write(target, text, *names):
    with staged(target) as scratch:
        (scratch / "parts").mkdir()
        for name in names:
            (scratch / name).write_text(text)


@pytest.mark.parametrize("name", ["parts/ours", "new"], ids=["edited", "never ours"])
def test_a_file_of_the_users_is_never_overwritten(tmp_path, name):
    write(tmp_path, "first", "parts/ours")
    (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(ms.InputError, match="would be lost"):
        write(tmp_path, "second", "parts/ours", "new")
    assert contents(tmp_path) == before


def test_a_file_no_longer_needed_goes_unless_it_was_edited(tmp_path):
    write(tmp_path, "first", "edited", "parts/stale")
    (tmp_path / "edited").write_text("mine")
    write(tmp_path, "second", "new")
    assert set(contents(tmp_path)) == {MANIFEST, "edited", "new"}


@pytest.mark.parametrize("moves", range(7))
def test_an_interruption_at_any_move_puts_everything_back(tmp_path, monkeypatch, moves):
    write(tmp_path, "first", "a", "parts/b")
    before, replace, count = contents(tmp_path), Path.replace, iter(range(100))

    def interrupted(source, destination):
        if next(count) == moves:
            raise KeyboardInterrupt
        return replace(source, destination)

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write(tmp_path, "second", "a", "parts/b", "c")
    assert contents(tmp_path) == before


def test_file_names_are_safe_and_distinct():
    names = file_names(["in/out", "Arm", "arm", "aux", "..", "bras gauche é"])
    assert list(names.values()) == ["in-out", "Arm", "arm-2", "aux-part", "part", "bras-gauche-é"]


def test_only_a_machine_is_exported(machine, tmp_path):
    with pytest.raises(ms.InputError, match=r"call ms\.build"):
        ms.export(machine.mechanism, tmp_path)
