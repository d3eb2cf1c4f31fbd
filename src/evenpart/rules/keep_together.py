"""`keep_together`: units that share a value stay in one part."""

import numpy as np

from evenpart.arrays import components_of
from evenpart.problem.instance import Instance
from evenpart.problem.rules import Ties
from evenpart.rules.base import UnitRule


class KeepTogether(UnitRule):
    """Each connected piece of a group becomes one vertex, and the pieces of a group are tied."""

    kind = "keep_together"

    def imposed(self, instance: Instance) -> Instance:
        code, edges = self.groups.code, instance.problem.edges
        tails, heads = code[edges.T]
        count, vertex = components_of(len(code), edges[(tails == heads) & (tails >= 0)])
        instance, group = instance.contracted(vertex, count), np.empty(count, np.int32)
        group[vertex] = code
        in_pieces = (group >= 0) & (np.bincount(group + 1)[group + 1] > 1)
        if not in_pieces.any():
            return instance
        return instance.with_rule(Ties(np.where(in_pieces, group, np.int32(-1))))

    @property
    def sentence(self) -> str:
        return f"Units with the same {self.groups.column} stay together."
