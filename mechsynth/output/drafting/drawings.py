"""drawings/*.dxf and drawings.pdf: the assembly, its steps, then each part that is to be made.

The drilling template is written with them.
"""

from itertools import count
from pathlib import Path

from ..cutting.dxf import save
from ..drilling.template import write_drilling
from ..forking import meanwhile
from ..order import Order
from .assembly import assembly_sheets
from .parts import part_sheets
from .pdf import write_pdf
from .sheet import Sheet
from .steps import step_sheets


def write_drawings(order: Order, folder: Path) -> None:
    sheets = all_sheets(order)
    (folder / "drawings").mkdir()

    def save_each() -> None:
        for stem, sheet in sheets.items():
            save(sheet.document, folder / "drawings" / f"{stem}.dxf")

    with meanwhile(save_each, order.fork):
        write_pdf(sheets.values(), folder / "drawings.pdf", order.machine.mechanism.name)
        write_drilling(order, folder)


def all_sheets(order: Order) -> dict[str, Sheet]:
    """Every sheet by its file's stem, numbered. A part's stem is that of its other files."""
    listed = [*assembly_sheets(order), *step_sheets(order), *part_sheets(order)]
    taken = {stem.casefold() for stem in order.stems.values()}
    sheets = {}
    for number, (stem, sheet) in enumerate(listed, 1):
        sheet.fill(sheet=f"{number} of {len(listed)}")
        is_part = sheet.fields.get("item", "").isdigit() and stem in order.stems.values()
        if not is_part:
            names = (f"{stem}-{k}" if k > 1 else stem for k in count(1))
            stem = next(name for name in names if name.casefold() not in taken)
            taken.add(stem.casefold())
        sheets[stem] = sheet
    return sheets
