"""Run evenpart beside its peers, and print a Markdown table for each kind of work."""

import argparse
import os
import re
from dataclasses import replace
from pathlib import Path

from benchmarks import chain, shapefile
from benchmarks.compare import WORKS, report

_SEPARATE = {"chain": chain.report, "shapefile": shapefile.report}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    works = [*WORKS, *_SEPARATE]
    parser.add_argument(
        "works", nargs="*", metavar="WORK", help=f"of {', '.join(works)} (default: all)"
    )
    parser.add_argument("--census", type=Path, help="a folder of graphs named like IA_county.json")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--only", default="", help="instances whose name matches this pattern")
    parser.add_argument("--seconds", type=float, help="the limit of each run")
    options = parser.parse_args()
    if unknown := set(options.works) - set(works):
        parser.error(f"there is no work {unknown.pop()!r}")
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", RAYON_NUM_THREADS="1")
    for name in options.works or works:
        if name in _SEPARATE:
            print(_SEPARATE[name](), flush=True)
            continue
        cases = [
            replace(case, seconds=options.seconds or case.seconds)
            for case in WORKS[name].instances(options.census)
            if re.search(options.only, case.name)
        ]
        if cases:
            print(report(WORKS[name], cases, options.seeds), flush=True)


if __name__ == "__main__":
    main()
