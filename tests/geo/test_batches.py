import tracemalloc

import geopandas
import numpy as np
import pytest
import shapely

import evenpart
from evenpart.cli.progress import _Line
from evenpart.geo import batches, borders
from evenpart.geo.map_dimensions import MapDimensions


def cells(count, rng):
    sites = shapely.multipoints(rng.random((count, 2)))
    return shapely.get_parts(shapely.voronoi_polygons(sites)) & shapely.box(0, 0, 1, 1)


def untidy_map(seed):
    """With corners that only one side has, gaps, a double, a long shape, a hole and a blank."""
    rng = np.random.default_rng(seed)
    shapes = cells(80, rng)
    shapes[::3] = shapely.segmentize(shapes[::3], 0.02)
    shapes[1::7] = shapely.transform(shapes[1::7], lambda points: points + 1e-6)
    hole = shapes[2].centroid.buffer(0.002)
    shapes[2], shapes[5] = shapes[2] - hole, shapes[5] | hole
    more = [shapes[9], shapely.box(1, 0, 1.1, 1), None]
    return geopandas.GeoDataFrame(geometry=rng.permutation([*shapes, *more]), crs=4269)


@pytest.fixture
def shrink_batches(monkeypatch):
    def shrink(corners, queries):
        monkeypatch.setattr(batches, "_CORNERS_AT_ONCE", corners)
        monkeypatch.setattr(borders, "_QUERIES_AT_ONCE", queries)

    return shrink


@pytest.mark.parametrize("options", [{}, {"snap": "1m"}, {"adjacency": "queen"}])
@pytest.mark.parametrize(("seed", "corners"), [(0, 1), (1, 40), (2, 300)])
def test_batches_change_nothing(seed, corners, options, shrink_batches):
    def read():
        graph = evenpart.Graph.from_geodataframe(untidy_map(seed), **options)
        shaped = MapDimensions(graph.geometry[~graph.geometry.is_empty], "map")
        outer = shaped.outlines(graph.edges[:0], str)[1]
        measures = graph.edge_columns["shared_perim"], graph.weight("@area").values, outer
        return graph.edges.tolist(), graph.notes, np.concatenate(measures)

    *whole, measures = read()
    shrink_batches(corners, 7)
    *batched, batched_measures = read()
    assert batched == whole
    assert batched_measures == pytest.approx(measures, rel=1e-12, abs=1e-3)


def test_only_a_band_of_the_map_is_held_as_segments(shrink_batches):
    x, y = np.random.default_rng(0).permutation(np.indices((10, 100)).reshape(2, -1), axis=1)
    shapes = shapely.segmentize(shapely.box(x, y, x + 1, y + 1), 1 / 32)
    shrink_batches(2000, 1000)
    tracemalloc.start()
    pairs, _ = borders.find_borders(shapes, lambda a, b: np.hypot(*(b - a).T), 0, False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(pairs) == 9 * 100 + 10 * 99
    assert peak < shapely.get_coordinates(shapes).nbytes


def test_the_live_line_follows_the_reading(shrink_batches, monkeypatch, capsys):
    line, seen, twins = _Line("Reading map"), [], borders._twins
    monkeypatch.setattr(borders, "_twins", lambda band: seen.append(str(line)) or twins(band))
    row = geopandas.GeoDataFrame(geometry=[shapely.box(0, y, 1, y + 1) for y in range(4)])
    evenpart.Graph.from_geodataframe(row)
    shrink_batches(5, 7)
    evenpart.Graph.from_geodataframe(row)
    assert seen == ["Reading map", *(f"Finding borders: {share}%" for share in (0, 25, 50, 75))]
    assert str(line) == "Reading map"
    assert capsys.readouterr() == ("", "")
