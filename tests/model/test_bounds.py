from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas
import pytest
from brute_force import path

import evenpart
from evenpart.model.bounds import resolve_bounds


@pytest.mark.parametrize(
    ("spec", "low", "high"),
    [
        ((100, 200), 100, 200),
        ([100, None], 100, None),
        ((None, np.int64(200)), None, 200),
        ((0.1, Decimal("0.3")), Fraction(1, 10), Fraction(3, 10)),
        ((0, float("inf")), 0, None),
        ("100..200", 100, 200),
        ("100..", 100, None),
        ("..2.5e3", None, 2500),
        ("0.5%", 995, 1005),
        ("0.55%", 995, 1005),
        ("150%", 0, 2500),
        ("50000+-5%", 47_500, 52_500),
    ],
)
def test_every_form(spec, low, high):
    (bound,) = resolve_bounds(path([1, 1999, 1000]), {"a": spec}, 3)
    assert (bound.low, bound.high) == (low, high)


@pytest.mark.parametrize(
    ("bounds", "fault"),
    [
        ({"a": (5, 4)}, "low end 5 above its high end 4"),
        ({"a": (None, -1)}, "below 0"),
        ({"a": "5%"}, "needs a given number of parts"),
        ({"a": "1...5"}, "cannot be read"),
        ({"a": 5}, "cannot be read"),
        ({"a": (float("nan"), 4)}, "not a number"),
        ({"a": (1, pandas.NA)}, "not a number"),
        ({"a": (1, np.array([2, 3]))}, "not a number"),
        ({"a": "5+--1%"}, "negative percentage"),
        ({"a": (1, 2), "A": (1, 2)}, "bounded twice"),
        ({"ab": (1, 2)}, "Did you mean 'a'"),
        ({}, "at least one bound"),
    ],
)
def test_bad_bounds_are_named(bounds, fault):
    with pytest.raises(evenpart.InputError, match=fault):
        evenpart.solve(path([1, 2]), bounds, "max")


def test_decimals_are_exact():
    result = evenpart.solve(path([0.1, 0.2]), {"a": "..0.3"}, "min")
    assert (result.parts, result.totals) == (1, {1: {"a": 0.3}})


def test_all_weights_zero():
    assert evenpart.feasible_counts(path([0, 0, 0]), {"a": (0, 0)}) == [1, 2, 3]
    assert evenpart.feasible_counts(path([0, 0, 0]), {"a": (1, 5)}) == []
