"""From a mechanism to parts: profiles, layers, joints, frame, checks and solids."""

from .assembling.steps import Step
from .building import build
from .machine import Machine, distinct_parts, loads_of, mounting_of, pieces_of, running_of, steps_of
from .part import Article, Bore, Part, Piece, Slab
from .process import CNC, FDM, PROCESSES, Laser, Process, as_process
from .solids.fittings import eccentric, linear_guide, pin_joint
from .standing.mounting import Mounting
