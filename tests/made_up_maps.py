"""Small maps with the columns that objectives read."""

import random

import numpy as np
from brute_force import grid

import evenpart


def town_map(side=24):
    rng, cells = random.Random(1), range(side * side)
    edges = grid(side, side).edges
    columns = {
        "a": [rng.choice([0, 5, 9, 40]) for _ in cells],
        "x": [v % side - 3.5 for v in cells],
        "y": [v // side for v in cells],
        "county": [f"C{v % side // 4}-{v // side // 4}" if v % 50 else "" for v in cells],
        "block": [f"B{v // 2}" if v % 7 < 2 else "" for v in cells],
        "old": [1 + v * 5 // len(cells) for v in cells],
        "area": [1.0 for _ in cells],
        "boundary_perim": (4 - np.bincount(edges.ravel())).tolist(),
        "flat": [7 for _ in cells],
    }
    return evenpart.Graph.from_edges(
        edges, columns, edge_weights={"shared_perim": [1] * len(edges)}
    )


def path_of(*weights, **columns):
    edges = [(v, v + 1) for v in range(len(weights) - 1)]
    lengths = {"road": [0.5] * len(edges)}
    return evenpart.Graph.from_edges(edges, {"w": weights, **columns}, edge_weights=lengths)
