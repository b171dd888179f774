"""How each drive is built: one class for each, listed in `DRIVES`."""

from ...kinematics import driver_of
from ...model import Mechanism
from ..options import Options
from .actuator import ActuatorDrive
from .base import Drive
from .gear_motor import GA25Drive, N20Drive, TTDrive
from .hand import Coupling, HandCrank, Knob, Lug
from .servo import MicroServoDrive, ServoDrive
from .stepper import StepperDrive

DRIVES: dict[str, type[Drive]] = {
    "hand-crank": HandCrank,
    "d-shaft": Coupling,
    "nema17": StepperDrive,
    "servo": ServoDrive,
    "sg90": MicroServoDrive,
    "n20": N20Drive,
    "tt": TTDrive,
    "25ga": GA25Drive,
    "actuator": ActuatorDrive,
    "lug": Lug,
    "none": Drive,
}


def drives_for(mechanism: Mechanism, link: str | None = None) -> tuple[str, ...]:
    """The names of the drives that can move a driver. The first is the default."""
    axis = driver_of(mechanism, link)
    return tuple(name for name, drive in DRIVES.items() if drive.can_move(axis))


def drive_of(options: Options, link: str = "", long: bool = False) -> Drive:
    """That of a link; by default of the driver."""
    link = link or next(iter(options.drives))
    kind = DRIVES[options.drives.get(link, "none")]
    return (Knob if kind is HandCrank and options.backed else kind)(options, link, long)
