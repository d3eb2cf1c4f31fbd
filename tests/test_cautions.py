import json

import geopandas
import networkx as nx
import pyproj
import pytest
from shapely import box

from evenpart import Graph, read
from evenpart.checker.cautions import cautions
from evenpart.model.request import make_request

LENGTHS = ["shape", "cut:shared_perim"]


def notes(graph, *scores, edge_weight=None):
    request = make_request(graph, {"@count": (1, None)}, None, edge_weight=edge_weight)
    return cautions(request, scores)


def cells(tmp_path, crs=None, side=0.01, axes=("lon", "lat")):
    graph = nx.path_graph(4)
    for at, record in graph.nodes(data=True):
        record.update(zip(axes, (10.005 + at / 100, 60.005), strict=True), area=side**2)
    nx.set_edge_attributes(graph, side, "shared_perim")
    graph.graph.update({} if crs is None else {"crs": crs})
    (tmp_path / "graph.json").write_text(json.dumps(nx.adjacency_data(graph)))
    return read(tmp_path / "graph.json")


@pytest.mark.parametrize("form", ["to_json", "to_json_dict", "to_wkt", "to_string"])
@pytest.mark.parametrize(("code", "noted"), [(4269, 2), (4326, 2), (26915, 0)])
def test_a_graphs_crs_in_any_form(tmp_path, form, code, noted):
    graph = cells(tmp_path, getattr(pyproj.CRS(code), form)(), axes="pq")
    said = notes(graph, *LENGTHS, "cut", "spread")
    assert ["crs puts its lengths in degrees" in note for note in said] == [True] * noted


@pytest.mark.parametrize(("side", "noted"), [(0.01, 2), (0.8, 0), (800, 0)])
def test_without_a_crs_the_areas_tell(tmp_path, side, noted):
    assert len(notes(cells(tmp_path, side=side), *LENGTHS)) == noted


def test_edge_weight_and_distances(tmp_path):
    graph = cells(tmp_path, {"init": "epsg:4269"})
    assert len(notes(graph, edge_weight="shared_perim")) == 1
    assert notes(graph, "distance") == ()
    assert "lon and lat" in notes(cells(tmp_path, "EPSG:4269", axes="xy"), "inertia")[0]


@pytest.mark.parametrize(("crs", "south", "noted"), [(None, 60, 3), (4326, 60, 0), (None, 0, 0)])
def test_a_map_that_lost_its_crs(crs, south, noted):
    shapes = [box(at / 100, south, (at + 1) / 100, south + 0.01) for at in range(3)]
    graph = Graph.from_geodataframe(geopandas.GeoDataFrame(geometry=shapes, crs=crs))
    assert len(notes(graph, *LENGTHS, "distance")) == noted


def row(**columns):
    n = len(next(iter(columns.values())))
    edges = [(at, at + 1) for at in range(n - 1)]
    return Graph.from_edges(edges, {name: list(values) for name, values in columns.items()})


@pytest.mark.parametrize("tract", ["112211221122", "112222111122", "112233441155"])
def test_reused_codes_are_advised_with_their_region(tract):
    graph = row(
        name="abcdefghijkl", state="x" * 12, plan="111111222222", county="AAAABBBBCCCC", tract=tract
    )
    (note,) = notes(graph, "splits:tract")
    assert " splits:county+tract " in note


def test_advice_with_spaces_is_quoted():
    (note,) = notes(row(**{"the town": "AABB", "ward": "1212"}), "splits:ward")
    assert "'splits:the town+ward'" in note


@pytest.mark.parametrize("tract", ["112233445566", "121212121212", "111111111111"])
def test_whole_places_and_scattered_kinds_get_no_note(tract):
    assert notes(row(name="abcdefghijkl", county="AAAABBBBCCCC", tract=tract), "splits:tract") == ()
