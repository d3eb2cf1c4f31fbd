"""What engines know of ratios: sums of whole numbers, of either sign, that a part must reach."""

from dataclasses import dataclass, replace

import numpy as np

from evenpart.arrays import Flags, Indices, Ints
from evenpart.problem.measure import Measure
from evenpart.problem.rules import Rule


@dataclass(frozen=True, eq=False)
class Condition:
    """A part meets it if its sum of each column is at least that column's `least`."""

    values: np.ndarray  # (n, columns): int64, or Python's integers where those could overflow
    least: tuple[int, ...]

    def summed(self, group: Indices, groups: int) -> "Condition":
        """The same condition on groups of the vertices."""
        sums = np.zeros((groups, len(self.least)), self.values.dtype)
        np.add.at(sums, group, self.values)
        return replace(self, values=sums)

    def reached_by(self, sums: np.ndarray) -> Flags:
        return np.asarray((sums >= np.array(self.least)).all(axis=1), np.bool_)

    def met_by(self, labels: Indices, parts: int) -> Flags:
        return self.reached_by(self.summed(labels, parts).values)


@dataclass(frozen=True, eq=False)
class RatioWindow(Rule):
    title = "bounds on ratios"

    condition: Condition
    parts: tuple[int, ...] | None  # the labels that it binds, if not all

    def admits(self, labels: Indices, totals: Ints) -> bool:
        met = self.condition.met_by(labels, len(totals))
        if self.parts is None:
            return bool(met.all())
        return max(self.parts) < len(met) and bool(met[list(self.parts)].all())

    def inside(self, vertices: Ints, parts: Ints | None) -> "RatioWindow | None":
        condition = replace(self.condition, values=self.condition.values[vertices])
        if self.parts is None:
            return RatioWindow(condition, None)
        assert parts is not None
        bound = tuple(np.flatnonzero(np.isin(parts, self.parts)).tolist())
        return RatioWindow(condition, bound) if bound else None


class PartCount(Measure):
    """The number of parts that meet a condition, negated if it is to be raised."""

    condition: Condition
    raised: bool
