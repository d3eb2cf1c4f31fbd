import json
import shutil

import geopandas
import networkx as nx
import numpy as np
import pytest
import shapely
from shapely import LineString, MultiPolygon, Point, box

from evenpart import Graph, InputError, check, read, solve
from evenpart.cli import main

# e f g h
# a b c d
CELLS = [box(x, y, x + 100, y + 100) for y in (0, 100) for x in range(0, 400, 100)]
RIVER = LineString([(200, -50), (200, 250)])
ANY = {"@count": (1, None)}


def frame_of(shapes, crs=32632):
    moved = shapely.transform(np.array(shapes, object), lambda xy: xy + np.array([5e5, 5.5e6]))
    columns = {"id": list("abcdefgh")[: len(shapes)]}
    return geopandas.GeoDataFrame(columns, geometry=moved, crs=32632).to_crs(crs)


def graph_of(shapes, barriers, **options):
    if not isinstance(barriers[0], tuple):
        barriers = frame_of(barriers)
    return Graph.from_geodataframe(frame_of(shapes), id="id", barriers=barriers, **options)


def named(graph, pairs):
    return sorted("".join(sorted(graph.ids[at] for at in pair)) for pair in pairs.tolist())


@pytest.mark.parametrize(
    ("barriers", "parted"),
    [
        ([RIVER], "bc fg"),
        ([RIVER, RIVER], "bc fg"),
        ([LineString([(200, 0), (200, 100)])], "bc"),
        ([LineString([(200, 0), (200, 50)])], ""),
        ([LineString([(200, 0), (200, 50)]), LineString([(200, 100), (200, 50)])], "bc"),
        ([LineString([(200 + 9 * (-1) ** at, 13 * at - 20) for at in range(20)])], "bc fg"),
        ([LineString([(x, -50), (x, 250)]) for x in (195, 205)], "bc fg"),
        ([LineString([(150, -50), (150, 250)])], "bc fg"),  # through their very middles
        ([box(190, -50, 210, 250)], "bc fg"),
        ([box(0, 0, 100, 100).boundary], "ab ae"),
    ],
)
def test_lines_between_polygons(barriers, parted):
    graph = graph_of(CELLS, barriers)
    assert named(graph, graph.barred) == parted.split()
    assert len(graph.edges) == 10 - len(parted.split())


def test_a_bend_does_not_cut_a_unit_from_its_own_bank():
    inside = box(100, 20, 300, 300)
    around = box(0, 0, 320, 300) - inside
    river = LineString([(100, 300), (100, 20), (300, 20), (300, 300)])
    graph = graph_of([around, inside, box(320, 0, 400, 300)], [river])
    assert named(graph, graph.edges) == ["ac"]


@pytest.mark.parametrize("options", [{}, {"as_points": True}])
def test_no_edge_between_points_crosses_a_line(options):
    points = np.random.default_rng(0).uniform(0, 200, (8, 2)) * (2, 1)
    shapes = shapely.buffer(shapely.points(points), 1) if options else shapely.points(points)
    whole = Graph.from_geodataframe(frame_of(shapes), **options).edges
    sides = points[whole, 0] < 200
    kept = whole[sides[:, 0] == sides[:, 1]]
    assert len(kept) < len(whole)
    assert graph_of(shapes, [RIVER], **options).edges.tolist() == kept.tolist()


def test_streets_that_meet_on_a_river():
    streets = [LineString([(x, 0), (x + 100, 0)]) for x in range(0, 400, 100)]
    graph = graph_of(streets, [RIVER])
    assert named(graph, graph.edges) == ["ab", "cd"]


@pytest.mark.parametrize(("name", "crs"), [("r.geojson", 4326), ("r.json", 4326), ("r.shp", 3857)])
def test_files_in_any_crs_and_of_both_kinds(tmp_path, capsys, monkeypatch, name, crs):
    monkeypatch.chdir(tmp_path)
    frame_of(CELLS).to_file("map.gpkg")
    frame_of([RIVER], crs).to_file(name)
    (tmp_path / "wall.csv").write_text("from,to\ne,a\na,h\n")
    graph = read("map.gpkg", id="id", barriers=[name, "wall.csv", ("d", "h")])
    assert named(graph, graph.barred) == ["ae", "bc", "dh", "fg"]
    assert main(f"info map.gpkg --id id --barriers {name} --barriers wall.csv".split()) == 0
    said = capsys.readouterr()
    assert "7 edges" in said.out
    assert "b from c and f from g" in said.err
    assert "not neighbours: a from h" in said.err


def test_lines_over_a_table_with_positions(tmp_path):
    middles = frame_of(shapely.centroid(CELLS[:4]), 4326)
    middles.assign(lon=middles.geometry.x, lat=middles.geometry.y).to_csv(tmp_path / "units.csv")
    (tmp_path / "edges.csv").write_text("from,to,km\na,b,1\nb,c,2\nc,d,3\n")
    graph = read(tmp_path / "units.csv", edges=tmp_path / "edges.csv", barriers=frame_of([RIVER]))
    assert graph.edge_weight("km").values.tolist() == [1, 3]


@pytest.fixture
def listed(tmp_path):
    """The cells as GerryChain saves them."""
    graph = nx.relabel_nodes(nx.grid_2d_graph(2, 4), lambda at: "abcdefgh"[4 * at[0] + at[1]])
    for unit, record in graph.nodes(data=True):
        record.update(area=1e4, boundary_perim=100 * (4 - graph.degree(unit)))
    nx.set_edge_attributes(graph, 100, "shared_perim")
    (tmp_path / "graph.json").write_text(json.dumps(nx.adjacency_data(graph)))
    return tmp_path / "graph.json"


def test_a_removed_border_is_still_perimeter(listed):
    plan = dict(zip("abcdefgh", [1, 1, 2, 2] * 2, strict=True))
    for graph in graph_of(CELLS, [RIVER]), read(listed, barriers=[("b", "c"), ("g", "f")]):
        scores = check(graph, ANY, plan, scores=["shape", "cut"]).scores
        assert scores == {"shape": pytest.approx(4 / np.pi), "cut": 0}


def test_what_cannot_be_a_barrier_is_refused(listed):
    with pytest.raises(InputError, match="barriers name z"):
        read(listed, barriers=[("a", "z")])
    with pytest.raises(InputError, match="does not say where its units lie"):
        read(listed, barriers=frame_of([RIVER]))
    with pytest.raises(InputError, match="holds no lines"):
        graph_of(CELLS, [Point(0, 0)])


def test_lines_far_away_are_noted():
    far = LineString([(9000, 0), (9000, 100)])
    assert "separate no neighbours. They lie outside" in graph_of(CELLS, [far]).notes[0]


@pytest.mark.parametrize("barriers", [[RIVER], [("b", "c"), ("f", "g")]])
def test_only_links_bridge_a_barrier(barriers):
    graph = graph_of(CELLS, barriers, connect_islands=True)
    assert len(graph.added_links) == 0
    assert "crosses no barrier" in solve(graph, ANY, 1).reason
    assert solve(graph_of(CELLS, barriers, links=[("b", "c")]), ANY, 1).parts == 1


def test_an_island_is_linked_to_its_own_bank():
    shapes = [box(0, 0, 100, 100), box(150, 0, 195, 100), box(205, 0, 300, 100)]
    graph = graph_of(shapes, [RIVER], connect_islands=True)
    assert named(graph, graph.added_links) == ["ab"]
    graph = graph_of(shapes, [("b", "c")], connect_islands=True)
    assert named(graph, graph.added_links) == ["ab", "ac"]


def test_the_checker_names_the_barrier():
    verdict = check(graph_of(CELLS[:4], [RIVER]), ANY, dict.fromkeys("abcd", 1))
    assert [each.kind for each in verdict] == ["disconnected"]
    assert verdict.notes == ("A barrier cuts part 1, between b and c.",)


def test_pieces_do_not_touch_across_a_barrier():
    twice = MultiPolygon([box(0, 0, 100, 100), box(200, 0, 290, 100)])
    shapes = [twice, box(100, 0, 200, 100), box(290, 0, 400, 100), box(0, 100, 200, 200)]
    notes = [
        check(graph_of(shapes, [barrier]), ANY, dict.fromkeys("abcd", 1)).notes
        for barrier in [("a", "d"), ("a", "b")]
    ]
    assert notes[0] == ()
    assert "not connected on the map" in notes[1][0]


def test_a_border_on_the_barrier_is_shut_wherever_the_middles_lie():
    far_reaching = MultiPolygon([box(100, 0, 200, 100), box(-900, 900, 0, 1800)])
    graph = graph_of([CELLS[0], far_reaching], [LineString([(100, 0), (100, 100)])])
    assert len(graph.edges) == 0


def test_barriers_need_a_file_of_their_own(tmp_path):
    units, both = tmp_path / "map.gpkg", tmp_path / "both.gpkg"
    frame_of(CELLS).to_file(units)
    for layer in ("rivers", "roads"):
        frame_of([RIVER]).to_file(both, layer=layer)
    for file in units, both:
        with pytest.raises(InputError, match=r"\. Save the barriers in a file of their own\.$"):
            read(units, barriers=file)


def save_layers(path, layers):
    if path.suffix == ".gpkg":
        for name, frame in layers.items():
            frame.to_file(path, layer=name)
    elif path.suffix == ".zip":
        (folder := path.with_suffix("")).mkdir()
        for name, frame in layers.items():
            frame.to_file(folder / f"{name}.shp")
        shutil.make_archive(folder, "zip", folder)
    else:
        crs = 4326 if path.suffix == ".kml" else 32632
        lake, river = (
            shapely.get_coordinates(frame.to_crs(crs).geometry).tolist()
            for frame in layers.values()
        )
        if path.suffix == ".kml":
            ring, line = (
                f"<coordinates>{' '.join(f'{x},{y}' for x, y in points)}</coordinates>"
                for points in (lake, river)
            )
            path.write_text(
                "<kml><Document><Placemark><Polygon><outerBoundaryIs>"
                f"<LinearRing>{ring}</LinearRing></outerBoundaryIs></Polygon></Placemark>"
                f"<Placemark><LineString>{line}</LineString></Placemark></Document></kml>"
            )
        else:
            shapes = [{"type": "Polygon", "arcs": [[0]]}, {"type": "LineString", "arcs": [1]}]
            objects = {
                name: {"type": "GeometryCollection", "geometries": [shape]}
                for name, shape in zip(layers, shapes, strict=True)
            }
            topology = {"type": "Topology", "objects": objects, "arcs": [lake, river]}
            path.write_text(json.dumps(topology))


@pytest.mark.parametrize("suffix", [".gpkg", ".zip", ".kml", ".topojson"])
def test_of_areas_and_lines_the_lines_are_the_barriers(tmp_path, suffix):
    units, water = tmp_path / "map.gpkg", tmp_path / f"water{suffix}"
    frame_of(CELLS).to_file(units)
    save_layers(water, {"lakes": frame_of([box(-9, -9, 99, 99)]), "rivers": frame_of([RIVER])})
    graph = read(units, id="id", barriers=water)
    assert graph.barred.tolist() == [[1, 2], [5, 6]]
    assert any("lines of 'rivers'" in note or "areas among lines" in note for note in graph.notes)


def test_barriers_may_be_another_layer_of_the_units_file(tmp_path):
    save_layers(town := tmp_path / "town.gpkg", {"a": frame_of(CELLS), "b": frame_of([RIVER])})
    assert read(town, barriers=town).barred.tolist() == [[1, 2], [5, 6]]
