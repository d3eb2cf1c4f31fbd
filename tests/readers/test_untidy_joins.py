"""Joined tables that spell ids in their own way, or have not one number for each unit."""

import pytest

from evenpart import Graph, InputError, read


@pytest.fixture
def joined(save):
    def joined(table, ids="abc", **options):
        rows = "".join(f"{unit},{at},{at % 2}\n" for at, unit in enumerate(ids))
        units = save("units.csv", f"AREA,x,y\n{rows}")
        return read(units, id="AREA", join=save("table.csv", table), **options)

    return joined


@pytest.mark.parametrize(
    ("own", "theirs", "noted"),
    [
        ("ALDER VALE", "Alder  Vale", False),
        ("GROSSE STRASSE", "Große Straße", False),
        ("CANON CITY", "Cañon City", True),
        ("ST MARYS", "St. Mary's", True),
        ("STOKE ON TRENT", "Stoke-on-Trent", True),
    ],
)
def test_names_match_however_they_are_typed(joined, amounts, own, theirs, noted):
    graph = joined(f"Label,pop\nBirch End,2\n{theirs},1\nCedar,3\n", [own, "BIRCH END", "CEDAR"])
    assert amounts(graph.weight("pop")) == [1, 2, 3]
    assert any("accents" in note for note in graph.notes) == noted


def test_names_that_only_accents_tell_apart_are_not_guessed(joined):
    with pytest.raises(InputError, match="no row for Peñon"):
        joined("AREA,pop\nPenón,1\nPenon,2\nc,3\n", ["Peñon", "Penón", "c"])


def test_edges_find_their_column_in_any_letter_case(save):
    units = save("units.csv", "pop,town\n1,ALDER\n2,BIRCH\n")
    assert read(units, edges=save("edges.csv", "from,to\nAlder,Birch\n")).id_column == "town"


@pytest.mark.parametrize(
    "gap", ["", "-", "\N{EN DASH}", "\N{EM DASH}", " $ - ", "..", "NA", "#N/A"]
)
def test_a_gap_is_refused_with_the_flag_that_makes_it_zero(joined, amounts, gap):
    table = f"AREA;pop\na;1.234,5\nb;2\nc;{gap}\n"
    with pytest.raises(InputError, match="--blank-as-zero"):
        joined(table).weight("pop")
    graph = joined(table, blank_as_zero=True)
    assert amounts(graph.weight("pop")) == graph.numbers("pop").tolist() == [1234.5, 2, 0]
    assert any("'pop' (1 cell, first for c)" in n for n in graph.notes)


def test_a_suppressed_figure_is_no_gap(joined):
    with pytest.raises(InputError, match=r"for b \('<5'\)\. Correct it, or bound another column.$"):
        joined("AREA,pop\na,-\nb,<5\nc,3\n", blank_as_zero=True).weight("pop")


def test_gaps_in_a_map_count_as_zero_but_stay_blank_as_labels(strip, tmp_path, amounts):
    strip.assign(pop=[1, None, 3, 4], none=None).to_file(tmp_path / "map.gpkg")
    graph = read(tmp_path / "map.gpkg", blank_as_zero=True)
    assert amounts(graph.weight("pop")) == [1, 0, 3, 4]
    assert amounts(graph.weight("none")) == [0, 0, 0, 0]
    assert graph.columns["pop"][1] != 0


def test_a_graph_from_arrays_is_not_told_of_the_flag():
    with pytest.raises(InputError, match=r"another column\.$"):
        Graph.from_edges([(0, 1)], {"pop": ["1", "-"]}).weight("pop")


def test_a_unit_without_a_row(joined, amounts):
    table = "AREA,pop\nc,3\na,1\n"
    with pytest.raises(InputError, match=r"no row for b.*--blank-as-zero"):
        joined(table)
    graph = joined(table, blank_as_zero=True)
    assert amounts(graph.weight("pop")) == [1, 0, 3]
    assert graph.columns["pop"] == ["1", None, "3"]


@pytest.mark.parametrize("table", ["AREA,pop\n1,1\n10,3\n", "AREA,pop\nx,1\ny,2\n"])
def test_damaged_or_foreign_ids_do_not_become_zeros(joined, table):
    with pytest.raises(InputError, match="no row for"):
        joined(table, ["01", "02", "10"], blank_as_zero=True)


def test_rows_are_added_up_exactly_and_codes_are_not(joined, amounts):
    table = (
        "AREA,age,ward,pop,jobs,big\na,young,3,0.1,5,1000000000000\nb,old,4,7,1,0\n"
        "a,old,3,0.2,5,1\nc,old,4,-,2,0\nc,young,4,2,2,0\n"
    )
    with pytest.raises(InputError, match="--join-sum"):
        joined(table)
    with pytest.raises(InputError, match=r"for c .*--blank-as-zero"):
        joined(table, join_sum=True).weight("pop")
    graph = joined(table, join_sum=True, blank_as_zero=True)
    assert amounts(graph.weight("pop")) == graph.columns["pop"] == [0.3, 7, 2]
    assert amounts(graph.weight("jobs")) == [10, 1, 4]
    assert amounts(graph.weight("big")) == [10**12 + 1, 0, 0]
    assert graph.columns["ward"] == ["3", "4", "4"]
    assert graph.columns["age"] == [None, "old", None]
