"""bom.csv lists the machine, and a spreadsheet takes none of its names for anything else."""

import csv
import math
from dataclasses import replace

import pytest
from machines import slider_crank

import mechsynth as ms
from mechsynth.builder.hardware.fasteners import GROUPS
from mechsynth.output.tables import as_text

FOUR_BAR = ms.four_bar(100, 40, 110, 80)


def bom(machine, folder, **keywords):
    path = ms.export(machine, folder, only="bom", force=True, **keywords) / "bom.csv"
    assert path.read_bytes().startswith(b"\xef\xbb\xbfitem,")
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {row["name"]: row for row in csv.DictReader(file, strict=True)}


def test_every_part_is_listed_with_its_size_and_mass(tmp_path):
    machine = ms.build(FOUR_BAR, ms.CNC(thickness=6), width=12)
    rows = bom(machine, tmp_path)
    assert {name: int(row["quantity"]) for name, row in rows.items()} == machine.parts
    assert [int(row["item"]) for row in rows.values()] == list(range(1, len(rows) + 1))
    rocker, washer = rows["rocker"], rows["washer ISO 7089 4"]
    assert list(rocker.values())[2:8] == ["make", "", "aluminium", "6.0", "92 x 12 x 6", "1"]
    assert list(washer.values())[2:7] == ["buy", "ISO 7089 4", "steel", "", "Ø9 x 0.8"]
    assert (list(rocker)[-1], rocker["by"], washer["by"]) == ("by", "cnc", "stock")
    for row, density in ((rocker, 2.7), (washer, 7.85)):
        grams = machine.part(row["name"]).val().Volume() * density / 1000
        assert float(row["mass each (g)"]) == pytest.approx(grams, abs=1e-3)
        assert float(row["mass (g)"]) == pytest.approx(grams * int(row["quantity"]), abs=1e-3)


def test_inches_stand_beside_the_millimetres(tmp_path):
    rows = bom(ms.build(FOUR_BAR, kit="machined"), tmp_path, drawing_units="in")
    assert list(rows["rocker"].items())[-3:] == [
        ("thickness (in)", "0.118"),
        ("size (in)", "3.622 x 0.472 x 0.118"),
        ("by", "laser"),
    ]
    assert rows["rocker"]["size (mm)"] == "92 x 12 x 3"
    assert {row["by"] for name, row in rows.items() if "sleeve" in name} == {"lathe"}
    with pytest.raises(ms.InputError, match="drawing_units is 'cm'"):
        ms.export(ms.build(FOUR_BAR), tmp_path, only="bom", drawing_units="cm")


def shopping(folder):
    with (folder / "shopping.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, strict=True))


def test_the_shopping_list_covers_what_the_bom_buys(tmp_path):
    rows = bom(ms.build(slider_crank(), kit="inch", slider="two-rods"), tmp_path).values()
    lines = shopping(tmp_path)
    groups = [line["group"] for line in lines]
    assert groups == sorted(groups, key=[*GROUPS, "Material", "Tools"].index)
    amounts = {line["designation"].lstrip("'"): line["quantity"] for line in lines}
    assert all(amounts[r["designation"]] == r["quantity"] for r in rows if r["by"] == "stock")
    (rod,) = (row for row in rows if row["name"].startswith("rod 8"))
    length = int(rod["size (mm)"].split()[-1])
    (bar,) = (line for line in lines if "round bar" in line["article"])
    assert (rod["by"], bar["note"]) == ("saw", f"Cut 2 of {length} mm.")
    assert 2 * length < int(bar["quantity"].split()[0]) < 2 * length + 10
    # A #8 button head takes a 3/32 key, and its locknut is 11/32 across.
    tools = [line["article"] for line in lines if line["group"] == "Tools"]
    assert tools == ["3/32 in hex key", "11/32 in spanner", "hacksaw and file"]
    (sheet,) = (line for line in lines if line["group"] == "Material")
    grams = sum(float(row["mass (g)"]) for row in rows if row["by"] == "laser")
    assert sheet["article"] == "acrylic sheet, 3 mm thick"
    assert f"cover {math.ceil(grams / 1.19 / 0.3)} cm²" in sheet["note"]


def test_a_printed_machine_needs_only_filament_and_its_list_goes_with_the_bom(tmp_path):
    machine = ms.build(FOUR_BAR, ms.FDM())
    grams = sum(float(row["mass (g)"]) for row in bom(machine, tmp_path).values())
    (line,) = shopping(tmp_path)
    assert (line["article"], line["quantity"]) == ("PLA filament", f"{math.ceil(grams)} g")
    other = ms.build(FOUR_BAR)
    with pytest.warns(UserWarning, match="changed: bom"):
        ms.export(other, tmp_path, only="mechanism")
    assert shopping(tmp_path) == [line]
    bom(other, tmp_path)
    assert len(shopping(tmp_path)) > 1


@pytest.mark.parametrize(("drive", "word"), [("nema17", "motor"), ("servo", "servo")])
def test_a_motor_is_one_item_of_unknown_mass(drive, word, tmp_path):
    machine = ms.build(FOUR_BAR, drive=drive)
    rows = bom(machine, tmp_path)
    (blank,) = (name for name, row in rows.items() if not row["mass (g)"])
    assert word in blank and len(rows) < len(machine.parts)


def test_a_users_solid_is_listed_unless_it_is_their_wall(tmp_path):
    import cadquery as cq

    block = cq.Workplane().box(10, 6, 5, centered=(True, True, False))
    middle = [sum(xs) / 2 for xs in zip(*(FOUR_BAR.points[p] for p in "AB"), strict=True)]
    attach = {"coupler": block.translate((*middle, 0)), "frame": block.translate((50, -40, -5))}
    rows = bom(ms.build(FOUR_BAR, attach=attach), tmp_path)
    row = rows["coupler attachment"]
    assert row["by"] == "fdm" and "frame attachment" not in rows
    assert (row["make or buy"], row["size (mm)"], row["mass (g)"]) == (
        "make",
        "10 x 6 x 5",
        "0.357",
    )


def test_names_stay_text(tmp_path):
    names = {"crank": "=1+1", "coupler": 'bielle, "été" Ж 连杆', "rocker": "1-2"}
    machine = ms.build(FOUR_BAR)
    pieces = [
        replace(p, part=replace(p.part, name=names[p.part.name], material="@oak"))
        if p.part.name in names
        else p
        for p in machine._pieces
    ]
    rows = bom(replace(machine, _pieces=tuple(pieces)), tmp_path)
    for name in ("'=1+1", names["coupler"], "'1-2"):
        assert (rows[name]["material"], rows[name]["mass (g)"]) == ("'@oak", "")


def test_only_what_a_spreadsheet_would_convert_is_marked():
    formulas = ["+a", "-a", " =a", "\uff1da", "#N/A", "TRUE"]
    numbers = ["007", "1e5", "3/4", "MARCH1", "2 sept", "10:30", "5 pm", "50%", "2026-01-02"]
    assert all(as_text(text) == f"'{text}" for text in formulas + numbers)
    assert all(as_text(text) == text for text in ("", "A1", "may", "arm 2", "624-2Z", "3 x 4"))
