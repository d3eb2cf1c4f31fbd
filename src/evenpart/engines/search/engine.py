"""The search as an engine: rounds of growing length that share the best plan."""

from collections.abc import Iterator
from itertools import count, islice

import numpy as np

from evenpart.arrays import Flags, Indices, Ints, components_of, is_cut
from evenpart.budget import Budget
from evenpart.engines.ledger import SECOND, Engine, Ledger
from evenpart.engines.search.pool import Pool
from evenpart.engines.search.strategies.episodes import luby
from evenpart.engines.search.tasks import Task
from evenpart.engines.turns import capped
from evenpart.problem.counts import capacity_of
from evenpart.problem.measure import Measure
from evenpart.problem.problem import Plan

# Each region costs a pass over the graph, so there are limits on vertices and regions.
_CROSSED, _REGIONS = 50_000, 12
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
        plans = [finds.plan for finds in answers if finds.plan is not None]
        for plan in plans:
            ledger.offer(plan, "search")
        for attempt in (attempt for finds in answers for attempt in finds.attempts):
            ledger.note(attempt)
        if isinstance(objective, Measure) and ledger.fewest >= 4 and problem.n <= _CROSSED:
            _add_up_gains(ledger, plans)
        done, effort = effort, max(effort, min(1.3 * effort, pool.longest_round))


def _cuts_all(plan: Plan | None, edges: Indices) -> bool:
    return plan is None or bool(is_cut(plan.labels, edges).all())


def _add_up_gains(ledger: Ledger, plans: list[Plan]) -> None:
    """Searchers that improved different places need not lose all but one's work."""
    for plan in plans:
        if ledger.best is not None and plan is not ledger.best:
            for region in list(islice(regions_apart(ledger.best, plan), _REGIONS)):
                labels = crossed(ledger.best.labels, plan.labels, region)
                ledger.offer(Plan.of(ledger.problem, labels), "search")


def regions_apart(ours: Plan, theirs: Plan) -> Iterator[Ints]:
    """The vertices of each smallest region that both divide into as many parts, but otherwise."""
    pairs = np.unique(ours.labels.astype(np.int64) * theirs.parts + theirs.labels)
    overlaps = np.stack([pairs // theirs.parts, ours.parts + pairs % theirs.parts], axis=1)
    count, region = components_of(ours.parts + theirs.parts, overlaps.astype(np.int32))
    own, other = (np.bincount(each, minlength=count) for each in np.split(region, [ours.parts]))
    for at in np.flatnonzero((own == other) & (own > 1) & (own < ours.parts)).tolist():
        yield np.flatnonzero(region[ours.labels] == at)


def crossed(ours: Indices, theirs: Indices, region: Ints) -> Indices:
    """Our labels, with their parts in the region. Those keep their labels if we use the same."""
    labels = ours.copy()
    labels[region] = np.unique(ours[region])[np.unique(theirs[region], return_inverse=True)[1]]
    return labels
