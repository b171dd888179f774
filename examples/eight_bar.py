"""From "eight links" to parts: a linkage that draws a square, corners and all.

Render it in CQ-editor, or run it with Python to write the folder `out`.
"""

import numpy as np

import mechsynth as ms

side = 80

# 1. The type. There are 16 chains of eight links; hold one link of one of them still.
#    `mechsynth chains --links 8 --atlas chains.svg` draws them all.
chain = next(c for c in ms.topology.chains(8) if c.franke == "A4 B3 C3: AB0 AB2 AC0 AC2 BC1")
inversion = ms.topology.Inversion(chain, ground=4)

# 2. Starting dimensions, to see how this type moves.
print(ms.travel(ms.synthesis.dimension(inversion)))

# 3. The task: 24 points round the square. The limits leave room for 6 mm pins.
edge = (np.arange(6) / 6 - 0.5 - 0.5j) * side
square = np.concatenate([edge * 1j**k for k in range(4)])
points = np.column_stack([square.real, square.imag])
limits = ms.Limits(min_transmission=30, min_length=20, max_length=260)
found = ms.synthesize_path(
    points, closed=True, family=inversion, limits=limits, method="minimax", effort=0.5
)

# 4. The parts, of the fit that is closest with the play in its pins, and can be stacked.
for candidate in sorted(found.candidates, key=lambda one: one.error + one.wander):
    try:
        machine = ms.build(candidate.mechanism, ms.Laser(thickness=5), pin=6)
        break
    except ms.BuildError as conflict:
        print(conflict)
print(f"It misses the square by {candidate.error:.2f} mm.")

if "show_object" in globals():
    ms.show(machine, found)
elif __name__ == "__main__":
    print("Written to", ms.export(machine, "out", found=found))
