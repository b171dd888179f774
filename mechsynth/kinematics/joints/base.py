"""What the solver, the analyses and the diagrams may ask of a joint."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from ...model import Mechanism, spots
from ...model.geometry import Points, Reals, dot
from ...model.joints import Joint
from ..axes import Axis, driver_of

if TYPE_CHECKING:
    from ..links import MovingLinks

J = TypeVar("J", bound=Joint)

# A link's displacement from the reference pose, and its first and second derivative by the input:
# three rows, in radians or in sizes of the mechanism.
Law = Callable[[Reals], Reals]
# The angles, in radians, of a link of some mechanism at some drives.
Solve = Callable[[Mechanism, str, Reals], Reals]

RING = np.exp(2j * np.pi * np.arange(73) / 72)  # a circle, as a diagram draws it
_BOX = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j, 1 + 1j])


class Lead(NamedTuple):
    """`link` moves by `law` on `base`, which by default is the ground."""

    link: str
    law: Law
    base: str = ""


class Contact(NamedTuple):
    """`source` pushes `link` at `where`, along `forward` to drive it on or `backward` to hold it.

    It acts at the drives where it is `engaged`. The directions have length 1.
    """

    link: str
    source: str
    where: Points
    forward: Points
    backward: Points
    engaged: Any = True


class Pen(Protocol):
    """What a symbol is drawn with, in the reference pose. Each line moves with its `link`."""

    radius: float  # of a pin; symbols are sized by it

    @property
    def links(self) -> MovingLinks:
        """The mechanism over its working travel."""

    def line(self, link: str, layer: str, points: Any) -> None:
        """A line on the layer `links`, `symbols` or `pitch`."""

    def rim(self, link: str, layer: str, points: Any) -> None:
        """The same, for the outline of a wheel."""

    def cover(self, link: str, outline: Points) -> None:
        """A closed outline that hides the lines behind it."""

    def ground(self, at: complex, along: complex, length: float) -> None:
        """A hatched line, centred `at` there."""

    def label(self, link: str, at: complex) -> None:
        """Where the link's name belongs."""


class JointMotion(Generic[J]):
    """One `joint` of a mechanism. Each default suits a joint that has nothing to say."""

    full_joints: ClassVar[int] = 0  # in Gruebler's count: joints that leave one freedom
    half_joints: ClassVar[int] = 0  # and those that leave two
    rests: ClassVar[bool] = False  # whether its link may stand still while the driver moves on
    timed: ClassVar[bool] = False  # whether its law starts at drive 0, which must then stay put
    over_pins: ClassVar[bool] = False  # whether its symbol is drawn after the links and pivots
    play: ClassVar[float] = 0.0  # mm by which a link that it leads by contact may miss its law
    untoleranced: ClassVar[str] = ""  # why errors in its parts cannot be followed to the output

    def __init__(self, mechanism: Mechanism, joint: J) -> None:
        self.mechanism, self.joint, self.at = mechanism, joint, spots(mechanism)

    @property
    def falling(self) -> Iterable[str]:
        """The links that only a spring moves for a moment, which no law can follow."""
        return ()

    def axis(self, link: str | None = None) -> Axis:
        """That of a link of this joint, or of the driver."""
        return driver_of(self.mechanism, link)

    def leads(self, known: Mapping[str, Law], solve: Solve) -> Iterable[Lead]:
        """The links that it moves by a law, given the laws of those that come before."""
        return ()

    def contacts(self, links: MovingLinks) -> Iterable[Contact]:
        """Where the force comes from that each law stands for."""
        return ()

    def pressure_angles(self, links: MovingLinks) -> dict[str, Reals]:
        """The degrees between the push and the way to go, by a name for the place."""
        return {}

    def scaled(self, factor: float) -> J:
        """The joint with those numbers scaled that are lengths only if its links slide."""
        return self.joint

    def turned(self, turns: Callable[[str], complex]) -> J:
        """The joint for a reference pose in which each link has turned so far."""
        return self.joint

    @property
    def pins(self) -> Iterable[str]:
        """The points that a diagram marks as pins, though they join no two links."""
        return ()

    def draw(self, pen: Pen) -> None:
        """Draw its symbol."""


def scaled_law(factor: float, law: Law, inputs: Reals) -> Reals:
    return factor * law(inputs)


def stroke(
    links: MovingLinks, link: str, guide: str, at: complex, direction: complex
) -> tuple[float, float]:
    """How far a point of `link` runs along `guide`, either way."""
    run = dot(direction, (links.path(link, at) - links.path(guide, at)) / links.turn(guide))
    return min(float(run.min()), 0.0), max(float(run.max()), 0.0)


def box(at: complex, direction: complex, length: float, width: float) -> Points:
    return np.asarray(at + direction * (_BOX.real * length + 1j * _BOX.imag * width) / 2)
