"""A machine with a shelf that stands on edge, and a printed block with bores, added by hand."""

from dataclasses import replace

import mechsynth as ms
from mechsynth.builder import Bore, Part, Piece, Slab, Step, pieces_of, steps_of
from mechsynth.builder.geometry.profile import Profile, circle, polygon, rectangle
from mechsynth.builder.hardware import fasteners
from mechsynth.builder.part import flat_part

# 60 x 40, with two corners off and a T-slot for a screw in its back edge.
SHELF = [-30, -2, -2 + 5j, -4 + 5j, -4 + 9j, -2 + 9j, -2 + 14j, 2 + 14j, 2 + 9j, 4 + 9j, 4 + 5j]
SHELF += [2 + 5j, 2, 30, 30 + 25j, 15 + 40j, -15 + 40j, -30 + 25j]


def with_shelf():
    """The shelf is level, on the front of the frame at (50, -20). A screw goes down through it."""
    machine = ms.build(ms.four_bar(100, 40, 110, 80))
    holes = circle(4.3, -15 + 25j), circle(4.3, 15 + 25j)
    shelf = flat_part("shelf", Profile(polygon(SHELF), holes), 3, machine.process)
    wall, base = Profile(rectangle(8, 30, at=-11)), Profile(rectangle(30, 30))
    bores = Bore(4.3, -15, -7, 5, 16), Bore(3, 5, 15, -6, 4), Bore(8, -9, -7, 5, 16)
    block = Part("block", (Slab(base, 0, 8), Slab(wall, 8, 24)), "printed", "PLA", bores=bores)
    tags, nut = frozenset(["shelf"]), fasteners.nut(4)
    added = (
        Piece(shelf, "frame", 50 - 21.5j, 3, 1j, "lying", tags),
        Piece(fasteners.screw(4, 20), "frame", 65 - 16.3j, 28, -1j, "lying", role="screw"),
        Piece(fasteners.screw(4, 16), "frame", 50 - 20j, -2.2, joints=tags, role="screw"),
        Piece(nut, "frame", 50 - 20j, 8, joints=tags, role="locknut"),
        Piece(block, "frame", -70 + 40j, 3),
        Piece(fasteners.screw(4, 12), "frame", -87.2 + 45j, 19, 1 + 0j, "lying", role="screw"),
    )
    pieces = (*pieces_of(machine), *added)
    step = Step("Shelf", "Fix the shelf.", added, pieces, 0.0)
    return replace(machine, _pieces=pieces, _steps=(*steps_of(machine), step))
