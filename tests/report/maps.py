"""Plans with the traits of real ones: a dense city in open country, and towns as points."""

from dataclasses import replace
from functools import cache

import geopandas
import numpy as np
import shapely
from scipy.spatial import Delaunay
from writers.samples import county_map, planned

from evenpart import Graph, Part, solve


def city_plan(side=3):
    """Parts 2 to 10 are a city of `side` km with 900 blocks. Part 1 is 100 km of land round it."""
    y, x = np.divmod(np.arange(900), 30)
    ticks = 60_000 + np.arange(31) * side * 1000 / 30
    blocks = shapely.box(ticks[x], ticks[y], ticks[x + 1], ticks[y + 1])
    country = shapely.box(0, 0, 100_000, 100_000) - shapely.union_all(blocks)
    frame = geopandas.GeoDataFrame({"pop": [100] + [1] * 900}, geometry=[country, *blocks])
    return planned(Graph.from_geodataframe(frame), {"pop": ".."}, [0, *(1 + y // 10 * 3 + x // 10)])


def town_plan(points, labels, edges=None, crs=None):
    points = np.asarray(points, float)
    if edges is None:
        edges = Delaunay(points).simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    graph = Graph.from_edges(np.asarray(edges), {"pop": np.ones(len(points), int)})
    frame = geopandas.GeoDataFrame(geometry=shapely.points(points), crs=crs)
    return planned(replace(graph, coordinates=points, frame=frame), {"pop": ".."}, labels)


@cache
def ruled():
    """West is the first column of `county_map`, and East the other three."""
    frame = county_map(row=["south"] * 4 + ["middle"] * 4 + [None] * 4)
    parts = [
        Part("West", centre=4, bounds={"pop": "33..43"}),
        Part("East", share=3, holds=[3], bounds={"pop": "90..108"}),
    ]
    result = solve(
        frame, {}, parts, start=["West", "East", "East", "East"] * 3, at_most={"splits:row": 5}
    )
    (score,) = result.details
    return replace(result, start=None, repair=None, details=(replace(score, bound=2, proved=True),))


@cache
def redrawn():
    """Two halves. Units 2, 3 and 11 came to East: from West, a dropped part and no part."""
    start = ["West", "West", "East", "East"] * 3
    start[2], start[3], start[11] = "West", "Gone", None
    parts = [Part("West", holds=[0, 1, 4, 5, 8, 9]), Part("East")]
    return solve(county_map(), {"pop": "66..66"}, parts, start=start)


def name_parts(monkeypatch, name):
    def names(result):
        return list(map(name, result.names or ()))

    for module in ("summary", "scene"):
        monkeypatch.setattr(f"evenpart.report.{module}.part_names", names)


def overlap(boxes):
    """Whether any two rows of left, bottom, right and top do."""
    shapes = shapely.box(*np.asarray(boxes).T)
    return shapely.STRtree(shapes).query(shapes, "intersects").shape[1] > len(shapes)
