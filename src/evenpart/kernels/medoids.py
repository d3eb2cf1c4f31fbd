"""The best centre of each set of weighted points, without looking at all pairs."""

import math

import numpy as np

from evenpart.arrays import Floats, Floats2D, Indices
from evenpart.kernels.jit import inlined, kernel, wide


def medoids(
    first: Indices, members: Indices, units: Floats, power: int, given: Indices
) -> tuple[Floats, Indices]:
    """Each set's least sum of weight times distance^power, and the member that gives it.

    Set k is `members[first[k]:first[k + 1]]`. A unit is a weight and three coordinates. Where
    `given[k]` is not -1, that unit is the centre.
    """
    costs, centres = np.empty(len(given)), given.copy()
    floors = np.empty(int(np.diff(first).max(initial=0)))
    sets = first.astype(np.int32, copy=False), members.astype(np.int32, copy=False)
    _fill(*sets, units, power == 2, centres, costs, floors)
    return costs, centres


def least_radii(
    first: Indices, members: Indices, units: Floats, given: Indices
) -> tuple[Floats, Indices]:
    """The same for the longest distance, in which weights play no part."""
    radii, centres = np.empty(len(given)), given.copy()
    floors = np.empty(int(np.diff(first).max(initial=0)))
    sets = first.astype(np.int32, copy=False), members.astype(np.int32, copy=False)
    _fill_radii(*sets, units, centres, radii, floors)
    return radii, centres


@kernel
def _fill_radii(
    first: Indices,
    members: Indices,
    units: Floats2D,
    centres: Indices,
    radii: Floats,
    floors: Floats,
) -> None:
    """The member that is farthest from one centre bounds the radius at all others."""
    for k in range(len(centres)):
        own, is_given, best = members[first[k] : first[k + 1]], centres[k] >= 0, math.inf
        trial = wide(centres[k]) if is_given or len(own) == 0 else wide(own[0])
        for at in range(len(own)):
            floors[at] = 0.0
        while trial >= 0:
            longest, farthest = 0.0, trial
            for unit in own:
                x, y, z = _offset(units, trial, wide(unit))
                if x * x + y * y + z * z > longest:
                    longest, farthest = x * x + y * y + z * z, wide(unit)
            if longest < best:
                best, centres[k] = longest, trial
            tried, trial, lowest = trial, wide(-1), best
            for at in range(0 if is_given else len(own)):
                x, y, z = _offset(units, farthest, wide(own[at]))
                floors[at] = max(floors[at], x * x + y * y + z * z) if own[at] != tried else best
                if floors[at] < lowest:
                    trial, lowest = wide(own[at]), floors[at]
        radii[k] = math.sqrt(best)


@kernel
def _fill(
    first: Indices,
    members: Indices,
    units: Floats2D,
    squared: bool,
    centres: Indices,
    costs: Floats,
    floors: Floats,
) -> None:
    """The sum is convex in the centre, so its tangent at one member bounds it at all others."""
    for k in range(len(centres)):
        own = members[first[k] : first[k + 1]]
        is_final = squared or centres[k] >= 0
        trial = wide(centres[k]) if centres[k] >= 0 else _nearest_to_centroid(own, units)
        costs[k] = math.inf
        for at in range(len(own)):
            floors[at] = 0.0
        while trial >= 0:
            cost = east = north = up = 0.0
            for unit in own:
                x, y, z = _offset(units, trial, wide(unit))
                length = math.sqrt(x * x + y * y + z * z)
                cost += units[unit, 0] * (x * x + y * y + z * z if squared else length)
                slope = units[unit, 0] / length if length > 0 else 0.0
                east, north, up = east - slope * x, north - slope * y, up - slope * z
            if cost < costs[k]:
                costs[k], centres[k] = cost, trial
            tried, trial, lowest = trial, wide(-1), costs[k]
            for at in range(0 if is_final else len(own)):
                x, y, z = _offset(units, tried, wide(own[at]))
                floors[at] = max(floors[at], cost + east * x + north * y + up * z)
                if floors[at] < lowest:
                    trial, lowest = wide(own[at]), floors[at]


@inlined
def _offset(units: Floats, origin: int, unit: int) -> tuple[float, float, float]:
    return (
        units[unit, 1] - units[origin, 1],
        units[unit, 2] - units[origin, 2],
        units[unit, 3] - units[origin, 3],
    )


@inlined
def _nearest_to_centroid(own: Indices, units: Floats) -> int:
    mass, east, north, up, origin = 1e-300, 0.0, 0.0, 0.0, wide(own[0])
    for unit in own:
        x, y, z = _offset(units, origin, wide(unit))
        weight = units[unit, 0]
        mass, east, north, up = (
            mass + weight,
            east + weight * x,
            north + weight * y,
            up + weight * z,
        )
    nearest, least = origin, math.inf
    for unit in own:
        x, y, z = _offset(units, origin, wide(unit))
        squared = (x - east / mass) ** 2 + (y - north / mass) ** 2 + (z - up / mass) ** 2
        if squared < least:
            nearest, least = wide(unit), squared
    return nearest
