"""The rule of the kits, judged from each part's name and shape and the tables of stock."""

import re
from fractions import Fraction

import mechsynth as ms
from mechsynth.analysis.loads.stock_springs import EXTENSION_SPRINGS, GAS_STRUTS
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
MOTORS = ("servo", "gear motor")
# Articles that are known by their designation alone.
LISTED = {
    "spring": {spring.designation for spring in EXTENSION_SPRINGS},
    "gas strut": {strut.designation for strut in GAS_STRUTS},
    "servo": {std.SERVO.name, std.SG90.name},
    "gear motor": {std.N20.name, std.TT.name, std.GA25.name},
    "flange coupling": {f"{bore:g}" for bore in std.FLANGE_COUPLINGS},
    "collar": {f"DIN 705 A {bore:g}" for bore in std.COLLARS},
    "rubber foot": {"{:g}x{:g}".format(*std.RUBBER_FOOT)},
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
    parts = distinct_parts(machine)
    has_motor = any(name.startswith(MOTORS) for name in parts)
    for name, part in parts.items():
        if part.source == "included":
            continue
        by, kind = part.by(process), name.removesuffix(f" {part.designation}")
        assert by in {process.name, "stock", "saw", *["lathe"] * (kit == "machined")}, name
        # Motors and their couplings have M3 holes, whatever the kit.
        for_motor = has_motor and (kind in MOTORS or re.search(r"\bM3|7089 3$", name))
        if not (part.made or for_motor):
            assert kit != "printed" or kind in ("spring", "gas strut"), name
            assert kit != "inch" or not re.search(r"\bM\d|ISO|DIN", name)
        if by == "stock" and kind in LISTED:
            assert part.designation in LISTED[kind], name
        elif by == "stock":
            assert in_a_table(part), name
        elif by == "saw":
            in_inches = kit == "inch" and not (for_motor or name.startswith("D-shaft"))
            step = Fraction("3.175") if in_inches else 1
            assert name.startswith(SAWN) and Fraction(f"{part.height:.3f}") % step == 0
        elif by in ("laser", "cnc") and kit != "machined":
            assert part.outline and abs(part.height - process.thickness) < 1e-9, name
