"""Showing the best of a long search before it ends."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ..tasks.result import Candidate

Watcher = Callable[[Candidate], object]

_WATCHER: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watched(by: Watcher | None) -> Iterator[None]:
    """Searches made inside this tell `by` of their leaders."""
    token = _WATCHER.set(by)
    try:
        yield
    finally:
        _WATCHER.reset(token)


def is_watched() -> bool:
    return _WATCHER.get() is not None


def show(leader: Candidate) -> None:
    """Tell the watcher of it, if it is sound."""
    if (watcher := _WATCHER.get()) and not leader.defects:
        watcher(leader)
