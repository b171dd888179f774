"""Two screws that fix a solid of the user's own to its link."""

from typing import Any

import numpy as np
import shapely

from ...model import BuildError, Finding
from ...model.geometry import to_xy
from ..layout import Layout
from ..pins import Holding
from .base import Accessory, grid_over, has_room, plate_of, post_for, screw_on

FLOOR = 6.0  # mm of the solid under a nut; where it is thicker, the nut is sunk
WIDEST = 80.0  # mm between the screws: more would only make the link larger


class AttachmentScrews(Accessory):
    """They go through the face that lies on the link, as near the link as they can."""

    noun, choices = "what holds the load", 3

    def __init__(self, link: str, shape: Any) -> None:
        from ..solids.attach import footing

        self.link, self.footing = link, footing(shape)

    def lacking(self) -> Finding:
        message = f"The solid attached to {self.link} has no room for two screws, and is not fixed."
        remedy = "Give it a flat foot on z = 0, at least 14 by 30 mm, or glue it."
        return Finding("attachment", "warning", message, self.link, remedy=remedy)

    def add(self, layout: Layout, choice: int) -> None:
        area, height, behind = self.footing
        post, host = Holding(post_for(layout), min(height, FLOOR)), plate_of(layout, self.link)
        host = layout.own[self.link][0] if behind and layout.own[self.link] else host
        bore = post.radius + layout.options.clearance if height > FLOOR else post.hole(True) / 2
        solid = area.buffer(-bore - layout.process.min_wall)
        places = np.zeros(0, complex) if solid.is_empty else grid_over(solid)
        places = places[has_room(layout, host, places, post)]
        own = shapely.multipoints(to_xy([at for at, _ in host.bosses])).convex_hull
        off = shapely.distance(own, shapely.points(to_xy(places)))
        nearest = np.argsort(off, kind="stable")[:400][choice::3]
        places, off = places[nearest], off[nearest]
        apart = np.abs(places[:, None] - places)
        worth = np.minimum(apart, WIDEST / (1 + choice)) - 2 * (off[:, None] + off) - apart / 100
        worth[apart < 2 * post.radius + layout.options.clearance + 0.1] = -np.inf
        if not np.isfinite(worth).any():
            raise BuildError("Its foot is too small.")
        for k in np.unravel_index(worth.argmax(), worth.shape):
            screw = screw_on(layout, f"{self.link} attachment", complex(places[k]), post, [host])
            if behind:
                screw.turn_round()
            layout.fixings[screw] = post.grip
