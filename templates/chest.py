# A chest with two hinges inside, which lift the lid clear and stand it behind the box.
#
# Render this in CQ-editor, or run it with Python. CQGI and cq-cli can override the parameters, as
# long as each stays a plain number: no minus sign, no arithmetic.
from math import ceil, cos, degrees, floor, radians, sin, tan

import mechsynth as ms

length = 440.0  # inside, from back to front; lengths are mm
width = 500.0  # inside, from side to side
height = 260.0  # from the floor to the rim
wall = 12.0  # the thickness of the boards and of the lid
lid_mass = 1.2  # kg
opening = 70.0  # degrees

k = min(length / 240, height / 130, 2)  # the size of the hinge
moment = lid_mass * length
pin = min(8, 4 + ceil(moment / 700))
hold = (
    100 - 55 * min(1, max(0, opening - 70) / 40)
) * k + wall  # from the back edge to the bracket
lift, half, full = k * min(1, opening / 110), radians(0.28 * opening), radians(opening)
sunk = 42 * k  # how far the back edge of the open lid is below the rim

# The box is seen from the side, with its back at the left. Each rectangle is two corners.
side_wall = [(0, 0), (length, height)]
lid = [(-wall, height), (length + wall, height + wall)]
box = [
    [(-wall, -wall), (0, height)],
    [(length, -wall), (length + wall, height)],
    [(0, -wall), (length, 0)],
]
# Where the bracket is, and the lid's angle: shut, clear of the rim, open.
behind = hold * cos(full) - wall - 8 * k - sunk * max(1 / tan(full), 0)
poses = [
    (hold - wall, height, 0),
    (hold * cos(half) - wall + 28 * lift, height + hold * sin(half) + 50 * lift, degrees(half)),
    (behind, height + hold * sin(full) - sunk, opening),
]
edge = 3 * pin - 12  # a larger pin needs more of the wall round it than the search leaves
inner = [(edge, edge), (length - edge, height - edge)]
limits = ms.Limits(min_transmission=20, min_length=7 * pin, max_length=160 * k, mount=inner)
found = ms.synthesize_motion(
    poses, body=lid, obstacles=box, link_clearance=2 * pin + 2, limits=limits
)
machine = ms.build(
    found.best,
    ms.Laser(thickness=6 + 3 * floor(moment / 800), material="plywood"),
    pin=pin,
    mount=side_wall,
    keep_out=box,
    carry={"coupler": {"kind": "bracket", "thickness": wall}},
    copies={"across": width},  # a twin on the other side wall
    loads=ms.Loads(masses=[ms.Mass("coupler", lid_mass, (length / 2, height + wall / 2))]),
)

# print(*ms.try_out(machine).findings, sep="\n")  # runs it in a physics engine
# ms.export(machine, "out", found=found)  # writes the parts, drawings and report
ms.show(machine, found)
