"""How a plan relates to its start: which parts are the same, and which units moved."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evenpart.arrays import Indices
from evenpart.model.answer import Answer
from evenpart.model.names import name_key
from evenpart.report.printable import printable
from evenpart.text.wording import listing


@dataclass(frozen=True)
class Changes:
    """The start in the plan's numbers. Dropped parts come after the plan's, and then no part."""

    before: Indices  # by unit
    moved: NDArray[np.bool_]
    dropped: list[str]
    new: list[str]
    no_part: int  # the number of the units that had none

    @property
    def sentence(self) -> str:
        kinds = (("Parts added", self.new), ("Parts dropped", self.dropped))
        return " ".join(f"{kind}: {listing(names, 12)}." for kind, names in kinds if names)


def changes_of(result: Answer) -> Changes | None:
    start, plan = result.start, result.assignment
    if start is None or plan is None:
        return None
    number_of = {name_key(name): number for number, name in enumerate(plan.names, 1)}
    dropped = [name for name in start.names if name_key(name) not in number_of]
    number_of |= {name_key(name): at for at, name in enumerate(dropped, len(plan.names) + 1)}
    numbers = [*(number_of[name_key(name)] for name in start.names), len(number_of) + 1]
    before = np.array(numbers, np.int32)[start.label]
    new = np.setdiff1d(np.arange(len(plan.names)), before - 1).tolist()
    return Changes(
        before,
        before != plan.numbers,
        list(map(printable, dropped)),
        [printable(plan.names[row]) for row in new],
        numbers[-1],
    )
