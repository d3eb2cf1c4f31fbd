"""How time and memory grow with ten times the units: `python -m benchmarks.tenfold [ROW...]`."""

import multiprocessing
import os
import sys
import threading
import time
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np
import psutil

import evenpart
from benchmarks.instances import scattered, towns
from evenpart.model.status import Progress

_WARM_UP, _SIZES = 1000, (10_000, 100_000)
_PARTS, _BOUNDS, _SECONDS, _STEPS = 8, {"pop": "1%"}, 2.0, 10
_OBJECTIVES = "cut spread deviation change splits:county distance inertia radius shape"

# Edges, columns and edge columns.
Arrays = tuple[np.ndarray, dict[str, np.ndarray], dict[str, np.ndarray]]


def arrays(n: int) -> Arrays:
    """`towns`, with what the objectives and rules read. Today's plan is even in units only."""
    graph = towns(n, 50)
    x, y = scattered(n, np.random.default_rng(0)).T  # those of `planar`
    a, b = graph.edges.T
    lengths = np.hypot(x[a] - x[b], y[a] - y[b])
    today = evenpart.solve(graph, {"@count": "5%"}, _PARTS, threads=1).assignment
    columns = {
        **graph.columns,
        "x": x,
        "y": y,
        "area": np.bincount(np.r_[a, b], np.tile(lengths**2, 2)) / 6,
        "boundary_perim": np.zeros(n),
        "today": np.array(list(today.values())),
        "town": np.full(n, "", object),
    }
    for part in np.unique(columns["today"]):
        inside = columns["today"] == part
        columns[f"to {part}"] = abs(x - x[inside].mean()) + abs(y - y[inside].mean())
    # One unit in a hundred is in a town, with another of its part that it seldom touches.
    pairs = np.argsort(columns["today"], kind="stable").reshape(-1, 200)[:, [0, 5]]
    for number, pair in enumerate(pairs):
        if len(set(columns["today"][pair])) == 1:
            columns["town"][pair] = f"town {number}"
    return graph.edges, columns, {"shared_perim": lengths / 3**0.5}


def questions(graph: evenpart.Graph) -> dict[str, dict[str, Any]]:
    """Each row's arguments."""
    today = graph.columns["today"]
    members = [np.flatnonzero(today == part).tolist() for part in np.unique(today)]
    held = [
        evenpart.Part(centre=units[len(units) // 2], holds=[units[len(units) // 3]])
        for units in members
    ]
    travelling = [evenpart.Part(travel=f"to {part}") for part in np.unique(today)]
    rows: dict[str, dict[str, Any]] = {name: {"minimize": name} for name in _OBJECTIVES.split()}
    rows["change"]["start"] = "today"
    return rows | {
        "variance:a,b,c": {"minimize": "variance:a,b,c"},
        "polsby_popper": {"maximize": "polsby_popper"},
        "travel": {"parts": travelling, "minimize": "distance"},
        "cap on deviation": {"at_most": {"deviation": "0.1%"}},
        "shares": {"parts": [evenpart.Part(share=1 + part % 3) for part in range(_PARTS)]},
        "held units, centres": {"parts": held},
        "start": {"start": "today"},
        "groups in pieces": {"keep_together": "town"},
        "cap on splits": {"at_most": {"splits:county": 20}},
        "recom": {"distribution": "recom"},
        "tree": {"distribution": "tree"},
    }


def _stop_at_a_plan(now: Progress) -> None:
    if now.parts and now.stage != "done":
        raise KeyboardInterrupt


def _calls(row: str, given: Arrays) -> tuple[Callable[[], object], Callable[[float], object]]:
    """One that ends at the first plan, and one that runs for some seconds."""
    edges, columns, edge_columns = given
    graph = evenpart.Graph.from_edges(edges, columns, edge_weights=edge_columns)
    ask = {"parts": _PARTS, "threads": 1} | questions(graph)[row]
    sampling = "distribution" in ask
    call = partial(evenpart.sample_plans if sampling else evenpart.solve, graph, _BOUNDS, **ask)

    def first() -> None:
        found = call(steps=_STEPS) if sampling else call(tidy=False, progress=_stop_at_a_plan).parts
        assert found, f"{row}: no plan"

    def lasting(seconds: float) -> None:
        try:
            call(time_limit=seconds, **{"steps": 10**9} if sampling else {})
        except evenpart.LimitReached:
            assert sampling

    return first, lasting


def _peak_resident(call: Callable[[], object]) -> int:
    process, done = psutil.Process(), threading.Event()
    sizes = [process.memory_info().rss]

    def watch() -> None:
        while not done.wait(0.005):
            sizes.append(process.memory_info().rss)

    threading.Thread(target=watch, daemon=True).start()
    call()
    done.set()
    return max(sizes)


def measure(row: str, small: Arrays, given: Arrays) -> tuple[float, float, float]:
    """Runs in a process of its own.

    Returns the CPU milliseconds to a first plan, the MB that Python and NumPy allocate for it, and
    the MB that the process has gained at the peak of a longer run.
    """
    first, lasting = _calls(row, small)
    first()
    lasting(0.3)
    first, lasting = _calls(row, given)
    resident, times = psutil.Process().memory_info().rss, []
    while len(times) < 2 and sum(times) < _SECONDS:  # the first may load further kernels
        start = time.process_time()
        first()
        times.append(time.process_time() - start)
    peak = _peak_resident(partial(lasting, _SECONDS))
    tracemalloc.start()
    first()
    return 1000 * min(times), tracemalloc.get_traced_memory()[1] / 2**20, (peak - resident) / 2**20


def main(rows: list[str]) -> None:
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    small, sized = arrays(_WARM_UP), [arrays(n) for n in _SIZES]
    print("Each cell is for {:,} and {:,} units.\n".format(*_SIZES))
    print(f"| | First plan, ms | Ratio | Its memory, MB | Ratio | Peak of {_SECONDS:g} s, MB |")
    print("| --- " * 6 + "|")
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as pool:
        for row in rows or questions(evenpart.Graph.from_edges(*small[:2])):
            runs = [pool.submit(measure, row, small, given).result() for given in sized]
            *compared, peaks = zip(*runs, strict=True)
            cells = [f"{few:,.1f}; {many:,.1f} | {many / few:.1f}" for few, many in compared]
            print(f"| {row} | {' | '.join(cells)} | {peaks[0]:.0f}; {peaks[1]:.0f} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
