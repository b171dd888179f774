"""A lamp on a parallelogram, with the spring that lets it stay wherever it is put.

Render it in CQ-editor, or run it with Python to write the folder `out`.
"""

import mechsynth as ms

reach, spacing = 250, 60  # the length of the two arms, and the distance between them

# 1. No synthesis is needed: equal arms keep the head level. The lamp hangs from P.
arm = ms.Mechanism(
    name="lamp",
    points={
        "O2": (0, 0),
        "O4": (0, spacing),
        "A": (reach, 0),
        "B": (reach, spacing),
        "P": (reach + 50, spacing / 2),
    },
    links={
        "post": ["O2", "O4"],
        "lower": ["O2", "A"],
        "upper": ["O4", "B"],
        "head": ["A", "B", "P"],
    },
    ground="post",
    driver="lower",
    working_travel=(-30, 50),
)

# 2. The arms' own weight counts too, so build them first.
process = ms.CNC(thickness=4)
lamp = ms.Mass("head", 0.4, arm.points["P"])  # kg
weights = ms.Loads(masses=[lamp, *ms.build(arm, process, drive="none").masses])

# 3. Ask for a stock spring between the post and the lower arm, and for the places of its ends.
balance = ms.analysis.balance_spring(arm, weights, link="lower", stock=True)
print(f"Holding torque: {balance.before:.0f} N mm bare, and {balance.after:.0f} with the spring.")
print("Buy", balance.stock)

# 4. A spring among the loads is built, with its two anchors, and the pins are checked for its pull.
loads = ms.Loads(masses=[lamp], springs=[balance.spring])
machine = ms.build(arm, process, drive="none", loads=loads)
for finding in machine.findings:
    print(finding)

if "show_object" in globals():
    ms.show(machine)
elif __name__ == "__main__":
    print("Written to", ms.export(machine, "out"))
