"""Who may talk to the server: only the page that it served, at the address that it printed."""

import secrets
from collections.abc import Awaitable, Callable

from aiohttp import web
from aiohttp.typedefs import Middleware

HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'; base-uri 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",  # the token is in the address
    "X-Content-Type-Options": "nosniff",
}

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]


def guard(host: str, token: str) -> Middleware:
    """The Host stops a name that was pointed here, and the Origin another site's script."""

    @web.middleware
    async def guarded(request: web.Request, handler: Handler) -> web.StreamResponse:
        if request.headers.get("Host") != host:
            raise web.HTTPForbidden(text=f"This server answers only as {host}.")
        given = request.path.split("/")[1] if request.path.startswith("/") else ""
        if not secrets.compare_digest(given.encode(errors="replace"), token.encode()):
            raise web.HTTPForbidden(text="Open the whole address that `mechsynth design` printed.")
        origin = request.headers.get("Origin")
        only_reads = request.method in ("GET", "HEAD") and "Upgrade" not in request.headers
        if origin != f"http://{host}" and not (only_reads and origin is None):
            raise web.HTTPForbidden(text="Only the design page itself may ask this.")
        return await handler(request)

    return guarded


async def add_headers(_: web.Request, response: web.StreamResponse) -> None:
    for name, value in HEADERS.items():
        response.headers.setdefault(name, value)
