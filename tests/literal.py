"""The paper's recurrences as printed, with no reductions: the reference for the engines.

A table maps each X, or pair (X, Y), to the set of p* with X in F(G, p*), or (X, Y) in H(G, p*).
The least of each set is the paper's f or h.
"""

from collections import defaultdict
from itertools import product
from typing import NamedTuple


class Node(NamedTuple):
    kind: str
    s: int
    t: int
    first: "Node | None" = None
    second: "Node | None" = None


def random_tree(rng, edges):
    """A two-terminal series-parallel graph: its decomposition tree, vertex count and edges."""
    found, n = [], 2

    def build(s, t, size):
        nonlocal n
        if size == 1:
            found.append((s, t))
            return Node("leaf", s, t)
        share = rng.randint(1, size - 1)
        if rng.random() < 0.4:
            return Node("parallel", s, t, build(s, t, share), build(s, t, size - share))
        w, n = n, n + 1
        return Node("series", s, t, build(s, w, share), build(w, t, size - share))

    return build(0, 1, edges), n, found


def add(*vectors):
    return tuple(map(sum, zip(*vectors, strict=True)))


def feasible_counts(root, weight, low, high):
    """Eq. (3) and Lemma 1."""

    def fits(*vectors):
        return all(x <= u for x, u in zip(add(*vectors), high, strict=True))

    def valid(*vectors):
        return fits(*vectors) and all(x >= at for x, at in zip(add(*vectors), low, strict=True))

    def pairs(first, second):
        for (a, ps), (b, qs) in product(first.items(), second.items()):
            yield a, b, {p + q for p in ps for q in qs}

    def tables(node):
        if node.kind == "leaf":
            zero = (0,) * len(low)
            return {zero: {0}}, {(zero, zero): {0}}  # Eqs. (4), (5)
        (f1, h1), (f2, h2) = tables(node.first), tables(node.second)
        f, h = defaultdict(set), defaultdict(set)
        if node.kind == "parallel":
            for (x1, y1), (x2, y2), counts in pairs(h1, h2):  # Eq. (6)
                h[add(x1, x2), add(y1, y2)] |= counts
            for x1, x2, counts in pairs(f1, f2):  # Eq. (7)
                f[add(x1, x2)] |= counts
            for (x1, y1), x2, counts in [*pairs(h1, f2), *pairs(h2, f1)]:  # Eq. (8)
                f[add(x1, y1, x2)] |= counts
        else:
            w = weight[node.first.t]
            for x1, x2, counts in pairs(f1, f2):  # Eq. (10)
                f[add(x1, x2, w)] |= counts
            for x1, (x2, y), counts in pairs(f1, h2):  # Eq. (11)
                h[add(x1, x2, w), y] |= counts
            for (x, y1), y2, counts in pairs(h1, f2):  # Eq. (11), mirrored
                h[x, add(y1, y2, w)] |= counts
            for (x, y1), (x2, y), counts in pairs(h1, h2):  # Eq. (12)
                if valid(y1, x2, w):
                    h[x, y] |= {count + 1 for count in counts}
        s, t = weight[node.s], weight[node.t]
        return (
            {x: counts for x, counts in f.items() if fits(x, s, t)},
            {(x, y): counts for (x, y), counts in h.items() if fits(x, s) and fits(y, t)},
        )

    f, h = tables(root)
    s, t = weight[root.s], weight[root.t]
    found = {p + 1 for x, counts in f.items() if valid(x, s, t) for p in counts}
    found |= {p + 2 for (x, y), counts in h.items() if valid(x, s) and valid(y, t) for p in counts}
    return sorted(found)
