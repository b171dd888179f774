"""Position, velocity, acceleration and range of travel of any mechanism."""

from .axes import Axis, Cylinder, Linear, Rotary, axis_of, driver_of
from .compiled import trace
from .joints import motions_of
from .links import MovingLinks
from .motion import Motion, Travel, links_of, one_cycle, simulate, travel
from .posing import posed, resized
