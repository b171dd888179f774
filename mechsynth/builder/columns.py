"""Plates, and the columns of hardware that run through them, before they have heights."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from .geometry.outline import Bar, Outline
from .geometry.profile import Contour, Disc, Profile, circle
from .geometry.sweep import Shape
from .part import Attitude, Part, Piece
from .pins import Row, Span, Style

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
