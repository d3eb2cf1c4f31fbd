"""The fewest splits of groups."""

from evenpart.arrays import Indices
from evenpart.engines.ledger import Engine
from evenpart.engines.search.groups.clustering import Clustering
from evenpart.engines.search.searcher import Searcher
from evenpart.engines.search.strategies.any_objective import anneal_objective
from evenpart.engines.search.tuning import CLUSTERING_TURNS, CLUSTERING_TURNS_IF_BEHIND, TURN
from evenpart.engines.turns import capped


def split_few(searcher: Searcher, group: Indices, block: Indices) -> Engine:
    """Clusters know nothing of caps with move costs, of unequal bounds or of narrow ones."""
    general, targets = anneal_objective(searcher), searcher.targets()
    alike = (targets.low == targets.low[0]).all() and (targets.high == targets.high[0]).all()
    if not alike or searcher.starts.is_narrow(targets):
        yield from general
    clustering = Clustering(searcher, group, block)
    clusters = clustering.search()
    yield from capped(clusters, CLUSTERING_TURNS * TURN + 2000 * len(group))
    while True:
        yield from capped(general, TURN)
        leads = clustering.within_reach and not searcher.priced_caps
        yield from capped(
            clusters, (CLUSTERING_TURNS if leads else CLUSTERING_TURNS_IF_BEHIND) * TURN
        )
