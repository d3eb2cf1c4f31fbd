"""The scores that go by the way from each unit to its part's centre."""

import math
from collections.abc import Iterator

import numpy as np

from evenpart.arrays import Floats, Ints
from evenpart.checker.labels import Labelling
from evenpart.model.request import Request

# Up to this many pairs of units, all of a part's centres are tried at once.
_FEW_PAIRS = 40_000


def to_centres(request: Request, plan: Labelling, column: str, power: int) -> float:
    weight, total = request.weight(column), 0.0
    for units, points, centres in _parts(request, plan):
        masses = weight.values[units].astype(np.float64) * float(weight.unit)
        total += _least_sum(points, masses, centres, power)
    return total


def radius(request: Request, plan: Labelling) -> float:
    each = (_least_radius(points, centres) for _, points, centres in _parts(request, plan))
    return max(each, default=0.0)


def _parts(request: Request, plan: Labelling) -> Iterator[tuple[Ints, Floats, Floats]]:
    """Each part's units, where they lie, and where its centre may.

    Travel puts them on a line, with the centre at 0. A part that was not given has none.
    """
    own, order = request.own, np.argsort(plan.label, kind="stable")
    ends = np.searchsorted(plan.label[order], np.arange(len(plan.names) + 1))
    for part in range(len(plan.names)):
        units = order[ends[part] : ends[part + 1]]
        row = -1 if plan.rows is None else plan.rows[part]
        if own is None or own.travel is None or row in own.going_straight:
            points = request.graph.positions().points
            centre = -1 if own is None or row < 0 else own.centres[row]
            yield units, points[units], points[units if centre < 0 else [centre]]
        elif row >= 0:
            yield units, own.travel[units, row, None], np.zeros((1, 1))


def _least_radius(points: Floats, centres: Floats) -> float:
    """A centre is no use if it is too far from a point that was the farthest from another."""
    best, floors = math.inf, np.zeros(len(centres))
    while len(centres):
        trial = int(floors.argmin())
        lengths = np.linalg.norm(points - centres[trial], axis=1)
        best = min(best, float(lengths.max()))
        floors = np.maximum(floors, np.linalg.norm(centres - points[lengths.argmax()], axis=1))
        floors[trial] = math.inf
        centres, floors = centres[floors < best], floors[floors < best]
    return best


def _least_sum(points: Floats, masses: Floats, centres: Floats, power: int) -> float:
    """The sum is convex in the centre, so each centre tried rules out those above its tangent."""
    if len(points) * len(centres) <= _FEW_PAIRS:
        return float((np.linalg.norm(centres[:, None] - points, axis=2) ** power @ masses).min())
    best, mean = math.inf, (masses + 1e-300) @ points / (masses + 1e-300).sum()
    floors = np.zeros(len(centres))
    while len(centres):
        trial = int(np.linalg.norm(centres - mean, axis=1).argmin())
        offsets = centres[trial] - points
        lengths = np.linalg.norm(offsets, axis=1)
        best = min(best, value := float(masses @ lengths**power))
        slope = power * (masses * np.where(lengths > 0, lengths, 1.0) ** (power - 2)) @ offsets
        floors = np.maximum(floors, value + (centres - centres[trial]) @ slope)
        centres, floors = centres[floors < best], floors[floors < best]
    return best
