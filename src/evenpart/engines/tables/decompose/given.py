"""Validate a user's tree decomposition and turn it into an elimination order."""

from collections.abc import Callable

from evenpart.arrays import Indices
from evenpart.errors import InputError


def order_from_bags(
    bags: list[list[int]],
    tree_edges: list[tuple[int, int]],
    n: int,
    edges: Indices,
    name_of: Callable[[int], str],
) -> list[int]:
    """An order no wider than the decomposition. Raises `InputError` naming what is wrong."""
    members = [set(bag) for bag in bags]
    top: dict[int, int] = {}  # each vertex's bag nearest to the root, in the order of the walk
    for bag, parent in _walk(len(bags), tree_edges):
        for vertex in sorted(members[bag] - (members[parent] if parent >= 0 else set())):
            if vertex in top:
                raise InputError(
                    f"the bags that hold {name_of(vertex)} are not connected in the tree: "
                    f"see bags {top[vertex] + 1} and {bag + 1}"
                )
            top[vertex] = bag
    for vertex in range(n):
        if vertex not in top:
            raise InputError(f"no bag holds {name_of(vertex)}")
    for a, b in edges.tolist():
        if a not in members[top[b]] and b not in members[top[a]]:
            raise InputError(f"no bag holds both {name_of(a)} and its neighbour {name_of(b)}")
    return list(reversed(top))


def _walk(count: int, tree_edges: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """Each bag with its parent, parents first. The root is a leaf, so a path has no joins."""
    around: list[list[int]] = [[] for _ in range(count)]
    for a, b in tree_edges:
        around[a].append(b)
        around[b].append(a)
    walk = [(bag, -1) for bag in range(count) if len(around[bag]) <= 1][:1]
    seen = {bag for bag, _ in walk}
    for bag, _ in walk:
        fresh = set(around[bag]) - seen
        seen |= fresh
        walk += [(other, bag) for other in sorted(fresh)]
    if len(walk) != count or len(tree_edges) != max(0, count - 1):
        raise InputError("its bags and their links do not form a tree")
    return walk
