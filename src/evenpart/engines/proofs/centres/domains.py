"""Branch on the part of one vertex after another, with rates, weights and connectivity to prune.

A vertex's domain has a bit for each part that it may still join.
"""

import math
from typing import NamedTuple

from evenpart.arrays import (
    Adjacency,
    Floats,
    Floats2D,
    Floats3D,
    Indices,
    Ints,
    Ints2D,
    Ints3D,
)
from evenpart.kernels.jit import inlined, kernel, subroutine, wide

MOST_PARTS = 62
OVER, FOUND, PAUSED = range(3)
_DEAD, _STEADY, _NARROWED = range(3)
_SLICE = 5_000_000
# Vertices whose choices differ by less than this fraction of the limit are decided by size alone.
_SLIGHT_REGRET = 0.002


class Leaf(NamedTuple):
    cost: Floats2D  # (n, parts)
    weights: Ints2D  # (n, q)
    total: Ints
    window: Ints3D  # (parts, 2, q)
    home: Indices  # the vertex of each part's centre
    size: Floats  # how much deciding each vertex tells
    rounding: float


class Stack(NamedTuple):
    domains: Ints2D  # (depth, n)
    rates: Floats3D  # (depth, parts, q)
    depth: Ints  # one number
    looked: Ints  # one number: pairs of a vertex and a part, in this slice
    label: Indices  # each vertex's cheapest part
    queue: Indices
    reached: Ints  # the parts whose centres can reach each vertex
    reduced: Floats2D  # (n, parts): the cost less the rates
    regret: Floats  # of each open vertex: how much dearer its next best part is


@kernel
def descend(graph: Adjacency, leaf: Leaf, stack: Stack, limit: float) -> int:
    """Go on with the search for a slice. If a plan is `FOUND`, it is in `label`."""
    n, parts = leaf.cost.shape
    stack.looked[0] = 0
    while stack.depth[0] >= 0:
        if stack.looked[0] > _SLICE:
            return PAUSED
        depth = stack.depth[0]
        domain, rates = stack.domains[depth], stack.rates[depth]
        stack.looked[0] += n * parts * (8 + 4 * len(leaf.total))
        state = _by_rates(leaf, stack, domain, rates, limit)
        state = _by_reach(graph, leaf, stack, domain) if state != _DEAD else state
        weighed = _by_weight(leaf, stack, domain) if state != _DEAD else state
        if weighed == _DEAD:
            stack.depth[0] -= 1
        if weighed != _STEADY or state != _STEADY:
            continue
        chosen, merit = -1, -1.0
        for v in range(n):
            if not _single(domain[v]):
                worth = leaf.size[v] / (stack.regret[v] + _SLIGHT_REGRET * limit)
                if chosen < 0 or worth > merit:
                    chosen, merit = v, worth
        if chosen < 0:
            stack.depth[0] -= 1
            return FOUND
        for v in range(n):
            stack.domains[depth + 1, v] = domain[v]
        for part in range(parts):
            for j in range(len(leaf.total)):
                stack.rates[depth + 1, part, j] = rates[part, j]
        stack.domains[depth + 1, chosen] = 1 << wide(stack.label[chosen])
        domain[chosen] &= ~stack.domains[depth + 1, chosen]
        stack.depth[0] += 1
    return OVER


@subroutine
def _by_rates(leaf: Leaf, stack: Stack, domain: Ints, rates: Floats, limit: float) -> int:
    """Drop each choice that would take the bound to the limit. The cheapest always stays."""
    n, parts = leaf.cost.shape
    bound = size = 0.0
    for part in range(parts):
        _reduce(leaf, stack, rates, part)
    for part in range(parts):
        for j in range(len(leaf.total)):
            rates[part, j] = _best_rate(leaf, stack, domain, rates[part, j], part, j)
            _reduce(leaf, stack, rates, part)
            bound += rates[part, j] * leaf.window[part, 0 if rates[part, j] > 0 else 1, j]
            size += 3 * abs(rates[part, j]) * leaf.total[j]
    for v in range(n):
        if domain[v] == 0:
            return _DEAD
        stack.label[v] = _cheapest(stack, v, domain[v])
        bound += stack.reduced[v, stack.label[v]]
    slack = limit - bound + leaf.rounding * (size + abs(bound) + limit)
    if slack <= 0:
        return _DEAD
    for v in range(n):
        stack.regret[v] = math.inf
        for part in range(0 if _single(domain[v]) else parts):
            if domain[v] >> part & 1 and part != stack.label[v]:
                extra = stack.reduced[v, part] - stack.reduced[v, stack.label[v]]
                stack.regret[v] = min(stack.regret[v], extra)
                if extra >= slack:
                    domain[v] &= ~(1 << part)
    return _STEADY


@subroutine
def _best_rate(leaf: Leaf, stack: Stack, domain: Ints, rate: float, part: int, j: int) -> float:
    """Move one rate past the points at which vertices change sides, until the part fits."""
    load = count = 0
    for v in range(len(domain)):
        if domain[v] == 1 << part:
            load += leaf.weights[v, j]
        elif domain[v] >> part & 1 and leaf.weights[v, j] > 0:
            rival = stack.reduced[v, _cheapest(stack, v, domain[v] & ~(1 << part))]
            turn = rate + (stack.reduced[v, part] - rival) / leaf.weights[v, j]
            load += leaf.weights[v, j] * (turn < rate)
            stack.queue[count], stack.regret[count] = v, turn
            count += 1
    low, high, start = leaf.window[part, 0, j], leaf.window[part, 1, j], rate
    sign = 1 if load < (high if rate < 0 else low) else -1
    # A positive rate aims at the lower bound and a negative one at the upper; 0 takes either.
    while load < (high if rate < 0 else low) if sign > 0 else load > (low if rate > 0 else high):
        nearest, turn = -1, math.inf
        for at in range(count):
            if (stack.regret[at] < start) == (sign < 0) and sign * stack.regret[at] < turn:
                nearest, turn = at, sign * stack.regret[at]
        stack.looked[0] += count
        if sign * rate < 0 <= turn:
            rate = 0.0
        elif nearest < 0:
            break
        else:
            rate, stack.regret[nearest] = sign * turn, sign * math.inf
            load += sign * leaf.weights[stack.queue[nearest], j]
    return rate


@subroutine
def _by_reach(graph: Adjacency, leaf: Leaf, stack: Stack, domain: Ints) -> int:
    """A vertex can join only a part whose centre it reaches through others that can."""
    for v in range(len(domain)):
        stack.reached[v] = 0
    for part in range(len(leaf.home)):
        bit, at, end = 1 << part, 0, 1
        if not domain[leaf.home[part]] & bit:
            return _DEAD
        stack.queue[0] = leaf.home[part]
        stack.reached[leaf.home[part]] |= bit
        while at < end:
            v = stack.queue[at]
            for u in graph.neighbours[graph.start[v] : graph.start[v + 1]]:
                if domain[u] & ~stack.reached[u] & bit:
                    stack.reached[u] |= bit
                    stack.queue[end] = u
                    end += 1
            at += 1
    state = _STEADY
    for v in range(len(domain)):
        if stack.reached[v] == 0:
            return _DEAD
        if not stack.reached[v] >> wide(stack.label[v]) & 1:
            state = _NARROWED
        domain[v] = stack.reached[v]
    return state


@subroutine
def _by_weight(leaf: Leaf, stack: Stack, domain: Ints) -> int:
    """Keep out what would overfill a part, and give it what it cannot do without."""
    state = _STEADY
    for part in range(len(leaf.home)):
        bit = 1 << part
        for j in range(len(leaf.total)):
            room, spare = leaf.window[part, 1, j], -leaf.window[part, 0, j]
            for v in range(len(domain)):
                room -= leaf.weights[v, j] * (domain[v] == bit)
                spare += leaf.weights[v, j] * (domain[v] >> part & 1)
            if room < 0 or spare < 0:
                return _DEAD
            for v in range(len(domain)):
                if leaf.weights[v, j] > min(room, spare) and domain[v] & bit and domain[v] != bit:
                    domain[v] = domain[v] & ~bit if leaf.weights[v, j] > room else bit
                    state = _NARROWED
    return state


@inlined
def _reduce(leaf: Leaf, stack: Stack, rates: Floats, part: int) -> None:
    for v in range(len(leaf.cost)):
        reduced = leaf.cost[v, part]
        for j in range(len(leaf.total)):
            reduced -= rates[part, j] * leaf.weights[v, j]
        stack.reduced[v, part] = reduced


@inlined
def _cheapest(stack: Stack, v: int, parts: int) -> int:
    best = -1
    for part in range(stack.reduced.shape[1]):
        if parts >> part & 1 and (best < 0 or stack.reduced[v, part] < stack.reduced[v, best]):
            best = part
    return best


@inlined
def _single(bits: int) -> bool:
    return bits & (bits - 1) == 0
