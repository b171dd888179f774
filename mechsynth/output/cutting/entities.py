"""The DXF entities of which a large machine has thousands. Importing this file imports ezdxf.

They are ezdxf's own, but have only the attributes that are set here and those of STYLE. So they
are made without its checks, and saved several times as fast.
"""

from collections.abc import Iterable
from typing import Any

from ezdxf.entities.line import Line
from ezdxf.entities.lwpolyline import LWPolyline
from ezdxf.entities.text import Text
from ezdxf.enums import MAP_TEXT_ENUM_TO_ALIGN_FLAGS, TextEntityAlignment
from ezdxf.math import Vec3

Place = tuple[float, float]

STYLE = {"layer": 8, "linetype": 6, "color": 62, "lineweight": 370, "true_color": 420}  # codes


class _Polyline(LWPolyline):
    def export_entity(self, tagwriter: Any) -> None:
        tags = [_style(self), f"100\nAcDbPolyline\n 90\n{len(self)}\n 70\n{self.dxf.flags}\n"]
        for x, y, _, _, bulge in self.lwpoints.values.tolist():
            tags.append(f" 10\n{x}\n 20\n{y}\n" + (f" 42\n{bulge}\n" if bulge else ""))
        tagwriter.write_str("".join(tags))


class _Line(Line):
    def export_entity(self, tagwriter: Any) -> None:
        ends = _point(10, self.dxf.start) + _point(11, self.dxf.end)
        tagwriter.write_str(f"{_style(self)}100\nAcDbLine\n{ends}")


class _Text(Text):
    def export_entity(self, tagwriter: Any) -> None:
        dxf = self.dxf
        tags = [
            f"{_style(self)}100\nAcDbText\n{_point(10, dxf.insert)}",
            f" 40\n{dxf.height}\n  1\n{dxf.text}\n",
            f" 50\n{dxf.rotation}\n" if dxf.rotation else "",
            f" 72\n{dxf.halign}\n" if dxf.halign else "",
            f"{_point(11, dxf.align_point)}100\nAcDbText\n",
            f" 73\n{dxf.valign}\n" if dxf.valign else "",
        ]
        tagwriter.write_str("".join(tags))


def add_polyline(
    space: Any, vertices: Iterable[tuple[float, float, float]], closed: bool, style: dict[str, Any]
) -> None:
    """Each vertex is x, y and a bulge. `style` has keys of STYLE."""
    line = _added(space, _Polyline, flags=int(closed), **style)
    line.lwpoints.set([(x, y, 0, 0, bulge) for x, y, bulge in vertices])  # all at once is quicker


def add_line(space: Any, start: Place, end: Place, layer: str) -> Any:
    return _added(space, _Line, layer=layer, start=Vec3(start), end=Vec3(end))


def add_text(
    space: Any, text: str, at: Place, height: float, align: str, rotation: float, layer: str
) -> Any:
    """`text` is one line, with its DXF codes. `align` names a TextEntityAlignment."""
    halign, valign = MAP_TEXT_ENUM_TO_ALIGN_FLAGS[TextEntityAlignment[align]]
    placing = {"insert": Vec3(at), "align_point": Vec3(at), "halign": halign, "valign": valign}
    lettering = {"text": text, "height": float(height), "rotation": float(rotation)}
    return _added(space, _Text, layer=layer, **placing, **lettering)


def _added(space: Any, kind: type[Any], **attributes: Any) -> Any:
    entity = kind()
    for name, value in attributes.items():
        entity.dxf.unprotected_set(name, value)
    space.add_entity(entity)
    return entity


def _style(entity: Any) -> str:
    own = entity.dxf.all_existing_dxf_attribs()
    tags = [f"{code:3}\n{own[name]}\n" for name, code in STYLE.items() if name in own]
    return "".join(["100\nAcDbEntity\n", *tags])


def _point(code: int, at: Vec3) -> str:
    return f" {code}\n{at.x}\n {code + 10}\n{at.y}\n {code + 20}\n0.0\n"
