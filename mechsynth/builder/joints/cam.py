"""The parts of a disc cam and its follower."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...analysis.cams import cam_findings, cam_shape
from ...analysis.loads.forces import Forces, actions_of, forces
from ...analysis.loads.given import Loads, Mass
from ...kinematics import Rotary, driver_of, links_of
from ...kinematics.joints.cam import CamMotion
from ...model import BuildError, Cam, Finding, mm
from ...model.geometry import Reals, dot, from_xy
from ..geometry import wheels
from ..geometry.profile import Profile, rectangle
from ..layout import Layout
from .base import SPRING_MARGIN, USUAL_SPEED, Return
from .wheelwork import WheelParts, add_carried, add_roller, add_wheel, engage, radii

CAM_GAP = 0.03  # mm taken off a cam, so that arcs through its points cannot cut into the follower
LEAST_PUSH = 2.0  # N on the cam, which overcomes the drag of a guide that is cut a little tight
FACE_OVERRUN = 6  # mm of a flat face beyond the last point of contact


class CamParts(WheelParts[Cam]):
    @property
    def wheels(self) -> set[str]:
        return {self.joint.link, self.mechanism.driver}

    def add(self, layout: Layout) -> None:
        mechanism, cam = self.mechanism, self.joint
        shape, findings = cam_shape(mechanism, cam), cam_findings(mechanism, cam)
        if shape.least_radius <= CAM_GAP:
            raise BuildError(
                f"{findings[1].message} {findings[1].remedy}", (mechanism.driver, cam.link)
            )
        centre, at = driver_of(mechanism).at, self.at[cam.at]
        surface = shape.contacts - CAM_GAP * shape.normals
        profile = Profile(wheels.smooth(surface[::2]))
        solid = 0.6 * max(surface - centre, key=abs)
        disc = add_wheel(layout, mechanism.driver, "cam", profile, solid)
        least, greatest = radii(profile, centre)
        disc.notes += [f"Cam: least radius {mm(least)}, greatest {mm(greatest)}.", self._law()]
        if cam.face is None:
            follower, _ = add_roller(layout, cam.link, cam.at, cam.roller, cam.link)
        else:
            normal = complex(shape.normals[0])
            low, high = shape.along.min() - FACE_OVERRUN, shape.along.max() + FACE_OVERRUN
            foot = rectangle(12, high - low, 2, complex(6, (low + high) / 2)).moved(at, normal)
            screws = [at + normal * complex(7, y) for y in (low + 4.5, high - 4.5)]
            follower = add_carried(layout, cam.link, "face", Profile(foot), screws)
            layout.taken.add(cam.at)
        engage(layout, disc, follower)
        layout.notes += findings

    def returns(
        self, loads: Loads | None, masses: Callable[[], Sequence[Mass]]
    ) -> Iterator[Return]:
        """The most that the cam would have to pull, with gravity in its worst direction."""
        link, given = self.joint.link, loads or Loads()
        speed, every = abs(given.speed) or USUAL_SPEED, (*given.masses, *masses())
        axis = driver_of(self.mechanism, link)

        def effort(own: Loads) -> tuple[Reals, float]:
            """That of the cam on its follower, and the sense in which it pushes."""
            found = forces(self.mechanism, own)
            links = links_of(actions_of(found)[0])
            (contact,) = CamMotion(self.mechanism, self.joint).contacts(links)
            sense = float(np.sign(axis.leverage(contact.where, contact.forward).mean()))
            return sense * axis.leverage(contact.where, from_xy(found.contacts[link])), sense

        pushed, sense = effort(replace(given, masses=every, gravity=(0, 0), speed=speed))
        weights = [effort(Loads(masses=every, gravity=way))[0] for way in ((1, 0), (0, 1))]
        lack = float((np.hypot(*weights) - pushed).max())
        least = LEAST_PUSH * (abs(self.at[self.joint.at] - axis.at) if axis.lap else 1.0)
        need = Return(
            link, self.mechanism.ground, "its cam", SPRING_MARGIN * max(lack, least), speed
        )
        if axis.lap:
            yield need._replace(pivot=axis.at, sense=-sense)
        else:
            yield need._replace(direction=-sense * complex(axis.heading(np.array([axis.at]))[0]))

    def load_findings(self, loaded: Forces) -> Iterator[Finding]:
        """A cam can only push, so the forces are wrong wherever it would have to pull."""
        link, links = self.joint.link, links_of(actions_of(loaded)[0])
        (contact,) = CamMotion(self.mechanism, self.joint).contacts(links)
        push = dot(contact.forward, from_xy(loaded.contacts[link]))
        if push.min() < -1e-9:
            pull, drive = float(-push.min()), float(loaded.drive[push.argmin()])
            message = f"{link} leaves its cam at drive {drive:.0f}, for lack of {pull:.3g} N."
            remedy = "Add a spring that holds it on, and give that among the loads."
            yield Finding("cam-contact", "warning", message, link, pull, 0.0, remedy, drive)

    def _law(self) -> str:
        cam = self.joint
        unit = "°" if isinstance(driver_of(self.mechanism, cam.link), Rotary) else ""
        steps = [
            f"{mm(angle)}° {law}"
            + (f" {'rise' if rise > 0 else 'fall'} {mm(abs(rise))}{unit}" if rise else "")
            for law, angle, rise in cam.segments
        ]
        follower = f"Roller Ø{mm(2 * cam.roller)}" if cam.roller else "Flat follower"
        return f"{follower} on {cam.link}: {'; '.join(steps)}."
