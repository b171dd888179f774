# A toggle clamp, which goes over centre and stays locked.
#
# Render this in CQ-editor, or run it with Python. CQGI and cq-cli can override the parameters, as
# long as each stays a plain number: no minus sign, no arithmetic.
from math import ceil, sqrt

import mechsynth as ms

force = 80.0  # N on the work
height = 25.0  # mm, of the work

pin = 2 * ceil(sqrt(force) / 2.6)
k = pin / 8
level = height + 45 * k  # of the arm's pivot


def work(drives):
    """It pushes back near the end of the travel."""
    return [(0, force * min(max((drive + 12) / 9, 0), 1)) for drive in drives]


# It is screwed to a post, and the bench is at y = 0. It is drawn at dead centre.
toggle = ms.Mechanism(
    points={
        "O": (80 * k, level + 105 * k),
        "A": (80 * k, level + 60 * k),
        "H": (-80 * k, level + 105 * k),
        "B": (80 * k, level),
        "Q": (0, level),
        "P": (125 * k, height + 1.5 * pin),
    },
    links={
        "frame": ["O", "Q"],
        "handle": ["O", "A", "H"],
        "link": ["A", "B"],
        "arm": ["Q", "B", "P"],
    },
    ground="frame",
    driver="handle",
    output_point="P",
    working_travel=(-60, 4),
)
machine = ms.build(
    toggle,
    ms.CNC(thickness=3 * ceil(force / pin / 4), material="plywood"),
    pin=pin,
    drive="none",
    mount=[(-50 * k, 0), (140 * k, level + 165 * k)],
    stops=True,
    loads=ms.Loads(forces={"P": work}),
)

# print(*ms.try_out(machine).findings, sep="\n")  # runs it in a physics engine
# ms.export(machine, "out")  # writes the parts, drawings and report
ms.show(machine)
