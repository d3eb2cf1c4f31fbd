"""Plans from clusters: k parts in c clusters need only k - c splits, if every cluster divides."""

from collections.abc import Generator
from itertools import count

import numpy as np

from evenpart.arrays import Floats, Indices, Ints, borders, sum_by
from evenpart.engines.ledger import Engine
from evenpart.engines.search.coarsen import by_chunk
from evenpart.engines.search.groups.assembly import Assembly
from evenpart.engines.search.groups.clusters import (
    FEWEST,
    KEY,
    MOST,
    ONE,
    URGENCY,
    WHICH,
    Clusters,
    Drift,
    Fit,
    drift,
)
from evenpart.engines.search.groups.pieces import pieces_of
from evenpart.engines.search.searcher import Searcher
from evenpart.engines.search.state import PARTS, WORK, Penalties, new_state
from evenpart.engines.search.strategies.episodes import about, luby
from evenpart.engines.search.targets import Targets
from evenpart.engines.search.trees import new_region
from evenpart.kernels.randomness import new_random_state

_SLICE, _SLICES = 1_000_000, 30
_EFFORT_PER_WORK = 0.7
_BANS = 4093
_HOT, _COLD = 0.15, 0.1
_USUAL = Drift(_HOT, skew=0.05, widen=0.4, trees=4)
# A vertex that weighs one part gets this urgent, at this rate for each slice.
_URGENCY, _URGENCY_RATE = 2.0, 0.1
# The columns after the problem's weights: vertices, parts with holds, URGENCY and KEY.
_EXTRA = 4


class Clustering:
    """Unequal parts are told apart by the bits of one number, so there are at most 62."""

    def __init__(self, searcher: Searcher, group: Indices, block: Indices) -> None:
        """`block` numbers the sets of vertices that no cluster's border may part."""
        problem, rng = searcher.problem, searcher.rng
        self._searcher, self._rng, self._assembly = searcher, rng, Assembly(searcher, group)
        graph, _, piece = pieces_of(searcher.starts.graph, block)
        self._piece = piece
        first = np.unique(piece, return_index=True)[1]
        self._component = problem.components[1][first]
        # The pieces of a block in one component are tied, by tokens that add up to 0.
        pairs = block[first].astype(np.int64) * problem.components[0] + self._component
        _, leader, tie = np.unique(pairs, return_index=True, return_inverse=True)
        token, key = rng.integers(1, 2**36, (2, len(first)))
        token[leader] -= sum_by(tie, token, len(leader))
        holders = piece[self._assembly.anchors]
        if len(graph.token):  # and so are the holds of a part
            token += graph.token - sum_by(holders, self._assembly.tokens, len(first))
        self._bits = (not searcher.targets().alike) << np.arange(searcher.task.fewest)
        each = np.maximum(self._bits[self._assembly.holders], 1)
        extra = np.bincount(piece), sum_by(holders, each, len(first)), 0 * key, key
        self._graph = graph._replace(weights=np.column_stack([graph.weights, *extra]), token=token)
        self._forced = len(leader) - int(block.max()) - 1  # splits between components
        self._region, self._banned = new_region(self._graph), np.zeros(_BANS, np.int64)
        self._reached = self._failures = 0

    @property
    def within_reach(self) -> bool:
        """Whether the best plan is as good as trees of groups make it. Scattered groups are not."""
        return self._searcher.score < self._searcher.task.fewest + self._forced

    def search(self) -> Engine:
        for episode in count():
            yield from self._episode(luby(episode))

    def _episode(self, length: int) -> Engine:
        """Cool from one cluster for each component, and make a plan of each record."""
        searcher, rng, best = self._searcher, self._rng, self._searcher.plan
        targets = searcher.targets()
        if searcher.caps:  # the windows may have moved, and a cap may have refused a record
            self._assembly.forget()
            self._reached = 0
        home = by_chunk(best.labels, searcher.problem.components[1])
        quota = sum_by(home, np.c_[np.ones_like(self._bits), self._bits], int(home.max()) + 1)
        clusters, windows = self._begin(self._component, quota), self._windows(targets)
        chosen = _USUAL._replace(skew=about(rng, _USUAL.skew, 0.5), widen=about(rng, _USUAL.widen))
        slices, hot = _SLICES * length * (1 + len(self._component) // 500), about(rng, _HOT, 0.2)
        heaviest = np.maximum(targets.high.max(axis=0), 1)
        load = (self._graph.weights[:, :-_EXTRA] / heaviest).max(axis=1)
        urgent = about(rng, _URGENCY, 0.5) * np.minimum(load, 1) ** rng.uniform(1, 2)
        urgency = self._graph.weights[:, URGENCY]
        urgency[:] = 0
        for turn in range(slices):
            record = max(self._reached, best.parts + self._forced - int(searcher.score))
            chosen = chosen._replace(temperature=hot * (_COLD / hot) ** (turn / slices))
            found = drift(self._graph, windows, clusters, self._region, chosen, record, _SLICE)
            # What stays in a larger cluster than it needs is hard to place, and so goes first.
            stuck = clusters.holds[clusters.state.label, FEWEST] > np.maximum(1, np.ceil(load))
            urgency += (_URGENCY_RATE * (ONE * urgent * stuck - urgency)).astype(np.int64)
            yield _EFFORT_PER_WORK * float(clusters.state.counters[WORK]) + 10_000
            if found > record:
                labels, quota = _quotas(clusters, load, best.parts)
                if (failed := (yield from self._realize(labels, quota, targets, length))) >= 0:
                    clusters = self._begin(*self._dissolved(labels, quota, failed))

    def _windows(self, targets: Targets) -> Fit:
        """The margin may grow while clusters fail to divide, as far as the totals allow."""
        n = len(self._piece)
        low, high, middle = targets.low, targets.high, targets.middle
        below = np.where(low > 0, middle - low, np.inf)
        slack = np.minimum(below, high - middle).min(axis=0).clip(0)
        wanted = 0.01 * (1 + self._failures) ** self._rng.random() * targets.total / n
        margin = np.r_[np.minimum(wanted, slack / 2).astype(np.int64), 0, 0]
        own_low, own_high = (ends[: 0 if targets.alike else None].copy() for ends in (low, high))
        least, most = np.r_[low[0], 1, 0], np.r_[high[0], n, 1]
        return Fit(least, most, margin, own_low, own_high, targets.parts, self._banned)

    def _begin(self, labels: Indices, quota: Ints) -> Clusters:
        """`quota` has a row for each cluster: its number of parts, and their bits."""
        n, width = self._graph.weights.shape
        leader = np.unique(labels, return_index=True)[1].astype(np.int32)
        none = np.zeros((n, width), np.int64)
        unpriced = Penalties(none, none, np.zeros(0), np.zeros(0), np.zeros(0), 0.0)
        state = new_state(self._graph, leader[labels], unpriced, new_random_state(self._rng))
        state.counters[PARTS] = len(leader)
        holds, best_holds, cut = np.zeros((3, n, 3), np.int64)
        holds[leader] = quota[:, [0, 0, 1]]
        best, rest = np.empty(n, np.int32), np.empty(width, np.int64)
        return Clusters(state, holds, holds.sum(axis=0), best, best_holds, cut, rest)

    def _realize(
        self, labels: Indices, quota: Ints, targets: Targets, length: int
    ) -> Generator[float, None, int]:
        """Returns a cluster that will not divide, which is then banned, or -1."""
        keys = sum_by(labels, self._graph.weights[:, KEY], len(quota))
        failed = yield from self._assembly.offer(labels[self._piece], quota, keys, targets, length)
        if failed < 0:
            self._reached = len(quota)
        else:
            self._banned[keys[failed] % _BANS] = keys[failed]
            self._failures += 1
        return failed

    def _dissolved(self, labels: Indices, quota: Ints, failed: int) -> tuple[Indices, Ints]:
        """Merge a cluster with a random neighbour, if it has one."""
        pairs = borders(labels[self._piece], self._searcher.problem.edges)
        neighbours, into = pairs[pairs[:, ::-1] == failed], np.arange(len(quota))
        if len(neighbours):
            into[failed] = self._rng.choice(neighbours)
        kept, into = np.unique(into, return_inverse=True)
        return into.astype(np.int32)[labels], sum_by(into, quota, len(kept))


def _quotas(clusters: Clusters, load: Floats, parts: int) -> tuple[Indices, Ints]:
    """The best clusters, numbered from 0, and their parts. Spare ones go to the fullest."""
    leader, labels = np.unique(clusters.best, return_inverse=True)
    quota, most = clusters.best_holds[leader, FEWEST], clusters.best_holds[leader, MOST]
    loads = np.bincount(labels, load)
    for _ in range(parts - quota.sum()):
        quota[np.where(quota < most, loads / quota, -1).argmax()] += 1
    return labels.astype(np.int32), np.c_[quota, clusters.best_holds[leader, WHICH]]
