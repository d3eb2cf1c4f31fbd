from fractions import Fraction

import openpyxl
import pytest
from geopandas import GeoDataFrame

from evenpart import Graph, InputError, Part
from evenpart.readers.parts import read_parts
from evenpart.readers.text import Reading

PARTS = [
    Part("Doña Ana", share=Fraction(3, 2), centre="01", bounds={"pop": "1000..2000.5"}),
    Part("Far South"),
]


@pytest.fixture
def read(strip):
    graph = Graph.from_geodataframe(strip, id="GEOID")

    def read_with_notes(path):
        reading = Reading()
        return read_parts(path, graph, reading), " ".join(reading.notes)

    return read_with_notes


@pytest.mark.parametrize(
    "content",
    [
        "name,share,centre,pop\nDoña Ana,1.5,01,1000..2000.5\nFar South\n",
        "Plan for 2030\n\nPOP;Center;Name;Share\n1.000..2.000,5;01;Doña Ana;1,5\n;;Far South;1\n"
        ";;Total;2,5\n".encode("cp1252"),
        'name\tshare\tcentre\tpop\r\nDoña Ana\t3/2\t="01"\t1,000 .. 2,000.5\r\n'
        "Far South\t1\tNA\t\r\nSource: head office\r\n".encode("utf-16"),
    ],
)
def test_a_table_however_it_was_saved(read, save, content):
    assert read(save("parts.csv", content))[0] == PARTS


def test_a_workbook_with_percentages(read, tmp_path):
    book = openpyxl.Workbook()
    for row in (["name", "share", "pop"], ["North", 0.6, 0.075], [2, 0.4, "1..2"]):
        book.active.append(row)
    for cell in ("B2", "B3", "C2"):
        book.active[cell].number_format = "0.0%"
    book.save(tmp_path / "parts.xlsx")
    assert read(tmp_path / "parts.xlsx")[0] == [
        Part("North", share=60, bounds={"pop": "7.5%"}),
        Part(2, share=40, bounds={"pop": "1..2"}),
    ]


def test_a_lone_column_of_names_with_spaces(read, save):
    parts, _ = read(save("parts.csv", "name\nFar North\nFar South\nNew East Side\n"))
    assert [part.name for part in parts] == ["Far North", "Far South", "New East Side"]


def test_guesses_and_unread_columns_are_noted(read, save):
    parts, notes = read(save("parts.csv", "district,seats,manager\n,-,\nA,2,Kim\nB,,Lee\n"))
    assert parts == [Part("A", share=2), Part("B")]
    for words in ("'seats' is taken for the share", "left out 'manager'", "blank share is 1"):
        assert words in notes


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("name,share\nA,1\n\nB,0", "row 4: the share is 0"),
        ("name,share\nA,many", "row 2: the share 'many' is not a number"),
        ("name,share\nA,60%\nB,1", "row 3: the share must be a percentage"),
        ("name,share\n7,1\n07,1", "row 3: the part in row 2 is called 7 too"),
        ("name,share\nNA,1", "row 2: in a plan, 'NA' stands for no part"),
        ("name,centre\nA,09", "row 2: .* has no id '09'"),
        ("name,centre\nA,1", "row 2: .* has lost the leading zeros of 01"),
        ("name,centre\nA,02\nB,02", r"row 3: Bibb \[02\] is the centre in row 2 too"),
        ("name,pop\nA,..5\nB,9..1", "row 3: The bound on 'pop' has its low end 9"),
        ("name,pop\nA,50", "row 2: The bound '50' on 'pop' cannot be read"),
        ("name,popp\nA,1..5", "has bounds on 'popp', but .* Did you mean 'pop'"),
        ("name,pop_max\nA,5", "Give both ends in one column"),
        ("name,shrae\nA,5", "Did you mean 'share'"),
        ("name,share,share\nA,1,2", "two columns 'share'"),
        ("name,share\n", "a header but no rows"),
        ("A,1\nB,2", "is not a table of parts"),
    ],
)
def test_a_fault_is_named(read, save, content, cause):
    with pytest.raises(InputError, match=cause):
        read(save("parts.csv", content))


@pytest.fixture
def schools(strip):
    """In the last town and the first, in degrees."""
    columns = {"OBJECTID": [1, 2], "district": "Elm", "school": ["East", "West"], "pop": [7, 8]}
    return GeoDataFrame(columns, geometry=strip.centroid[[3, 0]].to_numpy(), crs=strip.crs).to_crs(
        4326
    )


SITES = [Part("East", centre="04"), Part("West", centre="01")]


@pytest.mark.parametrize("name", ["s.geojson", "s.json", "s.gpkg", "s.shp", "s.parquet"])
def test_a_layer_of_points_gives_names_and_centres(read, schools, name, tmp_path):
    path = tmp_path / name
    schools.to_parquet(path) if name == "s.parquet" else schools.to_crs(3857).to_file(path)
    parts, notes = read(path)
    assert parts == SITES
    assert "'school' is taken for the name" in notes


@pytest.mark.parametrize(
    "template",
    [
        "name,lat,lon\nEast,{e.y},{e.x}\nWest,{w.y},{w.x}\n",
        "Schools\n\nSchool,X,Y\nEast,{e.x},{e.y}\nWest,{w.x},{w.y}\n",
        "name;easting;northing\nEast;503500,5;4000500\nWest;499990;4000500\n",
        "id,school name,WKT\n1,East,{e.wkt}\n2,West,{w.wkt}\n",
        "name,centre,lat,lon\nEast,,{e.y},{e.x}\nWest,01,{e.y},{e.x}\n",
    ],
)
def test_positions_in_a_table_give_the_centres(read, schools, template, save):
    east, west = schools.geometry
    assert read(save("s.csv", template.format(e=east, w=west)))[0] == SITES


@pytest.mark.parametrize("west", [0, 179.5])
def test_the_nearest_point_is_so_on_the_ground(west, save):
    """At 60 degrees north, 0.8 degrees east is nearer than 0.5 north."""
    east = (west + 0.8 + 180) % 360 - 180
    graph = Graph.from_edges([(0, 1)], {"lon": [west, east], "lat": [60.5, 60]})
    path = save("s.csv", f"name,lon,lat\nA,{west},60\n")
    assert read_parts(path, graph, Reading()) == [Part("A", centre=1)]


def test_positions_are_left_out_beside_a_graph_without_any(save):
    reading, graph = Reading(), Graph.from_edges([], {"x": [1]})
    assert read_parts(save("s.csv", "name,lon,lat\nA,1,2\n"), graph, reading) == [Part("A")]
    assert "does not say where its units lie" in reading.notes[0]


def test_weights_may_be_called_x_and_y(save):
    path, graph = save("s.csv", "x,y\n1..2,3..\n"), Graph.from_edges([], {"x": [1], "y": [3]})
    assert read_parts(path, graph, Reading()) == [Part(bounds={"x": "1..2", "y": "3.."})]


@pytest.mark.parametrize(
    ("template", "cause"),
    [
        ("name,lon,lat\nA,{e.y},{e.x}", "A lies at .* swapped"),
        ("name,lon,lat\nA,0,0", r"A lies at \(0, 0\), off"),
        ("name,lon,lat\nA,{e.x},{e.y}\nB,{e.x},", "row 3"),
        (
            "name,lon,lat\nA,{e.x},{e.y}\nB,{e.x},{e.y}",
            r"row 3: Dale \[04\] is the centre in row 2",
        ),
    ],
)
def test_a_faulty_position_is_named(read, schools, template, cause, save):
    with pytest.raises(InputError, match=cause):
        read(save("s.csv", template.format(e=schools.geometry[0])))


def test_a_map_of_zones_is_no_table_of_parts(read, strip, tmp_path):
    strip.to_file(tmp_path / "zones.gpkg")
    with pytest.raises(InputError, match="give it with --start"):
        read(tmp_path / "zones.gpkg")


@pytest.mark.parametrize(
    ("content", "bounds"),
    [
        ('school,capacity\n"Elm, East","1,200"\nWest,30\n', ["..1200", "..30"]),
        ("Places in 2030\nschool;capacity\nElm, East;1.200\nWest;30\n", ["..1200", "..30"]),
        ('school,pop\n"Elm, East",70\nWest,30\n', ["..70", "..30"]),
        ('name,capacity\n"Elm, East",70\nWest,\n', ["..70", None]),
        ('name,pop_min,pop_max\n"Elm, East",5,70\nWest,,30\n', ["5..70", "..30"]),
    ],
)
def test_the_advice_on_capacities_can_be_pasted(read, save, content, bounds):
    try:
        advice = read(save("s.csv", content))[1]
    except InputError as fault:
        advice = str(fault)
    assert read(save("s.csv", advice.split("\n\n")[1]))[0] == [
        Part(name, bounds=bound and {"pop": bound})
        for name, bound in zip(["Elm, East", "West"], bounds, strict=True)
    ]


def test_the_advice_on_a_layer_keeps_its_points(read, save, schools, tmp_path):
    schools.rename(columns={"pop": "capacity"}).to_file(tmp_path / "s.gpkg")
    parts, _ = read(save("s.csv", read(tmp_path / "s.gpkg")[1].split("\n\n")[1]))
    assert [(part.name, part.centre, part.bounds) for part in parts] == [
        ("East", "04", {"pop": "..7"}),
        ("West", "01", {"pop": "..8"}),
    ]
