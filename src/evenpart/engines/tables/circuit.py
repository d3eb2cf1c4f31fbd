"""A decomposition compiled into moves: which tables combine into which, and how.

A shape says which terminals of a subgraph share a part. Each open part of a shape is a slot. A
step has one table for each of its shapes, and a move fills one of them from one table of each
child. Moves know nothing of weights, so steps that look alike have one recipe: a list of moves.
"""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Indices, Ints, Ints2D
from evenpart.engines.tables.decompose import Steps
from evenpart.kernels.jit import inlined, wide

# The columns of `Circuit.moves`, as in `Move`. From CHILDREN on, each `Child` has three.
SHAPE, SLOTS, GROUPS, FRAME_MAP, CHILDREN = range(5)
MOVE_COLUMNS = CHILDREN + 6
LEFT, RIGHT = range(2)
EMPTY_TABLE = 0  # the empty step's


class Circuit(NamedTuple):
    steps: Steps
    recipe: Indices  # of each step
    recipe_start: Ints  # where each recipe begins in `moves`; its own are sorted by shape
    moves: Ints2D
    first_table: Ints  # the table of a step's shape s is number `first_table[step] + s`


class Child(NamedTuple):
    table: int
    slots: int
    slot_map: int


class Move(NamedTuple):
    """It sorts everything into groups: first the slots of the new shape, then a part that closes.

    A map packs one four-bit group number for each slot or frame vertex.
    """

    step: int
    table: int  # that it fills
    slots: int
    groups: int
    frame_map: int
    vertex: int  # that the step forgets, or -1
    vertex_group: int
    children: tuple[Child, Child]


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
def move_count(circuit: Circuit, step: int) -> int:
    recipe = circuit.recipe[step]
    return circuit.recipe_start[recipe + 1] - circuit.recipe_start[recipe]


@inlined
def move_at(circuit: Circuit, step: int, at: int) -> Move:
    steps, first_table = circuit.steps, circuit.first_table
    row = circuit.moves[circuit.recipe_start[circuit.recipe[step]] + at]
    left = _child(first_table[steps.left[step]], row[CHILDREN:])
    right = _child(first_table[steps.right[step]], row[CHILDREN + 3 :])
    table, group = first_table[step] + row[SHAPE], nibble(row[FRAME_MAP], wide(steps.kept[step]))
    vertex = forgotten_by(steps, step)
    return Move(step, table, row[SLOTS], row[GROUPS], row[FRAME_MAP], vertex, group, (left, right))


@inlined
def _child(first_table: int, columns: Ints) -> Child:
    return Child(first_table + columns[0], columns[1], columns[2])


@inlined
def route(to: Ints, child: Child, head: int, span: int) -> None:
    """Note where each field of a child's row goes: `head` fields, then `span` for each slot."""
    for field in range(head):
        to[field] = field
    for slot in range(child.slots):
        for field in range(span):
            to[head + slot * span + field] = head + nibble(child.slot_map, slot) * span + field


@inlined
def forgotten_by(steps: Steps, step: int) -> int:
    """The vertex that the step forgets, or -1."""
    at = steps.frame_start[step] + steps.kept[step]
    return steps.frame[at] if at < steps.frame_start[step + 1] else -1


@inlined
def cut_by(steps: Steps, move: Move, edge_cost: Ints) -> int:
    """The cost of the step's own edges that the move cuts."""
    links = steps.link[steps.frame_start[move.step] : steps.frame_start[move.step + 1]]
    cost, pivot = 0, len(links) - 1
    for at in range(pivot):
        if links[at] >= 0 and nibble(move.frame_map, at) != nibble(move.frame_map, pivot):
            cost += edge_cost[links[at]]
    return cost
