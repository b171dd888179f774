"""The mechanism model, its file form, plane geometry and errors."""

from .errors import (
    BuildError,
    DesignError,
    InputError,
    MechsynthError,
    NoSolutionError,
    TravelError,
)
from .finding import Finding
from .fourbar import four_bar
from .joints import Cam, Flexure, Gear, Geneva, Ratchet, Slider, Slot
from .mechanism import (
    MAX_LINKS,
    MAX_POINTS,
    Mechanism,
    carriers,
    cylinder_of,
    grew_from,
    ground_pivot,
    ground_slider,
    guides_of,
    is_spinning,
    joints_of,
    pins_of,
    points_of,
    slot_pins,
    spots,
    with_joints,
)
from .units import (
    MILLIMETRES,
    Each,
    Length,
    Mm,
    Place,
    fixed,
    in_millimetres,
    lengths,
    mm,
    scaled,
    scaled_columns,
)
