"""Compile any decomposition into a circuit, making each distinct recipe once."""

from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np

from evenpart.arrays import Ints
from evenpart.budget import Budget, TooLarge
from evenpart.engines.tables.circuit import MOVE_COLUMNS, SHAPE, Circuit, make_circuit
from evenpart.engines.tables.decompose import Steps

# More would take the recipe's kernel past a second, and the tables could never follow.
MOST_MOVES = 3_000_000


class Pattern(NamedTuple):
    """All that a recipe depends on besides its children's shapes."""

    size: int  # of the frame
    kept: int
    links: int  # bit i: the step adds an edge from frame vertex i to the pivot
    left_size: int
    left_places: int  # the frame position of each of the child's terminals, four bits each
    right_size: int
    right_places: int


class Shapes(Protocol):
    """A kind of shape, and how its recipes are made."""

    empty: Ints  # the shapes of the empty step

    def detail(self, frame: list[int]) -> Hashable:
        """What else a recipe depends on."""

    def recipe(self, pattern: Pattern, detail: Any, left: Ints, right: Ints) -> tuple[Ints, Ints]:
        """A step's moves and its own shapes, given its children's shapes."""


def compile_steps(steps: Steps, shapes: Shapes, budget: Budget) -> Circuit:
    """Along a strip, a few recipes serve every step."""
    recipes, made_by = [np.empty((0, MOVE_COLUMNS), np.int64)], [0]  # each recipe's set of shapes
    shape_sets, number_of = [shapes.empty], {shapes.empty.tobytes(): 0}
    known: dict[Hashable, int] = {}
    recipe, size = [0], 0
    for pattern, frame, (left, right) in _patterns(steps):
        budget.check_time()
        detail = shapes.detail(frame)
        left_set, right_set = made_by[recipe[left]], made_by[recipe[right]]
        key = pattern, detail, left_set, right_set
        if key not in known:
            moves, made = shapes.recipe(
                pattern, detail, shape_sets[left_set], shape_sets[right_set]
            )
            size += 2 * moves.nbytes  # the recipes are copied once more, into the circuit
            budget.check_memory(size)
            known[key] = len(recipes)
            recipes.append(moves)
            made_by.append(number_of.setdefault(made.tobytes(), len(shape_sets)))
            if made_by[-1] == len(shape_sets):
                shape_sets.append(made)
        recipe.append(known[key])
    return make_circuit(steps, np.array(recipe, np.int32), recipes)


def number_shapes(moves: Ints, keys: Ints) -> tuple[Ints, Ints]:
    """Sort moves by the key of their shape, and number those. Also gives a move for each shape."""
    order = np.argsort(keys, kind="stable")
    is_new = np.diff(keys[order], prepend=-1) != 0
    moves = moves[order]
    moves[:, SHAPE] = np.cumsum(is_new) - 1
    return moves, order[is_new]


def too_many_moves(pattern: Pattern) -> TooLarge:
    return TooLarge(f"a bag of {pattern.size} vertices can be split in too many ways")


def _patterns(steps: Steps) -> Iterator[tuple[Pattern, list[int], tuple[int, int]]]:
    """For each step but the empty one: its pattern, frame and children."""
    vertices, linked, kept = steps.frame.tolist(), (steps.link >= 0).tolist(), steps.kept.tolist()
    start = steps.frame_start.tolist()
    families = zip(steps.left[1:].tolist(), steps.right[1:].tolist(), strict=True)
    for step, children in enumerate(families, start=1):
        first, last = start[step], start[step + 1]
        frame = vertices[first:last]
        sides = []
        for child in children:
            terminals = vertices[start[child] : start[child] + kept[child]]
            sides += [kept[child], sum(frame.index(v) << 4 * at for at, v in enumerate(terminals))]
        links = sum(link << at for at, link in enumerate(linked[first:last]))
        yield Pattern(len(frame), kept[step], links, *sides), frame, children
