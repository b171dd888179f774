"""The sheets of numbered steps: a grid of cells, each with a picture and its words beside it."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ...builder.geometry.profile import Contour
from ..cutting.entities import add_polyline
from ..order import Order
from .assembly_canvas import notes
from .sheet import Sheet, free_area, new_sheet, xy
from .steps_balloons import BALLOON
from .steps_pictures import KEY, Face, StepPicture, step_pictures
from .text import wrapped

CELL = 120 + 70j  # mm at least, which puts four on A4 or Letter and nine on A3
WORDS = 48.0  # mm: the width of the text
PAD, HEAD = 2.5, 9.0  # mm round a cell's contents, and above them for its title
TITLE, LETTER, LINE = 3.2, 2.2, 3.7  # mm: a capital of the title, one of the text, and its line
# The colour and the weight of lines. Weight alone tells new from old on a grey print.
NEW = {"true_color": 0x1D2329, "lineweight": 35}
OLD = {"true_color": 0x8A939C, "lineweight": 18}
MARK = {"true_color": 0xC0262D, "lineweight": 50}


class _Cell(NamedTuple):
    """Words that are too long for one cell go on in the next, which has no picture."""

    title: str
    lines: list[str]
    picture: StepPicture | None


def step_sheets(order: Order) -> Iterator[tuple[str, Sheet]]:
    """Each sheet, with the stem that they share. A machine without steps has none."""
    left, bottom, right, top = free_area(order)
    columns, rows = int((right - left) / CELL.real), int((top - bottom) / CELL.imag)
    size = complex((right - left) / columns, (top - bottom) / rows)
    frame = size - complex(WORDS + 3 * PAD, HEAD + PAD)
    cells = list(_cells(order, frame))
    for first in range(0, len(cells), columns * rows):
        sheet = new_sheet(order, "Assembly: steps", None)
        for k, cell in enumerate(cells[first : first + columns * rows]):
            row, column = divmod(k, columns)
            _cell(sheet, cell, complex(left + column * size.real, top - row * size.imag), size)
        notes(sheet, f"Not to scale. {KEY}")
        yield "assembly-steps", sheet


def _cells(order: Order, frame: complex) -> Iterator[_Cell]:
    most = int(frame.imag / LINE)
    for number, picture in enumerate(step_pictures(order, frame), 1):
        items = [f"({item}) {name}" for item, name in picture.items.items()]
        paragraphs = [picture.step.text, *([""] if items else []), *items]
        lines = [line for words in paragraphs for line in wrapped(words, LETTER, WORDS)]
        yield _Cell(f"Step {number}: {picture.step.title}", lines[:most], picture)
        for first in range(most, len(lines), most):
            yield _Cell(f"Step {number}, continued", lines[first : first + most], None)


def _cell(sheet: Sheet, cell: _Cell, corner: complex, size: complex) -> None:
    """With its upper left corner there."""
    box = [corner + z for z in (0, size.real, size.conjugate(), -1j * size.imag)]
    sheet.space.add_lwpolyline(map(xy, box), close=True, dxfattribs={"layer": "THIN"})
    title, *cut = wrapped(cell.title, TITLE, size.real - 2 * PAD - 2 * TITLE)
    title += "\N{HORIZONTAL ELLIPSIS}" * bool(cut)
    sheet.text(title, corner + complex(PAD, -PAD - TITLE), TITLE)
    start = corner + complex(size.real - PAD - WORDS if cell.picture else PAD, -HEAD - LETTER)
    for k, line in enumerate(cell.lines):
        if line:
            sheet.text(line, start - 1j * k * LINE, LETTER)
    if cell.picture:
        _picture(sheet, cell.picture, corner + complex(PAD, PAD - size.imag))


def _picture(sheet: Sheet, picture: StepPicture, origin: complex) -> None:
    space = sheet.space
    for face in picture.faces:
        _face(space, face, origin)
    for face in picture.covered:
        pen = NEW | {"lineweight": 25} if face.added else OLD
        _outline(space, _vertices(face.profile.outer, origin), pen, "HIDDEN")
    if picture.window:
        _outline(space, _vertices(picture.window, origin), OLD, "THIN")
    if picture.place:
        _outline(space, _vertices(picture.place, origin), MARK, "THIN")
    for centre, radius in picture.rings:
        space.add_circle(xy(origin + centre), radius, {"layer": "THIN", **MARK})
    for balloon in picture.balloons:
        centre, anchor = origin + balloon.centre, origin + balloon.anchor
        sheet.line(anchor, origin + balloon.rim, "DIMENSIONS")
        space.add_circle(xy(anchor), 0.2, {"layer": "DIMENSIONS", "lineweight": 50})
        space.add_circle(xy(centre), BALLOON, {"layer": "THIN"})
        height = 2.5 if balloon.number < 100 else 1.8
        sheet.text(str(balloon.number), centre, height, "MIDDLE_CENTER")


def _face(space: Any, face: Face, origin: complex) -> None:
    loops = [_vertices(contour, origin) for contour in face.profile.contours]
    fill = space.add_hatch(dxfattribs={"layer": "HATCH"})
    fill.rgb = [round(255 * share) for share in face.colour]
    for k, loop in enumerate(loops):
        fill.paths.add_polyline_path(loop, flags=0 if k else 1)  # 1 marks the outer loop
        _outline(space, loop, NEW if face.added else OLD, "OUTLINE")


def _vertices(contour: Contour, origin: complex) -> list[tuple[float, float, float]]:
    placed = zip(contour.moved(origin).points, contour.bulges, strict=True)
    return [(round(z.real, 3), round(z.imag, 3), bulge) for z, bulge in placed]


def _outline(
    space: Any, loop: list[tuple[float, float, float]], pen: dict[str, int], layer: str
) -> None:
    add_polyline(space, loop, True, {"layer": layer, **pen})
