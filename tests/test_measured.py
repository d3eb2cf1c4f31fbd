"""The scores that are only measured, against GerryChain and against shapes of known value."""

import math

import geopandas
import numpy as np
import pyproj
import pytest
import shapely
from writers.samples import county_map

import evenpart
from evenpart import Graph, InputError

ANY = {"@count": ".."}
PARTISAN = ["efficiency_gap:dem/dem+rep", "mean_median:dem/dem+rep"]
SQUARE = 2 / math.pi


def election(dem, rep):
    return Graph.from_edges([(at, at + 1) for at in range(len(dem) - 1)], {"dem": dem, "rep": rep})


def scores(graph, plan, names=("reock", "hull")):
    return list(evenpart.check(graph, ANY, plan, scores=names).scores.values())


def mapped(shapes, crs=None):
    return Graph.from_geodataframe(geopandas.GeoDataFrame(geometry=list(shapes), crs=crs))


# The values are those of GerryChain 1.0.0. The second election has a tie.
@pytest.mark.parametrize(
    ("dem", "rep", "expected"),
    [
        ([75, 60, 43, 48, 49], [25, 40, 57, 52, 51], (-0.2, -0.06)),
        ([50, 70, 10, 333], [50, 20, 95, 100], (-0.05357142857142857, 0.09900931119175926)),
        (
            [10**12, 3, 7 * 10**11],
            [10**12 - 1, 5, 10**11],
            (0.28571428571232144, -0.08333333333316661),
        ),
        ([1.5, 2.25, 9.0], [2.5, 0.5, 0.0], (-0.373015873015873, 0.08712121212121215)),
    ],
)
def test_partisan_scores_are_gerrychains(dem, rep, expected):
    found = scores(election(dem, rep), list(range(len(dem))), PARTISAN)
    assert found == pytest.approx(expected, abs=1e-14)


def test_parts_without_votes_and_units_without_a_part_are_left_out():
    graph = election([75, 60, 43, 48, 49, 0, 99], [25, 40, 57, 52, 51, 0, 1])
    assert scores(graph, [1, 2, 3, 4, 5, 6, None], PARTISAN) == pytest.approx([-0.2, -0.06])


@pytest.mark.parametrize(
    ("shapes", "expected"),
    [
        ([shapely.box(0, 0, 1, 1)], (SQUARE, 1)),
        ([shapely.box(x, 0, x + 1, 1) for x in range(3)], (3 / (2.5 * math.pi), 1)),
        ([shapely.box(0, 0, 2, 1), shapely.box(0, 1, 1, 2)], (3 / (2 * math.pi), 3 / 3.5)),
        ([shapely.box(0, 0, 3, 3) - shapely.box(1, 1, 2, 2)], (8 / 9 * SQUARE, 8 / 9)),
        ([shapely.box(0, 0, 1, 1) | shapely.box(2, 0, 3, 1)], (2 / (2.5 * math.pi), 2 / 3)),
        ([shapely.Polygon([(-1, 0), (0, 3**0.5), (1, 0)])], (3 * 3**0.5 / (4 * math.pi), 1)),
    ],
)
def test_shapes_in_a_plane(shapes, expected):
    assert scores(mapped(shapes), [1] * len(shapes)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("middle", "crs"), [((10, 70), 4326), ((10, 70), 3857), ((-91, 31), 5070), ((2, 47), 4807)]
)
def test_shapes_on_the_ground_whatever_the_system(middle, crs):
    def polygon(corners):
        bearings, each = np.linspace(0, 360, corners, endpoint=False), np.ones(corners)
        x, y, _ = pyproj.Geod(ellps="WGS84").fwd(*np.outer(middle, each), bearings, 5e4 * each)
        shape = geopandas.GeoSeries([shapely.Polygon(np.c_[x, y])], crs=4326)
        return mapped(shape.to_crs(crs), crs)

    assert scores(polygon(4), [1]) == pytest.approx([SQUARE, 1], rel=1e-4)
    assert scores(polygon(720), [1]) == pytest.approx([1, 1], rel=1e-4)


def test_a_part_across_the_antimeridian_is_in_one_piece():
    halves = shapely.box(179.9, -0.1, 180, 0.1) | shapely.box(-180, -0.1, -179.9, 0.1)
    assert scores(mapped([halves], 4326), [1]) == pytest.approx([SQUARE, 1], rel=1e-4)


def test_the_score_is_the_mean_over_the_parts():
    plan = [1, 1, 2, None, 1, 1, 2, None, None, None, None, None]
    assert scores(county_map(), plan) == pytest.approx([(SQUARE + 1.6 / math.pi) / 2, 1], rel=1e-4)
    assert scores(county_map(), [None] * 12) == [0, 0]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("reock", "need the units' polygons"),
        ("hull:dem", "takes no column"),
        ("mean_median", "take a ratio"),
        ("efficiency_gap:dem/dem+rep@55%", "without a level"),
        ("efficiency_gap:dem/rep", "above 100% in part 1"),
    ],
)
def test_what_cannot_be_measured_is_refused(name, cause):
    with pytest.raises(InputError, match=cause):
        scores(election([3, 1], [1, 3]), [1, 2], name)


def test_compare_measures_each_drawn_plan_as_check_does():
    frame = county_map(dem=[9, 9, 1, 2] * 3, rep=[1, 2, 6, 5, 3, 3, 7, 4, 1, 1, 9, 8])
    graph, bounds = Graph.from_geodataframe(frame), {"@count": (4, 4)}
    names = [*PARTISAN, "reock", "cut", "hull", "majority:dem/dem+rep@60%"]
    drawing = {"size": 12, "distribution": "uniform"}
    plan = [1] * 4 + [2] * 4 + [3] * 4
    found = evenpart.compare(graph, bounds, plan, scores=names, shares="dem/dem+rep@60%", **drawing)
    drawn = [scores(graph, p, names) for p in evenpart.sample_plans(graph, bounds, 3, **drawing)]
    assert [each.value for each in found.scores.values()] == scores(graph, plan, names)
    assert (
        pytest.approx(np.array(drawn))
        == np.array([each.ensemble for each in found.scores.values()]).T
    )
    above = found.shares["dem/dem+rep@60%"].majorities
    assert above.ensemble.tolist() == [row[-1] for row in drawn]
    assert "dem/dem+rep > 60%" in str(found)
    assert "above 0 favours dem" in found.to_html()
