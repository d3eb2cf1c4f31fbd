"""Problems with counties: small random ones, and grids with a plan that splits few of them."""

import random

import networkx as nx
import numpy as np
from ruled_cases import RuledCase

from evenpart.model.request import make_request
from evenpart.solver.goal import make_goal

SPLITS = "splits:county"


def goal_for(case):
    request = make_request(case.graph, case.bounds, case.parts, keep_together=case.keep_together)
    return make_goal(request, case.minimize, case.at_most)


def blobs(rng, n, edges, count):
    """Labels of connected sets that grow from random vertices."""
    home = {vertex: label for label, vertex in enumerate(rng.sample(range(n), count))}
    while len(home) < n:
        a, b = rng.choice(edges)[:: rng.choice([1, -1])]
        if a in home:
            home.setdefault(b, home[a])
    return [home[vertex] for vertex in range(n)]


def small_case(seed):
    """It has a plan, with bounds that allow few others. Some counties are blank or in pieces."""
    rng = random.Random(seed)
    n, parts = rng.randint(8, 11), rng.randint(3, 5)
    edges = {(rng.randrange(max(0, v - 3), v), v) for v in range(1, n)}
    edges = sorted(edges | {(v - rng.randint(1, 3), v) for v in range(3, n) if rng.random() < 0.7})
    home, county = blobs(rng, n, edges, parts), blobs(rng, n, edges, rng.randint(3, 6))
    if seed % 5 == 0:
        edges = [(a, b) for a, b in edges if (home[a] == 0) == (home[b] == 0)] or edges
    odd = rng.choice([0, 0, 0.2])
    names = [rng.choice(["", "c0"]) if rng.random() < odd else f"c{own}" for own in county]
    columns, bounds = {"county": ["c0", *names[1:]]}, {}
    columns["town"] = ["T" if home[v] == 1 and rng.random() < 0.6 else "" for v in range(n)]
    for name in "ab"[: rng.randint(1, 2)]:
        top, columns[name] = rng.choice([6, 100, 10**6, 10**12]), [0] * n
        totals = [rng.randint(top * 9 // 10, top) for _ in range(parts)]
        for part, total in enumerate(totals):
            members = [v for v in range(n) if home[v] == part]
            cuts = sorted(rng.randint(0, total) for _ in members[1:])
            for vertex, weight in zip(members, np.diff([0, *cuts, total]).tolist(), strict=True):
                columns[name][vertex] = weight
        low, high = min(totals) - rng.choice([0, top // 6]), max(totals) + rng.choice([0, top // 6])
        bounds[name] = rng.choice([(low, high), (low, high), (low, None), (None, high)])
    together = "town" if seed % 3 == 0 and any(columns["town"]) else None
    return RuledCase(n, edges, columns, {}, bounds, parts, None, together, minimize=[SPLITS])


def least_splits(case):
    return min(case.score(SPLITS, plan) for plan in case.plans)


def planted_grid(seed, sizes=(1, 1, 1, 1, 2, 3), side=30, weights="a"):
    """Clusters with so many parts, and a county in each that is too heavy for one part fewer.

    So the least number of splits is the parts less the clusters.
    """
    rng, n = random.Random(seed), side * side
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side))
    across = side // 5
    county = np.array([v // side // 5 * across + v % side // 5 for v in range(n)])
    between = [(county[a], county[b]) for a, b in grid.edges if county[a] != county[b]]
    cluster = np.array(blobs(rng, across**2, between, len(sizes)))[county]
    columns = {"county": county, "x": np.arange(n) % side, "y": np.arange(n) // side}
    for name in weights:
        density = np.array([rng.uniform(1, 4) for _ in range(across**2)])[county]
        weight = density * [rng.uniform(0.5, 1.5) for _ in range(n)]
        for at, size in enumerate(sizes):
            inside = cluster == at
            heavy = county == county[inside][0]
            weight[inside] *= size * 10**6 / weight[inside].sum()
            if size > 1 and (inside & ~heavy).any():
                weight[heavy] *= (size - 0.7) * 10**6 / weight[heavy].sum()
                weight[inside & ~heavy] *= 0.7 * 10**6 / weight[inside & ~heavy].sum()
        columns[name] = weight.astype(np.int64)
    columns["cluster"] = cluster
    bounds = dict.fromkeys(weights, (980_000, 1_020_000))
    return RuledCase(n, list(grid.edges), columns, {}, bounds, sum(sizes), minimize=[SPLITS])
