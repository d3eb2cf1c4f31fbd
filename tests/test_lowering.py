"""Our shortcuts through Numba's compiler give what Python does."""

import math
from itertools import product

import numba
import numpy as np
import pytest

from evenpart.kernels.jit import kernel, unsigned


def shuffle(table, flags, row, column):
    """Negative, narrow and unsigned indices, views, casts, and names that paths assign apart."""
    first, last = table[0, 0], table[-1]
    for at in range(len(flags)):
        if flags[unsigned(at)]:
            first = table[row, np.int32(at)]
        flags[at] = first
    table[row, column] = last[column] + 0.75
    table[:, 1][row] = flags[column]
    return first


def test_items_are_read_and_written_as_in_numpy():
    compiled, rng = kernel(shuffle), np.random.default_rng(0)
    for row, column in product(range(-3, 3), range(-4, 4)):
        given = rng.integers(3, size=(3, 4), dtype=np.int32), rng.random(4) < 0.5
        ours, theirs = ([array.copy() for array in given] for _ in range(2))
        assert compiled(*ours, row, column) == shuffle(*theirs, row, column)
        assert all(map(np.array_equal, ours, theirs))


def test_min_and_max_keep_the_order_and_precision_of_python():
    def extremes(a, b, whole):
        return min(a, b), max(a, b, 1), max(whole, 3, np.int32(4)), min((whole, 5))

    compiled = kernel(extremes)
    for a, b in product([-2.5, 0.0, 7.0, math.nan], repeat=2):
        for whole in (-1, 2**62 + 1):
            np.testing.assert_equal(compiled(a, b, whole), extremes(a, b, whole))


def test_indices_are_checked_on_request(monkeypatch):
    @kernel
    def copy(table, at, to):
        table[0, to] = table[0, at]

    monkeypatch.setattr(numba.config, "BOUNDSCHECK", 1)
    table = np.zeros((2, 2))
    for at, to in ((2, 0), (0, 2)):
        with pytest.raises(IndexError):
            copy(table, at, to)
