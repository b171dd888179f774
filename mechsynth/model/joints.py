"""The joints other than pins, as a user writes them. Each checks its own values and names.

What a joint does is in `kinematics.joints`, and its parts are in `builder.joints`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Protocol

from . import validate
from .errors import InputError
from .units import Length

CAM_LAWS = (
    "dwell",
    "cycloidal",
    "harmonic",
    "parabolic",
    "3-4-5",
    "4-5-6-7",
    "modified-sine",
    "modified-trapezoid",
)


def _direction(name: str, value: object) -> tuple[float, float]:
    direction = validate.point(name, value)
    if direction == (0, 0):
        raise InputError(f"The {name} is [0, 0]; give the way it slides.")
    return direction


class Names(Protocol):
    """The names of a mechanism, against which a joint checks its own."""

    links: Mapping[str, Sequence[str]]
    ground: str
    driver: str
    led: list[str]  # the driver, and the links that joints have led so far

    @property
    def pins(self) -> Mapping[str, Sequence[str]]: ...

    def lead(self, role: str, link: str, base: str = "") -> None:
        """Check that no joint leads `link` yet, and that `base` or the ground holds it."""

    def require_crank(self) -> None:
        """Check that the driver turns."""


@dataclass(frozen=True)
class Joint:
    """What the joints share."""

    _follows: ClassVar[bool] = False  # whether another joint may lead its leader

    def _check(self, names: Names) -> None:
        raise NotImplementedError


@dataclass(frozen=True)
class Guided(Joint):
    """A joint in which the point `at` of `link` runs along `guide`."""

    link: str
    guide: str
    at: str
    direction: tuple[float, float]

    def __post_init__(self) -> None:
        object.__setattr__(
            self, "direction", _direction(f"direction of {self.link}", self.direction)
        )

    @property
    def axis(self) -> complex:
        """The direction as a complex number of length 1."""
        return complex(*self.direction) / abs(complex(*self.direction))

    def _check(self, names: Names) -> None:
        kind = type(self).__name__.lower()
        validate.choice(f"The link of a {kind}", self.link, names.links)
        validate.choice(f"The guide of {self.link}", self.guide, names.links)
        validate.choice(f"'at' of {kind} {self.link}", self.at, names.links[self.link])
        if self.link == self.guide:
            raise InputError(f"{self.link} is its own guide; name another link as guide.")


@dataclass(frozen=True)
class Slider(Guided):
    """`link` slides on `guide` without turning; its point `at` runs along `direction`."""


@dataclass(frozen=True)
class Slot(Guided):
    """A pin at point `at` of `link` turns in a slot of `guide`, and runs along `direction`."""


@dataclass(frozen=True)
class Gear(Joint):
    """`link` moves `ratio` times as far as `leader`, through teeth. Both are on the ground.

    Two wheels in mesh turn opposite ways, so their ratio is negative. If one of them slides it
    is a rack, and the ratio is of mm and degrees. A `module` (mm) must give whole teeth; without
    one, the builder chooses.
    """

    link: str
    leader: str
    ratio: float
    module: Length | None = None

    _follows = True

    def __post_init__(self) -> None:
        if not validate.number(f"The ratio of {self.link}", self.ratio):
            raise InputError(f"The ratio of {self.link} is 0; give its move over its leader's.")
        if self.module is not None:
            validate.number(f"The module of {self.link}", self.module, least=0.3)

    def _check(self, names: Names) -> None:
        validate.choice(f"The leader of gear {self.link}", self.leader, names.led)
        names.lead("gear", self.link)


@dataclass(frozen=True)
class Cam(Joint):
    """A disc cam on the driver moves the follower `link`, which turns or slides on the ground.

    `segments` fill one turn from drive 0; each is a law, an angle and a rise (mm or degrees). The
    follower has a `roller` of that radius at point `at`, or else a flat face through `at` that runs
    along `face`. With a `phase`, the cam is that many degrees into its segments at drive 0.
    """

    link: str
    at: str
    segments: Sequence[tuple[str, float, float]]
    roller: Length | None = None
    face: tuple[float, float] | None = None
    phase: float | None = None

    def __post_init__(self) -> None:
        segments = []
        for k, item in enumerate(validate.items("segments", self.segments), 1):
            law, *rest = validate.items(f"segment {k}", item, "[law, angle, rise]") or [None]
            law = validate.choice(f"The law of segment {k}", law, CAM_LAWS)
            rest += [0.0] * (law == "dwell" and len(rest) == 1)
            angle, rise = validate.row(f"segment {k}", rest, "angle", "rise")
            validate.number(f"The angle of segment {k}", angle, above=0)
            if law == "dwell" and rise:
                raise InputError(
                    f"Segment {k} is a dwell that rises {rise:g}; choose a law for it."
                )
            segments.append((law, angle, rise))
        turn, net = sum(s[1] for s in segments), sum(s[2] for s in segments)
        if abs(turn - 360) > 1e-9 or abs(net) > 1e-9:
            raise InputError(
                f"The cam's segments cover {turn:g} degrees and rise {net:g} in all; make those"
                " 360 and 0."
            )
        object.__setattr__(self, "segments", tuple(segments))
        if self.phase is not None:
            validate.number(f"The phase of {self.link}", self.phase)
        if (self.roller is None) == (self.face is None):
            raise InputError(f"Give the follower {self.link} either a roller or a face.")
        if self.face is None:
            validate.number("roller", self.roller, above=0)
        else:
            object.__setattr__(self, "face", _direction("face", self.face))

    def _check(self, names: Names) -> None:
        names.require_crank()
        names.lead("follower", self.link)
        validate.choice(f"'at' of follower {self.link}", self.at, names.links[self.link])


@dataclass(frozen=True)
class Geneva(Joint):
    """The driver's point `at` indexes `link` by one of `stations` each turn, and locks it between.

    A `link` that turns is a Geneva wheel. One that slides is a linear Geneva, with that many slots.
    """

    link: str
    at: str
    stations: int

    def __post_init__(self) -> None:
        object.__setattr__(
            self, "stations", validate.integer("stations", self.stations, least=1, most=48)
        )

    def _check(self, names: Names) -> None:
        names.require_crank()
        names.lead("Geneva", self.link)
        free = [point for point in names.links[names.driver] if point not in names.pins]
        validate.choice(f"'at' of Geneva {self.link}", self.at, free)


@dataclass(frozen=True)
class Ratchet(Joint):
    """The rocking `arm` advances the wheel `link` counter-clockwise, by whole `teeth`.

    Arm and wheel share a pivot. Each pawl is a link of two points, its pivot and its tip: `pawl`
    is on the arm and `holding_pawl` on the ground. In the reference pose the arm is at the end
    of its driving stroke, and both tips are seated.
    """

    link: str
    arm: str
    pawl: str
    holding_pawl: str
    teeth: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "teeth", validate.integer("teeth", self.teeth, least=6, most=120))

    def _check(self, names: Names) -> None:
        names.require_crank()
        names.lead("ratchet", self.link)
        validate.choice("The arm of a ratchet", self.arm, names.links)
        for pawl, base in ((self.pawl, self.arm), (self.holding_pawl, names.ground)):
            names.lead("pawl", pawl, base)
            if [point in names.pins for point in names.links[pawl]] != [True, False]:
                raise InputError(f"The pawl {pawl} must list its pivot and then its tip.")


@dataclass(frozen=True)
class Flexure(Joint):
    """The pin `at` is a living hinge: a blade `length` long and `thickness` thin, centred on it."""

    at: str
    length: Length
    thickness: Length

    def __post_init__(self) -> None:
        validate.number(f"The length of flexure {self.at}", self.length, above=0)
        validate.number(f"The thickness of flexure {self.at}", self.thickness, above=0)

    def _check(self, names: Names) -> None:
        validate.choice("'at' of a flexure", self.at, names.pins)


# By their key in a mechanism and in its file.
KINDS: dict[str, type[Joint]] = {
    "sliders": Slider,
    "slots": Slot,
    "gears": Gear,
    "cams": Cam,
    "genevas": Geneva,
    "ratchets": Ratchet,
    "flexures": Flexure,
}
