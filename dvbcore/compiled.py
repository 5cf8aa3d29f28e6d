"""How kernels are compiled: once, to a cache on disk, and free of the interpreter lock."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from dvbcore.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

COMPILING = "Compiling the kernels. This happens on the first run only, and may take a minute."
_REORDERED = {"reassoc", "contract", "nsz", "arcp"}


def _compiled(function: Function, **options: Any) -> Function:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    dispatcher = numba.njit(**options)(function)
    dispatcher._cache = KernelCache(dispatcher)
    return cast(Function, dispatcher)


def kernel(function: Function) -> Function:
    """Compile with strict floating point."""
    return _compiled(function)


def inner_kernel(function: Function) -> Function:
    """A strict kernel for hot loops. It cannot allocate, and so skips reference counting."""
    return _compiled(function, _nrt=False)


def vector_kernel(function: Function) -> Function:
    """An inner kernel whose sums may be reordered to vectorise, which moves their last bits."""
    return _compiled(function, _nrt=False, fastmath=_REORDERED)


def subroutine(function: Function) -> Function:
    """An inner kernel that only other kernels can call, which makes it much quicker to compile."""
    return _compiled(function, _nrt=False, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """A small subroutine that is copied into its callers: passing a large tuple costs more."""
    return _compiled(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def vectorised(function: Function) -> Function:
    """An inlined subroutine whose sums may be reordered."""
    return _compiled(
        function, _nrt=False, no_cpython_wrapper=True, forceinline=True, fastmath=_REORDERED
    )


class _FirstCompile(event.Listener):
    def __init__(self, say: Callable[[str], None]) -> None:
        self._say = say
        self._said = False

    def on_start(self, event: event.Event) -> None:
        if not self._said:
            self._said = True
            self._say(COMPILING)

    def on_end(self, event: event.Event) -> None:
        pass


@contextmanager
def announce_compiling(say: Callable[[str], None]) -> Iterator[None]:
    """Call `say` once if a kernel has to be compiled, and not if all come from the cache."""
    with event.install_listener("numba:compile", _FirstCompile(say)):
        yield


class NotCompiledError(Exception):
    """A kernel is not in the cache, and this thread was not to compile it."""


class _Refusal(event.Listener):
    def __init__(self) -> None:
        self._thread = threading.current_thread()

    def on_start(self, event: event.Event) -> None:
        # A listener hears every thread, and the others may compile.
        if threading.current_thread() is self._thread:
            raise NotCompiledError

    def on_end(self, event: event.Event) -> None:
        pass


@contextmanager
def refusing_to_compile() -> Iterator[None]:
    """Raise `NotCompiledError` at the first kernel that this thread would have to compile."""
    with event.install_listener("numba:compile", _Refusal()):
        yield


def runs_from_cache(work: Callable[[], object]) -> bool:
    """Do `work`, but give up at the first kernel that it would have to compile."""
    try:
        with refusing_to_compile():
            work()
    except NotCompiledError:
        return False
    return True
