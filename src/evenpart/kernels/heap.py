"""A binary heap of items with float keys, least first, in the caller's arrays."""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Floats, Indices, Ints
from evenpart.kernels.jit import inlined, wide


class Heap(NamedTuple):
    keys: Floats
    items: Indices
    size: Ints  # one number


def new_heap(room: int) -> Heap:
    return Heap(np.empty(room), np.empty(room, np.int32), np.zeros(1, np.int64))


@inlined
def push(heap: Heap, key: float, item: int) -> None:
    at = heap.size[0]
    heap.size[0] += 1
    while at > 0 and heap.keys[(at - 1) >> 1] > key:
        heap.keys[at], heap.items[at] = heap.keys[(at - 1) >> 1], heap.items[(at - 1) >> 1]
        at = (at - 1) >> 1
    heap.keys[at], heap.items[at] = key, item


@inlined
def pop(heap: Heap) -> int:
    """Remove the item whose key is `keys[0]`."""
    least, size = wide(heap.items[0]), heap.size[0] - 1
    heap.size[0], key, item, at = size, heap.keys[size], heap.items[size], 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += child + 1 < size and heap.keys[child + 1] < heap.keys[child]
        if heap.keys[child] >= key:
            break
        heap.keys[at], heap.items[at] = heap.keys[child], heap.items[child]
        at = child
    heap.keys[at], heap.items[at] = key, item
    return least
