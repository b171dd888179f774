"""From shapely's regions back to profiles."""

from typing import Any

import shapely

from ..builder.geometry.profile import Profile, polygon
from ..model.geometry import from_xy


def profile_of(region: Any) -> Profile:
    """A shapely polygon as straight edges."""
    outer, *holes = (
        polygon(from_xy(shapely.get_coordinates(ring)[:-1])) for ring in shapely.get_rings(region)
    )
    return Profile(outer, tuple(holes))
