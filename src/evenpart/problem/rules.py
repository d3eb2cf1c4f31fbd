"""What engines know of a rule. Each class here is a kind that they may declare to honour."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from evenpart.arrays import Flags, Flags2D, Indices, Ints


class Rule(ABC):
    """A rule beyond the common bounds. An engine that has not declared its kind never sees it."""

    title: ClassVar[str]  # to follow "cannot honour"

    @abstractmethod
    def admits(self, labels: Indices, totals: Ints) -> bool:
        """Whether a partition into connected parts, with these totals, meets the rule."""

    def inside(self, vertices: Ints, parts: Ints | None) -> "Rule | None":
        """The rule on the vertices of some parts of a valid plan, if it can be cut out."""
        return None

    def safe_edges(self, edges: Indices, labels: Indices, rng: np.random.Generator) -> Flags | None:
        """A help to the search: edges along which no part can break the rule, chosen at random.

        They keep the parts of `labels` whole: a valid plan, or else a part for each vertex.
        """
        return None


class PartByPart(Rule):
    """A rule that each part meets or breaks by itself, whichever part it is."""

    @abstractmethod
    def allows(self, inside: Flags2D) -> Flags:
        """For each row, a set of vertices, whether it may be a part."""


@dataclass(frozen=True, eq=False)
class Roles(Rule):
    """The rules of parts that differ from each other. The part with label k has row k."""

    title = "parts with rules of their own"

    low: Ints  # (parts, q)
    high: Ints
    held: Indices  # for each vertex, the part that must hold it, or -1

    def admits(self, labels: Indices, totals: Ints) -> bool:
        if len(totals) != len(self.low) or ((self.held >= 0) & (self.held != labels)).any():
            return False
        return bool(((totals >= self.low) & (totals <= self.high)).all())

    def inside(self, vertices: Ints, parts: Ints | None) -> "Roles":
        assert parts is not None
        place = np.full(len(self.low) + 1, -1, np.int32)
        place[parts] = np.arange(len(parts))
        return Roles(self.low[parts], self.high[parts], place[self.held[vertices]])


@dataclass(frozen=True, eq=False)
class Ties(PartByPart):
    """Vertices with one number share a part, though they may not touch."""

    title = "groups in pieces"

    number: Indices  # of each vertex; -1 is free

    def admits(self, labels: Indices, totals: Ints) -> bool:
        return bool(self.kept_by(labels))

    def inside(self, vertices: Ints, parts: Ints | None) -> "Ties | None":
        return Ties(self.number[vertices]) if self.number[vertices].max() >= 0 else None

    def kept_by(self, labels: Indices) -> Flags:
        """The last axis runs over the vertices."""
        tied, example = np.flatnonzero(self.number >= 0), np.zeros(self.number.max() + 1, np.int64)
        example[self.number[tied]] = tied
        return (labels[..., tied] == labels[..., example[self.number[tied]]]).all(axis=-1)

    def allows(self, inside: Flags2D) -> Flags:
        return self.kept_by(inside.view(np.int8))
