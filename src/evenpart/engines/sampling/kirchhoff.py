"""Numbers of spanning trees, by Kirchhoff's theorem."""

import numpy as np

from evenpart.arrays import Flags, Floats, Indices

_LARGEST_DENSE = 150


class TreeCounts:
    """Plans have most parts in common, so each part's number is remembered, under a random key."""

    def __init__(self, n: int, edges: Indices) -> None:
        self._edges = edges
        self._keys = np.random.default_rng(0).integers(2**64, size=n, dtype=np.uint64)
        self._known: dict[int, float] = {}

    def logarithms(self, plans: Indices, parts: int) -> Floats:
        """For each row of labels, that of the product of its parts' numbers."""
        logarithms = np.zeros(len(plans))
        for part in range(parts):
            inside = plans == part
            keys, rows, which = np.unique(
                inside @ self._keys, return_index=True, return_inverse=True
            )
            for key, row in zip(keys.tolist(), rows.tolist(), strict=True):
                if key not in self._known:
                    self._known[key] = self._of(inside[row])
            logarithms += np.array([self._known[key] for key in keys.tolist()])[which]
        return logarithms

    def _of(self, inside: Flags) -> float:
        """The determinant of the Laplacian without its last row and column."""
        size, place = int(inside.sum()), np.cumsum(inside) - 1
        ends = place[self._edges[inside[self._edges[:, 0]] & inside[self._edges[:, 1]]]]
        if len(ends) < size:
            return 0.0
        degrees = np.bincount(ends.ravel()).astype(float)
        if size <= _LARGEST_DENSE:
            laplacian = np.diag(degrees)
            laplacian[ends[:, 0], ends[:, 1]] = laplacian[ends[:, 1], ends[:, 0]] = -1
            return float(np.linalg.slogdet(laplacian[:-1, :-1])[1])
        from scipy.sparse import csc_array, diags_array
        from scipy.sparse.linalg import splu

        links = csc_array((np.ones(len(ends)), ends.T), shape=(size, size))
        factors = splu(csc_array(diags_array(degrees) - links - links.T)[:-1, :-1])
        return float(np.log(np.abs(factors.U.diagonal())).sum())
