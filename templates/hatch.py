# A hatch on two arms, which two gas struts hold open.
#
# Render this in CQ-editor, or run it with Python. CQGI and cq-cli can override the parameters, as
# long as each stays a plain number: no minus sign, no arithmetic.
from math import ceil, cos, floor, radians, sin, sqrt

import mechsynth as ms

length = 500.0  # from the pivot to the front edge; lengths are mm
width = 600.0  # between the side walls
mass = 4.0  # kg
opening = 60.0  # degrees

# Each strut gives 1.3 times what holds its side open.
moment = 9.81 * mass * length / 4
needed = 1.3 * moment * max(cos(radians(opening)), 0.3)
stroke = 20 * floor(min(length / 80, 6))  # of a stock strut
extended = 2 * stroke + 66
dip, spread = radians(15), radians(opening + 15)  # from the strut's foot to level, and to the arm
reach = min(max(needed / 100, 35), 100, (stroke - 12) / (1.1 - cos(spread)))  # of its anchor
foot = reach * cos(spread) + sqrt((extended - 5) ** 2 - (reach * sin(spread)) ** 2)
force = 50 * ceil(needed * (extended - 5) / (reach * foot * sin(spread)) / 50)
strut = ms.Spring(
    ("frame", (foot * cos(dip), -foot * sin(dip))),
    ("hatch", (reach, 0)),
    rate=0.27 * force / stroke,
    free_length=extended,
    tension=-force,
)

# It is seen from the side, with the pivot at the origin. The hatch starts above that.
arm = ms.Mechanism(
    points={"O": (0, 0), "T": (length / 2, 0)},
    links={"frame": ["O"], "hatch": ["O", "T"]},
    ground="frame",
    driver="hatch",
    working_travel=(0, opening),
)
heavy = floor(force / 150)
machine = ms.build(
    arm,
    ms.CNC(thickness=9 + 3 * heavy, material="plywood"),
    pin=min(12, 8 + 2 * heavy),
    width=max(ceil(sqrt(moment / 18)), 24 + 6 * heavy),
    mount=[(-70, -180), (length, 40)],
    carry={"hatch": {"kind": "bracket", "at": (length / 2, 40), "length": 100, "thickness": 12}},
    copies={"across": width},  # a twin on the other side wall
    loads=ms.Loads(masses=[ms.Mass("hatch", mass, (length / 2, 46))], springs=[strut]),
)

# print(*ms.try_out(machine).findings, sep="\n")  # runs it in a physics engine
# ms.export(machine, "out")  # writes the parts, drawings and report
ms.show(machine)
