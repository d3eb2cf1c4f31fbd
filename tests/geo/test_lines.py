"""Streets as units, and buildings taken as points."""

import re

import geopandas
import numpy as np
import pytest
import shapely
from shapely import LineString, MultiLineString, Point, box

from evenpart import Graph, InputError, check, read, solve
from evenpart.cli import main

FORK = [
    [(0, 0), (90, 0)],
    [(90, 0), (200, 0)],
    [(90, 0), (90, 90)],
    [(90, 90), (120, 150), (90, 200)],
]


def frame_of(*shapes, crs=32632):
    shapes = [LineString(each) if isinstance(each, list) else each for each in shapes]
    moved = shapely.transform(np.array(shapes, object), lambda xy: xy + np.array([5e5, 5.5e6]))
    columns = {"id": list("abcdefgh")[: len(shapes)], "doors": 10}
    return geopandas.GeoDataFrame(columns, geometry=moved, crs=32632).to_crs(crs)


def graph_of(*shapes, crs=32632, **options):
    return Graph.from_geodataframe(frame_of(*shapes, crs=crs), id="id", **options)


@pytest.mark.parametrize("crs", [32632, 4326, 3857])
def test_lines_that_share_an_end_are_neighbours(crs):
    assert graph_of(*FORK, crs=crs).edges.tolist() == [[0, 1], [0, 2], [1, 2], [2, 3]]


@pytest.mark.parametrize(
    ("other", "meets"),
    [
        ([(30, 0), (30, 50)], True),  # ends on it
        ([(50, -50), (50, 0), (50, 50)], True),  # crosses at a common vertex
        ([(30, -50), (30, 50)], False),  # a bridge
        (MultiLineString([[(500, 0), (600, 0)], [(100, 0), (200, 0)]]), True),
        (Point(100, 0), True),
        (None, False),
    ],
)
def test_what_a_junction_is(other, meets):
    graph = graph_of([(0, 0), (50, 0), (100, 0)], other)
    assert len(graph.edges) == meets
    assert "<svg" in solve(graph, {"doors": (10, 10)}, 2).to_html()


def test_the_snap_that_a_note_advises_closes_the_gap():
    lines = [(0, 0), (100, 0)], [(100.03, 0), (200, 0)]
    (snap,) = re.findall(r"--snap (\S+)\.", " ".join(graph_of(*lines).notes))
    assert graph_of(*lines, snap=snap).edges.tolist() == [[0, 1]]


def test_an_island_is_linked_where_the_lines_are_nearest():
    lines = [(0, 0), (900, 0)], [(900, 0), (900, 90)], [(700, -10), (700, -50)]
    assert graph_of(*lines, connect_islands=True).added_links.tolist() == [[0, 2]]


def test_lines_are_drawn_as_lines():
    from matplotlib.figure import Figure

    result = solve(graph_of(*FORK), {"doors": "5%"}, 2)
    paths = dict(re.findall(r'data-mark="(\d)" d="M([\d ]+)"', result.to_html()))
    assert [len(paths[mark].split()) for mark in "0123"] == [4, 4, 4, 6]
    axes = result.plot(Figure().add_subplot())
    assert [len(each) for each in axes.collections[0].get_segments()] == [2, 2, 2, 3]


def test_many_lines_are_drawn_as_whole_parts(monkeypatch):
    monkeypatch.setattr("evenpart.report.drawers.MOST_MARKS", 3)
    page = solve(graph_of(*FORK), {"doors": "5%"}, 2).to_html()
    assert [path.count("M") for path in re.findall(r'data-mark="\d" d="(.*?)"', page)] == [2, 2]


@pytest.mark.parametrize("name", ["plan.geojson", "plan.gpkg", "plan.shp"])
def test_lines_are_written_back(tmp_path, name):
    given, output = frame_of(*FORK, crs=4326), tmp_path / name
    given.to_file(tmp_path / "streets.gpkg")
    problem = [str(tmp_path / "streets.gpkg"), "--id", "id", "--bound", "doors=5%"]
    assert main(["solve", *problem, "--parts", "2", "-o", str(output)]) == 0
    written = geopandas.read_file(output)
    assert written.geom_equals_exact(given, 1e-9).all()
    assert written["part"].tolist() == [1, 1, 2, 2]
    assert main(["check", problem[0], str(output), *problem[1:]]) == 0


HOUSES = [box(x, y, x + 10, y + 10) for x, y in [(0, 0), (70, 0), (-40, 90), (-40, -90)]]


@pytest.mark.parametrize("connect", [False, True])
def test_buildings_are_told_of_the_flag(connect):
    graph = graph_of(*HOUSES, connect_islands=connect)
    assert solve(graph, {"@count": (2, 2)}, 2).status == "infeasible"
    assert "--as-points" in graph.neighbour_advice
    assert "--as-points" in graph.notes[-1]


def test_buildings_as_points_keep_their_shapes():
    graph = graph_of(*HOUSES, as_points=True)
    result = solve(graph, {"@count": (2, 2)}, 2)
    assert check(graph, {"@area": (0.0002, 0.0002)}, result.assignment)
    assert result.to_frame().geom_type.tolist() == ["Polygon"] * 4
    assert 'class="network' in result.to_html()


def test_points_among_buildings_have_neighbours_too():
    graph = graph_of(*HOUSES, Point(30, 40), as_points=True)
    assert 4 in graph.edges
    assert len(graph.notes) == 1


def test_listed_neighbours_get_no_advice_on_shapes(tmp_path):
    frame_of(box(0, 0, 9, 9), box(9, 9, 20, 20), box(0, 9, 9, 20)).to_file(tmp_path / "map.gpkg")
    (edges := tmp_path / "edges.csv").write_text("from,to\na,c\n")
    assert read(tmp_path / "map.gpkg", edges=edges).notes == ()
    with pytest.raises(InputError, match=r"--as-points.*listed"):
        read(tmp_path / "map.gpkg", edges=edges, as_points=True)
