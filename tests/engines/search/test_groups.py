"""The search for few splits and under a cap on them. Limits are on effort, not on time."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from brute_force import finish
from grouped_cases import SPLITS, goal_for, least_splits, planted_grid, small_case

import evenpart
from evenpart.engines.ledger import SECOND
from evenpart.engines.search.groups.division import Divider
from evenpart.engines.search.searcher import Searcher
from evenpart.engines.search.starts import Starts
from evenpart.engines.search.tasks import Task
from evenpart.engines.search.workspace import Workspace
from evenpart.problem.problem import Plan


@pytest.fixture(autouse=True)
def only_connected_offers(monkeypatch):
    """A searcher checks every rule but this one."""
    offer = Searcher.offer

    def checked(searcher, labels):
        assert_connected(searcher.problem, labels)
        return offer(searcher, labels)

    monkeypatch.setattr(Searcher, "offer", checked)


def assert_connected(problem, labels):
    inside = problem.edges[labels[problem.edges[:, 0]] == labels[problem.edges[:, 1]]]
    network = nx.empty_graph(problem.n)
    network.add_edges_from(inside.tolist())
    assert nx.number_connected_components(network) == len(set(labels.tolist()))


def searched(goal, parts, steps, seed=0):
    """A step has an objective's name, its caps, a value to stop at, and seconds of effort."""
    workspace, best = Workspace(goal.instance.problem, goal.objectives, seed), None
    for question, (name, caps, floor, seconds) in enumerate([(None, (), 0, 2), *steps]):
        effort = seconds * SECOND
        task = Task(
            question, "any", name, caps, parts, parts, floor, best, None, None, effort, np.inf
        )
        best = workspace.work(0, task).plan or best
    return best


def test_small_cases_reach_the_least():
    reached = 0
    for seed in range(40):
        case = small_case(seed)
        goal, least = goal_for(case), least_splits(case)
        plan = searched(goal, case.parts, [(SPLITS, (), least, 0.3)])
        assert goal.instance.problem.admits(plan)
        reached += goal.ranked[0].value(plan) == least
    assert reached >= 38


def in_two_components(case):
    apart = case.columns["cluster"] == 4
    return replace(case, edges=[(a, b) for a, b in case.edges if apart[a] == apart[b]])


def with_blanks(case):
    county = [str(c) if c % 4 or heavy else "" for c, heavy in with_heaviness(case)]
    return replace(case, columns=case.columns | {"county": county})


def with_heaviness(case):
    county = case.columns["county"]
    return zip(county, np.bincount(county, case.columns["a"])[county] > 10**6, strict=True)


def with_exclaves(case):
    county, inside = case.columns["county"].copy(), np.flatnonzero(case.columns["cluster"] == 0)
    county[inside[-1]] = county[inside[0]]
    return replace(case, columns=case.columns | {"county": county})


def with_ties(case):
    ends = np.flatnonzero(case.columns["cluster"] == 1)[[0, -1]]
    town = ["T" if v in ends else "" for v in range(case.n)]
    return replace(case, columns=case.columns | {"town": town}, keep_together="town")


def with_holds(case):
    holds = [np.flatnonzero(case.columns["cluster"] == at)[[0, -1]].tolist() for at in (0, 2)]
    holds += [[v] for v in np.flatnonzero(case.columns["cluster"] == 5)[[0, -1]].tolist()]
    parts = [evenpart.Part(holds=each) for each in [[]] * (case.parts - 4) + holds]
    return replace(case, parts=parts)


@pytest.mark.parametrize(
    "change", [replace, in_two_components, with_blanks, with_exclaves, with_ties, with_holds]
)
def test_planted_clusters_are_found(change):
    for seed in range(2):
        goal = goal_for(change(planted_grid(seed)))
        plan = searched(goal, 9, [(SPLITS, (), 3, 3)], seed)
        assert goal.ranked[0].value(plan) == 3


def test_planted_clusters_are_found_with_two_weights():
    goal = goal_for(planted_grid(3, (1, 1, 1, 2), weights="ab"))
    assert goal.ranked[0].value(searched(goal, 5, [(SPLITS, (), 1, 3)])) == 1


def test_parts_of_unequal_shares_follow_the_counties():
    case = planted_grid(0, (1, 2, 3))
    parts = [evenpart.Part(share=share) for share in (1, 2, 3)]
    goal = goal_for(replace(case, parts=parts, bounds={"a": "2%"}))
    assert goal.ranked[0].value(searched(goal, 3, [(SPLITS, (), 0, 3)])) == 0


@pytest.mark.parametrize("held", [False, True])
def test_planted_clusters_are_found_for_unequal_parts(held):
    case = planted_grid(0, (1, 2, 3, 3, 4))
    inside = np.flatnonzero(case.columns["cluster"] == 4)[:held].tolist()
    parts = [evenpart.Part(share=share) for share in (1, 2, 3, 1, 2)]
    goal = goal_for(
        replace(case, parts=[*parts, evenpart.Part(share=4, holds=inside)], bounds={"a": "1%"})
    )
    assert goal.ranked[0].value(searched(goal, 6, [(SPLITS, (), 1, 3)])) <= 1


@pytest.mark.parametrize("quick", [False, True])
def test_a_division_splits_one_group_for_each_cut(quick):
    case = planted_grid(1)
    goal = goal_for(case)
    objective, problem = goal.ranked[0], goal.instance.problem
    starts = Starts(problem, False, np.random.default_rng(0))
    divider, labels = (
        Divider(starts, [objective.vertex_group], quick),
        np.empty(problem.n, np.int32),
    )

    def divided(targets):
        everything = np.arange(problem.n), np.arange(targets.parts)
        return finish(divider.divide(labels, *everything, targets, np.array([targets.parts - 1])))

    plans = [Plan.of(problem, labels) for _ in range(8) if divided(starts.targets(9))]
    assert len(plans) >= 6
    for plan in plans:
        assert_connected(problem, plan.labels)
        assert problem.admits(plan)
        assert objective.value(plan) < plan.parts == 9
    assert not divided(starts.targets(8))


@pytest.mark.parametrize("name", ["cut", "inertia"])
def test_whole_counties_move_under_a_cap(name):
    """The four quarters of an even grid are best, and their counties must move whole."""
    case = planted_grid(0, side=30)
    even = case.columns | {"a": np.ones(case.n, np.int64)}
    case = replace(case, columns=even, bounds={"a": (220, 230)}, parts=4)
    goal = goal_for(replace(case, minimize=[name], at_most={SPLITS: 0}))
    quarters = (even["x"] // 15 * 2 + even["y"] // 15).astype(np.int32)
    least = goal.ranked[0].value(Plan.of(goal.instance.problem, quarters))
    plan = searched(goal, 4, [(SPLITS, (), 0, 1), (name, ((SPLITS, 0),), least * (1 + 1e-9), 3)])
    assert goal.ranked[0].value(plan) == pytest.approx(least)


def test_a_run_ends_in_a_proof():
    result = planted_grid(2).solve(threads=1, tidy=False)
    assert (result.status, result.scores[SPLITS]) == ("optimal", 3)
