"""Anneal any objectives by boundary moves: one to be lowered, and others under caps.

The windows are priced as in the method of multipliers. Besides the price of a miss, each total is
pulled into a copy of its window, which shifts until the total lies in the true one. So a surplus
finds its way across many parts at the least cost.
"""

from typing import NamedTuple

from evenpart.arrays import Floats, Ints
from evenpart.engines.search.anneal import adjust_pressure
from evenpart.engines.search.costs.moves import refresh
from evenpart.engines.search.costs.terms import flag
from evenpart.engines.search.flips import list_borders
from evenpart.engines.search.state import BORDER, PARTS, WORK
from evenpart.engines.search.walk import Walk, keep_record, sweep
from evenpart.kernels.jit import inlined, kernel


class Growth(NamedTuple):
    """Factors for each sweep. The kernel keeps the last two up to date."""

    cost: float
    penalty: float
    rise: float
    fall: float
    step: float  # of the multipliers
    of_price: Floats  # for each term: `cost`, or 1 if in the end it is only to break ties
    least_price: Floats  # for each term: its price without pressure
    refresh_at: Ints  # one number, on the work counter


@kernel
def anneal_costs(walk: Walk, growth: Growth, sweeps: int) -> bool:
    """Sweep the borders between open parts. Returns whether a valid plan was saved."""
    state, counters, saved = walk.state, walk.state.counters, False
    walk.pool.rests_until[0] = 0
    if counters[BORDER] == 0:
        list_borders(walk.graph, state, walk.border)
    for _ in range(sweeps):
        saved |= sweep(walk, flag(False))
        if counters[WORK] >= growth.refresh_at[0]:
            work = refresh(walk.costs, state.label, state.random)
            counters[WORK] += work
            growth.refresh_at[0] = counters[WORK] + 3 * work
        saved |= keep_record(walk)
        _price_terms(walk, growth)
        _price_windows(walk, growth)
    return saved


@inlined
def _price_terms(walk: Walk, growth: Growth) -> None:
    tariff, least = walk.tariff, growth.least_price
    for t in range(len(least)):
        passes_cap = tariff.below[t] < 1 and walk.costs.value[t] > tariff.limit[t]
        factor = growth.of_price[t] * (growth.rise**3 if passes_cap else growth.fall)
        least[t] *= growth.of_price[t]
        tariff.price[t] = min(1e6 * least[t], max(least[t], tariff.price[t] * factor))


@inlined
def _price_windows(walk: Walk, growth: Growth) -> None:
    state, penalties = walk.state, walk.penalties
    adjust_pressure(state, penalties, growth.rise, growth.fall)
    for j in range(len(penalties.pull)):
        penalties.per_miss[j] *= growth.penalty
        penalties.pull[j] *= growth.penalty
        for part in range(state.counters[PARTS]):
            total, shift = state.totals[part, j], walk.shift[part, j] * growth.cost / growth.penalty
            inside = min(max(total + shift, penalties.low[part, j]), penalties.high[part, j])
            walk.shift[part, j] = shift + growth.step * (total - inside)
