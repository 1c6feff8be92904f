"""Returns in zip archives and uploads, and the marked copies of many returns."""

import io
import json
import zipfile

import openpyxl
import pytest

import qis_workbook as qis
from qis_workbook.reader import limits
from qis_workbook.supervisor import read_many, register, validate_many
from qis_workbook.writer.reports.document import Document
from qis_workbook.writer.reports.formats import render
from tests.supervisor.cover import NEW, OLD, uploads
from tests.supervisor.markets import FLOOD, flood_return, saved

STUDY = ("--study", FLOOD, "-j1")


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, json.dumps(content) if isinstance(content, dict) else content)
    return path


def workbook(number, insured=1000):
    qis.read(flood_return(number, insured), study=FLOOD).write(stream := io.BytesIO())
    return stream.getvalue()


def test_an_archive_is_read_like_a_folder_whether_named_found_or_uploaded(tmp_path, run):
    files = {"NL/a.xlsx": workbook(0), "b.json": flood_return(1, -1), "letter.txt": "Dear all"}
    files |= {
        "__MACOSX/NL/a.xlsx": "x",
        "inner.zip": zipped(io.BytesIO(), {"c.json": flood_return(2)}).getvalue(),
    }
    path = zipped(tmp_path / "post.zip", files)
    upload = io.BytesIO(path.read_bytes())
    upload.name = str(path)
    for source in (path, tmp_path, upload):
        assert [(each.file, each.verdict) for each in validate_many(source, study=FLOOD)] == [
            (f"{path}/NL/a.xlsx", "accepted"),
            (f"{path}/b.json", "rejected"),
            (f"{path}/inner.zip", "unreadable"),
        ]
    assert "3 returns: 1 accepted" in run("validate", path, *STUDY).out
    assert "one of the sources" in run("validate", path, *STUDY, "-o", path).err


def test_a_damaged_or_oversized_archive_costs_only_itself(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ARCHIVED_BYTES", 15_000)
    for name in "ab":
        zipped(tmp_path / f"{name}.zip", {"a.json": json.dumps(flood_return(0)).ljust(10_000)})
    (tmp_path / "c.zip").write_bytes((tmp_path / "a.zip").read_bytes()[:-30])
    (tmp_path / "d.zip").write_bytes(workbook(1))
    sound, large, torn, misnamed = validate_many(tmp_path, study=FLOOD)
    assert sound.verdict == misnamed.verdict == "accepted"
    assert "unzip to more than" in large.findings[0].message
    assert "damaged" in torn.findings[0].message


def test_the_name_of_an_upload_is_never_opened(tmp_path):
    upload = io.BytesIO(b"")
    upload.name = str(saved(tmp_path, [flood_return(0)]) / "secret00.json")
    assert "is empty" in read_many(upload, study=FLOOD).reports[0].findings[0].message


def test_uploads_of_one_name_are_told_apart():
    first, second = uploads([{"assets": 1}, {"assets": 2}])
    second.name = first.name
    files = [row["file"] for row in register([first, second], study=OLD).rows]
    assert files == ["secret0.json", "secret0.json (2)"]


@pytest.mark.slow
def test_each_participant_gets_its_own_marked_copy_which_is_not_read_again(tmp_path, run):
    folder = saved(tmp_path / "in", [flood_return(0)])
    (folder / "secret00.xlsx").write_bytes(workbook(1))
    (folder / "torn.xlsx").write_bytes(b"PK\x03\x04")
    zipped(folder / "post.zip", {"../../up.xlsx": workbook(2, -1)})
    for _ in range(2):
        outcome = run("validate", folder, *STUDY, "--annotate", folder / "marked")
        assert "4 returns: 2 accepted, 1 rejected, 1 unreadable" in outcome.out
    assert "Wrote 3 marked workbooks" in outcome.err
    copies = {each.name: qis.read(each, study=FLOOD)["general.id"] for each in folder.glob("marked/*.xlsx")}
    assert copies == {
        "secret00.xlsx": "SECRET-0",
        "secret00.xlsx.xlsx": "SECRET-1",
        "post.zip_.._.._up.xlsx": "SECRET-2",
    }
    sheets = openpyxl.load_workbook(folder / "marked" / "post.zip_.._.._up.xlsx")
    assert "Rejected: 1 error" in str([list(sheet.values) for sheet in sheets])


@pytest.mark.parametrize(
    ("name", "advice"), [(".", "folder of their own"), ("NL", "of their own"), ("m.xlsx", "a folder")]
)
def test_marked_copies_never_go_among_the_returns(tmp_path, run, name, advice):
    saved(tmp_path / "NL", [flood_return(0)])
    assert advice in run("validate", tmp_path, *STUDY, "--annotate", tmp_path / name).err
    assert len(list(tmp_path.rglob("*"))) == 2


@pytest.mark.parametrize("kind", ["stress report", "allocation report", "capital projection"])
def test_a_steering_report_is_not_taken_for_a_return(tmp_path, kind):
    (upload,) = uploads([{"assets": 1, "funds": 2}])
    (tmp_path / "a.json").write_bytes(upload.getvalue())
    (tmp_path / "report.xlsx").write_bytes(render(Document(kind, "Alpha"), ".xlsx"))
    assert len(validate_many(tmp_path, study=OLD)) == 1


def test_a_return_that_its_sender_titled_a_report_is_read(tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(workbook(1)))
    book.properties.title = "Alpha Life: solvency report"
    book.save(saved(tmp_path, [flood_return(0)]) / "alpha.xlsx")
    assert len(validate_many(tmp_path, study=FLOOD)) == 2


def test_an_impact_report_in_the_folder_is_skipped(tmp_path):
    (upload,) = uploads([{"assets": 1, "funds": 2}])
    (tmp_path / "a.json").write_bytes(upload.getvalue())
    for suffix in ("xlsx", "json", "csv"):
        qis.impact(qis.read(tmp_path / "a.json", study=OLD), NEW).write(tmp_path / f"impact.{suffix}")
    assert len(validate_many(tmp_path, study=OLD)) == 1
