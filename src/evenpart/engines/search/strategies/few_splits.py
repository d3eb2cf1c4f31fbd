"""The fewest splits of groups."""

from evenpart.arrays import Indices
from evenpart.engines.ledger import Engine
from evenpart.engines.search import tuning
from evenpart.engines.search.groups.clustering import Clustering
from evenpart.engines.search.searcher import Searcher
from evenpart.engines.search.strategies.any_objective import anneal_objective
from evenpart.engines.turns import capped

_MOST_UNEQUAL = 62


def split_few(searcher: Searcher, group: Indices, block: Indices) -> Engine:
    """Clusters know nothing of caps with move costs, so under those they get little effort."""
    general, targets = anneal_objective(searcher), searcher.targets()
    # A narrow window leaves only one cluster.
    if searcher.starts.is_narrow(targets) or not (targets.alike or targets.parts <= _MOST_UNEQUAL):
        yield from general
    clustering = Clustering(searcher, group, block)
    clusters = clustering.search()
    yield from capped(clusters, tuning.CLUSTERING_TURNS * tuning.TURN + 2000 * len(group))
    while True:
        yield from capped(general, tuning.TURN)
        leads = clustering.within_reach and not searcher.priced_caps
        turns = tuning.CLUSTERING_TURNS if leads else tuning.CLUSTERING_TURNS_IF_BEHIND
        yield from capped(clusters, turns * tuning.TURN)
