"""Time whole commands on a METIS file, for ten times the input: `python -m benchmarks.commands`."""

import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from itertools import pairwise
from multiprocessing import get_context
from pathlib import Path


def write_grid(side: int, path: Path) -> None:
    from benchmarks.instances import grid

    graph = grid(side)
    neighbours = list(map(str, (graph.adjacency.neighbours + 1).tolist()))
    rows = zip(graph.columns["pop"].tolist(), pairwise(graph.adjacency.start.tolist()), strict=True)
    lines = [" ".join([str(weight), *neighbours[a:b]]) for weight, (a, b) in rows]
    path.write_text("\n".join([f"{len(graph)} {len(graph.edges)} 010", *lines, ""]))


def write_elsewhere(write: Callable[[int, Path], None], size: int, path: Path) -> None:
    """In another process, since a child's peak memory starts from its parent's."""
    with get_context("spawn").Pool(1) as pool:
        pool.apply(write, (size, path))


def peak_megabytes(usage: resource.struct_rusage) -> float:
    return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def measure(*arguments: object) -> str:
    start = time.perf_counter()
    command = [sys.executable, "-m", "evenpart", *map(str, arguments)]
    _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    if status:
        sys.exit(f"{' '.join(command)} failed")
    return f"{time.perf_counter() - start:.1f} s, {peak_megabytes(usage):,.0f} MB"


def main() -> None:
    print("| Vertices | `solve -o` | `check` |\n| --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        graph, plan = Path(folder, "grid.graph"), Path(folder, "plan.csv")
        for side in (316, 1000):
            write_elsewhere(write_grid, side, graph)
            problem = ["--bound", "weight=0.5%"]
            solving = ["solve", graph, *problem, "--parts", 64, "-o", plan]
            measure(*solving)  # compiles, if need be
            print(
                f"| {side**2:,} | {measure(*solving)} | {measure('check', graph, plan, *problem)} |"
            )


if __name__ == "__main__":
    main()
