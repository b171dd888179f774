"""The XML that David Rector's Linkage saves, as its published source reads and moves it."""

import re
import string
from itertools import combinations
from xml.etree.ElementTree import Element

from ...model import MAX_LINKS, MAX_POINTS, InputError, Slider, Slot, validate
from ..damage import refusing
from ..drawings.strokes import UNITS, Drawing
from ..drawings.svg import parse_xml
from .draft import Draft

STRAIGHT = 1e-4  # of a slide's length: how far off its line a slider may be, for rounding

_SHOWN_UNITS = {"millimeters": "mm", "inches": "in"}
_MECHANISM_LAYERS = ~0xF
_LINKS = ("Link", "element")
_SECTIONS = ("program", "connector", *_LINKS, "ratios", "selected", "background")
# An attribute outside these may change the motion, so it is refused if it is set.
_COMMON = (
    "id name layer selected locked color usercolor linesize alwaysmanual startoffset"
    " measurementelement measurementuseoffset"
)
_OF_CONNECTOR = f"{_COMMON} x y anchor input rpm limitangle draw drawcircle slider slideradius"
_OF_LINK = f"{_COMMON} actuator throw cpm solid polyline shapetype showangles"
_FASTENINGS = ("fasten", "fastenlink", "fastenconnector")


def read_linkage2(text: str, name: str) -> Draft:
    """In the mm or inches that Linkage shows, with its letters for connectors that have no name."""
    return _Canvas(_root(text, name), name).read()


def _root(text: str, name: str) -> Element:
    if "<!ENTITY" in text:
        raise InputError(f"{name} declares XML entities; save it again from Linkage.")
    # Linkage writes names as they were typed, with no escapes.
    text = re.sub(r"&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[\da-fA-F]+);)", "&amp;", text)
    text = re.sub(r' name="[^"]*+"', lambda found: found[0].replace("<", "&lt;"), text)
    bad = f"{name} is not a Linkage file that can be read"
    with refusing(lambda why: f"{bad} ({why}). Save it again from Linkage."):
        root, _ = parse_xml(text.lstrip(), Drawing(name))
        if root.tag != "linkage2":
            raise ValueError("it has no <linkage2> element at the top")
    return root


class _Canvas:
    def __init__(self, root: Element, name: str) -> None:
        self.root, self.draft = root, Draft(name, units=_shown_units(root, name))
        # Whatever unit is shown, the file holds 96ths of an inch.
        self.scale = UNITS["px"] / UNITS[self.draft.units]
        self.points: dict[int, str] = {}  # by id
        self.connectors: dict[str, Element] = {}
        self.actuators: dict[str, Element] = {}

    def read(self) -> Draft:
        draft = self.draft
        self.check_sections()
        self.add_connectors()
        self.add_links()
        inputs = [p for p, connector in self.connectors.items() if _is_set(connector, "input")]
        labels = [f"connector {p}" for p in inputs] + [f"actuator {a}" for a in self.actuators]
        draft.require_one_input(labels)
        draft.weld_braced()
        for point in inputs:
            self.add_crank(point)
        for name, element in self.actuators.items():
            self.add_cylinder(name, element)
        for point, connector in self.connectors.items():
            if not draft.links_at(point):
                raise InputError(
                    f"Connector {point} of {draft.name} is on no link. Join it to one, or delete"
                    " it."
                )
            if _is_set(connector, "slider"):
                self.add_slot(point, connector)
        self.pair_slots()
        return draft

    def check_sections(self) -> None:
        name = self.draft.name
        for element in self.root:
            if element.tag not in _SECTIONS and (len(element) or element.attrib):
                raise InputError(
                    f"{name} has an element <{element.tag}>, whose effect is not known. If it does"
                    " not change the motion, delete it from a copy of the file."
                )
        gears = [_link_name(e) for e in self.root if e.tag in _LINKS and _is_set(e, "gear")]
        if gears or self.root.find("ratios/*") is not None:
            raise InputError(
                f"{name} has gears or chains ({', '.join(gears[:8]) or 'in <ratios>'}), which are"
                " not read. Delete them in Linkage; a mechanism file can have `gears`."
            )

    def add_connectors(self) -> None:
        draft = self.draft
        draft.links[draft.ground] = []
        for connector in self.root.findall("connector"):
            if not _moves(connector):
                continue
            point = self.add_point(connector)
            _check_parts(connector, f"Connector {point}", _OF_CONNECTOR, "slidelimit")
            self.connectors[point] = connector
            if _is_set(connector, "anchor"):
                draft.links[draft.ground].append(point)
        if not draft.links[draft.ground]:
            raise InputError(f"Nothing in {draft.name} is fixed; add an anchor in Linkage.")

    def add_point(self, connector: Element) -> str:
        draft, number = self.draft, _id(connector)
        if number in self.points:
            raise InputError(f"Two connectors of {draft.name} have the id {number}; change one.")
        if len(self.points) >= MAX_POINTS:
            raise InputError(f"{draft.name} has more than {MAX_POINTS} connectors; split it.")
        point = self.points[number] = draft.unused(_connector_name(connector))
        draft.points[point] = complex(_number(connector, "x"), _number(connector, "y")) * self.scale
        if _is_set(connector, "draw"):
            draft.tracers.append(point)
        return point

    def add_links(self) -> None:
        draft = self.draft
        bodies: dict[int, str] = {}
        for element in self.root:
            if element.tag not in _LINKS or not _moves(element):
                continue
            name = draft.unused(_link_name(element), self.actuators)
            _check_parts(element, f"Link {name}", _OF_LINK, "connector")
            points = self.listed(element, f"Link {name}")
            if _is_set(element, "actuator"):
                self.actuators[name] = element
            elif len(points) > 1:  # a connector that stands alone is saved with a link of its own
                draft.links[name] = points
                bodies.setdefault(_id(element), name)
            if len(draft.links) + len(self.actuators) > MAX_LINKS:
                raise InputError(f"{draft.name} has more than {MAX_LINKS} links; split it.")
        self.add_pens(bodies)

    def add_pens(self, bodies: dict[int, str]) -> None:
        """A point of the drawing layer matters only if it traces a path."""
        carriers = {
            member.get("id"): line.get("fastenlink")
            for line in self.root
            if line.tag in _LINKS and line.get("fastenlink")
            for member in line
        }
        hosts = {str(number): link for number, link in bodies.items()}
        for connector in self.root.findall("connector"):
            if _moves(connector) or not _is_set(connector, "draw"):
                continue
            point = self.add_point(connector)
            host = connector.get("fastenlink") or carriers.get(connector.get("id"))
            if host not in hosts:
                raise InputError(
                    f"The point {point} of {self.draft.name} draws, but is not fastened to a rigid"
                    " link. Fasten it to one, or turn its drawing off."
                )
            self.draft.links[hosts[host]].append(point)

    def listed(self, element: Element, label: str) -> list[str]:
        """The connectors that the children of an element name."""
        numbers = list(dict.fromkeys(map(_id, element)))
        for number in numbers:
            if number not in self.points:
                raise InputError(
                    f"{label} of {self.draft.name} names the connector with id {number}, which is"
                    " not in the mechanism. Save it again from Linkage."
                )
        return [self.points[number] for number in numbers]

    def add_crank(self, point: str) -> None:
        draft, connector = self.draft, self.connectors[point]
        label = f"The input {point} of {draft.name}"
        cranks = [link for link in draft.links_at(point) if link != draft.ground]
        if _is_set(connector, "slider") or not _is_set(connector, "anchor") or not cranks:
            raise InputError(
                f"{label} is not an anchor that turns a link. Drive the mechanism by one that is,"
                " or by an actuator."
            )
        draft.weld(cranks)  # an input turns all its links as one
        draft.drivers.append(cranks[0])
        swing = _number(connector, "limitangle", "0")
        if swing > 0:
            start = _number(connector, "startoffset", "0")
            validate.number(f"{label}: its start offset", start, least=0, most=swing)
            way = -1 if _number(connector, "rpm", "0") > 0 else 1  # a positive speed is clockwise
            draft.travels[cranks[0]] = (-way * start, way * (swing - start))

    def add_cylinder(self, rod: str, element: Element) -> None:
        draft = self.draft
        label = f"The actuator {rod} of {draft.name}"
        ends = self.listed(element, f"Actuator {rod}")
        if len(ends) != 2 or draft.points[ends[0]] == draft.points[ends[1]]:
            raise InputError(f"{label} needs two connectors that lie apart; draw it again.")
        foot, tip = reversed(ends) if ends[1] in draft.links[draft.ground] else ends
        draft.links[rod] = [tip]
        barrel = draft.unused(f"{rod} barrel")
        draft.links[barrel] = [foot]
        along = draft.points[tip] - draft.points[foot]
        draft.sliders.append(Slider(rod, barrel, tip, (along.real, along.imag)))
        draft.drivers.append(rod)

        stroke = validate.number(f"{label}: its throw", _number(element, "throw"), above=0)
        start = _number(element, "startoffset", "0")
        validate.number(f"{label}: its start offset", start, least=0)
        start = stroke - abs(start % (2 * stroke) - stroke)  # it may be on its way back
        way = self.scale if _number(element, "cpm", "0") >= 0 else -self.scale
        draft.strokes[rod] = (-way * start, way * (stroke - start))

    def add_slot(self, point: str, connector: Element) -> None:
        draft = self.draft
        label = f"The slider {point} of {draft.name}"
        if _number(connector, "slideradius", "0"):
            raise InputError(
                f"{label} runs on an arc, and only straight slides are read. Replace it with a link"
                " to the centre of the arc."
            )
        ends = self.listed(connector, f"Slider {point}")
        guide = next((g for g, points in draft.links.items() if set(ends) <= set(points)), None)
        if len(ends) != 2 or guide is None or point in draft.links[guide]:
            raise InputError(
                f"{label} does not run between two connectors of another rigid link. Give it two"
                " that are, in Linkage."
            )
        start, end = (draft.points[p] for p in ends)
        along = end - start
        if not along or abs(((draft.points[point] - start) / along).imag) > STRAIGHT:
            raise InputError(
                f"{label} is not on the line from {ends[0]} to {ends[1]}. Move it there in Linkage."
            )
        link = draft.links_at(point)[0]
        draft.slots.append(Slot(link, guide, point, (along.real, along.imag)))

    def pair_slots(self) -> None:
        """Linkage has no sliding block: two pins of one link on the same slide stand for it."""
        draft = self.draft
        if len(draft.slots) > MAX_LINKS:
            raise InputError(f"{draft.name} has more than {MAX_LINKS} sliders; split it.")
        for a, b in combinations(list(draft.slots), 2):
            if a.guide != b.guide or abs((a.axis / b.axis).imag) > 1e-9:
                continue
            shared = [link for link in draft.links_at(a.at) if b.at in draft.links[link]]
            apart = ((draft.points[b.at] - draft.points[a.at]) / a.axis).real
            if not shared or abs(apart) < 1e-6 or a not in draft.slots or b not in draft.slots:
                continue
            link, guide, at = shared[0], a.guide, a.at
            if link == draft.ground:  # a bar through two fixed sliders is what moves
                link, guide = guide, link
                at = self.listed(self.connectors[a.at], a.at)[0]
            if at not in draft.links[guide]:  # or the slider would undo that pin
                draft.slots = [slot for slot in draft.slots if slot not in (a, b)]
                draft.sliders.append(Slider(link, guide, at, a.direction))


def _shown_units(root: Element, name: str) -> str:
    program = root.find("program")
    shown = "" if program is None else program.get("units", "")
    if shown and shown.lower() not in _SHOWN_UNITS:
        raise InputError(
            f"The unit of {name} is {validate.shown(shown)}, which is unknown. Choose millimeters"
            " or inches in Linkage."
        )
    return _SHOWN_UNITS.get(shown.lower(), "mm")


def _check_parts(element: Element, label: str, known: str, child: str) -> None:
    if any(element.get(key) for key in _FASTENINGS):
        raise InputError(f"{label} is fastened to another element; unfasten it in Linkage.")
    unknown = [f"an element <{e.tag}>" for e in element if e.tag != child]
    for key, value in element.items():
        if key not in known.split() and not re.fullmatch(r"false|[0.]*", value):
            unknown.append(f"the attribute {validate.shown(key)}")
    if unknown:
        raise InputError(
            f"{label} has {unknown[0]}, whose effect is not known. If it does not change the"
            " motion, delete it from a copy of the file."
        )


def _label(element: Element, key: str) -> str:
    return f"{key} of the <{element.tag}> with id {validate.shown(element.get('id'))}"


def _is_set(element: Element, key: str) -> bool:
    value = element.get(key) or "false"
    return validate.choice(_label(element, key), value, ("true", "false")) == "true"


def _number(element: Element, key: str, default: str | None = None) -> float:
    text = element.get(key) or default
    try:
        number = float(text or "")
    except ValueError:
        raise InputError(
            f"{_label(element, key)} is {validate.shown(text)}; give a number such as 1.5."
        ) from None
    return validate.number(_label(element, key), number)


def _id(element: Element) -> int:
    return validate.integer(f"The id of a <{element.tag}>", _number(element, "id"))


def _moves(element: Element) -> bool:
    """Whether it is part of the mechanism, and not of the drawing behind it."""
    layers = int(_number(element, "layer", "0"))
    return layers == 0 or bool(layers & _MECHANISM_LAYERS)


def _given_name(element: Element) -> str:
    return " ".join(element.get("name", "").split())


def _connector_name(connector: Element) -> str:
    rounds, letter = divmod(_id(connector), 52)
    letters = string.ascii_uppercase + string.ascii_lowercase
    return _given_name(connector) or f"{letters[letter]}{rounds or ''}"


def _link_name(link: Element) -> str:
    return _given_name(link) or f"L{_id(link) + 1}"
