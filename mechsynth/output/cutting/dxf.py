"""Outlines as DXF, with true arcs."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from ...builder import Part
from ...builder.geometry.profile import Contour


class DxfUnit(NamedTuple):
    mm: float
    code: int  # in $INSUNITS


LAYERS = {"CUT": 1, "ENGRAVE": 5}  # red and blue, as laser drivers expect
UNITS = {"mm": DxfUnit(1.0, 4), "in": DxfUnit(25.4, 1)}


@contextmanager
def _undated() -> Iterator[Any]:
    """ezdxf, with no times or random identifiers in what it writes."""
    import ezdxf

    options: Any = ezdxf.options
    before = options.write_fixed_meta_data_for_testing
    options.write_fixed_meta_data_for_testing = True
    try:
        yield ezdxf
    finally:
        options.write_fixed_meta_data_for_testing = before


def new_document(units: str = "mm") -> Any:
    """An empty drawing, with the cutting layers."""
    with _undated() as ezdxf:
        document = ezdxf.new("R2010", units=UNITS[units].code)
    for name, colour in LAYERS.items():
        document.layers.add(name, color=colour)
    return document


def save(document: Any, path: Path) -> None:
    """The same drawing always gives the same bytes."""
    for kind in sorted(document.entitydb.dxf_types_in_use()):  # else they come in a set's order
        document.classes.add_class(kind)
    with _undated():
        document.saveas(path)


def add_contour(space: Any, contour: Contour, layer: str) -> None:
    """A CIRCLE, or a closed LWPOLYLINE with bulges."""
    if disc := contour.circle:
        space.add_circle((disc[0].real, disc[0].imag), disc[1], dxfattribs={"layer": layer})
    else:
        from .entities import add_polyline

        vertices = [(e.start.real, e.start.imag, e.bulge) for e in contour.edges]
        add_polyline(space, vertices, True, {"layer": layer})


def write_cuts(
    marks: Sequence[Contour],
    cuts: Sequence[Contour],
    path: Path,
    units: str = "mm",
    size: tuple[float, float] | None = None,
) -> None:
    """Marks, then cuts, in the order given. `size` is the sheet's; all lengths are in `units`."""
    document = new_document(units)
    space = document.modelspace()
    for layer, contours in (("ENGRAVE", marks), ("CUT", cuts)):
        for contour in contours:
            add_contour(space, contour, layer)
    if size:
        space.dxf.limmin, space.dxf.limmax = (0, 0), size
        document.set_modelspace_vport(1.1 * max(size), (size[0] / 2, size[1] / 2))
    save(document, path)


def write_outline(part: Part, path: Path) -> None:
    """The nominal outline of a flat part: marks, then holes, then the outside."""
    assert part.outline
    marks = [contour for mark in part.marks for contour in mark.contours]
    write_cuts(marks, part.outline.contours[::-1], path)
