"""Disjoint sets in one array of parents."""

import numpy as np

from evenpart.kernels.jit import inlined
from evenpart.model.arrays import Indices


@inlined
def find(parent: Indices, item: np.int32) -> np.int32:
    while parent[item] != item:
        parent[item] = parent[parent[item]]
        item = parent[item]
    return item
