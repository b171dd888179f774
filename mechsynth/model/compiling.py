"""What the compiled kernels share. numba is imported only when one of them is needed."""

import gc
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])


# Nothing compiled allocates, so it needs no counting of references, which is slow to compile.
_PLAIN: dict[str, Any] = {
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "_nrt": False,
    "no_rewrites": True,
}
_DEFERS = ("0.68",)  # the releases of numba whose insides `_deferring` has been tried on


def kernel(function: F) -> F:
    """`function` compiled at its first call and kept on disk; it runs without Python's lock."""
    import numba

    compiled = numba.njit(nogil=True, **_PLAIN)(function)
    with suppress(RuntimeError, OSError):  # there is nowhere to keep the cache
        compiled._cache = _forgiving_cache()(function)  # as cache=True does, with numba's class
    return cast(F, compiled)


def subroutine(function: F, **options: Any) -> F:
    """`function`, for kernels to call. Python cannot."""
    import numba

    if numba.__version__.rsplit(".", 1)[0] in _DEFERS:
        options["pipeline_class"] = _deferring()
    options["no_cpython_wrapper"] = True
    return cast(F, numba.njit(**_PLAIN, **options)(function))


def summation(function: F) -> F:
    """A subroutine whose terms may be added in any order, so that its loop vectorises.

    It is always inlined. A copy of its own could be rounded otherwise than the one that is kept on
    disk, and that would lead a search elsewhere.
    """
    return subroutine(function, fastmath={"reassoc", "contract"}, forceinline=True)


@cache
def _deferring() -> Any:
    """A compiler that leaves a subroutine to be optimised as part of the kernel that calls it.

    numba's own makes machine code of it, and again of each caller, which takes half as long again.
    """
    from numba.core.compiler import Compiler

    base: Any = Compiler

    class Deferring(base):  # type: ignore[misc]
        def __init__(self, typing: Any, target: Any, _: Any, *more: Any) -> None:
            library = target.codegen().create_library("subroutine")
            library._optimize_final_module = lambda: None
            library._finalize_final_module = lambda: setattr(library, "_finalized", True)
            super().__init__(typing, target, library, *more)
            self.state.flags.no_compile = True

        def compile_extra(self, function: Any) -> Any:
            # Callers know it by its entry point, which must be a built-in method of its own.
            key = list[None]().append
            result = super().compile_extra(function)._replace(entry_point=key)
            result.target_context.insert_user_function(key, result.fndesc, [result.library])
            return result

    return Deferring


@cache
def _forgiving_cache() -> Any:
    """A class of cache that costs only time if its disk is full or its files are damaged."""
    from numba.core.caching import FunctionCache

    base: Any = FunctionCache

    class ForgivingCache(base):  # type: ignore[misc]
        def load_overload(self, signature: Any, context: Any) -> Any:
            try:
                return super().load_overload(signature, context)
            except Exception:  # a damaged pickle can raise anything
                self.forget()
                return None

        def save_overload(self, signature: Any, result: Any) -> None:
            try:
                super().save_overload(signature, result)
            except OSError as error:
                self.forget()  # the index is written first, and may now name an outdated file
                _say_once(
                    f"cannot keep its compiled kernels ({error.strerror}), so each run compiles"
                    " them. Make room, or set NUMBA_CACHE_DIR to another folder."
                )

        def forget(self) -> None:
            try:
                Path(self._cache_file._index_path).unlink(missing_ok=True)
            except OSError:
                self.disable()

    return ForgivingCache


@cache
def _say_once(message: str) -> None:
    print(f"mechsynth: {message}", file=sys.stderr, flush=True)


def threads() -> int:
    """As many as there are cores, unless NUMBA_NUM_THREADS says otherwise."""
    wanted = os.environ.get("NUMBA_NUM_THREADS", "")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, int(wanted)) if wanted.isdecimal() else cores or 1


def announcing(first_call: Callable[[], object]) -> None:
    """Make the call that loads some kernels, and say so if they have to be compiled."""
    from numba.core import event

    def say(*_: object) -> None:
        _say_once("compiling its numerical kernels. This takes a few seconds, once.")

    listener = type("Announcer", (event.Listener,), {"on_start": say, "on_end": lambda *_: None})
    collecting = gc.isenabled()
    gc.disable()  # it would go over the compiler's objects again and again, and free none
    try:
        with event.install_listener("numba:compile", listener()):
            first_call()
    finally:
        if collecting:
            gc.enable()
