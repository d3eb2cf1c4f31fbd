"""`compare` with a saved ensemble."""

import gzip
import json
import os
import signal
import tracemalloc
from collections import Counter
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import evenpart
from evenpart import Graph, InputError, LimitReached, Part
from evenpart.ensembles.standings import Scorer
from evenpart.readers import streams
from evenpart.readers.plans.saved_ensembles import tables

IDS = list("abcdé")
PLANS = [[1, 2, 2, 2, 2], [1, 1, 2, 2, 2], [1, 1, 1, 1, 2]]
CUTS = [1, 20, 4000]
COLUMNS = list(zip(*PLANS, strict=True))
REFERENCE = [1, 1, 1, 2, 2]
WITH_REFERENCE = list(zip(REFERENCE, *PLANS, strict=True))
PROBLEM = "line.json --bound @count=1..4"
COMMAND = f"compare {PROBLEM} plan.csv --score cut:road"


@pytest.fixture(autouse=True)
def plan(folder, monkeypatch):
    (folder / "plan.csv").write_text("id,part\na,W\nb,W\nc,E\nd,E\né,E\n", encoding="utf-8")
    # So that small files come in several blocks.
    monkeypatch.setattr(streams, "_LETTERS", 1)
    monkeypatch.setattr(tables, "CELLS_AT_ONCE", 7)


def lines(records):
    return "".join(f"{json.dumps(record)}\n" for record in records)


def canonical(plans):
    return lines({"assignment": plan, "sample": at} for at, plan in enumerate(plans, 1))


def table(*rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def numbered(rows, names=range(1, 100)):
    return [[f'"{name}"', *row] for name, row in zip(names, rows, strict=False)]


def by_id(plans, ids=IDS):
    return [dict(zip(ids, plan, strict=False)) for plan in plans]


def compare(name, content=None, graph="line.json", **more):
    if content is not None:
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    more = {"scores": "cut:road", **more}
    return evenpart.compare(graph, {"@count": (1, 4)}, "plan.csv", ensemble=name, **more)


LONG = [(at, *pair) for at, plan in enumerate(by_id(PLANS)) for pair in plan.items()]
SHUFFLED = [dict(sorted(plan.items(), reverse=at % 2)) for at, plan in enumerate(by_id(PLANS))]
IN_ORDER = {
    "canonical.jsonl": canonical(PLANS),
    "from_zero.jsonl.gz": gzip.compress(canonical((np.array(PLANS) - 1).tolist()).encode()),
    "wide.ndjson": lines([{"seed": 1}, *PLANS]).replace("\n", "\r\n").encode("utf-16"),
    "nodes.jsonl": canonical(by_id(PLANS, range(5))),
    "bare_nodes.jsonl": lines(by_id(PLANS, range(5))),
    "list.json": json.dumps(PLANS),
    "r.csv": table(['""', "V1", "V2", "V3"], *numbered(COLUMNS)),
    "r_plain.csv": table(["V1", "V2", "V3"], *COLUMNS),
    "r_turned.csv": table(['""', *(f"V{at}" for at in range(1, 6))], *numbered(PLANS)),
    "r_nameless.csv": table(['""'] * 4, *numbered(COLUMNS)),
    "r_table.txt": table(["V1", "V2", "V3"], *numbered(COLUMNS), separator=" "),
    "ref.csv": table(['""', "cd", '""', '""', '""'], *numbered(WITH_REFERENCE)),
    "ref_plain.csv": table(["district", '""', '""', '""'], *WITH_REFERENCE),
    "ref_frame.csv": table(["cd", "V2", "V3", "V4"], *WITH_REFERENCE, separator=";"),
    "ref_turned.csv": table(
        ['""', *(f"V{at}" for at in range(1, 6))], *numbered([REFERENCE, *PLANS], ["cd", *[""] * 3])
    ),
    "rows.csv": table(*PLANS),
    "columns.csv": table(*COLUMNS),
}
BY_ID = {
    "ids.jsonl": canonical(SHUFFLED),
    "bare_ids.jsonl": lines(SHUFFLED),
    "named.csv": table(["id", "x", "y", "z"], *numbered(COLUMNS, IDS)[::-1]).encode("cp1252"),
    "ref_ids.csv": table(['""', "cd", '""', '""', '""'], *numbered(WITH_REFERENCE, IDS)[::-1]),
    "backwards.tsv": table(IDS[::-1], *(plan[::-1] for plan in PLANS), separator="\t"),
    "long.csv": table(["draw", "id", "district"], *LONG),
    "mixed.csv": table(["draw", "id", "district"], *sorted(LONG, key=lambda row: row[1])),
}


@pytest.mark.parametrize("name", IN_ORDER | BY_ID)
def test_the_files_of_other_programs(name):
    found = compare(name, (IN_ORDER | BY_ID)[name])
    facts, notes = found.diagnostics, " ".join(found.diagnostics.notes)
    assert found.scores["cut:road"].ensemble.tolist() == CUTS
    assert (found.percentiles["cut:road"], found.warnings) == (50, ())
    assert (facts.distribution, facts.exact, facts.effective_size) == ("unknown", False, None)
    assert "does not say from which distribution" in notes
    assert ("taken to be in the order" in notes) == (name in IN_ORDER)
    assert ("reference plans" in notes) == name.startswith("ref")


@pytest.mark.parametrize("layout", ["rows", "columns"])
@pytest.mark.parametrize("ending", ["csv", "tsv", "parquet", "jsonl", "ben"])
def test_a_saved_sample_gives_the_answer_of_a_drawn_one(run, ending, layout):
    if ending == "ben":
        pytest.importorskip("binary_ensemble")
    drawing = "--distribution recom --size 80 --threads 1 --steps 3"
    assert run(f"sample {PROBLEM} --parts 2 {drawing} --layout {layout} -o e.{ending}").code == 0
    drawn = run(f"{COMMAND} --share pop/@count {drawing} --json").json
    saved = run(f"{COMMAND} --share pop/@count --ensemble e.{ending} --json").json
    assert (saved["scores"], saved["shares"]) == (drawn["scores"], drawn["shares"])
    facts, is_recorded = saved["diagnostics"], ending in ("parquet", "jsonl")
    assert facts["distribution"] == ("recom" if is_recorded else "unknown")
    if is_recorded:
        assert facts["figures"]["cut:road"] == drawn["diagnostics"]["figures"]["cut:road"]
    assert facts["saved"] == {"path": f"e.{ending}", "plans": 80, "invalid": 0, "faults": {}}


@pytest.mark.parametrize("file", ["e.csv", "e.csv --layout rows", "e.parquet", "e.jsonl"])
@pytest.mark.parametrize("size", [1, 2, 5])
def test_few_plans_with_named_parts(run, folder, file, size):
    (folder / "parts.csv").write_text("name\nW\nE\n")
    run(f"sample {PROBLEM} --parts parts.csv --distribution tree --size {size} -o {file}")
    found = compare(file.split()[0], parts=[Part("E"), Part("W")]).diagnostics
    assert (found.size, found.saved.invalid, found.exact) == (size, 0, "csv" not in file)


@pytest.mark.parametrize(
    "file", sorted((Path(__file__).parents[1] / "released/ensembles").iterdir())
)
def test_released_files(file):
    if file.suffix == ".ben":
        pytest.importorskip("binary_ensemble")
    graph, bounds = evenpart.read(file.parents[1] / "map.geojson", id="code"), {"pop": (5, 5)}
    plans = list(evenpart.all_plans(graph, bounds))
    cuts = [evenpart.check(graph, bounds, plan, scores="cut").scores["cut"] for plan in plans]
    assert (
        evenpart.compare(graph, bounds, plans[0], ensemble=file).scores["cut"].ensemble.tolist()
        == cuts
    )


def test_a_workbook_and_ids_of_another_column(folder):
    pd.DataFrame(PLANS, columns=IDS).to_excel("e.xlsx", index=False)
    assert compare("e.xlsx").scores["cut:road"].ensemble.tolist() == CUTS
    graph = Graph.from_edges(list(nx.path_graph(5).edges), {"GEOID": IDS})
    (folder / "e.jsonl").write_text(canonical(SHUFFLED))
    found = evenpart.compare(graph, {"@count": (1, 4)}, PLANS[0], ensemble="e.jsonl").diagnostics
    assert found.size == 3
    assert "column 'GEOID'" in found.notes[1]


def test_each_plan_is_judged_as_check_judges_it(folder):
    rng, edges = np.random.default_rng(0), list(nx.ladder_graph(3).edges)
    columns = {"w": rng.integers(0, 10**12, 6), "a": [1, 0, 1, 1, 0, 0], "town": list("xxyzuv")}
    graph = Graph.from_edges(edges, columns | {"seat": ["Al", "", "", "", "", "Bo"]}, range(6))
    bounds = {"w": "80%", "a/@count": (0.3, 0.7)}
    rules = {"keep_together": "town", "keep_apart": "seat"}
    plans = rng.choice([1, 2, 3, None], (600, 6), p=[0.48, 0.48, 0.02, 0.02]).tolist()
    faults, cuts = Counter(), []
    for plan in plans:
        card = evenpart.check(graph, bounds, plan, parts=2, scores="cut", **rules)
        kinds = {violation.kind for violation in card}
        if card.parts == 2 and None not in plan and card.scores["cut"] > 2:
            kinds.add("limit")
        faults.update(kinds)
        cuts += [] if kinds else [card.scores["cut"]]
    (folder / "e.jsonl").write_text(lines(plans))
    own = [1, 1, 2, 1, 1, 2]
    found = evenpart.compare(graph, bounds, own, ensemble="e.jsonl", at_most={"cut": 2}, **rules)
    assert len(faults) == 8
    assert found.scores["cut"].ensemble.tolist() == cuts
    assert found.diagnostics.saved.faults == faults
    assert found.diagnostics.saved.invalid == 600 - len(cuts)


def test_invalid_plans_are_told(run, folder):
    (folder / "e.jsonl").write_text(canonical([*PLANS, [1, 2, 1, 1, 1], [2, 2, 1, 2, 2]]))
    answer = run(f"{COMMAND} --ensemble e.jsonl")
    assert answer.code == 0
    assert "3 valid plans of 5 in e.jsonl." in answer.out
    assert "2 break the rules and were left out. 2 have a fault like that of plan 4" in answer.err
    answer = run(f"{COMMAND} --ensemble e.jsonl --at-most cut:road=0")
    assert (answer.code, answer.out) == (3, "")
    assert "5 break the rules" in answer.err


def test_plans_that_follow_each_other_get_a_warning():
    found = compare("e.jsonl", canonical([plan for plan in PLANS for _ in range(40)]))
    assert "resemble their neighbours" in found.warnings[0]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("e.jsonl", canonical([[1, 1, 2, 2]] * 2), "has 4 units, but line.json has 5"),
        ("e.jsonl", canonical(by_id(PLANS, "abcdx")), "names x, which the map lacks; it lacks é"),
        ("e.jsonl", canonical(by_id(PLANS, "abcd")), "it lacks é"),
        ("e.jsonl", lines(by_id(PLANS, "vwxyz")), "holds no ensemble of the units"),
        ("e.jsonl", canonical([PLANS[0], [1, 2], PLANS[1]]), "plan 2, has 2 units"),
        ("e.jsonl", lines(PLANS) + "[1, \n" + lines(PLANS), "record 4, is not valid JSON"),
        ("e.jsonl", canonical([[[1]] * 5] * 2), "a list or an object for a part"),
        ("e.jsonl", "", "is empty"),
        ("e.csv", table(["plan", *"abcdx"], *numbered(PLANS)), "names x"),
        ("e.csv", table(["plan", *"abcdd"], *numbered(PLANS)), "repeats d"),
        ("e.csv", table([11, 12, 13, 14, 15], *PLANS), "names 11"),
        (
            "e.csv",
            table(["id", "plan_1", "plan_2", "plan_3"], *numbered(COLUMNS, "vwxyz")),
            "names v",
        ),
        ("e.csv", table(["V1", "V2", "V3"], *COLUMNS[1:]), "4 rows and 3 columns"),
        ("e.csv", table(["V1", "V2", "V3"], *COLUMNS)[:-3], "row 6 ends after 2 of 3"),
        ("e.csv", table(["plan", *IDS]), "holds no ensemble"),
        ("e.csv", "id\na\n", "holds no ensemble"),
        ("e.jsonl", "# run 7\n" + canonical(PLANS), "not valid JSON at line 1"),
        (
            "e.jsonl.gz",
            gzip.compress(f"{PLANS[0]}{' ' * 10**5}\n".encode() * 99, mtime=0),
            "expands from",
        ),
        ("e.parquet", "PAR1", "cannot be read as Parquet"),
        ("line.json", None, "holds no ensemble"),
        ("none.jsonl", None, "does not exist"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_files_that_are_refused(name, content, cause):
    with pytest.raises(InputError, match=cause):
        compare(name, content)


@pytest.mark.parametrize("name", ["e.jsonl", "e.jsonl.gz", "e.csv", "e.ben"])
def test_a_file_that_is_cut_short_gives_its_whole_plans(name):
    plans = [PLANS[at] for at in np.random.default_rng(0).integers(3, size=60)]
    content = (table(IDS, *plans) if name == "e.csv" else canonical(plans)).encode()
    if name == "e.ben":
        with pytest.importorskip("binary_ensemble").BenEncoder(name, variant="standard") as encoder:
            for plan in plans:
                encoder.write(plan)
        content = Path(name).read_bytes()
    found = compare(name, gzip.compress(content)[:-20] if "gz" in name else content[:-3])
    cuts = found.scores["cut:road"].ensemble.tolist()
    assert 40 < len(cuts) < 60
    assert cuts == [CUTS[PLANS.index(plan)] for plan in plans[: len(cuts)]]
    assert "cut short" in found.warnings[0]


@pytest.mark.parametrize(
    ("flag", "argument"),
    [
        ("--size 1000", {"size": 5}),
        ("--seed 0", {"seed": 1}),
        ("--distribution recom", {"distribution": "tree"}),
        ("--steps 3", {"steps": 3}),
        ("--scheduler nowhere", {"executor": "nowhere"}),
    ],
)
def test_nothing_can_be_said_of_drawing(run, flag, argument):
    with pytest.raises(InputError, match=f"so {next(iter(argument))} has no meaning"):
        compare("e.jsonl", canonical(PLANS), **argument)
    answer = run(f"{COMMAND} --ensemble e.jsonl {flag}")
    assert answer.code == 2
    assert f"so {flag.split()[0]} has no meaning" in answer.err


def test_limits_give_the_plans_so_far(ticking_clock):
    found = compare("e.jsonl", canonical(PLANS * 500), time_limit=100)
    assert 0 < found.diagnostics.size < 1500
    assert "time limit" in found.stopped_by
    assert f"Only the first {found.diagnostics.size:,} plans" in found.warnings[0]
    assert "memory limit" in compare("e.jsonl", memory_limit=2000).stopped_by
    with pytest.raises(LimitReached, match="No valid plan was read"):
        compare("e.jsonl", time_limit=1e-9)


def test_ctrl_c_gives_the_plans_so_far(run, folder, monkeypatch):
    scored, score = [], Scorer.of

    def interrupted(self, plan):
        scored.append(plan)
        if len(scored) == 12:
            os.kill(os.getpid(), signal.SIGINT)
        return score(self, plan)

    monkeypatch.setattr(Scorer, "of", interrupted)
    (folder / "e.jsonl").write_text(canonical(PLANS * 10))
    answer = run(f"{COMMAND} --ensemble e.jsonl --json")
    assert (answer.code, answer.json["diagnostics"]["size"]) == (130, 10)


@pytest.mark.parametrize("name", ["e.jsonl", "rows.csv", "columns.csv"])
def test_memory_does_not_grow_with_the_plans(folder, name, monkeypatch):
    monkeypatch.setattr(tables, "CELLS_AT_ONCE", 5000)
    units, peaks = 500, []
    graph, plan = nx.path_graph(units), [1] * 250 + [2] * 250
    for size in (30, 30, 180):
        matrix = pd.DataFrame([plan] * size)
        text = {"e.jsonl": canonical([plan] * size), "rows.csv": matrix.to_csv()}
        (folder / name).write_text(text.get(name) or matrix.T.to_csv())
        tracemalloc.start()
        found = evenpart.compare(graph, {"@count": "1%"}, plan, ensemble=name)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert found.diagnostics.size == size
    assert peaks[2] - peaks[1] < 150 * units
