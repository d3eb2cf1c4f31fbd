"""Change the number of parts: split parts along spanning trees, or merge neighbours."""

import math

from evenpart.arrays import Indices
from evenpart.engines.search.state import (
    PARTS,
    VIOLATED,
    WORK,
    Penalties,
    State,
    WeightedGraph,
    misses_of,
    move,
    save,
)
from evenpart.engines.search.trees import TOKEN, VERTICES, WEIGHT, add_part, draw_summed_tree
from evenpart.kernels.jit import first_kernel, inlined, subroutine, wide
from evenpart.kernels.trees import EDGES, SIZE, Region, choose_subtree

_TREES_PER_SPLIT = 3
_CHOICE_ENOUGH = 400  # vertices, from which one tree offers enough edges to cut
# Added to every split's error, flat and for each part. It favours even splits, which keep the
# recursion shallow.
_LEAST_ERROR, _LEAST_ERROR_PER_PART = 0.02, 1e-4
_PER_VERTEX = 1e-9  # decides only where no weight does


@first_kernel
def split(
    graph: WeightedGraph,
    state: State,
    penalties: Penalties,
    region: Region,
    quota: Indices,
    until: int,
) -> bool:
    """Split each part into `quota[part]`, which its vertices must allow. True once done."""
    part = wide(0)
    while part < state.counters[PARTS]:
        if quota[part] <= 1:
            part += 1
        elif state.counters[WORK] >= until:
            return False
        else:
            region.counts[SIZE] = region.counts[EDGES] = 0
            add_part(graph, state, region, part)
            new = state.counters[PARTS]
            quota[new] = _choose_split(graph, state, penalties, region, wide(quota[part]))
            if quota[new] == 0:  # every edge tried would break a tie
                quota[part] = 1
                continue
            quota[part] -= quota[new]
            state.counters[PARTS] += 1
            state.counters[VIOLATED] += misses_of(state, penalties, new)
            for member in range(region.counts[SIZE]):
                vertex = wide(region.members[member])
                if region.chosen[member]:
                    move(graph, state, penalties, vertex, new)
                state.anchor[state.label[vertex]] = vertex
            save(state)
    return True


@subroutine
def _choose_split(
    graph: WeightedGraph, state: State, penalties: Penalties, region: Region, quota: int
) -> int:
    """Choose a subtree whose weights suit a whole number of parts, and return that number."""
    best, best_parts, size = math.inf, 0, region.counts[SIZE]
    for _ in range(_TREES_PER_SPLIT if size < _CHOICE_ENOUGH else 1):
        state.counters[WORK] += draw_summed_tree(graph, region, state.random)
        top = wide(-1)
        for member in range(1, size):
            if region.sums[member, TOKEN] != 0:
                continue
            count = region.sums[member, VERTICES]
            parts = int(quota * _fraction(penalties, region, member) + 0.5)
            parts = min(max(parts, 1, quota - (size - count)), quota - 1, count)
            error = _LEAST_ERROR + _LEAST_ERROR_PER_PART * quota
            for j in range(len(penalties.pull)):
                off = region.sums[member, WEIGHT + j] - region.sums[0, WEIGHT + j] * (parts / quota)
                error += off * off * penalties.pull[j]
            error /= parts * (quota - parts)
            if error < best:
                best, best_parts, top = error, parts, member
        if top >= 0:
            choose_subtree(region, top)
    return best_parts


@inlined
def _fraction(penalties: Penalties, region: Region, member: int) -> float:
    """The subtree's fraction of the region, with the tightest weights counting most."""
    inside = _PER_VERTEX * region.sums[member, VERTICES]
    whole = _PER_VERTEX * region.sums[0, VERTICES]
    for j in range(len(penalties.pull)):
        importance = penalties.pull[j] * region.sums[0, WEIGHT + j]
        inside += importance * region.sums[member, WEIGHT + j]
        whole += importance * region.sums[0, WEIGHT + j]
    return inside / whole
