"""Bounds on ratios, for all parts or for some."""

from collections.abc import Hashable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from evenpart.engines.proofs.best_mix import BestMix
from evenpart.engines.proofs.causes import opening
from evenpart.model.bounds import RatioBound
from evenpart.model.request import Request
from evenpart.problem.instance import Instance
from evenpart.problem.levels import Condition, RatioWindow
from evenpart.rules.base import BrokenRule
from evenpart.text.wording import listing


@dataclass(frozen=True)
class RatioRule:
    """One bound, with all the parts that have it. Each end is a sum that may not be negative."""

    bound: RatioBound
    parts: tuple[int, ...] | None
    subject: str  # "each part", or their names

    @property
    def sentence(self) -> str:
        return f"In {self.subject}, {self.bound.ratio.name} is within {self.bound}."

    def imposed(self, instance: Instance) -> Instance:
        if not (ends := self._ends()):
            return instance
        return instance.with_rule(RatioWindow(self._condition(instance, ends), self.parts))

    def check(self, instance: Instance) -> None:
        """Raise `BrokenRule` if the units cannot supply such parts, however they are drawn."""
        for end in self._ends():
            values = self._condition(instance, [end]).values[:, 0]
            level, sign = end
            side = "least" if sign > 0 else "most"
            wish = f"{self.bound.ratio.name} of at {side} {self.bound.show(level)}"
            if self.parts is None:
                self._check_components(instance, values, f"Not every part can have {wish}")
                continue
            assert instance.request.parts is not None
            mix = BestMix(instance.problem, instance.request.parts, values)
            if short := mix.shortfall(self.parts, 0):
                weight = instance.bounds[short.weight].weight
                raise BrokenRule(
                    f"{opening(self.subject)} cannot have {wish}: that takes units with "
                    f"{weight.name} {weight.show(short.low)} to {weight.show(short.high)} in all, "
                    "and no such units reach it together, even if they need not touch; widen that "
                    "bound, or give it to fewer parts."
                )

    def _check_components(self, instance: Instance, values: np.ndarray, claim: str) -> None:
        count, component = instance.problem.components
        met = Condition(values[:, None], (0,)).met_by(component, count)
        if met.all():
            return
        at = int(met.argmin())
        vertices = np.flatnonzero(component == at).astype(np.int32)
        share = self.bound.ratio.by_part(component[instance.vertex], count)[at]
        where = f"the island of {instance.names_of(vertices)}" if count > 1 else "the whole"
        has = "a denominator of 0" if np.isnan(share) else self.bound.show(float(share))
        has = "nearly but not quite that" if claim.endswith(f" {has}") else has
        raise BrokenRule(
            f"{claim}, as {where} has {has}; widen that bound.",
            instance.ids_of(vertices) if count > 1 else (),
        )

    def _ends(self) -> list[tuple[Fraction, int]]:
        low, high = self.bound.low, self.bound.high
        ends = [(low, 1)] if low is not None and low > 0 else []
        return ends if high is None else [*ends, (high, -1)]

    def _condition(self, instance: Instance, ends: list[tuple[Fraction, int]]) -> Condition:
        columns = [sign * self.bound.ratio.surplus(level) for level, sign in ends]
        on_units = Condition(np.stack(columns, axis=1), (0,) * len(ends))
        return on_units.summed(instance.vertex, instance.problem.n)


def ratio_rules(request: Request) -> list[RatioRule]:
    alike: dict[Hashable, list[RatioBound]] = {}
    for bound in request.ratios:
        alike.setdefault(bound.terms, []).append(bound)
    rules, own = [], request.own
    for bounds in alike.values():
        parts = tuple(each.part for each in bounds if each.part is not None)
        subject = listing([own.title(part) for part in parts]) if own and parts else "each part"
        rules.append(RatioRule(bounds[0], parts or None, subject))
    return rules
