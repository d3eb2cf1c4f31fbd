"""The cheapest part around each site, when items have prices and may be taken in fractions.

Rates on the weights stand in for the window. Any rates give a true value, so the search for them
may stop anywhere. Each function has a smoothed twin, in which an item is taken gradually as its
reduced cost crosses a band about 0. That one only steers the prices.
"""

import math
from typing import NamedTuple

from evenpart.arrays import Floats, Ints
from evenpart.engines.proofs.centres.model import Items, Sites
from evenpart.kernels.jit import inlined, kernel, subroutine, wide

_NEVER = 1e300
_SWEEPS, _STEPS = 4, 24  # over all rates of a site, and for one rate
_ABSENT = 1e-6  # a site with less presence covers nothing
_HOPELESS = 1e6  # a rate of so many strides shows that no part fits the site
# Effort in a slice, in items looked at.
_SLICE = 5_000_000


class ItemPrices(NamedTuple):
    price: Floats  # of each item
    sharp: Floats  # of each item: 1 / the width of its band
    top: Floats  # of each block: the most that price and half band come to for a unit of mass
    stride: float  # a first step for a rate
    tolerance: float  # on a part's weight


class Work(NamedTuple):
    reduced: Floats  # of each item: its cost less its price and all rates but one
    slack: Floats  # of each block: at most that, less the half band, for a unit of mass
    ready: Ints  # of each block: whether `reduced` is filled in
    looked: Ints  # one number: items looked at in this slice
    exact: Floats  # of each site: the value
    smooth: Floats
    cover: Floats  # of each item: how often it is taken


@kernel
def value_sites(items: Items, sites: Sites, prices: ItemPrices, work: Work, start: int) -> int:
    """Tune the rates and write the values, for a slice of the sites. Returns the next site."""
    q = len(items.weights)
    for site in range(start, len(sites.room)):
        if work.looked[0] > _SLICE:
            return site
        j, steady = wide(0), 0
        for turn in range(_SWEEPS * q if q > 1 else 1):
            j = turn % q
            _open(items, sites, prices, work, site, j)
            steady = 1 if _tune(items, sites, prices, work, site, j) else steady + 1
            if steady == q:
                break
        _value(items, sites, prices, work, site, j)
    return len(sites.room)


@kernel
def cover_items(
    items: Items, sites: Sites, prices: ItemPrices, work: Work, start: int, presence: Floats
) -> int:
    """Add each site's part to `cover`, by its presence. Returns the next site."""
    j = wide(0)
    for site in range(start, len(sites.room)):
        if work.looked[0] > _SLICE:
            return site
        if presence[site] < _ABSENT:
            continue
        _open(items, sites, prices, work, site, j)
        rate = sites.rates[site, j]
        if sites.own[site] >= 0:
            work.cover[sites.own[site]] += presence[site]
        for b in range(len(work.slack)):
            if _fill(items, sites, prices, work, site, j, b):
                for i in range(items.block[b], items.block[b + 1]):
                    reduced = work.reduced[i] - rate * items.weights[j, i]
                    work.cover[i] += presence[site] * _taken(reduced, prices.sharp[i])
    return len(sites.room)


@subroutine
def _tune(items: Items, sites: Sites, prices: ItemPrices, work: Work, site: int, j: int) -> bool:
    """Newton's method on rate j, within a bracket. Returns whether it moved."""
    low, high = items.window[sites.role[site], 0, j], items.window[sites.role[site], 1, j]
    below, above, stride = -math.inf, math.inf, prices.stride
    for step in range(_STEPS):
        rate, slope = sites.rates[site, j], 1e-300
        load = items.weights[j, sites.own[site]] if sites.own[site] >= 0 else 0.0
        for b in range(len(work.slack)):
            if _fill(items, sites, prices, work, site, j, b):
                for i in range(items.block[b], items.block[b + 1]):
                    weight = items.weights[j, i]
                    taken = _taken(work.reduced[i] - rate * weight, prices.sharp[i])
                    load += taken * weight
                    slope += weight * weight * prices.sharp[i] * (taken * (1 - taken) > 0)
        miss = (low if rate > 0 else high if rate < 0 else min(max(load, low), high)) - load
        hopeless = rate * miss > 0 and abs(rate) > _HOPELESS * prices.stride
        if abs(miss) <= prices.tolerance or hopeless:
            return step > 0
        below, above = (rate, above) if miss > 0 else (below, rate)
        trial = rate + min(max(miss / slope, -stride), stride)
        trial = trial if below < trial < above else (below + above) / 2
        if not abs(trial) < _NEVER:
            break
        sites.rates[site, j], stride = 0.0 if trial * rate < 0 else trial, 2 * stride
    return True


@subroutine
def _value(items: Items, sites: Sites, prices: ItemPrices, work: Work, site: int, j: int) -> None:
    role, own, rate = sites.role[site], wide(sites.own[site]), sites.rates[site, j]
    fixed = _cost(items, sites, site, len(items.mass) + role)
    if own >= 0:
        fixed += _cost(items, sites, site, own) - prices.price[own]
    for each in range(len(items.weights)):
        end = items.window[role, 0 if sites.rates[site, each] > 0 else 1, each]
        fixed += sites.rates[site, each] * (end - (items.weights[each, own] if own >= 0 else 0.0))
    exact = smooth = 0.0
    for b in range(len(work.slack)):
        if _fill(items, sites, prices, work, site, j, b):
            for i in range(items.block[b], items.block[b + 1]):
                reduced = work.reduced[i] - rate * items.weights[j, i]
                taken = _taken(reduced, prices.sharp[i])
                exact += min(reduced, 0.0)
                smooth += taken * (reduced + 0.5 * (taken - 1) / prices.sharp[i])
    work.exact[site], work.smooth[site] = fixed + exact, fixed + smooth


@subroutine
def _open(items: Items, sites: Sites, prices: ItemPrices, work: Work, site: int, j: int) -> None:
    """Begin on a site, with all rates but the j-th held still."""
    work.looked[0] += 6 * len(work.slack) + 30
    for b in range(len(work.slack)):
        square = 0.0
        for axis in range(3):
            at = sites.ball[site, 1 + axis]
            gap = max(items.box[b, 0, axis] - at, at - items.box[b, 1, axis], 0.0)
            square += gap * gap
        slack = _length(items, square, sites.ball[site, 0]) - prices.top[b]
        for each in range(len(items.weights)):
            if each != j:
                slack -= _most_paid(items, b, each, sites.rates[site, each])
        work.slack[b], work.ready[b] = slack, 0


@inlined
def _fill(
    items: Items, sites: Sites, prices: ItemPrices, work: Work, site: int, j: int, b: int
) -> bool:
    """Say whether the site may take any item of the block, and if so fill in their `reduced`."""
    if not work.slack[b] < _most_paid(items, b, j, sites.rates[site, j]):
        return False
    start, end = items.block[b], items.block[b + 1]
    work.looked[0] += end - start + 2
    if work.ready[b]:
        return True
    work.ready[b] = 1
    work.looked[0] += 2 * (items.first[end] - items.first[start])
    for i in range(start, end):
        work.reduced[i] = _cost(items, sites, site, wide(i)) - prices.price[i]
    for each in range(len(items.weights)):
        if each != j and sites.rates[site, each] != 0:
            for i in range(start, end):
                work.reduced[i] -= sites.rates[site, each] * items.weights[each, i]
    if start <= sites.own[site] < end:
        work.reduced[sites.own[site]] = _NEVER  # it is counted apart
    return True


@inlined
def _cost(items: Items, sites: Sites, site: int, item: int) -> float:
    if len(items.table):
        return float(items.table[sites.role[site], item])
    cost = 0.0
    for unit in range(items.first[item], items.first[item + 1]):
        x = items.units[unit, 1] - sites.ball[site, 1]
        y = items.units[unit, 2] - sites.ball[site, 2]
        z = items.units[unit, 3] - sites.ball[site, 3]
        cost += items.units[unit, 0] * _length(items, x * x + y * y + z * z, sites.ball[site, 0])
    return cost


@inlined
def _length(items: Items, square: float, radius: float) -> float:
    if items.squared and radius == 0:
        return square
    length = max(math.sqrt(square) - radius, 0.0)
    return length * length if items.squared else length


@inlined
def _most_paid(items: Items, b: int, j: int, rate: float) -> float:
    return float(rate * items.density[b, 1 if rate > 0 else 0, j])


@inlined
def _taken(reduced: float, sharp: float) -> float:
    return min(max(0.5 - reduced * sharp, 0.0), 1.0)
