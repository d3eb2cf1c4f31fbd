"""Join vertices that some best plan keeps together, if weights do not matter."""

import numpy as np

from evenpart.arrays import Indices, components_of
from evenpart.problem.problem import Problem


def shrink(problem: Problem, held: Indices) -> tuple[Problem, Indices, Indices]:
    """The smaller problem, its holds, and where each vertex went. Every part has a hold."""
    place = np.arange(problem.n, dtype=np.int32)
    while True:
        (start, neighbours, edge), edges = problem.adjacency, problem.edges
        degree, held = np.diff(start), held.copy()
        # A part that holds a leaf, and anything else, needs the leaf's neighbour.
        is_one_of_several = np.bincount(held + 1)[held + 1] > 1
        leaves = np.flatnonzero((degree == 1) & (held >= 0) & is_one_of_several)
        held[neighbours[start[leaves]]] = held[leaves]
        # A free vertex with one or two edges follows the dearer. A chain keeps its cheapest.
        thin = np.flatnonzero((held < 0) & (degree > 0) & (degree <= 2))
        first, last = edge[start[thin]], edge[start[thin + 1] - 1]
        joined = (held[edges[:, 0]] == held[edges[:, 1]]) & (held[edges[:, 0]] >= 0)
        joined[np.where(problem.edge_cost[first] > problem.edge_cost[last], first, last)] = True
        groups, group = components_of(problem.n, edges[joined])
        if groups > 0.97 * problem.n:
            return problem, held, place
        holder = np.full(groups, -1, np.int32)
        np.maximum.at(holder, group, held)
        problem, held, place = problem.contracted(group, groups), holder, group[place]
