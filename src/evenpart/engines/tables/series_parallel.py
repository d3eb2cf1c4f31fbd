"""The paper's recurrences, case by case, as the recipes of a circuit.

f (F, for a given number of parts) is the table of connected partitions: both terminals share a
part. h (H) is the table of separated partitions. e is ours: the table of a subgraph with one
terminal, which trees and cacti need. Each case names the parts that its frame falls into.
"""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Ints
from evenpart.engines.tables.circuit import MOVE_COLUMNS, Circuit, make_circuit
from evenpart.engines.tables.decompose.series_parallel import (
    BUNDLE,
    COMPONENT,
    EMPTY,
    HANG,
    LEAF,
    PARALLEL,
    PENDANT,
    SERIES,
    DecompositionTree,
)


class _Table(NamedTuple):
    shape: int
    slots: int


f, h, e, nothing = _Table(0, 1), _Table(1, 2), _Table(0, 1), _Table(0, 0)


class _Case(NamedTuple):
    result: _Table
    left: _Table
    right: _Table
    parts: str  # "sw t": s and w share a part, t has another. A part with only w is closed.


class _Recipe(NamedTuple):
    frame: str
    left: str  # the children's terminals
    right: str
    cases: list[_Case]


_RECIPES = {
    EMPTY: _Recipe("", "", "", []),
    LEAF: _Recipe("st", "", "", [
        _Case(f, nothing, nothing, "st"),  # Eq. (4)
        _Case(h, nothing, nothing, "s t"),  # Eq. (5)
    ]),
    PARALLEL: _Recipe("st", "st", "st", [
        _Case(f, f, f, "st"),  # f^a, Eq. (7)
        _Case(f, h, f, "st"),  # f^b, Eq. (8)
        _Case(f, f, h, "st"),  # f^b, the other way round
        _Case(h, h, h, "s t"),  # Eq. (6)
    ]),
    SERIES: _Recipe("stw", "ws", "wt", [
        _Case(f, f, f, "stw"),  # Eq. (10)
        _Case(h, h, h, "s t w"),  # h^b, Eq. (12)
        _Case(h, f, h, "sw t"),  # h^a, Eq. (11)
        _Case(h, h, f, "s tw"),  # h^a, the other way round
    ]),
    HANG: _Recipe("st", "st", "s", [_Case(f, f, e, "st"), _Case(h, h, e, "s t")]),
    PENDANT: _Recipe("sw", "ws", "w", [_Case(e, f, e, "sw"), _Case(e, h, e, "s w")]),
    BUNDLE: _Recipe("s", "s", "s", [_Case(e, e, e, "s")]),
    # With PENDANT before it, this is Eq. (3) and Lemma 1.
    COMPONENT: _Recipe("w", "w", "", [_Case(nothing, e, nothing, "w")]),
}  # fmt: skip


def series_parallel_circuit(tree: DecompositionTree) -> Circuit:
    return make_circuit(
        tree.steps, tree.kind, [_moves(_RECIPES[kind]) for kind in sorted(_RECIPES)]
    )


def _moves(recipe: _Recipe) -> Ints:
    moves = []
    for case in recipe.cases:
        parts = case.parts.split()
        group = {vertex: at for at, part in enumerate(parts) for vertex in part}
        frame, left, right = (
            sum(group[vertex] << 4 * at for at, vertex in enumerate(vertices))
            for vertices in (recipe.frame, recipe.left, recipe.right)
        )
        moves.append([*case.result, len(parts), frame, *case.left, left, *case.right, right])
    return np.array(moves, np.int64).reshape(-1, MOVE_COLUMNS)
