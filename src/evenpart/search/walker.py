"""One thread's line of search on one question. It is paused between rounds."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from evenpart.clock import CLOCK
from evenpart.ledger import Engine
from evenpart.model.arrays import Ints
from evenpart.model.problem import Problem
from evenpart.search.orders import Haul, Orders
from evenpart.search.scout import Scout
from evenpart.search.site import Site
from evenpart.search.strategies import even_out, find_any, push_parts, shorten_cut

_STRATEGIES: dict[str, Callable[[Scout], Engine]] = {
    "any": find_any,
    "min": push_parts,
    "max": push_parts,
    "cut": shorten_cut,
    "spread": even_out,
}


class Walker:
    def __init__(self, problem: Problem, costs: Ints, orders: Orders, seed: list[int]) -> None:
        if not (
            np.array_equal(orders.low, problem.low) and np.array_equal(orders.high, problem.high)
        ):
            problem = replace(problem, low=orders.low, high=orders.high)
        site = Site(problem, costs, orders.objective != "spread", np.random.default_rng(seed))
        self.question = orders.question
        self._scout = Scout(site, orders)
        self._steps = _STRATEGIES[orders.objective](self._scout)
        self._credit = 0.0  # a slice that overruns one round is taken off the next

    def walk(self, orders: Orders, stopped: Callable[[], bool]) -> Haul:
        scout, end = self._scout, CLOCK.now() + orders.seconds
        haul = scout.begin_round(orders)
        self._credit += orders.effort
        while self._credit > 0 and not scout.satisfied and CLOCK.now() < end and not stopped():
            self._credit -= next(self._steps)
        scout.end_round()
        return haul
