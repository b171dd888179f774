"""Sheets as one PDF, with the text kept as text.

The few kinds of entity are walked here: ezdxf's general front end takes several times as long,
and turns letters into outlines.
"""

import cmath
import math
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any

from ezdxf.colors import aci2rgb
from ezdxf.path import Command, from_hatch, make_path
from reportlab import rl_config
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfgen.canvas import Canvas

from ...builder.geometry.profile import Edge
from ...model.geometry import to_xy
from .sheet import LINE_TYPES, Sheet, flat
from .text import CAP_HEIGHT, FONT, TextLine, font, labels, text_width

POINTS = 72 / 25.4  # in a millimetre
_MOVE, _LINE, _CURVE = "%.3f %.3f m", "%.3f %.3f l", "%.3f " * 6 + "c"
# Fonts that a PDF reader supplies, for the scripts that DejaVu lacks, and what each can show.
_ASIAN = {"HeiseiKakuGo-W5": "shift_jis", "STSong-Light": "gbk", "HYGothic-Medium": "euc_kr"}


def write_pdf(sheets: Iterable[Sheet], path: Path, title: str) -> None:
    """One page and one bookmark for each sheet. The same sheets give the same bytes."""
    font()
    canvas = Canvas(str(path), invariant=True, pageCompression=1, initialFontName=FONT)
    canvas.setTitle(title)
    canvas.setCreator("mechsynth")
    canvas.setAuthor("")
    canvas.setSubject("Drawings")
    for number, sheet in enumerate(sheets):
        canvas.setPageSize([side * POINTS for side in sheet.size])
        canvas.bookmarkPage(str(number))
        canvas.addOutlineEntry(sheet.fields["title"], str(number))
        canvas.scale(POINTS, POINTS)
        canvas.setLineCap(1)
        canvas.setLineJoin(1)
        _page(canvas, sheet)
        canvas.showPage()
    # Spelling the pages out in ASCII would make the file larger, and take as long as drawing them.
    before, rl_config.useA85 = rl_config.useA85, 0
    try:
        canvas.save()
    finally:
        rl_config.useA85 = before


def _page(canvas: Any, sheet: Sheet) -> None:
    layers = {layer.dxf.name: _pen(layer, ((0, 0, 0), 25, "")) for layer in sheet.document.layers}
    last = None
    for entity, layer in flat(sheet.space):
        pen, kind = _pen(entity, layers.get(layer, layers["0"])), entity.dxftype()
        if pen != last:
            colour, weight, line_type = last = pen
            rgb = " ".join(f"{value / 255:.3f}" for value in colour)
            dashes = " ".join(map(str, LINE_TYPES.get(line_type.upper(), ())))
            canvas.addLiteral(f"{rgb} RG {rgb} rg {weight / 100} w [{dashes}] 0 d")
        if kind in ("TEXT", "MTEXT", "ATTRIB"):
            for label in labels(entity):
                _write(canvas, label)
        else:
            canvas.addLiteral(_operators(entity, kind))


def _pen(entity: Any, inherited: tuple[Any, int, str]) -> tuple[Any, int, str]:
    """Colour, line weight and line type."""
    get = entity.dxf.all_existing_dxf_attribs().get
    index, weight, line_type = get("color", 256), get("lineweight", -1), get("linetype", "BYLAYER")
    colour = (0, 0, 0) if index == 7 else aci2rgb(index) if 0 < index < 256 else inherited[0]
    return (
        entity.rgb or colour,
        weight if weight >= 0 else inherited[1],
        inherited[2] if line_type.upper() in ("BYLAYER", "BYBLOCK") else line_type,
    )


def _operators(entity: Any, kind: str) -> str:
    dxf = entity.dxf
    if kind == "LINE":
        return f"{_at(dxf.start)} m {_at(dxf.end)} l S"
    if kind == "LWPOLYLINE" and dxf.extrusion.z > 0:
        return _bulged(entity.lwpoints.values[:, [0, 1, 4]].tolist(), entity.closed) + " S"
    if kind == "CIRCLE" and dxf.extrusion.z > 0:
        x, y, radius = dxf.center.x, dxf.center.y, dxf.radius
        return _bulged([(x + radius, y, 1), (x - radius, y, 1)], True) + " S"
    if kind == "HATCH":
        if all(hasattr(path, "vertices") for path in entity.paths):
            loops = [_bulged(path.vertices, True) for path in entity.paths]
        else:
            loops = [_general(path) for path in from_hatch(entity)]
        return " ".join(loops) + (" f*" if dxf.solid_fill else " S")
    if kind == "SOLID":
        return _bulged([(v.x, v.y, 0) for v in entity.wcs_vertices()], True) + " f"
    return _general(make_path(entity)) + " S"


def _bulged(vertices: Sequence[Any], closed: bool) -> str:
    """A polyline, each arc as cubics of at most an eighth of a turn."""
    points = [(complex(x, y), bulge) for x, y, bulge in vertices]
    words, places = [_MOVE] * bool(points), [z for z, _ in points[:1]]
    for (a, bulge), (b, _) in zip(points, points[1:] + points[:closed], strict=False):
        if abs(bulge * (b - a)) < 1e-3:
            words.append(_LINE)
            places.append(b)
            continue
        edge = Edge(a, b, bulge)
        centre, sweep = edge.centre, edge.sweep
        count = math.ceil(abs(sweep) / (math.pi / 4))
        turn, handle = cmath.rect(1, sweep / count), 4j / 3 * math.tan(sweep / count / 4)
        for k in range(count):
            arm = (a - centre) * turn**k
            end = arm * turn
            words.append(_CURVE)
            places += centre + arm * (1 + handle), centre + end * (1 - handle), centre + end
    return " ".join(words + ["h"] * closed) % tuple(to_xy(places).ravel().tolist())


def _general(path: Any) -> str:
    """ezdxf makes every curve of these entities into cubics."""
    words = [f"{_at(path.start)} m"]
    for step in path.commands():
        if step.type == Command.CURVE4_TO:
            words.append(f"{_at(step.ctrl1)} {_at(step.ctrl2)} {_at(step.end)} c")
        else:
            words.append(f"{_at(step.end)} {'m' if step.type == Command.MOVE_TO else 'l'}")
    return " ".join(words)


def _write(canvas: Any, label: TextLine) -> None:
    along, at = label.along, label.start
    wide = along * label.width / text_width(label.string, label.height)
    text = canvas.beginText()
    text.setTextTransform(wide.real, wide.imag, -along.imag, along.real, at.real, at.imag)
    for name, letters in groupby(label.string, _font_for):
        text.setFont(name, label.height / CAP_HEIGHT)
        text.textOut("".join(letters))
    canvas.drawText(text)


@cache
def _font_for(letter: str) -> str:
    if ord(letter) not in font().face.charWidths:
        from reportlab.pdfbase.cidfonts import UnicodeCIDFont

        for name, encoding in _ASIAN.items():
            if letter.encode(encoding, "ignore"):
                if name not in pdfmetrics.getRegisteredFontNames():
                    pdfmetrics.registerFont(UnicodeCIDFont(name))
                return name
    return FONT


def _at(point: Any) -> str:
    return f"{point.x:.3f} {point.y:.3f}"
