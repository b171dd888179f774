"""The one description of a part, and of where a copy of it sits in the machine."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, Literal, NamedTuple

from .geometry.profile import Profile, rectangle
from .process import FDM, Process

MARK_DEPTH = 0.4  # mm: two printed layers

Attitude = Literal["upright", "inverted", "lying"]
Source = Literal["cut", "printed", "machined", "bought", "included", "attached"]


class Slab(NamedTuple):
    """A profile between two heights."""

    profile: Profile
    low: float
    high: float


class Bore(NamedTuple):
    """A hole drilled along x, from `start` to `end`, at `y` and `z`."""

    diameter: float
    start: float
    end: float
    y: float
    z: float


class Article(NamedTuple):
    """How a bought part is sold: on which shelf, and the `words` that find it.

    Stock that is `sawn` by hand has the length to cut, and its words name the uncut stock.
    It is `listed` if a table of `standards` has it in this size.
    """

    group: str
    words: str
    sawn: float = 0.0
    listed: bool = True


@dataclass(frozen=True, eq=False)
class Part:
    """A stack of slabs that lies on z = 0. Parts with one name are alike.

    `marks` is the lettering on its top face, sunk by `mark_depth` in the solid.
    An attached part brings its own `solid`, and its slabs only enclose it. `notes` are the
    figures that define an outline which dimensions cannot, such as a gear's. A `lying` part is
    printed with its +x side on the bed.
    """

    name: str
    slabs: tuple[Slab, ...]
    source: Source
    material: str
    designation: str = ""
    bores: tuple[Bore, ...] = ()
    marks: tuple[Profile, ...] = ()
    mark_depth: float = 0.0
    notes: tuple[str, ...] = ()
    article: Article | None = None
    lying: bool = False
    solid: Any = field(default=None, repr=False)

    @property
    def height(self) -> float:
        return max(slab.high for slab in self.slabs)

    @property
    def made(self) -> bool:
        return self.source in ("cut", "printed", "machined")

    def by(self, process: Process) -> str:
        """How it is got: by the process, or by `fdm`, `lathe`, `stock` or `saw`."""
        if self.source == "bought":
            return "saw" if self.article and self.article.sawn else "stock"
        ways = {"printed": "fdm", "attached": "fdm", "machined": "lathe"}
        return ways.get(self.source, process.name)

    @property
    def outline(self) -> Profile | None:
        """The profile, if the part is one that could be cut from sheet."""
        return self.slabs[0].profile if len(self.slabs) == 1 and not self.bores else None


def flat_part(
    name: str,
    profile: Profile,
    thickness: float,
    process: Process,
    marks: tuple[Profile, ...] = (),
    notes: Sequence[str] = (),
) -> Part:
    """A part of one thickness, as the process makes it."""
    printed, slabs = isinstance(process, FDM), (Slab(profile, 0.0, thickness),)
    part = Part(name, slabs, "printed" if printed else "cut", process.material)
    return replace(part, marks=marks, mark_depth=MARK_DEPTH * printed, notes=tuple(notes))


@lru_cache(maxsize=2048)
def _placed(profile: Profile, inverted: bool, at: complex, heading: complex) -> Profile:
    """Like pieces on one axis share one, and so all that is worked out about it."""
    return (profile.mirrored() if inverted else profile).moved(at, heading)


@dataclass(frozen=True, eq=False)
class Piece:
    """A part in the reference pose, fixed to `link`.

    Its origin is at `at` and height `z`, and its x axis along `heading`. An *inverted* piece is
    first turned over about x; a *lying* one has its x, y, z laid along y, z, x. Pieces that
    share one of `joints` are meant to run on each other. A `hint` tells how to fit it.
    One that is `rolled` has half a turn about its own z before all that.
    """

    part: Part
    link: str
    at: complex
    z: float
    heading: complex = 1 + 0j
    attitude: Attitude = "upright"
    joints: frozenset[str] = frozenset()
    role: str = "plate"
    hint: str = ""
    rolled: bool = False

    @property
    def own_slabs(self) -> tuple[Slab, ...]:
        """Those of its part, before it is given its attitude."""
        if not self.rolled:
            return self.part.slabs
        return tuple(slab._replace(profile=slab.profile.moved(0j, -1)) for slab in self.part.slabs)

    @cached_property
    def slabs(self) -> tuple[Slab, ...]:
        """The room it takes in the machine: exact, but for a box round a lying piece."""
        placed = []
        for profile, low, high in self.own_slabs:
            if self.attitude == "inverted":
                low, high = -high, -low
            elif self.attitude == "lying":
                y0, z0, y1, z1 = profile.polygon.bounds
                box = rectangle(high - low, y1 - y0, at=complex(low + high, y0 + y1) / 2)
                profile, low, high = Profile(box), z0, z1
            profile = _placed(profile, self.attitude == "inverted", self.at, self.heading)
            placed.append(Slab(profile, self.z + low, self.z + high))
        return tuple(placed)

    @cached_property
    def low(self) -> float:
        return self._heights[0]

    @cached_property
    def high(self) -> float:
        return self._heights[1]

    @property
    def _heights(self) -> tuple[float, float]:
        """Placing the profiles is slow, and only a lying piece needs that for its heights."""
        if self.attitude == "lying":
            return min(s.low for s in self.slabs), max(s.high for s in self.slabs)
        low, high = min(slab.low for slab in self.part.slabs), self.part.height
        return (
            (self.z + low, self.z + high)
            if self.attitude == "upright"
            else (self.z - high, self.z - low)
        )

    @property
    def label(self) -> str:
        """How messages name it."""
        where = ", ".join(sorted(self.joints))
        return (
            self.part.name
            if self.role in ("plate", "attachment")
            else f"the {self.role} at {where or self.link}"
        )
