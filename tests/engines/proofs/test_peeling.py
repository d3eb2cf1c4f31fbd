"""Peeling's bounds and plans, against the listing of all plans."""

import math
import os
import random
from contextlib import closing
from itertools import combinations, islice

import networkx as nx
import numpy as np
import pytest
from brute_force import finish, random_weights

import evenpart
from evenpart.arrays import adjacency_of, simple_edges
from evenpart.budget import Budget, TooLarge
from evenpart.engines.ledger import Ledger
from evenpart.engines.proofs.peeling import rounds
from evenpart.engines.proofs.peeling.completions import completions_of
from evenpart.engines.proofs.peeling.cut_bounds import CutBounds
from evenpart.engines.proofs.peeling.dual import TURN, Resource
from evenpart.engines.proofs.peeling.engine import (
    existence_engine,
    peeling_engine,
    shortest_first_engine,
)
from evenpart.engines.proofs.peeling.graph import Sets, arc_graph_of
from evenpart.engines.proofs.peeling.walks import FAR
from evenpart.engines.proofs.peeling.workers import Workers
from evenpart.errors import LimitReached
from evenpart.problem.measure import EdgeSum, Measure
from evenpart.problem.problem import Plan, Problem

# For a long run: PEELING_SEEDS=30 pytest tests/engines/proofs/test_peeling.py
SEEDS = int(os.environ.get("PEELING_SEEDS", "1"))


class CutAsMeasured(EdgeSum):
    name, part_scores = "cut", None

    def value(self, plan):
        return plan.cut


def ledger_for(problem, parts, best=None, minimize=True):
    return Ledger(problem, CutAsMeasured() if minimize else "any", parts, parts, floor=0, best=best)


@pytest.fixture(params=["walks", "flows"])
def lister(request, monkeypatch):
    """Use one way of listing on every graph."""
    most = 1000 if request.param == "walks" else -1000
    monkeypatch.setattr(rounds, "_MOST_UNDRAWN", most)


def problem_of(edges, weights, low, high, costs=None):
    weights = np.array(weights, np.int64).reshape(len(weights), -1)
    edges, _ = simple_edges(len(weights), np.array(list(edges), np.int64).reshape(-1, 2))
    costs = np.ones(len(edges), np.int64) if costs is None else np.array(costs, np.int64)
    low, high = np.array(low, np.int64, ndmin=1), np.minimum(high, weights.sum(axis=0))
    return Problem(edges, adjacency_of(len(weights), edges), costs, weights, low, high)


def grid_edges(rows, columns):
    network = nx.grid_2d_graph(rows, columns)
    return [(a * columns + b, c * columns + d) for (a, b), (c, d) in network.edges]


def map_edges(rng, rows, columns, missing, stray):
    """A grid with diagonals, less some edges, and with some that cross others."""
    n, edges = rows * columns, grid_edges(rows, columns)
    for v in range(n - columns):
        if (v + 1) % columns:
            edges.append(rng.choice([(v, v + columns + 1), (v + 1, v + columns)]))
    edges = [edge for edge in edges if rng.random() >= missing]
    edges += [tuple(rng.sample(range(n), 2)) for _ in range(stray)]
    names = rng.sample(range(n), n)
    return sorted({tuple(sorted((names[a], names[b]))) for a, b in edges})


def random_costs(rng, edges):
    least, top = rng.choice([(1, 1), (1, 1), (0, 3), (1, 100), (0, 10**12)])
    return [0 if least == 0 and rng.random() < 0.2 else rng.randint(least, top) for _ in edges]


def planted(rng, edges, n, parts, slacks):
    """Bounds that a plan from a random spanning forest just meets, and that plan."""
    order, joined = rng.sample(edges, len(edges)), nx.utils.UnionFind(range(n))
    for largest in range(2, n + 1):
        for a, b in order:
            sets = list(joined.to_sets())
            if len(sets) > parts and sum(len(s) for s in sets if a in s or b in s) <= largest:
                joined.union(a, b)
    labels = np.unique([joined[v] for v in range(n)], return_inverse=True)[1].astype(np.int32)
    columns, low, high = [], [], []
    for _ in range(rng.choice([1, 1, 2, 3])):
        top, slack = rng.choice([3, 40, 10**12]), rng.choice(slacks)
        column = np.array([rng.randint(0, top) * (rng.random() > 0.15) for _ in range(n)])
        totals = [int(column[labels == part].sum()) for part in range(labels.max() + 1)]
        for part, total in enumerate(totals):
            column[rng.choice(np.flatnonzero(labels == part))] += max(totals) - total
        columns.append(column)
        low.append(max(totals) - int(slack * max(totals)))
        high.append(max(totals) + int(slack * max(totals)))
    problem = problem_of(edges, np.transpose(columns), low, high, random_costs(rng, edges))
    return problem, Plan.of(problem, labels)


def small_problem(seed):
    """Up to 12 vertices: planar, nearly planar or dense, and sometimes in pieces."""
    rng = random.Random(seed)
    rows, columns = rng.choice([(1, 2), (2, 3), (3, 3), (2, 5), (3, 4), (3, 4), (2, 6)])
    n = rows * columns
    edges = map_edges(rng, rows, columns, rng.choice([0, 0.15, 0.4]), rng.choice([0, 0, 2, 5]))
    if seed % 10 == 0 and n < 10:
        edges = [edge for edge in combinations(range(n), 2) if rng.random() < 0.6]
    if seed % 2:
        return planted(rng, edges, n, rng.randint(2, min(n, 5)), [0, 0.02, 0.2, 0.5])[0]
    weights, bounds = random_weights(rng, n)
    low = [low or 0 for low, _ in bounds.values()]
    high = [2**62 if high is None else high for _, high in bounds.values()]
    return problem_of(
        edges, np.transpose(list(weights.values())), low, high, random_costs(rng, edges)
    )


class AllPlans:
    """By plain enumeration. Sets of vertices are bits."""

    def __init__(self, problem):
        self.problem, self.everything = problem, (1 << problem.n) - 1
        self.edges, weights = problem.edges.tolist(), problem.weights.tolist()
        low, high = problem.low.tolist(), problem.high.tolist()
        around = [0] * problem.n
        for a, b in self.edges:
            around[a] |= 1 << b
            around[b] |= 1 << a
        self.parts = [[] for _ in weights]  # by their first vertex

        def grow(first, part, totals, fringe, barred):
            if all(map(int.__le__, totals, high)):
                if all(map(int.__ge__, totals, low)):
                    self.parts[first].append(part)
                while open_to := fringe & ~barred:
                    v = open_to.bit_length() - 1
                    barred |= 1 << v
                    more = list(map(int.__add__, totals, weights[v]))
                    grow(first, part | 1 << v, more, fringe | around[v], barred)

        for v in range(problem.n):
            grow(v, 1 << v, weights[v], around[v], (2 << v) - 1)
        costs = list(zip(self.edges, problem.edge_cost.tolist(), strict=True))
        self._border = {
            part: sum(cost for (a, b), cost in costs if (part >> a ^ part >> b) & 1)
            for own in self.parts
            for part in own
        }
        self._known = {0: {0: 0}}

    def borders(self, left):
        """For each number of parts that this set splits into, their least sum of borders."""
        if left not in self._known:
            least = self._known[left] = {}
            for part in self.parts[(left & -left).bit_length() - 1]:
                if part & left == part:
                    for count, rest in self.borders(left ^ part).items():
                        total = rest + self._border[part]
                        least[count + 1] = min(total, least.get(count + 1, total))
        return self._known[left]

    def plans(self, left, parts):
        if not left or not parts:
            yield from [[]] * (not left and not parts)
            return
        for part in self.parts[(left & -left).bit_length() - 1]:
            if part & left == part and parts - 1 in self.borders(left ^ part):
                yield from ([part, *rest] for rest in self.plans(left ^ part, parts - 1))

    def least_cut(self, parts):
        total = self.borders(self.everything).get(parts)
        return math.inf if total is None else total // 2

    def parts_of_plans(self, parts):
        return [part for part in self._border if parts - 1 in self.borders(self.everything ^ part)]


def assert_valid(problem, plan, parts):
    network = nx.Graph(problem.edges.tolist())
    network.add_nodes_from(range(problem.n))
    assert plan.parts == parts
    assert problem.admits(plan)
    for part in range(parts):
        assert nx.is_connected(network.subgraph(np.flatnonzero(plan.labels == part).tolist()))


def solved(problem, parts, best=None, threads=1, engine=peeling_engine):
    ledger, budget = ledger_for(problem, parts, best, engine is peeling_engine), Budget(120)
    for _ in engine(ledger, budget, threads):
        pass
    assert ledger.settled
    assert budget.held == 0
    if ledger.best is not None:
        assert_valid(problem, ledger.best, parts)
    return ledger


def test_the_least_cut_of_small_graphs(lister):
    with_plans = 0
    for seed in range(50 * SEEDS):
        problem = small_problem(seed)
        plans = AllPlans(problem)
        counts = list(plans.borders(plans.everything))
        for parts in {seed % 5 + 1, *random.Random(seed).sample(counts, min(2, len(counts)))}:
            assert solved(problem, parts).floor == plans.least_cut(parts), (seed, parts)
            with_plans += parts in counts
    assert with_plans > 40


def test_existence_is_decided(lister):
    verdicts = []
    for seed in range(1000, 1000 + 30 * SEEDS):
        problem, parts = small_problem(seed), seed % 3 + 2
        ledger = solved(problem, parts, engine=existence_engine)
        verdicts.append(ledger.best is not None)
        assert verdicts[-1] == (AllPlans(problem).least_cut(parts) < math.inf), seed
    assert 5 < sum(verdicts) < len(verdicts) - 5


def test_every_part_of_a_plan_is_listed_whatever_the_charges(lister):
    """Each limit is the border of some part, so no bound has any room to be too high."""
    listed_parts = 0
    for seed in range(40 * SEEDS):
        rng = random.Random(seed)
        rows, columns = rng.choice([(3, 4), (2, 7), (3, 5)])
        edges = map_edges(rng, rows, columns, rng.choice([0, 0.2]), rng.choice([0, 0, 1, 3]))
        problem, plan = planted(rng, edges, rows * columns, rng.randint(2, 5), [0, 0.1, 0.3])
        if problem.components[0] > 1:
            continue
        graph, cost = arc_graph_of(problem, plan.parts), problem.edge_cost[problem.adjacency.edge]
        charge = np.array([rng.randint(0, 8 * each) for each in cost.tolist()])
        arcs = list(zip(graph.tail.tolist(), graph.head.tolist(), charge.tolist(), strict=True))
        plans = AllPlans(problem)
        borders = {
            part: sum(each for a, b, each in arcs if part >> a & ~part >> b & 1)
            for part in plans.parts_of_plans(plan.parts)
        }
        with closing(Workers(1, Budget(None))) as workers:
            lister = finish(rounds.lister_for(graph, cost, workers))
            for limit in rng.choices(sorted(borders.values()), k=3):
                assert finish(lister.measure(charge, limit)) <= min(borders.values())
                sets = finish(lister.parts(limit))
                listed = dict(zip(sets.members[:, 0].tolist(), sets.border.tolist(), strict=True))
                assert {p: b for p, b in borders.items() if b <= limit}.items() <= listed.items(), (
                    seed
                )
                assert listed.keys() <= {part for own in plans.parts for part in own}
                listed_parts += len(listed)
    assert listed_parts > 500


def test_each_list_gives_a_true_bound_and_a_long_one_the_least_cut():
    exact_early = 0
    for seed in range(30 * SEEDS):
        rng = random.Random(seed)
        edges = map_edges(rng, 3, 4, 0.05, seed % 2)
        problem, plan = planted(rng, edges, 12, rng.randint(2, 6), [0.1, 0.3, 0.6])
        graph, plans = arc_graph_of(problem, plan.parts), AllPlans(problem)
        total, least = int(problem.edge_cost.sum()), plans.least_cut(plan.parts)
        half = CutBounds(graph, total).scale * problem.edge_cost // 2
        shift = np.array([rng.randint(-each, each) * (seed % 3 > 0) for each in half.tolist()])
        edge = problem.adjacency.edge
        charge = half[edge] + np.sign(graph.head - graph.tail) * shift[edge]
        members = np.array([part for own in plans.parts for part in own])[:, None]
        sets = Sets(members, (members >> graph.tail & ~members >> graph.head & 1) @ charge)
        sets = sets.take(np.argsort(sets.border))
        longest = int(sets.border[-1])
        for limit in [*rng.choices((sets.border - 1).clip(0).tolist(), k=8), int(charge.sum())]:
            cut_bounds = CutBounds(graph, total)
            with closing(Workers(1 + seed % 2, Budget(None))) as workers:
                list(cut_bounds.peel(sets.take(sets.border <= limit), charge, limit, workers))
            assert cut_bounds.floor <= least <= cut_bounds.cut, seed
            exact_early += cut_bounds.floor == least and limit < longest
        assert cut_bounds.floor == cut_bounds.cut
    assert exact_early > 50


def test_rounding_into_buckets_loses_no_border():
    """Two loose cycles and one with a whole part outside it close exactly on a part's weight."""
    rng, buckets = random.Random(0), 64
    for _ in range(100):
        part = rng.randrange(TURN // 3)
        ends = np.array([0, part, 2 * part, TURN])
        first, second = rng.randrange(TURN), rng.randrange(TURN)
        loose, inner = np.full((2, 1, buckets), FAR)
        loose[0, [first * buckets // TURN, second * buckets // TURN]] = 1
        inner[0, 2 * part * buckets // TURN] = 10
        outer = np.full((1, 1, 1, buckets), FAR)
        to_go = completions_of([Resource(ends[:0], ends, ends)], outer, inner, loose).loose[0]
        assert to_go[(part - first - second) % TURN * buckets // TURN] <= 2
        assert to_go[(2 * part - first) % TURN * buckets // TURN] <= 11


def test_planted_plans_on_larger_maps(monkeypatch):
    """Both ways of listing agree, from the planted plan or from none."""
    improved = 0
    for seed in range(8 * SEEDS):
        rng = random.Random(seed)
        rows, columns = rng.choice([(5, 6), (4, 9), (5, 8)])
        edges = map_edges(rng, rows, columns, rng.choice([0.1, 0.3]), rng.choice([0, 0, 1, 2]))
        problem, plan = planted(rng, edges, rows * columns, rng.randint(4, 6), [0, 0.01, 0.1])
        monkeypatch.setattr(rounds, "_MOST_UNDRAWN", 1000)
        least = solved(problem, plan.parts).floor
        monkeypatch.setattr(rounds, "_MOST_UNDRAWN", -1000)
        assert solved(problem, plan.parts, plan, threads=2).floor == least <= plan.cut, seed
        improved += least < plan.cut
    assert improved > 0


def narrow_problem(seed):
    """A window of a few units in large totals. In most, one vertex nearly fills a part."""
    rng = random.Random(seed)
    edges = map_edges(rng, 4, 4, 0.1, rng.choice([0, 0, 1]))
    problem, plan = planted(rng, edges, 16, rng.randint(3, 4), [0])
    step, members = rng.choice([10**4, 10**11]), np.flatnonzero(plan.labels == 0)
    weights = np.array([rng.randint(0, 3) for _ in range(16)])
    if seed % 3:
        weights[members[1:]] //= 3
    totals = np.bincount(plan.labels, weights).astype(np.int64)
    for part, total in enumerate(totals.tolist()):
        weights[np.flatnonzero(plan.labels == part)[0]] += totals.max() + 1 - total
    weights = step * weights + [rng.randint(0, 2) for _ in range(16)]
    totals = [int(weights[plan.labels == part].sum()) for part in range(plan.parts)]
    return problem_of(edges, weights, min(totals), max(totals), problem.edge_cost), plan.parts


@pytest.mark.parametrize("share", [0.1, 100])
def test_narrow_windows_and_heavy_vertices(monkeypatch, share):
    monkeypatch.setattr(rounds, "_HEAVY_SHARE", share)
    monkeypatch.setattr(rounds, "_SCARCE", 0)
    heavy = 0
    for seed in range(15 * SEEDS):
        problem, parts = narrow_problem(seed)
        assert problem.hard_to_hit
        assert solved(problem, parts).floor == AllPlans(problem).least_cut(parts), seed
        heavy += problem.weights.max() > 2 / 3 * problem.high[0]
    assert heavy > 3


class Unbounded(Measure):
    """Says nothing of borders, so that no plan can be passed over."""

    name, part_scores = "any", None

    def value(self, plan):
        return 1


def test_every_plan_is_handed_over_before_the_floor_passes_it(lister, monkeypatch):
    monkeypatch.setattr(rounds, "_SCARCE", 0)
    handed = 0
    for seed in range(24 * SEEDS):
        problem, parts = narrow_problem(seed) if seed % 2 else (small_problem(seed), seed % 3 + 2)
        plans, seen = AllPlans(problem), set()
        every = {frozenset(plan) for plan in plans.plans(plans.everything, parts)}
        if problem.components[0] > 1 or not 0 < len(every) < 3000:
            continue

        def witness(plan, finder, seen=seen):
            bits = 1 << np.arange(len(plan.labels))
            seen.add(frozenset(int(bits[plan.labels == k].sum()) for k in range(plan.parts)))

        measure, any_plan = Unbounded(), Plan.of(problem, np.zeros(problem.n, np.int32))
        measure.lengths = problem.edge_cost
        ledger = Ledger(problem, measure, parts, parts, best=any_plan, witness=witness)
        list(shortest_first_engine(ledger, Budget(120), 1 + seed % 2))
        assert ledger.settled
        assert seen == every, seed
        handed += len(seen)
    assert handed > 200


def test_the_least_cut_of_a_map_with_many_parts(lister):
    for seed in range(3 * SEEDS):
        rng = random.Random(seed)
        edges = map_edges(rng, 4, 6, 0.3, seed % 3)
        problem, plan = planted(rng, edges, 24, 8, [0, 0.1])
        assert solved(problem, plan.parts).floor == AllPlans(problem).least_cut(plan.parts), seed


def test_the_tables_agree_on_narrow_maps():
    for seed in range(4 * SEEDS):
        rng = random.Random(seed)
        edges = map_edges(rng, 2, 16, 0.05, 0)
        problem, plan = planted(rng, edges, 32, rng.randint(3, 6), [0, 0.05])
        names = "abc"[: problem.q]
        network = evenpart.Graph.from_edges(
            problem.edges,
            dict(zip(names, problem.weights.T, strict=True)),
            edge_weights={"cost": problem.edge_cost},
        )
        ends = zip(problem.low.tolist(), problem.high.tolist(), strict=True)
        bounds = dict(zip(names, ends, strict=True))
        result = evenpart.solve(
            network, bounds, plan.parts, minimize="cut", edge_weight="cost", method="treewidth"
        )
        assert result.status == "optimal"
        assert solved(problem, plan.parts).floor == result.cut, seed


def test_a_part_that_rings_another(lister):
    """The heavy middle of a grid stands alone, and what is around it must be one part or two."""
    weights = [1] * 25
    weights[12] = 24
    assert solved(problem_of(grid_edges(5, 5), weights, 24, 24), 2).floor == 4
    weights[6] = weights[18] = 23
    weights[12] = 1
    assert solved(problem_of(grid_edges(5, 5), weights, 23, 23), 3).floor == 8


def test_a_remainder_in_pieces(lister):
    """The hub of a star takes one arm with it, and leaves the others apart."""
    arms = [(0, v) for v in range(1, 6)]
    assert solved(problem_of(arms, [0, 5, 5, 5, 5, 5], 5, 5, [9, 1, 2, 3, 4]), 5).floor == 10
    assert solved(problem_of(grid_edges(2, 12), [1] * 24, 6, 6), 4).floor == 6


def test_a_part_held_together_by_an_edge_that_cannot_be_drawn(lister):
    weights = [0] * 36
    weights[7] = weights[28] = 1
    weights[21] = 2
    edges = sorted([*grid_edges(6, 6), (7, 28)])
    costs = [1 if {7, 28} & set(edge) else 9 for edge in edges]
    assert solved(problem_of(edges, weights, 2, 2, costs), 2).floor == 8


def test_zero_weights_and_zero_costs(lister):
    assert solved(problem_of(grid_edges(3, 3), [0] * 9, 0, 0), 3).floor == 4
    assert solved(problem_of(grid_edges(3, 3), [1] + [0] * 7 + [1], 1, 1), 2).floor == 2
    assert solved(problem_of(grid_edges(3, 3), [1] * 9, 3, 3, [0] * 12), 3).floor == 0


def test_totals_near_the_end_of_64_bits(lister):
    weight, cost = 2**62 // 12 - 1, 2**62 // 17 - 1
    problem = problem_of(grid_edges(3, 4), [weight] * 12, 3 * weight, 3 * weight, [cost] * 17)
    assert solved(problem, 4).floor == 9 * cost


def test_components_divide_the_parts_at_the_least_cost():
    edges = grid_edges(2, 3) + [(v, v + 1) for v in range(6, 11)]
    ledger = solved(problem_of(edges, [1] * 15, 1, 4), 8)
    assert ledger.floor == 2 + 2


def test_a_larger_grid_in_quarters():
    assert solved(problem_of(grid_edges(12, 12), [1] * 144, 36, 36), 4).floor == 24


def test_many_parts_get_a_bound_long_before_a_proof():
    ledger = ledger_for(problem_of(grid_edges(16, 16), [1] * 256, 16, 16), 16)
    with closing(peeling_engine(ledger, Budget(None), 1)) as engine:
        next(_ for _ in islice(engine, 300) if ledger.floor >= 80)
    assert ledger.floor <= 96


def test_it_ends_with_a_true_bound_if_the_ledger_refuses_its_plans(monkeypatch):
    problem = problem_of(grid_edges(4, 4), [1] * 16, 4, 4)
    stripes = Plan.of(problem, np.arange(16, dtype=np.int32) // 4)
    monkeypatch.setattr(Ledger, "offer", lambda *_: None)
    for engine, best, floor in [
        (peeling_engine, stripes, 8),
        (peeling_engine, None, 8),
        (existence_engine, None, 0),
    ]:
        ledger = ledger_for(problem, 4, best, engine is peeling_engine)
        list(engine(ledger, Budget(None), 1))
        assert (ledger.floor, ledger.best) == (floor, best)


def test_threads_repeat_their_run():
    problem = problem_of(
        grid_edges(9, 10), np.random.default_rng(0).integers(50, 99, 90), 1600, 1750
    )
    ledgers = [ledger_for(problem, 4) for _ in range(2)]
    first, second = (list(peeling_engine(ledger, Budget(None), 3)) for ledger in ledgers)
    assert first == second
    assert np.array_equal(ledgers[0].best.labels, ledgers[1].best.labels)


@pytest.mark.usefixtures("ticking_clock")
def test_limits_stop_it_and_free_its_memory():
    problem = problem_of(grid_edges(12, 12), [1] * 144, 20, 30)
    for budget, stop in [(Budget(5), LimitReached), (Budget(10**9, "300KB"), TooLarge)]:
        with pytest.raises(stop):
            list(peeling_engine(ledger_for(problem, 6), budget, 2))
        assert budget.held == 0
