"""Number and name the parts of a finished plan."""

from collections.abc import Hashable, Sequence
from itertools import count

import numpy as np

from evenpart.arrays import Indices
from evenpart.model.assignment import Assignment
from evenpart.model.names import match_by_overlap, name_key
from evenpart.model.request import Request
from evenpart.problem.problem import Plan
from evenpart.solver.goal import Goal


def assignment_of(goal: Goal, plan: Plan) -> Assignment:
    request, labels = goal.instance.request, plan.labels[goal.instance.vertex]
    graph, start = request.graph, request.start
    if request.own is not None:
        if start is not None and goal.closeness not in goal.asked:
            labels = _swapped_among_equals(request, labels)
        names = [k + 1 if name is None else name for k, name in enumerate(request.own.names)]
        return Assignment(graph, labels, names if start is None else start.names[: len(names)])
    if start is None or goal.closeness is None:
        return Assignment(graph, labels)
    earlier = goal.closeness.marks(labels, plan.parts).tolist()
    numbers, names = _numbered([at if at < len(start.names) else -1 for at in earlier], start.names)
    return Assignment(graph, np.array(numbers, np.int32)[labels], names)


def _swapped_among_equals(request: Request, labels: Indices) -> Indices:
    """Parts with the same rules trade places, so that each name stays where most of it was."""
    own, start = request.own, request.start
    assert own is not None
    assert start is not None
    equals: dict[Hashable, list[int]] = {}
    for part in sorted(set(range(len(own))) - set(own.held.tolist())):
        equals.setdefault(own.rules_of(part), []).append(part)
    moved = np.arange(len(own), dtype=np.int32)
    for parts in (np.array(parts) for parts in equals.values() if len(parts) > 1):
        place = np.full(len(start.names) + 1, -1, np.int32)
        place[parts] = np.arange(len(parts))
        inside, weight = place[labels] >= 0, request.bounds[0].weight.values
        match = match_by_overlap(
            place[labels[inside]],
            len(parts),
            place[start.label[inside]],
            len(parts),
            weight[inside],
        )
        match[match < 0] = np.setdiff1d(np.arange(len(parts)), match)
        moved[parts] = parts[match]
    return moved[labels]


def _numbered(
    earlier: list[int], old_names: Sequence[Hashable]
) -> tuple[list[int], list[Hashable]]:
    """Each part's number from 0, and the names by number. A name in 1..p is its own number."""
    keys, parts = [name_key(name) for name in old_names], len(earlier)
    numbers = {
        part: key - 1
        for part, at in enumerate(earlier)
        if at >= 0 and isinstance(key := keys[at], int) and 1 <= key <= parts
    }
    others = sorted(set(range(parts)) - set(numbers), key=lambda k: (earlier[k] < 0, earlier[k], k))
    numbers |= zip(others, sorted(set(range(parts)) - set(numbers.values())), strict=True)
    whole = [key for key in keys if isinstance(key, int)]
    fresh = count(max(whole) + 1) if len(whole) == len(keys) else (f"New {k}" for k in count(1))
    unused = (name for name in fresh if name not in keys)
    by_number = sorted(range(parts), key=numbers.__getitem__)
    names = [old_names[earlier[k]] if earlier[k] >= 0 else next(unused) for k in by_number]
    return [numbers[part] for part in range(parts)], names
