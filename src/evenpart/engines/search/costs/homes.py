"""HOMES: the amount that lies at home, negated. With a setting of 1, the EDGES are added.

A row's key is its home and its one datum the amount. A part's mark is the home that it stands for.
"""

from evenpart.engines.search.costs.terms import Costs, Move
from evenpart.kernels.jit import inlined


@inlined
def homes_cost(costs: Costs, t: int, move: Move) -> float:
    change, left = 0.0, costs.marks[t, move.source] if move.source >= 0 else -1
    for row in range(costs.first[t, move.vertex], costs.first[t, move.vertex + 1]):
        home = costs.key[row]
        change += costs.data[row, 0] * (int(home == left) - int(home == costs.marks[t, move.to]))
    return change
