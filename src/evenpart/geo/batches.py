"""A large map is worked through in batches, which bound memory and tell how far the work is."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from evenpart.arrays import Ints
from evenpart.data.chores import CHORE

_CORNERS_AT_ONCE = 250_000


def batches(shapes: Any, chore: str) -> Iterator[Ints]:
    """The rows of the shapes, in order. There is always a batch, if only an empty one."""
    corners = np.cumsum(shapely.get_num_coordinates(shapes), dtype=np.int64)
    starts = np.flatnonzero(np.diff(corners // _CORNERS_AT_ONCE)) + 1
    return CHORE.through(chore, np.split(np.arange(len(shapes)), starts))
