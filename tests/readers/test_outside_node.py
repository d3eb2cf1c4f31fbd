import json

import networkx
import pytest

from evenpart import Graph, check, read, solve
from evenpart.readers import read_plan

PATH = [[0, 1], [1, 2], [2, 3]]
UNITS = "id,pop\na,1\nb,3\nc,2\nd,4\n"
LISTS = {"a": ["b", "OUT"], "OUT": ["a", "d"], "b": ["a", "c"], "c": ["b", "d"], "d": ["OUT", "c"]}
FILES = {
    "lists.json": json.dumps(LISTS),
    "keyless.json": json.dumps({unit: each for unit, each in LISTS.items() if unit != "OUT"}),
    "weights.gal": "5\n" + "".join(f"{u} {len(e)}\n{' '.join(e)}\n" for u, e in LISTS.items()),
    "pairs.csv": "from,to\nOUT,a\na,b\nb,c\nc,d\nd,OUT\n",
    "bare.csv": "OUT,a\na,b\nb,c\nc,d\nd,OUT\n",
    "lists.txt": "".join(f"{unit} {' '.join(each)}\n" for unit, each in LISTS.items()),
}


@pytest.mark.parametrize("node", ["OUT_OF_STATE", "OUT_OF_BOUNDS"])
@pytest.mark.parametrize("has_row", [False, True])
@pytest.mark.parametrize("name", FILES)
def test_the_outside_is_left_out_with_a_note(save, name, has_row, node):
    edges = save(name, FILES[name].replace("OUT", node))
    units = save("units.csv", UNITS + f"{node},0\n" * has_row)
    graphs = [read(units, edges=edges)]
    if edges.suffix in (".json", ".gal"):
        graphs.append(read(edges, join=units))
    for graph in graphs:
        assert (list(graph.ids), graph.edges.tolist()) == (list("abcd"), PATH)
        assert graph.weight("pop").values.tolist() == [1, 3, 2, 4]
        assert sum("stands for the outside" in note for note in graph.notes) == 1


def test_no_part_is_connected_through_the_outside(save):
    edges = save("graph.json", FILES["lists.json"].replace("OUT", "OUT_OF_STATE"))
    graph = read(edges, join=save("units.csv", UNITS + "OUT_OF_STATE,0\n"))
    assert solve(graph, {"pop": (5, 5)}, 2).status == "infeasible"


def test_edge_columns_stay_with_their_edges(save):
    edges = save("roads.csv", "from,to,km\nOUT_OF_STATE,a,9\na,b,1\nb,c,2\nc,d,3\n")
    graph = read(save("units.csv", UNITS), edges=edges)
    assert graph.edge_weight("km").values.tolist() == [1, 2, 3]


def test_a_shape_of_that_name_is_a_unit(save, strip, tmp_path):
    strip.assign(GEOID=["a", "b", "c", "OUT_OF_STATE"]).to_file(tmp_path / "map.geojson")
    edges = save("edges.csv", "from,to\na,b\nb,c\nc,OUT_OF_STATE\n")
    assert read(tmp_path / "map.geojson", id="GEOID", edges=edges).edges.tolist() == PATH


PLAN = {"a": 1, "b": 1, "c": 2, "d": 2}
PLAN_ROWS = "".join(f"{unit},{part}\n" for unit, part in PLAN.items())
PLANS = {
    "last.csv": f"GEOID,District\n{PLAN_ROWS}OUT,3\n",
    "blank.csv": f"GEOID,District\nOUT,\n{PLAN_ROWS}",
    "headless.csv": f"OUT,0\n{PLAN_ROWS}",
    "plan.json": json.dumps({"OUT": 3} | PLAN),
    "records.json": json.dumps([{"id": u, "part": p} for u, p in (PLAN | {"OUT": 1}).items()]),
}


@pytest.mark.parametrize("node", ["OUT_OF_STATE", "OUT_OF_BOUNDS"])
@pytest.mark.parametrize("name", PLANS)
def test_a_plans_row_for_the_outside_is_left_out_with_a_note(save, name, node):
    graph = read(save("units.csv", UNITS), edges=save("edges.csv", "from,to\na,b\nb,c\nc,d\n"))
    plan = save(name, PLANS[name].replace("OUT", node))
    verdict = check(graph, {"pop": (4, 6)}, plan, start=plan, scores="change")
    assert (bool(verdict), verdict.parts, verdict.scores) == (True, 2, {"change": 0})
    assert f"Left out {node} of {plan}, " in " ".join(read_plan(plan, graph).notes)


def test_a_plan_keeps_a_unit_of_that_name(save):
    graph = Graph.from_networkx(networkx.path_graph(["a", "OUT_OF_STATE"]))
    verdict = check(graph, {"@count": (1, 1)}, save("plan.csv", "id,part\na,1\nOUT_OF_STATE,2\n"))
    assert (bool(verdict), verdict.parts) == (True, 2)


def test_a_start_in_python_may_name_the_outside():
    graph = Graph.from_edges(PATH, {"pop": [1, 3, 2, 4]}, list("abcd"))
    plan = {"a": 1, "b": 1, "c": 2, "d": 2}
    start = plan | {"b": 2, "OUT_OF_STATE": 0}
    verdict = check(graph, {"pop": (4, 6)}, plan, start=start, scores="change")
    assert verdict.scores["change"] == 3
    assert "Left out OUT_OF_STATE of the start" in verdict.notes[0]
