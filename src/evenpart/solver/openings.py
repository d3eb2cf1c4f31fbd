"""Open the ledger of a question, with the plans and bounds that come for free."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from evenpart.arrays import Indices, components_of, is_cut
from evenpart.engines.ledger import Ledger
from evenpart.objectives.base import Objective
from evenpart.problem.measure import Cap, EdgeSum, Value, as_bounds
from evenpart.problem.problem import Plan, Problem
from evenpart.solver.goal import Goal
from evenpart.text.spelling import limit_on, reverse


def count_ledger(problem: Problem, parts: int | str, fewest: int, most: int) -> Ledger:
    """The question of the number of parts, which counting has put within `fewest..most`."""
    if isinstance(parts, int):
        return Ledger(problem, "any", parts, parts, floor=0)
    ledger = Ledger(problem, "min" if parts == "min" else "max", fewest, most)
    limit_counts(ledger, fewest, most)
    return ledger


def limit_counts(ledger: Ledger, fewest: int, most: int) -> None:
    ledger.fewest, ledger.most = max(ledger.fewest, fewest), min(ledger.most, most)
    floor = {"min": ledger.fewest, "max": -ledger.most}.get(str(ledger.objective), 0)
    proof = "counting the weights"
    ledger.raise_floor(floor if ledger.fewest <= ledger.most else math.inf, proof, "presolve")


def offer_plain_plans(ledger: Ledger) -> None:
    """The user's start, the components and the single vertices, where they are valid."""
    for labels in _plain_labels(ledger):
        ledger.offer(Plan.of(ledger.problem, labels), "presolve")


def _plain_labels(ledger: Ledger) -> Iterator[Indices]:
    problem, start = ledger.problem, ledger.problem.start
    if start is not None and start.min() >= 0:
        inside = problem.edges[~is_cut(start, problem.edges)]
        if components_of(problem.n, inside)[0] == len(np.unique(start)):
            yield start
    if ledger.fewest <= problem.components[0] <= ledger.most:
        yield problem.components[1]
    if ledger.fewest <= problem.n <= ledger.most:
        yield np.arange(problem.n, dtype=np.int32)


def ledger_under(
    goal: Goal, objective: Objective, kept: Sequence[Cap], plan: Plan, finder: str
) -> Ledger:
    """An objective under the user's caps and these."""
    limits = dict(goal.caps)
    for measure, limit in kept:
        limits[measure] = min(limits.get(measure, limit), limit)
    caps = [Cap(measure, limit) for measure, limit in limits.items() if measure is not objective]
    return objective_ledger(goal.instance.problem, objective, caps, plan, finder)


def objective_ledger(
    problem: Problem,
    objective: Objective,
    caps: Sequence[Cap],
    plan: Plan,
    finder: str,
    wanted: Value = math.inf,
) -> Ledger:
    """An objective among plans with as many parts as this one, which meets the caps."""
    if isinstance(objective, EdgeSum) and objective.edge_cost is not problem.edge_cost:
        problem = replace(problem, edge_cost=objective.edge_cost)
    parts = plan.parts
    problem, caps = as_bounds(problem, parts, caps)
    ledger = Ledger(problem, objective, parts, parts, tuple(caps), wanted, best=plan, finder=finder)
    ledger.raise_floor(*objective.floor(problem, parts), "presolve")
    for measure, limit in caps:
        if measure.name == reverse(objective.name):
            ledger.raise_floor(-limit, f"the {limit_on(measure.name)}", "presolve")
    if problem.roles is None and parts in (problem.n, problem.components[0]):
        ledger.raise_floor(math.inf, "the fact that there is no other plan", "presolve")
    return ledger
