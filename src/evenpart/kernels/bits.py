"""Sets of up to 63 items as the bits of one number, and the scrambling of 64-bit keys."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from evenpart.kernels.jit import inlined, wide


@inlined
def lowest_bit(bits: int) -> int:
    return wide(trailing_zeros(bits))  # type: ignore[call-arg]


_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@inlined
def mix(key: int) -> int:
    """A one-to-one scramble whose low bits depend on every bit of the key."""
    bits = np.uint64(key)
    bits = (bits ^ (bits >> np.uint64(32))) * _GOLDEN
    bits = (bits ^ (bits >> np.uint64(29))) * _GOLDEN
    return wide(bits ^ (bits >> np.uint64(32)))
