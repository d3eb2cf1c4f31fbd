from itertools import combinations

import numpy as np
from brute_force import as_sets, grid, plan_of, problem_of, random_case

from evenpart.engines.search.engine import crossed, regions_apart
from evenpart.problem.problem import Plan


def test_a_cross_of_two_plans_is_a_plan():
    crosses = 0
    for seed in range(60):
        case = random_case(seed)
        problem = problem_of(case.graph, case.bounds)
        for ours, theirs in combinations([plan_of(problem, plan) for plan in case.plans[:12]], 2):
            for region in regions_apart(ours, theirs):
                cross = as_sets(dict(enumerate(crossed(ours.labels, theirs.labels, region))))
                assert cross in case.with_parts(ours.parts)
                crosses += 1
    assert crosses > 50


def test_gains_in_two_places_add_up():
    problem = problem_of(grid(1, 8), {"a": (1, 3)})
    ours, theirs = (
        Plan.of(problem, np.array(labels, np.int32))
        for labels in ([0, 0, 1, 1, 2, 3, 3, 3], [0, 1, 1, 1, 2, 2, 3, 3])
    )
    crosses = [
        crossed(ours.labels, theirs.labels, region) for region in regions_apart(ours, theirs)
    ]
    assert crosses[1].tolist() == [0, 0, 1, 1, 2, 2, 3, 3]
