"""Samples against distributions that are worked out by plain enumeration."""

from collections import Counter
from functools import cache
from itertools import combinations, permutations, product

import networkx as nx
import numpy as np
import pytest

import evenpart
from evenpart import Part

HUGE = 10**12
# Two rows of four with two diagonals, so that parts differ much in their numbers of trees.
LADDER = [(0, 1), (1, 2), (2, 3), (4, 5), (5, 6), (6, 7)]
LADDER += [(0, 4), (1, 5), (2, 6), (3, 7), (0, 5), (1, 6)]
BRIDGES = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (3, 5), (5, 6), (5, 7)]
COLUMNS = {
    "a": [3, 0, 2, 1, 1, 4, 0, 2],
    "b": [HUGE, 1, 0, HUGE, HUGE - 1, 0, HUGE, 7],
    "county": list("xxyyxxyz"),
    "near": ["p", "p", None, None, None, None, None, None],
    "apart": ["p", None, "p", None, None, None, None, None],
    "today": [1, 1, 2, 3, 1, 2, 2, 3],
}
SIZES = {"@count": (2, 4)}
ROLES = [Part(bounds={"a": (5, 9)}), Part(holds=[3]), Part(bounds={"a": (0, 4)})]
# Edges, bounds and further arguments.
CASES = {
    "one weight": (LADDER, {"a": (2, 7)}, {}),
    "two weights": (LADDER, {"a": (1, 8), "b": (HUGE, 2 * HUGE)}, {}),
    "bridges": (BRIDGES, {"@count": (1, 5)}, {}),
    "bridges and roles": (BRIDGES, {"a": (0, 8)}, {"parts": ROLES}),
    "roles": (LADDER, {"a": (2, 6)}, {"parts": ROLES}),
    "a group": (LADDER, SIZES, {"keep_together": "near"}),
    "a group in pieces": (LADDER, {"@count": (1, 5)}, {"keep_together": "apart"}),
    "caps in kernels": (LADDER, {"a": (1, 8)}, {"at_most": {"splits:county": 2, "cut": 6}}),
    "a measured cap": (LADDER, SIZES, {"at_most": {"spread:a": 5}}),
}


def graph_of(edges):
    n = 1 + max(map(max, edges))
    return evenpart.Graph.from_edges(edges, {name: each[:n] for name, each in COLUMNS.items()})


def key_of(labels, ordered):
    parts = [frozenset(v for v, x in enumerate(labels) if x == k) for k in sorted(set(labels))]
    return tuple(parts) if ordered else frozenset(parts)


@cache
def tree_weights(name):
    edges, bounds, rules = CASES[name]
    graph, network, weights = graph_of(edges), nx.Graph(edges), {}
    caps, ordered = rules.get("at_most", {}), "parts" in rules
    trees = cache(lambda part: round(nx.number_of_spanning_trees(network.subgraph(part))))
    for labels in product((1, 2, 3), repeat=len(graph)):
        key = key_of(labels, ordered)
        if len(key) == 3 and key not in weights:
            weights[key] = np.prod(list(map(trees, key)))
            verdict = weights[key] and evenpart.check(
                graph,
                bounds,
                labels,
                parts=rules.get("parts"),
                scores=list(caps),
                keep_together=rules.get("keep_together"),
            )
            if not verdict or any(verdict.scores[score] > cap for score, cap in caps.items()):
                weights[key] = 0
    return {key: weight for key, weight in weights.items() if weight}


def assert_drawn_from(weights, plans, ordered=False):
    """By Pearson's statistic, with room for the little that a chain's plans resemble each other."""
    seen = Counter(key_of(plan.numbers.tolist(), ordered) for plan in plans)
    assert set(seen) <= set(weights)
    assert len(weights) > 5
    expected = len(plans) * np.array(list(weights.values())) / sum(weights.values())
    statistic = ((np.array([seen[key] for key in weights]) - expected) ** 2 / expected).sum()
    assert statistic < 1.2 * len(weights) + 5 * (2 * len(weights)) ** 0.5


@pytest.mark.parametrize("exact", [True, False], ids=["listing", "chain"])
@pytest.mark.parametrize("name", CASES)
def test_tree_weighs_plans_by_kirchhoff(name, exact, monkeypatch):
    edges, bounds, rules = CASES[name]
    if not exact:
        monkeypatch.setattr("evenpart.ensembles.exact.listed_source", lambda *_: None)
    size, steps = (600, 8) if name == "a measured cap" else (2000, 80)
    asked = {"parts": 3, "size": size, "steps": steps, "threads": 1, **rules}
    plans = evenpart.sample_plans(graph_of(edges), bounds, distribution="tree", **asked)
    assert plans.diagnostics.exact == exact
    assert_drawn_from(tree_weights(name), plans, "parts" in rules)


def test_a_large_part_has_its_number_of_trees():
    from evenpart.engines.sampling.kirchhoff import TreeCounts

    edges = np.array(list(combinations(range(160), 2)), np.int32)
    (logarithm,) = TreeCounts(160, edges).logarithms(np.zeros((1, 160), np.int32), 1)
    assert logarithm == pytest.approx(158 * np.log(160))  # Cayley's formula


def recom_splits(network, fits, tier):
    """Kruskal's algorithm in every order of the edges, cut at the last balanced edge."""
    splits = Counter()
    for order in {tuple(sorted(each, key=tier)) for each in permutations(network.edges)}:
        sets, tree = nx.utils.UnionFind(), []
        for a, b in order:
            if sets[a] != sets[b]:
                sets.union(a, b)
                tree.append((a, b))
        for edge in reversed(tree):
            sides = sides_of(frozenset(network), frozenset(tree) - {edge})
            if all(map(fits, sides)):
                splits[sides] += 1
                break
    return splits


@cache
def sides_of(vertices, forest):
    network = nx.Graph(list(forest))
    network.add_nodes_from(vertices)
    return frozenset(map(frozenset, nx.connected_components(network)))


def recom_limit(edges, plans, tier):
    """The stationary distribution of the chain as GerryChain defines it, among these plans."""
    network, moves = nx.Graph(edges), np.zeros((len(plans), len(plans)))
    splits_of = cache(lambda both: recom_splits(network.subgraph(both), lambda s: len(s) < 4, tier))
    for row, plan in enumerate(plans):
        for one, other in combinations(plan, 2):
            if nx.is_connected(network.subgraph(one | other)):
                splits = splits_of(one | other)
                for sides, ways in splits.items():
                    if (after := plan - {one, other} | sides) in plans:
                        moves[row, plans.index(after)] += ways / splits.total()
    moves /= moves.sum(axis=1, keepdims=True)
    return dict(zip(plans, np.linalg.matrix_power(moves, 512)[0], strict=True))


@pytest.mark.parametrize("caps", [{}, {"cut": 5}, {"spread:a": 5}, {"splits:county": 3}], ids=str)
def test_recom_has_the_limit_of_gerrychains_definition(caps):
    edges = [(0, 1), (1, 2), (0, 3), (1, 4), (2, 5), (3, 4), (4, 5), (0, 4)]
    graph, bounds, county = graph_of(edges), {"@count": (1, 3)}, COLUMNS["county"]
    plans = [
        key_of(list(plan.values()), False)
        for plan in evenpart.all_plans(graph, bounds, 3)
        if all(evenpart.check(graph, bounds, plan, scores=s).scores[s] <= caps[s] for s in caps)
    ]
    favoured = "splits:county" in caps
    limit = recom_limit(edges, plans, lambda e: favoured and county[e[0]] != county[e[1]])
    size, steps = (500, 4) if "spread:a" in caps else (2000 if caps else 10_000, 20)
    drawn = evenpart.sample_plans(
        graph, bounds, 3, size, distribution="recom", steps=steps, at_most=caps, threads=1
    )
    assert_drawn_from({plan: p for plan, p in limit.items() if p > 1e-9}, drawn)


@pytest.mark.parametrize("name", ["two weights", "roles", "a group", "a group in pieces"])
def test_recom_reaches_the_plans_that_meet_the_rules_and_no_others(name):
    edges, bounds, rules = CASES[name]
    asked = {"parts": 3, "size": 3000, "steps": 10, "threads": 1, **rules}
    plans = evenpart.sample_plans(graph_of(edges), bounds, distribution="recom", **asked)
    seen = {key_of(plan.numbers.tolist(), "parts" in rules) for plan in plans}
    assert seen == set(tree_weights(name))
