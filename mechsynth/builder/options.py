"""The user's choices for one build, with a value for every link and joint."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..model import Length, Place
from .geometry.profile import Profile
from .hardware.kits import Kit
from .process import Process


@dataclass(frozen=True)
class LinkOptions:
    thickness: Length
    width: Length | None = None


@dataclass(frozen=True)
class JointOptions:
    style: str
    pin: Length
    fit: Length
    support: str = "cantilevered"
    bearing: str | None = None


@dataclass(frozen=True)
class SliderOptions:
    style: str
    length: Length | None = None
    width: Length | None = None
    rod: Length = 8.0
    spacing: Length | None = None
    rail: str | None = None


@dataclass(frozen=True)
class CarryOptions:
    kind: str
    at: Place | None = None
    angle: float | None = None
    length: Length | None = None
    diameter: Length | None = None
    thickness: Length | None = None


@dataclass(frozen=True)
class CopiesOptions:
    phases: tuple[float, ...] = ()
    mirror: bool = False
    across: Length | None = None


@dataclass(frozen=True)
class Options:
    """`named` holds the joint settings, as (point, key), that were given for that joint alone,
    and ("", "drive") if the drive was chosen. `drives` has the driver first. `outline` is the
    frame's, if the user gave one. `bays` has the links of each copy along the shaft.
    """

    kit: Kit
    pin: float
    clearance: float
    drives: Mapping[str, str]
    eccentric: bool | None
    frame: str
    links: Mapping[str, LinkOptions]
    joints: Mapping[str, JointOptions]
    sliders: Mapping[str, SliderOptions]
    keep_out: tuple[tuple[tuple[float, float], ...], ...]
    named: frozenset[tuple[str, str]]
    lettering: bool
    mount: tuple[complex, ...]
    stand: str | None
    outline: Profile | None
    carry: Mapping[str, CarryOptions]
    stops: bool | None
    same_layer: tuple[tuple[str, ...], ...]
    bays: tuple[tuple[str, ...], ...] = ()

    @property
    def process(self) -> Process:
        return self.kit.process

    @property
    def backed(self) -> bool:
        """Whether the frame's back faces a wall or a table, so that no hand can reach it."""
        return bool(self.mount) or self.stand == "flat"

    def width(self, link: str) -> float:
        return self.links[link].width or 3 * self.pin

    def margin(self, link: str) -> float:
        """The material that a link keeps round each of its holes."""
        return (self.width(link) - self.pin) / 2
