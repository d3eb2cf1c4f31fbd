"""`splits:COLUMN`: over the column's values, the parts that each touches, less one."""

from functools import cached_property

import numpy as np

from evenpart.arrays import Floats, Indices, components_of, sum_by
from evenpart.budget import Budget
from evenpart.data.categories import categories
from evenpart.engines.ledger import SECOND, Engine, Ledger
from evenpart.engines.search.costs.terms import GROUPS, Term
from evenpart.engines.turns import Turn
from evenpart.errors import InputError
from evenpart.model.answer import Breakdown, Explanation
from evenpart.model.assignment import Assignment
from evenpart.model.request import Request
from evenpart.objectives.base import Form, Members, Objective, PlanModel, Searcher, WeightedGraph
from evenpart.problem.counts import parts_that_fit
from evenpart.problem.instance import Instance
from evenpart.problem.measure import Value, membership
from evenpart.problem.problem import Plan, Problem
from evenpart.text.wording import counted, listing, number


class Splits(Objective):
    kind = "splits"
    settles_borders = False

    def __init__(self, name: str, argument: str, instance: Instance) -> None:
        super().__init__(name, argument, instance)
        if not argument:
            raise InputError(f"The objective {name!r} needs a column, as in 'splits:county'.")
        found = categories(instance.request.graph, argument)
        if not found.names:
            raise InputError(
                f"Column {found.column!r} is blank throughout, so nothing can be split."
            )
        self._column, self._names, self.group = found.column, found.names, found.code
        self.largest = len(self.group)
        self._weights = np.stack([bound.weight.values for bound in instance.bounds], axis=1)

    def _meetings(self, unit_labels: Indices) -> tuple[Indices, Indices]:
        """Each pair of a group and a label that meet, sorted by group."""
        known, span = self.group >= 0, int(unit_labels.max()) + 1
        pairs = self.group[known].astype(np.int64) * span + unit_labels[known]
        few = len(self._names) * span <= 4 * len(pairs)
        pairs = np.flatnonzero(np.bincount(pairs)) if few else np.unique(pairs)
        return (pairs // span).astype(np.int32), (pairs % span).astype(np.int32)

    @cached_property
    def vertex_group(self) -> Indices:
        """One group of each vertex, numbered from 0. A blank vertex has one to itself."""
        groups, vertices = self._meetings(self.vertex)
        group = len(self._names) + np.arange(int(self.vertex.max()) + 1)
        group[vertices] = groups
        return np.unique(group, return_inverse=True)[1].astype(np.int32)

    def _blocks(self, problem: Problem) -> Indices:
        """Like `vertex_group`, but groups that always share a part count as one."""
        from evenpart.engines.proofs.clusters.blocks import joined_to_hosts

        groups, vertices = self._meetings(self.vertex)
        links = np.stack([vertices[:-1], vertices[1:]], axis=1)[groups[:-1] == groups[1:]]
        return joined_to_hosts(problem, components_of(problem.n, links)[1])

    def _value(self, plan: Plan) -> Value:
        return len(self._meetings(plan.labels[self.vertex])[0]) - len(self._names)

    def part_scores(self, members: Members, parts: int) -> Floats:
        """A group is free for the part that has its first unit."""
        groups = membership(self.group, len(self._names))
        firsts = np.bincount(groups.indices[groups.indptr[:-1]], minlength=len(self.group))
        return (np.diff((members @ groups.T).tocsr().indptr) - members @ firsts)[:, None]

    def floor(self, problem: Problem, parts: int) -> tuple[Value, str]:
        """A group needs parts enough for its weight in each component; each part has a group."""
        known, (count, component) = self.group >= 0, problem.components
        pairs = self.group[known].astype(np.int64) * count + component[self.vertex[known]]
        pieces, piece = np.unique(pairs, return_inverse=True)
        totals = sum_by(piece, self._weights[known], len(pieces))
        needed = parts_that_fit(totals, problem.low, problem.high, parts)[0].max(axis=1).sum()
        meetings = max(int(needed), parts if known.all() else 0)
        return meetings - len(self._names), f"counting the weights of each {self._column}"

    def search(self, searcher: Searcher) -> Engine:
        from evenpart.engines.search.strategies.few_splits import split_few

        return split_few(searcher, self.vertex_group, self._blocks(searcher.problem))

    def provers(self, ledger: Ledger, budget: Budget, threads: int) -> list[Turn]:
        engine = self._count_clusters(ledger, budget)
        return [Turn("bounding the splits", engine, 0.7, 0.2 * SECOND)]

    def _count_clusters(self, ledger: Ledger, budget: Budget) -> Engine:
        from evenpart.engines.proofs.clusters.engine import cluster_engine

        proof = f"counting the clusters of parts that can keep each {self._column} to themselves"
        yield from cluster_engine(ledger, budget, self._blocks(ledger.problem), proof)

    def term(self, graph: WeightedGraph, vertex: Indices, parts: int) -> Term:
        groups, vertices = self._meetings(vertex)
        ends = np.cumsum([0, *(3 + 2 * np.bincount(groups))])
        key = ends[groups].astype(np.int32)
        return Term(GROUPS, vertices, key, offset=-len(self._names), cells=int(ends[-1]))

    def linear_form(self, model: PlanModel) -> Form:
        touches: dict[tuple[int, int], int] = {}
        for group, vertex in np.stack(self._meetings(self.vertex), axis=1).tolist():
            for part, flag in model.in_part[vertex].items():
                if (group, part) not in touches:
                    touches[group, part] = model.flag()
                model.any_of(~flag, touches[group, part])
        by_group: dict[int, list[int]] = {}
        for (group, _), flag in touches.items():
            by_group.setdefault(group, []).append(flag)
        for flags in by_group.values():
            model.any_of(*flags)
        return dict.fromkeys(touches.values(), 1) | {model.true: -len(self._names)}

    def explain(self, request: Request, plan: Assignment) -> Explanation:
        groups, parts = self._meetings(plan.numbers - 1)
        touched = np.bincount(groups)
        ends = np.cumsum([0, *touched])
        rows = [
            (
                str(self._names[group]),
                number(int(touched[group]) - 1),
                listing([plan.names[part] for part in parts[ends[group] : ends[group + 1]]], 12),
            )
            for group in np.argsort(-touched, kind="stable").tolist()
            if touched[group] > 1
        ]
        whole = f"{len(self._names) - len(rows):,} of {len(self._names):,}"
        table = Breakdown(f"Split by {self._column}", (self._column, "Splits", "Parts"), rows, (1,))
        return Explanation(
            f"parts that each {self._column} touches, less one",
            f"{self._column} shared",
            tuple(np.bincount(parts[touched[groups] > 1], minlength=len(plan.names)).tolist()),
            f"{whole} values of {self._column} are whole.",
            table if rows else None,
            regions=self.group,
            region_name=self._column,
        )

    def phrase(self, value: Value) -> str:
        return counted(int(value), f"{self._column} split")

    def phrase_below(self, value: Value) -> str:
        return f"fewer than {self.phrase(value)}"

    def phrase_better(self) -> str:
        return f"fewer {self._column} splits"
