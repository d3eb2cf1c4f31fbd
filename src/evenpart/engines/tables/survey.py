"""Which graphs and questions the tables can take, as far as is known before any pass."""

from collections.abc import Sequence
from dataclasses import dataclass

from evenpart.arrays import components_of
from evenpart.data.graph import Graph
from evenpart.engines.tables.decompose.series_parallel import decomposition_tree
from evenpart.engines.tables.decompose.tree import estimate_width
from evenpart.problem.measure import EdgeSum, Measure, TotalGap, TotalRange
from evenpart.problem.problem import Problem

_WIDEST_WORTH_KNOWING = 100
_LARGEST_WORTH_ESTIMATING = 50_000
# Beyond this width the tables finish only when the bounds leave very few states.
WIDEST_FOR_TABLES = 8


@dataclass(frozen=True)
class Survey:
    treewidth: int | None  # an upper bound; None if the graph is too wide or large to estimate
    series_parallel: bool
    tables_apply: bool


def survey(graph: Graph) -> Survey:
    n, m = len(graph), len(graph.edges)
    if decomposition_tree(n, graph.edges) is not None:
        is_forest = m == n - components_of(n, graph.edges)[0]
        return Survey(min(m, 1) if is_forest else 2, True, True)
    width = None
    if n <= _LARGEST_WORTH_ESTIMATING:
        width = estimate_width(graph.adjacency, _WIDEST_WORTH_KNOWING)
    return Survey(width, False, width is not None and width <= WIDEST_FOR_TABLES)


def tables_take(problem: Problem, measures: Sequence[Measure]) -> bool:
    """They know common bounds, one cost of the edges, one range of totals and gaps to ideals."""
    sums = {measure.name for measure in measures if isinstance(measure, EdgeSum)}
    ranges = {measure.name for measure in measures if isinstance(measure, TotalRange)}
    others = {each.name for each in measures if not isinstance(each, TotalGap)} - sums - ranges
    return not problem.rules and not others and len(sums) <= 1 and len(ranges) <= 1
