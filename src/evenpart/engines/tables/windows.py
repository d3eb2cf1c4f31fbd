"""What the tables must keep within limits, in the form their kernels read."""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Ints, Ints2D
from evenpart.kernels.jit import inlined
from evenpart.problem.problem import Problem

OPEN = 2**62  # the high end of a window that has none
# The kinds of dimension; weight j is kind WEIGHT + j.
PARTS, CUT, WEIGHT = range(3)
# A row has two fields for each dimension: its least value, and its greatest value negated.
LEAST, MOST = range(2)
ENDS = 2
# The fields before a row's slots. Those of the cut are there only if it is wanted, or if sums
# follow: a relaxed row also has a dimension for each weight's sum over all slots.
FEWEST_PARTS, MOST_PARTS, LEAST_CUT, SUMS = 0, 1, 2, 4


class Windows(NamedTuple):
    """One window for each kind. An end that cannot bind is not tracked: its field stays 0."""

    low: Ints
    high: Ints
    cap: Ints  # greatest values are not told apart beyond this
    tracks_least: Ints  # 1 or 0
    tracks_most: Ints
    weights: Ints2D
    total: Ints
    edge_cost: Ints
    q: int
    head: int  # the number of fields before a row's slots


@inlined
def row_width(windows: Windows, slots: int) -> int:
    return windows.head + ENDS * windows.q * slots


@inlined
def field_of(windows: Windows, slot: int, weight: int) -> int:
    """Where one weight of one slot starts in a row."""
    return windows.head + ENDS * (slot * windows.q + weight)


@inlined
def has_sums(windows: Windows) -> bool:
    return windows.head > SUMS


def make_windows(
    problem: Problem, fewest: int | None, most: int | None, cut_at_most: int | None
) -> Windows:
    """Leaving out `fewest` keeps only the smallest numbers of parts, and `most` the largest."""
    tallies = [OPEN if limit is None else limit for limit in (most, cut_at_most)]
    low = np.array([fewest or 0, 0, *problem.low], np.int64)
    high = np.array([*tallies, *np.where(problem.high < problem.total, problem.high, OPEN)])
    return Windows(
        low,
        high,
        low,
        (high < OPEN).astype(np.int64),
        (low > 0).astype(np.int64),
        problem.weights,
        problem.total,
        problem.edge_cost,
        problem.q,
        head=LEAST_CUT if cut_at_most is None else SUMS,
    )


def with_sums(windows: Windows) -> Windows:
    """The windows for relaxed rows. A sum needs to know how much a closing part can take away."""
    cap = windows.low.copy()
    cap[WEIGHT:] = np.where(windows.tracks_least, windows.high, windows.low)[WEIGHT:]
    return windows._replace(
        cap=cap, tracks_most=(cap > 0).astype(np.int64), head=SUMS + ENDS * windows.q
    )
