"""Files as their publishers give them: Esri JSON, KML, and the Census Bureau's PL 94-171."""

import json
import zipfile

import pytest
import shapely

from evenpart import InputError
from evenpart.readers import read, read_plan


def ring(west, south=0, side=1):
    """Clockwise."""
    east, north = west + side, south + side
    return [[west, south], [west, north], [east, north], [east, south], [west, south]]


def zipped(path, members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def esri(**more):
    features = [
        {
            "attributes": {"code": f"0{at}", "pop": 10 * at, "zone": "AABB"[at]},
            "geometry": {"rings": [ring(at)]},
        }
        for at in range(4)
    ]
    return {"spatialReference": {"wkid": 102100}, "features": features} | more


@pytest.mark.parametrize(
    "document",
    [
        esri(),
        {"layers": [{"id": 0, **esri()}]},
        {"layers": [{"layerDefinition": {"name": "t"}, "featureSet": esri()}]},
    ],
    ids=["query", "service", "collection"],
)
def test_esri_json_is_a_map_and_a_plan(document, save, tmp_path):
    text = json.dumps(document)
    for path in (
        save("t.json", text),
        save("query", text),
        zipped(tmp_path / "t.zip", {"t.json": text}),
    ):
        graph = read(path, id="code")
        assert list(graph.columns["pop"]) == [0, 10, 20, 30]
        assert graph.edges.tolist() == [[0, 1], [1, 2], [2, 3]]
        assert graph.frame.crs == 3857
        assert read_plan(path, graph) == {"00": "A", "01": "A", "02": "B", "03": "B"}


@pytest.mark.parametrize(
    ("system", "crs"),
    [
        ({"wkid": 102718, "latestWkid": 2263}, "EPSG:2263"),
        ({"wkid": 102003}, "ESRI:102003"),
        (None, "EPSG:4326"),
    ],
)
def test_esri_coordinate_systems(system, crs, save):
    assert read(save("t.json", json.dumps(esri(spatialReference=system)))).frame.crs == crs


def test_esri_holes_pieces_points_and_missing_shapes(save):
    document = esri(exceededTransferLimit=True)
    document["features"][0]["geometry"]["rings"] += [ring(9, side=3), ring(10, 1)[::-1]]
    del document["features"][2]["geometry"]
    graph = read(save("t.json", json.dumps(document)))
    assert graph.frame.area.fillna(0).tolist() == [9, 1, 0, 1]
    assert "only the first 4 features" in graph.notes[0]
    for at, feature in enumerate(document["features"]):
        feature["geometry"] = {"x": at, "y": at % 2, "z": 5}
    assert read(save("t.json", json.dumps(document))).frame.geometry.x.tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"error": {"code": 499, "message": "Token Required"}}, "server's error.*Token Required"),
        (esri(transform={"scale": [2, 2]}), "quantized"),
        ({"layers": [esri(id=0), esri(id=1)]}, "Choose one with --layer"),
    ],
)
def test_esri_json_that_is_no_map(document, message, save):
    with pytest.raises(InputError, match=message):
        read(save("t.json", json.dumps(document)))


def boundary(side, points):
    text = "\n".join(f"{x}, {y},0" for x, y in points)
    linear_ring = f"<LinearRing><coordinates>{text}</coordinates></LinearRing>"
    return f"<{side}BoundaryIs>{linear_ring}</{side}BoundaryIs>"


def placemark(at, data="", shape=None):
    shape = shape or f"<Polygon>{boundary('outer', ring(at))}</Polygon>"
    return f"<Placemark><name>0{at}</name>{data}{shape}</Placemark>"


def kml(body):
    schema = '<Schema><SimpleField name="pop" type="int"/></Schema>'
    document = f"<Document>{schema}{body}</Document>"
    return f'<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2">{document}</kml>'


@pytest.mark.parametrize(
    "data",
    [
        '<ExtendedData><Data name="pop"><value>{}</value></Data></ExtendedData>',
        '<SchemaData><SimpleData name="pop">{}</SimpleData></SchemaData>',
        "<description><![CDATA[<tr class='a'>\n<td>pop</td>\n<td>{}</td></tr>]]></description>",
    ],
)
def test_kml_is_a_map_and_a_plan(data, save, tmp_path, amounts):
    text = kml("".join(placemark(at, data.format(at // 2 + 1)) for at in range(4)))
    linking = kml("<NetworkLink><Link><href>layers/t.kml</href></Link></NetworkLink>")
    packed = zipped(tmp_path / "t.kmz", {"doc.kml": linking, "layers/t.kml": text})
    for path in save("t.kml", text), save("t.xml", text), packed:
        graph = read(path, id="name")
        assert amounts(graph.weight("pop")) == [1, 1, 2, 2]
        assert graph.edges.tolist() == [[0, 1], [1, 2], [2, 3]]
    assert read_plan(packed, graph, part_column="pop") == {"00": 1, "01": 1, "02": 2, "03": 2}


def test_kml_folders_labels_and_holes(save):
    point = "<Point><coordinates>0,0</coordinates></Point>"
    holed = (
        f"<Polygon>{boundary('outer', ring(1, side=3))}{boundary('inner', ring(2, 1))}</Polygon>"
    )
    west = placemark(0) + placemark(1, shape=f"<MultiGeometry>{point}{holed}</MultiGeometry>")
    folders = {"West": west, "East": placemark(4), "Pins": placemark(5, shape=point)}
    body = "".join(
        f"<Folder><name>{name}</name>{marks}</Folder>" for name, marks in folders.items()
    )
    graph = read(path := save("t.kml", kml(body)))
    assert shapely.area(graph.frame.geometry.to_numpy()).tolist() == [1, 8, 1]
    assert list(graph.columns["Folder"]) == ["West", "West", "East"]
    assert "left out 1 placemark" in graph.notes[0]
    assert read(path, layer="west", id="Name").ids == ["00", "01"]


def test_deep_kml_is_refused(save):
    with pytest.raises(InputError, match="nested deeper"):
        read(save("t.kml", kml("<Folder>" * 50_000 + "</Folder>" * 50_000)))


# The voting districts have the codes of the tracts.
AREAS = [
    ("040", "99", 30),
    ("700", "99001000100", 12),
    ("700", "99001000200", 13),
    ("700", "99001000300", 5),
    ("140", "99001000100", 10),
    ("140", "99001000200", 20),
    ("750", "990010001001000", 10),
    ("750", "990010002001000", 20),
]


def header_2020():
    for level, code, people in AREAS:
        fields = ["PLST", "ZZ", level, "00", "00", "000", "00", "1", f"{level}0000US{code}", code]
        yield "|".join([*fields, *[""] * 77, 'The "Place', "S", "", str(people), *[""] * 6])


def header_2010():
    for level, code, people in AREAS:
        start = f"PLST  ZZ{level}00000  000000100{code[:5]}"
        line = f"{start:54}{code[5:11]:6}{code[11:12]:1}{code[11:]}"
        yield f"{line:161}{code[5:11]:157}{people:9}".ljust(500)


@pytest.mark.parametrize("header", [header_2020, header_2010])
@pytest.mark.parametrize("level", ["750", "140", "700"])
def test_a_census_header_is_joined_at_any_level(header, level, save, tmp_path, amounts):
    codes, people = zip(*(area[1:] for area in AREAS if area[0] == level), strict=True)
    units = save("u.csv", "GEOID20,w\n" + "".join(f"{code},1\n" for code in codes))
    edges = save("e.csv", f"from,to\n{codes[0]},{codes[1]}\n")
    text = "\r\n".join(header())
    packed = zipped(
        tmp_path / "zz.pl.zip", {"zz000012020.pl": "", "zzgeo2020.pl": text, "list.txt": ""}
    )
    for path in save("zzgeo2020.pl", text), packed:
        graph = read(units, id="GEOID20", edges=edges, join=path)
        assert amounts(graph.weight("POP100")) == list(people)


@pytest.mark.parametrize(
    "saved",
    [
        lambda line: line,
        lambda line: line + "|",
        lambda line: line.replace("|", "\t"),
        lambda line: '"' + line.replace('"', '""').replace("|", '","') + '"',
    ],
)
def test_the_units_of_a_census_header_are_its_blocks(saved, save, amounts):
    edges = save("e.csv", "from,to\n990010001001000,990010002001000\n")
    graph = read(
        save("zzgeo2020.pl", "\n".join(map(saved, header_2020()))), id="GEOCODE", edges=edges
    )
    assert amounts(graph.weight("POP100")) == [10, 20]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("PLST|ZZ|000|01|1|30|20", "not its geographic header"),
        ("PLST,ZZ,000,01,0000001,30,20", "not its geographic header"),
        ("\n".join(header_2020())[:-20], "line 8 does not have the fields"),
    ],
    ids=["2020", "2010", "cut short"],
)
def test_other_census_files_are_told_apart(text, message, save):
    with pytest.raises(InputError, match=message):
        read(save("g.json", '{"a": []}'), join=save("zz.pl", text))
