"""Cheap proofs: the causes that rule out every plan, and bounds on the number of parts."""

import numpy as np

from evenpart.arrays import sum_by
from evenpart.engines.proofs import causes
from evenpart.engines.ways import pieces_among
from evenpart.problem.counts import Capacity, capacity_of
from evenpart.problem.instance import Instance
from evenpart.problem.problem import Problem


def count_range(instance: Instance, parts: int | None) -> tuple[int, int]:
    """The fewest and most parts that counting allows. Raises `NoPlan` if `parts` cannot be met."""
    problem = instance.problem
    for j in range(problem.q):
        if problem.weights[:, j].max() > problem.high[j]:
            raise causes.heavy_vertices(instance, j)
    capacity = _capacity(instance, problem, walled=False)
    fewest, most = (int(ends.sum()) for ends in capacity.overall())
    _require(instance, parts, fewest, most, capacity)
    return fewest, most


def tight_count_range(instance: Instance, parts: int | None) -> tuple[int, int]:
    """The same, after looking at which vertices can, or must, share a part."""
    from evenpart.engines.proofs.pockets import gates_of

    problem = _without_heavy_edges(instance.problem)
    capacity = _capacity(instance, problem, walled=True)
    gate = gates_of(problem)
    gates, group = np.unique(gate, return_inverse=True)
    if len(gates) < problem.n:
        problem = problem.contracted(group.astype(np.int32), len(gates))
        for at, j in np.argwhere(problem.weights > problem.high)[:1].tolist():
            pocket = np.flatnonzero((group == at) & (np.arange(len(gate)) != gates[at]))
            raise causes.heavy_gate(instance, j, int(gates[at]), pocket.astype(np.int32))
    fewest, most = (int(ends.sum()) for ends in capacity_of(problem).overall())
    most = min(most, *(_most_around_heavy(problem, j) for j in range(problem.q)))
    if fewest <= most:  # otherwise the engines find out, since no simple cause can be named
        _require(instance, parts, fewest, most, capacity)
    return fewest, most


def _capacity(instance: Instance, problem: Problem, walled: bool) -> Capacity:
    capacity, component = capacity_of(problem), problem.components[1]
    for j in range(problem.q):
        if capacity.totals[:, j].min() < problem.low[j]:
            raise causes.light_components(instance, j, component, capacity.totals[:, j], walled)
        if problem.low[j] > problem.high[j]:
            raise causes.empty_window(instance, j)
    fewest, most = capacity.overall()
    if (fewest > most).any():
        raise causes.no_count_fits(
            instance, capacity, component, int(np.argmax(fewest > most)), walled
        )
    return capacity


def _require(
    instance: Instance, parts: int | None, fewest: int, most: int, capacity: Capacity
) -> None:
    if parts is not None and not fewest <= parts <= most:
        raise causes.wrong_count(instance, parts, fewest, most, capacity)


def _without_heavy_edges(problem: Problem) -> Problem:
    """Drop the edges whose two ends are too heavy for one part."""
    tails, heads = problem.edges.T
    together = problem.weights[tails] + problem.weights[heads]
    return problem.with_edges((together <= problem.high).all(axis=1))


def _most_around_heavy(problem: Problem, j: int) -> int:
    """A part holds a vertex that meets the lower bound alone, or lies between such vertices."""
    heavy = problem.weights[:, j] >= problem.low[j]
    if heavy.all() or not heavy.any():
        return problem.n
    count, piece = pieces_among(problem.edges, ~heavy)
    light = sum_by(piece[~heavy], problem.weights[~heavy, j], count)
    return int(heavy.sum() + (light // problem.low[j]).sum())
