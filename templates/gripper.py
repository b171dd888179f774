# A gripper whose parallel jaws are closed by one servo.
#
# Render this in CQ-editor, or run it with Python. CQGI and cq-cli can override the parameters, as
# long as each stays a plain number: no minus sign, no arithmetic.
from math import asin, degrees, sqrt

import mechsynth as ms

opening = 50.0  # mm between the open jaws
block_mass = 0.1  # kg, of what it is tried on
servo = "servo"  # of the MG996R class; or "sg90"

arm, out = max(50, 0.8 * opening), opening / 2  # each jaw moves by `out`
drop = sqrt(arm**2 - out**2)
face = out + 6.1  # a jaw's plate reaches 6 beyond its points

# It hangs down, and is drawn open. The left side is the mirror image of the right.
right = {
    "": (24, 0),
    "Q": (62, 0),
    "A": (24 + out, -drop),
    "B": (62 + out, -drop),
    "F": (face, -drop - 25),
    "G": (face, -drop - 55),
}
points, links = {}, {"frame": ["R", "RQ", "L", "LQ"]}
for side, s, sense in (("right", "R", 1), ("left", "L", -1)):
    points |= {s + name: (sense * x, y) for name, (x, y) in right.items()}
    links[f"{side} arm"] = [s, f"{s}A"]
    links[f"{side} follower"] = [f"{s}Q", f"{s}B"]
    links[f"{side} jaw"] = [s + name for name in "ABFG"]
jaws = ms.Mechanism(
    points,
    links,
    ground="frame",
    driver="right arm",
    gears=[ms.Gear("left arm", "right arm", -1)],
    working_travel=(-degrees(asin(out / arm)), 0),
)
machine = ms.build(
    jaws,
    ms.Laser(thickness=4),
    drive=servo,
    same_layer=[["left jaw", "right jaw"]],
    stops=False,  # a servo would strain against them
)
block = ms.Block((opening / 2, 20), (0, -(drop + arm) / 2 - 42), block_mass)

# print(*ms.try_out(machine, block=block).findings, sep="\n")  # runs it in a physics engine
# ms.export(machine, "out")  # writes the parts, drawings and report
ms.show(machine)
