import io
from datetime import date

import openpyxl
import pandas as pd
import pytest

from qis_workbook.errors import InputError, UnreadableError, UsageError
from qis_workbook.model.types import AMOUNT, COUNT, DATE, RATIO, SHARE, TEXT, choice
from qis_workbook.reader import limits
from qis_workbook.reader.spelling.values import Conventions
from qis_workbook.reader.tables.typed import Column, read_table

BONDS = [
    Column("name", TEXT),
    Column("market_value", AMOUNT, aliases=("MV",)),
    Column("rating", choice("AA", "A"), required=False),
    Column("maturity", DATE, required=False),
    Column("share", SHARE, required=False),
]


def text(content):
    return io.BytesIO(content.encode())


def workbook(**tabs):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for name, rows in tabs.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return io.BytesIO(buffer.getvalue())


def faults(source):
    with pytest.raises(InputError) as caught:
        read_table(source, BONDS)
    return [(finding.place, finding.key, finding.rule) for finding in caught.value.findings]


@pytest.mark.parametrize(
    "source",
    [
        text("Bonds\nname,market_value,rating,maturity\n007,1.234,AA,2010-04-03\n\n'=B,1200,,2010-12-31"),
        text("Bonds\n MV ;Name;Rating;Maturity;x\n1,234;007;aa;03/04/2010\n;;\n1.200,0;=B;n/a;31/12/2010;?"),
        workbook(
            Bonds=[
                ["Bonds"],
                [None, "NAME", "Market value", "Rating", "Maturity"],
                [None, "007", 1.234, "AA", date(2010, 4, 3)],
                [],
                [None, "'=B", "1 200", None, 40543],
            ]
        ),
    ],
    ids=["commas", "semicolons", "workbook"],
)
def test_the_same_table_however_it_is_written(source):
    index = pd.Index([3, 5], name="row")
    expected = {
        "name": pd.Series(["007", "=B"], index, object),
        "market_value": [1.234, 1200],
        "rating": pd.Series(["AA", None], index, object),
        "maturity": pd.Series(["2010-04-03", "2010-12-31"], index, "datetime64[s]"),
        "share": [float("nan")] * 2,
    }
    pd.testing.assert_frame_equal(read_table(source, BONDS), pd.DataFrame(expected, index), check_exact=True)


def test_every_bad_cell_is_reported():
    rows = 'name,MV,rating,share\na,x,B,\nb,"1,200",A,40\nTotal,,,\nc,1,5,A,0\nd,-1\ne,1,5,A,'
    assert faults(text(rows)) == [
        ("line 2", "market_value", "input.type"),
        ("line 2", "rating", "input.choice"),
        ("line 3", "market_value", "input.ambiguous"),
        ("line 3", "share", "input.range"),
        ("line 4", "market_value", "input.required"),
        ("line 5", None, "input.type"),
        ("line 6", "market_value", "input.range"),
    ]
    with pytest.raises(InputError, match=r"cut in two.* Likewise at line 7\."):
        read_table(text(rows), BONDS)


def test_faults_in_a_workbook_have_an_address():
    assert faults(workbook(Bonds=[["name", "MV", "share"], ["a", "#REF!", "=1/2"]])) == [
        ("Bonds!B2", "market_value", "input.error-value"),
        ("Bonds!C2", "share", "input.type"),
    ]


def test_a_share_typed_as_a_whole_number_suggests_the_percentage():
    with pytest.raises(InputError, match="If 40% is meant"):
        read_table(text("name,MV,share\na,1,40"), BONDS)


def test_a_given_convention_wins():
    frame = read_table(text("name,MV\na,1.200"), BONDS, conventions=Conventions("comma"))
    assert frame["market_value"].tolist() == [1200]


def test_a_separator_at_the_end_of_every_row():
    assert read_table(text("name,MV\n1,2,\n3,4,"), BONDS)["market_value"].tolist() == [2, 4]


@pytest.mark.parametrize(
    "source",
    [
        text("Term\nterm;2005;EUR\n1;2,5%;0,03\n2;3%"),
        workbook(A=[["term", 2005, "EUR"], [1, 0.025, 0.03], [2, 0.03]]),
    ],
    ids=["csv", "workbook"],
)
def test_a_wide_table_keeps_its_other_columns(source):
    frame = read_table(source, [Column("term", COUNT)], others=RATIO)
    assert frame.fillna(-1).to_dict("list") == {"term": [1, 2], "2005": [0.025, 0.03], "EUR": [0.03, -1]}
    assert frame["term"].dtype == "int64"


def test_a_header_alone_is_an_empty_table():
    assert read_table(text("name,MV"), BONDS).shape == (0, 5)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("name,value\na,1", "no column headed market_value"),
        ("a,1", "no header row"),
        ("name,MV,market value\na,1,2", "more than one column for market_value"),
        ("name,MV,x,x\na,1,2,3", "more than one column for x"),
        ("name;MV;\na;1;2", "no title in column 3"),
    ],
)
def test_a_faulty_header(content, words):
    with pytest.raises(UnreadableError, match=words):
        read_table(text(content), BONDS, others=RATIO)


def test_the_sheet_must_be_named_when_several_fit():
    tabs = {"Life": [["name", "MV"], ["a", 1]], "Non-life": [["name", "MV"], ["b", 2]]}
    assert read_table(workbook(**tabs), BONDS, sheet="nonlife")["name"].tolist() == ["b"]
    with pytest.raises(UnreadableError, match="Life, Non-life"):
        read_table(workbook(**tabs), BONDS)
    with pytest.raises(UsageError, match="no sheet Health"):
        read_table(workbook(**tabs), BONDS, sheet="Health")


def test_the_cell_limit(monkeypatch):
    monkeypatch.setattr(limits, "MAX_TABLE_CELLS", 5)
    with pytest.raises(UnreadableError, match="more than 5 cells"):
        read_table(text("name,MV\na,1\nb,2\nc,3"), BONDS)
