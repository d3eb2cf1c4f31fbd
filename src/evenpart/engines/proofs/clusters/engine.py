"""Prove that k parts form at most c clusters, and so have at least k - c splits."""

from evenpart.arrays import Indices
from evenpart.budget import Budget
from evenpart.engines.ledger import Engine, Ledger
from evenpart.engines.proofs.prices.branching import Tree
from evenpart.engines.proofs.prices.covering import Covering
from evenpart.engines.proofs.prices.generation import Relaxation
from evenpart.engines.proofs.prices.schedule import holding_search
from evenpart.engines.scope import honours

_MOST_BLOCKS = 600


@honours()
def cluster_engine(ledger: Ledger, budget: Budget, block: Indices, proof: str) -> Engine:
    """`block` numbers the sets of vertices that no cluster's border may part."""
    n, parts = int(block.max()) + 1, ledger.fewest
    if n > _MOST_BLOCKS:
        return
    with holding_search(budget, n):
        covering = Covering(ledger.problem.contracted(block, n), sign=1, parts=parts)
        relaxation = Relaxation(covering, _clusters_to_beat(ledger))
        tree = Tree(relaxation, parts - int(ledger.floor))
        yield 100_000.0 + 20 * len(block)
        while tree.can_go_on:
            for effort in tree.step():
                budget.check_time()
                relaxation.value = max(relaxation.value, _clusters_to_beat(ledger))
                ledger.prove(parts - tree.bound, proof, "presolve")
                yield effort
        ledger.prove(parts - tree.bound, proof, "presolve")


def _clusters_to_beat(ledger: Ledger) -> int:
    """A plan with no more clusters than this has too many splits to be of use."""
    return int(max(0, ledger.fewest - min(ledger.score, ledger.wanted + 1)))
