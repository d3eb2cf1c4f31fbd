from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from evenpart import InputError
from evenpart.text.numerals import EITHER, read_numerals


def read(texts, mark=None):
    return read_numerals(texts, lambda row: f"row {row}", mark)


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (["12", " 0.5 ", "1e3", "+7", ".5", "5."], ["12", "0.5", "1000", "7", "0.5", "5"]),
        (["1,234", "1,234,567"], ["1234", "1234567"]),
        (["1,234", "2.5"], ["1234", "2.5"]),
        (["1.234", "1.234,5"], ["1234", "1234.5"]),
        (["1,234", "0,125"], ["1.234", "0.125"]),
        (["1.234", "22.500"], ["1.234", "22.5"]),
        (["1 234,5", "1\u202f000", "2\xa0000"], ["1234.5", "1000", "2000"]),
        (["1'234.5", "'12"], ["1234.5", "12"]),
        (["12,34,567"], ["1234567"]),
        (["$1,200.50", "3 €", "\u22124"], ["1200.5", "3", "-4"]),
        (["\uff11\uff10\uff0e\uff15"], ["10.5"]),
    ],
)
def test_a_column_that_leaves_no_doubt_is_read(texts, expected):
    assert read(texts) == list(map(Decimal, expected))


@pytest.mark.parametrize(
    ("texts", "mark"), [(["1,234"], None), (["987", "1.234"], None), (["1.234"], EITHER)]
)
def test_a_doubtful_column_asks_for_the_mark(texts, mark):
    with pytest.raises(InputError, match=r"ambiguous.*--decimal"):
        read(texts, mark)


def test_a_given_mark_settles_the_doubt():
    assert read(["1,234"], ".") == [1234]
    assert read(["1,234"], ",") == [Decimal("1.234")]
    assert read(["1.5"], ",") == [None]


def test_mixed_marks_are_refused_with_both_rows():
    with pytest.raises(InputError, match=r"'1.5' for row 0 and '2,5' for row 1"):
        read(["1.5", "2,5"])


@pytest.mark.parametrize(
    "text", ["", ".", "-", "abc", "12%", "1.2.3", "1,23,4", "1 2", "inf", "nan", "1e9999", "1_0"]
)
def test_what_is_no_number(text):
    assert read([text]) == [None]


@given(
    st.lists(st.decimals(0, 10**9, places=3).map(Decimal.normalize), min_size=1, max_size=5),
    st.sampled_from([("", "."), (",", "."), ("", ","), (".", ","), (" ", ","), ("'", ".")]),
)
def test_any_locale_is_read_correctly_or_refused(values, locale):
    gap, mark = locale
    texts = [f"{value:,f}".translate({ord(","): gap, ord("."): mark}) for value in values]
    assert read(texts, mark) == values
    try:
        unaided = read(texts, EITHER)
    except InputError as doubt:
        unaided = values if "ambiguous" in str(doubt) else doubt
    assert unaided == values
