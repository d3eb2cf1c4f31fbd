"""Power grids, to be cut into islands around groups of generators so that least flow is lost."""

import json
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay

import evenpart
from benchmarks.instances import Instance, nearest_seat, scattered

_BUSES_PER_GENERATOR = 8


def network(n: int, groups: int) -> evenpart.Graph:
    """The shortest tree and some other lines. A generator has its group from 1, other buses 0."""
    rng = np.random.default_rng(0)
    points = scattered(n, rng)
    corners = np.sort(Delaunay(points).simplices)
    near = np.unique(np.r_[corners[:, :2], corners[:, 1:], corners[:, ::2]], axis=0)
    lengths = np.hypot(*(points[near[:, 0]] - points[near[:, 1]]).T)
    tree = minimum_spanning_tree(csr_array((lengths, tuple(near.T)), shape=(n, n))).nonzero()
    edges = np.unique(np.r_[np.sort(np.c_[tree]), near[rng.random(len(near)) < 0.2]], axis=0)
    region = nearest_seat(points, edges, rng.choice(n, groups, replace=False))
    generates = rng.random(n) < 1 / _BUSES_PER_GENERATOR
    generates[np.unique(region, return_index=True)[1]] = True
    flows = rng.lognormal(11, 1.2, len(edges)).astype(int)
    return evenpart.Graph.from_edges(
        edges, {"group": (region + 1) * generates}, edge_weights={"flow_kw": flows}
    )


def _holding(groups: list[list[int]] | None, instance: Instance) -> dict[str, Any]:
    if groups is None:
        group = instance.graph.columns["group"]
        groups = [np.flatnonzero(group == at + 1).tolist() for at in range(instance.parts)]
    return {"parts": [evenpart.Part(holds=buses) for buses in groups]}


def published_cases(census: Path, group: str) -> list[dict[str, Any]]:
    """Published questions and their answers, from a cases.json in the folder or beside it."""
    for folder in census, census.resolve().parent:
        if (file := folder / "cases.json").exists():
            return [case for case in json.loads(file.read_text()) if case["group"] == group]
    return []


def islands(census: Path | None) -> list[Instance]:
    cut = partial(Instance, bound="1..", column="@count", objective="cut:flow_kw")
    found = [
        cut(
            case["name"].replace("/", ", "),
            partial(evenpart.read, census / case["graph"]),
            parts=len(case["ask"]["parts"]),
            published=case["expect"]["known"],
            rules=partial(_holding, [part["holds"] for part in case["ask"]["parts"]]),
        )
        for case in (published_cases(census, "islands") if census else [])
    ]
    held = partial(_holding, None)
    return found or [
        cut(f"network 2,000, {parts}", partial(network, 2000, parts), parts=parts, rules=held)
        for parts in (2, 3, 5)
    ]
