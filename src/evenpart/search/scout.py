"""What a strategy works with: the site, the latest orders and the best plan known."""

import math

from evenpart.ledger import Attempt, Engine, score_of
from evenpart.model.arrays import Indices, sum_by
from evenpart.model.problem import Plan
from evenpart.search.draft import Draft
from evenpart.search.orders import Haul, Orders
from evenpart.search.repair import Style
from evenpart.search.site import Site


class Scout:
    def __init__(self, site: Site, orders: Orders) -> None:
        self.site, self.rng, self.orders = site, site.rng, orders
        self.best: Plan | None = None
        self._haul = Haul()
        self._repairing: Draft | None = None

    @property
    def score(self) -> float:
        return math.inf if self.best is None else score_of(self.best, self.orders.objective)

    @property
    def satisfied(self) -> bool:
        return self.score <= self.orders.floor

    def begin_round(self, orders: Orders) -> Haul:
        self.orders, self._haul = orders, Haul()
        if orders.best is not None and score_of(orders.best, orders.objective) < self.score:
            self.best = orders.best
        return self._haul

    def end_round(self) -> None:
        if self._repairing is not None:
            self._note(self._repairing)

    def offer(self, labels: Indices) -> None:
        """Keep a plan if it is valid and at least as good as the best."""
        problem = self.site.problem
        plan = Plan.of(problem, labels)
        score = score_of(plan, self.orders.objective)
        if score <= self.score and problem.admits(plan):
            if score < self.score:
                self._haul.plan = plan
            self.best = plan

    def repair(self, draft: Draft, style: Style, effort: float) -> Engine:
        """Repair a draft and offer it. Gives up when a rival's better plan comes in."""
        self._repairing, score = draft, self.score
        last = 0.0
        for spent in draft.repair(style, effort):
            if draft.valid:
                last = spent  # offer the plan before the round can end
                break
            yield spent
            if self.score < score and self.orders.objective != "cut":
                break
        self._repairing = None
        if draft.valid:
            self.offer(draft.labels)
        else:
            self._note(draft)
        yield last + self.site.problem.n

    def _note(self, draft: Draft) -> None:
        if self.best is None and not draft.valid:
            totals = sum_by(draft.labels, self.site.problem.weights, len(draft.totals))
            attempt = Attempt(len(totals), totals.min(axis=0), totals.max(axis=0))
            self._haul.attempts.append(attempt)
