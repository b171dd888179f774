"""assembly.step and parts/. Importing this file imports CadQuery."""

import errno
import re
from itertools import count
from pathlib import Path

import cadquery as cq

from ...builder.solids.shapes import on_bed
from ..cutting.dxf import write_outline
from ..order import Order
from .mesh import mesh
from .mesh_files import Copy, write_meshes


def write_assembly(order: Order, folder: Path) -> None:
    write_step(order.machine.assembly(), folder / "assembly.step")


def write_parts(order: Order, folder: Path) -> None:
    folder /= "parts"
    folder.mkdir()
    for name, stem in order.stems.items():
        part = order.parts[name]
        shape = on_bed(part)
        if part.solid is not None:
            shape = shape.translate(cq.Vector(0, 0, -shape.copy().BoundingBox().zmin))
        write_step(cq.Assembly(shape, name=name), folder / f"{stem}.step")
        write_meshes([Copy(mesh(part))], name, folder, stem)
        if part.outline and part.source in ("cut", "printed"):
            write_outline(part, folder / f"{stem}.dxf")


def write_step(assembly: cq.Assembly, path: Path) -> None:
    """CadQuery garbles all but ASCII, so it writes numbers, and the names are put in after.

    This uses the assembly up.
    """
    nodes, names = [assembly], []
    for number, node in enumerate(nodes):
        names.append(step_text(node.name))
        node.name = f"@{number}"
        nodes += node.children
    assembly.export(str(path), write_pcurves=False)  # half the size; readers work them out
    if not path.is_file() or not path.stat().st_size:  # CadQuery says nothing
        raise OSError(errno.EIO, f"{path.name} could not be written")
    text = _sorted_colours(path.read_text(encoding="latin-1"))
    # The time, and counts that run on from file to file, would make each export differ.
    text = re.sub(r"'\d{4}-\d\d-\d\dT[\d:]+'", "'2000-01-01T00:00:00'", text, count=1)
    text = re.sub(r"'Open CASCADE STEP translator [\d. ]+'", "'@0'", text)
    uses = count(1)
    text = re.sub(r"(?<=_USAGE_OCCURRENCE\()'\d+'", lambda _: f"'{next(uses)}'", text)
    text = re.sub(r"'@(\d+)'", lambda match: f"'{names[int(match[1])]}'", text)
    path.write_text(text, encoding="latin-1", newline="\n")


def _sorted_colours(text: str) -> str:
    """The colours end the file, in the order of their solids in memory. Number them afresh."""
    first = re.search(r"^#(\d+) = MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION", text, re.MULTILINE)
    if not first:
        return text
    end = text.rindex("ENDSEC;")
    tail = re.sub(r"\n +", "", text[first.start() : end])
    entities = dict(re.findall(r"^(#\d+) = (.*)$", tail, re.MULTILINE))
    uses = {key: re.findall(r"#\d+", body) for key, body in entities.items()}
    used = {key for keys in uses.values() for key in keys}
    numbers: dict[str, str] = {}

    def visit(key: str) -> None:
        if key in entities and key not in numbers:
            numbers[key] = f"#{int(first[1]) + len(numbers)}"
            for other in uses[key]:
                visit(other)

    for key in sorted(entities.keys() - used, key=lambda key: uses[key][-1:]):
        visit(key)
    tail = "".join(f"{key} = {entities[key]}\n" for key in numbers)
    tail = re.sub(r"#\d+", lambda match: numbers.get(match[0], match[0]), tail)
    return text[: first.start()] + tail + text[end:]


def step_text(text: str) -> str:
    r"""A string as a STEP file holds it, less the quotes round it.

    >>> print(step_text("l'été"))
    l''\X2\00E9\X0\t\X2\00E9\X0\
    """

    def coded(match: re.Match[str]) -> str:
        code = ord(match[0])
        return f"\\X2\\{code:04X}\\X0\\" if code < 0x10000 else f"\\X4\\{code:08X}\\X0\\"

    return re.sub(r"[^ -\[\]-~]", coded, text).replace("'", "''")
