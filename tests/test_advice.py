"""The numbers that a reason advises can be pasted."""

import re
from fractions import Fraction

import numpy as np
import pytest

from evenpart import Graph, solve
from evenpart.text.wording import plain

ADVICE = re.compile(r"(raise|lower) (?:that|the \w+) bound (?:on load )?to (\S+?)[.,;]?(?: |$)")


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "0"),
        (10**12, "1000000000000"),
        (1e-7, "0.0000001"),
        (1234.5678901234567, "1234.5678901234567"),
        (Fraction(10**30 + 1, 10**25), "100000.0000000000000000000000001"),
    ],
)
def test_a_plain_number_has_all_its_digits(value, text):
    assert plain(value) == text


@pytest.mark.parametrize("scale", [1, 1000, 10**9, 0.125])
def test_an_advised_bound_is_accepted_and_removes_its_cause(scale):
    random, advised = np.random.default_rng(0), 0
    for _ in range(15):
        loads = random.integers(0, 1000, 6) * scale
        graph = Graph.from_edges([(0, 1), (1, 2), (1, 3), (3, 4), (4, 5)], {"load": loads})
        low, parts = int(random.integers(200, 1500)), int(random.integers(2, 5))
        ends = {"lower": plain(low * scale), "raise": plain((low + 200) * scale)}
        reason = solve(graph, {"load": "..".join(ends.values())}, parts).reason
        for verb, figure in ADVICE.findall(reason):
            advised += 1
            bound = "..".join((ends | {verb: figure}).values())
            assert solve(graph, {"load": bound}, parts).reason != reason
    assert advised >= 5
