from evenpart.data.columns import with_dotted


def test_nested_values_become_dotted_columns():
    data = [{"census": {"Total": 1, "tags": [2]}}, {"census": None}, "none"]
    assert with_dotted({"data": data}) == {
        "data": data,
        "data.census.Total": [1, None, None],
        "data.census.tags": [[2], None, None],
    }


def test_a_column_that_has_the_dotted_name_keeps_it():
    assert with_dotted({"a": [{"b": 1}], "a.b": [2]})["a.b"] == [2]


def test_objects_keyed_by_unit_give_no_column_for_each_unit():
    borders = [{"total": 5, str(unit + 1): 5} for unit in range(1000)]
    assert list(with_dotted({"borders": borders})) == ["borders", "borders.total"]
