"""The installed qis.exe, typed into the Command Prompt. `make windows` runs these under Wine."""

import json
import shlex
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import qis_workbook as qis
from qis_workbook.writer.output import write_file
from tests.support.environment import ROOT, SAMPLES
from tests.test_docs import NOT_RUN, blocks, supply
from tools.try_page import try_page

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "win32", reason="for `make windows`")]

INPUTS = SAMPLES / "inputs" / "pfs_life.csv"
NAME = "Pojišťovna Δέλτα Générale"  # in no single code page


@pytest.fixture(autouse=True)
def _in_a_folder_with_spaces_and_accents(tmp_path, monkeypatch):
    folder = tmp_path / f"Clôture {NAME}"
    folder.mkdir()
    shutil.copy(INPUTS, folder / "année 1.csv")
    monkeypatch.chdir(folder)
    monkeypatch.delenv("QIS_CACHE")
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path / "Données locales"))


def typed(line, status=0):
    done = subprocess.run(line, shell=True, capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == status, (line, done.stderr)
    return done


def test_the_examples_of_the_readme():
    shutil.copytree(SAMPLES, SAMPLES.name)
    lines = "".join(blocks("README.md", "console")).splitlines()
    assert lines
    for line in lines:
        if not line.startswith(NOT_RUN):
            supply(ROOT / "README.md", shlex.split(line))
            typed(line)
    for program in blocks("README.md", "python"):
        subprocess.run([sys.executable, "-c", program], check=True, capture_output=True)


def test_an_output_is_filled_again_until_it_is_edited():
    for name, cache in [("First", ""), ("Second", ""), (NAME, "set QIS_CACHE=off&& ")]:
        typed(f'{cache}qis fill "année 1.csv" --set "general.name={name}" -o "Bilan é.xlsx"')
    assert qis.read("Bilan é.xlsx")["general.name"] == NAME
    with Path("Bilan é.xlsx").open("ab") as file:
        file.write(b" ")
    assert "would be lost" in typed('qis fill "année 1.csv" -o "BILAN É.XLSX"', status=2).stderr


def test_a_source_is_known_in_capitals():
    refusal = typed('qis export "année 1.csv" -o "ANNÉE 1.CSV" --force', status=2)
    assert "one of the sources" in refusal.stderr


def test_nothing_changes_while_another_program_holds_an_output_open():
    command = 'qis aggregate "année 1.csv" -o market.json --firms firms.csv --key key.csv'
    typed(command)
    before = {path: path.read_bytes() for path in Path().iterdir()}
    with Path("firms.csv").open("r+b"):  # the last to be written
        refusal = typed(command, status=2).stderr.splitlines()[-1]
    assert refusal.startswith("error: firms.csv cannot be written")
    assert "If it is open in Excel, close it" in refusal
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
    typed(command)


def test_a_program_that_holds_an_output_for_a_moment_is_waited_for(monkeypatch):
    write_file("a", b"old")
    with Path("a").open("rb") as scanner:
        monkeypatch.setattr("time.sleep", lambda _: scanner.close())
        write_file("a", b"new")
        assert scanner.closed
    assert Path("a").read_bytes() == b"new"


def test_a_console_in_code_page_850_shows_every_letter():
    line = f'qis fill "année 1.csv" --set "general.name={NAME}" -o é.xlsx && qis validate *.csv é.xlsx'
    command = [sys.executable, Path(__file__).with_name("console.py"), line, "screen.txt"]
    done = subprocess.run(
        command, creationflags=subprocess.CREATE_NO_WINDOW, capture_output=True, check=False
    )
    assert done.returncode == 0, done.stderr
    shown = Path("screen.txt").read_text("utf-8")
    assert [
        text for text in ("Wrote é.xlsx", f"{NAME}, pfs", "année 1.csv: accepted") if text not in shown
    ] == []


def test_what_is_redirected_is_utf_8_with_single_line_ends():
    typed(f'qis export "année 1.csv" --inputs --format csv --set "general.name={NAME}" > out.csv')
    assert f"general.name,{NAME}\r\n".encode() in Path("out.csv").read_bytes()


def test_a_closed_pipe_leaves_the_status_to_the_verdict():
    with subprocess.Popen(["qis", "cells", "pfs"], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as program:
        program.stdout.close()
        assert (program.stderr.read(), program.wait()) == (b"", 0)


def test_workers_read_and_write_as_one_process_does():
    Path("Reçus").mkdir()
    for number in range(3):
        who = {"general.name": f"{NAME} {number}", "general.id": f"F{number}"}
        qis.read(INPUTS).update(who).write(f"Reçus/{NAME} {number}.xlsx")
    reports = json.loads(typed("qis validate Reçus\\*.xlsx --format json -j 2").stdout)
    assert reports == [qis.validate(path).to_dict() for path in sorted(Path("Reçus").iterdir())]
    for _ in range(2):
        typed('qis upgrade Reçus -o "Mis à jour" -j 2')
    assert qis.read(f"Mis à jour/{NAME} 2.xlsx")["general.name"] == f"{NAME} 2"


def test_the_page_is_served():
    try_page(Path("année 1.csv"))


def test_a_port_in_use_is_not_shared():
    with socket.create_server(("127.0.0.1", 0)) as other:
        refusal = typed(f"qis serve --no-browser --port {other.getsockname()[1]}", status=2)
    assert "is in use" in refusal.stderr
