"""Bring totals into their windows by splitting pairs of neighbouring parts anew."""

import math
from typing import NamedTuple

import numpy as np

from evenpart.engines.search.flips import Border, clear_border, enlist, try_flip
from evenpart.engines.search.state import (
    BORDER,
    CUT,
    PARTS,
    TURN,
    VIOLATED,
    WORK,
    Penalties,
    State,
    WeightedGraph,
    miss,
    misses_of,
    move,
    penalty,
    penalty_of,
    restore,
    save,
)
from evenpart.engines.search.trees import TOKEN, WEIGHT, add_part, draw_summed_tree
from evenpart.kernels.jit import first_kernel, inlined, subroutine, wide
from evenpart.kernels.randomness import below, uniform
from evenpart.kernels.trees import EDGES, SIZE, Region, choose_subtree

_PRESSED = 1.5  # the pressure of a part that was outside its window of late
_PRICE_SPREAD = 1.5  # a wander's price of penalties is e to this power times more or less, at most


class RepairSettings(NamedTuple):
    """The settings of one repair."""

    roam: float  # the chance that a valid part is split anew at its turn
    roam_if_pressed: float  # more, if it was outside its window of late
    roam_per_violation: float  # more, times the fraction of parts that are outside
    tree_chance: float  # of the attempts that draw spanning trees; the others wander
    trees: int
    rise: float  # added to the pressure of a total that is outside at its turn
    decay: float
    temperature: float
    per_cut: float  # the price of cut edges when a new split is judged
    wander_per_penalty: float
    wander_per_cut: float
    wander_sweeps: float


@first_kernel
def repair(
    graph: WeightedGraph,
    state: State,
    penalties: Penalties,
    settings: RepairSettings,
    border: Border,
    region: Region,
    until: int,
) -> None:
    """Visit the parts in turn, until all are valid or the work counter reaches `until`."""
    counters = state.counters
    save(state)
    while counters[VIOLATED] > 0 and counters[WORK] < until:
        part = counters[TURN] = counters[TURN] + 1 if counters[TURN] + 1 < counters[PARTS] else 0
        counters[WORK] += 1
        if misses_of(state, penalties, part) == 0:
            chance = (
                settings.roam + settings.roam_per_violation * counters[VIOLATED] / counters[PARTS]
            )
            chance += settings.roam_if_pressed * (state.pressure[part, 0] > _PRESSED)
            if uniform(state.random) > chance:
                continue
        region.counts[SIZE] = region.counts[EDGES] = 0
        other = add_part(graph, state, region, part)
        if other >= 0:
            add_part(graph, state, region, other)
            if uniform(state.random) < settings.tree_chance:
                _recombine(graph, state, penalties, settings, region, (part, other))
            else:
                _wander(graph, state, penalties, settings, border, region, (part, other))
        for j in range(len(penalties.pull)):
            if miss(penalties, part, j, state.totals[part, j]) > 0:
                state.pressure[part, j] += settings.rise
            else:
                state.pressure[part, j] -= (state.pressure[part, j] - 1) * settings.decay


@inlined
def _price(
    state: State, penalties: Penalties, settings: RepairSettings, pair: tuple[int, int]
) -> float:
    return (
        penalty_of(state, penalties, pair[0])
        + penalty_of(state, penalties, pair[1])
        + settings.per_cut * state.counters[CUT]
    )


@inlined
def _tokens_of(graph: WeightedGraph, state: State, region: Region, part: int) -> int:
    total = wide(0)
    if len(graph.token) > 0:
        for vertex in region.members[: region.counts[SIZE]]:
            total += graph.token[vertex] * (state.label[vertex] == part)
    return total


@subroutine
def _recombine(
    graph: WeightedGraph,
    state: State,
    penalties: Penalties,
    settings: RepairSettings,
    region: Region,
    pair: tuple[int, int],
) -> None:
    """The paper's method on random spanning trees of two parts: try every edge as the cut."""
    best, taker = math.inf, pair[0]
    holds = _tokens_of(graph, state, region, pair[0]), _tokens_of(graph, state, region, pair[1])
    for _ in range(settings.trees):
        state.counters[WORK] += draw_summed_tree(graph, region, state.random)
        top = wide(-1)
        for member in range(1, region.counts[SIZE]):
            for turn in range(2):
                if region.sums[member, TOKEN] != holds[turn]:
                    continue
                price = 0.0
                for j in range(len(penalties.pull)):
                    inside = region.sums[member, WEIGHT + j]
                    price += penalty(state, penalties, pair[turn], j, inside)
                    rest = region.sums[0, WEIGHT + j] - inside
                    price += penalty(state, penalties, pair[1 - turn], j, rest)
                if price < best:
                    best, top, taker = price, member, pair[turn]
        if top >= 0:
            choose_subtree(region, top)
    allowed = _price(state, penalties, settings, pair) - settings.temperature * math.log(
        uniform(state.random)
    )
    if best > allowed - settings.per_cut * (state.counters[CUT] - region.counts[EDGES]):
        return
    for member in range(region.counts[SIZE]):
        vertex = wide(region.members[member])
        part = taker if region.chosen[member] else pair[0] + pair[1] - taker
        state.anchor[part] = vertex
        if state.label[vertex] != part:
            move(graph, state, penalties, vertex, part)
    state.counters[WORK] += 3 * region.counts[SIZE]
    if _price(state, penalties, settings, pair) <= allowed:
        save(state)
    else:
        restore(graph, state, penalties)


@subroutine
def _wander(
    graph: WeightedGraph,
    state: State,
    penalties: Penalties,
    settings: RepairSettings,
    border: Border,
    region: Region,
    pair: tuple[int, int],
) -> None:
    """Let the border between two parts wander, and keep the best place that it passed."""
    for edge in range(region.counts[EDGES]):
        a, b = region.members[region.ends[edge, 0]], region.members[region.ends[edge, 1]]
        if state.label[a] != state.label[b]:
            # As signed numbers, for which `enlist` is compiled anyway.
            enlist(state, border, np.int32(a))
            enlist(state, border, np.int32(b))
    border.is_open[pair[0]] = border.is_open[pair[1]] = True
    pressure = 0.0
    for j in range(len(penalties.pull)):
        pressure += state.pressure[pair[0], j] + state.pressure[pair[1], j]
    luck = math.exp(_PRICE_SPREAD * (2 * uniform(state.random) - 1))
    per_penalty = settings.wander_per_penalty * luck / pressure
    per_cut = settings.wander_per_cut * uniform(state.random)
    best = _price(state, penalties, settings, pair)
    for _ in range(int(settings.wander_sweeps * state.counters[BORDER])):
        if state.counters[BORDER] == 0:  # all that were listed are held
            break
        place = below(state.random, state.counters[BORDER])
        if try_flip(graph, state, penalties, border, place, (per_penalty, per_cut)):
            price = _price(state, penalties, settings, pair)
            if price <= best or state.counters[VIOLATED] == 0:
                best = price
                save(state)
                if state.counters[VIOLATED] == 0:
                    break
    restore(graph, state, penalties)
    clear_border(state, border)
    border.is_open[pair[0]] = border.is_open[pair[1]] = False
