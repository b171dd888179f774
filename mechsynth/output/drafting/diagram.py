"""The kinematic diagram as a drawing has it: plain lines, with the hidden ones left out."""

import cmath
import math
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
import shapely

from ...kinematics import driver_of, motions_of
from ...kinematics.joints.base import RING
from ...model import Mechanism, carriers, guides_of, pins_of, points_of
from ...model.geometry import Points, from_xy, to_xy, unit
from ...model.sketch import Arc, Item, Point, Polyline, Sketch, gather, xy
from ..diagrams.kinematic import Diagram

RADII_ACROSS = 70  # pin radii to the size of the mechanism, where no scale is known
DOT = 0.35  # the radius of a point that is no pin, in pin radii


def diagram(mechanism: Mechanism, symbol: float | None = None) -> Sketch:
    """The reference pose in the usual notation, with pins of radius `symbol`.

    Hidden lines are left out and shading is hatched, so nothing needs a fill. The layers are
    `links`, `symbols` (pins, blocks, ground, arrows), `shading` and `pitch` (chain lines). Points
    only say where a label belongs; they are on `point names` and `link names`.

    >>> from mechsynth import four_bar
    >>> sketch = diagram(four_bar(100, 40, 110, 80))
    >>> len(sketch.arcs), [p.label for p in sketch.points if p.layer == "link names"]
    (4, ['crank', 'coupler', 'rocker'])
    """
    return _Drafted(mechanism, symbol or mechanism.size / RADII_ACROSS).sketch()


def runs(geometry: Any) -> list[Points]:
    """The lines in a shapely geometry."""
    lines = shapely.get_parts(geometry)
    return runs_of(lines[shapely.length(lines) > 1e-9])


def runs_of(lines: Any) -> list[Points]:
    """The points of each of an array of lines."""
    points = from_xy(shapely.get_coordinates(lines))
    ends = accumulate(shapely.get_num_coordinates(lines).tolist(), initial=0)
    return [points[first:last] for first, last in pairwise(ends)]


def hatch(region: Any, pitch: float, angle: float = 45.0) -> list[Points]:
    """Parallel lines across a shapely region."""
    if region.is_empty:
        return []
    way = cmath.rect(1, math.radians(angle))
    seen = from_xy(shapely.get_coordinates(region)) / way
    rows = np.arange(math.ceil(seen.imag.min() / pitch), seen.imag.max() / pitch) * pitch
    ends = (np.array([seen.real.min(), seen.real.max()]) + 1j * rows[:, None]) * way
    if not len(ends):
        return []
    return runs(shapely.intersection(shapely.linestrings(ends.real, ends.imag), region))


class _Drafted(Diagram):
    """With shaded plates, pedestals, and arrows for the drivers."""

    def sketch(self) -> Sketch:
        mechanism, r = self.mechanism, self.radius
        joints = motions_of(mechanism)
        for joint in joints:
            if not joint.over_pins:
                joint.draw(self)
        # A block hides its guide, but a rod runs over it to the pin.
        guided = {joint.guide for joint in guides_of(mechanism)}
        guided |= {slider.link for slider in mechanism.sliders}
        moving = [link for link in mechanism.links if link != mechanism.ground]
        for link in filter(guided.__contains__, moving):
            self._link(link)
        under = len(self.marks)
        for link in moving:
            if link not in guided:
                self._link(link)
        pins = [*mechanism.pins, *(pin for joint in joints for pin in joint.pins)]
        for name in points_of(mechanism, mechanism.ground):
            if name in mechanism.pins:
                self._pedestal(name)
        for link in filter(None, (mechanism.driver, mechanism.second_driver)):
            self._arrow(link)
        radii = {name: r if name in pins else DOT * r for name in mechanism.points}
        for joint in joints:
            if joint.over_pins:
                joint.draw(self)
        discs = shapely.STRtree(
            [shapely.Point(xy(self.at[name])).buffer(radii[name]) for name in radii]
        )
        covers = [shapely.Polygon(to_xy(block)) for block in self.covers]
        lines = [(layer, line) for _, layer, line in self.marks]
        lines += [("links", block) for block in self.covers]
        items: list[Item] = []
        for k, (layer, line) in enumerate(lines):
            seen = shapely.linestrings(to_xy(line))
            near = discs.query(seen, "intersects")
            if over := [*discs.geometries[np.sort(near)], *covers * (k < under)]:
                seen -= shapely.union_all(over)
            items += [Polyline(layer, tuple(map(xy, run))) for run in runs(seen)]
        items += [Arc("symbols", xy(self.at[name]), radius) for name, radius in radii.items()]
        items += [Point("point names", xy(z), name) for name, z in self.at.items()]
        items += [Point("link names", xy(self.labels[link]), link) for link in moving]
        return gather(mechanism.name, items)

    def _link(self, link: str) -> None:
        """A bar, or a shaded plate if its points do not lie in a line."""
        corners, hull = self.corners[link], self.hull(link)
        if hull.area > 0.1 * self.radius * hull.length:
            rim = from_xy(shapely.get_coordinates(hull))
            self.line(link, "links", rim)
            for line in hatch(hull, 1.5 * self.radius, _across(rim)):
                self.line(link, "shading", line)
            self.labels.setdefault(link, _middles(rim)[abs(np.diff(rim)).argmax()])
            return
        first = corners[abs(corners - corners[0]).argmax()]
        stops = corners[np.argsort(abs(corners - first))]
        if abs(stops[-1] - first) > 1e-9:
            self.line(link, "links", stops[[0, -1]])
            self.labels.setdefault(link, _middles(stops)[abs(np.diff(stops)).argmax()])
            # A half circle round a pin in mid-bar says that the bar is not jointed there.
            for name in pins_of(self.mechanism, link):
                if abs(stops[[0, -1]] - self.at[name]).min() > 2 * self.radius:
                    way = unit(stops[-1] - first)
                    self.line(link, "links", self.at[name] + 1.8 * self.radius * way * RING[:37])
        self.labels.setdefault(link, first)

    def _arms(self, name: str) -> Points:
        """The ways in which the moving links leave a point."""
        links = (k for k in carriers(self.mechanism)[name] if k != self.mechanism.ground)
        arms = np.array([z for link in links for z in self.corners[link]]) - self.at[name]
        return np.asarray(unit(arms[abs(arms) > 1e-9]))

    def _pedestal(self, name: str) -> None:
        """A fixed pivot stands upright, unless a link is in the way."""
        ways = np.array([-1j, 1j, -1, 1])
        crowd = (self._arms(name)[:, None] / ways).real.max(axis=0, initial=0.6)
        down = ways[crowd.argmin()]
        foot = self.at[name] + 3 * self.radius * down
        half = 1.8j * self.radius * down
        self.line(self.mechanism.ground, "symbols", [foot - half, self.at[name], foot + half])
        self.ground(foot, 1j * down, 6 * self.radius)

    def _arrow(self, link: str) -> None:
        """The way of positive drive."""
        r, path = self.radius, driver_of(self.mechanism, link).arrow(self.radius)
        back = r * unit(path[-2:].sum() / 2 - path[-1])
        self.line(link, "symbols", path)
        self.line(link, "symbols", path[-1] + back * np.array([2 + 0.6j, 0, 2 - 0.6j]))


def _middles(line: Points) -> list[complex]:
    return [complex(z) for z in (line[:-1] + line[1:]) / 2]


def _across(rim: Points) -> float:
    """The angle of hatching that is furthest from running along an edge."""
    angles = np.array([45.0, 135.0, 30.0, 150.0, 60.0, 120.0])
    slant = abs(np.sin(np.radians(angles) - np.angle(np.diff(rim))[:, None])).min(axis=0)
    return float(angles[np.minimum(slant, 0.3).argmax()])
