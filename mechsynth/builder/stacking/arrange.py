"""From a mechanism to a layout: which plates there are, and what joins them."""

from dataclasses import replace
from functools import partial
from itertools import combinations

import shapely

from ...model import (
    BuildError,
    Finding,
    InputError,
    carriers,
    ground_pivot,
    guides_of,
    is_spinning,
    pins_of,
    points_of,
    slot_pins,
    spots,
)
from ..checks.parts import meeting_findings
from ..columns import Plate, Seat, Stand
from ..drives.base import Drive
from ..drives.eccentric import add_eccentric
from ..drives.kinds import drive_of
from ..geometry.profile import Profile
from ..joints.kinds import parts_of, wheel_links
from ..joints.tie_rod import add_tie_rod, shortest_tie_rod
from ..joints.wheelwork import engage
from ..layout import Layout
from ..pins import Style, plain_style, style_of
from ..shafts import shaft_of
from .variants import FEW_LINKS, Variant, beyond, can_double, crank_pin


class Arranger:
    """Fills an empty layout with one variant of its mechanism."""

    def __init__(self, layout: Layout, variant: Variant) -> None:
        self.layout, self.variant = layout, variant
        self.mechanism, self.options = layout.mechanism, layout.options
        self.at, self.pivot = spots(self.mechanism), ground_pivot(self.mechanism)
        self.parts = list(zip(parts_of(self.mechanism), variant.choices, strict=True))
        self.drive = drive_of(self.options, long=variant.long_shaft)
        self.drives = [
            self.drive,
            *(drive_of(self.options, k) for k in list(self.options.drives)[1:]),
        ]
        self.eccentric = crank_pin(self.mechanism) if variant.eccentric else None
        self.shafts: dict[str, Drive] = {}  # where a drive's shaft takes the place of a pin
        for drive in self.drives:
            pivot = ground_pivot(self.mechanism, drive.link)
            if pivot and (drive.has_shaft or (variant.eccentric and drive is self.drive)):
                if other := self.shafts.get(pivot):
                    raise BuildError(
                        f"{other.link} and {drive.link} turn about {pivot}, where there is room"
                        " for one shaft. Move the pivots apart.",
                        (other.link, drive.link),
                    )
                self.shafts[pivot] = drive
        self.joints = dict(self.options.joints)
        # A second plate of one link is fixed on the D-shaft `via`, and holds the `carried` pins.
        self.web: Plate | None = None
        self.via, self.carried = "", set[str]()

    def arrange(self) -> None:
        layout = self.layout
        layout.heads = self.variant.heads
        for drive in self.drives:
            drive.claim(layout, self.joints)
        self._add_tie_rods()
        layout.styles = {p: style_of(layout.kit, joint) for p, joint in self.joints.items()}
        self._add_plates()
        self._add_web()
        if len(self.mechanism.links) > FEW_LINKS or layout.borne:
            # A crank is put together from the back. Finding that out again takes a second stack.
            throws = (point for point, style in layout.styles.items() if style.carries_torque)
            layout.heads = dict.fromkeys(throws, True) | dict(layout.heads)
        self._mark_pins()
        for parts, _ in self.parts:
            parts.add(layout)
        self._mark_bosses()
        for parts, choice in self.parts:
            parts.add_guide(layout, choice)
        for drive in self.drives:
            drive.add(layout)
        self._add_pins()
        for pivot, drive in self.shafts.items():
            self._add_shaft(pivot, drive)
        self._share_layers()

    def _share_layers(self) -> None:
        layout = self.layout
        for group in self.options.same_layer:
            plates = [(layout.own[link] or layout.hubs[link])[0] for link in group]
            for first, other in combinations(plates, 2):
                if frozenset([first, other]) in layout.gaps:
                    raise InputError(
                        f"same_layer has {first.link} and {other.link}, but they are on one pin."
                        " Leave one of them out."
                    )
                engage(layout, first, other)
                layout.checks.append(partial(meeting_findings, layout, first, other))

    def _add_web(self) -> None:
        layout, mechanism, link = self.layout, self.mechanism, self.variant.outboard
        if self.variant.web:
            link, (self.via, second) = mechanism.driver, self.variant.web
            self.carried = {second}
            layout.styles[self.via] = shaft_of(layout.kit, "web")
            code, how = "return-crank", f"a return crank, on the end of pin {self.via}"
        elif link:
            self.via = ground_pivot(mechanism, link) or ""
            far = layout.beyond = beyond(mechanism, link)
            self.carried = {p for p in pins_of(mechanism, link) if far & set(mechanism.pins[p])}
            self.carried.discard(self.via)
            layout.styles[self.via] = shaft_of(layout.kit, "jack")
            code, how = "jackshaft", f"a web in front of the frame, on a shaft at {self.via}"
        else:
            return
        self.web = layout.plate(link, "web")
        message = f"Pin {', '.join(sorted(self.carried))} stands on {how}."
        layout.notes.append(Finding(code, "note", message, link))

    def _mark_pins(self) -> None:
        """Tell the layout where the pins will be, so that screws can be placed round them."""
        layout = self.layout
        layout.wary = self.variant.wary
        for point, style in layout.styles.items():
            if point in self.shafts:
                style = self.shafts[point].shaft(len(self.mechanism.pins[point]) > 2)
            layout.pins.append(Stand(self.at[point], style.radius, carriers(self.mechanism)[point]))

    def mark_outboard(self) -> None:
        """The plates in front of the frame: the web, the links beyond it, and their guides."""
        if self.web and self.variant.outboard:
            layout, ground = self.layout, self.mechanism.ground
            layout.outboard = {self.web, *(p for p in layout.plates if p.link in layout.beyond)}
            for group in [*layout.gaps] * 2:
                if group & layout.outboard:
                    layout.outboard |= {p for p in group if p.link == ground and not p.side}

    def _add_tie_rods(self) -> None:
        """Turn two-pin links into tie rods where rod ends are wanted; other joints fall back."""
        mechanism, layout, named = self.mechanism, self.layout, self.options.named
        wanted = {p for p, joint in self.joints.items() if joint.style == "rod-end"}
        taken: set[str] = set()
        links = sorted(
            mechanism.links,
            key=lambda k: bool(set(mechanism.links[k]) & set(mechanism.links[mechanism.ground])),
        )
        for link in links:
            ends = points_of(mechanism, link)
            plain = link not in (mechanism.ground, mechanism.driver) and can_double(mechanism, link)
            plain &= link not in layout.own
            if not (plain and len(ends) == 2 and wanted & set(ends)) or taken & set(ends):
                continue
            joint = self.joints[next(p for p in ends if p in wanted)]
            pin = style_of(layout.kit, joint).pin
            special = {self.eccentric, *self.shafts, *slot_pins(mechanism)}
            short = abs(self.at[ends[1]] - self.at[ends[0]]) < shortest_tie_rod(pin)
            settled = any((p, "style") in named and p not in wanted for p in ends)
            if not (
                short or settled or special & set(ends) or link in self.variant.straddlers.values()
            ):
                layout.own[link] = [add_tie_rod(layout, link, [self.at[p] for p in ends], pin)]
                self.joints |= {p: replace(self.joints[p], style="rod-end", pin=pin) for p in ends}
                taken |= set(ends)
        for point in sorted(wanted - taken):
            if (point, "style") in named or not taken:
                raise InputError(
                    f"No link at {point} can take a rod end: that needs a two-pin link, not the"
                    f" driver, at least {shortest_tie_rod(round(self.joints[point].pin)):g} long."
                    " Choose another style there."
                )
            self.joints[point] = replace(self.joints[point], style=plain_style(layout.kit))
        for point in slot_pins(mechanism):
            if self.joints[point].style in ("bushing", "ball-bearing"):
                if (point, "style") in named or (point, "bearing") in named:
                    raise InputError(
                        f"The pin {point} runs in a slot, which holds no bearing. Choose 'screw'."
                    )
                self.joints[point] = replace(self.joints[point], style="screw")

    def _add_plates(self) -> None:
        mechanism, layout = self.mechanism, self.layout
        doubled = set(self.variant.straddlers.values())
        doubled |= {mechanism.driver} if self.eccentric else set()
        for link in mechanism.links:
            if link == mechanism.ground or link in layout.own or self._is_bare_block(link):
                continue
            bare_wheel = link in wheel_links(mechanism) and is_spinning(mechanism, link)
            layout.own[link] = [] if bare_wheel else [layout.plate(link)]
            if link in doubled:
                layout.own[link].append(layout.plate(link, "front"))
                back, front = layout.own[link]
                layout.rule(back, front, back.thickness)

    def _is_bare_block(self, link: str) -> bool:
        """Whether a link is no more than a block in a slot, with its one pin."""
        mechanism, guides = self.mechanism, guides_of(self.mechanism)
        sliders = [joint for joint in mechanism.sliders if joint.link == link]
        in_slot = len(sliders) == 1 and self.options.sliders[link].style == "slot"
        busy = link in {*wheel_links(mechanism), *(joint.guide for joint in guides)}
        busy |= any(drive.link == link and drive.needs_plate for drive in self.drives)
        busy |= link in {*self.options.carry, *(drive.link for drive in self.shafts.values())}
        return in_slot and len(mechanism.links[link]) == 1 and not busy

    def _mark_bosses(self) -> None:
        """Guides must see the pins' bosses to keep clear of them; the holes come later."""
        layout, guides = self.layout, {joint.guide for joint in guides_of(self.mechanism)}
        for link in (k for k in guides & set(layout.own) if not layout.own[k][0].eye):
            for point in points_of(self.mechanism, link):
                hole = layout.styles[point].hole(False) if point in layout.styles else 0.0
                layout.boss(layout.own[link][0], self.at[point], hole - 0.5)

    def _members(self, point: str) -> list[Plate]:
        """The plates that hold the pin at `point`, with new feet for the frame."""
        mechanism, layout = self.mechanism, self.layout
        links, straddler = carriers(mechanism)[point], self.variant.straddlers.get(point)
        plates = [p for link in links if link != mechanism.ground for p in layout.own[link]]
        if mechanism.ground in links:
            plates += [hub for link in links for hub in layout.hubs.get(link, ())]
        if self.web and point in (self.via, *self.carried):
            plates = [p for p in plates if point == self.via or p.link != self.web.link]
            plates.append(self.web)
        if straddler == mechanism.ground:
            plates.append(layout.foot("front"))
        if mechanism.ground in links and point not in self.shafts:
            behind = straddler == mechanism.ground or point == self.pivot
            plates.append(layout.foot("back" if behind else "either"))
        if straddler and straddler != mechanism.ground:
            back, front = layout.own[straddler]
            for plate in plates:
                if plate.link != straddler:
                    layout.rule(back, plate, back.thickness)
                    layout.rule(plate, front, plate.thickness)
        return plates

    def _owner(self, point: str) -> str:
        """The link in which the pin is fixed."""
        mechanism, layout = self.mechanism, self.layout
        eyes = {plate.link for plate in layout.plates if plate.eye}
        links = [k for k in carriers(mechanism)[point] if k not in eyes]
        links = links or list(carriers(mechanism)[point])
        return max(
            links,
            key=lambda k: (
                point == self.via and self.web is not None and k == self.web.link,
                k == mechanism.ground,
                k == self.variant.straddlers.get(point),
                k == mechanism.driver,
                any(plate.passes for plate in layout.own.get(k, ())),
                len(mechanism.links[k]),
            ),
        )

    def _add_pins(self) -> None:
        layout = self.layout
        for point, style in layout.styles.items():
            if point not in (self.eccentric, *self.shafts):
                self._add_pin(point, style, self._members(point))

    def _add_pin(
        self, point: str, style: Style, members: list[Plate], heading: complex = 1
    ) -> None:
        layout, owner = self.layout, self._owner(point)
        seats = [self._seat(p, point, style, p.link == owner, heading) for p in members]
        for parts, choice in self.parts:
            seats += parts.seats(layout, point, style, choice)
        column = layout.column(f"pin {point}", point, owner, self.at[point], style, seats)
        column.friends |= {plate.passes for plate in members if plate.passes}
        column.heading = heading

    def _seat(self, plate: Plate, point: str, style: Style, fixed: bool, heading: complex) -> Seat:
        if plate.eye:
            return Seat(plate, False, width=plate.eye)
        if fixed and style.key_holes():
            self.layout.key(plate, self.at[point], style, heading)
            return Seat(plate, True)
        return self.layout.seat(plate, self.at[point], style, fixed)

    def _add_shaft(self, pivot: str, drive: Drive) -> None:
        layout, driver = self.layout, drive.link
        cheeks = layout.own[driver]
        running = [plate for plate in self._members(pivot) if plate.link != driver]
        straps, discs = [], []
        if self.eccentric and drive is self.drive:
            straps = [plate for plate in self._members(self.eccentric) if plate.link != driver]
            if any(plate.footprint or plate.side for plate in straps):
                raise BuildError(
                    f"The block at {self.eccentric} is too small to go round an eccentric."
                    " Lengthen the crank, or give that slider the style 'rod' or 'rail'.",
                    (driver, straps[0].name),
                )
            discs = add_eccentric(layout, self.eccentric, pivot, cheeks, straps)
        column = drive.add_shaft(layout, [*cheeks, *discs, *layout.hubs.get(driver, ())], running)
        column.friends |= {*straps, *(plate.passes for plate in running if plate.passes)}
        for pair in map(frozenset, combinations([*cheeks, *straps, *discs] if discs else [], 2)):
            if layout.gaps.get(pair, 0.0) is not None:
                layout.gaps[pair] = layout.kit.running_gap

    def add_points(self) -> None:
        """A hole at each point that is no pin, for a pen or a fixing, where the pins leave room."""
        layout, pin, mechanism = self.layout, self.options.pin, self.mechanism
        fixed = points_of(mechanism, mechanism.ground)
        for point in (p for p in fixed if p not in {*layout.styles, *layout.taken}):
            if all(abs(self.at[point] - self.at[p]) > 6 * pin for p in fixed if p != point):
                layout.drill(layout.foot("back"), self.at[point], pin)
        for link, plates in layout.own.items():
            for point in points_of(self.mechanism, link):
                for plate in plates:
                    if point in layout.styles or point in layout.taken or plate.footprint:
                        continue
                    here = shapely.Point(self.at[point].real, self.at[point].imag)
                    room = pin / 2 + max(layout.process.min_wall, 2.0)
                    if all(Profile(hole).polygon.distance(here) >= room for hole in plate.holes):
                        layout.drill(plate, self.at[point], pin)
                    else:
                        layout.boss(plate, self.at[point], pin)
