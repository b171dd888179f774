"""Pictures of drives, sliders and frames, for the page on building."""

import sys
import tempfile
from pathlib import Path

from pictures import render
from PIL import Image, ImageDraw, ImageFont

import mechsynth as ms
from mechsynth.builder.keywords import SLIDER_STYLES

sys.path.append(str(Path(__file__).parent.parent / "tests" / "support"))
import machines


def contact_sheet(path, views, columns, cell=(300, 240)):
    """One picture from `views`, which maps a caption to an assembly and keywords for `render`."""
    rows = -(-len(views) // columns)
    sheet = Image.new("RGB", (columns * cell[0], rows * (cell[1] + 26)), "white")
    pen, font = ImageDraw.Draw(sheet), ImageFont.load_default(15)
    with tempfile.TemporaryDirectory() as scratch:
        for k, (caption, (assembly, view)) in enumerate(views.items()):
            render(assembly, Path(scratch, "view.png"), size=(cell[0] - 12, cell[1]), **view)
            image = Image.open(Path(scratch, "view.png")).convert("RGB")
            x, y = k % columns * cell[0] + cell[0] // 2, k // columns * (cell[1] + 26)
            sheet.paste(image, (x - image.width // 2, y + (cell[1] - image.height) // 2))
            pen.text((x, y + cell[1] + 10), caption, "black", font, anchor="mm")
    sheet.quantize(200, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        path, optimize=True
    )


def drives(path):
    rocking = ms.four_bar(90, 45, 70, 60).replace(working_travel=(-30, 30))
    behind = {"eye": (-0.4, -1, -0.45), "up": (0, 0, 1)}
    names = ("hand-crank", "d-shaft", "nema17", "servo", "sg90", "n20", "tt")
    views = {d: (ms.build(rocking, drive=d, stops=False).assembly(), behind) for d in names}
    front = {"eye": (0.2, -0.5, 1)}
    views["actuator, from the front"] = ms.build(machines.boom(), ms.CNC(), pin=6).assembly(), front
    knob = ms.build(machines.crank_rocker(), mount=[(-60, -60), (150, 60)])
    views["hand-crank with a mount, from the front"] = knob.assembly(), front
    contact_sheet(path, views, 3, (330, 250))


def sliders(path):
    built = {s: ms.build(machines.slider_crank(), slider=s, drive="d-shaft") for s in SLIDER_STYLES}
    built["slot, on a moving guide"] = ms.build(machines.shaper(), drive="d-shaft")
    built["pin in a slot"] = ms.build(machines.slotted_lever(), drive="d-shaft")
    view = {"eye": (0.25, -1, 0.9), "up": (0, 0, 1)}
    contact_sheet(path, {k: (m.assembly(), view) for k, m in built.items()}, 2, (450, 260))


def stacks(path):
    rocking = ms.four_bar(100, 70, 80, 60).replace(working_travel=(-20, 20))
    door = ms.four_bar(120, 90, 60, 100, angle=60).replace(working_travel=(-4, 4))
    regions = [[(50, -8), (70, 8)], [(14, 36), (22, 42)]]
    built = {
        "Jansen leg, printed": ms.build(machines.jansen(), ms.FDM(), drive="d-shaft"),
        "drag link: two plates": ms.build(machines.drag_link(), drive="d-shaft"),
        "eccentric": ms.build(ms.four_bar(90, 4, 80, 40), drive="d-shaft"),
        "straddled": ms.build(rocking, support="straddled", drive="d-shaft"),
        "bent round keep-out regions": ms.build(door, keep_out=regions, drive="none"),
        "rod ends": ms.build(machines.crank_rocker(), joint="rod-end", pin=5, drive="d-shaft"),
    }
    view = {"eye": (0.2, -0.8, 1), "up": (0, 0, 1)}
    contact_sheet(path, {k: (m.assembly(), view) for k, m in built.items()}, 2, (450, 300))


PICTURES = {"drives": drives, "sliders": sliders, "stacks": stacks}
