# Wipers: one gear motor sweeps two spindles together.
#
# Render this in CQ-editor, or run it with Python. CQGI and cq-cli can override the parameters, as
# long as each stays a plain number: no minus sign, no arithmetic.
from math import cos, radians, sin

import mechsynth as ms

sweep = 60.0  # degrees, up to about 120
spacing = 220.0  # mm between the spindles
drag = 50.0  # N mm with which each blade resists

half = radians(sweep / 2)
lever = max(50, 24 / sin(half))
throw, low = lever * sin(half), -lever * cos(half)
motor = -3 * throw - 60


def blade(drives):
    """It resists each way."""
    return [drag * min(max(4 * sin(radians(drive)), -1), 1) for drive in drives]


linkage = ms.Mechanism(
    points={
        "O": (motor, low),
        "A": (motor + throw, low),
        "L": (0, 0),
        "B": (throw, low),
        "R": (spacing, 0),
        "C": (spacing + throw, low),
    },
    links={
        "frame": ["O", "L", "R"],
        "crank": ["O", "A"],
        "rod": ["A", "B"],
        "left lever": ["L", "B"],
        "tie": ["B", "C"],
        "right lever": ["R", "C"],
    },
    ground="frame",
    driver="crank",
    output_link="left lever",
)
machine = ms.build(
    linkage,
    ms.Laser(thickness=4, material="plywood"),
    drive="25ga",
    carry={"left lever": "shaft", "right lever": "shaft"},  # they stand out behind the frame
    loads=ms.Loads(torques={"left lever": blade, "right lever": blade}),
)

# print(*ms.try_out(machine).findings, sep="\n")  # runs it in a physics engine
# ms.export(machine, "out")  # writes the parts, drawings and report
ms.show(machine)
