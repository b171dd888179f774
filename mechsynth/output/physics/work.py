"""What a machine is to work on: a route for its pen, or a block for its jaws."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from ...analysis.reach.inverse import inverse_kinematics
from ...kinematics import driver_of, travel
from ...model import InputError, Length, Mechanism, Place, validate
from ...model.geometry import Reals
from ..tables import write_csv

STEP = 1.0  # mm: the most from one row of a route's table to the next


@dataclass(frozen=True)
class Route:
    """A line along which two drivers are to lead the output point.

    points: the (x, y) of its corners, in mm, such as the `Targets` of a drawing. A closed drawing
        is followed back to its start.
    within: two corners of a rectangle, in mm. The line is scaled to fill that, and centred in it.
    """

    points: Sequence[Place]
    within: Sequence[Place] | None = None

    def __post_init__(self) -> None:
        given, closed = self.points, getattr(self.points, "closed", False)
        points = validate.rows("points of the route", list(given) if closed else given, "x", "y")
        if len(points) < 2 or not np.ptp(points, axis=0).any():
            raise InputError("The route has no length; give two or more different points.")
        points = np.vstack([points, points[:1]]) if closed else points
        if self.within is not None:
            box = np.array(validate.region("within", self.within))
            scale = 1 / (np.ptp(points, axis=0) / np.ptp(box, axis=0)).max()
            points = (points - _middle(points)) * scale + _middle(box)
        object.__setattr__(self, "points", tuple(map(tuple, points.tolist())))


@dataclass(frozen=True)
class Block:
    """A block that jaws are to grip. It is held in its place until they have closed.

    size: its width and height, in mm.
    at: the (x, y) of its centre, in mm.
    mass: in kg.
    friction: the coefficient between it and the jaws.
    """

    size: tuple[Length, Length]
    at: Place
    mass: float
    friction: float = 0.4

    def __post_init__(self) -> None:
        for side in validate.row("size of the block", self.size, "width", "height"):
            validate.number("A side of the block", side, above=0)
        validate.point("at of the block", self.at)
        validate.number("mass of the block", self.mass, above=0)
        validate.number("friction of the block", self.friction, least=0, most=2)


def _middle(points: Reals) -> Reals:
    return np.asarray((points.min(axis=0) + points.max(axis=0)) / 2)


def route_table(mechanism: Mechanism, route: Route) -> Reals:
    """Rows of x, y, the drive and the second drive."""
    if not isinstance(route, Route):
        raise InputError(f"route is {validate.shown(route)}; give ms.Route(points).")
    if not mechanism.second_driver:
        raise InputError("A route needs two drivers; give a second_driver, or leave the route out.")
    points = shapely.get_coordinates(shapely.LineString(route.points).segmentize(STEP))
    return np.column_stack([points, inverse_kinematics(mechanism, points)])


def write_route(mechanism: Mechanism, route: Route, folder: Path) -> None:
    """route.csv. A servo is fitted with its driver at mid travel, and is then at 90 degrees."""
    table, header = route_table(mechanism, route), ["x (mm)", "y (mm)"]
    ends = {mechanism.driver: travel(mechanism).working}
    ends[mechanism.second_driver or ""] = mechanism.second_travel or (0, 0)
    header += [f"{link} ({driver_of(mechanism, link).unit})" for link in ends]
    for column, (link, (low, high)) in enumerate(ends.items(), 2):
        if driver_of(mechanism, link).lap:
            header.append(f"servo of {link} (degrees)")
            table = np.column_stack([table, 90 + table[:, column] - (low + high) / 2])
    write_csv(header, (table.round(3) + 0.0).tolist(), folder / "route.csv")
