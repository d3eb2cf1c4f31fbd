import gzip
import json
import re

import numpy as np
import pytest

from evenpart import Graph, InputError
from evenpart.model.assignment import Assignment
from evenpart.readers.plans import read_plan
from evenpart.writers.ensembles import open_ensemble

PLANS = [[1, 1, 2, 2], [1, 2, 2, 2], [1, 1, 1, 2]]


@pytest.fixture(params=["abcd", range(4), range(1, 5)], ids=str)
def graph(request):
    return Graph.from_edges([], {"pop": [1] * 4}, list(request.param))


def assert_holds_the_plans(path, graph):
    with pytest.raises(InputError, match="is an ensemble of 3 plans") as refusal:
        read_plan(path, graph)
    first, last = re.search(
        r"--part-column (\S+) or another up to (\S+)\.", str(refusal.value)
    ).groups()
    for title, parts in (first, PLANS[0]), (last, PLANS[2]):
        assert read_plan(path, graph, part_column=title) == dict(zip(graph.ids, parts, strict=True))
    with pytest.raises(InputError, match="is an ensemble of 3 plans"):
        read_plan(path, graph, part_column="plan_4")


def lines(records):
    return "".join(f"{json.dumps(record)}\n" for record in records)


def table(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def test_ensembles_in_json(graph, save):
    records = [{"assignment": plan, "sample": at} for at, plan in enumerate(PLANS, 1)]
    mappings = [dict(zip(graph.ids, plan, strict=True)) for plan in PLANS]
    for name, content in [
        ("e.jsonl", lines(records)),
        ("e.json", lines([{"seed": 1}, *records]).replace("\n", "\r\n\r\n")),
        ("e.jsonl.gz", gzip.compress(lines(PLANS).encode())),
        ("e.ndjson", lines(mappings)),
        ("e.json", json.dumps(PLANS, indent=1)),
        ("e.json", json.dumps([{"assignment": plan} for plan in mappings])),
    ]:
        assert_holds_the_plans(save(name, content), graph)


def test_ensembles_in_tables(graph, save):
    columns = list(zip(*PLANS, strict=True))
    long = [
        (at, unit, part)
        for at, plan in enumerate(PLANS)
        for unit, part in zip(graph.ids, plan, strict=True)
    ]
    for rows in [
        [['""', "V1", "V2", "V3", "V4"], *([at, *plan] for at, plan in enumerate(PLANS, 1))],
        [['""', "V1", "V2", "V3"], *([at, *parts] for at, parts in enumerate(columns, 1))],
        [["X1", "X2", "X3"], *columns],
        [graph.ids, *PLANS],
        [["Run 7"], ["X1", "X2", "X3", ""], *([*parts, ""] for parts in columns)],
        PLANS,
        [["draw", "id", "district"], *long],
    ]:
        assert_holds_the_plans(save("e.csv", table(rows)), graph)


def test_further_headers_and_footnotes_are_not_plans(graph, save):
    header, names = ["plan", *graph.ids], ["Ash", "Birch", "Cedar", "Deal"]
    plans = [[at, *plan] for at, plan in enumerate(PLANS, 1)]
    long = [(at, *pair) for at, *plan in plans for pair in zip(graph.ids, plan, strict=True)]
    for rows in [
        [header, ["name", *names], *plans, ["Source: our run"]],
        [header, ["", *["district"] * 4], *plans],
        [header, ["draw", "", "", "", ""], *plans],
        [header, plans[0], header, ["# second run"], *plans[1:]],
        [graph.ids, names, *PLANS],
        [["draw", "id", "part"], *long[:4], ["draw", "id", "part"], *long[4:], ["# end"]],
    ]:
        assert_holds_the_plans(save("e.csv", table(rows)), graph)


def test_a_first_plan_with_named_parts_is_a_plan(graph, save):
    path = save("e.csv", table([["plan", *graph.ids], ["enacted", *"NNSS"], [1, *PLANS[1]]]))
    assert list(read_plan(path, graph, part_column="plan_1").values()) == list("NNSS")


@pytest.mark.parametrize("name", ["e.csv", "e.tsv", "e.parquet", "e.jsonl", "e.ben"])
@pytest.mark.parametrize("by_rows", [False, True])
def test_what_sample_writes(graph, name, by_rows, tmp_path):
    if name == "e.ben":
        pytest.importorskip("binary_ensemble")
    with open_ensemble(graph, tmp_path / name, by_rows) as sink:
        sink.add([Assignment(graph, np.array(plan, np.int32) - 1) for plan in PLANS])
    assert_holds_the_plans(tmp_path / name, graph)


def test_one_plan_needs_no_choice(graph, save):
    plan = dict(zip(graph.ids, PLANS[0], strict=True))
    for name, content in [
        ("p.jsonl", lines([{"assignment": PLANS[0], "sample": 1}])),
        ("p.jsonl", lines([PLANS[0]])),
        ("p.jsonl", lines({"id": unit, "part": part} for unit, part in plan.items())),
        ("p.csv", table([["plan", *graph.ids], [1, *PLANS[0]]])),
        ("p.csv", table([["plan", "id", "part"], *(["old", *pair] for pair in plan.items())])),
    ]:
        assert read_plan(save(name, content), graph) == plan


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("e.jsonl", lines(PLANS[:1]) + "[1, 1,", "record 2, is not valid JSON"),
        ("e.jsonl", lines([PLANS[0], {"end": True}]), "no 'assignment' in record 2"),
        ("e.jsonl", lines([[1, 1, 2]] * 2), "lists 3 parts for the 4 vertices"),
        ("e.ben", "not that", "ensemble"),
        ("e.rds", b"\x1f\x8b", "write.csv"),
    ],
)
def test_a_faulty_ensemble_gets_its_cause(name, content, cause, save):
    with pytest.raises(InputError, match=cause):
        read_plan(save(name, content), Graph.from_edges([], {"w": [1] * 4}), part_column="plan_2")
