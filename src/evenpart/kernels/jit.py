"""The decorators that compile kernels.

Kernels never allocate: they write into the caller's arrays. That lets Numba's reference counting
be switched off, which would otherwise dominate code that passes tuples of arrays around.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.compiler_lock import global_compiler_lock

from evenpart.clock import CLOCK
from evenpart.kernels.ahead import AHEAD
from evenpart.kernels.cache import KernelCache
from evenpart.kernels.loading import signals_deferred
from evenpart.kernels.pipeline import (
    Pipeline,
    QuickPipeline,
    VectorizingPipeline,
    between_passes,
    jit_switched_on,
    undisturbed,
)
from evenpart.kernels.signatures import signature_of

Function = TypeVar("Function", bound=Callable[..., Any])

# Makes a literal or a 32-bit number a plain int64, so that the function it goes to compiles once.
wide: Callable[[Any], int] = cast(Any, np.int64)
# An index that cannot be negative, which spares the code that would count it from the end.
unsigned: Callable[[Any], int] = cast(Any, np.uint64)

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
# Another process that is compiling a kernel may have been stopped, or starved of time.
_LONGEST_WAIT = 15.0


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    return _outer(function, Pipeline)


def first_kernel(function: Function) -> Function:
    """A `kernel` that a new user waits for. Its loops are not unrolled, which halves its code."""
    return _outer(function, QuickPipeline)


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return _inner(function, pipeline_class=Pipeline)


def inlined(function: Function) -> Function:
    """Compile a small or hot function that only kernels call, into each caller."""
    return _inner(function, pipeline_class=Pipeline, forceinline=True)


def vectorized(function: Function) -> Function:
    """Like `inlined`, with vector code for its loops. Most of our loops are too short to gain."""
    return _inner(function, pipeline_class=VectorizingPipeline, forceinline=True)


def _outer(function: Function, pipeline: type[Pipeline]) -> Function:
    compiled = _dispatcher(function, nogil=True, pipeline_class=pipeline)
    _KERNELS[function.__module__].append(Kernel(compiled))
    return cast(Function, compiled)


def _inner(function: Function, **options: object) -> Function:
    return cast(Function, _dispatcher(function, no_cpython_wrapper=True, **options))


def _dispatcher(function: Function, **options: Any) -> Any:
    with jit_switched_on():
        return numba.njit(**options, **_OPTIONS)(function)


class Kernel:
    """Steers a Numba dispatcher, so that of the processes which need a kernel one compiles it."""

    def __init__(self, dispatcher: Any) -> None:
        self.dispatcher, self.function = dispatcher, dispatcher.py_func
        self._cache = dispatcher._cache = KernelCache(self.function, dispatcher.targetctx.codegen())
        self._load_or_compile, dispatcher.compile = dispatcher.compile, self._for_a_call

    @property
    def stored_in(self) -> Path | None:
        return self._cache.root_with(signature_of(self.function))

    def compile_ahead(self, wait: bool = False) -> None:
        """Compile it, unless it is stored or, without `wait`, another process is at it."""
        signature = signature_of(self.function)
        if not self.stored_in:
            with self._claim(signature, wait) as free:
                if (free or wait) and not self.stored_in:
                    if compiled := self.dispatcher.overloads.get(signature):  # its file was deleted
                        self._cache.save_overload(signature, compiled)
                    self._make(signature)

    def _for_a_call(self, signature: Any) -> Any:
        with CLOCK.pause():
            if self._cache.root_with(signature):
                return self._make(signature)
            if CLOCK.kernels[-1:] != [self.function.__name__]:  # each thread comes here
                CLOCK.kernels.append(self.function.__name__)
            with CLOCK.pause(compiling=True):
                AHEAD.missing(self.function.__module__)
                with self._claim(signature, wait=False) as free:
                    if free:
                        return self._make(signature)
                self._compile_others_meanwhile(signature)
                with self._claim(signature, wait=True):
                    return self._make(signature)

    def _compile_others_meanwhile(self, signature: Any) -> None:
        """While another process is at this one, take those that the workers would reach last."""
        for module in AHEAD.first[-1:]:
            for other in kernels_of(module):
                if not self._cache.root_with(signature):
                    other.compile_ahead()

    @contextmanager
    def _claim(self, signature: Any, wait: bool) -> Iterator[bool]:
        with global_compiler_lock, self._cache.claim(signature, _LONGEST_WAIT * wait) as free:
            yield free

    def _make(self, signature: Any) -> Any:
        with (
            global_compiler_lock,
            signals_deferred() as deliver,
            between_passes(deliver),
            jit_switched_on(),
            undisturbed(),
        ):
            return self._load_or_compile(signature)


_KERNELS: defaultdict[str, list[Kernel]] = defaultdict(list)


def kernels_of(module: str) -> list[Kernel]:
    import_module(module)
    return _KERNELS[module]
