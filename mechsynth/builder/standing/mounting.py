"""How a machine is fixed to the user's object."""

from typing import NamedTuple

from ..geometry.profile import Contour


class Mounting(NamedTuple):
    """The plate that lies on the wall, seen from the front in the mechanism's coordinates.

    `wall` has the corners of the mount, if one was given. Screws of diameter `screw` go through
    the `holes`, and pass `grip` mm of the machine before they reach the wall. A machine with
    a twin is on two `walls`.
    """

    wall: tuple[complex, ...]
    outline: Contour
    holes: tuple[complex, ...]
    screw: float
    grip: float
    walls: int = 1
