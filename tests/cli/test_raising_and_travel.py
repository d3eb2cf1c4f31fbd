"""The flags for scores that are raised, and travel in a table of parts."""

import pytest

MAP = "counties.shp --id code --bound pop=10.. --parts 2"
LINE = "line.json --join ways.csv --bound pop=1.. --parts parts.csv"


def test_ranks_follow_the_order_of_the_flags(run, counties):
    raised, lowered = "--maximize polsby_popper", "--minimize deviation"
    first, last = (
        run(f"solve {MAP} {a} {b} --json").json for a, b in [(raised, lowered), (lowered, raised)]
    )
    assert (first["objective"], last["objective"]) == ("deviation", "polsby_popper")
    assert first["scores"]["polsby_popper"] >= last["scores"]["polsby_popper"]
    assert first["scores"]["deviation"] >= last["scores"]["deviation"]


def test_a_floor_reaches_solve_sample_and_compare(run, counties):
    best = run(f"solve {MAP} --maximize polsby_popper --json -o best.csv").json["scores"]
    floor = f"--at-least polsby_popper={best['polsby_popper']}"
    assert "Floor" in run(f"solve {MAP} {floor}").out
    drawn = run(
        f"compare {MAP} best.csv {floor} --score polsby_popper --distribution tree --size 9 --json"
    )
    assert drawn.json["scores"]["polsby_popper"]["equal"] == 9
    for command in ("solve", "sample --size 1 --distribution tree"):
        assert run(f"{command} {MAP} --at-least polsby_popper=0.99").code == 3


@pytest.mark.parametrize(
    ("line", "fault"),
    [
        (f"solve {MAP} --maximize cut", "can only be lowered"),
        (f"solve {MAP} --at-least polsby_popper=1 --at-least polsby_popper=2", "Give one floor"),
        (f"count {MAP} --at-least polsby_popper=1", "does not take --at-least"),
        (f"sample {MAP} --size 1 --at-least polsby_popper=0.1", "takes no caps or floors"),
    ],
)
def test_what_cannot_be_raised_is_refused(run, counties, line, fault):
    done = run(line)
    assert done.code == 2
    assert fault in done.err


@pytest.fixture
def ways(folder):
    (folder / "ways.csv").write_text(
        "id,to_a,to_e,back\na,0,9,0\nb,8,7,-1\nc,9,2,0\nd,9,1,0\né,9,0,0\n", "utf-8"
    )
    return folder / "parts.csv"


def test_a_table_of_parts_names_the_columns_of_travel(run, ways):
    ways.write_text("name,Travel\nWest,to_a\nEast, TO_E\n")
    done = run(f"solve {LINE} --minimize radius --json -o plan.csv").json
    assert (done["scores"], list(done["assignment"].values())) == ({"radius": 7}, [1, 2, 2, 2, 2])
    checked = run(f"check {LINE} plan.csv --score distance:@count --json").json
    assert checked["scores"] == {"distance:@count": 10}


@pytest.mark.parametrize(
    ("cell", "fault"),
    [("to_x", "no column 'to_x'"), ("back", "negative for b")],
)
def test_bad_travel_is_named_by_its_row(run, ways, cell, fault):
    ways.write_text(f"name,travel\nWest,to_a\nEast,{cell}\n")
    done = run(f"solve {LINE} --minimize radius")
    assert done.code == 2
    assert "row 3" in done.err
    assert fault in done.err
