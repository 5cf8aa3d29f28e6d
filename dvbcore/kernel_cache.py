"""A cache of compiled kernels that notices a change to anything that a kernel uses.

Numba compiles called kernels and constants into the caller, but watches the caller's file alone.
"""

import contextlib
import hashlib
import sys
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.dispatcher import Dispatcher


class KernelCache(FunctionCache):
    """Its files are named for a digest of the kernel, so an outdated one is never opened."""

    def __init__(self, kernel: Dispatcher) -> None:
        super().__init__(kernel.py_func)
        self._kernel, self._digest = kernel, ""
        module = kernel.py_func.__module__.rpartition(".")[2]
        self._stem = f"{module}.{kernel.py_func.__name__}.{sys.implementation.cache_tag}"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Not sooner: a kernel may call one that is defined further down its file.
        if not self._digest:
            self._digest = digest_of(self._kernel)
            name = f"{self._stem}.{self._digest}"
            self._cache_file = IndexDataCacheFile(self.cache_path, name, self._digest)
        return super().load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        for path in Path(self.cache_path).glob(f"{self._stem}.*.nb[ic]"):
            if self._digest not in path.name:
                with contextlib.suppress(OSError):
                    path.unlink()
        super().save_overload(sig, data)


def digest_of(kernel: Dispatcher) -> str:
    package = kernel.py_func.__module__.partition(".")[0]
    text = "\n".join(_describe(kernel, package, set()))
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _describe(value: Any, package: str, seen: set[int]) -> Iterator[str]:
    """Text for all that compiling `value` would read. Other packages are known by name alone."""
    if isinstance(value, Dispatcher | FunctionType | type):
        yield getattr(value, "__name__", "")
        if id(value) not in seen and value.__module__.partition(".")[0] == package:
            seen.add(id(value))
            for part in _parts(value, package):
                yield from _describe(part, package, seen)
    elif isinstance(value, tuple | list):
        yield from _describe(type(value), package, seen)
        for item in value:
            yield from _describe(item, package, seen)
    elif isinstance(value, dict):
        yield from _describe(list(value.items()), package, seen)
    elif isinstance(value, set | frozenset):
        yield repr(sorted(value, key=repr))
    elif isinstance(value, CodeType):
        yield value.co_code.hex()
        yield from _describe([value.co_names, value.co_varnames, value.co_consts], package, seen)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.shape} {value.tobytes().hex()}"
    elif isinstance(value, bool | int | float | complex | str | bytes | np.generic | None):
        yield repr(value)


def _parts(value: Any, package: str) -> list[Any]:
    if isinstance(value, Dispatcher):
        return [value.targetoptions, value.py_func]
    if isinstance(value, type):  # A named tuple's fields, or an enumeration's members.
        members = {name: each.value for name, each in getattr(value, "__members__", {}).items()}
        return [dict(getattr(value, "__annotations__", {})), members]
    names = list(_names(value.__code__))
    scopes = [value.__globals__]
    scopes += [
        vars(module)
        for module in map(value.__globals__.get, names)
        if isinstance(module, ModuleType) and module.__name__.partition(".")[0] == package
    ]
    used = [scope[name] for scope in scopes for name in names if name in scope]
    return [value.__code__, value.__defaults__, value.__annotations__, vars(value), used]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
