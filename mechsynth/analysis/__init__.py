"""What a designer needs to know about a mechanism."""

from .curves.cognates import Cognate, cognates, symmetric_four_bar
from .curves.coupler import CouplerCurve, coupler_curve, curvature, inflection_circle
from .curves.sextic import curve_degree
from .loads.forces import Forces, forces
from .loads.given import Loads, Mass, Spring
from .loads.springs import Balance, Equilibrium, balance_spring, equilibria
from .loads.tolerances import Tolerances, tolerances
from .performance import TimeRatio, mechanical_advantage, pressure_angles, time_ratio
from .reach.inverse import inverse_kinematics
from .reach.workspace import workspace
from .report import Analysis, analyze
from .structure.centres import InstantCentre, instant_centres
from .structure.inversion import Inversion, inversions
from .structure.mobility import Mobility, kutzbach, mobility
from .structure.rotatability import Grashof, Ting, grashof, ting
from .transmission import transmission_angles

__all__ = [
    "Analysis",
    "Balance",
    "Cognate",
    "CouplerCurve",
    "Equilibrium",
    "Forces",
    "Grashof",
    "InstantCentre",
    "Inversion",
    "Loads",
    "Mass",
    "Mobility",
    "Spring",
    "TimeRatio",
    "Ting",
    "Tolerances",
    "analyze",
    "balance_spring",
    "cognates",
    "coupler_curve",
    "curvature",
    "curve_degree",
    "equilibria",
    "forces",
    "grashof",
    "inflection_circle",
    "instant_centres",
    "inverse_kinematics",
    "inversions",
    "kutzbach",
    "mechanical_advantage",
    "mobility",
    "pressure_angles",
    "symmetric_four_bar",
    "time_ratio",
    "ting",
    "tolerances",
    "transmission_angles",
    "workspace",
]
