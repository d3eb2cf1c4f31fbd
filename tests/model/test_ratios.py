"""Ratios as users write them."""

from fractions import Fraction

import numpy as np
import pytest

import evenpart
from evenpart.data.ratios import is_ratio, ratio_of

COLUMNS = {
    "a": [0.5, 1.5, 0],
    "b": [6, 2, 0],
    "a+b": [7, 7, 7],
    "km/h": [1, 2, 3],
    "debt": [1, -1, 0],
    "huge": [10**18, 10**18 + 1, 1],
}
GRAPH = evenpart.Graph.from_edges([(0, 1), (1, 2)], COLUMNS)
EACH = np.arange(3)


@pytest.mark.parametrize(
    ("text", "name", "level", "first"),
    [
        ("a/b", "a/b", None, 1 / 12),
        (" A / (b + a) @ 55.5 %", "a/b+a", Fraction(111, 200), 1 / 13),
        ("b/a+b", "b/a+b", None, 6 / 7),
        ("b/a+b+b@0%", "b/a+b+b", 0, 6 / 13),
        ("km/h/b@100%", "km/h/b", 1, 1 / 6),
        ("b/@count", "b/@count", None, 6),
    ],
)
def test_a_ratio_is_read(text, name, level, first):
    ratio = ratio_of(GRAPH, text)
    assert (ratio.name, ratio.level, ratio.by_part(EACH, 3)[0]) == (name, level, first)


def test_a_column_of_that_name_wins():
    assert [is_ratio(GRAPH, name) for name in ("km/h", "a/b", "a", 3)] == [0, 1, 0, 0]


def test_sums_leave_out_units_without_a_part_and_a_zero_denominator_gives_nan():
    ratio, labels = ratio_of(GRAPH, "a/b"), np.array([-1, 0, 1])
    tops, bottoms = ratio.sums(labels, 2)
    assert Fraction(tops[0], bottoms[0]) == Fraction(3, 4)
    assert np.isnan(ratio.by_part(labels, 2)[1])


def test_a_surplus_is_exact_beyond_64_bits():
    ratio, level = ratio_of(GRAPH, "a/huge"), Fraction(1, 1000)
    pairs = zip(COLUMNS["a"], COLUMNS["huge"], strict=True)
    exact = [Fraction(a) - level * b for a, b in pairs]
    assert [x / ratio.surplus_scale(level) for x in ratio.surplus(level)] == exact


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a", "is not a ratio"),
        ("a/", "lacks a column"),
        ("a/b+", "lacks a column"),
        ("a/bb", "no column 'bb'"),
        ("debt/b", "negative"),
        ("a/b@101%", "from 0% to 100%"),
        ("a/b@-1%", "from 0% to 100%"),
        ("a/b@0.5", "must be a percentage"),
        ("a/b@half%", "must be a percentage"),
    ],
)
def test_a_bad_ratio_is_refused_with_its_cause(text, words):
    with pytest.raises(evenpart.InputError, match=words):
        ratio_of(GRAPH, text)
