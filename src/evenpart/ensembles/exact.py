"""Independent plans from exactly a distribution, where all plans can be counted.

Uniform plans are drawn by their numbers. For the spanning-tree distribution all are listed and
weighed.
"""

import math
from collections.abc import Iterator, Mapping
from itertools import permutations

import numpy as np

from evenpart.arrays import Floats, Indices, Ints
from evenpart.budget import Budget
from evenpart.checker.labels import given_names
from evenpart.engines.sampling.kirchhoff import TreeCounts
from evenpart.ensembles.diagnostics import Diagnostics
from evenpart.ensembles.sampling import Sampling
from evenpart.ensembles.sources import Batches, NoValidPlan, Source, checked
from evenpart.errors import InputError, LimitReached
from evenpart.model.assignment import Assignment
from evenpart.problem.problem import Plan, Problem
from evenpart.problem.rules import Roles, Ties
from evenpart.solver.goal import Goal
from evenpart.solver.plan_space import PlanSpace

# Counting is tried on small graphs, and on sparse ones up to a larger size.
_SMALL, _LARGEST_SPARSE = 150, 2_000
# Memory ends a hopeless count, as it does so alike in every run. The time is a last resort.
_COUNTING_BYTES, _COUNTING_SECONDS = 2**27, 20
# The most labels in all plans together. Large parts take far longer to weigh.
_MOST_LABELS, _MOST_LABELS_IF_LARGE = 20_000_000, 2_000_000
_MOST_PERMUTED, _LABELS_PER_BATCH = 7, 500_000
_LEAST_LABELS = 50  # that a plan counts as
_LEAST_DRAWS = 1000  # at a time, as a draw begins with a pass over all plans
_OTHERS = "the distribution 'tree' or 'recom' (--distribution)"


class UniformSource(Source):
    def __init__(self, goal: Goal, sampling: Sampling, budget: Budget) -> None:
        self._request, self._sampling = goal.instance.request, sampling
        given = {
            "caps or floors": goal.limits or None,
            "start": self._request.start,
            "steps": sampling.steps,
            "cluster": sampling.executor,
        }
        if extra := [what for what, value in given.items() if value is not None]:
            raise InputError(
                f"Uniform plans are drawn by counting, which takes no {extra[0]}. Choose {_OTHERS}."
            )
        sampling.tell("Counting", 0)
        try:
            self._space = PlanSpace(self._request, budget, "plans")
        except InputError as fault:
            raise InputError(f"{fault} Or choose {_OTHERS}.") from None
        except LimitReached as limit:
            raise LimitReached(
                f"{limit} Only narrow graphs can be drawn from uniformly. For others, choose "
                f"{_OTHERS}."
            ) from None

    def batches(self) -> Batches:
        if not self._space.total:
            raise NoValidPlan
        graph, names = self._request.graph, self._request.own and given_names(self._request)
        for plans in self._space.sample(self._sampling.size, self._sampling.seed):
            yield [Assignment(graph, plan.numbers - 1, names) for plan in plans] if names else plans

    def diagnostics(self, size: int, figures: Mapping[str, Floats]) -> Diagnostics:
        return Diagnostics("uniform", size, True, "counting", float(size))


def listed_source(goal: Goal, on_units: Goal, sampling: Sampling, budget: Budget) -> Source | None:
    """None if there are too many plans. `on_units` has each unit as a vertex of its problem."""
    request, problem = goal.instance.request, goal.instance.problem
    n, parts = len(request.graph), request.parts or 0
    if problem.n > _SMALL and (problem.n > _LARGEST_SPARSE or len(problem.edges) >= 2 * problem.n):
        return None
    if problem.roles is not None and parts > _MOST_PERMUTED:
        return None
    sampling.tell("Counting", 0)
    budget.check_time()
    trial = Budget(min(_COUNTING_SECONDS, budget.remaining / 2), min(_COUNTING_BYTES, budget.free))
    try:
        space = PlanSpace(request, trial, "plans", relaxed=True)  # the rules sift them afterwards
        labels = space.total * n * (1 if problem.roles is None else math.factorial(parts))
        if labels > min(_MOST_LABELS if n <= _SMALL else _MOST_LABELS_IF_LARGE, budget.free // 4):
            return None
        listed = [batch.astype(np.min_scalar_type(parts)) for batch in space.labels()]
    except LimitReached:
        return None
    return _Listed(goal, on_units, listed, sampling, budget)


class _Listed(Source):
    def __init__(
        self, goal: Goal, on_units: Goal, listed: list[Indices], sampling: Sampling, budget: Budget
    ) -> None:
        self._request, self._goal, self._listed = goal.instance.request, on_units, listed
        self._sampling, self._budget = sampling, budget

    def batches(self) -> Batches:
        problem, parts = self._goal.instance.problem, self._request.parts or 0
        counts, valid, logarithms = TreeCounts(problem.n, problem.edges), [], []
        for batch in self._listed:
            for plans in _meeting_rules(problem, parts, batch):
                self._budget.check_time()
                valid.append(plans)
                logarithms.append(counts.logarithms(plans, parts))
        if not sum(map(len, valid)):
            raise NoValidPlan
        self._plans, self._logarithms = np.concatenate(valid), np.concatenate(logarithms)
        sifted = not (self._goal.caps or problem.rules_beyond(Roles, Ties))
        self._admitted = np.full(len(self._plans), sifted)
        rng = np.random.default_rng(self._sampling.seed)
        size = self._sampling.size
        at_once = max(1, _LABELS_PER_BATCH // max(_LEAST_LABELS, problem.n))
        for done in range(0, size, at_once):
            rows = self._draw(rng, min(at_once, size - done))
            yield checked(self._request, self._goal, self._plans[rows].astype(np.int32))

    def _draw(self, rng: np.random.Generator, size: int) -> Ints:
        """Caps and other rules judge a plan only once it is drawn, and may strike it out."""
        problem, rows = self._goal.instance.problem, np.zeros(0, np.int64)
        while len(rows) < size:
            self._budget.check_time()
            if (top := self._logarithms.max()) == -math.inf:
                raise NoValidPlan("All plans were listed, and none meets the caps and rules.")
            weights = np.exp(self._logarithms - top)
            draws = max(size - len(rows), _LEAST_DRAWS)
            drawn = rng.choice(len(weights), draws, p=weights / weights.sum())
            for row in np.unique(drawn[~self._admitted[drawn]]).tolist():
                plan = Plan.of(problem, self._plans[row].astype(np.int32))
                within = all(cap.admits(plan) for cap in self._goal.caps)
                self._admitted[row] = within and problem.admits(plan)
            self._logarithms[drawn[~self._admitted[drawn]]] = -math.inf
            rows = np.append(rows, drawn[self._admitted[drawn]])
        return rows[:size]

    def diagnostics(self, size: int, figures: Mapping[str, Floats]) -> Diagnostics:
        return Diagnostics("tree", size, True, "listing", float(size))


def _meeting_rules(problem: Problem, parts: int, plans: Indices) -> Iterator[Indices]:
    """Those that keep ties together. With roles, each in every order of its parts that fits."""
    if (ties := problem.rule(Ties)) is not None:
        plans = plans[ties.kept_by(plans)]
    if (roles := problem.roles) is None:
        yield plans
        return
    totals = np.stack([(plans == part) @ problem.weights for part in range(parts)], axis=1)
    held = np.flatnonzero(roles.held >= 0)
    for order in permutations(range(parts)):
        role = np.array(order, plans.dtype)
        fits = ((totals >= roles.low[role]) & (totals <= roles.high[role])).all(axis=(1, 2))
        yield role[plans[fits & (role[plans[:, held]] == roles.held[held]).all(axis=1)]]
