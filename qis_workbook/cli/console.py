"""Results go to standard output, and messages to standard error. Nothing printed is taken for markup."""

import errno
import io
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from enum import IntEnum
from pathlib import Path
from typing import Any, NoReturn

from qis_workbook.findings import Finding
from qis_workbook.model.standard_rules import ASSUMED
from qis_workbook.validation.report import has_errors
from qis_workbook.wording import harmless, one_line
from qis_workbook.writer.output import Holds, StrPath, write_files
from qis_workbook.writer.records import encoded


class ExitStatus(IntEnum):
    SOUND = 0
    FINDINGS = 1
    UNUSABLE = 2


def prepare_streams() -> None:
    """A pipe on Windows would get a code page that lacks Δ, and CSV's line ends would be doubled."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")


def tell(message: str) -> None:
    print(harmless(message), file=sys.stderr)


def tell_findings(findings: Iterable[Finding]) -> None:
    for finding in findings:
        tell(str(finding))


def tell_verdict(findings: Sequence[Finding], verdict: str | None) -> None:
    for line in around_verdict(findings, verdict):
        tell(line)


def around_verdict(findings: Sequence[Finding], verdict: str | None) -> list[str]:
    """The findings lead up to the verdict. What was assumed comes right after it."""
    assumed = [f"  - {one_line(each.message)}" for each in findings if each.rule == ASSUMED.id]
    others = [str(each) for each in findings if each.rule != ASSUMED.id]
    heading = ["Assumed, the largest effect first:"] * bool(assumed)
    return [*others, *filter(None, [verdict]), *heading, *assumed]


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], object] | None]:
    """On a terminal, what to tell how many are done, and how many there are."""
    if not sys.stderr.isatty():
        yield None
        return

    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    # Redrawn at each step: a thread of its own would make it unsafe to fork the workers.
    with Progress(
        *Progress.get_default_columns(),
        MofNCompleteColumn(),
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    ) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total, refresh=True)


def deliver(text: str, output: Path | None, sources: Iterable[StrPath | None] = ()) -> None:
    """Print a command's result, or write it to a file."""
    deliver_all([(text, output)], sources)


def deliver_all(
    results: Sequence[tuple[str | bytes, Path | None]],
    sources: Iterable[StrPath | None] = (),
    holding: Mapping[Any, Holds] = {},
) -> None:
    """Write all of the files or none, and then print the texts that have no file."""
    files = [(path, encoded(result, path.suffix)) for result, path in results if path is not None]
    for replaced, copy in write_files(files, sources=filter(None, sources), holding=holding).items():
        tell(f"The earlier {replaced} is kept as {copy.name}.")
    for text, path in results:
        if path is None and isinstance(text, str):
            _print(harmless(text.replace("\r\n", "\n")) if sys.stdout.isatty() else text)


def _print(text: str) -> None:
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows gives the second for a closed pipe
            raise
        drop_unwritten()  # a reader such as `head` has all it wants, and the verdict still decides the status


def drop_unwritten() -> None:
    """Python would try again, as it exits, to write what a stream has refused."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def finish(findings: Iterable[Finding]) -> NoReturn:
    sys.exit(ExitStatus.FINDINGS if has_errors(findings) else ExitStatus.SOUND)
