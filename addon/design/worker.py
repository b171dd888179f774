"""The process that answers a page. Questions come as lines of JSON, and answers go as such.

Only the last question counts: a new one breaks off the work in hand, as Ctrl-C would.
"""

import _thread
import io
import json
import os
import signal
import sys
import threading
import time
import traceback
from types import FrameType
from typing import Any

from .answers import Answerer

GRACE = 0.5  # seconds that a step of a drag is given, or a steady drag would never see an answer
POKE, AGAIN = 0.005, 0.2  # seconds between tries to break off, and before one that is repeated
FRAGILE = ("<frozen importlib", f"{os.sep}numba{os.sep}", f"{os.sep}llvmlite{os.sep}")


class Superseded(BaseException):
    """No Exception, and no KeyboardInterrupt, so that no search takes it for its own."""


class Inbox:
    def __init__(self) -> None:
        self._next: dict[str, Any] | None = None
        self._lock, self._waiting = threading.Lock(), threading.Event()
        self._working, self._safe_until, self._number = False, 0.0, None
        self._output = os.fdopen(os.dup(1), "w", encoding="ascii")
        os.dup2(2, 1)  # what a library prints is no answer

    def run(self) -> None:
        signal.signal(signal.SIGINT, self._break_off)
        for work in (self._listen, self._poke):
            threading.Thread(target=work, daemon=True).start()
        sys.stderr = _Notices(self)
        answerer = Answerer(self.send)
        while self._waiting.wait():
            with self._lock:
                question, self._next = self._next, None
                self._waiting.clear()
            if question is not None:
                self._answer(answerer, question)

    def send(self, kind: str, **answer: Any) -> None:
        line = json.dumps({"id": self._number, "type": kind, **answer}, allow_nan=False)
        working, self._working = self._working, False  # half a line would spoil the next
        print(line, file=self._output, flush=True)
        self._working = working

    def _answer(self, answerer: Answerer, question: dict[str, Any]) -> None:
        self._number = question["id"]
        self._safe_until = time.monotonic() + GRACE * bool(question.get("dragging"))
        try:
            try:
                self._working = True
                answerer.answer(question)
            finally:
                self._working = False
        except Superseded:
            return
        except Exception as error:
            traceback.print_exc()
            name = type(error).__name__
            self.send(
                "refused", message=f"mechsynth has a fault of its own here ({name}: {error})."
            )
        self.send("done")

    def _listen(self) -> None:
        for line in sys.stdin.buffer:
            with self._lock:
                self._next = json.loads(line)
                self._waiting.set()
        os.kill(os.getpid(), signal.SIGTERM)  # the server has gone

    def _poke(self) -> None:
        while self._waiting.wait():
            if self._working and time.monotonic() > self._safe_until:
                _thread.interrupt_main()
            time.sleep(POKE)

    def _break_off(self, _: int, frame: FrameType | None) -> None:
        """An import or a compilation is let finish: it is needed, and may not bear repeating."""
        if not (self._working and self._waiting.is_set() and time.monotonic() > self._safe_until):
            return
        files = (own.f_code.co_filename for own, _ in traceback.walk_stack(frame))
        if not any(mark in file for file in files for mark in FRAGILE):
            self._safe_until = time.monotonic() + AGAIN
            raise Superseded


class _Notices(io.TextIOBase):
    """Standard error. What mechsynth says there, as that it is compiling, goes to the page."""

    def __init__(self, inbox: Inbox) -> None:
        self._inbox = inbox

    def write(self, text: str) -> int:
        if text.startswith("mechsynth: "):
            self._inbox.send("notice", message=text.removeprefix("mechsynth: ").strip())
        elif sys.__stderr__ and text != "\n":
            sys.__stderr__.write(text)
        return len(text)


if __name__ == "__main__":
    Inbox().run()
