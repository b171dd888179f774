"""Running rounds of a search on the cores, or on the user's executor, until told to stop."""

import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import Any, TypeVar

from ...model import Finding
from ...model.compiling import threads
from ...model.progress import Progress

T = TypeVar("T")


class Runner:
    """Results come in the order asked for, so the number of threads cannot change an answer."""

    def __init__(self, executor: Executor | None, time_budget: float | None) -> None:
        self.executor, self.budget = executor, time_budget
        self.deadline = None if time_budget is None else time.time() + time_budget
        self.interrupted = False
        self.progress = Progress("Fitting")
        self._cores = ThreadPoolExecutor(threads())  # its threads start when they are first needed

    @property
    def stopped(self) -> bool:
        return self.interrupted or (self.deadline is not None and time.time() > self.deadline)

    @property
    def cause(self) -> str:
        return "interrupted" if self.interrupted else "stopped by its time budget"

    def notes(self) -> list[Finding]:
        """A note if the search was cut short."""
        message = f"The search was {self.cause}; this is the best so far."
        return [Finding("stopped", "note", message)] if self.stopped else []

    def rounds(self, work: Sequence[Callable[[], T]]) -> list[T]:
        """The results of `work`; after Ctrl-C or the deadline, those that there are."""
        own = self.executor or self._cores
        futures: list[Any] = []
        results: list[T] = []
        self.progress.total += len(work)
        try:
            futures += [own.submit(call) for call in work]
            for future in futures:
                results.append(future.result())
                self.progress.advance()
                if self.stopped:
                    break
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            for future in futures[len(results) :]:
                future.cancel()
        return results

    def locally(self, work: Iterable[Callable[[], T]]) -> list[T]:
        """The results of all of `work`, which is too brief to send to another process."""
        return list(self._cores.map(lambda call: call(), work))

    def close(self) -> None:
        self.progress.close()
        self._cores.shutdown(wait=False, cancel_futures=True)
