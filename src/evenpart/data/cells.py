"""A column's numbers where a unit has not one cell, but none or several."""

from typing import Any, NamedTuple

import numpy as np

from evenpart.arrays import Floats, Ints
from evenpart.data.floats import NameOf, to_floats
from evenpart.data.weights import Weight, to_weight


class Cells(NamedTuple):
    """Each unit's number is the sum of its cells, which are validated when they are used."""

    values: Any
    unit: Ints  # of each cell

    def weight(self, name: str, n: int, where: str, name_of: NameOf, advice: str = "") -> Weight:
        each = to_weight(name, self.values, where, lambda at: name_of(int(self.unit[at])), advice)
        sums = np.zeros(n, np.int64)
        np.add.at(sums, self.unit, each.values)
        divisor = int(np.gcd.reduce(sums)) or 1
        return Weight(name, sums // divisor, each.unit * divisor)

    def floats(self, n: int, title: str, name_of: NameOf) -> Floats:
        each = to_floats(self.values, title, lambda at: name_of(int(self.unit[at])))
        return np.bincount(self.unit, each, n).astype(np.float64)
