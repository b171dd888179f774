# A walker with eight of Theo Jansen's legs on one crankshaft, and a gear motor.
#
# Expect a warning about the transmission angle. It comes with Jansen's proportions, and no size
# cures it: keep the joints free and the load light.
#
# Render this in CQ-editor, or run it with Python. CQGI and cq-cli can override the parameters, as
# long as each stays a plain number: no minus sign, no arithmetic.
from math import ceil, floor

import mechsynth as ms

stride = 200.0  # mm, of a foot; it takes two strides for each turn
legs = 8  # with fewer it falls
motor = "25ga"

pin = 3 + floor(stride / 180)
found = ms.catalog.design("jansen", stride=stride)  # or "klann"
machine = ms.build(
    found.best,
    ms.Laser(thickness=max(3, ceil(stride / 70)), material="plywood"),
    pin=pin,
    width=3.5 * pin,
    drive=motor,
    stand="legs",
    copies={"phases": [180 * (k % 4 in (1, 2)) for k in range(legs // 2)], "mirror": True},
)

# print(*ms.try_out(machine).findings, sep="\n")  # runs it in a physics engine
# ms.export(machine, "out", found=found)  # writes the parts, drawings and report
ms.show(machine, found)
