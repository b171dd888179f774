"""What the planner may ask of an accessory, and what the accessories share."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np
import shapely

from ...model import BuildError, Finding
from ...model.geometry import Flags, Points, Reals, to_xy
from ..columns import Anchor, Body, Column, Plate
from ..geometry.profile import Profile, circle
from ..geometry.sweep import Shape
from ..hardware.fasteners import thread_name
from ..hardware.kits import PrintedKit
from ..layout import Layout
from ..pins import Style, post_of

GRID = 40  # places across a plate at which a screw is tried
FINEST = 1.0  # mm between them


class Accessory:
    """It can be built in some number of ways, its `choices`, and the planner takes the first that
    can be stacked. If none can, one that is `required` fails the build, and any other is left out.
    """

    noun: ClassVar[str]  # for all of its kind
    choices = 1
    required = False
    picky: ClassVar[bool] = False  # whether every choice is tried, for the lowest stack
    needs_outlines: ClassVar[bool] = False  # whether it is added last, when no link can grow more

    def grow(self, layout: Layout, choice: int) -> None:
        """Enlarge the links, for one that needs their outlines."""

    def add(self, layout: Layout, choice: int) -> None:
        """Add its plates, columns and rules; or raise BuildError if it has no room."""
        raise NotImplementedError

    def equip(self, layout: Layout, choice: int) -> None:
        """`add`, with a record of what it has added."""
        plates, columns = len(layout.plates), len(layout.columns)
        self.add(layout, choice)
        parts: list[Plate | Column] = [*layout.plates[plates:], *layout.columns[columns:]]
        layout.added |= dict.fromkeys(parts, self.noun)

    def lacking(self) -> Finding:
        """What to say if it is left out."""
        raise NotImplementedError


def plate_of(layout: Layout, link: str) -> Plate:
    """The plate of a moving link that things can be screwed to."""
    plates = [p for p in (*layout.own[link][::-1], *layout.hubs.get(link, ())) if not p.make]
    if not plates:
        raise BuildError(f"{link} is a bought part or a bare block, with no plate to screw to.")
    return plates[0]


def post_for(layout: Layout, thread: float = 4) -> Style:
    return post_of(layout.kit, thread)


def named(post: Style, layout: Layout) -> str:
    """What several such posts are called."""
    if isinstance(layout.kit, PrintedKit):
        return f"printed {post.pin:g} mm pins"
    return f"{thread_name(post.pin)} screws"


def has_room(
    layout: Layout, plate: Plate, places: Points, post: Style, wary: bool = False
) -> Flags:
    """Whether that post can stand on the plate at each place, beside what is there already.

    If `wary`, no other moving link may pass over it, and so it can reach through any layer.
    """
    places, wall = np.asarray(places, complex), layout.process.min_wall + 0.1
    free, points = np.ones(places.shape, bool), shapely.points(to_xy(places))
    for column in layout.columns:
        if any(seat.plate.link == plate.link for seat in column.seats):
            reach = column.style.radius + post.radius + layout.options.clearance + 0.05
            free &= np.abs(places - column.at) > reach
    for hole in plate.holes:
        free &= shapely.distance(Profile(hole).polygon, points) > post.hole(True) / 2 + wall
    for other in layout.plates if wary else ():
        if other.link not in (plate.link, layout.mechanism.ground):
            shape, reach = layout.drafted(other), post.radius + layout.options.clearance
            free[free] = ~layout.sweep.covers(shape, places[free], reach, plate.link)
    if plate.footprint:  # a wheel or a pawl cannot grow
        solid = layout.outline(plate).profile.polygon.buffer(-post.hole(True) / 2 - wall)
        free &= shapely.contains_xy(solid, places.real, places.imag)
    return free


def places_on(layout: Layout, plate: Plate, post: Style, beyond: float = 0.0) -> Points:
    """Places with room for a post, on the plate or up to `beyond` off it."""
    if plate.footprint:
        area = layout.outline(plate).profile.polygon
    else:
        area = shapely.multipoints(to_xy([at for at, _ in plate.bosses])).convex_hull
        area = area.buffer(beyond + FINEST)
    places = grid_over(area)
    return places[has_room(layout, plate, places, post)]


def grid_over(area: shapely.Geometry) -> Points:
    x0, y0, x1, y1 = area.bounds
    step = max(FINEST, np.sqrt(area.area) / GRID)
    places = (np.arange(x0, x1, step) + 1j * np.arange(y0, y1, step)[:, None]).ravel()
    return np.asarray(places[shapely.contains_xy(area, places.real, places.imag)])


def frame_has_room(layout: Layout, places: Points, post: Style) -> Flags:
    """The same for the frame, with its bounds, its keep-out regions and the motor behind it."""
    ground, clearance = layout.mechanism.ground, layout.options.clearance
    boss = max(post.pin, layout.options.pin) / 2 + layout.options.margin(ground)
    free = layout.within(places, max(boss, post.radius + 3))
    feet = Plate(ground, ground, 0.0, holes=[hole for foot in layout.feet for hole in foot.holes])
    free[free] = has_room(layout, feet, places[free], post)
    for centre, radius in layout.behind:
        free &= np.abs(places - centre) > radius + post.radius + clearance
    for body in (body for body in layout.bodies if not body.anchors):
        free[free] = ~layout.sweep.covers(body.shape, places[free], boss + clearance + 0.1)
    return free


def sweepers(layout: Layout, places: Points, radius: float, own: Sequence[Plate] = ()) -> Reals:
    """How many plates pass over a post of the frame at each place, other than its `own`."""
    count = np.zeros(len(places))
    for plate in (plate for plate in layout.plates if plate not in own):
        count += layout.sweep.covers(layout.drafted(plate), places, radius)
    return count


def screw_on(
    layout: Layout, name: str, at: complex, post: Style, plates: Sequence[Plate]
) -> Column:
    """A post that holds plates of one link together, with its head to the back."""
    seats = [layout.seat(plate, at, post) for plate in plates]
    link = plates[0].link
    return layout.column(
        f"a screw of {name}", layout.name(f"{link} fixing"), link, at, post, seats, False
    )


def keep_clear(
    layout: Layout, plate: Plate, area: Profile, own: Sequence[Column], from_back: bool = False
) -> None:
    """Let nothing but its `own` screws lie in front of the plate, over that area; or even beside
    it, if the room is kept `from_back`.
    """
    anchor, name = (
        Anchor(plate, plate.thickness * (not from_back), plate.thickness),
        "the load on a link",
    )
    spares = {name, *(column.name for column in own)}
    layout.bodies.append(Body(name, Shape(plate.link, area), [anchor], {plate}, None, spares, True))


def everywhere(layout: Layout, at: complex) -> Profile:
    """An area that takes in the whole machine."""
    return Profile(circle(8 * layout.mechanism.size, at))
