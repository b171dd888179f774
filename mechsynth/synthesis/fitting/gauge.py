"""What a fit measures, as records that the compiled descent reads.

A *gauge* looks at one pose. From four slots it takes u = a - b + offset and v = c - d, and reads

    PLACE   u, as seen along v
    ANGLE   the direction of u, as seen along v
    RATIO   the length of u over that of v
    SPAN    no slot, but the drive from knot `start` to knot `end`, plus `lap`

Its *miss* is (reading - target) * conj(aim), so `aim` holds both a direction and a weight. The
real and the imaginary part of a miss may each be as large as that of `free`, for nothing.

A *knot* is a drive that is an unknown of the fit. A gauge's pose lies a `share` of its span after
its knot `start`. One that is *tracked* moves to the worst pose among the samples `first` to `last`
of a scan of the travel. One that is *still* looks at the reference pose.

A shape's gauges come in this order, and its PLAN says where each sort ends:

    misses    whose squares are summed
    tracked   and all that follow are limits: the real part of the miss must not be above 0
    moving    limits at a set share
    still
"""

import numpy as np

PLACE, ANGLE, RATIO, SPAN = range(4)

# `shift` and `steep` are set between descents: see polish.py. `jolt` is 1 or -1 for a gauge that
# has the play in every pin taken up, for or against its aim.
GAUGE = np.dtype(
    [
        *((name, "u2") for name in ("kind", "a", "b", "c", "d", "start", "end", "first", "last")),
        *((name, "f8") for name in ("share", "lap", "steep", "jolt")),
        *((name, "c16") for name in ("offset", "target", "aim", "free", "shift", "miss")),
    ],
    align=True,
)

# The scan has `scan` samples. The driver goes the way of `sense`. A broken limit is multiplied by
# `price`. The descent takes at most `steps`, ends when one gains less than the share `gain`, and
# leaves the number that it `spent`, and its `damping`.
PLAN = np.dtype(
    [
        *((name, "i8") for name in ("misses", "tracked", "moving", "scan", "steps", "spent")),
        *((name, "f8") for name in ("sense", "price", "gain", "damping")),
    ]
)
