"""Joining each open page to a process of its own, which does its searching and building."""

import asyncio
import json
import sys
from contextlib import suppress
from typing import Any

from aiohttp import WSCloseCode, WSMsgType, web

import mechsynth as ms

from .folder import JobFolder

MOST_PAGES = 6  # each has a process of a few hundred MB
LARGEST_QUESTION, LARGEST_ANSWER = 4_000_000, 200_000_000  # bytes
WORKER = "mechsynth.addon.design.worker"
DIED = "The process that searches has stopped, perhaps for lack of memory. An edit starts another."


class Relay:
    def __init__(self, folder: JobFolder) -> None:
        self._folder = folder
        self._pages: set[web.WebSocketResponse] = set()

    async def connect(self, request: web.Request) -> web.WebSocketResponse:
        if len(self._pages) >= MOST_PAGES:
            raise web.HTTPServiceUnavailable(text="Too many pages are open; close one.")
        page = web.WebSocketResponse(max_msg_size=LARGEST_QUESTION, compress=False)
        await page.prepare(request)
        self._pages.add(page)
        worker = _Worker(page)
        try:
            await worker.start()
            async for message in page:
                if message.type is WSMsgType.TEXT:
                    await self._pass_on(message.data, worker)
        finally:
            self._pages.discard(page)
            await worker.stop()
        return page

    async def close(self, _: web.Application) -> None:
        for page in list(self._pages):
            await page.close(code=WSCloseCode.GOING_AWAY)

    async def _pass_on(self, text: str, worker: "_Worker") -> None:
        try:
            question = json.loads(text)
            worker.number, table = question["id"], question["table"]
            question["path"] = str(self._folder.job(question["name"]))
            self._folder.check_sources(table)
        except ms.InputError as error:
            await worker.refuse(str(error))
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            await worker.refuse("The question cannot be read. Load the page again.")
        else:
            await worker.ask(question)


class _Worker:
    """`number` is that of the page's last question."""

    def __init__(self, page: web.WebSocketResponse) -> None:
        self._page = page
        self.number: Any = None

    async def start(self) -> None:
        # -P keeps the user's folder, and any numpy.py in it, off the path.
        pipe = asyncio.subprocess.PIPE
        self._process = await asyncio.create_subprocess_exec(
            sys.executable, "-P", "-m", WORKER, stdin=pipe, stdout=pipe, limit=LARGEST_ANSWER
        )
        self._answering = asyncio.create_task(self._answer())

    async def ask(self, question: dict[str, Any]) -> None:
        if self._answering.done():
            await self.start()
        assert self._process.stdin
        self._process.stdin.write(json.dumps(question).encode() + b"\n")
        with suppress(ConnectionError):  # which `_answer` reports
            await self._process.stdin.drain()

    async def refuse(self, message: str) -> None:
        with suppress(ConnectionError):
            for answer in ({"type": "refused", "message": message}, {"type": "done"}):
                await self._page.send_json({"id": self.number, **answer})

    async def stop(self) -> None:
        self._answering.cancel()
        with suppress(ProcessLookupError):
            self._process.kill()
        await self._process.communicate()

    async def _answer(self) -> None:
        assert self._process.stdout
        with suppress(ConnectionError):
            async for line in self._process.stdout:
                await self._page.send_str(line.decode())
        await self.refuse(DIED)
