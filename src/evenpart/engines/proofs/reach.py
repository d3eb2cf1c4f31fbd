"""A bound on the radius: bisect for the longest reach within which no plan can lie."""

from collections.abc import Callable, Generator
from functools import partial

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow
from scipy.spatial.distance import cdist

from evenpart.arrays import Flags2D, Floats, Indices, Ints, sum_by
from evenpart.budget import Budget
from evenpart.engines.ledger import Engine, Ledger
from evenpart.engines.scope import honours
from evenpart.engines.ways import pieces_among
from evenpart.problem.problem import Problem
from evenpart.problem.rules import Roles

# Whether there is no plan in which every way is shorter than this.
Refutation = Callable[[float], Generator[float, None, bool]]

_PROOF = "what lies within reach of the centres"
_CELLS, _MOST_WAYS = 1200, 20_000_000
_ROUNDING = 1e-12  # of a distance


@honours(Roles)
def reach_engine(
    ledger: Ledger,
    budget: Budget,
    points: Floats,
    vertex: Indices,
    given: Indices,
    travel: Floats | None,
) -> Engine:
    problem, parts = ledger.problem, ledger.fewest
    is_placed = len(given) and given.min() >= 0 and len(points) * parts <= _MOST_WAYS
    if travel is not None or is_placed:
        budget.check_memory(32 * len(points) * parts)
        ways = np.zeros((problem.n, parts))
        np.maximum.at(ways, vertex, cdist(points, points[given]) if travel is None else travel)
        refutes: Refutation = partial(_cannot_be_served, problem, ways)
    else:
        budget.check_memory(48 * min(len(points), _CELLS) ** 2)
        ways, loosely, weights = yield from _cells(points, vertex, problem, budget)
        refutes = partial(_cannot_be_covered, problem, parts, ways, loosely, weights)
    reaches = np.unique(ways[(ways > ledger.floor) & (ways <= ledger.score * (1 + _ROUNDING))])
    yield 8.0 * ways.size
    while len(reaches):
        budget.check_time()
        middle = len(reaches) // 2
        if (yield from refutes(reaches[middle])):
            rounding = _ROUNDING if travel is None else 0
            ledger.prove(float(reaches[middle]) * (1 - rounding), _PROOF, "presolve")
            reaches = reaches[middle + 1 :]
        else:
            reaches = reaches[:middle]


def _cannot_be_served(problem: Problem, ways: Floats, reach: float) -> Generator[float, None, bool]:
    """With given centres. A vertex may be shared among the parts that can get to it."""
    near, (low, high) = ways < reach, problem.windows(ways.shape[1])
    held = np.full(problem.n, -1) if problem.roles is None else problem.roles.held
    for part, column in enumerate(near.T):
        column &= (held < 0) | (held == part)
        if (held == part).any():
            piece = pieces_among(problem.edges, column)[1]
            column &= piece == piece[np.argmax(held == part)]
        yield 20_000.0 + 5 * len(problem.edges)
    if not near.any(axis=1).all():
        return True
    packed = np.packbits(near, axis=1)
    _, first, kind = np.unique(packed.view(f"V{packed.shape[1]}"), True, True)
    near, weights = near[first], sum_by(kind.ravel(), problem.weights, len(first))
    yield 500_000.0 * problem.q + 30 * problem.n + 100 * near.size
    for j, scale in enumerate(problem.total // 2**29 + 1):  # rounded in favour of a plan
        supply, demand = weights[:, j] // scale, low[:, j] // scale
        if _flow(supply, near, -(-high[:, j] // scale)) < supply.sum():
            return True
        if _flow(-(-weights[:, j] // scale), near, demand) < demand.sum():
            return True
    return False


def _flow(supply: Ints, near: Flags2D, room: Ints) -> int:
    (kinds, parts), (kind, part) = near.shape, np.nonzero(near)
    source, sink = kinds + parts, kinds + parts + 1
    tails = np.r_[np.full(kinds, source), kind, kinds + np.arange(parts)]
    heads = np.r_[np.arange(kinds), kinds + part, np.full(parts, sink)]
    capacity, *ends = np.array([np.r_[supply, supply[kind], room], tails, heads], np.int32)
    network = csr_array((capacity, tuple(ends)), shape=(sink + 1, sink + 1))
    return int(maximum_flow(network, source, sink).flow_value)


def _cells(
    points: Floats, vertex: Indices, problem: Problem, budget: Budget
) -> Generator[float, None, tuple[Floats, Floats, Ints]]:
    """Gather the units around a few that are far apart, which lead their cells.

    Gives the least way from any unit of a cell to each leader, and to any unit of each cell; and
    the cells' weights. A vertex has its weight at one of its units.
    """
    leaders, cell = list[int](), np.zeros(len(points), np.int64)
    gap = np.full(len(points), np.inf)
    while len(leaders) < _CELLS and gap.max() > 0:
        budget.check_time()
        leaders.append(int(gap.argmax()))
        to_leader = cdist(points[leaders[-1:]], points)[0]
        cell[to_leader < gap], gap = len(leaders) - 1, np.minimum(gap, to_leader)
        yield 3_000.0 + len(points)
    size, home = np.zeros(len(leaders)), np.empty(problem.n, np.int64)
    np.maximum.at(size, cell, gap * (1 + _ROUNDING))
    home[vertex] = cell
    ways = cdist(points[leaders], points[leaders])
    ways -= size[:, None] + _ROUNDING * ways * (size.max() > 0)
    return ways, ways - size, sum_by(home, problem.weights, len(leaders))


def _cannot_be_covered(
    problem: Problem, parts: int, ways: Floats, loosely: Floats, weights: Ints, reach: float
) -> Generator[float, None, bool]:
    """A centre needs enough weight within reach. Leaders that share no centre need a part each."""
    usable = ((loosely < reach) @ weights >= problem.low).all(axis=1)
    serves = ways[usable] < reach
    choices, alone = serves.sum(axis=0), 0
    yield 20_000.0 + 2 * ways.size
    if not choices.all():
        return True
    apart = np.ones(len(choices), np.bool_)
    for leader in np.argsort(choices).tolist():
        if apart[leader]:
            apart &= ~serves[serves[:, leader]].any(axis=0)
            alone += 1
    return alone > parts
