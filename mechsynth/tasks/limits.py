"""What the user allows a design to be."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from ..model import InputError, Length, Place, validate
from ..model.geometry import Reals, to_xy
from .convex import corners_of
from .passage import Passage

MOUNT_MARGIN = 12.0  # mm from a fixed pivot to the edge of the mount, for the frame round it


@dataclass(frozen=True, kw_only=True)
class Limits:
    """Bounds on a design. Each is optional, and no candidate breaks one that is given.

    full_rotation: whether the driver must turn all the way round, as a motor needs.
    min_transmission: the least transmission angle, from 0 to 90 degrees. It holds over the travel
        that the task uses, or with `full_rotation` over the whole turn.
    min_length: the least distance between two pins of one link, the frame included, in mm.
    max_length: the greatest distance between two points of one link, the tracing point included, in
        mm.
    max_ratio: the most that the longest distance between pins may be, over the shortest.
    pivot_region: where the fixed pivots must lie, as (x, y) in mm. Give two opposite corners of a
        rectangle, or the corners of a polygon in order.
    keep_out: a list of regions of that form, which the centre line of no moving link may enter.
    mount: the wall that the frame is screwed to, as a region of that form. Synthesis keeps the
        fixed pivots 12 mm inside it and, without `full_rotation`, the working travel to the task.
    max_links: the most links, the frame included, from 4 to 16. `family="any"` goes up to it, and
        by default to 8.

    >>> Limits(min_transmission=40, pivot_region=[(0, 0), (80, 50)]).pivot_region
    ((0.0, 0.0), (80.0, 0.0), (80.0, 50.0), (0.0, 50.0))
    """

    full_rotation: bool = False
    min_transmission: float | None = None
    min_length: Length | None = None
    max_length: Length | None = None
    max_ratio: float | None = None
    pivot_region: Sequence[Place] | None = None
    keep_out: Sequence[Sequence[Place]] | None = None
    mount: Sequence[Place] | None = None
    max_links: int | None = None

    def __post_init__(self) -> None:
        validate.flag("full_rotation", self.full_rotation)
        bounds: dict[str, dict[str, float]] = {
            "min_transmission": {"least": 0, "most": 90},
            "min_length": {"least": 0},
            "max_length": {"above": 0},
            "max_ratio": {"least": 1},
        }
        for name, bound in bounds.items():
            if getattr(self, name) is not None:
                object.__setattr__(self, name, validate.number(name, getattr(self, name), **bound))
        if self.max_links is not None:
            most = validate.integer("max_links", self.max_links, least=4, most=16)
            object.__setattr__(self, "max_links", most)
        if self.min_length and self.max_length and self.min_length > self.max_length:
            raise InputError(
                f"min_length ({self.min_length:g}) is over max_length ({self.max_length:g});"
                " lower the one or raise the other."
            )
        for name in ("pivot_region", "mount"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, validate.region(name, getattr(self, name)))
        if self.keep_out is not None:
            object.__setattr__(self, "keep_out", validate.regions("keep_out", self.keep_out))

    @cached_property
    def _barred(self) -> Any:
        return shapely.union_all([shapely.Polygon(region) for region in self.keep_out or ()])

    @cached_property
    def _region(self) -> Any:
        region = shapely.Polygon(self.pivot_region) if self.mount is None else _on_mount(self)
        shapely.prepare(region)
        return region


@dataclass(frozen=True, kw_only=True)
class _Sited(Limits):
    """Limits with what the user gives elsewhere, which so reaches every method and the verifier."""

    margin: float = MOUNT_MARGIN
    passage: Passage | None = None


def with_mount(limits: Limits, mount: Any, margin: float = MOUNT_MARGIN) -> Limits:
    """The limits with this mount, or None, and the fixed pivots `margin` mm inside it."""
    return _sited(limits, mount=mount, margin=margin)


def with_passage(limits: Limits, passage: Passage | None) -> Limits:
    """The limits with a body that is to miss its obstacles."""
    return limits if passage is None else _sited(limits, passage=passage)


def mount_margin(limits: Limits) -> float:
    """How far the fixed pivots stay inside the mount."""
    return limits.margin if isinstance(limits, _Sited) else MOUNT_MARGIN


def passage_of(limits: Limits) -> Passage | None:
    """The body and the obstacles, if the task has them."""
    return limits.passage if isinstance(limits, _Sited) else None


def _sited(limits: Limits, **changes: Any) -> Limits:
    values = {field.name: getattr(limits, field.name) for field in fields(limits)}
    return _Sited(**values | changes)


def _on_mount(limits: Limits) -> Any:
    """Where the mount leaves room for pivots. Only a search asks, so only a search is refused."""
    wall, margin = shapely.Polygon(limits.mount), mount_margin(limits)
    room = wall.buffer(-margin, join_style="mitre")
    if room.is_empty:
        width, height = np.ptp(np.array(limits.mount), axis=0)
        least = f"{2 * margin + 1:.4g} by {2 * margin + 1:.4g} mm for one pivot"
        if limits.min_length:
            least += f", and {2 * margin + 1 + limits.min_length:.4g} mm long for two"
        raise InputError(
            f"mount spans {width:.4g} by {height:.4g} mm, and has no place that is {margin:.4g} mm"
            f" from every edge, as a fixed pivot must be. Give a mount of at least {least}."
        )
    if limits.pivot_region is None:
        return room
    shared = shapely.get_parts(room.intersection(shapely.Polygon(limits.pivot_region)))
    if not shapely.area(shared).any():
        raise InputError(
            f"No part of pivot_region lies {margin:.4g} mm inside mount, as a fixed pivot must."
            " Move or enlarge one of them, or leave out pivot_region."
        )
    return shapely.union_all(shared[shapely.area(shared) > 0])


def as_limits(limits: Limits | None) -> Limits:
    """The limits given, or none."""
    if limits is not None and not isinstance(limits, Limits):
        raise InputError(f"limits is {validate.shown(limits)}; give ms.Limits(...).")
    return limits or Limits()


def barred_area(limits: Limits) -> Any:
    """All the keep-out regions, as one shapely geometry."""
    return limits._barred


def pivot_area(limits: Limits) -> Any:
    """Where the pivot region and the mount let fixed pivots be, as a shapely geometry."""
    return limits._region


def pivot_corners(limits: Limits) -> Sequence[Place] | None:
    """The corners of that area, or of its largest piece; None if the pivots are free."""
    if limits.mount is None:
        return limits.pivot_region
    largest = max(shapely.get_parts(limits._region), key=shapely.area)
    return [(z.real, z.imag) for z in corners_of(largest).tolist()]


def outside_region(limits: Limits, pivots: Any) -> Reals:
    """How far each pivot lies outside the area that is allowed."""
    spots = np.asarray(pivots, complex)
    distance = np.zeros(spots.shape)
    if limits.pivot_region or limits.mount:
        out = ~shapely.contains_xy(limits._region, spots.real, spots.imag) & np.isfinite(spots)
        points = shapely.points(spots[out].real, spots[out].imag)
        distance[out] = shapely.distance(limits._region, points)
    return distance


def inside_keep_out(limits: Limits, starts: Any, ends: Any) -> Reals:
    """How much of each bar lies in a keep-out region."""
    bars = np.nan_to_num(np.stack(np.broadcast_arrays(starts, ends), axis=-1), posinf=0, neginf=0)
    lines = shapely.linestrings(to_xy(bars))
    shapely.prepare(limits._barred)
    inside, hit = np.zeros(lines.shape), shapely.intersects(limits._barred, lines)
    inside[hit] = shapely.length(shapely.intersection(limits._barred, lines[hit]))
    return inside
