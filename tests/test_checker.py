import random

import networkx as nx
import pytest
from brute_force import as_sets, path, random_case

import evenpart

GRAPH = path([1, 2, 3, 4], list("wxyz"))


def violations(bounds, plan, **options):
    verdict = evenpart.check(GRAPH, bounds, plan, **options)
    assert bool(verdict) == (not verdict.violations)
    return [(violation.kind, violation.part) for violation in verdict]


def test_a_valid_plan_may_name_its_parts_freely():
    assert violations({"a": (3, 7)}, {"w": "north", "x": "north", "y": 7, "z": 7}) == []
    assert violations({"a": "40%"}, [0, 0, 1, 1]) == []


@pytest.mark.parametrize(
    ("bound", "plan", "expected"),
    [
        ((4, 7), [1, 1, 2, 2], [("below", 1)]),
        ((3, 6), [1, 1, 2, 2], [("above", 2)]),
        ("39%", [1, 1, 2, 2], [("below", 1), ("above", 2)]),
        ((5, 5), [1, 2, 2, 1], [("disconnected", 1)]),
        ((0, 9), {"w": 1, "x": 1, "y": 1}, [("unassigned", None)]),
        ((0, 9), {"w": 1, "x": 1, "y": 1, "z": float("nan")}, [("unassigned", None)]),
        ((0, 10), dict.fromkeys("wxyzv", 1), [("unknown-id", None)]),
        ((0, 9), {}, [("unassigned", None)]),
    ],
)
def test_each_kind_of_broken_plan(bound, plan, expected):
    assert violations({"a": bound}, plan) == expected


def test_a_split_group():
    graph = evenpart.Graph.from_edges([(0, 1), (1, 2)], {"town": [7, 7, 8]})
    verdict = evenpart.check(graph, {"@count": (1, 2)}, [1, 2, 2], keep_together="town")
    assert str(verdict) == "town 7 is split among parts 1 and 2."


def test_messages_use_the_users_ids_and_units():
    verdict = evenpart.check(GRAPH, {"a": (5.5, None)}, [1, 2, 2, 1])
    assert "Part 1 is not connected" in str(verdict)
    assert "Part 2 has a 5, below the lower bound 5.5." in str(verdict)


def test_the_checker_agrees_with_brute_force():
    for seed in range(150):
        case, rng = random_case(seed, largest=6), random.Random(seed)
        for _ in range(10):
            plan = {vertex: rng.randint(1, 3) for vertex in range(case.n)}
            assert bool(evenpart.check(case.graph, case.bounds, plan)) == (
                as_sets(plan) in case.plans
            )


@pytest.mark.parametrize("seed", range(20))
def test_pieces_are_counted_as_networkx_counts_them(seed):
    network = nx.gnm_random_graph(200, 150 + 10 * seed, seed)
    verdict = evenpart.check(network, {"@count": ".."}, [1] * 200)
    pieces = nx.number_connected_components(network)
    assert bool(verdict) if pieces == 1 else f"it has {pieces} pieces" in str(verdict)


def test_a_plan_file_is_judged_as_its_mapping_is(tmp_path):
    plan = {"v": "only", "z": "B", "w": "A", "x": "B", "y": None}
    rows = "".join(f"{unit},{part or ''}\n" for unit, part in plan.items())
    (tmp_path / "p.csv").write_text(f"id,part\n{rows}")
    expected = [
        ("unknown-id", None),
        ("unassigned", None),
        ("disconnected", "B"),
        ("below", "B"),
        ("below", "A"),
    ]
    assert violations({"a": (9, 9)}, tmp_path / "p.csv") == expected
    assert violations({"a": (9, 9)}, plan) == expected


def test_what_was_assumed_in_reading_a_plan_file_is_noted(tmp_path):
    (tmp_path / "plan.csv").write_text("id,part\nw,0\nx,1\ny,1\nz,2\n")
    (note,) = evenpart.check(GRAPH, {"a": ".."}, tmp_path / "plan.csv").notes
    assert "some tools write 0 for no part" in note
