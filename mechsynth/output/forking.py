"""Doing some of the work on other cores, in copies of this process.

Only what a copy writes to disk is kept. If it fails, or cannot be made, its work is done here
afterwards, so that any error is raised as usual. Forking is safe only on Linux, and in a process
that is all our own.
"""

import os
import pickle
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from tempfile import TemporaryFile

Work = Callable[[], None]
Wait = Callable[[], bool]  # waits for a copy to end, and says whether it did its work
Standby = Callable[[Work], Wait]


@contextmanager
def meanwhile(work: Work, fork: bool = True, standby: Standby | None = None) -> Iterator[None]:
    """Do `work` while the block runs: in the copy that stands by, or else in a new one."""
    with ExitStack() as stack:
        wait = standby(work) if standby else stack.enter_context(_copy(work)) if fork else _undone
        yield
        done = wait()
    if not done:
        work()


@contextmanager
def standing_by(module: str) -> Iterator[Standby | None]:
    """A copy that imports a slow module at once, and then takes one piece of work, pickled."""
    if sys.platform != "linux" or module in sys.modules:
        yield None
        return

    def serve() -> None:
        os.close(bell)  # or it would wait for ever if this process were killed
        import_module(module)
        os.read(ear, 1)
        letter.seek(0)
        pickle.load(letter)()

    def give(work: Work) -> Wait:
        try:
            pickle.dump(work, letter)
            letter.flush()
            os.write(bell, b".")
        except (OSError, pickle.PicklingError):
            return _undone
        return wait

    with ExitStack() as stack:
        ear, bell = os.pipe()
        stack.callback(os.close, ear)
        stack.callback(os.close, bell)
        letter = stack.enter_context(TemporaryFile())
        wait = stack.enter_context(_copy(serve))
        yield give


@contextmanager
def _copy(work: Work) -> Iterator[Wait]:
    """It is killed if the block ends before it has been waited for."""
    child = -1
    if sys.platform == "linux":
        with suppress(OSError):
            child = os.fork()
    if child == 0:
        try:
            os.nice(10)  # this process keeps the longest piece of work, and a core for it
            work()
            os._exit(0)
        finally:
            os._exit(1)

    def wait() -> bool:
        nonlocal child
        status = os.waitpid(child, 0)[1] if child > 0 else 1
        child = -1
        return status == 0

    try:
        yield wait
    finally:
        if child > 0:
            with suppress(OSError):
                os.kill(child, signal.SIGKILL)
                wait()


def _undone() -> bool:
    return False
