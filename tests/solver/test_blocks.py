"""Maps of many small units: windows of one person, nested groups, clean borders, local repair."""

import numpy as np
import pytest
from brute_force import grid

import evenpart
from evenpart import Part
from evenpart.solver import portfolio

SIDE = 48
ROW, COLUMN = np.divmod(np.arange(SIDE * SIDE), SIDE)
QUARTERS = 1 + ROW // 24 * 2 + COLUMN // 24


def blocks(seed=0):
    """Four in ten are empty. A county has 16 precincts of 9 blocks."""
    rng = np.random.default_rng(seed)
    pop = np.ceil(rng.lognormal(2.5, 1, len(ROW))).astype(int) * (rng.random(len(ROW)) < 0.6)
    groups = {"county": ROW // 12 * 4 + COLUMN // 12, "precinct": ROW // 3 * 16 + COLUMN // 3}
    return grid(SIDE, SIDE, {"pop": pop, "x": COLUMN, "y": ROW} | groups)


def one_person(graph, share):
    ideal = graph.weight("pop").total * share
    return {"pop": (int(ideal), int(ideal) + 1)}


def labels_of(result):
    return np.array(list(result.assignment.values()))


@pytest.fixture(autouse=True)
def _short_runs(monkeypatch):
    monkeypatch.setattr(portfolio, "PATIENCE", 1e7)
    monkeypatch.setattr(portfolio, "_LONGEST_STAGE", 2e7)
    monkeypatch.setattr("evenpart.objectives.base._TIDYING_IF_CAPPED", 0.5)


def solved(graph, bounds, parts, **options):
    return evenpart.solve(graph, bounds, parts, method="search", threads=1, **options)


@pytest.mark.parametrize("seed", range(2))
def test_one_split_of_each_kind_for_each_cut(seed):
    graph, caps = blocks(seed), {"splits:county": 4, "splits:precinct": 8}
    result = solved(graph, one_person(graph, 1 / 5), 5, minimize="cut", at_most=caps, seed=seed)
    assert result.spread <= 1
    assert result.cut < 190  # five even parts need about 125


def test_with_unequal_shares_and_held_units():
    graph, holds = blocks(), [[0, 100], [SIDE * SIDE - 1], []]
    parts = [
        Part(bounds=one_person(graph, share), holds=held)
        for share, held in zip((1 / 2, 1 / 3, 1 / 6), holds, strict=True)
    ]
    result = solved(graph, {}, parts, minimize=["splits:county", "splits:precinct"])
    assert result.scores["splits:county"] <= 2
    assert result.scores["splits:precinct"] <= 3
    assert result.cut < 140


@pytest.mark.parametrize("minimize", [None, "spread", "inertia", "splits:county", "change"])
def test_borders_are_short_whatever_is_minimized(minimize):
    start = (1 + (ROW > 21) * 2 + (COLUMN > 25)).tolist() if minimize == "change" else None
    result = solved(blocks(), {"pop": "2%"}, 4, minimize=minimize, start=start)
    assert result.cut < 160  # the quarters have 96


@pytest.mark.parametrize("narrow", [False, True])
@pytest.mark.parametrize("attached", [True, False])
def test_a_repair_stays_near_the_edit(narrow, attached):
    graph = blocks()
    pop = graph.weight("pop").values
    totals = np.bincount(QUARTERS, pop)[1:].astype(int).tolist()
    patch = (ROW > 4) & (ROW < 11) & ((24 if attached else 27) <= COLUMN) & (COLUMN < 31)
    start = np.where(patch, 1, QUARTERS)
    slack = 0 if narrow else 40
    parts = [
        Part(
            bounds={"pop": (total - slack, total + slack)},
            holds=np.flatnonzero(patch & (k == 0)).tolist(),
        )
        for k, total in enumerate(totals)
    ]
    result = solved(graph, {}, parts, start=start.tolist())
    moved = labels_of(result) != start
    assert not moved[QUARTERS > 2].any()
    assert pop[moved].sum() < 1.3 * pop[patch].sum()
    assert moved.sum() < 2 * patch.sum()
    assert result.cut < 96 + 50
