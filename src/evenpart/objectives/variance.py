"""`variance:A,B,…`: the share of the standardized columns' variance that is left within parts."""

import math

import numpy as np

from evenpart.arrays import Floats, Indices
from evenpart.data.attributes import attributes
from evenpart.engines.ledger import Engine
from evenpart.engines.search.costs.terms import MOMENTS, Term, summed_term
from evenpart.model.answer import Explanation
from evenpart.model.assignment import Assignment
from evenpart.model.request import Request
from evenpart.objectives.base import Members, Objective, Searcher, WeightedGraph
from evenpart.problem.instance import Instance
from evenpart.problem.measure import Value
from evenpart.problem.problem import Problem
from evenpart.text.wording import listing


class Variance(Objective):
    kind = "variance"
    noun = "share of variance"
    whole = False
    noise = 1e-13

    def __init__(self, name: str, argument: str, instance: Instance) -> None:
        super().__init__(name, argument, instance)
        self._columns, values = attributes(instance.request.graph, argument, name)
        # Scaled so that all squares add up to 1.
        self._values = (values - values.mean(axis=0)) / values.std(axis=0) / values.size**0.5

    def part_scores(self, members: Members, parts: int) -> Floats:
        squares = members @ (self._values**2).sum(axis=1)
        explained = ((members @ self._values) ** 2).sum(axis=1) / np.diff(members.indptr)
        return np.maximum(squares - explained, 0)[:, None]

    def floor(self, problem: Problem, parts: int) -> tuple[Value, str]:
        """The parts' means span one dimension fewer than their number, and explain no others."""
        from threadpoolctl import threadpool_limits

        with threadpool_limits(1):
            ascending = np.linalg.eigvalsh(self._values.T @ self._values)
        unexplained = float(ascending[: max(0, len(ascending) - parts + 1)].sum())
        rounding = 16 * math.ulp(1.0) * (self._values.size + len(ascending) ** 2)
        return max(0.0, unexplained - rounding), "the principal components"

    def search(self, searcher: Searcher) -> Engine:
        from evenpart.engines.search.strategies.any_objective import anneal_objective
        from evenpart.engines.search.tuning import ALIKE_PARTS

        return anneal_objective(searcher, ALIKE_PARTS)

    def term(self, graph: WeightedGraph, vertex: Indices, parts: int) -> Term:
        columns = np.vstack([np.ones(len(vertex)), self._values.T])
        return summed_term(MOMENTS, vertex, columns)._replace(setting=1.0, offset=1.0)

    def explain(self, request: Request, plan: Assignment) -> Explanation:
        return Explanation(
            f"share of the variance of {listing(self._columns)} left within parts",
            "variance",
            tuple(self.own_scores(plan.numbers - 1, len(plan.names)).tolist()),
        )
