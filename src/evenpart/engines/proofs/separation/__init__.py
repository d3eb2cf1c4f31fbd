"""The least cut between parts that hold given vertices, from minimum cuts."""

import numpy as np

from evenpart.problem.problem import Problem

# The parts that may have a vertex are the bits of one number.
_MOST_PARTS = 62
# The first flows, one for each part, are found in one slice.
_MOST_PARTS_TIMES_EDGES = 400_000
# Loose bounds have room for so many times the total; so many holds to a part count beside any.
_ROOM, _MANY_HOLDS = 1.3, 4


def holds_decide(problem: Problem) -> bool:
    """Whether holds may shape a plan more than its bounds do. Asking loads no kernel."""
    roles = problem.roles
    if roles is None or (parts := len(roles.low)) > _MOST_PARTS:
        return False
    if parts * len(problem.edges) > _MOST_PARTS_TIMES_EDGES or problem.edge_cost.sum() >= 2**61:
        return False
    holds = np.bincount(roles.held + 1)[1:]
    has_room = roles.high.sum(axis=0, dtype=float) >= _ROOM * problem.total
    is_loose = has_room.all() and (roles.low <= roles.high // 2).all()
    return bool(np.count_nonzero(holds) > 1 and (is_loose or holds.sum() >= _MANY_HOLDS * parts))
