"""A problem and its caps as the arrays that a chain reads."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from evenpart.arrays import Indices, Indices2D, Ints, Ints2D, sum_by
from evenpart.kernels.trees import Places, Places2D
from evenpart.problem.measure import Cap, EdgeSum
from evenpart.problem.problem import Problem
from evenpart.problem.rules import Ties


class Givens(NamedTuple):
    start: Places  # the graph's `Adjacency`
    neighbours: Places
    edge: Places
    edges: Places2D
    weights: Ints2D  # [weight, vertex]
    low: Ints2D  # [part, weight]
    high: Ints2D
    alike: bool  # it does not matter which part is which
    edge_cost: Ints2D  # [cap, edge], for caps on the cost of the cut
    first_group: Indices2D  # [cap, vertex], for caps on splits: where its groups begin in `group`
    group: Indices
    limit: Ints  # of the caps on cuts, then of those on splits
    own_group: Indices2D  # [cap, vertex]: one of its groups, or else a number that no other has


@runtime_checkable
class SplitCount(Protocol):
    """A measure that counts the pairs of a group and a part that meet, less a constant."""

    group: Indices  # of each unit, or -1
    vertex: Indices


def sorted_caps(caps: Sequence[Cap]) -> tuple[list[Cap], list[Cap]]:
    """Those that kernels keep, in the order of `Givens.limit`, and the others."""
    kept = [cap for kind in (EdgeSum, SplitCount) for cap in caps if isinstance(cap.measure, kind)]
    return kept, [cap for cap in caps if cap not in kept]


def givens_of(problem: Problem, parts: int, kept: Sequence[Cap]) -> Givens:
    weights, (low, high) = problem.weights.T, problem.windows(parts)
    if (tokens := _tokens(problem, parts)) is not None:
        weights = np.vstack([weights, tokens[0]])
        low, high = np.column_stack([low, tokens[1]]), np.column_stack([high, tokens[1]])
    costs = [cap.measure.edge_cost for cap in kept if isinstance(cap.measure, EdgeSum)]
    groupings = [cap.measure for cap in kept if isinstance(cap.measure, SplitCount)]
    first = np.zeros((len(groupings), problem.n + 1), np.int32)
    own = np.tile(-1 - np.arange(problem.n, dtype=np.int32), (len(groupings), 1))
    groups = np.zeros(0, np.int32)
    for row, grouping in enumerate(groupings):
        pairs = np.unique(np.column_stack([grouping.vertex, grouping.group]), axis=0)
        vertex, group = pairs[pairs[:, 1] >= 0].T
        first[row] = len(groups) + np.searchsorted(vertex, np.arange(problem.n + 1))
        groups = np.append(groups, group + groups.max(initial=-1) + 1)
        own[row, vertex] = group
    start, neighbours, edge = (each.astype(np.uint32) for each in problem.adjacency)
    return Givens(
        start,
        neighbours,
        edge,
        np.array(problem.edges, np.uint32, order="C"),
        np.array(weights, order="C"),
        np.array(low, order="C"),
        np.array(high, order="C"),
        problem.roles is None,
        np.array(costs, np.int64).reshape(len(costs), len(problem.edges)),
        first,
        groups.astype(np.int32),
        np.array([min(cap.limit, 2**62) for cap in kept], np.int64),
        own,
    )


def _tokens(problem: Problem, parts: int) -> tuple[Ints, Ints] | None:
    """Held and tied vertices as one more weight, with the exact total that each part needs.

    Each gets a huge random number, and those of a tie add up to 0.
    """
    free = np.full(problem.n, -1, np.int32)
    held = free if problem.roles is None else problem.roles.held
    ties = free if (tied := problem.rule(Ties)) is None else tied.number
    count = int((held >= 0).sum() + (ties >= 0).sum())
    if count == 0:
        return None
    holding, tying = np.random.default_rng(0).integers(1, 2**60 // count, (2, problem.n))
    holding[held < 0] = tying[ties < 0] = 0
    numbers, firsts = np.unique(ties + 1, return_index=True)
    tying[firsts] -= sum_by(ties + 1, tying, int(numbers[-1]) + 1)[numbers]
    return holding + tying, sum_by(held + 1, holding, parts + 1)[1:]
