"""End stops: a disc on a post of the frame, which a link's edge meets at the end of its travel."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np
import shapely

from ...kinematics import axis_of, driver_of, links_of, simulate
from ...model import BuildError, Finding, ground_pivot, spots
from ...model.geometry import Reals, from_xy, to_xy, unit
from ..columns import Plate
from ..geometry.profile import Profile, circle
from ..joints.wheelwork import engage, shaped
from ..layout import Layout
from ..pins import Style
from .base import Accessory, frame_has_room, post_for, sweepers

GAP = 0.05  # mm between the link and the disc at the end of the travel
RIM = 1.5  # mm of the disc beyond its washers, so that it is the disc that is struck
SLOWEST = 0.12  # mm for each degree or mm of drive: a slower link would strike with great force
AMPLE = 0.6  # the same: a lever of 35 mm, beyond which the frame grows for nothing
STEP = 2.5  # mm between the places that are tried along an edge
APART = 10.0  # mm between the first two choices, and further between later ones
# What each costs, where a millimetre further from the frame's pivots costs 1.
SLOW_COST, CROSSED_COST = 80.0, 25.0
PLAIN = 6  # choices with the links as they are
TAILS = (30.0, 20.0)  # mm behind its pivot by which the driver grows, in the choices after those
OVER_CENTRE = 15.0  # degrees: a stop that is further past a dead centre locks nothing


class Post(NamedTuple):
    cost: float
    at: complex
    striker: Plate


class Stop(Accessory):
    """That for one end of a driver's travel: the low one if `sense` is -1.

    A `bent` plate is not struck, since its outline is not known until it is stacked.
    """

    noun, choices, needs_outlines = "the stops", PLAIN + len(TAILS), True

    def __init__(self, driver: str, sense: int, bent: Collection[str], required: bool) -> None:
        self.driver, self.sense, self.bent, self.required = driver, sense, bent, required

    def lacking(self) -> Finding:
        end = "start" if self.sense < 0 else "end"
        message = f"There is no room for a stop at the {end} of the travel of {self.driver}."
        remedy = "Shorten the travel, enlarge any mount, or let your own object stop it."
        return Finding("stops", "warning", message, self.driver, remedy=remedy)

    def add(self, layout: Layout, choice: int) -> None:
        post, ground = post_for(layout), layout.mechanism.ground
        radius = post.radius + RIM
        choice = choice if choice < PLAIN else 0
        found = list(zip(range(choice + 1), self._places(layout, post, radius), strict=False))
        if len(found) <= choice:
            raise BuildError("Every edge that could be struck sweeps over the place for a post.")
        _, at, striker = found[-1][1]
        disc = layout.plate(ground, "stop", layout.process.thickness)
        shaped(disc, Profile(circle(2 * radius, at)), at)
        seats = [layout.seat(plate, at, post) for plate in (layout.foot(), disc)]
        column = layout.column(
            f"the post of {disc.name}", layout.name("stop"), ground, at, post, seats
        )
        column.friends.add(striker)
        striker.straight = True
        engage(layout, striker, disc)
        drive = layout.sweep.ends[self.driver][self.sense > 0]
        message = (
            f"{striker.name} meets {disc.name} at drive {drive:z.1f}.{self._locks(layout, drive)}"
        )
        layout.notes.append(Finding("stops", "pass", message, striker.link, drive=drive))

    def grow(self, layout: Layout, choice: int) -> None:
        """Where the driver swings out of the frame's bounds, a tail on it swings into them."""
        if choice < PLAIN:
            return
        plate, pivot = layout.host(self.driver), ground_pivot(layout.mechanism, self.driver)
        if not (plate and pivot) or plate.footprint:
            raise BuildError("The driver cannot be given a tail.")
        at = spots(layout.mechanism)[pivot]
        far = max((centre - at for centre, _ in plate.bosses), key=abs)
        layout.boss(plate, at - TAILS[choice - PLAIN] * complex(unit(far)), 0.0)

    def _places(self, layout: Layout, post: Style, radius: float) -> Iterator[Post]:
        """Best first, each clear of its striker over the whole travel and apart from the rest."""
        sweep, taken = layout.sweep, list[complex]()
        alone = len(sweep.drives) == 1  # with two drivers, only their own links have a fixed end
        strikers = [
            plate
            for plate in layout.plates
            if not plate.make and plate.name not in self.bent
            if plate.link == self.driver or (alone and plate.link != sweep.ground)
        ]
        places = [
            place for plate in strikers for place in self._beside(layout, plate, post, radius)
        ]
        for place in sorted(places, key=lambda place: place.cost):
            if all(abs(place.at - other) > APART * len(taken) for other in taken):
                seen = sweep.trace(sweep.ground, place.at, place.striker.link)
                if _distance(layout, place.striker, seen).min() > radius + GAP / 2:
                    taken.append(place.at)
                    yield place

    def _beside(self, layout: Layout, plate: Plate, post: Style, radius: float) -> list[Post]:
        """Places against the edge of a plate at the end of the travel, which it comes up to."""
        sweep, drive = layout.sweep, self.sense * layout.sweep.drives[self.driver]
        last = int(drive.argmax())
        before = int(np.abs(drive - drive[last] + min(1.0, np.ptp(drive) / 10)).argmin())
        outline = shapely.Polygon(layout.shape(plate).profile.polygon.exterior)
        rim = outline.buffer(radius + GAP + 0.02, quad_segs=32).exterior
        along = shapely.line_interpolate_point(rim, np.arange(0, rim.length, STEP))
        turn, shift = sweep.relative(plate.link, sweep.ground, last)
        places = from_xy(shapely.get_coordinates(along)) * turn + shift
        # A coarse look at the whole travel first; `_places` takes the fine one.
        samples = np.r_[last, before, 0 : len(drive) : 1 + len(drive) // 24]
        turn, shift = sweep.relative(sweep.ground, plate.link, samples)
        apart = _distance(layout, plate, places[:, None] * turn + shift)
        speed = (apart[:, 1] - apart[:, 0]) / max(drive[last] - drive[before], 1e-9)
        good = (speed > SLOWEST) & (apart.min(axis=1) > radius + GAP / 2)
        good[good] = frame_has_room(layout, places[good], post)
        places, speed = places[good], speed[good]
        pivots = [centre for foot in layout.feet for centre, _ in foot.bosses] or [0j]
        cost = shapely.distance(
            shapely.multipoints(to_xy(pivots)).envelope, shapely.points(to_xy(places))
        )
        cost += SLOW_COST * np.maximum(1 - speed / AMPLE, 0)
        cost += CROSSED_COST * sweepers(layout, places, radius, [plate])
        return [Post(float(c), complex(at), plate) for c, at in zip(cost, places, strict=True)]

    def _locks(self, layout: Layout, drive: float) -> str:
        """A sentence on a stop that lies just past the output's dead centre, as a clamp's does."""
        mechanism, output = layout.mechanism, layout.mechanism.output_link
        if not output or len(layout.sweep.drives) > 1 or not driver_of(mechanism).lap:
            return ""
        back = np.linspace(0, min(OVER_CENTRE, np.ptp(layout.sweep.drive) / 2), 151)
        moved = links_of(simulate(mechanism, drive - self.sense * back)).moved(output)
        turning = [k for k in (moved.argmin(), moved.argmax()) if 0 < k < len(back) - 1]
        if not turning or np.ptp(moved) < 1e-6 or not axis_of(mechanism, output):
            return ""
        return (
            f" That is {back[turning[0]]:.1f} degrees over centre, so a load that pushes {output}"
            " back holds the linkage against the stop."
        )


def _distance(layout: Layout, plate: Plate, places: np.ndarray) -> Reals:
    outline = shapely.Polygon(layout.shape(plate).profile.polygon.exterior)
    return np.asarray(shapely.distance(outline, shapely.points(to_xy(places))))
