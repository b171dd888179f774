"""Springs and gas struts between two anchors: those in the loads, and those that a joint needs."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from ...analysis.loads.given import Spring, locate
from ...analysis.loads.stock_springs import StockSpring, nearest_stock, weakest_stock
from ...model import BuildError, DesignError, Finding, spots
from ...model.geometry import Points, cross, dot, to_xy, unit
from ..columns import Anchor, Body, Column, Heights, Plate, Seat
from ..geometry.boolean import combine, fillet, single
from ..geometry.profile import Profile, circle, hull
from ..geometry.sweep import Shape
from ..hardware.kits import PrintedKit
from ..hardware.springs import DrawnSpring, body_of, eye_of, neck
from ..joints.base import Return
from ..joints.wheelwork import shaped
from ..layout import Layout
from ..part import Piece
from ..pins import Printed, Screwed, Style
from .base import Accessory, frame_has_room, has_room, places_on, plate_of, sweepers

End = tuple[str, complex]
LIGHT = 40.0  # N: the most that the usual pin takes as an anchor
NEAR_ENOUGH = 0.1  # of a spring's force: a stock one that differs by more gets a warning
SPANS = (25, 32, 40, 50, 63, 80, 100, 125, 160, 200)  # mm between the anchors, tried in turn
TILTS = np.radians([0, 25, -25, 50, -50])  # of the spring, from the way that it should pull
MOST_ANCHORS = 24  # places on the link that are tried
LEAST_LEVER = 5.0  # mm about a pivot
APART = 8.0  # mm between one choice's anchors and the next's
# What each costs, where a millimetre of reach costs 1: a plate over the frame's anchor, a radian of
# tilt, and a newton of pull.
CROSSED_COST, TILT_COST, PULL_COST = 30.0, 20.0, 0.5


class GivenSpring(Accessory):
    """One of the loads, built as the nearest stock article. Its body is at one end or the other."""

    noun, choices = "the anchors of springs", 2

    def __init__(self, spring: Spring, number: int) -> None:
        self.spring, self.number, self.why = spring, number, "There is no room for it."

    def lacking(self) -> Finding:
        message = f"Spring {self.number} of the loads is not built. {self.why}"
        return Finding("spring", "warning", message, remedy="Move its ends, or fit one yourself.")

    def add(self, layout: Layout, choice: int) -> None:
        spring = self.spring
        ends = [locate(layout.mechanism, end) for end in (spring.start, spring.end)]
        ends.sort(key=lambda end: -end[1].imag)  # a strut's oil must lie on the seal of its rod
        lengths = _lengths(layout, *ends)
        span = np.array([lengths.min(), lengths.max()])
        pins = [column.style.pin for end in ends if (column := _pin_at(layout, end))]
        try:
            stock = nearest_stock(spring, span[0], span[1], max([layout.kit.threads[0], *pins]))
        except DesignError as error:
            self.why = str(error)
            raise BuildError(self.why) from None
        pin = max(thread for thread in layout.kit.threads if thread < stock.eye)
        if np.abs(stock.pull(span)).max() < LIGHT:
            pin = min(pin, _usual_pin(layout))
        add_spring(layout, stock, ends[choice], ends[1 - choice], pin, self.number)
        wanted = spring.rate * (span - spring.free_length) + spring.tension
        off = np.abs(stock.pull(span) - wanted).max() / np.abs(wanted).max()
        got, asked = (
            " to ".join(f"{abs(f):.3g}" for f in own) for own in (stock.pull(span), wanted)
        )
        message = (
            f"Spring {self.number} is built as {stock.noun} {stock.designation}, which gives {got}"
            f" N where {asked} N was asked for. The forces are those of the stock article."
        )
        near = off <= NEAR_ENOUGH
        remedy = "" if near else "Move its ends, or let balance_spring choose from stock."
        layout.notes.append(
            Finding("spring", "note" if near else "warning", message, remedy=remedy)
        )


class _Sprung(NamedTuple):
    cost: float
    on_link: complex
    on_base: complex
    stock: StockSpring
    pin: float


class ReturnSpring(Accessory):
    """The lightest stock spring that keeps a follower on its cam, or a pawl on its teeth."""

    noun, choices, picky = "the anchors of springs", 8, True

    def __init__(self, need: Return) -> None:
        self.need = need
        self._choices: dict[tuple[tuple[complex, float], ...], list[_Sprung]] = {}

    def lacking(self) -> Finding:
        link = self.need.link
        message = f"There is no room for a stock spring to keep {link} on {self.need.against}."
        remedy = "Let its weight do that, or give a spring of your own among the loads."
        return Finding("return-force", "warning", message, link, remedy=remedy)

    def add(self, layout: Layout, choice: int) -> None:
        # Each choice, and each later accessory, lays out the same machine again.
        need, key = self.need, tuple((c.at, c.style.radius) for c in layout.columns)
        if key not in self._choices:
            self._choices[key] = self._best(layout)
        if need.tail and not self._choices[key]:
            _add_tail(layout, need)
            key += ((need.tail, 0.0),)
            if key not in self._choices:
                self._choices[key] = self._best(layout)
        if len(self._choices[key]) <= choice:
            raise BuildError("No anchors have room for a stock spring.")
        _, on_link, on_base, stock, pin = self._choices[key][choice]
        add_spring(layout, stock, (need.base, on_base), (need.link, on_link), pin)
        message = (
            f"Spring {stock.designation} keeps {need.link} on {need.against} in any attitude, at up"
            f" to {need.speed / 6:.3g} turns a minute."
        )
        layout.notes.append(Finding("return-force", "pass", message, need.link))

    def _best(self, layout: Layout) -> list[_Sprung]:
        """Unlike ones, best first; on the kit's thinnest pins if the usual ones have no room."""
        kept: list[_Sprung] = []
        for pin in dict.fromkeys((_usual_pin(layout), layout.kit.threads[0])):
            for one in sorted(
                self._sprung(layout, _anchor_style(layout, pin)), key=lambda s: s.cost
            ):
                moves = (abs(one.on_link - k.on_link) + abs(one.on_base - k.on_base) for k in kept)
                if min(moves, default=np.inf) > 2 * APART:
                    kept.append(one)
            if kept:
                break
        return kept

    def _sprung(self, layout: Layout, pin: Style) -> Iterator[_Sprung]:
        need, sweep, found = self.need, layout.sweep, list[_Sprung]()
        host = plate_of(layout, need.link)
        places = places_on(layout, host, pin, 6 * pin.radius)
        samples = np.linspace(0, len(sweep.drive) - 1, 49).astype(int)
        turn, shift = sweep.relative(need.link, need.base, samples)
        own = shapely.multipoints(to_xy([at for at, _ in host.bosses])).convex_hull
        places = _spread(places, MOST_ANCHORS)
        for pair in (pair for pair, gap in layout.gaps.items() if gap is None and host in pair):
            (beside,) = pair - {host}  # such as the wheel beside a pawl, which no order avoids
            posts = (Shape(need.link, Profile(circle(2 * pin.radius, at))) for at in places)
            places = places[[not sweep.clash(post, layout.drafted(beside)) for post in posts]]
        paths = turn * places[:, None] + shift
        ways = need.direction + 1j * need.sense * unit(places - need.pivot)
        # Each span starts from where the spring is shortest.
        starts = paths[np.arange(len(places)), dot(ways[:, None], paths).argmax(axis=1)]
        ends = starts[:, None, None] + ways[:, None, None] * np.outer(np.exp(1j * TILTS), SPANS)
        free = self._room(layout, ends, pin)
        for k, t in np.ndindex(*ends.shape[:2]):
            if lightest := self._lightest(paths[k], ends[k, t][free[k, t]], pin.pin):
                (end, stock), at = lightest, complex(places[k])
                reach = own.distance(shapely.Point(to_xy(at))) + abs(end - starts[k]) / 2
                pull = stock.pull(abs(end - paths[k]).max())
                cost = reach + TILT_COST * abs(TILTS[t]) + PULL_COST * pull
                found.append(_Sprung(float(cost), at, end, stock, pin.pin))
        crossed = sweepers(layout, np.array([one.on_base for one in found], complex), pin.radius)
        for one, count in zip(found, crossed * (need.base == sweep.ground), strict=True):
            yield one._replace(cost=one.cost + CROSSED_COST * count)

    def _room(self, layout: Layout, places: Points, pin: Style) -> np.ndarray:
        if self.need.base == layout.mechanism.ground:
            return frame_has_room(layout, places, pin)
        return has_room(layout, plate_of(layout, self.need.base), places, pin)

    def _lightest(
        self, path: Points, ends: Points, pin: float
    ) -> tuple[complex, StockSpring] | None:
        """The nearest of these anchors on the base for which there is a spring."""
        need = self.need
        for end in ends:
            line = unit(end - path)
            if need.direction:
                lever, least = dot(need.direction, line), 0.5
            else:
                lever, least = need.sense * cross(path - need.pivot, line), LEAST_LEVER
            if lever.min() >= least:
                with suppress(DesignError):
                    return complex(end), weakest_stock(abs(end - path), need.effort / lever, pin)
        return None


def add_spring(
    layout: Layout, stock: StockSpring, near: End, far: End, pin: float, number: int = 0
) -> None:
    """Its two anchors, and the room that it sweeps. A spring of the loads has a `number`."""
    if layout.bounds is not None and near[0] == layout.mechanism.ground:
        near, far = far, near  # so that all that is drawn on the frame stays within its bounds
    name, sweep, lengths = layout.name(stock.noun), layout.sweep, _lengths(layout, near, far)
    (first, one), (second, other) = (_anchor(layout, stock, end, pin, name) for end in (near, far))
    layout.level(first, second)
    heading, reach = complex(unit(far[1] - near[1])), _drawn_reach(layout, near, far, other, stock)

    def strip(at: complex, way: complex, length: float) -> Profile:
        return Profile(hull([(at + way * x, stock.outside / 2) for x in (0, length)]))

    shapes = (
        Shape(sweep.tether(near, far), strip(near[1], heading, lengths.min())),
        Shape(sweep.tether(far, near), strip(far[1], -heading, float(np.ptp(lengths)))),
        Shape(near[0], strip(near[1], heading, max(reach, neck(stock) + body_of(stock).height))),
    )
    for shape in shapes:
        anchors, spares = [Anchor(first, 0.0, first.thickness)], {name, one.name, other.name}
        layout.bodies.append(Body(name, shape, anchors, {first, second}, None, spares))

    def drawn(z: Heights, pieces: Sequence[Piece]) -> Iterator[Piece]:
        spring = DrawnSpring(stock, near, far, z[first] + first.thickness / 2, name)
        layout.drawn_springs = [*(s for s in layout.drawn_springs if s.tag != name), spring]
        for piece in spring.pieces(far[1], reach):
            yield replace(piece, joints=piece.joints | {one.joint, other.joint})

    layout.extras.append(drawn)
    a, b = ((link, (at.real, at.imag)) for link, at in (near, far))
    layout.springs[number or name] = Spring(a, b, stock.rate, stock.free_length, stock.tension)


def _anchor(
    layout: Layout, stock: StockSpring, end: End, pin: float, name: str
) -> tuple[Plate, Column]:
    """Its eye, as a plate as thick as the spring, on a pin that is there or on a new one."""
    link, at = end
    if not (column := _pin_at(layout, end)):
        style = _anchor_style(layout, pin)
        on_frame = link == layout.mechanism.ground
        host = layout.foot() if on_frame else plate_of(layout, link)
        there = np.array([at])
        free = (
            frame_has_room(layout, there, style)
            if on_frame
            else has_room(layout, host, there, style)
        )
        if not free.all():
            raise BuildError(f"Its anchor on {link} would meet a pin, or miss the plate.")
        joint, seats = layout.name(f"{name} anchor"), [layout.seat(host, at, style)]
        column = layout.column(f"the {joint}", joint, link, at, style, seats)
        layout.taken |= {p for p, spot in spots(layout.mechanism).items() if abs(spot - at) < 1e-6}
    eye, part = layout.plate(column.link, f"{name} eye", stock.outside), eye_of(stock)
    eye.footprint = Profile(circle(stock.eye_outside, at))

    def make(plate: Plate, z: float) -> list[Piece]:
        low = z + (plate.thickness - part.height) / 2
        hint = "with the links where it is longest" if stock.tension < 0 else "stretch it to reach"
        tags = frozenset(plate.joints)
        return [Piece(part, plate.link, at, low, joints=tags, role="eye", hint=hint)]

    eye.make, eye.sheets = make, 0
    column.seats.append(Seat(eye, False, width=stock.eye_width))
    layout.join(column)
    return eye, column


def _add_tail(layout: Layout, need: Return) -> None:
    """Lengthen a pawl behind its pivot, by as much as an anchor needs."""
    plate, pin = plate_of(layout, need.link), _anchor_style(layout, _usual_pin(layout))
    pivot = max(column.style.radius for column in layout.columns if column.at == need.pivot)
    end = need.pivot + need.tail * (pivot + pin.radius + layout.options.clearance + 2)
    radius = pin.hole(True) / 2 + layout.process.min_wall + 1.5
    tail = Profile(hull([(need.pivot, radius), (end, radius)]))
    hook, bars = layout.outline(plate)
    shaped(plate, fillet(single(combine([hook, tail])), layout.corner()), need.pivot, *bars[:1])


def _pin_at(layout: Layout, end: End) -> Column | None:
    """The plain pin of that link which stands there already."""
    here = (column for column in layout.columns if abs(column.at - end[1]) < 1e-6)
    plain = (column for column in here if not column.style.carries_torque)
    return next((c for c in plain if any(seat.plate.link == end[0] for seat in c.seats)), None)


def _usual_pin(layout: Layout) -> float:
    """The usual anchor: the kit's own pin, up to 4 mm."""
    return layout.kit.thread(min(layout.options.pin, 4))


def _anchor_style(layout: Layout, pin: float) -> Style:
    kind = Printed if isinstance(layout.kit, PrintedKit) else Screwed
    return kind(layout.kit, pin, layout.process.fit)


def _lengths(layout: Layout, a: End, b: End) -> np.ndarray:
    return np.asarray(np.abs(layout.sweep.trace(*b, a[0]) - a[1]))


def _drawn_reach(layout: Layout, near: End, far: End, anchor: Column, stock: StockSpring) -> float:
    """How far it can be drawn in the reference pose, clear of the path of the far anchor."""
    seen = (layout.sweep.trace(*far, near[0]) - near[1]) / unit(far[1] - near[1])
    radius = max(anchor.style.radius, stock.eye_outside / 2) + 0.1
    crossing = np.abs(seen.imag) < radius + stock.rod / 2
    return float(seen.real[crossing & (seen.real > 0)].min() - radius)


def _spread(places: Points, most: int) -> Points:
    """A few of the places, each as far as can be from those before."""
    kept = list(places[:1])
    while kept and len(kept) < most:
        apart = np.abs(places[:, None] - np.array(kept)).min(axis=1)
        if apart.max() < APART / 3:
            break
        kept.append(places[apart.argmax()])
    return np.array(kept, complex)
