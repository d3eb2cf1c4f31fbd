from pathlib import Path

import pytest

import evenpart

IDS = ["a", "b", "c", "d", "é"]


def table(name, header, *columns):
    rows = (",".join(map(str, row)) for row in zip(*columns, strict=True))
    Path(name).write_text("\n".join([header, *rows]), encoding="utf-8")
    return name


def test_every_join_counts(run):
    table("census.csv", "id,pop", IDS, [9, 1, 1, 1, 1])
    table("votes.csv", "id,votes", IDS, [1, 1, 1, 1, 1])
    table("plan.csv", "id,part", IDS, [1, 1, 1, 2, 2])
    done = run("check line.json plan.csv --bound pop=6..11 --join census.csv --join votes.csv")
    assert done.code == 3
    assert "Part 2 has pop 2" in done.out


@pytest.mark.parametrize("join_id", ["key", ["key", "id"], None])
def test_an_id_column_goes_to_its_table(join_id):
    first = table("first.csv", "key,name,x1", IDS, "pqrst", range(5))
    second = table("second.csv", "id,name,x2", IDS[::-1], "PQRST", range(5))
    graph = evenpart.read("line.json", join=[first, Path(second)], join_id=join_id)
    assert graph.weight("x1").values.tolist() == [0, 1, 2, 3, 4]
    assert graph.weight("x2").values.tolist() == [4, 3, 2, 1, 0]
    assert "The values of 'name' come from second.csv, not first.csv." in graph.notes


def test_an_id_column_that_no_table_has_is_refused():
    tables = [table(f"{name}.csv", f"id,{name}", IDS, range(5)) for name in ("one", "two")]
    with pytest.raises(evenpart.InputError, match="has no column 'fips'"):
        evenpart.read("line.json", join=tables, join_id="fips")


def test_every_file_of_links_counts(run):
    files = [table("ferry.csv", "from,to", "a", "c"), table("bridge.csv", "from,to", "b", "d")]
    graph = evenpart.read("line.json", links=[*files, ("a", "d")])
    assert graph.added_links.tolist() == [[0, 2], [0, 3], [1, 3]]
    told = run("info line.json --links ferry.csv --links bridge.csv").err
    assert "a to c" in told
    assert "b to d" in told


@pytest.mark.parametrize("flag", ["--keep-together", "--within", "--keep-apart"])
def test_a_repeated_rule_needs_no_note(flag, run):
    table("groups.csv", "id,town,ward", IDS, "ppqqr", "ssttu")
    table("plan.csv", "id,part", IDS, [1, 1, 1, 2, 2])
    rules = f"--bound @count=2..3 {flag} town {flag} ward"
    done = run(f"check line.json plan.csv --join groups.csv {rules}")
    assert done.code == 3
    assert "town" in done.out
    assert "ward" in done.out
    assert "last value" not in done.err


def test_no_joined_table_is_overwritten(run):
    for name in ("one", "two"):
        table(f"{name}.csv", f"id,{name}", IDS, range(5))
    line = "solve line.json --bound pop=5..6 --parts 3 --join one.csv --join two.csv -o one.csv"
    assert run(line).code == 2


def test_another_flag_keeps_its_last_value_with_a_note(run):
    done = run("count line.json --bound pop=5..6 --parts 2 --parts 3 --json")
    assert done.json["plans"] == 2
    assert done.err == "evenpart: note: --parts is given 2 times, and only its last value counts.\n"
