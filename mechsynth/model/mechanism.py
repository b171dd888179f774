"""The one model of a mechanism that every other package works on."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Generic, TypeVar

from . import validate
from .errors import InputError
from .files import read_json, write_text
from .form import dumps, form_of, keywords_of
from .geometry import span
from .joints import KINDS, Cam, Flexure, Gear, Geneva, Guided, Joint, Ratchet, Slider, Slot
from .pictured import Pictured

MAX_LINKS, MAX_POINTS = 200, 2000  # the solver's matrices grow as the square of these

V = TypeVar("V")


class FrozenMap(Mapping[str, V], Generic[V]):
    """A mapping that cannot change, and so can be hashed and pickled."""

    def __init__(self, content: Mapping[str, V]) -> None:
        self._content = dict(content)

    def __getitem__(self, key: str) -> V:
        return self._content[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._content)

    def __len__(self) -> int:
        return len(self._content)

    def __hash__(self) -> int:
        return hash(frozenset(self._content.items()))

    def __repr__(self) -> str:
        return repr(self._content)


@dataclass(frozen=True)
class Mechanism(Pictured):
    """A planar mechanism in its reference pose, which fixes every length and the branch.

    points: the x and y of each named point, in mm.
    links: the points of each named link. A point that two or more links list is a pin.
    ground: the link that stands still.
    driver: the link that is moved. It is pinned to the ground or slides on it, or it slides on a
        moving link, as a cylinder's rod does. *Drive* is its displacement from this pose, in
        degrees or mm.
    sliders, slots, gears, cams, genevas, ratchets, flexures: the joints other than plain pins.
    output_link, output_point: what does the work, and so what the analyses report on.
    output_angle: in degrees, if the output is a body that is led through poses: its angle in this
        one. The builder then fixes it at two places.
    working_travel: the least and greatest drive that the task uses, if not all there is.
    second_driver, second_travel: the same for a mechanism with two degrees of freedom.
    name: for files and titles.

    >>> Mechanism(
    ...     points={"O": (0, 0), "A": (0, 30), "B": (95, 0)},
    ...     links={"frame": ["O"], "crank": ["O", "A"], "rod": ["A", "B"], "block": ["B"]},
    ...     ground="frame", driver="crank",
    ...     sliders=[Slider("block", "frame", "B", (1, 0))],
    ... ).pins["A"]
    ('crank', 'rod')
    """

    points: Mapping[str, tuple[float, float]]
    links: Mapping[str, Sequence[str]]
    ground: str
    driver: str
    sliders: Sequence[Slider] = field(default=(), kw_only=True)
    slots: Sequence[Slot] = field(default=(), kw_only=True)
    gears: Sequence[Gear] = field(default=(), kw_only=True)
    cams: Sequence[Cam] = field(default=(), kw_only=True)
    genevas: Sequence[Geneva] = field(default=(), kw_only=True)
    ratchets: Sequence[Ratchet] = field(default=(), kw_only=True)
    flexures: Sequence[Flexure] = field(default=(), kw_only=True)
    output_link: str | None = field(default=None, kw_only=True)
    output_point: str | None = field(default=None, kw_only=True)
    output_angle: float | None = field(default=None, kw_only=True)
    working_travel: tuple[float, float] | None = field(default=None, kw_only=True)
    second_driver: str | None = field(default=None, kw_only=True)
    second_travel: tuple[float, float] | None = field(default=None, kw_only=True)
    name: str = field(default="mechanism", kw_only=True)

    def __post_init__(self) -> None:
        self._freeze()
        self._check_joints()
        names = _Names(self)
        for joint in joints_of(self, leaders_first=True):
            joint._check(names)
        self._check_output()

    def replace(self, **changes: Any) -> Mechanism:
        """A copy with some fields changed.

        changes: new values for any keywords of Mechanism.
        """
        changes = validate.keys("replace()", changes, self.__dataclass_fields__)
        if any(
            changes.get(k, getattr(self, k)) != getattr(self, k)
            for k in ("output_link", "output_point")
        ):
            changes.setdefault("output_angle", None)  # which was that of the old output
        return replace(self, **changes)

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        return form_of(self)

    @staticmethod
    def from_dict(data: Mapping[str, Any]) -> Mechanism:
        """The mechanism that a JSON form describes.

        data: what `to_dict` returns, or a mechanism file holds.
        """
        return Mechanism(**keywords_of(data))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a mechanism file.

        path: the JSON file to write.
        """
        write_text(path, dumps(self.to_dict()))

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Mechanism:
        """Read a mechanism file.

        path: a JSON file that `save` or `mechsynth make` wrote.
        """
        return Mechanism.from_dict(read_json(path))

    @cached_property
    def pins(self) -> Mapping[str, tuple[str, ...]]:
        """Each pin, with the links that it joins."""
        return FrozenMap({p: links for p, links in self._carriers.items() if len(links) > 1})

    @cached_property
    def size(self) -> float:
        """The greatest distance between two points; tolerances are relative to it."""
        return span(list(self._spots.values())) or 100.0

    @cached_property
    def _spots(self) -> dict[str, complex]:
        return {name: complex(*xy) for name, xy in self.points.items()}

    @cached_property
    def _carriers(self) -> dict[str, tuple[str, ...]]:
        # A guide may list the point that slides along it; that does not pin the two together.
        sliding = {(s.at, s.guide) for s in guides_of(self)}
        carriers: dict[str, tuple[str, ...]] = dict.fromkeys(self.points, ())
        for link, points in self.links.items():
            for point in points:
                if (point, link) not in sliding:
                    carriers[point] += (link,)
        return carriers

    def _freeze(self) -> None:
        points, links = validate.table("points", self.points), validate.table("links", self.links)
        if len(links) > MAX_LINKS or len(points) > MAX_POINTS:
            raise InputError(
                f"The mechanism has {len(links)} links and {len(points)} points; the limits are"
                f" {MAX_LINKS} and {MAX_POINTS}. Split it into separate mechanisms."
            )
        places = {
            validate.text("A point's name", name): validate.point(f"point {name}", xy)
            for name, xy in points.items()
        }
        members = {}
        for link, names in links.items():
            listed = validate.items(f"link {link}", names, "a list of point names")
            listed = [validate.choice(f"A point of link {link}", p, places) for p in listed]
            if not listed and link != self.ground:
                raise InputError(f"Link {link} has no points; list at least one.")
            if len(set(listed)) < len(listed):
                raise InputError(f"Link {link} lists a point twice: {listed}. List each once.")
            members[validate.text("A link's name", link)] = tuple(listed)
        frozen: dict[str, Any] = {"points": FrozenMap(places), "links": FrozenMap(members)}
        for key, kind in KINDS.items():
            frozen[key] = tuple(validate.items(key, getattr(self, key)))
            if not all(isinstance(joint, kind) for joint in frozen[key]):
                raise InputError(f"{key} is {frozen[key]}; give a list of {kind.__name__}.")
        for key in ("working_travel", "second_travel"):
            if getattr(self, key) is not None:
                low, high = validate.row(key, getattr(self, key), "from", "to")
                if low == high:
                    raise InputError(f"{key} is [{low:g}, {high:g}]; give two different ends.")
                frozen[key] = (min(low, high), max(low, high))
        validate.text("name", self.name)
        for key, value in frozen.items():
            object.__setattr__(self, key, value)

    def _check_joints(self) -> None:
        validate.choice("ground", self.ground, self.links)
        validate.choice("driver", self.driver, self.links)
        for guide in guides_of(self):  # first, since the pins depend on them
            guide._check(_Names(self))
        for point, links in self._carriers.items():
            if not links:
                raise InputError(f"Point {point} is on no link; list it in one, or remove it.")
        if self.second_driver is not None:
            others = [link for link in self.links if link != self.driver]
            validate.choice("second_driver", self.second_driver, others)
        if (self.second_driver is None) != (self.second_travel is None):
            raise InputError("Give second_driver and second_travel together, or neither.")
        for link in filter(None, (self.driver, self.second_driver)):
            held = ground_pivot(self, link) or ground_slider(self, link)
            if link == self.ground or not (held or cylinder_of(self, link)):
                raise InputError(
                    f"The driver {link} is neither pinned to {self.ground} nor slides on it;"
                    " choose a moving link that is, or the rod of a cylinder."
                )
        if self.gears and cylinder_of(self, self.driver):
            raise InputError(
                f"Gears follow a driver that is held on {self.ground}, and {self.driver} is the rod"
                " of a cylinder. Drive one of the gears."
            )

    def _check_output(self) -> None:
        if self.output_angle is not None:
            angle = validate.number("The output angle", self.output_angle)
            object.__setattr__(self, "output_angle", angle)
            if self.output_point is None:
                raise InputError("The output has an angle but no point; give the point too.")
        if self.output_link is None and self.output_point is not None:
            point = validate.choice("The output point", self.output_point, self.points)
            object.__setattr__(self, "output_link", self._carriers[point][-1])
        if self.output_link is not None:
            link = validate.choice("The output link", self.output_link, self.links)
            if self.output_point is not None:
                validate.choice(f"The output point on {link}", self.output_point, self.links[link])


class _Names:
    """The `Names` of a mechanism that is being checked."""

    def __init__(self, mechanism: Mechanism) -> None:
        self.mechanism, self.links, self.led = mechanism, mechanism.links, [mechanism.driver]
        self.ground, self.driver = mechanism.ground, mechanism.driver

    @property
    def pins(self) -> Mapping[str, Sequence[str]]:
        return self.mechanism.pins

    def lead(self, role: str, link: str, base: str = "") -> None:
        free = [name for name in self.links if name not in (*self.led, self.ground)]
        ends = {validate.choice(f"The link of a {role}", link, free), base or self.ground}
        pinned = any(ends <= set(links) for links in self.pins.values())
        if not (pinned or (not base and ground_slider(self.mechanism, link))):
            raise InputError(
                f"The {role} {link} must be held by {base or self.ground}; pin it there."
            )
        self.led.append(link)

    def require_crank(self) -> None:
        if not ground_pivot(self.mechanism):
            raise InputError("A cam, a Geneva or a ratchet needs a driver that turns; choose one.")


def joints_of(mechanism: Mechanism, leaders_first: bool = False) -> list[Joint]:
    """Every joint but the plain pins: in the order of the file, or in one that can be solved."""
    joints = [joint for key in KINDS for joint in getattr(mechanism, key)]
    return sorted(joints, key=lambda joint: leaders_first and joint._follows)


def guides_of(mechanism: Mechanism) -> list[Guided]:
    """The joints in which a point runs along a guide."""
    return [joint for joint in joints_of(mechanism) if isinstance(joint, Guided)]


def grew_from(whole: Mechanism, part: Mechanism) -> bool:
    """Whether `whole` is `part`, with any copies of it."""
    return part.points.items() <= whole.points.items() and set(part.links) <= set(whole.links)


def slot_pins(mechanism: Mechanism) -> list[str]:
    """The points at which a pin runs in a slot."""
    return [slot.at for slot in mechanism.slots]


def with_joints(mechanism: Mechanism, joints: Iterable[Joint], **changes: Any) -> Mechanism:
    """A copy with these joints in place of its own, and any other fields changed."""
    joints = list(joints)
    lists = {key: [j for j in joints if type(j) is kind] for key, kind in KINDS.items()}
    return mechanism.replace(**lists, **changes)


def spots(mechanism: Mechanism) -> Mapping[str, complex]:
    """Every point in the reference pose, as a complex number."""
    return mechanism._spots


def carriers(mechanism: Mechanism) -> Mapping[str, tuple[str, ...]]:
    """Every point, with the links that it is fixed in."""
    return mechanism._carriers


def points_of(mechanism: Mechanism, link: str) -> list[str]:
    """The points that are fixed in `link`."""
    return [p for p in mechanism.links[link] if link in mechanism._carriers[p]]


def pins_of(mechanism: Mechanism, link: str) -> list[str]:
    """The pins of `link`."""
    return [p for p in points_of(mechanism, link) if p in mechanism.pins]


def ground_slider(mechanism: Mechanism, link: str = "") -> Slider | None:
    """The joint on which `link`, by default the driver, slides along the ground, if it does."""
    ends = {link or mechanism.driver, mechanism.ground}
    return next((s for s in mechanism.sliders if {s.link, s.guide} == ends), None)


def cylinder_of(mechanism: Mechanism, link: str) -> Slider | None:
    """The joint along which a driver that is not held on the ground slides in its barrel."""
    drives = link in (mechanism.driver, mechanism.second_driver)
    if not drives or ground_pivot(mechanism, link) or ground_slider(mechanism, link):
        return None
    return next((slider for slider in mechanism.sliders if slider.link == link), None)


def ground_pivot(mechanism: Mechanism, link: str = "") -> str | None:
    """The pin about which `link`, by default the driver, turns on the ground, if it does."""
    ends = {link or mechanism.driver, mechanism.ground}
    return next((p for p, links in mechanism.pins.items() if ends <= set(links)), None)


def is_spinning(mechanism: Mechanism, link: str) -> bool:
    """Whether a link is a wheel on the ground with nothing else on it, alike at every tooth."""
    guides = any(joint.guide == link for joint in guides_of(mechanism))
    return len(mechanism.links[link]) == 1 and bool(ground_pivot(mechanism, link)) and not guides
