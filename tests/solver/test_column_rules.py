"""`within`, `keep_apart` and several `keep_together`, beyond what brute force of `solve` shows."""

from collections import Counter

import numpy as np
import pytest
from brute_force import as_sets, grid
from ruled_cases import more_rules, ruled_case

import evenpart
from evenpart import Part

ROWS = evenpart.Graph.from_edges(
    [(0, 1), (1, 2), (3, 4), (4, 5), (0, 3), (1, 4), (2, 5)],
    {
        "pop": [1] * 6,
        "senate": list("NNNSSS"),
        "member": ["Ann", "Bo", "", "", "", "Cy"],
        "town": ["T", "", "", "T", "", ""],
        "school": ["", "", "", "U", "U", ""],
        "street": ["V", "V", "", "", "", ""],
    },
    list("abcdef"),
)


@pytest.mark.parametrize(
    ("bound", "parts", "rules", "words", "at_fault"),
    [
        ((2, 2), 3, {"within": "senate"}, "senate N (a, b and c) has pop 3, which makes no", "abc"),
        ((1, 6), 1, {"within": "senate"}, "senate divides the map into 2 regions", ""),
        ((1, 6), 2, {"keep_apart": "member"}, "a, b and f are kept apart by member", "abf"),
        ((1, 6), 3, {"within": "senate", "keep_together": "town"}, "town T is kept together", "ad"),
        ((1, 6), 3, {"keep_apart": "member", "keep_together": "street"}, "street V is kept", "ab"),
        ((1, 6), [Part("X", holds=["a", "f"]), Part()], {"within": "senate"}, "X must hold", "af"),
        ((3, 3), "min", {"keep_apart": "member"}, "To keep a, b and f apart", ""),
        ((1, 2), 4, {"keep_together": ["town", "school"]}, "town T (with school U)", "ade"),
    ],
)
def test_a_reason_names_the_units(bound, parts, rules, words, at_fault):
    result = evenpart.solve(ROWS, {"pop": bound}, parts, **rules)
    assert (result.status, "".join(result.at_fault)) == ("infeasible", at_fault)
    assert words in result.reason.replace("unit ", "").replace("Unit ", "")


def test_the_checker_names_what_breaks_each_rule():
    rules = {"within": "senate", "keep_apart": "member", "keep_together": ["town", "school"]}
    verdict = evenpart.check(ROWS, {"pop": (1, 6)}, [1, 1, 2, 1, 2, 2], **rules)
    kinds = [(each.kind, each.part) for each in verdict]
    assert kinds == [("split-group", 1), ("not-within", 1), ("not-within", 2), ("not-apart", 1)]
    assert "school U" in verdict.violations[0].message
    assert "one senate, but lies in N" in verdict.violations[1].message


def test_the_cut_counts_the_borders_that_within_forces():
    result = evenpart.solve(ROWS, {"pop": (1, 3)}, 3, within="senate", minimize="cut")
    assert (result.status, result.cut, result.bound) == ("optimal", 4, 4)
    capped = evenpart.solve(ROWS, {"pop": (1, 3)}, 3, within="senate", at_most={"cut": 2})
    assert capped.status == "infeasible"
    assert "a cut of 4" in capped.reason


def test_two_columns_together():
    columns = {"a": [1] * 4, "county": list("AABB"), "tract": [1, 2, 1, 2]}
    graph, names = grid(1, 4, columns), ["splits:tract", "splits:county+tract"]
    scores = evenpart.check(graph, {"a": (2, 2)}, "county", scores=names).scores
    assert list(scores.values()) == [2, 0]
    assert evenpart.solve(graph, {"a": (2, 2)}, 2, minimize=names[1]).scores == {names[1]: 0}


def test_counts_are_those_of_brute_force():
    counted = 0
    for seed in range(150):
        case = ruled_case(seed, [], vary=more_rules)
        if case.parts not in ("min", "max"):
            continue
        plans = {frozenset(map(frozenset, plan.values())) for plan in case.plans}
        counts = evenpart.feasible_counts(case.graph, case.bounds, **case.rules)
        assert counts == sorted(set(map(len, plans)))
        try:
            listed = list(evenpart.all_plans(case.graph, case.bounds, **case.rules))
        except evenpart.InputError:
            assert case.keep_together or "" in case.columns["senate"]
        else:
            assert Counter(map(as_sets, listed)) == Counter(plans)
            counted += bool(plans and (case.within or case.keep_apart))
    assert counted > 5


def large_map(river):
    """Four quarters. With `river`, blanks lie between the upper and the lower ones."""
    row, column = np.divmod(np.arange(900), 30)
    senate = np.char.add(np.where(row < 15, "N", "S"), np.where(column < 15, "W", "E"))
    senate[river & np.isin(row, (14, 15))] = ""
    member = np.where(np.isin(np.arange(900), (0, 1, 32, 29, 59, 880, 870, 899)), "x", "")
    return grid(30, 30, {"a": [1] * 900, "senate": senate.tolist(), "member": member.tolist()})


@pytest.mark.parametrize("river", [False, True])
def test_the_search_and_the_chains_meet_them_on_a_larger_map(river):
    graph, rules = large_map(river), {"within": "senate", "keep_apart": "member"}
    result = evenpart.solve(graph, {"a": "10%"}, 12, method="search", threads=1, **rules)
    assert result.status == "feasible"
    assert result.cut < 260
    for distribution in ("recom", "tree"):
        asked = {"distribution": distribution, "steps": 5, "threads": 1}
        plans = evenpart.sample_plans(graph, {"a": "10%"}, 12, 8, **asked, **rules)
        assert len(set(map(as_sets, plans))) == 8
        assert all(evenpart.check(graph, {"a": "10%"}, plan, **rules) for plan in plans)
