"""Check the kept plans that beat a published value: `python -m benchmarks.records FOLDER`."""

import sys
from pathlib import Path
from typing import NamedTuple

import evenpart
from benchmarks.instances import PUBLISHED, located
from evenpart.readers import read_plan

_FOLDERS = {
    "cut": "maps",
    "splits": "precincts",
    "inertia": "positions",
    "shape": "shapes",
    "distance": "territories",
}


class Record(NamedTuple):
    """The graph is NAME.json or NAME.json.gz, and the plan is plans/NAME.csv."""

    bounds: dict[str, str]
    parts: int
    objective: str
    published: float
    id: str | None = None

    def graph(self, name: str, census: Path) -> evenpart.Graph:
        file = f"{name}.json" if self.objective == "cut" else f"{name}.json.gz"
        folder = _FOLDERS[self.objective.partition(":")[0]]
        return evenpart.read(located(census, folder, file), id=self.id)


def _territory(parts: int, published: float) -> Record:
    """Ríos-Mercado's instances, as kept in the repository nguyenphongg233/DF-CTDP."""
    return Record(dict.fromkeys(("w1", "w2", "w3"), "5%"), parts, "distance:@count", published)


def _tracts(parts: int, published: int) -> Record:
    """Validi, Buchanan and Lykhovyd's plan, scored on this graph's own positions."""
    return Record({"pop": "0.5%"}, parts, "inertia", published)


RECORDS = {
    "UT_tract": Record({"TOTPOP": "0.5%"}, 4, "cut", PUBLISHED["UT_tract"][1], "GEOID10"),
    "KS_tract": _tracts(4, 22_748_319_702),
    "KY_tract": _tracts(6, 14_857_700_571),
    "TN_tract": _tracts(9, 13_116_226_799),
    "WV_tract": _tracts(3, 11_830_437_360),
    "2DU100-05-1": _territory(6, 7500.09),
    "2DU120-05-1": _territory(7, 7813.82),
    "DU150-05-1": _territory(8, 9603.79),
    "DU150-05-7": _territory(8, 9930.02),
    "DU200-05-1": _territory(11, 10572.78),
    "DU200-05-2": _territory(11, 10818.49),
    "DU200-05-7": _territory(11, 11306.48),
}


def holds(name: str, record: Record, folder: Path) -> bool:
    graph = record.graph(name, folder)
    plan = read_plan(Path(__file__).with_name("plans") / f"{name}.csv", graph)
    verdict = evenpart.check(
        graph, record.bounds, plan, parts=record.parts, scores=record.objective
    )
    score = verdict.scores[record.objective]
    print(f"{name}: {record.objective} {score:,.7g}, published {record.published:,}. {verdict}")
    return bool(verdict) and score < record.published


if __name__ == "__main__":
    results = [holds(name, record, Path(sys.argv[1])) for name, record in RECORDS.items()]
    sys.exit(0 if all(results) else 1)
