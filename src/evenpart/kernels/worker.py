"""The process that compiles the kernels of the modules on its command line."""

import gc
import os
import sys
from importlib import import_module
from threading import Thread

_SCIPY_BLAS = "scipy.linalg.cython_blas"


def main(modules: list[str]) -> None:
    Thread(target=_end_with_parent, daemon=True).start()
    gc.disable()
    _import_numba_lightly()
    from evenpart.kernels.ahead import LATER
    from evenpart.kernels.jit import kernels_of

    for module in modules:
        if module == LATER:
            _give_way()
            gc.enable()
        else:
            for kernel in kernels_of(module):
                kernel.compile_ahead()


def _end_with_parent() -> None:
    os.read(0, 1)
    os._exit(0)


def _import_numba_lightly() -> None:
    """No kernel uses BLAS. Its threads spin as it loads, and Numba loads SciPy's just to see it."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    sys.modules[_SCIPY_BLAS] = None  # type: ignore[assignment]
    import_module("numba.np.arraymath")
    del sys.modules[_SCIPY_BLAS]


def _give_way() -> None:
    """From here on the parent may be searching, against a time limit."""
    import psutil

    psutil.Process().nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 19))


if __name__ == "__main__":
    main(sys.argv[1:])
