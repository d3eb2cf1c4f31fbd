"""The bound on splits against brute force, with no other engine to hide a false one."""

import math
import random
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from brute_force import finish
from grouped_cases import SPLITS, goal_for, least_splits, small_case
from ruled_cases import RuledCase, ruled_case

from evenpart.budget import Budget
from evenpart.engines.ledger import SECOND, Ledger
from evenpart.engines.proofs.prices.covering import Covering, Decisions
from evenpart.engines.proofs.prices.generation import Relaxation
from evenpart.engines.proofs.prices.master import Prices
from evenpart.engines.proofs.prices.pricing import Pricer
from evenpart.engines.turns import capped


def bounds_of(case, wanted=math.inf):
    """By counting and by clusters. The ledger has no plan, which would hold its floor down."""
    goal = goal_for(case)
    objective, problem = goal.ranked[0], goal.instance.problem
    parts = len(case.parts) if isinstance(case.parts, list) else case.parts
    ledger = Ledger(problem, objective, parts, parts, wanted=wanted)
    ledger.raise_floor(*objective.floor(problem, parts), "presolve")
    counted, (turn,) = ledger.floor, objective.provers(ledger, Budget(None), 1)
    for _ in capped(turn.engine, 0.5 * SECOND):
        pass
    return counted, ledger.floor


def test_the_bound_is_true_and_mostly_exact():
    raised = exact = 0
    for seed in range(60):
        case = small_case(seed)
        (counted, bound), least = bounds_of(case), least_splits(case)
        assert bound <= least, seed
        assert bounds_of(case, wanted=least)[1] <= least, seed  # large clusters are left out
        raised, exact = raised + (bound > counted), exact + (bound == least)
    assert raised > 12
    assert exact > 40


def test_the_bound_is_true_for_parts_with_rules():
    cases = [ruled_case(seed, [SPLITS], largest=7) for seed in range(150)]
    cases = [case for case in cases if isinstance(case.parts, list) and case.minimize]
    cases = [case for case in cases if not case.at_most and case.plans]
    assert len(cases) > 8
    for case in cases:
        assert bounds_of(case)[1] <= least_splits(case)


def counties_case(edges, totals, low, high, parts):
    """Each county is a path of units that weigh 1, and all its borders are at the first."""
    first = np.cumsum([0, *totals]).tolist()
    county = np.repeat(np.arange(len(totals)), totals)
    links = [(v - 1, v) for v in range(1, first[-1]) if v not in first]
    links += [(first[a], first[b]) for a, b in edges]
    columns = {"county": county, "a": np.ones(len(county), np.int64)}
    return RuledCase(len(county), links, columns, {}, {"a": (low, high)}, parts, minimize=[SPLITS])


def clusters_in(network, totals, low, high):
    """The fewest and the most parts of each connected set of counties that holds some."""
    found = {}
    for size in range(1, len(network) + 1):
        for members in combinations(network, size):
            total = sum(totals[v] for v in members)
            fewest, most = -(-total // high), total // low
            if fewest <= most and nx.is_connected(network.subgraph(members)):
                found[frozenset(members)] = fewest, most
    return found


def clusterings(clusters, left):
    if not left:
        yield []
    for members in clusters:
        if left and min(left) in members and members <= left:
            yield from ([members, *rest] for rest in clusterings(clusters, left - members))


def random_counties(seed):
    rng = random.Random(seed)
    network = nx.connected_watts_strogatz_graph(9, 4, 0.3, seed=seed)
    network.remove_edges_from(
        rng.sample(sorted(network.edges - nx.bfs_tree(network, 0).to_undirected().edges), 4)
    )
    totals = [
        rng.choice([rng.randint(1, 45), rng.randint(9, 11), rng.randint(9, 11)]) for _ in network
    ]
    if seed % 3 == 0:  # fractions of pairs cover two triangles, so only branching proves the bound
        network = nx.complete_bipartite_graph(6, 2)
        network.add_edges_from([(0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (3, 5), (7, 8)])
        network.add_edge(*rng.sample(range(9), 2))
        totals = [10] * 6 + [40, 40, 20]
    parts = max(2, round(sum(totals) / 20))
    low, high = sum(totals) // parts - 1, -(-sum(totals) // parts) + seed % 2
    case = counties_case(network.edges, totals, low, high, parts)
    return network, totals, case, clusters_in(network, totals, low, high)


@pytest.mark.parametrize("cuts", [False, True])
def test_branching_finds_the_most_clusters(cuts, monkeypatch):
    if not cuts:
        monkeypatch.setattr(Relaxation, "cut", lambda *_: False)
    exact = 0
    for seed in range(24):
        network, _, case, clusters = random_counties(seed)
        most = max(
            len(chosen)
            for chosen in clusterings(clusters, frozenset(network))
            if sum(clusters[c][0] for c in chosen) <= case.parts
            if sum(clusters[c][1] for c in chosen) >= case.parts
        )
        bound = bounds_of(case)[1]
        assert bound <= case.parts - most, seed
        exact += bound == case.parts - most
    assert exact >= 22


def test_any_prices_give_the_cheapest_cluster():
    proofs = 0
    for seed in range(15):
        _, totals, case, clusters = random_counties(seed)
        rng, problem = np.random.default_rng(seed), goal_for(case).instance.problem
        counties = problem.contracted(case.columns["county"].astype(np.int32), 9)
        covering = Covering(counties, 1, parts=case.parts)
        for _ in range(10):
            per_part = rng.integers(0, 32) / 16
            vertices = np.round(rng.normal(7, 3, 9) - per_part * np.array(totals) * 0.8) / 16
            prices = Prices(vertices, np.zeros((0, 3), np.int32), np.zeros(0), per_part)
            least = min(per_part * clusters[c][0] + vertices[list(c)].sum() for c in clusters)
            found = finish(Pricer(covering, Decisions(), case.parts).round(prices, 10**9))
            listed = per_part * covering.parts_needed(found.sets) + found.sets @ vertices
            assert (len(listed) > 0) == (least < 1), seed
            if found.bound < math.inf and least < 1:
                proofs += 1
                assert listed.min() == least, seed
                assert found.bound == (vertices.sum() + per_part * case.parts) // least, seed
    assert proofs > 20


def test_an_enclave_ties_its_county_to_the_host():
    # B and C each weigh one part, but a unit of C lies inside B.
    edges = [(0, 1), (1, 2), (2, 3), (1, 4)]
    columns = {"county": ["B", "B", "C", "C", "C"], "a": [5, 4, 4, 5, 1], "town": [""] * 5}
    case = RuledCase(5, edges, columns, {}, {"a": (9, 10)}, 2, minimize=[SPLITS])
    assert bounds_of(case) == (0, 1)
    assert least_splits(case) == 1
