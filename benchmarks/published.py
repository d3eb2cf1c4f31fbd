"""Run the objectives on maps with a published plan: `python -m benchmarks.published FOLDER`."""

import argparse
from pathlib import Path

import evenpart
from benchmarks.records import RECORDS, Record

# Shahmizad and Buchanan: the least on 2020 blocks. The graphs here are of precincts.
_SPLITS = [
    ("AL", 7, "0.5%", 0), ("IA", 4, "0.5%", 0), ("CO", 8, "0.5%", 2),
    ("GA", 14, "0.5%", 2), ("WI", 8, "0.5%", 1), ("NC", 14, "0.5%", 3),
    ("OH", 15, "0.5%", 4), ("PA", 17, "0.5%", 7), ("TX", 38, "0.5%", 19),
    ("CA", 52, "0.5%", 41), ("NC", 50, "5%", 22), ("OH", 33, "5%", 13),
    ("VA", 40, "5%", 16), ("PA", 50, "5%", 27), ("TN", 33, "5%", 13),
    ("WI", 99, "5%", 69), ("OH", 99, "5%", 64), ("PA", 203, "5%", 164),
]  # fmt: skip
# Validi, Buchanan and Lykhovyd, within 0.5%. Nevada's is not proved least.
_INERTIA = [
    ("AL_county", 7, 16_604_796_470), ("IA_county", 4, 17_747_557_725),
    ("KS_county", 4, 23_728_483_486), ("LA_county", 6, 17_303_050_065),
    ("OK_county", 5, 21_765_397_181), ("WV_county", 3, 12_007_739_098),
    ("NH_tract", 2, 2_689_881_143), ("NM_tract", 3, 31_609_328_845),
    ("NV_tract", 4, 12_495_937_753), ("UT_tract", 4, 22_036_785_933),
]  # fmt: skip
# Belotti, Buchanan and Ezazipour, within 0.5%: all proved least.
_SHAPE = [
    ("ID_county2020", 2, 3.53771), ("IA_county2020", 4, 2.05701), ("KS_county2020", 4, 2.34713),
    ("ME_county2020", 2, 3.09407), ("NM_county2020", 3, 2.3593), ("WV_county2020", 2, 4.95024),
]  # fmt: skip
_HALF_A_PERCENT = {"pop": "0.5%"}
MAPS = [
    *(
        (name, Record({"pop": bound}, parts, "splits:county", least))
        for name, parts, bound, least in _SPLITS
    ),
    *((name, Record(_HALF_A_PERCENT, parts, "inertia", best)) for name, parts, best in _INERTIA),
    *((name, Record(_HALF_A_PERCENT, parts, "shape", best)) for name, parts, best in _SHAPE),
    *((name, record) for name, record in RECORDS.items() if record.objective != "cut"),
]


def row(name: str, record: Record, folder: Path, seconds: float) -> str:
    graph, reached = record.graph(name, folder), []

    def watch(now) -> None:
        if now.scores and now.scores[record.objective] <= record.published * (1 + 1e-5):
            reached.append(now.seconds)

    asked = {"minimize": record.objective, "time_limit": seconds, "tidy": False, "progress": watch}
    result = evenpart.solve(graph, record.bounds, record.parts, **asked)
    figures = record.published, result.scores[record.objective], result.bound
    cells = [record.objective, f"{name}, {record.parts}", *(f"{each:,.6g}" for each in figures)]
    return f"| {' | '.join(cells)} | {f'{reached[0]:.2f} s' if reached else ''} |"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.published", description=__doc__)
    parser.add_argument("folder", type=Path, help="of graphs named like NC.json.gz")
    parser.add_argument("objectives", nargs="*", help="such as inertia (default: all)")
    parser.add_argument("--seconds", type=float, default=5, help="for each map")
    options = parser.parse_args()
    print("| Objective | Map, parts | Published | evenpart | Bound | Published value reached in |")
    print("| --- " * 6 + "|")
    for name, record in MAPS:
        if not options.objectives or record.objective.partition(":")[0] in options.objectives:
            print(row(name, record, options.folder, options.seconds), flush=True)


if __name__ == "__main__":
    main()
