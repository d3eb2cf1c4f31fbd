"""`within`: no part holds two values. A blank goes with any."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from evenpart.arrays import Flags, Flags2D, Indices, Ints, adjacency_of, simple_edges, sum_by
from evenpart.engines.proofs.causes import opening
from evenpart.engines.ways import ways_from
from evenpart.problem.counts import parts_that_fit
from evenpart.problem.instance import Instance
from evenpart.problem.rules import PartByPart
from evenpart.rules.base import BrokenRule, UnitRule, clashing_pair, why_together
from evenpart.text.wording import counted, listing

if TYPE_CHECKING:
    from evenpart.engines.proofs.cp_sat.model import PlanModel


class Within(UnitRule):
    """Edges between two values go. That is all, unless blanks still lead from one to another."""

    kind = "within"

    def imposed(self, instance: Instance) -> Instance:
        known = self.groups.code >= 0
        rule = OneValue(instance.vertex[known], self.groups.code[known], instance.problem.n)
        tails, heads = rule.by_vertex()[instance.problem.edges.T]
        instance = instance.with_edges((tails == heads) | (tails < 0) | (heads < 0))
        is_kept = rule.holds_in(instance.problem.components[1])
        return instance if is_kept else instance.with_rule(rule)

    @property
    def sentence(self) -> str:
        return f"No part holds two values of {self.groups.column}."

    def check(self, instance: Instance) -> None:
        request, groups = instance.request, self.groups
        graph, units = request.graph, np.flatnonzero(groups.code >= 0)
        if pair := clashing_pair(request, units, groups.code[units]):
            named = [f"{graph.name_of(unit)} ({groups.title(groups.code[unit])})" for unit in pair]
            raise BrokenRule(
                f"{opening(listing(named))} cannot share a part, but "
                f"{why_together(request, *pair)}; drop one of these rules.",
                tuple(graph.ids[unit] for unit in pair),
            )
        if self.gloss(instance) and instance.problem.rule(OneValue) is None:
            self._check_regions(instance)

    def gloss(self, instance: Instance) -> str:
        tails, heads = self.groups.code[instance.request.graph.edges.T]
        if not ((tails != heads) & (tails >= 0) & (heads >= 0)).any():
            return ""
        return (
            f"Parts lie within {self.groups.column}, so units that differ in it count as apart, "
            "as if water lay between them."
        )

    def _check_regions(self, instance: Instance) -> None:
        """Each connected region of one value must take a whole number of parts."""
        problem, parts = instance.problem, instance.request.parts
        (count, region), given = problem.components, len(instance.request.bounds)
        totals = sum_by(region, problem.weights[:, :given], count)
        fewest, most = parts_that_fit(totals, problem.low[:given], problem.high[:given], problem.n)
        value = np.full(count, -1)
        np.maximum.at(value, region[instance.vertex], self.groups.code)
        for at, j in np.argwhere((fewest > most) & (value[:, None] >= 0))[:1].tolist():
            bound, members = instance.bounds[j], np.flatnonzero(region == at).tolist()
            piece = "" if np.count_nonzero(value == value[at]) == 1 else "a separate piece of "
            raise BrokenRule(
                f"Parts must lie within {self.groups.column}, but {piece}"
                f"{self.groups.title(value[at])} ({instance.names_of(members)}) has "
                f"{bound.weight.name} {bound.weight.show(totals[at, j])}, which makes no whole "
                f"number of parts of {bound}; widen that bound, or relax that rule.",
                instance.ids_of(members),
            )
        least, greatest = int(fewest.max(axis=1).sum()), int(most.min(axis=1).sum())
        if parts is not None and least <= greatest and not least <= parts <= greatest:
            firsts = np.unique(region, return_index=True)[1].tolist()
            room = f"at least {least}" if parts < least else f"at most {greatest}"
            raise BrokenRule(
                f"No plan has {counted(parts, 'part')}: {self.groups.column} divides the map into "
                f"{count:,} regions, those of {instance.names_of(firsts)}, which take {room}; "
                "ask for that many, or relax that rule."
            )


@dataclass(frozen=True, eq=False)
class OneValue(PartByPart):
    """There is a row for each unit that has a value."""

    title = "parts within a column whose blanks lie between two values"

    vertex: Indices
    value: Indices
    n: int

    def by_vertex(self) -> Indices:
        return self._one_of(np.arange(self.n, dtype=np.int32))

    def holds_in(self, labels: Indices) -> bool:
        return bool((self._one_of(labels)[labels[self.vertex]] == self.value).all())

    def admits(self, labels: Indices, totals: Ints) -> bool:
        return self.holds_in(labels)

    def allows(self, inside: Flags2D) -> Flags:
        present = inside[:, self.vertex]
        largest = np.where(present, self.value, -1).max(axis=1, keepdims=True)
        return ~(present & (self.value != largest)).any(axis=1)

    def constrain(self, model: "PlanModel") -> None:
        has: dict[int, dict[int, int]] = {}  # [part][value]
        for vertex, value in np.unique(np.c_[self.vertex, self.value], axis=0).tolist():
            for part, flag in model.in_part[vertex].items():
                if value not in has.setdefault(part, {}):
                    has[part][value] = model.flag()
                model.any_of(~flag, has[part][value])
        for flags in has.values():
            model.one_of(*flags.values())

    def safe_edges(self, edges: Indices, labels: Indices, rng: np.random.Generator) -> Flags:
        """Each blank takes the value that is nearest, by random lengths."""
        value, ends = self._one_of(labels), labels[edges]
        pairs = simple_edges(len(value), ends)[0]
        graph, lengths = adjacency_of(len(value), pairs), 0.01 + rng.exponential(size=len(pairs))
        nearest = ways_from(np.flatnonzero(value >= 0), graph, lengths)[2]
        tails, heads = np.append(value, -1)[np.maximum(nearest, -1)][ends.T]
        return tails == heads

    def _one_of(self, labels: Indices) -> Indices:
        """For each label one of its values, or -1."""
        value = np.full(labels.max() + 1, -1, np.int32)
        value[labels[self.vertex]] = self.value
        return value
