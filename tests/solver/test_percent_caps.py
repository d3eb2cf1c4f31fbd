"""Caps that are given as percentages."""

import json
import math
from fractions import Fraction

import pytest
from ruled_cases import OBJECTIVES, assert_true_claims, ruled_case

import evenpart
from evenpart import InputError, Part
from evenpart.cli import main

EDGES = [(v, v + 1) for v in range(12) if v % 4 < 3] + [(v, v + 4) for v in range(8)]
COLUMNS = {"pop": [25] * 12, "km": [0.1] * 12, "x": [v % 4 for v in range(12)], "y": [0] * 12}
GRID = evenpart.Graph.from_edges(EDGES, COLUMNS, edge_weights={"toll": [10**12 + 1] * len(EDGES)})
BOUNDS, ROWS = {"pop": (25, 200)}, {v: v // 4 + 1 for v in range(12)}
CHEQUERS = {v: (v + v // 4) % 2 + 1 for v in range(12)}


@pytest.mark.parametrize(
    ("name", "given", "parts", "start", "cap", "note"),
    [
        ("cut", "110%", 3, ROWS, 8, "8: 110% of the start's own score, 8."),
        ("cut", " 112.5 % ", 3, ROWS, 9, "9: 112.5% of the start's own score, 8."),
        ("cut", "50%", "min", CHEQUERS, 8, "8: 50% of the start's own score, 17."),
        ("cut:toll", "112.5%", 3, ROWS, 9 * 10**12 + 9, "9,000,000,000,009: 112.5% of the"),
        ("change", "29%", 3, ROWS, 87, "87: 29% of the total pop, 300."),
        ("change:km", "10%", 3, ROWS | {0: None}, 0.12, "0.12: 10% of the total km, 1.2."),
        ("spread", "29%", 3, None, 29, "29: 29% of the ideal pop, 100."),
        ("spread", "0%", 3, None, 0, "0: 0% of the ideal pop, 100."),
        (
            "spread",
            "10%",
            [Part(share=3), Part()] * 2,
            None,
            3.75,
            "3.75: 10% of the ideal pop per",
        ),
        ("distance", "100%", [Part()] * 4, ROWS, 300, "300: 100% of the start's own score, 300."),
    ],
)
def test_a_percentage_comes_to_a_number(name, given, parts, start, cap, note):
    result = evenpart.solve(GRID, BOUNDS, parts, start=start, at_most={name: given})
    assert result.notes[0].startswith(f"The cap on {name} is {note}")
    same = evenpart.solve(GRID, BOUNDS, parts, start=start, at_most={name: cap})
    assert (result.status, result.scores) == (same.status, same.scores)
    assert result.assignment is None or result.details[0].cap == cap


@pytest.mark.parametrize(
    ("at_most", "parts", "start", "words"),
    [
        ({"cut": "105%"}, 3, None, "Give today's plan as start"),
        ({"change": "5%"}, 3, None, "needs today's plan"),
        ({"cut": "105%"}, 3, ROWS | {7: None}, "gives no part to .*7"),
        ({"spread": "5%"}, "max", ROWS, "needs a given number of parts"),
        *[
            ({"cut": text}, 3, ROWS, "or a percentage such as")
            for text in ("105", "%", "-5%", "+5%", "1,5%", "nan%", "5%%", "9" * 5000 + "%")
        ],
    ],
)
def test_a_percentage_of_nothing_is_refused(at_most, parts, start, words):
    with pytest.raises(InputError, match=words):
        evenpart.solve(GRID, BOUNDS, parts, start=start, at_most=at_most)


@pytest.mark.parametrize("name", [each for each in OBJECTIVES if each[:6] not in "change spread"])
def test_a_valid_start_is_within_all_of_its_own_score(name):
    cases = (ruled_case(seed, [], largest=6) for seed in range(12))
    for case in (each for each in cases if each.plans):
        plan = case.plans[-1]
        case.start = {v: part for part, units in plan.items() for v in units}
        case.at_most = {name: case.score(name, plan)}
        result = case.solve(at_most={name: "100%"})
        assert assert_true_claims(case, result)
        assert math.isclose(result.details[0].cap, Fraction(case.at_most[name]), abs_tol=1e-12)


def test_samples_and_comparisons_keep_within_a_percentage():
    asked = {"start": ROWS, "at_most": {"cut": "90%"}, "size": 20, "distribution": "tree"}
    plans = evenpart.sample_plans(GRID, BOUNDS, 3, **asked)
    assert max(sum(plan[a] != plan[b] for a, b in EDGES) for plan in plans) == 7
    assert "The cap on cut is 7: 90% of the start's own score, 8." in plans.diagnostics.notes
    assert "must be at most 7" in evenpart.compare(GRID, BOUNDS, ROWS, **asked).warnings[0]


def test_the_flag_takes_a_percentage(tmp_path, capsys):
    nodes = [{"id": v, "pop": 25} for v in range(12)]
    links = [{"source": a, "target": b} for a, b in EDGES]
    (path := tmp_path / "grid.json").write_text(json.dumps({"nodes": nodes, "links": links}))
    flags = ["--bound", "pop=25..200", "--parts", "3", "--at-most", "spread=10%", "--json"]
    assert main(["solve", str(path), *flags]) == 0
    record = json.loads(capsys.readouterr().out)
    assert record["scores"] == {"spread": 0}
    assert record["notes"] == ["The cap on spread is 10: 10% of the ideal pop, 100."]
