"""Separation as an engine: one search over the whole graph, and small ones near the best plan."""

import numpy as np

from evenpart.arrays import Indices, components_of, is_cut, sum_by
from evenpart.budget import Budget
from evenpart.engines.ledger import Engine, Ledger
from evenpart.engines.proofs.separation.branching import Branching
from evenpart.engines.proofs.separation.patches import Patches
from evenpart.engines.scope import honours
from evenpart.problem.problem import Plan, Problem
from evenpart.problem.rules import Roles

NAME = "separation"
_PROOF = "minimum cuts between the held units"
# So many patches in vain halve their share. Once the whole search has ended, they end the engine.
_PATIENCE = 30
_CARVINGS_TRIED = 50


@honours(Roles)
def separation_engine(ledger: Ledger, budget: Budget) -> Engine:
    """Raise the bound on the cut, and offer better plans, as if no bound on a weight could bind."""
    problem = ledger.problem
    assert problem.roles is not None
    taken = arrays = (problem.n + len(problem.edges)) * (200 + 100 * ledger.most)
    budget.hold(taken)
    try:
        held = _with_every_component_held(problem, problem.roles)
        whole = Branching(problem, held, _ceiling(ledger))
        for effort in _work(ledger, whole, held, Patches(problem, problem.roles.held)):
            # Where much better plans were refused, the bounds bind and the search has more to gain.
            yield effort * (10 if whole.ceiling < 0.9 * _ceiling(ledger) else 1)
            budget.check_time()
            budget.hold(arrays + whole.size - taken)
            taken = arrays + whole.size
    finally:
        budget.hold(-taken)


def _work(ledger: Ledger, whole: Branching, held: Indices, patches: Patches) -> Engine:
    steps, due, failures = whole.explore(), 0.0, 0
    while not ledger.settled and (whole.floor < whole.ceiling or failures < _PATIENCE):
        if patches.spent >= due and (effort := next(steps, None)) is not None:
            if whole.found is not None:
                yield from _offer(ledger, whole.found, held)
                whole.found = None
            ledger.prove(whole.floor, _PROOF, NAME)
            due += effort / (1 + failures / _PATIENCE)
            yield effort
        else:
            assert ledger.best is not None
            plan, cut = ledger.best, int(ledger.score)
            labels = yield from patches.redraw(plan.labels, cut, whole.latest_cores())
            if labels is not None:
                ledger.offer(Plan.of(ledger.problem, labels), NAME)
            failures = 0 if ledger.score < cut else failures + 1
        whole.ceiling = min(whole.ceiling, _ceiling(ledger))


def _ceiling(ledger: Ledger) -> int:
    return int(min(ledger.score, ledger.limits()[-1].limit + 1))


def _with_every_component_held(problem: Problem, roles: Roles) -> Indices:
    """A component without holds costs nothing as one of the parts that hold nothing."""
    held, component = roles.held.copy(), problem.components[1]
    bare = np.delete(np.unique(component, return_index=True)[1], component[held >= 0])
    held[bare] = np.setdiff1d(np.arange(len(roles.low)), held)[: len(bare)]
    return held


def _offer(ledger: Ledger, labels: Indices, held: Indices) -> Engine:
    """Each part that is still empty takes the cheapest vertex that another can spare."""
    problem, edges = ledger.problem, ledger.problem.edges
    for part in np.setdiff1d(np.arange(ledger.most), held):
        uncut, parts = ~is_cut(labels, edges), len(np.unique(labels))
        cost = sum_by(edges[uncut].ravel(), problem.edge_cost[uncut].repeat(2), problem.n)
        cheapest = np.lexsort((np.diff(problem.adjacency.start), cost))
        for vertex in cheapest[held[cheapest] < 0][:_CARVINGS_TRIED]:
            yield 20_000.0 + 10 * len(edges)
            kept = edges[uncut & (edges != vertex).all(axis=1)]
            if components_of(problem.n, kept)[0] == parts + 1:
                labels[vertex] = part
                break
        else:
            return
    ledger.offer(Plan.of(problem, labels), NAME)
