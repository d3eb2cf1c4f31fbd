"""Recognize graphs of treewidth at most 2 and build their decomposition tree, in linear time.

A vertex with two neighbours is a series connection, and two subgraphs between the same terminals
are a parallel connection. Vertices with one neighbour or none extend this to trees, cacti and
disconnected graphs. A graph has treewidth at most 2 exactly when these reductions use it up.
"""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Indices, Indices2D, Ints
from evenpart.engines.tables.decompose import Steps
from evenpart.kernels.bits import mix
from evenpart.kernels.jit import inlined, kernel, subroutine, wide

# The kinds of step. In the frames, w is removed before s and s before t.
EMPTY = 0  # ()
LEAF = 1  # (s, t): one edge
PARALLEL = 2  # (s, t): left (s, t) beside right (s, t)
SERIES = 3  # (s, t, w): left (w, s), then right (w, t)
HANG = 4  # (s, t): right (s) hangs from the first terminal of left (s, t)
PENDANT = 5  # (s, w): left (w, s), with right (w) hanging from its loose end
BUNDLE = 6  # (s): left (s) and right (s)
COMPONENT = 7  # (w): left (w) is a whole component, right () those before it

_FRAME_SIZE = np.array([0, 2, 2, 3, 2, 2, 1, 1], np.int32)
_KEPT = np.array([0, 2, 2, 2, 2, 1, 1, 0], np.int32)
_KIND, _LEFT, _RIGHT, _EDGE, _FRAME = range(5)
_STEPS, _FINISHED, _WAITING = range(3)


class DecompositionTree(NamedTuple):
    steps: Steps
    kind: Indices


class _Reduction(NamedTuple):
    """The shrinking graph. An arc stands for a two-terminal subgraph; its halves are 2a, 2a + 1."""

    end: Indices  # the vertex at each half
    arc_step: Indices  # the subgraph of each arc, or 0 while it is still a plain edge
    degree: Indices
    half_sum: Ints  # of the halves at each vertex
    half_squares: Ints  # with `half_sum` this gives back the last two halves, without lists
    slots: Indices  # hash table from a pair of vertices to its arc
    hanging: Ints  # the one-terminal subgraph at each vertex
    waiting: Indices  # stack of vertices with at most two neighbours
    rank: Indices  # the order of removal; -1 until then
    steps: Indices2D  # one row for each step: kind, left, right, edge, frame
    counts: Ints


def decomposition_tree(n: int, edges: Indices) -> DecompositionTree | None:
    """The tree, or None if the graph has treewidth 3 or more."""
    m = len(edges)
    if m > max(0, 2 * n - 3):
        return None
    state = _Reduction(
        end=edges.ravel().copy(),
        arc_step=np.zeros(m, np.int32),
        degree=np.zeros(n, np.int32),
        half_sum=np.zeros(n, np.int64),
        half_squares=np.zeros(n, np.int64),
        slots=np.full(1 << (2 * (m + n)).bit_length(), -1, np.int32),
        hanging=np.zeros(n, np.int64),
        waiting=np.empty(n + 2 * m, np.int32),
        rank=np.full(n, -1, np.int32),
        steps=np.empty((1 + m + 3 * n, _FRAME + 3), np.int32),
        counts=np.array([1, 0, 0], np.int64),
    )
    state.steps[0] = EMPTY
    if _reduce(state) < n:
        return None
    return _oriented(state.steps[: state.counts[_STEPS]], state.rank)


def _oriented(rows: Indices, rank: Indices) -> DecompositionTree:
    """Put each pair of terminals in order of removal, so that one recipe fits each kind."""
    kind = rows[:, _KIND].copy()
    backward = (_KEPT[kind] == 2) & (rank[rows[:, _FRAME]] > rank[rows[:, _FRAME + 1]])
    turned = backward & (kind == SERIES)
    left = np.where(turned, rows[:, _RIGHT], rows[:, _LEFT])
    right = np.where(turned, rows[:, _LEFT], rows[:, _RIGHT])
    frames = rows[:, _FRAME:].copy()
    frames[backward, :2] = frames[backward, 1::-1]
    size = _FRAME_SIZE[kind]
    start = np.concatenate([[0], np.cumsum(size, dtype=np.int64)])
    link = np.full(start[-1], -1, np.int32)
    link[start[:-1][kind == LEAF]] = rows[kind == LEAF, _EDGE]
    frame = frames[np.arange(3) < size[:, None]]
    return DecompositionTree(Steps(left, right, _KEPT[kind], start, frame, link), kind)


@kernel
def _reduce(state: _Reduction) -> int:
    """Remove vertices while one has at most two neighbours; return how many went."""
    for arc in range(len(state.arc_step)):
        _attach(state, arc, _slot_of(state, state.end[2 * arc], state.end[2 * arc + 1]))
    for vertex in range(len(state.degree)):
        _offer(state, vertex)
    removed = 0
    # Last in, first out: a strip is then eaten from one end, and no two large tables meet.
    while state.counts[_WAITING] > 0:
        state.counts[_WAITING] -= 1
        w = wide(state.waiting[state.counts[_WAITING]])
        if state.rank[w] >= 0:
            continue
        if state.degree[w] == 2:
            _remove_between(state, w)
        elif state.degree[w] == 1:
            _remove_pendant(state, w)
        else:
            finished = state.counts[_FINISHED]
            state.counts[_FINISHED] = _add(
                state, wide(COMPONENT), state.hanging[w], finished, (w, w, w)
            )
        state.rank[w] = removed
        removed += 1
    return removed


@subroutine
def _remove_between(state: _Reduction, w: int) -> None:
    # From a + b and a^2 + b^2 comes (a - b)^2; the wrap-around in the sums cancels out.
    total = state.half_sum[w]
    gap = wide(np.sqrt(2 * state.half_squares[w] - total * total) + 0.5)
    first, second = (total - gap) // 2, (total + gap) // 2
    s, t = wide(state.end[first ^ 1]), wide(state.end[second ^ 1])
    to_s, to_t = _detach(state, first), _detach(state, second)
    if state.hanging[w] > 0 and to_s > to_t:  # hang it from the newer, likely smaller, side
        to_s = _add(state, wide(HANG), to_s, state.hanging[w], (w, s, s))
    elif state.hanging[w] > 0:
        to_t = _add(state, wide(HANG), to_t, state.hanging[w], (w, t, t))
    step = _add(state, wide(SERIES), to_s, to_t, (s, t, w))
    slot = _slot_of(state, np.int32(s), np.int32(t))
    arc = wide(state.slots[slot])
    if arc >= 0:
        step = _add(state, wide(PARALLEL), step, _subgraph(state, arc), (s, t, t))
        _offer(state, s)
        _offer(state, t)
    else:
        arc = first // 2
        state.end[2 * arc], state.end[2 * arc + 1] = s, t
        _attach(state, arc, slot)
    state.arc_step[arc] = step


@subroutine
def _remove_pendant(state: _Reduction, w: int) -> None:
    half = state.half_sum[w]
    s = wide(state.end[half ^ 1])
    step = _add(state, wide(PENDANT), _detach(state, half), state.hanging[w], (s, w, w))
    if state.hanging[s] > 0:
        step = _add(state, wide(BUNDLE), state.hanging[s], step, (s, s, s))
    state.hanging[s] = step
    _offer(state, s)


@subroutine
def _slot_of(state: _Reduction, s: np.int32, t: np.int32) -> int:
    """The slot that holds the arc between two live vertices, or the free one for it."""
    mask = len(state.slots) - 1
    slot = mix(wide(min(s, t)) << 32 | wide(max(s, t))) & mask
    while state.slots[slot] >= 0:
        a, b = state.end[2 * state.slots[slot]], state.end[2 * state.slots[slot] + 1]
        if (a == s and b == t) or (a == t and b == s):
            break
        slot = (slot + 1) & mask
    return slot


@subroutine
def _attach(state: _Reduction, arc: int, slot: int) -> None:
    state.slots[slot] = arc
    for half in range(2 * arc, 2 * arc + 2):
        state.degree[state.end[half]] += 1
        state.half_sum[state.end[half]] += half
        state.half_squares[state.end[half]] += half * half


@subroutine
def _detach(state: _Reduction, half: int) -> int:
    """Take an arc from the vertex at its far end, and return its subgraph."""
    far = half ^ 1
    state.degree[state.end[far]] -= 1
    state.half_sum[state.end[far]] -= far
    state.half_squares[state.end[far]] -= far * far
    return _subgraph(state, half // 2)


@subroutine
def _subgraph(state: _Reduction, arc: int) -> int:
    if state.arc_step[arc] > 0:
        return state.arc_step[arc]
    s, t = wide(state.end[2 * arc]), wide(state.end[2 * arc + 1])
    step = _add(state, wide(LEAF), wide(0), wide(0), (s, t, t))
    state.steps[step, _EDGE] = arc
    return step


@inlined
def _offer(state: _Reduction, vertex: int) -> None:
    if state.degree[vertex] <= 2:
        state.waiting[state.counts[_WAITING]] = vertex
        state.counts[_WAITING] += 1


@inlined
def _add(state: _Reduction, kind: int, left: int, right: int, frame: tuple[int, int, int]) -> int:
    step = state.counts[_STEPS]
    state.counts[_STEPS] += 1
    row = state.steps[step]
    row[_KIND], row[_LEFT], row[_RIGHT] = kind, left, right
    row[_FRAME], row[_FRAME + 1], row[_FRAME + 2] = frame
    return step
