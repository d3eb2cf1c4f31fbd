"""With every centre fixed, list the connected plans that cost less than a limit."""

import math
from collections.abc import Generator

import numpy as np

from evenpart.budget import Budget
from evenpart.engines.ledger import Ledger
from evenpart.engines.proofs.centres.domains import FOUND, MOST_PARTS, OVER, Leaf, Stack, descend
from evenpart.engines.proofs.centres.model import Assignments, Sites
from evenpart.problem.measure import PROVED
from evenpart.problem.problem import Plan

# The stack takes memory in the square of the vertices.
_MOST_VERTICES = 1000


def cutoff(ledger: Ledger) -> float:
    """Ruling out all plans below this settles the ledger. It never rises."""
    if ledger.wanted < ledger.score:  # a cap, which the best plan may miss by a hair
        return math.nextafter(ledger.wanted, math.inf)
    return ledger.score * (1 - PROVED / 10)


def least_with_centres(
    ledger: Ledger, budget: Budget, model: Assignments, sites: Sites, limit: float
) -> Generator[float, None, float]:
    """Offers the plans that it meets. Returns a bound on the rest: the limit, if all went well."""
    problem, parts = ledger.problem, len(sites.room)
    if problem.n > _MOST_VERTICES or parts > MOST_PARTS or sites.home.min() < 0:
        return 0.0
    budget.check_memory(8 * problem.n * (problem.n + parts * (problem.q + 2)))
    sites = sites.take(np.argsort(sites.role))
    leaf, stack = _open(model, sites)
    part_of = np.argsort(model.role, kind="stable").astype(np.int32)
    # A plan that is refused may still be valid with its parts in another order.
    unordered = problem.roles is not None and model.count.max() > 1
    while True:
        budget.check_time()
        limit = min(limit, cutoff(ledger))
        outcome = descend(problem.adjacency, leaf, stack, limit)
        yield 20_000 + 0.25 * int(stack.looked[0]) + 20_000 * (outcome == FOUND)
        if outcome == OVER:
            return limit
        if outcome == FOUND:
            ledger.offer(Plan.of(problem, part_of[stack.label]), "search")
            if unordered:
                cost = leaf.cost[np.arange(problem.n), stack.label].sum()
                limit = min(limit, float(cost) * (1 - 1e-9))


def _open(model: Assignments, sites: Sites) -> tuple[Leaf, Stack]:
    n, parts, units = len(model.weights), len(sites.room), model.units
    power = 1 if model.items.squared else 0.5
    squares = (((units[:, 1:] - ball[1:]) ** 2).sum(axis=1) for ball in sites.ball)
    costs = [np.bincount(model.vertex, units[:, 0] * square**power) for square in squares]
    if model.table is not None:
        costs = [np.bincount(model.vertex, column) for column in model.table.T]
    cost = np.stack(costs, axis=1, dtype=float)
    size = (model.weights / model.total).sum(axis=1) + 0.1 / n
    rounding = 4 * (len(units) + (parts + 1) * len(model.total) + 16) * math.ulp(1.0)
    leaf = Leaf(
        cost, model.weights, model.total, model.window[sites.role], sites.home, size, rounding
    )
    domains, bits = np.empty((n + 1, n), np.int64), 1 << np.arange(parts, dtype=np.int64)
    domains[0] = bits.sum()
    for role, home, bit in zip(sites.role, sites.home, bits, strict=True):
        domains[0, model.holder == role] &= bit
        domains[0, home] &= bit
    rates = np.empty((n + 1, *sites.rates.shape))
    rates[0] = sites.rates / model.total
    depth, looked = np.zeros((2, 1), np.int64)
    label, queue = np.empty((2, n), np.int32)
    reached = np.empty(n, np.int64)
    return leaf, Stack(
        domains, rates, depth, looked, label, queue, reached, np.empty_like(cost), np.empty(n)
    )
