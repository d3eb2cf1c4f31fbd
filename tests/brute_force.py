"""Small random problems, and every plan of each by plain enumeration."""

import random
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations, pairwise

import numpy as np

import evenpart
from evenpart.model.request import make_request
from evenpart.problem.problem import Plan
from evenpart.solver.goal import make_goal


@dataclass
class Case:
    n: int
    edges: list
    weights: dict
    bounds: dict
    costs: list

    @cached_property
    def graph(self):
        return evenpart.Graph.from_edges(
            self.edges, self.weights, edge_weights={"length": self.costs}
        )

    @cached_property
    def plans(self):
        """Each plan as a frozenset of frozensets."""
        parts = [
            frozenset(part)
            for size in range(1, self.n + 1)
            for part in combinations(range(self.n), size)
            if self._fits(part) and self._is_connected(part)
        ]

        def covers(left):
            if not left:
                yield frozenset()
            for part in parts:
                if left and min(left) in part and part <= left:
                    yield from (rest | {part} for rest in covers(left - part))

        return list(covers(frozenset(range(self.n))))

    @cached_property
    def counts(self):
        return sorted({len(plan) for plan in self.plans})

    def with_parts(self, parts):
        """The plans with this many parts, or with the fewest or the most."""
        if isinstance(parts, str) and self.counts:
            parts = self.counts[0 if parts == "min" else -1]
        return [plan for plan in self.plans if len(plan) == parts]

    def cut(self, plan, weighted=False):
        return sum(
            cost if weighted else 1
            for edge, cost in zip(self.edges, self.costs, strict=True)
            if not any(set(edge) <= part for part in plan)
        )

    def spread(self, plan):
        totals = [sum(self.weights["a"][v] for v in part) for part in plan]
        return max(totals) - min(totals)

    def _is_connected(self, part):
        reached, inside = (
            {part[0]},
            [edge for edge in self.edges if edge[0] in part and edge[1] in part],
        )
        while fresh := {
            end for a, b in inside if (a in reached) != (b in reached) for end in (a, b)
        }:
            reached |= fresh
        return len(reached) == len(part)

    def _fits(self, part):
        for name, (low, high) in self.bounds.items():
            total = sum(self.weights[name][v] for v in part)
            if total < (low or 0) or (high is not None and total > high):
                return False
        return True


def as_sets(assignment):
    parts = set(assignment.values())
    return frozenset(frozenset(v for v in assignment if assignment[v] == k) for k in parts)


@cache
def random_case(seed, narrow=False, largest=9):
    """With `narrow`, the treewidth is at most 2. Some graphs are disconnected."""
    rng = random.Random(seed)
    n = rng.choice([rng.randint(1, largest), largest - 1, largest])
    if narrow:
        edges = [(0, 1)][: n - 1]
        for vertex in range(2, n):
            edges += [(end, vertex) for end in rng.choice(edges)]
        share = rng.choice([0.6, 0.8, 1.0])
    else:
        edges, share = list(combinations(range(n), 2)), rng.choice([0.25, 0.4, 0.55])
    names = rng.sample(range(n), n)
    edges = [(names[a], names[b]) for a, b in edges if rng.random() < share]
    weights, bounds = random_weights(rng, n)
    return Case(n, edges, weights, bounds, [rng.randint(0, 9) for _ in edges])


def random_weights(rng, n):
    """One to three weights, with zeros, and bounds that are tight, loose, equal or open."""
    weights, bounds = {}, {}
    parts = rng.randint(1, max(1, n // 2))
    for name in "abc"[: rng.choice([1, 1, 2, 3])]:
        top = rng.choice([1, 3, 6, 40, 10**9, 10**12])
        weights[name] = [0 if rng.random() < 0.15 else rng.randint(1, top) for _ in range(n)]
        mean = sum(weights[name]) // parts
        slack = rng.choice([0, 0.1, 0.3, 0.6, 0.9] if name == "a" else [0.4, 0.9])
        low, high = int(mean * (1 - slack)), int(mean * (1 + slack))
        bounds[name] = rng.choice([(low, high)] * 5 + [(0, high), (None, high), (low, None)])
    return weights, bounds


def assert_true_claims(case, result, parts, minimize=None, weighted=False):
    """Whatever the result says holds, by brute force. Returns the best plans, if any."""
    best = case.with_parts(parts)
    if result.status == "infeasible":
        assert not best, result.reason
    if result.assignment is None:
        return best
    plan = as_sets(result.assignment)
    assert plan in case.plans
    assert result.parts == len(plan)
    assert result.cut == case.cut(plan, weighted)
    measure = case.spread if minimize == "spread" else lambda plan: case.cut(plan, weighted)
    if result.objective == "parts":
        sign = 1 if parts == "min" else -1
        assert sign * result.bound <= sign * len(best[0])
    elif result.objective is not None:
        assert result.bound <= min(map(measure, best))
    if result.status == "optimal" or isinstance(parts, int):
        assert plan in best
    if result.status == "optimal" and minimize:
        assert measure(plan) == min(map(measure, best)) == result.bound
    return best


def assert_solved(case, result, parts, minimize=None, weighted=False):
    """The result is true, and as strong as can be."""
    if not assert_true_claims(case, result, parts, minimize, weighted):
        assert result.status == "infeasible"
    else:
        plain = isinstance(parts, int) and not minimize
        assert result.status == ("feasible" if plain else "optimal")


def grid(rows, columns, weights=None):
    edges = [(v, v + 1) for v in range(rows * columns) if (v + 1) % columns]
    edges += [(v, v + columns) for v in range((rows - 1) * columns)]
    return evenpart.Graph.from_edges(edges, weights or {"a": [1] * (rows * columns)})


def path(weights, ids=None):
    edges = [(v, v + 1) for v in range(len(weights) - 1)]
    return evenpart.Graph.from_edges(edges, {"a": weights}, ids)


def goal_of(graph, bounds, parts=None, edge_weight=None, minimize=None):
    """What the engines are given, for tests that run one alone."""
    return make_goal(make_request(graph, bounds, parts, edge_weight=edge_weight), minimize)


def problem_of(graph, bounds, parts=None, edge_weight=None):
    return goal_of(graph, bounds, parts, edge_weight).instance.problem


def planted_case(seed):
    """30 to 40 vertices with weights up to 10^12, and a plan that just meets the bounds."""
    rng = random.Random(seed)
    n, parts, columns = rng.randint(30, 40), rng.randint(3, 9), rng.randint(3, 6)
    edges = [(v, v + 1) for v in range(n - 1) if (v + 1) % columns]
    edges += [(v, v + columns) for v in range(n - columns)]
    home = {vertex: part for part, vertex in enumerate(rng.sample(range(n), parts))}
    while len(home) < n:
        a, b = rng.choice(edges)[:: rng.choice([1, -1])]
        if a in home:
            home.setdefault(b, home[a])
    plan, weights, bounds = as_sets(home), {}, {}
    for name in "ab"[: rng.randint(1, 2)]:
        size, slack = rng.choice([10**9, 10**11, 10**12]), rng.choice([0, 0.001, 0.02])
        values = {}
        for part in map(sorted, plan):
            total = int(size * (1 - slack * rng.random()))
            marks = [0, *sorted(rng.randint(0, total) for _ in part[1:]), total]
            values |= zip(part, (b - a for a, b in pairwise(marks)), strict=True)
        weights[name] = [values[vertex] for vertex in range(n)]
        totals = [sum(values[vertex] for vertex in part) for part in plan]
        bounds[name] = min(totals), max(totals)
    return Case(n, edges, weights, bounds, [rng.randint(0, 10**12) for _ in edges]), plan


def plan_of(problem, sets):
    labels = {vertex: part for part, members in enumerate(sets) for vertex in members}
    return Plan.of(problem, np.array([labels[vertex] for vertex in range(problem.n)], np.int32))


def finish(steps):
    """Run a generator to its end, and give what it returns."""
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value
