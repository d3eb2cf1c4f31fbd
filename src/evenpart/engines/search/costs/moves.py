"""A move's cost in any form, and the first sums of a partition."""

from evenpart.engines.search.costs.centres import centres_cost, centres_stray, recentre
from evenpart.engines.search.costs.edges import edges_cost
from evenpart.engines.search.costs.groups import groups_cost
from evenpart.engines.search.costs.homes import homes_cost
from evenpart.engines.search.costs.moments import moments_cost
from evenpart.engines.search.costs.outlines import outlines_cost
from evenpart.engines.search.costs.terms import (
    CENTRES,
    EDGES,
    GROUPS,
    HOMES,
    OUTLINES,
    Costs,
    Move,
    flag,
)
from evenpart.engines.search.state import WeightedGraph
from evenpart.kernels.jit import inlined, kernel, wide
from evenpart.kernels.randomness import RandomState
from evenpart.model.arrays import Indices

_FIRST_RECENTRINGS = 4


@inlined
def move_cost(costs: Costs, t: int, graph: WeightedGraph, label: Indices, move: Move) -> float:
    """How the value of term t changes. `label` is still as before the move."""
    form = costs.form[t]
    if form == EDGES:
        change = edges_cost(costs, t, graph, label, move)
    elif form == HOMES:
        change = homes_cost(costs, t, move)
        if costs.setting[t] > 0:
            change += edges_cost(costs, t, graph, label, move)
    elif form == GROUPS:
        change = groups_cost(costs, t, move)
    elif form == CENTRES:
        change = centres_cost(costs, t, move)
    elif form == OUTLINES:
        change = outlines_cost(costs, t, graph, label, move)
    else:
        change = moments_cost(costs, t, move)
    if move.commit:
        costs.value[t] += change
    return change


@inlined
def refresh(costs: Costs, label: Indices, random: RandomState) -> int:
    """Improve what stood still during the moves. Returns the work done."""
    work = 0
    for t in range(len(costs.form)):
        if costs.form[t] == CENTRES:
            work += recentre(costs, wide(t), label, random, flag(False))
    return work


@inlined
def too_hopeful(costs: Costs, label: Indices) -> bool:
    """Whether a value may be below the true one, until the next `refresh`."""
    hopeful = False
    for t in range(len(costs.form)):
        hopeful |= costs.form[t] == CENTRES and centres_stray(costs, wide(t), label)
    return hopeful


@kernel
def measure(
    costs: Costs, graph: WeightedGraph, label: Indices, placed: Indices, random: RandomState
) -> None:
    """Make the sums by placing the vertices one by one, and then see how large moves are.

    `placed` is scratch, all -1.
    """
    for vertex in range(len(label)):
        move = Move(wide(vertex), wide(-1), wide(label[vertex]), flag(True))
        for t in range(len(costs.form)):
            move_cost(costs, wide(t), graph, placed, move)
        placed[vertex] = label[vertex]
    for t in range(len(costs.form)):
        for turn in range(_FIRST_RECENTRINGS if costs.form[t] == CENTRES else 0):
            recentre(costs, wide(t), label, random, turn == 0)
        moves = 0
        for vertex in range(len(label)):
            for other in graph.neighbours[graph.start[vertex] : graph.start[vertex + 1]]:
                if label[other] != label[vertex]:
                    move = Move(wide(vertex), wide(label[vertex]), wide(label[other]), flag(False))
                    costs.typical[t] += abs(move_cost(costs, wide(t), graph, label, move))
                    moves += 1
                    break
        costs.typical[t] /= max(moves, 1)
