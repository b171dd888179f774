"""`export`: the folder of files for one machine."""

import os
import shutil
import warnings
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ..builder import Machine
from ..model import DesignError, Finding, InputError, Mechanism, MechsynthError, validate
from ..tasks.result import Synthesis
from .folder import same_file, staged
from .forking import Standby, meanwhile
from .manifest import Manifest, checks_stamp, digests, output_of, stamp, wall_stamp
from .order import Order
from .physics.work import Route

# Each output, and the file and function that write it. They load late: some take seconds to.
# An output's files are named after it, as `output_of` expects.
OUTPUTS = {
    "mechanism": "poses.write_mechanism",
    "assembly": "solids.cad.write_assembly",
    "parts": "solids.cad.write_parts",
    "print": "solids.printing.write_print",
    "sheets": "cutting.sheets.write_sheets",
    "drawings": "drafting.drawings.write_drawings",
    "bom": "bom.write_bom",
    "report": "report.page.write_report",
    "animation": "report.animation.write_animation",
    "physics": "physics.mjcf.write_physics",
}
SOLID = ("assembly", "parts")  # the outputs that need CadQuery


def export(
    machine: Machine,
    folder: str | os.PathLike[str],
    *,
    found: Synthesis | None = None,
    only: str | Sequence[str] | None = None,
    paper: str = "A4",
    sheet_units: str = "mm",
    drawing_units: str = "mm",
    title_block: str | os.PathLike[str] | None = None,
    force: bool = False,
    route: Route | None = None,
) -> Path:
    """Write the machine's files into `folder`, whole or not at all, and return its path.

    machine: what `build` returned.
    folder: the path of the folder, which is made if it does not exist.
    found: the result of the synthesis that the machine was built from. With it, the drawings,
        the report and the animation show the targets.
    only: the name of one output to write, or a list of them, from "mechanism", "assembly",
        "parts", "print", "sheets", "drawings", "bom", "report", "animation" and "physics"; by
        default all. The drilling template is one of the "drawings". The folder's other outputs
        stay, and a UserWarning names those that are stale because the machine has changed.
    paper: the size of the drawings, "A4", "A3" or "Letter".
    sheet_units: the unit of length in the cutting sheets, "mm" or "in".
    drawing_units: the unit of length on the drawings and the shopping list, "mm" or "in". With
        "in", bom.csv has its sizes in both.
    title_block: the path of a DXF file, drawn in mm, to use as the title block of the drawings.
    force: whether to write a machine that fails a check, which otherwise raises DesignError.
    route: a Route for a machine with two drivers. Their drives along it are written to route.csv,
        with the "mechanism".

    Files from an earlier export of these outputs are replaced, and nothing else is touched. If a
    file that you made or changed would be lost, it raises InputError and writes nothing.
    """
    if not isinstance(title_block, str | os.PathLike | None):
        raise InputError(f"title_block is {validate.shown(title_block)}; give a file's path.")
    block = None if title_block is None else Path(title_block)
    order = Order(machine, found, paper, sheet_units, block, drawing_units, route)
    for finding in write_folder(order, folder, only, force):
        warnings.warn(f"{finding.message} {finding.remedy}", stacklevel=2)
    return Path(folder)


def write_folder(
    order: Order,
    folder: str | os.PathLike[str],
    only: str | Sequence[str] | None,
    force: bool,
    sources: Sequence[Path] = (),
    standby: Standby | None = None,
) -> list[Finding]:
    """As `export`, but it returns its warnings, and spares the `sources` that a job has read.

    The solids are written by the process that stands by, if one has loaded CadQuery.
    """
    machine, found = order.machine, order.found
    if not isinstance(machine, Machine):
        raise InputError(
            f"Expected a Machine, not a {type(machine).__name__}; call ms.build first."
        )
    if not isinstance(folder, str | os.PathLike) or not os.fspath(folder):
        raise InputError(f"The folder is {validate.shown(folder)}; give a path, such as 'out'.")
    if not isinstance(found, Synthesis | None):
        raise InputError(f"found is {validate.shown(found)}; give the result of a synthesis.")
    validate.choice("paper", order.paper, ("A4", "A3", "Letter"))
    validate.choice("sheet_units", order.sheet_units, ("mm", "in"))
    validate.choice("drawing_units", order.drawing_units, ("mm", "in"))
    if found is not None and order.candidate is None:
        raise InputError("The machine was not built from a candidate of found; leave found out.")
    wanted = outputs(only)
    failures = [str(finding) for finding in machine.findings if finding.severity == "fail"]
    if not validate.flag("force", force) and failures:
        remedy = "Mend it, or write it anyway with --force (force=True)."
        raise DesignError("\n".join(["The design fails its checks:", *failures, remedy]))
    target, built = Path(folder), stamp(machine)
    stamps = dict.fromkeys(OUTPUTS, built) | {"report": built + checks_stamp(machine)}
    stamps["physics"] = stamps["report"]
    stamps["drawings"] += wall_stamp(machine)
    record = Manifest() if only is None else _staying(order, target, wanted, stamps)
    record.stamps |= {name: stamps[name] for name in wanted}
    read = [*sources, *filter(None, [order.title_block])]
    alike = {path: _is_own_file(path, target, machine.mechanism) for path in read}
    with staged(target, record, alike) as scratch:
        _write_together(order, wanted, scratch, standby)
    stale = [name for name in OUTPUTS if record.stamps.get(name, stamps[name]) != stamps[name]]
    if not stale:
        return []
    names = ", ".join(stale)
    message = f"These outputs in {target} are stale, as the machine has changed: {names}."
    remedy = "Write them again before you use them: name them in `only`, or leave `only` out."
    return [Finding("stale", "warning", message, remedy=remedy)]


def _staying(order: Order, target: Path, wanted: list[str], stamps: dict[str, str]) -> Manifest:
    """The files in `target` of the outputs that are not wanted, and the stamps of those."""
    earlier = Manifest.read(target)
    record = Manifest({n: sha for n, sha in earlier.files.items() if output_of(n) not in wanted})
    kept = [name for name in OUTPUTS if record.files_of(name)]
    if earlier.stamps:
        record.stamps = {name: earlier.stamps.get(name, "unknown") for name in kept}
    else:
        current = _still_current(order, earlier, kept)
        record.stamps = {name: stamps[name] if name in current else "unknown" for name in kept}
    return record


def _still_current(order: Order, earlier: Manifest, kept: list[str]) -> list[str]:
    """Which of the `kept` outputs are this machine's, in a folder that has no stamps.

    The first release wrote such folders, each in one go. Its files themselves must tell.
    """

    @cache
    def same(name: str) -> bool:
        files = earlier.files_of(name)
        return not files or _would_write(order, name, files)

    def same_machine() -> bool:
        witnesses = ("mechanism", "sheets", "parts", "assembly")
        return bool(earlier.files_of("parts")) and all(map(same, witnesses))

    # These show the targets too, which a mechanism file does not bring with it.
    targeted = ("drawings", "report", "animation")
    return [name for name in kept if (name in targeted and same_machine()) or same(name)]


def _would_write(order: Order, output: str, files: dict[str, str]) -> bool:
    """Whether writing an output now would give these files, with the same checksums."""
    with suppress(MechsynthError, OSError), TemporaryDirectory() as trial:
        _writer(output)(order, Path(trial))
        return files.items() <= digests(Path(trial)).items()
    return False


def _is_own_file(source: Path, target: Path, mechanism: Mechanism) -> bool:
    """Whether `source` is the folder's mechanism.json and holds this mechanism, by any name."""
    if same_file(source, target / "mechanism.json"):
        with suppress(InputError):
            return Mechanism.load(source).replace(name=mechanism.name) == mechanism
    return False


def outputs(only: str | Sequence[str] | None) -> list[str]:
    """The outputs that `only` names, or all."""
    if only is None:
        return list(OUTPUTS)
    names = [only] if isinstance(only, str) else validate.items("only", only)
    if not names:
        raise InputError(f"only is empty; name some of: {', '.join(OUTPUTS)}.")
    return list(dict.fromkeys(validate.choice("An item of only", name, OUTPUTS) for name in names))


def _write_together(order: Order, names: list[str], folder: Path, standby: Standby | None) -> None:
    """The solids, the drawings and the rest each take about as long, and get a process each."""
    solids = [name for name in names if name in SOLID and standby]
    drawings = [name for name in names if name == "drawings" and order.fork]
    rest = [name for name in names if name not in solids + drawings]
    with (
        meanwhile(partial(_write, order.bare(), solids, folder), False, standby),
        meanwhile(partial(_write, order, rest, folder), bool(drawings)),
    ):
        _write(order, drawings, folder)


def _write(order: Order, names: Sequence[str], folder: Path) -> None:
    for name in names:
        shutil.rmtree(folder / name, ignore_errors=True)  # what a second process left half done
        _writer(name)(order, folder)


def _writer(name: str) -> Any:
    file, function = OUTPUTS[name].rsplit(".", 1)
    try:
        return getattr(import_module(f"{__package__}.{file}"), function)
    except ImportError as error:
        raise MechsynthError(
            f"A library does not load: {error}. On Debian or Ubuntu, CadQuery needs"
            " `apt-get install libgl1 libx11-6`."
        ) from error
