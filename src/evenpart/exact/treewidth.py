"""The paper's extension to partial k-trees: compile any decomposition into a circuit.

Here a shape is a partition of the terminals into the pieces that kept edges connect so far.
"""

from collections.abc import Callable, Hashable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from evenpart.budget import Budget, TooLarge
from evenpart.decompose.steps import Steps
from evenpart.exact.circuit import (
    FRAME_MAP,
    GROUPS,
    LEFT_MAP,
    LEFT_SHAPE,
    LEFT_SLOTS,
    MOVE_COLUMNS,
    RIGHT_MAP,
    RIGHT_SHAPE,
    RIGHT_SLOTS,
    SHAPE,
    SLOTS,
    Circuit,
    make_circuit,
    nibble,
)
from evenpart.kernels.jit import inlined, kernel, subroutine
from evenpart.model.arrays import Ints

# More would take the rule's kernel past a second, and the tables could never follow.
MOST_MOVES = 3_000_000
_ONES = 0x111111111111111


class Pattern(NamedTuple):
    """All that a rule depends on besides its children's shapes."""

    size: int  # of the frame
    kept: int
    links: int  # bit i: the step adds an edge from frame vertex i to the pivot
    left_size: int
    left_places: int  # the frame position of each of the child's terminals, four bits each
    right_size: int
    right_places: int


# From a step's pattern and its children's shapes, make its moves and its own shapes.
RuleMaker = Callable[[Pattern, Ints, Ints], tuple[Ints, Ints]]


def treewidth_circuit(steps: Steps, budget: Budget) -> Circuit:
    return compile_steps(steps, budget, _piece_rule, np.zeros(1, np.int64))


def compile_steps(steps: Steps, budget: Budget, make_rule: RuleMaker, no_shape: Ints) -> Circuit:
    """Make each distinct rule once. Along a strip, a few rules serve every step."""
    rules, rule_shapes = [np.empty((0, MOVE_COLUMNS), np.int64)], [0]
    shape_sets, shape_set_of = [no_shape], {no_shape.tobytes(): 0}
    known: dict[Hashable, int] = {}
    rule, size = [0], 0
    children = zip(steps.left[1:].tolist(), steps.right[1:].tolist(), strict=True)
    for pattern, (left, right) in zip(_patterns(steps), children, strict=True):
        key = pattern, rule_shapes[rule[left]], rule_shapes[rule[right]]
        if key not in known:
            budget.check_time()
            moves, shapes = make_rule(pattern, shape_sets[key[1]], shape_sets[key[2]])
            size += 2 * moves.nbytes  # the rules are copied once more, into the circuit
            budget.check_memory(size)
            known[key] = len(rules)
            rules.append(moves)
            rule_shapes.append(shape_set_of.setdefault(shapes.tobytes(), len(shape_sets)))
            if rule_shapes[-1] == len(shape_sets):
                shape_sets.append(shapes)
        rule.append(known[key])
    return make_circuit(steps, np.array(rule, np.int32), rules)


def _patterns(steps: Steps) -> list[Pattern]:
    vertices, linked, kept = steps.frame.tolist(), (steps.link >= 0).tolist(), steps.kept.tolist()
    spans = list(pairwise(steps.frame_start.tolist()))
    patterns = []
    for step, children in enumerate(zip(steps.left.tolist(), steps.right.tolist(), strict=True)):
        first, last = spans[step]
        frame = vertices[first:last]
        sides = []
        for child in children:
            terminals = vertices[spans[child][0] : spans[child][0] + kept[child]]
            sides += [kept[child], sum(frame.index(v) << 4 * at for at, v in enumerate(terminals))]
        links = sum(link << at for at, link in enumerate(linked[first:last]))
        patterns.append(Pattern(len(frame), kept[step], links, *sides))
    return patterns[1:]


def too_many_moves(pattern: Pattern) -> TooLarge:
    return TooLarge(f"a bag of {pattern.size} vertices can be split in too many ways")


def _piece_rule(pattern: Pattern, left: Ints, right: Ints) -> tuple[Ints, Ints]:
    most = len(left) * len(right) << pattern.links.bit_count()
    moves = np.empty((min(most, MOST_MOVES), MOVE_COLUMNS), np.int64)
    count = _list_moves(pattern, left, right, moves)
    if count < 0:
        raise too_many_moves(pattern)
    moves = moves[np.argsort(moves[:count, SHAPE], kind="stable")]
    shapes, moves[:, SHAPE] = np.unique(moves[:, SHAPE], return_inverse=True)
    return moves, shapes


@kernel
def _list_moves(pattern: Pattern, left: Ints, right: Ints, moves: Ints) -> int:
    """Unite each pair of shapes, then keep or cut the pivot's edges to each other piece."""
    count = 0
    for a in range(len(left)):
        after_left = unite(0xEDCBA9876543210, left[a], pattern.left_places, pattern.left_size)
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


@inlined
def rename(labels: int, old: int, new: int) -> int:
    """Replace one four-bit label by another, everywhere."""
    differs = labels ^ (old * _ONES)
    differs |= differs >> 2
    same = ~(differs | differs >> 1) & _ONES
    return labels ^ (same * (old ^ new))


@subroutine
def unite(labels: int, shape: int, places: int, size: int) -> int:
    """Give one label to the frame vertices that a child's shape puts together."""
    firsts, seen = 0, 0
    for at in range(size):
        slot, place = nibble(shape, at), nibble(places, at)
        if slot == seen:
            firsts |= place << 4 * slot
            seen += 1
        else:
            labels = rename(labels, nibble(labels, place), nibble(labels, nibble(firsts, slot)))
    return labels


@subroutine
def canonical(labels: int, size: int) -> int:
    """Renumber labels in order of first appearance."""
    result, names, seen, count = 0, 0, 0, 0
    for at in range(size):
        label = nibble(labels, at)
        if not seen >> label & 1:
            seen |= 1 << label
            names |= count << 4 * label
            count += 1
        result |= nibble(names, label) << 4 * at
    return result


@subroutine
def describe(move: Ints, pattern: Pattern, groups: int, left: int, right: int) -> None:
    """Fill in a move from the canonical groups of its frame. SHAPE gets the packed shape."""
    move[FRAME_MAP] = groups
    move[SHAPE] = groups & ((1 << 4 * pattern.kept) - 1)
    move[SLOTS] = move[GROUPS] = 0
    for at in range(pattern.size):
        move[GROUPS] = max(move[GROUPS], nibble(groups, at) + 1)
        if at < pattern.kept:
            move[SLOTS] = move[GROUPS]
    move[LEFT_SLOTS], move[LEFT_MAP] = _slot_map(
        left, pattern.left_places, pattern.left_size, groups
    )
    move[RIGHT_SLOTS], move[RIGHT_MAP] = _slot_map(
        right, pattern.right_places, pattern.right_size, groups
    )


@inlined
def _slot_map(shape: int, places: int, size: int, groups: int) -> tuple[int, int]:
    slots, packed = 0, 0
    for at in range(size):
        if nibble(shape, at) == slots:
            packed |= nibble(groups, nibble(places, at)) << 4 * slots
            slots += 1
    return slots, packed
