"""The paper's extension to partial k-trees: compile any decomposition into a circuit.

Here each slot is one piece that kept edges connect so far, so a shape needs only its slots.
"""

from evenpart.arrays import Ints2D
from evenpart.budget import Budget
from evenpart.engines.tables.circuit import Circuit, nibble
from evenpart.engines.tables.compiler import BY_SLOT, Pattern, compile_steps
from evenpart.engines.tables.decompose import Steps
from evenpart.engines.tables.labels import ALL_APART, canonical, describe, rename, unite
from evenpart.kernels.jit import kernel, wide


def treewidth_circuit(steps: Steps, budget: Budget) -> Circuit:
    return compile_steps(steps, _list_moves, budget)


@kernel
def _list_moves(pattern: Pattern, left: Ints2D, right: Ints2D, moves: Ints2D) -> int:
    """Unite each pair of shapes, then keep or cut the pivot's edges to each other piece."""
    count = 0
    for a, ours in enumerate(left[:, BY_SLOT]):
        after_left = unite(wide(ALL_APART), ours, pattern.left_places, pattern.left_size)
        for b, theirs in enumerate(right[:, BY_SLOT]):
            pieces = unite(after_left, theirs, pattern.right_places, pattern.right_size)
            own = nibble(pieces, max(0, pattern.size - 1))
            offered = 0
            for at in range(pattern.size):
                offered |= (pattern.links >> at & 1) << nibble(pieces, at)
            offered &= ~(1 << own)
            chosen = offered
            while True:
                if count == len(moves):
                    return -1
                merged = pieces
                for piece in range(pattern.size):
                    if chosen >> piece & 1:
                        merged = rename(merged, piece, own)
                groups = canonical(merged, pattern.size)
                describe(moves[count], pattern, groups, wide(0), (a, ours), (b, theirs))
                count += 1
                if chosen == 0:
                    break
                chosen = (chosen - 1) & offered
    return count
