"""Results go to standard output, and messages to standard error. Nothing printed is taken for markup."""

import io
import os
import re
import sys
from collections.abc import Iterable, Sequence
from enum import IntEnum
from pathlib import Path
from typing import NoReturn

import typer

from qis_workbook.findings import Finding
from qis_workbook.validation.report import has_errors
from qis_workbook.writer.output import StrPath, write_files

# What a terminal would obey rather than show: control codes, and marks that reverse the direction of text.
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


class ExitStatus(IntEnum):
    SOUND = 0
    FINDINGS = 1
    UNUSABLE = 2


def prepare_streams() -> None:
    """A pipe on Windows would get a code page that lacks Δ, and CSV's line ends would be doubled."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")


def harmless(text: str) -> str:
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def tell(message: str) -> None:
    print(harmless(message), file=sys.stderr)


def tell_findings(findings: Iterable[Finding]) -> None:
    for finding in findings:
        tell(str(finding))


def deliver(text: str, output: Path | None, sources: Iterable[StrPath | None] = ()) -> None:
    """Print a command's result, or write it to a file."""
    deliver_all([(text, output)], sources)


def deliver_all(
    results: Sequence[tuple[str | bytes, Path | None]], sources: Iterable[StrPath | None] = ()
) -> None:
    """Write all of the files or none, and then print the texts that have no file."""
    files = [(path, _encoded(result, path)) for result, path in results if path is not None]
    write_files(files, sources=filter(None, sources))
    for text, path in results:
        if path is None and isinstance(text, str):
            _print(harmless(text.replace("\r\n", "\n")) if sys.stdout.isatty() else text)


def _print(text: str) -> None:
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except BrokenPipeError:
        drop_unwritten()  # a reader such as `head` has all it wants, and the verdict still decides the status


def drop_unwritten() -> None:
    """Python would try again, as it exits, to write what a stream has refused."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _encoded(result: str | bytes, path: Path) -> bytes:
    if isinstance(result, bytes):
        return result
    # Excel reads a CSV file as UTF-8 only if it starts with the mark.
    encoding = "utf-8-sig" if path.suffix.lower() == ".csv" and not result.isascii() else "utf-8"
    return result.encode(encoding, "backslashreplace")


def columns(rows: Iterable[Sequence[str]], right: Iterable[int] = ()) -> str:
    """Plain text in aligned columns; those numbered in `right` are aligned to the right."""
    table = [[harmless(field).replace("\n", " ") for field in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    aligners = [str.rjust if number in set(right) else str.ljust for number in range(len(widths))]
    return "".join(
        "  ".join(
            align(field, width) for align, field, width in zip(aligners, row, widths, strict=True)
        ).rstrip()
        + "\n"
        for row in table
    )


def finish(findings: Iterable[Finding]) -> NoReturn:
    raise typer.Exit(ExitStatus.FINDINGS if has_errors(findings) else ExitStatus.SOUND)
