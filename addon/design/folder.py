"""The job's folder, which is all of the disk that the page may read or write."""

import codecs
import hashlib
import os
import re
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

import mechsynth as ms

LARGEST_FILE = 20_000_000  # bytes, as for every file that mechsynth reads
PHOTOGRAPHS = (".png", ".jpg", ".jpeg", ".webp", ".gif")
DRAWINGS = (".svg", ".dxf")
TABLES = (".csv", ".tsv", ".xlsx")
MECHANISMS = (".json", ".pyslvs", ".linkage2", ".motiongen")
_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
# Windows takes these for devices, whatever follows the dot.
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


class ChangedElsewhere(ms.InputError):
    """The file is not as the page last saw it."""


@dataclass(frozen=True)
class _Spelling:
    """How an editor saved a text, so that it is saved again in the same way."""

    mark: bytes = b""
    encoding: str = "utf-8"
    newline: str = "\n"

    @classmethod
    def of(cls, content: bytes) -> "_Spelling":
        mark = next((mark for mark in _MARKS if content.startswith(mark)), b"")
        bare = {0: "utf-16-be", 1: "utf-16-le"}.get(content[:2].find(b"\0"), "utf-8")
        encoding = _MARKS.get(mark, bare)
        ends = re.search(r"\r*\n|\r", content.decode(encoding, "replace"))
        return cls(mark, encoding, ends[0] if ends else "\n")

    def read(self, content: bytes) -> str:
        # A comment in a legacy code page goes to the page, and comes back, byte for byte.
        text = content.removeprefix(self.mark).decode(self.encoding, "surrogateescape")
        return re.sub(r"\r*\n|\r", "\n", text.lstrip("\ufeff").removesuffix("\x1a"))

    def write(self, text: str) -> bytes:
        text = text.replace("\n", self.newline)
        return self.mark + text.encode(self.encoding, "surrogateescape")


class JobFolder:
    def __init__(self, path: Path) -> None:
        self.path = path.resolve()

    def file(self, name: Any) -> Path:
        """A file in the folder or below it. Links are followed before that is judged."""
        if not isinstance(name, str) or not name or "\0" in name or _DEVICE.match(name):
            raise ms.InputError(f"{name!r} is no name for a file; choose another.")
        if not self._holds(name):
            raise ms.InputError(
                f"{name} lies outside {self.path}, and the page keeps to that folder. Copy it in."
            )
        return self.path / name.replace("\\", "/")

    def job(self, name: Any) -> Path:
        """A job lies in the folder itself, since the files that it names are found beside it."""
        path = self.file(name)
        if path.name != name or not name.lower().endswith((".toml", ".txt")):
            raise ms.InputError(f"{name} is no name for a job; give one like lid.toml.")
        return path

    def check_sources(self, table: dict[str, Any]) -> None:
        """Refuses a job that could name a file elsewhere, which any of its texts might."""
        reading = {key: table.get(key) for key in ("task", "numbers", "route", "backdrop")}
        export = table.get("export")
        block = export.get("title_block") if isinstance(export, dict) else export
        for text in _texts([reading, block]):
            if not self._holds(text):
                self.file(text)

    def jobs(self) -> list[str]:
        names = (path.name for path in self.path.glob("*.toml") if path.is_file())
        return sorted(name for name in names if name != "pyproject.toml" and self._holds(name))

    def free_name(self, name: str) -> str:
        stem, suffix = Path(name).stem, Path(name).suffix
        names = (f"{stem}-{k}{suffix}" if k > 1 else name for k in count(1))
        return next(own for own in names if not os.path.lexists(self.path / own))

    def read(self, name: str) -> tuple[str, str | None]:
        """A job's text, and its version: None if there is no such file yet."""
        content = self._content(self.job(name))
        if content is None:
            return "", None
        try:
            return _Spelling.of(content).read(content), _version(content)
        except UnicodeError:
            raise ms.InputError(f"{name} is not text; save it as UTF-8.") from None

    def save(self, name: str, text: str, version: str | None) -> str:
        """Write the job whole, if the file is still at `version`. Returns the new version."""
        path = self.job(name).resolve()
        old = self._unchanged(path, version)
        spelling = _Spelling.of(old or b"")
        if old is not None and spelling.read(old) == text:
            return _version(old)
        if old is not None and not os.access(path, os.W_OK):
            raise ms.InputError(f"{name} is read-only. Save under another name.")
        content, scratch = spelling.write(text), path.with_name(f".{os.urandom(6).hex()}.tmp")
        try:
            with scratch.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if self._unchanged(path, version) is not None:  # the writing took a while
                shutil.copymode(path, scratch)
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
        return _version(content)

    def keep(self, name: str, content: bytes) -> str:
        """Put a dropped file beside the job, and return the name that it got."""
        known = (*PHOTOGRAPHS, *DRAWINGS, *TABLES, *MECHANISMS)
        if not name.lower().endswith(known):
            raise ms.InputError(f"{name} cannot be used here. Drop one of: {', '.join(known)}.")
        name = re.sub(r'[\\/:*?"<>|\x00-\x1f]', "_", name).lstrip(".= ")
        if self._content(self.file(name)) != content:
            name = self.free_name(name)
            with self.file(name).open("xb") as file:
                file.write(content)
        return name

    def _holds(self, name: str) -> bool:
        try:
            return (self.path / name.replace("\\", "/")).resolve().is_relative_to(self.path)
        except (OSError, ValueError, RuntimeError):
            return True  # a text that no file can be named by

    def _content(self, path: Path) -> bytes | None:
        if not path.exists():
            return None
        if not path.is_file() or path.stat().st_size > LARGEST_FILE:
            raise ms.InputError(f"{path.name} is no file of up to 20 MB; choose another.")
        return path.read_bytes()

    def _unchanged(self, path: Path, version: str | None) -> bytes | None:
        content = self._content(path)
        if content is not None and _version(content) != version:
            how = "has been changed elsewhere" if version else "is there already"
            raise ChangedElsewhere(f"{path.name} {how}, and was left as it is.")
        return content


def _version(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)
