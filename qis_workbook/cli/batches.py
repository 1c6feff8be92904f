"""What the commands over many returns share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from qis_workbook.cli.console import progress_bar, tell
from qis_workbook.cli.options import Format
from qis_workbook.cli.parameters import Argument, Option
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.options import Reading, paths_among
from qis_workbook.wording import counted, listed, one_line
from qis_workbook.writer.output import Holds, check_outputs
from qis_workbook.writer.reports.formats import format_of

if TYPE_CHECKING:
    from qis_workbook.supervisor.filings import Received
    from qis_workbook.supervisor.inbox.batch import Batch
    from qis_workbook.supervisor.inbox.receipts import Questions, Receipt

PathsArgument = Annotated[
    list[Path], Argument(metavar="PATH...", help="Returns, or folders or zip archives of them.")
]
UseOption = Annotated[
    list[str] | None,
    Option("--use", metavar="FILE", help="The version that counts for its undertaking. May be repeated."),
]
JobsOption = Annotated[
    int | None,
    Option(
        "--jobs",
        "-j",
        within=range(1, 1001),
        metavar="N",
        help="How many processes work. By default, one per core.",
    ),
]


def report_suffix(asked: Format | None, output: Path | None) -> str:
    """That of the format in which a report is wanted."""
    if output is None or (asked and output.suffix.lower() not in (".xlsx", ".html", ".htm")):
        return ".txt" if asked in (None, Format.TEXT) else f".{asked}"
    if asked:
        raise UsageError(f"{output} cannot hold {asked}. Leave out --format, or choose another name.")
    format_of(output)
    return output.suffix


def deliverable(report: bytes, output: Path | None) -> str | bytes:
    """Without a file, it is printed."""
    return report if output else report.decode("utf-8-sig")


def batch_of(
    paths: Sequence[Path],
    reading: Reading,
    outputs: Sequence[Path],
    questions: Questions,
    ignoring: Path | None = None,
    holding: Mapping[Any, Holds] = {},
) -> Batch:
    """The returns at these paths. The outputs are checked now, since reading may take minutes."""
    from qis_workbook.supervisor.inbox.batch import Batch
    from qis_workbook.supervisor.inbox.folders import find_returns

    inbox = find_returns(paths, ignoring=ignoring)
    batch = Batch(inbox.files, reading, questions)
    check_outputs(outputs, [*batch.sources, *paths_among(ignoring)], holding)
    _tell_skipped(inbox.skipped)
    return batch


def read_filings(
    paths: Sequence[Path], reading: Reading, output: Path | None
) -> tuple[list[Received], list[Path]]:
    """The filings at these paths, checked, and the files that were read."""
    from qis_workbook.supervisor.filings import check_filings, find_filings

    inbox = find_filings(paths)
    sources = [*paths, *reading.paths, *(file.path for file in inbox.files if file.path)]
    check_outputs([output] if output else [], sources)
    _tell_skipped(inbox.skipped)
    return check_filings(inbox.files, reading), sources


def _tell_skipped(files: Sequence[object]) -> None:
    if files:
        tell(one_line(f"Skipped {counted(len(files), 'lock or unrelated file')}: {listed(files)}."))


def read_all(batch: Batch, jobs: int | None) -> list[Receipt]:
    """With a progress bar on a terminal."""
    from qis_workbook.pipeline.processes import available_cores

    with progress_bar("Reading") as progress:
        return batch.read(None, jobs or available_cores(), progress)
