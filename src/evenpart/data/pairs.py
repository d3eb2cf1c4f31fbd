"""Looking up pairs of vertices."""

import numpy as np

from evenpart.arrays import Indices, Ints


def rows_of(wanted: Indices | Ints, pairs: Ints) -> Ints:
    """The row of each wanted pair among `pairs`, in either order, or -1."""
    if not len(pairs):
        return np.full(len(wanted), -1)
    sought, keys = (np.sort(ends, axis=1) @ np.array([2**32, 1]) for ends in (wanted, pairs))
    order = np.argsort(keys)
    row = order[np.searchsorted(keys, sought, sorter=order).clip(max=len(keys) - 1)]
    return np.where(keys[row] == sought, row, -1)
