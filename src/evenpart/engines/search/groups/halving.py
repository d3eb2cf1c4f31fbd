"""Cut a region in two along a short border, on whole groups, opening only those that balance needs.

The groupings come largest first, as counties before precincts. A rough cut is made on whole
counties. Then one on its border is opened into precincts and the cut made finer, and so on down to
the vertices. What is not opened cannot be split, so no move has to count splits.
"""

from collections.abc import Generator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from evenpart.arrays import (
    Flags,
    Floats,
    Indices,
    Indices2D,
    Ints,
    adjacency_of,
    components_of,
    sum_by,
)
from evenpart.engines.search import tuning
from evenpart.engines.search.coarsen import Level, by_chunk, chunks_in, levels_of, pieces_level
from evenpart.engines.search.partition import Partition, holding_still, mean_cost
from evenpart.engines.search.starts import Building, NoStart, Starts
from evenpart.engines.search.state import Penalties, WeightedGraph
from evenpart.engines.search.targets import Targets
from evenpart.problem.problem import Problem
from evenpart.problem.rules import Roles, Ties

_SIDES = 2
_ANY_CUT = 2**62
Sides = Generator[float, None, Indices | None]


class Halving(NamedTuple):
    """The arrays are beside `vertices`."""

    vertices: Indices
    groups: Indices2D  # [grouping, vertex]; -1 where a vertex is alone. No two share a number.
    allowed: Ints  # by grouping: how many groups may be split
    targets: Targets  # of the two sides
    tie: Indices | None  # 0 or 1 where a side holds it; those with one higher number share a side
    hint: Indices | None = None  # sides to begin from
    kept: int = 0  # in so many groupings, the groups that the hint splits are open from the start
    pieces: Indices | None = None  # those with one number should share a side too


class Halver:
    def __init__(self, graph: WeightedGraph, rng: np.random.Generator) -> None:
        self._graph, self._rng = graph, rng
        self._mean_edge = mean_cost(graph.cost[:: 1 + len(graph.cost) // 100])

    def halve(self, task: Halving) -> Sides:
        """Each vertex's side. Both are connected and within their windows."""
        groups, sides = task.groups, None
        is_open = groups < 0
        for at, row in enumerate(groups):
            if at < task.kept and task.hint is not None:
                is_open[at] |= on_both_sides(row, task.hint)
            if task.tie is not None:
                is_open[at] |= on_both_sides(row, task.tie)
        for stage in range(task.kept, len(groups) + 1):
            keys = np.full(len(task.vertices), -1, np.int32)
            for row, opened in zip(groups[::-1], is_open[::-1], strict=True):
                keys = np.where(opened, keys, row)
            level = pieces_level(self._graph, task.vertices, keys)
            yield 60_000.0 + 14 * len(keys) + len(self._graph.weights) // 8
            finest = by_chunk(level.chunk, np.asarray(is_open[:stage].all(axis=0)))
            keys = by_chunk(level.chunk, keys)
            begun = None if sides is None else by_chunk(level.chunk, sides)
            # A piece that moved without the rest of its group would split it.
            in_pieces = (np.bincount(keys + 1)[keys + 1] > 1) & (keys >= 0) & ~finest
            if begun is not None or self._rng.random() < tuning.TYING_CHANCE:
                level = level._replace(graph=holding_still(level.graph, in_pieces))
                task = task._replace(pieces=np.where(in_pieces, keys, -1)[level.chunk])
            keys = np.where(finest, keys, -1)
            if stage == len(groups) or task.allowed[stage] <= 0 or keys.max() < 0:
                found = yield from self._cut(task, level, finest, begun, None)
                return None if found is None else found[level.chunk]
            too_heavy = np.all(np.any(level.graph.weights[:, None] > task.targets.high, 2), 1)
            if sides is None and (forced := keys[too_heavy | (len(keys) == 1)]).size:
                is_open[stage] |= np.isin(groups[stage], forced)
                continue
            spent = len(np.unique(groups[stage, is_open[stage] & (groups[stage] >= 0)]))
            allowed = task.allowed[stage] - spent
            rough = yield from self._rough_cut(task, level, keys, begun, allowed)
            if rough is None:
                return None
            sides = rough[0][level.chunk]
            is_open[stage] |= np.isin(groups[stage], rough[1])
        raise AssertionError("the last stage returns")

    def _rough_cut(
        self, task: Halving, level: Level, keys: Indices, begun: Indices | None, allowed: int
    ) -> Generator[float, None, tuple[Indices, Indices] | None]:
        """Sides that one group on the border could balance, and the groups to open."""
        rng, whole = self._rng, keys >= 0
        weights = level.graph.weights[whole]
        load = (weights / np.maximum(task.targets.total, 1)).sum(axis=1) + 1e-12
        best, least = None, np.inf
        wanted = int(rng.integers(1, 1 + tuning.ROUGH_CUTS)) if begun is None else 1
        for _ in range(tuning.ROUGH_TRIES):
            typical = weights[rng.choice(len(load), p=load / load.sum())]
            leeway = (typical * tuning.ROUGH_LEEWAY * rng.random()).astype(np.int64)
            sides = yield from self._cut(task, level, whole, begun, leeway)
            if sides is None:
                continue
            # A group whose pieces lie on both sides is split already.
            split = on_both_sides(keys, sides)
            more = allowed - len(np.unique(keys[split]))
            cuts = self._cuts_if_opened(level, sides, task.targets)
            cuts = np.where(whole if more > 0 else split, cuts, np.inf)
            cuts += 4 * _ANY_CUT * float(max(0, -more))
            if cuts.min() < least or best is None:
                order = np.argsort(cuts)[: np.isfinite(cuts).sum()]
                # Any further ones are where the border is longest, as it may be straightened there.
                noise = rng.lognormal(0, tuning.OPENING_NOISE, len(keys))
                length = _across(level.graph, sides) * noise
                order[1:] = order[1:][np.argsort(-length[order[1:]])]
                chosen = keys[order[~split[order]][: max(0, more)]]
                best, least = (sides, np.union1d(chosen, keys[split])), cuts.min()
            wanted -= cuts.min() < _ANY_CUT
            if wanted == 0:
                break
        return best

    def _cuts_if_opened(self, level: Level, sides: Indices, targets: Targets) -> Floats:
        """A guess at the cut, if just that chunk gave up what the balance needs.

        At least `_ANY_CUT` if it has too little, and infinite if it is not on the border.
        """
        graph, count = level.graph, len(sides)
        across, around = _across(graph, sides), _across(graph, np.arange(count, dtype=np.int32))
        totals = sum_by(sides, graph.weights, _SIDES)
        surplus = np.maximum(totals - targets.high, (targets.low - totals)[::-1])
        fraction = np.maximum(surplus[sides] / (graph.weights + 0.5), 0).max(axis=1)
        enough = (fraction < 1) & ((fraction > 0) | (surplus <= 0).all())
        fraction = np.minimum(fraction, 1)
        # Its width is guessed from its border, which at the map's edge is short, and from its size.
        width = np.maximum(around / 4, np.sqrt(level.size) * self._mean_edge)
        width *= self._rng.lognormal(0, tuning.OPENING_NOISE, count)
        change = fraction * (around - 2 * across) + 2 * width * np.sqrt(fraction * (1 - fraction))
        cuts = across.sum() / 2 + change - 0.1 * across * self._rng.random(count)
        cuts = np.where(enough, cuts, _ANY_CUT * (1 + self._rng.random(count) + (fraction == 0)))
        return np.where(across > 0, cuts, np.inf)

    def _cut(
        self, task: Halving, level: Level, fine: Flags, sides: Indices | None, leeway: Ints | None
    ) -> Sides:
        """Anneal level by level. `fine` vertices set the scale. No leeway asks for validity."""
        graph, targets, rng = level.graph, task.targets, self._rng
        if len(fine) < _SIDES:
            return None
        fine = fine if fine.any() else ~fine
        if leeway is not None:
            targets = replace(targets, low=targets.low - leeway, high=targets.high + leeway)
        movable = graph.weights[fine].sum(axis=0)
        apart = _kept_apart(task, level) if sides is None else sides
        enough = int(np.count_nonzero(~fine)) + tuning.HALVING_COARSEST
        heaviest = 3 * movable // tuning.HALVING_COARSEST
        levels, labels = yield from levels_of(graph, apart, heaviest, enough, 0, rng)
        fines = [fine]
        for coarser in levels[1:]:
            fines.append(np.bincount(coarser.chunk, fines[-1]) > 0)
        if sides is None:
            chunk = chunks_in(levels)[-1][level.chunk]
            if (grown := (yield from self._grown(task, levels[-1], chunk))) is None:
                return None
            labels = grown
        # So many vertices would the region have, were all like the fine ones.
        scale = float((targets.total / (movable + 0.5)).max())
        for depth in reversed(range(len(levels))):
            own, counted = levels[depth].graph, fines[depth]
            n = max(1.0, np.count_nonzero(counted) * scale)
            leeway_here = tuning.HALVING_LEEWAY * (depth > 0)
            penalties = targets.penalties(n, tuning.HALVING_PULL, leeway=leeway_here)
            partition = Partition(own, labels, penalties, rng)
            partition.mean_edge = mean_cost(own.cost[counted[own.neighbours]])
            yield 25_000.0
            is_first = depth == len(levels) - 1
            yield from partition.anneal(tuning.FIRST_HALVING if is_first else tuning.HALVING)
            if depth in tuning.FLOW_LEVELS and np.count_nonzero(counted) > tuning.ROOMY:
                loose = targets.penalties(n, leeway=tuning.FLOW_LEEWAY)
                partition = yield from self._at_least_cut(partition, loose)
            labels = partition.labels[levels[depth].chunk]
        if leeway is not None:
            return labels
        # The two windows may leave a side less room than its own does.
        low = np.maximum(targets.low, targets.total - targets.high[::-1])
        high = np.minimum(targets.high, targets.total - targets.low[::-1]).clip(low)
        odds = replace(targets, low=low, high=high).windows_per_vertex(n)
        odds = min(odds, tuning.ODDS_PER_VERTEX * int(fine.sum()))
        return (yield from _balanced(partition, odds))

    def _at_least_cut(self, partition: Partition, loose: Penalties) -> Building:
        """The same sides, with the least cut near their border that the loose windows allow."""
        flowing = Partition(partition.graph, partition.labels, loose, self._rng)
        while (yield from flowing.cut_corridors(tuning.FLOW_DEPTH)).any():
            pass
        moved = Partition(partition.graph, flowing.labels, partition.penalties, self._rng)
        moved.mean_edge = partition.mean_edge
        return moved

    def _grown(self, task: Halving, level: Level, chunk: Indices) -> Sides:
        """Two connected sides of about the right weight. `chunk` is beside `task.vertices`."""
        graph, targets, count = level.graph, task.targets, len(level.size)
        tails = np.repeat(np.arange(count, dtype=np.int32), np.diff(graph.start))
        forward = tails < graph.neighbours
        edges, cost = np.c_[tails, graph.neighbours][forward], graph.cost[forward]
        held, rules = np.full(count, -1, np.int32), []
        links, nodes = np.zeros((0, 2), np.int32), count
        for numbers in (task.tie, task.pieces):
            if numbers is not None:
                tied = np.flatnonzero(numbers >= 0)
                links = np.r_[links, np.c_[chunk[tied], nodes + numbers[tied]]].astype(np.int32)
            nodes += _SIDES + (0 if numbers is None else int(numbers.max(initial=0)))
        if len(links):
            number = components_of(nodes, links)[1]
            if number[count] == number[count + 1]:
                return None
            for side in range(_SIDES):
                held[number[:count] == number[count + side]] = side
            several = np.bincount(number[:count])[number[:count]] > 1
            rules = [Ties(np.where(several, number[:count], np.int32(-1)))] * bool(several.any())
        ends = np.zeros_like(targets.total), targets.total
        roles = Roles(targets.low, targets.high, held)
        adjacency = adjacency_of(count, edges)
        problem = Problem(edges, adjacency, cost, graph.weights, *ends, (roles, *rules))
        hint = None
        if task.hint is not None:
            hint = (np.bincount(chunk, task.hint - 0.5, count) > 0).astype(np.int32)
        yield 30_000.0
        try:
            return (yield from Starts(problem, False, self._rng).grown(targets, hint))
        except NoStart:
            return None


def _kept_apart(task: Halving, level: Level) -> Indices:
    """Labels within which the first coarsening must stay."""
    apart = np.zeros(len(level.size), np.int32)
    if task.tie is not None:
        tied = task.tie >= 0
        apart[level.chunk[tied]] = 1 + np.minimum(task.tie[tied], _SIDES)
    return apart


def _balanced(partition: Partition, windows_per_vertex: float) -> Sides:
    """The shortest valid border that a walk passes. It may have to hit one exact total."""
    best = partition.labels.copy() if partition.valid else None
    record = partition.cut if partition.valid else _ANY_CUT
    for schedule in tuning.to_hit(tuning.BALANCING, windows_per_vertex):
        found = yield from partition.anneal(schedule, record)
        if found is not None or best is not None:
            return best if found is None else found
    return None


def _across(graph: WeightedGraph, sides: Indices) -> Floats:
    """For each vertex, the cost of its edges to the other side."""
    tails = np.repeat(np.arange(len(sides)), np.diff(graph.start))
    crosses = sides[tails] != sides[graph.neighbours]
    return np.bincount(tails, (graph.cost + 1e-9) * crosses, len(sides)).astype(float)


def on_both_sides(groups: Indices, sides: Indices) -> Flags:
    """For each vertex, whether its group has vertices on side 0 and on side 1."""
    met = np.zeros((_SIDES, groups.max() + 2), np.bool_)
    for side in range(_SIDES):
        met[side, groups[sides == side]] = True
    return (met[0] & met[1])[groups] & (groups >= 0)
