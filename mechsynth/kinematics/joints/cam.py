"""A disc cam. Its shape is the envelope of its follower, as the turning cam sees that move."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...model import Cam
from ...model.geometry import Points, Reals, cross, dot, unit
from ...model.sketch import xy
from .base import RING, Contact, JointMotion, Law, Lead, Pen, Solve, scaled_law
from .cam_laws import lift

if TYPE_CHECKING:
    from ..links import MovingLinks

TURN = np.arange(720) / 2  # the drives at which a whole cam is drawn


class CamShape(NamedTuple):
    """At each drive, in the cam's reference pose.

    `contacts` is the cam's surface, `normals` points out of it, and `along` is where on a flat
    face it touches. `least_radius` is the sharpest convex curvature: negative means undercut.
    """

    contacts: Points
    normals: Points
    along: Reals
    pressure: Reals
    least_radius: float


class CamMotion(JointMotion[Cam]):
    half_joints = 1
    rests = timed = True
    play = 0.3
    untoleranced = "Errors in a cam's outline and roller are not modelled. Add up their tolerances."

    def leads(self, known: Mapping[str, Law], solve: Solve) -> Iterator[Lead]:
        cam = self.joint
        yield Lead(
            cam.link, partial(scaled_law, 1 / self.axis(cam.link).per_input, partial(lift, cam))
        )

    def scaled(self, factor: float) -> Cam:
        factor **= self.axis(self.joint.link).length_power
        segments = [(law, angle, rise * factor) for law, angle, rise in self.joint.segments]
        return replace(self.joint, segments=segments)

    def turned(self, turns: Callable[[str], complex]) -> Cam:
        cam, angle = self.joint, math.degrees(cmath.phase(turns(self.mechanism.driver)))
        face = cam.face and xy(complex(*cam.face) * turns(cam.link))
        return replace(cam, face=face, phase=round((cam.phase or 0) + angle, 9) % 360 or None)

    def shape(self, links: MovingLinks) -> CamShape:
        """The cam where it touches the follower at each of these drives."""
        cam, centre = self.joint, self.axis().at
        at, radian, back = (
            self.at[cam.at],
            np.degrees(1),
            np.conj(links.turn(self.mechanism.driver)),
        )
        place = links.path(cam.link, at) - centre
        speed, gain = (r * radian**k for k, r in enumerate(links.path_rates(cam.link, at), 1))
        spin, whirl = (r * radian**k for k, r in enumerate(links.turn_rates(cam.link), 1))
        # The follower's point and its rates, as seen from the turning cam but not yet turned back.
        sliding, bending = speed - 1j * place, gain - 2j * speed - place
        along = np.zeros(len(place))
        if cam.face is None:
            normal = unit(1j * sliding)
            contact = place - (cam.roller or 0) * normal
            least = 1 / (-cross(sliding, bending) / abs(sliding) ** 3).max() - (cam.roller or 0)
        else:
            normal = 1j * unit(complex(*cam.face)) * links.turn(cam.link)
            normal *= np.sign(dot(normal[0], place[0]))
            rolling = spin - 1
            along = dot(normal, sliding) / rolling
            contact = place + 1j * normal * along
            change = (
                dot(normal, bending) + rolling * cross(normal, sliding) - along * whirl
            ) / rolling
            least = ((cross(normal, sliding) + change) / rolling).min()
        heading = self.axis(cam.link).heading((contact if cam.face else place) + centre)
        pressure = np.degrees(np.arcsin(np.minimum(np.abs(cross(normal, heading)), 1)))
        return CamShape(centre + contact * back, normal * back, along, pressure, float(least))

    def contacts(self, links: MovingLinks) -> Iterator[Contact]:
        """Along the cam's normal."""
        driver, shape = self.axis(), self.shape(links)
        turn = links.turn(driver.link)
        where, normal = driver.at + (shape.contacts - driver.at) * turn, shape.normals * turn
        yield Contact(self.joint.link, driver.link, where, normal, -normal)

    def pressure_angles(self, links: MovingLinks) -> dict[str, Reals]:
        angles = np.interp(links.drive, TURN, self.shape(links.over(TURN)).pressure, period=360)
        return {f"the cam of {self.joint.link}": angles}

    @property
    def pins(self) -> Iterable[str]:
        return [self.joint.at] if self.joint.roller else []

    def draw(self, pen: Pen) -> None:
        """The cam's outline, and the roller or the face."""
        cam, shape = self.joint, self.shape(pen.links.over(TURN))
        pen.rim(self.mechanism.driver, "links", np.append(shape.contacts, shape.contacts[0]))
        if cam.roller:
            pen.line(cam.link, "links", self.at[cam.at] + cam.roller * RING)
        else:
            reach = np.array([shape.along.min() - pen.radius, shape.along.max() + pen.radius])
            pen.line(cam.link, "links", self.at[cam.at] + 1j * shape.normals[0] * reach)
