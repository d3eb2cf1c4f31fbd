"""Plans whose shapes are not those of the units."""

import json
from itertools import pairwise

import numpy as np
import pytest
import shapely
from geopandas import GeoDataFrame
from shapely import LineString, Point, box

from evenpart import Graph, InputError
from evenpart.geo.overlay import cover
from evenpart.readers.plans import read_plan
from evenpart.readers.plans.entries import Use


def row_of_cells(count):
    cells = [box(at, 0, at + 1, 1) for at in range(count)]
    return GeoDataFrame({"OBJECTID": range(1, count + 1)}, geometry=cells, crs=32617)


@pytest.fixture
def read(tmp_path):
    def read_shapes(shapes, parts, ids=None, units=None, crs=32617, **options):
        units = row_of_cells(4) if units is None else units
        columns = {"zone": list(parts)} | ({} if ids is None else {"OBJECTID": list(ids)})
        GeoDataFrame(columns, geometry=list(shapes), crs=crs).to_parquet(tmp_path / "p.parquet")
        graph = Graph.from_geodataframe(units, id="OBJECTID")
        plan = read_plan(tmp_path / "p.parquet", graph, **options)
        return "".join(plan.get(unit) or "." for unit in graph.ids), " ".join(plan.notes)

    return read_shapes


@pytest.mark.parametrize(
    ("spans", "parts", "ids", "expected"),
    [
        ([(2, 4), (0, 1), (1, 2)], "EWW", [1, 2, 3], "WWEE"),
        ([(0, 1), (1, 2), (2, 4)], "WWE", [1, 2, 3], "WWEE"),  # each holds the unit of its id
        ([(2, 4), (0, 1), (1, 2)], "EWW", [7, 7, None], "WWEE"),
        ([(3, 4), (2, 3), (1, 2), (0, 1)], "EEWW", [1, 2, 3, 4], "WWEE"),
        ([(3.5, 4), (3, 3.5), (2, 3), (1, 2), (0, 1)], "EEEWW", [1, 2, 3, 4, 5], "WWEE"),
        ([(2, 3), (3, 4)], "EE", [1, 2], "..EE"),
    ],
)
@pytest.mark.parametrize("as_points", [False, True])
def test_ids_are_believed_only_if_the_shapes_agree(read, spans, parts, ids, expected, as_points):
    units = row_of_cells(4)
    if as_points:
        units.geometry = shapely.points([(at + 0.4, 0.4 + at % 2 / 5) for at in range(4)])
    zones = [box(west, 0, east, 1) for west, east in spans]
    assert read(zones, parts, ids, units)[0] == expected


def test_a_few_rows_that_were_numbered_anew_are_found_by_their_shapes(read):
    units = row_of_cells(30)
    shapes = [*units.geometry[:28], units.geometry[29], units.geometry[28]]
    plan, notes = read(shapes, "A" * 28 + "CB", range(1, 31), units)
    assert plan == "A" * 28 + "BC"
    assert "not those of the units with the same 'OBJECTID'" in notes


def test_a_simpler_drawing_of_the_units_keeps_its_ids(read):
    edges = [0, 0.2, *np.arange(2.1, 21)]
    shapes = [box(west, 0, east, 1) for west, east in pairwise(edges)]
    assert read(shapes, "B" + "A" * 19, range(1, 21), row_of_cells(20)) == ("B" + "A" * 19, "")


def test_shapes_that_lie_elsewhere_are_believed_only_with_every_id(read):
    shapes = [box(at, 50, at + 1, 51) for at in range(4)]
    plan, notes = read(shapes, "WWEE", [4, 3, 2, 1], crs=None)
    assert (plan, "by 'OBJECTID' alone" in notes) == ("EEWW", True)
    with pytest.raises(InputError, match="same place"):
        read(shapes[:3], "WWE", [1, 2, 3])


def test_a_unit_goes_where_most_of_it_lies(read):
    tongue = box(1.4, 0.4, 2, 0.6)
    plan, notes = read([box(0, 0, 2, 1) - tongue, box(2, 0, 4, 1) | tongue], "AB")
    assert plan == "AABB"
    assert "cut unit 2 (88% in A)" in notes


def test_the_pieces_of_a_part_count_together(read):
    shapes = [box(0, 0, 1.3, 1), box(1.3, 0, 1.7, 1), box(1.7, 0, 4, 1)]
    assert read(shapes, "ABA")[0] == "AAAA"


@pytest.mark.parametrize(
    ("zone", "use", "expected"),
    [
        (box(0, 0, 2.2, 1), Use.JUDGE, "AAA."),  # the rest of the third may be water
        (box(0, 0, 2.2, 1), Use.FIX, "AA.."),
        (box(0, 0, 2.001, 1), Use.START, "AA.."),
        (box(1.1, 0.1, 1.15, 0.15), Use.FIX, ".A.."),  # the grounds of a school
    ],
)
def test_units_that_are_partly_covered(read, zone, use, expected):
    assert read([zone], "A", use=use)[0] == expected


def test_of_zones_that_overlap_the_smallest_wins(read):
    assert read([box(0, 0, 4, 1), box(1, 0, 2, 1)], "AB") == ("ABAA", "")


@pytest.mark.parametrize("seed", range(5))
def test_the_cover_is_that_of_every_pair(seed):
    random, frame = np.random.default_rng(seed), box(0, 0, 1, 1)

    def cells(count):
        seeds = shapely.multipoints(random.random((count, 2)))
        return shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(seeds)), frame)

    units, regions, groups = cells(60), cells(12), random.integers(0, 4, 12)
    areas = shapely.area(shapely.intersection(units[:, None], regions))
    by_group = areas @ np.eye(4)[groups]
    assert groups[cover(units, regions, groups).region].tolist() == by_group.argmax(1).tolist()


@pytest.mark.parametrize("ids", [None, [1, 2]])
def test_points_name_the_units_under_them_or_the_nearest(read, ids):
    plan, notes = read([Point(3.5, 1.2), Point(0.1, 0.1)], "EW", ids, use=Use.FIX)
    assert plan == "W..E"
    assert "lies under a point of E (unit 4)" in notes


def test_centroids_with_the_ids_of_the_units(read):
    assert read([Point(2, 0.5), Point(2, 0.5)], "WE", [2, 3]) == (".WE.", "")


def test_a_unit_with_points_of_two_parts(read):
    points = [Point(0.2, 0.5), Point(0.4, 0.5), Point(0.6, 0.5)]
    plan, notes = read(points, "ABB")
    assert (plan, "splits unit 1 (2 of 3 in B)" in notes) == ("B...", True)
    with pytest.raises(InputError, match="puts unit 1 in the parts A and B"):
        read(points, "ABB", use=Use.FIX)


def test_points_far_off_are_refused_or_clipped(read):
    points = [Point(0.5, 0.5), Point(90, 0.5), None]
    with pytest.raises(InputError, match=r"a point of B lies at \(90, 0.5\).*--clip"):
        read(points, "ABC")
    plan, notes = read(points, "ABC", clip=True)
    assert plan == "A..."
    assert "1 row beyond" in notes
    assert "entry 3, with no position" in notes


@pytest.mark.parametrize(
    "content",
    [
        "zone,x,y\nE,3.5,0.5\nW,0.5,0.5\n",
        "OBJECTID,zone,x,y\n1,E,3.5,0.5\n2,W,0.5,0.5\n",
        "OBJECTID,zone,x,y\n4,E,,\n1,W,,\n",
    ],
)
def test_a_table_of_points_is_a_plan(content, save):
    graph = Graph.from_geodataframe(row_of_cells(4), id="OBJECTID")
    assert read_plan(save("p.csv", content), graph, use=Use.FIX) == {4: "E", 1: "W"}


@pytest.mark.parametrize("name", ["p.kml", "p.xml"])
def test_zones_in_kml_go_by_their_names(name, strip, tmp_path):
    zones = strip.assign(Name=list("WWEE"))[["Name", "geometry"]].dissolve("Name", as_index=False)
    zones.to_crs(4326).to_file(tmp_path / "p.kml", driver="KML")
    plan = read_plan((tmp_path / "p.kml").rename(tmp_path / name), Graph.from_geodataframe(strip))
    assert plan == dict(enumerate("WWEE"))


def test_zones_from_an_arcgis_server(save):
    features = [
        {
            "attributes": {"OBJECTID": number, "ZONE": zone},
            "geometry": {"rings": [[[x, 0], [x, 1], [x + 2, 1], [x + 2, 0], [x, 0]]]},
        }
        for number, zone, x in [(1, "E", 2), (2, "W", 0)]
    ]
    layer = {"geometryType": "esriGeometryPolygon", "spatialReference": {"wkid": 32617}}
    path = save("p.json", json.dumps(layer | {"features": features}))
    graph = Graph.from_geodataframe(row_of_cells(4), id="OBJECTID")
    assert read_plan(path, graph) == dict(enumerate("WWEE", 1))


def test_a_street_goes_where_most_of_its_length_lies(read):
    bend = [(0, 0.2), (1.5, 0.2), (2.1, 0.2), (2.1, 0.3), (0, 0.3)]
    streets = LineString([(2, 0), (2, 1)]), LineString(bend), LineString([(2, 0), (4, 0)])
    units = GeoDataFrame({"OBJECTID": [1, 2, 3]}, geometry=list(streets), crs=32617)
    plan, notes = read([box(0, 0, 2, 1), box(2, 0, 5, 1)], "AB", units=units)
    assert plan == "AAB"
    assert "cut unit 1 (50% in A) and unit 2 (93% in A)" in notes


def test_the_positions_of_a_table_give_way_to_ids_that_cannot_be_its_own(save):
    graph = Graph.from_edges([(0, 1), (1, 2)], {"x": [0, 1, 2], "y": [3, 4, 5]}, list("abc"))
    assert read_plan(save("p.csv", "id,part,x,y\na,1,2,5\n"), graph) == {"a": 1}
    sites = read_plan(save("p.csv", "part,x,y\n1,2,5\n2,0.1,3\n"), graph, use=Use.FIX)
    assert (sites, sites.of_sites) == ({"c": 1, "a": 2}, True)
