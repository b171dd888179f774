"""The parts of sliders and slots."""

from collections.abc import Iterator
from typing import TypeVar

import numpy as np

from ...kinematics import MovingLinks
from ...model import Slider, Slot, points_of
from ..columns import Seat, Side
from ..geometry.profile import hull
from ..layout import Layout
from ..options import Options
from ..pins import Style
from .base import JointParts
from .carriages import TRACKS, add_carriage
from .guides import OVERRUN, Guideway, add_block

G = TypeVar("G", Slider, Slot)

SLIDER_STYLES = ("slot", *TRACKS)
GUIDE_REACH, BLOCK_REACH = 60, 40  # mm beyond the stroke and the pin: enough for the largest rail


class GuidedParts(JointParts[G]):
    def arrangements(self, options: Options) -> int:
        """The slot is in a moving guide's own plate, or in one that stands on posts."""
        return 1 if self.joint.guide == self.mechanism.ground else 2

    def reach(self, overhang: dict[str, float], links: MovingLinks) -> None:
        joint = self.joint
        own = [self.at[point] for point in points_of(self.mechanism, joint.guide)] or [0j]
        apart = np.abs(links.place(joint.at) - links.path(joint.guide, own[0])).max()
        overhang[joint.guide] = max(overhang[joint.guide], float(apart) + GUIDE_REACH)
        overhang[joint.link] += BLOCK_REACH


class SliderParts(GuidedParts[Slider]):
    def arrangements(self, options: Options) -> int:
        """A track, unlike a slot, can also be on either face: see `add_carriage`."""
        return super().arrangements(options) + 2 * (
            options.sliders[self.joint.link].style != "slot"
        )

    def add_guide(self, layout: Layout, choice: int) -> None:
        if self.joint.link in layout.claimed:
            return
        slider, options = self.joint, layout.options.sliders[self.joint.link]
        way, host, main = (
            Guideway(layout, slider),
            layout.host(slider.guide),
            layout.host(slider.link),
        )
        if slider.link == self.mechanism.ground:
            main = layout.foot("either" if options.style == "slot" else "back")
        if options.style == "slot":
            pin = layout.styles[slider.at].radius if slider.at in layout.styles else 0.0
            block = add_block(way, options, host, main, pin, bool(choice))
            layout.own.setdefault(slider.link, [] if main else [block])
        elif main:
            side: Side = "front" if slider.link in layout.beyond else "back"
            add_carriage(way, options, host, main, choice, side)


class SlotParts(GuidedParts[Slot]):
    def seats(self, layout: Layout, point: str, style: Style, choice: int) -> Iterator[Seat]:
        if point == self.joint.at:
            way, radius = Guideway(layout, self.joint), style.hole(False) / 2
            slot = hull([(complex(x), radius) for x in (way.low - OVERRUN, way.high + OVERRUN)])
            host = layout.host(self.joint.guide)
            yield Seat(way.slotted(host, slot, style.radius, 2 * style.radius, bool(choice)), False)
