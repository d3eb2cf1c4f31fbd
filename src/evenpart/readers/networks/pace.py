"""The PACE challenge's graphs (.gr) and tree decompositions (.td)."""

import re
from typing import Any

import numpy as np

from evenpart.data.draft import Draft
from evenpart.data.sizes import require_announced, require_size
from evenpart.errors import InputError
from evenpart.readers.files import existing_path
from evenpart.readers.networks.integer_lines import IntegerLines, integer_lines
from evenpart.readers.text import Reading, read_text

_FLAGS = re.MULTILINE | re.IGNORECASE
GRAPH_HEADER = re.compile(r"^[ \t]*p[ \t]+[a-z]+(?=[ \t])", _FLAGS)
_DECOMPOSITION_HEADER = re.compile(r"^[ \t]*s[ \t]+td(?=[ \t])", _FLAGS)
_BAG = re.compile(r"^[ \t]*b(?=[ \t])", _FLAGS)


def read_pace_graph(text: str, source: str) -> Draft:
    (n, m), lines = _header_and_body(text, source, GRAPH_HEADER, "p tw VERTICES EDGES")
    require_size(source, n, m)
    lines.require_count(2, "the two ends of an edge")
    lines.require_range("vertex", n)
    require_announced(source, "edges", m, len(lines))
    return Draft(source, range(1, n + 1), edges=lines.values.reshape(-1, 2) - 1)


def read_decomposition(path: Any, n: int) -> tuple[list[list[int]], list[tuple[int, int]]]:
    """The bags and the tree's edges, both 0-based, for a graph of n vertices.

    Checks syntax and ranges, not whether this is a decomposition of any graph.
    """
    path = existing_path(path)
    text = read_text(path, Reading())
    is_bag = np.array([False, *(_BAG.match(line) is not None for line in text.split("\n"))])
    (count, largest, vertices), lines = _header_and_body(
        _BAG.sub("", text), str(path), _DECOMPOSITION_HEADER, "s td BAGS LARGEST-BAG VERTICES"
    )
    if vertices != n:
        raise InputError(
            f"{path} decomposes a graph of {vertices:,} vertices, but this one has {n:,}. "
            "Give the decomposition of this graph."
        )
    bags = _bags(lines.only(is_bag[lines.numbers]), count, largest, n)
    tree = lines.only(~is_bag[lines.numbers])
    tree.require_count(2, "the two bags of a tree edge")
    tree.require_range("bag", count)
    return bags, [(one, other) for one, other in (tree.values.reshape(-1, 2) - 1).tolist()]


def _bags(lines: IntegerLines, count: int, largest: int, n: int) -> list[list[int]]:
    require_announced(lines.source, "bags", count, len(lines))
    starts = np.cumsum(lines.counts) - lines.counts
    is_number = np.zeros(len(lines.values), bool)
    is_number[starts] = True
    lines.require_range("bag", count, is_number)
    lines.require_range("vertex", n, ~is_number)
    values = (lines.values - 1).tolist()
    bags: dict[int, list[int]] = {}
    for line, (start, size) in enumerate(zip(starts.tolist(), lines.counts.tolist(), strict=True)):
        bag = list(dict.fromkeys(values[start + 1 : start + size]))
        if values[start] in bags:
            lines.refuse(line, f"bag {values[start] + 1} is listed twice. Number each bag once.")
        if len(bag) > largest:
            lines.refuse(line, f"the header allows a bag {largest} vertices, not {len(bag)}.")
        bags[values[start]] = bag
    return [bags[number] for number in range(count)]


def _header_and_body(
    text: str, source: str, header: re.Pattern[str], form: str
) -> tuple[list[int], IntegerLines]:
    found = header.search(text)
    if found is None:
        raise InputError(f"{source} has no header. Start it with the line '{form}'.")
    lines = integer_lines(text[: found.start()] + text[found.end() :], source, "cC")
    lines = lines.only(lines.counts > 0)
    number = text.count("\n", 0, found.start()) + 1
    size = len(form.split()) - 2
    if not len(lines) or lines.numbers[0] != number or lines.counts[0] != size:
        raise InputError(f"{source}, line {number}: the header must come first and read '{form}'.")
    return lines.values[:size].tolist(), lines.only(lines.numbers > number)
