"""A bracket that holds a lid square to its link: a shelf on edge, or a printed angle."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

from ...model import BuildError, pins_of, points_of, spots
from ...model.geometry import unit
from ..assembling.items import SHANKS
from ..columns import Column, Heights, Plate, lay
from ..geometry.profile import Profile, circle, rectangle
from ..hardware import fasteners as hw
from ..hardware.kits import PrintedKit
from ..layout import Closing, Layout
from ..part import Bore, Part, Piece, flat_part
from ..pins import Holding, Span, Style
from ..pins.t_slot import TSlot, mortise, tabbed
from .base import keep_clear, named, plate_of, post_for, screw_on
from .carriers import Carrier, spelt, steps

LID_STEP = "The lid"
LENGTH = 50.0  # mm along the lid
END = 8.0  # mm from a screw to the end of the bracket
LEDGE = 10.0  # mm from the lid's screws to the front of the machine, and to the bracket's own edge
WALL = 6.0  # mm: the thickness of a printed bracket
PLACES_APART = 3  # of those with room, between one choice and the next


class Bracket(Carrier):
    """The lid's underside passes through `at`, along `angle`. The link's pins lie under that."""

    ways = 3

    def place(self, layout: Layout) -> complex:
        ends = self._ends(layout)
        return (ends[0] + ends[1]) / 2 if ends and not self.given.at else super().place(layout)

    def heading(self, layout: Layout) -> complex:
        ends = self._ends(layout) if self.given.angle is None else None
        return complex(unit(ends[1] - ends[0])) if ends else super().heading(layout)

    def _ends(self, layout: Layout) -> tuple[complex, complex] | None:
        """Of a link that is not led through poses: the lid then lies along it."""
        mechanism = layout.mechanism
        if mechanism.output_link == self.link and mechanism.output_angle is not None:
            return None
        points = [spots(mechanism)[point] for point in points_of(mechanism, self.link)]
        return max(combinations(points, 2), key=lambda pair: abs(pair[1] - pair[0]), default=None)

    def add(self, layout: Layout, choice: int) -> None:
        host, at, along = plate_of(layout, self.link), self.place(layout), self.heading(layout)
        pins = [spots(layout.mechanism)[pin] for pin in pins_of(layout.mechanism, self.link)]
        if sum(((pin - at) / along).imag for pin in pins) > 0:
            along = -along
        printed = isinstance(layout.kit, PrintedKit)
        first, last = self._ends(layout) or (0j, 0j)
        length = self.given.length or min(max(LENGTH, round(abs(last - first) / 2)), 3 * LENGTH)
        kind = (_Angle if printed else _Shelf)(layout, host, length)
        if kind.length < 2 * END + 4 * kind.post.radius + 8:
            raise BuildError(
                f"Give it a length of {2 * END + 4 * kind.post.radius + 8:.0f} or more."
            )
        # It slides along the lid, until all of it clears the link's pins.
        middles = [at + x * along for x in steps(8)]
        line = [complex(kind.half * k / 4, -kind.depth) for k in range(-4, 5)]
        patterns = [[middle + local * along for local in line] for middle in middles]
        free = self.fitting(layout, patterns, kind.post)[::PLACES_APART]
        if choice >= len(free):
            raise BuildError("Its screws would meet the pins.")
        middle = middles[free[choice]]
        tag, lid_post = layout.name(f"the lid on {self.link}"), Holding(post_for(layout), self.grip)
        screws = kind.add(middle, along)
        room = rectangle(kind.length, kind.reach, at=-0.5j * kind.reach).moved(middle, along)
        keep_clear(layout, host, Profile(room), screws)
        self.take_point(layout, at)

        def made(z: Heights, pieces: Sequence[Piece]) -> Iterator[Piece]:
            face = z[host] + host.thickness
            height = math.ceil(max(p.high for p in pieces if p.role != "attachment") - face + LEDGE)
            yield from kind.pieces(middle, along, face, height, lid_post, tag)
            rows = list(lid_post.rows([Span(-kind.thickness, 0.0, True)]))
            for x in (-kind.half, kind.half):
                yield from lay(rows, self.link, middle + x * along, 1j * along, face + height, tag)

        layout.extras.append(made)

        def text(added: Sequence[Piece]) -> str:
            screws = [piece for piece in added if piece.role in SHANKS]
            places = " and ".join(spelt(middle + x * along) for x in (-kind.half, kind.half))
            behind = "the wall" if layout.options.mount else "the back of the frame"
            return (
                f"Drill the lid {lid_post.hole(True):.1f} mm at {places}, {screws[0].z:.1f} mm from"
                f" {behind}, or mark it through the bracket. Lay it on the bracket of"
                f" {self.link}, over any packers, and fasten it from below."
            )

        layout.closings.append(Closing(tag, LID_STEP, text))
        self.say(
            layout,
            f"The bracket of {self.link} holds a lid {self.grip:g} mm thick by two"
            f" {named(lid_post, layout)}, {2 * kind.half:g} mm apart about {spelt(middle)}."
            " They lie in front of every other part, so the lid's edge can too.",
        )


class _Shelf:
    """A plate on edge, with a tab in the link and a T-slot each side of that.

    Packers lift the lid clear of the nuts, and of the link's own edge. x runs along the lid, and
    `depth` is from its underside down to the screws.
    """

    def __init__(self, layout: Layout, host: Plate, length: float) -> None:
        self.layout, self.host, self.length, self.half = layout, host, length, length / 2 - END
        sheet, kit = layout.process.thickness, layout.kit
        self.post = TSlot(kit, kit.fixing(4), host.thickness)
        edge = max(self.post.pin, layout.options.pin) / 2 + layout.options.margin(host.link)
        self.packers = math.ceil((max(edge, self.post.proud) - sheet / 2) / sheet)
        self.depth, self.thickness = (self.packers + 0.5) * sheet, (self.packers + 1) * sheet
        self.reach, self.tab = self.depth + self.post.proud, 2 * (self.half - END)
        self.tags: frozenset[str] = frozenset()

    def add(self, middle: complex, along: complex) -> list[Column]:
        layout, host, centre = self.layout, self.host, middle - 1j * along * self.depth
        host.holes.append(mortise(layout.kit, self.tab, centre, along))
        for x in (-self.tab / 2, self.tab / 2):
            layout.boss(host, centre + x * along, layout.process.thickness)
        places = [centre + x * along for x in (-self.half, self.half)]
        screws = [screw_on(layout, "the bracket", at, self.post, [host]) for at in places]
        for screw in screws:
            screw.heading = 1j * along
        self.tags = frozenset(screw.joint for screw in screws)
        self.names = [layout.name(f"{host.link} {noun}") for noun in ("bracket", "packer")]
        return screws

    def pieces(
        self, middle: complex, along: complex, face: float, height: float, post: Style, tag: str
    ) -> Iterator[Piece]:
        process, link, up = self.layout.process, self.host.link, 1j * along
        xs, sheet = (-self.half, self.half), process.thickness
        holes = [circle(post.hole(True), complex(x, height)) for x in xs]
        body = rectangle(self.length, height + LEDGE, 2, 0.5j * (height + LEDGE))
        tab = rectangle(self.tab, self.host.thickness + 1, at=0.5j * (1 - self.host.thickness))
        slots = [self.post.slot(x, 1j) for x in xs]
        shelf = tabbed(self.layout.kit, body, [tab], slots).pierced(holes)
        part = flat_part(self.names[0], shelf, sheet, process)
        yield Piece(part, link, middle - up * self.thickness, face, up, "lying", self.tags)
        pad = Profile(rectangle(self.length, 2 * LEDGE - 2, 2, 1j * height), tuple(holes))
        part = flat_part(self.names[1], pad, sheet, process)
        for k in range(1, self.packers + 1):
            yield Piece(part, link, middle - up * k * sheet, face, up, "lying", frozenset([tag]))


class _Angle:
    """One printed piece: a foot on the link, and a wall that the lid lies on."""

    thickness = WALL

    def __init__(self, layout: Layout, host: Plate, length: float) -> None:
        self.layout, self.host, self.length, self.half = layout, host, length, length / 2 - END
        self.foot = layout.process.thickness
        self.post = Holding(post_for(layout), self.foot)
        self.depth = WALL + self.post.radius + 1.5
        self.reach = self.depth + self.post.radius + 1
        self.tags: frozenset[str] = frozenset()

    def add(self, middle: complex, along: complex) -> list[Column]:
        places = [middle + complex(x, -self.depth) * along for x in (-self.half, self.half)]
        screws = [screw_on(self.layout, "the bracket", at, self.post, [self.host]) for at in places]
        self.tags = frozenset(screw.joint for screw in screws)
        self.name = self.layout.name(f"{self.host.link} bracket")
        return screws

    def pieces(
        self, middle: complex, along: complex, face: float, height: float, post: Style, tag: str
    ) -> Iterator[Piece]:
        """Drawn with x towards the lid, since that is the way that holes can be bored."""
        ys = (-self.half, self.half)
        holes = tuple(circle(self.post.hole(True), complex(-self.depth, y)) for y in ys)
        foot = Profile(rectangle(self.reach, self.length, at=-self.reach / 2), holes)
        wall = Profile(rectangle(WALL, self.length, at=-WALL / 2))
        slabs = hw.piled((foot, self.foot), (wall, height + LEDGE - self.foot))
        bores = tuple(Bore(post.hole(True), -WALL, 0.0, y, height) for y in ys)
        part = Part(self.name, slabs, "printed", self.layout.process.material, bores=bores)
        yield Piece(part, self.host.link, middle, face, 1j * along, joints=self.tags)
