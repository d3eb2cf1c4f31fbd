"""The walkers of one process."""

from typing import Any

from evenpart.model.problem import Problem
from evenpart.search.orders import Haul, Orders
from evenpart.search.walker import Walker


class Camp:
    """When it is sent to another process, only the problem travels."""

    def __init__(self, problem: Problem, seed: int) -> None:
        self.problem, self.seed = problem, seed
        self.stopped = False
        self._costs = problem.edge_cost[problem.adjacency.edge]
        self._walkers: dict[int, Walker] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Camp, (self.problem, self.seed)

    def walk(self, slot: int, orders: Orders, round_number: int = 0) -> Haul:
        """A walker that is missing is made anew; `round_number` keeps it from repeating itself."""
        walker = self._walkers.pop(slot, None)
        if walker is None or walker.question != orders.question:
            seed = [self.seed, slot, orders.question, round_number]
            walker = Walker(self.problem, self._costs, orders, seed)
        haul = walker.walk(orders, lambda: self.stopped)
        self._walkers[slot] = walker
        return haul
