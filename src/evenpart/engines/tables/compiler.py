"""Compile any decomposition into a circuit, making each distinct recipe once."""

from collections.abc import Callable, Hashable, Iterator
from typing import NamedTuple

import numpy as np

from evenpart.arrays import Ints2D
from evenpart.budget import Budget, TooLarge
from evenpart.engines.tables.circuit import MOVE_COLUMNS, SHAPE, Circuit, make_circuit
from evenpart.engines.tables.decompose import Steps

# More would take the recipe's kernel past a second, and the tables could never follow.
_MOST_MOVES, _MOST_PAIRS = 3_000_000, 30_000_000
# A shape is two partitions of the terminals: into slots, and into the pieces connected so far.
BY_SLOT, BY_PIECE = range(2)


class Pattern(NamedTuple):
    """All that a recipe depends on besides its children's shapes."""

    size: int  # of the frame
    kept: int
    links: int  # bit i: the step adds an edge from frame vertex i to the pivot
    left_size: int
    left_places: int  # the frame position of each of the child's terminals, four bits each
    right_size: int
    right_places: int


def compile_steps(
    steps: Steps,
    list_moves: Callable[..., int],
    budget: Budget,
    details_of: Callable[[list[int]], tuple[tuple[int, ...], ...]] = lambda frame: (),
) -> Circuit:
    """Along a strip, a few recipes serve every step.

    `list_moves(pattern, left, right, moves, *details)` is given the children's shapes. It has
    `describe` write the moves, and returns their number, or -1 if it needs more rows.
    """
    recipes, made_by = [np.empty((0, MOVE_COLUMNS), np.int64)], [0]  # each recipe's set of shapes
    shape_sets = [np.zeros((1, 2), np.int64)]
    number_of = {shape_sets[0].tobytes(): 0}
    known: dict[Hashable, int] = {}
    recipe, size = [0], 0
    for pattern, frame, children in _patterns(steps):
        budget.check_time()
        left, right = (made_by[recipe[child]] for child in children)
        details = details_of(frame)
        key = pattern, details, left, right
        if key not in known:
            listed = _all_moves(list_moves, pattern, shape_sets[left], shape_sets[right], details)
            moves, made = _sorted_by_shape(listed)
            size += 2 * moves.nbytes  # the recipes are copied once more, into the circuit
            budget.check_memory(size)
            known[key] = len(recipes)
            recipes.append(moves)
            made_by.append(number_of.setdefault(made.tobytes(), len(shape_sets)))
            if made_by[-1] == len(shape_sets):
                shape_sets.append(made)
        recipe.append(known[key])
    return make_circuit(steps, np.array(recipe, np.int32), recipes)


def _all_moves(
    list_moves: Callable[..., int], pattern: Pattern, left: Ints2D, right: Ints2D, details: object
) -> Ints2D:
    room = min(_MOST_MOVES, 8 * (len(left) + len(right)) + 64)
    while len(left) * len(right) <= _MOST_PAIRS:
        moves = np.empty((room, MOVE_COLUMNS + 1), np.int64)
        if (count := list_moves(pattern, left, right, moves, *np.array(details, np.int64))) >= 0:
            return moves[:count]
        if room == _MOST_MOVES:
            break
        room = min(_MOST_MOVES, 8 * room)
    raise TooLarge(f"a bag of {pattern.size} vertices can be split in too many ways")


def _sorted_by_shape(listed: Ints2D) -> tuple[Ints2D, Ints2D]:
    """The moves, with their shapes numbered, and those shapes."""
    order = np.lexsort((listed[:, -1], listed[:, SHAPE]))
    moves, shapes = listed[order, :-1], listed[order[:, None], [SHAPE, -1]]
    is_new = np.diff(shapes, axis=0, prepend=-1).any(axis=1)
    moves[:, SHAPE] = np.cumsum(is_new) - 1
    return moves, shapes[is_new]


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
