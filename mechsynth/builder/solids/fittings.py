"""Joints, eccentrics and sliders by themselves, for use in a model of the user's own."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ...model import Mechanism, Slider, validate
from ..building import build, keyword_defaults
from ..columns import place
from ..joints.tie_rod import rod_end
from ..keywords import resolve
from ..machine import pieces_of
from ..part import Piece
from ..pins import JOINT_STYLES, Span, style_of
from ..process import Laser, Process
from ..standards import ROD_ENDS

if TYPE_CHECKING:
    import cadquery as cq


def pin_joint(
    style: str = "screw",
    process: Process | None = None,
    *,
    pin: float = 4.0,
    thickness: float | None = None,
    straddled: bool = False,
    bearing: str | None = None,
    kit: str | None = None,
) -> "cq.Assembly":
    """The hardware of one joint on the z axis, for a fixed plate and a running one in front.

    style: a value of `joint` in `build`.
    process: a Laser (the default), CNC or FDM, for the thickness and the fits.
    pin: the diameter of the pin, in mm.
    thickness: of the running plate, in mm. The fixed plate has that of the process.
    straddled: whether a second fixed plate follows the running one.
    bearing: the designation of a ball bearing, such as "608". It settles the pin too.
    kit: where the hardware comes from, as in `build`.

    The fixed plate's back is at z = 0. `metadata["plates"]` lists the plates to make, back to
    front, each as (z of its back, thickness, diameter of its hole).

    >>> pin_joint("ball-bearing", pin=4).metadata["plates"]
    [(0.0, 3.0, 4.3), (4.5, 3.0, 13.02)]
    """
    from .shapes import assembly

    process = process or Laser()
    own = {"style": validate.choice("style", style, JOINT_STYLES), "bearing": bearing}
    given = {"kit": kit, "pin": pin, "joints": {"O": own}}
    options = resolve(_CRANK, process, keyword_defaults() | given)
    chosen = style_of(options.kit, options.joints["O"])
    thickness = validate.number("thickness", thickness or process.thickness, least=1)
    insert = chosen.insert(thickness)
    width = insert.height if insert else thickness
    if style == "rod-end":
        insert, width = rod_end(chosen.pin), ROD_ENDS[chosen.pin].ball_width
    elif not chosen.clamps_inserts:
        width = max(width, thickness)
    room = max(thickness, insert.height if insert else 0.0)
    middle = process.thickness + chosen.gap + room / 2
    spans = [
        Span(0.0, process.thickness, True),
        Span(middle - width / 2, middle + width / 2, False, max(0.0, thickness - width) / 2),
        Span(2 * middle - process.thickness, 2 * middle, True),
    ][: 2 + validate.flag("straddled", straddled)]
    pieces = list(place(chosen.rows(spans), "fixed", 0j, False, "O"))
    if insert:
        pieces.append(Piece(insert, "running", 0j, middle - insert.height / 2, role="bearing"))
    poses = {piece.link: (0.0, 0.0, 0.0) for piece in pieces}
    result = assembly(f"{style} joint", pieces, poses, "fixed")
    plates = [(span.low, process.thickness, chosen.hole(True)) for span in spans]
    plates[1:2] = (
        [] if style == "rod-end" else [(middle - thickness / 2, thickness, chosen.hole(False))]
    )
    result.metadata["plates"] = [tuple(round(value, 6) for value in plate) for plate in plates]
    return result


def eccentric(
    throw: float,
    process: Process | None = None,
    *,
    pin: float = 4.0,
    rod: float | None = None,
    kit: str | None = None,
) -> "cq.Assembly":
    """A disc between two cheeks on a shaft along z, and its strap with a rod along +x.

    throw: from the shaft to the centre of the disc, in mm. The stroke is twice that.
    process: a Laser (the default), CNC or FDM, for the thickness and the fits.
    pin: the diameter of the pin in the strap's eye, in mm. The shaft is sized from it.
    rod: from the centre of the disc to that eye, in mm.
    kit: where the hardware comes from, as in `build`.

    The sub-assemblies are `eccentric` and `strap`.
    """
    from .shapes import assembly

    throw = validate.number("throw", throw, above=0)
    shortest = 2 * throw + 8 * validate.number("pin", pin)
    rod = validate.number("rod", rod or 1.5 * shortest, least=shortest)
    mechanism = Mechanism(
        {"O": (0, 0), "A": (throw, 0), "B": (throw + rod, 0)},
        {"frame": ["O"], "eccentric": ["O", "A"], "strap": ["A", "B"], "block": ["B"]},
        "frame",
        "eccentric",
        sliders=[Slider("block", "frame", "B", (1, 0))],
    )
    machine = build(mechanism, process, kit=kit, pin=pin, drive="d-shaft", eccentric=True)
    poses = dict.fromkeys(("eccentric", "strap"), (0.0, 0.0, 0.0))
    return assembly("eccentric drive", pieces_of(machine), poses, "")


def linear_guide(
    stroke: float,
    style: str = "slot",
    process: Process | None = None,
    *,
    kit: str | None = None,
    **settings: Any,
) -> "cq.Assembly":
    """A guide on a mounting plate, with its `block` at the origin.

    stroke: how far the block is free to go along +x, in mm.
    style: a value of `slider` in `build`.
    process: a Laser (the default), CNC or FDM, for the thickness and the fits.
    kit: where the hardware comes from, as in `build`.
    settings: those of one of the `sliders` of `build`, such as `length` in mm.

    `metadata["findings"]` has the checks.
    """
    stroke = validate.number("stroke", stroke, above=0)
    mechanism = Mechanism(
        {"P": (0, 0)},
        {"guide": [], "block": ["P"]},
        "guide",
        "block",
        sliders=[Slider("block", "guide", "P", (1, 0))],
        working_travel=(0, stroke),
        name=f"{style} guide",
    )
    sliders: Mapping[str, Any] = {"block": settings}
    machine = build(
        mechanism, process, kit=kit, slider=style, sliders=sliders, drive="none", stops=False
    )
    result = machine.assembly()
    result.metadata["findings"] = machine.findings
    return result


_CRANK = Mechanism({"O": (0, 0)}, {"frame": ["O"], "crank": ["O"]}, "frame", "crank")
