"""Every feasible number of parts."""

from evenpart.budget import Budget
from evenpart.engines.ledger import SECOND, Engine
from evenpart.engines.proofs.causes import NoPlan
from evenpart.engines.proofs.presolve import count_range, tight_count_range
from evenpart.engines.turns import Turn, interleave
from evenpart.errors import LimitReached
from evenpart.problem.problem import Plan
from evenpart.solver.goal import Goal
from evenpart.solver.instances import check_rules
from evenpart.solver.options import Options
from evenpart.solver.portfolio import Portfolio
from evenpart.text.wording import in_runs, listing


def feasible_counts_of(goal: Goal, options: Options, budget: Budget) -> list[int]:
    instance = goal.instance
    try:
        check_rules(instance)
        count_range(instance, None)
        fewest, most = tight_count_range(instance, None)
    except NoPlan:
        return []
    with Portfolio(goal, options, budget) as portfolio:
        return _Counts(portfolio, fewest, most).settle()


class _Counts:
    """One pass of the tables answers for all numbers; the other engines take them one by one."""

    def __init__(self, portfolio: Portfolio, fewest: int, most: int) -> None:
        self._portfolio = portfolio
        self._open = set(range(fewest, most + 1))
        self._feasible: set[int] = set()

    def settle(self) -> list[int]:
        obstacles: list[str] = []
        singly = Turn("", self._one_by_one(), wait=0.01 * SECOND)
        turns = [Turn("", self._all_at_once(singly))] * self._portfolio.tables_take() + [singly]
        try:
            for _ in interleave(turns, lambda: not self._open, obstacles, self._portfolio.tell):
                pass
        except LimitReached as limit:
            obstacles = [str(limit)]
        if self._open:
            known = f"{listing(in_runs(self._feasible))} can be met; " if self._feasible else ""
            raise LimitReached(
                f"Not every number of parts was settled: {listing(obstacles)}; "
                f"{known}still open: {listing(in_runs(self._open))}."
            )
        return sorted(self._feasible)

    def _all_at_once(self, rival: Turn) -> Engine:
        from evenpart.engines.tables.engine import all_counts

        portfolio = self._portfolio
        choice = portfolio.table_choice()
        rival.wait += choice.effort + (3 * SECOND if choice.narrow else 0)
        rival.share = 0.5 if choice.narrow else 4.0
        if choice.method is not None:
            ends = min(self._open), max(self._open)
            self._feasible.update(
                (yield from all_counts(portfolio.problem, choice.method, portfolio.budget, *ends))
            )
            self._open.clear()

    def _one_by_one(self) -> Engine:
        """From the middle outwards, so that each search starts from a neighbour's plan."""
        middle = (min(self._open) + max(self._open)) // 2
        plans: dict[bool, Plan] = {}
        for parts in sorted(self._open, key=lambda parts: abs(parts - middle)):
            ledger = self._portfolio.open_ledger(parts, parts, parts)
            ledger.hint = plans.get(parts > middle)
            try:
                yield from self._portfolio.settle(ledger)
            except NoPlan:
                self._open.discard(parts)
            if ledger.settled:
                self._open.discard(parts)
            if ledger.best is not None:
                self._feasible.add(parts)
                plans[parts > middle] = ledger.best
