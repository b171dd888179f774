"""One sheet of paper: an ezdxf model space in paper millimetres, with border and title block.

The PDF shows these entities, in the order that they were added: LINE, ARC, CIRCLE, ELLIPSE, SPLINE,
LWPOLYLINE with bulges, TEXT, MTEXT without its formatting, SOLID, HATCH (filled solid, with
polyline or edge paths), DIMENSION once it is rendered, and INSERT. Colour (true or indexed), line
weight and line type come from the entity, or else from its layer.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from ..cutting.dxf import LAYERS as CUTTING_LAYERS
from ..cutting.dxf import new_document
from ..cutting.entities import add_line, add_text
from ..order import Order
from ..ruler import Ruler
from . import title_block
from .text import FONT, escaped

Point = complex | tuple[float, float]
Box = tuple[float, float, float, float]

PAPERS = {"A4": (297.0, 210.0), "A3": (420.0, 297.0), "Letter": (279.4, 215.9)}
MARGIN = 10.0
SCALES = (20, 10, 5, 2, 1, *(1 / (m * 10**k) for k in range(5) for m in (2, 5, 10)))  # ISO 5455
STYLE = "MECHSYNTH"  # the dimension style; its dimlfac undoes the scale, and converts the unit
TEXT_HEIGHT = 2.5
ARROW = 2.5

# Dash and gap lengths, mm.
LINE_TYPES = {
    "CENTER": (6.0, 1.0, 0.5, 1.0),
    "DASHED": (2.0, 1.0),
    "PHANTOM": (6, 1, 0.5, 1, 0.5, 1),
}
# Line weight in 0.01 mm, and line type.
LAYERS = {
    "BORDER": (50, "Continuous"),
    "OUTLINE": (50, "Continuous"),
    "THIN": (25, "Continuous"),
    "CENTRE": (18, "CENTER"),
    "HIDDEN": (25, "DASHED"),
    "DIMENSIONS": (18, "Continuous"),
    "TEXT": (25, "Continuous"),
    "HATCH": (18, "Continuous"),
}
_DIMENSION_STYLE = {
    **{"dimtxt": TEXT_HEIGHT, "dimasz": ARROW, "dimgap": 0.9, "dimexo": 1.0, "dimexe": 1.5},
    **{"dimtad": 1, "dimtih": 0, "dimtoh": 0, "dimtofl": 1, "dimcen": 0, "dimtsz": 0},
    **{"dimlfac": 1, "dimscale": 1, "dimadec": 2, "dimazin": 2},
    **{"dimdsep": ord("."), "dimtxsty": "Standard"},
}


@dataclass(eq=False)
class Sheet:
    """`area` is the free rectangle above the title block, and `corner` the one to its left."""

    document: Any
    size: tuple[float, float]
    area: Box
    corner: Box
    scale: float | None
    ruler: Ruler
    fields: dict[str, str] = field(default_factory=dict)
    _blanks: list[Any] = field(default_factory=list)

    @property
    def space(self) -> Any:
        return self.document.modelspace()

    def fill(self, **fields: object) -> None:
        """Set or change fields of the title block."""
        self.fields.update({name: str(value) for name, value in fields.items()})
        title_block.fill(self._blanks, self.fields)

    def rescale(self, scale: float) -> None:
        """Set the scale in the title block, and make dimensions read true sizes at it."""
        self.scale = scale
        style = self.document.dimstyles.get(STYLE)
        style.dxf.dimlfac = self.document.header["$DIMLFAC"] = 1 / (scale * self.ruler.mm)
        self.fill(scale=scale_text(scale))

    def text(
        self,
        string: str,
        at: Point,
        height: float = TEXT_HEIGHT,
        align: str = "LEFT",
        rotation: float = 0.0,
        layer: str = "TEXT",
    ) -> Any:
        """One line of plain text. `align` is ezdxf's: LEFT, CENTER, RIGHT, MIDDLE_CENTER..."""
        return add_text(self.space, escaped(string), xy(at), height, align, rotation, layer)

    def line(self, start: Point, end: Point, layer: str = "THIN") -> Any:
        return add_line(self.space, xy(start), xy(end), layer)


def xy(point: Point) -> tuple[float, float]:
    return (float(point.real), float(point.imag)) if isinstance(point, complex) else point


def free_area(order: Order) -> Box:
    """The `area` that a new sheet will have, for choosing a scale first."""
    width, height = PAPERS[order.paper]
    block = title_block.load(order.title_block)
    return MARGIN + 4, MARGIN + block.height + 4, width - MARGIN - 4, height - MARGIN - 4


def blank_sheet(order: Order, size: tuple[float, float], scale: float | None) -> Sheet:
    """With our layers and styles, but no border or title block."""
    width, height = size
    document = new_document()
    for name in CUTTING_LAYERS:
        document.layers.remove(name)
    document.styles.get("Standard").dxf.font = f"{FONT}.ttf"
    for name, dashes in LINE_TYPES.items():
        signed = [dash * (-1) ** k for k, dash in enumerate(dashes)]
        document.linetypes.add(name, [sum(dashes), *signed])
    for name, (weight, line_type) in LAYERS.items():
        document.layers.add(name, color=7, lineweight=weight, linetype=line_type)
    zeros = {"dimdec": order.ruler.decimals, "dimzin": 8 if order.ruler.unit == "mm" else 0}
    document.dimstyles.new(STYLE, _DIMENSION_STYLE | zeros).copy_to_header(document)
    document.header["$LWDISPLAY"] = 1
    document.set_modelspace_vport(height * 1.05, (width / 2, height / 2))
    space = document.modelspace()
    space.reset_limits((0, 0), (width, height))
    space.reset_extents((0, 0, 0), (width, height, 0))
    whole = (0.0, 0.0, width, height)
    return Sheet(document, size, whole, whole, scale, order.ruler)


def new_sheet(order: Order, title: str, scale: float | None, **fields: object) -> Sheet:
    """`scale` is paper over true size, or None. `fields` are among `title_block.FIELDS`."""
    sheet = blank_sheet(order, PAPERS[order.paper], scale)
    (width, height), space = sheet.size, sheet.space
    x0, y0, x1, y1 = MARGIN, MARGIN, width - MARGIN, height - MARGIN
    border = [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]
    space.add_lwpolyline(border, close=True, dxfattribs={"layer": "BORDER"})
    block = title_block.load(order.title_block)
    sheet.area = free_area(order)
    sheet.corner = (x0 + 4, y0 + 2, x1 - block.width - 4, y0 + block.height)
    sheet._blanks = block.draw(space, complex(x1, y0))
    given = {"title": title, "project": order.machine.mechanism.name, "paper": order.paper}
    sheet.fill(**given | {"scale": scale_text(scale), "units": order.ruler.unit} | fields)
    return sheet


def standard_scale(width: float, height: float, room: tuple[float, float]) -> float:
    """The largest scale that fits this size in the width and height of `room`.

    >>> scale_text(standard_scale(300, 40, (250, 140)))
    '1:2'
    """
    return next((s for s in SCALES if width * s <= room[0] and height * s <= room[1]), SCALES[-1])


def scale_text(scale: float | None) -> str:
    if not scale:
        return "-"
    return f"{scale:g}:1" if scale >= 1 else f"1:{1 / scale:g}"


def flat(entities: Iterable[Any], layer: str = "0") -> Iterator[tuple[Any, str]]:
    """Each entity that shows and its layer, with dimensions and blocks taken apart."""
    for entity in entities:
        own = layer if entity.dxf.layer == "0" else entity.dxf.layer
        if entity.dxftype() == "DIMENSION":
            yield from flat(entity.get_geometry_block() or (), own)
        elif entity.dxftype() == "INSERT":
            yield from flat([*entity.virtual_entities(), *entity.attribs], own)
        elif own.lower() != "defpoints":
            yield entity, own
