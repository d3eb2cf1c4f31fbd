"""Cycle Walk (DeFord, Herschlag and Mattingly, arXiv 2509.08629).

The state is a spanning tree of each part. All valid forests are equally likely in the limit, so a
plan is as likely as the product of its parts' numbers of spanning trees.

A move draws one of the C cut edges, and then one of the s edges between the same two parts. With
the two trees they close a cycle, which is cut at any other two edges that give valid parts. If both
draws are the same edge, the one tree that it makes is cut at any other valid edge: without that,
parts that meet at a bridge could never change. The way back has as many choices, so Metropolis and
Hastings accept with the chance C s / (C' s'). Between moves, the trees change within their parts.
"""

import math

from evenpart.engines.sampling.forests import (
    BEGIN,
    END,
    FLIPPED,
    JOINT,
    LENGTH,
    STAMP,
    Scratch,
    cut_spine,
    lay_spine,
    make_root,
    mix_trees,
)
from evenpart.engines.sampling.givens import Givens
from evenpart.engines.sampling.state import (
    CUT,
    STEPS,
    WORK,
    Chain,
    exchange,
    parts_across,
    random_cut_edge,
    window,
    within_caps,
)
from evenpart.kernels.jit import inlined, kernel, subroutine, wide
from evenpart.kernels.randomness import below, uniform

# Changes within trees for each move, over the width of a part.
_TREE_MOVES = 3


@kernel
def walk_cycles(given: Givens, chain: Chain, scratch: Scratch, steps: int, work: int) -> None:
    """Go on until either counter reaches its limit.

    A step is a fixed number of moves, refused ones included, or the limit would be another. It is
    the same backwards, so it is reversible, and may itself be refused for the sake of a cap.
    """
    width = wide(math.sqrt(len(chain.label) / len(given.low))) + 1
    while chain.counters[STEPS] < steps and chain.counters[WORK] < work:
        for _ in range(width):
            mix_trees(given, chain, scratch, _TREE_MOVES * width // 2)
            _move(given, chain, scratch)
            mix_trees(given, chain, scratch, _TREE_MOVES * width // 2)
        chain.counters[STEPS] += 1


@inlined
def _move(given: Givens, chain: Chain, scratch: Scratch) -> None:
    one, other = random_cut_edge(chain), random_cut_edge(chain)
    pair = parts_across(given, chain, one)
    while parts_across(given, chain, other) != pair:
        other = random_cut_edge(chain)
        chain.counters[WORK] += 1
    a, b = wide(given.edges[one, 0]), wide(given.edges[one, 1])
    side = wide(chain.label[given.edges[other, 0]] != chain.label[a])
    make_root(chain, scratch, wide(given.edges[other, side]))
    make_root(chain, scratch, b)
    chain.counters[WORK] += 80
    if one == other:
        found = _cut_tree(given, chain, scratch, a, b)
    else:
        lay_spine(chain, scratch, a, wide(given.edges[other, 1 - side]))
        found = _cut_cycle(given, chain, scratch)
    if found:
        ways = uniform(chain.random) / (float(chain.counters[CUT]) * chain.borders[pair])
        movers = scratch.queue[: _list_movers(given, chain, scratch)]
        exchange(given, chain, movers, pair[0] + pair[1])
        if ways * chain.counters[CUT] * chain.borders[pair] < 1 and within_caps(given, chain):
            cut_spine(chain, scratch)
        else:
            exchange(given, chain, movers, pair[0] + pair[1])


@subroutine
def _cut_cycle(given: Givens, chain: Chain, scratch: Scratch) -> bool:
    """Choose among the valid arcs of the spine, other than today's."""
    before, facts, found = scratch.before, scratch.facts, 0
    length, joint = facts[LENGTH], facts[JOINT]
    first, second = wide(chain.label[scratch.spine[0]]), wide(chain.label[scratch.spine[joint]])
    for flipped in range(1 if given.alike else 2):
        part, rest = (second, first) if flipped else (first, second)
        (low, high), shortest = window(given, wide(0), part, rest, before[0, length]), 1
        for begin in range(length - 1):
            shortest = max(shortest, begin + 1)
            while shortest < length and before[0, shortest] - before[0, begin] < low:
                shortest += 1
            end = shortest
            while end < length and before[0, end] - before[0, begin] <= high:
                fits = begin != 0 or end != joint or flipped == 1
                for j in range(1, len(before)):
                    least, most = window(given, wide(j), part, rest, before[j, length])
                    fits &= least <= before[j, end] - before[j, begin] <= most
                found += fits
                if fits and below(chain.random, found) == 0:
                    facts[BEGIN], facts[END], facts[FLIPPED] = begin, end, flipped
                end += 1
            chain.counters[WORK] += end - shortest
    return found > 0


@subroutine
def _cut_tree(given: Givens, chain: Chain, scratch: Scratch, a: int, b: int) -> bool:
    """Choose a valid subtree below either of two joined roots, and lay the spine from its top."""
    queue, sums, found, top = scratch.queue, chain.sums, 0, -1
    first, second = wide(chain.label[a]), wide(chain.label[b])
    lightest = min(given.low[first, 0], given.low[second, 0])
    queue[0], queue[1] = a, b
    head, size = 0, 2
    while head < size:
        vertex = wide(queue[head])
        # The roots both stand for today's cut, which counts only with the parts exchanged.
        for flipped in range(wide(head < 2), 1 if given.alike or head == 1 else 2):
            part = first + second - chain.label[vertex] if flipped else wide(chain.label[vertex])
            fits = True
            for j in range(len(sums)):
                total = sums[j, a] + sums[j, b]
                low, high = window(given, wide(j), part, first + second - part, total)
                fits &= low <= sums[j, vertex] <= high
            found += fits
            if fits and below(chain.random, found) == 0:
                top, scratch.facts[FLIPPED] = vertex, flipped
        for child in given.neighbours[given.start[vertex] : given.start[vertex + 1]]:
            if chain.parent[child] == vertex and sums[0, child] >= lightest:
                queue[size] = child
                size += 1
        head += 1
    chain.counters[WORK] += 8 * size
    if found > 0:
        lay_spine(chain, scratch, top, b if chain.label[top] == first else a)
        scratch.facts[BEGIN], scratch.facts[END] = 0, 1
    return found > 0


@subroutine
def _list_movers(given: Givens, chain: Chain, scratch: Scratch) -> int:
    """Those of the spine that change part, and all that hangs from them, go into `queue`."""
    facts, queue, size = scratch.facts, scratch.queue, 0
    begin, end, joint, flipped = facts[BEGIN], facts[END], facts[JOINT], facts[FLIPPED] == 1
    if given.alike:  # the same plan either way, so move the less
        before = scratch.before[0]
        flipped = before[min(end, joint)] - before[min(begin, joint)] < before[joint] // 2
    facts[STAMP] += 1
    for at in range(facts[LENGTH]):
        scratch.mark[scratch.spine[at]], queue[size] = facts[STAMP], scratch.spine[at]
        size += (begin <= at < end) ^ flipped != (at < joint)
    head = 0
    while head < size:
        vertex = wide(queue[head])
        for child in given.neighbours[given.start[vertex] : given.start[vertex + 1]]:
            queue[size] = child
            size += (chain.parent[child] == vertex) & (scratch.mark[child] != facts[STAMP])
        head += 1
    chain.counters[WORK] += 6 * size + 2 * facts[LENGTH]
    return size
