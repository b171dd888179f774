"""A machine or a mechanism seen from the front, as one SVG, still or moving."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import shapely

from ...builder import Machine, Piece, Slab
from ...builder.geometry.profile import Contour
from ...kinematics import links_of
from ...model import Mechanism, spots
from ...model.geometry import Points, Reals, from_xy, to_xy
from ...tasks.places import MotionTask
from ...tasks.result import Synthesis
from ..diagrams.sticks import Stick, sticks
from .film import Film
from .markup import outline, polyline, render, short
from .paint import paint_of_parts, paint_of_stick, shown_slabs

ROOM, SMALL_ROOM = 800 + 600j, 240 + 170j  # the most pixels that a picture may take
LETTER = 16.0  # pixels
LABEL_GAP = 22  # pixels from a point to the middle of its label, at least
STRAY = 0.15  # pixels that a link may be from its place between two key frames
MOST_NUMBERED = 12  # targets; the numbers of more would hide the curve
LONGEST_BAR = 140  # pixels of the scale bar
BOSS = 6.5  # mm: about the radius of a link's end, which a pin's name stands clear of


def picture(
    subject: Machine | Mechanism, found: Synthesis | None = None, animated: bool = True
) -> str:
    """A self-contained SVG: a machine's parts in stacking order, or a mechanism's stick figure.

    With `found`, the result that it came from, the targets are drawn too.

    >>> from mechsynth import four_bar
    >>> "animateTransform" in picture(four_bar(100, 40, 110, 80))
    True
    """
    return Picture(Film.of(subject, found), animated).svg()


class Patch(NamedTuple):
    """One path, in its link's own pixels: a slab of the part `name`, or a stick."""

    link: str
    data: str
    fill: str
    opacity: float
    stroke: str
    faint: bool
    name: str = ""


@dataclass(frozen=True, eq=False)
class Picture:
    """A film in pixels with y down, for picture.svg.jinja. A `small` one is a bare still."""

    film: Film
    animated: bool = False
    small: bool = False

    letter = LETTER

    def svg(self) -> str:
        return render("picture.svg.jinja", picture=self)

    @property
    def size(self) -> complex:
        return self._view[2]

    @property
    def numbered(self) -> bool:
        return len(self.film.places) <= MOST_NUMBERED

    def layers(self) -> Iterator[tuple[str, Iterator[Patch]]]:
        """From the back to the front, the runs of patches that move with one link."""
        return groupby(self._parts() if self.film.pieces else self._sticks(), lambda p: p.link)

    def track_of(self, link: str) -> tuple[str | None, bool]:
        """The name of a link's track, unless it is the ground; and whether it steps."""
        if link == self.film.mechanism.ground:
            return None, False
        return f"link{self.film.moving.index(link)}", bool(self.film.gain(link))

    @cached_property
    def point_tracks(self) -> dict[str, str]:
        """The name of each point's track."""
        return {point: f"point{k}" for k, point in enumerate(self.film.mechanism.points)}

    @cached_property
    def tracks(self) -> dict[str, tuple[Points, Reals]]:
        """The shift and clockwise turn in each frame of all that moves, by its `data-track`."""
        film, tracks = self.film, {}
        for k, link in enumerate(film.moving):
            path, turn = film.track(link)
            tracks[f"link{k}"] = self.pixels(path), -turn
        for point, track in self.point_tracks.items():
            path = self.pixels(from_xy(film.motion.position(point)))
            tracks[track] = path, np.zeros(len(path))
        return tracks

    def pixels(self, points: Any) -> Any:
        scale, origin, _ = self._view
        return origin + scale * np.conj(points)

    @cached_property
    def _slabs(self) -> list[tuple[Piece, Slab]]:
        return shown_slabs(self.film)

    @cached_property
    def _lines(self) -> list[Stick]:
        return [] if self.film.pieces else sticks(self.film)

    @cached_property
    def _view(self) -> tuple[float, complex, complex]:
        """Pixels to the mm, the pixel at (0, 0), and the size that holds the whole travel."""
        film, motion, room = self.film, self.film.motion, SMALL_ROOM if self.small else ROOM
        outlines = [(p.link, slab.profile.outer.flattened(0.2)) for p, slab in self._slabs]
        outlines += [(line.link, line.points) for line in self._lines]
        shown = [film.first] if self.small else slice(None)  # a small one never moves
        swept = [from_xy(motion.position(point))[shown] for point in film.mechanism.points]
        swept += [from_xy(motion.position(film.traced))] if film.traced else []
        swept.append(film.places)
        for link in dict.fromkeys(link for link, _ in outlines):
            own = np.concatenate([points for on, points in outlines if on == link])
            hull = from_xy(shapely.get_coordinates(shapely.multipoints(to_xy(own)).convex_hull))
            turn, shift = links_of(motion).turn(link)[shown], links_of(motion).path(link, 0j)[shown]
            swept.append((hull[:, None] * turn + shift).ravel())
        every = np.concatenate(swept)
        box = complex(np.ptp(every.real), np.ptp(every.imag)) + 1e-9 * (1 + 1j)
        margin = 2 * (16 if self.small else 48 if isinstance(film.task, MotionTask) else 36)
        scale = min((room.real - margin) / box.real, (room.imag - margin) / box.imag)
        tall = room.imag if self.small else box.imag * scale + margin
        size = complex(room.real, tall)
        middle = complex(every.real.min(), every.imag.min()) + box / 2
        return scale, size / 2 - scale * middle.conjugate(), size + (0 if self.small else 14j)

    def _local(self, link: str, points: Any) -> Any:
        """Pixels from the link's anchor; for the ground, from the corner."""
        if link == self.film.mechanism.ground:
            return self.pixels(points)
        return self._view[0] * np.conj(points - self.film.anchor(link))

    def _outline(self, link: str, contour: Contour) -> str:
        return outline(contour.moved(complex(self._local(link, 0j)).conjugate(), self._view[0]))

    def _parts(self) -> Iterator[Patch]:
        for piece, slab, paint in paint_of_parts(self.film, self._slabs):
            data = "".join(self._outline(piece.link, contour) for contour in slab.profile.contours)
            yield Patch(piece.link, data, *paint, piece.part.name)

    def _sticks(self) -> Iterator[Patch]:
        for stick in self._lines:
            data = polyline(self._local(stick.link, stick.points))
            yield Patch(stick.link, data, *paint_of_stick(self.film, stick))

    def key_frames(self, kind: str, track: Any) -> tuple[str, str] | None:
        """The `values` and `keyTimes` of one loop of "translate" or "rotate"; None if at rest."""
        frames, times = self.film.loop
        stray = STRAY / math.radians(abs(ROOM) / 2) if kind == "rotate" else STRAY
        values = track[frames]
        if np.abs(values - values[0]).max() < stray / 10:
            return None
        keys = _needed(times, values, stray)
        pairs = (f"{short(z.real)} {short(z.imag)}" for z in values[keys])
        angles = (short(z.real, 3) for z in values[keys])
        shares = (f"{t:.6f}".rstrip("0").rstrip(".") for t in times[keys])
        return ";".join(angles if kind == "rotate" else pairs), ";".join(shares)

    def arrows(self, length: float) -> list[Points]:
        """One for each pose that is wanted; and last the body's own, in its link's pixels."""
        task, mechanism = self.film.task, self.film.mechanism
        if not isinstance(task, MotionTask):
            return []
        arrow = length * np.array([0, 1, 0.78 + 0.11j, 1, 0.78 - 0.11j])
        ways = np.exp(-1j * np.radians(task.poses[:, 2]))
        own = self._local(
            mechanism.output_link or "", spots(mechanism)[mechanism.output_point or ""]
        )
        wanted = [z + way * arrow for z, way in zip(self.pixels(task.points), ways, strict=True)]
        return [*wanted, own + ways[0] * arrow]

    def labels(self) -> Iterator[tuple[str, complex, str | None]]:
        """Each point's name, its offset and its track; then each target's number and its place.

        A label goes on the side of its point where, over the travel, it meets least.
        """
        count = len(self.film.drive)
        aims = self.pixels(self.film.places) if self.numbered else ()
        named: list[tuple[str, Points, str | None]] = []
        named += [
            (point, self.tracks[track][0], track) for point, track in self.point_tracks.items()
        ]
        named += [(str(k), np.full(count, z), None) for k, z in enumerate(aims, 1)]
        clear = 12 + BOSS * self._view[0] if self.film.pieces else 0
        gap = np.clip(clear, LABEL_GAP, 2 * LABEL_GAP)
        weights = np.ones(count)
        weights[self.film.first] = count  # the frame that is printed
        taken = [path for _, path, _ in named]
        ways = np.exp(-1j * np.radians([45, 135, -45, -135, 90, -90, 0, 180]))
        for name, path, track in named:
            offsets = (gap if track else LABEL_GAP) * ways
            offsets += 0.25 * LETTER * (len(name) - 1) * np.sign(ways.real.round(3))
            apart = np.abs(path + offsets[:, None, None] - np.array(taken[-60:]))
            cost = (np.maximum(0, 1.35 * LETTER - apart) ** 2).sum(axis=1) @ weights
            offset = offsets[int(cost.round().argmin())]
            taken.append(path + offset)
            yield name, offset if track else path[0] + offset, track

    def scale_bar(self) -> tuple[list[complex], float]:
        """Its four corners, and the round number of mm that it spans."""
        scale, _, size = self._view
        power = 10.0 ** math.floor(math.log10(LONGEST_BAR / scale))
        length = max(k * power for k in (1, 2, 5) if k * power * scale <= LONGEST_BAR + 0.001)
        start, end = complex(14, size.imag - 12), complex(14 + length * scale, size.imag - 12)
        return [start - 6j, start, end, end - 6j], length


def _needed(times: Reals, values: Any, stray: float) -> Any:
    """Few frames, such that straight runs between them stay within `stray` of all the others.

    As Douglas and Peucker simplify a line: a run that strays too far is split at its worst frame.
    """
    keep = np.zeros(len(times), bool)
    keep[[0, -1]] = True
    while True:
        off = np.abs(np.interp(times, times[keep], values[keep]) - values)
        if off.max() <= stray:
            return keep
        run = np.cumsum(keep) - 1
        keep |= (off > stray) & (off == np.maximum.reduceat(off, np.flatnonzero(keep))[run])
