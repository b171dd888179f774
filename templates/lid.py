# A hinge inside a box, which lifts the lid clear of the rim and stands it behind the box.
#
# Render this in CQ-editor, or run it with Python. CQGI and cq-cli can override the parameters, as
# long as each stays a plain number: no minus sign, no arithmetic.

import mechsynth as ms

length = 240.0  # of the box inside, from back to front; lengths are mm
height = 120.0  # from its floor to its rim
board = 10.0  # the thickness of the box and of the lid
opening = 80.0  # the angle of the open lid, in degrees
min_transmission = 30.0  # degrees; a linkage binds as this nears 0
thickness = 3.0  # of the sheet
pin = 4.0  # the diameter that the links turn on

# The box is seen from the side, with its back at the left. Each rectangle is two corners.
side_wall = [(0, 0), (length, height)]
lid = [(-board, height), (length + board, height + board)]
box = [
    [(-board, -board), (0, height)],
    [(length, -board), (length + board, height)],
    [(0, -board), (length, 0)],
]

# Where a point under the lid is, and the lid's angle: shut, clear of the rim, open.
poses = [(100, height, 0), (65, height + 55, 25), (-board - 5, height + 30, opening)]
limits = ms.Limits(
    min_transmission=min_transmission, min_length=30, max_length=100, mount=side_wall
)
found = ms.synthesize_motion(poses, body=lid, obstacles=box, link_clearance=8, limits=limits)
machine = ms.build(
    found.best,
    ms.Laser(thickness=thickness, material="plywood"),
    pin=pin,
    mount=side_wall,
    keep_out=box,
    carry={"coupler": {"kind": "bracket", "thickness": board}},
    stops=True,
)

# ms.export(machine, "out", found=found)  # writes the parts, drawings and report
ms.show(machine, found)
