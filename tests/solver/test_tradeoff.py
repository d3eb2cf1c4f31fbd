"""Trade-offs against brute force: what is `complete`, what is `optimal`, and the proved limit."""

import math
import pickle
import random
from itertools import count, pairwise

import networkx as nx
import numpy as np
import pytest
from ruled_cases import FURTHER, LINEAR, OBJECTIVES, at_most, ruled_case, with_travel
from share_cases import OBJECTIVES as OF_SHARES
from share_cases import share_case

import evenpart
from evenpart.model.curve import findings_of
from evenpart.solver import portfolio, tracing

ANY = [*OBJECTIVES, *FURTHER, "deviation"]


def two_scores(seed, names=ANY, make=None):
    """A case with two scores to trade, and whatever caps it had."""
    case = make(seed) if make else ruled_case(seed, names, vary=with_travel)
    rng, pair = random.Random(seed), []
    while len({name.lstrip("-").partition(":b")[0] for name in pair}) < 2:
        pair = rng.sample([name for name in names if case.start or "change" not in name], 2)
    case.minimize = pair
    if any("change" in name for name in pair):
        case.at_most = {name: cap for name, cap in case.at_most.items() if "change" not in name}
    case.__dict__.pop("plans", None)
    return case


def traced(case, **options):
    try:
        return case.solve(evenpart.tradeoff, threads=1, **options)
    except evenpart.InputError as fault:
        if "is kept together" not in str(fault) or case.plans:
            raise
        return None


def near(a, b):
    return at_most(a, b + 1e-6 * abs(b) if isinstance(b, float) else b)


def assert_true(case, curve):
    """Whatever the curve says holds. Returns the number of its points."""
    plans = list(filter(case.within_caps, case.plans))
    if not curve:
        assert not (plans and curve.complete), curve.reason
        assert curve.complete == (curve.status == "infeasible")
        return 0
    points, parts = [], curve[0].parts
    for result in curve:
        plan = {
            name: {v for v in range(case.n) if result.assignment[v] == k}
            for k, name in result.names.items()
        }
        assert set(map(frozenset, plan.values())) in ({*map(frozenset, p.values())} for p in plans)
        assert case.within_caps(plan)
        points.append([case.score(name, plan) for name in case.minimize])
        for name, score in zip(case.minimize, points[-1], strict=True):
            assert math.isclose(result.scores[name.lstrip("-")], abs(score), abs_tol=1e-12)
    assert all(a[0] < b[0] and a[1] > b[1] for a, b in pairwise(points))
    rivals = [case.ranked(plan)[1:] for plan in plans if len(plan) == parts]
    best_count = case.ranked(plan)[0] == min(case.ranked(other)[0] for other in plans)
    signs = [-1 if name.startswith("-") else 1 for name in case.minimize]
    corners = [np.multiply(corner, signs, dtype=float) for corner in findings_of(curve).limit]
    for x, y in rivals:
        assert any(near(a, float(x)) and near(b, float(y)) for a, b in corners), (x, y)
        assert not curve.complete or any(near(a, x) and near(b, y) for a, b in points), (x, y)
    for result, point in zip(curve, points, strict=True):
        assert result.status in ("optimal", "feasible")
        for axis, score in enumerate(result.details[:2]):
            least = min(r[axis] for r in rivals if at_most(r[1 - axis], point[1 - axis]))
            assert score.bound is None or at_most(signs[axis] * score.bound, float(least))
            assert result.status != "optimal" or (best_count and near(point[axis], least))
    assert best_count or not curve.complete
    return len(curve)


def assert_complete(case, **options):
    if (curve := traced(case, **options)) is None:
        return 0
    points = assert_true(case, curve)
    assert curve.complete, curve.reason
    assert all(result.status == "optimal" for result in curve)
    return points


@pytest.mark.parametrize("block", range(2))
def test_small_curves_are_complete_under_every_rule(block):
    seeds = range(80 * block, 80 * block + 80)
    points = [assert_complete(two_scores(seed), tidy=seed % 4 == 0) for seed in seeds]
    assert sum(each > 1 for each in points) > 10


def test_curves_of_shares_are_complete():
    cases = (two_scores(seed, OF_SHARES, share_case) for seed in range(80))
    assert sum(assert_complete(case, tidy=False) > 1 for case in cases) > 2


def test_cp_sat_alone_completes_what_it_takes():
    names = [*LINEAR, "deviation"]
    cases = (two_scores(seed, names) for seed in range(300, 320))
    assert sum(assert_complete(case, method="cp-sat", tidy=False) > 1 for case in cases) > 1


def test_peeling_alone_proves_points_under_any_cap_and_rule(monkeypatch):
    turns = portfolio.Portfolio._turns

    def after_a_first_plan(self, ledger):
        every = turns(self, ledger)
        return [each for each in every if ledger.objective == "any" or each.stage == "peeling"]

    monkeypatch.setattr(portfolio.Portfolio, "_turns", after_a_first_plan)
    proved = 0
    for seed in range(400, 440):
        case, rng = two_scores(seed, ["cut", "spread"]), random.Random(seed)
        case.parts, case.bounds, case.at_most = rng.randint(2, 3), {"a": (1, None)}, {}
        first = rng.choice(["deviation", "deviation:b", "spread:b", "splits:county", "cut:length"])
        case.minimize = [first, rng.choice(["cut", "shape"])]
        curve = traced(case, tidy=False)
        if assert_true(case, curve) > 1:
            proved += sum(result.status == "optimal" for result in curve)
    assert proved > 20


def stop_after(calls):
    told = count()

    def progress(now):
        if now.stage != "done" and next(told) >= calls:
            raise KeyboardInterrupt

    return progress


@pytest.fixture
def tell_always(monkeypatch):
    monkeypatch.setattr("evenpart.solver.stages._PROGRESS_INTERVAL", 0)


@pytest.mark.usefixtures("tell_always")
def test_an_interrupted_run_gives_what_there_is_and_claims_nothing_false():
    open_ones = 0
    for seed in range(500, 600):
        case = two_scores(seed)
        if (curve := traced(case, progress=stop_after(2 + 3 * (seed % 12)))) is not None:
            assert_true(case, curve)
            if curve and not curve.complete:
                open_ones += 1
                assert curve.status == "feasible"
                assert "interrupted" in curve.reason
    assert open_ones > 15


def grid(side):
    rng, network = np.random.default_rng(0), nx.grid_2d_graph(side, side)
    for row, column in network:
        today = 1 + (column >= side // 3) + (column >= side // 2)
        network.nodes[row, column].update(pop=int(rng.integers(50, 150)), today=today)
    return network


def test_a_larger_map_gives_a_dozen_that_are_spread_out(monkeypatch):
    monkeypatch.setattr(tracing, "_FIRST_EFFORT", 0)
    monkeypatch.setattr(tracing, "PATIENCE", 0)
    monkeypatch.setattr(tracing._Tracer, "_gained", lambda self, before: False)
    told = []
    curve = evenpart.tradeoff(
        grid(18), {"pop": "60%"}, 3, start="today", minimize=["change", "deviation"],
        threads=1, tidy=False, progress=told.append,
    )  # fmt: skip
    change = np.array([result.scores["change"] for result in curve])
    assert len(curve) == told[-1].plans == 12
    assert change[0] == 0
    deviation = np.array([result.scores["deviation"] for result in curve])
    assert -np.diff(deviation).min() < deviation[0] / 5
    shown = [line.split()[3] for line in str(curve).splitlines()[4:16]]
    bounds = [result.details[1].bound for result in curve]
    assert [float(each.replace(",", "")) for each in shown] == pytest.approx(bounds, 0.01)
    today = findings_of(curve).today
    assert today.valid
    assert today.point == (0, curve[0].scores["deviation"])


def test_today_s_plan_is_placed_even_if_it_breaks_a_rule():
    curve = evenpart.tradeoff(grid(4), {"pop": "30%"}, 3, start="today", minimize=["cut", "change"])
    assert findings_of(curve).today == ((8, 0), False)
    assert pickle.loads(pickle.dumps(curve)).complete == curve.complete


def test_maximize_comes_first_as_in_solve():
    case = next(each for each in map(share_case, count()) if len(each.plans) > 5)
    curve = evenpart.tradeoff(case.graph, *case.asked, minimize="cut", maximize="majority:yes/all")
    assert findings_of(curve).axes == (("majority:yes/all", True), ("cut", False))


@pytest.mark.parametrize("scores", [None, "cut", ["cut", "cut"], ["cut", "spread", "deviation"]])
def test_it_takes_exactly_two_scores(scores):
    with pytest.raises(evenpart.InputError, match="exactly two scores"):
        evenpart.tradeoff(grid(3), {"pop": "30%"}, 2, minimize=scores)


def test_no_plan_is_an_empty_list_with_its_reason():
    curve = evenpart.tradeoff(grid(3), {"pop": (1, 60)}, 2, minimize=["cut", "spread"])
    assert (curve, curve.status, curve.complete) == ([], "infeasible", True)
    assert "pop" in curve.reason


def test_a_float_score_of_zero_ends_the_sweep():
    """No float is a little better than 0, so the last gap needs a limit of its own."""
    columns = {"pop": [1, 1, 5, 1], "x": [0, 0, 1, 1], "y": [0, 0, 0, 0]}
    graph = evenpart.Graph.from_edges([(0, 1), (1, 2), (2, 3), (3, 0)], columns)
    curve = evenpart.tradeoff(graph, {"pop": (1, 7)}, 2, minimize=["radius", "spread"])
    assert [tuple(each.scores.values()) for each in curve] == [(0, 4), (1, 2)]
    assert curve.complete


def test_the_scores_may_come_from_an_iterator_as_in_solve():
    curve = evenpart.tradeoff(grid(3), {"pop": "30%"}, 2, minimize=iter(["cut", "spread"]))
    assert [list(result.scores) for result in curve[:1]] == [["cut", "spread"]]
