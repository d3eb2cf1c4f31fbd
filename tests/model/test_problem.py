"""A few parts, cut out as a problem of their own."""

import numpy as np
from ruled_cases import more_rules, ruled_case

from evenpart.arrays import is_cut
from evenpart.model.request import make_request
from evenpart.problem.problem import Plan
from evenpart.solver.goal import make_goal


def test_a_cut_out_judges_a_redrawing_as_the_whole_problem_does():
    rng, verdicts = np.random.default_rng(0), set()
    for seed in range(300):
        case = ruled_case(seed, [], vary=more_rules)
        case.within = None
        if not isinstance(case.parts, list) or len(case.parts) < 3 or not case.plans:
            continue
        request = make_request(
            case.graph, case.bounds, case.parts, edge_weight="length", **case.rules
        )
        instance = make_goal(request).instance
        problem, labels = instance.problem, np.zeros(instance.problem.n, np.int32)
        for label, part in enumerate(case.parts):
            labels[instance.vertex[list(case.plans[0][part.name])]] = label
        pair, vertices = np.array([2, 0], np.int32), np.flatnonzero(labels != 1)
        small = problem.inside(vertices, pair)
        around = problem.edge_cost[is_cut((labels == 1).astype(np.int32), problem.edges)].sum()
        for sides in rng.integers(2, size=(20, len(vertices)), dtype=np.int32):
            labels[vertices] = pair[sides]
            whole, own = Plan.of(problem, labels), Plan.of(small, sides)
            assert whole.cut == own.cut + around
            assert own.parts < 2 or small.admits(own) == problem.admits(whole)
            verdicts.add(small.admits(own))
    assert verdicts == {True, False}
