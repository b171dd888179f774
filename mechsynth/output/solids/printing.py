"""print/: all made parts on the printer's bed, and the fit coupon."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...builder import FDM
from ...model.geometry import from_xy
from ..cutting.coupon import coupon, pin_diameter, trial_pin
from ..cutting.nesting import Nest, Place, Size, nest
from ..cutting.sheets import cut_profile, spacing, write_sheet
from ..order import Order
from .mesh import mesh, shadow
from .mesh_files import Copy, write_meshes

GAP = 4.0  # mm between parts
MARGIN = 5.0  # mm at the edge of the bed, for a skirt


def write_print(order: Order, folder: Path) -> None:
    machine, process = order.machine, order.machine.process
    printer = process if isinstance(process, FDM) else FDM()
    bed = printer.stock or printer.usual_stock
    folder /= "print"
    folder.mkdir()
    parts = [part for part in order.parts.values() if part.made]
    shadows, counts = [shadow(p) for p in parts], [machine.parts[p.name] for p in parts]
    for k, plate in enumerate(nest(shadows, counts, bed, gap=GAP, margin=MARGIN), 1):
        copies = [Copy(mesh(parts[index]), shift, turn) for index, shift, turn in plate.places]
        write_meshes(_centred(copies, plate.size), machine.mechanism.name, folder, f"plate-{k}")

    pin = pin_diameter(machine)
    strip = coupon(pin, printer)
    trial = trial_pin(pin, printer)
    left, _, _, top = shadow(trial).bounds
    pair = [Copy(mesh(strip)), Copy(mesh(trial), -complex(left, top + GAP))]
    write_meshes(_centred(pair, bed), strip.name, folder, "fit-coupon")
    if process is not printer:
        strip, margin = coupon(pin, process), spacing(process)[1]
        length, width = (side + 2 * margin for side in shadow(strip).bounds[2:])
        sheet = Nest((length, width), [Place(0, margin * (1 + 1j), 1 + 0j)])
        cuts = [cut_profile(strip, process)]
        write_sheet(sheet, [strip], cuts, order, folder / "fit-coupon")


def _centred(copies: Sequence[Copy], bed: Size) -> list[Copy]:
    points = np.concatenate([from_xy(c.mesh.vertices[:, :2]) * c.turn + c.shift for c in copies])
    x, y = points.real, points.imag
    shift = (complex(*bed) - complex(x.min() + x.max(), y.min() + y.max())) / 2
    return [copy._replace(shift=copy.shift + shift) for copy in copies]
