"""Prices as an engine: add up what is found and proved in each compartment."""

import math
from contextlib import closing

import numpy as np

from evenpart.budget import Budget
from evenpart.engines.ledger import Engine, Ledger
from evenpart.engines.proofs.prices.compartments import Compartments
from evenpart.engines.proofs.prices.schedule import holding, settle_compartments
from evenpart.engines.scope import honours
from evenpart.engines.turns import capped
from evenpart.problem.problem import Plan, Problem

_NAME, _PROOF = "prices", "prices on the units that no valid part can undercut"


@honours()
def price_engine(ledger: Ledger, budget: Budget) -> Engine:
    """Plans and bounds for the most or the fewest parts, and for a given number near either."""
    problem = ledger.problem
    if ledger.objective not in ("min", "max", "any") or ledger.settled:
        return
    sign = {"max": 1, "min": -1}.get(ledger.objective) or _nearer_end(problem, ledger.fewest)
    size = problem.n * problem.q + len(problem.edges)
    with holding(budget, 100 * size):
        compartments, offered = Compartments(problem, sign), -math.inf
        known: Plan | None = None
        # Once there are plans beyond every wanted number of parts, no bound can help.
        last_wanted = ledger.most if sign > 0 else -ledger.fewest
        work, efforts = settle_compartments(compartments, budget), [0.0]
        per_report = 20_000 + 15.0 * size
        with closing(work):
            while True:
                if ledger.best is not known and (known := ledger.best) is not None:
                    compartments.learn(known)
                    offered = max(offered, sign * known.parts)
                if compartments.value > offered:
                    offered, plan = compartments.value, compartments.plan()
                    if plan is not None:
                        ledger.offer(plan, _NAME)
                _prove(ledger, compartments, sign)
                yield per_report + sum(efforts)
                if ledger.settled or compartments.value > last_wanted:
                    return
                # Work long enough to be worth a report, which reads the whole graph.
                if not (efforts := list(capped(work, 4 * per_report))):
                    return


def _nearer_end(problem: Problem, parts: int) -> int:
    """1 if the lower bounds leave less to spare than the upper ones, and otherwise -1."""
    total = np.maximum(problem.total, 1).astype(float)
    return 1 if (problem.low / total).max() * parts**2 * (problem.high / total).min() > 1 else -1


def _prove(ledger: Ledger, compartments: Compartments, sign: int) -> None:
    bound = -math.inf if compartments.impossible else int(compartments.bounds.sum())
    if ledger.objective != "any":
        ledger.prove(-bound, _PROOF, _NAME)
    elif bound < (ledger.fewest if sign > 0 else -ledger.most):
        ledger.prove(math.inf, _PROOF, _NAME)
