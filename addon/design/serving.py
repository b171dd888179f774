"""`mechsynth design`: the server of the page, on this machine alone."""

import asyncio
import secrets
import socket
import sys
import webbrowser
import zlib
from contextlib import suppress
from pathlib import Path

from aiohttp import web

import mechsynth as ms

from .folder import LARGEST_FILE, JobFolder
from .guards import add_headers, guard
from .relay import Relay
from .routes import Routes, as_json

LOOPBACK = "127.0.0.1"
FIRST_PORT, PORTS = 49152, 16000  # of those kept for private use


def serve(job: str | None, browser: bool) -> None:
    """Until Ctrl-C. `job` may be a file that is yet to be written, or a folder."""
    path = Path(job or ".").absolute()
    if not path.is_dir() and not path.parent.is_dir():
        raise ms.InputError(f"There is no folder {path.parent}. Check the path.")
    path = path.resolve()
    folder, name = (JobFolder(path), None) if path.is_dir() else (JobFolder(path.parent), path.name)
    routes = Routes(folder, name)
    if name:
        routes.opened(name)  # a file that cannot be opened is refused here, with its status
    with _listening(folder.path) as listener, suppress(KeyboardInterrupt):
        asyncio.run(_run(listener, routes, browser))


def _listening(folder: Path) -> socket.socket:
    """On the folder's own port if that is free, because a browser keeps unsaved work by port."""
    usual = FIRST_PORT + zlib.crc32(bytes(folder)) % PORTS
    try:
        return socket.create_server((LOOPBACK, usual))
    except OSError:
        return socket.create_server((LOOPBACK, 0))


async def _run(listener: socket.socket, routes: Routes, browser: bool) -> None:
    host, token = f"{LOOPBACK}:{listener.getsockname()[1]}", secrets.token_urlsafe(24)
    app = web.Application(middlewares=[guard(host, token), as_json], client_max_size=LARGEST_FILE)
    app.on_response_prepare.append(add_headers)
    relay = Relay(routes.folder)
    app.on_shutdown.append(relay.close)
    app.add_routes([web.get(f"/{token}/socket", relay.connect), *routes.table(f"/{token}")])
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=1)
    await runner.setup()
    try:
        await web.SockSite(runner, listener).start()
        address = f"http://{host}/{token}/"
        print(f"The design page is at {address}", flush=True)
        print(f"It works in {routes.folder.path}. Ctrl-C stops it.", flush=True)
        if browser and not await asyncio.to_thread(webbrowser.open, address):
            print("No browser could be started; open that address in one.", file=sys.stderr)
        await asyncio.Event().wait()
    finally:
        await runner.cleanup()
