"""How a list of assets is read. Without a study, the workings are the list as it was understood."""

import openpyxl
import pandas as pd
import pytest

from qis_workbook.actuarial import derive_assets
from qis_workbook.actuarial.assets.closed_lists import CLOSED_LISTS
from tests.actuarial.tables import assert_refused, refusals, table

POSITIONS = [["C0040", "C0090", "C0170"], ["ISIN/A1", 2, 10], ["b2", 2, 20], ["A1", 1, 30]]
DETAILS = [["C0040", "C0290", "C0200", "C0340"], ["B2", "DE31", "Beta", None], ["A1", "de 21", "Alpha", 3]]
JOINED = [["DE21", "Alpha", 10], ["DE31", "Beta", 20], ["DE21", "Alpha", 30]]


def frame(rows):
    return pd.DataFrame(rows[1:], columns=rows[0])


def understood(found):
    return found.workings[["cic", "single_name", "value"]].to_numpy().tolist()


def test_the_two_tables_are_joined_on_the_code(tmp_path):
    book = openpyxl.Workbook()
    for rows in (POSITIONS, DETAILS):
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "list.xlsx")
    assert understood(derive_assets(tmp_path / "list.xlsx")) == JOINED
    assert understood(derive_assets(frame(POSITIONS), details=frame([*DETAILS, DETAILS[1]]))) == JOINED


def test_a_position_needs_one_description():
    found = refusals(derive_assets, frame(POSITIONS), details=frame(DETAILS[:2]))
    assert [(place, column) for place, column, _ in found] == [("row 0", "id"), ("row 2", "id")]
    twice = frame([*DETAILS, ["A1", "DE11", "Alpha", 3]])
    assert_refused(refusals(derive_assets, frame(POSITIONS), details=twice), "row 2", "id", "otherwise")


@pytest.mark.parametrize(
    "header",
    [
        "C0290;C0170;C0360",
        "CIC;Total Solvency II amount;Duration\nC0290;C0170;C0360",
        "S.06.02.01.02,C0290;S.06.02.01.01,C0170;S.06.02,C0360",
        "C0290 - CIC;Total Solvency II amount (C0170);S.06.02.01.02.C0360",
    ],
)
def test_headings_are_codes_or_titles_or_both(tmp_path, header):
    (tmp_path / "list.csv").write_text(f"{header}\nDE21;1.234,50;2,5\nDE31;7;\n")
    assert derive_assets(tmp_path / "list.csv").workings["value"].tolist() == [1234.5, 7]


@pytest.mark.parametrize(
    ("column", "cell", "meaning"),
    [
        ("linked", "1 – Unit-linked or index-linked", "yes"),
        ("linked", "Neither unit-linked nor index-linked", "no"),
        ("linked", "2.0", "no"),
        ("linked", "3", None),
        ("step", "Credit quality step 3", "3"),
        ("step", "2a - Credit quality step 2 due to the application of Article 176a", "2"),
        ("step", "9 – No rating available", "unrated"),
        ("step", "Not applicable", ""),
        ("step", "7", None),
        ("step", "2.5", None),
        ("participation", "1 - Not a participation", "no"),
        ("participation", "Is a participation", "yes"),
        ("participation", "7 - Participation in other non-strategic related undertaking", "yes"),
        ("participation", "0", None),
        ("infrastructure", "9 - Infrastructure non-qualifying: Other", "no"),
        ("infrastructure", "Infrastructure qualifying: Government Guarantee", "qualifying"),
        ("infrastructure", "yes", None),
        ("rgla", "2 - Not listed", "no"),
    ],
)
def test_closed_lists(column, cell, meaning):
    assert CLOSED_LISTS[column](cell) == meaning


@pytest.mark.parametrize(
    ("row", "column", "words"),
    [
        ("DE20,1,,,,", "cic", '"DE20" is not a known CIC code'),
        ("QQ21,1,,,,", "cic", "not a known CIC code"),
        (",1,2,2,,", "cic", "Say what the asset is"),
        ("DE21,1,8,2,,", "step", "0 to 6"),
        ("DE21,1,2,,,EUR", "duration", "Give its duration"),
        ("DE11,1,2,2,Germny,", "country", "not a country"),
        ("DE11,1,2,2,DE,EUE", "currency", "not a currency"),
    ],
)
def test_a_bad_row_is_named(row, column, words):
    assets = table(f"cic,C0170,step,duration,country,currency\nDE31,5,,,,EUR\n{row}")
    assert_refused(refusals(derive_assets, assets, "solvency2-2026"), "row 1", column, words)


@pytest.mark.parametrize(
    ("holdings", "column", "words"),
    [
        ("F,G,LU41,1\nG,F,LU41,1", "fund", "holds itself"),
        ("F,,DE31,60\nF,,DE31,30", "weight", "add up to 90"),
        ("F,,DE21,1", "duration", "Give its duration"),
    ],
)
def test_a_bad_holding_is_named_in_its_own_table(holdings, column, words):
    assets, funds = table("id,cic,value\nE,DE31,1\nF,LU41,5"), table(f"fund,id,cic,weight,step\n{holdings}")
    found = refusals(derive_assets, assets, "solvency2-2026", funds=funds, currency="EUR")
    assert_refused(found, "row 0", column, words)


@pytest.mark.parametrize(("title", "value"), [("C0170", 100), ("value", 80)])
def test_the_template_s_amounts_are_never_converted(title, value):
    assets = table(f"cic,{title},currency\nUS31,100,USD")
    found = derive_assets(assets, currency="EUR", exchange_rates={"USD": 0.8})
    assert found.workings[["currency", "value"]].to_numpy().tolist() == [["USD", value]]


TWO_CURRENCIES = "id,cic,currency,value,collateral\nA,DE31,EUR,1000,\nB,XT81,JPY,160000,80000"


def two_tables(text):
    whole = table(text)
    return {"table": whole[["id", "value"]], "details": whole.drop(columns="value")}


@pytest.mark.parametrize(
    "tables",
    [
        {"table": table(TWO_CURRENCIES)},
        two_tables(TWO_CURRENCIES),
        {"table": table("id,cic,value\nF,LU41,2000"), "funds": table(TWO_CURRENCIES).assign(fund="F")},
    ],
    ids=["positions", "details", "funds"],
)
def test_yen_and_euros_are_converted_and_never_just_added(tables):
    assert "no exchange rate from" in refusals(derive_assets, **tables, currency="EUR")[0][2]
    found = derive_assets(**tables, currency="EUR", exchange_rates={"JPY": 1 / 160})
    assert found.workings[["currency", "value"]].to_numpy().tolist()[-2:] == [["EUR", 1000], ["JPY", 1000]]


def test_the_second_table_gives_the_currency_and_converts_its_own_amounts():
    tables = two_tables(TWO_CURRENCIES)
    tables["details"] = tables["details"].assign(step=None, duration=1)
    found = derive_assets(**tables, study="solvency2-2026", currency="EUR", exchange_rates={"JPY": 1 / 160})
    # Art. 176(5)(c): collateral of 500 leaves a loan of 1,000 its 3%. Unconverted, it would halve them.
    assert found.workings["charge"][1] == pytest.approx(30)
    tables["table"] = tables["table"].rename(columns={"value": "C0170"})
    assert derive_assets(**tables, currency="EUR").workings["currency"].tolist() == ["EUR", "JPY"]
    tables["table"] = tables["table"].rename(columns={"C0170": "C0170 (EUR 000)"})
    assert derive_assets(**tables, currency="EUR").header["source.unit"] == 1000


@pytest.mark.parametrize("flows", ["currency,amount\nA,1,EUR,5\nA,2,USD,5", "amount\nA,1,€5\nA,2,$5"])
def test_an_assets_cash_flows_are_in_one_currency(flows):
    assets, flows = table("id,cic,value\nA,DE21,1"), table(f"id,time,{flows}")
    assert_refused(refusals(derive_assets, assets, cash_flows=flows), "row 1", "currency", "another currency")


def test_the_command_writes_both_files_or_neither(run, tmp_path):
    source, outputs = tmp_path / "list.csv", [tmp_path / "inputs.csv", tmp_path / "workings.csv"]
    command = (
        "derive",
        "assets",
        source,
        "--study",
        "solvency2-2027",
        "-o",
        outputs[0],
        "--workings",
        outputs[1],
    )
    source.write_text("C0290,C0170,C0280\nXT91,8,EUR\nXT90,1,EUR\n")
    status, out, err = run(*command)
    assert (status, "line 3" in out + err, any(path.exists() for path in outputs)) == (1, True, False)
    source.write_text("C0290,C0170,C0280\nXT91,8,EUR\n")
    assert run(*command).status == 0
    assert "market.property.exposure,8\n" in outputs[0].read_text()
    assert pd.read_csv(outputs[1])[["article", "stress", "charge"]].to_numpy().tolist() == [
        ["Art. 174", 0.25, 2]
    ]
