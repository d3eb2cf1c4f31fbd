"""Figures of a plan that show whether chains agree. None depends on how parts are numbered."""

import math
from array import array
from typing import NamedTuple

import numpy as np

from evenpart.arrays import Flags, Floats, Indices
from evenpart.engines.ways import shortest_ways
from evenpart.problem.problem import Problem

# The cut settles long before the parts have moved far, so the others watch where they lie.
MONITORS = ("cut edges", "place of the borders", "layout, lengthwise", "layout, crosswise")

# Chains may differ by this much in how often they cut an edge, or by so many standard errors.
_BORDER_GAP, _BORDER_ERRORS = 0.25, 5


class Monitors:
    def __init__(self, problem: Problem, parts: int) -> None:
        self._edges, self._parts = problem.edges.T.astype(np.intp, order="C"), parts
        # Whole numbers, so that equal plans get equal sums in any order.
        self._keys = np.random.default_rng(0).integers(-(2**20), 2**20, len(problem.edges))
        self._axes = _axes(problem)

    def crossing(self, plans: Indices) -> Flags:
        return plans.take(self._edges[0], axis=1) != plans.take(self._edges[1], axis=1)

    def of(self, plans: Indices, crossing: Flags) -> Floats:
        """A row for each plan, beside `MONITORS`."""
        figures = [crossing.sum(axis=1), np.einsum("pe,e->p", crossing, self._keys)]
        part = (plans + self._parts * np.arange(len(plans))[:, None]).ravel()
        sizes = np.bincount(part)
        for axis in self._axes:
            between = np.bincount(part, np.tile(axis, len(plans))) ** 2 / sizes
            figures.append(np.sort(between.reshape(len(plans), -1)).sum(axis=1))
        return np.column_stack(figures)


class Disagreement(NamedTuple):
    """An edge that chains cut at very different rates."""

    edge: int
    least: float
    most: float


class Log:
    """What is kept of the plans that chains give in turn."""

    def __init__(self, monitors: Monitors, edges: int, chains: int) -> None:
        self._monitors, self._figures = monitors, array("d")
        self._cut, self._plans = np.zeros((chains, edges), np.int32), np.zeros(chains, np.int64)

    def add(self, plans: Indices) -> None:
        crossing, chains, done = self._monitors.crossing(plans), len(self._cut), self._plans.sum()
        self._figures.frombytes(self._monitors.of(plans, crossing).tobytes())
        for first in range(min(chains, len(plans))):
            self._cut[(done + first) % chains] += crossing[first::chains].sum(0, np.int32)
            self._plans[(done + first) % chains] += len(crossing[first::chains])

    def traces(self, size: int | None = None) -> Floats:
        """[monitor, chain, plan], of the first `size` plans."""
        return by_chain(np.array(self._figures).reshape(-1, len(MONITORS))[:size], len(self._cut))

    def disagreement(self) -> Disagreement | None:
        """One frozen corner of a map hardly shows in figures of the whole."""
        if not self._cut.size or not self._plans.all():
            return None
        rates = self._cut / self._plans[:, None]
        edge = int(np.ptp(rates, axis=0).argmax())
        least, most = float(rates[:, edge].min()), float(rates[:, edge].max())
        chance = _BORDER_ERRORS / math.sqrt(self._plans.min())
        return Disagreement(edge, least, most) if most - least > max(_BORDER_GAP, chance) else None


def by_chain(figures: Floats, chains: int) -> Floats:
    """[figure, chain, plan], from a row for each plan. An unfinished last turn is left out."""
    turns = len(figures) // chains
    return figures[: turns * chains].reshape(turns, chains, figures.shape[1]).T


def _axes(problem: Problem) -> list[Floats]:
    """Two directions across the graph, from the numbers of hops to vertices that are far apart."""

    def hops_from(vertex: np.intp) -> Floats:
        return np.nan_to_num(shortest_ways(problem.adjacency, indices=vertex), posinf=0)

    component = problem.components[1]
    west = hops_from(hops_from(np.argmax(component == np.bincount(component).argmax())).argmax())
    east = hops_from(west.argmax())
    north = hops_from(np.minimum(west, east).argmax())
    south = hops_from(np.minimum(np.minimum(west, east) + north, 2 * north).argmax())
    return [west - east, north - south]
