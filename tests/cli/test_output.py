"""What a command writes, and how it ends when the system refuses."""

import errno
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import qis_workbook as qis
from qis_workbook.errors import UsageError
from qis_workbook.writer.output import write_file, write_files
from tests.support.environment import SAMPLES

posix = pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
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

    write_file("a", b"old")
    changed = Path("a").stat().st_mtime_ns
    with monkeypatch.context() as patch:
        patch.setattr("time.sleep", lambda _: None)
        patch.setattr(Path, "replace", as_if_open_in_excel)
        with pytest.raises(UsageError, match=r"^c cannot be written.*open in Excel"):
            write_files([(name, b"new") for name in "abc"])
    assert (contents(), Path("a").stat().st_mtime_ns) == ({"a": "old"}, changed)
    with pytest.raises(UsageError, match="two outputs"):
        write_files([("b", b"1"), ("new/../B", b"2")])
    write_files([(name, b"new") for name in "abc"])
    assert contents() == dict.fromkeys("abc", "new")


@pytest.mark.parametrize("step", [1000, 10**7, 10**9, 2 * 10**9], ids=["share", "exFAT", "cloud", "FAT"])
def test_an_output_is_known_again_on_a_disk_that_keeps_coarse_times(monkeypatch, tmp_path_factory, step):
    def coarsen(name):
        time = Path(name).stat().st_mtime_ns // step * step
        os.utime(name, ns=(time, time))

    monkeypatch.setenv("QIS_CACHE", str(tmp_path_factory.mktemp("cache")))
    for content in (b"first", b"second"):
        write_file("a", content)
        coarsen("a")
    shutil.copy2("a", "copy")
    Path("a").write_text("edited")
    coarsen("a")
    for name in ("a", "copy"):
        with pytest.raises(UsageError, match="would be lost"):
            write_file(name, b"third")
    assert contents() == {"a": "edited", "copy": "second"}


def test_a_drive_that_numbers_all_files_alike_still_tells_source_from_output(monkeypatch):
    def unnumbered(path, stat=Path.stat, **options):
        state = stat(path, **options)
        times = {"st_atime_ns": state.st_atime_ns, "st_mtime_ns": state.st_mtime_ns}
        return os.stat_result((state.st_mode, 0, 0, *state[3:]), times)

    monkeypatch.setattr(Path, "stat", unnumbered)
    Path("source").write_text("mine")
    for content in (b"first", b"second"):
        write_file("a", content, sources=["source"])
    with pytest.raises(UsageError, match="one of the sources"):
        write_file("source", b"third", sources=["source"], force=True)
    assert contents() == {"source": "mine", "a": "second"}


def test_a_draft_that_a_kill_leaves_is_in_plain_sight_and_goes_with_the_next_run(monkeypatch):
    write_file("a", b"old")
    with monkeypatch.context() as killed:
        killed.setattr(Path, "replace", lambda *_: sys.exit())
        killed.setattr(Path, "unlink", lambda *_, **__: None)
        with pytest.raises(SystemExit):
            write_files([("a", b"new"), ("b", b"new")])
    left = contents()
    assert left.pop("a") == "old"
    assert [name[:14] for name in left] == ["qis-unfinished"]
    write_file("a", b"newer")
    assert contents() == {"a": "newer"}


WRITERS = {
    "template": ["template", "pfs", "-o", "out.xlsx"],
    "sample": ["sample", "pfs", "-o", "out.xlsx"],
    "fill": ["fill", "in/a.csv", "-o", "out.xlsx"],
    "export": ["export", "in/a.csv", "-o", "out.csv"],
    "report": ["report", "in/a.csv", "-o", "out.html"],
    "explain": ["explain", "in/a.csv", "general.name", "-o", "out.json"],
    "annotate": ["validate", "in/a.csv", "--annotate", "out.xlsx"],
    "register": ["register", "in", "-j", "1", "-o", "out.xlsx"],
    "aggregate": ["aggregate", "in", "-j", "1", "-o", "out.json"],
    "curve": ["curve", SAMPLES / "raw" / "fictional_swaps.csv", "-o", "out.csv"],
    "derive": ["derive", "credit", SAMPLES / "raw" / "exposures.csv", "--study", "qis2", "-o", "out.csv"],
}


@pytest.fixture
def source():
    Path("in").mkdir()
    return Path(shutil.copy(INPUTS, "in/a.csv"))


@pytest.mark.parametrize("name", WRITERS)
def test_a_command_replaces_its_own_output_until_that_is_edited(run, source, name):
    command, output = WRITERS[name], Path(WRITERS[name][-1])
    assert run(*command).status == 0
    source.write_text(source.read_text("utf-8").replace("general.name,", "general.name,New "), "utf-8")
    assert run(*command).status == 0
    edited, state = output.read_bytes() + b" ", output.stat()
    output.write_bytes(edited)
    os.utime(output, ns=(state.st_atime_ns, state.st_mtime_ns))  # as some programs keep a file's time
    refusal = run(*command)
    assert (refusal.status, "--force" in refusal.err, output.read_bytes()) == (2, True, edited)
    assert run(*command, "--force").status == 0
    assert output.read_bytes() != edited


@pytest.mark.usefixtures("source")
@pytest.mark.parametrize("name", ["template", "sample", "annotate", "register"])
def test_a_filled_return_gives_way_only_to_a_return(run, name):
    assert run(*WRITERS["sample"]).status == run(*WRITERS["template"]).status == 0
    assert run(*WRITERS["fill"], "--set", "general.name=Typed in").status == 0
    assert "holds a filled return" in run(*WRITERS[name]).err
    assert qis.read("out.xlsx")["general.name"] == "Typed in"


@pytest.mark.slow
def test_python_keeps_an_edited_workbook_and_a_copy_that_was_put_aside():
    filled = qis.read(INPUTS)
    filled.write("a.xlsx")
    filled.update({"general.name": "Other"}).write("a.xlsx")
    shutil.copy2("a.xlsx", "final.xlsx")
    workbook = openpyxl.load_workbook("a.xlsx")
    workbook.create_sheet("Our workings")
    workbook.save("a.xlsx")
    for name in ("a.xlsx", "final.xlsx"):
        with pytest.raises(UsageError, match="force=True"):
            filled.write(name)
    assert "Our workings" in openpyxl.load_workbook("a.xlsx")
    filled.study.write_template("a.xlsx", force=True)
    assert qis.read("a.xlsx").inputs == {}


def test_an_empty_or_an_equal_file_has_nothing_to_lose():
    Path("a").touch()
    Path("b").write_text("same")
    write_files([("a", b"same"), ("b", b"same")])
    assert contents() == dict.fromkeys("ab", "same")


def test_a_read_only_file_is_never_replaced():
    write_file("a", b"old")
    Path("a").chmod(0o444)
    with pytest.raises(UsageError, match="read-only"):
        write_file("a", b"new", force=True)
    assert contents() == {"a": "old"}


@pytest.mark.usefixtures("source")
def test_a_rerun_draws_a_new_key_and_keeps_the_earlier_one(run):
    command = [*WRITERS["aggregate"], "--firms", "firms.csv", "--key", "key.csv"]
    assert run(*command).status == 0
    first = Path("key.csv").read_bytes()
    again = run(*command)
    assert (again.status, "key.csv is kept as key (earlier 1).csv" in again.err) == (0, True)
    assert Path("key (earlier 1).csv").read_bytes() == first != Path("key.csv").read_bytes()
    assert "key.csv holds the key" in run("cells", "pfs", "-o", "key.csv").err


@pytest.mark.parametrize(
    "command", [["stress"], ["allocate"], ["project", "plan.toml"], ["impact", "--to", "qis1"]], ids=str
)
@pytest.mark.parametrize(("output", "advice"), [("a.pdf", "End it in .xlsx"), ("mine.csv", "--force")])
def test_a_report_is_refused_before_its_work(run, command, output, advice):
    """The work itself would be refused too, for this study, and in other words."""
    Path("mine.csv").write_text("mine")
    outcome = run(command[0], INPUTS, *command[1:], "-o", output)
    assert (outcome.status, advice in outcome.err) == (2, True)


def test_upgrade_keeps_what_is_in_its_folder_unless_forced(run, source):
    Path("a.csv").write_text("another firm's")
    assert run("upgrade", source, "-o", ".").status == 2
    assert run("upgrade", source, "-o", ".", "--force", "-j", 2).status == 0
    assert qis.read("a.csv").inputs == qis.read(source).inputs


def test_wildcards_skip_lock_files_and_brackets_mean_themselves(run):
    def found(*names):
        return [
            report["file"] for report in json.loads(run("validate", *names, "--format", "json", "-j", 1).out)
        ]

    for name in ("return[1].csv", "return1.csv", "~$return1.csv"):
        shutil.copy(INPUTS, name)
    assert sorted(found("*.csv")) == ["return1.csv", "return[1].csv"]
    assert found("return[1].csv") == found("return[1].*") == ["return[1].csv"]


@pytest.mark.usefixtures("source")
@pytest.mark.slow
def test_the_value_of_an_option_is_no_pattern_of_files(run):
    for name in ("balance.txt", "general.name=Stars"):
        Path(name).touch()
    rows = json.loads(run("aggregate", "in", "-j", 1, "--keys", "balance.*", "--format", "json").out)
    assert any(row["key"].startswith("balance.") for row in rows)
    assert json.loads(run("export", "in/*.csv", "--set", "general.name=S*").out)["general.name"] == "S*"


@pytest.mark.slow
def test_a_changed_parameter_is_named_with_what_validation_then_needs(run):
    inputs, change = SAMPLES / "inputs" / "qis2_life.csv", ["--set", "market.property.shock=30%"]
    told = run("export", inputs, *change, "-o", "a.json").err
    assert "market.property.shock. `qis validate` rejects" in told
    assert [run("validate", "a.json", *more).status for more in ([], ["--trust-parameters"])] == [1, 0]
    assert told.splitlines()[0] in run("fill", inputs, *change, "-o", "a.xlsx").err
    assert "are not written" in run("export", inputs, "--inputs", *change).err
    assert "Parameters" not in run("export", inputs, "--set", "market.property.shock=20%").err


@pytest.mark.parametrize("error", [OSError(errno.EIO, "Input/output error"), MemoryError(), UnicodeError()])
def test_an_error_of_the_system_is_one_line_and_status_2(run, monkeypatch, error):
    def fail(*arguments, **options):
        raise error

    monkeypatch.setattr("qis_workbook.cli.app.app", fail)
    outcome = run("studies")
    assert (outcome.status, outcome.err[:7], outcome.err.count("\n")) == (2, "error: ", 1)


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
@pytest.mark.slow
def test_a_full_disk_behind_a_short_result():
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-m", "qis_workbook", "--version"]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)


@posix
@pytest.mark.parametrize(("extra", "status"), [("", 0), ("no.such.key,1", 1)])
@pytest.mark.slow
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


def test_a_text_of_ones_own_is_set_aside_and_never_lost(run, tmp_path):
    for number, text in enumerate(("My notes", "More notes"), 1):
        (tmp_path / "cells.txt").write_text(text)
        assert run("cells", "pfs", "-o", tmp_path / "cells.txt").status == 0
        assert (tmp_path / f"cells (earlier {number}).txt").read_text() == text
    assert run("cells", "qis1", "-o", tmp_path / "cells.txt").status == 0
    assert len(list(tmp_path.iterdir())) == 3
