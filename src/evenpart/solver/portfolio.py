"""One call's engines: which of them work on a ledger, and when they stop."""

import math
from collections.abc import Callable
from contextlib import ExitStack
from functools import cached_property
from itertools import count
from typing import TYPE_CHECKING

from evenpart.budget import Budget
from evenpart.engines.ledger import SECOND, Engine, Ledger
from evenpart.engines.proofs.presolve import tight_count_range
from evenpart.engines.proofs.probing import probe_heavy_vertices
from evenpart.engines.proofs.rule_causes import check_routes
from evenpart.engines.turns import Turn, capped, interleave
from evenpart.errors import InputError
from evenpart.objectives.base import Objective
from evenpart.problem.measure import EdgeSum, Measure, OfTotals, shifted
from evenpart.solver.goal import Goal
from evenpart.solver.openings import count_ledger, limit_counts, offer_plain_plans
from evenpart.solver.options import Options
from evenpart.text.wording import listing

if TYPE_CHECKING:
    from evenpart.engines.search.pool import Pool
    from evenpart.engines.tables.choice import Choice

_TABLE_METHODS = ("series-parallel", "treewidth")
# CP-SAT joins `auto` only while it has at most this many pairs of a vertex and a part.
_CP_SAT_PAIRS = 2500
_CP_SAT_STARTS = 0.4 * SECOND  # the other engines go on while its process does
_PEELED_FOR_EXISTENCE, _PEELED_PLAN_BY_PLAN = 1000, 300  # vertices
# Without a time limit, the effort for which a run may fail to improve.
PATIENCE = 4 * SECOND
# Smaller gains of an objective count only once they add up to this share.
WORTH_THE_WAIT = 0.005
# On a large map an objective goes on falling for hours, ever more slowly.
_LONGEST_STAGE = 18 * SECOND


class Portfolio(ExitStack):
    """Engines are imported, and so compiled, only when their first turn comes."""

    def __init__(self, goal: Goal, options: Options, budget: Budget) -> None:
        super().__init__()
        self.goal, self.options, self.budget = goal, options, budget
        self.instance, self.problem = goal.instance, goal.instance.problem
        self.tell: Callable[[str], None] = lambda stage: None
        self._running: list[Turn] = []
        self._questions = count()
        self._choice: Choice | None = None

    def prepare(self) -> None:
        """Refuse a method that does not apply, or a missing cluster, whatever the bounds."""
        method, asked = self.options.method, self.goal.asked
        others: list[str] = []
        if method in _TABLE_METHODS and not self.tables_take(asked):
            others = [rule.title for rule in self.problem.rules] or [repr(m.spelt) for m in asked]
        if method == "cp-sat":
            from evenpart.engines.proofs.cp_sat.model import RULES, Linear

            others = [rule.title for rule in self.problem.rules_beyond(*RULES)]
            others += [repr(each.spelt) for each in asked if not isinstance(each, Linear)]
        if others:
            raise InputError(f"The method {method!r} cannot honour {listing(others)}. Use 'auto'.")
        if method == "series-parallel":
            self.table_choice()
        if self.options.executor is not None:
            _ = self._pool

    def open_ledger(self, parts: int | str, fewest: int, most: int) -> Ledger:
        ledger = count_ledger(self.problem, parts, fewest, most)
        if self.options.method in ("auto", "search"):
            offer_plain_plans(ledger)
        return ledger

    def settle(self, ledger: Ledger) -> Engine:
        """Work on a ledger until it is settled or every engine has given up."""
        self._running = self._turns(ledger)
        return interleave(self._running, lambda: ledger.settled, ledger.obstacles, self.tell)

    def drive(self, ledger: Ledger, work: Engine, share_of_time: float = 1.0) -> bool:
        """Run the work on a ledger. Once that has a plan, stop early if that is due.

        Returns whether it was the share of the time that ended it.
        """
        stop_at = self.budget.remaining * (1 - share_of_time) if share_of_time < 1 else -math.inf
        spent, improved_at, score = 0.0, 0.0, ledger.score
        longest = _LONGEST_STAGE if isinstance(ledger.objective, Measure) else math.inf
        worth_the_wait = WORTH_THE_WAIT * isinstance(ledger.objective, Measure)
        for effort in work:
            spent += effort
            if ledger.score < shifted(score, -worth_the_wait):
                improved_at, score = spent, ledger.score
            if ledger.best is None or self.options.method not in ("auto", "search"):
                continue
            waits = self.options.patient or any(turn.finishing for turn in self._running)
            if spent > min(PATIENCE + 2 * improved_at, longest) and not waits:
                break
            if self.budget.remaining < stop_at:
                return True
        return False

    def search(self, ledger: Ledger) -> Engine:
        from evenpart.engines.search.engine import search_engine

        yield from search_engine(
            ledger, self._pool, self.budget, self._questions, self.options.seed
        )

    def tables_take(self, measures: "tuple[Measure, ...] | list[Measure]" = ()) -> bool:
        from evenpart.engines.tables.survey import tables_take

        return tables_take(self.problem, measures)

    def table_choice(self) -> "Choice":
        """The decomposition, chosen once for the whole call."""
        from evenpart.engines.tables.choice import choose_tables

        if self._choice is None:
            options = self.options
            self._choice = choose_tables(self.problem, options.method, options.order, self.budget)
        return self._choice

    @cached_property
    def _pool(self) -> "Pool":
        from evenpart.engines.search.pool import open_pool
        from evenpart.engines.search.workspace import Workspace

        options = self.options
        workspace = Workspace(self.problem, self.goal.objectives, int(options.seed))
        return self.enter_context(
            open_pool(workspace, options.cores, options.executor, self.budget)
        )

    def _turns(self, ledger: Ledger) -> list[Turn]:
        method, n = self.options.method, self.problem.n
        search = Turn("searching", self.search(ledger))
        tables = Turn("filling tables", iter(()))
        tables_apply = self.tables_take([measure for measure, _ in ledger.limits()])
        if tables_apply:
            tables.engine = self._table_engine(ledger, tables)
        presolve = Turn("presolving", self._presolve(ledger))
        if method in _TABLE_METHODS:
            return [presolve, tables]
        # The search goes first: most runs end there, and nothing else need be loaded.
        wait = presolve.wait = 0.02 * SECOND + 300 * n
        probing = Turn("listing parts", self._probing(ledger), 0.2, wait)
        share = 0.7 if self.problem.tree_like else 0.05
        forests = Turn("searching", self._forests(ledger), share, 2.5 * wait)
        if method == "search":
            return [search, presolve, probing, forests]
        cp_sat = Turn("running CP-SAT", iter(()))
        cp_sat.engine = self._cp_sat(ledger, cp_sat)
        if method == "cp-sat":
            search.engine, cp_sat.wait = capped(search.engine, 2 * wait), math.inf
            return [search, presolve, cp_sat]
        tables.share, tables.wait = 0.25, 2 * wait
        cp_sat.share, cp_sat.wait = 0.3, SECOND - _CP_SAT_STARTS
        small = Turn("listing plans", self._listing(ledger), 1.0 if n <= 40 else 0.1)
        small.wait = (
            10 * wait if tables_apply or ledger.best is None else wait * min(1, (n / 25) ** 4)
        )
        prices = Turn("pricing parts", self._prices(ledger), 1.0, 10 * wait)
        if ledger.objective == "any":
            prices.share, prices.wait = 0.2, SECOND
        own = []
        if isinstance(ledger.objective, Objective):
            own = ledger.objective.provers(ledger, self.budget, self.options.cores)
        for turn in own:
            turn.wait += wait
        if own and n <= 20_000 and not isinstance(ledger.objective, OfTotals):
            # Those are quicker than choosing a decomposition.
            tables.wait += 0.2 * SECOND
        peeling = Turn("peeling", self._peeling(ledger), 0.1, 2 * SECOND)
        if share := self._share_of_shortest_first(ledger):
            own.append(Turn("peeling", self._shortest_first(ledger), share, 2 * wait))
        return [search, presolve, probing, forests, *own, prices, peeling, tables, small, cp_sat]

    def _presolve(self, ledger: Ledger) -> Engine:
        if not isinstance(ledger.objective, Measure):
            yield from check_routes(self.instance)
            given = ledger.fewest if ledger.objective == "any" else None
            limit_counts(ledger, *tight_count_range(self.instance, given))
            yield 100.0 * self.problem.n

    def _table_engine(self, ledger: Ledger, turn: Turn) -> Engine:
        from evenpart.engines.tables.engine import table_engine

        choice = self.table_choice()
        yield choice.effort
        if choice.method is None:
            return
        if choice.narrow:
            turn.share, turn.spent, turn.finishing = 4.0, 0.0, True
        yield from table_engine(ledger, choice.method, self.budget)

    def _forests(self, ledger: Ledger) -> Engine:
        if not self.problem.rules and not isinstance(ledger.objective, Measure):
            from evenpart.engines.search.forests import forest_engine

            yield from forest_engine(ledger, self.budget, self.options.seed)

    def _prices(self, ledger: Ledger) -> Engine:
        if not isinstance(ledger.objective, Measure):
            from evenpart.engines.proofs.prices.engine import price_engine

            yield from price_engine(ledger, self.budget)

    def _peeling(self, ledger: Ledger) -> Engine:
        if ledger.objective == "any" and self.problem.n <= _PEELED_FOR_EXISTENCE:
            from evenpart.engines.proofs.peeling.engine import existence_engine

            yield from existence_engine(ledger, self.budget, self.options.cores)

    def _share_of_shortest_first(self, ledger: Ledger) -> float:
        """It finds what the search cannot hit, and proves a score that rises with the borders."""
        problem, objective = ledger.problem, ledger.objective
        if not isinstance(objective, Measure) or isinstance(objective, OfTotals) or problem.roles:
            return 0.0
        if problem.n > _PEELED_PLAN_BY_PLAN or problem.components[0] > 1 or ledger.fewest == 1:
            return 0.0
        if isinstance(objective, EdgeSum) and not (ledger.caps or problem.rules):
            return 0.0  # its own peeling is quicker
        proves = objective.floor_from_borders(ledger.fewest, 0) > -math.inf
        return 3.0 if problem.hard_to_hit else 0.3 * proves

    def _shortest_first(self, ledger: Ledger) -> Engine:
        from evenpart.engines.proofs.peeling.engine import shortest_first_engine

        yield from shortest_first_engine(ledger, self.budget, self.options.cores)

    def _probing(self, ledger: Ledger) -> Engine:
        probes = probe_heavy_vertices(self.instance, ledger.fewest, ledger.most, self.budget)
        while ledger.best is None and (effort := next(probes, None)) is not None:
            yield effort

    def _listing(self, ledger: Ledger) -> Engine:
        from evenpart.engines.proofs.listing import MOST_VERTICES

        if self.problem.n <= MOST_VERTICES:
            from evenpart.engines.proofs.listing.engine import listing_engine

            yield from listing_engine(ledger, self.budget)

    def _cp_sat(self, ledger: Ledger, turn: Turn) -> Engine:
        alone = self.options.method == "cp-sat"
        if alone or self.problem.n * ledger.open_counts()[1] <= _CP_SAT_PAIRS:
            from evenpart.engines.proofs.cp_sat.engine import cp_sat_engine
            from evenpart.engines.proofs.cp_sat.process import start_ahead

            start_ahead()
            turn.wait += _CP_SAT_STARTS
            yield 0.0
            yield from cp_sat_engine(ledger, self.budget, self.options.seed, alone)
