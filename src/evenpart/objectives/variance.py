"""`variance:A,B,…`: the share of the standardized columns' variance that is left within parts."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from evenpart.data.attributes import attributes
from evenpart.model.answer import Explanation
from evenpart.objectives.base import Objective
from evenpart.problem.instance import Instance
from evenpart.text.wording import listing

if TYPE_CHECKING:
    from scipy.sparse import csr_array

    from evenpart.arrays import Floats, Indices
    from evenpart.engines.ledger import Engine
    from evenpart.engines.search.costs.terms import Term
    from evenpart.engines.search.searcher import Searcher
    from evenpart.engines.search.state import WeightedGraph
    from evenpart.model.assignment import Assignment
    from evenpart.model.request import Request
    from evenpart.problem.measure import Value
    from evenpart.problem.problem import Problem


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

    def part_scores(self, members: csr_array, parts: int) -> Floats:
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
        from evenpart.engines.search.costs.terms import MOMENTS, Term

        sums = [np.bincount(vertex), *(np.bincount(vertex, column) for column in self._values.T)]
        each = np.arange(len(graph.weights), dtype=np.int32)
        return Term(MOMENTS, each, data=np.stack(sums, axis=1), setting=1.0, offset=1.0)

    def explain(self, request: Request, plan: Assignment) -> Explanation:
        return Explanation(
            f"share of the variance of {listing(self._columns)} left within parts",
            "variance",
            tuple(self.own_scores(plan.numbers - 1, len(plan.names)).tolist()),
        )
