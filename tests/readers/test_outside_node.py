import json

import pytest

from evenpart import read, solve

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
