"""Absurd returns, and the register that shows them."""

import json
import os
import shutil
from pathlib import Path
from urllib.parse import unquote

import openpyxl
import pytest

from qis_workbook.supervisor import read_many, register, validate_many
from tests.supervisor.markets import FLOOD, flood_return, saved, varied_floods
from tests.support.environment import SAMPLES
from tests.support.returns import sample

STUDY = ("--study", FLOOD, "-j1")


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
    for number in (2, 3):
        (folder / f"secret0{number}.json").rename(folder / f"secret%20 v{number}.json")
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
    target = unquote(first["File"].hyperlink.target).replace("\\", "/")
    assert (path.parent / target).samefile(inbox / "secret%20 v3.json")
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


FORGERY = "Alpha\nBeta Mutual: rejected\r\x1b[2K\u2028\x85\u202eGamma"


@pytest.mark.parametrize("command", ["register", "aggregate", "validate", "upgrade", "fill", "diff"])
def test_no_name_of_a_firm_or_a_file_starts_a_line_or_commands_a_terminal(tmp_path, run, command):
    firm = {"study": "pfs", **sample("pfs_life").inputs, "general.name": FORGERY}
    (folder := tmp_path / "in").mkdir()
    name = "a" if os.name == "nt" else FORGERY
    for number in (1, 2):
        (last := folder / f"{name} v{number}.json").write_text(json.dumps(firm, default=str))
    (folder / f"{name}.pdf").write_text("A letter")
    arguments = {
        "upgrade": [folder, "-j1", "-o", tmp_path / "new"],
        "fill": [last, "-o", tmp_path / "a.xlsx"],
        "diff": [last, SAMPLES / "inputs" / "pfs_life.csv"],
    }
    outcome = run(command, *arguments.get(command, [folder, "-j1"]))
    text = outcome.out + outcome.err
    assert (outcome.status < 2, "Beta Mutual" in text or name == "a") == (True, True)
    assert [line for line in text.splitlines() if line.startswith("Beta") or not line.isprintable()] == []
