"""Which questions the tables can answer."""

from collections.abc import Sequence

from evenpart.model.measure import EdgeSum, Measure, TotalRange
from evenpart.model.problem import Problem


def tables_take(problem: Problem, measures: Sequence[Measure]) -> bool:
    """They know common bounds, one cost of the edges and one range of totals."""
    sums = {measure.name for measure in measures if isinstance(measure, EdgeSum)}
    ranges = {measure.name for measure in measures if isinstance(measure, TotalRange)}
    others = {measure.name for measure in measures} - sums - ranges
    return not problem.rules and not others and len(sums) <= 1 and len(ranges) <= 1
