"""Machines from the `signature` template, for the path guide."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from pictures_curves import shrink

import mechsynth as ms
from mechsynth.builder import pieces_of
from mechsynth.builder.solids.colours import colour_of
from mechsynth.jobs.job import read_job
from mechsynth.jobs.run import make

sys.path.append(str(Path(__file__).parent.parent / "tests" / "support"))
from fitted_tasks import figure


def draw(axes, machine, candidate):
    """From the front, in the reference pose, with what its pen draws."""
    mechanism = machine.mechanism
    moving = [link for link in mechanism.links if link != mechanism.ground]
    slabs = [(piece, slab) for piece in pieces_of(machine) for slab in piece.slabs]
    for piece, slab in sorted(slabs, key=lambda pair: pair[1].high):
        outer, *holes = (contour.flattened(0.1) for contour in slab.profile.contours)
        loops = [np.append(z, z[0]) for z in (outer, *(hole[::-1] for hole in holes))]
        shape = Outline.make_compound_path(*(Outline(np.c_[z.real, z.imag]) for z in loops))
        axes.add_patch(PathPatch(shape, fc=colour_of(piece, moving)[:3], ec="0.2", lw=0.3))
    drive = np.linspace(candidate.drive[0], candidate.drive[-1], 500)
    axes.plot(*ms.simulate(mechanism, drive).position("P").T, color="#c0262d", lw=2)
    figures = f"strays {candidate.stray:.1f} mm, wanders {candidate.wander:.1f} mm"
    axes.set(aspect="equal", title=f"{len(mechanism.links)} links; {figures}")
    axes.title.set_fontsize(9)
    axes.axis("off")


def signatures(path):
    job = read_job(Path(__file__).parent.parent / "templates" / "signature.toml")
    others = [{"points": 0.6 * figure(name, 120)[0] + (75, 45)} for name in "26"]
    picture = Figure(figsize=(10, 3.8), layout="constrained")
    for axes, task in zip(picture.subplots(1, 3), [{}, *others], strict=True):
        draw(axes, *make(replace(job, task={**job.task, **task}))[:2])
    picture.savefig(path, dpi=100)
    shrink(path)


PICTURES = {"signatures": signatures}
