"""What the page asks of the server: its own files, and the job's."""

import asyncio
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from aiohttp import web

import mechsynth as ms

from .folder import DRAWINGS, MECHANISMS, PHOTOGRAPHS, ChangedElsewhere, JobFolder
from .guards import Handler
from .lengths import with_length
from .merging import merged, parsed
from .wire import Json, from_page, to_page

PAGE = Path(__file__).parent / "page"
# Given here, because Windows takes them from its registry, where they are often wrong.
TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
MOST_CURVES = 60  # of a drawing to trace over, longest first
MADE = ("report.html", "drawings.pdf")
# The report has a script of its own, which must not act as the page.
SANDBOX = {"Content-Security-Policy": "sandbox allow-scripts; frame-ancestors 'none'"}


@web.middleware
async def as_json(request: web.Request, handler: Handler) -> web.StreamResponse:
    """A refusal goes to the page as its message."""
    try:
        return await handler(request)
    except ChangedElsewhere as error:
        return web.json_response({"error": str(error)}, status=409)
    except ms.MechsynthError as error:
        return web.json_response({"error": str(error)}, status=400)
    except OSError as error:
        message = f"The system refused: {error}. Check the disk and the permissions."
        return web.json_response({"error": message}, status=400)
    except web.HTTPRequestEntityTooLarge:
        return web.json_response({"error": "That is over 20 MB; give a smaller file."}, status=413)


class Routes:
    """`first` is the file that the command named."""

    def __init__(self, folder: JobFolder, first: str | None) -> None:
        self.folder, self.first = folder, first
        self._writing = asyncio.Lock()

    def table(self, root: str) -> list[web.RouteDef]:
        calls: list[Callable[..., Json]]
        calls = [self.start, self.opened, self.blank, self.new, self.text, self.parse]
        calls += [self.length, self.curves]
        return [
            *(web.post(f"{root}/{call.__name__}", _called(call)) for call in calls),
            web.post(f"{root}/save", _called(self.save, self._writing)),
            web.post(f"{root}/make", self._make),
            web.post(f"{root}/drop", self._drop),
            web.get(f"{root}/photograph", self._photograph),
            web.get(root + "/made/{job}/{name}", self._made),
            web.get(root + r"/{name:(pictures/)?[\w-]+\.\w+|}", self._page),
        ]

    def start(self) -> Json:
        choices = {"templates": ms.list_templates(), "catalog": ms.catalog.items()}
        return {
            "folder": str(self.folder.path),
            "first": self.first,
            "jobs": self.folder.jobs(),
            **choices,
        }

    def opened(self, name: str) -> Json:
        """A job. For a mechanism's file it is a new one, which names that."""
        if str(name).lower().endswith((*MECHANISMS, ".dxf")):
            # What is wrong with it is said on the page, where a key such as `units` can be added.
            if not self.folder.file(name).is_file():
                raise ms.InputError(f"There is no file {name}. Check the path.")
            table = {"task": {"kind": "mechanism", "file": name}}
            return self.blank(Path(name).stem) | {"table": table}
        text, version = self.folder.read(name)
        try:
            table = parsed(text)
        except ms.InputError:
            ms.JobFile(self.folder.job(name))  # whose refusal has a hint
            raise
        return {"name": name, "text": text, "version": version, "table": to_page(table)}

    def blank(self, stem: str) -> Json:
        return self.opened(self.folder.free_name(self.folder.job(f"{stem}.toml").name))

    def new(self, template: str) -> Json:
        return self.opened(ms.new(template, self.folder.path)[0].name)

    def text(self, text: str, table: Json) -> Json:
        return {"text": merged(text, from_page(table))}

    def parse(self, text: str) -> Json:
        return {"table": to_page(parsed(text))}

    def save(self, name: str, text: str, table: Json, version: str | None) -> Json:
        return {"version": self.folder.save(name, merged(text, from_page(table)), version)}

    def length(self, task: Json, link: str, length: int | float) -> Json:
        try:
            return {"points": with_length(task, link, length)}
        except ms.InputError:
            raise
        except (LookupError, TypeError, ValueError):
            raise ms.InputError("The links name points that are not there; mend that.") from None

    def curves(self, name: str) -> Json:
        """Those of a drawing, in mm. If it has no unit, each of its own is taken for one."""
        if not str(name).lower().endswith(DRAWINGS):
            raise ms.InputError(f"{name} is no drawing; give an SVG or a DXF file.")
        path, note = self.folder.file(name), ""
        found, refusals = _curves(path, None)
        if not found:
            found, _ = _curves(path, "mm")
            note = f"{name} does not give its size. Scale it by two points."
        if not found:
            raise refusals[0]
        if len(found) + len(refusals) >= MOST_CURVES and len(found) > MOST_CURVES / 2:
            note = f"Only the longest {len(found)} curves of {name} are shown."
        return {"curves": found, "note": note}

    async def _make(self, request: web.Request) -> web.Response:
        """By the command itself, so that the folder is what `make` would write."""
        name = (await _body(request)).get("name")
        job, out = self.folder.job(name), self._out(name)
        self.folder.check_sources(parsed(self.folder.read(job.name)[0]))
        command = ["-P", "-X", "utf8", "-m", "mechsynth", "make", str(job), "-o", str(out)]
        pipes = asyncio.subprocess
        async with self._writing:
            process = await asyncio.create_subprocess_exec(
                sys.executable,
                *command,
                stdin=pipes.DEVNULL,
                stdout=pipes.PIPE,
                stderr=pipes.STDOUT,
            )
            said = (await process.communicate())[0].decode(errors="replace")
        return web.json_response({"ok": process.returncode == 0, "said": said, "folder": str(out)})

    def _out(self, job: Any) -> Path:
        return self.folder.file(f"{self.folder.job(job).stem}-out")

    async def _drop(self, request: web.Request) -> web.Response:
        name = self.folder.keep(request.query.get("name", ""), await request.read())
        return web.json_response({"name": name})

    async def _photograph(self, request: web.Request) -> web.StreamResponse:
        path = self.folder.file(request.query.get("name"))
        if path.suffix.lower() not in PHOTOGRAPHS or not path.is_file():
            raise web.HTTPNotFound
        kind = path.suffix.lower()[1:].replace("jpg", "jpeg")
        return web.FileResponse(path, headers={"Content-Type": f"image/{kind}"})

    async def _made(self, request: web.Request) -> web.StreamResponse:
        name = request.match_info["name"]
        if name not in MADE:
            raise web.HTTPNotFound
        path = self.folder.file(f"{self._out(request.match_info['job']).name}/{name}")
        return web.FileResponse(path, headers=SANDBOX if path.suffix == ".html" else None)

    async def _page(self, request: web.Request) -> web.StreamResponse:
        path = PAGE / (request.match_info["name"] or "index.html")
        kind = f"{TYPES[path.suffix]}; charset=utf-8" if path.suffix in TYPES else "image/png"
        return web.FileResponse(path, headers={"Content-Type": kind})


def _called(call: Callable[..., Json], lock: asyncio.Lock | None = None) -> Handler:
    """A handler that gives `call` the keys of the request, if they are as it is annotated."""
    wanted = {key: kind for key, kind in call.__annotations__.items() if key != "return"}

    async def handler(request: web.Request) -> web.Response:
        given = await _body(request)
        if given.keys() != wanted.keys() or not all(
            isinstance(given[key], dict if kind is Json else kind) for key, kind in wanted.items()
        ):
            raise ms.InputError(f"This request takes: {', '.join(wanted) or 'nothing'}.")
        async with lock or asyncio.Lock():
            return web.json_response(await asyncio.to_thread(call, **given))

    return handler


async def _body(request: web.Request) -> Json:
    try:
        given = await request.json()
    except (ValueError, RecursionError):
        given = None
    if not isinstance(given, dict):
        raise ms.InputError("The request is no JSON object.")
    return given


def _curves(path: Path, units: str | None) -> tuple[list[Json], list[ms.InputError]]:
    """The curves that can be read. A few refusals in a row mean that there are no more."""
    found: list[Json] = []
    refusals: list[ms.InputError] = []
    for number in range(1, MOST_CURVES + 1):
        try:
            curve = ms.read_targets(path, curve=number, units=units)
        except ms.InputError as error:
            refusals.append(error)
            if len(refusals) > 2:
                break
        else:
            found.append({"points": curve.rows, "closed": curve.closed})
    return found, refusals
