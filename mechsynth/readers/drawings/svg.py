"""The strokes of an SVG file, with y up from the bottom left corner of its page.

The tree is walked here, because the walk of svgelements has no limits, draws markers and unused
symbols, and skips what it cannot parse.
"""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np
import svgelements as se

from ...model import InputError
from ...model.files import MAX_BYTES, read_bytes, read_text
from ...model.geometry import Points
from ..damage import refusing
from .strokes import MAX_ENTITIES, Drawing, Stroke, steps_for
from .svg_names import label, layer_names
from .svg_page import Viewport, read_page
from .svg_shapes import SHAPES, flatten, path_segments, shape_segments, transform
from .svg_style import Styles

MAX_XML_ENTITIES = 200
MAX_XML_ENTITY = 1000
MAX_PATH_DATA = 1_000_000

_DRAWN = ("path", *SHAPES)
_GROUPS = ("svg", "g", "a", "switch", "symbol")


@dataclass(frozen=True)
class _State:
    """What an element inherits."""

    matrix: Any
    viewport: Viewport
    layers: tuple[str, ...] = ()
    visible: bool = True
    depth: int = 0


def read_svg(path: Path, layer: str | None) -> Drawing:
    """Everything visible, and `layer` even if it is hidden."""
    drawing = Drawing(path.name)
    text = _text(path)
    bad = f"{path} is not an SVG file that can be read"
    with refusing(lambda why: f"{bad} ({why or 'bad path data'}). Export it again as plain SVG."):
        root, comments = parse_xml(text, drawing)
        if root.tag != "svg":
            raise ValueError("it has no <svg> element at the top")
        reader = _Reader(root, drawing, None if layer is None else str(layer))
        state = _State(*read_page(root, reader.styles.of(root), comments, drawing))
        drawing.spend(entities=reader.count(root, 0))
        with np.errstate(all="ignore"):
            reader.walk(root, state)
    return drawing


def _text(path: Path) -> str:
    """A byte-order mark goes before the declared encoding, which an editor leaves as it was."""
    declared = re.match(rb"\s*<\?xml[^>]*encoding=.([\w-]+)", read_bytes(path)[:200])
    encoding = declared[1].decode() if declared else None
    if encoding and encoding.lower().startswith("utf"):
        encoding = None
    return read_text(path, encoding=encoding).lstrip()


def parse_xml(text: str, drawing: Drawing) -> tuple[Element, str]:
    """The root, and the text of all comments."""
    builder, parser = TreeBuilder(), expat.ParserCreate(namespace_separator=" ")
    depth = elements = declared = 0
    references = text.count("&")
    comments: list[str] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth, elements
        depth, elements = depth + 1, elements + 1
        drawing.spend(entities=elements * (elements > MAX_ENTITIES), depth=depth)
        builder.start(tag.removeprefix("http://www.w3.org/2000/svg "), attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.removeprefix("http://www.w3.org/2000/svg "))

    def entity(name: str, parameter: bool, value: str | None, *_: object) -> None:
        # Illustrator names its namespaces and styles by entities, so plain ones are let through.
        nonlocal declared
        declared += 1
        if (
            value is None
            or parameter
            or "&" in value
            or declared > MAX_XML_ENTITIES
            or len(value) > min(MAX_XML_ENTITY, MAX_BYTES / (references + 1))
        ):
            raise InputError(
                f"The XML entity '{name}' in {drawing.name} is external, nested, or past the"
                f" limit of {MAX_XML_ENTITIES} entities of {MAX_XML_ENTITY} characters. Save the"
                " file as plain SVG."
            )

    parser.specified_attributes = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = builder.data, entity
    parser.CommentHandler = comments.append
    parser.Parse(text, True)
    return builder.close(), "\n".join(comments)


class _Reader:
    def __init__(self, root: Element, drawing: Drawing, layer: str | None) -> None:
        self.root, self.drawing = root, drawing
        self.ids = {e.attrib["id"]: e for e in root.iter() if "id" in e.attrib}
        self.characters = 0
        self.counts: dict[Element, int] = {}
        self.styles = Styles(root, drawing)
        self.layers = layer_names(root, layer)
        self.asked = {group for group, name in self.layers.items() if name == layer}
        self.shown = self.asked.union(*map(self.styles.ancestors, self.asked))

    def children(self, element: Element) -> list[Element]:
        if element.tag == "switch":  # only its first choice that needs no plug-in is drawn
            choices = [e for e in element if e.tag in (*_DRAWN, *_GROUPS, "use")]
            return [e for e in choices if "requiredExtensions" not in e.attrib][:1]
        if element.tag != "use":
            return list(element) if element.tag in _GROUPS else []
        link = element.get("href") or element.get("http://www.w3.org/1999/xlink href", "")
        if not link.startswith("#") or link[1:] not in self.ids:
            raise InputError(
                f"A <use> in {self.drawing.name} refers to '{link[:80]}', which is not in the"
                " file; other files are never opened. Unlink the clone or delete it."
            )
        return [self.ids[link[1:]]]

    def count(self, element: Element, depth: int) -> int:
        self.drawing.spend(depth=depth)
        if element not in self.counts:
            self.counts[element] = 1 + sum(self.count(e, depth + 1) for e in self.children(element))
        return self.counts[element]

    def walk(self, element: Element, state: _State, use: Element | None = None) -> None:
        self.drawing.spend(depth=state.depth)
        tag = element.tag
        if tag not in (*_DRAWN, *_GROUPS, "use") or (tag == "symbol" and use is None):
            return
        style = self.styles.of(element)
        if style.get("display", "").lower() == "none" and element not in self.shown:
            return
        seen = style.get("visibility", "").lower()
        visible = seen in ("visible", "initial") or (
            state.visible and seen not in ("hidden", "collapse")
        )
        name = self.layers.get(element)
        state = replace(
            state,
            matrix=transform(style) * state.matrix,
            layers=(*state.layers, name) if name else state.layers,
            visible=visible or element in self.asked,
            depth=state.depth + 1,
        )
        if tag in ("use", "svg", "symbol") and element is not self.root:
            state = _placed(element, state, use)
        if state.visible and tag in _DRAWN:
            self.draw(element, style, state)
        for child in self.children(element):
            self.walk(child, state, element if tag == "use" else None)

    def draw(self, element: Element, style: dict[str, str], state: _State) -> None:
        data = style.get("d" if element.tag == "path" else "points", "")
        if data.startswith("path("):  # as CSS writes it
            data = data.removeprefix("path(").strip(" \t\n\"')")
        if data == "none":
            return
        self.characters += len(data)
        if self.characters > MAX_PATH_DATA:
            raise InputError(
                f"{self.drawing.name} has over {MAX_PATH_DATA:,} characters of path data. Copy"
                " the curve into a file of its own."
            )
        if stray := re.search(r"[^-+.,\d\seEMmZzLlHhVvCcSsQqTtAa]", data):
            raise ValueError(f"'{stray[0]}' stands in the data of a {element.tag}")
        if element.tag == "path":
            segments = path_segments(data)
        else:
            segments = shape_segments(element.tag, style, state.viewport)
        runs: list[list[Points]] = []
        steps = steps_for(len(segments) + 1)
        for segment in segments:
            if isinstance(segment, se.Move):
                runs.append([np.array([complex(*segment.end)])])
            else:
                runs[-1].append(flatten(segment, steps))
                self.drawing.spend(vertices=len(runs[-1][-1]))
                if isinstance(segment, se.Close):  # what follows is a curve of its own
                    runs.append([runs[-1][-1]])
        m, name = state.matrix, f"{element.tag} {element.get('id', '')}".strip()
        shown = label(element)
        for run in runs:
            if len(run) > 1:
                z = np.concatenate(run)
                z = z.real * complex(m.a, m.b) + z.imag * complex(m.c, m.d) + complex(m.e, m.f)
                self.drawing.add(Stroke(z, state.layers, name, len(z) == len(run), label=shown))


def _placed(element: Element, state: _State, use: Element | None) -> _State:
    """The state within a <use>, a symbol or a nested <svg>. A <use> may resize the last two."""
    outer = state.viewport
    x = outer.length(element.get("x", "0"), outer.width)
    y = outer.length(element.get("y", "0"), outer.height)
    matrix = se.Matrix(1, 0, 0, 1, x, y) * state.matrix
    if element.tag == "use":
        return replace(state, matrix=matrix)
    sources = [element] if use is None else [element, use]
    box = {key: value for e in sources for key, value in e.items() if value != "auto"}
    width = outer.length(box.get("width", "100%"), outer.width)
    height = outer.length(box.get("height", "100%"), outer.height)
    fit, inner = Viewport(width, height, outer.pixel).fit(element)
    return replace(state, matrix=fit * matrix, viewport=inner)
