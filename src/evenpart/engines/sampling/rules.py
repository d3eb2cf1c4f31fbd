"""A problem and its caps as the arrays of a chain."""

from collections.abc import Sequence
from typing import Protocol, runtime_checkable

import numpy as np

from evenpart.engines.sampling.state import Rules
from evenpart.model.arrays import Indices, Ints, sum_by
from evenpart.model.measure import Cap, EdgeSum
from evenpart.model.problem import Problem
from evenpart.model.rules import Ties


@runtime_checkable
class Grouped(Protocol):
    """A measure that counts the pairs of a group and a part that meet, less a constant."""

    group: Indices  # of each unit, or -1
    vertex: Indices


def sorted_caps(caps: Sequence[Cap]) -> tuple[list[Cap], list[Cap]]:
    """Those that kernels keep, in the order of `Rules.limit`, and the others."""
    kept = [cap for kind in (EdgeSum, Grouped) for cap in caps if isinstance(cap.measure, kind)]
    return kept, [cap for cap in caps if cap not in kept]


def rules_of(problem: Problem, parts: int, kept: Sequence[Cap]) -> Rules:
    weights, (low, high) = problem.weights.T, problem.windows(parts)
    if (tokens := _tokens(problem, parts)) is not None:
        weights = np.vstack([weights, tokens[0]])
        low, high = np.column_stack([low, tokens[1]]), np.column_stack([high, tokens[1]])
    costs = [cap.measure.edge_cost for cap in kept if isinstance(cap.measure, EdgeSum)]
    groupings = [cap.measure for cap in kept if isinstance(cap.measure, Grouped)]
    first = np.zeros((len(groupings), problem.n + 1), np.int32)
    groups, tier = np.zeros(0, np.int32), np.zeros(len(problem.edges), np.uint8)
    for row, grouping in enumerate(groupings):
        pairs = np.unique(np.column_stack([grouping.vertex, grouping.group]), axis=0)
        vertex, group = pairs[pairs[:, 1] >= 0].T
        first[row] = len(groups) + np.searchsorted(vertex, np.arange(problem.n + 1))
        groups = np.append(groups, group + groups.max(initial=-1) + 1)
        own = np.full(problem.n, -1)
        own[vertex] = group
        tails, heads = own[problem.edges.T]
        tier += (tails != heads) | (tails < 0)
    start, neighbours, edge = (each.astype(np.uint32) for each in problem.adjacency)
    return Rules(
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
        tier,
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
