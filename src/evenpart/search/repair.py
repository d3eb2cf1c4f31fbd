"""Bring totals into their windows by splitting pairs of neighbouring parts anew."""

import math
from typing import NamedTuple

from evenpart.kernels.chance import below, uniform
from evenpart.kernels.jit import inlined, kernel, subroutine, wide
from evenpart.search.flips import Border, clear_border, enlist, try_flip
from evenpart.search.state import (
    BORDER,
    CUT,
    PARTS,
    TURN,
    VIOLATED,
    WORK,
    Aim,
    State,
    Terrain,
    miss,
    misses_of,
    move,
    restore,
    save,
    strain,
    strain_of,
)
from evenpart.search.trees import (
    EDGES,
    SIZE,
    Region,
    choose_subtree,
    clear_region,
    draw_tree,
    gather,
)


class Style(NamedTuple):
    """The settings of one repair."""

    roam: float  # the chance that a valid part is split anew at its turn
    roam_if_pressed: float  # more, if it was outside its window of late
    roam_per_violation: float  # more, times the share of parts that are outside
    tree_share: float  # of the attempts that draw spanning trees; the others wander
    trees: int
    rise: float  # added to the pressure of a total that is outside at its turn
    decay: float
    temperature: float
    per_cut: float  # the price of cut edges when a new split is judged
    wander_per_strain: float
    wander_per_cut: float
    wander_sweeps: float


@kernel
def repair(
    terrain: Terrain,
    state: State,
    aim: Aim,
    style: Style,
    border: Border,
    region: Region,
    until: int,
) -> None:
    """Visit the parts in turn, until all are valid or the work counter reaches `until`."""
    tally = state.tally
    save(state)
    while tally[VIOLATED] > 0 and tally[WORK] < until:
        part = tally[TURN] = tally[TURN] + 1 if tally[TURN] + 1 < tally[PARTS] else 0
        tally[WORK] += 1
        if misses_of(state, aim, part) == 0:
            chance = style.roam + style.roam_per_violation * tally[VIOLATED] / tally[PARTS]
            chance += style.roam_if_pressed * (state.pressure[part, 0] > 1.5)
            if uniform(state.dice) > chance:
                continue
        clear_region(region)
        other = gather(terrain, state, region, part)
        if other >= 0:
            gather(terrain, state, region, other)
            if uniform(state.dice) < style.tree_share:
                _recombine(terrain, state, aim, style, region, (part, other))
            else:
                _wander(terrain, state, aim, style, border, region, (part, other))
        for j in range(len(aim.low)):
            if miss(aim, j, state.totals[part, j]) > 0:
                state.pressure[part, j] += style.rise
            else:
                state.pressure[part, j] -= (state.pressure[part, j] - 1) * style.decay


@inlined
def _price(state: State, aim: Aim, style: Style, pair: tuple[int, int]) -> float:
    return (
        strain_of(state, aim, pair[0])
        + strain_of(state, aim, pair[1])
        + style.per_cut * state.tally[CUT]
    )


@subroutine
def _recombine(
    terrain: Terrain, state: State, aim: Aim, style: Style, region: Region, pair: tuple[int, int]
) -> None:
    """The paper's method on random spanning trees of two parts: try every edge as the cut."""
    best, taker = math.inf, pair[0]
    for _ in range(style.trees):
        state.tally[WORK] += draw_tree(terrain, region, state.dice)
        top = wide(-1)
        for member in range(1, region.counts[SIZE]):
            for turn in range(2):
                price = 0.0
                for j in range(len(aim.low)):
                    share = region.below[member, j]
                    price += strain(aim, j, share, state.pressure[pair[turn], j])
                    rest = region.below[0, j] - share
                    price += strain(aim, j, rest, state.pressure[pair[1 - turn], j])
                if price < best:
                    best, top, taker = price, member, pair[turn]
        if top >= 0:
            choose_subtree(region, top)
    allowed = _price(state, aim, style, pair) - style.temperature * math.log(uniform(state.dice))
    if best > allowed - style.per_cut * (state.tally[CUT] - region.counts[EDGES]):
        return
    for member in range(region.counts[SIZE]):
        vertex = wide(region.members[member])
        part = taker if region.chosen[member] else pair[0] + pair[1] - taker
        state.anchor[part] = vertex
        if state.label[vertex] != part:
            move(terrain, state, aim, vertex, part)
    state.tally[WORK] += 3 * region.counts[SIZE]
    if _price(state, aim, style, pair) <= allowed:
        save(state)
    else:
        restore(terrain, state, aim)


@subroutine
def _wander(
    terrain: Terrain,
    state: State,
    aim: Aim,
    style: Style,
    border: Border,
    region: Region,
    pair: tuple[int, int],
) -> None:
    """Let the border between two parts wander, and keep the best place that it passed."""
    for edge in range(region.counts[EDGES]):
        a, b = region.members[region.ends[edge, 0]], region.members[region.ends[edge, 1]]
        if state.label[a] != state.label[b]:
            enlist(state, border, a)
            enlist(state, border, b)
    border.is_open[pair[0]] = border.is_open[pair[1]] = True
    pressure = 0.0
    for j in range(len(aim.low)):
        pressure += state.pressure[pair[0], j] + state.pressure[pair[1], j]
    per_strain = style.wander_per_strain * math.exp(3 * uniform(state.dice) - 1.5) / pressure
    per_cut = style.wander_per_cut * uniform(state.dice)
    best = _price(state, aim, style, pair)
    for _ in range(int(style.wander_sweeps * state.tally[BORDER])):
        place = below(state.dice, state.tally[BORDER])
        if try_flip(terrain, state, aim, border, place, (per_strain, per_cut)):
            price = _price(state, aim, style, pair)
            if price <= best or state.tally[VIOLATED] == 0:
                best = price
                save(state)
                if state.tally[VIOLATED] == 0:
                    break
    restore(terrain, state, aim)
    clear_border(state, border)
    border.is_open[pair[0]] = border.is_open[pair[1]] = False
