from itertools import count

import pytest

from evenpart.clock import CLOCK


@pytest.fixture
def ticking_clock(monkeypatch):
    """Each look at the clock takes one second, so that a time limit becomes a limit on work."""
    ticks = count()
    monkeypatch.setattr(CLOCK, "now", lambda: float(next(ticks)))
