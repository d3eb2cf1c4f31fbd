"""The assignment model as arrays: items to assign, and the sites where centres may stand."""

import math
from typing import NamedTuple

import numpy as np

from evenpart.arrays import Flags, Floats, Floats2D, Floats3D, Indices, Ints
from evenpart.problem.problem import Problem

# Parts with unlike rules each need sites of their own. Beyond so many, they pool their rules.
_FEW_ROLES, _MOST_SITES = 4, 20_000
_LEAST_BLOCK = 16


class Items(NamedTuple):
    """The vertices that no part holds, in blocks of near ones.

    After them comes one more item for each role, of the units that it holds.
    """

    first: Indices  # item i has `units[first[i]:first[i + 1]]`
    units: Floats2D  # mass, then three coordinates
    mass: Floats  # what the distances are multiplied by
    weights: Floats2D  # (q, items), as fractions of their totals
    block: Indices  # block b has the items `block[b]:block[b + 1]`
    box: Floats3D  # (blocks, 2, 3): the least and greatest coordinates
    density: Floats3D  # (blocks, 2, q): the least and greatest weight for each unit of mass
    window: Floats3D  # (roles, 2, q): the least and most that a part may add to what it holds
    squared: bool
    table: Floats2D  # [role, item]: the costs, if they are given and not measured; else empty


class Sites(NamedTuple):
    """Balls in which centres may stand, listed group by group. A single unit has radius 0."""

    ball: Floats2D  # radius, then three coordinates
    room: Floats  # how many centres fit
    role: Indices
    home: Indices  # the vertex, if the site is a single unit
    own: Indices  # the item that a part with this centre must take, or -1
    rates: Floats2D  # (sites, q): what a unit of each weight earns; kept as the next guess

    def take(self, rows: Ints) -> "Sites":
        return Sites._make(column[rows] for column in self)


class Choice(NamedTuple):
    """Group g is the sites `first[g]:first[g + 1]`, and has exactly `centres[g]` of them."""

    sites: Sites
    first: Ints
    centres: Ints

    @property
    def group(self) -> Ints:
        return np.repeat(np.arange(len(self.centres)), np.diff(self.first))


class Assignments:
    """Parts with equal rules have one role. `given` has each part's centre or -1, or is empty.

    With a `table` of each unit's cost in each part, all units must stand in one place.
    """

    def __init__(
        self,
        problem: Problem,
        parts: int,
        units: Floats,
        vertex: Indices,
        given: Indices,
        power: int,
        table: Floats | None = None,
    ) -> None:
        self.table = table
        self.units, self.vertex, self._points = units, vertex, units[:, 1:]
        given = given if len(given) else np.full(parts, -1, np.int32)
        role, holder = _roles(problem, (given >= 0) | (table is not None), len(units))
        self.role, self.holder, self.count = role, holder, np.bincount(role)
        self._given = np.full(len(self.count), -1)
        self._given[role] = given
        self.weights, self.window = _windows(problem, role)
        self.total = np.maximum(self.weights.sum(axis=0), 1)
        left = self.window.copy()
        np.subtract.at(left, holder[holder >= 0], self.weights[holder >= 0, None])
        weights, window = self.weights / self.total, left / self.total
        mass = np.bincount(vertex, units[:, 0]).astype(float)
        place = np.empty((problem.n, 3))
        place[vertex] = self._points
        free, block = _blocks(place, mass, (holder < 0) & ((mass > 0) | weights.any(axis=1)))
        item = np.where(holder < 0, -1, len(free) + holder)
        item[free] = np.arange(len(free))
        item = item[vertex]
        self._own = np.where(item < len(free), item, -1).astype(np.int32)
        order = np.argsort(item, kind="stable")
        first = np.searchsorted(item[order], np.arange(len(free) + len(self.count) + 1))
        costs = np.zeros((0, 0))
        if table is not None:
            costs = np.stack([np.bincount(item + 1, each, len(first))[1:] for each in table.T])
        units, mass, weights = units[order], mass[free], weights[free]
        box = _ranges(units[: first[len(free)], 1:], first[block[:-1]])
        density = _ranges(weights / np.where(mass > 0, mass, np.inf)[:, None], block[:-1])
        ends, weights = first.astype(np.int32), np.ascontiguousarray(weights.T)
        self.items = Items(
            ends, units, mass, weights, block, box, density, window, power == 2, costs
        )

    def choice(self, size: int) -> Choice:
        """Every possible centre, in balls of at most so many units."""
        groups, holder = [], self.holder[self.vertex]
        for role, given in enumerate(self._given.tolist()):
            allowed = [given] if given >= 0 else np.flatnonzero(np.isin(holder, (-1, role)))
            allowed = allowed if self.table is None else [max(given, 0)]
            order, first = cells(self._points[allowed], size)
            units, room = np.asarray(allowed)[order], np.diff(first)
            middle = _ranges(self._points[units], first[:-1]).mean(axis=1)
            reach = np.linalg.norm(self._points[units] - np.repeat(middle, room, axis=0), axis=1)
            # The excess covers the rounding of a distance less the radius.
            ball = np.c_[np.maximum.reduceat(reach, first[:-1]) * (1 + 1e-9), middle]
            own = np.where(room == 1, self._own[units[first[:-1]]], np.int32(-1))
            rates = np.zeros((len(room), len(self.items.weights)))
            roles, home = np.full(len(room), role, np.int32), self.vertex[units[first[:-1]]]
            if given < 0 and self.table is not None:  # a part without a centre
                home[:], own[:] = -1, -1
            groups.append(Sites(ball, 1.0 * room, roles, home, own, rates))
        ends = np.cumsum([0, *(len(group.room) for group in groups)])
        return Choice(Sites(*map(np.concatenate, zip(*groups, strict=True))), ends, self.count)

    def rough_score(self) -> float:
        """Of a plain division of the space. An early plan may be far too poor to tell the scale."""
        if self.table is not None:
            return float(self.table.min(axis=1).sum())
        order, first = cells(self._points, math.ceil(len(self.units) / len(self.role)))
        mass, points = self.units[order, :1] + 1e-300, self._points[order]
        middle = np.add.reduceat(mass * points, first[:-1]) / np.add.reduceat(mass, first[:-1])
        lengths = np.linalg.norm(points - np.repeat(middle, np.diff(first), axis=0), axis=1)
        return float((self.units[order, 0] * lengths ** (1 + self.items.squared)).sum())


def cells(points: Floats, size: int) -> tuple[Ints, Ints]:
    """Halve across the longest side until no cell has more than `size`. Gives order and ends."""
    order, first = np.arange(len(points)), np.array([0, len(points)])
    while size > 1 and (lengths := np.diff(first)).max() > size:
        side = np.ptp(_ranges(points[order], first[:-1]), axis=1).argmax(axis=1)
        cell = np.repeat(np.arange(len(lengths)), lengths)
        order = order[np.lexsort((points[order, side[cell]], cell))]
        first = np.union1d(first, (first[:-1] + lengths // 2)[lengths > size])
    return order, first if size > 1 else np.arange(len(points) + 1)


def _ranges(rows: np.ndarray, starts: Ints | Indices) -> np.ndarray:
    return np.stack([end.reduceat(rows, starts) for end in (np.minimum, np.maximum)], axis=1)


def _roles(problem: Problem, placed: Flags, units: int) -> tuple[Ints, Ints]:
    """Each part's role, and for each vertex the role that holds it, or -1."""
    parts = len(placed)
    if problem.roles is None:
        return np.zeros(parts, np.int64), np.full(problem.n, -1)
    held, each = problem.roles.held, np.arange(parts)
    alone = placed | np.isin(each, held)
    rules = np.c_[np.where(alone, each, -1), problem.roles.low, problem.roles.high]
    role = np.unique(rules, axis=0, return_inverse=True)[1].ravel()
    if len(np.unique(role[~placed])) > max(_FEW_ROLES, _MOST_SITES // units):
        alone = placed
        role = np.unique(np.where(alone, each, -1), return_inverse=True)[1]
    return role, np.where((held >= 0) & alone[held], role[held], -1)


def _windows(problem: Problem, role: Ints) -> tuple[Ints, Ints]:
    """The weights that can bind, or else a column of zeros, and each role's window on them."""
    low, high = problem.windows(len(role))
    binds = (problem.total > 0) & ((low > 0) | (high < problem.total)).any(axis=0)
    if not binds.any():
        return np.zeros((problem.n, 1), np.int64), np.zeros((role.max() + 1, 2, 1), np.int64)
    order = np.argsort(role)
    starts = np.searchsorted(role[order], np.arange(role.max() + 1))
    window = np.stack([_ranges(low[order], starts)[:, 0], _ranges(high[order], starts)[:, 1]], 1)
    return problem.weights[:, binds].copy(), window[:, :, binds].copy()


def _blocks(place: Floats, mass: Floats, wanted: np.ndarray) -> tuple[Ints, Indices]:
    """Items without mass are near every centre, so they go last, in a block of their own."""
    heavy, light = np.flatnonzero(wanted & (mass > 0)), np.flatnonzero(wanted & (mass == 0))
    order, first = cells(place[heavy], max(_LEAST_BLOCK, int(len(heavy) ** 0.5 / 2)))
    return np.r_[heavy[order], light], np.union1d(first, [wanted.sum()]).astype(np.int32)
