import json
import subprocess
import sys
from collections.abc import Mapping

import networkx as nx
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from evenpart import Graph, InputError
from evenpart.readers import as_graph, read, read_decomposition, read_plan

reusing_files = settings(
    deadline=None, derandomize=True, suppress_health_check=[HealthCheck.function_scoped_fixture]
)


@st.composite
def networks(draw):
    n = draw(st.integers(1, 7))
    network, weights = nx.Graph(), st.integers(0, 10**12)
    for node in range(1, n + 1):
        network.add_node(node, weight1=draw(weights), weight2=draw(weights))
    for one, other in draw(st.lists(st.tuples(st.integers(1, n), st.integers(1, n)))):
        if one != other:
            network.add_edge(one, other, weight=draw(weights))
    return network


def as_metis(network):
    lines = [f"% a graph\n{len(network)} {network.size()} 11 2"]
    for node, data in network.nodes(data=True):
        around = [f"{other} {edge['weight']}" for other, edge in network[node].items()]
        lines.append(f"{data['weight1']}\t{data['weight2']} {' '.join(around)}\n  % next")
    return "\n".join(lines)


WRITERS = {
    "adjacency.json": lambda network: json.dumps(nx.adjacency_data(network)),
    "edges.json": lambda network: json.dumps(nx.node_link_data(network, edges="edges")),
    "links.txt": lambda network: json.dumps(nx.node_link_data(network, edges="links")),
    "multi.json": lambda network: json.dumps(nx.adjacency_data(nx.MultiDiGraph(network))),
    "g.graphml": lambda network: "\n".join(nx.generate_graphml(network)),
    "g.graph": as_metis,
    "metis.txt": as_metis,
}


@pytest.mark.parametrize("name", WRITERS)
@settings(reusing_files, max_examples=25)
@given(network=networks())
def test_round_trips(name, save, amounts, network):
    graph = read(save(name, WRITERS[name](network)))
    assert list(map(int, graph.ids)) == list(network)
    assert amounts(graph.weight("weight2")) == [weight for _, weight in network.nodes("weight2")]
    ends = [(one + 1, other + 1) for one, other in graph.edges.tolist()]
    assert ends == sorted(tuple(sorted(edge)) for edge in network.edges)
    if ends:
        assert amounts(graph.edge_weight("weight")) == [network.edges[e]["weight"] for e in ends]
    assert graph.notes == ()


@settings(reusing_files, max_examples=40)
@given(network=networks())
def test_round_trips_without_weights(save, network):
    ends = sorted(sorted(edge) for edge in network.edges)
    n, m = len(network), len(ends)
    texts = {
        "g.gr": f"c hi\np tw {n} {m + 1}\n1 1\n" + "".join(f"{b} {a}\nc\n" for a, b in ends),
        "g.graph": f"{n} {m}\n" + "\n".join(" ".join(map(str, network[v])) for v in network),
        "g.gal": f"{n}\n"
        + "".join(f"{v} {len(network[v])}\n{' '.join(map(str, network[v]))}\n" for v in network),
    }
    for name, text in texts.items():
        graph = read(save(name, text))
        assert (len(graph), (graph.edges + 1).tolist()) == (n, ends)


def test_untidy_json(save, amounts):
    text = """{"graph": [], "Nodes": [{"id": 5, "GEOID": "01", "pop": 3.0, "x": NaN},
        {"id": 2.0, "GEOID": "02", "pop": "4"}], "Adjacency": [[{"id": "2"}], []]}"""
    path = save("g.json", text.encode("utf-16"))
    graph = read(path, id="geoid")
    assert (graph.ids, graph.id_column, graph.edges.tolist()) == (["01", "02"], "GEOID", [[0, 1]])
    assert amounts(graph.weight("pop")) == [3, 4]
    assert read(path, id="id").ids == [5, 2]


def test_json_ids_may_be_tuples_and_strings_may_hold_brackets(save):
    network = nx.grid_2d_graph(2, 2)
    network.nodes[0, 0]["note"] = '\\"' + "[" * 500
    graph = read(save("g.json", json.dumps(nx.adjacency_data(network))))
    assert (graph.ids, len(graph.edges)) == (list(network), 4)


def test_metis_sizes_and_a_single_weight(save, amounts):
    graph = read(save("g.graph", "2 1 110\n7 3 2\n8 4 1\n\n\n"))
    assert (amounts(graph.weight("size")), amounts(graph.weight("weight"))) == ([7, 8], [3, 4])


def graphml(body, keys=""):
    return f'<graphml>{keys}<graph edgedefault="directed">{body}</graph></graphml>'


def test_graphml_defaults_encodings_and_mixed_edges(save, amounts):
    key = '<key id="k" for="node" attr.name="pop" attr.type="int"><default>7</default></key>'
    body = '<node id="é"><data key="k"> 1 </data></node><node id="b"/>'
    body += '<edge source="é" target="b" directed="false"/>'
    text = '<?xml version="1.0" encoding="ISO-8859-1"?>' + graphml(body, key)
    graph = read(save("g.xml", text.encode("latin-1")))
    assert (graph.ids, len(graph.edges), graph.notes) == (["é", "b"], 1, ())
    assert amounts(graph.weight("pop")) == [1, 7]


BAD_FILES = [
    ("g.json", '{"nodes": [', "line 1, column 12.*ends too soon"),
    ("g.json", "[" * 100_000 + "]" * 100_000, "nested 100,000 deep"),
    ("g.json", "[" + "1" * 5000 + "]", "thousands of digits"),
    ("g.json", "[1]", "not a graph"),
    ("g.json", '{"nodes": [], "edges": []}', "empty"),
    ("g.json", '{"nodes": [1], "edges": []}', "list of objects"),
    ("g.json", '{"nodes": [{"id": 1}, {"id": 1}], "edges": []}', "repeats the ids 1"),
    ("g.json", '{"nodes": [{"id": 1}, {}], "edges": []}', "no id for unit number 2"),
    ("g.json", '{"nodes": [{"id": {}}], "edges": []}', "neither text nor numbers"),
    ("g.json", '{"nodes": [{"id": 1}], "adjacency": []}', "one list for each"),
    ("g.json", '{"nodes": [{"id": 1}], "adjacency": [[{"id": 0}]]}', "unit 1 is the unknown id 0"),
    ("g.json", '{"nodes": [{"id": 1}], "links": [{"source": 1}]}', "no 'target'"),
    ("g.graph", "1000000000000 1\n", "1,000,000,000,000 vertices, above the limit"),
    ("g.graph", "40000000 0\n", "has lines for 0"),
    ("g.graph", "1 0 10 1000000000\n1\n", "weights are above the limit"),
    ("g.graph", "% nothing\n", "only comments"),
    ("g.graph", "2 1 2\n2\n1\n", "format is 2"),
    ("g.graph", "2 1 0 1\n2\n1\n", "middle digit"),
    ("g.graph", "2 1\n%\n2\n0\n", "line 4: there is no vertex 0"),
    ("g.graph", "2 1\n\n2\n1\n", "lines for 3"),
    ("g.graph", "2 1 1\n2\n1\n", "line 2: .* each with a weight"),
    ("g.graph", "2 1 10\n1.5 2\n1 1\n", "line 2: '1.5' is not allowed"),
    ("g.graph", "2 1 10\n" + "9" * 19 + " 2\n1 1\n", "at most 18 digits"),
    ("g.graph", "3 1\n2 3\n1\n1\n", "announces 1 edges but lists 2"),
    ("g.gr", "1 2\n", "no header"),
    ("g.gr", "1 2\np tw 2 1\n", "header must come first"),
    ("g.gr", "p tw 1000000000000 0\n", "above the limit"),
    ("g.gr", "p tw 2 1\n1 3\n", "line 2: there is no vertex 3"),
    ("g.gr", "p tw 2 1\n1 2 3\n", "line 2: expected the two ends"),
    ("g.gr", "p tw 2 2\n1 2\n", "announces 2 edges but lists 1"),
    ("g.graphml", "<graphml>", "cannot be read as GraphML"),
    ("g.graphml", '<!DOCTYPE a [<!ENTITY b "c">]><graphml/>', "entities"),
    ("g.graphml", graphml('<node id="a"/><node id="a"/>'), "repeats the ids a"),
    ("g.graphml", graphml('<node id="a"/><edge source="a" target="z"/>'), "unknown ids z"),
    ("g.graphml", graphml("</graph><graph>"), "2 GraphML graphs"),
    ("g.docx", "Dear all", "format of .* is not known"),
]


@pytest.mark.parametrize(("name", "text", "message"), BAD_FILES, ids=[bad[2] for bad in BAD_FILES])
def test_a_bad_file_is_named_with_its_cause(name, text, message, save):
    with pytest.raises(InputError, match=message) as refusal:
        read(save(name, text))
    assert name in str(refusal.value)


def test_bad_paths(tmp_path, save):
    save("towns.json", "{}")
    for path, message in (tmp_path / "town.json", "Did you mean"), (tmp_path, "folder"), (3, "int"):
        with pytest.raises(InputError, match=message):
            read(path)


def test_decompositions(save):
    path = save("g.td", "c x\ns td 3 2 3\nb 2 2 3\nb 1 1 2\n\nb 3\n1 2\n3 2\n")
    assert read_decomposition(path, 3) == ([[0, 1], [1, 2], []], [(0, 1), (2, 1)])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("b 1 1\n", "no header"),
        ("s td 1 1 9\nb 1 1\n", "graph of 9 vertices"),
        ("s td 1000000000000 1 2\nb 1 1\n", "bags but lists 1"),
        ("s td 1 1 2\nb 1 3\n", "line 2: there is no vertex 3"),
        ("s td 1 1 2\nb 2 1\n", "line 2: there is no bag 2"),
        ("s td 2 1 2\nb 1 1\nb 1 2\n", "line 3: bag 1 is listed twice"),
        ("s td 1 1 2\nb 1 1 2\n", "line 2: the header allows"),
        ("s td 1 1 2\nb 1 1\n1 2\n", "line 3: there is no bag 2"),
    ],
)
def test_bad_decompositions(text, message, save):
    with pytest.raises(InputError, match=message):
        read_decomposition(save("g.td", text), 2)


SOUND = {
    "g.graph": "3 2 11\n5 2 1\n6 1 1 3 2\n7 2 2\n",
    "g.gr": "p tw 3 2\n1 2\n2 3\n",
    "g.gal": "0 3 a id\n1 1\n2\n2 2\n1 3\n3 0\n",
    "g.json": '{"nodes":[{"id":1},{"id":2}],"adjacency":[[{"id":2}],[]]}',
    "g.td": "s td 2 2 3\nb 1 1 2\nb 2 2 3\n1 2\n",
    "units.csv": "id,pop\n1,5\n2,6\n3,7\n",
    "edges.csv": "from,to\n1,2\n2,3\n",
    "join.csv": "id,jobs\n1,5\n2,6\n3,7\n",
    "plan.csv": "id,part\n1,1\n2,1\n3,2\n",
    "plan.json": '{"assignment":{"1":1,"2":1,"3":2}}',
}


@pytest.fixture(scope="module")
def sound_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sound")
    for name, text in SOUND.items():
        (folder / name).write_text(text)
    return {name: folder / name for name in SOUND}


@pytest.mark.parametrize("name", SOUND)
@reusing_files
@given(
    st.lists(
        st.tuples(
            st.integers(0, 60),
            st.integers(0, 9),
            st.text('012 \n\t\x0c,;.-"[]{}#%bcé²', max_size=3),
        ),
        max_size=4,
    )
)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(name, sound_files, save, damage):
    text = SOUND[name]
    for at, length, insertion in damage:
        at %= len(text) + 1
        text = text[:at] + insertion + text[at + length :]
    paths = sound_files | {name: save(name, text)}
    try:
        if name == "g.td":
            outcome = all(0 <= v < 3 for bag in read_decomposition(paths[name], 3)[0] for v in bag)
        elif name.startswith("plan"):
            outcome = isinstance(read_plan(paths[name], read(paths["g.gr"])), Mapping)
        else:
            tables = {"edges": paths["edges.csv"], "join": paths["join.csv"]}
            graph = read(paths["units.csv"], **tables) if "csv" in name else read(paths[name])
            outcome = ((graph.edges >= 0) & (graph.edges < len(graph))).all()
    except InputError as refusal:
        # A unit that the damage adds is sound in itself, and it is the join that lacks it.
        outcome = name in str(refusal) or "join.csv has no row for" in str(refusal)
    assert outcome


def test_as_graph(save, strip):
    graph = Graph.from_edges([], {"w": [1]})
    assert as_graph(graph) is graph
    sizes = [len(as_graph(x)) for x in (nx.path_graph(2), save("g.gr", SOUND["g.gr"]), strip)]
    assert sizes == [2, 3, 4]
    with pytest.raises(InputError, match="not a list"):
        as_graph([(0, 1)])


def test_reading_json_loads_no_heavy_library(save):
    script = (
        "import sys; from evenpart.readers import as_graph; as_graph(sys.argv[1]);"
        "print({'pandas', 'geopandas', 'networkx', 'numba', 'shapely'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, save("g.json", SOUND["g.json"])]
    assert subprocess.check_output(command, text=True).strip() == "set()"


@pytest.mark.parametrize("domain", ['for="all"', ""])
def test_a_graphml_default_for_all_holds_for_nodes_and_edges(domain, save):
    key = f'<key id="k" {domain} attr.name="w" attr.type="int"><default>7</default></key>'
    body = '<node id="a"><data key="k">1</data></node><node id="b"/><edge source="a" target="b"/>'
    graph = read(save("g.graphml", graphml(body, key)))
    assert (graph.columns["w"], graph.edge_columns["w"]) == ([1, 7], [7])


@pytest.mark.parametrize("kind", ["string", "int", "boolean"])
def test_an_empty_graphml_default_is_no_value(kind, save):
    key = f'<key id="k" for="node" attr.name="w" attr.type="{kind}"><default> </default></key>'
    body = '<node id="a"><data key="k">1</data></node><node id="b"/>'
    assert read(save("g.graphml", graphml(body, key))).columns["w"][1] is None


@pytest.mark.parametrize(
    "document",
    [
        {"1": ["2"], "2": ["1", "3"], "3": None},
        {"1": [2], "2": [3], "3": []},
        {"neighbors": {"1": [2], "2": [3], "3": []}},
        {"1": {"2": {"km": 1}}, "2": {"3": 5}, "3": {}},
        {"1": {"pop": 1, "neighbours": [2]}, "2": {"neighbours": [3]}, "3": {"neighbours": []}},
    ],
)
def test_an_object_from_id_to_neighbours_is_a_graph(document, save):
    graph = read(save("g.json", json.dumps(document)))
    assert (graph.ids, graph.edges.tolist()) == (["1", "2", "3"], [[0, 1], [1, 2]])


@pytest.mark.parametrize(
    ("text", "message"),
    [('{"a": ["b"]}', "neighbour of a is the unknown id 'b'"), ('{"a": 1}', "not a graph")],
)
def test_other_objects_are_no_graphs(text, message, save):
    with pytest.raises(InputError, match=message):
        read(save("g.json", text))


def test_nested_attributes_are_dotted_columns(save):
    nodes = [{"id": 1, "a": {"b": {"c": 5}, "d": 0}, "a.d": 7}, {"id": 2, "a": None, "a.d": 8}]
    edges = [{"source": 1, "target": 2, "road": {"km": 3}}]
    graph = read(save("g.json", json.dumps({"nodes": nodes, "edges": edges})))
    assert (graph.columns["a.b.c"], graph.columns["a.d"]) == ([5, None], [7, 8])
    assert graph.edge_columns["road.km"] == [3]


@pytest.mark.parametrize("name", ["klingon", "hex", "rot13"])
def test_a_declared_encoding_that_is_none_of_text_is_passed_over(name, save):
    text = f'<?xml version="1.0" encoding="{name}"?>' + graphml('<node id="é"/>')
    assert list(read(save("g.graphml", text)).ids) == ["é"]
