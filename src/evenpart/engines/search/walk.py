"""Boundary moves that pay for any objectives, and for what each part's totals lack.

`anneal_costs.py` and `mixing/leaps.py` both walk so. Prices are in temperatures.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from evenpart.arrays import Floats, Floats2D, Indices, Ints2D
from evenpart.engines.search import flips
from evenpart.engines.search.costs.moves import move_cost, sets_record
from evenpart.engines.search.costs.terms import Costs, Move, flag
from evenpart.engines.search.flips import MOST_CARRIED, Border, is_refused
from evenpart.engines.search.mixing.needs import NO_NEEDS, Needs, all_met, needs_cost
from evenpart.engines.search.part_pool import NO_POOL, PartPool, collect
from evenpart.engines.search.state import (
    BORDER,
    VIOLATED,
    WORK,
    Penalties,
    State,
    WeightedGraph,
    miss,
    save,
)
from evenpart.kernels.jit import inlined, subroutine, unsigned, wide
from evenpart.kernels.randomness import uniform

if TYPE_CHECKING:
    from evenpart.engines.search.partition import Partition


class Tariff(NamedTuple):
    """One number for each term of the costs."""

    price: Floats
    below: Floats  # the fraction of the price that is paid within the limit; 1 unless it is a cap
    limit: Floats  # a plan is saved only if no value is above
    tightens: Floats  # 1 where saving a plan lowers the limit


class Walk(NamedTuple):
    """The windows are among the `needs`, or else have a `shift` and the `penalties`' prices."""

    graph: WeightedGraph
    state: State
    penalties: Penalties
    border: Border
    costs: Costs
    tariff: Tariff
    needs: Needs
    shift: Floats2D  # [part, weight]: the multipliers, as how far each window is shifted
    pool: PartPool
    trial: Ints2D  # two rows of totals
    few_labels: Indices  # beside `border.carried`


def new_walk(partition: "Partition", costs: Costs, tariff: Tariff, needs: Needs = NO_NEEDS) -> Walk:
    parts, q = partition.totals.shape
    return Walk(
        partition.graph,
        partition.state,
        partition.penalties,
        partition.border,
        costs,
        tariff,
        needs,
        shift=np.zeros((parts, q if needs is NO_NEEDS else 0)),
        pool=NO_POOL,
        trial=np.zeros((2, q), np.int64),
        few_labels=np.zeros_like(partition.border.carried),
    )


@inlined
def sweep(walk: Walk, by_needs: bool) -> bool:
    """Try to move each listed vertex. Returns whether a plan was saved.

    Needs take too long to check after each move, so with those the caller keeps the records.
    `by_needs` is a constant, so that each kernel is compiled with only its own way.
    """
    state, saved = walk.state, False
    listed, upwards = state.counters[BORDER], uniform(state.random) < 0.5
    for turn in range(listed):
        place = wide(turn if upwards else listed - 1 - turn)
        if place < state.counters[BORDER] and _try_move(walk, place, by_needs) and not by_needs:
            saved |= keep_record(walk)
    return saved


@inlined
def _try_move(walk: Walk, place: int, by_needs: bool) -> bool:
    """One Metropolis step. What hangs on to its part by this vertex alone goes with it."""
    graph, state, border = walk.graph, walk.state, walk.border
    vertex, to = wide(border.vertices[place]), flips.propose(graph, state, border, place)
    if to < 0:
        return False
    source, chance = wide(state.label[vertex]), uniform(state.random)
    move = Move(vertex, source, to, flag(False))
    change = _needs_change(walk, move) if by_needs else _windows_change(walk, move)
    if is_refused(change + _terms_change(walk, move), chance):
        return False
    stays = flips.anchor_without(graph, state, border, vertex, wide(MOST_CARRIED))
    if stays < 0:
        return False
    state.anchor[source] = stays
    count, border.carried[0] = wide(border.carried[0]) + 1, vertex
    for at in range(count):
        walk.few_labels[at] = to
    before = energy(walk, source, to) if count > 1 else 0.0
    for undoing in range(2):  # with one call, the compiler inlines it
        exchange(walk, border.carried, walk.few_labels, count)
        if undoing:
            return False
        if count == 1 or not is_refused(energy(walk, source, to) - before, chance):
            break
    for part in (source, to):
        collect(walk.pool, state, walk.penalties, part)
    return True


@inlined
def _terms_change(walk: Walk, move: Move) -> float:
    costs, change = walk.costs, 0.0
    for t in range(len(costs.form)):
        step = move_cost(costs, wide(t), walk.graph, walk.state.label, move)
        change += _charge(walk.tariff, wide(t), costs.value[t] + step)
        change -= _charge(walk.tariff, wide(t), costs.value[t])
    return change


@inlined
def _needs_change(walk: Walk, move: Move) -> float:
    needs, totals, change = walk.needs, walk.state.totals, 0.0
    for j in range(totals.shape[1]):
        walk.trial[0, j] = totals[move.source, j] - walk.graph.weights[move.vertex, j]
        walk.trial[1, j] = totals[move.to, j] + walk.graph.weights[move.vertex, j]
    for row in range(2):
        part = move.to if row else move.source
        change += needs_cost(needs, part, walk.trial, wide(row))
        change -= needs_cost(needs, part, totals, part)
    walk.state.counters[WORK] += 2 * len(walk.costs.form) + len(needs.column)
    return change


@inlined
def _windows_change(walk: Walk, move: Move) -> float:
    source, to, change = move.source, move.to, 0.0
    for j in range(walk.shift.shape[1]):
        weight = walk.graph.weights[unsigned(move.vertex), j]
        change += _window_cost(walk, source, j, -weight) + _window_cost(walk, to, j, weight)
        change -= _window_cost(walk, source, j, wide(0)) + _window_cost(walk, to, j, wide(0))
    walk.state.counters[WORK] += 3 * len(walk.costs.form)
    return change


@subroutine
def exchange(walk: Walk, vertices: Indices, labels: Indices, count: int) -> None:
    """Give the vertices these labels, and note their old ones in their place."""
    graph, state = walk.graph, walk.state
    for at in range(count):
        vertex, to = wide(vertices[at]), wide(labels[at])
        labels[at] = state.label[vertex]
        if labels[at] != to:
            move = Move(vertex, wide(labels[at]), to, flag(True))
            for t in range(len(walk.costs.form)):
                move_cost(walk.costs, wide(t), graph, state.label, move)
            flips.flip(graph, state, walk.penalties, walk.border, vertex, to)


@inlined
def _charge(tariff: Tariff, t: int, value: float) -> float:
    excess = max(0.0, value - tariff.limit[t])
    return tariff.price[t] * (tariff.below[t] * value + (1 - tariff.below[t]) * excess)


@inlined
def _window_cost(walk: Walk, part: int, j: int, gain: int) -> float:
    """What the part would pay, if its total gained so much."""
    penalties, row = walk.penalties, unsigned(part)
    total = walk.state.totals[row, j] + gain
    shifted = total + walk.shift[row, j]
    off = max(penalties.low[row, j] - shifted, shifted - penalties.high[row, j], 0.0)
    price = walk.state.pressure[row, j] * penalties.per_miss[j] * miss(penalties, part, j, total)
    return price + off * off * penalties.pull[j]


@inlined
def pair_cost(walk: Walk, one: int, two: int) -> float:
    """What two parts pay for their totals."""
    cost = 0.0
    for part in (one, two):
        cost += needs_cost(walk.needs, part, walk.state.totals, part)
        for j in range(walk.shift.shape[1]):
            cost += _window_cost(walk, part, j, wide(0))
    return cost


@inlined
def energy(walk: Walk, one: int, two: int) -> float:
    """All that changes while these two parts trade."""
    total = pair_cost(walk, one, two)
    for t in range(len(walk.costs.form)):
        total += _charge(walk.tariff, wide(t), walk.costs.value[t])
    return total


@inlined
def keep_record(walk: Walk) -> bool:
    tariff, state = walk.tariff, walk.state
    if state.counters[VIOLATED] > 0 or not all_met(walk.needs, state.totals):
        return False
    if not sets_record(walk.costs, state.label, tariff.limit, tariff.tightens):
        return False
    save(state)
    return True
