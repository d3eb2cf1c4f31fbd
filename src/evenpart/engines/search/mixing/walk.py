"""One walk over partitions that pays for its needs and for any objectives.

Boundary moves trade single vertices. A leap cuts two parts anew along a spanning tree, at the edge
that suits their needs best, smooths the new border, and is then judged. Prices are in temperatures.
"""

import math
from typing import NamedTuple

from evenpart.arrays import Floats, Indices, Ints2D
from evenpart.engines.search.costs.moves import move_cost, refresh, sets_record
from evenpart.engines.search.costs.terms import Costs, Move, flag
from evenpart.engines.search.flips import (
    MOST_CARRIED,
    Border,
    anchor_without,
    clear_border,
    enlist,
    flip,
    is_refused,
    list_borders,
    propose,
)
from evenpart.engines.search.mixing.cuts import Cutter, best_cut, draw_biased_tree
from evenpart.engines.search.mixing.needs import Needs, all_met, part_cost, reprice
from evenpart.engines.search.state import (
    BORDER,
    VIOLATED,
    WORK,
    Penalties,
    State,
    WeightedGraph,
    save,
)
from evenpart.kernels.jit import inlined, kernel, subroutine, wide
from evenpart.kernels.randomness import below, uniform
from evenpart.kernels.trees import EDGES, SIZE, choose_subtree


class Tariff(NamedTuple):
    """One number for each term of the costs."""

    price: Floats
    below: Floats  # the fraction of the price that is paid within the limit; 1 unless it is a cap
    limit: Floats  # a plan is saved only if no value is above
    tightens: Floats  # 1 where saving a plan lowers the limit


class Walk(NamedTuple):
    graph: WeightedGraph
    state: State
    penalties: Penalties
    border: Border
    costs: Costs
    tariff: Tariff
    needs: Needs
    trial: Ints2D  # two rows of totals
    # Two lists of vertices, each with the labels that they are to get.
    few: Indices
    few_labels: Indices
    many: Indices
    many_labels: Indices


class Pace(NamedTuple):
    sweeps: int  # in a round
    leaping: float  # the work on leaps, beside that on sweeps
    boldness: float  # the temperature at which a leap is judged
    hope: float  # what a leap may cost in needs beyond that, and still be tried
    smoothings: int  # the most sweeps of a new border
    trust: float  # so many times the last sweep's gain is taken to be still to come
    rise: float  # of a cap's price while it is passed, for each sweep
    fall: float


@kernel
def walk_on(walk: Walk, cutter: Cutter, pace: Pace, until: int) -> bool:
    """Do whole rounds until the work counter reaches `until`. Returns whether a plan was saved."""
    state, border, saved, owed = walk.state, walk.border, False, 0.0
    counters = state.counters
    counters[WORK] += refresh(walk.costs, state.label, state.random)
    while counters[WORK] < until:
        begun = counters[WORK]
        if counters[BORDER] == 0:
            for part in range(len(border.is_open)):
                border.is_open[part] = True
            list_borders(walk.graph, state, border)
        for _ in range(pace.sweeps):
            _sweep(walk)
            saved |= _keep_record(walk)
            _reprice(walk, pace)
        owed += pace.leaping * (counters[WORK] - begun)
        if owed > 0 and counters[BORDER] > 0:
            for part in range(len(border.is_open)):
                border.is_open[part] = False
            while owed > 0:
                begun = counters[WORK]
                if _leap(walk, cutter, pace):
                    saved |= _keep_record(walk)
                owed -= counters[WORK] - begun
            clear_border(state, border)
    return saved


@subroutine
def _sweep(walk: Walk) -> None:
    graph, state, border = walk.graph, walk.state, walk.border
    listed, upwards = state.counters[BORDER], uniform(state.random) < 0.5
    for turn in range(listed):
        place = turn if upwards else listed - 1 - turn
        if place >= state.counters[BORDER]:
            continue
        vertex, to = wide(border.vertices[place]), propose(graph, state, border, wide(place))
        if to < 0:
            continue
        source, chance = wide(state.label[vertex]), uniform(state.random)
        if is_refused(_flip_cost(walk, Move(vertex, source, to, flag(False))), chance):
            continue
        if anchor_without(graph, state, border, vertex, wide(MOST_CARRIED)) < 0:
            continue
        count = wide(border.carried[0]) + 1
        for at in range(count):
            walk.few[at], walk.few_labels[at] = border.carried[at] if at else vertex, to
        before = _energy(walk, source, to) if count > 1 else 0.0
        _exchange(walk, walk.few, walk.few_labels, count)
        if count > 1 and is_refused(_energy(walk, source, to) - before, chance):
            _exchange(walk, walk.few, walk.few_labels, count)


@inlined
def _flip_cost(walk: Walk, move: Move) -> float:
    costs, needs, totals, change = walk.costs, walk.needs, walk.state.totals, 0.0
    for t in range(len(costs.form)):
        step = move_cost(costs, wide(t), walk.graph, walk.state.label, move)
        change += _charge(walk.tariff, wide(t), costs.value[t] + step)
        change -= _charge(walk.tariff, wide(t), costs.value[t])
    for j in range(totals.shape[1]):
        walk.trial[0, j] = totals[move.source, j] - walk.graph.weights[move.vertex, j]
        walk.trial[1, j] = totals[move.to, j] + walk.graph.weights[move.vertex, j]
    for row in range(2):
        part = move.to if row else move.source
        change += part_cost(needs, part, walk.trial, wide(row))
        change -= part_cost(needs, part, totals, part)
    walk.state.counters[WORK] += 2 * len(costs.form) + len(needs.column)
    return change


@subroutine
def _leap(walk: Walk, cutter: Cutter, pace: Pace) -> bool:
    graph, state, border, region = walk.graph, walk.state, walk.border, cutter.region
    vertex, two = _pair(walk, cutter)
    if two < 0:
        return False
    one, allowed = wide(state.label[vertex]), -pace.boldness * math.log(uniform(state.random))
    draw_biased_tree(graph, state, cutter, vertex, two)
    most = allowed + pace.hope + _needs_cost(walk, one, two)
    top, inner = best_cut(state, walk.needs, cutter, walk.trial, (one, two), most)
    if top < 0:
        return False
    choose_subtree(region, top)
    size, most = region.counts[SIZE], _energy(walk, one, two) + allowed
    for place in range(size):
        walk.many[place] = region.members[place]
        walk.many_labels[place] = inner if region.chosen[place] else one + two - inner
    _exchange(walk, walk.many, walk.many_labels, size)
    clear_border(state, border)
    for edge in range(region.counts[EDGES]):
        if region.chosen[region.ends[edge, 0]] != region.chosen[region.ends[edge, 1]]:
            for end in range(2):
                enlist(state, border, walk.many[region.ends[edge, end]])
    border.is_open[one] = border.is_open[two] = True
    energy = _energy(walk, one, two)
    for _ in range(pace.smoothings):
        _sweep(walk)
        before, energy = energy, _energy(walk, one, two)
        if energy <= most or energy - pace.trust * (before - energy) > most:
            break
    border.is_open[one] = border.is_open[two] = False
    if energy > most:
        _exchange(walk, walk.many, walk.many_labels, size)
    return energy <= most


@inlined
def _pair(walk: Walk, cutter: Cutter) -> tuple[int, int]:
    """A vertex on a border, and the part across it; or -1, if none was hit."""
    graph, label, random = walk.graph, walk.state.label, walk.state.random
    for _ in range(100):
        vertex = below(random, wide(len(label)))
        walk.state.counters[WORK] += 2
        degree = wide(graph.start[vertex + 1] - graph.start[vertex])
        if degree > 0:
            other = wide(label[graph.neighbours[graph.start[vertex] + below(random, degree)]])
            appeal = max(cutter.appeal[other], cutter.appeal[label[vertex]])
            if other != label[vertex] and uniform(random) < appeal:
                return vertex, other
    return wide(-1), wide(-1)


@subroutine
def _exchange(walk: Walk, vertices: Indices, labels: Indices, count: int) -> None:
    """Give the vertices these labels, and note their old ones in their place."""
    graph, state = walk.graph, walk.state
    for at in range(count):
        vertex, to = wide(vertices[at]), wide(labels[at])
        labels[at] = state.label[vertex]
        if labels[at] != to:
            move = Move(vertex, wide(labels[at]), to, flag(True))
            for t in range(len(walk.costs.form)):
                move_cost(walk.costs, wide(t), graph, state.label, move)
            flip(graph, state, walk.penalties, walk.border, vertex, to)


@inlined
def _charge(tariff: Tariff, t: int, value: float) -> float:
    excess = max(0.0, value - tariff.limit[t])
    return tariff.price[t] * (tariff.below[t] * value + (1 - tariff.below[t]) * excess)


@inlined
def _needs_cost(walk: Walk, one: int, two: int) -> float:
    cost = 0.0
    for part in (one, two):
        cost += part_cost(walk.needs, part, walk.state.totals, part)
    return cost


@subroutine
def _energy(walk: Walk, one: int, two: int) -> float:
    """All that changes while these two parts trade."""
    energy = _needs_cost(walk, one, two)
    for t in range(len(walk.costs.form)):
        energy += _charge(walk.tariff, wide(t), walk.costs.value[t])
    return energy


@inlined
def _reprice(walk: Walk, pace: Pace) -> None:
    reprice(walk.needs, walk.state.totals)
    walk.state.counters[WORK] += 20 + walk.needs.edge.size
    tariff = walk.tariff
    for t in range(len(tariff.price)):
        if tariff.below[t] < 1:
            factor = 1 + pace.rise if walk.costs.value[t] > tariff.limit[t] else 1 - pace.fall
            tariff.price[t] *= factor


@subroutine
def _keep_record(walk: Walk) -> bool:
    tariff, state = walk.tariff, walk.state
    if state.counters[VIOLATED] > 0 or not all_met(walk.needs, state.totals):
        return False
    if not sets_record(walk.costs, state.label, tariff.limit, tariff.tightens):
        return False
    save(state)
    return True
