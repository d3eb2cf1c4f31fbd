"""A decomposition compiled into moves: which tables combine into which, and how.

A shape says which terminals of a subgraph share a part. Each open part of a shape is a slot. A
step has one table for each of its shapes, and a move fills one of them from one table of each
child. Moves know nothing of weights, so steps that look alike have one recipe: a list of moves.
"""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Indices, Ints, Ints2D
from evenpart.engines.tables.decompose import Steps
from evenpart.kernels.jit import inlined

# The columns of a move. It sorts everything into groups: first the slots of the new shape, then
# the parts that close. A map packs one four-bit group number for each slot or frame vertex.
SHAPE, LEFT_SHAPE, RIGHT_SHAPE = 0, 1, 2
SLOTS, LEFT_SLOTS, RIGHT_SLOTS = 3, 4, 5
GROUPS = 6
FRAME_MAP, LEFT_MAP, RIGHT_MAP = 7, 8, 9
MOVE_COLUMNS = 10
# A step's two children. A column of the right one follows that of the left.
LEFT, RIGHT = range(2)
EMPTY_TABLE = 0  # the empty step's


class Circuit(NamedTuple):
    steps: Steps
    recipe: Indices  # of each step
    recipe_start: Ints  # where each recipe begins in `moves`; its own are sorted by shape
    moves: Ints2D
    first_table: Ints  # the table of a step's shape s is number `first_table[step] + s`


def make_circuit(steps: Steps, recipe: Indices, recipes: list[Ints]) -> Circuit:
    """`recipes[0]` is the empty step's: no moves, and one table that holds one row of zeros."""
    shapes = np.array([1] + [moves[:, SHAPE].max(initial=-1) + 1 for moves in recipes[1:]])
    recipe_start = np.cumsum([0, *map(len, recipes)], dtype=np.int64)
    first_table = np.concatenate([[0], np.cumsum(shapes[recipe], dtype=np.int64)])
    return Circuit(steps, recipe, recipe_start, np.concatenate(recipes), first_table)


@inlined
def nibble(packed: int, at: int) -> int:
    return (packed >> (4 * at)) & 15


@inlined
def child_tables(circuit: Circuit, step: int, move: Ints) -> tuple[int, int]:
    return (
        circuit.first_table[circuit.steps.left[step]] + move[LEFT_SHAPE],
        circuit.first_table[circuit.steps.right[step]] + move[RIGHT_SHAPE],
    )


@inlined
def moves_of(circuit: Circuit, step: int) -> slice:
    recipe = circuit.recipe[step]
    return slice(circuit.recipe_start[recipe], circuit.recipe_start[recipe + 1])


@inlined
def route(to: Ints, slot_map: int, slots: int, head: int, span: int) -> None:
    """Note where each field of a child's row goes: `head` fields, then `span` for each slot."""
    for field in range(head):
        to[field] = field
    for slot in range(slots):
        for field in range(span):
            to[head + slot * span + field] = head + nibble(slot_map, slot) * span + field


@inlined
def forgotten_by(steps: Steps, step: int) -> int:
    """The vertex that the step forgets, or -1."""
    at = steps.frame_start[step] + steps.kept[step]
    return steps.frame[at] if at < steps.frame_start[step + 1] else -1


@inlined
def cut_by(steps: Steps, step: int, move: Ints, edge_cost: Ints) -> int:
    """The cost of the step's own edges that the move cuts."""
    first = steps.frame_start[step]
    pivot = steps.frame_start[step + 1] - first - 1
    cost = 0
    for at in range(pivot):
        edge = steps.link[first + at]
        if edge >= 0 and nibble(move[FRAME_MAP], at) != nibble(move[FRAME_MAP], pivot):
            cost += edge_cost[edge]
    return cost
