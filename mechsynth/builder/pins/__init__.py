"""The styles of pin: one class for each, listed in `JOINT_STYLES`."""

from dataclasses import replace

from ..hardware.kits import InchKit, Kit, PrintedKit
from ..options import JointOptions
from ..process import FDM
from .bolts import Bolt, InRodEnds, OnBalls, Screwed, Stud, Studding, SunkBolt
from .holding import Holding
from .journals import Bushed, Collared, Shouldered
from .printed import Capped, Printed, PrintedPost
from .style import Row, Span, Style
from .turned import Dowel, Sleeved, SleevedBush

# The values of `joint`, in the order in which they are offered.
JOINT_STYLES: dict[str, type[Style]] = {
    "screw": Screwed,
    "printed-clip": Printed,
    "printed-cap": Capped,
    "dowel": Collared,
    "shoulder-screw": Shouldered,
    "bushing": Bushed,
    "ball-bearing": OnBalls,
    "rod-end": InRodEnds,
}
# Those that are made another way by a kit that has a lathe.
TURNED: dict[str, type[Style]] = {"screw": Sleeved, "dowel": Dowel, "bushing": SleevedBush}


def style_of(kit: Kit, joint: JointOptions) -> Style:
    style = (JOINT_STYLES | TURNED if kit.lathe else JOINT_STYLES)[joint.style]
    if style.metric and isinstance(kit, InchKit):
        joint = replace(joint, pin=float(round(joint.pin)))
    return style.of(kit, joint)


def plain_style(kit: Kit) -> str:
    """The joint that a kit gets unasked."""
    return "printed-clip" if isinstance(kit.process, FDM) and not kit.layered else "screw"


def post_of(kit: Kit, thread: float) -> Style:
    """What holds plates rigidly together, where a screw of about this thread would."""
    if isinstance(kit, PrintedKit):
        return PrintedPost(kit, thread + 1)
    return Bolt(kit, kit.fixing(thread))
