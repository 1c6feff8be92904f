import pickle
from datetime import date, datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qis_workbook.model.types import (
    COUNT,
    CURRENCY,
    DATE,
    MONEY,
    RATIO,
    SHARE,
    TEXT,
    YES_NO,
    ValueType,
    choice,
)
from qis_workbook.reader.formats.grid import ErrorValue
from qis_workbook.reader.spelling.values import Conventions, NotUnderstoodError, parse_value, settle

UNIT = ValueType("choice", choices=(1, 1000, 1_000_000))
KIND = choice("life", "nonlife")
COUNTRY = ValueType("text", code_length=2)
EURO = Conventions(currency="EUR")
YEAR_END = date(2005, 12, 31)


def cases(value_type, expected, *raws):
    return [pytest.param(raw, value_type, expected, id=f"{value_type.name}-{raw!a:.30}") for raw in raws]


@pytest.mark.parametrize(
    ("raw", "value_type", "expected"),
    [
        *cases(MONEY, 1234.5, "1 234,5", "1\xa0234,5", "1\u202f234,5", "1\u2009234.5", "1'234.5", "1’234.50"),
        *cases(MONEY, 1234.5, "1.234,5", "1,234.5", " +1234.5 ", "1.2345E+03", "1,2345e3", Decimal("1234.5")),
        *cases(
            MONEY, -500.0, "(500)", "−500", "500-", "- 500", "-€500", "€ -500", "(€ 500)", "(500) €", -500
        ),
        *cases(MONEY, 500.0, "€ 500", "500 EUR", "eur500", "500,-", "€ 500,--", "500.", np.int64(500)),
        *cases(MONEY, 1234567.0, "1.234.567", "1,234,567", "1 234 567"),
        *cases(MONEY, 1234.567, "1234.567", "1234,567", "1 234,567", "1,234.567"),
        *cases(RATIO, 0.125, "0.125", "0,125", ",125", "12,5 %", "12.5%", np.float64(0.125)),
        *cases(RATIO, 0.007, "0.7%", np.float32(0.007)),
        *cases(RATIO, -0.05, "(5%)", "(5)%", "-5 %"),
        *cases(SHARE, 40.0, 40.0),
        *cases(
            MONEY, None, None, "", " \xa0", "n/a", "N.A.", "NA", "-", "--", "–", float("nan"), pd.NA, pd.NaT
        ),
        *cases(DATE, None, "n/a", pd.NaT, np.datetime64("NaT", "s"), Decimal("NaN")),
        *cases(COUNT, 1200, 1200.0, "1 200", "1200.0", np.int32(1200)),
        *cases(UNIT, 1000, 1000.0, "1000", "1,000", "1.000", "1 000"),
        *cases(UNIT, 1, "1", "1.0", "1,00"),
        *cases(DATE, YEAR_END, "2005-12-31", "31.12.2005", "31/12/2005", "12/31/2005", "31. 12. 2005"),
        *cases(DATE, YEAR_END, "31 December 2005", "31-DEC-2005", "December 31st, 2005", "2005/12/31"),
        *cases(DATE, YEAR_END, "2005-12-31T00:00:00Z", "31.12.2005 00:00", "12/31/2005 12:00:00 AM"),
        *cases(DATE, YEAR_END, 38717, 38717.0, "38717", "20051231", 20051231.0, datetime(2005, 12, 31, 9)),
        *cases(DATE, YEAR_END, pd.Timestamp("2005-12-31"), np.datetime64("2005-12-31T00:00", "ns")),
        *cases(DATE, date(2005, 4, 3), "03.04.2005"),
        *cases(DATE, date(2005, 4, 4), "04/04/2005"),
        *cases(YES_NO, "yes", "YES", " yes ", "y", "TRUE", True, np.True_),
        *cases(YES_NO, "no", "No", "N", "false", False),
        *cases(KIND, "nonlife", "Non-Life", "non life", "NON_LIFE"),
        *cases(choice("A", "A-"), "A-", "a-"),
        *cases(choice("1", "2"), "2", 2.0),
        *cases(choice("yes", "n/a"), "n/a", "N/A"),
        *cases(CURRENCY, "EUR", " eur "),
        *cases(CURRENCY, None, "n/a", "-"),
        *cases(COUNTRY, "NA", "NA"),
        *cases(TEXT, "123", 123.0, 123),
        *cases(TEXT, None, "", "  "),
    ],
)
def test_understood(raw, value_type, expected):
    value = parse_value(raw, value_type, EURO)
    assert (value, type(value)) == (expected, type(expected))


@pytest.mark.parametrize("text", ["n/a", "-", " padded ", "=1+1", "#REF!", "1,200", "x" * 32_767], ids=len)
def test_free_text_comes_back_unchanged(text):
    assert parse_value(text, TEXT, EURO) == text


@pytest.mark.parametrize(
    ("raw", "value_type", "rule"),
    [
        *cases(MONEY, "input.ambiguous", "1,200", "1.200", "-999,000", "€ 1.200"),
        *cases(RATIO, "input.ambiguous", "1,200%"),
        *cases(DATE, "input.ambiguous", "03/04/2005", "3-4-2005"),
        *cases(MONEY, "input.type", True, YEAR_END, "nan", "inf", float("inf"), 1e31, "1e999", 10**400, [1]),
        *cases(MONEY, "input.type", "1,2,3", "12 34", "1.234.56", "1,234 567", "1_000", "--5", "(-5)", "(5"),
        *cases(
            MONEY, "input.type", "5 mio", "5k", "5 TEUR", "€5m", "5%", "1-2", "5²", "31.12.2005", "<5", "€"
        ),
        *cases(MONEY, "input.type", np.timedelta64(5, "ns"), "1:30:00", "EUR 5 USD"),
        *cases(RATIO, "input.type", "€ 5", "5%%"),
        *cases(COUNT, "input.type", 1.5, "1,5", True),
        *cases(
            DATE, "input.type", "31/02/2005", "31/12/05", "December 2005", 2005.0, -1, True, 20051331, 1e99
        ),
        *cases(CURRENCY, "input.type", "EURO", "€", "E1R", 978.0),
        *cases(TEXT, "input.type", "x" * 32_768, "😀" * 16_384, "a\ud800"),
        *cases(KIND, "input.choice", "both", 1.0, True),
        *cases(choice("A", "B"), "input.choice", "A-"),
        *cases(UNIT, "input.choice", 100.0, "thousand", True, "100%"),
        *cases(MONEY, "input.error-value", ErrorValue("#REF!"), "#DIV/0!", "#N/A"),
        *cases(TEXT, "input.error-value", ErrorValue("#N/A")),
        *cases(MONEY, "input.currency", "$500", "500 GBP", "kr. 500"),
    ],
)
def test_not_understood(raw, value_type, rule):
    with pytest.raises(NotUnderstoodError) as caught:
        parse_value(raw, value_type, EURO)
    assert caught.value.rule == rule


@pytest.mark.parametrize(
    ("raw", "value_type", "words"),
    [
        ("1,200", MONEY, r'"1,200" could be 1200 or 1\.2\. .*--decimal point or --decimal comma'),
        ("03/04/2005", DATE, "3 April 2005 or 4 March 2005.*--date-order dmy"),
        ("both", KIND, "life, nonlife"),
        ("\x1b[2J", MONEY, r'^"\\x1b\[2J" is not a number'),
    ],
)
def test_messages(raw, value_type, words):
    with pytest.raises(NotUnderstoodError, match=words) as caught:
        parse_value(raw, value_type, EURO)
    assert pickle.loads(pickle.dumps(caught.value)).message == str(caught.value)


@pytest.mark.parametrize(
    ("raw", "value_type", "conventions", "expected"),
    [
        ("1,200", MONEY, Conventions("point"), 1200),
        ("1,200", MONEY, Conventions("comma"), 1.2),
        ("1.200", MONEY, Conventions("comma"), 1200),
        ("0.5", MONEY, Conventions("comma"), 0.5),
        ("1.000", UNIT, Conventions("comma"), 1000),
        ("03/04/2005", DATE, Conventions(date_order="dmy"), date(2005, 4, 3)),
        ("03.04.2005", DATE, Conventions(date_order="mdy"), date(2005, 3, 4)),
        (37255.0, DATE, Conventions(date1904=True), YEAR_END),
        ("500 kr", MONEY, Conventions(currency="SEK"), 500),
    ],
)
def test_conventions_decide(raw, value_type, conventions, expected):
    assert parse_value(raw, value_type, conventions) == expected


def test_a_unit_padded_to_three_decimals_is_not_taken_for_thousands():
    with pytest.raises(NotUnderstoodError, match="1000 or 1"):
        parse_value("1.000", UNIT, Conventions("point"))


@pytest.mark.parametrize(
    ("samples", "expected"),
    [
        ([("1,200", MONEY), (0.5, RATIO), ("1,5", TEXT), ("03/04/2005", DATE)], Conventions()),
        ([("1,200", MONEY), ("12,5 %", RATIO)], Conventions("comma")),
        ([("1.000.000", UNIT)], Conventions("comma")),
        ([("0.125", RATIO), ("12/31/2005", DATE)], Conventions("point", "mdy")),
        ([("31.12.2005", DATE)], Conventions(None, "dmy")),
        ([("0.5", RATIO), ("0,5", RATIO), ("31/12/2005", DATE), ("12/31/2005", DATE)], Conventions()),
    ],
)
def test_settle(samples, expected):
    assert settle(Conventions(), iter(samples)) == expected


def test_settle_keeps_what_is_given():
    stated = Conventions("point", "mdy", date1904=True, currency="EUR")
    assert settle(stated, [("0,5", RATIO), ("31/12/2005", DATE)]) == stated


@given(st.floats(-1e30, 1e30))
@pytest.mark.slow
def test_a_float_comes_back_exactly(number):
    assert parse_value(repr(number), MONEY, Conventions("point")) == number


@given(st.integers(-(10**14), 10**14), st.sampled_from([",.", ".,", " ,", "'."]))
def test_an_amount_with_cents_needs_no_convention(cents, marks):
    text = f"{Decimal(cents) / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert parse_value(text, MONEY, Conventions()) == cents / 100


@given(st.text("0123456789.,'-+()%€e /:na", max_size=12), st.sampled_from([MONEY, COUNT, DATE, UNIT]))
def test_any_text_is_read_or_refused(text, value_type):
    try:
        value = parse_value(text, value_type, EURO)
    except NotUnderstoodError:
        value = None
    assert value is None or any(map(str.isdigit, text))
