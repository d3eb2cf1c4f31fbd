import signal
import sys
from itertools import count

import pytest

from evenpart.clock import CLOCK
from evenpart.kernels import jit
from evenpart.kernels.signatures import signature_of
from evenpart.kernels.sources import kernel_modules


@pytest.fixture(autouse=True, scope="session")
def _ctrl_c_works():
    """A shell makes its background jobs ignore Ctrl-C."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def ticking_clock(monkeypatch):
    """Each look at the clock takes one second, so that a time limit becomes a limit on work."""
    ticks = count()
    monkeypatch.setattr(CLOCK, "now", lambda: float(next(ticks)))
    monkeypatch.setattr(type(CLOCK), "paused_for", 0.0)


@pytest.fixture(autouse=True, scope="module")
def _kernels_are_called_as_annotated():
    """Any other type would compile again, even after `evenpart compile`."""
    yield
    modules = set(kernel_modules()) & set(sys.modules)
    assert not [
        (kernel.function.__name__, [given for given in call if given not in annotated])
        for module in modules
        for kernel in jit.kernels_of(module)
        for annotated in [signature_of(kernel.function)]
        for call in kernel.dispatcher.signatures
        if call != annotated
    ]
