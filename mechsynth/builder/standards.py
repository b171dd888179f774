"""Sizes of bought hardware, in millimetres.

Screws, nuts and washers are keyed by thread (3 is M3), and parts that fit a shaft by the
shaft's diameter. docs/reference/hardware.md gives the source of each table.
"""

from __future__ import annotations

from typing import NamedTuple


def _between(series: tuple[float, ...], shortest: float, longest: float) -> tuple[float, ...]:
    return tuple(length for length in series if shortest <= length <= longest)


class Screw(NamedTuple):
    """A hexagon socket screw. Lengths are measured under the head."""

    standard: str
    pitch: float
    head_diameter: float
    head_height: float
    socket: float  # across flats
    clearance_hole: float
    lengths: tuple[float, ...]


_SCREW_LENGTHS = (3, 4, 5, 6, 8, 10, 12, 16, 20, 25, 30, 35, 40, 45, 50, 55, 60, 65, 70, 80, 90)

# ISO 7380-1 button heads, and ISO 4762 cap heads below M3. Holes are ISO 273, fine series.
SCREWS: dict[float, Screw] = {
    2: Screw("ISO 4762", 0.4, 3.8, 2, 1.5, 2.2, _between(_SCREW_LENGTHS, 3, 20)),
    2.5: Screw("ISO 4762", 0.45, 4.5, 2.5, 2, 2.7, _between(_SCREW_LENGTHS, 4, 25)),
    3: Screw("ISO 7380-1", 0.5, 5.7, 1.65, 2, 3.2, _between(_SCREW_LENGTHS, 6, 30)),
    4: Screw("ISO 7380-1", 0.7, 7.6, 2.2, 2.5, 4.3, _between(_SCREW_LENGTHS, 6, 40)),
    5: Screw("ISO 7380-1", 0.8, 9.5, 2.75, 3, 5.3, _between(_SCREW_LENGTHS, 8, 50)),
    6: Screw("ISO 7380-1", 1, 10.5, 3.3, 4, 6.4, _between(_SCREW_LENGTHS, 10, 60)),
    8: Screw("ISO 7380-1", 1.25, 14, 4.4, 5, 8.4, _between(_SCREW_LENGTHS, 12, 80)),
    10: Screw("ISO 7380-1", 1.5, 17.5, 5.5, 6, 10.5, _between(_SCREW_LENGTHS, 16, 90)),
    12: Screw("ISO 7380-1", 1.75, 21, 6.6, 8, 13, _between(_SCREW_LENGTHS, 20, 90)),
}


class Nut(NamedTuple):
    """A hexagon nut."""

    standard: str
    flats: float
    height: float


# DIN 985 nuts with a nylon insert. The standard starts at M3.
LOCKNUTS: dict[float, Nut] = {
    2: Nut("DIN 985 type", 4, 2.8),
    2.5: Nut("DIN 985 type", 5, 3.8),
    3: Nut("DIN 985", 5.5, 4),
    4: Nut("DIN 985", 7, 5),
    5: Nut("DIN 985", 8, 5),
    6: Nut("DIN 985", 10, 6),
    8: Nut("DIN 985", 13, 8),
    10: Nut("DIN 985", 17, 10),
    12: Nut("DIN 985", 19, 12),
}

# ISO 4035 thin nuts.
JAM_NUTS: dict[float, Nut] = {
    2: Nut("ISO 4035", 4, 1.2),
    2.5: Nut("ISO 4035", 5, 1.6),
    3: Nut("ISO 4035", 5.5, 1.8),
    4: Nut("ISO 4035", 7, 2.2),
    5: Nut("ISO 4035", 8, 2.7),
    6: Nut("ISO 4035", 10, 3.2),
    8: Nut("ISO 4035", 13, 4),
    10: Nut("ISO 4035", 16, 5),
    12: Nut("ISO 4035", 18, 6),
}


class Washer(NamedTuple):
    """A plain washer."""

    standard: str
    bore: float
    outside: float
    thickness: float


# ISO 7089 plain washers, normal series.
WASHERS: dict[float, Washer] = {
    2: Washer("ISO 7089", 2.2, 5, 0.3),
    2.5: Washer("ISO 7089", 2.7, 6, 0.5),
    3: Washer("ISO 7089", 3.2, 7, 0.5),
    4: Washer("ISO 7089", 4.3, 9, 0.8),
    5: Washer("ISO 7089", 5.3, 10, 1),
    6: Washer("ISO 7089", 6.4, 12, 1.6),
    8: Washer("ISO 7089", 8.4, 16, 1.6),
    10: Washer("ISO 7089", 10.5, 20, 2),
    12: Washer("ISO 7089", 13, 24, 2.5),
}

# ISO 7092 plain washers, small series.
SMALL_WASHERS: dict[float, Washer] = {
    3: Washer("ISO 7092", 3.2, 6, 0.5),
    4: Washer("ISO 7092", 4.3, 8, 0.5),
    5: Washer("ISO 7092", 5.3, 9, 1),
    6: Washer("ISO 7092", 6.4, 11, 1.6),
    8: Washer("ISO 7092", 8.4, 15, 1.6),
    10: Washer("ISO 7092", 10.5, 18, 1.6),
    12: Washer("ISO 7092", 13, 20, 2),
}

# ISO 7093-1 plain washers, large series.
LARGE_WASHERS: dict[float, Washer] = {
    3: Washer("ISO 7093-1", 3.2, 9, 0.8),
    4: Washer("ISO 7093-1", 4.3, 12, 1),
}


def _mm(*inches: float) -> tuple[float, ...]:
    return tuple(round(25.4 * figure, 4) for figure in inches)


# Unified coarse threads. They and the three tables below are keyed by their diameter in mm.
_NO_4, _NO_6, _NO_8, _NO_10, _QUARTER = _mm(0.112, 0.138, 0.164, 0.19, 0.25)
INCH_THREADS: dict[float, str] = {
    _NO_4: "#4-40",
    _NO_6: "#6-32",
    _NO_8: "#8-32",
    _NO_10: "#10-24",
    _QUARTER: "1/4-20",
}

_INCH_LENGTHS = _mm(0.25, 0.375, 0.5, 0.625, 0.75, 1, 1.25, 1.5, 2)


def _button_head(per_inch: int, *sizes: float, longest: float) -> Screw:
    """`sizes` are the head's diameter and height, the socket and the hole, in inches."""
    pitch, head, height, socket, hole, most = _mm(1 / per_inch, *sizes, longest)
    return Screw("ASME B18.3", pitch, head, height, socket, hole, _between(_INCH_LENGTHS, 0, most))


# ASME B18.3 button heads, and longer ones than it calls standard. Holes are the close fit.
INCH_SCREWS: dict[float, Screw] = {
    _NO_4: _button_head(40, 0.213, 0.059, 1 / 16, 0.120, longest=1),
    _NO_6: _button_head(32, 0.262, 0.073, 5 / 64, 0.144, longest=1),
    _NO_8: _button_head(32, 0.312, 0.087, 3 / 32, 0.170, longest=1.5),
    _NO_10: _button_head(24, 0.361, 0.101, 1 / 8, 0.196, longest=2),
    _QUARTER: _button_head(20, 0.437, 0.132, 5 / 32, 0.266, longest=2),
}

# ASME B18.16.6 nuts with a nylon insert, at their greatest height.
INCH_LOCKNUTS: dict[float, Nut] = {
    _NO_4: Nut("ASME B18.16.6", *_mm(1 / 4, 0.163)),
    _NO_6: Nut("ASME B18.16.6", *_mm(5 / 16, 0.188)),
    _NO_8: Nut("ASME B18.16.6", *_mm(11 / 32, 0.239)),
    _NO_10: Nut("ASME B18.16.6", *_mm(3 / 8, 0.249)),
    _QUARTER: Nut("ASME B18.16.6", *_mm(7 / 16, 0.328)),
}

# ASME B18.21.1 plain washers of the SAE pattern. The thickness may be a third more or less.
INCH_WASHERS: dict[float, Washer] = {
    _NO_4: Washer("ASME B18.21.1", *_mm(0.125, 0.312, 0.032)),
    _NO_6: Washer("ASME B18.21.1", *_mm(0.156, 0.375, 0.049)),
    _NO_8: Washer("ASME B18.21.1", *_mm(0.188, 0.438, 0.049)),
    _NO_10: Washer("ASME B18.21.1", *_mm(0.219, 0.5, 0.049)),
    _QUARTER: Washer("ASME B18.21.1", *_mm(0.281, 0.625, 0.065)),
}


class RetainingRing(NamedTuple):
    """An E-clip and the groove it sits in."""

    standard: str
    groove: float  # diameter, which is also the size the ring is sold by
    outside: float
    thickness: float
    groove_width: float
    margin: float  # least length of shaft beyond the groove


# DIN 6799 retaining washers, keyed by shaft diameter.
RETAINING_RINGS: dict[float, RetainingRing] = {
    2: RetainingRing("DIN 6799", 1.5, 4.25, 0.4, 0.44, 0.8),
    3: RetainingRing("DIN 6799", 2.3, 6.3, 0.6, 0.64, 1),
    4: RetainingRing("DIN 6799", 3.2, 7.3, 0.6, 0.64, 1),
    5: RetainingRing("DIN 6799", 4, 9.3, 0.7, 0.74, 1.2),
    6: RetainingRing("DIN 6799", 5, 11.3, 0.7, 0.74, 1.2),
    8: RetainingRing("DIN 6799", 6, 12.3, 0.7, 0.74, 1.2),
    10: RetainingRing("DIN 6799", 8, 16.3, 1, 1.05, 1.8),
    12: RetainingRing("DIN 6799", 9, 18.8, 1.1, 1.15, 2),
}


class ShoulderScrew(NamedTuple):
    """A hexagon socket shoulder screw. Lengths are those of the shoulder."""

    standard: str
    thread: float
    thread_length: float
    head_diameter: float
    head_height: float
    socket: float  # across flats
    lengths: tuple[float, ...]


_SHOULDERS = (4, 5, 6, 8, 10, 12, 16, 20, 25, 30, 40, 50, 60, 70, 80, 90, 100)

# ISO 7379, keyed by shoulder diameter. The standard has 6.5 and 13 where the trade has 6 and 12.
SHOULDER_SCREWS: dict[float, ShoulderScrew] = {
    4: ShoulderScrew("ISO 7379 type", 3, 7, 7, 3, 2, _between(_SHOULDERS, 4, 30)),
    5: ShoulderScrew("ISO 7379 type", 4, 8, 9, 4, 2.5, _between(_SHOULDERS, 5, 40)),
    6: ShoulderScrew("ISO 7379 type", 5, 9.5, 10, 4.5, 3, _between(_SHOULDERS, 10, 80)),
    8: ShoulderScrew("ISO 7379", 6, 11, 13, 5.5, 4, _between(_SHOULDERS, 16, 100)),
    10: ShoulderScrew("ISO 7379", 8, 13, 16, 7, 5, _between(_SHOULDERS, 16, 100)),
    12: ShoulderScrew("ISO 7379 type", 10, 16, 18, 9, 6, _between(_SHOULDERS, 16, 100)),
}


class Bush(NamedTuple):
    """A plain cylindrical bush."""

    standard: str
    outside: float
    lengths: tuple[float, ...]


# ISO 2795 sintered bushes, keyed by bore.
BUSHES: dict[float, Bush] = {
    3: Bush("ISO 2795", 6, (3, 4)),
    4: Bush("ISO 2795", 8, (3, 4, 6)),
    5: Bush("ISO 2795", 9, (4, 5, 8)),
    6: Bush("ISO 2795", 10, (4, 6, 10)),
    8: Bush("ISO 2795", 12, (6, 8, 12)),
    10: Bush("ISO 2795", 16, (8, 10, 16)),
    12: Bush("ISO 2795", 18, (8, 12, 20)),
}


class FlangedBush(NamedTuple):
    """A flanged bush. Lengths include the flange."""

    standard: str
    outside: float
    flange_diameter: float
    flange_thickness: float
    lengths: tuple[float, ...]


# ISO 2795 flanged sintered bushes, keyed by bore.
FLANGED_BUSHES: dict[float, FlangedBush] = {
    4: FlangedBush("ISO 2795", 8, 12, 2, (3, 4, 6)),
    5: FlangedBush("ISO 2795", 9, 13, 2, (4, 5, 8)),
    6: FlangedBush("ISO 2795", 10, 14, 2, (4, 6, 10)),
    8: FlangedBush("ISO 2795", 12, 16, 2, (6, 8, 12)),
    10: FlangedBush("ISO 2795", 16, 22, 3, (8, 10, 16)),
    12: FlangedBush("ISO 2795", 18, 24, 3, (8, 12, 20)),
}


class BallBearing(NamedTuple):
    """A deep groove ball bearing."""

    bore: float
    outside: float
    width: float


# ISO 15 boundary sizes. Widths are for shielded (ZZ) bearings; open 68x ones are narrower.
BALL_BEARINGS: dict[str, BallBearing] = {
    "623": BallBearing(3, 10, 4),
    "624": BallBearing(4, 13, 5),
    "625": BallBearing(5, 16, 5),
    "626": BallBearing(6, 19, 6),
    "608": BallBearing(8, 22, 7),
    "6000": BallBearing(10, 26, 8),
    "6001": BallBearing(12, 28, 8),
    "683": BallBearing(3, 7, 3),
    "684": BallBearing(4, 9, 4),
    "685": BallBearing(5, 11, 5),
    "686": BallBearing(6, 13, 5),
    "687": BallBearing(7, 14, 5),
    "688": BallBearing(8, 16, 5),
    "693": BallBearing(3, 8, 4),
    "694": BallBearing(4, 11, 4),
    "695": BallBearing(5, 13, 4),
    "696": BallBearing(6, 15, 5),
    "698": BallBearing(8, 19, 6),
}


class RodEnd(NamedTuple):
    """A rod end with a female thread."""

    standard: str
    head_diameter: float
    ball_width: float
    housing_width: float
    reach: float  # centre of the eye to the end of the shank
    thread: float
    thread_depth: float
    shank_diameter: float  # at its widest


# ISO 12240-4 series K, keyed by bore. The standard starts at 5.
ROD_ENDS: dict[float, RodEnd] = {
    3: RodEnd("ISO 12240-4 K type", 14, 6, 4.5, 21, 3, 10, 6.5),
    4: RodEnd("ISO 12240-4 K type", 14, 7, 5.3, 24, 4, 10, 9.5),
    5: RodEnd("ISO 12240-4 K", 18, 8, 6, 27, 5, 10, 11),
    6: RodEnd("ISO 12240-4 K", 20, 9, 6.75, 30, 6, 12, 13),
    8: RodEnd("ISO 12240-4 K", 24, 12, 9, 36, 8, 16, 16),
    10: RodEnd("ISO 12240-4 K", 28, 14, 10.5, 43, 10, 20, 19),
    12: RodEnd("ISO 12240-4 K", 32, 16, 12, 50, 12, 22, 22),
}


class Collar(NamedTuple):
    """A shaft collar held by a set screw."""

    standard: str
    outside: float
    width: float


# DIN 705 form A, keyed by bore.
COLLARS: dict[float, Collar] = {
    3: Collar("DIN 705 A", 7, 5),
    4: Collar("DIN 705 A", 8, 5),
    5: Collar("DIN 705 A", 10, 6),
    6: Collar("DIN 705 A", 12, 8),
    8: Collar("DIN 705 A", 16, 8),
    10: Collar("DIN 705 A", 20, 10),
    12: Collar("DIN 705 A", 22, 12),
}


class FlangeCoupling(NamedTuple):
    """A hub that is held on a shaft by set screws, with four holes in its flange."""

    flange_diameter: float
    flange_thickness: float
    boss_diameter: float
    length: float  # with the flange
    hole_circle: float
    screw: float  # thread


# The rigid flange couplings that are sold for small motors, keyed by bore. No standard covers them.
FLANGE_COUPLINGS: dict[float, FlangeCoupling] = {
    4: FlangeCoupling(22, 2, 10, 12, 16, 3),
    5: FlangeCoupling(22, 2, 10, 12, 16, 3),
    6: FlangeCoupling(22, 2, 10, 12, 16, 3),
}

# The size across a D-shaft's flat, keyed by diameter. No standard covers them.
D_SHAFTS: dict[float, float] = {5.0: 4.5, 6.0: 5.5, 8.0: 7.0, 10.0: 9.0, 12.0: 11.0}


class Rail(NamedTuple):
    """A miniature linear rail and its carriage."""

    rail_width: float
    rail_height: float
    hole_pitch: float
    rail_screw: float  # thread
    height: float  # bottom of the rail to the top of the carriage
    gap: float  # bottom of the rail to the underside of the carriage
    carriage_width: float
    carriage_length: float
    holes_across: float
    holes_along: float
    carriage_screw: float  # thread
    screw_depth: float
    counterbore: float = 0.0  # the depth to which the rail's screws are sunk


# The HIWIN MGN series. C is the standard carriage and H the long one.
RAILS: dict[str, Rail] = {
    "MGN7C": Rail(7, 4.8, 15, 2, 8, 1.5, 17, 22.5, 12, 8, 2, 2.5, 2.3),
    "MGN7H": Rail(7, 4.8, 15, 2, 8, 1.5, 17, 30.8, 12, 13, 2, 2.5, 2.3),
    "MGN9C": Rail(9, 6.5, 20, 3, 10, 2, 20, 28.9, 15, 10, 3, 3, 3.5),
    "MGN9H": Rail(9, 6.5, 20, 3, 10, 2, 20, 39.9, 15, 16, 3, 3, 3.5),
    "MGN12C": Rail(12, 8, 25, 3, 13, 3, 27, 34.7, 20, 15, 3, 3.5, 4.5),
    "MGN12H": Rail(12, 8, 25, 3, 13, 3, 27, 45.4, 20, 20, 3, 3.5, 4.5),
    "MGN15C": Rail(15, 10, 40, 3, 16, 4, 32, 42.1, 25, 20, 3, 4, 5),
    "MGN15H": Rail(15, 10, 40, 3, 16, 4, 32, 58.8, 25, 25, 3, 4, 5),
}


class Stepper(NamedTuple):
    """A square stepper motor with a flat on its shaft."""

    side: float
    length: float
    hole_pitch: float
    screw: float  # thread
    pilot_diameter: float
    pilot_height: float
    shaft: float
    shaft_flat: float  # across the flat
    shaft_length: float  # from the mounting face
    long_shaft: float = 24  # the other length that is sold
    torque: float = 0.0  # holding, in N mm


# NEMA ICS 16 frame 17. The lengths of body and shaft vary by model; these are common ones.
NEMA17 = Stepper(42.3, 40, 31, 3, 22, 2, 5, 4.5, 20, torque=400)


class Servo(NamedTuple):
    """A hobby servo with its horn, which is a disc or a double arm."""

    name: str
    length: float
    width: float
    height: float  # bottom of the case to its top
    tab_length: float  # over both tabs
    tab_thickness: float
    tab_below_top: float  # top of the case down to the upper face of the tabs
    holes_along: float
    holes_across: float  # 0 if each tab has one hole
    screw: float  # thread
    shaft_offset: float  # from the centre of the case
    spline_diameter: float
    horn_top: float  # above the top of the case
    horn_diameter: float  # of an arm, from tip to tip
    horn_thickness: float
    horn_hole_circle: float  # diameter
    horn_screw: float  # thread
    swing: float  # degrees, end to end
    horn_holes: int = 4  # how many screws hold a plate to the horn
    horn_width: float = 0.0  # of an arm, at its hub; 0 for a disc
    torque: float = 0.0  # at stall on 4.8 V, in N mm


# No standard covers servos. This is the MG996R class, with a 25-tooth aluminium disc horn.
SERVO = Servo(
    name="MG996R",
    length=40.7,
    width=20,
    height=37,
    tab_length=54,
    tab_thickness=2.5,
    tab_below_top=7.5,
    holes_along=49,
    holes_across=10,
    screw=3,
    shaft_offset=10,
    spline_diameter=5.9,
    horn_top=9,
    horn_diameter=20,
    horn_thickness=2,
    horn_hole_circle=14,
    horn_screw=3,
    swing=120,
    torque=920,
)

# The 9 g class, with its plastic double arm, two of whose holes are drilled out for the screws.
# The top of the case is that of the round gear housing.
SG90 = Servo(
    name="SG90",
    length=22.8,
    width=12.4,
    height=26.7,
    tab_length=32.4,
    tab_thickness=2.5,
    tab_below_top=8.3,
    holes_along=28,
    holes_across=0,
    screw=2,
    shaft_offset=5.2,
    spline_diameter=4.8,
    horn_top=4.9,
    horn_diameter=32,
    horn_thickness=1.6,
    horn_hole_circle=20,
    horn_screw=2,
    swing=160,
    horn_holes=2,
    horn_width=7,
    torque=160,
)


class GearMotor(NamedTuple):
    """A small DC motor with a gearbox. Seen along its shaft, its box lies along x."""

    name: str
    words: str  # what finds it at a supplier
    shaft: float
    shaft_flat: float  # across the flat, or the two flats
    flats: int
    shaft_length: float  # free, beyond the boss
    boss_diameter: float
    boss_height: float
    length: float  # of the whole motor, along x
    width: float
    depth: float  # along the shaft
    shaft_offset: float  # the centre of the box is this far from the shaft, towards +x
    holes: tuple[tuple[float, float], ...]  # from the shaft
    screw: float  # thread
    gearbox_depth: float
    torque: float  # that it can give steadily, in N mm: a quarter of that at stall
    screw_depth: float = 0.0  # the most that a screw may enter a tapped hole; 0 if holes go through
    peg: tuple[float, float, float] | None = None  # x, diameter and height of a stud on its face


# No standard covers gear motors. Each of these is sold by many makers, in many ratios.
N20 = GearMotor(
    name="N20",
    words="N20 micro metal gear motor, 6 V, 298:1, 3 mm D-shaft",
    shaft=3,
    shaft_flat=2.5,
    flats=1,
    shaft_length=9,
    boss_diameter=4,
    boss_height=0.7,
    length=12,
    width=10,
    depth=26,
    shaft_offset=0,
    holes=((-4.5, 0), (4.5, 0)),
    screw=1.6,
    gearbox_depth=9,
    torque=50,
    screw_depth=1.3,
)

TT = GearMotor(
    name="TT",
    words="TT gear motor, yellow, 3 to 6 V, 48:1, single shaft",
    shaft=5.4,
    shaft_flat=3.7,
    flats=2,
    shaft_length=8,
    boss_diameter=7.2,
    boss_height=1,
    length=71,
    width=22.5,
    depth=19,
    shaft_offset=18,
    holes=((20, -8.75), (20, 8.75)),
    screw=3,
    gearbox_depth=19,
    torque=20,
    peg=(11, 4, 2),  # the hook of the motor's strap stands nearly as high, at x = 33
)


# The 25 mm class, after Pololu's 25D. It stalls at about 1400 N mm.
GA25 = GearMotor(
    name="25GA",
    words="25GA-370 (25D) metal gear motor, about 170:1 and 35 rpm, 4 mm D-shaft",
    shaft=4,
    shaft_flat=3.5,
    flats=1,
    shaft_length=10,
    boss_diameter=7,
    boss_height=2.5,
    length=25,
    width=25,
    depth=56,
    shaft_offset=0,
    holes=((-8.5, 0), (8.5, 0)),
    screw=3,
    gearbox_depth=25,
    torque=350,
    screw_depth=5,
)


class Actuator(NamedTuple):
    """An electric linear actuator with an eye at each end."""

    name: str
    words: str  # what finds it at a supplier
    stroke: float
    closed: float  # between the centres of the eyes
    force: float  # the most that it moves, in N
    hole: float
    eye_width: float  # along the pin
    rod: float
    tube: float
    motor: float  # diameter; 0 if it is in line, inside the tube
    motor_length: float  # forwards from the rear eye, with the gearbox
    motor_offset: float  # of its axis from the tube's
    tail: float  # how far the case reaches behind the rear eye


def _l12(stroke: int) -> Actuator:
    words = f"Actuonix L12-{stroke}-210-12-S micro linear actuator"
    return Actuator(f"L12-{stroke}", words, stroke, stroke + 52, 80, 4.25, 8, 9, 18, 0, 0, 0, 4.5)


def _l16(stroke: int) -> Actuator:
    words = f"Actuonix L16-{stroke}-150-12-S micro linear actuator"
    name, closed = f"L16-{stroke}", stroke + 68
    return Actuator(name, words, stroke, closed, 200, 4.25, 8, 9, 18, 20, 60, 17, 4.5)


def _common(stroke: int) -> Actuator:
    closed = stroke + 105
    words = (
        f"12 V linear actuator, 750 N, {stroke} mm stroke, {closed} mm closed between the centres"
        " of 6 mm holes, with limit switches"
    )
    return Actuator(f"12V-{stroke}", words, stroke, closed, 750, 6, 20, 20, 36, 40, 110, 38, 10)


# Keyed by name, the lightest range first. The 12V range is sold under many names.
ACTUATORS: dict[str, Actuator] = {
    actuator.name: actuator
    for actuator in (
        *map(_l12, (30, 50, 100)),
        *map(_l16, (50, 100, 140)),
        *map(_common, (25, 50, 100, 150, 200, 250, 300, 350, 400, 450, 500)),
    )
}


# A self-adhesive rubber foot, by its diameter and height. Many sizes will do.
RUBBER_FOOT = (20.0, 8.0)
