# A linkage that signs for you: swing its crank, and a pen draws the stroke in an SVG file.
#
# Render this in CQ-editor, or run it with Python. CQGI and cq-cli can override the parameters, as
# long as each stays a plain number: no minus sign, no arithmetic.

from pathlib import Path

import mechsynth as ms

max_links = 8  # up to 16; each two more draw closer, but add to the play
min_transmission = 30.0  # degrees; a linkage binds as this nears 0
thickness = 5.0  # mm, of the sheet
pin = 5.0

# Draw your own as one stroke, on a page of up to 150 by 100 mm, and save it over signature.svg.
here = Path(globals().get("__file__", "signature.py")).parent
stroke = ms.read_targets(here / "signature.svg", samples=120)

# With the process named, the linkage is fitted for the play that its pins will have.
laser = ms.Laser(thickness=thickness, material="plywood")
board = [(-160, 110), (310, 360)]  # that the frame is screwed to, beyond the top edge of the paper
limits = ms.Limits(
    max_links=int(max_links),
    min_transmission=min_transmission,
    min_length=22,
    pivot_region=[(-100, 160), (250, 300)],
    mount=board,
)
settings = {"pin": pin, "mount": board, "carry": {"coupler": "pen"}}
found = ms.synthesize_path(stroke, family="any", limits=limits, process=laser, settings=settings)
machine = ms.build(found.best, laser, **settings)

# ms.export(machine, "out", found=found)  # writes the parts, drawings and report
ms.show(machine, found)
