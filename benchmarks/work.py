"""The kinds of work that can be timed, each in CPU seconds and peak memory."""

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
QIS = (sys.executable, "-m", "qis_workbook")
_INPUT = re.compile(r"@([\w.]+)(?::(\d+))?")

Inputs = Callable[[str, int], Path]
"""Gives the file of a name, at a size."""


class FailedError(Exception):
    pass


class Usage(NamedTuple):
    seconds: float
    megabytes: float


@dataclass(frozen=True)
class Work:
    """In `text`, `@name` is an input at the size that is measured, and `@name:50` one of size 50."""

    text: str

    def measure(self, sizes: Sequence[int], inputs: Inputs) -> list[Usage]:
        return [run(self.command(with_paths(self.text, size, inputs)))[0] for size in sizes]

    def command(self, text: str) -> list[str]:
        raise NotImplementedError


class Python(Work):
    """The arguments of a new Python process."""

    def command(self, text: str) -> list[str]:
        return [sys.executable, *shlex.split(text)]


class Qis(Work):
    """A command, as a new process."""

    def command(self, text: str) -> list[str]:
        return [*QIS, *shlex.split(text)]


class ByTheClock(Qis):
    """A command that shares its work among the cores: how long one waits, and the memory of them all."""

    def measure(self, sizes: Sequence[int], inputs: Inputs) -> list[Usage]:
        usages = []
        for command in [self.command(with_paths(self.text, size, inputs)) for size in sizes]:
            start, (usage, _) = time.perf_counter(), run(command)
            usages.append(
                Usage(time.perf_counter() - start, usage.megabytes * (len(os.sched_getaffinity(0)) + 1))
            )
        return usages


class Refused(Qis):
    """A command whose input is past a limit."""

    def measure(self, sizes: Sequence[int], inputs: Inputs) -> list[Usage]:
        return [run(self.command(with_paths(self.text, size, inputs)), "at most")[0] for size in sizes]


class Office(Work):
    """LibreOffice starts, and loads, recalculates and saves a workbook, or each in a folder."""

    def measure(self, sizes: Sequence[int], inputs: Inputs) -> list[Usage]:
        profile = f"-env:UserInstallation={inputs('office_profile', 1).as_uri()}"
        convert = ["soffice", profile, "--headless", "--convert-to", "xlsx"]
        paths = (Path(with_paths(self.text, size, inputs)) for size in sizes)
        return [run([*convert, *(path.iterdir() if path.is_dir() else [path])])[0] for path in paths]


class OfficeInBatch(Office):
    """Without its start: what the workbooks of a folder twice as large add."""

    def measure(self, sizes: Sequence[int], inputs: Inputs) -> list[Usage]:
        once, twice = (Office(self.text).measure([n * size for size in sizes], inputs) for n in (1, 2))
        return [Usage(b.seconds - a.seconds, b.megabytes) for a, b in zip(once, twice, strict=True)]


@dataclass(frozen=True)
class Call(Work):
    """A statement in a Python process that has run it before. `given` is run first, and is not timed."""

    given: str = ""

    def measure(self, sizes: Sequence[int], inputs: Inputs) -> list[Usage]:
        turns = [[with_paths(code, size, inputs) for code in (self.given, self.text)] for size in sizes]
        _, printed = run([sys.executable, "-m", "benchmarks.calls", json.dumps(turns)])
        return [Usage(*json.loads(line)) for line in printed.splitlines()]


@dataclass(frozen=True)
class Repeated:
    """Work that would be done so many times. It is timed once."""

    once: Work
    count: int

    def measure(self, sizes: Sequence[int], inputs: Inputs) -> list[Usage]:
        return [each._replace(seconds=each.seconds * self.count) for each in self.once.measure(sizes, inputs)]


def with_paths(text: str, size: int, inputs: Inputs) -> str:
    return _INPUT.sub(lambda found: str(inputs(found[1], int(found[2] or size))), text)


def run(command: Sequence[str | Path], refusal: str = "") -> tuple[Usage, str]:
    """In an empty folder. The seconds include those of its workers, and the memory is that of the largest."""
    with (
        tempfile.TemporaryDirectory() as folder,
        tempfile.TemporaryFile("w+") as printed,
        tempfile.TemporaryFile("w+") as errors,
    ):
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=printed, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        printed.seek(0)
        errors.seek(0)
        # A generated return may be rejected, but a crash or an unforeseen refusal must not pass for speed.
        told, has_written = errors.read(), any(Path(folder).iterdir())
        is_done = process.returncode == 0 or (process.returncode == 1 and has_written)
        if not (refusal in told if refusal else is_done):
            raise FailedError(f"{command} exited with {process.returncode}:\n{told[-2000:]}")
        return Usage(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6), printed.read()
