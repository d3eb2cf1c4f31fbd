"""A lower bound on the cut, from traffic.

Let every two vertices exchange the product of their weights. Whatever passes between parts must
cross the cut, and the bounds say how much that is at least. So if a routing puts at most c on each
unit of edge cost, the cut is at least that traffic divided by c. Any routing gives a true bound;
rerouting around the busiest edges gives a better one.
"""

import math

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from evenpart.arrays import Floats
from evenpart.budget import Budget
from evenpart.engines.ledger import Engine, Ledger
from evenpart.engines.scope import honours
from evenpart.problem.problem import Problem

# A routing takes time and memory in the square of the vertices.
_LARGEST_GRAPH = 1000
_ROUTINGS = 60
_AVERSION = 8  # the busiest edge seems e to this power times as long as an idle one
_MIXING = 0.7  # 1 would mix all routings equally; less lets the later ones count more


@honours()
def traffic_engine(ledger: Ledger, budget: Budget) -> Engine:
    problem, parts = ledger.problem, ledger.fewest
    if problem.n > _LARGEST_GRAPH or problem.components[0] > 1 or not problem.edge_cost.all():
        return
    budget.check_memory(60 * problem.n**2)
    for j in np.flatnonzero(problem.total).tolist():
        total, low, high = (int(ends[j]) for ends in (problem.total, problem.low, problem.high))
        # A total t within the bounds has t^2 <= t (low + high) - low high.
        between_parts = (total**2 - total * (low + high) + parts * low * high) / 2
        busy = np.zeros(len(problem.edges))  # traffic for each unit of cost, mixed over routings
        for routing in range(_ROUTINGS if between_parts > 0 else 0):
            budget.check_time()
            length = np.exp(_AVERSION * busy / (busy.max() or 1)) / problem.edge_cost
            traffic = _traffic(problem, problem.weights[:, j].astype(float), length)
            busy += (traffic / problem.edge_cost - busy) / (1 + _MIXING * routing)
            if busy.max() > 0:  # the margin covers rounding
                floor = math.ceil(between_parts / busy.max() * (1 - 1e-9))
                ledger.prove(floor, "the traffic that must cross the borders", "presolve")
            yield 50_000 + 25 * problem.n**2


def _traffic(problem: Problem, weights: Floats, length: Floats) -> Floats:
    """What each edge carries when all traffic takes its shortest path."""
    n, (start, neighbours, edge) = problem.n, problem.adjacency
    length = np.maximum(length, 1e-9 * length.max())  # so that each step shows in the distance
    distance, parent = dijkstra(
        csr_array((length[edge], neighbours, start)), return_predecessors=True
    )
    sources, carried = np.arange(n), np.outer(weights, weights)
    for farthest in np.argsort(-distance, axis=1).T[:-1]:
        carried[sources, parent[sources, farthest]] += carried[sources, farthest]
    edge_between = np.zeros((n, n), np.int32)
    edge_between[np.repeat(sources, np.diff(start)), neighbours] = edge
    used = edge_between[np.nonzero(parent >= 0)[1], parent[parent >= 0]]
    return np.bincount(used, carried[parent >= 0], len(length)) / 2
