"""The bounds on distance, inertia, variance and shape, with no other engine to hide a false one."""

import math
import random
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from ruled_cases import RuledCase, at_most, ruled_case

import evenpart
from evenpart.budget import Budget
from evenpart.engines.ledger import SECOND, Ledger
from evenpart.engines.proofs.centres import engine, model
from evenpart.engines.turns import capped
from evenpart.model.request import make_request
from evenpart.problem.problem import Plan
from evenpart.readers import as_start
from evenpart.solver.goal import make_goal

# A rotation, which takes a flat map into three dimensions.
TILT = np.array([[2, -1, 2], [2, 2, -1], [-1, 2, 2]]) / 3


def proved(case, name, parts, score, effort=0.015 * SECOND, wanted=math.inf):
    """The ledger after the objective's provers, which start beside a plan with this score."""
    given = case.parts if isinstance(case.parts, list) else parts
    start = as_start(case.start, case.graph)
    request = make_request(case.graph, case.bounds, given, start, keep_together=case.keep_together)
    goal = make_goal(request, name, case.at_most)
    objective, problem = goal.ranked[0], goal.instance.problem
    if name.startswith(("distance", "inertia")) and case.n % 2:
        objective.units[:, 1:] = objective.units[:, 1:] @ TILT
    plan = replace(Plan.of(problem, np.zeros(problem.n, np.int32)), values={name: score})
    ledger = Ledger(problem, objective, parts, parts, goal.caps, wanted, best=plan)
    ledger.raise_floor(*objective.floor(problem, parts), "presolve")
    for turn in objective.provers(ledger, Budget(None), 1):
        for _ in capped(turn.engine, effort):
            if ledger.settled:
                break
    return ledger


@cache
def small_case(seed):
    return ruled_case(seed, objectives=["change", "cut"] if seed % 4 == 0 else [], largest=7)


def share_of_least(name, seeds, effort=0.015 * SECOND):
    """Holds each bound against the least score, and gives their ratios."""
    ratios = []
    for seed in seeds:
        case = small_case(seed)
        if plans := list(filter(case.within_caps, case.plans)):
            parts = len(random.Random(seed).choice(plans))
            least = min(case.score(name, plan) for plan in plans if len(plan) == parts)
            # A rival just above the least makes a site that is wrongly ruled out show.
            rival = least * (1.001, 1.3, 20)[seed % 3] + 1e-6
            ledger = proved(case, name, parts, rival, effort)
            assert at_most(ledger.floor, least), seed
            assert at_most(least, ledger.score), seed  # no invalid plan was offered
            ratios += [ledger.floor / least] if least > 0 else []
    return np.array(ratios)


@pytest.mark.parametrize("name", ["distance", "distance:@count", "inertia:b"])
def test_the_lagrangian_is_true_and_often_tight(name):
    assert (share_of_least(name, range(30)) > 1 - 1e-6).mean() > 0.25


@pytest.mark.parametrize("name", ["distance", "inertia:b"])
def test_branching_is_true_and_closes_the_gap(name, monkeypatch):
    monkeypatch.setattr(engine, "_TRIALS", 1)  # poor prices leave more to the branches
    assert (share_of_least(name, range(40), 0.1 * SECOND) > 1 - 1e-6).mean() > 0.8


def test_sites_of_several_units_and_pooled_rules_are_true(monkeypatch):
    monkeypatch.setattr(engine, "_FEW_UNITS", 0)
    monkeypatch.setattr(engine, "_FIRST_SITES", 1)
    monkeypatch.setattr(model, "_MOST_SITES", 0)
    monkeypatch.setattr(model, "_FEW_ROLES", 1)
    monkeypatch.setattr(model, "_LEAST_BLOCK", 2)
    for name in ("distance", "inertia:b"):
        assert np.median(share_of_least(name, range(30))) > 0.5


@pytest.mark.parametrize("name", ["variance:x,b2", "shape"])
def test_the_cheap_floors_are_true_and_sometimes_near(name):
    assert share_of_least(name, range(60)).max() > 0.5


def square_grid(side, parts):
    at = np.arange(side * side).reshape(side, side)
    y, x = np.divmod(at.ravel(), side)
    edges = np.r_[np.c_[at[:, :-1].flat, at[:, 1:].flat], np.c_[at[:-1].flat, at[1:].flat]]
    outer = 1.0 * np.isin(x, (0, side - 1)) + np.isin(y, (0, side - 1))
    columns = {"a": x * 0 + 1, "area": x * 0 + 1, "x": x, "y": y, "boundary_perim": outer}
    lengths = {"shared_perim": np.ones(len(edges))}
    return RuledCase(side * side, edges, columns, lengths, {"a": "0%"}, parts)


@pytest.mark.parametrize("given", [False, True])
def test_squares_are_proved_to_have_the_least_inertia(given):
    middles = [15 * y + x for y in (2, 7, 12) for x in (2, 7, 12)]
    parts = [evenpart.Part(centre=middle) for middle in middles] if given else 9
    bound = proved(square_grid(15, parts), "inertia", 9, 1000.0, SECOND).floor
    assert 900 * (1 - 1e-6) < bound <= 900


@pytest.mark.parametrize("seed", range(4))
def test_a_cap_is_decided_where_scores_nearly_tie(seed, monkeypatch):
    """A square is halved in two ways. Their scores differ by about a billionth."""
    floors, prove = [], Ledger.prove
    monkeypatch.setattr(Ledger, "prove", lambda *said: floors.append(said[1]) or prove(*said))
    case, w = square_grid(2, 2), 10**9 + np.random.default_rng(seed).permutation(4)
    case = replace(case, columns=case.columns | {"w": w})
    least = min(min(w[0], w[1]) + min(w[2], w[3]), min(w[0], w[2]) + min(w[1], w[3]))
    for wanted in (math.inf, least + 0.5, least - 0.5):
        ledger = proved(case, "distance:w", 2, least + 2.0, 0.2 * SECOND, wanted)
        assert ledger.settled
        assert (ledger.score <= wanted) == (least <= wanted)
        assert max(floors) <= least
