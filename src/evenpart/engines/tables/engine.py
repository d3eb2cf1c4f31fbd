"""The tables as an engine: which passes to run for each objective."""

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass, replace
from itertools import cycle

from evenpart.budget import Budget
from evenpart.engines.ledger import Engine, Ledger
from evenpart.engines.scope import honours
from evenpart.engines.tables.circuit import Circuit
from evenpart.engines.tables.passes import counts_of
from evenpart.engines.tables.survey import tables_take
from evenpart.engines.tables.tables import Tables
from evenpart.problem.measure import Cap, EdgeSum, OfTotals, TotalGap, TotalRange, as_bounds
from evenpart.problem.problem import Plan, Problem


@dataclass(frozen=True)
class TableMethod:
    """A compiled decomposition, with its name and how a proof by it is worded."""

    circuit: Circuit
    name: str
    proof: str


@honours(EdgeSum, TotalRange, or_stands_aside=True)
def table_engine(ledger: Ledger, method: TableMethod, budget: Budget) -> Engine:
    if not tables_take(ledger.problem, [measure for measure, _ in ledger.limits()]):
        return
    if ledger.objective in ("min", "max"):
        yield from _settle_parts(ledger, method, budget)
    elif isinstance(ledger.objective, OfTotals):
        yield from _settle_range(ledger, ledger.objective, method, budget)
    else:
        yield from _seek(ledger, ledger.limits, method, budget)
        ledger.prove(math.inf, method.proof, method.name)


def all_counts(
    problem: Problem, method: TableMethod, budget: Budget, fewest: int, most: int
) -> Generator[float, None, list[int]]:
    assert tables_take(problem, ())
    outcomes = yield from Tables(problem, method.circuit, budget, fewest, most).fill()
    return sorted(counts_of(outcomes))


def _settle_parts(ledger: Ledger, method: TableMethod, budget: Budget) -> Engine:
    """Try the proved bound first: it leaves no weight to spare, so most states die at once."""
    for only_the_bound in (True, False):
        fewest, most = ledger.open_counts()
        if ledger.objective == "min":
            limit = fewest if only_the_bound else most
            tables = Tables(ledger.problem, method.circuit, budget, None, limit)
            counts = [outcome.fewest for outcome in (yield from tables.fill())]
            parts, floor = min(counts, default=None), min(counts, default=limit + 1)
        else:
            limit = most if only_the_bound else fewest
            tables = Tables(ledger.problem, method.circuit, budget, limit, None)
            counts = [outcome.most for outcome in (yield from tables.fill())]
            parts, floor = max(counts, default=None), -max(counts, default=limit - 1)
        ledger.prove(floor, method.proof, method.name)
        if parts is not None:
            ledger.offer(tables.plan(parts), method.name)
        del tables
        if ledger.settled:
            return


def _settle_range(ledger: Ledger, measure: OfTotals, method: TableMethod, budget: Budget) -> Engine:
    """By turns ask for any better plan, which may end the matter, and halve the gap."""
    for halve in cycle((False, True)):
        if ledger.settled:
            return
        width = (int(ledger.floor) + int(ledger.score) - 1) // 2 if halve else int(ledger.score) - 1
        limits = [*ledger.caps, Cap(measure, width)]
        yield from _seek(ledger, limits.copy, method, budget, enough=width)
        if ledger.score > width:
            above = width + 1
            if isinstance(measure, TotalGap):
                above = measure.next_above(ledger.fewest, width)
            ledger.prove(above, method.proof, method.name)


def _seek(
    ledger: Ledger,
    limits: Callable[[], list[Cap]],
    method: TableMethod,
    budget: Budget,
    enough: float = -math.inf,
) -> Engine:
    """Offer plans within the limits, of least cut if that is limited, until one scores `enough`.

    Under a limit on a range, branch on the smallest total. One pass rules out a span of its values.
    """
    parts = ledger.fewest
    problem = as_bounds(ledger.problem, parts, limits())[0]
    ranges = {each: int(limit) for each, limit in limits() if isinstance(each, TotalRange)}
    ranged = next(iter(ranges), None)
    j = 0 if ranged is None else ranged.column
    total = int(problem.total[j])
    width = total if ranged is None else ranges[ranged]
    spans = [(max(int(problem.low[j]), -(-total // parts) - width), total // parts)]
    while spans and ledger.score > enough and not ledger.settled:
        first, last = spans.pop()
        sums = [(each, int(limit)) for each, limit in limits() if isinstance(each, EdgeSum)]
        summed, cut_at_most = sums[0] if sums else (None, None)
        narrowed = problem if ranged is None else problem.narrowed(j, first, last + width)
        narrowed = narrowed if summed is None else replace(narrowed, edge_cost=summed.edge_cost)
        if first > last or (narrowed.low > narrowed.high).any():
            continue
        tables = Tables(narrowed, method.circuit, budget, parts, parts, cut_at_most)
        if outcomes := (yield from tables.fill()):
            plan = tables.plan(parts, min(outcome.cut for outcome in outcomes))
            ledger.offer(Plan.of(problem, plan.labels), method.name)
            if ranged is None or ranged.value(plan) <= width:
                continue
            # Split so that neither half admits this plan again.
            least, most = int(plan.totals[:, j].min()), int(plan.totals[:, j].max())
            middle = min(max((first + last) // 2, least), most - width - 1)
            spans += [(first, middle), (middle + 1, last)]
