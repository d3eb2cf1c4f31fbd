"""The distinct parts within bounds that a walk has passed, even in plans that were not."""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Flags, Ints, Ints2D
from evenpart.engines.search.state import WORK, Penalties, State, misses_of
from evenpart.kernels.bits import mix
from evenpart.kernels.jit import inlined, wide


class PartPool(NamedTuple):
    """A hash table in which a new part takes the place of an old one."""

    masks: Ints2D  # [entry, word]; all 0 where there is none
    scratch: Ints
    rests_until: Ints  # one number, on the work counter of the present run

    def members(self, n: int) -> Flags:
        """A row for each part, and a column for each vertex."""
        masks = self.masks[self.masks.any(axis=1)].astype("<i8")
        return np.unpackbits(masks.view(np.uint8), 1, n, "little").astype(np.bool_)


def new_part_pool(n: int, entries: int) -> PartPool:
    """`entries` is a power of two."""
    words = -(-n // 64)
    return PartPool(
        np.zeros((entries, words), np.int64), np.zeros(words, np.int64), np.zeros(1, np.int64)
    )


NO_POOL = new_part_pool(0, 0)


@inlined
def collect(pool: PartPool, state: State, penalties: Penalties, part: int) -> None:
    """Take a part if it is valid, with at most about a quarter of the walk's work."""
    if len(pool.masks) == 0 or pool.rests_until[0] > state.counters[WORK]:
        return
    if misses_of(state, penalties, part) == 0:
        for vertex in range(len(state.label)):
            pool.scratch[vertex >> 6] |= wide(state.label[vertex] == part) << (vertex & 63)
        key = wide(0)
        for word in pool.scratch:
            key = mix(key + word)
        for at in range(len(pool.scratch)):
            pool.masks[key & len(pool.masks) - 1, at], pool.scratch[at] = pool.scratch[at], 0
        state.counters[WORK] += len(state.label) // 8
        pool.rests_until[0] = state.counters[WORK] + len(state.label) // 2
