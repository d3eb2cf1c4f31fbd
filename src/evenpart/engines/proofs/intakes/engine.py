"""Branch on which part takes in the most, and how much; then on the next, and so on.

Prices alone are weak: a sliver of a part may move across the map, and carry surplus for next to
nothing. Once the largest intake is known, no part reaches further than that, and one pays in full.
"""

import heapq
from collections.abc import Generator, Iterator

import numpy as np

from evenpart.arrays import Indices, Ints, sum_by
from evenpart.engines.ledger import SECOND, Engine, Ledger
from evenpart.engines.proofs.intakes.ascent import Ascent, climb
from evenpart.engines.proofs.intakes.relaxation import (
    MOST_PARTS,
    ONE,
    WEIGHT_BITS,
    Homes,
    range_costs,
)
from evenpart.engines.scope import honours
from evenpart.engines.ways import shortest_ways
from evenpart.problem.problem import Problem
from evenpart.problem.rules import Roles

_PROOF = "adding up what each part must take in to reach the weight that it needs"
_STEPS = 0.75 ** np.arange(16)  # the ends of the ranges of intake, as shares of the largest
_ENOUGH = 0.05  # of the gap to the best plan: once a case has gained it, another is weaker
_STALLED = 1.01  # a case is split if its bound grows by no more
_TRIALS_PER_PART = 3
_LONGEST = 1.5 * SECOND  # later cases gain little
_ELSEWHERE = 2**62  # the bound of a case that is left to others


class _Cases:
    """Some parts have a given range of intake, and the others take in no more than they do.

    `bounds[k, r]` is for the plans in which part k takes in the most of the others, in range r.
    """

    def __init__(self, given: dict[int, int], parts: int, ranges: int, bound: int) -> None:
        self.given, self.bounds, self.least = given, np.full((parts, ranges), bound), bound
        self.bounds[list(given)] = _ELSEWHERE

    def __lt__(self, other: "_Cases") -> bool:
        return self.least < other.least

    def weakest(self) -> tuple[int, int]:
        """Of equal ones, that with the widest reach, whose prices also serve the others."""
        parts, ranges = np.nonzero(self.bounds == self.least)
        return int(parts[ranges.argmax()]), int(ranges.max())

    def raise_by(self, costs: Ints, income: int) -> None:
        """Any prices bound all cases: what the goods fetch, plus each part's least cost."""
        within = costs[:, : self.bounds.shape[1]]
        up_to = np.minimum.accumulate(within, axis=1)
        for part, at in self.given.items():
            up_to[part] = costs[part, at]
        totals = income + up_to.sum(axis=0) - up_to + within
        self.bounds = np.maximum(self.bounds, -(-totals // ONE))
        self.least = int(self.bounds.min())

    def split(self, part: int, at: int) -> "_Cases":
        bound, self.bounds[part, at] = int(self.bounds[part, at]), _ELSEWHERE
        self.least = int(self.bounds.min())
        return _Cases(self.given | {part: at}, len(self.bounds), at + 1, bound)


@honours(Roles)
def intakes_engine(
    ledger: Ledger, column: int, labels: int, vertex: Indices, home: Indices, amount: Ints
) -> Engine:
    """The change is that of the problem's weight `column`. The arrays are by unit."""
    problem, parts = ledger.problem, max(labels, ledger.fewest)
    if parts > MOST_PARTS:
        return
    # A vertex counts as having one home. That overstates the change by at most `astray`.
    by_weight, vertex_home = np.argsort(amount, kind="stable"), np.empty(problem.n, np.int32)
    vertex_home[vertex[by_weight]] = home[by_weight]
    astray = int(amount[(home >= 0) & (home != vertex_home[vertex])].sum())
    vertex_home[vertex_home < 0] = parts

    # Large weights lose their last bits, and the lower bounds allow for all that is lost.
    shift = max(0, int(problem.total[column]).bit_length() - WEIGHT_BITS)
    weights = problem.weights[:, column] >> shift
    total, (low, high) = int(weights.sum()), problem.windows(parts)
    lost, leave = int(problem.total[column]) - (total << shift), total // parts + 1
    nearest, paths, entries = yield from _lightest_paths(problem, weights, vertex_home, parts)
    homes = Homes(
        np.append(sum_by(vertex_home, weights, parts + 1), (parts - ledger.fewest) * leave),
        np.maximum(low[:, column] - lost, 0) >> shift,
        np.minimum(high[:, column] >> shift, total),
        nearest,
        paths,
        entries,
        leave,
    )
    spent = 0.0
    for bound, effort in _branch(homes, (int(ledger.score) + astray) >> shift):
        ledger.prove((bound << shift) - astray, _PROOF, "presolve")
        yield effort
        if (spent := spent + effort) > _LONGEST or ledger.settled:
            return


def _branch(homes: Homes, known: int) -> Iterator[tuple[int, float]]:
    """Yields rising bounds, each with its effort, for plans with a change of at most `known`."""
    largest = max(1, min(known, int(homes.high.max())))
    steps, parts = np.unique(np.append(largest * _STEPS, 0).astype(np.int64)), len(homes.low)
    ascent, costs = Ascent.of(len(homes.supply)), np.empty((parts, len(steps) - 1), np.int64)
    heap = [_Cases({}, parts, len(steps) - 1, 0)]
    while True:
        cases = heapq.heappop(heap)
        (part, at), before = cases.weakest(), cases.least
        least, most = np.zeros(parts, np.int64), np.full(parts, steps[at + 1])
        for each, its in (cases.given | {part: at}).items():
            least[each], most[each] = steps[its : its + 2]
        enough = int(_STALLED * before + _ENOUGH * max(0, known - before)) + 1
        trials = climb(homes, least, most, ascent, enough, _TRIALS_PER_PART * (parts + 10))
        income = range_costs(homes, ascent.best, steps, costs, ascent.left)
        cases.raise_by(costs, income)
        if cases.bounds[part, at] <= _STALLED * before:
            if len(cases.given) + 1 == parts:
                return
            narrower = cases.split(part, at)
            narrower.raise_by(costs, income)
            heapq.heappush(heap, narrower)
        heapq.heappush(heap, cases)
        yield heap[0].least, 12_000 + (trials + len(steps)) * parts * (parts + 5) / 2.5


def _lightest_paths(
    problem: Problem, weights: Ints, home: Indices, parts: int
) -> Generator[float, None, tuple[Ints, Ints, Ints]]:
    """The fields `nearest`, `paths` and `entries` of `Homes`. Floats hold their sums exactly."""
    start, neighbours, _ = problem.adjacency
    paths, entries = np.full((2, parts, parts + 1), weights.sum() + 1.0)
    for part in np.unique(home[home < parts]).tolist():
        leaving = np.repeat(np.where(home == part, 0.0, weights), np.diff(start))
        sources = np.flatnonzero(home == part)
        found = shortest_ways(problem.adjacency, leaving, indices=sources, min_only=True)
        np.minimum.at(paths[part], home, found)
        np.minimum.at(entries[part], home, found + weights)
        yield 30_000 + 8 * len(neighbours)
    np.fill_diagonal(paths, -1)
    np.fill_diagonal(entries, 0)
    nearest = np.lexsort((entries, paths))
    entries = np.minimum.accumulate(np.take_along_axis(entries, nearest, 1)[:, ::-1], 1)[:, ::-1]
    return nearest, np.sort(paths).clip(0).astype(np.int64), entries.astype(np.int64, order="C")
