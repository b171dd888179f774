# A plotter: two servos lead a pen round the outline in an SVG file.
#
# Render this in CQ-editor, or run it with Python. CQGI and cq-cli can override the parameters, as
# long as each stays a plain number: no minus sign, no arithmetic.


import mechsynth as ms

width = 90.0  # mm, of the drawing area
height = 60.0

k = max(width, 1.5 * height, 90) / 90  # the size of the linkage
area = [(18 * k - width / 2, 168 * k - height / 2), (18 * k + width / 2, 168 * k + height / 2)]

# It lies on the table, and is seen from above. P is the pen.
places = {"L": (-30, 0), "R": (30, 0), "A": (-80, 50), "B": (80, 50), "W": (0, 153), "P": (18, 177)}
arms = ms.Mechanism(
    points={name: (x * k, y * k) for name, (x, y) in places.items()},
    links={
        "frame": ["L", "R"],
        "left arm": ["L", "A"],
        "right arm": ["R", "B"],
        "left rod": ["A", "W", "P"],
        "right rod": ["B", "W"],
    },
    ground="frame",
    driver="left arm",
    working_travel=(-40, 40),
    second_driver="right arm",
    second_travel=(-40, 40),
    output_point="P",
)
machine = ms.build(
    arms,
    ms.Laser(thickness=4, material="plywood"),
    drive="servo",
    clearance=max(1, 0.6 * k),
    stand="flat",
    carry={"left rod": "pen"},
    stops=False,  # a servo would strain against them
)

# route = ms.Route(ms.read_targets("plotter.svg"), within=area)
# print(*ms.try_out(machine, route=route).findings, sep="\n")  # runs it in a physics engine
# ms.export(machine, "out", route=route)  # writes the parts, drawings and report
ms.show(machine)
