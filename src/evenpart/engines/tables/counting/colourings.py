"""Shapes under which each plan is built in exactly one way.

The paper's tables may cut an edge inside a part, so they reach one plan many times. Here a shape
says which terminals end up in one part (their colours), and which of those are connected so far
(their pieces). Edges are no choices: one between equal colours always connects.
"""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Flags, Ints, Ints2D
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
from evenpart.engines.tables.decompose import LARGEST_FRAME, Steps
from evenpart.engines.tables.decompose.tree import neighbour_sets
from evenpart.engines.tables.labels import ALL_APART, canonical, describe, rename, unite
from evenpart.kernels.jit import inlined, kernel, subroutine, wide
from evenpart.problem.problem import Problem

_COLOURS, _PIECES = range(2)
_MOST_PAIRS = 10 * MOST_MOVES
# Distances are worked out between all pairs of vertices, so only up to this many.
_LARGEST_WITH_DISTANCES = 2000


class _Frame(NamedTuple):
    """Bit masks over the frame, one for each of its vertices."""

    touching: Ints
    too_far: Ints  # no part within the upper bounds can hold both
    most_colours: int


def counting_circuit(problem: Problem, steps: Steps, most_parts: int, budget: Budget) -> Circuit:
    return compile_steps(steps, _Promises(problem, most_parts), budget)


class _Promises:
    empty = np.zeros((1, 2), np.int64)

    def __init__(self, problem: Problem, most_parts: int) -> None:
        self._around = neighbour_sets(problem.adjacency)
        self._too_far = _too_far(problem) if problem.n <= _LARGEST_WITH_DISTANCES else None
        self._most_colours = min(most_parts, LARGEST_FRAME)

    def detail(self, frame: list[int]) -> tuple[tuple[int, ...], tuple[int, ...]]:
        around, far = self._around, self._too_far
        touching = [sum((b in around[a]) << at for at, b in enumerate(frame)) for a in frame]
        if far is None:
            return tuple(touching), (0,) * len(frame)
        too_far = far[frame][:, frame] @ (1 << np.arange(len(frame)))
        return tuple(touching), tuple(too_far.tolist())

    def recipe(
        self, pattern: Pattern, detail: tuple[tuple[int, ...], ...], left: Ints, right: Ints
    ) -> tuple[Ints, Ints]:
        if len(left) * len(right) > _MOST_PAIRS:
            raise too_many_moves(pattern)
        touching, too_far = np.array(detail, np.int64)
        frame = _Frame(touching, too_far, self._most_colours)
        room = 8 * (len(left) + len(right)) + 64
        while True:
            moves, pieces = np.empty((room, MOVE_COLUMNS), np.int64), np.empty(room, np.int64)
            count = _list_moves(pattern, frame, left, right, moves, pieces)
            if count >= 0:
                break
            if room >= MOST_MOVES:
                raise too_many_moves(pattern)
            room = min(MOST_MOVES, 8 * room)
        shapes = np.stack([moves[:count, SHAPE], pieces[:count]], axis=1)
        ranks = [np.unique_inverse(column).inverse_indices for column in shapes.T]
        numbered, examples = number_shapes(moves, ranks[_COLOURS] * count + ranks[_PIECES])
        return numbered, shapes[examples]


def _too_far(problem: Problem) -> Flags:
    """The pairs of vertices between which every path is above an upper bound."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    start, neighbours, _ = problem.adjacency
    far = np.zeros((problem.n, problem.n), np.bool_)
    for weights, high in zip(problem.weights.T.astype(float), problem.high, strict=True):
        if high < weights.sum() / 3:
            arcs = csr_array((weights[neighbours], neighbours, start), shape=far.shape)
            limit = high * (1 + 1e-9)  # rounding must not make a pair look too far
            far |= dijkstra(arcs, limit=limit) + weights[:, None] > limit
    return far


@kernel
def _list_moves(
    pattern: Pattern, frame: _Frame, left: Ints2D, right: Ints2D, moves: Ints2D, pieces: Ints
) -> int:
    """Colour the frame in every way that extends a left and a right shape."""
    count = 0
    for a in range(len(left)):
        colours, in_left = wide(0), wide(0)
        for at in range(pattern.left_size):
            place, colour = nibble(pattern.left_places, at), nibble(left[a, _COLOURS], at)
            colours |= colour << 4 * place
            in_left |= 1 << place
        joined = unite(wide(ALL_APART), left[a, _PIECES], pattern.left_places, pattern.left_size)
        for b in range(len(right)):
            if not _agrees(pattern, colours, in_left, right[b, _COLOURS]):
                continue
            both = unite(joined, right[b, _PIECES], pattern.right_places, pattern.right_size)
            trial, known, place = colours, in_left, _next_free(in_left, wide(0))
            while place >= 0:
                if place >= pattern.size:
                    connected = _connect(pattern, frame, trial, both)
                    if connected >= 0:
                        if count == len(moves):
                            return -1
                        groups = canonical(trial, pattern.size)
                        describe(
                            moves[count], pattern, groups, left[a, _COLOURS], right[b, _COLOURS]
                        )
                        moves[count, LEFT_SHAPE], moves[count, RIGHT_SHAPE] = a, b
                        pieces[count] = canonical(connected, pattern.kept)
                        count += 1
                    place = _previous_free(in_left, pattern.size)
                    continue
                colour = nibble(trial, place) + 1 if known >> place & 1 else 0
                trial, known = trial & ~(15 << 4 * place), known & ~(1 << place)
                if colour > min(_colours_in(trial, known), frame.most_colours - 1):
                    place = _previous_free(in_left, place)
                    continue
                trial, known = trial | colour << 4 * place, known | 1 << place
                if _agrees(pattern, trial, known, right[b, _COLOURS]):
                    place = _next_free(in_left, place + 1)
    return count


@inlined
def _next_free(taken: int, place: int) -> int:
    while taken >> place & 1:
        place += 1
    return place


@inlined
def _previous_free(taken: int, place: int) -> int:
    place -= 1
    while place >= 0 and taken >> place & 1:
        place -= 1
    return place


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
def _connect(pattern: Pattern, frame: _Frame, colours: int, pieces: int) -> int:
    """The pieces once touching vertices of one colour are joined; -1 if a part cannot be valid."""
    for a in range(pattern.size):
        for b in range(a):
            if nibble(colours, a) == nibble(colours, b):
                if frame.too_far[a] >> b & 1:
                    return -1
                if frame.touching[a] >> b & 1:
                    pieces = rename(pieces, nibble(pieces, a), nibble(pieces, b))
    if pattern.kept < pattern.size:
        colour_stays = piece_stays = False
        for at in range(pattern.kept):
            colour_stays |= nibble(colours, at) == nibble(colours, pattern.kept)
            piece_stays |= nibble(pieces, at) == nibble(pieces, pattern.kept)
        if colour_stays and not piece_stays:  # the forgotten vertex's piece is cut off for good
            return -1
    return pieces
