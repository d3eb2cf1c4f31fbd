"""A walk that pays for its needs, in which sweeps take turns with leaps.

A leap cuts two parts anew along a spanning tree, at the edge that suits their needs best, smooths
the new border, and is then judged.
"""

import math
from typing import NamedTuple

from evenpart.engines.search.costs.moves import refresh
from evenpart.engines.search.costs.terms import flag
from evenpart.engines.search.flips import clear_border, enlist, list_borders
from evenpart.engines.search.mixing.cuts import Cutter, best_cut, draw_biased_tree
from evenpart.engines.search.mixing.needs import reprice
from evenpart.engines.search.state import BORDER, WORK
from evenpart.engines.search.walk import Walk, energy, exchange, keep_record, pair_cost, sweep
from evenpart.kernels.jit import inlined, kernel, subroutine, wide
from evenpart.kernels.randomness import below, uniform
from evenpart.kernels.trees import EDGES, SIZE, choose_subtree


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
            saved |= keep_record(walk)
            _reprice(walk, pace)
        owed += pace.leaping * (counters[WORK] - begun)
        if owed > 0 and counters[BORDER] > 0:
            for part in range(len(border.is_open)):
                border.is_open[part] = False
            while owed > 0:
                begun = counters[WORK]
                if _leap(walk, cutter, pace):
                    saved |= keep_record(walk)
                owed -= counters[WORK] - begun
            clear_border(state, border)
    return saved


@subroutine
def _sweep(walk: Walk) -> None:
    sweep(walk, flag(True))


@subroutine
def _leap(walk: Walk, cutter: Cutter, pace: Pace) -> bool:
    graph, state, border, region = walk.graph, walk.state, walk.border, cutter.region
    vertex, two = _pair(walk, cutter)
    if two < 0:
        return False
    one, allowed = wide(state.label[vertex]), -pace.boldness * math.log(uniform(state.random))
    draw_biased_tree(graph, state, cutter, vertex, two)
    most = allowed + pace.hope + pair_cost(walk, one, two)
    top, inner = best_cut(state, walk.needs, cutter, walk.trial, (one, two), most)
    if top < 0:
        return False
    choose_subtree(region, top)
    size, most = region.counts[SIZE], energy(walk, one, two) + allowed
    for place in range(size):
        cutter.vertices[place] = region.members[place]
        cutter.labels[place] = inner if region.chosen[place] else one + two - inner
    exchange(walk, cutter.vertices, cutter.labels, size)
    clear_border(state, border)
    for edge in range(region.counts[EDGES]):
        if region.chosen[region.ends[edge, 0]] != region.chosen[region.ends[edge, 1]]:
            for end in range(2):
                enlist(state, border, cutter.vertices[region.ends[edge, end]])
    border.is_open[one] = border.is_open[two] = True
    now = energy(walk, one, two)
    for _ in range(pace.smoothings):
        _sweep(walk)
        before, now = now, energy(walk, one, two)
        if now <= most or now - pace.trust * (before - now) > most:
            break
    border.is_open[one] = border.is_open[two] = False
    if now > most:
        exchange(walk, cutter.vertices, cutter.labels, size)
    return now <= most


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


@inlined
def _reprice(walk: Walk, pace: Pace) -> None:
    reprice(walk.needs, walk.state.totals)
    walk.state.counters[WORK] += 20 + walk.needs.edge.size
    tariff = walk.tariff
    for t in range(len(tariff.price)):
        if tariff.below[t] < 1:
            factor = 1 + pace.rise if walk.costs.value[t] > tariff.limit[t] else 1 - pace.fall
            tariff.price[t] *= factor
