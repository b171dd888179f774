"""From the motion you need to planar mechanisms that assemble and run."""

import typing as _typing
from importlib import import_module as _import_module
from pathlib import Path as _Path

# A wheel has addon/ and templates/ inside the package; a checkout has them beside it.
if not (_Path(__file__).parent / "addon").is_dir():
    __path__.append(str(_Path(__file__).parent.parent))

# First, because it must act before any compiled dependency loads.
from .addon import reloading as _reloading  # type: ignore[import-not-found, unused-ignore]  # noqa: F401

# isort: split
from . import analysis, topology
from .analysis import Loads, Mass, Spring, analyze
from .builder import CNC, FDM, Laser, Machine, build, eccentric, linear_guide, pin_joint
from .builder.keywords import build_choices
from .builder.solids import workplane
from .kinematics import Motion, Travel, simulate, trace, travel
from .model import (
    BuildError,
    Cam,
    DesignError,
    Finding,
    Flexure,
    Gear,
    Geneva,
    InputError,
    Mechanism,
    MechsynthError,
    NoSolutionError,
    Ratchet,
    Slider,
    Slot,
    TravelError,
    four_bar,
)
from .model.pictured import Pictured as _Pictured

if _typing.TYPE_CHECKING:
    from . import catalog, synthesis
    from .addon.display import show  # type: ignore[import-not-found, unused-ignore]
    from .catalog.strokes.dwell import synthesize_dwell
    from .catalog.strokes.quick_return import synthesize_quick_return
    from .jobs.job_file import JobFile
    from .jobs.templates import list_templates, new
    from .output import chain_atlas, curve_atlas, export, save_sketch
    from .output.physics.trying import TryOut, try_out
    from .output.physics.work import Block, Route
    from .output.scene import Scene
    from .readers import Targets, import_mechanism, read_targets
    from .synthesis import (
        Candidate,
        Limits,
        Synthesis,
        refine,
        synthesize_function,
        synthesize_motion,
        synthesize_path,
    )
else:
    # These load at their first use, which keeps the import short. The rest are in synthesis.
    _HOMES = {
        "JobFile": "jobs.job_file",
        "Scene": "output.scene",
        "show": "addon.display",
        "synthesize_dwell": "catalog.strokes.dwell",
        "synthesize_quick_return": "catalog.strokes.quick_return",
        **dict.fromkeys(("chain_atlas", "curve_atlas", "export", "save_sketch"), "output"),
        **dict.fromkeys(("TryOut", "try_out"), "output.physics.trying"),
        **dict.fromkeys(("Block", "Route"), "output.physics.work"),
        **dict.fromkeys(("Targets", "import_mechanism", "read_targets"), "readers"),
        **dict.fromkeys(("list_templates", "new"), "jobs.templates"),
    }

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module 'mechsynth' has no attribute '{name}'")
        if name in ("catalog", "synthesis"):
            return _import_module(f"mechsynth.{name}")
        return getattr(_import_module(f"mechsynth.{_HOMES.get(name, 'synthesis')}"), name)

    def __dir__():
        return list(__all__)

    _Pictured._repr_html_ = lambda subject: __getattr__("Scene")(subject).picture()


def _design(job: str | None, browser: bool) -> None:
    """For the command line, which knows nothing of the add-in."""
    _import_module("mechsynth.addon.design.serving").serve(job, browser)


__all__ = [
    "CNC",
    "FDM",
    "Block",
    "BuildError",
    "Cam",
    "Candidate",
    "DesignError",
    "Finding",
    "Flexure",
    "Gear",
    "Geneva",
    "InputError",
    "JobFile",
    "Laser",
    "Limits",
    "Loads",
    "Machine",
    "Mass",
    "Mechanism",
    "MechsynthError",
    "Motion",
    "NoSolutionError",
    "Ratchet",
    "Route",
    "Scene",
    "Slider",
    "Slot",
    "Spring",
    "Synthesis",
    "Targets",
    "Travel",
    "TravelError",
    "TryOut",
    "analysis",
    "analyze",
    "build",
    "build_choices",
    "catalog",
    "chain_atlas",
    "curve_atlas",
    "eccentric",
    "export",
    "four_bar",
    "import_mechanism",
    "linear_guide",
    "list_templates",
    "new",
    "pin_joint",
    "read_targets",
    "refine",
    "save_sketch",
    "show",
    "simulate",
    "synthesis",
    "synthesize_dwell",
    "synthesize_function",
    "synthesize_motion",
    "synthesize_path",
    "synthesize_quick_return",
    "topology",
    "trace",
    "travel",
    "try_out",
    "workplane",
]
