"""A gripper that lifts a part off one conveyor, over a guard rail, and down on to a higher one.

Render it in CQ-editor, or run it with Python to write the folder `out`.
"""

import mechsynth as ms

# 1. What is in the way, seen along the belts: each region by two corners.
infeed = [(-50, -60), (50, -20)]
rail = [(75, -60), (85, 25)]
outfeed = [(110, -60), (210, 10)]
obstacles = [infeed, rail, outfeed]
margin = 10  # synthesis knows only the links' centre lines: allow half a link and the clearance
grown = [
    [(x0 - margin, y0 - margin), (x1 + margin, y1 + margin)] for (x0, y0), (x1, y1) in obstacles
]

# 2. Where the gripper is, and its angle: pick, above the rail, place.
poses = [(0, 0, 0), (70, 65, -10), (160, 30, -30)]
limits = ms.Limits(
    min_transmission=40,
    min_length=40,
    max_length=260,
    pivot_region=[(-60, 110), (220, 240)],  # a gantry over the belts
    keep_out=grown,
)
found = ms.synthesize_motion(poses, limits=limits)

# A crank that can turn fully is built for a whole turn. This one need only rock.
best = found.candidates[0]
rocking = best.mechanism.replace(working_travel=(min(best.drive), max(best.drive)))

# 3. Given here, the obstacles are checked against every plate, screw and nut. The finding
# `effort` says whether the servo is strong enough.
part = ms.Mass("coupler", 0.1, poses[0][:2])  # kg
machine = ms.build(
    rocking,
    ms.CNC(thickness=5),
    drive="servo",
    keep_out=obstacles,
    loads=ms.Loads(masses=[part]),
)
for finding in machine.findings:
    print(finding)

if "show_object" in globals():
    ms.show(machine, found)
elif __name__ == "__main__":
    print("Written to", ms.export(machine, "out", found=found))
