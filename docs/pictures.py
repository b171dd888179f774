"""Makes the pictures in docs/images: `python docs/pictures.py [NAME ...]`, by default all.

This file and each pictures_*.py beside it has a dict `PICTURES`, from a picture's name to the
function that draws it into a given path.
"""

import argparse
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import cadquery as cq
import numpy as np
from cadquery import vis
from PIL import Image, ImageChops, ImageOps

from mechsynth.jobs.job import read_job
from mechsynth.jobs.run import make

DOCS = Path(__file__).resolve().parent
sys.path.append(str(DOCS.parent / "tests" / "support"))

WOOD = cq.Color(0.87, 0.76, 0.58)


def render(assembly, path, *, eye=(0.3, -0.55, 1), up=(0, 1, 0), size=(720, 400), edges=False):
    """Save a small PNG of `assembly` on white, cropped to fit within `size`. Needs no display.

    `eye` is the direction from the assembly to the camera; `up` points up in the picture.
    """
    box = assembly.toCompound().BoundingBox()
    centre = np.array(box.center.toTuple())
    distance = 2.1 * box.DiagonalLength
    with tempfile.TemporaryDirectory() as scratch:
        shot = str(Path(scratch) / "shot.png")
        vis.show(
            assembly,
            screenshot=shot,
            interact=False,
            width=2000,
            height=2000,
            trihedron=False,
            gradient=False,
            bgcolor=(1, 1, 1),
            edges=edges,
            tolerance=0.02,
            position=tuple(centre + distance * np.array(eye) / np.linalg.norm(eye)),
            focus=tuple(centre),
            viewup=up,
            clipping_range=(distance / 2, distance * 2),
            roll=0,
            elevation=0,
            azimuth=0,
        )
        image = Image.open(shot).convert("RGB")
    image = ImageOps.expand(image.crop(ImageChops.invert(image).getbbox()), 20, "white")
    image.thumbnail(size, Image.Resampling.LANCZOS)
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    image.quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        path, optimize=True
    )


def lid(path):
    """The machine of templates/lid.toml in half of its box, in each of its three poses."""
    import lid_box

    machine, candidate, _ = make(read_job(DOCS.parent / "templates" / "lid.toml"))
    half = lid_box.WIDTH / 2
    boards = lid_box.boards(half)
    del boards["other side"]
    row, left = cq.Assembly(), 0.0
    for number, drive in enumerate(candidate.drive):
        posed = machine.assembly(drive)
        for name, board in boards.items():
            posed.add(board, name=name, color=WOOD)
        top = lid_box.lid(half - lid_box.BOARD)
        posed.add(top, name="top", color=WOOD, loc=posed.objects["coupler"].loc)
        box = posed.toCompound().BoundingBox()
        row.add(posed, name=f"pose {number}", loc=cq.Location((left - box.xmin, 0, 0)))
        left += box.xlen + 70
    render(row, path, eye=(0.45, 0.3, 1), size=(1100, 480))


PICTURES = {"lid": lid}


def main():
    pictures = dict(PICTURES)
    for file in sorted(DOCS.glob("pictures_*.py")):
        pictures |= getattr(import_module(file.stem), "PICTURES", {})
    parser = argparse.ArgumentParser(description="Make the pictures in docs/images.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(pictures))
    names = parser.parse_args().names or list(pictures)
    if unknown := [name for name in names if name not in pictures]:
        parser.error(f"no picture is named {unknown[0]}; choose from {', '.join(pictures)}")
    for name in names:
        path = DOCS / "images" / f"{name}.png"
        pictures[name](path)
        print(f"{path.relative_to(DOCS.parent)}: {path.stat().st_size // 1000} kB")


if __name__ == "__main__":
    main()
