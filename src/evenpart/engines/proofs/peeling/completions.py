"""Completion bounds: what the other cycles of a border cost at least, once one cycle is known.

An uncrossed cycle has whole parts outside it. Those outsides are disjoint, so cycles through the
outer face take disjoint stretches of it. A cycle from a loose root may enclose any weight.
"""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Flags, Ints
from evenpart.engines.proofs.peeling.dual import TURN, Resource
from evenpart.engines.proofs.peeling.walks import FAR


class Completions(NamedTuple):
    """The last two axes are the resource, and the bucket of the angle enclosed so far."""

    outer: Ints  # after a cycle that leaves the outer face in one sector and returns in another
    inner: Ints  # after any other uncrossed cycle
    loose: Ints  # after any cycles at all


def windows_of(resources: list[Resource], buckets: int) -> Flags:
    """For each number of parts and each resource, the buckets that so many parts may fall in."""
    low = np.array([resource.low for resource in resources]).T[..., None] * buckets // TURN
    high = np.array([resource.high for resource in resources]).T[..., None] * buckets // TURN
    return (np.arange(buckets) - low) % buckets <= high - low


def completions_of(resources: list[Resource], outer: Ints, inner: Ints, loose: Ints) -> Completions:
    """From the least costs of cycles of each kind, with the same axes as the result."""
    windows = windows_of(resources, inner.shape[1])
    parts, sectors = len(windows) - 1, len(outer)
    # By the number of parts outside: 1 to parts - 1.
    via_outer, anywhere = np.full((sectors, sectors, parts), FAR), np.full(parts, FAR)
    for outside in range(1, parts):
        window = windows[parts - outside]
        via_outer[..., outside] = np.where(window, outer, FAR).min(axis=-1).max(axis=-1)
        anywhere[outside] = np.where(window, inner, FAR).min(axis=-1).max(axis=-1)
    at = np.arange(sectors)
    within = _within_stretches(via_outer, np.minimum(anywhere, via_outer[at, at].min(axis=0)))
    # Beside a cycle, the outer face is free from where it returns round to where it leaves.
    leaves, returns = at[:, None], at
    beside = within[returns, sectors - (returns - leaves) % sectors]
    beside[at, at] = others = within[:, sectors].min(axis=0)

    finished = np.where(windows[1], 0, FAR)
    by_loose = _by_loose_cycles(finished, loose)
    after_any = _after_whole_parts(resources, others, np.minimum(finished, by_loose))
    mixed = _after_whole_parts(resources, others, by_loose)
    after_outer, after_inner = np.full(outer.shape, FAR), np.full(inner.shape, FAR)
    for inside in range(1, parts):
        for least, rest in ((after_outer, beside), (after_inner, others)):
            to_go = np.minimum(rest[..., inside - 1, None, None], mixed)
            np.minimum(least, to_go, out=least, where=windows[inside])
    return Completions(after_outer, after_inner, after_any)


def _within_stretches(via_outer: Ints, anywhere: Ints) -> Ints:
    """By first sector, length and parts outside: the cheapest cycles that fit in a stretch."""
    sectors, _, parts = via_outer.shape
    within = np.full((sectors, sectors + 1, parts), FAR)
    within[:, 0, 0] = 0
    for outside in range(1, parts):
        sums = within[0, 0, :outside] + anywhere[outside:0:-1]
        within[:, 0, outside] = min(FAR, sums.min())
    at = np.arange(sectors)[:, None]
    for length in range(1, sectors + 1):
        within[:, length] = within[:, length - 1]
        last = via_outer[(at + np.arange(length)) % sectors, (at + length) % sectors]
        for outside in np.flatnonzero(last.min(axis=(0, 1)) < FAR).tolist():
            sums = within[:, :length, : parts - outside] + last[..., outside, None]
            best = within[:, length, outside:]
            np.minimum(best, sums.min(axis=1), out=best)
    return within


def _by_loose_cycles(finished: Ints, loose: Ints) -> Ints:
    """The least cost of finishing with one loose cycle or more: shortest paths between buckets."""
    to_go = np.full(finished.shape, FAR)
    for costs, done, row in zip(loose, finished, to_go, strict=True):
        if costs.min() < FAR:
            # From bucket b, a cycle of bucket c leads to b + c or b + c + 1.
            backwards = np.tile(np.minimum(costs, np.roll(costs, 1))[::-1], 2)
            size, waiting = len(costs), done.copy()
            settled = np.zeros(size, np.bool_)
            while waiting[bucket := int(waiting.argmin())] < FAR:
                np.minimum(row, waiting[bucket] + backwards[size - 1 - bucket :][:size], out=row)
                settled[bucket] = True
                waiting = np.where(settled, FAR, np.minimum(done, row))
    return to_go


def _after_whole_parts(resources: list[Resource], others: Ints, to_go: Ints) -> Ints:
    """Allow uncrossed cycles first. Each takes away the angle of the parts outside it."""
    best, buckets = to_go.copy(), to_go.shape[1]
    for outside in np.flatnonzero(others[1:] + to_go.min() < FAR) + 1:
        for resource, row, least in zip(resources, to_go, best, strict=True):
            nearest = resource.low[outside] * buckets // TURN
            width = min(buckets, resource.high[outside] * buckets // TURN + 2 - nearest)
            np.minimum(least, others[outside] + _least_behind(row, nearest, width), out=least)
    return best


def _least_behind(row: Ints, nearest: int, width: int) -> Ints:
    """For each bucket, the least of the `width` entries from `nearest` before it, backwards."""
    least, covered = np.roll(row, nearest), 1
    while more := min(covered, width - covered):
        least, covered = np.minimum(least, np.roll(least, more)), covered + more
    return least
