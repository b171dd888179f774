"""What a viewer shows: a design as solids, as frames of its motion, and as HTML."""

from __future__ import annotations

import base64
import html
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from ..builder import Machine, pieces_of
from ..builder.solids.colours import STEEL, Colour, link_colour
from ..kinematics import driver_of, simulate
from ..model import InputError, Mechanism, carriers, spots, validate
from ..model.geometry import Points, Reals, from_xy, to_xy
from ..tasks.construction import sketch_of
from ..tasks.places import MotionTask, PathTask
from ..tasks.result import Candidate, Synthesis
from .diagrams.sketch import strokes
from .diagrams.sticks import sticks
from .drafting.lying import on_edge
from .plan import plan
from .report.film import Film
from .report.markup import TARGET, TRACE
from .report.page import page
from .report.picture import picture

if TYPE_CHECKING:
    import cadquery as cq

LINE = 0.006  # the width of an overlay's lines, as a share of the mechanism's size
BAR = 0.03  # the width of a stick figure's bars, likewise
FEW_TARGETS = 12  # more get smaller rings, which would otherwise run together


class Scene:
    """A machine, or a mechanism as a stick figure, ready for any viewer. `show` makes one.

    subject: a Machine, a Mechanism, or a Synthesis, whose best mechanism is taken.
    found: the Synthesis that the subject came from, which adds the targets.
    drive: the pose to show first, in degrees, or in mm for a driver that slides.

    It keeps `mechanism`, `machine` (None for a stick figure), `found` and `drive`. `suffix` is
    the drive's unit, ready to follow a number: "°" or " mm".

    >>> from mechsynth import four_bar
    >>> list(Scene(four_bar(100, 40, 110, 80)).links())
    ['frame', 'crank', 'coupler', 'rocker']
    """

    def __init__(
        self,
        subject: Machine | Mechanism | Synthesis,
        found: Synthesis | None = None,
        *,
        drive: float = 0.0,
    ) -> None:
        if isinstance(subject, Synthesis):
            if found is not None and found is not subject:
                raise InputError("A Synthesis brings its own targets; leave found out.")
            found, subject = subject, subject.best
        if not isinstance(subject, Machine | Mechanism):
            remedy = "its .mechanism" if isinstance(subject, Candidate) else "one of those"
            raise InputError(
                "show needs a Machine, a Mechanism or a Synthesis,"
                f" not {type(subject).__name__}; pass {remedy}."
            )
        if found is not None and not isinstance(found, Synthesis):
            raise InputError(
                f"found is {validate.shown(found)}; give the result of a synthesis, or leave it"
                " out. A drive is given by name: drive=30."
            )
        self._film = Film.of(subject, found)
        self.mechanism, self.machine = self._film.mechanism, self._film.machine
        self.found: Synthesis | None = found
        self.drive, self.suffix = validate.number("drive", drive), driver_of(self.mechanism).suffix
        simulate(self.mechanism, [self.drive])  # refuses a drive past a toggle

    def links(self) -> dict[str, cq.Assembly]:
        """Each link that has something to show, by name, in the reference pose, made anew."""
        import cadquery as cq

        links = {name: cq.Assembly(name=name) for name in self.mechanism.links}
        if self.machine is None:
            for link, name, solid, colour in self._sticks():
                links[link].add(solid, name=name, color=cq.Color(*colour))
        else:
            for group in self.machine.assembly().children:
                for part in group.children:
                    links[group.name].add(part)
        return {name: link for name, link in links.items() if link.children}

    def overlays(self) -> dict[str, tuple[cq.Shape, Colour]]:
        """The "traced curve" and the "targets", where there are any, each with its colour.

        They are thin solids in front of the links. A colour is red, green and blue from 0 to 1.
        A name that a link has too gets " overlay" added.
        """
        width, traced = LINE * self.mechanism.size, self._film.traced
        curve = [from_xy(self._film.motion.position(traced))] if traced else []
        if self.machine is None:
            front = self._level(len(self.mechanism.links))
        else:
            # A foot or a shelf on edge reaches far in front of the links that these belong to.
            front = max((p.high for p in pieces_of(self.machine) if not on_edge(p)), default=0)
        overlays = {}
        layers = ("traced curve", curve, TRACE), ("targets", list(self._targets(width)), TARGET)
        for k, (name, lines, colour) in enumerate(layers):
            if lines:
                while name in self.mechanism.links:
                    name += " overlay"
                red, green, blue = (byte / 255 for byte in bytes.fromhex(colour[1:]))
                shape = _ribbon(lines, width, front + k * width / 4, width / 4)
                overlays[name] = shape, (red, green, blue)
        return overlays

    def loop(self) -> tuple[Reals, dict[str, tuple[Reals, Reals]]]:
        """One loop of the animation: the time of each frame in s, and each moving link's track.

        A track is the x and y of an anchor in the reference pose, and a row for each frame: the
        anchor's x and y, and the link's turn from that pose in degrees. A player that turns the
        link about its anchor keeps the pivot on its pin between frames.
        """
        film, (frames, share), tracks = self._film, self._film.loop, {}
        for link in film.moving:
            (path, turn), anchor = film.track(link), to_xy(film.anchor(link))
            tracks[link] = anchor, np.column_stack([to_xy(path), turn])[frames]
        return share * film.seconds, tracks

    def plan(self) -> dict[str, Any]:
        """The design as flat shapes and their motion, ready for JSON. It needs no CadQuery.

        Lengths are mm, and every place is that of the reference pose. The keys are:

        - "drive": the drive of each frame.
        - "frames", "times": one loop of the animation, as frames and their times in s.
        - "links": for each moving link, an "anchor" and its "track", which has a row for each
          frame: the anchor's x and y, and the link's turn in degrees.
        - "points": for each point, where it is "at", and a "link" that carries it.
        - "shapes": from the back to the front, each with its "link", its "part" ("" for a stick),
          its "lines" of (x, y), the colours "fill" and "stroke", the fill's "opacity", and whether
          it is "faint".
        - "trace": the (x, y) of the traced point in each frame, if there is one.
        - "stack": the parts seen along y, each with its "link", "part", "fill" and "stroke", and a
          "box" of least x, least z, greatest x and greatest z.
        """
        return plan(self._film)

    def picture(self) -> str:
        """The animation as an HTML image that needs no other file, and no script."""
        # As an image, the SVG still moves in an untrusted notebook, where inline SVG is removed.
        svg = picture(self.machine or self.mechanism, self.found)
        name, data = html.escape(self.mechanism.name), base64.b64encode(svg.encode()).decode()
        return f'<img alt="{name}" style="max-width:100%" src="data:image/svg+xml;base64,{data}">'

    def page(self) -> str:
        """The whole report, as an HTML page."""
        return page(self.machine or self.mechanism, self.found)

    def _targets(self, width: float) -> Iterator[Points]:
        """A ring round each target, and the lines that the construction draws for them."""
        film = self._film
        sketch = sketch_of(self.found, film.candidate) if self.found and film.candidate else None
        marks = [complex(*p.at) for p in sketch.points if p.layer == "targets"] if sketch else []
        marks = list(film.task.points) if isinstance(film.task, MotionTask | PathTask) else marks
        radius = (3.5 if len(marks) <= FEW_TARGETS else 1.5) * width
        yield from (mark + radius * np.exp(1j * np.linspace(0, 6.3, 17)) for mark in marks)
        if sketch is not None:
            yield from (line for layer, line in strokes(sketch) if layer == "targets")

    def _level(self, k: int) -> float:
        """The z of a stick figure's k-th link: a little more than a bar's height apart."""
        return 0.6 * BAR * self.mechanism.size * k

    def _sticks(self) -> Iterator[tuple[str, str, cq.Shape, Colour]]:
        """The link, name, solid and colour of each piece. Every link has a level of its own."""
        import cadquery as cq

        mechanism, moving = self.mechanism, self._film.moving
        width, order = BAR * mechanism.size, [mechanism.ground, *moving]
        drawn = sticks(self._film)
        for k, link in enumerate(order):
            own = [stick for stick in drawn if stick.link == link]
            for name, heavy, wide in (("bars", True, width), ("lines", False, width / 3)):
                if lines := [stick.points for stick in own if stick.heavy == heavy]:
                    solid = _ribbon(lines, wide, self._level(k), width / 2)
                    yield link, name, solid, link_colour(link, moving)
        for point, links in carriers(mechanism).items():
            low, *_, high = sorted(2 * [self._level(order.index(link)) for link in links])
            at = spots(mechanism)[point]
            pin = cq.Solid.makeCylinder(
                0.3 * width, high - low + 0.6 * width, (at.real, at.imag, low)
            )
            yield links[0], f"pin {point}", pin, STEEL


def _ribbon(lines: Iterable[Points], width: float, z: float, height: float) -> cq.Shape:
    """Lines given a width and a height. A line is broken wherever it is not finite."""
    import cadquery as cq

    runs = [run for line in lines for run in np.split(line, np.flatnonzero(~np.isfinite(line)))]
    runs = [run[np.isfinite(run)] for run in runs]
    strokes = [shapely.LineString(to_xy(np.append(run, run[-1]))) for run in runs if len(run)]
    region = shapely.union_all(shapely.buffer(strokes, width / 2, quad_segs=4))
    solids = []
    for part in shapely.get_parts(region.simplify(width / 40)):
        outer, *holes = (
            cq.Wire.makePolygon([(x, y, z) for x, y in ring.coords])
            for ring in (part.exterior, *part.interiors)
        )
        solids.append(cq.Solid.extrudeLinear(outer, holes, cq.Vector(0, 0, height)))
    return cq.Compound.makeCompound(solids)
