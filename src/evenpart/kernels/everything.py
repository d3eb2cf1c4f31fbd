"""Compile every kernel, on all cores."""

from collections.abc import Callable
from pathlib import Path

from evenpart.errors import InputError
from evenpart.kernels.ahead import workers_on
from evenpart.kernels.folders import writable_root
from evenpart.kernels.jit import Kernel, kernels_of
from evenpart.kernels.pruning import prune
from evenpart.kernels.sources import kernel_modules


def compile_everything(threads: int | None, tell: Callable[[int, int], None]) -> list[Path]:
    """The root that holds each kernel. As it goes, it tells how many of how many are stored."""
    modules = kernel_modules()
    kernels = [kernel for module in modules for kernel in kernels_of(module)]
    if not kernels:
        raise InputError(
            "This install of evenpart has neither .py nor .pyc files, so its kernels cannot be "
            "saved. Each run compiles those that it needs."
        )
    if root := writable_root():
        prune(root)
        if _missing(kernels):
            # From the other end, as neighbours share subroutines, which each process compiles anew.
            with workers_on(modules[::-1], threads):
                _compile(kernels, tell)
    roots = [root for kernel in kernels if (root := kernel.stored_in)]
    if len(roots) < len(kernels):
        raise InputError(
            "The kernels cannot be saved. "
            "Set NUMBA_CACHE_DIR to a folder with room, which only you or root can change."
        )
    return roots


def _compile(kernels: list[Kernel], tell: Callable[[int, int], None]) -> None:
    """First those that are free, then those that others are at, then any deleted meanwhile."""
    for wait in (False, True, True):
        waiting = _missing(kernels)
        for kernel in tuple(waiting):
            tell(len(kernels) - len(waiting), len(kernels))
            kernel.compile_ahead(wait)
            waiting = _missing(waiting)


def _missing(kernels: list[Kernel]) -> list[Kernel]:
    return [kernel for kernel in kernels if not kernel.stored_in]
