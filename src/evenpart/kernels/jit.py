"""The decorators that compile kernels, and the cache that keeps them.

Kernels never allocate: they write into the caller's arrays. That lets Numba's reference counting
be switched off, which would otherwise dominate code that passes tuples of arrays around.
"""

import gc
import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.core import event

from evenpart.clock import CLOCK

Function = TypeVar("Function", bound=Callable[..., Any])

# Makes a literal or a 32-bit number a plain int64, so that the function it goes to compiles once.
wide: Callable[[Any], int] = cast(Any, np.int64)

_njit: Any = numba.njit
_config: Any = numba.config
_PACKAGE = Path(__file__).resolve().parent.parent
_OWN_IMPORT = re.compile(rb"^from evenpart\.([\w.]+) import", re.MULTILINE)
_VECTORIZED: set[object] = set()
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    folder = _cache_folder(function.__module__.removeprefix("evenpart."))
    users_folder = _config.CACHE_DIR
    _config.CACHE_DIR = str(folder)  # read once, while the function is decorated
    try:
        compiled = _njit(cache=folder is not None, nogil=True, **_OPTIONS)(function)
    finally:
        _config.CACHE_DIR = users_folder
    return cast(Function, compiled)


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(Function, _njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Compile a small or hot function that only kernels call, into each caller."""
    options = {"no_cpython_wrapper": True, "forceinline": True, **_OPTIONS}
    return cast(Function, _njit(**options)(function))


def vectorized(function: Function) -> Function:
    """Like `inlined`, with vector code for its loops. Most of our loops are too short to gain."""
    _VECTORIZED.add(function)
    return inlined(function)


@cache
def _source(module: str) -> bytes:
    path = _PACKAGE.joinpath(*module.split("."))
    return (path / "__init__.py" if path.is_dir() else path.with_suffix(".py")).read_bytes()


def source_digest(module: str) -> str:
    """A hash of a module and of all that it imports from this package.

    Numba watches only a kernel's own file, so it would keep stale helpers and tuple layouts.
    """
    reached, waiting = {module}, [module]
    while waiting:
        found = {name.decode() for name in _OWN_IMPORT.findall(_source(waiting.pop()))}
        waiting += found - reached
        reached |= found
    digest = hashlib.sha256(f"{numba.__version__} {_config.BOUNDSCHECK}".encode())
    for name in sorted(reached):
        digest.update(_source(name))
    return digest.hexdigest()[:16]


@cache
def _cache_folder(module: str) -> Path | None:
    root = _cache_root()
    try:
        return root / f"{module}-{source_digest(module)}" if root else None
    except OSError:  # installed without sources
        return None


@cache
def _cache_root() -> Path | None:
    """The first folder that can be written to. The install itself may be read-only."""
    chosen = _config.CACHE_DIR  # from NUMBA_CACHE_DIR
    usual = Path(chosen, "evenpart") if chosen else platformdirs.user_cache_path("evenpart")
    user = os.getuid() if hasattr(os, "getuid") else None
    fallback = Path(tempfile.gettempdir()) / f"evenpart-{user}"
    for root in (usual, fallback):
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=root).close()
        except OSError:
            continue
        # The cache holds code, so one in a shared place must be our own.
        if root is not fallback or user in (None, root.lstat().st_uid):
            return root
    return None


class _WhileCompiling(event.Listener):
    """Stops the clock, and chooses whether to vectorize. Numba compiles under one global lock."""

    def __init__(self) -> None:
        self._outer_settings: list[tuple[int, bool]] = []

    def on_start(self, compiling: Any) -> None:
        if (function := self._ours(compiling)) is not None:
            CLOCK.pause()
            self._outer_settings.append((_config.LOOP_VECTORIZE, gc.isenabled()))
            gc.disable()  # the collector would take a tenth of the time
            _config.LOOP_VECTORIZE = int(function in _VECTORIZED)

    def on_end(self, compiling: Any) -> None:
        if self._ours(compiling) is not None:
            _config.LOOP_VECTORIZE, collecting = self._outer_settings.pop()
            if collecting:
                gc.enable()
            CLOCK.resume()

    @staticmethod
    def _ours(compiling: Any) -> Any:
        function = compiling.data["dispatcher"].py_func
        return function if str(function.__module__).startswith("evenpart.") else None


event.register("numba:compile", _WhileCompiling())
