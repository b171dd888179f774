"""The box and the lid of the lid template, as solids. The side wall's inner face is z = 0."""

import cadquery as cq

LENGTH, HEIGHT, WIDTH, BOARD = 240, 120, 200, 10  # mm, inside


def block(x0, y0, z0, x1, y1, z1):
    return cq.Solid.makeBox(x1 - x0, y1 - y0, z1 - z0, (x0, y0, z0))


def boards(width=WIDTH):
    """The four walls and the floor, by name."""
    return {
        "side": block(-BOARD, -BOARD, -BOARD, LENGTH + BOARD, HEIGHT, 0),
        "other side": block(-BOARD, -BOARD, width, LENGTH + BOARD, HEIGHT, width + BOARD),
        "back": block(-BOARD, -BOARD, 0, 0, HEIGHT, width),
        "front": block(LENGTH, -BOARD, 0, LENGTH + BOARD, HEIGHT, width),
        "floor": block(0, -BOARD, 0, LENGTH, 0, width),
    }


def lid(width=WIDTH):
    """Shut. It covers all four walls."""
    return block(-BOARD, HEIGHT, -BOARD, LENGTH + BOARD, HEIGHT + BOARD, width + BOARD)
