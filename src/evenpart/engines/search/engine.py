"""The search as an engine: rounds of growing length that share the best plan."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from evenpart.arrays import Flags, Indices, is_cut
from evenpart.budget import Budget
from evenpart.engines.ledger import SECOND, Engine, Ledger
from evenpart.engines.search.pool import Pool
from evenpart.engines.search.strategies.episodes import luby
from evenpart.engines.search.tasks import Task
from evenpart.engines.turns import capped
from evenpart.problem.counts import capacity_of
from evenpart.problem.measure import Measure
from evenpart.problem.problem import Plan

# The shortest stay on one choice of safe edges: flat, and for each vertex.
_STAY, _STAY_PER_VERTEX = 0.002 * SECOND, 10_000


def search_engine(
    ledger: Ledger, pool: Pool, budget: Budget, questions: Iterator[int], seed: int
) -> Engine:
    """The moves keep roles and ties. Other rules are met on safe edges, or else by luck."""
    problem, rng = ledger.problem, np.random.default_rng(seed)
    for stay in count():
        known = ledger.best or ledger.hint
        labels = np.arange(problem.n, dtype=np.int32) if known is None else known.labels
        chosen = (rule.safe_edges(problem.edges, labels, rng) for rule in problem.rules)
        if not (safe := [edges for edges in chosen if edges is not None]):
            yield from _rounds(ledger, pool, budget, next(questions), None)
        else:
            rounds = _rounds(ledger, pool, budget, next(questions), np.logical_and.reduce(safe))
            yield from capped(rounds, (_STAY + _STAY_PER_VERTEX * problem.n) * luby(stay))
            yield 100_000.0 + 100 * len(problem.edges)
            budget.check_time()
        if ledger.settled:
            return


def _rounds(
    ledger: Ledger, pool: Pool, budget: Budget, question: int, safe: Flags | None
) -> Engine:
    """`question` tells these rounds from the pool's earlier ones."""
    problem, objective, done = ledger.problem, ledger.objective, 0.0
    effort, room = pool.shortest_round + 30 * problem.n, (1, problem.n)
    if safe is not None:
        least, greatest = capacity_of(problem.with_edges(safe)).overall()
        room = (int(least.sum()), int(greatest.sum())) if (least <= greatest).all() else (1, 0)
    while not ledger.settled:
        fewest, most = ledger.open_counts()
        fewest, most = max(fewest, room[0]), min(most, room[1])
        if safe is not None and (fewest > most or not _cuts_all(ledger.best, problem.edges[~safe])):
            return
        task = Task(
            question,
            "any" if isinstance(objective, Measure) else objective,
            objective.name if isinstance(objective, Measure) else None,
            tuple((measure.name, limit) for measure, limit in ledger.caps),
            fewest,
            most,
            {"min": fewest, "max": -most}.get(str(objective), ledger.floor),
            ledger.best,
            ledger.hint if ledger.best is None else None,
            safe,
            effort,
            budget.remaining,
            problem.windows(fewest) if isinstance(objective, Measure) else None,
        )
        finish = pool.begin(task)
        yield done
        budget.check_time()
        answers = [finds for finds in finish() if finds.question == question]
        for plan in filter(None, (finds.plan for finds in answers)):
            ledger.offer(plan, "search")
        for attempt in (attempt for finds in answers for attempt in finds.attempts):
            ledger.note(attempt)
        done, effort = effort, max(effort, min(1.3 * effort, pool.longest_round))


def _cuts_all(plan: Plan | None, edges: Indices) -> bool:
    return plan is None or bool(is_cut(plan.labels, edges).all())
