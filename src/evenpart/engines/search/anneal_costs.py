"""Anneal any objectives by boundary moves: one to be lowered, and others under caps.

The windows are priced as in the method of multipliers. Besides the price of a miss, each total is
pulled into a copy of its window, which shifts until the total lies in the true one. So a surplus
finds its way across many parts at the least cost.
"""

import math
from typing import NamedTuple

from evenpart.arrays import Floats, Floats2D
from evenpart.engines.search.anneal import adjust_pressure
from evenpart.engines.search.costs.moves import move_cost, refresh, sets_record
from evenpart.engines.search.costs.terms import Costs, Move, flag
from evenpart.engines.search.flips import (
    MOST_CARRIED,
    Border,
    anchor_without,
    flip,
    is_refused,
    list_borders,
    propose,
)
from evenpart.engines.search.part_pool import PartPool, collect
from evenpart.engines.search.state import (
    BORDER,
    PARTS,
    VIOLATED,
    WORK,
    Penalties,
    State,
    WeightedGraph,
    miss,
    save,
)
from evenpart.kernels.jit import inlined, kernel, subroutine, wide
from evenpart.kernels.randomness import uniform


class Weighting(NamedTuple):
    """One number for each term, but for `shift` and `now`. The kernel keeps them up to date."""

    per_value: Floats
    per_excess: Floats  # above its limit, times the pressure
    pressure: Floats
    limit: Floats  # a plan is saved only if no value is above; saving one lowers `tightens` limits
    tightens: Floats  # 1 or 0
    steady: Floats  # 1 where the price falls with the temperature, and so only breaks ties at last
    shift: Floats2D  # [part, weight]: the multipliers, as how far each window is shifted
    now: Floats  # at the places below


# Places in `Weighting.now`. The first two are divided by the temperature.
PER_COST, PER_PENALTY, _REFRESH_AT = range(3)


class Growth(NamedTuple):
    """Factors for each sweep."""

    cost: float
    penalty: float
    rise: float
    fall: float
    step: float  # of the multipliers


@kernel
def anneal_costs(
    graph: WeightedGraph,
    state: State,
    penalties: Penalties,
    border: Border,
    costs: Costs,
    prices: Weighting,
    growth: Growth,
    pool: PartPool,
    sweeps: int,
) -> bool:
    """Sweep the borders between open parts. Returns whether a valid plan was saved."""
    counters, saved = state.counters, False
    pool.rests_until[0] = 0
    if counters[BORDER] == 0:
        list_borders(graph, state, border)
    for _ in range(sweeps):
        listed, upwards = counters[BORDER], uniform(state.random) < 0.5
        for turn in range(listed + 1):
            place = turn if upwards else listed - 1 - turn
            if turn < listed:
                if place >= counters[BORDER]:
                    continue
                vertex = border.vertices[place]
                source = state.label[vertex]
                if not _try_move(graph, state, penalties, border, costs, prices, wide(place)):
                    continue
                for part in (source, state.label[vertex]):
                    collect(pool, state, penalties, wide(part))
            elif counters[WORK] >= prices.now[_REFRESH_AT]:
                work = refresh(costs, state.label, state.random)
                counters[WORK] += work
                prices.now[_REFRESH_AT] = counters[WORK] + 3 * work
            if counters[VIOLATED] == 0 and sets_record(
                costs, state.label, prices.limit, prices.tightens
            ):
                saved = True
                save(state)
        prices.now[PER_COST] *= growth.cost
        prices.now[PER_PENALTY] *= growth.penalty
        _adjust_prices(state, penalties, costs, prices, growth)
    return saved


@inlined
def _try_move(
    graph: WeightedGraph,
    state: State,
    penalties: Penalties,
    border: Border,
    costs: Costs,
    prices: Weighting,
    place: int,
) -> bool:
    """One Metropolis step. What hangs on to its part by this vertex alone goes with it."""
    vertex = wide(border.vertices[place])
    source, to = wide(state.label[vertex]), propose(graph, state, border, place)
    if to < 0:
        return False
    change = 0.0
    for t in range(len(costs.form)):
        step = move_cost(costs, wide(t), graph, state.label, Move(vertex, source, to, flag(False)))
        change += _price(prices, wide(t), costs.value[t] + step) - _price(
            prices, wide(t), costs.value[t]
        )
    state.counters[WORK] += 3 * len(costs.form)
    change *= prices.now[PER_COST]
    for j in range(len(penalties.pull)):
        weight, giver, taker = (
            graph.weights[vertex, j],
            state.totals[source, j],
            state.totals[to, j],
        )
        after = _penalty(state, penalties, prices, source, j, giver - weight)
        after += _penalty(state, penalties, prices, to, j, taker + weight)
        before = _penalty(state, penalties, prices, source, j, giver)
        before += _penalty(state, penalties, prices, to, j, taker)
        change += (after - before) * prices.now[PER_PENALTY]
    chance = uniform(state.random)
    if is_refused(change, chance):
        return False
    stays = anchor_without(graph, state, border, vertex, wide(MOST_CARRIED))
    if stays < 0:
        return False
    state.anchor[source] = stays
    return _carry(
        graph, state, penalties, border, costs, prices, Move(vertex, source, to, flag(True)), chance
    )


@subroutine
def _carry(
    graph: WeightedGraph,
    state: State,
    penalties: Penalties,
    border: Border,
    costs: Costs,
    prices: Weighting,
    move: Move,
    chance: float,
) -> bool:
    """Move the vertex and all that it carries, and go back if together they cost too much."""
    carried, before = border.carried[0], 0.0
    for back in range(2):
        source, to = (move.to, move.source) if back else (move.source, move.to)
        if carried > 0 and not back:
            before = _energy(state, penalties, costs, prices, move)
        for at in range(carried + 1):
            vertex = wide(border.carried[at]) if at else move.vertex
            for t in range(len(costs.form)):
                move_cost(costs, wide(t), graph, state.label, Move(vertex, source, to, move.commit))
            flip(graph, state, penalties, border, vertex, to)
        if back or carried == 0:
            return not back
        if chance <= math.exp(before - _energy(state, penalties, costs, prices, move)):
            break
    return True


@inlined
def _price(prices: Weighting, t: int, value: float) -> float:
    excess = max(0.0, value - prices.limit[t])
    return value * prices.per_value[t] + excess * prices.per_excess[t] * prices.pressure[t]


@inlined
def _penalty(
    state: State, penalties: Penalties, prices: Weighting, part: int, j: int, total: int
) -> float:
    shifted = total + prices.shift[part, j]
    off = max(penalties.low[part, j] - shifted, shifted - penalties.high[part, j], 0.0)
    price = state.pressure[part, j] * penalties.per_miss[j] * miss(penalties, part, j, total)
    return price + off * off * penalties.pull[j]


@inlined
def _energy(
    state: State, penalties: Penalties, costs: Costs, prices: Weighting, move: Move
) -> float:
    cost = 0.0
    for t in range(len(costs.form)):
        cost += _price(prices, wide(t), costs.value[t])
    penalty = 0.0
    for part in (move.source, move.to):
        for j in range(len(penalties.pull)):
            penalty += _penalty(state, penalties, prices, part, j, state.totals[part, j])
    return cost * prices.now[PER_COST] + penalty * prices.now[PER_PENALTY]


@inlined
def _adjust_prices(
    state: State, penalties: Penalties, costs: Costs, prices: Weighting, growth: Growth
) -> None:
    adjust_pressure(state, penalties, growth.rise, growth.fall)
    for t in range(len(costs.form)):
        factor = growth.rise**3 if costs.value[t] > prices.limit[t] else growth.fall
        prices.pressure[t] = min(1e6, max(1.0, prices.pressure[t] * factor))
        prices.per_value[t] /= growth.cost if prices.steady[t] else 1.0
    for part in range(state.counters[PARTS]):
        for j in range(len(penalties.pull)):
            total, shift = (
                state.totals[part, j],
                prices.shift[part, j] * growth.cost / growth.penalty,
            )
            inside = min(max(total + shift, penalties.low[part, j]), penalties.high[part, j])
            prices.shift[part, j] = shift + growth.step * (total - inside)
