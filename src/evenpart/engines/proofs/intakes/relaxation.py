"""Each part on its own, when the weight of each home has a price. All is in whole numbers.

A part's intake is the weight that it has from other homes, and the intakes add up to the change.
List those units outwards from the part's own home. Before any unit of a home h comes at least the
weight of the lightest path to h. So the t-th of the intake earns at most the best price within t.
"""

from typing import NamedTuple

from evenpart.arrays import Ints, Ints2D
from evenpart.kernels.jit import inlined, kernel, subroutine

# With these limits on a price, the total weight and the parts, no sum of costs overflows.
ONE, HIGHEST_PRICE, WEIGHT_BITS, MOST_PARTS = 2**16, 2**20, 32, 200
_NEVER = 2**54


class Homes(NamedTuple):
    """The goods are the parts' homes, then the weight that has none, then leave to be dropped."""

    supply: Ints  # of each good
    low: Ints  # of each part
    high: Ints
    nearest: Ints2D  # for each part, the homes by distance, its own first
    paths: Ints2D  # beside them, the weight that lies between
    entries: Ints2D  # and the least intake that includes a whole unit of that home or a later one
    leave: int  # what a part that is dropped takes of the last good


class _Choice(NamedTuple):
    cost: int
    intake: int
    kept: int  # of its own home
    farthest: int  # the place in `nearest` of the last home that it takes from


@kernel
def range_costs(homes: Homes, prices: Ints, steps: Ints, costs: Ints2D, left: Ints) -> int:
    """Fill in each part's least cost between each two steps. Returns what the goods fetch."""
    for part in range(len(costs)):
        for at in range(len(steps) - 1):
            costs[part, at] = _choose(homes, prices, part, steps[at], steps[at + 1], left)
    return _offer(homes, prices, left)


@inlined
def bound_at(homes: Homes, prices: Ints, least: Ints, most: Ints, left: Ints) -> int:
    """The bound for intakes within `least..most`, times `ONE`. `left` is what nobody takes."""
    bound = _offer(homes, prices, left)
    for part in range(len(least)):
        bound += _choose(homes, prices, part, least[part], most[part], left)
    return bound


@inlined
def _offer(homes: Homes, prices: Ints, left: Ints) -> int:
    income = 0
    for good in range(len(left)):
        left[good] = homes.supply[good]
        income += prices[good] * left[good]
    return income


@subroutine
def _choose(homes: Homes, prices: Ints, part: int, least: int, most: int, left: Ints) -> int:
    """The part's least intake less what it earns. What it takes for that comes off `left`."""
    staying = _stay(homes, prices, part, least, most)
    cost, good, taken = staying.cost, part, staying.kept
    # If it keeps nothing, it may lie anywhere, or be dropped.
    smallest, largest = max(least, homes.low[part]), min(most, homes.high[part])
    if smallest <= largest:
        dearest = 0
        for home in range(len(prices) - 1):
            dearest = home if prices[home] > prices[dearest] else dearest
        size = largest if prices[dearest] > ONE else smallest
        if (ONE - prices[dearest]) * size < cost:
            cost, good, taken = (ONE - prices[dearest]) * size, dearest, size
    if least == 0 and homes.supply[-1] > 0 and -prices[-1] * homes.leave < cost:
        cost, good, taken = -prices[-1] * homes.leave, -1, homes.leave
    left[good] -= taken
    if cost == staying.cost:
        dearest, reached = homes.nearest[part, 1], 0
        for at in range(2, staying.farthest + 1):
            if prices[homes.nearest[part, at]] > prices[dearest]:
                left[dearest] -= homes.paths[part, at] - reached
                dearest, reached = homes.nearest[part, at], homes.paths[part, at]
        left[dearest] -= staying.intake - reached
    return cost


@inlined
def _stay(homes: Homes, prices: Ints, part: int, least: int, most: int) -> _Choice:
    """The cheapest choice in which the part keeps some unit of its home."""
    own, low, high = homes.supply[part], homes.low[part], homes.high[part]
    least, most = max(least, low - own), min(most, high)
    best, price, reached, earned = _Choice(_NEVER, 0, 0, 0), 0, 0, 0
    for at in range(homes.nearest.shape[1]):
        first, last = max(least, homes.entries[part, at]), most if at > 0 else 0
        if first > most:
            break
        if at > 1 and prices[homes.nearest[part, at]] <= price:
            continue
        earned += price * (homes.paths[part, at] - reached)
        price, reached = prices[homes.nearest[part, at]], homes.paths[part, at]
        # The cost is linear in the intake, but for the bends in what can be kept.
        for intake in (first, high - own, low, last):
            if first <= intake <= last:
                kept = min(own, high - intake) if prices[part] > 0 else max(0, low - intake)
                cost = ONE * intake - earned - price * (intake - reached) - prices[part] * kept
                if cost < best.cost:
                    best = _Choice(cost, intake, kept, at)
    return best
