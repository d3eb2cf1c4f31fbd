"""A valid plan for each chain to begin at."""

from dataclasses import replace
from itertools import cycle, islice

import numpy as np

from evenpart.arrays import Indices, is_cut
from evenpart.budget import DEFAULT_SECONDS, Budget
from evenpart.engines.ways import ways_from
from evenpart.ensembles.sources import NoValidPlan
from evenpart.errors import LimitReached
from evenpart.model.status import Status
from evenpart.problem.problem import Problem
from evenpart.solver.claims import Claims
from evenpart.solver.goal import Goal
from evenpart.solver.options import Options
from evenpart.solver.reasons import reason_for
from evenpart.solver.stages import solve_goal

# A further start may take so many times as long as the first, and these seconds more.
_SLOWER, _GRACE_SECONDS = 3, 10
_ATTEMPTS = 6  # to find a plan that no other chain begins at


def find_starts(goal: Goal, seeds: list[int], budget: Budget) -> list[Indices]:
    """The labels of the units. The first is the user's start, repaired, if there is one.

    The others are found apart from it, so that the chains have something to disagree about. Once
    one is not found, the earlier ones serve again.
    """
    patient = budget.time_limit < float("inf")
    began = budget.elapsed
    first = _solve(goal, "auto", seeds[0], budget.remaining if patient else DEFAULT_SECONDS, budget)
    if first.status is Status.INFEASIBLE:
        raise NoValidPlan(reason_for(first))
    if first.plan is None:
        raise LimitReached(
            f"the chains have no plan to begin at. {reason_for(first)} "
            "Give one as the start (--start), or a longer time limit"
        )
    problem, seconds = goal.instance.problem, _GRACE_SECONDS + _SLOWER * (budget.elapsed - began)
    starts = {_borders(problem, first.plan.labels): first.plan.labels}
    for seed in seeds[1:]:
        rng, known = np.random.default_rng(seed), len(starts)
        for attempt in range(_ATTEMPTS):
            # The search may come to one plan from every seed, but less so from every hint.
            hint = _around_random_vertices(problem, first.plan.parts, rng) if attempt else None
            hinted = _with_hint(goal, hint)
            plan = _solve(hinted, "search", seed + attempt, seconds, budget).plan
            if plan is not None:
                starts.setdefault(_borders(problem, plan.labels), plan.labels)
            if plan is None or len(starts) > known:
                break
        if len(starts) == known:
            break
    return [labels[goal.instance.vertex] for labels in islice(cycle(starts.values()), len(seeds))]


def _borders(problem: Problem, labels: Indices) -> bytes:
    return np.packbits(is_cut(labels, problem.edges)).tobytes()


def _around_random_vertices(problem: Problem, parts: int, rng: np.random.Generator) -> Indices:
    lengths = 1 + rng.random(len(problem.edges))
    centres = rng.choice(problem.n, parts, replace=False)
    nearest = ways_from(centres, problem.adjacency, lengths)[2]
    part = np.full(problem.n + 1, -1, np.int32)
    part[centres] = np.arange(parts)
    return part[np.maximum(nearest, -1)]


def _with_hint(goal: Goal, hint: Indices | None) -> Goal:
    """The user's start stays the hint only where a cap keeps plans near it."""
    if hint is not None or goal.closeness not in goal.asked:
        problem = replace(goal.instance.problem, start=hint)
        goal = replace(goal, instance=replace(goal.instance, problem=problem))
    return replace(goal, tidying=())


def _solve(goal: Goal, method: str, seed: int, seconds: float, budget: Budget) -> Claims:
    """On one thread, so that the plan depends on the seed alone."""
    budget.check_time()
    own = Budget(max(1e-3, min(seconds, budget.remaining)), max(1, budget.free))
    claims = solve_goal(goal, goal.instance.request.parts or 0, Options(method, seed, 1, True), own)
    if own.interrupted:
        raise KeyboardInterrupt
    return claims
