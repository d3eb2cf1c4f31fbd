"""`keep_apart`: no part holds two units that have a value."""

from fractions import Fraction

import numpy as np

from evenpart.data.weights import Weight
from evenpart.engines.proofs.causes import opening
from evenpart.model.bounds import Bound
from evenpart.problem.instance import Instance
from evenpart.rules.base import BrokenRule, UnitRule, clashing_pair, why_together
from evenpart.text.wording import counted, listing


class KeepApart(UnitRule):
    """Such a unit has a weight of 1, of which a part may have at most 1."""

    kind = "keep_apart"

    def imposed(self, instance: Instance) -> Instance:
        marked = (self.groups.code >= 0).astype(np.int64)
        if marked.sum() < 2:
            return instance
        weight = Weight(self._weight_name, marked, Fraction(1))
        return instance.with_bound(Bound(weight, None, Fraction(1)))

    @property
    def sentence(self) -> str:
        return f"No part holds two units with a value of {self.groups.column}."

    def check(self, instance: Instance) -> None:
        request, column = instance.request, self.groups.column
        graph, units = request.graph, np.flatnonzero(self.groups.code >= 0)
        if pair := clashing_pair(request, units, units):
            raise BrokenRule(
                f"{opening(listing(list(map(graph.name_of, pair))))} are kept apart by {column}, "
                f"but {why_together(request, *pair)}; drop one of these rules.",
                tuple(graph.ids[unit] for unit in pair),
            )
        if request.parts is not None and len(units) > request.parts:
            named = listing([graph.name_of(unit) for unit in units[:5].tolist()], of=len(units))
            zero = " (0 is a value too)" if {0, "0"} & set(self.groups.names) else ""
            raise BrokenRule(
                f"No plan has {counted(request.parts, 'part')}: {named} are kept apart by "
                f"{column}; ask for at least {len(units)}, or leave {column} blank for some"
                f"{zero}.",
                tuple(graph.ids[unit] for unit in units.tolist()),
            )

    def gloss(self, instance: Instance) -> str:
        if all(bound.weight.name != self._weight_name for bound in instance.bounds):
            return ""
        units, name_of = np.flatnonzero(self.groups.code >= 0), instance.request.graph.name_of
        named = listing([name_of(unit) for unit in units[:5].tolist()], of=len(units))
        return f"To keep {named} apart, the {self._weight_name} is at most 1 in each part."

    @property
    def _weight_name(self) -> str:
        return f"count of {self.groups.column}"
