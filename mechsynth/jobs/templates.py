"""The jobs and editor scripts that a user starts from."""

import os
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path

from ..model import InputError

_PACKAGE = Path(__file__).parent.parent
# Inside the package in a wheel, and beside it in a checkout.
_FOLDER = (_PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent) / "templates"


def list_templates() -> dict[str, str]:
    """The name of each template, and a line about it: the first of its job file.

    >>> "lid" in list_templates()
    True
    """
    jobs = sorted(_FOLDER.glob("*.toml"))
    return {job.stem: job.read_text("utf-8").partition("\n")[0].lstrip("# ") for job in jobs}


def new(name: str, folder: str | os.PathLike[str] = ".") -> tuple[Path, Path]:
    """Copy a template into a folder, and return the paths of its job and of its editor script.

    Any drawing that it reads comes with it. If a file is there already, nothing is written.

    name: one of `list_templates()`.
    folder: where to put the two files. It is made if need be.

    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     [path.name for path in new("lid", folder)]
    ['lid.toml', 'lid.py']
    """
    known = list(list_templates())
    if name not in known:
        close = get_close_matches(str(name).lower(), known, 1)
        hint = f"did you mean {close[0]!r}? " if close else ""
        raise InputError(f"no template is named {name!r}: {hint}choose from {', '.join(known)}")
    if not isinstance(folder, str | os.PathLike):
        raise InputError(f"folder must be a path, such as 'designs', not {folder!r}")
    job, script = Path(folder, f"{name}.toml"), Path(folder, f"{name}.py")
    written: list[Path] = []
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
        for path in (job, script, *(Path(folder, own.name) for own in _FOLDER.glob(f"{name}.svg"))):
            with path.open("xb") as file:
                written.append(path)
                file.write((_FOLDER / path.name).read_bytes())
    except (OSError, ValueError) as error:
        for path in written:
            with suppress(OSError):
                path.unlink()
        if isinstance(error, FileExistsError) and not Path(folder).is_dir():
            cause = f"{folder} is a file, not a folder:"
        elif isinstance(error, FileExistsError):
            cause = f"{error.filename} is there already, and was left as it is: rename it, or"
        else:
            cause = f"cannot write into {folder} ({getattr(error, 'strerror', error)}):"
        raise InputError(f"{cause} choose another folder") from None
    return job, script
