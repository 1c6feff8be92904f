"""`qis validate` on folders, and `validate_many`."""

import json
import multiprocessing
import os
import shutil
import subprocess
import sys
import zipfile
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest

import qis_workbook as qis
from qis_workbook.supervisor import aggregate, validate_many
from qis_workbook.supervisor.inbox.workers import Run
from qis_workbook.validation.report import unreadable
from tests.supervisor.markets import FLOOD, flood_return, saved, scaled_sample, varied_floods
from tests.support.environment import SAMPLES
from tests.support.returns import sample

STUDY = ("--study", FLOOD)


@pytest.fixture
def inbox(tmp_path):
    """Two sound returns, two with a negative sum insured, and a damaged workbook."""
    folder = saved(tmp_path / "inbox", [flood_return(n, insured) for n, insured in enumerate([9, -1, 7, -2])])
    (folder / "torn.xlsx").write_bytes(b"PK\x03\x04 and no more")
    return folder


def test_a_folder_gives_a_line_for_each_return_and_the_most_frequent_findings(inbox, run):
    outcome = run("validate", inbox, *STUDY)
    lines = outcome.out.splitlines()
    assert [line.split(": ")[1].split()[0] for line in lines[:5]] == [
        *["accepted", "rejected"] * 2,
        "unreadable",
    ]
    assert "is damaged" in lines[4]
    assert lines[6] == "5 returns: 2 accepted, 2 rejected, 1 unreadable."
    assert lines[10].split()[:3] == ["2", "error", "input.range"]
    assert outcome.err == ""


@pytest.mark.slow
def test_a_folder_exits_with_its_worst(inbox, run):
    statuses = []
    for names in ((), ["torn.xlsx"], ["secret01.json", "secret03.json"]):
        for name in names:
            (inbox / name).unlink()
        statuses.append(run("validate", inbox, *STUDY).status)
    assert statuses == [2, 1, 0]


@pytest.mark.slow
def test_lock_files_and_unrelated_files_are_skipped_and_counted(tmp_path, run):
    saved(tmp_path / "NL", [flood_return(1)])
    qis.read(flood_return(2), study=FLOOD).write(tmp_path / "book.xlsx")
    (tmp_path / "book.xlsx").rename(tmp_path / "misnamed.dat")
    for name in ("~$book.xlsx", "._book.xlsx", "letter.pdf", "notes.txt", "contacts.csv"):
        (tmp_path / name).write_text("name,phone\nAnna,123\n")
    with zipfile.ZipFile(tmp_path / "letter.docx", "w") as document:
        document.writestr("word/document.xml", "<document/>")
    (tmp_path / "torn.json").write_text('{"study": "flood", "general.na')
    (tmp_path / "empty.csv").touch()
    outcome = run("validate", tmp_path, *STUDY, "--format", "json")
    assert {Path(report["file"]).name: report["verdict"] for report in json.loads(outcome.out)} == {
        "secret00.json": "accepted",
        "misnamed.dat": "accepted",
        "torn.json": "unreadable",
        "empty.csv": "unreadable",
    }
    assert "Skipped 6 lock or unrelated files" in outcome.err


def test_a_file_that_is_named_keeps_its_findings_and_is_read_once(inbox, run):
    text = run("validate", inbox / "secret01.json", inbox, *STUDY).out
    assert (text.count("[input.range]"), text.count("secret01.json")) == (1, 1)


def test_a_folder_without_returns_is_refused(tmp_path, run):
    outcome = run("validate", tmp_path)
    assert (outcome.status, "There is no return in" in outcome.err) == (2, True)


@pytest.mark.slow
def test_an_output_in_the_folder_is_not_read_and_never_replaces_a_return(inbox, run):
    for _ in range(2):
        run("aggregate", inbox, *STUDY, "-o", inbox / "market.xlsx")
    assert "market.xlsx (" not in run("aggregate", inbox, *STUDY, "-o", inbox / "market.xlsx").err
    before = (inbox / "secret00.json").read_bytes()
    for command in ("validate", "aggregate"):
        assert "one of the sources" in run(command, inbox, *STUDY, "-o", inbox / "secret00.json").err
    assert (inbox / "secret00.json").read_bytes() == before


@pytest.mark.slow
def test_results_do_not_depend_on_who_does_the_work(inbox):
    alone = [qis.validate(path, study=FLOOD) for path in sorted(inbox.iterdir())]
    with ThreadPoolExecutor(4) as threads:
        for workers in ({}, {"jobs": 1}, {"jobs": 3}, {"executor": threads}):
            assert validate_many(inbox, study=FLOOD, **workers) == alone


@pytest.mark.slow
def test_a_study_file_and_parameters_reach_spawned_workers(tmp_path):
    folder = saved(tmp_path / "inbox", varied_floods(8))
    (tmp_path / "p.toml").write_text("flood.damage_ratio.coast = 0.04")
    options = {
        "study": FLOOD,
        "parameters": tmp_path / "p.toml",
        "what_if": {"flood.damage_ratio.coast": 0.08},
    }
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as spawned:
        rows = aggregate(folder, executor=spawned, **options).rows
    standard = aggregate(folder, study=FLOOD).rows[0]["total"]
    assert rows == aggregate(folder, **options).rows
    assert (rows[0]["total"], rows[0]["total_after"]) == pytest.approx((2 * standard, 4 * standard))


def fragile(file):
    if "fatal" in file.name:
        os._exit(1)
    if "odd" in file.name:
        raise ZeroDivisionError("odd")
    return qis.Report(str(file), "flood", ())


@pytest.mark.parametrize("jobs", [1, 3, None])
@pytest.mark.slow
def test_a_dead_worker_or_an_exception_costs_only_its_file(jobs):
    names = {0: "fatal", 5: "odd", 11: "fatal", 12: "fatal", 19: "fatal"}
    files = [Path(f"{number} {names.get(number)}") for number in range(20)]
    ticks = []
    with ProcessPoolExecutor(2) as pool:
        reports = Run(fragile, unreadable, lambda *_: ticks.append(1)).over(
            files, None if jobs else pool, jobs
        )
    assert [report.file for report in reports] == list(map(str, files))
    assert [number for number, report in enumerate(reports) if report.verdict == "unreadable"] == list(names)
    assert "ZeroDivisionError" in reports[5].findings[0].message
    assert "died" in reports[11].findings[0].message
    assert len(ticks) == 20


def test_the_operators_own_faults_are_refused_once(inbox, tmp_path, run):
    (tmp_path / "p.toml").write_text("flood.recover = 0.5")
    for command, option in (("validate", "--parameters"), ("aggregate", "--what-if")):
        outcome = run(command, inbox, *STUDY, option, tmp_path / "p.toml")
        assert (outcome.status, outcome.out, outcome.err.count("Did you mean flood.recovery")) == (2, "", 1)
    with pytest.raises(qis.UsageError, match="name or its file"):
        validate_many(inbox, study=qis.study(FLOOD), jobs=2)


def test_parameters_for_one_study_cost_only_the_returns_of_another(tmp_path):
    saved(tmp_path, [scaled_sample("qis2_life", 1, 1)])
    shutil.copy(SAMPLES / "inputs" / "qis5_life.csv", tmp_path)
    reports = validate_many(tmp_path, parameters={"study": "qis2", "market.equity.shock": 0.5})
    assert [report.verdict for report in reports] == ["unreadable", "accepted"]


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
@pytest.mark.slow
def test_a_terminal_shows_progress_and_the_results_stay_clean(inbox):
    screen, terminal = os.openpty()
    command = [sys.executable, "-m", "qis_workbook", "validate", inbox, *STUDY, "--format", "json"]
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "60"}
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=terminal, env=environment, check=False)
    drawn = os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)
    assert b"Reading" in drawn
    assert len(json.loads(done.stdout)) == 5


def test_an_output_never_replaces_a_return_of_the_folder_even_one_that_names_no_study(run, tmp_path):
    victim = tmp_path / "firm.csv"
    victim.write_text(text := "key,value\ngeneral.name,A\n")
    assert run("validate", tmp_path, "--study", "pfs", "-j", 1, "-o", victim).status == 2
    assert victim.read_text() == text


@pytest.mark.slow
def test_our_own_reports_and_a_named_lock_file_are_skipped(run, tmp_path):
    sample("pfs_life").write(tmp_path / "a.xlsx")
    for name in ("m.xlsx", "m.json", "m.csv", "m.xlsx"):
        assert run("aggregate", tmp_path, "-j", 1, "-o", tmp_path / name).status == 0
    assert run("validate", tmp_path, "-j", 1, "-o", tmp_path / "v.json").status == 0
    (tmp_path / "~$a.xlsx").write_bytes(b"lock")
    assert len(validate_many([tmp_path, tmp_path / "~$a.xlsx"])) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork and signals")
@pytest.mark.slow
def test_workers_end_with_their_parent():
    program = (
        "import os, signal, pathlib; from qis_workbook.supervisor.inbox.workers import Run\n"
        "def job(file): os.kill(os.getppid(), signal.SIGKILL); signal.pause()\n"
        "Run(job, max).over([pathlib.Path('a')], None, 1)"
    )
    # The worker holds the pipe open for as long as it lives, so this returns only once it has ended.
    done = subprocess.run([sys.executable, "-c", program], stdout=subprocess.PIPE, timeout=120)
    assert done.returncode == -9
