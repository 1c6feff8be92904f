"""Today's code and the released commit, each run in processes of its own, on its own workbooks."""

import compileall
import io
import os
import subprocess
import sys
import zipfile
from dataclasses import dataclass
from pathlib import Path

from benchmarks import own_work

ROOT = Path(__file__).resolve().parents[1]
RELEASED = "549f879"


@dataclass(frozen=True)
class Version:
    code: Path
    folder: Path
    """For its files."""

    def start(self, *arguments: object, **settings: str) -> "subprocess.Popen[bytes]":
        environment = {"PYTHONPATH": str(self.code), "QIS_CACHE": str(self.folder / "cache")} | settings
        command = [sys.executable, *map(str, arguments)]
        with (self.folder / "errors.txt").open("wb") as errors, (self.folder / "out.txt").open("wb") as out:
            return subprocess.Popen(
                command, cwd=self.folder, env=os.environ | environment, stdout=out, stderr=errors
            )

    def output_of(self, process: "subprocess.Popen[bytes]") -> str:
        if process.wait():
            errors = (self.folder / "errors.txt").read_text()[-2000:]
            raise SystemExit(f"{process.args!r} exited with {process.returncode}:\n{errors}")
        return (self.folder / "out.txt").read_text()

    def qis(self, *arguments: object, **settings: str) -> None:
        self.output_of(self.start("-m", "qis_workbook", *arguments, **settings))

    def warm(self, *task: object) -> float:
        return float(self.output_of(self.start(own_work.__file__, *task)))

    def sample(self, study: str) -> Path:
        """The composite's workbook. The released commit has no file for a later study."""
        if self.code != ROOT:
            return self.code / "sample_returns" / f"{study}_composite.xlsx"
        if not (path := self.folder / f"{study}.xlsx").exists():
            self.qis("sample", study, "-o", path)
        return path

    def copies(self, count: int) -> Path:
        """A folder of varied QIS2 returns."""
        if not (folder := self.folder / f"{count} copies").exists():
            self.warm("copies", self.sample("qis2"), count, folder)
        return folder


def today(folder: Path) -> Version:
    return _installed(ROOT, folder / "today")


def released(folder: Path) -> Version | None:
    """`None` outside a clone that has the commit."""
    command = ["git", "archive", "--format=zip", RELEASED, "qis_workbook", "sample_returns"]
    try:
        archive = subprocess.run(command, cwd=ROOT, check=True, capture_output=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return None
    with zipfile.ZipFile(io.BytesIO(archive)) as files:
        files.extractall(folder / RELEASED)
    return _installed(folder / RELEASED, folder / "released")


def _installed(code: Path, folder: Path) -> Version:
    compileall.compile_dir(code / "qis_workbook", quiet=1)  # as installing it does
    folder.mkdir()
    return Version(code, folder)
