"""Problems on census blocks and meshes: plans within one person, repairs, and a ceiling alone."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

import evenpart
from benchmarks.instances import Instance, grid, state

_PATCH = 400  # blocks

# For each map its parts, and the most splits of each kind of area.
_ADOPTABLE = [
    ("VT", 12, {"county": 11}),
    ("UT", 4, {"county": 3}),
    ("UT", 4, {"county": 3, "precinct": 6}),
    ("CT", 5, {"county": 4, "precinct": 8}),
    ("Denver", 11, {"tract": 10}),
]
_REPAIRED = [("VT", 12, "0.5%"), ("UT", 29, "1%")]
# Each with its weight, its parts, and the percentage by which a part may exceed the mean.
_UNDER_A_CEILING = [
    ("blocks/VT", "pop", 4, 1), ("blocks/VT", "pop", 30, 3), ("blocks/UT", "pop", 29, 3),
    ("meshes/4elt", "one", 8, 3), ("meshes/t60k", "one", 16, 3), ("meshes/uk", "one", 16, 3),
    ("meshes/crack", "one", 32, 3),
]  # fmt: skip


def _one_person(total: int, parts: int) -> str:
    return f"{total // parts}..{-(-total // parts)}"


def _ceiling(percent: int, total: int, parts: int) -> str:
    """As KaHIP defines it."""
    return f"..{-(-total // parts) * (100 + percent) // 100}"


def _painted(instance: Instance) -> dict[str, Any]:
    """A valid plan, in which a patch along a border is then given to the part across it."""
    graph = instance.graph
    plan = evenpart.solve(graph, instance.bounds, instance.parts, threads=1).assignment
    part = np.array(list(plan.values()))
    ends = part[graph.edges]
    border = graph.edges[ends[:, 0] != ends[:, 1]]
    first, across = border[np.bincount(part)[part[border[:, 0]]].argmax()]
    inner = graph.edges[ends[:, 0] == ends[:, 1]]
    links = csr_array((np.ones(len(inner)), tuple(inner.T)), shape=(len(graph),) * 2)
    patch = breadth_first_order(links, first, directed=False)[0][:_PATCH]
    part[patch] = part[across]
    parts = [evenpart.Part()] * instance.parts
    parts[part[across] - 1] = evenpart.Part(holds=[graph.ids[at] for at in patch])
    return {"parts": parts, "start": dict(zip(graph.ids, part.tolist(), strict=True))}


def _adoptable(name: str, build: Any, parts: int, most: dict[str, int], **rest: Any) -> Instance:
    caps = {f"splits:{column}": cap for column, cap in most.items()}
    title = f"{name}, {parts}, by {' and '.join(most)}"
    return Instance(title, build, _one_person, parts, caps=caps, **rest)


def _repair(name: str, build: Any, parts: int, bound: str) -> Instance:
    return Instance(f"{name}, {parts}, repair", build, bound, parts, rules=_painted, seeks=False)


def _readers(census: Path | None, folder: str) -> dict[str, Any]:
    files = (census / folder).glob("*.json.gz") if census else []
    return {file.name.removesuffix(".json.gz"): partial(evenpart.read, file) for file in files}


def within_one_person(census: Path | None) -> list[Instance]:
    maps, small = _readers(census, "blocks"), ("state 30,000", partial(state, 30_000, 14))
    return [
        _adoptable(*small, 12, {"county": 11}),
        _adoptable(*small, 4, {"county": 3, "precinct": 6}),
        *(_adoptable(name, maps[name], *rest) for name, *rest in _ADOPTABLE if name in maps),
        _repair(*small, 12, "0.5%"),
        *(_repair(name, maps[name], *rest) for name, *rest in _REPAIRED if name in maps),
        _adoptable(
            "state 700,000", partial(state, 700_000), 38, {"county": 37}, seconds=120, seeks=False
        ),
    ]


def under_a_ceiling(census: Path | None) -> list[Instance]:
    found = [
        Instance(
            f"{Path(name).name}, {parts}",
            partial(evenpart.read, file),
            partial(_ceiling, percent),
            parts,
            column,
        )
        for name, column, parts, percent in _UNDER_A_CEILING
        if census and (file := census / f"{name}.json.gz").exists()
    ]
    return found or [
        Instance("state 30,000, 4", partial(state, 30_000, 14), partial(_ceiling, 1), 4),
        Instance("state 30,000, 30", partial(state, 30_000, 14), partial(_ceiling, 3), 30),
        Instance("grid 10,000, 16", partial(grid, 100), partial(_ceiling, 3), 16),
    ]
