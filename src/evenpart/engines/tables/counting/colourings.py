"""Shapes under which each plan is built in exactly one way.

The paper's tables may cut an edge inside a part, so they reach one plan many times. Here a shape
says which terminals end up in one part (their colours), and which of those are connected so far
(their pieces). Edges are no choices: one between equal colours always connects.
"""

from functools import partial

import numpy as np

from evenpart.arrays import Flags, Ints, Ints2D
from evenpart.budget import Budget
from evenpart.engines.tables.circuit import Circuit, nibble
from evenpart.engines.tables.compiler import BY_PIECE, BY_SLOT, Pattern, compile_steps
from evenpart.engines.tables.decompose import LARGEST_FRAME, Steps
from evenpart.engines.tables.decompose.tree import neighbour_sets
from evenpart.engines.tables.labels import ALL_APART, canonical, describe, rename, unite
from evenpart.engines.ways import shortest_ways
from evenpart.kernels.jit import inlined, kernel, subroutine, wide
from evenpart.problem.problem import Problem

# Distances are worked out between all pairs of vertices, so only up to this many.
_LARGEST_WITH_DISTANCES = 2000


def counting_circuit(problem: Problem, steps: Steps, most_parts: int, budget: Budget) -> Circuit:
    around = neighbour_sets(problem.adjacency)
    far = _too_far(problem) if problem.n <= _LARGEST_WITH_DISTANCES else None

    def masks_of(frame: list[int]) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """For each vertex, a bit for each that it touches, and for each that is too far."""
        touching = [sum((b in around[a]) << at for at, b in enumerate(frame)) for a in frame]
        if far is None:
            return tuple(touching), (0,) * len(frame)
        too_far = far[frame][:, frame] @ (1 << np.arange(len(frame)))
        return tuple(touching), tuple(too_far.tolist())

    list_moves = partial(_list_moves, min(most_parts, LARGEST_FRAME))
    return compile_steps(steps, list_moves, budget, masks_of)


def _too_far(problem: Problem) -> Flags:
    """The pairs of vertices between which every path is above an upper bound."""
    far, graph = np.zeros((problem.n, problem.n), np.bool_), problem.adjacency
    for weights, high in zip(problem.weights.T.astype(float), problem.high, strict=True):
        if high < weights.sum() / 3:
            limit = high * (1 + 1e-9)  # rounding must not make a pair look too far
            ways = shortest_ways(graph, weights[graph.neighbours], limit=limit)
            far |= ways + weights[:, None] > limit
    return far


@kernel
def _list_moves(
    most_colours: int,
    pattern: Pattern,
    left: Ints2D,
    right: Ints2D,
    moves: Ints2D,
    touching: Ints,
    too_far: Ints,
) -> int:
    """Colour the frame in every way that extends a left and a right shape."""
    count = in_left = free = free_count = wide(0)  # `free` packs the places outside the left child
    for at in range(pattern.left_size):
        in_left |= 1 << nibble(pattern.left_places, at)
    for place in range(pattern.size):
        if not in_left >> place & 1:
            free, free_count = free | place << 4 * free_count, free_count + 1
    for a, ours in enumerate(left[:, BY_SLOT]):
        colours = wide(0)
        for at in range(pattern.left_size):
            colours |= nibble(ours, at) << 4 * nibble(pattern.left_places, at)
        joined = unite(wide(ALL_APART), left[a, BY_PIECE], pattern.left_places, pattern.left_size)
        for b, theirs in enumerate(right[:, BY_SLOT]):
            if not _agrees(pattern, colours, in_left, theirs):
                continue
            both = unite(joined, right[b, BY_PIECE], pattern.right_places, pattern.right_size)
            trial, known, depth = colours, in_left, wide(0)
            while depth >= 0:
                if depth == free_count:
                    pieces = _connect(pattern, touching, too_far, trial, both)
                    if pieces >= 0:
                        if count == len(moves):
                            return -1
                        groups = canonical(trial, pattern.size)
                        pieces = canonical(pieces, pattern.kept)
                        describe(moves[count], pattern, groups, pieces, (a, ours), (b, theirs))
                        count += 1
                    depth -= 1
                    continue
                place = nibble(free, depth)
                colour = nibble(trial, place) + 1 if known >> place & 1 else 0
                trial, known = trial & ~(15 << 4 * place), known & ~(1 << place)
                if colour > min(_colours_in(trial, known), most_colours - 1):
                    depth -= 1
                    continue
                trial, known = trial | colour << 4 * place, known | 1 << place
                depth += _agrees(pattern, trial, known, theirs)
    return count


@inlined
def _colours_in(colours: int, known: int) -> int:
    used = 0
    while known:
        used = max(used, (nibble(colours, wide(0)) + 1) * (known & 1))
        colours, known = colours >> 4, known >> 1
    return used


@subroutine
def _agrees(pattern: Pattern, colours: int, known: int, right: int) -> bool:
    """Whether the known colours split the right child's terminals just as its shape does."""
    names, named, taken = 0, 0, 0
    for at in range(pattern.right_size):
        place, theirs = nibble(pattern.right_places, at), nibble(right, at)
        if known >> place & 1:
            ours = nibble(colours, place)
            if not named >> theirs & 1 and not taken >> ours & 1:
                names |= ours << 4 * theirs
                named, taken = named | 1 << theirs, taken | 1 << ours
            elif not named >> theirs & 1 or nibble(names, theirs) != ours:
                return False
    return True


@subroutine
def _connect(pattern: Pattern, touching: Ints, too_far: Ints, colours: int, pieces: int) -> int:
    """The pieces once touching vertices of one colour are joined; -1 if a part cannot be valid."""
    for a in range(pattern.size):
        for b in range(a):
            if nibble(colours, a) == nibble(colours, b):
                if too_far[a] >> b & 1:
                    return -1
                if touching[a] >> b & 1:
                    pieces = rename(pieces, nibble(pieces, a), nibble(pieces, b))
    if pattern.kept < pattern.size:
        colour_stays = piece_stays = False
        for at in range(pattern.kept):
            colour_stays |= nibble(colours, at) == nibble(colours, pattern.kept)
            piece_stays |= nibble(pieces, at) == nibble(pieces, pattern.kept)
        if colour_stays and not piece_stays:  # the forgotten vertex's piece is cut off for good
            return -1
    return pieces
