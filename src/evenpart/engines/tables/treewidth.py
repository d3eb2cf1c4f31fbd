"""The paper's extension to partial k-trees: compile any decomposition into a circuit.

Here a shape is a partition of the terminals into the pieces that kept edges connect so far.
"""

import numpy as np

from evenpart.arrays import Ints, Ints2D
from evenpart.budget import Budget
from evenpart.engines.tables.circuit import (
    LEFT_SHAPE,
    MOVE_COLUMNS,
    RIGHT_SHAPE,
    SHAPE,
    Circuit,
    nibble,
)
from evenpart.engines.tables.compiler import (
    MOST_MOVES,
    Pattern,
    compile_steps,
    number_shapes,
    too_many_moves,
)
from evenpart.engines.tables.decompose import Steps
from evenpart.engines.tables.labels import ALL_APART, canonical, describe, rename, unite
from evenpart.kernels.jit import kernel, wide


def treewidth_circuit(steps: Steps, budget: Budget) -> Circuit:
    return compile_steps(steps, _Pieces(), budget)


class _Pieces:
    empty = np.zeros(1, np.int64)

    def detail(self, frame: list[int]) -> None:
        return None

    def recipe(self, pattern: Pattern, detail: None, left: Ints, right: Ints) -> tuple[Ints, Ints]:
        most = len(left) * len(right) << pattern.links.bit_count()
        moves = np.empty((min(most, MOST_MOVES), MOVE_COLUMNS), np.int64)
        count = _list_moves(pattern, left, right, moves)
        if count < 0:
            raise too_many_moves(pattern)
        numbered, examples = number_shapes(moves, moves[:count, SHAPE])
        return numbered, moves[examples, SHAPE]


@kernel
def _list_moves(pattern: Pattern, left: Ints, right: Ints, moves: Ints2D) -> int:
    """Unite each pair of shapes, then keep or cut the pivot's edges to each other piece."""
    count = 0
    for a in range(len(left)):
        after_left = unite(wide(ALL_APART), left[a], pattern.left_places, pattern.left_size)
        for b in range(len(right)):
            pieces = unite(after_left, right[b], pattern.right_places, pattern.right_size)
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
                moves[count, LEFT_SHAPE], moves[count, RIGHT_SHAPE] = a, b
                describe(moves[count], pattern, canonical(merged, pattern.size), left[a], right[b])
                count += 1
                if chosen == 0:
                    break
                chosen = (chosen - 1) & offered
    return count
