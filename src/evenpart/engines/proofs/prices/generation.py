"""Column generation: solve the LP, list the sets that its prices make too cheap, and repeat."""

import math
from collections.abc import Generator

import numpy as np
from scipy.sparse import csr_array

from evenpart.arrays import Floats, Indices
from evenpart.engines.proofs.prices.covering import Covering, Decisions
from evenpart.engines.proofs.prices.master import Master, Solution
from evenpart.engines.proofs.prices.pricing import Pricer

# The work for each root while sets are only sought, and nothing is to be proved.
QUICK = 10_000
# How far the LP's own figures may be off.
NOISE = 1e-6
# The LP's first prices swing wildly, so they are mixed with these fractions of even ones.
_SMOOTHING = (0.9, 0.7, 0.4)
# Generation has stalled when this many rounds gain less than this, or this fraction of the gap.
_ROUNDS, _GAIN, _FRACTION = 3, 0.002, 0.1
_LEAST_EXCESS = 0.05  # by which a triple must be violated
# Among larger sets than this a cut is soon dodged, and its surcharge makes the listing far slower.
_LARGEST_SET = 6
_USES = 2  # of one vertex in one batch: triples that overlap cut off much the same


class Relaxation:
    """The LP of a covering, and the best cover that is known."""

    def __init__(self, covering: Covering, value: int) -> None:
        self.covering, self.master = covering, Master(covering)
        self.value = value  # only covers of a greater value are wanted
        self.labels: Indices | None = None  # the last one found; -1 for a vertex left over

    def pricer(self, decisions: Decisions) -> Pricer:
        """In a cover that is wanted, each cluster leaves a part for `value` others."""
        parts = self.covering.parts
        return Pricer(self.covering, decisions, parts - self.value if parts else 1)

    def seed(self) -> Generator[float, None, None]:
        """List the first sets, at prices near the even ones."""
        even, pricer = self.covering.even_prices(), self.pricer(Decisions())
        for mix in _SMOOTHING:
            for _ in range(2 * _ROUNDS):
                solution = yield from self.solve()
                mixed = mix * even + (1 - mix) * solution.prices.vertices
                found = yield from pricer.round(solution.prices._replace(vertices=mixed), QUICK)
                if found.sets.shape[0] <= len(even) // 10:
                    break
                self.master.add(found.sets)

    def solve(self) -> Generator[float, None, Solution]:
        """Solve the LP over the sets listed so far. If that gives a better cover, keep it."""
        solution = yield from self.master.solve()
        self._keep(self.master.sets[solution.amounts > 0.5 + NOISE])
        return solution

    def generate(self, pricer: Pricer, aim: float) -> Generator[float, None, Solution]:
        """Add sets until the LP's value reaches `aim`, or has little hope of it."""
        values: list[float] = []
        while True:
            solution = yield from self.solve()
            values.append(solution.value)
            lacking = math.floor(solution.value + NOISE) + 1 - solution.value
            gain = values[-1] - values[-1 - _ROUNDS] if len(values) > _ROUNDS else math.inf
            if solution.value > aim - NOISE or gain < max(_GAIN, _FRACTION * lacking):
                return solution
            found = yield from pricer.round(solution.prices, QUICK)
            if found.sets.shape[0] == 0:
                return solution
            self.master.prune(solution)
            self.master.add(found.sets)

    def cut(self, solution: Solution) -> bool:
        """Add triples that the solution violates. Say whether there were any."""
        split = (solution.amounts > NOISE) & (solution.amounts < 1 - NOISE)
        most = 1 + self.covering.problem.n // 4
        triples = _violated_triples(self.master.sets[split], solution.amounts[split], most)
        if len(triples):
            self.master.cut(triples, solution)
        return len(triples) > 0

    def _keep(self, sets: csr_array) -> None:
        """Every listed set is valid, so only how they fit together needs a check."""
        problem, sign, packing, parts = self.covering
        covered, value = np.bincount(sets.indices, minlength=problem.n), sign * sets.shape[0]
        is_cover = covered.max() <= 1 and (packing or covered.all())
        if value > self.value and is_cover and self.covering.parts_needed(sets).sum() <= parts:
            self.value, self.labels = value, np.full(problem.n, -1, np.int32)
            self.labels[sets.indices] = sets.tocoo().row


def _violated_triples(sets: csr_array, amounts: Floats, most: int) -> Indices:
    """Of any three vertices, at most one set holds two. These amounts break that the most."""
    weighted = (sets * amounts[:, None]).tocsr()
    shared = (sets.T @ weighted).tocsr()  # [a, b]: the amount of sets that hold both
    pairs = shared.tocoo()
    # One of the three pairs must have more than a third.
    likely = (pairs.row < pairs.col) & (pairs.data > 1 / 3) & (pairs.data < 1 - _LEAST_EXCESS)
    a, b, both = pairs.row[likely], pairs.col[likely], pairs.data[likely]
    holders = sets.T.tocsr()
    rest = (shared[a] + shared[b] - 2 * (holders[a] * holders[b]) @ weighted).tocoo()
    excess = both[rest.row] + rest.data - 1
    triples = np.stack([a[rest.row], b[rest.row], rest.col], axis=1)
    proper = (excess > _LEAST_EXCESS) & (rest.col != a[rest.row]) & (rest.col != b[rest.row])
    proper &= (np.diff(sets.indptr) @ weighted)[triples].max(axis=1) <= _LARGEST_SET
    ranked = np.sort(triples[proper][np.argsort(-excess[proper], kind="stable")], axis=1)
    uses = [0] * sets.shape[1]
    chosen: list[list[int]] = []
    for triple in ranked[: 50 * most].tolist():
        if len(chosen) < most and all(uses[v] < _USES for v in triple) and triple not in chosen:
            chosen.append(triple)
            for vertex in triple:
                uses[vertex] += 1
    return np.array(chosen, np.int32).reshape(-1, 3)
