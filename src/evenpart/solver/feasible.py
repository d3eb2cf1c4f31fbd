"""Every feasible number of parts."""

from evenpart.budget import Budget
from evenpart.errors import LimitReached
from evenpart.ledger import SECOND, Engine
from evenpart.model.problem import Plan
from evenpart.model.wording import in_runs, listing
from evenpart.solver.causes import NoPlan
from evenpart.solver.options import Options
from evenpart.solver.presolve import count_range, tight_count_range
from evenpart.solver.run import Run
from evenpart.solver.schedule import Turn, interleave
from evenpart.solver.terms import Terms


def feasible_counts_of(terms: Terms, options: Options, budget: Budget) -> list[int]:
    try:
        count_range(terms, None)
        fewest, most = tight_count_range(terms, None)
    except NoPlan:
        return []
    with Run(terms, options, budget) as run:
        return _Counts(run, fewest, most).settle()


class _Counts:
    """One pass of the tables answers for all numbers; the other engines take them one by one."""

    def __init__(self, run: Run, fewest: int, most: int) -> None:
        self._run = run
        self._open = set(range(fewest, most + 1))
        self._feasible: set[int] = set()

    def settle(self) -> list[int]:
        obstacles: list[str] = []
        singly = Turn("", self._one_by_one(), wait=0.01 * SECOND)
        turns = [Turn("", self._all_at_once(singly)), singly]
        try:
            for _ in interleave(turns, lambda: not self._open, obstacles, self._run.tell):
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
        from evenpart.exact.engine import all_counts

        run = self._run
        choice = run.table_choice()
        rival.wait += choice.effort + (3 * SECOND if choice.narrow else 0)
        rival.share = 0.5 if choice.narrow else 4.0
        if choice.method is not None:
            ends = min(self._open), max(self._open)
            self._feasible.update(
                (yield from all_counts(run.problem, choice.method, run.budget, *ends))
            )
            self._open.clear()

    def _one_by_one(self) -> Engine:
        """From the middle outwards, so that each search starts from a neighbour's plan."""
        middle = (min(self._open) + max(self._open)) // 2
        plans: dict[bool, Plan] = {}
        for parts in sorted(self._open, key=lambda parts: abs(parts - middle)):
            ledger = self._run.open_ledger(parts, parts, parts)
            ledger.hint = plans.get(parts > middle)
            try:
                yield from self._run.settle(ledger)
            except NoPlan:
                self._open.discard(parts)
            if ledger.settled:
                self._open.discard(parts)
            if ledger.best is not None:
                self._feasible.add(parts)
                plans[parts > middle] = ledger.best
