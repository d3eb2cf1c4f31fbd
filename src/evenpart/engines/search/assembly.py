"""Put plans together from pooled parts, by set partitioning.

Where a part has few vertices and a narrow window, a walk seldom has all parts valid at once, but
often one. Prices on the vertices tell which of those could be in a better plan.
"""

from collections.abc import Generator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, hstack

from evenpart.arrays import Floats, Indices2D, Ints, Ints2D
from evenpart.budget import TooLarge
from evenpart.engines.ledger import Engine
from evenpart.engines.linear_program import LinearProgram
from evenpart.engines.search.part_pool import PartPool
from evenpart.engines.search.searcher import Searcher
from evenpart.kernels.jit import inlined, kernel
from evenpart.problem.measure import Measure, membership

_PRICINGS, _NEW_COLUMNS = 5, 300  # solves of the LP, and the parts that each may add
_SLICE, _SLICES = 2_000_000, 10
_DEPTH, _WORK = range(2)


class _Search(NamedTuple):
    """By depth. The candidates overlap nothing that is taken, and come cheapest first."""

    candidates: Indices2D  # [depth, place]
    length: Ints
    turn: Ints  # the next candidate to try
    pivot: Ints  # the vertex that it must hold
    spent: Floats
    covered: Ints2D  # [depth, word]
    cursor: Ints


def assemble_plans(searcher: Searcher, measure: Measure, pool: PartPool) -> Engine:
    """For an objective that adds up over parts, which nothing tells apart."""
    best, n = searcher.plan, searcher.problem.n
    inside = np.vstack([best.labels == np.arange(best.parts)[:, None], pool.members(n)])
    members = csr_array(inside, dtype=np.float64)
    costs = measure.part_scores(members @ membership(measure.vertex, n), best.parts)[:, 0]
    yield 30.0 * members.nnz + 2 * inside.size
    reduced, floor = yield from _reduced_costs(members, costs, best.parts)
    kept = np.argsort(reduced)[: np.count_nonzero(reduced < searcher.score - floor)]
    inside, reduced = inside[kept], reduced[kept]
    padded = np.pad(inside, ((0, 0), (0, -n % 64)))
    masks = np.packbits(padded, 1, "little").view("<i8").astype(np.int64)
    search, rarest = _new_search(masks, best.parts), np.argsort(inside.sum(axis=0))
    search.pivot[0] = rarest[0]
    while search.cursor[_DEPTH] >= 0 and search.cursor[_WORK] < _SLICES * _SLICE:
        before, room = int(search.cursor[_WORK]), (searcher.score - floor) * (1 - 1e-9)
        if _next_plan(masks, reduced, rarest, search, room, before + _SLICE):
            chosen = search.candidates[np.arange(best.parts), search.turn[:-1] - 1]
            searcher.offer(inside[chosen].argmax(axis=0).astype(np.int32))
            search.cursor[_WORK] += 50_000
        yield 10_000.0 + (int(search.cursor[_WORK]) - before) / 2


def _reduced_costs(
    members: csr_array, costs: Floats, parts: int
) -> Generator[float, None, tuple[Floats, float]]:
    """A plan costs the floor plus its parts' reduced costs, none of which is negative.

    The prices are those of the linear relaxation, on the best plan's parts and the most promising.
    """
    columns = hstack([members, np.ones((len(costs), 1))], format="csr")
    scale, wanted = costs[:parts].mean() or 1.0, np.append(np.ones(members.shape[1]), parts)
    prices = (costs / np.diff(columns.indptr))[:parts] @ columns[:parts]
    program, listed = LinearProgram(wanted), np.arange(parts)
    program.add_columns(columns[listed], costs[listed] / scale)
    with suppress(TooLarge):  # any prices will do
        for _ in range(_PRICINGS):
            new = np.setdiff1d(np.argsort(costs - columns @ prices)[:_NEW_COLUMNS], listed)
            program.add_columns(columns[new], costs[new] / scale)
            listed = np.r_[listed, new]
            prices = scale * (yield from program.solve()).duals
    reduced = costs - columns @ prices
    return reduced - reduced.min(), float(prices @ wanted + parts * reduced.min())


def _new_search(masks: Ints, parts: int) -> _Search:
    count, turn, pivot = np.zeros((3, parts + 1), np.int64)
    count[0] = len(masks)
    candidates = np.tile(np.arange(len(masks), dtype=np.int32), (parts + 1, 1))
    spent, covered = np.zeros(parts + 1), np.zeros((parts + 1, masks.shape[1]), np.int64)
    return _Search(candidates, count, turn, pivot, spent, covered, np.zeros(2, np.int64))


@kernel
def _next_plan(
    masks: Ints2D, reduced: Floats, rarest: Ints, search: _Search, room: float, until: int
) -> bool:
    """Always cover the vertex that is in the fewest parts. Stops at a plan cheaper than `room`."""
    cursor, parts = search.cursor, len(search.length) - 1
    while cursor[_DEPTH] >= 0 and cursor[_WORK] < until:
        depth = cursor[_DEPTH]
        at = search.turn[depth]
        search.turn[depth] += 1
        cursor[_WORK] += 1
        part = search.candidates[depth, at] if at < search.length[depth] else -1
        if part < 0 or search.spent[depth] + reduced[part] >= room:
            cursor[_DEPTH] -= 1
        elif _has(masks[part], search.pivot[depth]):
            search.spent[depth + 1], pivot = search.spent[depth] + reduced[part], -1
            for word in range(masks.shape[1]):
                search.covered[depth + 1, word] = search.covered[depth, word] | masks[part, word]
            for vertex in rarest:
                if not _has(search.covered[depth + 1], vertex):
                    pivot = vertex
                    break
            if depth + 1 == parts and pivot < 0:
                return True
            if depth + 1 < parts and pivot >= 0:
                _descend(masks, reduced, search, masks[part], room)
                search.pivot[depth + 1] = pivot
    return False


@inlined
def _has(mask: Ints, vertex: int) -> bool:
    return mask[vertex >> 6] >> (vertex & 63) & 1 != 0


@inlined
def _descend(masks: Ints, reduced: Floats, search: _Search, taken: Ints, room: float) -> None:
    depth, count = search.cursor[_DEPTH], 0
    for part in search.candidates[depth, : search.length[depth]]:
        if search.spent[depth + 1] + reduced[part] >= room:
            break
        overlap = 0
        for word in range(len(taken)):
            overlap |= masks[part, word] & taken[word]
        search.candidates[depth + 1, count] = part
        count += overlap == 0
    search.cursor[_WORK] += 8 + search.length[depth] // 2
    search.length[depth + 1], search.turn[depth + 1] = count, 0
    search.cursor[_DEPTH] += 1
