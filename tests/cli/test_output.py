"""What a command writes, and how it ends when the system refuses."""

import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from qis_workbook.cli.app import expanded
from qis_workbook.errors import UsageError
from qis_workbook.writer.output import write_file, write_files
from tests.support.environment import SAMPLES

posix = pytest.mark.skipif(os.name != "posix", reason="needs links, modes and /dev/full")
INPUTS = SAMPLES / "inputs" / "pfs_life.csv"


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def contents():
    return {path.name: path.read_text() for path in Path().iterdir()}


@posix
@pytest.mark.parametrize("name", ["a.csv", "new/../a.csv", "soft.csv", "hard.csv"])
def test_a_source_is_not_replaced_under_any_name(name):
    Path("a.csv").write_text("source")
    Path("soft.csv").symlink_to("a.csv")
    Path("hard.csv").hardlink_to("a.csv")
    with pytest.raises(UsageError, match="one of the sources"):
        write_file(name, b"result", sources=["a.csv"])
    assert set(contents().values()) == {"source"}


@posix
def test_a_replaced_file_keeps_its_mode_and_its_links():
    Path("key.csv").touch(0o640)
    Path("link.csv").symlink_to("key.csv")
    write_file("link.csv", b"new")
    assert (Path("key.csv").stat().st_mode & 0o777, Path("link.csv").is_symlink()) == (0o640, True)
    assert contents() == {"key.csv": "new", "link.csv": "new"}


def test_outputs_are_written_all_or_none(monkeypatch):
    def as_if_open_in_excel(self, target, replace=Path.replace):
        if target.name == "c":
            raise PermissionError(errno.EACCES, "Permission denied")
        return replace(self, target)

    Path("a").write_text("old")
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", as_if_open_in_excel)
        with pytest.raises(UsageError, match=r"^c cannot be written.*open in Excel"):
            write_files([(name, b"new") for name in "abc"])
    assert contents() == {"a": "old"}
    with pytest.raises(UsageError, match="two outputs"):
        write_files([("b", b"1"), ("new/../B", b"2")])
    write_files([(name, b"new") for name in "abc"])
    assert contents() == dict.fromkeys("abc", "new")


def test_wildcards_skip_lock_files_and_brackets_mean_themselves():
    for name in ("return[1].xlsx", "return1.xlsx", "~$return1.xlsx"):
        Path(name).touch()
    assert expanded(["*.xlsx"]) == ["return1.xlsx", "return[1].xlsx"]
    assert expanded(["return[1].xlsx", "return[1].*", "*.csv"]) == [
        "return[1].xlsx",
        "return[1].xlsx",
        "*.csv",
    ]


@pytest.mark.parametrize("error", [OSError(errno.EIO, "Input/output error"), MemoryError(), UnicodeError()])
def test_an_error_of_the_system_is_one_line_and_status_2(run, monkeypatch, error):
    def fail(*arguments, **options):
        raise error

    monkeypatch.setattr("qis_workbook.cli.app.app", fail)
    outcome = run("studies")
    assert (outcome.status, outcome.err[:7], outcome.err.count("\n")) == (2, "error: ", 1)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a full disk")
def test_a_full_disk_behind_a_short_result():
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-m", "qis_workbook", "--version"]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)


@posix
@pytest.mark.parametrize(("extra", "status"), [("", 0), ("no.such.key,1", 1)])
def test_a_closed_pipe_leaves_the_status_to_the_verdict(extra, status):
    Path("a.csv").write_text(INPUTS.read_text("utf-8") + extra, "utf-8")
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "qis_workbook", "validate", "a.csv"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, text=True, check=False)
    os.close(writer)
    assert (done.returncode, done.stderr) == (status, "")


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have no such names")
def test_files_with_names_in_latin_1(run):
    name = os.fsdecode(b"caf\xe9")
    shutil.copy(INPUTS, f"{name}.csv")
    Path(f"{name}.toml").write_text('study = "pfs"')
    assert run("template", "pfs", "--parameters", f"{name}.toml", "-o", "t.xlsx").status == 0
    assert run("validate", f"{name}.csv", "--annotate", "marked.xlsx").status == 0
