"""Resubmissions, absurd returns, and the register that shows them."""

import io
import json
import os
import shutil
from pathlib import Path

import openpyxl
import pytest

import qis_workbook as qis
from qis_workbook.supervisor import aggregate, read_many, register, validate_many
from tests.supervisor.markets import FLOOD, flood_return, saved, varied_floods

STUDY = ("--study", FLOOD, "-j1")


def on_days(folder, *days):
    for file, day in zip(sorted(folder.iterdir()), days, strict=True):
        os.utime(file, (1.2e9 + day * 86_400,) * 2)
    return folder


@pytest.mark.parametrize(
    ("versions", "days", "counts", "why"),
    [
        ([{"capital": 31}, {"capital": 32}], (2, 1), 0, "latest accepted version, saved 2008-01"),
        ([{"capital": 31}, {"capital": 32}], (1, 1), 1, "last by name"),
        ([{}, {}], (1, 2), 1, "the same inputs"),
        ([{}, {"insured": -1}], (1, 2), 0, "only accepted version. A later one was rejected"),
        ([{}, {"insured": "lots"}], (1, 2), 0, "A later one was rejected"),
        ([{}, {"date": "2006-12-31"}], (1, 2), 0, "latest accepted version for 2005-12-31"),
    ],
)
def test_one_version_counts_and_the_operator_is_told_which(tmp_path, run, versions, days, counts, why):
    returns = [*(flood_return(0, **changes) for changes in versions), flood_return(1)]
    on_days(saved(tmp_path, returns), *days, 0)
    file = str(tmp_path / f"secret0{counts}.json")
    row, _ = register(tmp_path, study=FLOOD).rows
    assert (row["file"], row["versions"], row["counts"], why in row["why"]) == (file, 2, True, True)
    market = aggregate(tmp_path, study=FLOOD, disclosure=None)
    assert market.rows[1]["total"] == returns[counts]["result.capital"] + 30
    assert file in market.left_out[0].message
    assert f"{file} counts" in run("validate", tmp_path, *STUDY).err


def test_a_return_without_an_identifier_does_not_join_two_undertakings(tmp_path):
    saved(
        tmp_path,
        [
            flood_return(0, name="Alpha Re A.G.", id=None),
            *(flood_return(n, name="alpha re AG") for n in (1, 2)),
        ],
    )
    assert [row["versions"] for row in register(tmp_path, study=FLOOD).rows] == [2, 1]


@pytest.mark.parametrize(
    "slip",
    [
        {"insured": 2e8, "capital": 6e6, "unit": 1000},
        {"insured": 2e5, "capital": 6e3},
        {"insured": 2e10, "capital": 6e6},
        {"insured": 2e8, "capital": 6e6, "currency": "SEK", "eur_rate": 106},
    ],
)
def test_an_absurd_return_is_named_and_no_other(tmp_path, run, slip):
    saved(tmp_path, [*varied_floods(12), flood_return(12, **slip)])
    told = [line for line in run("aggregate", tmp_path, *STUDY).err.splitlines() if line.startswith("Check")]
    assert [line.split()[1] for line in told] == [f"{tmp_path / 'secret12.json'},"]
    assert [row["id"] for row in register(tmp_path, study=FLOOD).rows if row["doubts"]] == ["SECRET-12"]


@pytest.fixture
def inbox(tmp_path):
    returns = [
        flood_return(0, unit=1000),
        flood_return(1, -1),
        flood_return(2, name="=1+1"),
        flood_return(2, capital=10, name="=1+1"),
    ]
    folder = saved(tmp_path / "in", returns)
    (folder / "torn.xlsx").write_bytes(b"PK\x03\x04 and no more")
    return folder


def test_one_reading_gives_the_register_and_the_market(inbox):
    ticks = []
    intake = read_many(inbox, study=FLOOD, progress=lambda *tick: ticks.append(tick))
    shutil.rmtree(inbox)
    assert ticks == [(done, 5) for done in range(1, 6)]
    fields = ("name", "verdict", "counts", "errors", "result.charge", "result.ratio")
    assert [tuple(row[name] for name in fields) for row in intake.register().rows][:2] == [
        ("=1+1", "accepted", True, 0, 20, 0.5),
        ("Secret Mutual 0", "accepted", True, 0, 20_000, 1.5),
    ]
    assert intake.register().summary == "4 undertakings, from 5 files: 2 accepted, 1 rejected, 1 unreadable."
    assert intake.market(disclosure=None).rows[0]["total"] == 20_020


@pytest.mark.parametrize(
    "text",
    [
        "Name;ID;Country\nAnother name;secret-0;NL\n;SECRET-1;\nSilent, Mutual;X9;FR\n",
        "SECRET-0\nsecret mutual 1\n\nSilent, Mutual\n",
        '\ufeffname\r\nSecret Mutual 0\r\nSecret Mutual 1\r\n"Silent, Mutual"\r\n',
    ],
)
def test_who_has_not_answered(inbox, run, text):
    (inbox / "expected.csv").write_text(text, encoding="utf-8")
    outcome = run("register", inbox, *STUDY, "--expected", inbox / "expected.csv", "--format", "json")
    assert [(row["name"], row["verdict"], row["expected"]) for row in json.loads(outcome.out)] == [
        ("=1+1", "accepted", False),
        ("Secret Mutual 0", "accepted", True),
        ("Secret Mutual 1", "rejected", True),
        ("Silent, Mutual", "no answer", True),
        (None, "unreadable", False),
    ]


def test_the_expected_list_may_be_a_workbook_and_is_never_guessed_or_replaced(inbox, run):
    book = openpyxl.Workbook()
    for row in (["Participants"], ["Contact", "Identifier"], ["Anna", 1234]):
        book.active.append(row)
    book.save(expected := inbox / "expected.xlsx")
    listed = register(inbox, study=FLOOD, expected=expected)
    assert [row["id"] for row in listed.rows if not row["versions"]] == ["1234"]
    assert listed.summary.endswith("1 unreadable, 1 no answer.")
    assert "one of the sources" in run("register", inbox, *STUDY, "--expected", expected, "-o", expected).err
    with pytest.raises(qis.UsageError, match="no column headed id or name"):
        read_many(inbox, study=FLOOD).register(io.BytesIO(b"A;1\nB;2\n"))


def test_the_workbook_filters_and_its_links_lead_to_the_right_place(inbox, run):
    path = inbox.parent / "out" / "register.xlsx"
    assert run("register", inbox, *STUDY, "-o", path).status == 2
    book = openpyxl.load_workbook(path)
    sheet = book["Register"]
    headings, *rows = sheet[sheet.auto_filter.ref]
    assert (len(rows), sheet.protection.sheet, rows[0][0].value, rows[0][0].data_type) == (
        4,
        False,
        "=1+1",
        "s",
    )
    first, _, rejected, _ = ({h.value: cell for h, cell in zip(headings, row, strict=True)} for row in rows)
    assert (first["Coverage"].value, first["Versions"].value) == (0.5, 2)
    assert (path.parent / first["File"].hyperlink.target.replace("\\", "/")).samefile(inbox / "secret03.json")
    for heading in ("Errors", "Versions"):
        tab, address = rejected[heading].hyperlink.location.split("!")
        assert book[tab.strip("'")][address].value == "Secret Mutual 1"


def test_a_register_of_unreadable_files_and_our_own_reports_in_the_folder(inbox, run):
    for suffix in ("xlsx", "html", "csv", "json", "txt"):
        register(inbox, study=FLOOD).write(inbox / f"register.{suffix}")
        register(inbox / "torn.xlsx").write(inbox / f"torn register.{suffix}")
    assert [Path(report.file).stem[:4] for report in validate_many(inbox, study=FLOOD)] == [
        *["secr"] * 4,
        "torn",
    ]
    assert "Secret Mutual 1: rejected" in run("register", inbox, *STUDY).out
