"""Trade-offs beside the published curves: `python -m benchmarks.fronts FOLDER`."""

import argparse
import time
from pathlib import Path

import evenpart
from benchmarks.power import published_cases


def row(case: dict, folder: Path, seconds: float) -> str:
    graph, ask = evenpart.read(folder / case["graph"]), case["ask"]
    began = time.perf_counter()
    curve = evenpart.tradeoff(graph, case["bounds"], time_limit=seconds, **ask)
    taken = time.perf_counter() - began
    ours = [[result.scores[name] for name in ask["minimize"]] for result in curve]
    published = case["expect"]["front"]
    matched = sum(any(x <= a + 1e-6 and y <= b * (1 + 1e-6) for x, y in ours) for a, b in published)
    proved = sum(result.status == "optimal" for result in curve)
    name = f"{Path(case['graph']).name[:2]}, {ask['parts']}"
    cells = [name, f"`{ask['minimize'][1]}`", len(published), matched, len(curve), proved]
    return f"| {' | '.join(map(str, cells))} | {f'{taken:.1f} s' if curve.complete else ''} |"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.fronts", description=__doc__)
    parser.add_argument("folder", type=Path, help="with fronts/IA.json.gz and the like")
    parser.add_argument("--seconds", type=float, default=20, help="for each curve")
    options = parser.parse_args()
    cases = sorted(
        published_cases(options.folder, "front"), key=lambda c: len(c["expect"]["front"])
    )
    longest = {(case["ask"]["minimize"][1], case["graph"]): case for case in cases}
    print("| Map, parts | Against | Published points | Matched | Ours | Proved | Complete in |")
    print("| --- " * 7 + "|")
    for _, case in sorted(longest.items()):
        print(row(case, options.folder, options.seconds), flush=True)


if __name__ == "__main__":
    main()
