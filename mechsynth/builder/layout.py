"""A machine before it has heights: plates, the columns through them, and rules between them.

Joints, drives and guides add themselves to a Layout. Stacking then finds a height for every
plate, and each thing turns itself into pieces.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any, Literal, NamedTuple

import numpy as np
import shapely

from ..analysis.loads.given import Loads, Spring
from ..model import Finding, Mechanism
from ..model.geometry import Flags, to_xy, unit
from .geometry.lettering import engrave
from .geometry.outline import Bar, Outline, truss
from .geometry.profile import Contour, Disc, Profile, alike, circle, hull
from .geometry.sweep import Shape, Sweep
from .hardware.springs import DrawnSpring
from .options import Options
from .part import Attitude, Part, Piece, flat_part
from .pins import Row, Span, Style
from .process import inside_radius
from .shafts import Shaft
from .standing.mounting import Mounting

Side = Literal["either", "back", "front"]
Heights = Mapping["Plate", float]


@dataclass(eq=False)
class Plate:
    """Something flat that needs a height.

    Its outline is drawn round its `bosses`, unless it has a `footprint` and can `make` its own
    pieces. A *foot* stands for a spot on the frame, on the `side` that stacking will choose.
    """

    name: str
    link: str
    thickness: float
    bosses: list[Disc] = field(default_factory=list)
    holes: list[Contour] = field(default_factory=list)
    bars: list[Bar] = field(default_factory=list)  # where the name may go, besides between bosses
    joints: set[str] = field(default_factory=set)
    outline: Outline | None = None
    footprint: Profile | None = None
    make: Callable[["Plate", float], Iterable[Piece]] | None = None
    sheets: int = 1  # how many thicknesses of sheet it is made of
    side: Side | None = None
    bent: bool = False
    notes: list[str] = field(default_factory=list)  # for its drawing
    square: bool = False  # is described along the machine's own axes, and has only large windows
    straight: bool = False  # may not be bent
    resting: bool = False  # may lie right on the frame
    eye: float = 0.0  # the width of a bought eye that takes its pin, in place of a hole
    bay: int | None = None  # between which two plates of the frame it lies, if there are more
    inner: bool = False  # a foot that its pin only passes through, and is not clamped to
    passes: "Plate | None" = None  # the guide that this block, and any pin in it, runs through


@dataclass(eq=False)
class Seat:
    """A plate on a column. `width` is the length of pin it takes, if not its thickness."""

    plate: Plate
    fixed: bool
    insert: Part | None = None
    width: float | None = None

    @property
    def pad(self) -> float:
        """How far it stands proud of each face of the plate."""
        return max(0.0, ((self.width or 0.0) - self.plate.thickness) / 2)


class Stand(NamedTuple):
    """Where a pin stands in the reference pose, how wide it is, and the links that it joins."""

    at: complex
    radius: float
    links: tuple[str, ...]


class Anchor(NamedTuple):
    """A body reaches at least from `low` to `high`, measured from the back of `plate`."""

    plate: Plate
    low: float
    high: float


@dataclass(eq=False)
class Body:
    """Room that nothing but its `friends` may enter; at every height if it has no anchors.

    An `open` one reaches from its anchor right out to the front, so nothing may lie over it.
    """

    name: str
    shape: Shape
    anchors: list[Anchor]
    friends: set[Plate] = field(default_factory=set)
    plate: Plate | None = None
    spares: set[str] = field(default_factory=set)  # columns that it has been shaped to clear
    open: bool = False


@dataclass(eq=False)
class Column:
    """A pin, post or shaft that is fixed in `link` and passes through its seats.

    `below` and `above` are the room kept beyond the seats. They start at the least that the
    style needs, and grow if a stock length turns out to need more.
    """

    name: str
    joint: str
    link: str
    at: complex
    style: Style
    seats: list[Seat]
    below: float
    above: float
    head_up: bool | None = None
    heading: complex = 1 + 0j
    friends: set[Plate] = field(default_factory=set)
    spares: set[str] = field(default_factory=set)
    prepare: Callable[[Sequence[Piece]], None] | None = None  # sees the other columns' pieces

    def body(self) -> Body:
        anchors = [
            Anchor(s.plate, -s.pad - self.below, s.plate.thickness + s.pad + self.above)
            for s in self.seats
        ]
        shape = Shape(self.link, Profile(circle(2 * self.style.radius, self.at)))
        friends = {seat.plate for seat in self.seats} | self.friends
        return Body(self.name, shape, anchors, friends, spares=self.spares)

    def pieces(self, z: Heights) -> Iterator[Piece]:
        seats = sorted(self.seats, key=lambda seat: z[seat.plate])
        head_up = self._head_up(seats[0])
        spans, tags = [], frozenset([self.joint])
        for seat in seats:
            middle, thickness = z[seat.plate] + seat.plate.thickness / 2, seat.plate.thickness
            width = seat.width or thickness
            if seat.insert:
                low = middle - seat.insert.height / 2
                yield Piece(seat.insert, seat.plate.link, self.at, low, joints=tags, role="bearing")
            middle = -middle if head_up else middle
            recess, frame = (
                max(0.0, (thickness - width) / 2),
                seat.plate.side and not seat.plate.inner,
            )
            spans.append(
                Span(middle - width / 2, middle + width / 2, seat.fixed, recess, bool(frame))
            )
        rows = self.style.rows(spans[::-1] if head_up else spans)
        yield from place(rows, self.link, self.at, head_up, self.joint, self.heading)

    def turn_round(self) -> None:
        """Put the head of a screw, whose way round was given, at its other end."""
        self.head_up, self.below, self.above = not self.head_up, self.above, self.below

    def _head_up(self, lowest: Seat) -> bool:
        """On the frame the nut goes outside, where its length costs nothing."""
        return bool(lowest.plate.side) if self.head_up is None else self.head_up

    def outgrown(self, z: Heights, top: float, pieces: Sequence[Piece]) -> bool:
        """Keep more room if the pieces reach beyond what was kept, and say so.

        What sticks out behind the back plate, or through the front one at `top`, needs none.
        """
        first, *_, last = sorted(self.seats * 2, key=lambda seat: z[seat.plate])
        below = z[first.plate] - first.pad - min(piece.low for piece in pieces)
        above = max(p.high for p in pieces) - z[last.plate] - last.plate.thickness - last.pad
        # On thin sheet, the end of a screw stands out further.
        spare = self.style.kit.allowance(z[last.plate] - z[first.plate] + last.plate.thickness)
        below, above = (below + spare, above) if self._head_up(first) else (below, above + spare)
        before = self.below, self.above
        self.below = max(self.below, 0 if z[first.plate] < 1e-6 else round(below, 4))
        in_front = last.plate.side and z[last.plate] > top - 1e-6
        self.above = max(self.above, 0 if in_front else round(above, 4))
        return (self.below - before[0]) + (self.above - before[1]) > 1e-3


def place(
    rows: Iterable[Row], link: str, at: complex, head_up: bool, joint: str, heading: complex = 1
) -> Iterator[Piece]:
    """Rows as pieces. With the head up, their heights were measured downwards."""
    for row in rows:
        part, z, role, turned, hint, beside = row.flipped() if head_up else row
        attitude: Attitude = "inverted" if turned else "upright"
        spot, tags = at + beside * heading, frozenset([joint])
        yield Piece(part, link, spot, z, heading, attitude, tags, role, hint)


def lay(
    rows: Iterable[Row], link: str, at: complex, heading: complex, z: float, joint: str
) -> Iterator[Piece]:
    """Rows as pieces that lie on their sides, with their heights measured along `heading`."""
    for part, along, role, turned, hint, _ in rows:
        way, tags = -heading if turned else heading, frozenset([joint])
        yield Piece(part, link, at + along * heading, z, way, "lying", tags, role, hint)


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
