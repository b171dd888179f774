"""The pictures of the tutorial: each example at the start, middle and end of its travel."""

import runpy
from functools import partial

import cadquery as cq
import numpy as np
from pictures import DOCS, render

import mechsynth as ms

GREY = cq.Color(0.6, 0.6, 0.6)


def scenery(story):
    """What the story speaks of but does not build: the conveyors."""
    for (x0, y0), (x1, y1) in story.get("obstacles", ()):
        yield cq.Solid.makeBox(x1 - x0, y1 - y0, 100, (x0, y0, -40))


def example(name, eye, path):
    story = runpy.run_path(str(DOCS.parent / "examples" / f"{name}.py"))
    machine = story["machine"]
    drives = np.linspace(*ms.travel(machine.mechanism).working, 3)
    if "found" in story:
        drives = story["found"].candidates[0].drive
    row, left = cq.Assembly(), 0.0
    for number, drive in enumerate(drives):
        posed = machine.assembly(drive)
        for solid in scenery(story):
            posed.add(solid, color=GREY)
        box = posed.toCompound().BoundingBox()
        row.add(posed, name=f"pose {number}", loc=cq.Location((left - box.xmin, 0, 0)))
        left += box.xlen + 50
    render(row, path, eye=eye, size=(900, 330))


PICTURES = {
    "pick-and-place": partial(example, "pick_and_place", (0, 0.2, 1)),
    "lamp-arm": partial(example, "lamp_arm", (0, 0.2, 1)),
}
