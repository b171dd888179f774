"""A Geneva drive: a wheel or a bar that a crank pin indexes, and a disc locks between steps."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from ...model import Geneva, InputError
from ...model.geometry import Reals, cross, dot, from_xy, to_xy, unit
from ...model.sketch import xy
from ..axes import Linear
from .base import RING, Contact, JointMotion, Law, Lead, Pen, Solve, box, scaled_law, stroke

if TYPE_CHECKING:
    from ..links import MovingLinks


@dataclass(frozen=True)
class Indexer:
    """The geometry of a Geneva. The crank is `phase` past `toward`, where it indexes fastest."""

    stations: int
    centre: complex  # of the crank
    radius: float
    toward: complex
    phase: float
    turns: bool
    distance: float  # to the wheel's pivot
    sense: float = 1.0  # of a slide, against its own direction

    @property
    def engaged(self) -> float:
        """Half the crank's turn that it spends in a slot."""
        return math.pi / 2 - math.pi / self.stations * self.turns

    def place(self, crank: Reals) -> Reals:
        """The slot in use: its angle from the line of centres, or its place on the slide."""
        laps = np.round(crank / math.tau)
        angle = np.clip(crank - math.tau * laps, -self.engaged, self.engaged)
        moving = np.abs(angle) < self.engaged
        sine, cosine = np.sin(angle), np.cos(angle)
        if not self.turns:
            return np.asarray(
                self.radius * np.array([sine + 2 * laps, cosine * moving, -sine * moving])
            )
        ratio = self.radius / self.distance
        square = 1 - 2 * ratio * cosine + ratio**2
        turned = np.arctan2(ratio * sine, 1 - ratio * cosine) + laps * math.tau / self.stations
        speed, gain = ratio * (cosine - ratio) / square, ratio * (ratio**2 - 1) * sine / square**2
        return -np.array([turned, speed * moving, gain * moving])

    def law(self, inputs: Reals) -> Reals:
        result = self.place(self.phase + inputs)
        result[0] -= self.place(np.array([self.phase]))[0]
        return self.sense * result


class GenevaMotion(JointMotion[Geneva]):
    half_joints = 1
    rests = True
    play = 2.0

    @cached_property
    def indexer(self) -> Indexer:
        count, axis, centre = self.joint.stations, self.axis(self.joint.link), self.axis().at
        arm, line = self.at[self.joint.at] - centre, axis.at - centre
        if isinstance(axis, Linear):
            toward = 1j * axis.direction * math.copysign(1, cross(axis.direction, line))
            phase, sense = float(np.angle(arm / toward)), dot(1j * toward, axis.direction)
            return Indexer(count, centre, abs(arm), toward, phase, False, 0.0, sense)
        wanted = abs(line) * math.sin(math.pi / count)
        if count < 3 or abs(abs(arm) - wanted) > 1e-3:
            raise InputError(
                f"The Geneva has {count} stations and its pin a radius of {abs(arm):.4f}. Give 3"
                f" or more stations, and for tangent entry a radius of d sin(180/n) = {wanted:.4f}."
            )
        return Indexer(
            count, centre, wanted, unit(line), float(np.angle(arm / line)), True, abs(line)
        )

    def leads(self, known: Mapping[str, Law], solve: Solve) -> Iterator[Lead]:
        to_sizes = 1 / self.mechanism.size ** self.axis(self.joint.link).length_power
        yield Lead(self.joint.link, partial(scaled_law, to_sizes, self.indexer.law))

    def contacts(self, links: MovingLinks) -> Iterator[Contact]:
        """The pin pushes square to its slot. Between steps the disc pushes along a radius."""
        indexer, pin = self.indexer, links.place(self.joint.at)
        along: Any = indexer.toward
        if indexer.turns:
            along = unit(indexer.centre + indexer.distance * indexer.toward - pin)
        indexing = np.abs(np.angle((pin - indexer.centre) / indexer.toward)) < indexer.engaged
        # The disc is taken to bear halfway along one side or the other of the arc that it fills.
        sides = [indexer.toward * np.exp(0.5j * side * indexer.engaged) for side in (1, -1)]
        yield Contact(
            self.joint.link,
            self.mechanism.driver,
            np.where(indexing, pin, indexer.centre),
            np.where(indexing, 1j * along, sides[0]),
            np.where(indexing, -1j * along, sides[1]),
        )

    @property
    def pins(self) -> Iterable[str]:
        return [self.joint.at]

    def draw(self, pen: Pen) -> None:
        """The working outlines of the wheel or the bar, and of the locking disc."""
        indexer, axis = self.indexer, self.axis(self.joint.link)
        place = float(indexer.place(np.array([indexer.phase]))[0, 0])
        count, radius, width = indexer.stations, indexer.radius, 1.2 * pen.radius
        if indexer.turns:
            centre = axis.at
            rim = math.sqrt(indexer.distance**2 - radius**2)
            ways = -indexer.toward * np.exp(1j * (place + math.tau * np.arange(count) / count))
            body = shapely.Polygon(to_xy(centre + rim * RING))
            slots = centre + np.outer(ways, [indexer.distance - radius, 2 * rim])
            locks = centre + indexer.distance * ways * cmath.rect(1, math.pi / count)
        else:
            ground, way = self.mechanism.ground, indexer.sense * 1j * indexer.toward
            # Each slot comes under the pin once, as the bar runs its stroke.
            low, high = (
                indexer.sense * end for end in stroke(pen.links, axis.link, ground, axis.at, way)
            )
            first = math.ceil((-max(low, high) - radius - place) / (2 * radius) + 0.01)
            last = math.floor((-min(low, high) + radius - place) / (2 * radius) - 0.01)
            along = place + 2 * radius * np.arange(min(first, 0), max(last, 0) + 1)
            mouths = indexer.centre + 1j * indexer.toward * along
            slots = mouths[:, None] + indexer.toward * np.array([0, radius])
            locks = np.append(mouths, mouths[0] - 2j * indexer.toward * radius)
            locks += 1j * indexer.toward * radius
            middle = mouths.mean() + 0.7 * radius * indexer.toward
            bar = box(middle, indexer.toward, 1.4 * radius, np.ptp(along) + 3.6 * radius)
            body = shapely.Polygon(to_xy(bar))
            back = middle + 0.7 * radius * indexer.toward
            pen.line(axis.link, "links", [back, axis.at])
        # The locking disc is whole over the part of the turn in which the pin is out of its slot.
        lock, arm = max(radius - 2.5 * width, width), unit(self.at[self.joint.at] - indexer.centre)
        disc = np.exp(1j * np.linspace(indexer.engaged, math.tau - indexer.engaged, 60))
        pen.line(
            self.mechanism.driver,
            "symbols",
            indexer.centre + (lock - 0.4 * pen.radius) * arm * np.pad(disc, 1),
        )
        pen.line(self.mechanism.driver, "pitch", indexer.centre + radius * RING)
        cuts = [shapely.LineString(to_xy(slot)).buffer(width) for slot in slots]
        cuts += [shapely.Point(xy(z)).buffer(lock) for z in locks]
        left = max(shapely.get_parts(body - shapely.union_all(cuts)), key=lambda g: g.area)
        outline = (body if left.is_empty else left).exterior
        pen.rim(axis.link, "links", from_xy(shapely.get_coordinates(outline)))
