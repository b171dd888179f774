"""The rule of the kits, judged from each part's name and shape and the tables of stock."""

import re
from fractions import Fraction

import mechsynth as ms
from mechsynth.analysis.loads.stock_springs import EXTENSION_SPRINGS
from mechsynth.builder import distinct_parts
from mechsynth.builder import standards as std

# The process and the pin with which each kit is tried.
KITS = {
    "metric": (ms.Laser(), 4),
    "inch": (ms.Laser(thickness=3.175, material="plywood"), 0.164 * 25.4),
    "printed": (ms.FDM(), 4),
    "machined": (ms.CNC(), 4),
}
SAWN = ("threaded rod", "rod", "D-shaft", "rail")
TABLES = {
    "screw": (std.SCREWS, std.INCH_SCREWS),
    "locknut": (std.LOCKNUTS, std.INCH_LOCKNUTS),
    "nut": (std.JAM_NUTS,),
    "washer": (std.WASHERS, std.INCH_WASHERS, std.SMALL_WASHERS, std.LARGE_WASHERS),
    "bush": (std.BUSHES, std.FLANGED_BUSHES),
}


def in_a_table(part):
    """Whether a row of the part's standard has the part's own length."""
    rows = [row for table in TABLES[part.name.split()[0]] for row in table.values()]
    for row in (row for row in rows if part.designation.startswith(f"{row.standard} ")):
        heights = [getattr(row, name) for name in ("height", "thickness") if hasattr(row, name)]
        heights += [n + getattr(row, "head_height", 0) for n in getattr(row, "lengths", ())]
        if any(abs(part.height - height) < 1e-6 for height in heights):
            return True
    return False


def assert_obtainable(machine, kit):
    """It passes; and each part is made by the process, is stock, or is sawn to a round length."""
    assert machine.ok, [str(f) for f in machine.findings if f.severity == "fail"]
    process = machine.process
    for name, part in distinct_parts(machine).items():
        if part.source == "included":
            continue
        by = part.by(process)
        assert by in {process.name, "stock", "saw", *["lathe"] * (kit == "machined")}, name
        assert part.made or kit != "printed" or name.startswith("spring"), name
        assert part.made or kit != "inch" or not re.search(r"\bM\d|ISO|DIN", name)
        if by == "stock" and name.startswith("spring"):
            assert part.designation in {spring.designation for spring in EXTENSION_SPRINGS}
        elif by == "stock":
            assert in_a_table(part), name
        elif by == "saw":
            step = Fraction("3.175") if kit == "inch" else 1
            assert name.startswith(SAWN) and Fraction(f"{part.height:.3f}") % step == 0
        elif by in ("laser", "cnc") and kit != "machined":
            assert part.outline and abs(part.height - process.thickness) < 1e-9, name
