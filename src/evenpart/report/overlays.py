"""What is drawn over the parts: the outlines of regions, centres, held units and what moved."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from evenpart.arrays import Floats, Indices, Ints
from evenpart.writers.dissolve import Shapes


@dataclass(frozen=True)
class Regions:
    name: str  # what they are: "county"
    outlines: Shapes


@dataclass(frozen=True)
class Moves:
    """What lies in another part than in the start."""

    marks: Ints  # none, unless marks are units
    grounds: Shapes  # by `parts`; none, if the marks' own shapes show it
    parts: Indices


@dataclass(frozen=True)
class Overlays:
    regions: list[Regions] = field(default_factory=list)
    centres: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    held: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    moves: Moves | None = None

    @property
    def centre_size(self) -> float:
        """In pixels, as is `held_size`. Where there are many, they are small."""
        return float(np.clip(110 / max(1, len(self.centres)) ** 0.5, 5, 19))

    @property
    def held_size(self) -> float:
        return float(np.clip(45 / max(1, len(self.held)) ** 0.5, 2, 7))
