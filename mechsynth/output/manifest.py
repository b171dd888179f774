"""The record of an output folder: which files we wrote, and for which machine."""

import hashlib
import json
import numbers
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from pathlib import Path
from typing import Any

from ..builder import Machine, distinct_parts, mounting_of, pieces_of

MANIFEST = ".mechsynth.json"
_STAMPS = "made from"  # the one key that is not a file's name; the first release has none
# The files that are not named after their outputs.
_SECOND_FILES = {
    "motion": "mechanism",
    "route": "mechanism",
    "shopping": "bom",
    "drilling": "drawings",
}


@dataclass
class Manifest:
    """`files` has the SHA-256 of each file, and `stamps` the stamp of each output."""

    files: dict[str, str] = field(default_factory=dict)
    stamps: dict[str, str] = field(default_factory=dict)

    @classmethod
    def read(cls, folder: Path) -> "Manifest":
        """What is listed and still there. Without a sound record, no file counts as ours."""
        try:
            listed = dict(json.loads((folder / MANIFEST).read_text(encoding="utf-8")))
            stamps = dict(listed.pop(_STAMPS, {}))
            files = {name: sha for name, sha in listed.items() if _is_inside(folder, name)}
        except (OSError, ValueError, TypeError, RecursionError):
            return cls()
        return cls(files, stamps)

    def write(self, folder: Path) -> None:
        listed = dict(sorted(self.files.items())) | {_STAMPS: dict(sorted(self.stamps.items()))}
        (folder / MANIFEST).write_text(json.dumps(listed, indent=1), encoding="utf-8")

    def files_of(self, output: str) -> dict[str, str]:
        return {name: sha for name, sha in self.files.items() if output_of(name) == output}


def output_of(name: str) -> str:
    """The output that a file belongs to. Its file or folder is named after it.

    >>> output_of("parts/crank.dxf"), output_of("drawings.pdf"), output_of("motion.json")
    ('parts', 'drawings', 'mechanism')
    """
    stem = name.partition("/")[0].partition(".")[0]
    return _SECOND_FILES.get(stem, stem)


def digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def digests(folder: Path) -> dict[str, str]:
    """The SHA-256 of every file under a folder, by its path from there."""
    paths = sorted(path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): digest(path) for path in paths}


def stamp(machine: Machine) -> str:
    """A checksum of what was built, which is the same however it was asked for."""
    parts = [
        (part, part.solid and (part.solid.Volume(), part.solid.Center().toTuple()))
        for part in distinct_parts(machine).values()
    ]
    places = [(piece.part.name, piece) for piece in pieces_of(machine)]
    return _checksum((machine.mechanism, machine.process.name, machine.process, parts, places))


def checks_stamp(machine: Machine) -> str:
    """A checksum of what the checks found, which the loads and the clearance can change alone."""
    return _checksum([(f.code, f.severity, f.value, f.limit) for f in machine.findings])


def wall_stamp(machine: Machine) -> str:
    """A checksum of the wall, whose corners can move while every part stays; "" without one."""
    mounting = mounting_of(machine)
    return _checksum(mounting) if mounting and mounting.wall else ""


def _checksum(value: Any) -> str:
    return hashlib.sha256(json.dumps(_plain(value)).encode()).hexdigest()[:16]


def _plain(value: Any) -> Any:
    """As JSON values, rounded so that another computer's last digits seldom matter."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, numbers.Complex):
        return [round(float(x), 5) + 0.0 for x in (value.real, value.imag)]
    if is_dataclass(value):
        own = (f.name for f in fields(value) if f.name not in ("part", "solid"))
        return [_plain(getattr(value, name)) for name in own]
    if isinstance(value, frozenset):
        return sorted(value)
    return [_plain(item) for item in (value.items() if isinstance(value, Mapping) else value)]


def _is_inside(folder: Path, name: str) -> bool:
    path = folder / name
    plain = path.is_file() and not path.is_symlink()
    return plain and path.resolve().is_relative_to(folder.resolve())
