# An automaton: one hand crank lifts two push rods by cams, and nods an arm by a linkage.
#
# Render this in CQ-editor, or run it with Python. CQGI and cq-cli can override the parameters, as
# long as each stays a plain number: no minus sign, no arithmetic.
from math import ceil

import mechsynth as ms

first_lift = 12.0  # mm
second_lift = 18.0
rise = 80.0  # degrees of the crank in which a rod goes up; it comes down in as many
delay = 120.0  # degrees, of the second rod after the first

lift = max(first_lift, second_lift)
roller = ceil(max(32, 210 * lift / rise - lift / 2))  # a cam this large pushes at under 30 degrees
guide, far = roller + lift + 45, roller + lift + 40


def cam(rod, at, height, phase=None):
    segments = [
        ("cycloidal", rise, height),
        ("cycloidal", rise, -height),
        ("dwell", 360 - 2 * rise),
    ]
    return ms.Cam(rod, at, segments, roller=8, phase=phase)


works = ms.Mechanism(
    points={
        "O": (0, 0),
        "R": (-0.6 * roller, 0.8 * roller),
        "S": (-0.6 * guide, 0.8 * guide),
        "Q": (0.6 * roller, 0.8 * roller),
        "T": (0.6 * guide, 0.8 * guide),
        "A": (0, -30),
        "B": (far, -10),
        "P": (far, -80),
    },
    links={
        "frame": ["O", "P"],
        "crank": ["O", "A"],
        "first rod": ["R", "S"],
        "second rod": ["Q", "T"],
        "coupler": ["A", "B"],
        "arm": ["P", "B"],
    },
    ground="frame",
    driver="crank",
    sliders=[
        ms.Slider("first rod", "frame", "S", (-0.6, 0.8)),
        ms.Slider("second rod", "frame", "T", (0.6, 0.8)),
    ],
    cams=[cam("first rod", "R", first_lift), cam("second rod", "Q", second_lift, -delay)],
)
machine = ms.build(
    works,
    ms.Laser(thickness=4, material="plywood"),
    stand="upright",
    joints={"O": {"support": "straddled"}},  # the shaft runs in a plate at each end
    carry={"first rod": "push-rod", "second rod": "push-rod"},
    loads=ms.Loads(speed=360),  # degrees a second, at which the springs keep the rods on their cams
)

# print(*ms.try_out(machine).findings, sep="\n")  # runs it in a physics engine
# ms.export(machine, "out")  # writes the parts, drawings and report
ms.show(machine)
