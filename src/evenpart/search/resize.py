"""Change the number of parts: split parts along spanning trees, or merge neighbours."""

import math

from evenpart.kernels.jit import inlined, kernel, subroutine, wide
from evenpart.model.arrays import Indices
from evenpart.search.state import (
    PARTS,
    VIOLATED,
    WORK,
    Aim,
    State,
    Terrain,
    misses_of,
    move,
    save,
)
from evenpart.search.trees import SIZE, Region, choose_subtree, clear_region, draw_tree, gather

_TREES_PER_SPLIT = 3
_CHOICE_ENOUGH = 400  # vertices, from which one tree offers enough edges to cut


@kernel
def split(
    terrain: Terrain, state: State, aim: Aim, region: Region, quota: Indices, until: int
) -> bool:
    """Split each part into `quota[part]`, which its vertices must allow. True once done."""
    part = wide(0)
    while part < state.tally[PARTS]:
        if quota[part] <= 1:
            part += 1
        elif state.tally[WORK] >= until:
            return False
        else:
            clear_region(region)
            gather(terrain, state, region, part)
            new = state.tally[PARTS]
            quota[new] = _choose_split(terrain, state, aim, region, wide(quota[part]))
            quota[part] -= quota[new]
            state.tally[PARTS] += 1
            state.tally[VIOLATED] += misses_of(state, aim, new)
            for member in range(region.counts[SIZE]):
                vertex = wide(region.members[member])
                if region.chosen[member]:
                    move(terrain, state, aim, vertex, new)
                state.anchor[state.label[vertex]] = vertex
            save(state)
    return True


@subroutine
def _choose_split(terrain: Terrain, state: State, aim: Aim, region: Region, quota: int) -> int:
    """Choose a subtree whose weights suit a whole number of parts, and return that number."""
    best, best_parts, size = math.inf, 1, region.counts[SIZE]
    for _ in range(_TREES_PER_SPLIT if size < _CHOICE_ENOUGH else 1):
        state.tally[WORK] += draw_tree(terrain, region, state.dice)
        top = wide(-1)
        for member in range(1, size):
            count = region.held[member]
            parts = int(quota * _share(aim, region, member) + 0.5)
            parts = min(max(parts, 1, quota - (size - count)), quota - 1, count)
            # The constant favours even splits, which keep the recursion shallow.
            error = 0.02 + 1e-4 * quota
            for j in range(len(aim.low)):
                off = region.below[member, j] - region.below[0, j] * (parts / quota)
                error += off * off * aim.pull[j]
            error /= parts * (quota - parts)
            if error < best:
                best, best_parts, top = error, parts, member
        if top >= 0:
            choose_subtree(region, top)
    return best_parts


@inlined
def _share(aim: Aim, region: Region, member: int) -> float:
    """The subtree's share of the region, with the tightest weights counting most."""
    inside, whole = 1e-9 * region.held[member], 1e-9 * region.held[0]
    for j in range(len(aim.low)):
        importance = aim.pull[j] * region.below[0, j]
        inside += importance * region.below[member, j]
        whole += importance * region.below[0, j]
    return inside / whole
