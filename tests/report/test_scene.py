import networkx as nx
import numpy as np
import pytest
import shapely
from scipy.spatial.distance import pdist
from writers.samples import HALVES, county_map, halved, path_graph, planned, refuted

from evenpart import Graph
from evenpart.report import drawers
from evenpart.report.colours import deepened, part_colours
from evenpart.report.graph_layout import lay_out
from evenpart.report.marks import Areas, Network
from evenpart.report.raster import coarse_shapes
from evenpart.report.scene import scene_of

GRAPHS = {
    "lone": nx.empty_graph(1),
    "edgeless": nx.empty_graph(30),
    "pair": nx.path_graph(2),
    "path": nx.path_graph(40),
    "star": nx.star_graph(30),
    "complete": nx.complete_graph(40),
    "lattice": nx.triangular_lattice_graph(12, 20),
    "tree": nx.balanced_tree(2, 5),
    "islands": nx.disjoint_union_all([nx.cycle_graph(3 + at % 4) for at in range(12)]),
}


def arrays(graph):
    graph = nx.convert_node_labels_to_integers(graph)
    return len(graph), np.array(graph.edges, np.int32).reshape(-1, 2)


@pytest.mark.parametrize("name", GRAPHS)
def test_neighbouring_parts_differ_in_colour(name):
    n, edges = arrays(GRAPHS[name])
    colours = part_colours(edges, np.arange(1, n + 1, dtype=np.int32))
    for shades in (colours, deepened(colours)):
        assert all(shades[tail] != shades[head] for tail, head in edges)


@pytest.mark.parametrize("name", GRAPHS)
def test_a_layout_keeps_vertices_apart_and_edges_short(name):
    n, edges = arrays(GRAPHS[name])
    points = lay_out(n, edges)
    assert (pdist(points) > 0.02).all()
    assert (np.linalg.norm(points[edges[:, 0]] - points[edges[:, 1]], axis=1) < 2.5).all()
    assert np.array_equal(points, lay_out(n, edges))


@pytest.mark.parametrize("n", [100, 40_000])
def test_a_long_path_fills_the_page(n):
    width, height = np.ptp(lay_out(*arrays(nx.path_graph(n))), axis=0)
    assert width == pytest.approx(height, rel=0.3)


def test_components_do_not_overlap():
    graph = GRAPHS["islands"]
    points = lay_out(*arrays(graph))
    hulls = [
        shapely.MultiPoint(points[list(c)]).convex_hull for c in nx.connected_components(graph)
    ]
    assert shapely.get_num_geometries(shapely.union_all(hulls)) == len(hulls)


def test_coarse_shapes_hold_their_own_points():
    points = np.random.default_rng(0).random((40_000, 2)) * (300, 100) + 7
    numbers = (points[:, 0] // 110 + 1).astype(np.int32)
    shapes, parts = coarse_shapes(points, numbers)
    assert parts.tolist() == [1, 2, 3]
    assert shapely.contains_xy(shapes[numbers - 1], *points.T).mean() > 0.99


def test_labels_lie_in_their_parts():
    scene = scene_of(halved())
    assert [label.part for label in scene.labels] == [1, 2]
    for label, outline in zip(scene.labels, scene.marks.outlines, strict=True):
        assert outline.contains(shapely.Point(label.x, label.y))


def test_hairline_gaps_are_not_drawn_as_borders():
    frame = county_map()
    frame.geometry = frame.buffer(-0.01, join_style="mitre")
    result = planned(Graph.from_geodataframe(frame, snap=0.1), {"pop": ".."}, HALVES)
    assert shapely.length(scene_of(result).marks.outlines) == pytest.approx(10_000, rel=1e-3)


def test_a_map_across_the_date_line_stays_together():
    frame = county_map(2, 1).set_geometry(
        [shapely.box(179, 60, 180, 61), shapely.box(-180, 60, -179, 61)], crs="EPSG:4326"
    )
    scene = scene_of(planned(Graph.from_geodataframe(frame), {"pop": ".."}, [0, 1]))
    left, _, right, _ = scene.extent
    assert right - left < 3
    assert scene.stretch == pytest.approx(2, rel=0.05)


def test_an_image_is_squares_and_a_network_is_dots():
    image = planned(Graph.from_grid(np.ones((3, 4))), {"value": ".."}, HALVES)
    assert shapely.area(scene_of(image).marks.shapes).tolist() == [1] * 12
    assert isinstance(scene_of(planned(path_graph([1, 1]), {"pop": ".."}, [0, 1])).marks, Network)


def test_only_a_small_unit_at_fault_is_ringed():
    frame = county_map()
    frame.loc[11, "geometry"] = frame.geometry[11].centroid.buffer(5)
    scene = scene_of(refuted(Graph.from_geodataframe(frame), {"pop": "..1"}, [0, 11]))
    assert scene.faulty.tolist() == [0, 11]
    assert scene.rings == pytest.approx(np.array([[503_500, 4_002_500]]), abs=5)


@pytest.mark.parametrize("most", [1, 5])
@pytest.mark.parametrize(
    "graph",
    [
        lambda: Graph.from_geodataframe(county_map()),
        lambda: Graph.from_grid({"pop": np.ones((3, 4))}),
        lambda: path_graph([1] * 12),
    ],
)
def test_too_many_units_are_drawn_as_whole_parts(monkeypatch, graph, most):
    monkeypatch.setattr(drawers, "MOST_MARKS", most)
    result = planned(graph(), {"pop": ".."}, [0] * 4 + [1] * 8)
    scene = scene_of(result)
    assert isinstance(scene.marks, Areas)
    assert scene.parts.tolist() == [1, 2]
    assert scene.caption in result.to_html()
    assert "With 12 units" in scene.caption
    assert len(scene_of(refuted(result.graph, {"pop": "..0"}, result.graph.ids[:1])).rings) == 1
