"""Pick the decomposition on which the tables run."""

from typing import NamedTuple

import numpy as np

from evenpart.budget import Budget
from evenpart.engines.ledger import SECOND
from evenpart.engines.tables.decompose.series_parallel import decomposition_tree
from evenpart.engines.tables.decompose.tree import (
    Decomposition,
    choose_decomposition,
    decomposition_from_order,
)
from evenpart.engines.tables.engine import TableMethod
from evenpart.engines.tables.series_parallel import series_parallel_circuit
from evenpart.engines.tables.survey import WIDEST_FOR_TABLES
from evenpart.engines.tables.treewidth import treewidth_circuit
from evenpart.errors import InputError
from evenpart.problem.problem import Problem

# What building a decomposition takes at its peak.
_BYTES_PER_VERTEX = {"series-parallel": 400, "treewidth": 1500}
# Widths and estimated rows: up to the first tables should finish, and `auto` tries to the second.
_LIKELY, _POSSIBLE = (6, 1e9), (WIDEST_FOR_TABLES, 1e13)
# Orders are tried in Python, which beyond this many vertices would hold up the search too long.
_LARGEST_TRIED = 300_000
# Of finding a series-parallel decomposition, of trying one order, and of compiling a circuit.
_EFFORT_PER_VERTEX, _EFFORT_PER_VERTEX_TRIED, _EFFORT_PER_MOVE = 100.0, 2e-5 * SECOND, 30
# A terminal enlarges a table by its shapes, and for each weight by a factor that grows slowly as
# the window narrows. The weights together count for no more than the last number.
_SHAPE_FACTOR, _WEIGHT_FACTOR, _NARROWNESS_POWER, _MOST_BY_WEIGHTS = 3.0, 1.4, 0.3, 5.0


class Choice(NamedTuple):
    method: TableMethod | None
    narrow: bool  # the tables are likely to finish
    effort: float  # spent on choosing


def choose_tables(problem: Problem, method: str, order: list[int] | None, budget: Budget) -> Choice:
    """`order` is an elimination order from the user's decomposition."""
    if method != "treewidth" and order is None:
        budget.check_memory(_BYTES_PER_VERTEX["series-parallel"] * problem.n)
        tree = decomposition_tree(problem.n, problem.edges)
        if tree is not None:
            circuit = series_parallel_circuit(tree)
            tables = TableMethod(circuit, "series-parallel", "the series-parallel tables")
            return Choice(tables, True, _EFFORT_PER_VERTEX * problem.n)
        if method == "series-parallel":
            raise InputError(
                "The graph is not series-parallel: its treewidth is 3 or more. "
                "Use the method 'treewidth' or 'auto'."
            )
    if method == "auto" and order is None and problem.n > _LARGEST_TRIED:
        return Choice(None, False, 0.0)
    budget.check_memory(_BYTES_PER_VERTEX["treewidth"] * problem.n)
    if order is None:
        found = choose_decomposition(problem.adjacency, _variety_of(problem), budget)
    else:
        found = decomposition_from_order(problem.adjacency, order, _variety_of(problem), budget)
    effort = found.tries * problem.n * _EFFORT_PER_VERTEX_TRIED
    if method == "auto" and order is None and not _within(found, _POSSIBLE):
        return Choice(None, False, effort)
    proof = f"the tables of a tree decomposition of width {found.width}"
    tables = TableMethod(treewidth_circuit(found.steps, budget), "treewidth", proof)
    return Choice(
        tables, _within(found, _LIKELY), effort + _EFFORT_PER_MOVE * len(tables.circuit.moves)
    )


def _within(found: Decomposition, limits: tuple[int, float]) -> bool:
    width, cost = limits
    return found.width <= width and found.cost <= cost


def _variety_of(problem: Problem) -> float:
    """The factor by which one more terminal is expected to enlarge a table."""
    two_sided = (problem.low > 0) & (problem.high < problem.total)
    narrowness = np.where(two_sided, problem.high / (problem.high - problem.low + 1), 1.0)
    by_weight = np.minimum(_WEIGHT_FACTOR * narrowness**_NARROWNESS_POWER, _MOST_BY_WEIGHTS)
    return _SHAPE_FACTOR * min(_MOST_BY_WEIGHTS, float(np.prod(by_weight)))
