"""A machine before it has heights: plates, the columns through them, and rules between them.

Joints, drives and guides add themselves to a Layout. Stacking then finds a height for every
plate, and each thing turns itself into pieces.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import shapely

from ..analysis.loads.given import Loads, Spring
from ..model import Finding, Mechanism
from ..model.geometry import Flags, to_xy, unit
from .columns import Body, Column, Heights, Plate, Seat, Side, Stand
from .geometry.lettering import engrave
from .geometry.outline import Bar, Outline, truss
from .geometry.profile import Disc, Profile, alike, circle, hull
from .geometry.sweep import Shape, Sweep
from .hardware.springs import DrawnSpring
from .options import Options
from .part import Part, Piece, flat_part
from .pins import Style
from .process import inside_radius
from .shafts import Shaft
from .standing.mounting import Mounting


@dataclass(frozen=True, eq=False)
class Toothed:
    """A gear, or a rack with an infinite `count`. Its load is the one that leads link `led`."""

    plate: Plate
    count: float
    module: float
    led: str
    width: float  # of the face that bears


class Closing(NamedTuple):
    """A last step of assembly, for the pieces that have `tag` among their joints.

    Its text may depend on where those pieces come to lie.
    """

    tag: str
    title: str
    text: str | Callable[[Sequence[Piece]], str]


class Layout:
    """Everything in one way of building a mechanism."""

    def __init__(
        self, mechanism: Mechanism, options: Options, sweep: Sweep, loads: Loads | None = None
    ) -> None:
        self.mechanism, self.options, self.sweep, self.loads = mechanism, options, sweep, loads
        self.kit, self.process = options.kit, options.process
        self.gap = self.kit.gap  # along z, between parts that pass each other
        self.frame_thickness = options.links[mechanism.ground].thickness
        self.bays = 1  # the frame has one plate more, if there are several
        self.borne = False  # whether the shaft runs in every plate, as it does through bays
        self.bare_front = False  # whether a foot that could be on either plate is on the back one
        self.plates: list[Plate] = []
        self.own: dict[str, list[Plate]] = {}  # of each moving link: those that hold its pins
        self.hubs: dict[str, list[Plate]] = {}  # of each link: the wheels on its pivot
        self.styles: dict[str, Style] = {}  # of the pin at each point
        self.taken: set[str] = set()  # points that are no pins, but that a joint has a use for
        self.claimed: set[str] = set()  # sliding links that a drive has made, with their guides
        self.beyond: set[str] = set()  # the links in front of the frame's front plate
        self.feet: list[Plate] = []
        self.columns: list[Column] = []
        self.bodies: list[Body] = []
        self.rules: list[tuple[Plate, Plate, float]] = []
        self.gaps: dict[frozenset[Plate], float | None] = {}  # None: they share their height
        self.pins: list[Stand] = []  # those of the mechanism, which the builder cannot move
        self.heads: Mapping[str, bool] = {}  # joints whose head must be to the front, or the back
        self.turnable: set[str] = set()  # joints that heed `heads`, though they are no columns
        self.wary = False  # whether its own screws keep off the path of every pin
        self.toothed: list[Toothed] = []
        self.tie_rods: dict[Plate, float] = {}  # each with its thread
        self.journals: dict[str, float] = {}  # the diameter at each joint that is an eccentric
        self.rollers: dict[Column, str] = {}  # each pin, with the link that its roller leads
        self.outboard: set[Plate] = set()  # the plates in front of the frame's front plate
        self.behind: list[Disc] = []  # room that the drive takes behind the frame
        self.swept_behind: list[Disc] = []  # and that which a hand crank sweeps, further back
        # Those that are built, as the stock articles pull, by their number in the loads or name.
        self.springs: dict[int | str, Spring] = {}
        self.fixings: dict[Column, float] = {}  # the screws of attached solids, with their grips
        self.drawn_springs: list[DrawnSpring] = []
        self.added: dict[Plate | Column, str] = {}  # by accessories, each with what it is part of
        self.closings: list[Closing] = []
        self.bounds = _bounds(options)
        self.extras: list[Callable[[Heights, Sequence[Piece]], Iterable[Piece]]] = []
        self.checks: list[Callable[[Sequence[Piece]], Iterable[Finding]]] = []
        self.notes: list[Finding] = []
        self.mounting: Mounting | None = None  # once the frame is drawn
        self._made: list[Part] = []  # the flat ones, of which copies may have the like
        self._names = {name.casefold() for name in mechanism.links}

    def name(self, wanted: str) -> str:
        """A name that no link or other part has."""
        name, count = wanted, 1
        while name.casefold() in self._names:
            count += 1
            name = f"{wanted} {count}"
        self._names.add(name.casefold())
        return name

    def plate(self, link: str, role: str = "", thickness: float | None = None) -> Plate:
        """A new plate of `link`; the one with no `role` takes the link's name."""
        name = self.name(f"{link} {role}") if role else link
        self.plates.append(Plate(name, link, thickness or self.options.links[link].thickness))
        return self.plates[-1]

    def host(self, link: str) -> Plate | None:
        """The plate that things are fixed to; None for the frame, and for a bare block."""
        return self.own[link][0] if link in self.own else None

    def foot(self, side: Side = "either", bay: int | None = None) -> Plate:
        ground = self.mechanism.ground
        side = "back" if side == "either" and self.bare_front else side
        self.feet.append(Plate(ground, ground, self.frame_thickness, side=side, bay=bay))
        return self.feet[-1]

    def drill(self, plate: Plate, at: complex, diameter: float, nominal: float = 0.0) -> None:
        """A hole, with a boss round it that is sized for the `nominal` diameter."""
        plate.holes.append(circle(diameter, at))
        self.boss(plate, at, nominal or round(diameter))

    def boss(self, plate: Plate, at: complex, hole: float) -> None:
        radius = max(hole, self.options.pin) / 2 + self.options.margin(plate.link)
        plate.bosses.append((at, radius))

    def key(self, plate: Plate, at: complex, shaft: Style, heading: complex = 1) -> None:
        """Fix `plate` on a shaft that is not round."""
        plate.holes += [hole.moved(at, heading) for hole in shaft.key_holes()]
        self.boss(plate, at, shaft.pin)

    def seat(self, plate: Plate, at: complex, style: Style, fixed: bool = True) -> Seat:
        """Drill `plate` for a column of this style."""
        insert = None if fixed else style.insert(plate.thickness)
        self.drill(plate, at, style.hole(fixed), 0.0 if insert else style.pin)
        if insert is None:
            return Seat(plate, fixed)
        width = insert.height if style.clamps_inserts else max(insert.height, plate.thickness)
        return Seat(plate, fixed, insert, width)

    def column(
        self,
        name: str,
        joint: str,
        link: str,
        at: complex,
        style: Style,
        seats: list[Seat],
        head_up: bool | None = None,
    ) -> Column:
        head_up = self.heads.get(joint) if head_up is None else head_up
        if head_up is None and self.options.mount and any(seat.plate.side for seat in seats):
            head_up = False  # a head needs a shallower pocket than a nut
        ends = [style.head, style.tail][:: -1 if head_up else 1]
        if head_up is None and any(seat.plate.side for seat in seats):
            ends = [style.head] * 2
        below, above = (end + self.process.play * any(not s.fixed for s in seats) for end in ends)
        self.columns.append(Column(name, joint, link, at, style, seats, below, above, head_up))
        self.join(self.columns[-1])
        return self.columns[-1]

    def join(self, column: Column) -> None:
        """Keep the plates on a column as far apart as its style needs."""
        style = column.style
        for seat in column.seats:
            seat.plate.joints.add(column.joint)
        for a, b in combinations(column.seats, 2):
            pair = frozenset([a.plate, b.plate])
            if (known := self.gaps.get(pair, 0.0)) is not None:
                gap = style.frame_gap if a.plate.side or b.plate.side else style.gap
                self.gaps[pair] = max(known, gap + a.pad + b.pad)

    def spare_own_pins(self, shaft: Column, plates: Sequence[Plate]) -> None:
        """The pins of these plates turn with the shaft, so they need clear only its outline."""
        assert isinstance(shaft.style, Shaft)
        for pin in (c for c in self.columns if any(seat.plate in plates for seat in c.seats)):
            apart = shaft.style.distance((pin.at - shaft.at) / shaft.heading)
            if apart >= pin.style.radius + self.options.clearance:
                shaft.spares.add(pin.name)

    def has_room(self, link: str, at: complex, radius: float) -> bool:
        """Whether a screw of `link` can stand here, beside the pins that pass through that link."""
        columns = [Stand(c.at, c.style.radius, (c.link,)) for c in self.columns if c.link == link]
        for pin in (*self.pins, *columns):
            path: Any = pin.at
            if link not in pin.links:
                if not self.wary:
                    continue
                path = self.sweep.trace(pin.links[0], pin.at, link)
            if np.abs(path - at).min() < pin.radius + radius + self.options.clearance:
                return False
        return True

    def room_for(self, link: str, radius: float, choices: Sequence[complex]) -> complex:
        """The first of the places that has room for a screw; the first of all if none has."""
        return next((at for at in choices if self.has_room(link, at, radius)), choices[0])

    def rule(self, low: Plate, high: Plate, least: float, most: float | None = None) -> None:
        """Keep the back of `high` between `least` and `most` above the back of `low`."""
        self.rules.append((low, high, least))
        if most is not None:
            self.rules.append((high, low, -most))

    def level(self, first: Plate, other: Plate) -> None:
        """Keep the middles of two plates at one height. They may touch."""
        rise = (first.thickness - other.thickness) / 2
        self.rule(first, other, rise, rise)
        self.gaps[frozenset([first, other])] = None

    def within(self, places: Any, radius: float) -> Flags:
        """Whether the frame may have a boss of that radius at each place."""
        places = np.asarray(places, complex)
        if self.bounds is None:
            return np.ones(places.shape, bool)
        inner = self.bounds.buffer(-radius + 1e-6)
        return np.asarray(shapely.contains_xy(inner, places.real, places.imag))

    def corner(self) -> float:
        """The radius of inside corners."""
        return max(2.0, inside_radius(self.process))

    def outline(self, plate: Plate) -> Outline:
        """The plate's outline, drawn straight if it has none yet."""
        if plate.outline is None:
            width = self.options.width(plate.link)
            plate.outline = truss(
                plate.bosses, width, self.corner(), plate.holes, 8 if plate.square else 1
            )
        return plate.outline

    def shape(self, plate: Plate) -> Shape:
        return Shape(plate.link, plate.footprint or self.outline(plate).profile)

    def drafted(self, plate: Plate) -> Shape:
        """Its shape so far, without settling its outline."""
        return Shape(plate.link, plate.footprint or Profile(hull(plate.bosses)))

    def cut(self, plate: Plate, z: float) -> Iterable[Piece]:
        """The pieces of a plate at its height."""
        if plate.make:
            return plate.make(plate, z)
        profile, bars = self.outline(plate)
        origin = plate.bosses[0][0]
        far = max((centre - origin for centre, _ in plate.bosses), key=abs)
        heading = 1 + 0j if plate.square else complex(unit(far)) or 1 + 0j
        return [
            self.flat(plate, profile.pierced(plate.holes), (*bars, *plate.bars), origin, heading, z)
        ]

    def flat(
        self,
        plate: Plate,
        profile: Profile,
        bars: Sequence[Bar],
        origin: complex,
        heading: complex,
        z: float,
    ) -> Piece:
        """A piece of sheet with its name on it, drawn in the machine but described at `origin`."""
        back = heading.conjugate()
        own = profile.moved(-origin * back, back)
        tags = frozenset(plate.joints)
        for part in (part for part in self._made if part.height == plate.thickness):
            if alike(part.slabs[0].profile, own):
                return Piece(part, plate.link, origin, z, heading, joints=tags)
            if alike(part.slabs[0].profile, own.mirrored()):
                return Piece(part, plate.link, origin, z + part.height, heading, "inverted", tags)
        bars = [((a - origin) * back, (b - origin) * back) for a, b in bars]
        marks = engrave(plate.name, own, bars) if self.options.lettering else ()
        part = flat_part(plate.name, own, plate.thickness, self.process, marks, plate.notes)
        self._made += [part] * bool(self.options.bays)
        return Piece(part, plate.link, origin, z, heading, joints=tags)


def _bounds(options: Options) -> Any:
    """The area that the frame must stay in, if there is one."""
    areas = [shapely.Polygon(to_xy(options.mount))] if options.mount else []
    areas += [options.outline.polygon] if options.outline else []
    return shapely.intersection_all(areas) if areas else None
