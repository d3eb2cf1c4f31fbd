"""Plans put together from pooled parts."""

import numpy as np
from brute_force import goal_of, plan_of, random_case

from evenpart.engines.search.assembly import assemble_plans
from evenpart.engines.search.part_pool import new_part_pool
from evenpart.engines.search.searcher import Searcher
from evenpart.engines.search.starts import Starts
from evenpart.engines.search.tasks import Task


def test_a_pool_with_every_part_gives_the_best_plan():
    improved = 0
    for seed in range(40):
        case = random_case(seed)
        for parts in case.counts[1:-1]:
            goal, plans = (
                goal_of(case.graph, case.bounds, edge_weight="length"),
                case.with_parts(parts),
            )
            problem, worst = (
                goal.instance.problem,
                max(plans, key=lambda plan: case.cut(plan, True)),
            )
            masks = sorted(
                {sum(1 << vertex for vertex in part) for plan in case.plans for part in plan}
            )
            pool = new_part_pool(case.n, 512)
            pool.masks[: len(masks), 0] = masks
            starts = Starts(problem, False, np.random.default_rng(0))
            task = Task(
                0, "any", None, (), parts, parts, 0, plan_of(problem, worst), None, None, 0, 0
            )
            searcher = Searcher(starts, goal.borders, (), task)
            searcher.begin_round(task)
            list(assemble_plans(searcher, goal.borders, pool))
            least = min(case.cut(plan, True) for plan in plans)
            assert goal.borders.amount(searcher.score) == least
            improved += least < case.cut(worst, True)
    assert improved > 5
