"""Each rule that goes by a column, from its definition. A unit without a part breaks none."""

from collections.abc import Callable, Hashable, Sequence

import numpy as np

from evenpart.arrays import Ints
from evenpart.checker.labels import some_units
from evenpart.checker.verdict import Violation
from evenpart.data.categories import Categories
from evenpart.data.graph import Graph
from evenpart.model.request import Request
from evenpart.text.wording import listing

Names = Sequence[Hashable]


def broken_rules(request: Request, names: Names, label: Ints) -> list[Violation]:
    return [
        violation
        for kind, groups in request.rules
        for violation in DEFINITIONS[kind](request.graph, groups, names, label)
    ]


def _meetings(groups: Categories, names: Names, label: Ints) -> tuple[Ints, Ints]:
    """Each pair of a value and a part that meet."""
    counts = (groups.code >= 0) & (label >= 0)
    pairs = np.unique(groups.code[counts].astype(np.int64) * len(names) + label[counts])
    return np.divmod(pairs, max(1, len(names)))


def _keep_together(graph: Graph, groups: Categories, names: Names, label: Ints) -> list[Violation]:
    group, part = _meetings(groups, names, label)
    return [
        Violation(
            "split-group",
            names[part[group == at][0]],
            f"{groups.title(at)} is split among parts "
            f"{listing([names[k] for k in part[group == at].tolist()])}.",
        )
        for at in np.flatnonzero(np.bincount(group) > 1).tolist()
    ]


def _within(graph: Graph, groups: Categories, names: Names, label: Ints) -> list[Violation]:
    group, part = _meetings(groups, names, label)
    violations = []
    for at in np.flatnonzero(np.bincount(part) > 1).tolist():
        inside, values = label == at, group[part == at].tolist()
        shown = [
            f"{groups.names[value]} "
            f"({some_units(graph, np.flatnonzero(inside & (groups.code == value)))})"
            for value in values[:3]
        ]
        message = (
            f"Part {names[at]} must lie within one {groups.column}, but lies in "
            f"{listing(shown, 3, of=len(values))}."
        )
        violations.append(Violation("not-within", names[at], message))
    return violations


def _keep_apart(graph: Graph, groups: Categories, names: Names, label: Ints) -> list[Violation]:
    units = np.flatnonzero((groups.code >= 0) & (label >= 0))
    return [
        Violation(
            "not-apart",
            names[at],
            f"Part {names[at]} holds {some_units(graph, units[label[units] == at])}, which are "
            f"kept apart by {groups.column}.",
        )
        for at in np.flatnonzero(np.bincount(label[units]) > 1).tolist()
    ]


DEFINITIONS: dict[str, Callable[[Graph, Categories, Names, Ints], list[Violation]]] = {
    "keep_together": _keep_together,
    "within": _within,
    "keep_apart": _keep_apart,
}
