"""`cut` and `cut:EDGE_COLUMN`: the edges between parts, counted or weighed."""

import numpy as np

from evenpart.arrays import Floats, Indices, is_cut, sum_by
from evenpart.budget import Budget
from evenpart.engines.ledger import SECOND, Engine, Ledger
from evenpart.engines.proofs.separation import holds_decide
from evenpart.engines.search.costs.terms import EDGES, Term
from evenpart.engines.turns import Turn
from evenpart.model.answer import Explanation
from evenpart.model.assignment import Assignment
from evenpart.model.request import Request
from evenpart.objectives.base import Form, Members, Objective, PlanModel, Searcher, WeightedGraph
from evenpart.problem.instance import Instance
from evenpart.problem.measure import EdgeSum, Value, border_lengths
from evenpart.problem.problem import Plan, Problem

# Drawing a graph in the plane cannot be done in slices, and takes a second or two at this size.
_LARGEST_PEELED = 20_000
# Beyond this size a proof is rare, and the search gains most in its first seconds.
_SEARCHED_FIRST = 2000


class Cut(Objective, EdgeSum):
    kind = "cut"

    def __init__(self, name: str, argument: str, instance: Instance) -> None:
        super().__init__(name, argument, instance)
        graph, problem = instance.request.graph, instance.problem
        self._column = argument or instance.request.edge_weight
        costs = np.ones(len(graph.edges), np.int64)
        if self._column is not None:
            weight = graph.edge_weight(self._column)
            costs, self.unit = weight.values, weight.unit
        self._unit_edges, self._edges = graph.edges, problem.edges
        self._unit_costs = self.edge_cost = costs
        if problem.edges is not graph.edges:
            kept = instance.edge >= 0
            self._unit_edges, self._unit_costs = graph.edges[kept], costs[kept]
            self.edge_cost = sum_by(instance.edge[kept], costs[kept], len(problem.edges))
            self.offset = int(costs[~kept & is_cut(instance.vertex, graph.edges)].sum())
        self.lengths, self.largest = self.edge_cost, int(self.edge_cost.sum())

    def _value(self, plan: Plan) -> Value:
        return int(self.edge_cost[is_cut(plan.labels, self._edges)].sum())

    def part_scores(self, members: Members, parts: int) -> Floats:
        lengths = border_lengths(members, self._unit_edges, self._unit_costs.astype(float))
        return lengths[:, None] / 2

    def floor(self, problem: Problem, parts: int) -> tuple[Value, str]:
        """Each part beyond the components costs at least one more edge."""
        cheapest = np.sort(self.edge_cost)[: max(0, parts - problem.components[0])]
        return int(cheapest.sum()), "counting the edges"

    def search(self, searcher: Searcher) -> Engine:
        from evenpart.engines.search.strategies.short_borders import shorten_borders

        alone = not searcher.priced_caps and len(searcher.problem.edges) == len(self._edges)
        alone &= not searcher.starts.is_narrow(searcher.targets())
        return shorten_borders(searcher) if alone else super().search(searcher)

    def provers(self, ledger: Ledger, budget: Budget, threads: int) -> list[Turn]:
        n = ledger.problem.n
        # Its bound ignores further rules and caps, so under those it seldom closes the gap.
        share = 0.2 if ledger.problem.rules or ledger.caps else 4.0
        peeling = Turn("peeling", iter(()), share, 0.01 * SECOND + 300 * n)
        if n > _SEARCHED_FIRST:
            peeling.wait += 3 * SECOND
        if n <= _LARGEST_PEELED:
            peeling.engine = _peeling(ledger, budget, threads, peeling)
        turns = [peeling]
        if holds_decide(ledger.problem):
            peeling.wait += 0.5 * SECOND
            turns.append(Turn("bounding the cut", _separation(ledger, budget), 3.0))
        return turns

    def term(self, graph: WeightedGraph, vertex: Indices, parts: int) -> Term:
        from evenpart.engines.search.costs.costing import arc_sums

        arcs, elsewhere = arc_sums(graph, vertex[self._unit_edges], self._unit_costs.astype(float))
        return Term(EDGES, vertex[:0], arcs=arcs, offset=elsewhere.sum() / 2)

    def linear_form(self, model: PlanModel) -> Form:
        return dict(zip(model.is_cut, self.edge_cost.tolist(), strict=True))

    def explain(self, request: Request, plan: Assignment) -> Explanation:
        if self._column is None:
            return Explanation("edges between parts")
        return Explanation(f"{self._column} of the edges between parts")


def _peeling(ledger: Ledger, budget: Budget, threads: int, turn: Turn) -> Engine:
    """Where the gap stays wide, the search has more to gain."""
    from evenpart.engines.proofs.peeling.engine import peeling_engine

    for effort in peeling_engine(ledger, budget, threads):
        is_far = turn.spent > 2 * SECOND and ledger.floor < 0.75 * ledger.score
        turn.finishing = turn.spent < 20 * SECOND and ledger.floor >= 0.9 * ledger.score
        yield effort * (6 if is_far else 1)


def _separation(ledger: Ledger, budget: Budget) -> Engine:
    from evenpart.engines.proofs.separation.engine import separation_engine

    yield from separation_engine(ledger, budget)
