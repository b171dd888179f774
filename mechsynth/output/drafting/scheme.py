"""Which views and dimensions define a part, in the part's own millimetres.

The main view looks down z. The view from the left stands on its right (first angle), so that z
runs to the right there: its points are z + iy.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import count, pairwise, product
from typing import NamedTuple

from ...builder import Bore, Part, Slab, pieces_of
from ...builder.geometry.profile import Contour, Edge, circle
from ...builder.hardware.fasteners import SCREWS, thread_name
from ...model import mm
from ..order import Order
from . import features, limits, outlines
from .dimensions import Extent
from .features import CLOSE, Hole, LoopShape, furthest, merged, shape_of
from .limits import Limit
from .lying import on_edge
from .outlines import Listing

MOST_PLACES = 5  # distinct distances along one axis; more go in a table
ON_AXIS = ("round", "D", "flats", "octagon")  # the sections of a pin or a shaft
TIMES = "\u00d7"
_LETTERS = "abcdefhkmnstuv"  # small, as capitals name the joints on the assembly sheets


class Callout(NamedTuple):
    """A radius or diameter that these arcs share."""

    arcs: Sequence[Edge]
    text: str
    diameter: bool


@dataclass
class DimensionedView:
    """`spans` are keyed by the side that they stand on: 1 is the right, 1j the top."""

    low: complex
    high: complex
    spans: dict[complex, list[Extent]] = field(
        default_factory=lambda: {side: [] for side in (1, 1j, -1, -1j)}
    )
    callouts: list[Callout] = field(default_factory=list)


class Dimensioning:
    """The two views of a part, `plan` and `side`, with the tables and notes that go with them."""

    def __init__(self, order: Order, part: Part) -> None:
        self.order, self.part, self.height = order, part, part.height
        self.ruler = order.ruler
        self.role = next(p.role for p in pieces_of(order.machine) if p.part.name == part.name)
        angle = features.squaring(part)
        turn = cmath.rect(1, math.radians(angle))
        self.holes = features.holes_of(part, pieces_of(order.machine), turn)
        self.slabs = [Slab(profile.moved(0j, turn), low, high) for profile, low, high in part.slabs]
        self.bores = list(part.bores)
        shapes = [shape_of(slab.profile.outer) for slab in self.slabs]
        self.turned = (
            not self.bores
            and all(shape.kind in ON_AXIS for shape in shapes)
            and all(abs(s.centre) < CLOSE for s in shapes + [hole.shape for hole in self.holes])
        )
        self.plan = DimensionedView(*features.bounds(shape.contour for shape in shapes))
        self._face_the_holes()
        low, high = self.plan.low, self.plan.high
        self.side = DimensionedView(1j * low.imag, complex(self.height, high.imag))
        self.outer = max(shapes, key=lambda shape: shape.contour.area)
        self.points: list[complex] = []  # of the outline, which need placing as holes do
        self.tags: list[tuple[str, complex, Contour | None]] = []
        self.sizes: list[list[str]] = []
        self.places: list[list[str]] = []
        self.diameters: list[Extent] = []  # drawn across the side view
        self.listings: list[Listing] = []  # of the windows, and of an irregular outline
        self.limits: dict[str, Limit] = {}
        given = [*[f"{part.designation}."] * bool(part.designation), *part.notes]
        self.notes = [note if self.ruler.unit == "mm" else f"In mm: {note}" for note in given]
        self.datum = 0j
        self.tabled = False  # whether the holes are placed by a table

        self.side.spans[-1j].append(Extent(self.side.low, self.side.low + self.height))
        if self.turned:
            self._turned()
        else:
            self._outline()
        self._holes()
        self._bores()
        if self.tabled or self.listings:
            self._datum_note()
        if any(on_edge(p) for p in pieces_of(order.machine) if p.part.name == part.name):
            self.notes.append("It stands on edge in the machine.")
        if part.lying:
            self.notes.append("Print it lying on its flat, so that the layers run from end to end.")
        if self.limits:
            self.notes += [limits.NOTES[self.role]] if self.role in limits.NOTES else []
            self.notes.append("Classes are those of ISO 286. Remove all burrs.")
        if part.marks:
            self.notes.append("The name is marked on this face.")
        if angle:
            self.notes.append(f"Turned {angle:.4f}° from how it lies in its own files.")

    def _limited(self, feature: str, size: float) -> str:
        """Note the limits of a machined feature, and return what its dimension adds for them."""
        zones = limits.ZONES.get(self.role, {}) if self.part.source == "machined" else {}
        if feature not in zones:
            return ""
        self.limits[feature] = Limit(feature, size, zones[feature])
        return f" {self.limits[feature].mark(self.ruler)}"

    def _face_the_holes(self) -> None:
        """Turn the part so that blind holes open towards the reader."""
        top = self.height
        if self.turned and any(hole.spans[-1][1] < top - CLOSE for hole in self.holes):
            self.slabs = [Slab(p, top - high, top - low) for p, low, high in self.slabs[::-1]]
            self.holes = [
                replace(hole, spans=tuple((top - b, top - a) for a, b in hole.spans[::-1]))
                for hole in self.holes
            ]
        # One that is symmetrical but for its bores looks the same turned end for end.
        ends = [features.open_ends(bore, self.slabs, self.bores) for bore in self.bores]
        if ends and all(right for _, right in ends) and not all(left for left, _ in ends):
            shapes = [(s.profile.polygon, s.profile.moved(0j, -1).polygon) for s in self.slabs]
            if all((a ^ b).area < CLOSE for a, b in shapes):
                self.bores = [b._replace(start=-b.end, end=-b.start, y=-b.y) for b in self.bores]

    def _turned(self) -> None:
        steps: list[tuple[LoopShape, float, float]] = []
        for profile, low, high in self.slabs:
            same = steps and steps[-1][0].contour == profile.outer
            steps.append((shape_of(profile.outer), steps.pop()[1] if same else low, high))
        self._lengths(steps)
        for width in dict.fromkeys(shape.width for shape, _, _ in steps):
            like = [(shape, a, b) for shape, a, b in steps if shape.width == width]
            shape, a, b = max(like, key=lambda step: round(step[2] - step[1], 6))
            feature = "diameter" if width == self.outer.width else "groove diameter"
            text = "<>" + self._limited(feature, width)
            if len(steps) == 1:
                self.plan.callouts.append(Callout(_main_arcs(self.outer), text, True))
                continue
            text = _times(len(like)) + ("Octagon " if shape.kind == "octagon" else "%%c") + text
            middle = (a + b) / 2
            self.diameters.append(Extent(middle - 0.5j * width, middle + 0.5j * width, text))
            if shape.kind in ("D", "flats") and width < self.outer.width:
                self.notes.append(f"The shank is {shape.size(self.ruler)}.")
        if self.outer.kind == "D":
            self._across_flat(self.outer, -1j)
        for hole in self.holes:
            for low, high in hole.spans:
                if high - low < self.height - CLOSE:
                    y = 0.5j * hole.shape.width
                    self.side.spans[1j].append(Extent(low + y, high + y))

    def _lengths(self, steps: Sequence[tuple[LoopShape, float, float]]) -> None:
        """Each shoulder from one end; but in a chain where each step has limits of its own."""
        start, end = -0.5j * steps[0][0].width, self.height - 0.5j * steps[-1][0].width
        spans = [Extent(start, end, "<>" + self._limited("length", self.height))]
        for k, ((before, low, z), (after, _, _)) in enumerate(pairwise(steps)):
            shoulder, text = complex(z, -max(before.width, after.width) / 2), "<>"
            if self.part.source == "machined" and k:
                feature = "groove width" if before.width < after.width else "between grooves"
                start, text = spans[-1].end, text + self._limited(feature, z - low)
            spans.append(Extent(start, shoulder, text))
        self.side.spans[-1j] = spans

    def _outline(self) -> None:
        outer, edges = self.outer, merged(self.outer.contour)
        centres = [hole.shape.centre for hole in self.holes if hole.shape.kind != "free"]
        arcs = [edge for edge in edges if edge.bulge]
        radii = {mm(arc.radius) for arc in arcs}
        self.datum, overall = self._datum(edges, centres), "(<>)"
        plain = _round_holes(edges, centres) and (len(radii) == 1 or len(arcs) == 2)
        steps = len({slab.profile.outer for slab in self.slabs}) > 1
        if steps:
            for k, (profile, low, high) in enumerate(self.slabs, 1):
                self._list(f"o{k}", profile.outer)
                heights = f"from {self.ruler.size(low)} to {self.ruler.size(high)}"
                self.notes.append(f"The outline is o{k} {heights} above the far face.")
        elif outer.kind == "round":
            self.datum, overall = outer.centre, ""
            self.plan.callouts.append(Callout(edges, "<>", True))
        elif plain:
            self._radii(edges)
            self.notes.append(
                "The arcs are centred on the holes, and the sides are their tangents."
            )
        elif outer.kind == "slot" and outer.square:
            self.datum, overall = self.plan.low, "<>"
            self._radii(edges)
        else:
            if len(radii) <= 3 and all(
                arc.radius < abs(self.plan.high - self.plan.low) for arc in arcs
            ):
                self._radii(edges)
            if self._is_cam and (listing := outlines.by_angle(outer.contour, self.ruler)):
                self.listings.append(listing)
            else:
                self._list("o", outer.contour)
        windows = [hole for hole in self.holes if hole.shape.kind == "free"]
        for k, window in enumerate(windows, 1):
            self._list(f"w{k}", window.shape.contour)
            if depth := self._depth(window):
                self.notes.append(f"w{k} is a pocket{depth}.")
        if self.datum != self.plan.low and all(abs(self.datum - z) > CLOSE for z in centres):
            self.points = [self.datum]
        # The width of a straight link is plain from its radii.
        straight = plain and all(abs(z.imag) < CLOSE for z in centres)
        for side, along in ((-1j, 1), (-1, 1j))[: 1 if straight else 2] if overall else ():
            start, end = (furthest(outer.contour, way, side) for way in (-along, along))
            self.plan.spans[side].append(Extent(start, end, overall))
        self._place(centres + self.points, self.datum)

    @property
    def _is_cam(self) -> bool:
        return any(note.startswith("Cam:") for note in self.part.notes)

    def _datum(self, edges: Sequence[Edge], holes: Sequence[complex]) -> complex:
        """The centre of a wheel, the pivot of a cam, or else the hole nearest to the origin."""
        times, middle = outlines.repeats(edges)
        if times > 1:
            return middle
        if self._is_cam:
            return 0j
        return min(holes, key=abs, default=self.plan.low)

    def _list(self, tag: str, contour: Contour) -> None:
        self.listings.append(outlines.by_points(tag, contour, self.datum, self.ruler))

    def _datum_note(self) -> None:
        """Tag the datum and the listed points, and say how to read the tables."""
        if self.datum == self.plan.low:
            origin = "the lower left of the overall sizes"
        else:
            tags = (name for name, z, _ in self.tags if abs(z - self.datum) < CLOSE)
            origin = f"the centre {next(tags)}" if self.tabled else "the centre marked 0"
            self.tags += [] if self.tabled else [("0", self.datum, None)]
        said = [f"X runs right and Y up from {origin}."]
        few = sum(len(listing.points) for listing in self.listings) <= features.MOST_EDGES // 2
        for listing in self.listings:
            self.tags += [(name, z, None) for name, z in listing.points[: None if few else 1]]
        said += [outlines.HOW_TO_READ] * any(listing.points for listing in self.listings)
        self.notes += [*said, *(listing.note for listing in self.listings if listing.note)]

    def _radii(self, edges: Sequence[Edge]) -> None:
        groups: dict[str, list[Edge]] = {}
        for edge in edges:
            if edge.bulge:
                groups.setdefault(mm(edge.radius), []).append(edge)
        self.plan.callouts += [Callout(g, _times(len(g)) + "<>", False) for g in groups.values()]

    def _place(self, points: Sequence[complex], datum: complex) -> None:
        """Dimension each point from the datum, or leave them all to a table."""
        found: dict[complex, list[Extent]] = {}
        for side, along in ((-1j, 1), (-1, 1j)):
            # Of points in line, the one nearest the dimensions takes the extension line.
            ordered = sorted(points, key=lambda z: (z / side).real)
            nearest = {mm(((z - datum) / along).real): z for z in ordered}
            start = datum
            if datum == self.plan.low:
                start = furthest(self.outer.contour, -along, side)
            found[side] = [Extent(start, z) for distance, z in nearest.items() if distance != "0"]
        self.tabled = max(map(len, found.values())) >= MOST_PLACES or len(points) > 6
        for side, spans in found.items():
            self.plan.spans[side] += [] if self.tabled else spans

    def _holes(self) -> None:
        groups: dict[tuple[str, str, str], list[Hole]] = {}
        for hole in (hole for hole in self.holes if hole.shape.kind != "free"):
            size = _thread(hole.thread) if hole.thread else hole.shape.size(self.ruler)
            size += self._bore_limits(hole) + self._depth(hole)
            groups.setdefault((size, hole.takes, hole.fit(self.ruler)), []).append(hole)
        letters = ("".join(word) for n in count(1) for word in product(_LETTERS, repeat=n))
        for letter, (words, holes) in zip(letters, groups.items(), strict=False):
            shape, number = holes[0].shape, sum(len(hole.spans) for hole in holes)
            self.sizes.append([letter, str(number), *words])
            for k, hole in enumerate(holes, 1):
                name = f"{letter}{k}" if self.tabled else letter
                self.tags.append((name, hole.shape.centre, hole.shape.contour))
            if shape.kind in ("D", "flats") or (shape.kind == "round" and not self.tabled):
                text = thread_name(holes[0].thread) if holes[0].thread else "<>"
                text = _times(number) + text + self._bore_limits(holes[0])
                arcs = [arc for hole in holes for arc in _main_arcs(hole.shape)]
                self.plan.callouts.append(Callout(arcs, text, True))
            if shape.kind == "D" and shape.square:
                self._across_flat(shape, 1j if shape.heading.real**2 > 0.5 else 1)
            if shape.kind == "slot" and shape.square and not self.tabled:
                for side, along in ((1j, 1), (1, 1j)):
                    ends = (furthest(shape.contour, way, side) for way in (-along, along))
                    self.plan.spans[side].append(Extent(next(ends), next(ends)))
        if self.tabled:
            self.tags += [(f"p{k}", point, None) for k, point in enumerate(self.points, 1)]
            for name, point, _ in self.tags:
                offset = point - self.datum
                self.places.append([name, *map(self.ruler.fixed, (offset.real, offset.imag))])

    def _bore_limits(self, hole: Hole) -> str:
        return self._limited("bore", hole.shape.width) if self.turned and not hole.thread else ""

    def _depth(self, hole: Hole) -> str:
        low, high = hole.spans[0]
        return "" if high - low > self.height - CLOSE else f", {self.ruler.size(high - low)} deep"

    def _across_flat(self, shape: LoopShape, side: complex) -> None:
        flat = next(edge for edge in shape.contour.edges if not edge.bulge)
        corner = max(flat.start, flat.end, key=lambda z: (z / side).real)
        back = shape.centre - shape.heading * shape.width / 2
        text = "<>" + self._limited("across the flat", shape.length)
        self.plan.spans[side].append(Extent(back, corner, text))

    def _bores(self) -> None:
        groups: dict[tuple[float, float, float, float], list[Bore]] = {}
        takes = {}
        for bore, given in zip(self.bores, self.part.bores, strict=True):
            groups.setdefault((bore.diameter, bore.start, bore.end, bore.z), []).append(bore)
            pieces = pieces_of(self.order.machine)
            takes[bore] = features.bore_takes(given, self.part, pieces, self.ruler)
        for (diameter, _, _, z), bores in groups.items():
            zone = self._limited("bore", diameter)
            size = f"Ø{self.ruler.size(diameter)}{zone}{self._bore_depth(bores)}"
            self.sizes.append(["Bore", str(len(bores)), size, *takes[bores[0]]])
            centres = [complex(z, y) for y in sorted(bore.y for bore in bores)]
            arcs = [edge for centre in centres for edge in circle(diameter, centre).edges]
            self.side.callouts.append(Callout(arcs, f"{_times(len(bores))}<>{zone}", True))
            height = "<>" + self._limited("bore height", z)
            spans = [(-1j, Extent(self.side.low, centres[0], height))]
            spans.append((1, Extent(self.side.low + self.height, centres[0])))
            for a, b in pairwise(centres):
                spans.append((1, Extent(a, b, "<>" + self._limited("bore spacing", abs(b - a)))))
            for side, span in spans:  # bores in line share their dimensions
                drawn = [_ends(other, side) for other in self.side.spans[side]]
                self.side.spans[side] += [span] * (_ends(span, side) not in drawn)

    def _bore_depth(self, bores: Sequence[Bore]) -> str:
        """Dimension the ends of like bores that are blind, and return the words for their depth."""
        bore, low, high = max(bores, key=lambda bore: bore.y), self.plan.low, self.plan.high
        left, right = features.open_ends(bore, self.slabs, [bore])
        start, end = max(bore.start, low.real), min(bore.end, high.real)
        if left and right:
            return "" if end - start > (high - low).real - CLOSE else " through"
        y = 1j * (bore.y + bore.diameter / 2)
        self.plan.spans[1j].append(Extent(start + y, end + y))
        if start < low.real + CLOSE:
            return f", {self.ruler.size(end - start)} deep"
        if end > high.real - CLOSE:
            return f", {self.ruler.size(end - start)} deep from the right"
        self.plan.spans[1j].append(Extent(complex(low.real, high.imag), start + y))
        return f", from {self.ruler.size(start - low.real)} to {self.ruler.size(end - low.real)}"


def _ends(span: Extent, side: complex) -> list[str]:
    """Where a dimension that stands on that side starts and stops."""
    return [mm((point / side).imag) for point in (span.start, span.end)]


def _round_holes(edges: Sequence[Edge], holes: Sequence[complex]) -> bool:
    """Whether an outline is a belt drawn tight round circles about some of the holes."""
    smooth = all(abs(a.heading(1) - b.heading(0)) < 1e-3 for a, b in pairwise([edges[-1], *edges]))
    arcs = [edge for edge in edges if edge.bulge]
    return smooth and all(
        a.bulge > 0 and any(abs(a.centre - z) < CLOSE for z in holes) for a in arcs
    )


def _thread(size: float) -> str:
    """With its pitch, and the usual class of a tapped hole."""
    name = thread_name(size)
    return f"{name} {TIMES} {SCREWS[size].pitch:g} - 6H" if name[0] == "M" else f"{name} UNC - 2B"


def _main_arcs(shape: LoopShape) -> list[Edge]:
    edges = shape.contour.edges
    return [e for e in edges if e.bulge and abs(2 * e.radius - shape.width) < CLOSE]


def _times(number: int) -> str:
    return f"{number}{TIMES} " if number > 1 else ""
