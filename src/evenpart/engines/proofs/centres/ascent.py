"""Raise the prices by L-BFGS on the smoothed bound, and keep the best true one."""

import math
from collections import deque

from evenpart.arrays import Floats
from evenpart.engines.ledger import Engine
from evenpart.engines.proofs.centres.dual import Dual, Point
from evenpart.engines.proofs.centres.model import Choice

_MEMORY = 12  # steps
# A climb ends after so many steps in a row that gain less than this, beside the smoothing.
_IDLE_STEPS, _IDLE_GAIN = 3, 1e-3


class Ascent:
    def __init__(self, dual: Dual, choice: Choice, price: Floats) -> None:
        self.dual, self.choice, self.price = dual, choice, price
        self.bound = -math.inf
        self.best: Point | None = None
        self.last: Point | None = None
        self._steps: deque[tuple[Floats, Floats, float]] = deque(maxlen=_MEMORY)

    def climb(self, scale: float, smoothing: float, trials: int) -> Engine:
        """`scale` is about the size of the score, and `smoothing` is a fraction of it."""
        here = yield from self.dual.at(self.choice, self.price, scale, smoothing)
        self._keep(here, moved=True)
        length, idle = 1.0, 0
        for _ in range(trials):
            step = length * self._direction(here.slope, smoothing * scale)
            there = yield from self.dual.at(self.choice, here.price + step, scale, smoothing)
            gain = there.smooth - here.smooth
            self._keep(there, moved=gain > 0)
            change = here.slope - there.slope
            if (curve := _dot(step, change)) > 1e-12 * scale * smoothing:
                self._steps.append((step, change, curve))
                length = 1.0 if gain > 0 else length / 2
            else:
                length *= 3.0 if gain > 0 else 0.25
            if gain > 0:
                here = there
            idle = idle + 1 if abs(gain) < _IDLE_GAIN * smoothing * scale else 0
            if idle == _IDLE_STEPS:
                return

    def turn_to(self, choice: Choice) -> None:
        """Start again on other sites, from the same prices."""
        self.choice, self.bound, self.best, self.last = choice, -math.inf, None, None
        self.forget()

    def forget(self) -> None:
        """Free the memory of past steps."""
        self._steps.clear()

    def _keep(self, point: Point, moved: bool) -> None:
        if point.bound > self.bound:
            self.bound, self.best = point.bound, point
        if moved:
            self.price, self.last = point.price, point

    def _direction(self, slope: Floats, stride: float) -> Floats:
        size, direction, amounts = self.dual.size, slope.copy(), []
        for step, change, curve in reversed(self._steps):
            amounts.append(_dot(step, direction) / curve)
            direction -= amounts[-1] * change
        if self._steps:
            _, change, curve = self._steps[-1]
            stride = curve / _dot(change * size, change)
        direction *= stride * size
        for (step, change, curve), amount in zip(self._steps, amounts[::-1], strict=True):
            direction += (amount - _dot(change, direction) / curve) * step
        return direction


def _dot(a: Floats, b: Floats) -> float:
    """Long products stay out of BLAS, which would start threads."""
    return float(a @ b if len(a) < 5000 else (a * b).sum())
