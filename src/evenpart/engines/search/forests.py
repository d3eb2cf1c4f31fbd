"""The paper's method on random spanning forests. It finds plans, and proves nothing.

A plan for a spanning forest is a plan for the graph. Each forest keeps every part of the current
plan connected, so its best plan is at least as good, and all borders may move at once. That is
what tree-like networks need, where a surplus can travel only along one path.
"""

from contextlib import suppress

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree

from evenpart.budget import Budget, TooLarge
from evenpart.engines.ledger import Engine, Ledger, score_of
from evenpart.engines.tables.circuit import Circuit
from evenpart.engines.tables.decompose.series_parallel import decomposition_tree
from evenpart.engines.tables.series_parallel import series_parallel_circuit
from evenpart.engines.tables.tables import Tables
from evenpart.problem.problem import Plan, Problem

# Drawing a forest cannot be interrupted, so it must stay well below a second.
_MOST_EDGES = 500_000


def forest_engine(ledger: Ledger, budget: Budget, seed: int) -> Engine:
    problem, rng, plan = ledger.problem, np.random.default_rng(seed), ledger.hint
    if len(problem.edges) > _MOST_EDGES:
        return
    with suppress(TooLarge):
        while True:
            if ledger.best and (not plan or ledger.score < score_of(plan, ledger.objective)):
                plan = ledger.best
            fewest = None if ledger.objective == "min" else 1
            most = None if ledger.objective == "max" else problem.n
            tables = Tables(problem, _random_forest(problem, plan, rng), budget, fewest, most)
            if outcomes := (yield from tables.fill()):
                wanted = ledger.most if ledger.objective == "max" else ledger.fewest
                nearest = [min(max(wanted, span.fewest), span.most) for span in outcomes]
                plan = tables.plan(min(nearest, key=lambda parts: abs(parts - wanted)))
                ledger.offer(plan, "search")
            yield 100_000 + 150 * problem.n + 30 * len(problem.edges)


def _random_forest(problem: Problem, plan: Plan | None, rng: np.random.Generator) -> Circuit:
    tails, heads = problem.edges.T
    length = 1 + rng.random(len(tails))
    if plan is not None:
        length += plan.labels[tails] != plan.labels[heads]
    forest = minimum_spanning_tree(csr_array((length, (tails, heads)), shape=(problem.n,) * 2))
    tree = decomposition_tree(problem.n, np.stack(forest.nonzero(), axis=1).astype(np.int32))
    assert tree is not None
    return series_parallel_circuit(tree)
