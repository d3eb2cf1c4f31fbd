"""Blocks: sets of vertices that lie in one cluster in every plan."""

import numpy as np

from evenpart.arrays import Indices, borders, components_of, sum_by
from evenpart.problem.problem import Problem

_ROUNDS = 8


def joined_to_hosts(problem: Problem, block: Indices) -> Indices:
    """A piece that is too light for a part shares one with a neighbour.

    So if only one other block touches it, as with an enclave, the two blocks become one.
    """
    for _ in range(_ROUNDS):
        tails, heads = block[problem.edges.T]
        count, piece = components_of(problem.n, problem.edges[tails == heads])
        light = (sum_by(piece, problem.weights, count) < problem.low).any(axis=1)
        own, pairs = np.zeros(count, np.int32), borders(piece, problem.edges)
        own[piece] = block
        pairs = np.concatenate([pairs, pairs[:, ::-1]])
        host = np.full(count, -1, np.int32)
        host[pairs[:, 0]] = own[pairs[:, 1]]
        host[pairs[host[pairs[:, 0]] != own[pairs[:, 1]], 0]] = -1
        guests = light & (host >= 0)
        if not guests.any():
            break
        links = np.stack([own[guests], host[guests]], axis=1)
        block = components_of(int(block.max()) + 1, links)[1][block]
    return block
