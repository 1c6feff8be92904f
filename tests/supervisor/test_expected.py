"""The list of those expected, however it is saved."""

import io
import json

import openpyxl
import pytest

import qis_workbook as qis
from qis_workbook.supervisor import read_many
from tests.supervisor.markets import FLOOD, flood_return, saved

TABLE = [["Name", "ID"], ["Secret Mutual 0", "SECRET-0"], ["Zürich, Silent", "X9"], ["Renamed", 17]]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    returns = [flood_return(0), flood_return(1, id="0017"), flood_return(2)]
    return saved(tmp_path_factory.mktemp("returns"), returns)


@pytest.fixture(scope="module")
def intake(folder):
    return read_many(folder, study=FLOOD)


def workbook(*sheets):
    book = openpyxl.Workbook(write_only=True)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def listed(intake, content):
    return intake.register(io.BytesIO(content.encode() if isinstance(content, str) else content))


@pytest.mark.parametrize(
    "content",
    [
        "Name;ID;Country\nAnother name;secret-0;NL\n;17;\nZürich, Silent;X9;FR\n",
        'Undertaking name,LEI code\nSecret Mutual 0,SECRET-0\nSecret Mutual 1,0017\n"Zürich, Silent",X9\n',
        "Participants of 2005\n\nLEI\tInsurer\n5299A\tSecret Mutual 0\n"
        "5299B\tSecret Mutual 1\n5299C\tZürich, Silent\n",
        "id;lei;name;company\nSECRET-0;A;;\n17;B;;\nX9;C;Zürich, Silent;Group\n".encode("utf-16"),
        '\ufeffname\r\nSecret Mutual 0\r\nSecret Mutual 1\r\n"Zürich, Silent"\r\n',
        "SECRET-0\nsecret mutual 1\n\nZürich, Silent\n".encode("cp1252"),
        "```text\nSECRET-0\nsecret mutual 1\nZürich, Silent\n```\n",
        'name\n~~~csv\nSecret Mutual 0\nSecret Mutual 1\n"Zürich, Silent"\n~~~\n',
        workbook(TABLE),
        workbook([["Participants"], ["Country", "NL"], ["Confidential"]], [["As of March"], [], *TABLE]),
        workbook([["SECRET-0"], [17], ["Zürich, Silent"]]),
    ],
    ids=range(11),
)
def test_each_form_of_the_list_gives_the_same_register(intake, content):
    assert [(row["name"], row["verdict"], row["expected"]) for row in listed(intake, content).rows] == [
        ("Secret Mutual 0", "accepted", True),
        ("Secret Mutual 1", "accepted", True),
        ("Secret Mutual 2", "accepted", False),
        ("Zürich, Silent", "no answer", True),
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Gesellschaft,Kennung\nSecret Mutual 0,SECRET-0\n", "'Gesellschaft,Kennung.*no known heading"),
        ("Gesellschaft\nSecret Mutual 0\n", "no known heading"),
        ("SECRET-0,Secret Mutual 0\nX9,Silent\n", "Head its columns"),
        ("id,name\nSECRET-0,Secret Mutual 0\nX9,Zürich, Silent\n", "Put quotes"),
        ("id,name\nX8,Another market\nX9,Silent\n", "No line of .* matches a return"),
        ("id,name\n", "lists no undertaking"),
        (workbook(TABLE[1:]), "no column headed id or name"),
        (workbook([["Participants"]], [["SECRET-0"]]), "no column headed id or name"),
        (workbook(TABLE, TABLE), "several sheets"),
    ],
    ids=range(9),
)
def test_a_list_that_would_invent_firms_is_refused(intake, content, message):
    with pytest.raises(qis.UsageError, match=message.replace("'", ".")):
        listed(intake, content)


def test_a_name_does_not_stand_in_for_a_return_that_another_line_has(intake):
    rows = listed(intake, "id,name\nSECRET-0,Secret Mutual 0\nX9,Secret Mutual 0\n").rows
    assert [row["id"] for row in rows if row["verdict"] == "no answer"] == ["X9"]


def test_the_list_may_lie_among_the_returns_and_is_never_replaced(tmp_path, run):
    (expected := saved(tmp_path, [flood_return(0)]) / "expected.xlsx").write_bytes(workbook(TABLE))
    command = ("register", tmp_path, "--study", FLOOD, "-j1", "--expected", expected)
    verdicts = [row["verdict"] for row in json.loads(run(*command, "--format", "json").out)]
    assert verdicts == ["no answer", "accepted", "no answer"]
    assert "one of the sources" in run(*command, "-o", expected).err
