"""Units in headings and titles."""

import io

import openpyxl
import pytest

from qis_workbook.errors import InputError, UnreadableError
from qis_workbook.model.types import MONEY, RATE, YEARS
from qis_workbook.reader.tables.typed import Column, Layout, open_table

LAYOUT = Layout(
    [
        Column("value", MONEY),
        Column("collateral", MONEY, required=False),
        Column("rate", RATE, required=False),
        Column("term", YEARS, required=False),
    ]
)


def read(text):
    return open_table(io.BytesIO(text.encode()), [LAYOUT], mixed_currencies=True)


def stated(table):
    return table.unit, next((signs.iloc[0] for signs in table.signs.values()), None)


UNITS = {
    (1, "EUR"): ["EUR", "in euros", "in EUR", "in whole euros"],
    (1000, "EUR"): [
        "EUR 000",
        "EUR '000",
        "TEUR",
        "kEUR",
        "in thousands of euros",
        "in Tsd. EUR",
        "in 1.000 EUR",
    ],
    (1000, None): ["in thousands", "000s"],
    (1000, "€"): ["k€", "€’000"],
    (1_000_000, "€"): ["€m", "in Mio. €"],
    (1_000_000, "USD"): ["USD mn", "in USD millions", "MUSD"],
}


@pytest.mark.parametrize(("words", "meant"), [(words, meant) for meant in UNITS for words in UNITS[meant]])
def test_the_unit_of_amounts(words, meant):
    for text in (f"Value {words};x\n5;", f"Value ({words});x\n5;", f"Assets 2026 ({words})\nValue;x\n5;"):
        table = read(text)
        assert (stated(table), table.frame["value"].tolist()) == (meant, [5]), text


@pytest.mark.parametrize(
    ("title", "unit"),
    [
        ("Example Mutual, assets at 31.12.2026, in euros. All is fictional.", 1),
        ("Assets at 31.12.2026 TEUR", 1000),
        ("Reported in EUR\nAmounts in thousands", 1000),
        ("Holdings over 5 million euros", None),
        ("Holdings over EUR 1,000", None),
        ("Holdings over €5m", None),
        ("Bonds denominated in USD", None),
        ("Euro Insurance plc: business in Europe, fund M", None),
    ],
)
def test_what_a_title_says(title, unit):
    assert read(f"{title}\nValue,x\n5,").unit == unit


def test_a_title_in_a_workbook():
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in (["Assets", None, "EUR 000"], [], ["Value (EUR)"], [5]):
        book.active.append(row)
    book.save(buffer)
    assert stated(open_table(io.BytesIO(buffer.getvalue()), [LAYOUT])) == (1000, "EUR")


def test_columns_are_brought_into_one_unit():
    table = read("Value (EUR bn),Collateral (EUR 000)\n2,3")
    assert (table.unit, *table.frame.iloc[0, :2]) == (1000, 2_000_000, 3)
    assert read("Value (bn)\n2").frame["value"].tolist() == [2000]
    with pytest.raises(UnreadableError, match="several units"):
        read("Values in millions and collateral in thousands\nValue,Collateral\n2,3")


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Rate (%);Term (years)", "2,8;1,5"),
        ("Rate in %;Term in months", "2,8;18"),
        ("Rate%;Term [y]", "2,8%;1,5"),
        ("rate_bp;term_months", "280;18"),
    ],
)
def test_shares_and_times(headings, cells):
    assert read(f"Value;{headings}\n5;{cells}").frame.iloc[0, 2:].tolist() == [0.028, 1.5]


def test_a_row_of_units_below_the_header():
    table = read("Name,Value,Rate,Term\n-,EUR 000,(%),months\nA,5,2.8,18")
    assert (stated(table), table.frame.loc[3, ["rate", "term"]].tolist()) == ((1000, "EUR"), [0.028, 1.5])
    assert read("Value\n1000\n5").frame["value"].tolist() == [1000, 5]


def test_fractions_under_a_percent_sign_are_not_guessed_at():
    with pytest.raises(InputError, match=r"could be 2\.8% or 0\.028%") as raised:
        read("Value,Rate (%)\n5,0.028\n6,0.03")
    assert len(raised.value.findings) == 1


def test_a_unit_of_another_kind_makes_another_column():
    assert read("Value,Collateral (%),Rate (years)\n5,1,2").unused == ["Collateral (%)", "Rate (years)"]
