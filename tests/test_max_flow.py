"""Maximum flow against every cut of small graphs."""

from itertools import combinations, product

import numpy as np

from evenpart.kernels.jit import kernel
from evenpart.kernels.max_flow import FREE, SINK, SOURCE, Network, augment, link, new_network


@kernel
def _flow(network: Network, anew: bool) -> int:
    if anew:
        link(network)
    return augment(network, np.int64(2**62))


def test_the_flow_is_the_least_cut_as_terminals_are_added():
    for seed in range(60):
        rng = np.random.default_rng(seed)
        ends = np.array([pair for pair in combinations(range(8), 2) if rng.random() < 0.45])
        capacity = rng.integers(0, rng.choice([3, 10**12]), len(ends))
        network, flow = new_network(8, len(ends)), 0
        network.ends[:], network.capacity[:], network.terminal[:] = ends, capacity, FREE
        network.terminal[0] = SOURCE
        sides = np.array(list(product((SOURCE, SINK), repeat=8)))
        cuts = (sides[:, ends[:, 0]] != sides[:, ends[:, 1]]) @ capacity
        for node in range(1, 5):
            network.terminal[node] = rng.integers(2)
            flow += _flow(network, node == 1)
            fits = (sides[:, : node + 1] == network.terminal[: node + 1]).all(axis=1)
            found = network.level[:8] < 0
            assert (
                flow == cuts[fits].min() == capacity[found[ends[:, 0]] != found[ends[:, 1]]].sum()
            )
