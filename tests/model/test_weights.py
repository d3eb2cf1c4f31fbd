from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from evenpart import InputError
from evenpart.data.weights import TOTAL_LIMIT, is_missing, to_weight


def weigh(values):
    return to_weight("pop", values, "towns.csv", lambda row: f"town {row}")


def amounts(values):
    weight = weigh(values)
    return [value * weight.unit for value in weight.values.tolist()]


@pytest.mark.parametrize(
    "values",
    [
        [0.1, 0.2, 3],
        ["0.1", "0.2", "3"],
        ["0,1", 0.2, np.int8(3)],
        np.array([0.1, 0.2, 3], np.float32),
        [Decimal("0.1"), Fraction(1, 5), 3],
    ],
)
def test_decimals_are_exact_in_any_type(values):
    assert amounts(values) == [Fraction(1, 10), Fraction(2, 10), 3]


def test_the_common_divisor_is_taken_out():
    weight = weigh([0, 250, 1000])
    assert (weight.values.tolist(), weight.unit) == ([0, 1, 4], 250)


def test_zeros_and_flags_are_weights():
    assert amounts([0, 0]) == [0, 0]
    assert amounts([True, False]) == [1, 0]


def test_whole_numbers_beyond_floats_stay_exact():
    big = 2**53 + 1
    assert amounts([big, 1]) == amounts([str(big), "1"]) == amounts([big, 1.0]) == [big, 1]


def test_too_many_digits_round_at_fifteen_digits_of_the_total():
    values = [1000 / 3, 1e-9 / 7, 2000 / 3 + 1]
    for got, value in zip(amounts(values), values, strict=True):
        assert (got * 10**11).denominator == 1
        assert abs(got - Fraction(value)) < Fraction(1, 10**11)


@pytest.mark.parametrize(
    ("values", "fault"),
    [
        ([1, None], "missing for town 1"),
        ([1.0, float("nan")], "missing for town 1"),
        (["1", " "], "missing for town 1"),
        ([1, pd.NA], "missing for town 1"),
        ([1, -2], r"negative for town 1 \(-2\)"),
        (["1", "-2"], r"negative for town 1 \(-2\)"),
        ([1, float("inf")], "infinite for town 1"),
        ([1, "many"], r"not a number for town 1 \('many'\)"),
        ([1, [2]], "not a number for town 1"),
        (np.array(["2020-01-01"], "datetime64[ns]"), "not a number for town 0"),
        (["987", "1.234"], "'1.234' for town 1 is ambiguous"),
        ([TOTAL_LIMIT // 2] * 2, "overflow"),
        ([10**400, 1], "overflow"),
        ([10**400, 1.5], "overflow"),
        (["1e999"], "overflow"),
        (np.array([2**63], np.uint64), "overflow"),
    ],
)
def test_a_bad_value_is_named(values, fault):
    with pytest.raises(InputError, match=f"towns.csv: column 'pop'.*{fault}"):
        weigh(values)


def test_every_kind_of_missing():
    assert all(map(is_missing, [None, "", np.float32("nan"), pd.NA, pd.NaT, Decimal("nan")]))
    assert not any(map(is_missing, [0, "0", False, (0, 0), 0.0]))


@given(st.lists(st.decimals(0, 10**8, places=4), min_size=1, max_size=8))
def test_floats_and_texts_agree_with_exact_arithmetic(values):
    exact = list(map(Fraction, values))
    assert amounts([float(value) for value in values]) == exact
    assert amounts([f"{value:f}" for value in values]) == exact


@given(st.lists(st.floats(0, 1e15), min_size=1, max_size=8))
def test_any_floats_are_kept_to_the_documented_precision(values):
    total = sum(map(Fraction, values))
    for got, value in zip(amounts(values), values, strict=True):
        assert abs(got - Fraction(value)) <= total / 10**14 + Fraction(1, 10**280)
