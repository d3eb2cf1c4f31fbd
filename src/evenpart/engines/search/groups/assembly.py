"""Turn clusters into a plan by dividing each. A cluster that comes again keeps its division."""

from collections.abc import Generator

import numpy as np

from evenpart.arrays import Indices, Ints
from evenpart.engines.search import tuning
from evenpart.engines.search.groups.division import Divider
from evenpart.engines.search.searcher import Searcher
from evenpart.engines.search.targets import Targets

_KEPT = 10  # whole maps' worth of divisions


class Assembly:
    def __init__(self, searcher: Searcher, group: Indices) -> None:
        self._searcher, roles = searcher, searcher.problem.roles
        targets, starts = searcher.targets(), searcher.starts
        many = targets.parts > max(tuning.HALVED_PARTS, len(group) / tuning.TREE_CUT_BELOW)
        quick = many and targets.alike and not len(starts.graph.token)
        self._divider = Divider(starts, [group], quick)
        held = np.zeros(0, np.int32) if roles is None else roles.held
        parts, first = np.unique(held, return_index=True)
        # Of each part that has holds: its label, one of those vertices, and their tokens' sum.
        self.holders, self.anchors = parts[parts >= 0], first[parts >= 0]
        token = searcher.starts.graph.token
        self.tokens = np.array([token[held == part].sum() for part in self.holders], np.int64)
        self.forget()

    def forget(self) -> None:
        self._known: dict[tuple[int, int], np.ndarray] = {}  # each vertex's place among the parts
        self._stored = 0

    def offer(
        self, cluster: Indices, quota: Ints, keys: Ints, targets: Targets, length: int
    ) -> Generator[float, None, int]:
        """`keys` name the clusters; `Clustering` makes `quota`. Returns one that fails, or -1."""
        quota, which = quota.T
        bits = which[:, None] >> np.arange(targets.parts * bool(which.any())) & 1
        parts_of = list(map(np.flatnonzero, bits)) if which.any() else self._parts(cluster, quota)
        plan = np.array([parts[0] for parts in parts_of], np.int32)[cluster]
        yield 30_000.0 + 20 * len(cluster)
        for at in np.argsort(quota, kind="stable")[np.count_nonzero(quota == 1) :].tolist():
            vertices, parts = np.flatnonzero(cluster == at), parts_of[at]
            name = int(keys[at]), int(which[at]) or len(parts)
            if name not in self._known:
                allowed = np.array([len(parts) - 1])
                region = plan, vertices, parts, targets, allowed
                for attempt in range(length + 1):
                    if (yield from self._divider.divide(*region, strict=attempt < length)):
                        break
                else:
                    return int(at)
                places = np.argsort(parts)[np.searchsorted(np.sort(parts), plan[vertices])]
                if self._stored > _KEPT * len(cluster):
                    self.forget()
                self._known[name], self._stored = places, self._stored + len(places)
            plan[vertices] = parts[self._known[name]]
        self._searcher.offer(plan)
        yield 30.0 * len(plan)
        return -1

    def _parts(self, cluster: Indices, quota: Ints) -> list[Ints]:
        """The labels for each cluster: first those with holds there, and then any others."""
        homes = cluster[self.anchors]
        spare = np.repeat(np.arange(len(quota)), quota - np.bincount(homes, minlength=len(quota)))
        labels = np.r_[self.holders, np.setdiff1d(np.arange(quota.sum()), self.holders)]
        return np.split(labels[np.argsort(np.r_[homes, spare], kind="stable")], quota.cumsum()[:-1])
