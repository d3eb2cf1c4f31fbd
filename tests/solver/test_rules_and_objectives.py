"""Every mix of rules, ranked objectives and caps against brute force."""

import random

import pytest
from ruled_cases import (
    LINEAR,
    OBJECTIVES,
    assert_proved,
    assert_true_claims,
    more_rules,
    near_ties,
    ruled_case,
    solved,
)

import evenpart
from evenpart.solver import portfolio


@pytest.mark.parametrize("block", range(4))
def test_small_cases_always_end_in_a_proof(block):
    for seed in range(100 * block, 100 * block + 100):
        assert_proved(ruled_case(seed, vary=more_rules if seed % 2 else None), seed=seed)


@pytest.mark.parametrize("block", range(2))
def test_cp_sat_proves_all_that_it_takes(block):
    for seed in range(1000 + 40 * block, 1040 + 40 * block):
        case = ruled_case(seed, LINEAR, vary=more_rules if seed % 2 else None)
        assert_proved(case, method="cp-sat", tidy=False)


@pytest.mark.parametrize("vary", [more_rules, near_ties])
def test_a_plan_s_own_scores_are_caps_that_can_be_met(vary):
    """For every kind of `parts`, with every rule and rank."""
    asked = 0
    for seed in range(3000, 3150):
        case, rng = ruled_case(seed, vary=vary), random.Random(seed)
        if (first := solved(case, tidy=False)) is None or not assert_true_claims(case, first):
            continue
        names = [name for name in OBJECTIVES if name in case.minimize or "change" not in name]
        names = rng.sample(names, 2)
        given = case.parts if isinstance(case.parts, list) else None
        verdict = evenpart.check(
            case.graph, case.bounds, first.assignment, parts=given, start=case.start, scores=names
        )
        other = rng.choice(case.plans)
        for caps in (first.scores | verdict.scores, {n: case.score(n, other) for n in names}):
            case.at_most = caps
            result = solved(case, tidy=False)
            assert result.status in ("optimal", "feasible"), (seed, result.reason)
            assert_true_claims(case, result)
            asked += 1
    assert asked > 100


def test_the_tables_prove_ranks_and_caps_of_a_cut_and_a_spread():
    for seed in range(300):
        case = ruled_case(seed, ["cut:length", "spread:b"])
        if not isinstance(case.parts, list) and not case.keep_together:
            assert_proved(case, method="treewidth", tidy=False)


def test_the_search_alone_claims_nothing_false_and_mostly_finds_the_best(monkeypatch):
    monkeypatch.setattr(portfolio, "PATIENCE", 2e6)
    tried = best = 0
    for seed in range(2000, 2120):
        case = ruled_case(seed, vary=more_rules if seed % 2 else None)
        if case.plans and not case.at_most:
            result = solved(case, method="search", tidy=False)
            assert_true_claims(case, result)
            values = [result.scores[name] for name in case.minimize[:1]]
            tried += 1
            best += values == pytest.approx(min(map(case.ranked, case.plans))[1:2], rel=1e-6)
    assert best > 0.9 * tried
