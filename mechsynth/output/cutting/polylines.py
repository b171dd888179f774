"""DXF polylines, of which a large machine has ten thousand. Importing this file imports ezdxf."""

from collections.abc import Iterable
from typing import Any

from ezdxf.entities.lwpolyline import LWPolyline

STYLE = ("layer", "linetype", "color", "lineweight", "true_color")


class _Plain(LWPolyline):
    """One with no widths, and no attributes but its style. It is saved four times as fast."""

    def export_entity(self, tagwriter: Any) -> None:
        tagwriter.write_str("100\nAcDbEntity\n")
        self.dxf.export_dxf_attribs(tagwriter, filter(self.dxf.hasattr, STYLE))
        tags = [f"100\nAcDbPolyline\n 90\n{len(self)}\n 70\n{self.dxf.flags}\n"]
        for x, y, _, _, bulge in self.lwpoints.values.tolist():
            tags.append(f" 10\n{x}\n 20\n{y}\n" + (f" 42\n{bulge}\n" if bulge else ""))
        tagwriter.write_str("".join(tags))


def add_polyline(
    space: Any, vertices: Iterable[tuple[float, float, float]], closed: bool, style: dict[str, Any]
) -> None:
    """Each vertex is x, y and a bulge. `style` has keys of STYLE."""
    line = _Plain()
    for key, value in {**style, "flags": int(closed)}.items():
        line.dxf.unprotected_set(key, value)  # checking our own few styles would double the time
    line.lwpoints.set([(x, y, 0, 0, bulge) for x, y, bulge in vertices])  # all at once is quicker
    space.add_entity(line)
