"""The one way to solve a linear program: HiGHS, in slices, on the calling thread.

Its answers only suggest prices and plans. No proof rests on their accuracy.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from highspy import Highs, HighsModelStatus, HighsStatus
from scipy.sparse import csr_array

from evenpart.arrays import Floats, Ints
from evenpart.budget import TooLarge

_SLICE = 3e6
_OPTIONS: dict[str, bool | int | str] = {
    "output_flag": False,
    "presolve": "off",
    "parallel": "off",
    "simplex_strategy": 0,  # the primal after new columns, and the dual after new bounds or rows
    "simplex_dual_edge_weight_strategy": 1,
    "simplex_scale_strategy": 0,
}


class Optimum(NamedTuple):
    value: float
    amounts: Floats  # of each column
    duals: Floats  # of each row


class LinearProgram:
    """The cheapest amounts of the columns, none negative, that add up to `wanted` in each row.

    Each solve goes on from the last.
    """

    def __init__(self, wanted: Floats) -> None:
        self._highs = Highs()
        for option, setting in _OPTIONS.items():
            self._highs.setOptionValue(option, setting)
        self._highs.addRows(len(wanted), wanted, wanted, *_entries(csr_array((len(wanted), 0))))

    def add_rows(self, rows: csr_array, most: float) -> None:
        """Further rows, which add up to at most this."""
        count = rows.shape[0]
        self._highs.addRows(count, np.full(count, -np.inf), np.full(count, most), *_entries(rows))

    def add_columns(self, columns: csr_array, costs: Floats) -> None:
        """Each row of `columns` is one."""
        count = len(costs)
        least, most = np.zeros(count), np.full(count, np.inf)
        self._highs.addCols(count, costs, least, most, *_entries(columns))

    def limit_columns(self, columns: Ints, most: Floats) -> None:
        self._highs.changeColsBounds(len(columns), columns, np.zeros(len(columns)), most)

    def drop_rows(self, rows: Ints) -> None:
        self._highs.deleteRows(len(rows), rows)

    def drop_columns(self, columns: Ints) -> None:
        self._highs.deleteCols(len(columns), columns)

    def solve(self) -> Generator[float, None, Optimum]:
        highs, status = self._highs, HighsModelStatus.kIterationLimit
        size = highs.getNumNz()
        per_iteration = 300 + 7 * highs.getNumRow() + 0.1 * size
        iterations = max(100, int(_SLICE / per_iteration))
        while status == HighsModelStatus.kIterationLimit:
            highs.setOptionValue("simplex_iteration_limit", iterations)
            self._run()
            status = highs.getModelStatus()
            yield 80_000 + 8 * size + per_iteration * highs.getInfo().simplex_iteration_count
            iterations += iterations // 8  # so that restarts cannot go round in a circle
        if status != HighsModelStatus.kOptimal:
            raise TooLarge("HiGHS could not find prices")
        value, found = highs.getObjectiveValue(), highs.getSolution()
        return Optimum(value, np.array(found.col_value), np.array(found.row_dual))

    def _run(self) -> None:
        """HiGHS gives each calling thread one pool of workers, and refuses to change its size.

        So we leave no pool behind, and where the user's own program has one we let it be.
        """
        self._highs.setOptionValue("threads", 1)
        if self._highs.run() == HighsStatus.kError:
            self._highs.setOptionValue("threads", 0)  # any size
            self._highs.run()
        else:
            Highs.resetGlobalScheduler(True)


def _entries(matrix: csr_array) -> tuple[int, Ints, Ints, Floats]:
    return matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
