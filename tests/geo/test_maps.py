import math

import numpy as np
import pandas as pd
import pytest
from geopandas import GeoDataFrame
from shapely import GeometryCollection, LineString, MultiPolygon, Point, Polygon, box, force_3d

from evenpart import Graph, InputError

BOWTIE = Polygon([(1, 0), (2, 1), (2, 0), (1, 1)])
# On the WGS 84 ellipsoid.
DEGREE_CELL_KM2, MERIDIAN_DEGREE_M = 12_308.8, 110_574.4


def frame_of(*shapes, crs=None):
    columns = {"code": list("abcdef"[: len(shapes)]), "pop": range(1, len(shapes) + 1)}
    return GeoDataFrame(columns, geometry=list(shapes), crs=crs)


def graph_of(*shapes, crs=None, **options):
    return Graph.from_geodataframe(frame_of(*shapes, crs=crs), id="code", **options)


def amounts(weight):
    return [weight.amount(value) for value in weight.values]


def test_ids_are_the_index_or_a_column():
    frame = frame_of(box(0, 0, 1, 1), box(1, 0, 2, 1)).set_index(pd.Index([7, 3]))
    assert Graph.from_geodataframe(frame).ids == [7, 3]
    assert Graph.from_geodataframe(frame, id="CODE").ids == ["a", "b"]
    assert Graph.from_geodataframe(frame.set_index("code"), id="code").ids == ["a", "b"]
    assert amounts(Graph.from_geodataframe(frame).weight("pop")) == [1, 2]
    with pytest.raises(InputError, match=r"index .* repeats the ids 7 and 3"):
        Graph.from_geodataframe(pd.concat([frame, frame]))


def test_an_invalid_shape_is_repaired_in_a_copy():
    frame = frame_of(box(0, 0, 1, 1), BOWTIE)
    graph = Graph.from_geodataframe(frame, id="code")
    assert graph.edges.tolist() == [[0, 1]]
    assert graph.geometry.is_valid.all()
    assert graph.geometry[1].area == 0.5
    assert graph.frame is frame
    assert frame.geometry[1].equals_exact(BOWTIE, 0)
    assert "invalid shapes for b" in graph.notes[0]


@pytest.mark.parametrize(
    "shape",
    [None, Polygon(), Point(0, 0), Polygon([(0, 0), (1, 1), (2, 2)]), box(0, 0, math.inf, 1)],
)
def test_a_unit_without_a_polygon_keeps_its_weight_and_is_named(shape):
    graph = graph_of(box(0, 0, 1, 1), shape, box(1, 0, 2, 1), crs=4326, connect_islands=True)
    assert graph.edges.tolist() == [[0, 2]]
    assert graph.weight("pop").total == 6
    assert amounts(graph.weight("@area"))[1] == 0
    assert "no polygon for b" in graph.notes[0]


def test_heights_and_collections_are_reduced_to_their_polygons():
    mixed = GeometryCollection([MultiPolygon([box(1, 0, 2, 1)]), LineString([(5, 5), (6, 6)])])
    assert graph_of(force_3d(box(0, 0, 1, 1), 9), mixed).edges.tolist() == [[0, 1]]


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (frame_of(Polygon([(0, 0), (1, 1), (2, 2)])), "only Polygon shapes"),
        (frame_of(), "empty"),
        (pd.DataFrame({"a": [1]}), "Expected a GeoDataFrame"),
        (GeoDataFrame({"a": [1]}), "geometry column"),
    ],
)
def test_what_is_no_map(frame, message):
    with pytest.raises(InputError, match=message):
        Graph.from_geodataframe(frame)


@pytest.mark.parametrize("crs", [4326, 4269, 3857, 6933])
def test_areas_are_those_on_the_ground(crs):
    frame = frame_of(box(0, 0, 1, 1), box(1, 0, 2, 1), crs=4326).to_crs(crs)
    areas = amounts(Graph.from_geodataframe(frame).weight("@area"))
    assert areas == pytest.approx([DEGREE_CELL_KM2] * 2, rel=0.01 if crs == 3857 else 1e-4)


def test_mercator_does_not_inflate_the_north():
    north = frame_of(
        box(10, 60, 11, 61), box(11, 60, 12, 61) - box(11.2, 60.2, 11.8, 60.8), crs=4326
    )
    true, drawn = Graph.from_geodataframe(north), Graph.from_geodataframe(north.to_crs(3857))
    whole, holed = amounts(true.weight("@area"))
    assert holed / whole == pytest.approx(0.64, rel=1e-3)
    assert amounts(drawn.weight("@area")) == pytest.approx([whole, holed])
    assert drawn.edge_columns["shared_perim"] == pytest.approx(true.edge_columns["shared_perim"])


def test_borders_are_in_metres():
    degrees = graph_of(box(0, 0, 1, 1), box(1, 0, 2, 1), crs=4326)
    assert amounts(degrees.edge_weight("shared_perim")) == [pytest.approx(MERIDIAN_DEGREE_M)]
    feet = graph_of(box(1e6, 2e5, 1.001e6, 2.01e5), box(1.001e6, 2e5, 1.002e6, 2.01e5), crs=2263)
    assert amounts(feet.edge_weight("shared_perim")) == [304.801]


def test_a_faithful_projection_is_measured_as_drawn():
    graph = graph_of(box(5e5, 4e6, 5e5 + 1000, 4e6 + 1000), crs=32617)
    assert amounts(graph.weight("@area")) == [1]


def test_a_map_across_the_antimeridian():
    graph = graph_of(box(179, 0, 180, 1), box(-180, 0, -179, 1), crs=4326)
    assert amounts(graph.edge_weight("shared_perim")) == [pytest.approx(MERIDIAN_DEGREE_M)]
    assert amounts(graph.weight("@area")) == pytest.approx([DEGREE_CELL_KM2] * 2, rel=1e-5)


@pytest.mark.parametrize(("crs", "cause"), [(None, "no coordinate ref"), (4326, "beyond their")])
def test_area_is_not_guessed(crs, cause):
    graph = graph_of(box(0, 0, 500, 500), box(500, 0, 900, 500), crs=crs)
    assert amounts(graph.edge_weight("shared_perim")) == [500]
    with pytest.raises(InputError, match=f"{cause}.*@area cannot be known"):
        graph.weight("@area")


def test_a_hairline_gap_gets_a_hint_that_works():
    shapes = box(0, 0, 0.01, 0.01), box(0.010001, 0, 0.02, 0.01)
    (note,) = graph_of(*shapes, crs=4326).notes
    assert "gap of only 0.111 m" in note
    assert note.endswith("--snap 1m.")
    for snap, edges in ("1m", 1), ("20 cm", 1), (0.2, 1), ("5cm", 0):
        assert len(graph_of(*shapes, crs=4326, snap=snap).edges) == edges


def test_a_unit_held_by_a_point_gets_a_hint_and_a_true_island_none():
    assert "--adjacency queen" in graph_of(box(0, 0, 1, 1), box(1, 1, 2, 2)).notes[0]
    assert graph_of(box(0, 0, 1, 1), box(3, 0, 4, 1)).notes == ()


@pytest.mark.parametrize(
    ("snap", "message"),
    [
        (-1, "cannot be read"),
        ("2 furlongs", "cannot be read"),
        ("1m", "own units"),
        (5, "too large"),
    ],
)
def test_bad_snapping_distances(snap, message):
    with pytest.raises(InputError, match=message):
        graph_of(box(0, 0, 1, 1), snap=snap)


def test_islands_are_linked_to_the_nearest_unit_and_reported():
    shapes = box(0, 0, 1, 1), box(1, 0, 2, 1), box(10, 0, 11, 1), box(12, 0, 13, 1)
    graph = graph_of(*shapes, connect_islands=True)
    assert graph.added_links.tolist() == [[1, 2], [2, 3]]
    assert amounts(graph.edge_weight("shared_perim")) == [1, 0, 0]
    assert "Linked c to b, about 8 map units away." in graph.notes


def test_the_users_links_come_first():
    shapes = box(0, 0, 1, 1), box(1, 0, 2, 1), box(10, 0, 11, 1)
    graph = graph_of(*shapes, links=np.array([("c", "a"), ("a", "b")]), connect_islands=True)
    assert graph.added_links.tolist() == [[0, 2]]
    with pytest.raises(InputError, match="links name z"):
        graph_of(*shapes, links=[("a", "z")])
    with pytest.raises(InputError, match="pairs of ids"):
        graph_of(*shapes, links=["ab"])


def test_shapes_that_span_all_longitudes():
    bands = [box(-180, south, 180, south + 1).segmentize(1) for south in (-1, 0)]
    graph = graph_of(*bands, crs=4326)
    assert graph.edges.tolist() == [[0, 1]]
    assert amounts(graph.weight("@area")) == pytest.approx([360 * DEGREE_CELL_KM2] * 2, rel=1e-5)
